//! Every option, declared once: its place in `Prob`, default, range, solvers and meaning.

use super::setting::{OptionValue, Range, Setting, choice};
use crate::error::{Error, Result};

const INF: f64 = f64::INFINITY;

choice! {
    /// How the interior method chooses its steps.
    StepRule {
        /// Mehrotra's predictor-corrector with Gondzio's centrality correctors.
        PredictorCorrector = "predictor-corrector",
        /// The long-step path-following method, with a fixed centring parameter.
        LongStep = "long-step",
    }
}

choice! {
    /// The linear system that gives the interior method's Newton step.
    NewtonSystem {
        /// The cheapest of the two forms and of a mixture that sets dense columns apart.
        Auto = "auto",
        /// The normal equations.
        Normal = "normal",
        /// The augmented system.
        Augmented = "augmented",
    }
}

/// The methods that an option steers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    All,
    Interior,
}

pub struct Declaration {
    /// Where `Prob` holds the option. The first place that is set wins; later ones are TOMLAB's.
    pub places: &'static [&'static str],
    #[cfg_attr(not(feature = "mex"), allow(dead_code))]
    pub scope: Scope,
    #[cfg_attr(not(feature = "mex"), allow(dead_code))]
    pub meaning: &'static str,
    pub range: fn() -> String,
    pub get: fn(&Options) -> Setting,
    store: fn(&mut Options, &Setting) -> Option<()>,
}

impl Declaration {
    pub fn set(&self, options: &mut Options, place: &str, setting: &Setting) -> Result<()> {
        (self.store)(options, setting).ok_or_else(|| {
            Error::Option(format!("Prob.{place} must be {}, but is {setting}.", (self.range)()))
        })
    }
}

macro_rules! options {
    (@range) => { (0.0, 0.0) };
    (@range $range:expr) => { $range };
    ($($(#[doc = $doc:literal])+ $field:ident: $type:ty = $default:expr, $(in $range:expr,)? for $scope:ident, at $places:expr;)+) => {
        /// Settings of a solve. Start from `Options::default()`.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub struct Options { $($(#[doc = $doc])+ pub $field: $type,)+ }

        impl Default for Options {
            fn default() -> Self {
                Self { $($field: $default,)+ }
            }
        }

        pub const DECLARATIONS: &[Declaration] = &[$({
            const RANGE: Range = options!(@range $($range)?);
            Declaration {
                places: &$places,
                scope: Scope::$scope,
                meaning: concat!($($doc),+),
                range: || <$type>::describe_range(RANGE),
                get: |options| options.$field.setting(),
                store: |options, setting| <$type>::parse(setting, RANGE).map(|value| options.$field = value),
            }
        },)+];
    };
}

options! {
    /// What the solver prints: 0 nothing, 1 a summary, 2 or more a line for each iteration.
    print_level: f64 = 0.0, in (-INF, INF), for All, at ["PriLevOpt"];
    /// Iteration limit. Left empty, it grows with the problem.
    max_iterations: Option<usize> = None, in (0.0, INF), for All, at ["optParam.MaxIter"];
    /// Time limit in seconds of elapsed time. Left empty, there is none.
    max_seconds: Option<f64> = None, in (0.0, INF), for All, at ["MaxCPU"];
    /// Largest relative violation of a row or bound that counts as success.
    feasibility_tolerance: f64 = 1e-6, in (1e-15, 0.1), for All, at ["FERROPT.FeasibilityTolerance", "optParam.bTol"];
    /// Largest relative stationarity residual and complementarity gap that count as success.
    optimality_tolerance: f64 = 1e-6, in (1e-15, 0.1), for All, at ["FERROPT.OptimalityTolerance", "optParam.eps_g"];
    /// Threads for large factorisations; 0 means one for each core.
    threads: usize = 0, in (0.0, 1024.0), for All, at ["FERROPT.Threads"];
    /// Whether to simplify the problem first. Fixed variables and idle rows go in any case.
    presolve: bool = true, for All, at ["FERROPT.Presolve"];
    /// Whether to scale rows, columns and objective.
    scale: bool = true, for All, at ["FERROPT.Scale"];
    /// Mehrotra's predictor-corrector, or the plain long-step path-following method.
    step_rule: StepRule = StepRule::PredictorCorrector, for Interior, at ["FERROPT.StepRule"];
    /// Most centrality correctors in an iteration. Left empty, it follows the cost of a
    /// factorisation.
    correctors: Option<usize> = None, in (0.0, 20.0), for Interior, at ["FERROPT.Correctors"];
    /// Whether to go on from the interior solution to a vertex, or to the exact active set of a
    /// quadratic program, with a basis for warm starts.
    crossover: bool = false, for Interior, at ["FERROPT.Crossover"];
    /// Normal equations or augmented system; 'auto' takes the cheaper, or a mixture that sets
    /// dense columns apart.
    newton_system: NewtonSystem = NewtonSystem::Auto, for Interior, at ["FERROPT.NewtonSystem"];
}

impl Options {
    /// Rust callers set the fields directly, past the checks of [`Declaration::set`].
    pub(crate) fn validate(&self) -> Result<()> {
        let mut scratch = self.clone();
        DECLARATIONS
            .iter()
            .try_for_each(|option| option.set(&mut scratch, option.places[0], &(option.get)(self)))
    }
}
