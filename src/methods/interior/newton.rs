//! Newton directions (section 4.3 of the paper). The elimination of dt and dz leaves the system
//! K (dx, dy) = (f, r):
//!
//! ```text
//! (H + D) dx - A'dy = f
//!              A dx = r
//! ```
//!
//! The solvers regularise it, so their solutions are refined against K itself.

use super::algebra::NewtonAlgebra;
use super::direct::DirectSolver;
use super::form::EqualityForm;
use super::iterative::IterativeSolver;
use super::parameters::{
    DIAGONAL_ROUNDING, FREE_VARIABLE_DISTANCE, GAP_FRACTION, LEAST_PROXIMAL_MU,
    LEAST_RELATIVE_ERROR, MOST_REFINEMENTS, MOST_REGULARISATION, MOST_SLOW_REFINEMENTS,
    RESIDUAL_FRACTION, SLOW_REFINEMENT, START_MU, START_REGULARISATION, START_ROW_TOLERANCE,
    USELESS_REFINEMENT,
};
use super::residuals::PrimalDualResiduals;
use crate::error::Result;
use crate::ingredients::mehrotra::PrimalDual;
use crate::linalg::krylov::gcr::GcrDirections;
use crate::linalg::vector::{all_finite, axpy, dot, max_abs, scale};
use crate::model::options::Options;
use crate::termination::progress::{KrylovReport, Progress};

enum LinearSystemSolver<'a> {
    Direct(Box<DirectSolver<'a>>),
    Iterative(Box<IterativeSolver<'a>>),
}

pub struct NewtonEquations<'a> {
    form: &'a EqualityForm<'a>,
    solver: LinearSystemSolver<'a>,
    /// D is G'(Z/T)G, with a proximal term for each free variable.
    diagonal: Vec<f64>,
    free: Vec<usize>,
    inverse_t: Vec<f64>,
    /// The right-hand side f of the last direction.
    rhs: Vec<f64>,
    /// The residual of the last direction in both blocks, divided by their tolerances.
    error: Vec<f64>,
    /// The regularisation level, which multiplies the least amounts.
    pub regularisation: f64,
}

/// The largest error of a direction before and after refinement, as a multiple of its tolerance.
pub struct RefinementErrors {
    pub before: f64,
    pub after: f64,
}

/// The residuals that a direction may leave in the two blocks of equations.
#[derive(Clone, Copy)]
struct DirectionTolerances {
    dual: f64,
    rows: f64,
}

impl DirectionTolerances {
    /// An error is harmless while it is well below the residual that the step removes, or adds
    /// little to the duality gap.
    fn at(iterate: &PrimalDual, residuals: &PrimalDualResiduals) -> Self {
        let gap = residuals.complementarity;
        let relative_gap = (gap / (1.0 + residuals.objective.abs())).min(1.0);
        // A block's error is rounded like its `unknowns`, and enters the gap times its
        // `multipliers`.
        let tolerance = |residual: f64, unknowns: &[f64], multipliers: &[f64]| {
            let gap_error = relative_gap.min(gap / (1.0 + dot(multipliers, multipliers).sqrt()));
            (RESIDUAL_FRACTION * residual)
                .max(GAP_FRACTION * gap_error)
                .max(LEAST_RELATIVE_ERROR * (1.0 + max_abs(unknowns)))
        };
        Self {
            dual: tolerance(residuals.dual_norm, &iterate.y, &iterate.x),
            rows: tolerance(residuals.rows_norm, &iterate.x, &iterate.y),
        }
    }
}

impl<'a> NewtonEquations<'a> {
    pub fn new(
        form: &'a EqualityForm<'a>,
        algebra: NewtonAlgebra,
        options: &Options,
        prefers_stability: bool,
        progress: &mut Progress,
    ) -> Result<Self> {
        let solver = match algebra {
            NewtonAlgebra::Direct(factorisation) => {
                let solver =
                    DirectSolver::new(form, factorisation, options, prefers_stability, progress)?;
                LinearSystemSolver::Direct(Box::new(solver))
            }
            NewtonAlgebra::Iterative(preconditioner) => {
                let solver = IterativeSolver::new(form, preconditioner, options, progress)?;
                LinearSystemSolver::Iterative(Box::new(solver))
            }
        };
        Ok(Self {
            form,
            solver,
            diagonal: vec![1.0; form.width()],
            free: (0..form.width())
                .filter(|&j| form.bounds.is_free(j))
                .collect(),
            inverse_t: vec![0.0; form.bound_count()],
            rhs: vec![0.0; form.width()],
            error: vec![0.0; form.width() + form.height()],
            regularisation: 1.0,
        })
    }

    pub fn solves_per_factorisation(&self) -> f64 {
        match &self.solver {
            LinearSystemSolver::Direct(solver) => solver.solves_per_factorisation(),
            LinearSystemSolver::Iterative(_) => 0.0,
        }
    }

    pub fn is_quasi_definite(&self) -> bool {
        matches!(&self.solver, LinearSystemSolver::Direct(solver) if solver.keeps_columns())
    }

    pub fn can_regularise(&self) -> bool {
        matches!(self.solver, LinearSystemSolver::Direct(_))
            && self.regularisation < MOST_REGULARISATION
    }

    pub fn krylov_iterations(&self) -> usize {
        match &self.solver {
            LinearSystemSolver::Direct(_) => 0,
            LinearSystemSolver::Iterative(solver) => solver.iterations,
        }
    }

    /// What conjugate gradients have shown at the last iterate, if they ran.
    pub fn krylov_report(&self) -> Option<KrylovReport> {
        match &self.solver {
            LinearSystemSolver::Direct(_) => None,
            LinearSystemSolver::Iterative(solver) => solver.report,
        }
    }

    /// Fails if a preconditioner has run out of memory, or was interrupted.
    pub fn check_preconditioner(&mut self) -> Result<()> {
        match &mut self.solver {
            LinearSystemSolver::Direct(_) => Ok(()),
            LinearSystemSolver::Iterative(solver) => solver.error.take().map_or(Ok(()), Err),
        }
    }

    /// Prepares solves with D = I, for the starting point. It returns false if that failed.
    pub fn factor_with_unit_weights(&mut self) -> bool {
        self.diagonal.fill(1.0);
        self.prepare(&[], START_REGULARISATION, START_MU, START_ROW_TOLERANCE)
    }

    fn prepare(&mut self, x: &[f64], regularisation: f64, mu: f64, row_tolerance: f64) -> bool {
        match &mut self.solver {
            LinearSystemSolver::Direct(solver) => solver.factor(&self.diagonal, x, regularisation),
            LinearSystemSolver::Iterative(solver) => {
                solver.prepare(&self.diagonal, mu, row_tolerance)
            }
        }
    }

    /// Turns (f, r) into (dx, dy), without refinement.
    pub fn solve_regularised(&mut self, dx: &mut [f64], dy: &mut [f64]) {
        match &mut self.solver {
            LinearSystemSolver::Direct(solver) => solver.solve(dx, dy),
            LinearSystemSolver::Iterative(solver) => solver.solve(dx, dy),
        }
    }

    /// Prepares solves at the iterate. It returns false if the factorisation failed.
    pub fn factor(&mut self, iterate: &PrimalDual, residuals: &PrimalDualResiduals) -> bool {
        self.diagonal.fill(0.0);
        for (inverse, t) in self.inverse_t.iter_mut().zip(&iterate.t) {
            *inverse = t.recip();
        }
        let bounded = &self.form.bounded;
        for ((&j, z), inverse) in bounded.iter().zip(&iterate.z).zip(&self.inverse_t) {
            self.diagonal[j] += z * inverse;
        }
        // On the central path z/t = μ/t², so a free variable is given a distant bound's term.
        for &j in &self.free {
            let distance = FREE_VARIABLE_DISTANCE * (1.0 + iterate.x[j].abs());
            self.diagonal[j] = residuals.mu.max(LEAST_PROXIMAL_MU) / distance.powi(2);
        }
        let row_tolerance = DirectionTolerances::at(iterate, residuals).rows;
        self.prepare(&iterate.x, self.regularisation, residuals.mu, row_tolerance)
    }

    /// Finds the direction that removes the residuals and changes the products t·z by `change`.
    pub fn direction(
        &mut self,
        iterate: &PrimalDual,
        residuals: &PrimalDualResiduals,
        change: &[f64],
        direction: &mut PrimalDual,
    ) {
        debug_assert_eq!(change.len(), self.form.bound_count());
        self.set_rhs(iterate, residuals, change);
        direction.x.copy_from_slice(&self.rhs);
        direction.y.copy_from_slice(&residuals.rows);
        self.solve_regularised(&mut direction.x, &mut direction.y);
        self.recover_slacks_and_multipliers(iterate, residuals, change, direction);
        // Since dz is already fixed, the correction moves the error from the rows into the products
        // t·z (equation 4.36).
        if let LinearSystemSolver::Iterative(solver) = &self.solver {
            solver
                .correction
                .iter()
                .for_each(|&(j, change)| direction.x[j] += change);
            self.form
                .gather_bounds(&direction.x, &residuals.bounds, &mut direction.t);
        }
    }

    /// Sets f = (dual residual) + G'T⁻¹(change + Z·(bound residual)).
    fn set_rhs(&mut self, iterate: &PrimalDual, residuals: &PrimalDualResiduals, change: &[f64]) {
        self.rhs.copy_from_slice(&residuals.dual);
        let terms = change
            .iter()
            .zip(&iterate.z)
            .zip(&residuals.bounds)
            .zip(&self.inverse_t);
        self.form.scatter_bounds(
            terms.map(|(((change, z), residual), inverse)| (change + z * residual) * inverse),
            &mut self.rhs,
        );
    }

    /// Recovers dt = G dx - (bound residual) and dz = T⁻¹(change - Z dt).
    fn recover_slacks_and_multipliers(
        &self,
        iterate: &PrimalDual,
        residuals: &PrimalDualResiduals,
        change: &[f64],
        direction: &mut PrimalDual,
    ) {
        self.form
            .gather_bounds(&direction.x, &residuals.bounds, &mut direction.t);
        let terms = change
            .iter()
            .zip(&iterate.z)
            .zip(&direction.t)
            .zip(&self.inverse_t);
        for (dz, (((change, z), dt), inverse)) in direction.z.iter_mut().zip(terms) {
            *dz = (change - z * dt) * inverse;
        }
    }

    /// Refines a direction until its error cannot hold the method back.
    pub fn refine(
        &mut self,
        iterate: &PrimalDual,
        residuals: &PrimalDualResiduals,
        change: &[f64],
        direction: &mut PrimalDual,
    ) -> RefinementErrors {
        if !(all_finite(&direction.x) && all_finite(&direction.y)) {
            return RefinementErrors {
                before: f64::INFINITY,
                after: f64::INFINITY,
            };
        }
        // Refinement could not mend a failure of conjugate gradients, and would undo the correction
        // by a basis.
        if let LinearSystemSolver::Iterative(solver) = &self.solver
            && (solver.has_failed || !solver.is_orthogonal())
        {
            let after = if solver.has_failed {
                f64::INFINITY
            } else {
                0.0
            };
            return RefinementErrors { before: 0.0, after };
        }
        let tolerances = DirectionTolerances::at(iterate, residuals);
        let mut error = std::mem::take(&mut self.error);
        let (dual, rows) = error.split_at_mut(self.form.width());
        self.set_rhs(iterate, residuals, change);
        dual.copy_from_slice(&self.rhs);
        rows.copy_from_slice(&residuals.rows);
        self.subtract_product(&direction.x, &direction.y, tolerances, &mut error);
        let before = max_abs(&error);
        if before > 1.0 {
            self.minimise_error(&mut error, tolerances, direction);
            self.recover_slacks_and_multipliers(iterate, residuals, change, direction);
        }
        let after = max_abs(&error);
        self.error = error;
        RefinementErrors { before, after }
    }

    /// Replaces the error by (error - K (dx, dy)) / tolerances.
    fn subtract_product(
        &self,
        dx: &[f64],
        dy: &[f64],
        tolerances: DirectionTolerances,
        error: &mut [f64],
    ) {
        let (dual, rows) = error.split_at_mut(self.form.width());
        self.form.add_hessian_product(-1.0, dx, dual);
        self.form.transpose.add_product(1.0, dy, dual);
        for ((error, diagonal), dx) in dual.iter_mut().zip(&self.diagonal).zip(dx) {
            let residual = *error - diagonal * dx;
            let is_rounding = residual.abs() <= DIAGONAL_ROUNDING * (diagonal * dx).abs();
            *error = if is_rounding {
                0.0
            } else {
                residual * tolerances.dual.recip()
            };
        }
        self.form.by_columns.add_product(-1.0, dx, rows);
        scale(tolerances.rows.recip(), rows);
    }

    /// Runs generalised conjugate residuals, with the regularised factors as preconditioner.
    fn minimise_error(
        &mut self,
        error: &mut [f64],
        tolerances: DirectionTolerances,
        direction: &mut PrimalDual,
    ) {
        let n = self.form.width();
        let mut corrections = GcrDirections::default();
        let mut size = dot(error, error).sqrt();
        let mut slow_steps = 0;
        while corrections.count() < MOST_REFINEMENTS
            && slow_steps < MOST_SLOW_REFINEMENTS
            && max_abs(error) > 1.0
        {
            let mut correction = error.to_vec();
            let (dx, dy) = correction.split_at_mut(n);
            scale(tolerances.dual, dx);
            scale(tolerances.rows, dy);
            self.solve_regularised(dx, dy);
            let mut error_change = vec![0.0; error.len()];
            self.subtract_product(dx, dy, tolerances, &mut error_change);
            let (correction, error_change, square) = corrections.add(correction, error_change);
            // The step α = -q'e / q'q minimises ‖e + αq‖, whose square is then ‖e‖² + α·q'e.
            let alpha = -dot(error_change, error) / square;
            let new_size = (size * size + alpha * dot(error_change, error))
                .max(0.0)
                .sqrt();
            if !alpha.is_finite() || new_size > USELESS_REFINEMENT * size {
                break;
            }
            axpy(alpha, error_change, error);
            axpy(alpha, &correction[..n], &mut direction.x);
            axpy(alpha, &correction[n..], &mut direction.y);
            if new_size > SLOW_REFINEMENT * size {
                slow_steps += 1;
            }
            size = dot(error, error).sqrt();
        }
    }
}
