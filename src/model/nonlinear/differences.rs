//! Derivatives by differences that stay within the bounds.

use std::rc::Rc;

use super::functions::Part;
use super::gate::Run;
use crate::error::{Error, Result};
use crate::linalg::colouring::independent_groups;
use crate::linalg::memory;
use crate::linalg::sparse::{ColumnBuilder, Columns, SparseMatrix};
use crate::model::program::{Bounds, Program};

/// Relative steps that balance truncation against rounding: eps^(1/2) and eps^(1/3).
pub const FORWARD_STEP: f64 = 1.5e-8;
const CENTRAL_STEP: f64 = 6e-6;
/// The complex step cancels nothing, so it can be as small as it likes.
const COMPLEX_STEP: f64 = 1e-40;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    Forward,
    Central,
    Complex,
}

/// The columns that are shifted together, with the rows that each may change.
pub struct Plan {
    pattern: Option<SparseMatrix>,
    groups: Vec<Vec<usize>>,
}

impl Plan {
    /// Fixed variables cannot be shifted; their columns stay empty.
    pub fn new(pattern: Option<&SparseMatrix>, bounds: &Bounds) -> Self {
        let movable = (0..bounds.len()).filter(|&j| !bounds.is_fixed(j));
        let pattern = pattern.map(SparseMatrix::to_csc);
        let groups = match &pattern {
            Some(pattern) if pattern.width() == bounds.len() => independent_groups(pattern, movable),
            _ => movable.map(|j| vec![j]).collect(),
        };
        Self { pattern, groups }
    }

    pub fn check_fit(&self, of: Part, rows: usize, columns: usize) -> Result<()> {
        match self.pattern.as_ref().map(SparseMatrix::shape).filter(|&shape| shape != (rows, columns)) {
            Some((height, width)) => Err(Error::Size(format!(
                "{} has a {rows}x{columns} derivative, but its pattern is {height}x{width}.",
                of.describe()
            ))),
            None => Ok(()),
        }
    }
}

pub struct Estimate {
    pub jacobian: SparseMatrix,
    /// How far each entry may be off. It has the same pattern.
    pub errors: Vec<f64>,
}

/// A vector function. Given a second argument, it returns the imaginary part at x + i·step.
pub type Probe<'a> = dyn FnMut(&[f64], Option<&[f64]>) -> Run<Option<Rc<[f64]>>> + 'a;

/// The Jacobian at x, where the function has the value `base`. None if it is undefined on both
/// sides.
pub fn estimate(
    function: &mut Probe,
    x: &[f64],
    base: &[f64],
    bounds: &Bounds,
    plan: &Plan,
    scheme: Scheme,
) -> Run<Option<Estimate>> {
    let mut columns: Vec<Vec<(usize, f64, f64)>> = vec![Vec::new(); x.len()];
    let mut entries = 0usize;
    for group in &plan.groups {
        let Some(stencil) = Stencil::sample(function, x, bounds, group, scheme)? else { return Ok(None) };
        for (k, &j) in group.iter().enumerate() {
            let entry = |i: usize| {
                let (slope, error) = stencil.slope(k, i, base[i], 1.0f64.max(x[j].abs()));
                (i, slope, error)
            };
            columns[j] = match &plan.pattern {
                Some(pattern) => pattern.column(j).0.iter().copied().map(entry).collect(),
                None => {
                    (0..base.len()).map(entry).filter(|entry| entry.1 != 0.0 || base.len() == 1).collect()
                }
            };
            let before = entries;
            entries += columns[j].len();
            if entries.leading_zeros() < before.leading_zeros() {
                memory::require(100.0 * entries as f64, || {
                    format!("A differenced derivative with over {entries} entries")
                })?;
            }
        }
    }
    let mut jacobian = ColumnBuilder::with_capacity(base.len(), entries);
    columns.iter().for_each(|column| jacobian.push_column(column.iter().map(|&(i, slope, _)| (i, slope))));
    Ok(Some(Estimate {
        jacobian: jacobian.finish(),
        errors: columns.iter().flatten().map(|entry| entry.2).collect(),
    }))
}

/// How far each variable can move alone within the linear inequalities. One that they hem in on
/// both sides keeps its own bounds.
pub fn room_within_rows(program: &Program, x: &[f64]) -> Bounds {
    let values = program.matrix.product(x);
    let room = |j: usize| {
        let (mut lower, mut upper) = program.bounds.get(j);
        for (i, a) in program.matrix.entries(j).filter(|&(i, a)| a != 0.0 && !program.rows.is_fixed(i)) {
            let reach = |sign: f64| x[j] + (program.rows.side(i, sign * a) - values[i]) / a;
            (lower, upper) = (lower.max(reach(1.0).min(x[j])), upper.min(reach(-1.0).max(x[j])));
        }
        let is_wide = upper - lower >= 4.0 * CENTRAL_STEP * x[j].abs().max(1.0);
        if is_wide { (lower, upper) } else { program.bounds.get(j) }
    };
    (0..x.len()).map(room).collect()
}

/// The function's values at one or two shifts of a group of variables.
struct Stencil {
    scheme: Scheme,
    /// The shift of each variable of the group, and the values there.
    samples: Vec<(Vec<f64>, Rc<[f64]>)>,
}

impl Stencil {
    fn sample(
        function: &mut Probe,
        x: &[f64],
        bounds: &Bounds,
        group: &[usize],
        scheme: Scheme,
    ) -> Run<Option<Self>> {
        if scheme == Scheme::Complex {
            let mut step = vec![0.0; x.len()];
            group.iter().for_each(|&j| step[j] = COMPLEX_STEP);
            return Ok(
                function(x, Some(&step))?.map(|values| Self { scheme, samples: vec![(Vec::new(), values)] })
            );
        }
        let count = if scheme == Scheme::Central { 2 } else { 1 };
        // Where a side is undefined: only above, then only below.
        'sides: for (up, down) in [(true, true), (true, false), (false, true)]
            .into_iter()
            .filter(|&sides| count == 2 || sides != (true, false))
        {
            let mut samples = Vec::new();
            for sample in 0..count {
                let mut shifted = x.to_vec();
                for &j in group {
                    let room = |allowed: bool, distance: f64| if allowed { distance } else { 0.0 };
                    let shifts = shifts(
                        x[j],
                        room(down, x[j] - bounds.lower[j]),
                        room(up, bounds.upper[j] - x[j]),
                        scheme,
                    );
                    shifted[j] = bounds.nearest(j, x[j] + shifts[sample]);
                }
                let shifts: Vec<f64> = group.iter().map(|&j| shifted[j] - x[j]).collect();
                match if shifts.contains(&0.0) && !(up && down) { None } else { function(&shifted, None)? } {
                    Some(values) => samples.push((shifts, values)),
                    None => continue 'sides,
                }
            }
            return Ok(Some(Self { scheme, samples }));
        }
        Ok(None)
    }

    /// The derivative of output i in the group's k-th variable, whose size is `size`, and its error.
    fn slope(&self, k: usize, i: usize, base: f64, size: f64) -> (f64, f64) {
        if self.scheme == Scheme::Complex {
            return (self.samples[0].1[i] / COMPLEX_STEP, 0.0);
        }
        let chord = |sample: usize| {
            let (shifts, values) = &self.samples[sample];
            (shifts[k], (values[i] - base) / shifts[k])
        };
        let (h, first) = chord(0);
        let (slope, truncation) = match self.samples.len() {
            1 => (first, 0.0),
            _ => {
                // The parabola through three points. The third derivative is guessed from the second.
                let (other_h, second) = chord(1);
                let bend = (second - first) / (other_h - h);
                (first - bend * h, 6.0 * (bend * h * other_h).abs() / size)
            }
        };
        if slope.is_finite() {
            (slope, truncation + 4.0 * f64::EPSILON * (base.abs() + slope.abs() * size) / h.abs())
        } else {
            (0.0, 0.0)
        }
    }
}

/// The two shifts of a variable that has this much room below and above.
fn shifts(x: f64, below: f64, above: f64, scheme: Scheme) -> [f64; 2] {
    let h = x.abs().max(1.0) * if scheme == Scheme::Central { CENTRAL_STEP } else { FORWARD_STEP };
    if scheme == Scheme::Central && below >= h && above >= h {
        return [h, -h];
    }
    let reach = if scheme == Scheme::Central { 2.0 } else { 1.0 };
    let h = if above >= reach * h || above >= below { h.min(above / reach) } else { -h.min(below / reach) };
    [h, 2.0 * h]
}
