//! The methods for the quadratic subproblems of the nonlinear solvers: the active-set method from
//! the last basis, or an interior method where the reduced Hessian would be too large. With
//! reduced-Hessian BFGS, the equations are eliminated first.

mod active_set;
mod interior;
mod null_space;
mod parameters;
mod scaled;
mod slack_form;

pub use active_set::ActiveSetQp;

use crate::ingredients::subproblem::{QpSolver, SubproblemSolver};
use crate::model::warm_start::BasisState;
use crate::nlp::Nlp;
use interior::InteriorQp;
use null_space::NullSpaceQp;
use parameters::{LARGEST_ACTIVE_SET, LARGEST_REDUCED_HESSIAN};

/// The solver that suits the problem's size. The `basis` may be empty.
pub fn solver(nlp: &Nlp, basis: &[BasisState]) -> Box<dyn QpSolver> {
    let variables = nlp
        .bounds()
        .iter()
        .filter(|(lower, upper)| lower < upper)
        .count();
    if variables <= LARGEST_ACTIVE_SET
        && nlp.evaluator.degrees_of_freedom() <= LARGEST_REDUCED_HESSIAN
    {
        Box::new(ActiveSetQp {
            basis: basis.to_vec(),
        })
    } else {
        Box::new(InteriorQp::default())
    }
}

/// The solvers for the plain and for the elastic subproblems.
pub fn subproblems(nlp: &Nlp, basis: &[BasisState]) -> SubproblemSolver {
    SubproblemSolver {
        plain: Box::new(NullSpaceQp::new(solver(nlp, basis))),
        elastic: solver(nlp, &[]),
    }
}
