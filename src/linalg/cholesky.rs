//! Sparse LDL' without pivoting, for definite and quasi-definite matrices: analysed once,
//! factorised many times.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::perm::PermRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky, supernodal::SupernodalLdltRef,
};
use faer::{Conj, Mat, MatMut, Par, Side};

use super::memory;
use super::ordering::Ordering;
use super::sparse::{Columns, SparseMatrix};
use super::threads::Workers;
use super::vector::{axpy, positions, wide};
use crate::error::{Error, Result};

/// A pivot this small beside a unit diagonal is rounding noise.
const NOISE_PIVOT: f64 = 1e-15;
/// Put in place of a noisy pivot, it takes that unknown out of the system (Wright, 1999).
const HUGE_PIVOT: f64 = 1e64;

pub struct Cholesky {
    symbolic: SymbolicCholesky<usize>,
    values: Vec<f64>,
    scratch: MemBuffer,
    workers: Workers,
}

impl Cholesky {
    pub fn analyse(lower: &SparseMatrix, ordering: &Ordering, threads: usize) -> Result<Self> {
        Self::with_layout(lower, ordering, threads, SupernodalThreshold::AUTO)
    }

    /// By single columns, which suits [`Self::solve_from_the_right`].
    pub fn simplicial(lower: &SparseMatrix, ordering: &Ordering) -> Result<Self> {
        Self::with_layout(lower, ordering, 1, SupernodalThreshold::FORCE_SIMPLICIAL)
    }

    fn with_layout(
        lower: &SparseMatrix,
        ordering: &Ordering,
        threads: usize,
        layout: SupernodalThreshold,
    ) -> Result<Self> {
        let parameters =
            CholeskySymbolicParams { supernodal_flop_ratio_threshold: layout, ..Default::default() };
        let n = lower.width();
        // Supernodes are stored as rectangles, which doubles a dense triangle.
        memory::require(20.0 * ordering.factor_entries, || {
            format!("The Cholesky factor of order {n}, with {:.2e} entries,", ordering.factor_entries)
        })?;
        let inverse = positions(&ordering.order, n);
        let order = SymmetricOrdering::Custom(PermRef::new_checked(&ordering.order, &inverse, n));
        let symbolic = factorize_symbolic_cholesky(lower.faer_pattern(), Side::Lower, order, parameters)
            .map_err(|cause| Error::Memory(format!("The analysis of order {n} failed: {cause}.")))?;
        let workers = Workers::for_task(ordering.flops, threads);
        let scratch = symbolic
            .factorize_numeric_ldlt_scratch::<f64>(workers.parallelism(), Default::default())
            .or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        Ok(Self {
            values: vec![0.0; symbolic.len_val()],
            symbolic,
            scratch: MemBuffer::new(scratch),
            workers,
        })
    }

    /// Factorises a matrix with the analysed pattern and a diagonal of magnitude 1, whose pivots
    /// should have the given signs. False if a value was not finite.
    pub fn factor(&mut self, lower: &SparseMatrix, signs: &[i8]) -> bool {
        let regularisation = LdltRegularization {
            dynamic_regularization_signs: Some(signs),
            dynamic_regularization_delta: HUGE_PIVOT,
            dynamic_regularization_epsilon: NOISE_PIVOT,
        };
        self.factor_with(lower, regularisation)
    }

    /// Factorises without touching any pivot, and counts the negative ones. None if one is zero.
    pub fn factor_as_it_is(&mut self, lower: &SparseMatrix) -> Option<usize> {
        if !self.factor_with(lower, LdltRegularization::default()) {
            return None;
        }
        Some(match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => {
                factor.col_ptr()[..lower.width()].iter().filter(|&&start| self.values[start] < 0.0).count()
            }
            SymbolicCholeskyRaw::Supernodal(factor) => {
                let factor = SupernodalLdltRef::new(factor, &self.values);
                let blocks = (0..factor.symbolic().n_supernodes()).map(|s| factor.supernode(s).val());
                blocks.map(|block| (0..block.ncols()).filter(|&k| block[(k, k)] < 0.0).count()).sum()
            }
        })
    }

    fn factor_with(&mut self, lower: &SparseMatrix, regularisation: LdltRegularization<f64>) -> bool {
        let stack = MemStack::new(&mut self.scratch);
        self.workers.run(|par| {
            self.symbolic
                .factorize_numeric_ldlt(
                    &mut self.values,
                    lower.faer_view(),
                    Side::Lower,
                    regularisation,
                    par,
                    stack,
                    Default::default(),
                )
                .is_ok()
        })
    }

    /// M ← M A⁻¹. Each step combines whole columns, so it runs at the speed of SIMD.
    pub fn solve_from_the_right(&mut self, matrix: &mut Mat<f64>) {
        /// Rows that are solved together, so that they stay in the cache.
        const STRIP: usize = 32;
        let SymbolicCholeskyRaw::Simplicial(factor) = self.symbolic.raw() else {
            unreachable!("the factor is simplicial")
        };
        let (order, n) = (self.symbolic.perm().expect("the order was given").arrays().0, matrix.ncols());
        let (starts, rows, values) = (factor.col_ptr(), factor.row_idx(), &self.values);
        let mut strip = vec![[0.0; STRIP]; n];
        for first in (0..matrix.nrows()).step_by(STRIP) {
            let part = first..matrix.nrows().min(first + STRIP);
            strip.iter_mut().zip(order).for_each(|(own, &j)| {
                own[..part.len()].copy_from_slice(&matrix.col_as_slice(j)[part.clone()])
            });
            wide(
                #[inline(always)]
                || {
                    for j in 0..n {
                        let own = strip[j];
                        for k in starts[j] + 1..starts[j + 1] {
                            axpy(-values[k], &own, &mut strip[rows[k]]);
                        }
                    }
                    for j in (0..n).rev() {
                        let mut own = [0.0; STRIP];
                        axpy(values[starts[j]].recip(), &strip[j], &mut own);
                        for k in starts[j] + 1..starts[j + 1] {
                            axpy(-values[k], &strip[rows[k]], &mut own);
                        }
                        strip[j] = own;
                    }
                },
            );
            strip.iter().zip(order).for_each(|(own, &j)| {
                matrix.col_as_slice_mut(j)[part.clone()].copy_from_slice(&own[..part.len()])
            });
        }
    }

    pub fn solve(&mut self, rhs: &mut [f64]) {
        let rhs = MatMut::from_column_major_slice_mut(rhs, self.symbolic.nrows(), 1);
        LdltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(
            Conj::No,
            rhs,
            Par::Seq,
            MemStack::new(&mut self.scratch),
        );
    }
}
