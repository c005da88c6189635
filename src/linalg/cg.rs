//! Preconditioned conjugate gradients.

use super::vector::{axpy, dot, max_abs};

/// y = M x for a symmetric M. `y` arrives with the right length and any content.
pub trait Operator {
    fn apply(&mut self, x: &[f64], y: &mut [f64]);
}

impl<F: FnMut(&[f64], &mut [f64])> Operator for F {
    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        self(x, y);
    }
}

/// What a stopping test may look at.
pub struct Residual<'a> {
    pub vector: &'a [f64],
    /// Its squared norm in the preconditioner's inverse.
    pub energy: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    Converged,
    Limit,
    /// A direction had no positive curvature.
    Indefinite,
}

pub struct Krylov {
    pub x: Vec<f64>,
    /// The largest entry of b - M x, as the recurrence has it.
    pub residual_norm: f64,
    pub iterations: usize,
    pub stop: Stop,
}

/// Solves M x = b from x = 0. `preconditioner` applies the inverse of an approximation of M.
pub fn conjugate_gradients(
    matrix: &mut impl Operator,
    preconditioner: &mut impl Operator,
    rhs: &[f64],
    max_iterations: usize,
    mut is_accurate: impl FnMut(Residual) -> bool,
) -> Krylov {
    let zeros = || vec![0.0; rhs.len()];
    let (mut x, mut residual, mut direction, mut work) = (zeros(), rhs.to_vec(), zeros(), zeros());
    let (mut iterations, mut last_energy) = (0, f64::INFINITY);
    let stop = loop {
        preconditioner.apply(&residual, &mut work);
        let energy = dot(&residual, &work);
        if energy == 0.0 || is_accurate(Residual { vector: &residual, energy }) {
            break Stop::Converged;
        }
        if iterations == max_iterations {
            break Stop::Limit;
        }
        let beta = energy / std::mem::replace(&mut last_energy, energy);
        direction.iter_mut().zip(&work).for_each(|(p, z)| *p = z + beta * *p);
        matrix.apply(&direction, &mut work);
        iterations += 1;
        let curvature = dot(&direction, &work);
        if curvature.is_nan() || curvature <= 0.0 {
            break Stop::Indefinite;
        }
        axpy(energy / curvature, &direction, &mut x);
        axpy(-energy / curvature, &work, &mut residual);
    };
    Krylov { x, residual_norm: max_abs(&residual), iterations, stop }
}
