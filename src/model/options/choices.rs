//! The options whose values are names.

use super::setting::choice;
use crate::linalg::basis::pivot_order::{self, PivotOrder};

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

choice! {
    /// Where second-order information comes from.
    CurvatureChoice {
        /// By what is provided, and by size.
        Auto = "auto",
        /// The Hessian, by differences if it is not provided.
        Hessian = "hessian",
        /// Its products with vectors, by differences of gradients.
        Products = "products",
        /// The BFGS update.
        Bfgs = "bfgs",
        /// The symmetric rank-one update.
        Sr1 = "sr1",
        /// The DFP update.
        Dfp = "dfp",
        /// Powell's symmetric Broyden update.
        Psb = "psb",
        /// The member of Broyden's class that the Broyden parameter gives.
        Broyden = "broyden",
        /// Limited-memory BFGS.
        LimitedMemory = "lbfgs",
        /// BFGS in the null space of the equations.
        Reduced = "reduced",
    }
}

choice! {
    /// What judges an SQP step.
    MeritChoice {
        /// The solver's own.
        Auto = "auto",
        /// Fletcher and Leyffer's filter.
        Filter = "filter",
        /// Schittkowski's augmented Lagrangian.
        AugmentedLagrangian = "lagrangian",
        /// The objective plus one multiple of all violations.
        L1 = "l1",
        /// The same with a multiple for each constraint.
        HanPowell = "han-powell",
        /// Fletcher's augmented Lagrangian, with least-squares multipliers.
        Fletcher = "fletcher",
    }
}

choice! {
    /// How the trust-region subproblem is solved.
    StepChoice {
        /// By the curvature, and by the cost of a factorisation.
        Auto = "auto",
        /// Along the gradient.
        Cauchy = "cauchy",
        /// On the way from the Cauchy point to the Newton point.
        Dogleg = "dogleg",
        /// In the plane of those two.
        TwoDimensional = "2d",
        /// By truncated conjugate gradients, in the preconditioner's norm.
        Steihaug = "steihaug",
        /// By Moré and Sorensen's method.
        Exact = "exact",
    }
}

choice! {
    /// How a Newton system of a line-search method is solved.
    LinearSolver {
        /// By a factorisation, unless there are only products.
        Auto = "auto",
        /// By Cholesky's factorisation.
        Cholesky = "cholesky",
        /// By conjugate gradients.
        ConjugateGradients = "cg",
        /// By the symmetric quasi-minimal residual method, in the form of MINRES.
        Qmr = "qmr",
        /// By conjugate gradients, or by Cholesky where they are slow.
        Hybrid = "hybrid",
    }
}

choice! {
    /// The preconditioner of a Krylov method.
    Preconditioner {
        /// L-BFGS where the Krylov method was asked for, or there are only products; else none.
        Auto = "auto",
        /// None.
        Identity = "none",
        /// The diagonal.
        Diagonal = "diagonal",
        /// Symmetric Gauss-Seidel.
        GaussSeidel = "sgs",
        /// Symmetric successive over-relaxation.
        Ssor = "ssor",
        /// L-BFGS from an even spread of the previous system's products.
        LimitedMemory = "lbfgs",
        /// L-BFGS from the latest of them.
        LimitedMemoryLatest = "lbfgs-latest",
        /// The approximate inverse AINV.
        Ainv = "ainv",
        /// AINV of the diagonally scaled matrix.
        ScaledAinv = "ainv-scaled",
        /// For PENNON, the constraints' terms in full with the diagonal of the others.
        Constraint = "constraint",
    }
}

choice! {
    /// The polynomial by which a line search guesses its next step.
    Interpolation {
        /// It needs no gradient at a step that is rejected.
        Quadratic = "quadratic",
        /// It uses the gradient at every step.
        Cubic = "cubic",
    }
}

choice! {
    /// How the reduced-gradient method moves the superbasic variables.
    Direction {
        /// BFGS, or Polak-Ribière where they are many.
        Auto = "auto",
        /// The BFGS update of a factorised matrix.
        Bfgs = "bfgs",
        /// Conjugate gradients by Polak and Ribière's formula.
        PolakRibiere = "cg-pr",
        /// The same by Fletcher and Reeves's.
        FletcherReeves = "cg-fr",
        /// Shor's r-algorithm, for nonsmooth objectives.
        Shor = "ralg",
    }
}

choice! {
    /// The basis from which phase 1 starts.
    FirstBasis {
        /// A triangle of the problem's columns.
        Crash = "crash",
        /// A slack or an artificial variable for each row.
        Artificial = "artificial",
        /// The same triangle, with one artificial variable for all rows that it leaves violated.
        OneArtificial = "one-artificial",
    }
}

choice! {
    /// How a basis is factorised anew.
    Refactorisation {
        /// Markowitz's rule with a threshold.
        Markowitz = "markowitz",
        /// Hellerman and Rarick's preassigned pivots, with a threshold.
        P4 = "p4",
        /// The transversal of greatest product, in the order of nested dissection.
        Transversal = "transversal",
    }
}

choice! {
    /// Where a Krylov method gets its products with the Hessian.
    HessianProducts {
        /// From the matrix if the preconditioner needs it, and otherwise without.
        Auto = "auto",
        /// From the assembled matrix.
        Assembled = "assembled",
        /// Exactly, without forming the matrix.
        Implicit = "implicit",
        /// From differences of gradients.
        Differences = "differences",
    }
}

impl Refactorisation {
    pub(crate) fn pivot_order(self) -> PivotOrder {
        match self {
            Self::Markowitz => pivot_order::unassigned,
            Self::P4 => pivot_order::by_p4,
            Self::Transversal => pivot_order::by_transversal,
        }
    }
}
