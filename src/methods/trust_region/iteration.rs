//! The trust-region iteration, which is Algorithm 1 of the paper.

use super::bounded::{self, unit_relative_step};
use super::face::ModelAtIterate;
use super::hessian::FactorisedHessian;
use super::parameters::{NEGLIGIBLE_RELATIVE_STEP, NEGLIGIBLE_STEP, RESTART_RADIUS_FRACTION};
use super::radius::{is_acceptable, updated_radius};
use super::saddle;
use super::scaling::DiagonalScaling;
use super::settings::TrustRegionSettings;
use super::steps::{StepSolver, TrustRegionStep};
use crate::evaluation::Run;
use crate::ingredients::hessian::HessianSource;
use crate::ingredients::saddle::SaddleEscape;
use crate::linalg::vector::{axpy, dot, max_abs, norm};
use crate::model::constraints::rounding_error;
use crate::nlp::{Iterate, Nlp};
use crate::termination::solution::LocalEnding;

pub fn minimise(nlp: &mut Nlp, start: &[f64], settings: TrustRegionSettings) -> Run<LocalEnding> {
    let mut iterate = nlp.start(start)?;
    let mut hessian = FactorisedHessian::new(settings.hessian, nlp)?;
    let mut solver = StepSolver::new(settings);
    let mut escape = SaddleEscape::default();
    let mut scaling = DiagonalScaling::default();
    let first_radius = nlp
        .options
        .radius
        .unwrap_or_else(|| default_radius(&iterate, settings.hessian));
    let mut radius = logged_radius(nlp, first_radius);
    let mut last_step = 0.0;
    loop {
        // Step 1: stop at a minimum. Otherwise form the model at x.
        if let Some(ending) = saddle::stop_or_escape(
            nlp,
            &mut escape,
            &mut iterate,
            last_step,
            Some(&mut hessian),
        )? {
            return Ok(ending);
        }
        hessian.model.prepare(nlp, &iterate)?;
        let was_ball = scaling.is_identity();
        scaling.update_and_apply(&mut hessian.model);
        if was_ball && !scaling.is_identity() {
            // The scaled Hessian is about 1, which makes ‖D⁻¹g‖ the length of a Newton step.
            radius = logged_radius(nlp, norm(&scaling.divide(iterate.gradient.clone())));
        }

        // Steps 2 to 5 repeat with the same model until x moves.
        let accepted = loop {
            nlp.begin_iteration()?;

            // Step 2: minimise ψ(p) subject to ‖Dp‖ ≤ Δ and the bounds.
            let mut model = ModelAtIterate {
                hessian: &mut hessian,
                nlp,
                iterate: &iterate,
            };
            let step = bounded::step(&mut solver, &mut model, &scaling, radius)?;
            if is_negligible(&step, &iterate) {
                break None;
            }

            // Steps 3 and 4: the ratio r = Ared / Pred decides whether x + p is accepted.
            let RatioTest { ratio, next } = ratio_test(nlp, &iterate, &step)?;

            // Step 5: update Δ.
            let updated = updated_radius(radius, step.length, ratio, next.is_some(), nlp.options);
            radius = logged_radius(nlp, updated);
            if let Some(next) = next {
                last_step = step.length;
                break Some(next);
            }
        };

        // Step 6: update B, and go on from the new point.
        if let Some(next) = accepted {
            hessian.model.update(&iterate, &next);
            iterate = next;
        } else if nlp.switch_to_central_differences(&mut iterate)? {
            radius = logged_radius(nlp, last_step.max(RESTART_RADIUS_FRACTION * first_radius));
        } else {
            return Ok(LocalEnding::Stalled);
        }
    }
}

/// The first radius is the size of x, or less if the model has no curvature to go by.
fn default_radius(start: &Iterate, source: HessianSource) -> f64 {
    let size = norm(&start.at.x).max(1.0);
    let has_matrix = matches!(source, HessianSource::Exact | HessianSource::GaussNewton);
    let gradient_step = unit_relative_step(&start.at.x, &start.gradient) * norm(&start.gradient);
    // Where variables differ in size, a step of the size of x may throw a small one onto a plateau.
    // The problems growth and growthls need this.
    if !has_matrix && gradient_step < size {
        gradient_step
    } else {
        size
    }
}

/// Shows a new radius in the log, and returns it.
fn logged_radius(nlp: &mut Nlp, radius: f64) -> f64 {
    debug_assert!(radius >= 0.0 || radius.is_nan());
    nlp.progress().show_parameter("radius", radius);
    radius
}

fn is_negligible(step: &TrustRegionStep, iterate: &Iterate) -> bool {
    let mut entries = step.vector.iter().zip(&iterate.at.x);
    let moves = entries.any(|(p, x)| p.abs() > NEGLIGIBLE_RELATIVE_STEP * x.abs());
    !(moves && step.predicted_decrease > 0.0 && max_abs(&step.vector) > NEGLIGIBLE_STEP)
}

struct RatioTest {
    /// The ratio by which the radius is updated.
    ratio: f64,
    /// The next iterate, if the step is accepted.
    next: Option<Iterate>,
}

/// Accepts x + p if r = (f(x) - f(x + p)) / (ψ(0) - ψ(p)) is at least τ₁ (equations 1.12 and 1.13).
fn ratio_test(nlp: &mut Nlp, iterate: &Iterate, step: &TrustRegionStep) -> Run<RatioTest> {
    debug_assert_eq!(step.vector.len(), iterate.at.x.len());
    let reject = |nlp: &mut Nlp, ratio: f64, rule: &str| {
        nlp.progress().log_rejection(step.length, rule);
        Ok(RatioTest { ratio, next: None })
    };
    let mut x = iterate.at.x.clone();
    axpy(1.0, &step.vector, &mut x);
    let Some(trial) = nlp.sample(&x)? else {
        return reject(nlp, 0.0, "undefined objective");
    };
    // Within rounding, the model is believed (Conn, Gould and Toint, 2000, section 17.4.2).
    let rounding = rounding_error(iterate.at.f);
    let mut ratio = (iterate.at.f - trial.f + rounding) / (step.predicted_decrease + rounding);
    if !is_acceptable(ratio, nlp.options) {
        return reject(nlp, ratio.min(0.0), "ratio test");
    }
    let Some(next) = nlp.differentiate(trial)? else {
        return reject(nlp, 0.0, "undefined gradient");
    };
    // Where f has a large constant, its values hide a step that overshoots, but exact slopes show
    // it. The trapezoidal rule gives Ared = -(g(x) + g(x + p))'p / 2. The problems curly10 and
    // curly30 need this if they have no Hessian.
    if step.predicted_decrease <= rounding && !nlp.evaluator.is_differenced() {
        let slopes = dot(&iterate.gradient, &step.vector) + dot(&next.gradient, &step.vector);
        ratio = -0.5 * slopes / step.predicted_decrease;
        if !is_acceptable(ratio, nlp.options) {
            return reject(nlp, ratio, "ratio test on slopes");
        }
    }
    Ok(RatioTest {
        ratio,
        next: Some(next),
    })
}
