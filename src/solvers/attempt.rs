//! One pass over a program: presolve and scale, run the method, undo.

use super::active_set::{self, Start, StartKind};
use super::interior::{self, Algebra};
use super::task::Task;
use crate::error::Result;
use crate::model::check;
use crate::model::options::Options;
use crate::model::presolve::presolve;
use crate::model::program::{Point, Program};
use crate::model::progress::{Ending, Progress};
use crate::model::scaling::Scaling;
use crate::model::warm_start::BasisState;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Interior(Algebra),
    /// The simplex method for a linear program.
    ActiveSet,
}

pub struct Attempt {
    pub point: Point,
    pub ending: Ending,
    /// The worst error of the final check, as a multiple of its tolerance.
    pub excess: f64,
    /// Empty unless an active-set method ran on the whole program.
    pub basis: Vec<BasisState>,
    /// A direction that seemed unbounded there.
    pub ray: Option<Vec<f64>>,
}

impl Attempt {
    pub fn new(program: &Program, point: Point, ending: Ending, options: &Options) -> Self {
        Self {
            excess: check::errors(program, &point).excess(options),
            point,
            ending,
            basis: Vec::new(),
            ray: None,
        }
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

/// Solves a convex program from scratch.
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
    let scaling = scale(&mut reduced, options, progress);
    let undo = |point: Point| postsolve.undo(&scaling.undo(point)).tidied(program);
    let excess = |point: Point| check::errors(program, &undo(point)).excess(options);

    let mut task = Task { options, progress, excess: &excess, persistent };
    let (point, ending) = match method {
        _ if reduced.variable_count() == 0 => (resting_point(&reduced), Ending::Converged),
        Method::Interior(algebra) => interior::solve(&reduced, algebra, &mut task)?,
        Method::ActiveSet => {
            let found = active_set::solve(
                &reduced,
                &Start { point: resting_point(&reduced), kind: StartKind::Cold },
                true,
                &mut task,
            )?;
            (found.point, found.ending)
        }
    };
    Ok(Attempt::new(program, undo(point), ending, options))
}

/// Runs the active-set method without presolve, so that its basis is one of the whole program.
pub fn attempt_from(
    program: &Program,
    start: Start,
    convex: bool,
    options: &Options,
    progress: &mut Progress,
) -> Result<Attempt> {
    let mut scaled = program.clone();
    let scaling = scale(&mut scaled, options, progress);
    let undo = |point: Point| scaling.undo(point).tidied(program);
    let excess = |point: Point| check::errors(program, &undo(point)).excess(options);

    let start = Start { point: scaling.apply_to_point(start.point), ..start };
    let found = active_set::solve(
        &scaled,
        &start,
        convex,
        &mut Task { options, progress, excess: &excess, persistent: true },
    )?;
    let ray = found.ray.map(|x| scaling.undo(Point { x, ..found.point.clone() }).x);
    Ok(Attempt { basis: found.basis, ray, ..Attempt::new(program, undo(found.point), found.ending, options) })
}

fn scale(program: &mut Program, options: &Options, progress: &mut Progress) -> Scaling {
    let scaling = if options.scale { Scaling::of(program) } else { Scaling::identity(program) };
    scaling.apply(program);
    progress.objective_scale = scaling.objective;
    scaling
}

pub fn sizes(program: &Program) -> String {
    format!(
        "{} variables, {} rows, {} entries",
        program.variable_count(),
        program.row_count(),
        program.matrix.nnz()
    )
}
