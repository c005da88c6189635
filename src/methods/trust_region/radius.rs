//! Which steps are accepted, and how the radius follows (equations 1.13 and 1.14 of the paper).

use super::parameters::{
    ACCEPTANCE_RATIO, EXPANSION_FACTOR, GREATEST_RADIUS, GREATEST_SHRINKING_FACTOR,
    LEAST_SHRINKING_FACTOR, SHRINKING_RATIO,
};
use crate::model::options::Options;

/// Whether a step with this ratio r = Ared / Pred is accepted.
pub fn is_acceptable(ratio: f64, options: &Options) -> bool {
    ratio >= options.acceptance_ratio.unwrap_or(ACCEPTANCE_RATIO)
}

/// The radius after a step. With τ₁, α₁ and α₂ from the options, this is equation 1.14. Without
/// them, the factors apply to the step's length.
pub fn updated_radius(
    radius: f64,
    step_length: f64,
    ratio: f64,
    is_accepted: bool,
    options: &Options,
) -> f64 {
    let is_poor = ratio < SHRINKING_RATIO && options.acceptance_ratio.is_none();
    if is_poor || !is_accepted {
        match options.shrinking_factor {
            // A radius that still holds the step would only lead to the same trial again.
            Some(alpha_1) => {
                radius * alpha_1.powf((step_length / radius).log(alpha_1).floor().max(0.0) + 1.0)
            }
            // The parabola with slope -Pred at 0 and value -Ared at 1 is least at 1 / (2 - r).
            None => {
                let factor = (2.0 - ratio).recip();
                step_length.min(radius)
                    * factor.clamp(LEAST_SHRINKING_FACTOR, GREATEST_SHRINKING_FACTOR)
            }
        }
    } else if ratio >= options.expansion_ratio {
        match options.expansion_factor {
            Some(alpha_2) => (alpha_2 * radius).min(GREATEST_RADIUS),
            None => radius.max(EXPANSION_FACTOR * step_length),
        }
    } else {
        radius
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_parameters_give_its_rule() {
        let options = Options {
            acceptance_ratio: Some(0.0),
            expansion_ratio: 0.95,
            shrinking_factor: Some(0.25),
            expansion_factor: Some(3.5),
            ..Options::default()
        };
        let radius = |step, ratio| {
            updated_radius(2.0, step, ratio, is_acceptable(ratio, &options), &options)
        };
        assert_eq!(radius(2.0, -0.1), 0.5);
        assert_eq!(radius(0.2, -0.1), 0.125);
        assert_eq!([radius(2.0, 0.0), radius(2.0, 0.9)], [2.0; 2]);
        assert_eq!(radius(0.2, 0.95), 7.0);
    }
}
