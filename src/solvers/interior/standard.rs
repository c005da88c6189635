//! Single pieces of the method on the standard form: minimise c'x with Ax = b and x >= 0.

use super::direct::Factorisation;
use super::form::Form;
use super::iterate::{Iterate, Residuals};
use super::newton::Newton;
use super::start;
use super::step::{Stepper, boundary};
use crate::error::{Error, Result};
use crate::model::options::Options;
use crate::model::program::{Point, Program};
use crate::model::progress::Progress;

/// Mehrotra's starting point.
pub fn start_point(program: &Program, progress: &mut Progress) -> Result<Point> {
    let form = Form::new(program);
    let mut newton = Newton::new(&form, Factorisation::Cholesky, &Options::default(), progress)?;
    Ok(point_of(start::mehrotra(&form, &mut newton)))
}

/// One predictor-corrector step from a point with positive x and z.
pub fn step(program: &Program, point: Point, progress: &mut Progress) -> Result<Point> {
    let (form, options) = (Form::new(program), Options::default());
    let mut newton = Newton::new(&form, Factorisation::Cholesky, &options, progress)?;
    let mut iterate = Iterate { t: point.x.clone(), x: point.x, y: point.y, z: point.z };
    let mut residuals = Residuals::new(&form);
    residuals.update(&form, &iterate);
    if !Stepper::new(&form, &newton, &options).advance(&form, &mut newton, &residuals, &mut iterate) {
        return Err(Error::Value("The Newton system at this point has no finite solution.".into()));
    }
    Ok(point_of(iterate))
}

/// The share `eta` of the way to the boundary, but at most 1.
pub fn step_length(values: &[f64], changes: &[f64], eta: f64) -> f64 {
    (eta * boundary(values, changes).0).min(1.0)
}

/// With zero bounds, the distance to the bound is the variable.
fn point_of(iterate: Iterate) -> Point {
    Point { x: iterate.t, y: iterate.y, z: iterate.z }
}
