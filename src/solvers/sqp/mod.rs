//! Sequential quadratic programming. A method is a choice of Hessian and of step control, over
//! subproblems, a restoration phase and a first phase that all share.

mod feasible;

pub mod hessian;
mod interior;
mod line;
mod merit;
pub mod qp;
pub mod recipe;
mod reduced;
mod rescue;
mod restoration;
mod rows;
mod saddle;
mod start;
mod subproblem;
mod trust;

use crate::model::warm_start::BasisState;
use crate::nlp::{Iterate, Nlp, Run, Sample};
use crate::termination::solution::LocalEnding;
use hessian::Hessian;
use recipe::{Control, Recipe};
use rows::Rows;
use subproblem::{Step, Subproblems};

pub use rescue::Rescue;
pub use start::{Guess, nearest_point};

/// What every method works with.
struct Sqp<'s, 'a, 'm> {
    nlp: &'s mut Nlp<'a, 'm>,
    recipe: Recipe,
    rows: Rows,
    hessian: Hessian,
    subproblems: Subproblems,
    /// How often the method has left a saddle, and started anew after a failed restoration.
    escapes: usize,
    retries: usize,
}

/// What one iteration came to.
enum Event {
    /// With the step's length, or its share in a line search.
    Moved(Box<Iterate>, f64),
    Proved,
    Inconsistent,
    Stuck,
}

/// Also returns the basis of the last subproblem, if it had one.
pub fn minimise(nlp: &mut Nlp, guess: Guess, recipe: Recipe) -> (Run<LocalEnding>, Vec<BasisState>) {
    let mut sqp = Sqp::new(nlp, recipe, guess.basis);
    (sqp.run(guess), sqp.subproblems.into_basis())
}

impl<'s, 'a, 'm> Sqp<'s, 'a, 'm> {
    fn new(nlp: &'s mut Nlp<'a, 'm>, recipe: Recipe, basis: &[BasisState]) -> Self {
        Self {
            rows: Rows::new(nlp),
            hessian: Hessian::new(recipe.curvature, 1.0, nlp),
            subproblems: Subproblems::new(nlp, basis),
            recipe,
            escapes: 0,
            retries: 0,
            nlp,
        }
    }

    fn run(&mut self, guess: Guess) -> Run<LocalEnding> {
        let iterate = match self.first_iterate(guess)? {
            Ok(iterate) => iterate,
            Err(ending) => return Ok(ending),
        };
        match self.recipe.control {
            Control::TrustRegion(acceptance) => trust::minimise(self, iterate, acceptance, guess.radius),
            Control::LineSearch(kind) => line::minimise(self, iterate, kind),
            Control::Feasible => feasible::minimise(self, iterate),
        }
    }

    /// Reviews the iterate. From a stationary point with negative curvature it moves on.
    fn review(&mut self, iterate: &mut Iterate, mut last_step: f64) -> Run<Option<LocalEnding>> {
        while self.nlp.review(iterate, last_step)? {
            match self.leave_saddle(iterate)? {
                Some((lower, length)) => (*iterate, last_step) = (lower, length),
                None => return Ok(Some(LocalEnding::Converged)),
            }
        }
        Ok(self.nlp.hopeless(iterate))
    }

    /// Gives the iterate the subproblem's multipliers if they prove it optimal, which saves the
    /// evaluations of one more step.
    fn is_proved_by(&mut self, iterate: &mut Iterate, step: &Step) -> bool {
        let old = (
            std::mem::replace(&mut iterate.y, step.y.clone()),
            std::mem::replace(&mut iterate.z, step.z.clone()),
        );
        let is_proved = self.nlp.is_solved(iterate);
        if !is_proved {
            (iterate.y, iterate.z) = old;
        }
        is_proved
    }

    /// The iterate at an accepted sample. The Hessian learns from the step.
    fn advance(&mut self, from: &Iterate, to: Sample, y: Vec<f64>, z: Vec<f64>) -> Run<Option<Iterate>> {
        let Some(mut next) = self.nlp.differentiate(to)? else { return Ok(None) };
        (next.y, next.z) = (y, z);
        self.hessian.update(from, &next, self.nlp.bounds());
        Ok(Some(next))
    }
}
