//! The errors of the outer iterations, and the stopping test of step (iv). Ferropt's common check
//! of the optimality conditions replaces the paper's tests on f and F.

use super::lagrangian::{AugmentedLagrangian, LagrangianPoint};
use super::parameters::{
    DIMACS_AIM, FAR_FROM_SOLUTION, GAP_AIM, INNER_TOLERANCE_FACTOR, LARGEST_INNER_TOLERANCE,
    LEAST_NONLINEAR_INNER_TOLERANCE, MOST_EXTRA_ITERATIONS, MOST_IDLE_ITERATIONS,
    MOST_IDLE_ITERATIONS_FAR_AWAY, NEAR_SOLUTION, PROGRESS_FACTOR,
};
use super::rays;
use crate::evaluation::Run;
use crate::linalg::vector::max_abs;
use crate::nlp::{Iterate, Nlp};
use crate::termination::check::Kkt;
use crate::termination::solution::LocalEnding;
use crate::termination::stall::StallTest;

pub struct OuterConvergence {
    /// The errors of the last candidate.
    pub errors: Kkt,
    /// Its worst error over the least such error before it.
    pub rate: f64,
    /// Whether the Newton steps come from a Krylov method.
    pub is_iterative: bool,
    /// Whether the last candidate passes the check.
    passes: bool,
    /// The least worst error so far, as a multiple of the tolerances.
    least_excess: f64,
    /// The number of iterations since the first that passed the check, that one included.
    iterations_since_pass: usize,
    stall: StallTest,
}

impl OuterConvergence {
    /// Checks and logs the starting point.
    pub fn at_start(
        nlp: &mut Nlp,
        lagrangian: &mut AugmentedLagrangian,
        point: &LagrangianPoint,
    ) -> Run<Self> {
        let mut candidate = lagrangian.candidate(nlp, point, None);
        lagrangian.show_penalty(nlp);
        nlp.check_termination(&mut candidate, lagrangian.matrix_penalty)?;
        Ok(Self {
            errors: nlp.errors(&candidate),
            rate: 1.0,
            is_iterative: false,
            passes: false,
            least_excess: f64::INFINITY,
            iterations_since_pass: 0,
            stall: StallTest::after(MOST_IDLE_ITERATIONS + 1),
        })
    }

    /// Checks and logs the result of an inner minimisation. Steps (iii) and (iv) use its errors.
    pub fn measure(
        &mut self,
        nlp: &mut Nlp,
        candidate: &mut Iterate,
        lagrangian: &AugmentedLagrangian,
        is_iterative: bool,
    ) -> Run<()> {
        self.passes = nlp.check_termination(candidate, lagrangian.logged_penalty())?;
        self.is_iterative = is_iterative;
        self.errors = nlp.errors(candidate);
        let excess = self.errors.excess(nlp.options);
        if self.passes && excess < self.least_excess {
            nlp.return_iterate(candidate);
        }
        // Unlike an `ErrorRecord`, the least value follows small decreases too.
        let has_progressed = excess < PROGRESS_FACTOR * self.least_excess;
        self.stall.record(!has_progressed);
        self.rate = excess / self.least_excess;
        self.least_excess = self.least_excess.min(excess);
        if self.passes || self.has_passed() {
            self.iterations_since_pass += 1;
        }
        Ok(())
    }

    /// Whether any candidate has passed the check.
    pub fn has_passed(&self) -> bool {
        self.iterations_since_pass > 0
    }

    pub fn idle_iterations(&self) -> usize {
        self.stall.idle_iterations()
    }

    /// Whether the last iteration was idle, with the dual error as the largest.
    pub fn is_held_by_dual_error(&self) -> bool {
        self.idle_iterations() > 0 && self.errors.dual > self.errors.primal.max(self.errors.gap)
    }

    /// The tolerance α^k on ‖∇F‖ (section 5.1), for this gradient of f. It need be no smaller than
    /// the errors that the multipliers still cause.
    pub fn inner_tolerance(&self, nlp: &Nlp, gradient: &[f64]) -> f64 {
        let tolerance = nlp.options.optimality_tolerance;
        let least = if nlp.evaluator.is_linear() {
            tolerance
        } else {
            LEAST_NONLINEAR_INNER_TOLERANCE * tolerance
        };
        let error = self.errors.primal.max(self.errors.gap);
        let mut scale = 1.0 + max_abs(gradient);
        // Where the gradient's entries differ widely, the check asks more of the small ones.
        // Planted problems 403 and 728 need this.
        if error <= NEAR_SOLUTION * tolerance && nlp.gradient_scale() < scale {
            scale = nlp.gradient_scale();
        }
        let relative = (INNER_TOLERANCE_FACTOR * error).min(LARGEST_INNER_TOLERANCE);
        relative.max(least) * scale
    }

    /// Step (iv). It returns None if the method is to go on.
    pub fn stopping_test(
        &mut self,
        nlp: &mut Nlp,
        candidate: &Iterate,
        has_ray: bool,
    ) -> Option<LocalEnding> {
        if !self.passes
            && let Some(verdict) = rays::verdict(nlp, candidate, has_ray)
        {
            return Some(verdict);
        }
        if self.iterations_since_pass > MOST_EXTRA_ITERATIONS
            || (self.passes && !self.wants_more_accuracy(nlp, candidate))
        {
            return Some(LocalEnding::Converged);
        }
        self.is_stalled().then(|| self.verdict_without_progress())
    }

    /// The verdict when the method cannot go on.
    pub fn verdict_without_progress(&self) -> LocalEnding {
        if self.has_passed() {
            LocalEnding::Converged
        } else {
            LocalEnding::Stalled
        }
    }

    /// Whether to go on from a candidate that passes the check.
    fn wants_more_accuracy(&self, nlp: &Nlp, candidate: &Iterate) -> bool {
        let tolerance = nlp.options.optimality_tolerance;
        match &candidate.cones {
            // Users of linear SDPs judge a solution by its DIMACS errors.
            Some(cones) => {
                let meets_aim = self.errors.conventional <= DIMACS_AIM * tolerance;
                cones.is_linear && !self.is_iterative && !meets_aim
            }
            // The gap keeps a variable with a large cost off its bound.
            None => {
                let meets_aim = self.errors.gap <= GAP_AIM * tolerance;
                !meets_aim
            }
        }
    }

    fn is_stalled(&mut self) -> bool {
        // From a distant start, the relative errors stay level while the method makes progress. The
        // problem hinf9 needs this.
        let waits_longer =
            self.idle_iterations() > MOST_IDLE_ITERATIONS && self.least_excess > FAR_FROM_SOLUTION;
        let most_idle = if waits_longer {
            MOST_IDLE_ITERATIONS_FAR_AWAY
        } else {
            MOST_IDLE_ITERATIONS
        };
        self.stall.set_limit(most_idle + 1);
        self.stall.is_stalled()
    }
}
