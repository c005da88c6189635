//! Steps 1 to 8 of the reduced-gradient method (section 1), for smooth functions.
//!
//! The columns of the constraints are split into basic, superbasic and nonbasic ones, [B S N].
//! g is the gradient, h the reduced gradient, p the direction, and λ the step length.

use super::face::Face;
use super::line_search::wolfe_search;
use super::parameters::{DECREASE_BETWEEN_PROBES, DEGENERATE_PIVOTS};
use super::pricing::FaceSubproblem;
use super::weak_bounds::leave_weak_bounds;
use crate::evaluation::Run;
use crate::nlp::Nlp;
use crate::termination::solution::LocalEnding;

/// Takes steps 1 to 8, and takes them again for as long as a bound blocks at once. It returns the
/// step length, or None if it has found no descent.
fn iterate(nlp: &mut Nlp, face: &mut Face, subproblem: &mut FaceSubproblem) -> Run<Option<f64>> {
    for _ in 0..DEGENERATE_PIVOTS + face.engine.x.len() {
        nlp.begin_iteration()?;

        // Step 1. Solve B'y = g_B. `Face::reduce_gradient` has done so after the last change of the
        // point or the basis, because the test for termination needs y too.

        // Step 2. Test the reduced gradient h = g_S - S'y against the subproblem's tolerance Ek.
        let norms = face.reduced_gradient_norms();
        if subproblem.is_finished(norms) {
            // Step 3. Price μ = g_N - N'y, make the best variables superbasic, and set Ek anew.
            subproblem.price(face, norms)?;
        }

        // Step 4. Compute the direction: p_S = Φ(h), and p_B = -B⁻¹ S p_S.
        let p = face.search_direction();
        if !p.is_descent() {
            return Ok(None);
        }

        // Step 5. Find the longest feasible step λ₁. If it is next to zero, go to step 8.
        let block = face.engine.ratio_test(&p.entries, f64::INFINITY);
        let degenerate = block.filter(|block| face.is_degenerate(&p.entries, block));
        let lambda = if let Some(block) = degenerate {
            face.engine.advance(&p.entries, block.step);
            block.step
        } else {
            // Step 6. Find λ₂ ≤ λ₁ by the strong Wolfe conditions, in place of the paper's minimum,
            // and move there.
            let lambda_1 = face.longest_step(&p.entries, block);
            let Some((lambda_2, next)) = wolfe_search(nlp, face, &p, lambda_1)? else {
                return Ok(None);
            };
            let gradient_change = face.advance(&p.entries, lambda_2, next);

            // Step 7. Let the step shape the rule Φ. Slow steps are counted in `minimise`.
            face.update_direction_rule(&p, lambda_2, gradient_change);
            lambda_2
        };

        // Step 8. If a basic or superbasic variable has reached its bound, make it nonbasic.
        if let Some(block) = block.filter(|block| lambda >= block.step) {
            face.make_nonbasic(nlp, block)?;
        }

        if degenerate.is_none() {
            return Ok(Some(lambda));
        }
        if face.is_solved_after_pivot(nlp) {
            return Ok(Some(0.0));
        }
    }
    Ok(None)
}

/// Iterates until the check is passed or no progress is left.
pub fn minimise(nlp: &mut Nlp, face: &mut Face) -> Run<LocalEnding> {
    let mut subproblem = FaceSubproblem::new(nlp.options);
    let mut last_step = 0.0;
    let mut last_stationary_value = f64::INFINITY;
    loop {
        if let Some(ending) = face.check_termination(nlp, last_step)? {
            let f = face.iterate.at.f;
            let is_new_stationary_point = ending == LocalEnding::Converged
                && f < last_stationary_value - DECREASE_BETWEEN_PROBES * f.abs().max(1.0);
            if !(is_new_stationary_point && leave_weak_bounds(nlp, face)?) {
                return Ok(ending);
            }
            last_stationary_value = f;
            subproblem = FaceSubproblem::new(nlp.options);
        }

        let before = face.iterate.at.f;
        if let Some(step) = iterate(nlp, face, &mut subproblem)? {
            subproblem.record_step((before - face.iterate.at.f) / nlp.objective_scale());
            last_step = step;
        } else if !nlp.switch_to_central_differences(&mut face.iterate)? {
            return Ok(LocalEnding::Stalled);
        }
    }
}
