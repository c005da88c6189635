//! Solves the normal equations A·W·A' dy = r - A·W·f of a linear program, where W = 1 / D, by
//! preconditioned conjugate gradients (sections 4.3.3 to 4.3.8 of the paper).

use super::algebra::KrylovPreconditioner;
use super::form::EqualityForm;
use super::normal_matrix::NormalMatrix;
use super::parameters::{COMPLEMENTARITY_ERROR, KRYLOV_REGULARISATION, LEAST_KRYLOV_RESIDUAL};
use super::preconditioner::NormalPreconditioner;
use crate::error::{Error, Result};
use crate::linalg::krylov::cg::{KrylovResidual, KrylovSolution, KrylovStop, conjugate_gradients};
use crate::linalg::krylov::lanczos::ritz_condition;
use crate::linalg::sparse::Columns;
use crate::linalg::vector::{difference, max_abs};
use crate::model::options::Options;
use crate::termination::progress::{KrylovReport, Progress};

pub struct IterativeSolver<'a> {
    normal: NormalMatrix<'a>,
    preconditioner: NormalPreconditioner<'a>,
    mu: f64,
    /// The error in the rows that is harmless where it cannot be corrected.
    row_tolerance: f64,
    /// The changes of basic variables that remove the last solve's error from the rows.
    pub correction: Vec<(usize, f64)>,
    pub iterations: usize,
    /// What the solves for the present weights have shown. The first of them is the predictor's.
    pub report: Option<KrylovReport>,
    /// Whether one of those has left an error in the rows that nothing corrects.
    pub has_failed: bool,
    /// Why the preconditioner could not be built. It ends the solve after this iteration.
    pub error: Option<Error>,
}

impl<'a> IterativeSolver<'a> {
    pub fn new(
        form: &'a EqualityForm<'a>,
        kind: KrylovPreconditioner,
        options: &Options,
        progress: &mut Progress,
    ) -> Result<Self> {
        Ok(Self {
            normal: NormalMatrix {
                a: &form.matrix,
                weights: vec![1.0; form.width()],
            },
            preconditioner: NormalPreconditioner::new(form, kind, options, progress)?,
            mu: 0.0,
            row_tolerance: 0.0,
            correction: Vec::new(),
            iterations: 0,
            report: None,
            has_failed: false,
            error: None,
        })
    }

    /// Updates the weights and the preconditioner for a new diagonal D. It returns false if the
    /// preconditioner could not follow.
    pub fn prepare(&mut self, diagonal: &[f64], mu: f64, row_tolerance: f64) -> bool {
        let NormalMatrix { a, weights } = &mut self.normal;
        debug_assert_eq!(diagonal.len(), weights.len());
        for (weight, d) in weights.iter_mut().zip(diagonal) {
            *weight = (d + KRYLOV_REGULARISATION).recip();
        }
        self.mu = mu;
        self.row_tolerance = row_tolerance;
        self.report = None;
        self.has_failed = false;
        if self.error.is_none() {
            self.error = self.preconditioner.update(a, weights).err();
        }
        self.error.is_none()
    }

    pub fn is_orthogonal(&self) -> bool {
        matches!(self.preconditioner, NormalPreconditioner::Orthogonal { .. })
    }

    /// Turns (f, r) into (dx, dy).
    pub fn solve(&mut self, dx: &mut [f64], dy: &mut [f64]) {
        let NormalMatrix { a, weights } = &self.normal;
        (0..dx.len()).for_each(|j| a.add_column(j, -weights[j] * dx[j], dy));
        let rhs = &*dy;

        let iterations_before = self.iterations;
        let mut krylov = self.solve_normal_equations(rhs);
        let is_rebuilt = krylov.stop != KrylovStop::Converged && self.improve_preconditioner();
        if is_rebuilt {
            krylov = self.solve_normal_equations(rhs);
        }
        let is_corrected = self.find_correction(rhs, &krylov.x);
        self.has_failed |= krylov.stop != KrylovStop::Converged && !is_corrected;
        self.add_to_report(
            &krylov,
            rhs,
            self.iterations - iterations_before,
            is_rebuilt,
        );

        // dx = W (f + A'dy)
        dy.copy_from_slice(&krylov.x);
        let NormalMatrix { a, weights } = &self.normal;
        (0..dx.len()).for_each(|j| dx[j] = weights[j] * (dx[j] + a.column_dot(j, dy)));
    }

    fn solve_normal_equations(&mut self, rhs: &[f64]) -> KrylovSolution {
        let has_basis = matches!(self.preconditioner, NormalPreconditioner::Basis { .. });
        let row_tolerance = self.row_tolerance.max(LEAST_KRYLOV_RESIDUAL * max_abs(rhs));
        // A basis moves the residual into the products t·z, where the energy is about the square of
        // their error over μ.
        let tolerated_energy = COMPLEMENTARITY_ERROR.powi(2) * self.mu;
        let is_accurate = |residual: KrylovResidual| {
            if has_basis {
                residual.preconditioned_square <= tolerated_energy
            } else {
                max_abs(residual.vector) <= row_tolerance
            }
        };
        let limit = self.preconditioner.iteration_limit(rhs.len());
        let krylov = conjugate_gradients(
            &mut |y: &[f64], product: &mut [f64]| self.normal.multiply(y, product),
            &mut |r: &[f64], z: &mut [f64]| self.preconditioner.solve(&self.normal.weights, r, z),
            rhs,
            limit,
            f64::INFINITY,
            is_accurate,
        );
        self.iterations += krylov.iterations;
        krylov
    }

    fn improve_preconditioner(&mut self) -> bool {
        let NormalMatrix { a, weights } = &self.normal;
        self.error.is_none()
            && self
                .preconditioner
                .improve(a, weights)
                .unwrap_or_else(|error| {
                    self.error = Some(error);
                    false
                })
    }

    /// With a basis, the basic variables take up the residual ξ of the normal equations by the
    /// change B⁻¹ξ (section 4.3.8). It returns false if there is no basis.
    fn find_correction(&mut self, rhs: &[f64], dy: &[f64]) -> bool {
        self.correction.clear();
        let NormalPreconditioner::Basis { basis, .. } = &mut self.preconditioner else {
            return false;
        };
        // The recurrence's residual drifts from the true one, which is what has to go.
        let mut product = vec![0.0; rhs.len()];
        self.normal.multiply(dy, &mut product);
        let mut residual = difference(rhs, &product);
        basis.ftran(&mut residual);
        let changes = basis.columns.iter().copied().zip(residual);
        let n = self.normal.weights.len();
        self.correction.extend(changes.filter(|&(j, _)| j < n));
        true
    }

    fn add_to_report(
        &mut self,
        krylov: &KrylovSolution,
        rhs: &[f64],
        iterations: usize,
        is_rebuilt: bool,
    ) {
        let is_predictor = self.report.is_none();
        let report = self.report.get_or_insert_with(|| {
            let inverse = &mut |r: &[f64], z: &mut [f64]| {
                self.preconditioner.solve(&self.normal.weights, r, z);
            };
            KrylovReport {
                predictor_iterations: iterations,
                weight_condition: self.normal.weight_condition(),
                condition: self.normal.condition(&krylov.x, inverse),
                ..KrylovReport::default()
            }
        });
        if !is_predictor {
            report.corrector_iterations += iterations;
        }
        if is_rebuilt {
            report.is_rebuilt = true;
            report.preconditioned_condition = 0.0;
        }
        report.residual = report.residual.max(krylov.residual_norm / max_abs(rhs));
        report.preconditioned_condition = report
            .preconditioned_condition
            .max(ritz_condition(&krylov.coefficients));
    }
}
