//! The infeasible primal-dual interior-point method for linear and convex quadratic programs.

mod direct;
mod form;
mod iterate;
mod newton;
mod partition;
#[cfg(feature = "mex")]
pub mod standard;
mod start;
mod step;
mod watch;

pub use direct::Factorisation;

use super::task::Task;
use crate::error::Result;
use crate::model::program::{Point, Program};
use crate::model::progress::Ending;
use form::Form;
use iterate::Residuals;
use newton::Newton;
use step::Stepper;
use watch::Watch;

pub fn solve(program: &Program, factorisation: Factorisation, task: &mut Task) -> Result<(Point, Ending)> {
    let form = Form::new(program);
    let mut newton = Newton::new(&form, factorisation, task.options, task.progress)?;
    let mut iterate = start::mehrotra(&form, &mut newton);
    let mut residuals = Residuals::new(&form);
    let mut stepper = Stepper::new(&form, &newton, task.options);
    let mut watch = Watch::new(&iterate);

    let ending = loop {
        residuals.update(&form, &iterate);
        if let Some(ending) = watch.review(&form, &iterate, &residuals, stepper.last_length(), task)? {
            break ending;
        }
        if !stepper.advance(&form, &mut newton, &residuals, &mut iterate) {
            break Ending::Stalled;
        }
        task.progress.iterations += 1;
    };
    Ok((form.point(watch.best()), ending))
}
