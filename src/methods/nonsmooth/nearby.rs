//! The search for a lower point near one at which a method has stalled.

use super::bundle::Bundle;
use super::parameters::{CLEAR_GAIN, GAIN_FOR_RESTART, MOST_BUNDLES, MOST_POLLS};
use super::poll::poll;
use super::proximal::negligible_gain;
use super::subgradient::is_gradient_mistaken;
use crate::evaluation::Run;
use crate::nlp::{Iterate, LARGEST_NONSMOOTH, Nlp};
use crate::termination::solution::{LocalEnding, Obstacle};

/// Starts from the feasible point x. It ends as stalled unless it can show that no point nearby is
/// better, and the method should then go on from any lower point that it has found.
pub fn look_nearby(nlp: &mut Nlp, x: &[f64]) -> Run<LocalEnding> {
    let mut centre = nlp.start(x)?;
    nlp.check_termination(&mut centre, 0.0)?;
    let is_noisy = nlp.evaluator.is_noisy();
    if x.len() <= LARGEST_NONSMOOTH {
        if is_noisy {
            descend_and_poll(nlp, centre, Obstacle::Noise, descend_in_noise)
        } else {
            descend_and_poll(nlp, centre, Obstacle::Kink, descend_along_kinks)
        }
    } else if is_noisy && !nlp.evaluator.has_constraints() {
        // The problem is too large for the bundle method, so the polls alone decide.
        descend_and_poll(nlp, centre, Obstacle::Noise, |_, _| Ok(true))
    } else {
        poll_once(nlp, &centre)
    }
}

/// A poll alone cannot follow a kink or a constraint, so it proves nothing there. But it may move a
/// large nonsmooth problem off a kink, so that the method can go on. An l1 fit in 210 variables
/// ends three times as far from its minimum without this.
fn poll_once(nlp: &mut Nlp, centre: &Iterate) -> Run<LocalEnding> {
    if nlp.is_at_kink(centre)
        && let Some(mut lower) = poll(nlp, centre)?
    {
        nlp.check_termination(&mut lower, 0.0)?;
    }
    Ok(LocalEnding::Stalled)
}

/// Descends and polls in turn, until `descend` reports a minimum that a poll confirms.
fn descend_and_poll(
    nlp: &mut Nlp,
    mut centre: Iterate,
    obstacle: Obstacle,
    descend: fn(&mut Nlp, &mut Iterate) -> Run<bool>,
) -> Run<LocalEnding> {
    let restart_level =
        centre.at.f - nlp.noise(&centre.at) - GAIN_FOR_RESTART * negligible_gain(nlp, &centre.at);
    for _ in 0..MOST_POLLS {
        if !descend(nlp, &mut centre)? {
            break;
        }
        let Some(lower) = poll(nlp, &centre)? else {
            if is_gradient_mistaken(nlp, &centre.at)? {
                break;
            }
            return Ok(LocalEnding::NoDescent(obstacle));
        };
        centre = lower;
        nlp.check_termination(&mut centre, 0.0)?;
        if centre.at.f < restart_level {
            break;
        }
    }
    Ok(LocalEnding::Stalled)
}

/// Runs the bundle method, and says whether it has come to a minimum. One faulty cut, from
/// differences or from a nonconvex function, can fake a proof. So only a fresh bundle that gains
/// nothing is believed. Where differences have shown the kink, that bundle need not find a proof.
fn descend_along_kinks(nlp: &mut Nlp, centre: &mut Iterate) -> Run<bool> {
    let is_at_kink = nlp.is_at_kink(centre);
    for _ in 0..MOST_BUNDLES {
        let level = clearly_lower_value(nlp, centre);
        let is_proved = Bundle::default()
            .descend(nlp, centre, usize::MAX)?
            .is_some();
        if !(is_proved || is_at_kink) {
            break;
        }
        if centre.at.f >= level {
            return Ok(nlp.violation(centre) <= nlp.options.feasibility_tolerance);
        }
    }
    Ok(false)
}

/// Runs the bundle method on a noisy function, and says whether it has found no clear descent. A
/// poll would miss one along a constraint or a narrow valley.
fn descend_in_noise(nlp: &mut Nlp, centre: &mut Iterate) -> Run<bool> {
    let level = clearly_lower_value(nlp, centre);
    let mut last = centre.clone();
    Bundle::default().descend(nlp, &mut last, usize::MAX)?;
    let is_minimum = last.at.f >= level;
    if nlp.violation(&last) <= nlp.options.feasibility_tolerance {
        *centre = last;
    }
    Ok(is_minimum)
}

fn clearly_lower_value(nlp: &Nlp, centre: &Iterate) -> f64 {
    centre.at.f - CLEAR_GAIN * negligible_gain(nlp, &centre.at)
}
