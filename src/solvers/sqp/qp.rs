//! Solves a sequence of related quadratic programs, convex or not: by the active-set method from
//! the last basis, or by a barrier method where the reduced Hessian would be too large.

use super::hessian::Hessian;
use super::interior::Barrier;
use crate::linalg::sparse::{Columns, largest_in_rows, scale_entries};
use crate::linalg::vector::{axpy, dot, max_abs, scale};
use crate::model::program::{Point, Program};
use crate::model::progress::{Limit, Progress};
use crate::model::scaling::normaliser;
use crate::model::warm_start::BasisState;
use crate::nlp::{Halt, Nlp, Run};
use crate::solvers::active_set::engine::Engine;
use crate::solvers::active_set::quadratic::{self, Objective};
use crate::solvers::active_set::{Stop, crash};

/// The active-set method takes problems with at most this many variables, and this many more
/// variables than equations.
const LARGEST_ACTIVE_SET: (usize, usize) = (1000, 300);

/// Of the final check's tolerances.
const TOLERANCE_SHARE: f64 = 1e-4;

/// A program whose Hessian, which is given apart, acts on its leading variables.
pub struct Qp<'a> {
    pub program: Program,
    pub hessian: &'a Hessian,
    pub curved: usize,
    /// If it is feasible, the solution is no worse.
    pub start: Vec<f64>,
    /// The size of the variables, to which the tolerances are relative.
    pub unit: f64,
    /// Differences in the objective below this do not matter.
    pub negligible: f64,
}

/// A program in which rows, variables and costs are of order 1, with the factor of its Hessian.
pub struct Scaled<'a> {
    pub qp: Qp<'a>,
    pub curvature: f64,
    pub tolerance: f64,
}

pub enum Answer {
    Solved(Point),
    Infeasible,
    Failed,
}

pub enum QpSolver {
    ActiveSet(Vec<BasisState>),
    Barrier(Box<Barrier>),
}

impl Scaled<'_> {
    pub fn add_product(&self, x: &[f64], product: &mut [f64]) {
        let Qp { hessian, curved, .. } = self.qp;
        axpy(self.curvature, &hessian.multiply(&x[..curved]), &mut product[..curved]);
    }

    pub fn gradient(&self, x: &[f64]) -> Vec<f64> {
        let mut gradient = self.qp.program.cost.clone();
        self.add_product(x, &mut gradient);
        gradient
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        0.5 * (dot(&self.gradient(x), x) + dot(&self.qp.program.cost, x))
    }

    fn starts_feasible(&self) -> bool {
        let Qp { program, start, .. } = &self.qp;
        let values = program.matrix.product(start);
        (0..values.len()).all(|i| program.rows.violation(i, values[i]) <= self.tolerance)
    }
}

impl QpSolver {
    pub fn new(nlp: &Nlp, basis: Vec<BasisState>) -> Self {
        let loose = nlp.bounds().iter().filter(|(lower, upper)| lower < upper).count();
        let equations = nlp.row_bounds.iter().filter(|(lower, upper)| lower == upper).count();
        if loose <= LARGEST_ACTIVE_SET.0 && loose <= equations + LARGEST_ACTIVE_SET.1 {
            Self::ActiveSet(basis)
        } else {
            Self::Barrier(Box::default())
        }
    }

    pub fn into_basis(self) -> Vec<BasisState> {
        match self {
            Self::ActiveSet(states) => states,
            Self::Barrier(_) => Vec::new(),
        }
    }

    /// The next solve begins at its own start, not on the last working set.
    pub fn forget_working_set(&mut self) {
        if let Self::ActiveSet(states) = self {
            states
                .iter_mut()
                .filter(|state| **state != BasisState::Basic)
                .for_each(|state| *state = BasisState::Superbasic);
        }
    }

    pub fn solve(&mut self, mut qp: Qp, nlp: &mut Nlp) -> Run<Answer> {
        let (program, unit) = (&mut qp.program, qp.unit);
        let sizes = largest_in_rows(&program.matrix);
        let row_factors: Vec<f64> = (0..sizes.len())
            .map(|i| normaliser(sizes[i].max(1e-8 * program.rows.violation(i, 0.0))))
            .collect();
        let largest_cost = max_abs(&program.cost);
        let cost_factor = if largest_cost > 0.0 { normaliser(largest_cost.max(qp.negligible)) } else { 1.0 };
        scale_entries(&mut program.matrix, &row_factors, &vec![1.0; program.cost.len()]);
        scale(cost_factor, &mut program.cost);
        program.rows =
            program.rows.iter().zip(&row_factors).map(|((l, u), r)| (l * r / unit, u * r / unit)).collect();
        program.bounds = program.bounds.iter().map(|(l, u)| (l / unit, u / unit)).collect();
        scale(unit.recip(), &mut qp.start);
        qp.negligible *= cost_factor / qp.unit;

        let options = nlp.options;
        let tolerance =
            (TOLERANCE_SHARE * options.feasibility_tolerance.min(options.optimality_tolerance)).min(1e-9);
        let limit = options.max_minor_iterations.unwrap_or(1000 + 20 * (sizes.len() + qp.start.len()));
        let scaled = Scaled { curvature: cost_factor * qp.unit, tolerance, qp };
        let mut answer = nlp.progress().nested(limit, |progress| match self {
            Self::ActiveSet(states) => by_active_set(&scaled, states, progress),
            Self::Barrier(barrier) => barrier.solve(&scaled, options.threads, progress),
        })?;
        if let Answer::Solved(Point { x, y, z }) = &mut answer {
            scale(scaled.qp.unit, x);
            scale(cost_factor.recip(), z);
            y.iter_mut().zip(row_factors).for_each(|(y, factor)| *y *= factor / cost_factor);
        }
        Ok(answer)
    }
}

fn by_active_set(scaled: &Scaled, states: &mut Vec<BasisState>, progress: &mut Progress) -> Run<Answer> {
    let Qp { program, start, negligible, .. } = &scaled.qp;
    if states.len() == program.variable_count() + program.row_count() {
        let warm = crash::warm(program, start, states, scaled.tolerance)?;
        match run_engine(warm, scaled, states, progress)? {
            // A nonconvex program may have led from the old working set to a poor local minimum.
            Answer::Solved(point)
                if !scaled.qp.hessian.is_convex()
                    && scaled.starts_feasible()
                    && scaled.value(&point.x) > scaled.value(start) + negligible => {}
            Answer::Failed => {}
            answer => return Ok(answer),
        }
    }
    run_engine(crash::cold(program, start, scaled.tolerance)?, scaled, states, progress)
}

fn run_engine(
    mut engine: Engine,
    scaled: &Scaled,
    states: &mut Vec<BasisState>,
    progress: &mut Progress,
) -> Run<Answer> {
    let objective = Objective {
        cost: &scaled.qp.program.cost,
        offset: 0.0,
        hessian: &|x, product| scaled.add_product(x, product),
        convex: scaled.qp.hessian.is_convex(),
    };
    let stop = quadratic::minimise(&mut engine, &objective, progress)?;
    *states = engine.states();
    Ok(match stop {
        Stop::Limit(Limit::Time) => return Err(Halt::Limit(Limit::Time)),
        Stop::Infeasible => Answer::Infeasible,
        Stop::Unbounded(_) => Answer::Failed,
        // A feasible point is of use even if it is not optimal.
        _ if engine.is_feasible() => {
            let point = engine.point(&scaled.gradient(engine.structurals()));
            Answer::Solved(Point { z: Vec::new(), ..point })
        }
        _ => Answer::Failed,
    })
}
