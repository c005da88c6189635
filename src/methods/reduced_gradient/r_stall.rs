//! When a round of the r-algorithm ends, and when it is worth trying to prove its best point a
//! minimum.

use super::face::Face;
use super::parameters::{
    IDLE_STEPS, IDLE_STEPS_PER_VARIABLE, LEVEL_GAIN_FRACTION, LEVEL_STEPS, SHORT_STEP_FRACTION,
    SLOW_STEPS,
};
use crate::evaluation::CENTRAL_STEP;
use crate::nlp::Nlp;
use crate::termination::stall::StallTest;

/// A round ends when its steps stay short, or when they stop finding lower values.
pub struct RoundStallTests {
    short_steps: StallTest,
    /// A step is short below this length, relative to x.
    shortest: f64,
    idle_steps: StallTest,
    /// The limit of idle steps, before the part that grows with the face.
    base_limit: usize,
    least_value: f64,
    /// It counts the steps since the objective last fell by enough to matter to the check.
    level_steps: StallTest,
    /// The value that it then fell to.
    level: f64,
}

impl RoundStallTests {
    pub fn new(nlp: &Nlp) -> Self {
        // Differences give no subgradient within their own step of a kink.
        let difference_step = if nlp.evaluator.is_differenced() {
            CENTRAL_STEP
        } else {
            0.0
        };
        let base_limit = if nlp.evaluator.is_noisy() {
            0
        } else {
            IDLE_STEPS
        };
        Self {
            short_steps: StallTest::after(SLOW_STEPS),
            shortest: difference_step.max(SHORT_STEP_FRACTION * nlp.options.optimality_tolerance),
            idle_steps: StallTest::after(base_limit),
            base_limit,
            least_value: f64::INFINITY,
            level_steps: StallTest::after(LEVEL_STEPS),
            level: f64::INFINITY,
        }
    }

    pub fn record(&mut self, nlp: &Nlp, face: &Face, length: f64) {
        let at = &face.iterate.at;
        self.short_steps
            .record(length < self.shortest * face.size_of_x());
        let is_lower = at.f < self.least_value - nlp.noise(at);
        self.idle_steps.record(!is_lower);
        self.least_value = self.least_value.min(at.f);

        let gain = LEVEL_GAIN_FRACTION * nlp.options.optimality_tolerance * nlp.objective_scale();
        let has_fallen = at.f < self.level - gain;
        self.level_steps.record(!has_fallen);
        if has_fallen {
            self.level = at.f;
        }
    }

    /// A proof is tried once on each level.
    pub fn is_proof_due(&self, face: &Face) -> bool {
        self.level_steps.idle_iterations() == LEVEL_STEPS + face.space.variables.len()
    }

    pub fn is_stalled(&mut self, face: &Face) -> bool {
        self.idle_steps
            .set_limit(self.base_limit + IDLE_STEPS_PER_VARIABLE * face.space.variables.len());
        self.short_steps.is_stalled() || self.idle_steps.is_stalled()
    }
}
