//! Full reorthogonalisation for conjugate gradients. On an ill-conditioned system rounding makes
//! them find the same eigenvectors again and again. If each residual is kept orthogonal to the
//! earlier ones, they end within n steps, as in exact arithmetic.

use super::cg::LinearOperator;
use crate::linalg::vector::{axpy, dot, scale};

/// A preconditioner P that first removes from a residual its parts along those that it has seen.
pub struct Reorthogonalised<'a> {
    preconditioner: &'a mut dyn LinearOperator,
    earlier: Vec<LanczosVector>,
}

/// A residual r and z = P⁻¹r, scaled so that r'z = 1.
struct LanczosVector {
    r: Vec<f64>,
    z: Vec<f64>,
}

impl<'a> Reorthogonalised<'a> {
    pub fn new(preconditioner: &'a mut dyn LinearOperator) -> Self {
        Self {
            preconditioner,
            earlier: Vec::new(),
        }
    }
}

impl LinearOperator for Reorthogonalised<'_> {
    fn apply(&mut self, residual: &[f64], z: &mut [f64]) {
        let mut r = residual.to_vec();
        for earlier in &self.earlier {
            axpy(-dot(&earlier.z, &r), &earlier.r, &mut r);
        }
        self.preconditioner.apply(&r, z);
        let factor = dot(&r, z).sqrt().recip();
        if factor.is_normal() {
            let mut z = z.to_vec();
            scale(factor, &mut r);
            scale(factor, &mut z);
            self.earlier.push(LanczosVector { r, z });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::krylov::cg::conjugate_gradients;

    #[test]
    fn an_ill_conditioned_system_is_solved_in_n_steps() {
        let n = 40;
        let mut matrix =
            |x: &[f64], y: &mut [f64]| (0..n).for_each(|i| y[i] = 1.7f64.powi(i as i32) * x[i]);
        let mut identity = |x: &[f64], y: &mut [f64]| y.copy_from_slice(x);
        let mut first_entry = |preconditioner: &mut dyn LinearOperator| {
            let rhs = vec![1.0; n];
            conjugate_gradients(&mut matrix, preconditioner, &rhs, n, f64::INFINITY, |_| {
                false
            })
            .x[0]
        };
        assert!(first_entry(&mut identity) < 0.5);
        assert!((first_entry(&mut Reorthogonalised::new(&mut identity)) - 1.0).abs() < 1e-6);
    }
}
