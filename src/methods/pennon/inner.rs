//! Step (i): the minimisation of F for fixed multipliers and penalty parameters, by Newton steps
//! with a line search (Algorithm 3.1).

use super::convergence::OuterConvergence;
use super::lagrangian::{AugmentedLagrangian, LagrangianPoint};
use super::limits::check_limits;
use super::line_search::NewtonLine;
use super::newton::{ModifiedNewton, TakenStep};
use super::parameters::{
    DAMPING, DIVERGENT_LINEAR_GROWTH, DIVERGENT_SIZE, DIVERGENT_VIOLATION, DOUBTFUL_STEP_LENGTH,
    MOST_NEWTON_STEPS, MOST_STEPS_IN_ROUNDING, RELATIVE_INNER_ERROR,
};
use super::report::PennonReport;
use super::settings::NewtonSettings;
use crate::evaluation::Run;
use crate::linalg::vector::{difference, dot, max_abs, norm};
use crate::nlp::Nlp;
use crate::termination::stall::StallTest;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum InnerEnding {
    Converged,
    /// The line search failed, the derivatives are in doubt, or the steps ran out.
    Unfinished,
    ViolationDiverged,
    VariablesDiverged,
}

pub struct InnerSolver {
    newton: ModifiedNewton,
    /// The variables have diverged once they exceed this size.
    divergent_size: f64,
    last_step: Option<TakenStep>,
}

impl InnerSolver {
    pub fn new(nlp: &Nlp, start: &[f64], settings: NewtonSettings) -> Self {
        Self {
            newton: ModifiedNewton::new(settings, nlp.options.threads),
            divergent_size: if nlp.evaluator.is_linear() {
                DIVERGENT_LINEAR_GROWTH * (1.0 + max_abs(start))
            } else {
                DIVERGENT_SIZE
            },
            last_step: None,
        }
    }

    /// Whether the Newton steps come from a Krylov method.
    pub fn is_iterative(&self) -> bool {
        self.newton.is_iterative()
    }

    /// Hands over the last step of the last minimisation, if it took any.
    pub fn take_last_step(&mut self) -> Option<TakenStep> {
        self.last_step.take()
    }

    /// Moves `point` towards a minimiser of F.
    pub fn minimise(
        &mut self,
        nlp: &mut Nlp,
        lagrangian: &mut AugmentedLagrangian,
        point: &mut LagrangianPoint,
        convergence: &OuterConvergence,
        report: &mut PennonReport,
    ) -> Run<InnerEnding> {
        let divergent_violation =
            DIVERGENT_VIOLATION * lagrangian.scalars.violation(&point.iterate.at).max(1.0);
        let mut stall = StallTest::after(MOST_STEPS_IN_ROUNDING);
        self.newton
            .krylov
            .begin_minimisation(convergence.is_held_by_dual_error());
        let most_steps = nlp.options.max_minor_iterations;
        for _ in 0..most_steps.unwrap_or(MOST_NEWTON_STEPS) {
            check_limits(nlp)?;

            // (i) Find the descent direction s from H s = -g.
            let rhs = negative_gradient(nlp, point);
            add_damping(nlp, lagrangian, point);
            let direction = self.newton.direction(nlp, lagrangian, point, &rhs)?;
            let decrement = dot(&direction, &rhs);
            report.newton_steps += 1;

            // (ii) Choose the step length α.
            let line = NewtonLine {
                from: point,
                direction: &direction,
                decrement,
            };
            let Some((next, step_length)) = line.search(nlp, lagrangian, report)? else {
                return Ok(InnerEnding::Unfinished);
            };
            self.newton.krylov.update_radius(step_length);

            // (iii) Set x ← x + α s.
            let from = std::mem::replace(point, next);
            let rounding = from.rounding;
            stall.record(from.value - point.value <= rounding);
            self.last_step = Some(TakenStep { from, direction });

            // (iv) Test for divergence and for convergence. A nonconvex objective may fall faster
            // outside the feasible set than the penalty rises. The problems csfi1 and hs056 need
            // this.
            if lagrangian.scalars.violation(&point.iterate.at) > divergent_violation {
                return Ok(InnerEnding::ViolationDiverged);
            }
            if max_abs(&point.iterate.at.x) > self.divergent_size {
                return Ok(InnerEnding::VariablesDiverged);
            }
            if doubts_derivatives(nlp, point, step_length) {
                return Ok(InnerEnding::Unfinished);
            }
            let possible_gain = decrement * fraction_left(nlp, point, &rhs, step_length);
            if is_stationary(nlp, lagrangian, point, convergence)
                && possible_gain
                    <= RELATIVE_INNER_ERROR * point.scalars.multiplier_distance + rounding
            {
                return Ok(InnerEnding::Converged);
            }
            // With tiny penalty parameters, rounding may keep the gradient above its tolerance.
            // Such solves take twice as long without this.
            if stall.is_stalled() {
                return Ok(InnerEnding::Converged);
            }
        }
        Ok(InnerEnding::Unfinished)
    }
}

/// Returns -∇F, with zeros for the fixed variables.
fn negative_gradient(nlp: &Nlp, point: &LagrangianPoint) -> Vec<f64> {
    let entry = |j: usize| {
        if nlp.bounds().is_fixed(j) {
            0.0
        } else {
            -point.gradient[j] - point.scalars.barrier_gradient[j]
        }
    };
    (0..point.gradient.len()).map(entry).collect()
}

/// Estimates how much of the Newton decrement is left after a step from where -∇F was `rhs`. After
/// a full step it has fallen at least as the gradient has, which spares a quadratic F a second step
/// that only confirms the first. The penalty of a block is too far from quadratic for that.
fn fraction_left(nlp: &Nlp, point: &LagrangianPoint, rhs: &[f64], step_length: f64) -> f64 {
    if step_length == 1.0 && point.blocks.is_empty() {
        (norm(&negative_gradient(nlp, point)) / norm(rhs)).min(1.0)
    } else {
        1.0
    }
}

/// Adds a small multiple of I to the Hessian. In an SDP whose minimum is not attained, x would
/// otherwise grow until rounding spoils the multipliers. Planted SDPs 54 and 67 need this.
fn add_damping(nlp: &Nlp, lagrangian: &AugmentedLagrangian, point: &mut LagrangianPoint) {
    if lagrangian.has_blocks() {
        let at = &point.iterate.at;
        let size = 1.0 + max_abs(&at.x);
        let mut slope = DAMPING * nlp.options.optimality_tolerance * nlp.gradient_scale().min(1.0);
        // Where x is far larger than the objective, as in SDPLIB's control8, even a slope within
        // the tolerance matters. The problem hinf3 needs this.
        let ratio = (1.0 + at.f.abs()) / size;
        if ratio < 1.0 {
            slope *= ratio;
        }
        let damping = slope / size;
        for entry in &mut point.scalars.diagonal {
            *entry += damping;
        }
    }
}

/// Whether further Newton steps would be wasted on derivatives that do not describe F.
fn doubts_derivatives(nlp: &Nlp, point: &LagrangianPoint, step_length: f64) -> bool {
    // A nonsmooth function needs another method, which only the outer iteration can call for. The
    // tests of kinks need this.
    if nlp.is_at_kink(&point.iterate) {
        return true;
    }
    // A noisy function without derivatives needs central differences. Planted problem 400 needs
    // this.
    nlp.evaluator.has_forward_differences() && step_length < DOUBTFUL_STEP_LENGTH
}

/// The test ‖∇F‖ ≤ α^k of section 5.1, with the bounds' multipliers for the barrier's gradient.
fn is_stationary(
    nlp: &Nlp,
    lagrangian: &AugmentedLagrangian,
    point: &LagrangianPoint,
    convergence: &OuterConvergence,
) -> bool {
    let residual = difference(&point.gradient, &lagrangian.bound_multipliers(nlp, point));
    max_abs(&residual) <= convergence.inner_tolerance(nlp, &point.iterate.gradient)
}
