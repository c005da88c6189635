//! The solver names, each a preset over the methods.

use super::attempt::Method;
use super::interior::Factorisation;
use crate::error::{Error, Result};
use crate::model::options::{Options, Scope, StepRule};
use crate::model::program::Program;
use crate::model::setting::nearest;

/// A named solver. Get one with `"ipm_pc_chol".parse()`; the default is `auto`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Solver {
    name: &'static str,
    method: Method,
    purpose: &'static str,
}

const SOLVERS: &[Solver] = &[
    Solver {
        name: "auto",
        method: Method::Interior(Factorisation::Cholesky),
        purpose: "the default for the problem's class",
    },
    Solver {
        name: "ipm_pc_chol",
        method: Method::Interior(Factorisation::Cholesky),
        purpose: "interior-point method on sparse Cholesky",
    },
    Solver {
        name: "ipm_pc_lu",
        method: Method::Interior(Factorisation::Lu),
        purpose: "interior-point method on sparse LU",
    },
];

impl Solver {
    /// Every solver.
    pub fn all() -> &'static [Self] {
        SOLVERS
    }

    /// The name that selects it.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// What it is, in a few words.
    pub fn purpose(self) -> &'static str {
        self.purpose
    }

    pub(super) fn method(self) -> Method {
        self.method
    }

    #[cfg_attr(not(feature = "mex"), allow(dead_code))]
    pub(crate) fn reads(self, scope: Scope) -> bool {
        matches!((scope, self.method), (Scope::All, _) | (Scope::Interior, Method::Interior(_)))
    }
}

impl Default for Solver {
    fn default() -> Self {
        SOLVERS[0]
    }
}

impl std::str::FromStr for Solver {
    type Err = Error;

    /// Case is ignored, and an empty name means the default.
    fn from_str(name: &str) -> Result<Self> {
        let named = SOLVERS.iter().copied().find(|solver| solver.name.eq_ignore_ascii_case(name));
        named.or_else(|| name.is_empty().then(Self::default)).ok_or_else(|| {
            let closest = nearest(name, SOLVERS.iter().map(|solver| solver.name));
            Error::Solver(format!("There is no solver '{name}'. The nearest name is '{closest}'; tomRun without arguments lists all."))
        })
    }
}

impl Method {
    pub(super) fn default_iterations(self, program: &Program) -> usize {
        let size = (program.variable_count() + program.row_count()) as f64;
        match self {
            Self::Interior(_) => 500 + size.sqrt() as usize,
        }
    }

    pub(super) fn describe(self, options: &Options) -> String {
        let Self::Interior(factorisation) = self;
        let rule = match options.step_rule {
            StepRule::PredictorCorrector => "predictor-corrector",
            StepRule::LongStep => "long-step path-following",
        };
        let algebra = match factorisation {
            Factorisation::Cholesky => "sparse Cholesky",
            Factorisation::Lu => "sparse LU",
        };
        format!("{rule} interior-point method on {algebra}")
    }
}
