//! A primal-dual barrier method for large subproblems. Where the program is not convex, its
//! Newton matrix is shifted, which leads it to a local minimum.

use super::qp::{Answer, Qp, Scaled};
use crate::linalg::saddle_point::{FOR_STEP, SaddlePoint};
use crate::linalg::sparse::Columns;
use crate::linalg::vector::{axpy, larger, max_abs};
use crate::model::program::{Point, Program};
use crate::model::progress::{Limit, Progress};
use crate::nlp::{Halt, Run};

const MOST_ITERATIONS: usize = 200;
/// Iterations without a better point before the method gives up.
const PATIENCE: usize = 25;
/// Then its best point is still of use if it is within this multiple of the tolerances.
const ACCEPTABLE: f64 = 1e3;
/// Multipliers of this size beside the costs show that the rows are inconsistent.
const LARGEST_MULTIPLIER: f64 = 1e13;

#[derive(Default)]
pub struct Barrier {
    system: Option<SaddlePoint>,
}

/// One bound of a variable or of a row's slack: sign·(value - bound) = gap ≥ 0.
struct Side {
    index: usize,
    sign: f64,
    bound: f64,
    gap: f64,
    multiplier: f64,
}

struct State<'a> {
    scaled: &'a Scaled<'a>,
    program: &'a Program,
    /// The variables, then the slacks.
    values: Vec<f64>,
    y: Vec<f64>,
    sides: Vec<Side>,
    /// The Lagrangian's gradient without the bounds' terms, then the slacks less the rows.
    residuals: Vec<f64>,
    /// The barrier's curvature.
    weights: Vec<f64>,
}

struct Direction {
    values: Vec<f64>,
    y: Vec<f64>,
    /// Of each side's gap and multiplier.
    sides: Vec<(f64, f64)>,
}

impl Barrier {
    pub fn solve(&mut self, scaled: &Scaled, threads: usize, progress: &mut Progress) -> Run<Answer> {
        let Qp { program, hessian, curved, .. } = &scaled.qp;
        let explicit = hessian.explicit(*curved);
        let system = self.system.get_or_insert_with(|| SaddlePoint::new(threads));
        let live = program.rows.presence();
        system.load(
            &explicit.sparse,
            &explicit.outer_products,
            scaled.curvature,
            &program.matrix,
            &live,
            |j| program.bounds.is_fixed(j),
        )?;
        let mut state = State::new(scaled);
        let (mut best, mut least_excess, mut idle) = (state.point(), f64::INFINITY, 0);
        let mut least_primal = f64::INFINITY;
        for _ in 0..MOST_ITERATIONS {
            let (primal, excess) = state.measure();
            let is_advancing = excess < 0.9 * least_excess || (primal > 1.0 && primal < 0.9 * least_primal);
            let is_descending = system.shift() > 0.0 && primal < ACCEPTABLE;
            idle = if is_advancing || is_descending { 0 } else { idle + 1 };
            least_primal = least_primal.min(primal);
            if excess < least_excess || (least_excess > ACCEPTABLE && primal <= ACCEPTABLE) {
                (best, least_excess) = (state.point(), least_excess.min(excess));
            }
            let patience = if least_excess <= ACCEPTABLE { 4 } else { PATIENCE };
            if excess <= 1.0 || idle > patience || !(..LARGEST_MULTIPLIER).contains(&max_abs(&state.y)) {
                break;
            }
            match progress.limit_reached()? {
                Some(Limit::Time) => return Err(Halt::Limit(Limit::Time)),
                Some(_) => break,
                None => progress.iterations += 1,
            }
            if !state.factor(system, scaled.curvature * explicit.diagonal) {
                break;
            }
            state.predict_and_correct(system);
        }
        Ok(if least_primal <= ACCEPTABLE { Answer::Solved(best) } else { Answer::Infeasible })
    }
}

impl<'a> State<'a> {
    fn new(scaled: &'a Scaled) -> Self {
        let Qp { program, start, .. } = &scaled.qp;
        let mut values = [start.clone(), program.matrix.product(start)].concat();
        let mut sides = Vec::new();
        for (index, (lower, upper)) in program.bounds.iter().chain(program.rows.iter()).enumerate() {
            let room = (0.5 * (upper - lower)).min(1.0);
            values[index] = values[index].max(lower + 0.1 * room).min(upper - 0.1 * room);
            for (sign, bound) in
                [(1.0, lower), (-1.0, upper)].into_iter().filter(|side| lower < upper && side.1.is_finite())
            {
                let gap = (sign * (values[index] - bound)).max(room);
                sides.push(Side { index, sign, bound, gap, multiplier: gap.max(1e-2).recip() });
            }
        }
        Self {
            scaled,
            program,
            y: vec![0.0; program.row_count()],
            residuals: Vec::new(),
            weights: Vec::new(),
            values,
            sides,
        }
    }

    fn bound_multipliers(&self) -> Vec<f64> {
        let mut z = vec![0.0; self.values.len()];
        self.sides.iter().for_each(|side| z[side.index] += side.sign * side.multiplier);
        z
    }

    fn point(&self) -> Point {
        let (n, mut z) = (self.program.variable_count(), self.bound_multipliers());
        z.truncate(n);
        (0..n.min(self.residuals.len()))
            .filter(|&j| self.program.bounds.is_fixed(j))
            .for_each(|j| z[j] = self.residuals[j]);
        Point { x: self.values[..n].to_vec(), y: self.y.clone(), z }
    }

    /// Computes the residuals. Returns the primal error and the worst, over their tolerances.
    fn measure(&mut self) -> (f64, f64) {
        let (Program { matrix, bounds, rows, .. }, n) = (self.program, self.program.variable_count());
        let (x, slacks) = self.values.split_at(n);
        self.residuals = self.scaled.gradient(x);
        let dual_size = max_abs(&self.residuals).max(1.0) + 1e-5 * max_abs(&self.y);
        matrix.add_transposed_product(-1.0, &self.y, &mut self.residuals);
        self.residuals.extend_from_slice(slacks);
        matrix.add_product(-1.0, x, &mut self.residuals[n..]);

        let z = self.bound_multipliers();
        let of_variables = (0..n).filter(|&j| !bounds.is_fixed(j)).map(|j| self.residuals[j] - z[j]);
        let of_slacks = (0..rows.len()).filter(|&i| !rows.is_fixed(i)).map(|i| self.y[i] - z[n + i]);
        let dual = of_variables.chain(of_slacks).map(f64::abs).fold(0.0, larger) / dual_size;
        let of_rows = (0..rows.len()).filter(|&i| !rows.is_free(i)).map(|i| self.residuals[n + i]);
        let of_sides = self.sides.iter().map(|side| self.gap_residual(side) / side.gap.max(1.0));
        let primal = of_rows.chain(of_sides).map(f64::abs).fold(0.0, larger) / (1.0 + 1e-3 * max_abs(x));
        let gap = self.mean_gap(None) * self.sides.len() as f64;
        let (tolerance, negligible) =
            (self.scaled.tolerance, self.scaled.qp.negligible + 1e-9 * self.scaled.value(x).abs());
        (primal / tolerance, (primal.max(0.1 * dual) / tolerance).max(gap / negligible))
    }

    fn gap_residual(&self, side: &Side) -> f64 {
        side.sign * (self.values[side.index] - side.bound) - side.gap
    }

    /// Now, or after a step.
    fn mean_gap(&self, after: Option<(&Direction, f64)>) -> f64 {
        let product = |(k, side): (usize, &Side)| {
            let (gap, multiplier) =
                after.map_or((0.0, 0.0), |(d, step)| (step * d.sides[k].0, step * d.sides[k].1));
            (side.gap + gap) * (side.multiplier + multiplier)
        };
        self.sides.iter().enumerate().map(product).sum::<f64>() / self.sides.len().max(1) as f64
    }

    fn factor(&mut self, system: &mut SaddlePoint, diagonal: f64) -> bool {
        self.weights = vec![0.0; self.values.len()];
        self.sides.iter().for_each(|side| self.weights[side.index] += side.multiplier / side.gap);
        let (n, curved) = (self.program.variable_count(), self.scaled.qp.curved);
        let entry = |(j, &weight): (usize, &f64)| match j {
            _ if j < curved => weight + diagonal,
            _ if j < n || weight == 0.0 => weight,
            _ => -weight.recip(),
        };
        system.factor(self.weights.iter().enumerate().map(entry).collect())
    }

    /// Mehrotra's two solves. While the matrix is shifted, the barrier falls slowly, so that the
    /// iterates can follow the concave directions before the bounds pin them.
    fn predict_and_correct(&mut self, system: &mut SaddlePoint) {
        let (mean, affine) = (self.mean_gap(None), self.direction(system, |_| 0.0));
        let reach = self.longest_step(&affine).min(1.0);
        let least = if system.shift() > 0.0 { 0.2 } else { 1e-4 };
        let target = mean * (self.mean_gap(Some((&affine, reach))) / mean).powi(3).max(least).min(1.0);
        let target = target.max(0.01 * self.scaled.qp.negligible / self.sides.len() as f64);
        let weight = if reach < 0.1 { reach } else { 1.0 };
        let direction = self.direction(system, |k| target - weight * affine.sides[k].0 * affine.sides[k].1);
        let step = (0.995 * self.longest_step(&direction)).min(1.0);
        axpy(step, &direction.values, &mut self.values);
        axpy(step, &direction.y, &mut self.y);
        for (side, (gap, multiplier)) in self.sides.iter_mut().zip(direction.sides) {
            (side.gap, side.multiplier) = (side.gap + step * gap, side.multiplier + step * multiplier);
        }
    }

    /// The Newton step towards a `target` for each side's gap times multiplier.
    fn direction(&self, system: &mut SaddlePoint, target: impl Fn(usize) -> f64) -> Direction {
        let n = self.program.variable_count();
        let mut forces = vec![0.0; self.values.len()];
        for (k, side) in self.sides.iter().enumerate() {
            forces[side.index] +=
                side.sign * (target(k) - side.multiplier * self.gap_residual(side)) / side.gap;
        }
        let slack_step = |j: usize, dy: f64| {
            if self.weights[j] > 0.0 { (forces[j] - self.y[j - n] - dy) / self.weights[j] } else { 0.0 }
        };
        let mut values: Vec<f64> =
            (0..forces.len())
                .map(|j| {
                    if j < n { forces[j] - self.residuals[j] } else { self.residuals[j] + slack_step(j, 0.0) }
                })
                .collect();
        system.solve(&mut values, FOR_STEP);
        let y: Vec<f64> = values[n..].iter().map(|w| -w).collect();
        let changes = self.program.matrix.product(&values[..n]);
        for j in n..values.len() {
            // For a loose row, the division by its tiny weight would magnify rounding.
            let is_loose = self.weights[j] > 0.0 && self.weights[j] < 1.0;
            values[j] = if is_loose { changes[j - n] - self.residuals[j] } else { slack_step(j, y[j - n]) };
        }
        let side_step = |(k, side): (usize, &Side)| {
            let gap = side.sign * values[side.index] + self.gap_residual(side);
            (gap, (target(k) - side.multiplier * gap) / side.gap - side.multiplier)
        };
        Direction { sides: self.sides.iter().enumerate().map(side_step).collect(), values, y }
    }

    fn longest_step(&self, direction: &Direction) -> f64 {
        let rates = self
            .sides
            .iter()
            .zip(&direction.sides)
            .map(|(side, d)| (-d.0 / side.gap).max(-d.1 / side.multiplier));
        rates.fold(0.0, larger).recip()
    }
}
