//! What SQP offers another method that is caught at a saddle, or outside the feasible set.

use super::Sqp;
use super::recipe::{Acceptance, Control, Recipe, Source};
use super::restoration::Goal;
use super::start::nearest_point;
use crate::model::nonlinear::filter::{Envelope, Filter};
use crate::nlp::{Iterate, Nlp, Run};
use crate::termination::solution::LocalEnding;

/// It counts its attempts, so that a method cannot be rescued for ever.
pub struct Rescue {
    recipe: Recipe,
    escapes: usize,
    retries: usize,
    least: Option<Iterate>,
}

/// Where the method should start again. The multipliers may be empty.
pub struct Restart {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

impl Rescue {
    pub fn new(curvature: Source) -> Self {
        let recipe = Recipe { curvature, control: Control::TrustRegion(Acceptance::Filter) };
        Self { recipe, escapes: 0, retries: 0, least: None }
    }

    fn with_sqp<T>(&mut self, nlp: &mut Nlp, task: impl FnOnce(&mut Sqp) -> T) -> T {
        let mut sqp = Sqp { escapes: self.escapes, retries: self.retries, ..Sqp::new(nlp, self.recipe, &[]) };
        let result = task(&mut sqp);
        (self.escapes, self.retries) = (sqp.escapes, sqp.retries);
        result
    }

    /// From an iterate that passes the check.
    pub fn leave_saddle(&mut self, nlp: &mut Nlp, iterate: &Iterate) -> Run<Result<Restart, LocalEnding>> {
        let lower = self.with_sqp(nlp, |sqp| sqp.leave_saddle(iterate))?;
        Ok(lower.map(|(lower, _)| Restart { x: lower.at.x, y: lower.y }).ok_or(LocalEnding::Converged))
    }

    /// Far out, rounding hides a violation. Unless a feasible point is found from the start, this
    /// gives the ending.
    pub fn doubt_feasibility(
        &mut self,
        nlp: &mut Nlp,
        start: &Iterate,
        far: &Iterate,
    ) -> Run<Option<LocalEnding>> {
        let tolerance = nlp.options.feasibility_tolerance;
        if nlp.violation(start) <= tolerance {
            return Ok(None);
        }
        if has_linear_conflict(nlp, start)? {
            return Ok(Some(LocalEnding::LinearInfeasible));
        }
        nlp.forget_best();
        nlp.review(&mut start.clone(), 0.0)?;
        let goal = Goal::Acceptable(&mut Filter::bounded(Envelope::NONE, tolerance));
        let ending = self.with_sqp(nlp, |sqp| sqp.restore(start, goal, &mut 1.0))?.err();
        if ending.is_none() {
            nlp.offer(far);
        }
        Ok(ending)
    }

    /// From an iterate at which the violation came to rest.
    pub fn leave_infeasible(&mut self, nlp: &mut Nlp, iterate: Iterate) -> Run<Result<Restart, LocalEnding>> {
        if self.least.is_none() && has_linear_conflict(nlp, &iterate)? {
            return Ok(Err(LocalEnding::LinearInfeasible));
        }
        let earlier = self.least.take();
        let (least, next) = self.with_sqp(nlp, |sqp| {
            let least = sqp.lesser(earlier, iterate);
            let next = sqp.jolt(&least).and_then(|jolted| match jolted {
                Some(sample) => Ok(Ok(Restart { x: sample.x, y: Vec::new() })),
                None => sqp.give_up(least.clone(), true).map(Err),
            });
            (least, next)
        });
        self.least = Some(least);
        next
    }
}

/// If so, the point of least violation is returned, with the proof as its multipliers.
fn has_linear_conflict(nlp: &mut Nlp, from: &Iterate) -> Run<bool> {
    let (x, Some(conflict)) = nearest_point(nlp, &from.at.x)? else { return Ok(false) };
    let there = nlp.iterate_at(&x)?;
    let mut last = there.unwrap_or_else(|| from.clone());
    last.z.clear();
    last.y.fill(0.0);
    last.y[..conflict.len()].copy_from_slice(&conflict);
    nlp.settle_on(&last);
    Ok(true)
}
