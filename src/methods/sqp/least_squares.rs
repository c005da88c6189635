//! The least-squares multipliers (2.38) of Fletcher's merit function, which minimise ‖g - J'y‖.
//!
//! Inequalities enter as in section 2.3.1: those that are active in the subproblem count as
//! equations throughout one search, and the others have no multiplier. Active bounds take their
//! variables out of the sum of squares.

use super::parameters::ACTIVE_BOUND_TOLERANCE;
use crate::error::Result;
use crate::ingredients::kkt_system::{KktSystem, STEP_ACCURACY};
use crate::ingredients::subproblem::{ConstraintSet, QpStep};
use crate::linalg::sparse::zeros;
use crate::model::program::Bounds;
use crate::nlp::Iterate;

pub struct LeastSquaresMultipliers {
    system: KktSystem,
    /// It is 1 for each active constraint, and 0 for the others.
    is_active: Vec<f64>,
    is_on_bound: Vec<bool>,
}

impl LeastSquaresMultipliers {
    pub fn new(threads: usize) -> Self {
        Self {
            system: KktSystem::new(threads),
            is_active: Vec::new(),
            is_on_bound: Vec::new(),
        }
    }

    /// Takes the active set at the end of a step from x.
    pub fn set_active(
        &mut self,
        x: &[f64],
        step: &QpStep,
        constraints: &ConstraintSet,
        bounds: &Bounds,
    ) {
        let is_active =
            |(i, &y): (usize, &f64)| f64::from(y != 0.0 || constraints.bounds.is_fixed(i));
        self.is_active = step.y.iter().enumerate().map(is_active).collect();
        let is_on_bound = |(x, (lower, upper)): (f64, (f64, f64))| {
            (x - lower).min(upper - x) <= ACTIVE_BOUND_TOLERANCE * (1.0 + x.abs())
        };
        let end = step.point_from(x, 1.0);
        self.is_on_bound = end
            .into_iter()
            .zip(bounds.iter())
            .map(is_on_bound)
            .collect();
    }

    /// Solves [I J'; J 0] (r, y) = (g, 0). It returns None if that has no factor.
    pub fn at(&mut self, iterate: &Iterate) -> Result<Option<Vec<f64>>> {
        let n = iterate.gradient.len();
        let is_fixed = |j: usize| self.is_on_bound[j];
        self.system.load(
            &zeros(n, n),
            &[],
            1.0,
            &iterate.jacobian,
            &self.is_active,
            is_fixed,
        )?;
        let mut diagonal = vec![1.0; n];
        diagonal.resize(n + self.is_active.len(), 0.0);
        if !self.system.factor(diagonal) {
            return Ok(None);
        }
        let mut solution = iterate.gradient.clone();
        solution.resize(n + self.is_active.len(), 0.0);
        self.system.solve(&mut solution, STEP_ACCURACY);
        Ok(Some(solution.split_off(n)))
    }
}
