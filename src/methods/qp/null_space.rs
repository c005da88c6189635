//! The null-space method for a subproblem with a reduced Hessian M = Z'BZ (equations 2.28 to 2.30
//! of the thesis on SQP methods). The step is d = Y p_Y + Z p_Z. The equations give p_Y, and p_Z
//! solves a program in as many variables as there are degrees of freedom.
//!
//! The thesis has equations only. Bounds and inequalities are dense rows of that program, so it
//! gets only those that were active last time, or that a step has been found to violate.

use super::active_set::ActiveSetQp;
use super::parameters::{
    LARGEST_NULL_SPACE_FRACTION, LEAST_NEW_ROWS, NEGLIGIBLE_REDUCED_ENTRY, NULL_SPACE_TOLERANCE,
};
use crate::evaluation::Run;
use crate::ingredients::hessian::{HessianMatrix, HessianModel, ReducedHessian};
use crate::ingredients::subproblem::{Qp, QpOutcome, QpSolver};
use crate::linalg::sparse::{ColumnBuilder, Columns, SparseMatrix, largest_in_rows, stacked};
use crate::linalg::vector::max_abs;
use crate::model::program::{Bounds, Point, Program};
use crate::model::warm_start::BasisState;
use crate::nlp::Nlp;

pub struct NullSpaceQp {
    /// It takes the subproblems with any other Hessian, with other equations than that has, or with
    /// too few of them.
    general: Box<dyn QpSolver>,
    /// The inequalities that were active in the last solution.
    active: Vec<usize>,
}

/// The rows of a subproblem, and after them the bounds of its variables as further rows.
struct AllRows {
    /// Their gradients, as columns.
    gradients: SparseMatrix,
    sizes: Vec<f64>,
    bounds: Bounds,
}

impl NullSpaceQp {
    pub fn new(general: Box<dyn QpSolver>) -> Self {
        Self {
            general,
            active: Vec::new(),
        }
    }

    /// The outcome is a failure if dependent equations disagree, or rounding has spoilt the step.
    fn solve_reduced(
        &mut self,
        qp: &Qp,
        reduced: &ReducedHessian,
        nlp: &mut Nlp,
    ) -> Run<QpOutcome> {
        let space = &reduced.space;
        let rows = AllRows::of(&qp.program);
        let changes = space.equations.iter().map(|&i| rows.bounds.lower[i]);
        let normal_step = space.normal_step(changes.collect());
        let hessian = HessianModel::within_null_space(reduced, qp.hessian.regularisation);
        let mut working = std::mem::take(&mut self.active);
        loop {
            let small = reduced_program(qp, reduced, &hessian, &rows, &working, &normal_step);
            let solution = match (ActiveSetQp { basis: Vec::new() }).solve(small, nlp)? {
                QpOutcome::Solved(solution) => solution,
                failure => return Ok(failure),
            };
            let mut d = normal_step.clone();
            space.add_combination(&solution.x, &mut d);

            let mut violated = rows.violated_by(&d, qp.unit);
            if violated.iter().any(|&i| rows.bounds.is_fixed(i)) {
                return Ok(QpOutcome::Failed);
            }
            violated.retain(|i| !working.contains(i));
            if violated.is_empty() {
                let multipliers: Vec<(usize, f64)> = working
                    .into_iter()
                    .zip(solution.y)
                    .filter(|&(_, y)| y != 0.0)
                    .collect();
                self.active = multipliers.iter().map(|&(i, _)| i).collect();
                let mut gradient = qp.program.cost.clone();
                space.add_combination(&hessian.multiply(&solution.x), &mut gradient);
                return Ok(QpOutcome::Solved(full_point(
                    qp,
                    reduced,
                    &rows,
                    d,
                    gradient,
                    &multipliers,
                )));
            }
            // No more than that many can be active at once.
            violated.truncate(space.columns.len().max(LEAST_NEW_ROWS));
            working.extend(violated);
        }
    }
}

impl QpSolver for NullSpaceQp {
    fn solve(&mut self, qp: Qp, nlp: &mut Nlp) -> Run<QpOutcome> {
        let rows = &qp.program.rows;
        if let HessianMatrix::Reduced(reduced) = &qp.hessian.matrix
            && qp.program.variable_count() == qp.hessian_order
            && reduced.space.columns.len() as f64
                <= LARGEST_NULL_SPACE_FRACTION * qp.hessian_order as f64
            && reduced.space.is_whole
            && reduced.space.equations.iter().all(|&i| rows.is_fixed(i))
        {
            let outcome = self.solve_reduced(&qp, reduced, nlp)?;
            if !matches!(outcome, QpOutcome::Failed) {
                return Ok(outcome);
            }
        }
        self.general.solve(qp, nlp)
    }

    fn basis(&self) -> &[BasisState] {
        self.general.basis()
    }

    fn forget_working_set(&mut self) {
        self.general.forget_working_set();
    }

    fn follows_negative_curvature(&self) -> bool {
        self.general.follows_negative_curvature()
    }
}

impl AllRows {
    fn of(program: &Program) -> Self {
        let matrix = stacked(
            &program.matrix,
            &SparseMatrix::eye_csc(program.variable_count()),
        );
        Self {
            gradients: matrix.transposed(),
            sizes: largest_in_rows(&matrix),
            bounds: program.rows.iter().chain(program.bounds.iter()).collect(),
        }
    }

    /// The rows that the step violates, worst first. `unit` is the size of the variables.
    fn violated_by(&self, d: &[f64], unit: f64) -> Vec<usize> {
        let distance =
            |i: usize| self.bounds.violation(i, self.gradients.column_dot(i, d)) / self.sizes[i];
        let distances: Vec<f64> = (0..self.sizes.len()).map(distance).collect();
        let tolerance = NULL_SPACE_TOLERANCE * unit.max(max_abs(d));
        let mut violated: Vec<usize> = (0..distances.len())
            .filter(|&i| distances[i] > tolerance)
            .collect();
        violated.sort_by(|&a, &b| distances[b].total_cmp(&distances[a]));
        violated
    }
}

/// The program (2.30) in p_Z, with the `working` rows. It has no cross term, since Z'BY = 0.
fn reduced_program<'a>(
    qp: &Qp,
    reduced: &ReducedHessian,
    hessian: &'a HessianModel,
    rows: &AllRows,
    working: &[usize],
    normal_step: &[f64],
) -> Qp<'a> {
    let order = reduced.space.columns.len();
    let mut matrix = ColumnBuilder::new(working.len());
    for z in &reduced.space.columns {
        let entries = working
            .iter()
            .map(|&i| rows.gradients.column_dot(i, z))
            .enumerate();
        matrix.push_column(
            entries.filter(|&(k, a)| a.abs() > NEGLIGIBLE_REDUCED_ENTRY * rows.sizes[working[k]]),
        );
    }
    let shifted_bounds = working.iter().map(|&i| {
        let (lower, upper) = rows.bounds.get(i);
        let value = rows.gradients.column_dot(i, normal_step);
        (lower - value, upper - value)
    });
    Qp {
        program: Program::linear(
            reduced.space.reduce(&qp.program.cost),
            matrix.finish(),
            Bounds::uniform(order, f64::NEG_INFINITY, f64::INFINITY),
            shifted_bounds.collect(),
        ),
        hessian,
        hessian_order: order,
        start: vec![0.0; order],
        unit: qp.unit,
        negligible: qp.negligible,
    }
}

/// Completes the `multipliers` of the active inequalities by those of the equations, which balance
/// the rest of the `gradient` g + Z M p_Z. They are least-squares estimates, as in the thesis: the
/// curvature along Y p_Y is unknown, and a guess would make them huge if the equations are
/// ill-conditioned. The step is put exactly on its active bounds.
fn full_point(
    qp: &Qp,
    reduced: &ReducedHessian,
    rows: &AllRows,
    mut d: Vec<f64>,
    mut gradient: Vec<f64>,
    multipliers: &[(usize, f64)],
) -> Point {
    let mut y = vec![0.0; qp.program.row_count()];
    for &(i, multiplier) in multipliers {
        rows.gradients.add_column(i, -multiplier, &mut gradient);
        match i.checked_sub(y.len()) {
            Some(j) => d[j] = rows.bounds.bound(i, multiplier),
            None => y[i] = multiplier,
        }
    }
    let space = &reduced.space;
    for (&i, multiplier) in space.equations.iter().zip(space.multipliers(&gradient)) {
        y[i] = multiplier;
    }
    qp.program.bounds.project(&mut d);
    Point {
        x: d,
        y,
        z: Vec::new(),
    }
}
