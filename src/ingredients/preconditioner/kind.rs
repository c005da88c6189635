//! The choice of a preconditioner.

use crate::model::options::Options;
use crate::model::options::choices::Preconditioner;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PreconditionerKind {
    Identity,
    Diagonal,
    /// SSOR with this relaxation parameter ω. With ω = 1 it is symmetric Gauss-Seidel.
    Ssor(f64),
    /// L-BFGS from the products of the previous system (Morales and Nocedal, 2000).
    LimitedMemory {
        pairs: usize,
        /// Whether the pairs are spread over the whole run, or are its latest.
        uniform: bool,
    },
    /// The approximate inverse Z D⁻¹ Z' (Benzi, Cullum and Tůma, 2000).
    Ainv {
        /// Smaller entries of Z are dropped.
        drop_tolerance: f64,
        /// Whether entries are measured as if the matrix had a unit diagonal.
        scaled: bool,
    },
    /// For a matrix H + J'DJ it is diag(H) + J'DJ (Keller, Gould and Wathen, 2000). Only the method
    /// that knows J can apply it, and the diagonal stands in where that fails.
    Constraint,
}

impl PreconditionerKind {
    /// Returns the preconditioner that the options name, or else the `default`.
    pub fn requested(options: &Options, default: Preconditioner) -> Self {
        let choice = if options.preconditioner == Preconditioner::Auto {
            default
        } else {
            options.preconditioner
        };
        Self::new(choice, options)
    }

    pub fn new(choice: Preconditioner, options: &Options) -> Self {
        let Options {
            pairs,
            drop_tolerance,
            ..
        } = *options;
        match choice {
            Preconditioner::Auto | Preconditioner::Identity => Self::Identity,
            Preconditioner::Diagonal => Self::Diagonal,
            Preconditioner::Constraint => Self::Constraint,
            Preconditioner::GaussSeidel => Self::Ssor(1.0),
            Preconditioner::Ssor => Self::Ssor(options.relaxation),
            Preconditioner::LimitedMemory => Self::LimitedMemory {
                pairs,
                uniform: true,
            },
            Preconditioner::LimitedMemoryLatest => Self::LimitedMemory {
                pairs,
                uniform: false,
            },
            Preconditioner::Ainv => Self::Ainv {
                drop_tolerance,
                scaled: false,
            },
            Preconditioner::ScaledAinv => Self::Ainv {
                drop_tolerance,
                scaled: true,
            },
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Identity => "no preconditioner",
            Self::Diagonal => "the diagonal preconditioner",
            Self::Constraint => "the constraint preconditioner",
            Self::Ssor(1.0) => "the symmetric Gauss-Seidel preconditioner",
            Self::Ssor(_) => "the SSOR preconditioner",
            Self::LimitedMemory { .. } => "the L-BFGS preconditioner",
            Self::Ainv { .. } => "the AINV preconditioner",
        }
    }

    /// Whether it needs entries of the matrix outside the diagonal.
    pub fn needs_off_diagonal(self) -> bool {
        matches!(self, Self::Ssor(_) | Self::Ainv { .. })
    }

    /// Whether it needs the matrix's entries, and not only its products.
    pub fn needs_matrix(self) -> bool {
        !matches!(self, Self::Identity | Self::LimitedMemory { .. })
    }
}
