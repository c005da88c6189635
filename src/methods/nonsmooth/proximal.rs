//! A proximal bundle method (Kiwiel, 1990). Its cutting planes find descent along a kink, and at a
//! minimum they give the combination of subgradients that proves it.

use super::bundle::{Bundle, CuttingPlane, steepest_slope};
use super::parameters::{
    ACTIVE_PIECE_FRACTION, DIFFERENCE_FRACTION, EXTRA_NULL_STEPS, EXTRA_STEPS, FIRST_RADIUS,
    GOOD_RATIO, LARGEST_ERROR_RATIO, LEAST_LENGTH_FRACTION, NEGLIGIBLE_FRACTION,
    NULL_STEPS_IN_NOISE, NULL_STEPS_PER_VARIABLE, RADIUS_GROWTH, RADIUS_SHRINKAGE, SERIOUS_RATIO,
    STEPS_PER_VARIABLE,
};
use super::subgradient::{is_subgradient, subgradient_near};
use super::subproblem::{ProximalRegion, ProximalStep, merit};
use crate::evaluation::Run;
use crate::linalg::vector::{axpy, dot, max_abs};
use crate::nlp::{Iterate, Nlp, Sample};
use crate::termination::solution::LocalEnding;

/// What the evaluation at the end of a step has shown.
struct ProximalTrial {
    /// The iterate there, unless a function is undefined.
    next: Option<Iterate>,
    /// An iterate at or near that point whose gradient is a subgradient.
    cut: Option<Iterate>,
    /// The ratio of the actual to the predicted decrease.
    ratio: f64,
}

impl Bundle {
    /// Moves the centre downhill. At a minimum it returns the centre with the aggregate subgradient
    /// and its multipliers.
    pub fn descend(
        &mut self,
        nlp: &mut Nlp,
        centre: &mut Iterate,
        most_steps: usize,
    ) -> Run<Option<Iterate>> {
        let n = centre.at.x.len();
        let negligible = negligible_gain(nlp, &centre.at);
        let difference_step = DIFFERENCE_FRACTION * FIRST_RADIUS;
        let Some(first) = subgradient_near(nlp, &centre.at, difference_step)? else {
            return Ok(None);
        };
        self.add(&first);
        let mut region = ProximalRegion {
            radius: FIRST_RADIUS,
            last_decrease: FIRST_RADIUS * max_abs(&first.gradient),
        };
        nlp.progress().show_parameter("radius", region.radius);
        let mut null_steps = 0;

        for _ in 0..most_steps.min(STEPS_PER_VARIABLE * n + EXTRA_STEPS) {
            // Find the direction, and stop if the planes promise nothing.
            let planes = self.planes(&centre.at, negligible);
            let Some(step) = self.proximal_step(nlp, centre, &planes, &mut region, negligible)?
            else {
                break;
            };
            if step.decrease <= negligible {
                return Ok(Some(self.certificate(centre, &planes, step.y)));
            }

            // Evaluate the trial point, and add its cut.
            nlp.begin_iteration()?;
            let trial = try_step(nlp, centre, &step, steepest_slope(&planes, negligible))?;
            if let Some(cut) = &trial.cut {
                self.add(cut);
            }

            let length = max_abs(&step.d);
            if let Some(next) = trial.next.filter(|_| trial.ratio >= SERIOUS_RATIO) {
                // A serious step moves the centre.
                null_steps = 0;
                *centre = next;
                centre.y = step.y;
                nlp.check_termination(centre, length)?;
                if nlp.divergence_or_stall(centre) == Some(LocalEnding::Diverged) {
                    break;
                }
                if trial.ratio >= GOOD_RATIO {
                    region.radius = region.radius.max(RADIUS_GROWTH * length);
                }
            } else {
                // A null step only improves the model, or else shrinks the region.
                nlp.progress().log_rejection(length, "null step");
                if null_steps >= most_null_steps(nlp, n) {
                    break;
                }
                null_steps += 1;
                let newest = trial.cut.and(self.planes(&centre.at, negligible).pop());
                if !newest.is_some_and(|plane| improves_model(&plane, &step)) {
                    region.radius =
                        RADIUS_SHRINKAGE * length.max(LEAST_LENGTH_FRACTION * region.radius);
                }
            }
            region.last_decrease = step.decrease;
            nlp.progress().show_parameter("radius", region.radius);
        }
        Ok(None)
    }
}

/// A smaller decrease of the objective is lost in its noise, or is well within the tolerance.
pub fn negligible_gain(nlp: &Nlp, at: &Sample) -> f64 {
    nlp.least_gain(at)
        .max(NEGLIGIBLE_FRACTION * nlp.options.optimality_tolerance * nlp.objective_scale())
}

fn most_null_steps(nlp: &Nlp, variables: usize) -> usize {
    if nlp.evaluator.is_noisy() {
        NULL_STEPS_IN_NOISE
    } else {
        EXTRA_NULL_STEPS + NULL_STEPS_PER_VARIABLE * variables
    }
}

/// A plane far below the centre shows a step too long for the curvature. One that does not cut the
/// step off would bring the same step again.
fn improves_model(plane: &CuttingPlane, step: &ProximalStep) -> bool {
    plane.error <= LARGEST_ERROR_RATIO * step.decrease
        && dot(&plane.gradient, &step.d) - plane.error > -GOOD_RATIO * step.decrease
}

/// Evaluates the end of a step. `slope` is the steepest of the planes that gave it.
fn try_step(
    nlp: &mut Nlp,
    centre: &Iterate,
    step: &ProximalStep,
    slope: f64,
) -> Run<ProximalTrial> {
    let mut x = centre.at.x.clone();
    axpy(1.0, &step.d, &mut x);
    let Some(sample) = nlp.sample(&x)? else {
        return Ok(ProximalTrial {
            next: None,
            cut: None,
            ratio: 0.0,
        });
    };
    let ratio = (merit(nlp, &centre.at, &step.y) - merit(nlp, &sample, &step.y)) / step.decrease;

    // The planes are wrong by (1 - ratio)·decrease here. So a piece that they lack is active over
    // about that much divided by the slope, and a difference must stay well within it.
    let within_piece =
        ACTIVE_PIECE_FRACTION * (1.0 - ratio).max(GOOD_RATIO) * step.decrease / slope;
    let difference_step = within_piece.min(DIFFERENCE_FRACTION * max_abs(&step.d));
    let next = nlp.differentiate_within(sample, difference_step)?;
    let cut = match &next {
        Some(next) if !nlp.evaluator.is_differenced() => Some(next.clone()),
        Some(next) if ratio < SERIOUS_RATIO && is_subgradient(nlp, next, difference_step)? => {
            Some(next.clone())
        }
        // The planes put a serious step on a kink, and a good one needs no new cut.
        Some(next) if ratio < GOOD_RATIO => subgradient_near(nlp, &next.at, difference_step)?,
        _ => None,
    };
    Ok(ProximalTrial { next, cut, ratio })
}
