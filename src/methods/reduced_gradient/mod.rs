//! The reduced-gradient method of Murtagh and Saunders for linear constraints. Steps, sections and
//! symbols are those of Zabinyako and Kotelnikov (2013). The main loop is in `algorithm.rs`, and
//! that for nonsmooth functions in `r_algorithm.rs`.

mod algorithm;
mod conjugate;
mod direction;
mod face;
mod line_search;
mod parameters;
mod pricing;
mod r_algorithm;
mod r_stall;
mod r_step;
mod start;
mod weak_bounds;

use std::ops::ControlFlow;

use super::task::StartingGuess;
use crate::evaluation::Run;
use crate::model::options::choices::Direction;
use crate::model::warm_start::BasisState;
use crate::nlp::Nlp;
use crate::termination::solution::LocalEnding;
use parameters::LARGEST_BFGS_ORDER;

pub fn describe(direction: Direction) -> String {
    let rule = match direction {
        Direction::Auto => {
            &format!("BFGS, or conjugate gradients above {LARGEST_BFGS_ORDER} superbasic variables")
        }
        Direction::Bfgs => "BFGS",
        Direction::PolakRibiere => "Polak-Ribiere conjugate gradients",
        Direction::FletcherReeves => "Fletcher-Reeves conjugate gradients",
        Direction::Shor => "Shor's r-algorithm",
    };
    format!("reduced-gradient method with {rule}")
}

/// Returns the ending and the last basis, which is empty if no feasible one was found.
pub fn minimise(
    nlp: &mut Nlp,
    guess: StartingGuess,
    direction: Direction,
) -> (Run<LocalEnding>, Vec<BasisState>) {
    let mut face = match start::first_face(nlp, guess, direction) {
        Ok(ControlFlow::Continue(face)) => face,
        Ok(ControlFlow::Break(ending)) => return (Ok(ending), Vec::new()),
        Err(halt) => return (Err(halt), Vec::new()),
    };
    let ending = if direction == Direction::Shor {
        r_algorithm::minimise(nlp, &mut face)
    } else {
        algorithm::minimise(nlp, &mut face)
    };
    nlp.progress()
        .summary(|| face.engine.basis.statistics.to_string());
    let mut states = face.engine.states();
    states.resize(
        nlp.bounds().len() + nlp.constraint_bounds.len(),
        BasisState::Basic,
    );
    (ending, states)
}
