//! The subproblem's Hessian: that of the Lagrangian, or an approximation to it.

use std::rc::Rc;

use super::recipe::Source;
use super::reduced::Reduced;
use crate::linalg::limited_memory::LimitedMemory;
use crate::linalg::quasi_newton::{QuasiNewton, damp};
use crate::linalg::sparse::{ColumnBuilder, Columns, SparseMatrix, zeros};
use crate::linalg::vector::{axpy, difference, dot, max_abs};
use crate::model::program::Bounds;
use crate::nlp::{Iterate, Nlp, Run};

/// Powell's damping keeps at least this share of the curvature along a step.
pub const LEAST_CURVATURE_SHARE: f64 = 0.2;

enum Matrix {
    /// A multiple of the identity, which stands in until the first update.
    Scalar(f64),
    Sparse(Rc<SparseMatrix>),
    Dense(QuasiNewton),
    Limited(LimitedMemory),
    Reduced(Reduced),
}

pub struct Hessian {
    source: Source,
    /// Of the objective in the Lagrangian.
    weight: f64,
    pairs: usize,
    matrix: Matrix,
    /// Added to the diagonal.
    pub shift: f64,
}

/// sparse + diagonal·I + Σ sign·v v'
pub struct Explicit {
    pub sparse: Rc<SparseMatrix>,
    pub diagonal: f64,
    pub outer_products: Vec<(f64, Vec<f64>)>,
}

impl Hessian {
    pub fn new(source: Source, weight: f64, nlp: &Nlp) -> Self {
        Self { source, weight, pairs: nlp.options.pairs, ..Self::scalar(0.0) }
    }

    pub fn scalar(value: f64) -> Self {
        Self { source: Source::Limited, weight: 0.0, pairs: 0, matrix: Matrix::Scalar(value), shift: 0.0 }
    }

    pub fn is_convex(&self) -> bool {
        match &self.matrix {
            Matrix::Sparse(matrix) => self.source == Source::GaussNewton || matrix.nnz() == 0,
            Matrix::Dense(matrix) => matrix.is_definite(),
            Matrix::Scalar(_) | Matrix::Limited(_) | Matrix::Reduced(_) => true,
        }
    }

    /// Must precede the subproblems at a new iterate.
    pub fn prepare(&mut self, nlp: &mut Nlp, iterate: &Iterate) -> Run<()> {
        self.shift = 0.0;
        match (self.source, &self.matrix) {
            (Source::Hessian, _) => {
                self.matrix = Matrix::Sparse(nlp.hessian(iterate, self.weight, &iterate.y)?)
            }
            (Source::GaussNewton, _) => self.matrix = Matrix::Sparse(Rc::new(nlp.gauss_newton(iterate)?)),
            (_, Matrix::Scalar(0.0)) if self.weight > 0.0 => {
                // The first step is then no longer than x.
                let slope = max_abs(&iterate.gradient) / max_abs(&iterate.at.x).max(1.0);
                self.matrix = Matrix::Scalar(if slope.is_normal() { slope } else { 1.0 });
            }
            _ => {}
        }
        Ok(())
    }

    /// Forgets what was learnt. False if that was nothing.
    pub fn restart(&mut self) -> bool {
        let has_learnt = !matches!(self.matrix, Matrix::Scalar(_) | Matrix::Sparse(_));
        self.matrix = Matrix::Scalar(0.0);
        has_learnt
    }

    pub fn multiply(&self, x: &[f64]) -> Vec<f64> {
        let mut product = match &self.matrix {
            Matrix::Scalar(value) => x.iter().map(|x| value * x).collect(),
            Matrix::Sparse(matrix) => matrix.product(x),
            Matrix::Dense(matrix) => matrix.multiply(x),
            Matrix::Limited(matrix) => matrix.multiply(x),
            Matrix::Reduced(matrix) => matrix.multiply(x),
        };
        axpy(self.shift, x, &mut product);
        product
    }

    pub fn explicit(&self, n: usize) -> Explicit {
        let mut explicit =
            Explicit { sparse: Rc::new(zeros(n, n)), diagonal: self.shift, outer_products: Vec::new() };
        match &self.matrix {
            Matrix::Scalar(value) => explicit.diagonal += value,
            Matrix::Sparse(matrix) => explicit.sparse = matrix.clone(),
            Matrix::Limited(matrix) => {
                (explicit.diagonal, explicit.outer_products) =
                    (self.shift + matrix.sigma(), matrix.outer_products())
            }
            Matrix::Dense(_) | Matrix::Reduced(_) => {
                let mut columns = ColumnBuilder::new(n);
                for j in 0..n {
                    let unit: Vec<f64> = (0..n).map(|i| f64::from(i == j)).collect();
                    columns.push_column(self.multiply(&unit).into_iter().enumerate());
                }
                (explicit.sparse, explicit.diagonal) = (Rc::new(columns.finish()), 0.0);
            }
        }
        explicit
    }

    /// Takes in the change of the Lagrangian's gradient, at the new multipliers.
    pub fn update(&mut self, from: &Iterate, to: &Iterate, bounds: &Bounds) {
        if matches!(self.source, Source::Hessian | Source::GaussNewton) {
            return;
        }
        self.shift = 0.0;
        let s = difference(&to.at.x, &from.at.x);
        let mut y = difference(
            &to.weighted_gradient(self.weight, &to.y),
            &from.weighted_gradient(self.weight, &to.y),
        );
        if !dot(&s, &s).is_normal() {
            return;
        }
        if let Matrix::Scalar(first) = self.matrix {
            self.begin_updates(first, &s, &y);
        }
        let product = self.multiply(&s);
        match &mut self.matrix {
            Matrix::Dense(matrix) if matrix.is_definite() => {
                // BFGS is slow to correct curvature that it overestimates (Al-Baali, 1998).
                let ratio = dot(&s, &y) / dot(&s, &product);
                let factor = if ratio > 0.0 && ratio < 0.5 { ratio.max(0.3) } else { 1.0 };
                matrix.scale(factor);
                damp(&mut y, &s, &matrix.multiply(&s), LEAST_CURVATURE_SHARE);
                matrix.update(&s, &y);
            }
            Matrix::Dense(matrix) => matrix.update(&s, &y),
            Matrix::Limited(matrix) => {
                damp(&mut y, &s, &product, LEAST_CURVATURE_SHARE);
                matrix.push(s, y);
            }
            Matrix::Reduced(matrix) => matrix.update(to, bounds, &s, &y),
            Matrix::Scalar(_) | Matrix::Sparse(_) => {}
        }
    }

    /// The first step sets the size of the matrix.
    fn begin_updates(&mut self, first: f64, s: &[f64], y: &[f64]) {
        let sigma = (dot(s, y).abs() / dot(s, s)).max(1e-2 * first);
        if !sigma.is_normal() {
            return;
        }
        self.matrix = match self.source {
            Source::Dense(formula) => Matrix::Dense(QuasiNewton::new(formula, s.len(), sigma)),
            Source::Reduced => Matrix::Reduced(Reduced::new(sigma)),
            _ => Matrix::Limited(LimitedMemory::starting_at(sigma, self.pairs)),
        };
    }
}
