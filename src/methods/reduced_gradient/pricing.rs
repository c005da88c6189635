//! When the subproblem on a face ends, and which variables the next one frees (steps 2 and 3).

use super::face::{Face, ReducedGradientNorms};
use super::parameters::{NONBASIC_DOMINANCE, SLOW_DECREASE, SLOW_STEPS, TIGHTENING_AFTER_PRICING};
use crate::evaluation::Run;
use crate::model::options::Options;
use crate::termination::stall::StallTest;

/// The minimisation over the present superbasic variables.
pub struct FaceSubproblem {
    gamma: f64,
    eta: f64,
    /// The tolerance Ek is set by the first reduced gradient that it is compared with.
    tolerance: Option<f64>,
    slow_steps: StallTest,
    is_pricing_due: bool,
    /// Whether variables were freed since the last step.
    has_new_variables: bool,
}

impl FaceSubproblem {
    pub fn new(options: &Options) -> Self {
        Self {
            gamma: options.pricing_fraction,
            eta: options.subproblem_tolerance,
            tolerance: None,
            slow_steps: StallTest::after(SLOW_STEPS),
            is_pricing_due: false,
            has_new_variables: false,
        }
    }

    /// Takes in the relative decrease of a step, which is `del` in section 2.
    pub fn record_step(&mut self, decrease: f64) {
        self.is_pricing_due = self.slow_steps.record(decrease < SLOW_DECREASE);
        self.has_new_variables = false;
    }

    /// The subproblem ends once ‖h‖ ≤ Ek, or when its steps have become slow.
    pub fn is_finished(&mut self, norms: ReducedGradientNorms) -> bool {
        let mut tolerance = self.tolerance(norms);
        if self.has_new_variables {
            tolerance *= TIGHTENING_AFTER_PRICING;
        }
        let goes_on = !self.is_pricing_due && norms.superbasic > tolerance;
        !goes_on
    }

    /// Frees the variables with |μ_j| ≥ γ |μ₀|, if μ₀ is worth it, and begins the next subproblem.
    /// Unlike step 3, the threshold has no floor Ek, and Ek becomes η·max(‖h‖, |μ₀|) each time. The
    /// common check takes the place of Tg.
    pub fn price(&mut self, face: &mut Face, norms: ReducedGradientNorms) -> Run<()> {
        if norms.nonbasic >= self.tolerance(norms)
            || (self.is_pricing_due && norms.nonbasic > 0.0)
            || norms.nonbasic > NONBASIC_DOMINANCE * norms.superbasic
        {
            face.free_above(self.gamma * norms.nonbasic)?;
            self.has_new_variables = true;
        }
        self.tolerance = Some(self.eta * norms.largest());
        self.slow_steps.reset();
        self.is_pricing_due = false;
        Ok(())
    }

    fn tolerance(&mut self, norms: ReducedGradientNorms) -> f64 {
        *self.tolerance.get_or_insert(self.eta * norms.largest())
    }
}
