//! The step length of the r-algorithm (section 2.3): adaptive, or by interpolation.

use super::face::Face;
use super::line_search::FeasibleLine;
use super::parameters::{
    CONJUGATE_CURVATURE_PARAMETER, FAST_STEP_GROWTH, FIRST_FAST_TRIAL, MOST_ADAPTIVE_TRIALS,
    STEP_GROWTH, STEP_SHRINKAGE, TRIALS_PER_GROWTH, UNDEFINED_STEP_SHRINKAGE,
};
use crate::evaluation::Run;
use crate::ingredients::line_search::WolfeSearch;
use crate::linalg::vector::dot;
use crate::methods::active_set::engine::DirectionEntry;
use crate::methods::active_set::ratio::BlockingBound;
use crate::nlp::{Iterate, Nlp};

/// A direction of unit length in the dilated space, with the bound that ends it.
pub struct DilatedDirection {
    pub entries: Vec<DirectionEntry>,
    pub block: Option<BlockingBound>,
}

/// Where a search has ended.
pub struct DilatedStep {
    pub lambda: f64,
    pub next: Iterate,
    /// The trial step has changed by this factor.
    pub growth: f64,
    /// Whether the step has reached or passed the minimum along the line. Only then does the change
    /// of h mark a kink.
    pub has_crossed: bool,
}

/// Interpolation needs a direction of descent, which a kink or a deflection at a bound may deny it.
/// The adaptive search then takes its place, since that moves in any case.
pub fn find_step(nlp: &mut Nlp, face: &Face, p: &DilatedDirection) -> Run<Option<DilatedStep>> {
    if !nlp.options.adaptive_step
        && let Some(step) = interpolating_search(nlp, face, p)?
    {
        return Ok(Some(step));
    }
    adaptive_search(nlp, face, p)
}

/// Finds the minimum along the line nearly exactly, by quadratic or cubic interpolation.
fn interpolating_search(
    nlp: &mut Nlp,
    face: &Face,
    p: &DilatedDirection,
) -> Run<Option<DilatedStep>> {
    let line = FeasibleLine::new(face, &p.entries);
    let slope = dot(&face.iterate.gradient, &line.ray);
    if slope >= 0.0 {
        return Ok(None);
    }
    let lambda_1 = face.longest_step(&p.entries, p.block);
    let search = WolfeSearch {
        value: face.value(nlp),
        slope,
        first_step: 1.0,
        longest_step: lambda_1,
        curvature_parameter: CONJUGATE_CURVATURE_PARAMETER,
        interpolation: nlp.options.interpolation,
    };
    Ok(search.run(nlp, &line)?.map(|(lambda, next)| DilatedStep {
        lambda,
        next,
        growth: if lambda < lambda_1 {
            lambda
        } else {
            lambda.max(1.0)
        },
        has_crossed: lambda < lambda_1,
    }))
}

/// Steps on until the slope turns or a bound blocks (Shor and Stetsenko, 1989). It returns None if
/// the function is undefined at every trial.
fn adaptive_search(nlp: &mut Nlp, face: &Face, p: &DilatedDirection) -> Run<Option<DilatedStep>> {
    let ray = face.engine.ray(&p.entries);
    let lambda_1 = face.longest_step(&p.entries, p.block);
    let mut lambda = 0.0f64;
    let mut increment = 1.0;
    let mut last = None;
    for count in 1..=MOST_ADAPTIVE_TRIALS {
        let trial = (lambda + increment).min(lambda_1);
        let Some(next) = nlp.iterate_at(&face.point_along(&p.entries, trial))? else {
            nlp.progress().log_rejection(trial, "undefined objective");
            increment = UNDEFINED_STEP_SHRINKAGE * (trial - lambda);
            if last.is_some() {
                break;
            }
            continue;
        };
        let has_turned = dot(&next.gradient, &ray) >= 0.0;
        lambda = trial;
        last = Some(next);
        if count == 1 && has_turned {
            increment *= STEP_SHRINKAGE;
        } else if count >= FIRST_FAST_TRIAL {
            // A minimum that is very far from the start would take the usual growth too long.
            // The problem fletchbv needs this.
            increment *= FAST_STEP_GROWTH;
        } else if count % TRIALS_PER_GROWTH == 0 {
            increment *= STEP_GROWTH;
        }
        if has_turned || lambda >= lambda_1 {
            break;
        }
    }
    Ok(last.map(|next| DilatedStep {
        has_crossed: dot(&face.iterate.gradient, &ray) < 0.0 && dot(&next.gradient, &ray) >= 0.0,
        lambda,
        next,
        growth: increment,
    }))
}
