//! How the Newton systems of each named solver are solved.

use super::parameters::{
    ASSEMBLY_COST, DENSE_PRODUCT_COST, GREATEST_HYBRID_LIMIT, GREATEST_KRYLOV_LIMIT,
    HYBRID_LIMIT_WITHOUT_BLOCKS, LEAST_HYBRID_GAIN, LEAST_HYBRID_LIMIT, PRODUCT_OVERHEAD,
    SPARSE_PRODUCT_COST,
};
use crate::evaluation::Evaluator;
use crate::ingredients::preconditioner::PreconditionerKind;
use crate::model::options::choices::{HessianProducts, LinearSolver, Preconditioner};
use crate::model::semidefinite::Factor;

/// The linear solver that a solver's name stands for, unless the options choose one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PennonPreset {
    Direct,
    Iterative,
    /// CG with Cholesky in reserve where that promises to be cheaper, and otherwise Cholesky.
    ByCost,
}

#[derive(Clone, Copy)]
pub struct NewtonSettings {
    pub solver: LinearSolver,
    pub products: HessianProducts,
    pub preconditioner: PreconditionerKind,
    /// The hybrid turns to Cholesky after this many iterations of CG.
    pub hybrid_limit: usize,
    /// Whether CG keeps its residuals orthogonal.
    pub reorthogonalises: bool,
    /// Whether the preconditioner is a default that needs a factor, and yields if that is large.
    pub is_tentative: bool,
}

/// Estimates the operations of one product with the Hessian.
fn product_cost(evaluator: &Evaluator) -> f64 {
    let matrices = evaluator.matrices;
    let varying_entries = matrices
        .entries
        .iter()
        .filter(|entry| entry.factor != Factor::One)
        .count() as f64;
    let block_cost = |&order: &usize| {
        let dense = DENSE_PRODUCT_COST * (order as f64).powi(3);
        dense.min(SPARSE_PRODUCT_COST * varying_entries * order as f64)
    };
    matrices.orders.iter().map(block_cost).sum::<f64>() + PRODUCT_OVERHEAD
}

impl NewtonSettings {
    pub fn chosen(preset: PennonPreset, evaluator: &Evaluator) -> Self {
        let options = evaluator.options;
        let orders = &evaluator.matrices.orders;
        let n = evaluator.bounds().len() as f64;
        let product_cost = product_cost(evaluator);
        // So many products cost as much as assembling and factorising the Hessian.
        let break_even = n * n * (n / 3.0 + ASSEMBLY_COST) / product_cost;
        let solver = match (options.linear_solver, preset) {
            (LinearSolver::Auto, PennonPreset::Iterative) => LinearSolver::ConjugateGradients,
            (LinearSolver::Auto, PennonPreset::ByCost)
                if break_even >= LEAST_HYBRID_GAIN && orders.len() == 1 =>
            {
                LinearSolver::Hybrid
            }
            (LinearSolver::Auto, _) => LinearSolver::Cholesky,
            (solver, _) => solver,
        };
        let default = match (
            orders.is_empty() && evaluator.has_hessian(),
            evaluator.constraint_bounds.len(),
        ) {
            (true, 0) => Preconditioner::GaussSeidel,
            (true, _) => Preconditioner::Constraint,
            (false, _) => Preconditioner::Diagonal,
        };
        let preconditioner = PreconditionerKind::requested(options, default);
        let products = match options.hessian_products {
            HessianProducts::Auto if preconditioner.needs_off_diagonal() => {
                HessianProducts::Assembled
            }
            HessianProducts::Auto => HessianProducts::Implicit,
            products => products,
        };
        let hybrid_limit = if orders.is_empty() {
            HYBRID_LIMIT_WITHOUT_BLOCKS
        } else {
            break_even.clamp(LEAST_HYBRID_LIMIT, GREATEST_HYBRID_LIMIT) as usize
        };
        let is_tentative = preconditioner == PreconditionerKind::Constraint
            && options.preconditioner == Preconditioner::Auto;
        // A step of it costs up to 4n² operations, and it saves up to nineteen steps in twenty. It
        // needs a preconditioner that is exactly linear, which one with iterative refinement is
        // not.
        let reorthogonalises = solver == LinearSolver::ConjugateGradients
            && preconditioner != PreconditionerKind::Constraint
            && n * n <= product_cost
            && n <= GREATEST_KRYLOV_LIMIT as f64;
        Self {
            solver,
            products,
            preconditioner,
            hybrid_limit,
            reorthogonalises,
            is_tentative,
        }
    }

    pub fn describe(self) -> String {
        let products = match self.products {
            HessianProducts::Assembled => "the assembled Hessian",
            HessianProducts::Differences => "differences of gradients",
            _ => "exact products",
        };
        let krylov = |method: &str| {
            format!(
                "{method} on {products} under {}",
                self.preconditioner.describe()
            )
        };
        let steps = match self.solver {
            LinearSolver::ConjugateGradients => krylov("CG"),
            LinearSolver::Qmr => krylov("QMR, in the form of MINRES,"),
            LinearSolver::Hybrid => krylov("CG") + ", or Cholesky where that is slow",
            _ => "Cholesky".into(),
        };
        let proviso = if self.is_tentative && self.solver != LinearSolver::Cholesky {
            "; under the diagonal one if its factor would be too large"
        } else {
            ""
        };
        format!("generalised augmented Lagrangian method, with Newton steps by {steps}{proviso}")
    }
}
