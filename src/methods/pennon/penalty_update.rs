//! Step (iii): the update of the penalty parameters p and P, and of the barrier parameter μ. The
//! paper lowers p and P in every iteration; here either may stay.

use super::convergence::OuterConvergence;
use super::inner::InnerEnding;
use super::lagrangian::AugmentedLagrangian;
use super::parameters::{
    BARRIER_PER_VIOLATION, FAST_CONVERGENCE_ERROR, FAST_CONVERGENCE_RATE, GAP_AIM,
    LEAST_MATRIX_PENALTY, MATRIX_PENALTY_FACTOR, NEGLIGIBLE_BARRIER_GAP, NEGLIGIBLE_RESIDUAL,
    POLE_MARGIN, SCALAR_PENALTY_FACTOR, SUFFICIENT_ACCURACY, TRIES_PER_PENALTY,
    VIOLATION_FROM_BARRIER,
};
use crate::nlp::{Nlp, Sample};

pub struct PenaltyUpdate {
    /// The residual of the scalar constraints at the last update.
    last_residual: f64,
}

impl PenaltyUpdate {
    pub fn new() -> Self {
        Self {
            last_residual: f64::INFINITY,
        }
    }

    /// `residual` is that of the scalar constraints before their multipliers were updated.
    pub fn apply(
        &mut self,
        nlp: &mut Nlp,
        lagrangian: &mut AugmentedLagrangian,
        convergence: &OuterConvergence,
        at: &Sample,
        residual: f64,
        ending: InnerEnding,
    ) {
        let keeps_penalties = is_accurate_enough(nlp, lagrangian, convergence)
            || (ending == InnerEnding::Unfinished && waits_for_dual_error(convergence));
        if !keeps_penalties {
            let mu = lagrangian.scalars.mu;
            let lower_mu = lower_barrier_parameter(nlp, lagrangian, convergence);
            let waits_for_barrier = !lagrangian.has_blocks()
                && lower_mu < mu
                && lagrangian.scalars.violation_penalty(at) < VIOLATION_FROM_BARRIER * mu;
            if residual > (SCALAR_PENALTY_FACTOR * self.last_residual).max(NEGLIGIBLE_RESIDUAL)
                && !waits_for_barrier
            {
                lagrangian.scalars.penalty *= SCALAR_PENALTY_FACTOR;
            }
            self.last_residual = residual;
            lagrangian.scalars.mu = if lagrangian.has_blocks() {
                lower_mu
            } else {
                let in_step = BARRIER_PER_VIOLATION * lagrangian.scalars.violation_penalty(at);
                lower_mu.max(in_step.min(mu))
            };
            if !keeps_matrix_penalty(lagrangian, convergence) {
                lagrangian.matrix_penalty = next_matrix_penalty(lagrangian);
            }
            lagrangian.show_penalty(nlp);
        }
        lagrangian.scalars.raise_small_multipliers();
    }
}

/// Whether only the dual error is left. On an ill-conditioned problem, smaller penalty parameters
/// would make it harder to reduce. Planted problems 13 and 240 need this.
fn is_accurate_enough(
    nlp: &Nlp,
    lagrangian: &AugmentedLagrangian,
    convergence: &OuterConvergence,
) -> bool {
    let gap_fraction = if convergence.has_passed() && !lagrangian.has_blocks() {
        GAP_AIM
    } else {
        SUFFICIENT_ACCURACY
    };
    is_safely_feasible(nlp, convergence)
        && convergence.errors.gap <= gap_fraction * nlp.options.optimality_tolerance
}

fn is_safely_feasible(nlp: &Nlp, convergence: &OuterConvergence) -> bool {
    convergence.errors.primal <= SUFFICIENT_ACCURACY * nlp.options.feasibility_tolerance
}

/// Whether an unfinished minimisation gets another try before it is made any harder.
fn waits_for_dual_error(convergence: &OuterConvergence) -> bool {
    let errors = &convergence.errors;
    let ratio = errors.dual / errors.primal.max(errors.gap);
    // Inexact Newton steps may need a few more tries. Planted problem 460 needs this if it has no
    // derivatives.
    let is_last_try = (convergence.idle_iterations() + 1).is_multiple_of(TRIES_PER_PENALTY);
    ratio > 1.0 && !is_last_try
}

/// A smaller P costs Krylov iterations on a large SDP, so it stays while the errors fall fast. The
/// problems theta4 and theta5 take twice as long without this.
fn keeps_matrix_penalty(lagrangian: &AugmentedLagrangian, convergence: &OuterConvergence) -> bool {
    lagrangian.has_blocks()
        && convergence.is_iterative
        && convergence.errors.primal.max(convergence.errors.gap) < FAST_CONVERGENCE_ERROR
        && convergence.rate < FAST_CONVERGENCE_RATE
}

/// μ falls until its part of the gap, μ for each inequality, is negligible. Where the feasible set
/// has no interior, the barrier also causes a violation, so it falls on while there is one.
fn lower_barrier_parameter(
    nlp: &Nlp,
    lagrangian: &AugmentedLagrangian,
    convergence: &OuterConvergence,
) -> f64 {
    let scalars = &lagrangian.scalars;
    let negligible_gap =
        NEGLIGIBLE_BARRIER_GAP * nlp.options.optimality_tolerance * nlp.objective_scale();
    let least = if is_safely_feasible(nlp, convergence) || lagrangian.has_blocks() {
        (negligible_gap / scalars.inequality_count().max(1) as f64).min(scalars.mu)
    } else {
        0.0
    };
    let factor = if lagrangian.has_blocks() {
        MATRIX_PENALTY_FACTOR
    } else {
        SCALAR_PENALTY_FACTOR
    };
    (factor * scalars.mu)
        .max(least)
        .max(scalars.least_barrier_parameter())
}

/// P has to stay above the greatest eigenvalue λ of A(x). It falls no further than to a multiple of
/// λ, or to halfway between P and λ if that is less.
fn next_matrix_penalty(lagrangian: &AugmentedLagrangian) -> f64 {
    let penalty = lagrangian.matrix_penalty;
    let lambda = lagrangian.eigenvalue_bound;
    let above_pole = (POLE_MARGIN * lambda).min(0.5 * (penalty + lambda));
    (MATRIX_PENALTY_FACTOR * penalty)
        .max(LEAST_MATRIX_PENALTY * (1.0 + lagrangian.constant_size()))
        .max(above_pole)
        .min(penalty)
}
