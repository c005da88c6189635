//! Chooses the Hessian model and the step from the options and from what the problem provides.

use crate::evaluation::Evaluator;
use crate::ingredients::hessian::HessianSource;
use crate::ingredients::hessian::quasi_newton::UpdateFormula;
use crate::ingredients::preconditioner::PreconditionerKind;
use crate::model::options::choices::{Preconditioner, StepChoice};

#[derive(Debug, Clone, Copy)]
pub struct TrustRegionSettings {
    pub hessian: HessianSource,
    pub step: StepChoice,
    pub preconditioner: PreconditionerKind,
}

impl TrustRegionSettings {
    /// Resolves the automatic choices, and replaces those that do not go together.
    pub fn with_step(evaluator: &Evaluator, curvature: HessianSource, step: StepChoice) -> Self {
        let step = match (step, curvature) {
            (StepChoice::Auto, HessianSource::Products) => StepChoice::Steihaug,
            (
                StepChoice::Auto,
                HessianSource::Dense(UpdateFormula::Broyden(_))
                | HessianSource::Subspace(UpdateFormula::Broyden(_))
                | HessianSource::LimitedMemory,
            ) => StepChoice::Dogleg,
            (step, _) => step,
        };
        // A step that factorises needs the matrix, and not only its products.
        let needs_factors = !matches!(step, StepChoice::Cauchy | StepChoice::Steihaug);
        let curvature = if curvature == HessianSource::Products && needs_factors {
            HessianSource::Exact
        } else {
            curvature
        };
        let has_matrix = matches!(curvature, HessianSource::Exact | HessianSource::GaussNewton);
        // The diagonal of an indefinite matrix distorts the region, so it is no default.
        let fallback = match curvature {
            HessianSource::Exact | HessianSource::GaussNewton | HessianSource::Products
                if step == StepChoice::Steihaug =>
            {
                Preconditioner::LimitedMemory
            }
            _ => Preconditioner::Identity,
        };
        let requested = PreconditionerKind::requested(evaluator.options, fallback);
        let is_unavailable = (requested.needs_matrix() && !has_matrix)
            || requested == PreconditionerKind::Constraint;
        let preconditioner = if is_unavailable {
            PreconditionerKind::new(fallback, evaluator.options)
        } else {
            requested
        };
        Self {
            hessian: curvature,
            step,
            preconditioner,
        }
    }

    pub fn describe(&self, evaluator: &Evaluator) -> String {
        let step = match self.step {
            StepChoice::Auto => {
                "two-dimensional subspace steps, or Steihaug-Toint steps while those are cheaper"
                    .into()
            }
            StepChoice::Cauchy => "Cauchy steps".into(),
            StepChoice::Dogleg => "dogleg steps".into(),
            StepChoice::TwoDimensional => "two-dimensional subspace steps".into(),
            StepChoice::Steihaug => format!(
                "Steihaug-Toint steps under {}",
                self.preconditioner.describe()
            ),
            StepChoice::Exact => "exact steps".into(),
        };
        format!(
            "trust-region method with {}, and {step}",
            self.hessian.describe(evaluator)
        )
    }
}
