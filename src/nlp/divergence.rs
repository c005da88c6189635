//! Tells an objective without a lower bound from a variable that is merely large.

use crate::model::nonlinear::{Evaluator, Values};

/// The objective must have fallen by this multiple of its first variation and of its first value, and
/// a variable without a bound on that side must have grown by the factor that the caller names.
const LEAST_DECREASE: f64 = 1e6;
const LEAST_MULTIPLE_OF_VALUE: f64 = 10.0;
/// That factor while a method runs, and once rounding has stopped it.
pub const RUNNING_GROWTH: f64 = 1e15;
pub const STALLED_GROWTH: f64 = 1e12;
/// An objective that falls faster than its variables grow needs this multiple, and one that falls at a
/// pole needs its square.
const STEEP_DECREASE: f64 = 1e15;
/// The multiple and the factor that prove nothing, but raise a doubt.
const SUSPECT_DECREASE: f64 = 1e3;
const SUSPECT_GROWTH: f64 = 1e9;

/// For a feasible point.
pub fn has_diverged(evaluator: &Evaluator, at: &Values, least_growth: f64) -> bool {
    let Some(first) = evaluator.first_objective else { return false };
    let (sizes, bounds) = (&evaluator.sizes, evaluator.bounds());
    let decrease = decrease(evaluator, at);
    let growth = || {
        let open = (0..at.x.len()).filter(|&j| bounds.side(j, -at.x[j]).is_infinite());
        open.map(|j| at.x[j].abs() / sizes.size(j, sizes.start[j])).fold(0.0, f64::max)
    };
    // A start near a stationary point has next to no variation, which proves nothing.
    let steep = (first - at.f).min(decrease) / STEEP_DECREASE;
    decrease > LEAST_DECREASE
        && (growth() > least_growth || steep > STEEP_DECREASE || (steep > 1.0 && growth() > LEAST_DECREASE))
}

/// Whether a variable has moved so far downhill, with no bound ahead, that a stall says nothing of a minimum.
pub fn may_be_diverging(evaluator: &Evaluator, at: &Values) -> bool {
    let (sizes, bounds) = (&evaluator.sizes, evaluator.bounds());
    let is_far = |(j, (&x, &start)): (usize, (&f64, &f64))| {
        bounds.side(j, -x).is_infinite()
            && (x - start).abs() > SUSPECT_GROWTH * sizes.extent(j, start, bounds)
    };
    decrease(evaluator, at) > SUSPECT_DECREASE && at.x.iter().zip(&sizes.start).enumerate().any(is_far)
}

/// The fall of the objective beyond a multiple of its first value, over its first variation.
fn decrease(evaluator: &Evaluator, at: &Values) -> f64 {
    let fall = |first: f64| first - at.f - LEAST_MULTIPLE_OF_VALUE * first.abs();
    evaluator.first_objective.map_or(0.0, fall) / evaluator.first_variation
}
