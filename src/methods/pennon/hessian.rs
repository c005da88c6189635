//! The Hessian of the augmented Lagrangian, in each form that a Newton step may need:
//!
//! ```text
//! H = ∇²L + J'DJ + the barrier's diagonal + Σ T B T'.
//! ```
//!
//! L is the ordinary Lagrangian at the new multipliers. For each block, the columns of T are the
//! gradients of its factors t_k, and B is the Hessian of its term in those factors.

use faer::Mat;
use sprs::TriMat;

use super::block::MatrixBlock;
use super::lagrangian::{AugmentedLagrangian, LagrangianPoint};
use super::parameters::{DIFFERENCE_FRACTION_TO_BOUNDARY, DIFFERENCE_STEP};
use crate::error::Result;
use crate::evaluation::Run;
use crate::linalg::sparse::{ColumnBuilder, Columns, SparseMatrix, product, scale_entries, sum};
use crate::linalg::vector::{axpy, max_abs};
use crate::model::program::Bounds;
use crate::model::semidefinite::Factor;
use crate::nlp::Nlp;
use crate::system::memory;

/// An entry of a dense Hessian is held about three times: in the matrix, its factor and a block.
const BYTES_PER_DENSE_ENTRY: f64 = 25.0;
/// An entry of a sparse Hessian is held with its index in each of several partial sums.
const BYTES_PER_SPARSE_ENTRY: f64 = 100.0;

pub struct AugmentedHessian<'p> {
    pub point: &'p LagrangianPoint,
    /// ∇²L, or only its bilinear terms if the functions' part is differenced.
    lagrangian_hessian: SparseMatrix,
    /// The constraints' multipliers, if the functions' part is differenced.
    differencing_multipliers: Option<Vec<f64>>,
}

fn diagonal_matrix(entries: &[f64]) -> SparseMatrix {
    let mut matrix = SparseMatrix::eye_csc(entries.len());
    matrix.data_mut().copy_from_slice(entries);
    matrix
}

impl<'p> AugmentedHessian<'p> {
    /// Without `needs_matrix`, only the diagonal and products may be asked for.
    pub fn new(
        nlp: &mut Nlp,
        lagrangian: &AugmentedLagrangian,
        point: &'p LagrangianPoint,
        needs_matrix: bool,
    ) -> Run<Self> {
        let n = point.gradient.len();
        let mut y = point.scalars.y.clone();
        let mut bilinear = TriMat::new((n, n));
        // Each factor adds <W, A_k> ∇²t_k.
        for (block, at) in lagrangian.blocks.iter().zip(&point.blocks) {
            for (factor, &slope) in block.factors.iter().zip(&at.factor_slopes) {
                match *factor {
                    Factor::Product(i, j) => {
                        bilinear.add_triplet(i, j, slope);
                        bilinear.add_triplet(j, i, slope);
                    }
                    Factor::Row(i) => y[nlp.program.row_count() + i] -= slope,
                    Factor::One | Factor::Variable(_) => {}
                }
            }
        }
        let bilinear = bilinear.to_csc();
        if needs_matrix
            || nlp.evaluator.has_hessian()
            || nlp.evaluator.prefers_differenced_hessian()
        {
            Ok(Self {
                point,
                lagrangian_hessian: sum(&*nlp.hessian(&point.iterate, 1.0, &y)?, 1.0, &bilinear),
                differencing_multipliers: None,
            })
        } else {
            Ok(Self {
                point,
                lagrangian_hessian: bilinear,
                differencing_multipliers: Some(y),
            })
        }
    }

    /// Passes on the lower triangle of each block's term T B T'.
    fn block_entries(&self, blocks: &[MatrixBlock], mut add: impl FnMut(usize, usize, f64)) {
        for (block, at) in blocks.iter().zip(&self.point.blocks) {
            // If the factors are variables, T only renumbers B, which then need not be stored.
            let is_variable = |factor: &Factor| matches!(factor, Factor::Variable(_));
            if block.factors.iter().all(is_variable) {
                let variables = at.factor_gradients.row_indices();
                block.hessian_columns(&at.w, &at.z, |k, column| {
                    let j = variables[k];
                    variables[k..]
                        .iter()
                        .zip(column)
                        .for_each(|(&i, &value)| add(i.max(j), i.min(j), value));
                });
                continue;
            }
            let hessian = block.hessian(&at.w, &at.z);
            let mut entries: Vec<(usize, usize, f64)> = at.factor_gradients.triplets().collect();
            entries.sort_by_key(|&(j, _, _)| j);
            let mut column = vec![0.0; block.factors.len()];
            let mut remaining = &entries[..];
            for row in entries.chunk_by(|(i, ..), (j, ..)| i == j) {
                // Row j of T gives column j of B T', which the rows from j on then multiply.
                let (j, ..) = row[0];
                column.fill(0.0);
                for &(_, k, t) in row {
                    axpy(t, hessian.col_as_slice(k), &mut column);
                }
                for &(i, k, t) in remaining {
                    add(i, j, t * column[k]);
                }
                remaining = &remaining[row.len()..];
            }
        }
    }

    /// Returns H as a dense matrix, of which only the lower triangle is complete.
    pub fn dense(&self, blocks: &[MatrixBlock]) -> Result<Mat<f64>> {
        debug_assert!(self.differencing_multipliers.is_none());
        let LagrangianPoint {
            iterate, scalars, ..
        } = self.point;
        let n = self.lagrangian_hessian.width();
        memory::require(BYTES_PER_DENSE_ENTRY * (n as f64).powi(2), || {
            format!("A dense Hessian of order {n} (pennon_cg needs none)")
        })?;
        let mut matrix = Mat::zeros(n, n);
        self.block_entries(blocks, |i, j, value| matrix[(i, j)] += value);
        self.lagrangian_hessian
            .triplets()
            .for_each(|(i, j, value)| matrix[(i, j)] += value);
        (0..n).for_each(|j| matrix[(j, j)] += scalars.diagonal[j]);
        let constraint_gradients = iterate.jacobian.transposed();
        for (i, j, a) in iterate.jacobian.triplets() {
            let weight = a * scalars.constraint_curvatures[i];
            constraint_gradients.add_column(i, weight, matrix.col_as_slice_mut(j));
        }
        Ok(matrix)
    }

    /// Returns ∇²L + Σ T B T'.
    pub fn without_scalar_terms(&self, blocks: &[MatrixBlock]) -> SparseMatrix {
        debug_assert!(self.differencing_multipliers.is_none());
        let mut entries = TriMat::new(self.lagrangian_hessian.shape());
        self.block_entries(blocks, |i, j, value| {
            entries.add_triplet(i, j, value);
            if i != j {
                entries.add_triplet(j, i, value);
            }
        });
        sum(&self.lagrangian_hessian, 1.0, &entries.to_csc())
    }

    /// Returns H as a sparse matrix, in which fixed variables are cut off from the others.
    pub fn assembled(&self, blocks: &[MatrixBlock], bounds: &Bounds) -> Result<SparseMatrix> {
        let LagrangianPoint {
            iterate, scalars, ..
        } = self.point;
        let n = self.lagrangian_hessian.width();
        let mut weighted = (*iterate.jacobian).clone();
        scale_entries(&mut weighted, &scalars.constraint_curvatures, &vec![1.0; n]);
        let constraint_gradients = iterate.jacobian.transposed();
        // Each constraint and each block fills a dense square.
        let entries = (0..constraint_gradients.width())
            .map(|i| constraint_gradients.span(i).len())
            .chain(blocks.iter().map(|block| block.factors.len()))
            .map(|order| (order as f64).powi(2))
            .sum::<f64>()
            .min((n as f64).powi(2));
        memory::require(BYTES_PER_SPARSE_ENTRY * entries, || {
            format!("A Hessian with {entries:.1e} entries (`Options::preconditioner`)")
        })?;
        let scalar_terms = sum(
            &product(&constraint_gradients, &weighted)?,
            1.0,
            &diagonal_matrix(&scalars.diagonal),
        );
        let whole = sum(&self.without_scalar_terms(blocks), 1.0, &scalar_terms);
        let mut matrix = ColumnBuilder::new(n);
        for j in 0..n {
            let is_kept = |i: usize| i == j || !(bounds.is_fixed(i) || bounds.is_fixed(j));
            matrix.push_column(whole.entries(j).filter(|&(i, _)| is_kept(i)));
        }
        Ok(matrix.finish())
    }

    /// Returns the diagonal preconditioner (section 4.1).
    pub fn diagonal(&self, blocks: &[MatrixBlock]) -> SparseMatrix {
        let LagrangianPoint {
            iterate, scalars, ..
        } = self.point;
        let mut matrix = self.diagonal_without_scalar_terms(blocks);
        let diagonal = matrix.data_mut();
        axpy(1.0, &scalars.diagonal, diagonal);
        iterate
            .jacobian
            .triplets()
            .for_each(|(i, j, a)| diagonal[j] += scalars.constraint_curvatures[i] * a * a);
        matrix
    }

    /// Returns the diagonal of ∇²L + Σ T B T'. It takes the magnitudes of ∇²L, or 1 where they are
    /// unknown, and leaves out the terms between two factors of one variable.
    pub fn diagonal_without_scalar_terms(&self, blocks: &[MatrixBlock]) -> SparseMatrix {
        let absent = if self.differencing_multipliers.is_some() {
            1.0
        } else {
            0.0
        };
        let entry = |j: usize| {
            self.lagrangian_hessian
                .get(j, j)
                .map_or(absent, |h| h.abs())
        };
        let mut diagonal: Vec<f64> = (0..self.lagrangian_hessian.width()).map(entry).collect();
        for (block, at) in blocks.iter().zip(&self.point.blocks) {
            let of_factors = block.hessian_diagonal(&at.w, &at.z);
            at.factor_gradients
                .triplets()
                .for_each(|(j, k, t)| diagonal[j] += of_factors[k] * t * t);
        }
        diagonal_matrix(&diagonal)
    }

    fn barrier_product(&self, v: &[f64]) -> Vec<f64> {
        let diagonal = &self.point.scalars.diagonal;
        debug_assert_eq!(diagonal.len(), v.len());
        diagonal.iter().zip(v).map(|(d, v)| d * v).collect()
    }

    /// Returns H v term by term, without forming H.
    pub fn product(&self, nlp: &mut Nlp, blocks: &[MatrixBlock], v: &[f64]) -> Run<Vec<f64>> {
        let LagrangianPoint {
            iterate, scalars, ..
        } = self.point;
        let mut product = self.barrier_product(v);
        self.lagrangian_hessian.add_product(1.0, v, &mut product);
        if let Some(y) = &self.differencing_multipliers {
            axpy(1.0, &nlp.hessian_product(iterate, y, v)?, &mut product);
        }
        let mut weighted = iterate.jacobian.product(v);
        for (change, d) in weighted.iter_mut().zip(&scalars.constraint_curvatures) {
            *change *= d;
        }
        iterate
            .jacobian
            .add_transposed_product(1.0, &weighted, &mut product);
        for (block, at) in blocks.iter().zip(&self.point.blocks) {
            let of_factors = block.hessian_product(&at.w, &at.z, &at.factor_changes(v));
            at.factor_gradients
                .add_product(1.0, &of_factors, &mut product);
        }
        Ok(product)
    }

    /// Approximates H v by (∇F(x + δ v) - ∇F(x)) / δ (3.28). The barrier's part is exact.
    pub fn differenced_product(
        &self,
        nlp: &mut Nlp,
        lagrangian: &mut AugmentedLagrangian,
        v: &[f64],
    ) -> Run<Vec<f64>> {
        let x = &self.point.iterate.at.x;
        let mut product = self.barrier_product(v);
        // The matrix penalty's curvature changes over distances of the order of P.
        let size = 1.0 + max_abs(x);
        let length_scale = if lagrangian.has_blocks() {
            (size * lagrangian.matrix_penalty).sqrt().min(size)
        } else {
            size
        };
        let delta = (DIFFERENCE_STEP * length_scale / max_abs(v))
            .min(DIFFERENCE_FRACTION_TO_BOUNDARY * lagrangian.scalars.longest_step(x, v));
        let shifted: Vec<f64> = x.iter().zip(v).map(|(x, v)| x + delta * v).collect();
        if let Some(value) = lagrangian.evaluate(nlp, &shifted)?
            && let Some(neighbour) = lagrangian.differentiate(nlp, value)?
        {
            axpy(delta.recip(), &neighbour.gradient, &mut product);
            axpy(-delta.recip(), &self.point.gradient, &mut product);
        }
        Ok(product)
    }
}
