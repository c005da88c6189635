//! The ways to solve the Newton systems (section 4.3 of the paper).

use crate::model::options::Options;

/// How the Newton systems are solved.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NewtonAlgebra {
    Direct(Factorisation),
    /// Conjugate gradients on the normal equations serve linear programs only.
    Iterative(KrylovPreconditioner),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Factorisation {
    Cholesky,
    Lu,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum KrylovPreconditioner {
    /// The diagonal serves until it fails, and then the maximum weight basis (section 4.3.7).
    MaximumWeightBasis,
    /// The preconditioner is R'R = A·A' at first. The iterates are those for the orthonormal rows
    /// R⁻ᵀA (section 4.3.4), but that dense matrix is never formed. Unlike the paper, the method
    /// orthogonalises again in the present weights whenever conjugate gradients become slow.
    OrthogonalRows,
}

impl NewtonAlgebra {
    pub fn describe(self, options: &Options) -> &'static str {
        use KrylovPreconditioner::{MaximumWeightBasis, OrthogonalRows};
        match self {
            Self::Direct(Factorisation::Cholesky) => "sparse Cholesky",
            Self::Direct(Factorisation::Lu) => "sparse LU",
            Self::Iterative(MaximumWeightBasis) if options.pure_basis => {
                "conjugate gradients under a maximum weight basis that is chosen anew in each iteration"
            }
            Self::Iterative(MaximumWeightBasis) => {
                "conjugate gradients under a maximum weight basis"
            }
            Self::Iterative(OrthogonalRows) if options.reorthogonalise => {
                "conjugate gradients with orthogonalised rows, renewed in the present weights when slow"
            }
            Self::Iterative(OrthogonalRows) => "conjugate gradients with orthogonalised rows",
        }
    }
}
