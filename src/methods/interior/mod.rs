//! The infeasible primal-dual interior-point method for linear and convex quadratic programs.
//!
//! "The paper" in this folder is the thesis on Mehrotra's predictor-corrector method with direct
//! and iterative solvers. Its multipliers λ and s are y and z here. In its standard form the
//! slacks t of the bounds are x itself.

mod algebra;
mod assembly;
mod convergence;
mod direct;
mod form;
mod iterative;
mod newton;
mod normal_matrix;
mod parameters;
mod partition;
mod preconditioner;
mod residuals;
#[cfg(feature = "mex")]
pub mod standard;
mod start;
mod step;
mod weighted_basis;

pub use algebra::{Factorisation, KrylovPreconditioner, NewtonAlgebra};

use super::task::Task;
use crate::error::Result;
use crate::model::program::{Point, Program};
use crate::termination::progress::Ending;
use convergence::ConvergenceTest;
use form::EqualityForm;
use newton::NewtonEquations;
use residuals::PrimalDualResiduals;
use step::PathFollowingStep;

/// Runs Algorithm 3.4 of the paper, and returns the best iterate.
pub fn solve(
    program: &Program,
    algebra: NewtonAlgebra,
    task: &mut Task,
) -> Result<(Point, Ending)> {
    let form = EqualityForm::new(program);
    let mut newton =
        NewtonEquations::new(&form, algebra, task.options, task.persistent, task.progress)?;
    let mut iterate = start::mehrotra(&form, &mut newton);
    let mut residuals = PrimalDualResiduals::new(&form);
    let mut step = PathFollowingStep::new(&form, &newton, task.options);
    let mut convergence = ConvergenceTest::new(&iterate);
    let mut has_restarted = false;

    let ending = loop {
        residuals.update(&form, &iterate);
        if let Some(ending) =
            convergence.check_termination(&form, &iterate, &residuals, step.last_length(), task)?
        {
            break ending;
        }
        // A program whose solution is far larger than the start jams, and needs a larger start. The
        // problems LISWET7, LISWET8 and LISWET10 need this.
        if step.is_jammed() && !has_restarted {
            has_restarted = true;
            iterate = start::far_from_boundary(&form, &mut newton);
            convergence.forget_progress();
        } else {
            let has_moved = step.take(&mut newton, &residuals, &mut iterate);
            task.progress.record_krylov(newton.krylov_report());
            if !has_moved {
                break Ending::Stalled;
            }
        }
        newton.check_preconditioner()?;
        task.progress.iterations += 1;
    };
    newton.check_preconditioner()?;
    task.progress.minor_iterations += newton.krylov_iterations();
    Ok((form.point(convergence.best()), ending))
}
