//! The feasibility restoration phase. It is a trust-region SQP method on the sum h of the
//! violations, with elastic subproblems and without the objective.

use std::ops::ControlFlow::{self, Break, Continue};

use super::filter::{Filter, FilterPair};
use super::hessian::{HessianModel, HessianSource};
use super::subproblem::{ConstraintSet, ElasticMode, QpStep, QuadraticModel, SubproblemSolver};
use crate::evaluation::Run;
use crate::linalg::vector::max_abs;
use crate::model::constraints::RowValues;
use crate::model::program::Bounds;
use crate::nlp::{Iterate, Nlp, Sample};
use crate::termination::solution::LocalEnding;

// The trust region. A ratio is the actual decrease of h over the predicted one.

/// A step is accepted from this ratio on. It is small, so that nearly any decrease is taken.
const ACCEPTABLE_RATIO: f64 = 1e-4;
/// Below this ratio the model is poor, so a correction is tried and the radius shrinks.
const POOR_RATIO: f64 = 0.1;
/// From this ratio on the model explains half of the change, and the radius grows.
const GOOD_RATIO: f64 = 0.5;
/// After a poor step the radius is this fraction of it, which is about the customary half.
const RADIUS_DECREASE: f64 = 0.4;
/// After a good step the radius is at least this multiple of it. Doubling is customary.
const RADIUS_INCREASE: f64 = 2.0;
/// The phase starts with a radius of at least this times max(|x|, 1), since the caller's may have
/// collapsed. With an improved model it goes on from at least this. It is ρ₀ in section 4.2 of the
/// thesis on SQP methods.
const LEAST_FIRST_RADIUS: f64 = 1e-4;

// The end of the phase

/// The violation is stationary if a unit step predicts a decrease below this fraction of it. That
/// is about the root of the rounding unit, and the accuracy of a forward difference.
const STATIONARY_DECREASE: f64 = 1e-8;
/// The subproblems are solved to this fraction of that decrease, so that they can show it.
const SUBPROBLEM_ACCURACY: f64 = 0.1;
/// Linear constraints hold if they are within this fraction of the feasibility tolerance. They
/// cannot hold exactly, because of rounding.
const LINEAR_TOLERANCE: f64 = 0.1;
/// A point within this fraction of the tolerance is as feasible as the phase can usefully make it,
/// so the filter's entries that block it are removed.
const UNBLOCKING_TOLERANCE: f64 = 1e-2;

// Perturbed restarts

/// The relative sizes of the perturbations. The first leaves a saddle point of the violation, and
/// the others may leave a poor local minimum.
const RESTART_DISTANCES: [f64; 3] = [1e-2, 0.3, 1.0];
/// From a feasible point they are shorter by this factor, since only a degeneracy is to be left.
const FEASIBLE_RESTART_FACTOR: f64 = 1e-3;
/// The fractional parts of the multiples of the golden section are spread evenly over [0, 1).
const GOLDEN_SECTION: f64 = 0.618;
/// Each restart begins so much later in that sequence. Any small number gives other directions.
const RESTART_OFFSET: usize = 7;

/// What the phase has to reach.
pub enum RestorationGoal<'a> {
    /// A point that the filter admits, and whose subproblem is consistent.
    Acceptable(&'a mut Filter),
    /// A point whose nonlinear constraints are within these bounds. The objective is not evaluated.
    Inside(&'a Bounds),
}

/// What the phase borrows from the method that calls it.
pub struct Restoration<'r, 'a, 'm> {
    pub nlp: &'r mut Nlp<'a, 'm>,
    pub constraints: &'r ConstraintSet,
    pub subproblems: &'r mut SubproblemSolver,
    /// The source of the constraints' curvature.
    pub source: HessianSource,
    /// How often the phase has started again from a perturbed point in this run.
    pub restarts: &'r mut usize,
}

/// Where the descent from one start ended.
enum RestorationEnding {
    Restored(Iterate),
    Stationary(Iterate),
}

enum RestorationStep {
    Accepted(Iterate),
    /// No step reduces the violation, and these are the multipliers.
    Stationary(Vec<f64>),
}

/// A step, and what it does to the violation.
struct RestorationTrial {
    step: QpStep,
    /// The step's end, unless the constraints are undefined there.
    at: Option<Sample>,
    /// The actual decrease over the predicted one, which is negative at an undefined point.
    ratio: f64,
}

/// Whether the nonlinear constraints lie within these bounds exactly, and the linear ones hold but
/// for rounding.
pub fn is_inside(nlp: &Nlp, bounds: &Bounds, at: &Sample) -> bool {
    let program = nlp.program;
    nlp.nonlinear_constraints()
        .all(|i| bounds.violation(i, at.constraints[i]) == 0.0)
        && RowValues::linear(&program.matrix, &at.x).largest_violation(&program.rows)
            <= LINEAR_TOLERANCE * nlp.options.feasibility_tolerance
}

impl Restoration<'_, '_, '_> {
    /// Runs the phase. The caller continues from the restored iterate with the new `radius`, or
    /// else the solve ends.
    pub fn run(
        &mut self,
        from: &Iterate,
        goal: RestorationGoal,
        radius: &mut f64,
    ) -> Run<ControlFlow<LocalEnding, Iterate>> {
        self.nlp.progress().set_restoring(true);
        let outcome = self.run_with_restarts(from, goal, radius);
        self.nlp.progress().set_restoring(false);
        outcome
    }

    fn run_with_restarts(
        &mut self,
        from: &Iterate,
        mut goal: RestorationGoal,
        radius: &mut f64,
    ) -> Run<ControlFlow<LocalEnding, Iterate>> {
        let size = max_abs(&from.at.x).max(1.0);
        *radius = radius.max(LEAST_FIRST_RADIUS * size);
        let mut start = from.at.without_objective();
        let mut least_violated = None;
        while let Some(iterate) = self.nlp.differentiate(start)? {
            let stationary = match self.reduce_violation(iterate, &mut goal, radius)? {
                RestorationEnding::Restored(restored) => return Ok(Continue(restored)),
                RestorationEnding::Stationary(stationary) => stationary,
            };
            let less_violated = self.less_violated(least_violated.take(), stationary);
            let Some(perturbed) = self.perturbed_restart(least_violated.insert(less_violated))?
            else {
                break;
            };
            start = perturbed;
            *radius = size;
        }
        let last = least_violated.unwrap_or_else(|| from.clone());
        let wants_objective = matches!(goal, RestorationGoal::Acceptable(_));
        self.give_up(last, wants_objective).map(Break)
    }

    /// Returns the iterate with the smaller violation, or the latest if they are level.
    pub fn less_violated(&self, earlier: Option<Iterate>, latest: Iterate) -> Iterate {
        earlier
            .filter(|earlier| self.violation(&earlier.at) < self.violation(&latest.at))
            .unwrap_or(latest)
    }

    fn violation(&self, at: &Sample) -> f64 {
        self.constraints.violation(&at.constraints)
    }

    /// Takes steps until the goal is reached or the violation is stationary.
    fn reduce_violation(
        &mut self,
        mut iterate: Iterate,
        goal: &mut RestorationGoal,
        radius: &mut f64,
    ) -> Run<RestorationEnding> {
        let mut hessian = HessianModel::of_lagrangian(self.source, 0.0, self.nlp);
        loop {
            hessian.prepare(self.nlp, &iterate)?;
            match self.take_step(&iterate, &hessian, radius)? {
                RestorationStep::Accepted(next) => {
                    hessian.update(&iterate, &next);
                    iterate = next;
                }
                RestorationStep::Stationary(_)
                    if self.improve_model(&mut iterate, &mut hessian)? =>
                {
                    *radius = radius.max(LEAST_FIRST_RADIUS);
                }
                RestorationStep::Stationary(y) => {
                    iterate.y = y;
                    return Ok(RestorationEnding::Stationary(iterate));
                }
            }
            self.nlp.progress().show_parameter("radius", *radius);
            self.nlp.check_termination(&mut iterate, *radius)?;
            if let Some(restored) = self.test_goal(goal, &iterate, *radius)? {
                return Ok(RestorationEnding::Restored(restored));
            }
            if self.nlp.is_stalled() {
                return Ok(RestorationEnding::Stationary(iterate));
            }
        }
    }

    /// Removes one source of error from the quadratic model. It returns false if none is left.
    fn improve_model(&mut self, iterate: &mut Iterate, hessian: &mut HessianModel) -> Run<bool> {
        if self.nlp.switch_to_central_differences(iterate)? {
            return Ok(true);
        }
        // Where the constraints' curvature falls steeply along the path, a quasi-Newton matrix may
        // keep so much of it that the violation only seems stationary. Planted problem 412 needs
        // this if it has no derivatives.
        if hessian.has_updates() {
            hessian.restart();
            return Ok(true);
        }
        Ok(false)
    }

    /// Reduces the radius until a step is accepted, or none predicts a decrease.
    fn take_step(
        &mut self,
        iterate: &Iterate,
        hessian: &HessianModel,
        radius: &mut f64,
    ) -> Run<RestorationStep> {
        let violation = self.violation(&iterate.at);
        let elastic = ElasticMode {
            first: self.constraints.first_elastic(iterate),
            penalty: 1.0,
        };
        let least_decrease = STATIONARY_DECREASE * violation;
        loop {
            self.nlp.progress().show_parameter("radius", *radius);
            let model = QuadraticModel {
                elastic: Some(elastic),
                negligible: SUBPROBLEM_ACCURACY * least_decrease,
                ..QuadraticModel::at(iterate, self.constraints, hessian, *radius, self.nlp)
            };
            let Some(step) = self.subproblems.solve(&model, self.nlp)? else {
                return Ok(RestorationStep::Stationary(iterate.y.clone()));
            };
            let predicted = violation - step.violation + step.predicted_decrease();
            if predicted <= least_decrease * radius.min(1.0) || !step.moves(model.x, 1.0) {
                return Ok(RestorationStep::Stationary(step.y));
            }
            self.nlp.begin_iteration()?;
            let step_length = step.max_norm();
            let trial = self.try_step_and_correction(&model, step, violation, predicted)?;
            let ratio = trial.ratio;
            let next = self.accept(trial)?;
            if next.is_none() || ratio < POOR_RATIO {
                *radius = RADIUS_DECREASE * step_length.min(*radius);
            } else if ratio >= GOOD_RATIO {
                *radius = radius.max(RADIUS_INCREASE * step_length);
            }
            if let Some(next) = next {
                return Ok(RestorationStep::Accepted(next));
            }
        }
    }

    /// Evaluates the step, and its second-order correction if the step is poor. It returns the
    /// better of the two.
    fn try_step_and_correction(
        &mut self,
        model: &QuadraticModel,
        step: QpStep,
        violation: f64,
        predicted: f64,
    ) -> Run<RestorationTrial> {
        let constraints = self.constraints;
        let evaluate = |nlp: &mut Nlp, step: QpStep| -> Run<RestorationTrial> {
            let at = nlp.sample_constraints(&step.point_from(model.x, 1.0))?;
            let ratio = at.as_ref().map_or(-1.0, |at| {
                (violation - constraints.violation(&at.constraints)) / predicted
            });
            Ok(RestorationTrial { step, at, ratio })
        };
        let trial = evaluate(self.nlp, step)?;
        if trial.ratio < POOR_RATIO
            && let Some(at) = &trial.at
        {
            let values = model.corrected_values(&trial.step, at);
            if let Some(step) = self
                .subproblems
                .solve(&model.with_values(&values), self.nlp)?
                && step.violation < violation
            {
                let corrected = evaluate(self.nlp, step)?;
                if corrected.ratio > trial.ratio {
                    self.log_rejection(&trial.step, "ratio test");
                    return Ok(corrected);
                }
                self.log_rejection(&corrected.step, "ratio test");
            }
        }
        Ok(trial)
    }

    /// Returns the next iterate if the trial passes the ratio test and has derivatives.
    fn accept(&mut self, trial: RestorationTrial) -> Run<Option<Iterate>> {
        let rule = match trial.at {
            Some(at) if trial.ratio >= ACCEPTABLE_RATIO => {
                if let Some(mut next) = self.nlp.differentiate(at)? {
                    next.y = trial.step.y;
                    return Ok(Some(next));
                }
                "undefined"
            }
            Some(_) => "ratio test",
            None => "undefined",
        };
        self.log_rejection(&trial.step, rule);
        Ok(None)
    }

    fn log_rejection(&mut self, step: &QpStep, rule: &str) {
        self.nlp.progress().log_rejection(step.max_norm(), rule);
    }

    /// If the goal is reached, this returns the iterate from which the caller goes on.
    fn test_goal(
        &mut self,
        goal: &mut RestorationGoal,
        iterate: &Iterate,
        radius: f64,
    ) -> Run<Option<Iterate>> {
        let filter = match goal {
            RestorationGoal::Inside(bounds) => {
                return Ok(is_inside(self.nlp, bounds, &iterate.at).then(|| iterate.clone()));
            }
            RestorationGoal::Acceptable(filter) => filter,
        };
        let zero = HessianModel::scalar(0.0);
        let linearisation = QuadraticModel::at(iterate, self.constraints, &zero, radius, self.nlp);
        if self.subproblems.solve(&linearisation, self.nlp)?.is_none() {
            return Ok(None);
        }
        let Some(with_objective) = self.nlp.with_objective(iterate.at.clone())? else {
            return Ok(None);
        };
        let pair = FilterPair {
            violation: self.violation(&with_objective),
            objective: with_objective.f,
        };
        if self.nlp.violation(iterate)
            <= UNBLOCKING_TOLERANCE * self.nlp.options.feasibility_tolerance
        {
            filter.unblock(pair);
        }
        if filter.admits(pair) {
            self.nlp.differentiate(with_objective)
        } else {
            Ok(None)
        }
    }

    /// Returns a point nearby from which to start again, while restarts are left. A feasible
    /// problem needs that if its violation has saddle points or local minima, as symmetric ones
    /// often do. `snopt` needs this on bt1 and fletcher.
    pub fn perturbed_restart(&mut self, from: &Iterate) -> Run<Option<Sample>> {
        let is_feasible = self.nlp.violation(from) <= self.nlp.options.feasibility_tolerance;
        while *self.restarts < RESTART_DISTANCES.len() {
            let mut distance = RESTART_DISTANCES[*self.restarts];
            if is_feasible {
                distance *= FEASIBLE_RESTART_FACTOR;
            }
            *self.restarts += 1;
            if let Some(perturbed) = self.perturb(from, distance)? {
                self.nlp.reset_stall_test();
                return Ok(Some(perturbed));
            }
        }
        Ok(None)
    }

    /// Moves each variable by up to this relative `distance`, unevenly so as to break a symmetry.
    fn perturb(&mut self, from: &Iterate, distance: f64) -> Run<Option<Sample>> {
        let offset = 1 + RESTART_OFFSET * *self.restarts;
        let perturbation = |(j, x): (usize, &f64)| {
            let uniform = (GOLDEN_SECTION * (offset + j) as f64).fract();
            distance * x.abs().max(1.0) * (2.0 * uniform - 1.0)
        };
        // The step nearest to the perturbation p minimises d'd/2 - p'd, subject to the bounds and
        // the linear constraints.
        let gradient: Vec<f64> = from
            .at
            .x
            .iter()
            .enumerate()
            .map(perturbation)
            .map(|p| -p)
            .collect();
        let mut linear = self.constraints.clone();
        for i in self.nlp.nonlinear_constraints() {
            linear.bounds.set(i, (f64::NEG_INFINITY, f64::INFINITY));
        }
        let identity = HessianModel::scalar(1.0);
        let model = QuadraticModel {
            gradient: &gradient,
            ..QuadraticModel::at(from, &linear, &identity, f64::INFINITY, self.nlp)
        };
        match self.subproblems.solve(&model, self.nlp)? {
            Some(step) => self
                .nlp
                .sample_constraints(&step.point_from(&from.at.x, 1.0)),
            None => Ok(None),
        }
    }

    /// Ends the solve. Unless some point has been feasible, the problem is locally infeasible, and
    /// the result is the least violated iterate.
    pub fn give_up(&mut self, least_violated: Iterate, wants_objective: bool) -> Run<LocalEnding> {
        let tolerance = self.nlp.options.feasibility_tolerance;
        let has_been_feasible = self
            .nlp
            .best()
            .is_some_and(|best| self.nlp.violation(best) <= tolerance);
        if has_been_feasible || self.nlp.violation(&least_violated) <= tolerance {
            return Ok(LocalEnding::Stalled);
        }
        let with_objective = if wants_objective {
            self.nlp
                .without_limits(|nlp| nlp.iterate_at(&least_violated.at.x))?
        } else {
            None
        };
        let mut last = with_objective.unwrap_or_else(|| least_violated.clone());
        last.y = least_violated.y;
        self.nlp.return_iterate(&last);
        Ok(LocalEnding::Infeasible)
    }
}
