//! The inexact Newton direction, by CG or QMR (sections 3.1.2 and 3.1.4). Once CG has met negative
//! curvature, Steihaug and Toint's method takes its place (section 3.2.2).

use super::augmented_system::AugmentedSystem;
use super::hessian::AugmentedHessian;
use super::lagrangian::{AugmentedLagrangian, LagrangianPoint};
use super::limits::check_limits;
use super::parameters::{
    ENERGY_TOLERANCE_FACTOR, FIRST_BALL_STEP, GREATEST_KRYLOV_LIMIT, KRYLOV_ITERATIONS_PER_UNKNOWN,
    LEAST_KRYLOV_LIMIT, LEAST_STEP_LENGTH_FOR_RADIUS, LEAST_TIGHTENING, MOST_PRECONDITIONER_FLOPS,
    PRECONDITIONER_SHIFT, RADIUS_AFTER_FULL_STEP, RADIUS_AFTER_SHORT_STEP, TIGHTENING_FACTOR,
};
use super::settings::NewtonSettings;
use crate::error::Error;
use crate::evaluation::{Halt, Run};
use crate::ingredients::preconditioner::{PreconditionerKind, PreconditionerSequence};
use crate::linalg::krylov::cg::{
    KrylovResidual, KrylovSolution, KrylovStop, LinearOperator, conjugate_gradients,
};
use crate::linalg::krylov::qmr::symmetric_qmr;
use crate::linalg::krylov::reorthogonalisation::Reorthogonalised;
use crate::linalg::sparse::Columns;
use crate::linalg::vector::{dot, max_abs, norm};
use crate::model::options::choices::{HessianProducts, LinearSolver};
use crate::nlp::Nlp;

pub struct KrylovNewton {
    settings: NewtonSettings,
    preconditioners: PreconditionerSequence,
    /// It holds the factors of the constraint preconditioner.
    augmented_system: AugmentedSystem,
    has_met_negative_curvature: bool,
    /// The factor on the tolerance of the options.
    tightening: f64,
    /// Steihaug and Toint's radius Δ, in the preconditioner's norm.
    radius: f64,
    /// The length of the last direction in that norm.
    direction_norm: f64,
}

/// How one system is solved.
struct KrylovMethod {
    is_qmr: bool,
    reorthogonalises: bool,
    limit: usize,
    radius: f64,
    /// Whether negative curvature can be more than rounding.
    may_be_indefinite: bool,
    /// The residual must fall to this fraction of the right-hand side.
    tolerance: f64,
    /// In the norm of the preconditioner's inverse it must fall to this fraction, if there is one.
    energy_tolerance: Option<f64>,
}

impl KrylovNewton {
    pub fn new(settings: NewtonSettings, threads: usize) -> Self {
        Self {
            preconditioners: PreconditionerSequence::new(settings.preconditioner),
            augmented_system: AugmentedSystem::new(threads),
            settings,
            has_met_negative_curvature: false,
            tightening: 1.0,
            radius: f64::INFINITY,
            direction_norm: 0.0,
        }
    }

    /// The radius follows the line search, in place of the ratio test of Algorithm 3.6.
    pub fn update_radius(&mut self, step_length: f64) {
        self.radius = if step_length < 1.0 {
            RADIUS_AFTER_SHORT_STEP
                * step_length.max(LEAST_STEP_LENGTH_FOR_RADIUS)
                * self.direction_norm
        } else {
            self.radius
                .max(RADIUS_AFTER_FULL_STEP * self.direction_norm)
        };
    }

    /// Prepares for a new minimisation. If the dual error holds the method back, the steps may have
    /// been too inexact for the variables with small gradients. The problem truss7 needs this.
    pub fn begin_minimisation(&mut self, is_held_by_dual_error: bool) {
        if is_held_by_dual_error {
            self.tightening = (TIGHTENING_FACTOR * self.tightening).max(LEAST_TIGHTENING);
        }
        self.radius = f64::INFINITY;
    }

    /// Solves H s = `rhs` approximately.
    pub fn solve(
        &mut self,
        nlp: &mut Nlp,
        lagrangian: &mut AugmentedLagrangian,
        point: &LagrangianPoint,
        rhs: &[f64],
    ) -> Run<KrylovSolution> {
        let products = self.settings.products;
        let is_assembled = products == HessianProducts::Assembled
            || self.settings.preconditioner.needs_off_diagonal();
        let hessian = AugmentedHessian::new(nlp, lagrangian, point, is_assembled)?;
        let is_factorised = self.factor_constraint_preconditioner(nlp, lagrangian, &hessian)?;
        let matrix = if is_assembled {
            Some(hessian.assembled(&lagrangian.blocks, nlp.bounds())?)
        } else {
            let needs_diagonal = self.settings.preconditioner.needs_matrix() && !is_factorised;
            needs_diagonal.then(|| hessian.diagonal(&lagrangian.blocks))
        };
        let method = self.method(nlp, lagrangian);

        let bounds = nlp.bounds();
        let mut halt: Option<Halt> = None;
        let mut operator = |v: &[f64], product: &mut [f64]| {
            let result = match (products, &matrix) {
                (HessianProducts::Assembled, Some(matrix)) => Ok(matrix.product(v)),
                (HessianProducts::Differences, _) => {
                    hessian.differenced_product(nlp, lagrangian, v)
                }
                _ => hessian.product(nlp, &lagrangian.blocks, v),
            };
            match result.and_then(|result| check_limits(nlp).map(|()| result)) {
                Ok(result) => {
                    for j in 0..v.len() {
                        product[j] = if bounds.is_fixed(j) { v[j] } else { result[j] };
                    }
                }
                // A zero product ends the Krylov method, so that the reason can be raised.
                Err(reason) => {
                    halt = Some(reason);
                    product.fill(0.0);
                }
            }
        };
        let krylov = if is_factorised {
            method.run(&mut operator, &mut self.augmented_system, rhs)
        } else {
            self.preconditioners.run(
                &mut operator,
                matrix.as_ref(),
                |operator, preconditioner| method.run(operator, preconditioner, rhs),
            )
        };
        nlp.progress().minor_iterations += krylov.iterations;
        if let Some(reason) = halt {
            return Err(reason);
        }
        self.direction_norm = krylov.length;
        // For a linear problem F is convex, and negative curvature is rounding.
        self.has_met_negative_curvature |=
            krylov.stop == KrylovStop::Indefinite && !lagrangian.is_linear;
        Ok(krylov)
    }

    /// Returns false if another preconditioner is to serve. As a default, this one gives way for
    /// good to the diagonal if its factor is too large.
    fn factor_constraint_preconditioner(
        &mut self,
        nlp: &Nlp,
        lagrangian: &AugmentedLagrangian,
        hessian: &AugmentedHessian,
    ) -> Run<bool> {
        if self.settings.preconditioner != PreconditionerKind::Constraint {
            return Ok(false);
        }
        let system = &mut self.augmented_system;
        let diagonal = hessian.diagonal_without_scalar_terms(&lagrangian.blocks);
        let loaded = system.load(&diagonal, hessian.point, nlp);
        let entries = (hessian.point.iterate.jacobian.nnz() + diagonal.nnz()) as f64;
        let is_too_large = matches!(loaded, Err(Error::Memory(_)))
            || system.flops() > MOST_PRECONDITIONER_FLOPS * entries;
        if is_too_large && self.settings.is_tentative {
            self.settings.preconditioner = PreconditionerKind::Diagonal;
            self.augmented_system = AugmentedSystem::new(nlp.options.threads);
            return Ok(false);
        }
        loaded?;
        Ok(system.factor(hessian.point, PRECONDITIONER_SHIFT))
    }

    fn method(&self, nlp: &Nlp, lagrangian: &AugmentedLagrangian) -> KrylovMethod {
        let NewtonSettings {
            solver,
            reorthogonalises,
            hybrid_limit,
            ..
        } = self.settings;
        let n = nlp.bounds().len();
        let tolerance = self.tightening * nlp.options.krylov_tolerance;
        let limit = if solver == LinearSolver::Hybrid {
            hybrid_limit
        } else {
            (KRYLOV_ITERATIONS_PER_UNKNOWN * n).clamp(LEAST_KRYLOV_LIMIT, GREATEST_KRYLOV_LIMIT)
        };
        // A barrier or a small p makes a few entries of the gradient so large that the others would
        // go unsolved. Under the diagonal, CVXQP1_M and QSHIP04S need this test.
        let tests_energy = !lagrangian.has_blocks() && !self.has_met_negative_curvature;
        KrylovMethod {
            is_qmr: solver == LinearSolver::Qmr,
            reorthogonalises,
            may_be_indefinite: !lagrangian.is_linear,
            limit: if reorthogonalises {
                limit.min(n)
            } else {
                limit
            },
            radius: if self.has_met_negative_curvature {
                self.radius
            } else {
                f64::INFINITY
            },
            tolerance,
            energy_tolerance: tests_energy.then_some(ENERGY_TOLERANCE_FACTOR * tolerance),
        }
    }
}

impl KrylovMethod {
    /// If the first direction of CG has negative curvature and there is no ball yet, CG has nothing
    /// to return. It then runs again in a ball that allows a modest step along that direction.
    fn run(
        &self,
        operator: &mut dyn LinearOperator,
        preconditioner: &mut dyn LinearOperator,
        rhs: &[f64],
    ) -> KrylovSolution {
        let first = self.run_within(self.radius, operator, preconditioner, rhs);
        if first.stop != KrylovStop::Indefinite
            || first.length > 0.0
            || self.is_qmr
            || !self.may_be_indefinite
        {
            return first;
        }
        let mut preconditioned = vec![0.0; rhs.len()];
        preconditioner.apply(rhs, &mut preconditioned);
        let radius = dot(rhs, &preconditioned).sqrt()
            * (FIRST_BALL_STEP / max_abs(&preconditioned)).min(1.0);
        let second = self.run_within(radius, operator, preconditioner, rhs);
        KrylovSolution {
            iterations: first.iterations + second.iterations,
            stop: first.stop,
            ..second
        }
    }

    /// Iterates until ‖H s + g‖ ≤ ε ‖g‖ (section 3.1.2).
    fn run_within(
        &self,
        radius: f64,
        operator: &mut dyn LinearOperator,
        preconditioner: &mut dyn LinearOperator,
        rhs: &[f64],
    ) -> KrylovSolution {
        let target = self.tolerance * norm(rhs);
        let mut first_energy = None;
        let is_accurate = |residual: KrylovResidual| {
            let energy = residual.preconditioned_square;
            let first = *first_energy.get_or_insert(energy);
            // An energy below zero shows that the residual is lost in the preconditioner's
            // rounding.
            energy < 0.0
                || norm(residual.vector) <= target
                    && self
                        .energy_tolerance
                        .is_none_or(|tolerance| energy <= tolerance.powi(2) * first)
        };
        let limit = self.limit;
        if self.is_qmr {
            symmetric_qmr(operator, preconditioner, rhs, limit, is_accurate)
        } else if self.reorthogonalises {
            let preconditioner = &mut Reorthogonalised::new(preconditioner);
            conjugate_gradients(operator, preconditioner, rhs, limit, radius, is_accurate)
        } else {
            conjugate_gradients(operator, preconditioner, rhs, limit, radius, is_accurate)
        }
    }
}
