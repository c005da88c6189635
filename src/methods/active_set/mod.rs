//! Methods that move between faces of the feasible set, on one basis engine: the simplex method,
//! crossover, and the active-set method for quadratic programs.

pub mod crash;
mod crossover;
pub mod engine;
pub mod first_basis;
pub mod null_space;
mod parameters;
pub mod quadratic;
pub mod ratio;
mod reduced_qp;
mod second_order;
pub mod simplex;
mod status;
mod steepest_edge;

pub use status::ActiveSetStatus;

use super::task::{TARGET_FRACTION, Task};
use crate::error::Result;
use crate::linalg::sparse::Columns;
use crate::model::program::{Point, Program};
use crate::model::warm_start::BasisState;
use crate::termination::progress::Ending;
use first_basis::first_basis;
use parameters::{MOST_TIGHTENINGS, TOLERANCE_FRACTION};
use quadratic::QuadraticObjective;

/// Where a method begins. Multipliers in `point` steer a crossover.
pub struct ActiveSetStart<'a> {
    pub point: Point,
    pub kind: StartKind<'a>,
}

#[derive(Clone, Copy)]
pub enum StartKind<'a> {
    /// x is only a guess.
    Cold,
    /// The point is near a solution.
    NearSolution,
    /// The states come from an earlier solve.
    Basis(&'a [BasisState]),
}

pub struct BasicSolution {
    pub point: Point,
    pub ending: Ending,
    pub basis: Vec<BasisState>,
    /// The objective falls without bound along it.
    pub ray: Option<Vec<f64>>,
}

/// Solves a linear program by the simplex method, and a quadratic one by the active-set method.
pub fn solve(
    program: &Program,
    start: &ActiveSetStart,
    convex: bool,
    task: &mut Task,
) -> Result<BasicSolution> {
    let options = task.options;
    let tolerance = TOLERANCE_FRACTION
        * options
            .feasibility_tolerance
            .min(options.optimality_tolerance);
    let mut engine = match start.kind {
        StartKind::Cold => first_basis(
            program,
            &start.point.x,
            options.first_basis,
            tolerance,
            task.progress,
        )?,
        StartKind::Basis(states) => crash::warm(program, &start.point.x, states, tolerance)?,
        StartKind::NearSolution => {
            crossover::basis_at(program, &start.point, tolerance, task.progress)?
        }
    };
    engine.basis.pivot_order = options.refactorisation.pivot_order();
    let hessian = |x: &[f64], product: &mut [f64]| program.hessian.add_product(1.0, x, product);
    let objective = QuadraticObjective {
        cost: &program.cost,
        offset: program.offset,
        hessian: &hessian,
        convex,
    };
    let mut tightenings = 0;
    loop {
        let stop = if program.is_linear() {
            simplex::minimise(&mut engine, &program.cost, program.offset, task.progress)?
        } else {
            quadratic::minimise(&mut engine, &objective, task.progress)?
        };
        let point = engine.point(&program.gradient(engine.structurals()));
        // In a badly scaled program, the scaled solution may miss the original tolerances. `qpopt`
        // needs this on planted QP 223.
        if stop == ActiveSetStatus::Optimal
            && tightenings < MOST_TIGHTENINGS
            && (task.check)(point.clone()).distance > TARGET_FRACTION
        {
            tightenings += 1;
            engine.tighten_tolerance();
            continue;
        }
        let (ending, ray) = match stop {
            ActiveSetStatus::Optimal => (Ending::Converged, None),
            ActiveSetStatus::Limit(limit) => (Ending::Limit(limit), None),
            ActiveSetStatus::Unbounded(ray) => (Ending::Stalled, Some(ray)),
            ActiveSetStatus::Stationary
            | ActiveSetStatus::Infeasible
            | ActiveSetStatus::NumericalFailure => (Ending::Stalled, None),
        };
        task.progress
            .summary(|| engine.basis.statistics.to_string());
        return Ok(BasicSolution {
            point,
            ending,
            basis: engine.states(),
            ray,
        });
    }
}
