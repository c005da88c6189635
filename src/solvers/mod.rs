//! The named solvers, and the path that every solve takes.

mod active_set;
mod attempt;
mod diagnosis;
pub mod interior;
mod presets;
mod program;
mod task;

pub use presets::Solver;

use crate::error::{Error, Result};
use crate::model::options::Options;
use crate::model::problem::{Names, Problem};
use crate::model::program::{Bounds, Program};
use crate::model::progress::{Console, Ending, Monitor, Progress, scientific};
use crate::model::solution::{Finding, Solution};
use attempt::{Attempt, resting_point, sizes};
use presets::Class;
use program::Plan;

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
    let class = if program.is_linear() { Class::Linear } else { Class::Quadratic };
    let mut progress = Progress::new(monitor, options, problem.sense);
    let plan = Plan::new(problem, &program, solver.strategy_for(class)?, options)?;
    progress.set_default_iterations(plan.default_iterations());
    progress.summary(|| format!("Ferropt, {}: {}\n{}", solver.label(), plan.describe(), sizes(&program)));

    let outcome = match crossed_bounds(names, &program) {
        Some(which) => plan.outcome(
            Attempt::new(&program, resting_point(&program), Ending::Stalled, options),
            Finding::CrossedBounds(which),
        ),
        None => plan.carry_out(&mut progress)?,
    };
    let mut solution = Solution::checked(names, &program, outcome, options, &mut progress);
    solution.warnings.extend(problem.asymmetry());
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
