//! Recognises problems without a solution, from multipliers or variables that grow without limit.

use super::block::Block;
use super::lagrangian::Lagrangian;
use crate::linalg::sparse::Columns;
use crate::linalg::vector::{axpy, dot, max_abs};
use crate::nlp::{Iterate, Nlp};
use crate::model::program::Bounds;
use crate::termination::solution::LocalEnding;

/// The multipliers must rule out every point up to this multiple of the size of x.
const REACH: f64 = 1e8;
/// Along a ray, the constraints hold to this share of their data.
const RAY_TOLERANCE: f64 = 1e-8;

pub fn verdict(nlp: &mut Nlp, candidate: &Iterate, passes: bool, has_ray: bool) -> Option<LocalEnding> {
    let mut candidate = candidate.clone();
    let is_feasible = nlp.errors(&candidate).primal <= nlp.options.feasibility_tolerance;
    let verdict = match (is_feasible, has_ray) {
        _ if passes => return None,
        (true, true) => LocalEnding::Ray,
        (true, _) => return nlp.hopeless(&candidate),
        (false, _) if !proves_infeasible(nlp, &mut candidate) => return None,
        (false, _) if nlp.nonlinear_rows().is_empty() && nlp.matrices.is_linear() => {
            LocalEnding::LinearInfeasible
        }
        (false, _)
            if nlp
                .best()
                .is_some_and(|best| nlp.errors(best).primal <= nlp.options.feasibility_tolerance) =>
        {
            return Some(LocalEnding::Stalled);
        }
        (false, _) => LocalEnding::Infeasible,
    };
    nlp.settle_on(&candidate);
    Some(verdict)
}

/// The constraints, weighted by the multipliers, are violated here and all but constant. The
/// bounds' multipliers are chosen to that end.
fn proves_infeasible(nlp: &Nlp, candidate: &mut Iterate) -> bool {
    nlp.row_bounds.drop_wrong_signs(&mut candidate.y);
    let mut slope = candidate.weighted_gradient(0.0, &candidate.y);
    let Iterate { at, y, z, cones, .. } = candidate;
    cones.iter().for_each(|cones| axpy(1.0, &cones.gradient, &mut slope));
    z.clone_from(&slope);
    nlp.bounds().drop_wrong_signs(z);
    axpy(-1.0, z, &mut slope);
    let margin = cones.as_ref().map_or(0.0, |cones| cones.product)
        - nlp.row_bounds.weighted_slack(&at.rows, y)
        - nlp.bounds().weighted_slack(&at.x, z);
    // A linearisation says nothing of curved constraints until the multipliers dwarf the objective.
    let is_curved = !(nlp.nonlinear_rows().is_empty() && nlp.matrices.is_linear());
    let least = max_abs(&candidate.gradient) * if is_curved { 1.0 } else { 1.0 / REACH };
    margin > REACH * max_abs(&at.x).max(1.0) * slope.iter().map(|entry| entry.abs()).sum::<f64>().max(least)
}

/// The direction of a huge x, if a linear problem's objective falls along it for ever.
pub fn ray_towards(nlp: &Nlp, lagrangian: &Lagrangian, candidate: &Iterate) -> Option<Vec<f64>> {
    let size = max_abs(&candidate.at.x);
    let ray: Vec<f64> = candidate.at.x.iter().map(|x| x / size).collect();
    let recedes = |bounds: &Bounds, values: &[f64], data: f64| {
        let slack = RAY_TOLERANCE * data;
        bounds.iter().zip(values).all(|((lower, upper), &value)| {
            (lower.is_infinite() || value >= -slack) && (upper.is_infinite() || value <= slack)
        })
    };
    // A(x) is its linear part plus the constant term.
    let violation = lagrangian.violation;
    let holds = |block: &Block| {
        violation + block.order as f64 * block.constant_size()
            <= RAY_TOLERANCE * size * max_abs(block.data.values())
            || block.factors.is_empty()
    };
    let matrix = &nlp.program.matrix;
    let is_ray = lagrangian.is_linear
        && lagrangian.blocks.iter().all(holds)
        && recedes(nlp.bounds(), &ray, 1.0)
        && recedes(nlp.row_bounds, &matrix.product(&ray), max_abs(matrix.values()))
        && dot(&candidate.gradient, &ray) < -100.0 * RAY_TOLERANCE * max_abs(&candidate.gradient);
    let ray = nlp.scaling.original_direction(&ray);
    is_ray.then(|| ray.iter().map(|d| d / max_abs(&ray)).collect())
}
