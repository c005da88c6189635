//! The tuning numbers of the interior-point method. Absolute sizes refer to the scaled program, in
//! which the median bound and the median cost are 1. Those of Mehrotra's step are in
//! `ingredients::mehrotra`.

// The equality form.

/// A row's bound beyond this may stand for "no bound", so it does not become the right-hand side.
pub const DISTANT_ROW_BOUND: f64 = 1e4;

// The starting point.

/// Slacks and multipliers are shifted by this multiple of their most negative entry (Mehrotra,
/// 1992, section 7; equations 4.6 and 4.7 of the paper).
pub const START_SHIFT_FACTOR: f64 = 1.5;
/// The shift is at least this fraction of the size of x or of the costs. That keeps a start which
/// happens to be feasible away from the boundary.
pub const LEAST_START_SHIFT: f64 = 1e-3;
/// This stands in for that size where x or the costs are zero, and makes the least shift 1.
pub const DEFAULT_START_SIZE: f64 = 1e3;
/// A slack counts as at most this multiple of the size of x when the products t·z are balanced, so
/// that one distant bound does not set μ.
pub const DISTANT_SLACK_RATIO: f64 = 1e3;
/// The first multipliers of a quadratic program are raised by this factor, since its gradient may
/// grow far beyond its first size.
pub const QUADRATIC_MULTIPLIER_FACTOR: f64 = 100.0;
/// The regularisation level for the start, which needs no accuracy but may meet dependent rows.
pub const START_REGULARISATION: f64 = 1e5;
/// Conjugate gradients are as accurate for the start as at an iterate with this μ.
pub const START_MU: f64 = 1e-6;
/// They may leave this error in the rows, since the start need not be feasible.
pub const START_ROW_TOLERANCE: f64 = 1e-4;

// Jamming.

/// An accurate step is short if both lengths are below this. It removes under a tenth of the
/// residuals.
pub const SHORT_STEP: f64 = 0.1;
/// The method has jammed after this many short steps in a row. One or two are common at the start.
pub const JAMMING_STEPS: usize = 4;
/// The second start has slacks and multipliers this many times larger. An infeasible method
/// converges fast only from a start that is larger than the solution.
pub const RESTART_FACTOR: f64 = 1e5;

// The step.

/// Gondzio's correctors number one, and this many more for each doubling of the cost of a
/// factorisation in solves. Gondzio (1996) too sets their number by that cost.
pub const CORRECTORS_PER_DOUBLING: f64 = 1.5;
/// No more correctors than this are tried by default, since each gains less than the last.
pub const MOST_CORRECTORS: f64 = 6.0;
/// The centring parameter σ of the long-step method. A full step gains one digit.
pub const LONG_STEP_SIGMA: f64 = 0.1;
/// That method keeps every product t·z above γμ. This γ is the typical one for the neighbourhood
/// N₋∞(γ) (Nocedal and Wright, 2006, section 14.1).
pub const LONG_STEP_GAMMA: f64 = 1e-3;
/// Outside that neighbourhood, γ is this fraction of the iterate's own, so that a step exists.
pub const WIDENED_GAMMA_FRACTION: f64 = 0.5;
/// The step shrinks by this factor until it ends in the neighbourhood. A trial needs no solve, so
/// the grid is fine.
pub const LONG_STEP_BACKTRACKING: f64 = 0.95;
/// This many trials come down to 4e-5 of the step to the boundary.
pub const LONG_STEP_TRIALS: i32 = 200;

// The accuracy of a direction.

/// A direction may leave this fraction of the residual that it is to remove.
pub const RESIDUAL_FRACTION: f64 = 0.03;
/// It may also leave an error that adds this fraction to the duality gap.
pub const GAP_FRACTION: f64 = 1e-3;
/// No error is asked to be below this fraction of the iterate, which is a few rounding errors.
pub const LEAST_RELATIVE_ERROR: f64 = 1e-15;
/// At this many tolerances, about 1 / `RESIDUAL_FRACTION`, the error is as large as the residual.
pub const TOLERATED_ERROR: f64 = 30.0;
/// From this many tolerances on, the predictor is too wrong to choose σ by, so every direction is
/// refined. The normal equations are regularised further only then, since that seldom helps them.
pub const MISLEADING_ERROR: f64 = 1e3;
/// A bound's residual within this fraction of the bound is the rounding of one subtraction.
pub const BOUND_ROUNDING: f64 = 2.0 * f64::EPSILON;
/// A dual error within this fraction of its term of D·dx is the rounding of a few operations.
pub const DIAGONAL_ROUNDING: f64 = 8.0 * f64::EPSILON;

// Iterative refinement.

/// Refinement stops after this many solves, which is about what the step itself takes.
pub const MOST_REFINEMENTS: usize = 8;
/// A correction is slow if it leaves more than this fraction of the error's norm.
pub const SLOW_REFINEMENT: f64 = 0.7;
/// Refinement stops after this many slow corrections, since the factors then precondition poorly.
pub const MOST_SLOW_REFINEMENTS: usize = 2;
/// A correction that leaves more than this fraction is discarded, since it may be mere rounding.
pub const USELESS_REFINEMENT: f64 = 0.99;

// Regularisation. The least amounts are multiplied by a level that starts at 1. More of it slows
// problems whose solution is large (primal) or whose rows are nearly dependent (dual).

/// The least primal regularisation of an eliminated column. It only has to keep 1 / D finite.
pub const ELIMINATED_REGULARISATION: f64 = 1e-14;
/// The least primal regularisation of a kept column, which may have to serve as a pivot.
pub const KEPT_REGULARISATION: f64 = 1e-12;
/// A kept variable beyond this size may have far to go, so its regularisation falls with 1 / x².
pub const LARGE_VARIABLE: f64 = 1e3;
/// The least dual regularisation of the normal equations. It only keeps a pivot from being zero.
pub const NORMAL_DUAL_REGULARISATION: f64 = 1e-17;
/// The least dual regularisation of the augmented system, where it may be a row's whole pivot.
pub const AUGMENTED_DUAL_REGULARISATION: f64 = 1e-10;
/// Pivots grow by one rounding error for Cholesky, and by this many for LU. That keeps the pivots
/// of dependent rows, so they must stand clear of rounding.
pub const LU_ROUNDING_ERRORS: f64 = 100.0;
/// The level rises by this factor while the direction is unusable. Each rise costs a factorisation.
pub const REGULARISATION_INCREASE: f64 = 100.0;
/// It is divided by this at each iteration, so that one rise lasts for about four iterations.
pub const REGULARISATION_DECREASE: f64 = 3.0;
/// It rises no further from here, which is four rises above the least.
pub const MOST_REGULARISATION: f64 = 1e8;
/// A higher level is preferred only if it cuts the error to this fraction, since it slows the
/// method.
pub const REGULARISATION_GAIN: f64 = 0.5;
/// Errors up to this multiple of one that no level could cure start no new search.
pub const INCURABLE_ERROR_MARGIN: f64 = 1.5;
/// A free variable has the diagonal μ / t² of one whose bound is this multiple of 1 + |x| away, far
/// enough not to hinder it.
pub const FREE_VARIABLE_DISTANCE: f64 = 10.0;
/// There μ counts as at least this, since it is zero in a program without bounds.
pub const LEAST_PROXIMAL_MU: f64 = 1e-30;

// Termination.

/// The final check undoes presolve, so it runs only once the method's own errors are within this
/// multiple of the tolerances.
pub const CHECK_THRESHOLD: f64 = 10.0;
/// An error that falls below this fraction of its record is progress. A few short steps achieve it.
pub const PROGRESS_FACTOR: f64 = 0.7;
/// Errors below this are no progress, since they can fall for ever without helping.
pub const NEGLIGIBLE_ERROR: f64 = 1e-10;
/// The first attempt ends after this many iterations without progress, about half a typical solve.
pub const STALL_ITERATIONS: usize = 15;
/// A persistent attempt is the last resort, and waits for this many.
pub const PERSISTENT_STALL_ITERATIONS: usize = 50;
/// Only this many are spent once a point is acceptable, or once the products t·z have vanished.
pub const FINAL_STALL_ITERATIONS: usize = 4;
/// The products have vanished once t'z is this fraction of the objective, close to its rounding.
pub const VANISHED_COMPLEMENTARITY: f64 = 1e-14;
/// Growth of μ by this factor over its least value is a sign that there is no solution.
pub const DIVERGENCE_FACTOR: f64 = 1e6;

// The choice between the normal equations and the augmented system.

/// Keeping columns makes the factorisation less stable, so it has to be this many times cheaper.
pub const AUGMENTED_COST_FACTOR: f64 = 1.5;
/// This factor takes its place where stability matters more than time.
pub const STABLE_AUGMENTED_COST_FACTOR: f64 = 30.0;
/// No column up to this length is dense, since it adds under 500 entries to the normal equations.
pub const DENSE_LENGTH: f64 = 30.0;
/// A dense column is also this many times longer than the mean, so that few columns are dense.
pub const DENSE_RATIO: f64 = 6.0;
/// A further partition is ordered only if it might save this multiple of what ordering costs. Its
/// cost is known only from below, so the true saving is less.
pub const ORDERING_PAYBACK: f64 = 5.0;
/// The products that form the normal equations are stored if there are at most this many, which
/// take a few megabytes.
pub const MOST_STORED_PRODUCTS: f64 = 3e5;
/// They are also stored if there are at most this many for each entry of A.
pub const MOST_STORED_PRODUCTS_PER_ENTRY: f64 = 5.0;

// The cost model. Only the orders of magnitude matter.

/// A typical solve makes this many factorisations.
pub const FACTORISATIONS: f64 = 25.0;
/// One operation on sparse data takes as long as this many flops inside the factorisation.
pub const SPARSE_SLOWDOWN: f64 = 10.0;
/// A flop inside the factorisation takes this fraction of the time of a sparse operation.
pub const FLOP_COST: f64 = 1.0 / SPARSE_SLOWDOWN;
/// Ordering a matrix takes as long as this many flops for each entry.
pub const ORDERING_FLOPS_PER_ENTRY: f64 = 1500.0;
/// An iteration reads each entry of the factor this often, in about five pairs of solves.
pub const ITERATION_COST_PER_ENTRY: f64 = 10.0;
/// It spends this many sparse operations on each row of the system, in loops and vector updates.
pub const ITERATION_COST_PER_ROW: f64 = 50.0;
/// Beside its flops, a factorisation spends this many sparse operations on moving each entry.
pub const FACTORISATION_COST_PER_ENTRY: f64 = 4.0;
/// A direction spends this many on each variable, in the vector updates around the solve.
pub const SOLVE_COST_PER_VARIABLE: f64 = 20.0;
/// An entry of the normal equations takes this many bytes, with its copies and the ordering's
/// graph.
pub const BYTES_PER_ENTRY: f64 = 80.0;

// Conjugate gradients.

/// A limit of `base + m · per_ten_rows / 10` iterations for m rows, but at most `most`.
pub struct KrylovLimit {
    base: usize,
    per_ten_rows: usize,
    most: usize,
}

impl KrylovLimit {
    pub fn for_rows(&self, m: usize) -> usize {
        (self.base + m * self.per_ten_rows / 10).min(self.most)
    }
}

/// The diagonal gets few iterations, since the maximum weight basis takes over when it fails.
pub const DIAGONAL_LIMIT: KrylovLimit = KrylovLimit {
    base: 30,
    per_ten_rows: 1,
    most: 500,
};
/// The basis gets twice the m iterations that suffice in exact arithmetic.
pub const BASIS_LIMIT: KrylovLimit = KrylovLimit {
    base: 100,
    per_ten_rows: 20,
    most: 5000,
};
/// Orthogonal rows get five times those, since their condition worsens as the weights spread.
pub const ORTHOGONAL_LIMIT: KrylovLimit = KrylovLimit {
    base: 100,
    per_ten_rows: 50,
    most: 2000,
};
/// Rows that are orthogonal in earlier weights get this many, before they are orthogonalised again.
/// A factorisation costs about as much as so many iterations.
pub const REORTHOGONALISATION_LIMIT: usize = 30;
/// This is added to D, so that the weights 1 / D stay finite.
pub const KRYLOV_REGULARISATION: f64 = 1e-20;
/// No residual is asked to be below this fraction of the right-hand side, where rounding sets in.
pub const LEAST_KRYLOV_RESIDUAL: f64 = 1e-12;
/// Under a basis, a direction may miss the products t·z by this fraction of μ. That keeps the
/// iterate near the central path.
pub const COMPLEMENTARITY_ERROR: f64 = 0.1;
/// The estimate of the condition takes this many steps of the power method and of inverse
/// iteration. They give its order of magnitude, which is all that it is for.
pub const POWER_ITERATIONS: usize = 3;
/// A column replaces a basic one if that multiplies the volume of the weighted basis by this much
/// (after Schork and Gondzio, 2020).
pub const VOLUME_GAIN: f64 = 2.0;
/// The pivot of such an exchange is at least this fraction of its row and of its column, so that
/// the basis stays far from singular.
pub const EXCHANGE_PIVOT_TOLERANCE: f64 = 1e-6;
