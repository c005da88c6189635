//! The first feasible basis, at the feasible point that is nearest to the start (section 3).

use std::ops::ControlFlow;

use super::face::{Face, inner_pivot_limit, regain_feasibility};
use super::parameters::{
    ENGINE_TOLERANCE_FRACTION, INTERIOR_MARGIN, LARGEST_DENSE_PROJECTION, LARGEST_ENGINE_TOLERANCE,
    SAME_POINT_TOLERANCE,
};
use crate::evaluation::{Halt, Run};
use crate::ingredients::projection::nearest_point;
use crate::linalg::vector::axpy;
use crate::methods::active_set::crash;
use crate::methods::active_set::engine::BasisEngine;
use crate::methods::active_set::first_basis::first_basis;
use crate::methods::active_set::quadratic::{self, QuadraticObjective};
use crate::methods::qp;
use crate::methods::task::StartingGuess;
use crate::model::options::Options;
use crate::model::options::choices::Direction;
use crate::model::program::Bounds;
use crate::nlp::Nlp;
use crate::termination::solution::LocalEnding;

/// Returns the first face, or the ending of the solve if no feasible point is found.
pub fn first_face(
    nlp: &mut Nlp,
    guess: StartingGuess,
    direction: Direction,
) -> Run<ControlFlow<LocalEnding, Face>> {
    let program = nlp.program;
    let mut x = guess.x.to_vec();
    program.bounds.project(&mut x);
    let mut engine = match guess.basis.get(..x.len() + program.row_count()) {
        Some(states) => crash::warm(program, &x, states, engine_tolerance(nlp.options))?,
        None => cold_start(&x, nlp)?,
    };
    engine.basis.pivot_order = nlp.options.refactorisation.pivot_order();

    let mut is_nearest = is_feasible_at(&engine, &x);
    if !is_nearest && x.len() <= LARGEST_DENSE_PROJECTION {
        project(&mut engine, guess.x, nlp)?;
        is_nearest = engine.is_feasible();
    }
    let mut certificate = None;
    if !is_nearest {
        let subproblems = qp::subproblems(nlp, &[]);
        (x, certificate) = nearest_point(nlp, &x, subproblems)?;
        engine = cold_start(&snapped_to(&program.bounds, &x), nlp)?;
        engine.basis.pivot_order = nlp.options.refactorisation.pivot_order();
    }

    engine.balance_basis()?;
    if certificate.is_none() && regain_feasibility(&mut engine, nlp)? {
        let iterate = nlp.start(engine.structurals())?;
        return Face::new(engine, iterate, direction).map(ControlFlow::Continue);
    }
    end_infeasible(nlp, &x, certificate).map(ControlFlow::Break)
}

/// Reports x without evaluating the objective there. A certificate of infeasibility becomes its
/// multipliers.
fn end_infeasible(nlp: &mut Nlp, x: &[f64], certificate: Option<Vec<f64>>) -> Run<LocalEnding> {
    let sample = nlp.sample_constraints(x)?.ok_or(Halt::Undefined)?;
    let mut iterate = nlp.differentiate(sample)?.ok_or(Halt::Undefined)?;
    if let Some(y) = &certificate {
        iterate.y[..y.len()].copy_from_slice(y);
    }
    nlp.check_termination(&mut iterate, 0.0)?;
    let limit = nlp.progress().limit_within_iteration(false)?;
    Ok(if certificate.is_some() {
        LocalEnding::LinearInfeasible
    } else {
        limit.map_or(LocalEnding::Stalled, LocalEnding::Limit)
    })
}

fn engine_tolerance(options: &Options) -> f64 {
    (ENGINE_TOLERANCE_FRACTION * options.feasibility_tolerance).min(LARGEST_ENGINE_TOLERANCE)
}

fn is_feasible_at(engine: &BasisEngine, x: &[f64]) -> bool {
    engine.is_feasible()
        && engine
            .structurals()
            .iter()
            .zip(x)
            .all(|(a, b)| (a - b).abs() <= SAME_POINT_TOLERANCE * (1.0 + b.abs()))
}

/// Puts on their bounds the variables that an interior method has left just inside them.
fn snapped_to(bounds: &Bounds, x: &[f64]) -> Vec<f64> {
    let snapped = |(j, &x): (usize, &f64)| {
        let (lower, upper) = bounds.get(j);
        [lower, upper]
            .into_iter()
            .find(|bound| (x - bound).abs() <= INTERIOR_MARGIN)
            .unwrap_or(x)
    };
    x.iter().enumerate().map(snapped).collect()
}

fn cold_start(x: &[f64], nlp: &mut Nlp) -> Run<BasisEngine> {
    let (program, options) = (nlp.program, nlp.options);
    Ok(nlp
        .progress()
        .nested(inner_pivot_limit(program), |progress| {
            first_basis(
                program,
                x,
                options.first_basis,
                engine_tolerance(options),
                progress,
            )
        })?)
}

/// Runs phase 1, and then minimises ‖x - target‖²/2.
fn project(engine: &mut BasisEngine, target: &[f64], nlp: &mut Nlp) -> Run<()> {
    let cost: Vec<f64> = target.iter().map(|x| -x).collect();
    let distance = QuadraticObjective {
        cost: &cost,
        offset: 0.0,
        hessian: &|x, product| axpy(1.0, x, product),
        convex: true,
    };
    let limit = inner_pivot_limit(nlp.program);
    nlp.progress()
        .nested(limit, |progress| {
            quadratic::minimise(engine, &distance, progress)
        })
        .map_err(Halt::from)?;
    Ok(())
}
