//! What is kept of each iteration.

/// What an iteration worked on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// The problem itself.
    Optimality = 0,
    /// The least violation of the constraints.
    Feasibility = 1,
    /// A direction in which the objective improves without bound.
    Ray = 2,
}

/// One line of the log. The errors are relative, and are those of the problem that the method
/// sees: presolved and scaled.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Iteration {
    /// Steps taken so far.
    pub number: usize,
    /// What the iteration worked on.
    pub phase: Phase,
    /// The objective of that phase.
    pub objective: f64,
    /// Violation of the constraints.
    pub primal: f64,
    /// Stationarity residual.
    pub dual: f64,
    /// Complementarity gap.
    pub gap: f64,
    /// Length of the step that led here.
    pub step: f64,
    /// Time since the solve began.
    pub seconds: f64,
    pub(crate) krylov: Option<KrylovReport>,
}

/// What conjugate gradients showed on the normal equations A·W·A' at one interior iterate.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct KrylovReport {
    pub predictor_iterations: usize,
    /// The iterations of all correctors together.
    pub corrector_iterations: usize,
    /// The largest residual that a solve left, relative to its right-hand side.
    pub residual: f64,
    /// Whether a preconditioner was built because the one before was too slow.
    pub is_rebuilt: bool,
    /// The condition number of W.
    pub weight_condition: f64,
    /// A lower bound on that of A·W·A'.
    pub condition: f64,
    /// A lower bound on that of the preconditioned matrix.
    pub preconditioned_condition: f64,
}

/// Pairs of a violation, as a filter method weighs it, and the objective.
#[derive(Debug, Clone, Default)]
pub struct FilterTrace {
    pub entries: Vec<(f64, f64)>,
    pub iterates: Vec<(f64, f64)>,
}

/// The state of a method, as it reports it.
#[derive(Clone, Copy, Default)]
pub struct IterateReport {
    pub objective: f64,
    pub primal: f64,
    pub dual: f64,
    pub gap: f64,
    pub step: f64,
}
