//! The quasi-minimal residual method for symmetric matrices, definite or not.
//!
//! It cannot break down. The preconditioner is positive definite, so the Lanczos vectors are
//! orthogonal in its inner product and need no look-ahead; and the tridiagonal matrix is
//! factorised by rotations, which have no pivot that could vanish. With such a preconditioner
//! the iterates are those of MINRES. Algorithm 3.5 of the paper on PENNON gets the same iterates
//! from coupled two-term recurrences, but stops where a direction has no curvature.

use super::cg::{KrylovResidual, KrylovSolution, KrylovStop, LinearOperator};
use crate::linalg::vector::{axpy, dot, max_abs, scale};
use crate::system::interrupt;

#[derive(Clone, Copy)]
struct GivensRotation {
    cos: f64,
    sin: f64,
}

impl GivensRotation {
    const IDENTITY: Self = Self { cos: 1.0, sin: 0.0 };
}

/// Solves M x = b from x = 0.
pub fn symmetric_qmr(
    matrix: &mut dyn LinearOperator,
    preconditioner: &mut dyn LinearOperator,
    rhs: &[f64],
    max_iterations: usize,
    mut is_accurate: impl FnMut(KrylovResidual) -> bool,
) -> KrylovSolution {
    let zeros = || vec![0.0; rhs.len()];
    let mut x = zeros();
    let mut residual = rhs.to_vec();
    let mut iterations = 0;
    // These are the Lanczos vectors v_(k-1) and v_k, and P⁻¹v_k.
    let (mut last, mut present, mut preconditioned) = (zeros(), rhs.to_vec(), zeros());
    let mut beta = normalise(preconditioner, &mut present, &mut preconditioned);
    // It is the entry β_k above the diagonal of the tridiagonal matrix T. The first column has
    // none.
    let mut last_beta = 0.0;
    // Up to its sign, it is the norm of the residual in P⁻¹.
    let mut norm = beta;
    // The last two rotations of the QR factorisation of T, and the last two directions, are kept.
    let (mut older, mut old) = (GivensRotation::IDENTITY, GivensRotation::IDENTITY);
    let (mut older_direction, mut old_direction) = (zeros(), zeros());
    let stop = loop {
        if beta == 0.0
            || is_accurate(KrylovResidual {
                vector: &residual,
                preconditioned_square: norm * norm,
            })
        {
            break KrylovStop::Converged;
        }
        if iterations == max_iterations || !norm.is_finite() || interrupt::is_pending() {
            break KrylovStop::Limit;
        }
        iterations += 1;

        // The Lanczos step is β_(k+1) v_(k+1) = M P⁻¹v_k - α_k v_k - β_k v_(k-1).
        let mut direction = preconditioned.clone();
        let mut next = zeros();
        matrix.apply(&preconditioned, &mut next);
        let alpha = dot(&preconditioned, &next);
        axpy(-alpha, &present, &mut next);
        axpy(-last_beta, &last, &mut next);
        beta = normalise(preconditioner, &mut next, &mut preconditioned);
        last = std::mem::replace(&mut present, next);

        // The earlier rotations act on the new column (β_k, α_k, β_(k+1)) of T, and a new one
        // removes its last entry.
        let top = older.sin * last_beta;
        let middle = old.cos * older.cos * last_beta + old.sin * alpha;
        let bottom = old.cos * alpha - old.sin * older.cos * last_beta;
        let diagonal = bottom.hypot(beta);
        if diagonal == 0.0 {
            // The matrix is singular, and x leaves the least residual there is.
            break KrylovStop::Indefinite;
        }
        let (cos, sin) = (bottom / diagonal, beta / diagonal);

        // d_k = (P⁻¹v_k - top·d_(k-2) - middle·d_(k-1)) / diagonal
        axpy(-top, &older_direction, &mut direction);
        axpy(-middle, &old_direction, &mut direction);
        scale(diagonal.recip(), &mut direction);
        axpy(cos * norm, &direction, &mut x);
        norm *= -sin;
        // r_k = sin²·r_(k-1) + cos·norm·v_(k+1)
        scale(sin * sin, &mut residual);
        axpy(cos * norm, &present, &mut residual);

        last_beta = beta;
        (older, old) = (old, GivensRotation { cos, sin });
        (older_direction, old_direction) = (old_direction, direction);
    };
    KrylovSolution {
        x,
        residual_norm: max_abs(&residual),
        length: 0.0,
        iterations,
        stop,
        coefficients: Vec::new(),
    }
}

/// Gives the vector unit length in the preconditioner's inverse, and returns its old length.
fn normalise(
    preconditioner: &mut dyn LinearOperator,
    vector: &mut [f64],
    preconditioned: &mut [f64],
) -> f64 {
    preconditioner.apply(vector, preconditioned);
    let length = dot(vector, preconditioned).max(0.0).sqrt();
    if length > 0.0 {
        scale(length.recip(), vector);
        scale(length.recip(), preconditioned);
    }
    length
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::vector::{difference, norm};

    const N: usize = 12;

    /// An indefinite matrix.
    fn multiply(x: &[f64], y: &mut [f64]) {
        for i in 0..N {
            y[i] = (i as f64 - 3.3) * x[i] + x[(i + 1) % N] + x[(i + N - 1) % N];
        }
    }

    /// Algorithm 3.5 with M₁ = M₂ = diag(`root`).
    fn by_two_term_recurrences(rhs: &[f64], root: &[f64], steps: usize) -> Vec<f64> {
        let divide = |v: &[f64]| -> Vec<f64> { v.iter().zip(root).map(|(v, m)| v / m).collect() };
        let (mut x, mut p, mut d) = (vec![0.0; N], vec![0.0; N], vec![0.0; N]);
        let mut v = rhs.to_vec();
        let mut rho = norm(&divide(&v));
        let (mut gamma, mut epsilon, mut theta, mut eta) = (1.0, 1.0, 0.0, -1.0);
        for _ in 0..steps {
            scale(1.0 / rho, &mut v);
            scale(-rho / epsilon, &mut p);
            axpy(1.0, &divide(&divide(&v)), &mut p);
            let mut product = vec![0.0; N];
            multiply(&p, &mut product);
            epsilon = dot(&p, &product);
            scale(-epsilon, &mut v);
            axpy(1.0, &product, &mut v);
            let new_rho = norm(&divide(&v));
            let new_theta: f64 = new_rho / (gamma * epsilon.abs());
            let new_gamma = 1.0 / new_theta.hypot(1.0);
            eta *= -rho * (new_gamma / gamma).powi(2) / epsilon;
            scale((theta * new_gamma).powi(2), &mut d);
            axpy(eta, &p, &mut d);
            axpy(1.0, &d, &mut x);
            (rho, gamma, theta) = (new_rho, new_gamma, new_theta);
        }
        x
    }

    #[test]
    fn the_iterates_are_those_of_the_papers_algorithm() {
        let rhs: Vec<f64> = (0..N).map(|i| (i as f64).cos()).collect();
        let root: Vec<f64> = (0..N).map(|i| 1.0 + (i % 3) as f64).collect();
        let mut inverse =
            |r: &[f64], z: &mut [f64]| (0..N).for_each(|i| z[i] = r[i] / root[i].powi(2));
        for steps in 1..8 {
            let ours = symmetric_qmr(&mut multiply, &mut inverse, &rhs, steps, |_| false).x;
            let theirs = by_two_term_recurrences(&rhs, &root, steps);
            assert!(norm(&difference(&ours, &theirs)) < 1e-9 * norm(&ours));
        }
    }
}
