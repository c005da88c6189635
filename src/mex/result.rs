//! A solution under the field names of `Result`.

use super::call::warn_as;
use super::inform::inform;
use super::options::{self, UNSET};
use super::output::Owned;
use super::prob::Prob;
use super::product::Product;
use super::warm_start::{cplex_number, sol_number};
use super::{matrices, opt_param, vocabulary};
use crate::driver::Solver;
use crate::error::Result;
use crate::linalg::sparse::{Columns, SparseMatrix};
use crate::model::functions::Part;
use crate::model::options::Options;
use crate::model::problem::Problem;
use crate::model::warm_start::BasisState;
use crate::termination::certificate::Certificate;
use crate::termination::progress::{FilterTrace, Iteration, KrylovReport};
use crate::termination::solution::{BoundState, Obstacle, Solution, Status};

/// The fields that count the calls of each part.
const COUNTS: [(&str, Part); 8] = [
    ("FuncEv", Part::Objective),
    ("GradEv", Part::Gradient),
    ("HessEv", Part::Hessian),
    ("ConstrEv", Part::Constraints),
    ("ConJacEv", Part::Jacobian),
    ("ConHessEv", Part::ConstraintHessian),
    ("ResEv", Part::Residuals),
    ("JacEv", Part::ResidualJacobian),
];

/// The fields of TOMLAB's `Result` that its scripts may read, and that no solver here fills.
const EMPTY: [&str; 11] = [
    "B_k", "c_0", "Ax0", "d2L", "maxTri", "p_dx", "alphaV", "LS", "F_X", "SepLS", "iwCount",
];
/// A Hessian that was not asked for is full up to this order, at which it takes 2 MB.
const LARGEST_FULL_HESSIAN: usize = 500;
/// The length of `SOL.optPar`.
const SOL_PARAMETERS: usize = 71;

/// What a `Result` says beside the solution.
pub struct SolveContext<'a> {
    pub solver: Solver,
    pub prob: Prob<'a>,
    /// Whether there are no functions, so that `Prob.QP.F` is the Hessian.
    pub is_program: bool,
    pub seconds: f64,
    pub cpu_seconds: f64,
    /// The content of `Result.TOOLBOX`.
    pub toolbox: Option<Owned>,
}

/// Makes the `Result`, and issues the solution's warnings.
pub fn write(
    problem: &Problem,
    options: &Options,
    solution: &Solution,
    context: SolveContext,
) -> Result<Owned> {
    let SolveContext {
        solver,
        prob,
        is_program,
        seconds,
        cpu_seconds,
        toolbox,
    } = context;
    let warnings = issue_warnings(prob, solution)?;
    let copy = |path: &str| {
        prob.0
            .find("Prob", path)?
            .map_or(Ok(Owned::blank()), Owned::copy_of)
    };
    let name = match prob.get("Name")?.filter(|name| name.is_string()) {
        Some(name) => Owned::text(&name.text("Prob.Name")?)?,
        None => copy("Name")?,
    };
    let flag = exit_flag(solution.status);
    let multipliers = [&solution.bound_multipliers[..], &solution.row_multipliers].concat();
    let start = if problem.start.is_empty() {
        &vec![0.0; problem.cost.len()]
    } else {
        &problem.start
    };
    let is_pennon =
        Product::of(solver) == Product::Penopt || !problem.matrix_inequalities.orders.is_empty();
    let m = problem.matrix.rows();
    let inform = inform(solver, solution, options);
    let hessian = match &solution.hessian {
        _ if is_program => copy("QP.F")?,
        // Scripts that do not ask for it go on with inv or sqrt(diag(...)).
        small if !options.returns_hessian && (1..=LARGEST_FULL_HESSIAN).contains(&small.rows()) => {
            full(small)?
        }
        sparse => sparse_or_blank(sparse)?,
    };
    let computed = [
        ("Solver", Owned::text(&solver.label())?),
        ("SolverAlgorithm", Owned::text(&solution.algorithm)?),
        ("ExitFlag", Owned::scalar(flag)?),
        ("Inform", Owned::scalar(inform.map_or(flag, f64::from))?),
        (
            "ExitText",
            Owned::text(&vocabulary::in_prob_terms(&solution.message))?,
        ),
        ("Status", Owned::text(status_word(solution))?),
        ("x_k", Owned::column(&solution.x)?),
        ("f_k", Owned::scalar(solution.objective)?),
        ("g_k", Owned::column(&solution.gradient)?),
        ("H_k", hessian),
        ("v_k", Owned::column(&multipliers)?),
        ("y_k", Owned::column(&solution.row_multipliers)?),
        ("Ax", Owned::column(&solution.row_values[..m])?),
        ("c_k", Owned::column_or_blank(&solution.row_values[m..])?),
        ("cJac", sparse_or_blank(&solution.jacobian)?),
        ("r_k", Owned::column_or_blank(&solution.residuals)?),
        ("J_k", sparse_or_blank(&solution.residual_jacobian)?),
        ("xState", states(&solution.bound_states)?),
        ("bState", states(&solution.row_states[..m])?),
        ("cState", states(&solution.row_states[m..])?),
        ("x_0", Owned::column(start)?),
        ("f_0", Owned::scalar(solution.first_objective)?),
        ("Iter", Owned::scalar(solution.iterations as f64)?),
        ("KKT", kkt(solution)?),
        (
            "MinorIter",
            Owned::scalar(solution.minor_iterations as f64)?,
        ),
        ("SOL", sol(problem, options, solution, prob)?),
        ("QP", Owned::record([("B", active_set(solution)?)])?),
        (
            "MIP",
            Owned::record([("basis", basis(solution, cplex_number)?)])?,
        ),
        (
            "DUNDEE",
            Owned::record([
                ("lws", basis(solution, sol_number)?),
                ("istat", Owned::blank()),
                ("lam", Owned::column(&multipliers)?),
            ])?,
        ),
        (
            "PENOPT",
            if is_pennon {
                matrices::results(problem, solution)?
            } else {
                Owned::blank()
            },
        ),
        ("Warnings", Owned::texts(&warnings)?),
        ("Certificate", certificate(solution.certificate.as_ref())?),
        ("Name", name),
        ("P", copy("P")?),
        ("probType", copy("probType")?),
        ("solvType", copy("probType")?),
        ("CPUtime", Owned::scalar(cpu_seconds)?),
        ("REALtime", Owned::scalar(seconds)?),
        ("x_min", copy("x_min")?),
        ("x_max", copy("x_max")?),
        // `ferropt.with_prob` puts the rest of the problem around it.
        ("Prob", opt_param::as_solved(prob, options, solution)?),
        ("Filter", filter(&solution.filter)?),
        ("History", history(&solution.history)?),
    ];
    let counts = COUNTS
        .iter()
        .map(|&(name, part)| Ok((name, Owned::scalar(solution.evaluations[part] as f64)?)));
    Owned::record(
        computed
            .into_iter()
            .map(Ok)
            .chain(counts)
            .chain(EMPTY.into_iter().map(|name| Ok((name, Owned::blank()))))
            .chain(toolbox.map(|report| Ok(("TOOLBOX", report))))
            .collect::<Result<Vec<_>>>()?,
    )
}

/// Returns the texts of the warnings that it has issued.
fn issue_warnings(prob: Prob, solution: &Solution) -> Result<Vec<String>> {
    let unused = options::unused(prob, solution)?;
    let mut warnings = Vec::new();
    for (identifier, messages) in [
        ("ferropt:input", &solution.warnings),
        ("ferropt:unused", &unused),
    ] {
        for message in messages {
            let message = vocabulary::in_prob_terms(message).into_owned();
            warn_as(identifier, &message)?;
            warnings.push(message);
        }
    }
    Ok(warnings)
}

fn states(states: &[BoundState]) -> Result<Owned> {
    let numbers: Vec<f64> = states.iter().map(|&state| f64::from(state as u8)).collect();
    Owned::column_or_blank(&numbers)
}

fn sparse_or_blank(matrix: &SparseMatrix) -> Result<Owned> {
    if matrix.rows() == 0 {
        Ok(Owned::blank())
    } else {
        Owned::sparse(&matrix.without_zeros())
    }
}

fn kkt(solution: &Solution) -> Result<Owned> {
    let Solution {
        kkt,
        scales,
        obstacle,
        ..
    } = solution;
    let obstacle = match obstacle {
        Some(Obstacle::Noise) => "noise",
        Some(Obstacle::Kink) => "kink",
        None => "",
    };
    Owned::record([
        ("primal", Owned::scalar(kkt.primal)?),
        ("dual", Owned::scalar(kkt.dual)?),
        ("gap", Owned::scalar(kkt.gap)?),
        ("primal_scale", Owned::column(&scales.primal)?),
        ("primal_allowance", Owned::column(&scales.primal_allowance)?),
        ("dual_scale", Owned::column(&scales.dual)?),
        ("dual_allowance", Owned::column(&scales.dual_allowance)?),
        ("gap_scale", Owned::scalar(scales.gap)?),
        ("gap_allowance", Owned::scalar(scales.gap_allowance)?),
        ("move", Owned::column(&scales.moves)?),
        ("variation", Owned::scalar(scales.objective)?),
        ("obstacle", Owned::text(obstacle)?),
    ])
}

fn exit_flag(status: Status) -> f64 {
    match status {
        Status::Optimal | Status::BestFound => 0.0,
        Status::IterationLimit | Status::EvaluationLimit | Status::TimeLimit | Status::Stopped => {
            1.0
        }
        Status::Unbounded => 2.0,
        Status::Inaccurate => 3.0,
        Status::Infeasible => 4.0,
    }
}

fn status_word(solution: &Solution) -> &'static str {
    match solution.status {
        Status::Optimal if solution.is_local => "local",
        Status::Optimal => "optimal",
        Status::BestFound => "best",
        Status::IterationLimit => "iterations",
        Status::EvaluationLimit => "evaluations",
        Status::TimeLimit => "time",
        Status::Stopped => "stopped",
        Status::Unbounded => "unbounded",
        Status::Inaccurate => "inaccurate",
        Status::Infeasible if solution.has_crossed_bounds => "crossed",
        Status::Infeasible => "infeasible",
    }
}

fn full(matrix: &SparseMatrix) -> Result<Owned> {
    let mut values = vec![0.0; matrix.height() * matrix.width()];
    matrix
        .triplets()
        .for_each(|(i, j, value)| values[i + j * matrix.height()] = value);
    Owned::dense(matrix.height(), matrix.width(), &values)
}

/// TOMLAB marks a free variable with 1, one on its lower bound with 0, and one on its upper bound
/// with -1.
fn active_set(solution: &Solution) -> Result<Owned> {
    Owned::column_of(solution.bound_states.iter().map(|state| match state {
        BoundState::Inactive => 1.0,
        BoundState::AtLower | BoundState::Fixed => 0.0,
        BoundState::AtUpper => -1.0,
    }))
}

fn certificate(certificate: Option<&Certificate>) -> Result<Owned> {
    match certificate {
        None => Ok(Owned::blank()),
        Some(Certificate::Infeasible { bounds, rows }) => {
            Owned::column(&[&bounds[..], rows].concat())
        }
        Some(Certificate::Unbounded { direction }) => Owned::column(direction),
    }
}

fn basis(solution: &Solution, numbering: fn(BasisState) -> f64) -> Result<Owned> {
    let numbers: Vec<f64> = solution.basis.iter().copied().map(numbering).collect();
    Owned::column_or_blank(&numbers)
}

/// Makes `Result.SOL`, which holds the warm start and the count and sum of the violations.
fn sol(problem: &Problem, options: &Options, solution: &Solution, prob: Prob) -> Result<Owned> {
    let given = prob.vector("SOL.optPar").ok().flatten().unwrap_or_default();
    let parameters: Vec<f64> = (0..SOL_PARAMETERS)
        .map(|k| given.get(k).copied().unwrap_or(UNSET))
        .collect();
    let constraint_bounds = problem
        .row_bounds
        .iter()
        .chain(problem.nonlinear.constraint_bounds.iter());
    let excesses = constraint_bounds
        .zip(&solution.row_values)
        .map(|((lower, upper), value)| (lower - value).max(value - upper));
    let violations: Vec<f64> = excesses
        .filter(|&excess| excess > options.feasibility_tolerance)
        .collect();
    let superbasics = solution
        .basis
        .iter()
        .filter(|&&state| state == BasisState::Superbasic)
        .count();
    Owned::record([
        (
            "xs",
            Owned::column(&[&solution.x[..], &solution.row_values].concat())?,
        ),
        ("hs", basis(solution, sol_number)?),
        ("nS", Owned::scalar(superbasics as f64)?),
        ("nInf", Owned::scalar(violations.len() as f64)?),
        (
            "sInf",
            Owned::scalar(violations.iter().fold(0.0, |sum, excess| sum + excess))?,
        ),
        ("optPar", Owned::dense(1, SOL_PARAMETERS, &parameters)?),
    ])
}

fn filter(trace: &FilterTrace) -> Result<Owned> {
    let table = |pairs: &[(f64, f64)]| {
        let columns: Vec<f64> = pairs
            .iter()
            .map(|&(violation, _)| violation)
            .chain(pairs.iter().map(|&(_, objective)| objective))
            .collect();
        Owned::dense(pairs.len(), 2, &columns)
    };
    if trace.iterates.is_empty() {
        return Ok(Owned::blank());
    }
    Owned::record([
        ("entries", table(&trace.entries)?),
        ("iterates", table(&trace.iterates)?),
    ])
}

fn history(lines: &[Iteration]) -> Result<Owned> {
    let column = |value: fn(&Iteration) -> f64| Owned::column_of(lines.iter().map(value));
    let mut fields = vec![
        ("Iter", column(|line| line.number as f64)?),
        ("phase", column(|line| f64::from(line.phase as u8))?),
        ("f", column(|line| line.objective)?),
        ("primal", column(|line| line.primal)?),
        ("dual", column(|line| line.dual)?),
        ("gap", column(|line| line.gap)?),
        ("step", column(|line| line.step)?),
        ("time", column(|line| line.seconds)?),
    ];
    if lines.iter().any(|line| line.krylov.is_some()) {
        let column = |value: fn(KrylovReport) -> f64| {
            Owned::column_of(lines.iter().map(|line| line.krylov.map_or(f64::NAN, value)))
        };
        fields.extend([
            ("cg_predictor", column(|cg| cg.predictor_iterations as f64)?),
            ("cg_corrector", column(|cg| cg.corrector_iterations as f64)?),
            ("cg_residual", column(|cg| cg.residual)?),
            ("rebuilt", column(|cg| f64::from(cg.is_rebuilt))?),
            ("cond_weights", column(|cg| cg.weight_condition)?),
            ("cond_normal", column(|cg| cg.condition)?),
            (
                "cond_preconditioned",
                column(|cg| cg.preconditioned_condition)?,
            ),
        ]);
    }
    Owned::record(fields)
}
