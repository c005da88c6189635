//! The matrix N = A·W·A' of the normal equations as an operator, with estimates of its condition.

use super::parameters::POWER_ITERATIONS;
use crate::linalg::krylov::cg::LinearOperator;
use crate::linalg::sparse::{Columns, SparseMatrix};
use crate::linalg::vector::{dot, max_abs, max_of, min_of, quasi_random_weight, scale};

pub struct NormalMatrix<'a> {
    pub a: &'a SparseMatrix,
    /// W = 1 / D
    pub weights: Vec<f64>,
}

impl NormalMatrix<'_> {
    pub fn multiply(&self, y: &[f64], product: &mut [f64]) {
        product.fill(0.0);
        for (j, weight) in self.weights.iter().enumerate() {
            self.a
                .add_column(j, weight * self.a.column_dot(j, y), product);
        }
    }

    /// The condition number of W.
    pub fn weight_condition(&self) -> f64 {
        max_abs(&self.weights) / self.weights.iter().copied().fold(f64::INFINITY, min_of)
    }

    /// A lower bound on the condition number of N, as the ratio of two Rayleigh quotients. The
    /// greater comes from the power method. The lesser is that of a `solution` of the equations, or
    /// comes from inverse iteration with an approximate `inverse`.
    pub fn condition(&self, solution: &[f64], inverse: &mut dyn LinearOperator) -> f64 {
        let matrix = &mut |y: &[f64], product: &mut [f64]| self.multiply(y, product);
        let greatest = self.power_iteration(matrix).fold(0.0, max_of);
        let least = self
            .power_iteration(inverse)
            .chain([self.rayleigh_quotient(solution)])
            .fold(greatest, min_of);
        greatest / least
    }

    /// The Rayleigh quotients of N at the iterates of the power method for the `operator`.
    fn power_iteration(&self, operator: &mut dyn LinearOperator) -> impl Iterator<Item = f64> {
        let mut vector: Vec<f64> = (0..self.a.height()).map(quasi_random_weight).collect();
        let mut image = vec![0.0; vector.len()];
        (0..POWER_ITERATIONS).map(move |_| {
            operator.apply(&vector, &mut image);
            scale(max_abs(&image).recip(), &mut image);
            std::mem::swap(&mut vector, &mut image);
            self.rayleigh_quotient(&vector)
        })
    }

    /// Returns y'Ny / y'y. As a sum of squares it is accurate even where it is tiny.
    fn rayleigh_quotient(&self, y: &[f64]) -> f64 {
        let term = |(j, weight): (usize, &f64)| weight * self.a.column_dot(j, y).powi(2);
        self.weights.iter().enumerate().map(term).sum::<f64>() / dot(y, y)
    }
}

#[cfg(test)]
mod tests {
    use faer::Mat;

    use super::*;
    use crate::linalg::eigen::eigen;
    use crate::linalg::sparse::ColumnBuilder;

    #[test]
    fn the_estimate_is_near_the_condition_and_below_it() {
        let (m, n) = (12, 30);
        let mut a = ColumnBuilder::new(m);
        for j in 0..n {
            a.push_column((0..m).map(|i| (i, ((i * i + 7 * j + i * j * j) as f64).sin())));
        }
        let normal = NormalMatrix {
            a: &a.finish(),
            weights: (0..n).map(|j| 0.25f64.powi(j as i32)).collect(),
        };
        let mut dense = Mat::zeros(m, m);
        for j in 0..m {
            let unit: Vec<f64> = (0..m).map(|i| f64::from(i == j)).collect();
            normal.multiply(&unit, dense.col_as_slice_mut(j));
        }
        let (values, vectors) = eigen(&dense).unwrap();
        let mut inverse = |r: &[f64], z: &mut [f64]| {
            z.fill(0.0);
            for (k, value) in values.iter().enumerate() {
                let vector = vectors.col_as_slice(k);
                crate::linalg::vector::axpy(dot(vector, r) / value, vector, z);
            }
        };
        let ratio = normal.condition(&vec![1.0; m], &mut inverse) / (values[m - 1] / values[0]);
        assert!((0.5..1.001).contains(&ratio), "{ratio}");
    }
}
