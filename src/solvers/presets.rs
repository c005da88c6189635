//! The solver names, each a preset over the methods.

use super::attempt::Method;
use super::interior::{Algebra, Factorisation, Preconditioner};
use super::pennon::recipe::Preset as Steps;
use super::sqp::recipe::Preset;
use super::trust_region::recipe::Leaning;
use crate::error::{Error, Result};
use crate::model::choices::Direction;
use crate::model::options::Scope;
use crate::model::setting::nearest;
use crate::termination::solution::{Solution, Status};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    /// By the problem's class, size and convexity.
    Auto,
    Program(Method),
    Nonlinear(NonlinearMethod),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NonlinearMethod {
    TrustRegion(Leaning),
    Descent,
    Sqp(Preset),
    Barrier,
    Pennon(Steps),
    /// With the direction that the name demands.
    ReducedGradient(Option<Direction>),
}

/// Classes of problems, each within the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd)]
pub enum Class {
    Linear,
    Quadratic,
    Nonlinear,
    Semidefinite,
}

/// Whose name a solver bears, which sets the numbers in `Result.Inform`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Origin {
    Own,
    /// Another product, whose numbers are those of `ExitFlag`.
    Other,
    Minos,
    Snopt,
    /// TOMLAB's own solvers for bounds.
    Base,
    Dundee,
    NlpSolve,
    ConSolve,
    Penopt,
}

/// A named solver. Get one with `"ipm_pc_chol".parse()`; the default is `auto`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Solver {
    name: &'static str,
    strategy: Strategy,
    /// The widest class that it takes.
    class: Class,
    origin: Origin,
    purpose: &'static str,
}

const fn interior(algebra: Algebra) -> Strategy {
    Strategy::Program(Method::Interior(algebra))
}

const fn trust_region(leaning: Leaning) -> Strategy {
    Strategy::Nonlinear(NonlinearMethod::TrustRegion(leaning))
}

const fn sqp(preset: Preset) -> Strategy {
    Strategy::Nonlinear(NonlinearMethod::Sqp(preset))
}

const fn reduced_gradient(direction: Option<Direction>) -> Strategy {
    Strategy::Nonlinear(NonlinearMethod::ReducedGradient(direction))
}

const fn pennon(steps: Steps) -> Strategy {
    Strategy::Nonlinear(NonlinearMethod::Pennon(steps))
}

const SOLVERS: &[Solver] = {
    use Class::{Linear, Nonlinear, Quadratic, Semidefinite};
    use Origin::{Base, ConSolve, Dundee, Minos, NlpSolve, Other, Own, Penopt, Snopt};
    const fn solver(
        name: &'static str,
        strategy: Strategy,
        class: Class,
        origin: Origin,
        purpose: &'static str,
    ) -> Solver {
        Solver { name, strategy, class, origin, purpose }
    }
    const ACTIVE_SET: Strategy = Strategy::Program(Method::ActiveSet);
    const BARRIER: Strategy = Strategy::Nonlinear(NonlinearMethod::Barrier);
    const CHOLESKY: Strategy = interior(Algebra::Direct(Factorisation::Cholesky));
    const LU: Strategy = interior(Algebra::Direct(Factorisation::Lu));
    const MWB: Strategy = interior(Algebra::Iterative(Preconditioner::MaximumWeightBasis));
    const ORTHOGONAL: Strategy = interior(Algebra::Iterative(Preconditioner::OrthogonalRows));
    &[
        solver(
            "auto",
            Strategy::Auto,
            Semidefinite,
            Own,
            "any problem: picks a method, and a second if that fails",
        ),
        solver("ipm_pc_chol", CHOLESKY, Quadratic, Own, "LP, convex QP: interior point, sparse Cholesky"),
        solver("ipm_pc_lu", LU, Quadratic, Own, "LP, convex QP: interior point, sparse LU"),
        solver("ipm_pc_cg_mwb", MWB, Linear, Own, "LP: interior point, CG under a weighted basis"),
        solver("ipm_pc_cg_ort", ORTHOGONAL, Linear, Own, "LP: interior point, CG on orthogonal rows"),
        solver("lpSimplex", ACTIVE_SET, Linear, Other, "LP: simplex method"),
        solver("lpSolve", ACTIVE_SET, Linear, Other, "LP: simplex method"),
        solver("qpSolve", Strategy::Auto, Quadratic, Other, "LP, QP: interior point or active set"),
        solver("qpopt", ACTIVE_SET, Quadratic, Other, "LP, QP: active set"),
        solver("sqopt", ACTIVE_SET, Quadratic, Snopt, "LP, QP: active set"),
        solver("qp-minos", ACTIVE_SET, Quadratic, Minos, "LP, QP: active set"),
        solver("bqpd", ACTIVE_SET, Quadratic, Other, "LP, QP: active set"),
        solver(
            "sTrustr",
            trust_region(Leaning::General),
            Nonlinear,
            Base,
            "NLP, mainly bounds: trust region",
        ),
        solver(
            "tr_subspace",
            trust_region(Leaning::Subspace),
            Nonlinear,
            Own,
            "bounds: trust region in the span of gradients",
        ),
        solver(
            "clsSolve",
            trust_region(Leaning::LeastSquares),
            Nonlinear,
            Base,
            "least squares: Levenberg-Marquardt",
        ),
        solver(
            "ucSolve",
            Strategy::Nonlinear(NonlinearMethod::Descent),
            Nonlinear,
            Base,
            "NLP, mainly bounds: line search",
        ),
        solver("filterSQP", sqp(Preset::Filter), Nonlinear, Dundee, "NLP: trust-region SQP with a filter"),
        solver("filsqp", sqp(Preset::Filter), Nonlinear, Dundee, "NLP: the same as filterSQP"),
        solver("nlpSolve", sqp(Preset::Filter), Nonlinear, NlpSolve, "NLP: the same as filterSQP"),
        solver("conSolve", sqp(Preset::LineSearch), Nonlinear, ConSolve, "NLP: line-search SQP"),
        solver("snopt", sqp(Preset::FirstOrder), Nonlinear, Snopt, "NLP: quasi-Newton SQP, elastic mode"),
        solver("npsol", sqp(Preset::FirstOrder), Nonlinear, Minos, "NLP: the same as snopt"),
        solver("fsqp", sqp(Preset::Feasible), Nonlinear, Other, "NLP: SQP with feasible iterates"),
        solver("barrier", BARRIER, Nonlinear, Own, "NLP, large and sparse: interior point with a filter"),
        solver("ipopt", BARRIER, Nonlinear, Other, "NLP: the same as barrier"),
        solver("knitro", BARRIER, Nonlinear, Other, "NLP: the same as barrier"),
        solver("minos", reduced_gradient(None), Nonlinear, Minos, "linear rows: reduced gradient"),
        solver(
            "ralg",
            reduced_gradient(Some(Direction::Shor)),
            Nonlinear,
            Own,
            "nonsmooth, linear rows: r-algorithm",
        ),
        solver(
            "pennon",
            pennon(Steps::Direct),
            Semidefinite,
            Penopt,
            "NLP, SDP: augmented Lagrangian, Cholesky",
        ),
        solver(
            "pennon_cg",
            pennon(Steps::Iterative),
            Semidefinite,
            Penopt,
            "NLP, SDP: the same with Krylov steps",
        ),
        solver("pensdp", pennon(Steps::ByCost), Semidefinite, Penopt, "SDP: the same with the cheaper steps"),
        solver("penbmi", pennon(Steps::ByCost), Semidefinite, Penopt, "BMI: the same as pensdp"),
    ]
};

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

    /// The name, and whose work it is where the name is another product's.
    pub(crate) fn label(self) -> String {
        if self.origin == Origin::Own {
            self.name.into()
        } else {
            format!("{} (Ferropt's own implementation)", self.name)
        }
    }

    pub(super) fn strategy_for(self, class: Class) -> Result<Strategy> {
        if class <= self.class {
            return Ok(match (self.strategy, class == Class::Nonlinear) {
                // With known curvature, the reduced-gradient method is the simplex or the active-set method.
                (Strategy::Nonlinear(NonlinearMethod::ReducedGradient(_)), false) => {
                    Strategy::Program(Method::ActiveSet)
                }
                (strategy, _) => strategy,
            });
        }
        let (taken, advice) = (self.class.plural(), class.plural());
        Err(Error::Solver(format!(
            "{} solves {taken} only. For {advice}, use tomRun('auto', Prob).",
            self.name
        )))
    }
}

#[cfg_attr(not(feature = "mex"), allow(dead_code))]
impl Solver {
    pub(crate) fn reads(self, scope: Scope) -> bool {
        use NonlinearMethod::{Descent, Pennon, ReducedGradient, Sqp, TrustRegion};
        match (scope, self.strategy) {
            (Scope::All, _) | (Scope::Program | Scope::Interior | Scope::Basis, Strategy::Auto) => true,
            (
                Scope::Nonlinear
                | Scope::Unconstrained
                | Scope::TrustRegion
                | Scope::Radius
                | Scope::Sqp
                | Scope::Pennon
                | Scope::Krylov
                | Scope::Nested,
                Strategy::Auto,
            ) => self.class >= Class::Nonlinear,
            (Scope::Program, Strategy::Program(_))
            | (Scope::Basis, Strategy::Program(Method::ActiveSet))
            | (Scope::Interior, Strategy::Program(Method::Interior(_))) => true,
            (scope, Strategy::Nonlinear(method)) => matches!(
                (scope, method),
                (Scope::Nonlinear, _)
                    | (Scope::Unconstrained | Scope::Krylov, TrustRegion(_) | Descent)
                    | (Scope::Pennon | Scope::Krylov | Scope::Nested | Scope::LineSearch, Pennon(_))
                    | (Scope::TrustRegion, TrustRegion(_))
                    | (Scope::Radius, TrustRegion(_) | Sqp(Preset::Filter))
                    | (Scope::Sqp | Scope::Nested, Sqp(_))
                    | (Scope::Subspace, TrustRegion(Leaning::Subspace))
                    | (Scope::LineSearch | Scope::Wolfe, Descent)
                    | (Scope::Basis, ReducedGradient(_))
                    | (Scope::ReducedGradient | Scope::Wolfe, ReducedGradient(None))
            ),
            _ => false,
        }
    }

    pub(crate) fn is_pennon(self) -> bool {
        self.origin == Origin::Penopt
    }

    /// The vector of numbered options that the product of this name has.
    pub(crate) fn parameter_vector(self) -> Option<&'static str> {
        match self.origin {
            Origin::Minos | Origin::Snopt => Some("SOL.optPar"),
            Origin::Dundee => Some("DUNDEE.optPar"),
            _ => None,
        }
    }

    /// The status as the product of this name numbers it. None where that is `ExitFlag`.
    pub(crate) fn inform(self, solution: &Solution) -> Option<u8> {
        let [optimal, iterations, time, unbounded, inaccurate, infeasible, locally_infeasible] =
            match self.origin {
                Origin::Own | Origin::Other => return None,
                Origin::Base => [2, 101, 101, 102, 8, 104, 104],
                Origin::Minos => [0, 3, 3, 2, 9, 1, 1],
                Origin::Snopt if self.class == Class::Nonlinear => [1, 32, 34, 21, 41, 11, 13],
                Origin::Snopt => [1, 31, 34, 21, 41, 11, 11],
                Origin::Penopt => [0, 4, 4, 7, 3, 2, 2],
                Origin::Dundee => [0, 6, 6, 1, 5, 2, 3],
                Origin::NlpSolve => [10, 101, 101, 3, 2, 104, 104],
                Origin::ConSolve => [4, 101, 101, 102, 8, 104, 104],
            };
        Some(match solution.status {
            Status::Optimal => optimal,
            Status::IterationLimit | Status::EvaluationLimit | Status::Stopped => iterations,
            Status::TimeLimit => time,
            Status::Unbounded => unbounded,
            Status::Inaccurate => inaccurate,
            Status::Infeasible if solution.certificate.is_none() => locally_infeasible,
            Status::Infeasible => infeasible,
        })
    }
}

impl Class {
    fn plural(self) -> &'static str {
        match self {
            Self::Linear => "linear programs",
            Self::Quadratic => "quadratic programs",
            Self::Nonlinear => "nonlinear problems",
            Self::Semidefinite => "problems with matrix inequalities",
        }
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
