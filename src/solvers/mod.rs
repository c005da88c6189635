//! The named solvers, and the path that every solve takes.

mod attempt;
mod diagnosis;
pub mod interior;
mod presets;
mod task;

pub use presets::Solver;

use crate::error::{Error, Result};
use crate::model::options::Options;
use crate::model::problem::{Names, Problem};
use crate::model::program::{Bounds, Point, Program};
use crate::model::progress::{Console, Ending, Monitor, Progress, scientific};
use crate::model::solution::{Finding, Outcome, Solution};
use attempt::{Method, attempt, resting_point, sizes};

/// Solves a problem. Any log goes to standard output.
pub fn solve(problem: &Problem, solver: Solver, options: &Options) -> Result<Solution> {
    solve_monitored(problem, solver, options, &mut Console)
}

/// Solves a problem under a monitor, which receives the log and may interrupt.
pub fn solve_monitored(
    problem: &Problem,
    solver: Solver,
    options: &Options,
    monitor: &mut dyn Monitor,
) -> Result<Solution> {
    run(problem, problem, solver, options, monitor)
}

pub fn run(
    problem: &Problem,
    names: &dyn Names,
    solver: Solver,
    options: &Options,
    monitor: &mut dyn Monitor,
) -> Result<Solution> {
    options.validate()?;
    let program = problem.to_program()?;
    refuse_integers(problem)?;
    let method = solver.method();
    let mut progress = Progress::new(monitor, options, problem.sense, method.default_iterations(&program));
    let algorithm = method.describe(options);
    progress.summary(|| format!("Ferropt {}: {algorithm}\n{}", solver.name(), sizes(&program)));

    let (point, finding) = match crossed_bounds(names, &program) {
        Some(which) => (resting_point(&program), Finding::CrossedBounds(which)),
        None => find_answer(&program, method, options, &mut progress)?,
    };
    let solution =
        Solution::checked(names, &program, Outcome { point, finding, algorithm }, options, &mut progress);
    let seconds = progress.seconds();
    progress.summary(|| {
        format!(
            "{}\nObjective {} after {} iterations and {seconds:.3} s",
            solution.message,
            scientific(solution.objective, 10),
            solution.iterations
        )
    });
    Ok(solution)
}

/// A first attempt that gives up early; if it fails, a diagnosis; then a persistent attempt
/// without presolve.
fn find_answer(
    program: &Program,
    method: Method,
    options: &Options,
    progress: &mut Progress,
) -> Result<(Point, Finding)> {
    let mut best = attempt(program, method, options, false, progress)?;
    if best.is_final() {
        return Ok((best.point, Finding::Ended(best.ending)));
    }
    if let Some((point, certificate)) = diagnosis::diagnose(program, method, options, progress)? {
        return Ok((point, Finding::Proved(certificate)));
    }
    if progress.limit_reached()?.is_none() {
        progress.note(|| "Neither was shown. Solving again without presolve.".into());
        let second =
            attempt(program, method, &Options { presolve: false, ..options.clone() }, true, progress)?;
        if second.excess < best.excess {
            best = second;
        }
    }
    Ok((best.point, Finding::Ended(progress.limit_reached()?.map_or(best.ending, Ending::Limit))))
}

pub fn refuse_integers(problem: &Problem) -> Result<()> {
    match problem.integers.len() {
        0 => Ok(()),
        count => Err(Error::Integer(format!(
            "The problem has {count} integer variables, and Ferropt solves continuous problems only. Prob.MIP = [] solves the relaxation."
        ))),
    }
}

fn crossed_bounds(names: &dyn Names, program: &Program) -> Option<String> {
    let first_crossed = |bounds: &Bounds| bounds.iter().position(|(lower, upper)| lower > upper);
    let variable =
        first_crossed(&program.bounds).map(|j| names.describe_variable(j, program.variable_count()));
    variable.or_else(|| first_crossed(&program.rows).map(|i| names.describe_row(i, program.row_count())))
}
