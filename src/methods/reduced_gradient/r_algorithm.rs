//! Shor's r-algorithm on the superbasic variables (section 2.3). It dilates the space along each
//! change of the reduced subgradient h.
//!
//! The paper's matrix B is R⁻¹ for the face's triangular factor R, so H = BB' stays positive
//! definite. R also carries the size of the trial step, which makes the first trial λ = 1.

use super::face::Face;
use super::parameters::{
    DEFLECTION, DEFLECTIONS, DEFLECTIONS_PER_VARIABLE, EARLY_PROOF_STEPS, IDLE_ROUNDS, NEAR_BOUND,
    RESTART_STEP, RESTART_STEP_SHRINKAGE, ROUND_GAIN_FRACTION,
};
use super::r_stall::RoundStallTests;
use super::r_step::{DilatedDirection, find_step};
use crate::evaluation::Run;
use crate::linalg::vector::{axpy, dot, norm, scale};
use crate::methods::active_set::null_space::NullSpace;
use crate::methods::active_set::ratio::infinity_norm;
use crate::methods::nonsmooth::bundle::Bundle;
use crate::methods::nonsmooth::poll::poll;
use crate::methods::nonsmooth::subgradient::is_gradient_mistaken;
use crate::nlp::Nlp;
use crate::system::interrupt;
use crate::termination::solution::LocalEnding;
use crate::termination::stall::StallTest;

/// Runs the r-algorithm in rounds, each from an undilated space, until they gain nothing.
pub fn minimise(nlp: &mut Nlp, face: &mut Face) -> Run<LocalEnding> {
    // No line search would fail and so reveal that noise has spoilt the differences.
    if nlp.measure_noise(&face.iterate.at)? {
        nlp.switch_to_central_differences(&mut face.iterate)?;
        face.restart(nlp)?;
    }
    let mut bundle = Bundle::default();
    let mut idle_rounds = StallTest::after(IDLE_ROUNDS);
    let mut last_best = f64::INFINITY;
    let mut first_step = 1.0;
    loop {
        if let Some(ending) = run_round(nlp, face, first_step, &mut bundle)? {
            return Ok(ending);
        }
        let best = nlp.best().map_or(last_best, |best| best.at.f);
        let least_gain =
            ROUND_GAIN_FRACTION * nlp.options.optimality_tolerance * nlp.objective_scale();
        let has_gained = best < last_best - least_gain;
        last_best = best;
        face.restart(nlp)?;

        // On a nonconvex or badly scaled function, the dilations can shrink the steps to nothing
        // far from a minimum. The problems growth and growthls need this.
        if !idle_rounds.record(!has_gained) {
            let idle = idle_rounds.idle_iterations() as i32;
            first_step = RESTART_STEP * RESTART_STEP_SHRINKAGE.powi(idle);
        } else if is_certified(nlp, &mut bundle, usize::MAX)? {
            return Ok(LocalEnding::Converged);
        } else {
            return Ok(LocalEnding::Stalled);
        }
    }
}

/// Iterates until the steps stall, and then returns None. `first_step` is relative to x.
fn run_round(
    nlp: &mut Nlp,
    face: &mut Face,
    first_step: f64,
    bundle: &mut Bundle,
) -> Run<Option<LocalEnding>> {
    let mut distance = first_step * face.size_of_x();
    let mut stall = RoundStallTests::new(nlp);

    // B⁰ is a multiple of I. One subgradient cannot price, so step 3 frees every variable.
    face.free_all()?;
    face.space.factor.scale(distance.recip());

    while !stall.is_stalled(face) {
        // Steps 1 and 2. Test the reduced subgradient h.
        nlp.reset_stall_test();
        if let Some(ending) = face.check_termination(nlp, distance)? {
            return Ok(Some(ending));
        }
        bundle.add(&face.iterate);
        nlp.begin_iteration()?;

        // Steps 4 and 5. Compute p_S = -BB'h / ‖B'h‖, and the longest feasible step λ₁. The
        // paper prints p_S = B'h, without the factor -B.
        let Some(p) = feasible_direction(nlp, face)? else {
            break;
        };

        // Step 6. Find λ, and move there.
        distance = 0.0;
        if let Some(step) = find_step(nlp, face, &p)? {
            distance = step.lambda * infinity_norm(&p.entries);
            let y = face.advance(&p.entries, step.lambda, step.next);
            face.space.factor.scale(step.growth.recip());

            // Section 2.3. With Y = h - h_previous, r = B'Y and ξ = r / ‖r‖, dilate the space:
            // B ← B (I + (1/α - 1) ξξ'). Unlike the paper, do so only if the slope has changed
            // sign.
            if step.has_crossed {
                dilate(face, y, nlp.options.dilation);
            }
        }

        // Step 7. Test del = λ ‖p‖ and the objective for a stall.
        stall.record(nlp, face, distance.max(infinity_norm(&p.entries)));

        // The bundle method finds the last digits at a kink with far fewer calls.
        let most_steps = EARLY_PROOF_STEPS + face.space.variables.len();
        if stall.is_proof_due(face) && is_certified(nlp, bundle, most_steps)? {
            return Ok(Some(LocalEnding::Converged));
        }
    }
    Ok(None)
}

/// One subgradient cannot tell which bounds are active, so step 8 is taken only for a fixed
/// variable. Any other bound in the way is treated as a kink: the space is dilated along its
/// normal, and the direction is deflected inward.
fn feasible_direction(nlp: &mut Nlp, face: &mut Face) -> Run<Option<DilatedDirection>> {
    let mut h = face.superbasic_gradient();
    for _ in 0..DEFLECTIONS + DEFLECTIONS_PER_VARIABLE * face.engine.x.len() {
        interrupt::check()?;
        let mut unit = to_dilated_space(face, h.clone());
        let length = norm(&unit);
        if !length.is_normal() {
            break;
        }
        scale(length.recip(), &mut unit);
        let superbasic = face.space.back_substitute(unit.clone(), 1.0);
        let entries = NullSpace::extend_to_basics(&mut face.engine, superbasic);
        let block = face.engine.ratio_test(&entries, f64::INFINITY);
        let Some(near) = block.filter(|block| block.step < NEAR_BOUND) else {
            return Ok(Some(DilatedDirection { entries, block }));
        };
        if face.engine.bounds.is_fixed(near.variable) {
            face.make_nonbasic(nlp, near)?;
            h = face.superbasic_gradient();
        } else {
            // For the normal a, h - a (a'Hh) / (a'Ha) would give a direction along the bound.
            let normal = face.bound_normal(near.variable);
            let dilated = to_dilated_space(face, normal.clone());
            let weight = -DEFLECTION * length * dot(&dilated, &unit) / dot(&dilated, &dilated);
            axpy(weight, &normal, &mut h);
            dilate(face, normal, nlp.options.dilation);
            nlp.progress().check_interrupt()?;
        }
    }
    Ok(None)
}

/// Returns B'h = R⁻ᵀh.
fn to_dilated_space(face: &Face, mut h: Vec<f64>) -> Vec<f64> {
    debug_assert_eq!(h.len(), face.space.variables.len());
    face.space.factor.solve_transposed(&mut h);
    h
}

/// Dilates the space along Y. In terms of R = B⁻¹ the update is R ← (I + (α - 1) ξξ') R.
fn dilate(face: &mut Face, y: Vec<f64>, alpha: f64) {
    let mut xi = to_dilated_space(face, y);
    let length = norm(&xi);
    if length.is_normal() {
        scale(length.recip(), &mut xi);
        let factor = &mut face.space.factor;
        let product = factor.multiply_transposed(&xi);
        scale(alpha - 1.0, &mut xi);
        factor.add_outer_product(xi, &product);
    }
}

/// Tries to prove the best point a minimum by the bundle method. The last subgradients surround
/// that point, so their cutting planes seldom need many more.
fn is_certified(nlp: &mut Nlp, bundle: &mut Bundle, most_steps: usize) -> Run<bool> {
    if nlp.evaluator.is_differenced() {
        return Ok(false);
    }
    let mut centre = nlp.best().expect("the start was checked").clone();
    let Some(mut certified) = bundle.descend(nlp, &mut centre, most_steps)? else {
        return Ok(false);
    };
    // The planes are only as good as the subgradients, so the values have to bear them out.
    if let Some(mut lower) = poll(nlp, &centre)? {
        nlp.check_termination(&mut lower, 0.0)?;
        return Ok(false);
    }
    if is_gradient_mistaken(nlp, &centre.at)? {
        return Ok(false);
    }
    nlp.check_termination(&mut certified, 0.0)?;
    Ok(nlp.errors(&certified).passes(nlp.options))
}
