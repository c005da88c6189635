//! The preconditioners of the normal equations A·W·A' (sections 4.3.4 to 4.3.7 of the paper).

use super::algebra::{Factorisation, KrylovPreconditioner};
use super::direct::DirectSolver;
use super::form::EqualityForm;
use super::parameters::{
    BASIS_LIMIT, DIAGONAL_LIMIT, ORTHOGONAL_LIMIT, REORTHOGONALISATION_LIMIT, START_REGULARISATION,
};
use super::weighted_basis::{maximum_weight_basis, raise_volume};
use crate::error::Result;
use crate::linalg::basis::Basis;
use crate::linalg::sparse::{Columns, SparseMatrix};
use crate::model::options::Options;
use crate::termination::progress::Progress;

pub enum NormalPreconditioner<'a> {
    /// It holds the reciprocals of the diagonal of A·W·A'.
    Diagonal(Vec<f64>),
    /// It stands for B·W·B', with the weights of the basic columns.
    Basis {
        basis: Box<Basis>,
        /// Whether Algorithm 4.1 chooses it anew for all weights, with no exchanges for volume.
        is_pure: bool,
    },
    /// It holds the factors R'R = A·V·A', by which the rows of R⁻ᵀA·V^½ are orthonormal.
    Orthogonal {
        factors: Box<DirectSolver<'a>>,
        weights: OrthogonalWeights,
    },
}

/// The weights V in which the rows are orthogonal.
#[derive(Clone, Copy, PartialEq)]
pub enum OrthogonalWeights {
    /// V = I throughout, as in the paper.
    Frozen,
    Earlier,
    Present,
}

impl<'a> NormalPreconditioner<'a> {
    pub fn new(
        form: &'a EqualityForm<'a>,
        kind: KrylovPreconditioner,
        options: &Options,
        progress: &mut Progress,
    ) -> Result<Self> {
        Ok(match kind {
            KrylovPreconditioner::MaximumWeightBasis if options.pure_basis => Self::Basis {
                basis: Box::new(Basis::new(&form.matrix, &[])?),
                is_pure: true,
            },
            KrylovPreconditioner::MaximumWeightBasis => Self::Diagonal(Vec::new()),
            KrylovPreconditioner::OrthogonalRows => {
                let mut factors =
                    DirectSolver::new(form, Factorisation::Cholesky, options, true, progress)?;
                // Should this fail, conjugate gradients fail too, and that is dealt with.
                factors.factor(&vec![1.0; form.width()], &[], START_REGULARISATION);
                Self::Orthogonal {
                    factors: Box::new(factors),
                    weights: if options.reorthogonalise {
                        OrthogonalWeights::Earlier
                    } else {
                        OrthogonalWeights::Frozen
                    },
                }
            }
        })
    }

    /// Follows a change of the weights W, as far as that is done in every iteration.
    pub fn update(&mut self, a: &SparseMatrix, new_weights: &[f64]) -> Result<()> {
        match self {
            Self::Diagonal(inverse) => {
                *inverse = vec![f64::MIN_POSITIVE; a.height()];
                a.triplets()
                    .for_each(|(i, j, a)| inverse[i] += new_weights[j] * a * a);
                inverse.iter_mut().for_each(|entry| *entry = entry.recip());
            }
            Self::Basis {
                basis,
                is_pure: true,
            } => **basis = maximum_weight_basis(a, new_weights)?,
            Self::Basis { basis, .. } => raise_volume(basis, new_weights)?,
            Self::Orthogonal { weights, .. } => {
                if *weights == OrthogonalWeights::Present {
                    *weights = OrthogonalWeights::Earlier;
                }
            }
        }
        Ok(())
    }

    /// Replaces a preconditioner under which conjugate gradients were too slow. The diagonal gives
    /// way to a basis, and rows are orthogonalised again in the present `weights`. It returns false
    /// if there is nothing better.
    pub fn improve(&mut self, a: &SparseMatrix, weights: &[f64]) -> Result<bool> {
        match self {
            Self::Diagonal(_) => {
                let mut basis = Box::new(maximum_weight_basis(a, weights)?);
                raise_volume(&mut basis, weights)?;
                *self = Self::Basis {
                    basis,
                    is_pure: false,
                };
                Ok(true)
            }
            Self::Orthogonal {
                factors,
                weights: used @ OrthogonalWeights::Earlier,
            } => {
                *used = OrthogonalWeights::Present;
                let diagonal: Vec<f64> = weights.iter().map(|weight| weight.recip()).collect();
                Ok(factors.factor(&diagonal, &[], 1.0))
            }
            Self::Basis { .. } | Self::Orthogonal { .. } => Ok(false),
        }
    }

    /// The most iterations that one solve of order `m` gets under it.
    pub fn iteration_limit(&self, m: usize) -> usize {
        match self {
            Self::Diagonal(_) => DIAGONAL_LIMIT.for_rows(m),
            Self::Basis { .. } => BASIS_LIMIT.for_rows(m),
            Self::Orthogonal {
                weights: OrthogonalWeights::Earlier,
                ..
            } => REORTHOGONALISATION_LIMIT,
            Self::Orthogonal { .. } => ORTHOGONAL_LIMIT.for_rows(m),
        }
    }

    /// Sets z to the preconditioner's inverse times r.
    pub fn solve(&mut self, weights: &[f64], r: &[f64], z: &mut [f64]) {
        match self {
            Self::Diagonal(inverse) => (0..r.len()).for_each(|i| z[i] = r[i] * inverse[i]),
            // z = B⁻ᵀ W⁻¹ B⁻¹ r
            Self::Basis { basis, .. } => {
                let mut work = r.to_vec();
                basis.ftran(&mut work);
                // A logical stands for a dependent row, whose multiplier stays zero.
                for (entry, &j) in work.iter_mut().zip(&basis.columns) {
                    *entry = weights.get(j).map_or(0.0, |weight| *entry / weight);
                }
                basis.btran(&mut work);
                z.copy_from_slice(&work);
            }
            Self::Orthogonal { factors, .. } => {
                z.copy_from_slice(r);
                factors.solve(&mut vec![0.0; weights.len()], z);
            }
        }
    }
}
