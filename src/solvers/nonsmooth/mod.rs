//! What can still be done at a point where the gradient has stopped being a guide: at a kink, or in noise.

pub mod bundle;
pub mod poll;

use crate::nlp::{Nlp, Run};
use crate::termination::solution::{LocalEnding, Obstacle};
use bundle::Bundle;

/// Each step of the bundle method solves a dense QP, and a poll takes six evaluations for each variable.
const MOST_VARIABLES: usize = 200;

/// From the feasible point at which a method stalled. It ends as stalled if it could not show that no
/// point nearby is better, and the method should go on from any lower point that it found.
pub fn look_nearby(nlp: &mut Nlp, x: &[f64]) -> Run<LocalEnding> {
    let mut centre = nlp.start(x)?;
    nlp.review(&mut centre, 0.0)?;
    if x.len() > MOST_VARIABLES {
        return Ok(LocalEnding::Stalled);
    }
    let is_noisy = nlp.evaluator.is_noisy();
    if !is_noisy {
        let is_minimum = Bundle::default().descend(nlp, &mut centre)?.is_some();
        if !is_minimum || nlp.violation(&centre) > nlp.options.feasibility_tolerance {
            return Ok(LocalEnding::Stalled);
        }
    }
    Ok(match poll::poll(nlp, &centre)? {
        Some(mut lower) => nlp.review(&mut lower, 0.0).map(|_| LocalEnding::Stalled)?,
        None => LocalEnding::Settled(if is_noisy { Obstacle::Noise } else { Obstacle::Kink }),
    })
}
