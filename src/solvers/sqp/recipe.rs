//! The parts that make up each named SQP method.

use crate::error::{Error, Result};
use crate::linalg::quasi_newton::{BFGS, Formula};
use crate::model::choices::{CurvatureChoice, MeritChoice};
use crate::model::nonlinear::Evaluator;

/// With more variables, a quasi-Newton matrix has limited memory.
const LARGEST_DENSE_MATRIX: usize = 300;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Preset {
    Filter,
    LineSearch,
    FirstOrder,
    Feasible,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Source {
    Hessian,
    /// For least squares under linear rows.
    GaussNewton,
    Dense(Formula),
    Limited,
    Reduced,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Acceptance {
    Filter,
    Penalty,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MeritKind {
    AugmentedLagrangian,
    L1,
    HanPowell,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Control {
    TrustRegion(Acceptance),
    LineSearch(MeritKind),
    Feasible,
}

#[derive(Debug, Clone, Copy)]
pub struct Recipe {
    pub curvature: Source,
    pub control: Control,
}

impl Recipe {
    /// `algorithm` is the preset's own `Solver.Alg`.
    pub fn chosen(preset: Preset, algorithm: usize, nlp: &Evaluator) -> Result<Self> {
        let most = match preset {
            Preset::Filter => 2,
            Preset::LineSearch => 6,
            Preset::FirstOrder | Preset::Feasible => usize::MAX,
        };
        if algorithm > most {
            return Err(Error::Option(format!("Prob.Solver.Alg must be from 0 to {most} for this solver.")));
        }
        Ok(Self {
            curvature: source(preset, algorithm, nlp).fitted(nlp),
            control: control(preset, algorithm, nlp)?,
        })
    }

    pub fn describe(self, nlp: &Evaluator) -> String {
        let method = match self.control {
            Control::TrustRegion(Acceptance::Filter) => "trust-region SQP with a filter",
            Control::TrustRegion(Acceptance::Penalty) => "trust-region SQP with the l1 merit function",
            Control::LineSearch(MeritKind::AugmentedLagrangian) => {
                "line-search SQP with the augmented Lagrangian"
            }
            Control::LineSearch(MeritKind::L1) => "line-search SQP with the l1 merit function",
            Control::LineSearch(MeritKind::HanPowell) => "line-search SQP with the Han-Powell merit function",
            Control::Feasible => "feasible SQP with an arc search",
        };
        format!("{method} and {}", self.curvature.describe(nlp))
    }
}

impl Source {
    /// The Hessian if it is to be had, and otherwise a quasi-Newton matrix.
    pub fn for_barrier(nlp: &Evaluator) -> Self {
        match source(Preset::Filter, 0, nlp) {
            Self::Dense(_) if nlp.options.curvature == CurvatureChoice::Auto => Self::Limited,
            source => source.fitted(nlp),
        }
    }

    pub fn describe(self, nlp: &Evaluator) -> String {
        match self {
            Self::Hessian if nlp.has_hessian() => "the exact Hessian".into(),
            Self::Hessian => "a differenced Hessian".into(),
            Self::GaussNewton => "the Gauss-Newton matrix".into(),
            Self::Dense(BFGS) => "damped BFGS".into(),
            Self::Dense(formula) => formula.describe(),
            Self::Limited => "limited-memory BFGS".into(),
            Self::Reduced => "reduced-Hessian BFGS".into(),
        }
    }

    /// What a restoration phase uses in its place.
    pub fn of_rows(self) -> Self {
        match self {
            Self::Hessian => Self::Hessian,
            Self::Dense(_) | Self::Reduced => Self::Dense(BFGS),
            Self::Limited | Self::GaussNewton => Self::Limited,
        }
    }

    /// A large problem gets no dense matrix.
    pub fn fitted(self, nlp: &Evaluator) -> Self {
        let is_dense = matches!(self, Self::Dense(_) | Self::Reduced);
        if is_dense && nlp.bounds().len() > LARGEST_DENSE_MATRIX { Self::Limited } else { self }
    }
}

fn source(preset: Preset, algorithm: usize, nlp: &Evaluator) -> Source {
    match nlp.options.curvature {
        CurvatureChoice::Auto => match (preset, algorithm) {
            (Preset::FirstOrder | Preset::Feasible, _) => Source::Dense(BFGS),
            (_, 0) if nlp.has_hessian() || nlp.prefers_differenced_hessian() => Source::Hessian,
            (_, 1 | 3 | 5) => Source::Hessian,
            _ => Source::Dense(BFGS),
        },
        CurvatureChoice::Reduced => Source::Reduced,
        CurvatureChoice::LimitedMemory => Source::Limited,
        choice => nlp.options.formula(choice).map_or(Source::Hessian, Source::Dense),
    }
}

fn control(preset: Preset, algorithm: usize, nlp: &Evaluator) -> Result<Control> {
    use {Control::LineSearch, Control::TrustRegion, MeritChoice as Choice};
    Ok(match (preset, nlp.options.merit, algorithm) {
        (Preset::Feasible, ..) => Control::Feasible,
        (Preset::Filter, Choice::Auto | Choice::Filter, _) => TrustRegion(Acceptance::Filter),
        (Preset::Filter, Choice::L1, _) => TrustRegion(Acceptance::Penalty),
        (Preset::Filter, ..) | (_, Choice::Filter, _) => {
            return Err(Error::Option(
                "Prob.FERROPT.Merit must be 'filter' or 'l1' for a trust region, and 'lagrangian', 'l1' or 'han-powell' for a line search.".into(),
            ));
        }
        (_, Choice::HanPowell, _) | (Preset::LineSearch, Choice::Auto, 3 | 4) => {
            LineSearch(MeritKind::HanPowell)
        }
        (_, Choice::L1, _) | (Preset::LineSearch, Choice::Auto, 5 | 6) => LineSearch(MeritKind::L1),
        _ => LineSearch(MeritKind::AugmentedLagrangian),
    })
}
