//! First bases: a triangular one for a cold start, and the user's own for a warm start.

use super::engine::BasisEngine;
use super::parameters::CRASH_PIVOT_THRESHOLD;
use crate::error::Result;
use crate::linalg::sparse::Columns;
use crate::linalg::vector::max_abs;
use crate::model::program::Program;
use crate::model::warm_start::BasisState;

/// Projects the structural variables onto their bounds, and appends the rows' values.
pub fn with_logicals(program: &Program, x: &[f64]) -> Vec<f64> {
    let mut x = x.to_vec();
    program.bounds.project(&mut x);
    x.extend(program.matrix.product(&x));
    x
}

/// Equations hold their logicals fixed, so structural columns take their place where that keeps
/// the basis triangular. Loosely bounded and short columns come first (after Bixby, 1992).
pub fn cold(program: &Program, x: &[f64], tolerance: f64) -> Result<BasisEngine> {
    let (m, n) = program.matrix.shape();
    let x = with_logicals(program, x);
    // A column ranks by whether it stands at a bound, and then by its number of bounds.
    let tightness = |j: usize| {
        let (lower, upper) = program.bounds.get(j);
        2 * usize::from(x[j] == lower || x[j] == upper)
            + usize::from(lower.is_finite())
            + usize::from(upper.is_finite())
    };
    let mut columns: Vec<usize> = (0..n).filter(|&j| !program.bounds.is_fixed(j)).collect();
    columns.sort_by_cached_key(|&j| (tightness(j), program.matrix.span(j).len()));

    let mut basis: Vec<usize> = (n..n + m).collect();
    // An equation can take a pivot until a chosen column has an entry in it.
    let mut takes_pivot: Vec<bool> = (0..m).map(|i| program.rows.is_fixed(i)).collect();
    for j in columns {
        let least_pivot = CRASH_PIVOT_THRESHOLD * max_abs(program.matrix.column(j).1);
        let pivots = program
            .matrix
            .entries(j)
            .filter(|&(i, a)| takes_pivot[i] && a.abs() >= least_pivot && a != 0.0);
        if let Some((i, _)) = pivots.max_by(|(_, a), (_, b)| a.abs().total_cmp(&b.abs())) {
            basis[i] = j;
            program
                .matrix
                .entries(j)
                .for_each(|(i, _)| takes_pivot[i] = false);
        }
    }
    BasisEngine::new(program, x, &basis, tolerance)
}

/// Builds the basis of a warm start, and repairs it where the data have changed.
pub fn warm(
    program: &Program,
    x: &[f64],
    states: &[BasisState],
    tolerance: f64,
) -> Result<BasisEngine> {
    let mut x = with_logicals(program, x);
    let bounds = BasisEngine::bounds_of(program);
    for (j, state) in states.iter().enumerate() {
        match state {
            BasisState::AtLower if bounds.lower[j].is_finite() => x[j] = bounds.lower[j],
            BasisState::AtUpper if bounds.upper[j].is_finite() => x[j] = bounds.upper[j],
            _ => {}
        }
    }
    let basis: Vec<usize> = (0..states.len())
        .filter(|&j| states[j] == BasisState::Basic)
        .collect();
    BasisEngine::new(program, x, &basis, tolerance)
}
