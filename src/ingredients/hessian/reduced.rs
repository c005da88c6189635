//! Reduced-Hessian BFGS (section 2.2.4 of the thesis on SQP methods). Only the curvature Z'BZ in
//! the null space of the equations is learnt, and B is a multiple of the identity outside it.

use faer::Mat;

use super::bfgs::Approximated;
use super::limited_memory::OuterProduct;
use super::quasi_newton::{BFGS, QuasiNewton};
use super::sigma::Sigma;
use super::tangent_space::TangentSpace;
use crate::error::Result;
use crate::linalg::eigen::eigen;
use crate::linalg::sparse::SparseMatrix;
use crate::linalg::vector::{axpy, dot, norm, scale};
use crate::nlp::Nlp;

/// The update is skipped if less than this fraction of the step lies in the null space, since y
/// then says little about the curvature there (after Nocedal and Overton, 1985).
const LEAST_TANGENTIAL_FRACTION: f64 = 0.1;

/// The matrix B = Z M Z' + σ(I - Z Z').
pub struct ReducedHessian {
    pub space: TangentSpace,
    /// The reduced Hessian M = Z'BZ.
    pub matrix: QuasiNewton,
    pub sigma: f64,
}

impl ReducedHessian {
    /// The matrix σI, at a point with this Jacobian.
    pub fn new(sigma: f64, jacobian: &SparseMatrix, nlp: &Nlp) -> Result<Self> {
        let space = TangentSpace::new(jacobian, nlp, None)?;
        Ok(Self {
            matrix: QuasiNewton::new(BFGS, space.columns.len(), sigma),
            space,
            sigma,
        })
    }

    /// Makes the matrix σI again.
    pub fn restart_at(&mut self, sigma: f64) {
        self.matrix = QuasiNewton::new(BFGS, self.space.columns.len(), sigma);
        self.sigma = sigma;
    }

    /// Moves to the null space at a new point, where M becomes Z'BZ for the new Z. So Z need not
    /// vary smoothly, as (2.33) would ask.
    pub fn move_to(&mut self, jacobian: &SparseMatrix, nlp: &Nlp) -> Result<()> {
        let last_equation = self.space.equations.last();
        if last_equation.is_none_or(|&i| i < nlp.program.row_count()) {
            return Ok(());
        }
        let space = TangentSpace::new(jacobian, nlp, Some(&self.space))?;
        let columns = &space.columns;
        let products: Vec<Vec<f64>> = columns.iter().map(|z| self.multiply(z)).collect();
        let reduced = Mat::from_fn(columns.len(), columns.len(), |i, j| {
            dot(&columns[i.max(j)], &products[i.min(j)])
        });
        self.matrix = QuasiNewton::of_matrix(BFGS, reduced);
        self.space = space;
        Ok(())
    }

    /// The product Bx = σx + Z(M - σI)Z'x.
    pub fn multiply(&self, x: &[f64]) -> Vec<f64> {
        let coordinates = self.space.reduce(x);
        let mut inside = self.matrix.multiply(&coordinates);
        axpy(-self.sigma, &coordinates, &mut inside);
        let mut product: Vec<f64> = x.iter().map(|x| self.sigma * x).collect();
        self.space.add_combination(&inside, &mut product);
        product
    }

    /// The terms of B - σI in `n` variables, from the eigenvectors of M. Should those not be found,
    /// there are none.
    pub fn outer_products(&self, n: usize) -> Vec<OuterProduct> {
        let Some((values, vectors)) = eigen(&self.matrix.to_dense()) else {
            return Vec::new();
        };
        let term = |(k, value): (usize, f64)| {
            let mut vector = vec![0.0; n];
            self.space
                .add_combination(vectors.col_as_slice(k), &mut vector);
            scale((value - self.sigma).abs().sqrt(), &mut vector);
            OuterProduct {
                sign: (value - self.sigma).signum(),
                vector,
            }
        };
        values.into_iter().enumerate().map(term).collect()
    }

    /// Applies BFGS to Z's and Z'y, which is (2.31).
    pub fn update(&mut self, s: &[f64], y: &[f64], sigma: &mut Sigma) {
        let reduced_s = self.space.reduce(s);
        if norm(&reduced_s) >= LEAST_TANGENTIAL_FRACTION * norm(s) {
            let reduced_y = self.space.reduce(y);
            sigma.secant_update(
                &mut self.matrix,
                &reduced_s,
                reduced_y,
                Approximated::Lagrangian,
            );
            self.sigma = sigma.value;
        }
    }
}
