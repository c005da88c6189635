//! PENNON, the generalised augmented Lagrangian method of Kočvara and Stingl, for nonlinear and
//! semidefinite programs.

mod block;
mod candidate;
mod curvature;
mod formulas;
mod inner;
mod lagrangian;
mod newton;
mod rays;
pub mod recipe;
mod resolvent;
mod scalars;

use crate::linalg::vector::max_abs;
use crate::model::check::Kkt;
use crate::model::nonlinear::{Halt, Iterate, Nlp, Run};
use crate::model::solution::LocalEnding;
use inner::{Ending, Inner};
use lagrangian::{Lagrangian, State};
use newton::Newton;
use recipe::Recipe;

/// With exact steps, linear SDPs aim at this share of the tolerances, for up to this many further
/// iterations.
const AIM: (f64, usize) = (0.1, 4);
/// Outer iterations without a better point before the method gives up.
const PATIENCE: usize = 15;

/// What the method reports beside its point.
#[derive(Default)]
pub struct Extras {
    /// A direction in which a linear problem is unbounded, if it is feasible.
    pub ray: Option<Vec<f64>>,
    pub newton_steps: usize,
    pub trials: usize,
}

pub fn minimise(nlp: &mut Nlp, start: &[f64], recipe: Recipe, extras: &mut Extras) -> Run<LocalEnding> {
    let newton = Newton::new(recipe, nlp.options.threads);
    let horizon = if nlp.is_linear() { 1e11 * (1.0 + max_abs(start)) } else { 1e20 };
    run(nlp, start, &mut Inner { newton, extras, horizon, last_step: None })
}

fn check_budget(nlp: &mut Nlp) -> Run<()> {
    nlp.progress().budget_spent(false)?.map_or(Ok(()), |limit| Err(Halt::Limit(limit)))
}

fn run(nlp: &mut Nlp, start: &[f64], inner: &mut Inner<'_>) -> Run<LocalEnding> {
    let first = nlp.start(&scalars::inside(start, nlp.bounds()))?;
    let mut lagrangian = Lagrangian::new(nlp, &first)?;
    let mut state = lagrangian.restate(nlp, &first).ok_or_else(|| nlp.undefined_start())?;
    let mut candidate = lagrangian.candidate(nlp, &state, None);
    nlp.review(&mut candidate, lagrangian.penalty)?;
    let mut schedule = Schedule::new(nlp.errors(&candidate));
    loop {
        nlp.begin_iteration()?;
        let before = state.iterate.clone();
        let ending = inner.minimise(nlp, &mut lagrangian, &mut state, schedule.inner_tolerance(nlp))?;
        let mut candidate = lagrangian.candidate(nlp, &state, inner.last_step.take().as_ref());
        let passes = nlp.review(
            &mut candidate,
            if lagrangian.blocks.is_empty() { lagrangian.scalars.penalty } else { lagrangian.penalty },
        )?;
        if ending == Ending::Diverging && inner.extras.ray.is_none() {
            inner.extras.ray = rays::ray_towards(nlp, &lagrangian, &candidate);
            lagrangian.objective_weight = f64::from(inner.extras.ray.is_none());
        }
        let has_ray = inner.extras.ray.is_some();
        if let Some(ending) = rays::verdict(nlp, &candidate, passes, has_ray)
            .or_else(|| schedule.verdict(nlp, &candidate, passes, inner.newton.is_iterative()))
        {
            return Ok(ending);
        }
        let from = if matches!(ending, Ending::Astray | Ending::Diverging) {
            lagrangian.scalars.penalty *= 0.01;
            &before
        } else {
            schedule.update(nlp, &mut lagrangian, &state, &candidate, ending, inner.newton.is_iterative());
            &candidate
        };
        lagrangian.scalars.raise_multipliers();
        match lagrangian.restate(nlp, from) {
            Some(next) => state = next,
            None => return Ok(schedule.last_word()),
        }
    }
}

/// The course of the outer iterations.
struct Schedule {
    errors: Kkt,
    least_excess: f64,
    last_residual: f64,
    /// The share of the errors that the last iteration left.
    rate: f64,
    idle_iterations: usize,
    successes: usize,
}

impl Schedule {
    fn new(errors: Kkt) -> Self {
        Self {
            errors,
            least_excess: f64::INFINITY,
            last_residual: f64::INFINITY,
            rate: 1.0,
            idle_iterations: 0,
            successes: 0,
        }
    }

    /// The gradient need be no smaller than the errors that the multipliers still cause.
    fn inner_tolerance(&self, nlp: &Nlp) -> f64 {
        (10.0 * self.errors.primal.max(self.errors.gap))
            .min(0.1)
            .max(if nlp.is_linear() { 1.0 } else { 0.1 } * nlp.options.optimality_tolerance)
    }

    fn last_word(&self) -> LocalEnding {
        if self.successes > 0 { LocalEnding::Converged } else { LocalEnding::Stalled }
    }

    fn verdict(
        &mut self,
        nlp: &mut Nlp,
        candidate: &Iterate,
        passes: bool,
        is_iterative: bool,
    ) -> Option<LocalEnding> {
        self.errors = nlp.errors(candidate);
        let excess = self.errors.excess(nlp.options);
        if passes && excess < self.least_excess {
            nlp.settle_on(candidate);
        }
        self.idle_iterations = if excess < 0.9 * self.least_excess { 0 } else { self.idle_iterations + 1 };
        (self.rate, self.least_excess) = (excess / self.least_excess, self.least_excess.min(excess));
        self.successes += usize::from(passes || self.successes > 0);
        let is_linear_sdp = candidate.cones.as_ref().is_some_and(|cones| cones.is_linear);
        if (passes && (!is_linear_sdp || is_iterative || excess <= AIM.0)) || self.successes > AIM.1 {
            return Some(LocalEnding::Converged);
        }
        // Far from a solution the relative errors level off, so they show no progress there.
        let patience = if self.least_excess > 1e4 { 3 * PATIENCE } else { PATIENCE };
        (self.idle_iterations > patience).then(|| self.last_word())
    }

    fn update(
        &mut self,
        nlp: &Nlp,
        lagrangian: &mut Lagrangian,
        state: &State,
        candidate: &Iterate,
        ending: Ending,
        is_iterative: bool,
    ) {
        let (options, at) = (nlp.options, &candidate.at);
        let residual = lagrangian.scalars.residual(at);
        lagrangian.update_multipliers(state);
        let is_settled = self.errors.primal <= 0.1 * options.feasibility_tolerance
            && self.errors.gap <= 0.1 * options.optimality_tolerance;
        if is_settled
            || (ending == Ending::Unfinished
                && self.errors.dual > self.errors.primal.max(self.errors.gap)
                && self.idle_iterations % 3 != 2)
        {
            return;
        }
        let scalars = &mut lagrangian.scalars;
        if residual > 0.1 * std::mem::replace(&mut self.last_residual, residual) && residual > 1e-11 {
            scalars.penalty *= 0.1;
        }
        let least_barrier = 0.01 * options.optimality_tolerance * (nlp.objective_unit() + at.f.abs())
            / scalars.barrier_count().max(1) as f64;
        let rate = if lagrangian.blocks.is_empty() { 0.1 } else { 0.3 };
        scalars.barrier =
            (rate * scalars.barrier).max(least_barrier.min(scalars.barrier)).max(scalars.least_barrier());
        // A smaller P costs Krylov iterations, so it stays while the errors fall fast enough.
        let is_fast = is_iterative && self.errors.gap < 1e-3 && self.errors.primal < 1e-3 && self.rate < 0.4;
        if let Some(cones) = candidate.cones.as_ref().filter(|_| !is_fast) {
            // P has to stay above the greatest eigenvalue.
            let (p, floor) = (lagrangian.penalty, 1e-8 * (1.0 + cones.constant_size));
            lagrangian.penalty =
                (rate * p).max(floor).max((2.0 * cones.violation).min(0.5 * (p + cones.violation))).min(p);
        }
    }
}
