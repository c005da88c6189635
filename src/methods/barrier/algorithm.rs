//! Algorithm A of Wächter and Biegler (2006), from step A-1 to step A-9.
//!
//! μ is the barrier parameter, φ the barrier function, θ = ‖c‖₁ the violation of the constraints,
//! α the step length, and τ the fraction to the boundary.

use super::iterate::BarrierIterate;
use super::method::{Barrier, BarrierStart};
use super::parameters::{LEAST_POLISHING_WEIGHT, MOST_POLISHING_ITERATIONS};
use super::restoration::RestorationResult;
use crate::evaluation::{Halt, Run};
use crate::ingredients::hessian::HessianSource;
use crate::ingredients::kkt_system::KktSystem;
use crate::methods::task::TARGET_FRACTION;
use crate::nlp::{Iterate, Nlp};
use crate::termination::solution::LocalEnding;

/// One run of Algorithm A.
pub struct BarrierRun {
    pub first: Iterate,
    pub ending: BarrierEnding,
}

pub enum BarrierEnding {
    Final(LocalEnding),
    /// This iterate passes the check, but its curvature may be negative.
    PossibleSaddle(Iterate),
    /// The restoration phase could not reduce θ beyond this iterate.
    RestorationFailed(Iterate),
}

/// The result of one iteration.
pub struct BarrierStep {
    pub next: BarrierIterate,
    pub alpha: f64,
}

pub fn run(
    nlp: &mut Nlp,
    system: &mut KktSystem,
    curvature: HessianSource,
    start: &BarrierStart,
) -> Run<BarrierRun> {
    // Initialise the iterate, μ and τ, and the filter with its bound θ_max.
    let (mut barrier, mut point) = Barrier::initialise(nlp, system, curvature, start)?;
    let first = point.iterate.clone();
    let first_iteration = barrier.nlp.progress().iterations;
    let mut alpha = 1.0;

    let ending = loop {
        // Check the convergence of the overall problem.
        if barrier.nlp.check_termination(&mut point.iterate, alpha)? {
            break barrier.finish(point, first_iteration)?;
        }
        if let Some(ending) = barrier.nlp.divergence_or_stall(&point.iterate) {
            break BarrierEnding::Final(ending);
        }
        barrier.apply_safeguards(&mut point, alpha)?;

        // follow in `iterate`, because the restoration phase takes the same steps.
        if !barrier.needs_restoration(&point, alpha)
            && let Some(step) = barrier.iterate(&mut point)?
        {
            point = step.next;
            alpha = step.alpha;
            continue;
        }

        // No step is acceptable, so restore feasibility, if θ leaves anything to restore.
        if !barrier.is_violated(&point) {
            break BarrierEnding::Final(LocalEnding::Stalled);
        }
        match barrier.restore(&point)? {
            RestorationResult::Restored(restored) => point = restored,
            RestorationResult::Failed(last) => break BarrierEnding::RestorationFailed(last),
        }
        alpha = 1.0;
    };
    Ok(BarrierRun { first, ending })
}

impl Barrier<'_, '_, '_> {
    /// Takes steps. It returns None if no step is acceptable.
    pub fn iterate(&mut self, point: &mut BarrierIterate) -> Run<Option<BarrierStep>> {
        self.nlp.begin_iteration()?;

        // Check the convergence of the barrier problem, and update μ and τ.
        self.update_mu(point);

        let mut regularisation;
        let trial = loop {
            regularisation = self.regularisation;

            // Compute the search direction. While μ is adaptive, Mehrotra's step comes first.
            if let Some(newton) = self.factor(point)? {
                if let Some(trial) = self.try_predictor_corrector(&newton, point)? {
                    break trial;
                }
                let direction = self.newton_direction(&newton, point, &point.primal.residuals);

                // Backtrack from the α_max that τ allows, until (θ, φ) is acceptable.
                if let Some(trial) = self.line_search(&newton, point, direction)? {
                    break trial;
                }
            }
            if !self.prepare_retry(point, regularisation)? {
                return Ok(None);
            }
        };

        // Accept the trial point, and move the multipliers along with it.
        let alpha = trial.alpha;
        let next = self.accept(point, trial);

        // Augment the filter with (θ, φ), unless the step passed the Armijo test on φ.
        // `Filter::judge` has done so as it accepted the point in A-5.

        // Continue with the next iteration.
        self.hessian.update(&point.iterate, &next.iterate);
        self.decay_regularisation(regularisation);
        Ok(Some(BarrierStep { next, alpha }))
    }

    /// Goes on from a point that passes the check, to close the complementarity gap that keeps x
    /// off its active bounds.
    fn finish(&mut self, mut point: BarrierIterate, first_iteration: usize) -> Run<BarrierEnding> {
        let has_moved = self.nlp.progress().iterations > first_iteration;
        for _ in 0..MOST_POLISHING_ITERATIONS {
            let weight = (point.iterate.at.f.abs() / self.nlp.objective_scale())
                .clamp(LEAST_POLISHING_WEIGHT, 1.0);
            let target = weight * TARGET_FRACTION * self.nlp.options.optimality_tolerance;
            if point.z.is_empty() || self.nlp.errors(&point.iterate).gap <= target {
                break;
            }
            match self.iterate(&mut point) {
                Err(Halt::Failed(error)) => return Err(error.into()),
                Ok(Some(mut step)) if self.nlp.is_solved(&step.next.iterate) => {
                    self.nlp
                        .check_termination(&mut step.next.iterate, step.alpha)?;
                    point = step.next;
                }
                _ => break,
            }
        }
        // A last factorisation that needed no shift has shown that the curvature is positive.
        let may_be_saddle =
            self.curvature == HessianSource::Exact && (self.system.shift() > 0.0 || !has_moved);
        Ok(if may_be_saddle {
            BarrierEnding::PossibleSaddle(point.iterate)
        } else {
            BarrierEnding::Final(LocalEnding::Converged)
        })
    }
}
