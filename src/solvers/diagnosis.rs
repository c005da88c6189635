//! Finds out why a program has no solution, by solving two linear programs that always have one.

use super::attempt::{Attempt, Method, attempt};
use crate::error::Result;
use crate::linalg::sparse::{ColumnBuilder, Columns, stacked};
use crate::linalg::vector::{larger, max_abs};
use crate::model::certificate::{self, Certificate, recession_cone, row_units};
use crate::model::check;
use crate::model::options::Options;
use crate::model::program::{Bounds, Point, Program};
use crate::model::progress::{Ending, Phase, Progress};

/// A ray has to be more accurate than a solution, since it is followed without end.
const RAY_TOLERANCE: f64 = 1e-9;

/// Rows that can be met to this accuracy contradict each other only by the rounding of their data.
const ROUNDED_DATA: f64 = 1e-11;

/// A proof that there is no solution, with a point of least violation.
pub fn diagnose(
    program: &Program,
    method: Method,
    options: &Options,
    progress: &mut Progress,
) -> Result<Option<(Point, Certificate)>> {
    let strict = Options {
        feasibility_tolerance: RAY_TOLERANCE,
        optimality_tolerance: RAY_TOLERANCE,
        ..options.clone()
    };
    let mut solve = |auxiliary: &Program, phase: Phase, purpose: &str| -> Result<Attempt> {
        progress.note(|| format!("Looking for {purpose}."));
        progress.phase = phase;
        let result = attempt(auxiliary, method, &strict, true, progress);
        progress.phase = Phase::Optimality;
        result
    };
    let nearest = solve(&least_violation(program), Phase::Feasibility, "the least violation of the rows")?;
    let mut point = Point::zero(program.variable_count(), program.row_count());
    point.x.copy_from_slice(&nearest.point.x[..program.variable_count()]);
    let violation = check::errors(program, &point).primal;
    if violation > ROUNDED_DATA
        && let Some(proof) = certificate::infeasibility(program, &nearest.point.y)
    {
        return Ok(Some((point, proof)));
    }
    if matches!(nearest.ending, Ending::Limit(_)) || violation > options.feasibility_tolerance {
        return Ok(None);
    }
    let ray =
        solve(&steepest_ray(program, &point.x), Phase::Ray, "a ray along which the objective improves")?;
    Ok(certificate::unboundedness(program, &point.x, &ray.point.x).map(|proof| (point, proof)))
}

/// Minimises the sum of the rows' violations, each in the units of its largest coefficient.
/// The multipliers of the rows are a Farkas ray if that sum is positive.
fn least_violation(program: &Program) -> Program {
    let n = program.variable_count();

    let mut matrix = ColumnBuilder::new(program.row_count());
    for j in 0..n {
        matrix.push_column(program.matrix.entries(j));
    }
    let (mut cost, mut bounds) = (vec![0.0; n], program.bounds.clone());
    for (i, &size) in row_units(program).iter().enumerate() {
        for sign in [1.0, -1.0] {
            if program.rows.side(i, sign).is_finite() {
                matrix.push_column([(i, sign * size)]);
                cost.push(1.0);
                bounds.push((0.0, f64::INFINITY));
            }
        }
    }
    Program::linear(cost, matrix.finish(), bounds, program.rows.clone())
}

/// Minimises the slope over the directions of no curvature that no constraint blocks, within a box.
fn steepest_ray(program: &Program, x: &[f64]) -> Program {
    let n = program.variable_count();
    // Terms with a fixed variable are linear, and count in the slope.
    let flatness =
        |j| if program.bounds.is_fixed(j) { (f64::NEG_INFINITY, f64::INFINITY) } else { (0.0, 0.0) };
    let rows = recession_cone(&program.rows).iter().chain((0..n).map(flatness)).collect();
    let bounds: Bounds = recession_cone(&program.bounds)
        .iter()
        .map(|(lower, upper)| (larger(lower, -1.0), upper.min(1.0)))
        .collect();
    let gradient = program.gradient(x);
    let size = max_abs(&gradient).max(f64::MIN_POSITIVE);
    Program::linear(
        gradient.iter().map(|g| g / size).collect(),
        stacked(&program.matrix, &program.hessian),
        bounds,
        rows,
    )
}
