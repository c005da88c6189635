//! One method on a linear or quadratic program, with the crossover, the diagnosis and the iterative
//! refinement that follow a miss.

use super::diagnosis::diagnose;
use super::parameters::{
    INTERIOR_ITERATIONS, LARGEST_QP_FOR_CROSSOVER, MOST_REFINEMENTS, NEARLY_SOLVED_EXCESS,
};
use super::run::{
    ProgramRun, RunSettings, cross_over, default_point, run_active_set_from, run_from_scratch,
};
use super::working::WorkingProgram;
use crate::driver::strategy::ProgramMethod;
use crate::error::Result;
use crate::methods::active_set::{ActiveSetStart, StartKind};
use crate::model::options::Options;
use crate::model::options::choices::StepRule;
use crate::model::problem::Problem;
use crate::model::program::Program;
use crate::termination::certificate::Certificate;
use crate::termination::progress::{Ending, Progress};
use crate::termination::solution::{Finding, MethodOutcome};

pub struct CheckedOutcome {
    pub outcome: MethodOutcome,
    /// The worst error as a multiple of its tolerance. It is zero for a proof.
    pub excess: f64,
}

#[derive(Clone, Copy)]
pub struct ProgramSolver<'a> {
    pub problem: &'a Problem,
    pub program: &'a Program,
    pub options: &'a Options,
    pub method: ProgramMethod,
    pub is_convex: bool,
}

impl ProgramSolver<'_> {
    /// Solves the program. Where rounding or the user's units keep the method from the tolerances,
    /// it then solves for the correction to its point (Gleixner, Steffy and Wolter, 2016).
    pub fn solve(
        &self,
        working: &WorkingProgram,
        progress: &mut Progress,
    ) -> Result<CheckedOutcome> {
        let (mut best, mut centre) =
            self.solve_in_units(&working.clone().normalised(), None, progress)?;
        for round in 0..MOST_REFINEMENTS {
            if !self.needs_refinement(&best, progress)? {
                break;
            }
            progress.note(|| "Solving for a correction to that point.".into());
            // The shift rounds the bounds of dependent rows, which may then contradict each other.
            // Planted LPs 76 and 173 need this.
            let widens_rows = round > 0;
            let shifted = working.around(&centre, widens_rows);
            let (refined, next_centre) = self.solve_in_units(&shifted, Some(&centre), progress)?;
            centre = next_centre;
            if refined.excess <= best.excess {
                best = refined;
            }
        }
        if let Some(limit) = progress.limit_reached()?
            && best.excess > 1.0
        {
            best.outcome.finding = self.finding(Ending::Limit(limit));
        }
        Ok(best)
    }

    fn needs_refinement(&self, best: &CheckedOutcome, progress: &mut Progress) -> Result<bool> {
        let is_final =
            best.excess <= 1.0 || !self.options.scale || progress.limit_reached()?.is_some();
        // Some sixty solves of planted LPs and QPs reach the tolerances only by refinement.
        Ok(!is_final)
    }

    /// Makes a first run that gives up early. If that fails, a diagnosis follows, and then a
    /// persistent run without presolve. It also returns the x around which to refine.
    fn solve_in_units(
        &self,
        working: &WorkingProgram,
        centre: Option<&[f64]>,
        progress: &mut Progress,
    ) -> Result<(CheckedOutcome, Vec<f64>)> {
        self.allow_iterations(progress);
        let mut best = self.first_run(working, centre, progress)?;
        let mut proof = best
            .ray
            .as_ref()
            .and_then(|ray| working.unboundedness(&best.point, ray));
        if proof.is_none()
            && !best.is_final()
            && (best.has_stalled_crossover || !is_nearly_solved(working, &best))
        {
            let diagnosis = diagnose(working, self.method, progress)?;
            proof = diagnosis.proof;
            if proof.is_some() {
                best = ProgramRun::new(working, diagnosis.point, Ending::Stalled);
            } else if self.is_convex && progress.limit_reached()?.is_none() {
                // A nearly infeasible program can mislead presolve, or make the method give up.
                // Planted QP 853 needs this.
                let second = self.persistent_run(working, progress)?;
                if second.excess < best.excess {
                    best = second;
                }
            }
        }
        let next_centre = working.original_point(&best.point).x.clone();
        Ok((self.outcome(working, best, proof), next_centre))
    }

    fn first_run(
        &self,
        working: &WorkingProgram,
        centre: Option<&[f64]>,
        progress: &mut Progress,
    ) -> Result<ProgramRun> {
        if let Some(start) = self.active_set_start(working, centre) {
            return run_active_set_from(working, start, self.is_convex, progress);
        }
        let settings = RunSettings {
            method: self.method,
            presolves: self.options.presolve,
            is_persistent: false,
        };
        let run = run_from_scratch(working, settings, progress)?;
        self.with_crossover(working, run, progress)
    }

    fn persistent_run(
        &self,
        working: &WorkingProgram,
        progress: &mut Progress,
    ) -> Result<ProgramRun> {
        progress.note(|| "Neither was shown. Solving again without presolve.".into());
        self.allow_iterations(progress);
        let settings = RunSettings {
            method: self.method,
            presolves: false,
            is_persistent: true,
        };
        let run = run_from_scratch(working, settings, progress)?;
        self.with_crossover(working, run, progress)
    }

    /// The start of the active-set method, if it has one that presolve must not lose. In a
    /// nonconvex program the start decides which local optimum is found.
    fn active_set_start(
        &self,
        working: &WorkingProgram,
        centre: Option<&[f64]>,
    ) -> Option<ActiveSetStart<'_>> {
        if self.method != ProgramMethod::ActiveSet {
            return None;
        }
        let (x, kind) = match (centre, &self.problem.warm_start) {
            (Some(_), _) if self.is_convex => return None,
            (Some(centre), _) => (centre, StartKind::Cold),
            (None, Some(warm)) if warm.basis.is_empty() => (&warm.x[..], StartKind::NearSolution),
            (None, Some(warm)) => (&warm.x[..], StartKind::Basis(&warm.basis)),
            (None, None) if self.is_convex && self.options.presolve => return None,
            (None, None) => (&self.problem.start[..], StartKind::Cold),
        };
        let mut point = default_point(&working.program);
        if !x.is_empty() {
            point.x = working.working_x(x);
        }
        Some(ActiveSetStart { point, kind })
    }

    /// Adds a crossover where a basis is wanted, which also turns a presolved vertex into a basis
    /// of the whole program. It helps too where rounding keeps an interior point just short of the
    /// check.
    fn with_crossover(
        &self,
        working: &WorkingProgram,
        run: ProgramRun,
        progress: &mut Progress,
    ) -> Result<ProgramRun> {
        let is_possible =
            || !matches!(run.ending, Ending::Limit(_)) && is_nearly_solved(working, &run);
        let is_due = if self.wants_basis() {
            is_possible()
        } else {
            let is_affordable = self.program.is_linear()
                || self.program.variable_count() <= LARGEST_QP_FOR_CROSSOVER;
            // Planted LPs 184 and 229 reach the tolerances only at a vertex.
            run.excess > 1.0 && is_affordable && is_possible()
        };
        if !is_due {
            return Ok(run);
        }
        progress.allow_pivots(self.program, self.options);
        cross_over(working, run, progress)
    }

    /// Puts a run into the user's units.
    fn outcome(
        &self,
        working: &WorkingProgram,
        run: ProgramRun,
        proof: Option<Certificate>,
    ) -> CheckedOutcome {
        let mut algorithm = self.describe();
        if !run.basis.is_empty() && !self.wants_basis() {
            algorithm += ", with crossover to meet the tolerances";
        }
        CheckedOutcome {
            excess: if proof.is_some() { 0.0 } else { run.excess },
            outcome: MethodOutcome {
                point: working.original_point(&run.point).into_owned(),
                algorithm,
                basis: run.basis,
                finding: proof.map_or(self.finding(run.ending), Finding::Proved),
            },
        }
    }

    fn finding(&self, ending: Ending) -> Finding {
        if self.is_convex {
            Finding::Ended(ending)
        } else {
            Finding::EndedNonconvex(ending)
        }
    }

    fn wants_basis(&self) -> bool {
        self.method == ProgramMethod::ActiveSet || self.options.crossover
    }

    /// Sets the default iteration limit for the next run.
    pub fn allow_iterations(&self, progress: &mut Progress) {
        if self.wants_basis() {
            progress.allow_pivots(self.program, self.options);
        } else {
            let size = self.program.variable_count() + self.program.row_count();
            progress.add_default_iterations(INTERIOR_ITERATIONS + size.isqrt(), self.options);
        }
    }

    pub fn describe(&self) -> String {
        match self.method {
            ProgramMethod::Interior(algebra) => {
                let rule = match self.options.step_rule {
                    StepRule::PredictorCorrector => "predictor-corrector",
                    StepRule::LongStep => "long-step path-following",
                };
                let crossover = if self.options.crossover {
                    ", with crossover"
                } else {
                    ""
                };
                format!(
                    "{rule} interior-point method on {}{crossover}",
                    algebra.describe(self.options)
                )
            }
            ProgramMethod::ActiveSet if self.program.is_linear() => "primal simplex method".into(),
            ProgramMethod::ActiveSet if self.is_convex => "active-set method".into(),
            ProgramMethod::ActiveSet => {
                "active-set method for a local optimum, since the problem is not convex".into()
            }
        }
    }
}

/// Whether the point misses the check narrowly, or would be a solution by relative measures.
fn is_nearly_solved(working: &WorkingProgram, run: &ProgramRun) -> bool {
    let options = working.options;
    run.excess <= NEARLY_SOLVED_EXCESS
        || (working.errors(&run.point).conventional <= options.optimality_tolerance
            && working.relative_violation(&run.point.x) <= options.feasibility_tolerance)
}
