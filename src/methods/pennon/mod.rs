//! PENNON, the generalised augmented Lagrangian method of Kočvara and Stingl, for the problem
//!
//! ```text
//! minimise f(x) subject to g_i(x) ≤ 0 and A(x) ⪯ 0.
//! ```
//!
//! Its augmented Lagrangian, with the multipliers u and U and the penalty parameters p and P, is
//!
//! ```text
//! F(x, u, U, p, P) = f(x) + Σ u_i p_i φ(g_i(x) / p_i) + <U, Φ_P(A(x))>.
//! ```
//!
//! Symbols, algorithms and sections are those of the paper on iterative solvers in PENNON. The
//! penalty function φ is in `scalar_terms.rs`, and Φ_P is in `lagrangian.rs`.

mod augmented_system;
mod block;
mod block_hessian;
mod candidate;
mod convergence;
mod hessian;
mod hessian_formulas;
mod inner;
mod krylov;
mod lagrangian;
mod limits;
mod line_search;
mod newton;
mod parameters;
mod penalty_update;
mod rays;
mod recovery;
mod report;
mod resolvent;
mod scalar_terms;
pub mod settings;

pub use report::PennonReport;

use crate::evaluation::{Halt, Run};
use crate::nlp::{INTERIOR_MARGIN, Nlp};
use crate::termination::solution::LocalEnding;
use convergence::OuterConvergence;
use inner::InnerSolver;
use lagrangian::AugmentedLagrangian;
use penalty_update::PenaltyUpdate;
use settings::NewtonSettings;

/// Algorithm 5.1.
pub fn minimise(
    nlp: &mut Nlp,
    start: &[f64],
    settings: NewtonSettings,
    report: &mut PennonReport,
) -> Run<LocalEnding> {
    // Choose x⁰, u⁰, U⁰, p⁰ and P⁰.
    let first = nlp
        .iterate_inside(start, INTERIOR_MARGIN)?
        .ok_or(Halt::Undefined)?;
    report.ray = None;
    let mut inner = InnerSolver::new(nlp, start, settings);
    let mut lagrangian = AugmentedLagrangian::new(nlp, &first)?;
    let mut point = lagrangian.point_at(nlp, &first).ok_or(Halt::Undefined)?;
    let mut convergence = OuterConvergence::at_start(nlp, &mut lagrangian, &point)?;
    let mut penalties = PenaltyUpdate::new();

    loop {
        nlp.begin_iteration()?;
        let previous = point.iterate.clone();

        // (i) Inner minimisation: x^{k+1} = argmin F(x, u^k, U^k, p^k, P^k).
        let ending = inner.minimise(nlp, &mut lagrangian, &mut point, &convergence, report)?;
        let mut candidate = lagrangian.candidate(nlp, &point, inner.take_last_step());
        convergence.measure(nlp, &mut candidate, &lagrangian, inner.is_iterative())?;

        let repeats = recovery::prepare_repeat(nlp, &mut lagrangian, &candidate, ending, report);
        if !repeats {
            // (ii) Multiplier update: u_i ← u_i φ'(g_i(x) / p_i) and U ← D_A Φ_P(A(x); U).
            let residual = lagrangian.scalars.residual(&candidate.at);
            lagrangian.update_multipliers(&point);

            // (iii) Penalty update: p^{k+1} ≤ p^k and P^{k+1} ≤ P^k.
            penalties.apply(
                nlp,
                &mut lagrangian,
                &convergence,
                &candidate.at,
                residual,
                ending,
            );
        }

        // (iv) Stopping test.
        if let Some(verdict) = convergence.stopping_test(nlp, &candidate, report.ray.is_some()) {
            return Ok(verdict);
        }

        let next = if repeats {
            previous
        } else {
            recovery::with_accurate_derivatives(nlp, candidate, ending)?
        };
        match lagrangian.point_at(nlp, &next) {
            Some(next) => point = next,
            None => return Ok(convergence.verdict_without_progress()),
        }
    }
}
