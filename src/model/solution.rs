//! What a solve returns, and the one place where its status is decided.

use super::certificate::{Certificate, row_units};
use super::check::{self, Kkt, RowValues};
use super::options::Options;
use super::problem::Names;
use super::program::{Bounds, Point, Program};
use super::progress::{Ending, Iteration, Limit, Progress, scientific};
use super::warm_start::{BasisState, WarmStart};
use crate::linalg::sparse::Columns;
use crate::linalg::vector::{max_abs, scale};

/// How a solve ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The point passed the check of the optimality conditions on the original problem.
    Optimal,
    /// The iteration limit ended the solve.
    IterationLimit,
    /// The time limit ended the solve.
    TimeLimit,
    /// The objective improves without bound.
    Unbounded,
    /// The method could get no further, and its point missed the check.
    Inaccurate,
    /// No point satisfies the constraints.
    Infeasible,
}

/// Where a variable or a row stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BoundState {
    /// Strictly between its bounds.
    Inactive = 0,
    /// At its lower bound.
    AtLower = 1,
    /// At its upper bound.
    AtUpper = 2,
    /// Its bounds are equal.
    Fixed = 3,
}

/// The best point found, with gradient = `bound_multipliers` + A'`row_multipliers` at an optimum.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// The same as a sentence, with the cause and the option involved.
    pub message: String,
    /// What ran.
    pub algorithm: String,
    /// The variables.
    pub x: Vec<f64>,
    /// The objective, with its constant and in the problem's own sense.
    pub objective: f64,
    /// The gradient of that objective.
    pub gradient: Vec<f64>,
    /// The value of each row.
    pub row_values: Vec<f64>,
    /// When minimising: positive at a lower bound, negative at an upper bound.
    pub bound_multipliers: Vec<f64>,
    /// The same for the rows.
    pub row_multipliers: Vec<f64>,
    /// Which bounds are active.
    pub bound_states: Vec<BoundState>,
    /// Which rows are active.
    pub row_states: Vec<BoundState>,
    /// The errors in the optimality conditions.
    pub kkt: Kkt,
    /// The proof, where the status is infeasible or unbounded.
    pub certificate: Option<Certificate>,
    /// Iterations of all phases.
    pub iterations: usize,
    /// Iterations of inner solvers, such as conjugate gradients.
    pub minor_iterations: usize,
    /// A state for each variable and then each row. Empty after an interior method without crossover.
    pub basis: Vec<BasisState>,
    /// What was doubtful in the input.
    pub warnings: Vec<String>,
    /// The lines of the iteration log.
    pub history: Vec<Iteration>,
}

/// What the methods found, before the final check.
pub struct Outcome {
    pub point: Point,
    pub basis: Vec<BasisState>,
    pub finding: Finding,
    pub algorithm: String,
}

pub enum Finding {
    Ended(Ending),
    /// The optimality conditions are not enough: the method must have converged too, which it
    /// claims only once it has examined the curvature.
    EndedNonconvex(Ending),
    Proved(Certificate),
    /// A lower bound exceeds its upper bound; the text says which.
    CrossedBounds(String),
}

impl Solution {
    /// For [`Problem::warm_start`](crate::Problem::warm_start) of a problem of the same size.
    pub fn warm_start(&self) -> WarmStart {
        WarmStart { x: self.x.clone(), basis: self.basis.clone() }
    }

    pub(crate) fn checked(
        names: &dyn Names,
        program: &Program,
        outcome: Outcome,
        options: &Options,
        progress: &mut Progress,
    ) -> Self {
        let Outcome { mut point, basis, finding, algorithm } = outcome;
        let kkt = check::errors(program, &point);
        let (status, message) = verdict(names, program, &finding, kkt, options, progress);
        let rows = RowValues::linear(&program.matrix, &point.x);
        let mut gradient = program.gradient(&point.x);
        let gradient_size = check::unit(max_abs(&gradient)) + max_abs(&gradient);
        let bound_states =
            states(&program.bounds, &point.x, |j| (1.0 + point.x[j].abs(), point.z[j] / gradient_size));
        let row_states = states(&program.rows, &rows.values, |i| {
            let coefficient = rows.largest_coefficients[i];
            (check::unit(coefficient) + rows.term_sizes[i], point.y[i] * coefficient / gradient_size)
        });
        let sign = progress.sense.sign();
        for vector in [&mut gradient, &mut point.y, &mut point.z] {
            scale(sign, vector);
        }
        Self {
            status,
            message,
            algorithm,
            objective: sign * program.objective(&point.x),
            x: point.x,
            gradient,
            row_values: rows.values,
            bound_multipliers: point.z,
            row_multipliers: point.y,
            bound_states,
            row_states,
            kkt,
            certificate: if let Finding::Proved(certificate) = finding { Some(certificate) } else { None },
            iterations: progress.iterations,
            minor_iterations: progress.minor_iterations,
            basis,
            warnings: Vec::new(),
            history: std::mem::take(&mut progress.history),
        }
    }
}

fn verdict(
    names: &dyn Names,
    program: &Program,
    finding: &Finding,
    kkt: Kkt,
    options: &Options,
    progress: &Progress,
) -> (Status, String) {
    let errors = || {
        let [primal, dual, gap] = [kkt.primal, kkt.dual, kkt.gap].map(|error| scientific(error, 1));
        format!("primal error {primal}, dual error {dual}, gap {gap}")
    };
    match finding {
        Finding::CrossedBounds(which) => (
            Status::Infeasible,
            format!("The problem is infeasible: the lower bound of {which} exceeds its upper bound."),
        ),
        Finding::Proved(Certificate::Infeasible { rows, .. }) => {
            let weights = rows.iter().zip(row_units(program)).map(|(y, size)| y.abs() * size);
            let blamed = heaviest(weights, |i| names.describe_row(i, program.row_count()));
            (
                Status::Infeasible,
                format!(
                    "The problem is infeasible: no point within the bounds satisfies {blamed}. Result.Certificate has the proof."
                ),
            )
        }
        Finding::Proved(Certificate::Unbounded { direction }) => {
            let blamed =
                heaviest(direction.iter().map(|d| d.abs()), |j| names.describe_variable(j, direction.len()));
            let moving = program
                .matrix
                .product(direction)
                .iter()
                .map(|v| if v.abs() > 1e-9 { v.abs() } else { 0.0 })
                .collect::<Vec<_>>();
            let rows = match heaviest(moving.into_iter(), |i| names.describe_row(i, program.row_count())) {
                list if list.is_empty() => list,
                list => format!(", and with them {list}"),
            };
            (
                Status::Unbounded,
                format!(
                    "The problem is unbounded: the objective improves without limit along a ray that moves {blamed}{rows}. Result.Certificate has the ray."
                ),
            )
        }
        Finding::Ended(_) if kkt.passes(options) => (
            Status::Optimal,
            format!(
                "Optimal: the optimality conditions hold to FERROPT.FeasibilityTolerance and FERROPT.OptimalityTolerance ({}).",
                errors()
            ),
        ),
        Finding::EndedNonconvex(Ending::Converged) if kkt.passes(options) => (
            Status::Optimal,
            format!("Locally optimal: the problem is not convex, so better points may exist elsewhere. The optimality conditions hold to FERROPT.FeasibilityTolerance and FERROPT.OptimalityTolerance ({}).", errors()),
        ),
        Finding::EndedNonconvex(Ending::Stalled) if kkt.passes(options) => (
            Status::Inaccurate,
            "The point is stationary, but the problem is not convex, and it could not be confirmed as a local optimum. Try another Prob.x_0.".into(),
        ),
        Finding::Ended(Ending::Limit(limit)) | Finding::EndedNonconvex(Ending::Limit(limit)) => {
            let status = match limit {
                Limit::Iterations => Status::IterationLimit,
                Limit::Time => Status::TimeLimit,
            };
            (status, format!("{}; the best point so far has {}.", progress.describe(*limit), errors()))
        }
        Finding::Ended(_) | Finding::EndedNonconvex(_) => {
            let (option, tolerance) = if kkt.primal > options.feasibility_tolerance {
                ("FeasibilityTolerance", options.feasibility_tolerance)
            } else {
                ("OptimalityTolerance", options.optimality_tolerance)
            };
            (
                Status::Inaccurate,
                format!(
                    "The method made no further progress, and its best point misses FERROPT.{option} = {tolerance:e} ({}).",
                    errors()
                ),
            )
        }
    }
}

/// Names the few items of greatest weight, and counts the others that have any.
fn heaviest(weights: impl Iterator<Item = f64>, describe: impl Fn(usize) -> String) -> String {
    const NAMED: usize = 5;
    let mut items: Vec<(usize, f64)> = weights.enumerate().filter(|&(_, weight)| weight > 0.0).collect();
    items.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut names: Vec<String> = items.iter().take(NAMED).map(|&(i, _)| describe(i)).collect();
    if items.len() > NAMED {
        names.push(format!("{} more", items.len() - NAMED));
    }
    match names.split_last() {
        Some((last, first)) if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => names.concat(),
    }
}

/// `sizes` gives the size against which a slack is measured, and the relative multiplier.
fn states(bounds: &Bounds, values: &[f64], sizes: impl Fn(usize) -> (f64, f64)) -> Vec<BoundState> {
    // An interior point never touches a bound, but a multiplier that outweighs its slack tells.
    const TOUCHING: f64 = 1e-8;
    const NEAR: f64 = 1e-4;
    let state = |i: usize| {
        let ((lower, upper), (size, multiplier)) = (bounds.get(i), sizes(i));
        let (below, above) = ((values[i] - lower) / size, (upper - values[i]) / size);
        if lower == upper {
            BoundState::Fixed
        } else if below <= above && below <= multiplier.clamp(TOUCHING, NEAR) {
            BoundState::AtLower
        } else if above <= (-multiplier).clamp(TOUCHING, NEAR) {
            BoundState::AtUpper
        } else {
            BoundState::Inactive
        }
    };
    (0..values.len()).map(state).collect()
}
