//! The Newton direction of the augmented Lagrangian: by a modified Cholesky factorisation (section
//! 3.1.1), or inexactly by a Krylov method.

use super::augmented_system::AugmentedSystem;
use super::hessian::AugmentedHessian;
use super::krylov::KrylovNewton;
use super::lagrangian::{AugmentedLagrangian, LagrangianPoint};
use super::parameters::{
    DENSE_HESSIAN_FRACTION, LARGEST_SHIFT, LEAST_RELATIVE_DIAGONAL, LEAST_SHIFT,
    MOST_KRYLOV_FAILURES, NEGLIGIBLE_SHIFT, SHIFT_DECAY, SHIFT_GROWTH, SHIFTS_FOR_DESCENT,
};
use super::settings::NewtonSettings;
use crate::evaluation::Run;
use crate::linalg::krylov::cg::{KrylovStop, LinearOperator};
use crate::linalg::shifted::DenseShifted;
use crate::linalg::vector::dot;
use crate::model::options::choices::LinearSolver;
use crate::model::program::Bounds;
use crate::nlp::Nlp;
use crate::termination::stall::StallTest;

/// A Newton direction along which a step was taken, with the point that it started from.
pub struct TakenStep {
    pub from: LagrangianPoint,
    pub direction: Vec<f64>,
}

pub struct ModifiedNewton {
    solver: LinearSolver,
    pub krylov: KrylovNewton,
    augmented_system: AugmentedSystem,
    /// The ω of the last dense factor of H + ωI.
    last_shift: f64,
    /// It counts the systems in a row on which the hybrid's CG has failed.
    krylov_failures: StallTest,
}

impl ModifiedNewton {
    pub fn new(settings: NewtonSettings, threads: usize) -> Self {
        Self {
            solver: settings.solver,
            krylov: KrylovNewton::new(settings, threads),
            augmented_system: AugmentedSystem::new(threads),
            last_shift: 0.0,
            krylov_failures: StallTest::after(MOST_KRYLOV_FAILURES),
        }
    }

    pub fn is_iterative(&self) -> bool {
        self.solver != LinearSolver::Cholesky && !self.krylov_failures.is_stalled()
    }

    /// Solves H s = `rhs`, where H is made positive definite if need be.
    pub fn direction(
        &mut self,
        nlp: &mut Nlp,
        lagrangian: &mut AugmentedLagrangian,
        point: &LagrangianPoint,
        rhs: &[f64],
    ) -> Run<Vec<f64>> {
        debug_assert_eq!(rhs.len(), point.gradient.len());
        if self.is_iterative() {
            let krylov = self.krylov.solve(nlp, lagrangian, point, rhs)?;
            let is_descent = dot(&krylov.x, rhs) > 0.0;
            let is_accurate = is_descent && krylov.stop != KrylovStop::Limit;
            let needs_factor = self.solver == LinearSolver::Hybrid && !is_accurate;
            self.krylov_failures.record(needs_factor);
            if !needs_factor {
                // On a nonconvex problem, QMR may point uphill and CG may stop before its first
                // step. `pennon_cg` needs this on hs008 and hs015.
                if !is_descent {
                    return Ok(rhs.to_vec());
                }
                return Ok(krylov.x);
            }
        }
        let hessian = AugmentedHessian::new(nlp, lagrangian, point, true)?;
        let block_entries: f64 = lagrangian
            .blocks
            .iter()
            .map(|block| (block.factors.len() as f64).powi(2))
            .sum();
        if block_entries >= DENSE_HESSIAN_FRACTION * (rhs.len() as f64).powi(2) {
            let dense = DenseShifted::new(hessian.dense(&lagrangian.blocks)?)
                .with_threads(nlp.options.threads);
            Ok(self.by_dense_factor(dense, nlp.bounds(), rhs))
        } else {
            self.by_sparse_factor(&hessian, nlp, lagrangian, rhs)
        }
    }

    /// Raises ω until H + ωI has a Cholesky factor. The direction is zero if no ω will do.
    fn by_dense_factor(
        &mut self,
        mut hessian: DenseShifted,
        bounds: &Bounds,
        rhs: &[f64],
    ) -> Vec<f64> {
        let scales = scale_to_unit_diagonal(&mut hessian.matrix, bounds);
        let mut shift = if self.last_shift > NEGLIGIBLE_SHIFT {
            SHIFT_DECAY * self.last_shift
        } else {
            0.0
        };
        while !hessian.factor(shift) {
            shift = (SHIFT_GROWTH * shift).max(LEAST_SHIFT);
            if shift > LARGEST_SHIFT {
                return vec![0.0; rhs.len()];
            }
        }
        self.last_shift = shift;
        let scaled = |vector: &[f64]| -> Vec<f64> {
            let pairs = vector.iter().zip(&scales);
            pairs.map(|(entry, scale)| entry * scale).collect()
        };
        let mut direction = scaled(rhs);
        hessian.solve(&mut direction);
        scaled(&direction)
    }

    /// Solves the augmented system. The direction is zero if that has no factor.
    fn by_sparse_factor(
        &mut self,
        hessian: &AugmentedHessian,
        nlp: &Nlp,
        lagrangian: &AugmentedLagrangian,
        rhs: &[f64],
    ) -> Run<Vec<f64>> {
        let point = hessian.point;
        let system = &mut self.augmented_system;
        system.load(
            &hessian.without_scalar_terms(&lagrangian.blocks),
            point,
            nlp,
        )?;
        let mut direction = vec![0.0; rhs.len()];
        for shift in SHIFTS_FOR_DESCENT {
            if !system.factor(point, shift) {
                return Ok(vec![0.0; rhs.len()]);
            }
            system.apply(rhs, &mut direction);
            // A nearly singular Hessian may have the right inertia and still give a step uphill.
            // The problem expfitb needs this.
            if dot(&direction, rhs) >= 0.0 {
                break;
            }
        }
        Ok(direction)
    }
}

/// Scales a lower triangle to a diagonal of ±1, so that a shift treats all variables alike. It
/// returns the scales, which are zero for fixed variables.
fn scale_to_unit_diagonal(matrix: &mut faer::Mat<f64>, bounds: &Bounds) -> Vec<f64> {
    let n = matrix.ncols();
    let largest = (0..n).map(|j| matrix[(j, j)].abs()).fold(1.0, f64::max);
    let floor = LEAST_RELATIVE_DIAGONAL * largest;
    let scale = |j: usize| {
        if bounds.is_fixed(j) {
            0.0
        } else {
            matrix[(j, j)].abs().max(floor).sqrt().recip()
        }
    };
    let scales: Vec<f64> = (0..n).map(scale).collect();
    for (j, &column_scale) in scales.iter().enumerate() {
        for (entry, row_scale) in matrix.col_as_slice_mut(j)[j..].iter_mut().zip(&scales[j..]) {
            *entry *= column_scale * row_scale;
        }
        matrix[(j, j)] = if matrix[(j, j)] < 0.0 { -1.0 } else { 1.0 };
    }
    scales
}
