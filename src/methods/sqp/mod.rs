//! Sequential quadratic programming. A method is a choice of Hessian model and of globalisation.
//! All methods share the start, the subproblems and the restoration phase.
//!
//! Bare numbers of sections and equations in this folder are those of the thesis on SQP methods.
//! Its ρ is the radius or a penalty parameter, and its h is the sum of the violations. Its
//! Lagrangian is f + λ'g and ours is f - y'c, so λ is -y. The updates of the Hessian (section 2.2)
//! are in `ingredients/hessian/`.

mod arc_search;
mod armijo;
mod direction;
mod feasible;
mod least_squares;
mod line_search;
mod merit;
mod parameters;
mod penalty;
pub mod settings;
mod start;
mod state;
mod trust_region;

use std::ops::ControlFlow::{Break, Continue};

use super::task::StartingGuess;
use crate::evaluation::Run;
use crate::model::warm_start::BasisState;
use crate::nlp::Nlp;
use crate::termination::solution::LocalEnding;
use settings::{Globalisation, SqpSettings};
use state::Sqp;

/// Runs the method. It also returns the basis of the last subproblem, which may be empty.
pub fn minimise(
    nlp: &mut Nlp,
    guess: StartingGuess,
    settings: SqpSettings,
) -> (Run<LocalEnding>, Vec<BasisState>) {
    let mut sqp = Sqp::new(nlp, settings, guess.basis);
    let ending = start::first_iterate(&mut sqp, guess).and_then(|start| {
        let iterate = match start {
            Continue(iterate) => iterate,
            Break(ending) => return Ok(ending),
        };
        match settings.globalisation {
            Globalisation::TrustRegion(acceptance) => {
                trust_region::minimise(&mut sqp, iterate, acceptance, guess.radius)
            }
            Globalisation::LineSearch(function) => {
                line_search::minimise(&mut sqp, iterate, function)
            }
            Globalisation::Feasible => feasible::minimise(&mut sqp, iterate),
        }
    });
    (ending, sqp.subproblems.plain.basis().to_vec())
}
