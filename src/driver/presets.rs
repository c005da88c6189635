//! The solver names, each a preset over the methods.

use super::capabilities::{Capabilities, LP, NLP, QP, SDP};
use super::strategy::{NonlinearPreset, ProgramMethod, SqpPreset, Strategy, TrustRegionPreset};
use crate::error::{Error, Result};
use crate::methods::interior::{Factorisation, KrylovPreconditioner, NewtonAlgebra};
use crate::methods::pennon::settings::PennonPreset;
use crate::model::options::Scope;
use crate::model::options::choices::Direction;
use crate::model::options::setting::nearest;

/// An unknown name counts as misspelt if it has at most one mistake in so many letters. With more,
/// the nearest name is seldom the one that was meant.
const LETTERS_PER_MISTAKE: usize = 4;

/// A named solver. Get one with `"ipm_pc_chol".parse()`; the default is `auto`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Solver {
    name: &'static str,
    strategy: Strategy,
    capabilities: Capabilities,
    /// Whether the name is that of another product.
    has_foreign_name: bool,
    /// Whether its users expect the solution of a linear program to be a vertex.
    wants_vertex: bool,
    purpose: &'static str,
}

const fn interior(algebra: NewtonAlgebra) -> Strategy {
    Strategy::Program(ProgramMethod::Interior(algebra))
}

const fn trust_region(preset: TrustRegionPreset) -> Strategy {
    Strategy::Nonlinear(NonlinearPreset::TrustRegion(preset))
}

const fn sqp(preset: SqpPreset) -> Strategy {
    Strategy::Nonlinear(NonlinearPreset::Sqp(preset))
}

const fn reduced_gradient(direction: Option<Direction>) -> Strategy {
    Strategy::Nonlinear(NonlinearPreset::ReducedGradient(direction))
}

const fn pennon(preset: PennonPreset) -> Strategy {
    Strategy::Nonlinear(NonlinearPreset::Pennon(preset))
}

#[rustfmt::skip]
const SOLVERS: &[Solver] = {
    use Strategy::{Auto, Global};
    const fn own(name: &'static str, strategy: Strategy, capabilities: Capabilities, purpose: &'static str) -> Solver {
        Solver { name, strategy, capabilities, purpose, has_foreign_name: false, wants_vertex: false }
    }
    const fn foreign(name: &'static str, strategy: Strategy, capabilities: Capabilities, purpose: &'static str) -> Solver {
        Solver { has_foreign_name: true, ..own(name, strategy, capabilities, purpose) }
    }
    const ACTIVE_SET: Strategy = Strategy::Program(ProgramMethod::ActiveSet);
    const BARRIER: Strategy = Strategy::Nonlinear(NonlinearPreset::Barrier);
    const CHOLESKY: Strategy = interior(NewtonAlgebra::Direct(Factorisation::Cholesky));
    const LU: Strategy = interior(NewtonAlgebra::Direct(Factorisation::Lu));
    const MWB: Strategy = interior(NewtonAlgebra::Iterative(KrylovPreconditioner::MaximumWeightBasis));
    const ORTHOGONAL: Strategy = interior(NewtonAlgebra::Iterative(KrylovPreconditioner::OrthogonalRows));
    const FIT: Strategy = trust_region(TrustRegionPreset::LeastSquares);
    const DESCENT: Strategy = Strategy::Nonlinear(NonlinearPreset::Descent);
    const VERTEX: &str = "LP, QP: the same as auto, with a vertex for an LP";
    const DIRECT: &str = "global, within finite bounds: DIRECT, then a local solve";
    &[
        own("auto", Auto, SDP, "any problem: picks a method, and a second if that fails"),
        own("ipm_pc_chol", CHOLESKY, QP, "LP, convex QP: interior point, sparse Cholesky"),
        own("ipm_pc_lu", LU, QP, "LP, convex QP: interior point, sparse LU"),
        own("ipm_pc_cg_mwb", MWB, LP, "LP: interior point, CG under a weighted basis"),
        own("ipm_pc_cg_ort", ORTHOGONAL, LP, "LP: interior point, CG on orthogonal rows"),
        foreign("lpSimplex", ACTIVE_SET, LP, "LP: simplex method"),
        foreign("lpSolve", ACTIVE_SET, LP, "LP: simplex method"),
        foreign("lpopt", ACTIVE_SET, LP, "LP: simplex method"),
        foreign("lp-minos", ACTIVE_SET, LP, "LP: simplex method"),
        foreign("milpSolve", Auto, LP, "LP: the same as auto, with a vertex").with_vertex(),
        foreign("cplex", Auto, QP, VERTEX).with_vertex(),
        foreign("gurobi", Auto, QP, VERTEX).with_vertex(),
        foreign("xpress-mp", Auto, QP, VERTEX).with_vertex(),
        foreign("xa", Auto, QP, VERTEX).with_vertex(),
        foreign("qpSolve", Auto, QP, "LP, QP: interior point or active set"),
        foreign("qpopt", ACTIVE_SET, QP, "LP, QP: active set"),
        foreign("sqopt", ACTIVE_SET, QP, "LP, QP: active set"),
        foreign("qp-minos", ACTIVE_SET, QP, "LP, QP: active set"),
        foreign("bqpd", ACTIVE_SET, QP, "LP, QP: active set"),
        foreign("qld", ACTIVE_SET, QP, "LP, QP: active set"),
        foreign("lssol", Auto, QP, "linear least squares, LP, QP: the same as qpSolve"),
        foreign("lsei", Auto, QP, "linear least squares: the same as qpSolve"),
        foreign("Tlsqr", Auto, QP, "linear least squares: the same as qpSolve"),
        foreign("sTrustr", trust_region(TrustRegionPreset::General), NLP, "NLP, mainly bounds: trust region"),
        own("tr_subspace", trust_region(TrustRegionPreset::Subspace), NLP, "bounds: trust region in the span of gradients"),
        foreign("clsSolve", FIT, NLP, "least squares: Levenberg-Marquardt"),
        foreign("nlssol", FIT, NLP, "least squares: the same as clsSolve"),
        foreign("slsSolve", FIT, NLP, "least squares: the same as clsSolve"),
        foreign("ucSolve", DESCENT, NLP, "NLP, mainly bounds: line search"),
        foreign("filterSQP", sqp(SqpPreset::Filter), NLP, "NLP: trust-region SQP with a filter"),
        foreign("filsqp", sqp(SqpPreset::Filter), NLP, "NLP: the same as filterSQP"),
        foreign("nlpSolve", sqp(SqpPreset::Filter), NLP, "NLP: the same as filterSQP"),
        foreign("conSolve", sqp(SqpPreset::LineSearch), NLP, "NLP: line-search SQP"),
        foreign("snopt", sqp(SqpPreset::FirstOrder), NLP, "NLP: quasi-Newton SQP, elastic mode"),
        foreign("npsol", sqp(SqpPreset::FirstOrder), NLP, "NLP: the same as snopt"),
        foreign("fsqp", sqp(SqpPreset::Feasible), NLP, "NLP: SQP with feasible iterates"),
        own("barrier", BARRIER, NLP, "NLP, large and sparse: interior point with a filter"),
        foreign("ipopt", BARRIER, NLP, "NLP: the same as barrier"),
        foreign("knitro", BARRIER, NLP, "NLP: the same as barrier"),
        foreign("pdco", BARRIER, NLP, "NLP: the same as barrier"),
        foreign("conopt", Auto, NLP, "NLP: the same as auto"),
        foreign("minos", reduced_gradient(None), NLP, "linear rows: reduced gradient"),
        own("ralg", reduced_gradient(Some(Direction::Shor)), NLP, "nonsmooth, linear rows: r-algorithm"),
        foreign("pennon", pennon(PennonPreset::Direct), SDP, "NLP, SDP: augmented Lagrangian, Cholesky"),
        foreign("pennon_cg", pennon(PennonPreset::Iterative), SDP, "NLP, SDP: the same with Krylov steps"),
        foreign("pensdp", pennon(PennonPreset::ByCost), SDP, "SDP: the same with the cheaper steps"),
        foreign("penbmi", pennon(PennonPreset::ByCost), SDP, "BMI: the same as pensdp"),
        foreign("glbDirect", Global, NLP, DIRECT),
        foreign("glbFast", Global, NLP, DIRECT),
        foreign("glbSolve", Global, NLP, DIRECT),
        foreign("glcDirect", Global, NLP, DIRECT),
        foreign("glcFast", Global, NLP, DIRECT),
        foreign("glcSolve", Global, NLP, DIRECT),
        foreign("glcCluster", Global, NLP, DIRECT),
        foreign("lgo", Global, NLP, DIRECT),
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

    const fn with_vertex(self) -> Self {
        Self {
            wants_vertex: true,
            ..self
        }
    }

    pub(crate) fn wants_vertex(self) -> bool {
        self.wants_vertex
    }

    /// The name, with a note on whose work it is where the name is another product's.
    pub(crate) fn label(self) -> String {
        if self.has_foreign_name {
            format!("{} (Ferropt's own implementation)", self.name)
        } else {
            self.name.into()
        }
    }

    /// Returns the strategy for a problem with these needs, or an error if the solver cannot meet
    /// them.
    pub(super) fn strategy_for(self, needs: Capabilities) -> Result<Strategy> {
        if !self.capabilities.contains(needs) {
            let taken = self.capabilities.problems();
            let given = needs.problems();
            return Err(Error::Solver(format!(
                "{} solves {taken} only. For {given}, use `Solver::default()`.",
                self.name
            )));
        }
        Ok(match self.strategy {
            // With known curvature, the reduced-gradient method is the simplex or the active-set
            // method.
            Strategy::Nonlinear(NonlinearPreset::ReducedGradient(_)) if needs.is_program() => {
                Strategy::Program(ProgramMethod::ActiveSet)
            }
            strategy => strategy,
        })
    }
}

#[cfg_attr(not(feature = "mex"), allow(dead_code))]
impl Solver {
    /// Whether the solver may read the options of this scope, on some problem.
    pub(crate) fn reads(self, scope: Scope) -> bool {
        use NonlinearPreset::{Barrier, Descent, Pennon, ReducedGradient, Sqp, TrustRegion};
        use Scope::*;
        match self.strategy {
            _ if scope == All => true,
            Strategy::Auto if self.capabilities.is_program() => {
                matches!(scope, Program | Interior | Direct | Basis)
            }
            Strategy::Auto => !matches!(
                scope,
                Global
                    | WeightedBasis
                    | OrthogonalRows
                    | Subspace
                    | Wolfe
                    | Scope::ReducedGradient
                    | Pricing
            ),
            Strategy::Global => matches!(scope, Global | Nonlinear),
            Strategy::Program(ProgramMethod::ActiveSet) => matches!(scope, Program | Basis),
            Strategy::Program(ProgramMethod::Interior(algebra)) => {
                matches!(
                    (scope, algebra),
                    (Program | Interior, _)
                        | (Direct, NewtonAlgebra::Direct(_))
                        | (
                            WeightedBasis,
                            NewtonAlgebra::Iterative(KrylovPreconditioner::MaximumWeightBasis)
                        )
                        | (
                            OrthogonalRows | Direct,
                            NewtonAlgebra::Iterative(KrylovPreconditioner::OrthogonalRows)
                        )
                )
            }
            Strategy::Nonlinear(preset) => matches!(
                (scope, preset),
                (Nonlinear, _)
                    | (Curvature, TrustRegion(_) | Descent | Sqp(_) | Barrier)
                    | (Variant, TrustRegion(TrustRegionPreset::General) | Descent)
                    | (Variant, Sqp(SqpPreset::Filter | SqpPreset::LineSearch))
                    | (Unconstrained | Krylov, TrustRegion(_) | Descent)
                    | (Scope::Pennon | Krylov | Nested | LineSearch, Pennon(_))
                    | (Scope::TrustRegion, TrustRegion(_))
                    | (Radius, TrustRegion(_) | Sqp(SqpPreset::Filter))
                    | (Nested, Sqp(_))
                    | (
                        Scope::Sqp,
                        Sqp(SqpPreset::Filter | SqpPreset::LineSearch | SqpPreset::FirstOrder)
                    )
                    | (Subspace, TrustRegion(TrustRegionPreset::Subspace))
                    | (LineSearch | Wolfe, Descent)
                    | (Basis | Scope::ReducedGradient | Wolfe, ReducedGradient(_))
                    | (Pricing, ReducedGradient(None))
            ),
        }
    }

    pub(crate) fn capabilities(self) -> Capabilities {
        self.capabilities
    }

    pub(crate) fn is_global(self) -> bool {
        self.strategy == Strategy::Global
    }

    /// Returns the solver that runs the method of the `other` under this name and its conventions.
    pub(crate) fn with_method_of(self, other: Self) -> Self {
        Self {
            strategy: other.strategy,
            ..self
        }
    }

    /// The error for a name that no solver has. With the problem's needs, it names only solvers
    /// that take it.
    pub(crate) fn unknown(name: &str, needs: Option<Capabilities>) -> Error {
        let fitting = SOLVERS
            .iter()
            .filter(|solver| needs.is_none_or(|needs| solver.capabilities.contains(needs)));
        let closest = nearest(name, fitting.map(|solver| solver.name));
        let is_misspelt = strsim::osa_distance(&name.to_lowercase(), &closest.to_lowercase())
            <= name.len() / LETTERS_PER_MISTAKE;
        let hint = if is_misspelt {
            format!(" The nearest name is '{closest}'.")
        } else {
            String::new()
        };
        let advice = needs.map_or(String::new(), |needs| {
            format!(" For {}, try {}.", needs.problems(), needs.advice())
        });
        Error::Solver(format!(
            "There is no solver '{name}'.{hint}{advice} `Solver::all()` lists all."
        ))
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
        let named = SOLVERS
            .iter()
            .copied()
            .find(|solver| solver.name.eq_ignore_ascii_case(name));
        named
            .or_else(|| name.is_empty().then(Self::default))
            .ok_or_else(|| Self::unknown(name, None))
    }
}
