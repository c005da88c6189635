//! The counters and settings that both the limits and the log use.

use std::time::Instant;

use super::history::{FilterTrace, Iteration, Phase};
use super::monitor::{Monitor, Snapshot};
use crate::model::options::Options;
use crate::model::problem::Sense;

pub struct Progress<'a> {
    pub(super) monitor: &'a mut dyn Monitor,
    started: Instant,
    pub iterations: usize,
    /// Iterations of inner solvers, such as conjugate gradients.
    pub minor_iterations: usize,
    /// Calls of the objective.
    pub evaluations: usize,
    /// Whether an inner solver is running.
    pub(super) is_nested: bool,

    pub max_iterations: Option<usize>,
    pub(super) max_evaluations: usize,
    pub(super) max_seconds: f64,
    pub(super) budget: IterationBudget,

    pub(super) print_level: f64,
    pub sense: Sense,
    pub phase: Phase,
    /// The original objective is this multiple of the one that the method reports.
    pub objective_scale: f64,
    pub history: Vec<Iteration>,
    pub filter: FilterTrace,
    pub(super) remarks: LogRemarks,
}

/// The counts at which the running method has to give way to another.
pub(super) struct IterationBudget {
    pub iterations: usize,
    pub minor_iterations: usize,
}

/// What the lines of the log show after their columns.
#[derive(Default)]
pub(super) struct LogRemarks {
    /// The name and the value of what controls the method's steps.
    pub parameter: Option<(&'static str, f64)>,
    pub is_restoring: bool,
}

impl<'a> Progress<'a> {
    pub fn new(monitor: &'a mut dyn Monitor, options: &Options, sense: Sense) -> Self {
        Self {
            monitor,
            started: Instant::now(),
            iterations: 0,
            minor_iterations: 0,
            evaluations: 0,
            is_nested: false,
            max_iterations: options.max_iterations,
            max_evaluations: options.max_evaluations.unwrap_or(usize::MAX),
            max_seconds: options.max_seconds.unwrap_or(f64::INFINITY),
            budget: IterationBudget {
                iterations: usize::MAX,
                minor_iterations: usize::MAX,
            },
            print_level: options.print_level,
            sense,
            phase: Phase::Optimality,
            objective_scale: 1.0,
            history: Vec::new(),
            filter: FilterTrace::default(),
            remarks: LogRemarks::default(),
        }
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Runs an inner solver with its own iteration `limit`. Its iterations count as minor ones, and
    /// stay out of the log.
    pub fn nested<T>(&mut self, limit: usize, solver: impl FnOnce(&mut Self) -> T) -> T {
        let outer_iterations = self.iterations;
        let outer_limit = self.max_iterations;
        let was_nested = self.is_nested;
        self.iterations = 0;
        self.max_iterations = Some(limit);
        self.is_nested = true;

        let result = solver(self);

        self.minor_iterations += self.iterations;
        self.iterations = outer_iterations;
        self.max_iterations = outer_limit;
        self.is_nested = was_nested;
        result
    }

    /// Runs a solver on an auxiliary problem, whose objective is logged as it is.
    pub fn in_phase<T>(&mut self, phase: Phase, solver: impl FnOnce(&mut Self) -> T) -> T {
        let outer_phase = std::mem::replace(&mut self.phase, phase);
        let outer_scale = std::mem::replace(&mut self.objective_scale, 1.0);
        let result = solver(self);
        self.phase = outer_phase;
        self.objective_scale = outer_scale;
        result
    }

    /// Shows the monitor an iterate, and says whether it asks for the end.
    pub fn monitor_stops_at(&mut self, iterate: &Snapshot) -> bool {
        self.monitor.stops_at(iterate)
    }
}
