//! Solves with H₀ + the barrier's diagonal + J'DJ through the augmented system [H₀ J'; J -D⁻¹],
//! since one dense row of J would fill J'DJ.

use super::lagrangian::LagrangianPoint;
use super::parameters::{LEAST_CONSTRAINT_CURVATURE, LEAST_NEW_FRACTION};
use crate::error::Result;
use crate::ingredients::kkt_system::{KktSystem, STEP_ACCURACY};
use crate::linalg::krylov::cg::LinearOperator;
use crate::linalg::sparse::SparseMatrix;
use crate::nlp::Nlp;

pub struct AugmentedSystem(KktSystem);

impl AugmentedSystem {
    pub fn new(threads: usize) -> Self {
        let mut system = KktSystem::new(threads);
        system.least_new_fraction = LEAST_NEW_FRACTION;
        Self(system)
    }

    /// Sets H₀, and the J of this point.
    pub fn load(&mut self, h_0: &SparseMatrix, point: &LagrangianPoint, nlp: &Nlp) -> Result<()> {
        let is_bounded = nlp.constraint_bounds.indicators();
        let is_fixed = |j| nlp.bounds().is_fixed(j);
        self.0.load(
            h_0,
            &[],
            1.0,
            &point.iterate.jacobian,
            &is_bounded,
            is_fixed,
        )
    }

    /// The operations that a factorisation takes.
    pub fn flops(&self) -> f64 {
        self.0.flops()
    }

    /// Factorises with H₀ + `shift`·I, and returns false if that fails.
    pub fn factor(&mut self, point: &LagrangianPoint, shift: f64) -> bool {
        let primal = point.scalars.diagonal.iter().map(|d| d + shift);
        let curvatures = point.scalars.constraint_curvatures.iter();
        let dual = curvatures.map(|d| -d.max(LEAST_CONSTRAINT_CURVATURE).recip());
        self.0.factor(primal.chain(dual).collect())
    }
}

/// The operator is the inverse of the matrix.
impl LinearOperator for AugmentedSystem {
    fn apply(&mut self, rhs: &[f64], solution: &mut [f64]) {
        solution.copy_from_slice(rhs);
        self.0.solve(solution, STEP_ACCURACY);
    }
}
