//! Where a method's second-order information comes from.

use super::quasi_newton::{BFGS, DFP, UpdateFormula};
use crate::evaluation::Evaluator;
use crate::model::options::Options;
use crate::model::options::choices::CurvatureChoice;

/// The most variables for which a dense quasi-Newton matrix is chosen. Its update takes O(n²) and a
/// QP with it O(n³), which at this order is about a hundredth of a second.
pub const LARGEST_DENSE_ORDER: usize = 300;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum HessianSource {
    /// The user's Hessian, or the whole of it by differences.
    Exact,
    /// The matrix J'J of a least-squares problem.
    GaussNewton,
    /// Products with vectors, by differences of gradients.
    Products,
    /// A quasi-Newton update of a dense matrix.
    Dense(UpdateFormula),
    /// BFGS from the last few steps.
    LimitedMemory,
    /// BFGS in the null space of the equations.
    Reduced,
    /// An update in the span of past gradients.
    Subspace(UpdateFormula),
}

impl HessianSource {
    /// The source that the options name, if they name one.
    pub fn requested(options: &Options) -> Option<Self> {
        Some(match options.curvature {
            CurvatureChoice::Auto => return None,
            CurvatureChoice::Hessian => Self::Exact,
            CurvatureChoice::Products => Self::Products,
            CurvatureChoice::Bfgs => Self::Dense(BFGS),
            CurvatureChoice::Dfp => Self::Dense(DFP),
            CurvatureChoice::Broyden => {
                Self::Dense(UpdateFormula::Broyden(options.broyden_parameter))
            }
            CurvatureChoice::Sr1 => Self::Dense(UpdateFormula::Sr1),
            CurvatureChoice::Psb => Self::Dense(UpdateFormula::Psb),
            CurvatureChoice::LimitedMemory => Self::LimitedMemory,
            CurvatureChoice::Reduced => Self::Reduced,
        })
    }

    /// The nearest source that serves a method for bounds only, which has no null space.
    pub fn for_bounds(self) -> Self {
        if self == Self::Reduced {
            Self::Dense(BFGS)
        } else {
            self
        }
    }

    /// The nearest source that serves a method with constraints. Its subproblems need the entries
    /// of the matrix, and can afford a dense one only of a small order.
    pub fn for_constraints(self, variables: usize, degrees_of_freedom: usize) -> Self {
        match self {
            Self::Products => Self::Exact,
            Self::Subspace(formula) => {
                Self::Dense(formula).for_constraints(variables, degrees_of_freedom)
            }
            Self::Dense(_) if variables > LARGEST_DENSE_ORDER => Self::LimitedMemory,
            Self::Reduced if degrees_of_freedom > LARGEST_DENSE_ORDER => Self::LimitedMemory,
            source => source,
        }
    }

    /// What a restoration phase uses in its place, for the curvature of the constraints alone.
    pub fn for_restoration(self) -> Self {
        match self {
            Self::Exact | Self::Products => Self::Exact,
            Self::Dense(_) | Self::Subspace(_) => Self::Dense(BFGS),
            Self::LimitedMemory | Self::GaussNewton | Self::Reduced => Self::LimitedMemory,
        }
    }

    pub fn describe(self, evaluator: &Evaluator) -> String {
        match self {
            Self::Exact if evaluator.has_hessian() => "the exact Hessian".into(),
            Self::Exact => "a differenced Hessian".into(),
            Self::GaussNewton => "the Gauss-Newton matrix".into(),
            Self::Products => "differenced Hessian products".into(),
            Self::Dense(BFGS) => "damped BFGS".into(),
            Self::Dense(formula) => formula.describe(),
            Self::LimitedMemory => "limited-memory BFGS".into(),
            Self::Reduced => "reduced-Hessian BFGS".into(),
            Self::Subspace(formula) => {
                format!("{} in the span of past gradients", formula.describe())
            }
        }
    }
}
