//! SQP with a line search on a merit function (chapter 2), and with elastic mode for inconsistent
//! subproblems (Gill, Murray and Saunders, 2005).

use std::ops::ControlFlow::{self, Break, Continue};

use super::arc_search;
use super::armijo::MeritArmijo;
use super::direction::{SqpDirection, find_direction};
use super::merit::{MeritAlongStep, MeritPenalties};
use super::parameters::{
    DAMPED_STEP_LENGTH, DAMPING_DECREASE, DAMPING_INCREASE, FIRST_ELASTIC_PENALTY, LEAST_DAMPING,
    MOST_SHORT_STEPS, SHORT_STEP, STEP_LIMIT, STEP_LIMIT_INCREASE, VIOLATION_BOUND_FACTOR,
};
use super::penalty::PenaltyParameter;
use super::settings::MeritFunction;
use super::state::{Sqp, SqpOutcome, variable_size};
use crate::evaluation::Run;
use crate::ingredients::filter::{Filter, FilterPair};
use crate::ingredients::restoration::RestorationGoal;
use crate::linalg::vector::{axpy, difference, dot, max_abs};
use crate::nlp::Iterate;
use crate::termination::solution::LocalEnding;
use crate::termination::stall::StallTest;

struct LineSearchSqp {
    penalties: MeritPenalties,
    elastic_penalty: PenaltyParameter,
    /// The filter serves only restoration and the bound on the violation.
    filter: Filter,
    /// The first trial moves no variable by more than this multiple of 1 + |x|.
    step_limit: f64,
    short_steps: StallTest,
    /// The regularisation of the Hessian from which the next direction starts.
    damping: f64,
}

pub fn minimise(sqp: &mut Sqp, mut iterate: Iterate, function: MeritFunction) -> Run<LocalEnding> {
    let mut method = LineSearchSqp::new(sqp, &iterate, function);
    let mut last_step = 0.0;
    loop {
        if let Some(ending) = sqp.check_termination(&mut iterate, last_step)? {
            return Ok(ending);
        }
        sqp.hessian.prepare(sqp.nlp, &iterate)?;
        match method.take_step(sqp, &mut iterate)? {
            SqpOutcome::Accepted { next, step_length } => {
                iterate = *next;
                last_step = step_length;
            }
            SqpOutcome::Optimal => {}
            SqpOutcome::NoProgress if sqp.improve_model(&mut iterate)? => {
                method.penalties.restart()
            }
            SqpOutcome::NoProgress | SqpOutcome::Inconsistent => {
                match method.restore_feasibility(sqp, &iterate)? {
                    Continue(restored) => iterate = restored,
                    Break(ending) => return Ok(ending),
                }
                sqp.hessian.restart();
                method = LineSearchSqp::new(sqp, &iterate, function);
            }
        }
    }
}

/// The multipliers y + α(y_QP - y) of section 2.1. After an elastic step they are y_QP, since its
/// merit function does not search in y.
fn next_multipliers(iterate: &Iterate, direction: &SqpDirection, step_length: f64) -> Vec<f64> {
    let dual_length = if direction.is_elastic() {
        1.0
    } else {
        step_length
    };
    let mut y = iterate.y.clone();
    axpy(
        dual_length,
        &difference(&direction.step.y, &iterate.y),
        &mut y,
    );
    y
}

impl LineSearchSqp {
    fn new(sqp: &Sqp, iterate: &Iterate, function: MeritFunction) -> Self {
        let violation = sqp.violation(&iterate.at);
        Self {
            penalties: MeritPenalties::new(function, iterate.y.len(), sqp.nlp.options.threads),
            elastic_penalty: PenaltyParameter::new(FIRST_ELASTIC_PENALTY, iterate),
            filter: Filter::new(VIOLATION_BOUND_FACTOR * violation, sqp.nlp.options),
            step_limit: STEP_LIMIT,
            short_steps: StallTest::after(MOST_SHORT_STEPS),
            damping: 0.0,
        }
    }

    /// One iteration finds the direction d (section 2.1), the penalties and the step length α
    /// (section 2.3), and then the new point, multipliers and Hessian model (section 2.2).
    fn take_step(&mut self, sqp: &mut Sqp, iterate: &mut Iterate) -> Run<SqpOutcome> {
        let Some(direction) =
            find_direction(sqp, iterate, &mut self.elastic_penalty, self.damping)?
        else {
            return Ok(SqpOutcome::Inconsistent);
        };
        if sqp.is_optimal_with(iterate, &direction.step) {
            return Ok(SqpOutcome::Optimal);
        }
        sqp.nlp.begin_iteration()?;
        let merit = self.update_merit_function(sqp, iterate, &direction)?;
        let Some((trial, step_length)) = self.search(sqp, iterate, &direction, merit)? else {
            return Ok(SqpOutcome::NoProgress);
        };
        self.update_damping(sqp, &direction, step_length);
        let y = next_multipliers(iterate, &direction, step_length);
        let next = Box::new(sqp.accept(iterate, trial, y, direction.step.z));
        Ok(SqpOutcome::Accepted { next, step_length })
    }

    /// An elastic step is judged by the l1 function that its subproblem models. An iterate without
    /// multipliers first takes those of the subproblem.
    fn update_merit_function(
        &mut self,
        sqp: &mut Sqp,
        iterate: &mut Iterate,
        direction: &SqpDirection,
    ) -> Run<MeritAlongStep> {
        let step = &direction.step;
        if iterate.y.iter().all(|&y| y == 0.0) {
            iterate.y.clone_from(&step.y);
        }
        let merit = match direction.elastic_penalty {
            Some(penalty) => MeritAlongStep::l1(
                vec![penalty; iterate.y.len()],
                iterate,
                step,
                &sqp.constraints,
            ),
            None => self
                .penalties
                .update(iterate, step, &sqp.constraints, sqp.nlp)?,
        };
        sqp.nlp
            .progress()
            .show_parameter("penalty", merit.largest_penalty());
        Ok(merit)
    }

    /// Backtracks until Armijo's condition holds, and returns that point with its step length.
    fn search(
        &mut self,
        sqp: &mut Sqp,
        iterate: &Iterate,
        direction: &SqpDirection,
        merit: MeritAlongStep,
    ) -> Run<Option<(Iterate, f64)>> {
        let step = &direction.step;
        let first_length = (self.step_limit * variable_size(iterate) / step.max_norm()).min(1.0);
        let mut armijo = MeritArmijo::new(
            sqp,
            iterate,
            direction,
            merit,
            &mut self.penalties,
            self.filter.largest_violation,
        );
        if armijo.is_ascent() {
            sqp.log_rejection(first_length, "no descent");
            return Ok(None);
        }
        let found = arc_search::search(sqp, &iterate.at.x, step, first_length, &mut armijo)?;
        let Some((trial, step_length)) = found else {
            return Ok(None);
        };
        self.update_step_limit(step_length, first_length);
        // Near an infeasible stationary point, or with penalties that have grown too large, short
        // steps could go on for ever. `snopt` needs this on cresc50.
        if self.is_stalled_by(step_length, first_length) {
            sqp.log_rejection(step_length, "short steps");
            return Ok(None);
        }
        Ok(Some((trial, step_length)))
    }

    fn update_step_limit(&mut self, step_length: f64, first_length: f64) {
        // A problem that is unbounded, or whose solution is very far away, needs the limit to grow.
        // Planted problem 474 needs this if it has no derivatives.
        let is_at_limit = step_length == first_length && first_length < 1.0;
        if is_at_limit {
            self.step_limit *= STEP_LIMIT_INCREASE;
        } else {
            self.step_limit = STEP_LIMIT;
        }
    }

    /// Takes in a search, and says whether too many in a row have been short. If they go on, the
    /// search after a stall is passed over, and then the count begins again.
    fn is_stalled_by(&mut self, step_length: f64, first_length: f64) -> bool {
        self.short_steps
            .record(step_length < SHORT_STEP * first_length)
            && (self.short_steps.idle_iterations() + 1).is_multiple_of(MOST_SHORT_STEPS + 1)
    }

    /// The damping grows while steps are cut short, as in Levenberg's method.
    fn update_damping(&mut self, sqp: &Sqp, direction: &SqpDirection, step_length: f64) {
        if !(sqp.has_exact_hessian() || direction.is_elastic() || self.damping > 0.0) {
            return;
        }
        // A nearly singular exact Hessian needs this. So does an elastic step, which pays the full
        // penalty for curvature of the constraints that the Hessian has with smaller multipliers.
        // Without it, csfi1 takes nearly 40 times the calls.
        if step_length < DAMPED_STEP_LENGTH {
            let step = &direction.step;
            let least = LEAST_DAMPING * step.slope.abs() / dot(&step.d, &step.d);
            self.damping = DAMPING_INCREASE * sqp.hessian.regularisation.max(least);
        } else if step_length >= 1.0 {
            self.damping *= DAMPING_DECREASE;
        }
    }

    /// Seeks a point with a consistent subproblem and less violation. The filter's new entry has
    /// the lowest objective, so that only the violation counts.
    fn restore_feasibility(
        &mut self,
        sqp: &mut Sqp,
        iterate: &Iterate,
    ) -> Run<ControlFlow<LocalEnding, Iterate>> {
        self.filter.add(FilterPair {
            violation: sqp.violation(&iterate.at),
            objective: f64::MIN,
        });
        let mut radius = max_abs(&iterate.at.x).max(1.0);
        let goal = RestorationGoal::Acceptable(&mut self.filter);
        sqp.restoration().run(iterate, goal, &mut radius)
    }
}
