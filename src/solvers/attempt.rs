//! One pass over a program: presolve and scale, run the method, undo.

use super::interior::{self, Factorisation};
use super::task::Task;
use crate::error::Result;
use crate::model::check;
use crate::model::options::Options;
use crate::model::presolve::presolve;
use crate::model::program::{Point, Program};
use crate::model::progress::{Ending, Progress};
use crate::model::scaling::Scaling;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Interior(Factorisation),
}

pub struct Attempt {
    pub point: Point,
    pub ending: Ending,
    /// The worst error of the final check, as a multiple of its tolerance.
    pub excess: f64,
}

impl Attempt {
    fn new(program: &Program, point: Point, ending: Ending, options: &Options) -> Self {
        Self { excess: check::errors(program, &point).excess(options), point, ending }
    }

    /// Whether the point is good enough, or a limit forbids further work.
    pub fn is_final(&self) -> bool {
        self.excess <= 1.0 || matches!(self.ending, Ending::Limit(_))
    }
}

/// The point nearest to the origin within the bounds, for when no method ran.
pub fn resting_point(program: &Program) -> Point {
    Point::zero(program.variable_count(), program.row_count()).tidied(program)
}

pub fn attempt(
    program: &Program,
    method: Method,
    options: &Options,
    persistent: bool,
    progress: &mut Progress,
) -> Result<Attempt> {
    let Some((mut reduced, postsolve)) = presolve(program, options.presolve, progress)? else {
        progress.note(|| "Presolve found signs of infeasibility or unboundedness.".into());
        return Ok(Attempt::new(program, resting_point(program), Ending::Stalled, options));
    };
    progress.note(|| format!("After presolve: {}", sizes(&reduced)));
    let scaling = if options.scale { Scaling::of(&reduced) } else { Scaling::identity(&reduced) };
    scaling.apply(&mut reduced);
    let undo = |point: Point| postsolve.undo(&scaling.undo(point)).tidied(program);
    let excess = |point: Point| check::errors(program, &undo(point)).excess(options);

    let mut task =
        Task { options, progress, excess: &excess, objective_scale: scaling.objective, persistent };
    let (point, ending) = match method {
        _ if reduced.variable_count() == 0 => (resting_point(&reduced), Ending::Converged),
        Method::Interior(factorisation) => interior::solve(&reduced, factorisation, &mut task)?,
    };
    Ok(Attempt::new(program, undo(point), ending, options))
}

pub fn sizes(program: &Program) -> String {
    format!(
        "{} variables, {} rows, {} entries",
        program.variable_count(),
        program.row_count(),
        program.matrix.nnz()
    )
}
