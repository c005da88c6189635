//! Preconditioned conjugate gradients, within a ball if need be (Steihaug, 1983; Toint, 1981).

use crate::linalg::vector::{axpy, dot, max_abs};
use crate::system::interrupt;

/// Computes y = M x for a symmetric M. `y` arrives with the right length and any content.
pub trait LinearOperator {
    fn apply(&mut self, x: &[f64], y: &mut [f64]);
}

impl<F: FnMut(&[f64], &mut [f64])> LinearOperator for F {
    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        self(x, y);
    }
}

/// What a stopping test may look at.
pub struct KrylovResidual<'a> {
    pub vector: &'a [f64],
    /// r'P⁻¹r, for the residual r and the preconditioner P.
    pub preconditioned_square: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum KrylovStop {
    Converged,
    /// The iterations ran out, or the solve was interrupted.
    Limit,
    /// A direction had no positive curvature.
    Indefinite,
    /// The iterate reached the sphere.
    Boundary,
}

/// The approximate solution of M x = b, and how the iteration ended.
pub struct KrylovSolution {
    pub x: Vec<f64>,
    /// The largest entry of b - M x, as the recurrence has it.
    pub residual_norm: f64,
    /// Conjugate gradients give the length of x in the preconditioner's norm. QMR leaves it zero.
    pub length: f64,
    pub iterations: usize,
    pub stop: KrylovStop,
    /// Those of each completed step of conjugate gradients. QMR leaves them empty.
    pub coefficients: Vec<CgCoefficients>,
}

/// One step sets p ← z + βp and x ← x + αp.
pub struct CgCoefficients {
    pub alpha: f64,
    pub beta: f64,
}

/// Solves M x = b from x = 0. `preconditioner` applies the inverse of an approximation of M.
/// With a finite `radius` in its norm, x ends on the sphere rather than pass it or stop at
/// negative curvature.
pub fn conjugate_gradients(
    matrix: &mut dyn LinearOperator,
    preconditioner: &mut dyn LinearOperator,
    rhs: &[f64],
    max_iterations: usize,
    radius: f64,
    mut is_accurate: impl FnMut(KrylovResidual) -> bool,
) -> KrylovSolution {
    let mut x = vec![0.0; rhs.len()];
    let mut residual = rhs.to_vec();
    let mut direction = vec![0.0; rhs.len()];
    // It holds first z = P⁻¹r, and then M p.
    let mut work = vec![0.0; rhs.len()];
    let mut iterations = 0;
    let mut coefficients = Vec::new();
    // The infinity makes the first β zero.
    let mut last_rz = f64::INFINITY;
    // Recurrences give x'Px, x'Pp and p'Pp, since the preconditioner P is known only by its
    // inverse.
    let (mut xx, mut xp, mut pp) = (0.0, 0.0, 0.0);
    let stop = loop {
        preconditioner.apply(&residual, &mut work);
        let rz = dot(&residual, &work);
        if rz == 0.0
            || is_accurate(KrylovResidual {
                vector: &residual,
                preconditioned_square: rz,
            })
        {
            break KrylovStop::Converged;
        }
        if iterations == max_iterations || interrupt::is_pending() {
            break KrylovStop::Limit;
        }

        // p ← z + βp, where β is the ratio of r'z to its last value.
        let beta = rz / last_rz;
        last_rz = rz;
        direction
            .iter_mut()
            .zip(&work)
            .for_each(|(p, z)| *p = z + beta * *p);
        xp *= beta;
        pp = rz + beta * beta * pp;

        // α = r'z / p'Mp
        matrix.apply(&direction, &mut work);
        iterations += 1;
        let curvature = dot(&direction, &work);
        let alpha = rz / curvature;
        let to_boundary = distance_to_sphere(xx, xp, pp, radius);
        if curvature.is_nan() || (curvature <= 0.0 && radius.is_infinite()) {
            break KrylovStop::Indefinite;
        }
        if curvature <= 0.0 || alpha >= to_boundary {
            axpy(to_boundary, &direction, &mut x);
            xx = radius * radius;
            break KrylovStop::Boundary;
        }

        // x ← x + αp and r ← r - αMp
        axpy(alpha, &direction, &mut x);
        axpy(-alpha, &work, &mut residual);
        xx += alpha * (2.0 * xp + alpha * pp);
        xp += alpha * pp;
        coefficients.push(CgCoefficients { alpha, beta });
    };
    KrylovSolution {
        x,
        residual_norm: max_abs(&residual),
        length: xx.sqrt(),
        iterations,
        stop,
        coefficients,
    }
}

/// Returns the step length t ≥ 0 with ‖x + t p‖ = radius, given x'x, x'p and p'p.
pub fn distance_to_sphere(xx: f64, xp: f64, pp: f64, radius: f64) -> f64 {
    // t solves p'p t² + 2 x'p t = radius² - x'x. Of the two forms of the root, the one without
    // cancellation is taken.
    let slack = (radius * radius - xx).max(0.0);
    let root = (xp * xp + pp * slack).sqrt();
    if xp > 0.0 && slack.is_finite() {
        slack / (root + xp)
    } else {
        (root - xp) / pp
    }
}
