//! The one test of the optimality conditions. Nothing else may declare a point optimal.

use super::dimacs::dimacs_unit;
use super::options::Options;
use super::program::{Bounds, Point, Program};
use super::semidefinite::ConeValues;
use crate::linalg::sparse::{Columns, SparseMatrix};
use crate::linalg::vector::{all_finite, larger, max_abs};

/// The share of a sum's terms that rounding may leave in it.
pub const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// The most that is put down to rounding, so that huge multipliers cannot excuse themselves.
const MOST_ROUNDING: f64 = 1e-6;
/// The same for a quadratic term, beside the cost and the gradient.
const MOST_GRADIENT_ROUNDING: f64 = 1e-4;

/// Relative errors in the optimality conditions of the original, unscaled problem.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Kkt {
    /// The largest violation of a row or bound, over 1 + the size of its terms.
    pub primal: f64,
    /// The stationarity residual, wrong signs included, over 1 + the largest gradient entry.
    pub dual: f64,
    /// The sum of |multiplier × slack| over 1 + |objective|.
    pub gap: f64,
}

impl Kkt {
    const UNDEFINED: Self = Self { primal: f64::INFINITY, dual: f64::INFINITY, gap: f64::INFINITY };

    /// The worst error as a multiple of its tolerance.
    pub(crate) fn excess(&self, options: &Options) -> f64 {
        (self.primal / options.feasibility_tolerance)
            .max(self.dual.max(self.gap) / options.optimality_tolerance)
    }

    pub(crate) fn passes(&self, options: &Options) -> bool {
        self.excess(options) <= 1.0
    }
}

/// The 1 in a denominator, which shrinks with tiny data so that they are still tested.
pub fn unit(size: f64) -> f64 {
    if size > 0.0 { size.min(1.0) } else { 1.0 }
}

/// The rows at a point.
pub struct RowValues {
    pub values: Vec<f64>,
    /// The sum of the magnitudes of each row's terms.
    pub term_sizes: Vec<f64>,
    pub largest_coefficients: Vec<f64>,
}

impl RowValues {
    pub fn linear(matrix: &SparseMatrix, x: &[f64]) -> Self {
        let zeros = vec![0.0; matrix.height()];
        let mut rows = Self { values: zeros.clone(), term_sizes: zeros.clone(), largest_coefficients: zeros };
        for (j, xj) in x.iter().enumerate() {
            for (i, a) in matrix.entries(j) {
                rows.values[i] += a * xj;
                rows.term_sizes[i] += (a * xj).abs();
                rows.largest_coefficients[i] = larger(rows.largest_coefficients[i], a.abs());
            }
        }
        rows
    }

    pub fn relative_violation(&self, bounds: &Bounds, i: usize) -> f64 {
        let violation = bounds.violation(i, self.values[i]);
        // A row without entries has no data but its bound.
        let data_size =
            if self.largest_coefficients[i] > 0.0 { self.largest_coefficients[i] } else { violation };
        violation / (unit(data_size) + self.term_sizes[i])
    }

    pub fn largest_violation(&self, bounds: &Bounds) -> f64 {
        (0..bounds.len()).map(|i| self.relative_violation(bounds, i)).fold(0.0, larger)
    }
}

/// The objective at a point.
pub struct ObjectiveValues {
    pub value: f64,
    /// The smaller magnitude of the value with and without its constant.
    pub size: f64,
    pub gradient: Vec<f64>,
    /// How far rounding or differencing may have moved each gradient entry. Negative where that is
    /// too far to be excused.
    pub gradient_error: Vec<f64>,
    /// See [`unit`]: beside the objective, and beside its gradient.
    pub unit: f64,
    pub gradient_unit: f64,
    /// A tiny objective may have tiny variables too, and then a small gradient says nothing. So
    /// the residual times the variable has to be small beside the objective as well.
    pub is_tiny: bool,
}

impl ObjectiveValues {
    pub fn of(program: &Program, x: &[f64]) -> Self {
        let value = program.objective(x);
        let term_size = |j| program.hessian.entries(j).map(|(i, h)| (h * x[i]).abs()).sum::<f64>();
        let unit = unit(max_abs(&program.cost).max(max_abs(program.hessian.values())));
        let gradient = program.gradient(x);
        // Far out along a ray, rounding wipes out the cost. It then counts against the point.
        let most = MOST_GRADIENT_ROUNDING * (unit + max_abs(&program.cost) + max_abs(&gradient));
        let allowance = |rounding: f64| if rounding <= most { rounding } else { -rounding };
        Self {
            value,
            size: value.abs().min((value - program.offset).abs()),
            gradient,
            gradient_error: (0..x.len()).map(|j| allowance(ROUNDING * term_size(j))).collect(),
            unit,
            gradient_unit: unit,
            is_tiny: false,
        }
    }
}

/// First-order information at a point, from which the errors follow.
pub struct Linearisation<'a> {
    pub bounds: &'a Bounds,
    pub row_bounds: &'a Bounds,
    /// How many of the rows, from the top, are linear.
    pub linear_rows: usize,
    pub jacobian: &'a SparseMatrix,
    pub rows: RowValues,
    pub objective: ObjectiveValues,
    pub cones: Option<&'a ConeValues>,
}

impl Linearisation<'_> {
    pub fn errors(&self, point: &Point) -> Kkt {
        let vectors = [&point.x, &point.y, &point.z, &self.rows.term_sizes, &self.objective.gradient];
        if !vectors.iter().all(|v| all_finite(v)) {
            return Kkt::UNDEFINED;
        }
        if !self.objective.size.is_finite() {
            return Kkt { primal: self.rows.largest_violation(self.row_bounds), ..Kkt::UNDEFINED };
        }
        let bound_violation = |j: usize| self.bounds.violation(j, point.x[j]) / (1.0 + point.x[j].abs());
        let variables = Complementarity::of(self.bounds, &point.x, &point.z, |_| 1.0);
        let rows = Complementarity::of(self.row_bounds, &self.rows.values, &point.y, |i| {
            self.rows.largest_coefficients[i]
        });
        let gradient_size = self.objective.gradient_unit + max_abs(&self.objective.gradient);
        let wrong_sign = variables.wrong_sign.max(rows.wrong_sign);
        let primal = (0..point.x.len())
            .map(bound_violation)
            .chain(self.cones.map(|cones| cones.relative_violation))
            .fold(self.rows.largest_violation(self.row_bounds), larger);
        if let Some([residual, dual_cone, _, primal_cone, difference, product]) =
            self.dimacs_errors(point, dimacs_unit(&self.objective.gradient))
        {
            return Kkt {
                primal: primal.max(primal_cone),
                dual: residual.max(dual_cone).max(wrong_sign / gradient_size),
                gap: difference.abs().max(product.abs()),
            };
        }
        let (dual_violation, product) =
            self.cones.map_or((0.0, 0.0), |cones| (cones.dual_violation, cones.product.abs()));
        Kkt {
            primal,
            dual: self.stationarity(point, gradient_size).max(wrong_sign).max(dual_violation) / gradient_size,
            gap: (variables.gap + rows.gap + product) / (self.objective.unit + self.objective.size),
        }
    }

    /// Whether each residual is also small beside its own terms. The check itself measures it against
    /// the largest gradient entry, which a large cost on another variable may inflate.
    pub fn is_balanced(&self, point: &Point) -> bool {
        let ObjectiveValues { gradient, gradient_error, gradient_unit, .. } = &self.objective;
        (0..gradient.len()).all(|j| {
            let terms =
                self.jacobian.entries(j).map(|(i, a)| a * point.y[i]).chain([point.z[j], -gradient[j]]);
            terms.clone().sum::<f64>().abs() - gradient_error[j]
                <= 1e-3 * (gradient_unit + terms.map(f64::abs).sum::<f64>())
        })
    }

    fn stationarity(&self, point: &Point, gradient_size: f64) -> f64 {
        let residual = |j: usize| {
            let of_cones = self.cones.map_or(0.0, |cones| cones.gradient[j]);
            let (mut sum, mut term_size) = (point.z[j] - of_cones, point.z[j].abs() + of_cones.abs());
            for (i, a) in self.jacobian.entries(j) {
                sum += a * point.y[i];
                term_size += (a * point.y[i]).abs();
            }
            let rounding = (ROUNDING * term_size).min(MOST_ROUNDING * gradient_size);
            let weight = if self.objective.is_tiny {
                gradient_size * point.x[j].abs() / (self.objective.unit + self.objective.size)
            } else {
                1.0
            };
            ((self.objective.gradient[j] - sum).abs() - rounding - self.objective.gradient_error[j])
                * weight.max(1.0)
        };
        (0..point.x.len()).map(residual).fold(0.0, larger)
    }
}

struct Complementarity {
    gap: f64,
    /// The largest effect on stationarity of a multiplier that has no bound.
    wrong_sign: f64,
}

impl Complementarity {
    fn of(
        bounds: &Bounds,
        values: &[f64],
        multipliers: &[f64],
        largest_coefficient: impl Fn(usize) -> f64,
    ) -> Self {
        let mut result = Self { gap: 0.0, wrong_sign: 0.0 };
        for (i, &multiplier) in multipliers.iter().enumerate().filter(|&(_, &v)| v != 0.0) {
            let bound = bounds.side(i, multiplier);
            if bound.is_finite() {
                result.gap += (multiplier * (values[i] - bound)).abs();
            } else {
                result.wrong_sign = larger(result.wrong_sign, multiplier.abs() * largest_coefficient(i));
            }
        }
        result
    }
}

impl<'a> Linearisation<'a> {
    pub fn of(program: &'a Program, x: &[f64]) -> Self {
        Self {
            bounds: &program.bounds,
            row_bounds: &program.rows,
            linear_rows: program.row_count(),
            jacobian: &program.matrix,
            rows: RowValues::linear(&program.matrix, x),
            objective: ObjectiveValues::of(program, x),
            cones: None,
        }
    }
}

pub fn errors(program: &Program, point: &Point) -> Kkt {
    Linearisation::of(program, &point.x).errors(point)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Minimise s(x1 + 2 x2) with r(x1 + x2) >= r and x >= 0.
    fn scaled_program(s: f64, r: f64) -> Program {
        let matrix = SparseMatrix::new_csc((1, 2), vec![0, 1, 2], vec![0, 0], vec![r, r]);
        Program::linear(
            vec![s, 2.0 * s],
            matrix,
            Bounds::uniform(2, 0.0, f64::INFINITY),
            Bounds::uniform(1, r, f64::INFINITY),
        )
    }

    #[test]
    fn a_point_far_out_along_a_ray_fails() {
        // Minimise (x1 - x2)²/2 - x1/100.
        let matrix = crate::linalg::sparse::zeros(0, 2);
        let mut program = Program::linear(vec![-0.01, 0.0], matrix, Bounds::free(2), Bounds::default());
        program.hessian =
            SparseMatrix::new_csc((2, 2), vec![0, 2, 4], vec![0, 1, 0, 1], vec![1.0, -1.0, -1.0, 1.0]);
        let point = Point { x: vec![1e15; 2], y: Vec::new(), z: vec![0.0; 2] };
        assert!(!errors(&program, &point).passes(&Options::default()));
    }

    #[test]
    fn no_scaling_turns_a_wrong_point_into_a_success() {
        for s in [1e-9, 1.0, 1e9] {
            for r in [1e-9, 1.0, 1e9] {
                let passes = |x: [f64; 2], y: f64, z: [f64; 2]| {
                    let point = Point { x: x.into(), y: vec![y * s / r], z: z.map(|z| z * s).into() };
                    errors(&scaled_program(s, r), &point).passes(&Options::default())
                };
                assert!(passes([1.0, 0.0], 1.0, [0.0, 1.0]));
                assert!(!passes([0.0, 0.0], 0.0, [1.0, 2.0]), "infeasible");
                assert!(!passes([0.0, 1.0], 2.0, [-1.0, 0.0]), "wrong sign");
                assert!(!passes([0.0, 1.0], 1.0, [0.0, 1.0]), "not complementary");
                assert!(!passes([1.0, 0.0], 0.0, [0.0, 0.0]), "not stationary");
                assert!(!passes([f64::NAN, 0.0], 1.0, [0.0, 1.0]), "undefined");
            }
        }
    }
}
