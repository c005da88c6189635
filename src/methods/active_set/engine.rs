//! A point of [A, -I] x = 0 with a basis: the variables outside it stand at a bound (nonbasic)
//! or between their bounds (superbasic), and the basic ones follow from them. The last variables,
//! the logicals, are the values of the rows. B and S are the basic and the superbasic columns.

use super::parameters::{
    EXPANSION_STEPS, LARGEST_BALANCED_ENTRY, LEAST_TOLERANCE, MOST_BALANCING_PASSES,
    RELATIVE_ROUNDING, TIGHTENING_FACTOR, WORKING_TOLERANCE_FRACTION,
};
use crate::error::Result;
use crate::linalg::basis::Basis;
use crate::linalg::sparse::Columns;
use crate::linalg::vector::{gather, max_of};
use crate::model::program::{Bounds, Point, Program};
use crate::model::warm_start::BasisState;
use crate::system::interrupt;

/// A variable, and its rate of change along a direction.
pub type DirectionEntry = (usize, f64);

/// The ways in which a variable outside the basis may go.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct NonbasicStatus {
    pub up: bool,
    pub down: bool,
}

impl NonbasicStatus {
    /// Returns how fast the objective can fall if the variable has this reduced cost.
    #[inline]
    pub fn dual_infeasibility(self, reduced_cost: f64) -> f64 {
        if (self.up & (reduced_cost < 0.0)) | (self.down & (reduced_cost > 0.0)) {
            reduced_cost.abs()
        } else {
            0.0
        }
    }
}

pub struct BasisEngine {
    pub basis: Basis,
    /// Like x, they cover the structural variables and then the logicals.
    pub bounds: Bounds,
    pub x: Vec<f64>,
    /// A basic variable has neither way open.
    pub status: Vec<NonbasicStatus>,
    /// It applies to violations and to reduced costs alike.
    pub tolerance: f64,
    steps_since_reset: f64,
}

impl BasisEngine {
    /// Builds a basis from the `candidates`. `x` holds the structural variables and the logicals,
    /// of which the basic ones are recomputed.
    pub fn new(
        program: &Program,
        x: Vec<f64>,
        candidates: &[usize],
        tolerance: f64,
    ) -> Result<Self> {
        debug_assert_eq!(x.len(), program.variable_count() + program.row_count());
        let mut engine = Self {
            basis: Basis::new(&program.matrix, candidates)?,
            bounds: Self::bounds_of(program),
            status: vec![NonbasicStatus::default(); x.len()],
            x,
            tolerance: tolerance.max(LEAST_TOLERANCE),
            steps_since_reset: 0.0,
        };
        engine.reset();
        Ok(engine)
    }

    pub fn bounds_of(program: &Program) -> Bounds {
        program.bounds.iter().chain(program.rows.iter()).collect()
    }

    pub fn structurals(&self) -> &[f64] {
        &self.x[..self.basis.structural_count()]
    }

    pub fn tighten_tolerance(&mut self) {
        self.tolerance = (TIGHTENING_FACTOR * self.tolerance).max(LEAST_TOLERANCE);
    }

    /// Returns the violation that EXPAND allows at present.
    #[inline]
    pub fn working_tolerance(&self) -> f64 {
        WORKING_TOLERANCE_FRACTION
            * self.tolerance
            * (1.0 + self.steps_since_reset / EXPANSION_STEPS)
    }

    /// Returns the growth of the working tolerance in one step.
    pub fn expansion(&self) -> f64 {
        WORKING_TOLERANCE_FRACTION * self.tolerance / EXPANSION_STEPS
    }

    /// Returns -1 below the lower bound, 1 above the upper bound, and otherwise 0.
    #[inline]
    pub fn violation_sign(&self, j: usize) -> f64 {
        let margin = self.tolerance + RELATIVE_ROUNDING * self.x[j].abs();
        // Phase 1 asks this of every basic variable in every iteration, so it has no branch.
        f64::from(self.x[j] > self.bounds.upper[j] + margin)
            - f64::from(self.x[j] < self.bounds.lower[j] - margin)
    }

    pub fn is_feasible(&self) -> bool {
        self.basis
            .columns
            .iter()
            .all(|&j| self.violation_sign(j) == 0.0)
    }

    /// Returns the violation of each basic variable.
    pub fn violations(&self) -> impl Iterator<Item = f64> {
        let basics = self.basis.columns.iter();
        basics.map(|&j| self.bounds.violation(j, self.x[j]))
    }

    pub fn largest_violation(&self) -> f64 {
        self.violations().fold(0.0, max_of)
    }

    pub fn is_superbasic(&self, j: usize) -> bool {
        self.status[j].up && self.status[j].down
    }

    pub fn update_status(&mut self, j: usize) {
        let (lower, upper) = self.bounds.get(j);
        let outside = !self.basis.contains(j);
        self.status[j] = NonbasicStatus {
            up: outside && self.x[j] < upper && lower < upper,
            down: outside && self.x[j] > lower && lower < upper,
        };
    }

    /// Puts the nonbasic variables exactly on their bounds, and recomputes the basic ones.
    pub fn reset(&mut self) {
        for j in 0..self.x.len() {
            if !self.basis.contains(j) {
                self.x[j] = self.bounds.nearest(j, self.x[j]);
            }
            self.update_status(j);
        }
        self.steps_since_reset = 0.0;
        self.recompute_basics();
    }

    /// Whether neither a reset nor a new factorisation could change anything.
    pub fn is_fresh(&self) -> bool {
        self.steps_since_reset == 0.0 && self.basis.is_fresh()
    }

    /// Factorises anew. It returns false if the basis had to be repaired.
    pub fn refactor(&mut self) -> Result<bool> {
        let is_intact = self.basis.refactor()?.is_empty();
        if is_intact && self.steps_since_reset < EXPANSION_STEPS {
            self.recompute_basics();
        } else {
            self.reset();
        }
        Ok(is_intact)
    }

    /// Prepares a final verdict by fresh factors and a reset. It returns false if the basis had to
    /// be repaired.
    pub fn refactor_and_reset(&mut self) -> Result<bool> {
        let is_intact = self.basis.is_fresh() || self.basis.refactor()?.is_empty();
        self.reset();
        Ok(is_intact)
    }

    /// Solves [A, -I] x = 0 for the basic variables. The second pass is iterative refinement.
    fn recompute_basics(&mut self) {
        for _ in 0..2 {
            let mut residual = self.basis.matrix.product(&self.x);
            self.basis.ftran(&mut residual);
            for (&j, change) in self.basis.columns.iter().zip(residual) {
                self.x[j] -= change;
            }
        }
    }

    /// Appends the basic variables' part of a direction, which is -`rate` times the `column` B⁻¹a.
    pub fn add_basic_entries(
        &self,
        rate: f64,
        column: &[f64],
        direction: &mut Vec<DirectionEntry>,
    ) {
        debug_assert_eq!(column.len(), self.basis.size());
        let entries = self.basis.columns.iter().zip(column);
        let nonzeros = entries.filter(|&(_, &a)| a != 0.0);
        direction.extend(nonzeros.map(|(&j, a)| (j, -rate * a)));
    }

    pub fn advance(&mut self, direction: &[DirectionEntry], step: f64) {
        for &(j, rate) in direction {
            self.x[j] += step * rate;
        }
        self.steps_since_reset += 1.0;
    }

    /// Marks a variable outside the basis as standing at `bound`. Rounding may have left it just
    /// short, but where it has gone past it stays, so that the rows still hold.
    pub fn set_nonbasic_at(&mut self, j: usize, bound: f64) {
        if self.bounds.violation(j, self.x[j]) == 0.0 {
            self.x[j] = bound;
        }
        self.update_status(j);
    }

    /// Takes the column of the last FTRAN into the basis, and leaves `leaving` at `bound`. It
    /// returns false if [`Self::refactor`] must follow.
    #[must_use]
    pub fn exchange(&mut self, leaving: usize, bound: f64, entering: usize, pivot: f64) -> bool {
        debug_assert!(self.basis.contains(leaving));
        let is_usable = self
            .basis
            .exchange(self.basis.positions[leaving], entering, pivot);
        self.status[entering] = NonbasicStatus::default();
        self.set_nonbasic_at(leaving, bound);
        is_usable && self.steps_since_reset < EXPANSION_STEPS
    }

    /// Does the FTRAN of the entering column, and then [`Self::exchange`].
    #[must_use]
    pub fn ftran_and_exchange(&mut self, leaving: usize, bound: f64, entering: usize) -> bool {
        let mut column = Vec::new();
        self.basis.ftran_column(entering, &mut column);
        self.exchange(
            leaving,
            bound,
            entering,
            column[self.basis.positions[leaving]],
        )
    }

    /// Finds the variable of a direction that has the largest pivot in the row of a basic one.
    pub fn largest_pivot(&mut self, basic: usize, candidates: &[DirectionEntry]) -> usize {
        let inverse_row = self.btran_row_of(basic);
        let size = |j: usize| self.basis.matrix.column_dot(j, &inverse_row).abs();
        candidates
            .iter()
            .map(|&(j, _)| j)
            .max_by(|&a, &b| size(a).total_cmp(&size(b)))
            .expect("a variable moved")
    }

    /// Returns the row of B⁻¹ that belongs to a basic variable.
    pub fn btran_row_of(&mut self, basic: usize) -> Vec<f64> {
        debug_assert!(self.basis.contains(basic));
        let mut inverse_row = Vec::new();
        self.basis
            .btran_unit_vector(self.basis.positions[basic], &mut inverse_row);
        inverse_row
    }

    /// Swaps superbasic variables into the basis until B⁻¹S has no large entry. The point stays,
    /// but the reduced problem gets a far better condition.
    pub fn balance_basis(&mut self) -> Result<()> {
        let mut column = Vec::new();
        for _ in 0..MOST_BALANCING_PASSES {
            let mut is_balanced = true;
            for j in 0..self.x.len() {
                if !self.is_superbasic(j) {
                    continue;
                }
                interrupt::check()?;
                // A triangular crash basis of chained equations can have a huge inverse. `fsqp`
                // needs this on ten of 300 planted problems.
                if let Some(position) =
                    self.basis
                        .large_entry(j, LARGEST_BALANCED_ENTRY, &mut column)
                {
                    is_balanced = false;
                    let leaving = self.basis.columns[position];
                    if !self.exchange(leaving, self.x[leaving], j, column[position]) {
                        self.refactor()?;
                    }
                }
            }
            if is_balanced {
                break;
            }
        }
        Ok(())
    }

    /// Turns a gradient g over all variables into the reduced gradient g - [A, -I]'y, where B'y =
    /// g_B. That is zero on the basis, and its entries for the logicals are the multipliers y.
    pub fn reduce(&mut self, gradient: &mut [f64]) {
        debug_assert_eq!(gradient.len(), self.x.len());
        let mut y = gather(gradient, &self.basis.columns);
        self.basis.btran(&mut y);
        self.basis.add_row_combination(-1.0, &y, gradient);
    }

    /// Returns the structural variables, with the multipliers for this gradient of them. A
    /// multiplier of the wrong sign becomes zero.
    pub fn point(&mut self, gradient: &[f64]) -> Point {
        let mut z = gradient.to_vec();
        z.resize(self.x.len(), 0.0);
        // The second pass is iterative refinement.
        self.reduce(&mut z);
        self.reduce(&mut z);
        for (j, z) in z.iter_mut().enumerate() {
            if self.basis.contains(j) || self.status[j].dual_infeasibility(*z) > 0.0 {
                *z = 0.0;
            }
        }
        let y = z.split_off(gradient.len());
        Point {
            x: self.structurals().to_vec(),
            y,
            z,
        }
    }

    pub fn states(&self) -> Vec<BasisState> {
        let state = |j: usize| match self.status[j] {
            _ if self.basis.contains(j) => BasisState::Basic,
            NonbasicStatus {
                up: true,
                down: true,
            } => BasisState::Superbasic,
            NonbasicStatus {
                up: false,
                down: true,
            } => BasisState::AtUpper,
            NonbasicStatus { down: false, .. } => BasisState::AtLower,
        };
        (0..self.x.len()).map(state).collect()
    }

    /// Returns the structural part of a direction, as a dense vector.
    pub fn ray(&self, direction: &[DirectionEntry]) -> Vec<f64> {
        let mut ray = vec![0.0; self.x.len()];
        direction.iter().for_each(|&(j, rate)| ray[j] = rate);
        ray.truncate(self.basis.structural_count());
        ray
    }
}
