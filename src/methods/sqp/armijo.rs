//! Armijo's condition φ(α) ≤ φ(0) + c·α·φ'(0) on a merit function, as the test of an arc search.
//! This is (2.41). Backtracking takes the place of Wolfe's second condition (2.42).

use super::arc_search::{ArcAcceptance, ArcRejection, ArcVerdict};
use super::direction::{SqpDirection, step_bound};
use super::merit::{MeritAlongStep, MeritPenalties};
use super::parameters::{
    BLIND_BACKTRACKING, LONGEST_ARC_CORRECTION, MOST_TRIALS, SUFFICIENT_DECREASE,
};
use super::state::Sqp;
use crate::evaluation::Run;
use crate::ingredients::line_search::backtracking_factor;
use crate::ingredients::subproblem::{ElasticMode, QuadraticModel};
use crate::linalg::vector::{difference, dot, max_abs};
use crate::model::constraints::rounding_error;
use crate::nlp::{Iterate, Sample};

pub struct MeritArmijo<'a> {
    iterate: &'a Iterate,
    direction: &'a SqpDirection,
    merit: MeritAlongStep,
    penalties: &'a mut MeritPenalties,
    /// The value φ(0).
    start: f64,
    /// How much of a change in φ may be rounding.
    rounding: f64,
    largest_violation: f64,
}

impl<'a> MeritArmijo<'a> {
    pub fn new(
        sqp: &Sqp,
        iterate: &'a Iterate,
        direction: &'a SqpDirection,
        merit: MeritAlongStep,
        penalties: &'a mut MeritPenalties,
        largest_violation: f64,
    ) -> Self {
        let start = merit.value(0.0, &iterate.at, &sqp.constraints);
        let multiplier_size = sqp.constraints.multiplier_size(&direction.step.y);
        Self {
            iterate,
            direction,
            merit,
            penalties,
            start,
            rounding: rounding_error(start) + sqp.nlp.violation_rounding(iterate) * multiplier_size,
            largest_violation,
        }
    }

    /// Whether the merit function rises along the direction by more than rounding.
    pub fn is_ascent(&self) -> bool {
        self.merit.slope > self.rounding
    }

    /// Whether the constraints' curvature explains why the full step was rejected at the `trial`.
    fn may_be_corrected(&self, trial: &Sample, corrected_values: &[f64]) -> bool {
        // The correction removes the errors c(x + d) - c - Jd, which changes f by -y'errors to
        // first order and leaves no violation. So the merit function would be f(x + d) - y'errors.
        let errors = difference(corrected_values, &self.iterate.at.constraints);
        let corrected_merit = trial.f - dot(&self.direction.step.y, &errors);
        corrected_merit < self.start
    }
}

impl ArcAcceptance for MeritArmijo<'_> {
    type Accepted = Iterate;
    const MOST_TRIALS: usize = MOST_TRIALS;

    fn judge(&mut self, sqp: &mut Sqp, x: &[f64], step_length: f64) -> Run<ArcVerdict<Iterate>> {
        let rejected_without_value = |rule| {
            ArcVerdict::Rejected(ArcRejection {
                rule,
                factor: BLIND_BACKTRACKING,
                trial: None,
            })
        };
        let Some(trial) = sqp.nlp.sample_constraints(x)? else {
            return Ok(rejected_without_value("undefined"));
        };
        let is_within_bound = sqp.violation(&trial) <= self.largest_violation;
        if !is_within_bound {
            return Ok(rejected_without_value("violation bound"));
        }
        let Some(trial) = sqp.nlp.with_objective(trial)? else {
            return Ok(rejected_without_value("undefined"));
        };
        let mut differentiated = None;
        if self.penalties.needs_derivatives(&self.merit) {
            let Some(next) = sqp.nlp.differentiate(trial.clone())? else {
                return Ok(rejected_without_value("undefined"));
            };
            let (from, step) = (&self.iterate.at, &self.direction.step);
            self.penalties
                .follow_multipliers(&mut self.merit, from, step, &next, step_length)?;
            self.start = self.merit.value(0.0, from, &sqp.constraints);
            differentiated = Some(next);
        }
        let change = self.merit.value(step_length, &trial, &sqp.constraints) - self.start;
        if change <= SUFFICIENT_DECREASE * step_length * self.merit.slope + self.rounding {
            let next = match differentiated {
                None => sqp.nlp.differentiate(trial)?,
                next => next,
            };
            return Ok(next.map_or(rejected_without_value("undefined"), ArcVerdict::Accepted));
        }
        Ok(ArcVerdict::Rejected(ArcRejection {
            rule: "merit function",
            factor: backtracking_factor(step_length * self.merit.slope, change),
            trial: Some(trial),
        }))
    }

    fn second_order_correction(&mut self, sqp: &mut Sqp, trial: &Sample) -> Run<Option<Vec<f64>>> {
        let iterate = self.iterate;
        let step = &self.direction.step;
        let radius = step_bound(iterate);
        let mut model =
            QuadraticModel::at(iterate, &sqp.constraints, &sqp.hessian, radius, sqp.nlp);
        let values = model.corrected_values(step, trial);
        if !self.may_be_corrected(trial, &values) {
            return Ok(None);
        }
        model.elastic = self.direction.elastic_penalty.map(|penalty| ElasticMode {
            first: sqp.constraints.first_elastic(iterate),
            penalty,
        });
        let corrected = sqp
            .subproblems
            .solve(&model.with_values(&values), sqp.nlp)?;
        Ok(corrected
            .map(|corrected| difference(&corrected.d, &step.d))
            .filter(|correction| max_abs(correction) < LONGEST_ARC_CORRECTION * step.max_norm()))
    }
}
