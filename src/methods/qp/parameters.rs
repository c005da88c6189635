//! The tuning numbers of the methods for quadratic subproblems.

// The choice of method

/// The active-set method takes problems with at most this many variables that are not fixed. It
/// changes one bound at a time, so its iterations grow in number with the problem.
pub const LARGEST_ACTIVE_SET: usize = 1000;
/// It also takes no more degrees of freedom than this, since its reduced Hessian is dense.
pub const LARGEST_REDUCED_HESSIAN: usize = 300;

// Scaling, accuracy and limits

/// A row is scaled as if its entries were at least this fraction of its violation, so that a
/// vanishing gradient does not give it a huge bound.
pub const LEAST_ROW_SIZE: f64 = 1e-8;
/// The tolerance is this fraction of the final check's, so that the errors of the last subproblem
/// are negligible there.
pub const TOLERANCE_FRACTION: f64 = 1e-4;
/// It is never looser than this, since the predicted decrease of a short step must still be right.
pub const LOOSEST_TOLERANCE: f64 = 1e-9;
/// The default limit on a subproblem's iterations starts from this, which only cycling reaches in a
/// small problem.
pub const BASE_ITERATIONS: usize = 1000;
/// It grows by this for each variable and row. The active-set method normally needs a few.
pub const ITERATIONS_PER_DIMENSION: usize = 20;

// The start of the interior method

/// A bound's slack starts at no less than this, or half the range. The scaled variables are of
/// order 1.
pub const FIRST_SLACK: f64 = 1.0;
/// The variable itself moves inside by only this fraction of that, to stay near the given start.
pub const FIRST_INSET: f64 = 0.1;
/// The multipliers start at 1/t, but take t as at least this, so that a narrow range does not make
/// them huge.
pub const LEAST_SLACK_FOR_MULTIPLIER: f64 = 1e-2;

// The steps of the interior method

/// The centring parameter σ is at least this, so that one step does not outrun the residuals.
pub const LEAST_CENTRING: f64 = 1e-4;
/// This takes its place while the Hessian is regularised. It is the linear rate κ_μ of Wächter and
/// Biegler (2006).
pub const LEAST_NONCONVEX_CENTRING: f64 = 0.2;
/// No step aims at a gap below this fraction of a negligible change of the objective, since that
/// would only worsen the conditioning.
pub const LEAST_TARGET_GAP: f64 = 0.01;
/// A row whose barrier weight is below this is inactive, and its slack's step comes from the row
/// itself. Dividing by such a weight would magnify rounding.
pub const ACTIVE_WEIGHT: f64 = 1.0;

// The errors of the interior method

/// The dual residual is relative to the gradient plus this fraction of the multipliers. At the
/// default tolerance that excuses their rounding and little more.
pub const MULTIPLIER_ALLOWANCE: f64 = 1e-5;
/// The primal residual is relative to 1 plus this fraction of |x|, for the same reason.
pub const VARIABLE_ALLOWANCE: f64 = 1e-3;
/// The dual error counts by this factor, since a step needs feasibility more than optimality.
pub const DUAL_ERROR_WEIGHT: f64 = 0.1;
/// A gap below this fraction of the objective is always small enough. It matches the loosest
/// tolerance.
pub const RELATIVE_GAP: f64 = 1e-9;

// The end of the interior method

/// The most iterations, which is several times what an interior method normally takes.
pub const MOST_INTERIOR_ITERATIONS: usize = 200;
/// An iteration makes progress if it brings an error below this fraction of its least value. Slower
/// convergence would not reach the tolerance within the limit.
pub const PROGRESS_FACTOR: f64 = 0.9;
/// The method gives up after so many iterations in a row without progress. That is about the
/// length of a whole solve, since the errors of a nonconvex program may rise for a while.
pub const MOST_IDLE_ITERATIONS: usize = 26;
/// A point within this multiple of the tolerances is still of use. By default it meets those of the
/// final check.
pub const ACCEPTABLE_ERROR: f64 = 1e3;
/// With such a point at hand it gives up after so few, since rounding is then the likely cause.
pub const MOST_IDLE_ITERATIONS_IF_ACCEPTABLE: usize = 5;
/// Multipliers of this size show that the rows are inconsistent. The costs, which are of order 1,
/// are nearly lost in their rounding.
pub const LARGEST_MULTIPLIER: f64 = 1e13;

// The null-space method

/// It serves if the equations leave at most this fraction of the variables free. With more, it
/// gains little, and bounds are dearer as dense rows. The step is the same either way.
pub const LARGEST_NULL_SPACE_FRACTION: f64 = 0.5;
/// A row holds if the step is this near it, relatively. That is the active-set method's tolerance
/// at the default options.
pub const NULL_SPACE_TOLERANCE: f64 = 1e-10;
/// An entry of a reduced row below this fraction of the row is rounding. The equations then fix the
/// row's value, and scaling must not blow that entry up.
pub const NEGLIGIBLE_REDUCED_ENTRY: f64 = 1e-13;
/// Each round may add at least this many violated rows, which cost less than another round.
pub const LEAST_NEW_ROWS: usize = 20;
