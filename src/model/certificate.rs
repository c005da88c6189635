//! Proofs that a problem has no solution, verified on the original data.

use super::check::{ROUNDING, RowValues};
use super::program::{Bounds, Program};
use crate::linalg::sparse::Columns;
use crate::linalg::vector::{all_finite, larger, max_abs, scale};

/// A ray's equations hold to this share of their terms.
const RAY_TOLERANCE: f64 = 1e-9;
/// A ray's inequality holds by at least this share of its terms.
const LEAST_MARGIN: f64 = 1e-11;
/// The objective falls along a ray by at least this share of its terms: well above the error
/// that the ray itself may have.
const LEAST_SLOPE: f64 = 1e-7;
/// Interior methods leave noise where a ray has zeros. Each of these cuts is tried in turn,
/// relative to the largest entry; the higher ones also give the shortest explanation.
const NOISE_LEVELS: [f64; 5] = [1e-4, 1e-6, 1e-8, 1e-11, 0.0];

/// A verified ray, scaled so that its largest entry has magnitude 1.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Certificate {
    /// Farkas's proof that no point is feasible: `bounds` + A'`rows` = 0, although the same
    /// combination of the bounds (lower ones for positive entries, upper ones for negative) is
    /// positive.
    Infeasible {
        /// A multiplier for each variable.
        bounds: Vec<f64>,
        /// A multiplier for each row.
        rows: Vec<f64>,
    },
    /// From the feasible point that is returned, the objective improves without limit.
    Unbounded {
        /// The direction in which it does.
        direction: Vec<f64>,
    },
}

/// Completes the row multipliers `y` to a proof of infeasibility, if they give one.
pub fn infeasibility(program: &Program, y: &[f64]) -> Option<Certificate> {
    let weights = RowValues::linear(&program.matrix, &vec![0.0; program.variable_count()]).largest_coefficients;
    let weights: Vec<f64> = weights.iter().map(|&w| if w > 0.0 { w } else { 1.0 }).collect();
    denoised(y, &weights).find_map(|mut rows| {
        program.rows.drop_wrong_signs(&mut rows);
        let mut bounds = vec![0.0; program.variable_count()];
        for (j, z) in bounds.iter_mut().enumerate() {
            let (sum, term_size) = sum_and_size(program.matrix.entries(j).map(|(i, a)| a * rows[i]));
            if program.bounds.side(j, -sum).is_finite() && sum.abs() > ROUNDING * term_size {
                *z = -sum;
            } else if sum.abs() > RAY_TOLERANCE * term_size {
                return None;
            }
        }
        let (margin, term_size) = sum_and_size(bound_terms(&program.bounds, &bounds).chain(bound_terms(&program.rows, &rows)));
        let factor = max_abs(&bounds).max(max_abs(&rows)).recip();
        scale(factor, &mut bounds);
        scale(factor, &mut rows);
        (margin > LEAST_MARGIN * term_size).then_some(Certificate::Infeasible { bounds, rows })
    })
}

/// Checks that every feasible point stays feasible along `direction` while the objective falls.
pub fn unboundedness(program: &Program, direction: &[f64]) -> Option<Certificate> {
    let (cone, row_cone) = (recession_cone(&program.bounds), recession_cone(&program.rows));
    let stays_within = |rows: RowValues, cone: &Bounds| {
        (0..cone.len()).all(|i| cone.violation(i, rows.values[i]) <= RAY_TOLERANCE * rows.term_sizes[i])
    };
    let flat = Bounds::uniform(direction.len(), 0.0, 0.0);
    denoised(direction, &vec![1.0; direction.len()]).find_map(|mut direction| {
        cone.project(&mut direction);
        let (slope, term_size) = sum_and_size(program.cost.iter().zip(&direction).map(|(c, d)| c * d));
        scale(max_abs(&direction).recip(), &mut direction);
        (slope < -LEAST_SLOPE * term_size
            && stays_within(RowValues::linear(&program.matrix, &direction), &row_cone)
            && stays_within(RowValues::linear(&program.hessian, &direction), &flat))
        .then_some(Certificate::Unbounded { direction })
    })
}

/// The directions in which one can move for ever within the bounds.
pub fn recession_cone(bounds: &Bounds) -> Bounds {
    let limit = |bound: f64| if bound.is_finite() { 0.0 } else { bound };
    bounds.iter().map(|(lower, upper)| (limit(lower), limit(upper))).collect()
}

fn denoised(ray: &[f64], weights: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    let largest = ray.iter().zip(weights).map(|(v, w)| v.abs() * w).fold(0.0, larger);
    NOISE_LEVELS.into_iter().filter(move |_| largest > 0.0 && all_finite(ray)).map(move |level| {
        ray.iter().zip(weights).map(|(&v, w)| if v.abs() * w > level * largest { v } else { 0.0 }).collect()
    })
}

fn bound_terms(bounds: &Bounds, multipliers: &[f64]) -> impl Iterator<Item = f64> {
    multipliers.iter().enumerate().filter(|&(_, &v)| v != 0.0).map(|(i, &v)| v * bounds.side(i, v))
}

fn sum_and_size(terms: impl Iterator<Item = f64>) -> (f64, f64) {
    terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()))
}
