//! Chooses the curvature and the step from the options and from what the problem provides.

use crate::error::{Error, Result};
use crate::linalg::precondition;
use crate::linalg::quasi_newton::{BFGS, Formula};
use crate::model::choices::{CurvatureChoice, Preconditioner, StepChoice};
use crate::model::nonlinear::Evaluator;
use crate::model::setting::OptionValue;

/// Up to this many variables, a dense quasi-Newton matrix is the default without a Hessian.
const LARGEST_DENSE: usize = 300;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Source {
    /// The user's Hessian, or the whole of it by differences.
    Hessian,
    GaussNewton,
    Products,
    Dense(Formula),
    LimitedMemory,
    Subspace(Formula),
}

#[derive(Debug, Clone, Copy)]
pub struct Recipe {
    pub curvature: Source,
    pub step: StepChoice,
    pub preconditioner: precondition::Recipe,
}

/// What a solver's name asks for where the option Curvature does not.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Leaning {
    /// `Solver.Alg` numbers as in sTrustr.
    General,
    Subspace,
    LeastSquares,
}

impl Recipe {
    pub fn for_trust_region(nlp: &Evaluator, leaning: Leaning) -> Result<Self> {
        let options = nlp.options;
        let curvature = match (leaning, options.curvature, options.algorithm) {
            (Leaning::Subspace, CurvatureChoice::Auto, _) => Source::Subspace(BFGS),
            (Leaning::Subspace, choice, _) => Source::Subspace(options.formula(choice).ok_or_else(|| {
                Error::Option(format!(
                    "tr_subspace needs a dense quasi-Newton formula, but Prob.FERROPT.Curvature is {}.",
                    choice.setting()
                ))
            })?),
            (Leaning::General, CurvatureChoice::Auto, 1) => Source::Dense(BFGS),
            (Leaning::General, CurvatureChoice::Auto, 2) => Source::Dense(Formula::Broyden(1.0)),
            (Leaning::General, CurvatureChoice::Auto, 3..) => {
                return Err(Error::Option("Prob.Solver.Alg must be 0, 1 or 2 for sTrustr.".into()));
            }
            (_, choice, _) => Source::chosen(nlp, choice),
        };
        Ok(Self::with_step(nlp, curvature, options.step))
    }

    pub fn with_step(nlp: &Evaluator, curvature: Source, step: StepChoice) -> Self {
        let step = match (step, curvature) {
            (StepChoice::Auto, Source::Products) => StepChoice::Steihaug,
            (
                StepChoice::Auto,
                Source::Dense(Formula::Broyden(_))
                | Source::Subspace(Formula::Broyden(_))
                | Source::LimitedMemory,
            ) => StepChoice::Dogleg,
            (step, _) => step,
        };
        let needs_factors = !matches!(step, StepChoice::Cauchy | StepChoice::Steihaug);
        let curvature =
            if curvature == Source::Products && needs_factors { Source::Hessian } else { curvature };
        let has_matrix = matches!(curvature, Source::Hessian | Source::GaussNewton);
        // The diagonal of an indefinite matrix distorts the region, so it is no default.
        let fallback = match curvature {
            Source::Hessian | Source::GaussNewton | Source::Products if step == StepChoice::Steihaug => {
                Preconditioner::LimitedMemory
            }
            _ => Preconditioner::Identity,
        };
        let asked = nlp.options.preconditioner_recipe(fallback);
        let preconditioner =
            if asked.needs_matrix() && !has_matrix { fallback.recipe(nlp.options) } else { asked };
        Self { curvature, step, preconditioner }
    }

    pub fn describe(&self, nlp: &Evaluator) -> String {
        let step = match self.step {
            StepChoice::Auto => {
                "two-dimensional subspace steps, or Steihaug-Toint steps while those are cheaper".into()
            }
            StepChoice::Cauchy => "Cauchy steps".into(),
            StepChoice::Dogleg => "dogleg steps".into(),
            StepChoice::TwoDimensional => "two-dimensional subspace steps".into(),
            StepChoice::Steihaug => format!("Steihaug-Toint steps under {}", self.preconditioner.describe()),
            StepChoice::Exact => "exact steps".into(),
        };
        format!("trust-region method with {}, and {step}", self.curvature.describe(nlp))
    }
}

impl Source {
    pub fn chosen(nlp: &Evaluator, choice: CurvatureChoice) -> Self {
        match (choice, nlp.options.formula(choice)) {
            (_, Some(formula)) => Self::Dense(formula),
            (CurvatureChoice::Hessian, _) => Self::Hessian,
            (CurvatureChoice::Products, _) => Self::Products,
            (CurvatureChoice::LimitedMemory, _) => Self::LimitedMemory,
            _ if nlp.is_least_squares() => Self::GaussNewton,
            _ if nlp.has_hessian() || nlp.prefers_differenced_hessian() => Self::Hessian,
            _ if nlp.bounds().len() <= LARGEST_DENSE => Self::Dense(BFGS),
            _ if nlp.is_differenced() => Self::LimitedMemory,
            _ => Self::Products,
        }
    }

    pub fn describe(self, nlp: &Evaluator) -> String {
        match self {
            Self::Hessian if nlp.has_hessian() => "the exact Hessian".into(),
            Self::Hessian => "a differenced Hessian".into(),
            Self::GaussNewton => "the Gauss-Newton matrix".into(),
            Self::Products => "differenced Hessian products".into(),
            Self::Dense(formula) => formula.describe(),
            Self::LimitedMemory => "limited-memory BFGS".into(),
            Self::Subspace(formula) => format!("{} in the span of past gradients", formula.describe()),
        }
    }
}
