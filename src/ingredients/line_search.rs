//! A line search for the strong Wolfe conditions, by bracketing and interpolation (Fletcher, 1987),
//! and the interpolation that backtracking searches use.

use crate::evaluation::Run;
use crate::model::constraints::rounding_error;
use crate::model::options::choices::Interpolation;
use crate::model::program::Bounds;
use crate::nlp::{Iterate, Nlp};

// Backtracking

/// One backtrack keeps at least this fraction of the step, since a parabola through a huge value
/// says little (Dennis and Schnabel, 1983).
const LEAST_BACKTRACKING: f64 = 0.1;
/// It keeps at most this fraction, so that the search ends (the same source).
const GREATEST_BACKTRACKING: f64 = 0.5;

// The Wolfe search

/// The constant c₁ of sufficient decrease has its customary value (Nocedal and Wright, 2006,
/// section 3.1).
const SUFFICIENT_DECREASE: f64 = 1e-4;
/// The most trials, which are enough to correct a first step by many orders of magnitude.
const MOST_TRIALS: usize = 40;
/// Only so many trials may be level with the start if the slopes are differenced, since those say
/// little more than the values.
const MOST_LEVEL_TRIALS: usize = 3;
/// The search ends once the bracket is below this fraction of the step, as it does at a kink.
const NARROWEST_BRACKET: f64 = 1e-3;
/// A trial lies at least this fraction of the bracket from its better end. It is small, so that a
/// step that was far too long is soon corrected.
const LEAST_INTERPOLATION: f64 = 0.02;
/// It lies at most this far, so that the bracket shrinks.
const GREATEST_INTERPOLATION: f64 = 0.9;
/// It lies this far if the interpolant has no minimum, as when the other end is undefined.
const DEFAULT_INTERPOLATION: f64 = 0.25;
/// Without a bracket, the last interval is stretched by at least this, so that the search advances.
const LEAST_EXTRAPOLATION: f64 = 1.2;
/// It is stretched by at most this, since an interpolant says little far from its data.
const GREATEST_EXTRAPOLATION: f64 = 10.0;
/// Values that differ by less than this multiple of their rounding error have hardly a digit to
/// interpolate, so only the slopes are used.
const LEAST_RELIABLE_CHANGE: f64 = 10.0;

/// The curve x(α) along which a search minimises φ(α) = f(x(α)).
pub trait SearchPath {
    /// The point x(0).
    fn origin(&self) -> &[f64];

    /// The point x(α).
    fn point(&self, step: f64) -> Vec<f64>;

    /// The slope φ' at an iterate on the path.
    fn slope(&self, iterate: &Iterate, bounds: &Bounds) -> f64;
}

/// The search for a step α with φ(α) ≤ φ(0) + c₁αφ'(0) and |φ'(α)| ≤ c₂|φ'(0)|.
#[derive(Clone, Copy)]
pub struct WolfeSearch {
    /// The value φ(0).
    pub value: f64,
    /// The slope φ'(0).
    pub slope: f64,
    pub first_step: f64,
    pub longest_step: f64,
    /// The constant c₂.
    pub curvature_parameter: f64,
    pub interpolation: Interpolation,
}

/// What is known of φ at one step.
#[derive(Clone, Copy)]
struct LinePoint {
    step: f64,
    value: f64,
    slope: Option<f64>,
}

/// The fraction of a rejected step at which the interpolating parabola has its minimum, within safe
/// limits. The value's change is `predicted` to first order, and was `actual`.
pub fn backtracking_factor(predicted: f64, actual: f64) -> f64 {
    let fraction = 0.5 * predicted / (predicted - actual);
    if fraction.is_nan() {
        GREATEST_BACKTRACKING
    } else {
        fraction.clamp(LEAST_BACKTRACKING, GREATEST_BACKTRACKING)
    }
}

impl WolfeSearch {
    /// Returns the best step with its iterate, or None if none gave a decrease.
    pub fn run(self, nlp: &mut Nlp, path: &impl SearchPath) -> Run<Option<(f64, Iterate)>> {
        let mut best = None;
        // The best point is `low`. Once there is a `high`, an acceptable step lies between them.
        let mut low = LinePoint {
            step: 0.0,
            value: self.value,
            slope: Some(self.slope),
        };
        let mut previous_low = low;
        let mut high: Option<LinePoint> = None;
        let mut step = self.first_step.min(self.longest_step);
        let mut level_trials = 0;
        for _ in 0..MOST_TRIALS {
            let x = path.point(step);
            let sample = if x == path.origin() {
                None
            } else {
                nlp.sample(&x)?
            };
            let value = sample.as_ref().map_or(f64::INFINITY, |sample| sample.f);
            let decreases = value
                <= low
                    .value
                    .min(self.value + SUFFICIENT_DECREASE * step * self.slope);
            let is_level = (value - self.value).abs() <= rounding_error(self.value);
            if is_level && nlp.evaluator.is_differenced() {
                level_trials += 1;
            }
            if level_trials > MOST_LEVEL_TRIALS {
                break;
            }
            let needs_slope = decreases
                || is_level
                || (self.interpolation == Interpolation::Cubic && value.is_finite());
            let iterate = match sample {
                Some(sample) if needs_slope => nlp.differentiate(sample)?,
                _ => None,
            };
            let slope = iterate
                .as_ref()
                .map(|iterate| path.slope(iterate, nlp.bounds()));
            let trial = LinePoint { step, value, slope };
            // Within rounding the values say nothing, and the slope decides (Hager and Zhang,
            // 2005).
            let is_better = |&slope: &f64| {
                if is_level {
                    slope < -self.slope
                } else {
                    decreases
                }
            };
            if let Some(slope) = slope.filter(is_better) {
                best = iterate.map(|iterate| (step, iterate));
                if self.ends_at(step, slope) {
                    break;
                }
                if slope * (step - low.step) > 0.0 {
                    high = Some(low);
                }
                previous_low = low;
                low = trial;
            } else {
                nlp.progress().log_rejection(step, "sufficient decrease");
                high = Some(trial);
            }
            step = match high {
                Some(high) if (high.step - low.step).abs() <= NARROWEST_BRACKET * low.step => break,
                Some(high) => self.interpolate(low, high),
                None => self.extrapolate(previous_low, low),
            };
        }
        Ok(best)
    }

    /// Whether the curvature condition holds, or φ still falls at the longest step.
    fn ends_at(&self, step: f64, slope: f64) -> bool {
        slope.abs() <= -self.curvature_parameter * self.slope
            || (slope < 0.0 && step >= self.longest_step)
    }

    /// The next trial inside the bracket.
    fn interpolate(&self, low: LinePoint, high: LinePoint) -> f64 {
        let fraction = self
            .minimiser(low, high)
            .map_or(DEFAULT_INTERPOLATION, |fraction| {
                fraction.clamp(LEAST_INTERPOLATION, GREATEST_INTERPOLATION)
            });
        low.step + (high.step - low.step) * fraction
    }

    /// The next trial beyond the best point.
    fn extrapolate(&self, previous: LinePoint, low: LinePoint) -> f64 {
        let factor = self
            .minimiser(previous, low)
            .map_or(GREATEST_EXTRAPOLATION, |factor| {
                factor.clamp(LEAST_EXTRAPOLATION, GREATEST_EXTRAPOLATION)
            });
        (previous.step + (low.step - previous.step) * factor).min(self.longest_step)
    }

    /// The minimiser t of the interpolant, in a variable that is 0 at `from` and 1 at `to`.
    fn minimiser(&self, from: LinePoint, to: LinePoint) -> Option<f64> {
        let width = to.step - from.step;
        let first_slope = from.slope? * width;
        let change = to.value - from.value;
        let t = match to.slope.map(|slope| slope * width) {
            // This is the zero of the line through the two slopes.
            Some(second_slope)
                if change.abs() <= LEAST_RELIABLE_CHANGE * rounding_error(self.value) =>
            {
                first_slope / (first_slope - second_slope)
            }
            // The cubic is first_slope·t + square·t² + cube·t³.
            Some(second_slope) if self.interpolation == Interpolation::Cubic => {
                let square = 3.0 * change - 2.0 * first_slope - second_slope;
                let cube = first_slope + second_slope - 2.0 * change;
                -first_slope / (square + (square * square - 3.0 * cube * first_slope).sqrt())
            }
            // The parabola is first_slope·t + (change - first_slope)·t².
            _ => -first_slope / (2.0 * (change - first_slope)),
        };
        (t.is_finite() && t > 0.0).then_some(t)
    }
}
