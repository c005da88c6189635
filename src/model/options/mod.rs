//! Every option, declared once: its default, range, solvers and meaning.

pub mod choices;
pub mod setting;

use crate::error::{Error, Result};
use choices::{
    CurvatureChoice, Direction, FirstBasis, HessianProducts, Interpolation, LinearSolver,
    MeritChoice, NewtonSystem, Preconditioner, Refactorisation, StepChoice, StepRule,
};
use setting::{OptionRange, OptionValue, Setting};

const INF: f64 = f64::INFINITY;

/// The methods that an option steers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    All,
    /// Linear and quadratic programs.
    Program,
    Interior,
    /// The interior methods that factorise.
    Direct,
    WeightedBasis,
    OrthogonalRows,
    Nonlinear,
    /// The solvers that have numbered variants.
    Variant,
    /// The methods with a choice of the Hessian model.
    Curvature,
    /// The trust-region and the line-search methods for bounds.
    Unconstrained,
    TrustRegion,
    Subspace,
    LineSearch,
    Sqp,
    /// The trust regions, with or without constraints.
    Radius,
    /// The methods on the basis engine.
    Basis,
    ReducedGradient,
    /// The reduced-gradient method with a direction for smooth functions.
    Pricing,
    /// The searches for the Wolfe conditions.
    Wolfe,
    Pennon,
    /// The methods that may use conjugate gradients or QMR.
    Krylov,
    /// The methods that iterate within an iteration.
    Nested,
    Global,
}

/// An option, with the functions that describe, read and write its field.
pub struct Declaration {
    pub key: Key,
    /// The name of its field in [`Options`].
    pub name: &'static str,
    /// Its name in the manual, unless it has only the name that another product gave it.
    pub manual_name: Option<&'static str>,
    #[cfg_attr(not(feature = "mex"), allow(dead_code))]
    pub scope: Scope,
    #[cfg_attr(not(feature = "mex"), allow(dead_code))]
    pub meaning: &'static str,
    pub range: fn() -> String,
    #[cfg_attr(not(feature = "mex"), allow(dead_code))]
    limits: OptionRange,
    pub get: fn(&Options) -> Setting,
    /// It returns `None` if the option does not allow the setting.
    store: fn(&mut Options, &Setting) -> Option<()>,
}

impl Declaration {
    /// Brings a number within the option's range, and rounds it down if the option needs an
    /// integer.
    #[cfg(feature = "mex")]
    pub fn nearest_allowed(&self, setting: Setting) -> Setting {
        let Setting::Number(number) = setting else {
            return setting;
        };
        let clamped = number.clamp(self.limits.least, self.limits.greatest);
        let within = Setting::Number(clamped);
        match (self.store)(&mut Options::default(), &within) {
            Some(()) => within,
            None => Setting::Number(clamped.floor()),
        }
    }

    /// Checks the setting and stores it. An error calls the option by the `name` under which the
    /// caller knows it.
    pub fn set(
        &self,
        options: &mut Options,
        setting: &Setting,
        name: impl FnOnce() -> String,
    ) -> Result<()> {
        (self.store)(options, setting).ok_or_else(|| {
            Error::Option(format!(
                "{} must be {}, but is {setting}.",
                name(),
                (self.range)()
            ))
        })
    }
}

macro_rules! options {
    (@name) => { None };
    (@name $name:literal) => { Some($name) };
    (@range) => { OptionRange::FLAG };
    (@range $least:expr, $greatest:expr) => { OptionRange { least: $least, greatest: $greatest } };
    ($($(#[doc = $doc:literal])+ $field:ident $(as $manual_name:literal)?: $type:ty = $default:expr, $(in ($least:expr, $greatest:expr),)? for $scope:ident;)+) => {
        /// Settings of a solve. Start from `Options::default()`.
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        pub struct Options { $($(#[doc = $doc])+ pub $field: $type,)+ }

        /// An option, by the name of its field.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[allow(non_camel_case_types)]
        pub enum Key { $($field,)+ }

        impl Default for Options {
            fn default() -> Self {
                Self { $($field: $default,)+ }
            }
        }

        pub const DECLARATIONS: &[Declaration] = &[$({
            const RANGE: OptionRange = options!(@range $($least, $greatest)?);
            Declaration {
                key: Key::$field,
                name: stringify!($field),
                manual_name: options!(@name $($manual_name)?),
                scope: Scope::$scope,
                meaning: concat!($($doc),+),
                range: || <$type>::describe_range(RANGE),
                limits: RANGE,
                get: |options| options.$field.setting(),
                store: |options, setting| <$type>::parse(setting, RANGE).map(|value| options.$field = value),
            }
        },)+];
    };
}

options! {
    /// What the solver prints: 0 nothing, 1 a summary, 2 or more a line for each iteration.
    print_level: f64 = 0.0, in (-INF, INF), for All;
    /// Iteration limit. Left empty, it grows with the problem.
    max_iterations: Option<usize> = None, in (0.0, INF), for All;
    /// Time limit in seconds of elapsed time. Left empty, there is none.
    max_seconds: Option<f64> = None, in (0.0, INF), for All;
    /// Largest violation of a constraint that counts as success; less is asked of a tiny
    /// constraint.
    feasibility_tolerance as "FeasibilityTolerance": f64 = 1e-6, in (1e-15, 0.1), for All;
    /// Largest stationarity residual and complementarity gap, each in its own scale, that count as
    /// success.
    optimality_tolerance as "OptimalityTolerance": f64 = 1e-6, in (1e-15, 0.1), for All;
    /// Threads for large factorisations; 0 means one for each core.
    threads as "Threads": usize = 0, in (0.0, 1024.0), for All;
    /// Whether to simplify the problem first. Fixed variables and idle rows go in any case.
    presolve as "Presolve": bool = true, for Program;
    /// Whether to scale rows, columns and objective.
    scale as "Scale": bool = true, for Program;
    /// Mehrotra's predictor-corrector, or the plain long-step path-following method.
    step_rule as "StepRule": StepRule = StepRule::PredictorCorrector, for Interior;
    /// Most centrality correctors in an iteration. Left empty, it follows the cost of a
    /// factorisation.
    correctors as "Correctors": Option<usize> = None, in (0.0, 20.0), for Interior;
    /// Whether to go on from the interior solution to a vertex, or to the exact active set of a
    /// quadratic program, with a basis for warm starts.
    crossover as "Crossover": bool = false, for Interior;
    /// Normal equations or augmented system; 'auto' takes the cheaper, or a mixture that sets
    /// dense columns apart.
    newton_system as "NewtonSystem": NewtonSystem = NewtonSystem::Auto, for Direct;
    /// Whether the maximum weight basis serves from the start, and is chosen anew by weight alone
    /// in each iteration.
    pure_basis as "PureBasis": bool = false, for WeightedBasis;
    /// Whether the rows are orthogonalised again, in the present weights, when conjugate gradients
    /// become slow.
    reorthogonalise as "Reorthogonalise": bool = true, for OrthogonalRows;
    /// Limit on the calls of the objective, differences included. Left empty, there is none.
    max_evaluations: Option<usize> = None, in (0.0, INF), for Nonlinear;
    /// For the objective: 0 uses the derivatives that are given; 5 takes complex steps; any other
    /// positive value takes differences; a negative one does so for second derivatives only.
    objective_differences: f64 = 0.0, in (-INF, INF), for Nonlinear;
    /// The same for the nonlinear constraints.
    constraint_differences: f64 = 0.0, in (-INF, INF), for Nonlinear;
    /// Unless this is 0, the entries of a given gradient or Jacobian that are NaN are differenced.
    check_nan: f64 = 0.0, in (-INF, INF), for Nonlinear;
    /// Whether differences are central from the start. Otherwise they are forward until the
    /// solution is near.
    central_differences as "CentralDifferences": bool = false, for Nonlinear;
    /// The shortest step of a difference.
    least_difference_step as "DiffMinChange": f64 = 0.0, in (0.0, 1e100), for Nonlinear;
    /// The longest step of a difference.
    greatest_difference_step as "DiffMaxChange": f64 = INF, in (1e-100, INF), for Nonlinear;
    /// A step below this fraction of each variable's size is no progress, and no nearer point is
    /// polled.
    step_tolerance as "StepTolerance": f64 = 1e-7, in (0.0, INF), for Nonlinear;
    /// A gain below this fraction of the objective's variation is no progress.
    function_tolerance as "FunctionTolerance": f64 = 1e-9, in (0.0, INF), for Nonlinear;
    /// Whether `Solution::hessian` gets the Hessian of the Lagrangian at the end: yours, or else by
    /// differences.
    returns_hessian as "ReturnHessian": bool = false, for Nonlinear;
    /// The number of the solver's variant; its help lists them.
    algorithm: usize = 0, in (0.0, 8.0), for Variant;
    /// Where second-order information comes from. It takes precedence over `algorithm`.
    curvature as "Curvature": CurvatureChoice = CurvatureChoice::Auto, for Curvature;
    /// The member of Broyden's class: 0 is BFGS, 1 is DFP.
    broyden_parameter as "BroydenParameter": f64 = 0.5, in (-INF, INF), for Curvature;
    /// Pairs that limited-memory BFGS keeps, as a Hessian or as a preconditioner.
    pairs as "Pairs": usize = 10, in (2.0, 1000.0), for Nonlinear;
    /// The curvature of a quasi-Newton matrix in new directions: 0 gives 1; 1, 4 and 6 the first,
    /// latest and least y'y/s'y; 5, 2 and 3 the first, latest and least s'y/s's. Left empty, the
    /// matrix scales itself.
    sigma_rule as "Sigma": Option<usize> = None, in (0.0, 6.0), for Unconstrained;
    /// The preconditioner of conjugate gradients and QMR.
    preconditioner as "Preconditioner": Preconditioner = Preconditioner::Auto, for Krylov;
    /// The relaxation parameter of SSOR.
    relaxation as "Relaxation": f64 = 1.4, in (0.01, 1.99), for Krylov;
    /// AINV drops entries below this.
    drop_tolerance as "DropTolerance": f64 = 0.1, in (0.0, 1.0), for Krylov;
    /// How the trust-region subproblem is solved.
    step as "Step": StepChoice = StepChoice::Auto, for TrustRegion;
    /// The first radius of the trust region. Left empty, it follows the size of the start.
    radius as "Radius": Option<f64> = None, in (1e-100, 1e100), for Radius;
    /// A step is accepted, and the radius kept, from this ratio of actual to predicted decrease
    /// on. Left empty, those thresholds are 1e-4 and 0.1.
    acceptance_ratio as "Tau1": Option<f64> = None, in (0.0, 0.99), for TrustRegion;
    /// From this ratio on, the radius grows.
    expansion_ratio as "Tau2": f64 = 0.75, in (0.01, 1.0), for TrustRegion;
    /// The factor on the radius after a poor step. Left empty, a fraction of that step is
    /// interpolated.
    shrinking_factor as "Alpha1": Option<f64> = None, in (0.01, 0.99), for TrustRegion;
    /// The factor on the radius after a good step. Left empty, the radius is at least 2.5 times
    /// that step.
    expansion_factor as "Alpha2": Option<f64> = None, in (1.01, 100.0), for TrustRegion;
    /// The largest dimension of the subspace; there it is cut to the latest steps.
    subspace_size as "SubspaceSize": usize = 100, in (6.0, INF), for Subspace;
    /// A gradient extends the subspace if more than this fraction of it lies outside.
    novelty as "Nu": f64 = 1e-3, in (0.0, 0.99), for Subspace;
    /// Whether the newest direction is dropped again if the step made little use of it.
    drop_directions as "DropDirections": bool = true, for Subspace;
    /// The step made little use of it if at most this fraction of the step lay along it.
    drop_step_fraction as "Mu1": f64 = 0.1, in (0.0, 0.5), for Subspace;
    /// It is dropped only if at most this fraction of the gradient that brought it lay along it.
    drop_gradient_fraction as "Mu2": f64 = 0.3, in (0.0, 1.0), for Subspace;
    /// How Newton systems are solved.
    linear_solver as "LinearSolver": LinearSolver = LinearSolver::Auto, for LineSearch;
    /// The polynomial by which the line search guesses its next step.
    interpolation as "Interpolation": Interpolation = Interpolation::Quadratic, for Wolfe;
    /// How the superbasic variables move. The solver ralg always uses 'ralg'.
    direction as "Direction": Direction = Direction::Auto, for Pricing;
    /// Pricing frees every variable whose dual infeasibility is this fraction of the largest.
    pricing_fraction as "Gamma": f64 = 0.3, in (0.01, 1.0), for Pricing;
    /// The minimisation on a face ends once the reduced gradient has fallen to this fraction.
    subproblem_tolerance as "Eta": f64 = 0.3, in (0.01, 1.0), for Pricing;
    /// The coefficient by which the r-algorithm dilates the space.
    dilation as "Dilation": f64 = 3.0, in (1.1, 10.0), for ReducedGradient;
    /// Whether the r-algorithm takes adaptive steps. Otherwise it interpolates, which suits only a
    /// smooth objective.
    adaptive_step as "AdaptiveStep": bool = true, for ReducedGradient;
    /// The basis from which phase 1 starts.
    first_basis as "FirstBasis": FirstBasis = FirstBasis::Crash, for Basis;
    /// How a basis is factorised anew.
    refactorisation as "Refactorisation": Refactorisation = Refactorisation::Markowitz, for Basis;
    /// Where a Krylov method gets its products with the Hessian.
    hessian_products as "HessianProducts": HessianProducts = HessianProducts::Auto, for Pennon;
    /// A Krylov method stops once its residual is this fraction of the gradient, or less where
    /// the Newton steps need that.
    krylov_tolerance as "KrylovTolerance": f64 = 0.05, in (1e-15, 0.9), for Pennon;
    /// What judges an SQP step. It takes precedence over `algorithm`.
    merit as "Merit": MeritChoice = MeritChoice::Auto, for Sqp;
    /// Iteration limit of one subproblem. Left empty, it grows with the problem.
    max_minor_iterations: Option<usize> = None, in (1.0, INF), for Nested;
    /// The sum of the constraints' violations may always grow to this.
    violation_bound as "ViolationBound": f64 = 100.0, in (0.0, INF), for Sqp;
    /// It may also grow to this multiple of its value at the start.
    violation_factor as "ViolationFactor": f64 = 1.25, in (0.0, INF), for Sqp;
    /// DIRECT divides a rectangle only if it may gain this fraction of the objective. More makes
    /// the search more global.
    global_weight: f64 = 1e-4, in (0.0, INF), for Global;
    /// A global search ends at a feasible point that reaches this objective, if it is finite.
    objective_goal: f64 = -INF, in (-INF, INF), for Global;
    /// The fraction of that goal by which the objective may miss it; an amount if the goal is 0.
    goal_tolerance: f64 = 1e-8, in (0.0, INF), for Global;
}

/// How the derivatives of a function are found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Differentiation {
    /// Those that are given are used.
    Given,
    /// The first derivatives are used if they are given, but second ones are differenced.
    FirstGiven,
    Differences,
    ComplexStep,
}

impl Differentiation {
    /// Decodes the options `objective_differences` and `constraint_differences`.
    pub fn of_number(number: f64) -> Self {
        match number {
            0.0 => Self::Given,
            5.0 => Self::ComplexStep,
            ..0.0 => Self::FirstGiven,
            _ => Self::Differences,
        }
    }
}

impl Options {
    /// Rust callers set the fields directly, past the checks of [`Declaration::set`].
    pub(crate) fn validate(&self) -> Result<()> {
        let mut scratch = self.clone();
        DECLARATIONS.iter().try_for_each(|option| {
            let name = || match option.manual_name {
                Some(name) => format!("`Options::{}` ({name})", option.name),
                None => format!("`Options::{}`", option.name),
            };
            option.set(&mut scratch, &(option.get)(self), name)
        })
    }
}
