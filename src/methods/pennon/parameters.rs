//! PENNON's tuning numbers. The paper fixes few of them, so most come with their reason instead.

// The first multipliers and penalty parameters.

/// U⁰ is this multiple of the estimate that balances the objective against the data matrices. It
/// errs on the large side, since a small U lets the first minimisation leave the feasible set.
pub const FIRST_MULTIPLIER_FACTOR: f64 = 10.0;
/// That estimate is at least this fraction of the objective's unit, so that U⁰ is definite.
pub const LEAST_FIRST_MULTIPLIER: f64 = 1e-8;
/// P is kept at this multiple of the greatest eigenvalue of A(x), away from the pole of Φ_P.
pub const POLE_MARGIN: f64 = 2.0;
/// P⁰ allows for an eigenvalue of at least this size, so that it is 1 at a feasible start.
pub const LEAST_FIRST_EIGENVALUE: f64 = 0.5;
/// p⁰ is this multiple of √violation / ‖∇f‖, so that the penalty outweighs the objective at a
/// violation of 1.
pub const FIRST_SCALAR_PENALTY: f64 = 0.1;
/// μ⁰ is this fraction of ‖∇f‖, so that the barrier matters only near a bound.
pub const FIRST_BARRIER_PARAMETER: f64 = 0.01;
/// It is at least this fraction of the penalty for the violations, per inequality. Otherwise the
/// first steps from a very infeasible start jam at the bounds, as in QSHELL.
pub const FIRST_BARRIER_PER_VIOLATION: f64 = 0.01;

// The scaling of the blocks.

/// A block whose largest entry lies in this range suits the common P as it is.
pub const UNSCALED_BLOCK_SIZES: std::ops::Range<f64> = 0.1..1e6;
/// The constant term counts with this weight in that size, since it does not enter the derivatives.
pub const CONSTANT_TERM_WEIGHT: f64 = 1e-2;

// Step (i): when the inner minimisation ends.

/// The default limit on the Newton steps of one minimisation, which usually takes about ten.
pub const MOST_NEWTON_STEPS: usize = 100;
/// The tolerance α^k on ‖∇F‖ (section 5.1) is this multiple of the last primal error or gap, which
/// is as accurate as the multipliers deserve.
pub const INNER_TOLERANCE_FACTOR: f64 = 10.0;
/// α^k is at most this, so that even the first minimisations gain a digit.
pub const LARGEST_INNER_TOLERANCE: f64 = 0.1;
/// On a nonlinear problem α^k falls to this fraction of the optimality tolerance, which leaves a
/// margin for the final check.
pub const LEAST_NONLINEAR_INNER_TOLERANCE: f64 = 0.1;
/// Within this multiple of the optimality tolerance, ‖∇F‖ is measured as the final check does it.
/// Earlier, that would cost Newton steps for multipliers that are still wrong.
pub const NEAR_SOLUTION: f64 = 1e2;
/// The minimisation is accurate enough when what it could still gain is this fraction of the
/// distance that the multipliers move (after Rockafellar, 1976).
pub const RELATIVE_INNER_ERROR: f64 = 0.1;
/// The rounding error of F is taken as this fraction of its terms, which allows for long sums.
pub const RELATIVE_ROUNDING: f64 = 50.0 * f64::EPSILON;
/// The minimisation ends after this many steps in a row whose decrease is within rounding. One or
/// two such steps may still reduce the gradient.
pub const MOST_STEPS_IN_ROUNDING: usize = 3;
/// A step that is cut to this length casts doubt on forward differences, as at a kink or in noise.
pub const DOUBTFUL_STEP_LENGTH: f64 = 1e-2;

// Step (i): divergence.

/// A minimisation is abandoned once the violation has grown by this factor, which is far more than
/// a change of the multipliers explains.
pub const DIVERGENT_VIOLATION: f64 = 100.0;
/// On a linear problem, x diverges beyond this multiple of 1 + ‖x⁰‖. There the start and the
/// constant terms are too small to spoil x as a ray.
pub const DIVERGENT_LINEAR_GROWTH: f64 = 1e11;
/// On other problems it diverges beyond this size, which stands for infinity in bounds.
pub const DIVERGENT_SIZE: f64 = 1e20;
/// The factor on p when a minimisation is repeated, which equals two ordinary updates.
pub const REPEAT_PENALTY_FACTOR: f64 = 0.01;

// Step (i): the line search.

/// The constant of Armijo's condition. It is small, so that full Newton steps pass.
pub const SUFFICIENT_DECREASE: f64 = 1e-3;
/// The factor on a refused step where F is undefined or has a pole, so that no parabola fits it.
pub const BACKTRACKING_FACTOR: f64 = 0.5;
/// A step goes at most this fraction of the way to a bound, as is usual in interior methods.
pub const FRACTION_TO_BOUNDARY: f64 = 0.995;
/// No step is longer than this multiple of 1 + ‖x‖, since a nearly singular Hessian gives any size.
pub const LONGEST_RELATIVE_STEP: f64 = 100.0;
/// A step below this fraction of ‖x‖ is lost in rounding.
pub const SHORTEST_RELATIVE_STEP: f64 = 1e-17;
/// In that test ‖x‖ counts as at least this, so that the search also ends at x = 0.
pub const LEAST_POINT_SIZE: f64 = 1e-3;
/// A full step is extended if it gains this fraction of -∇F·s. On a quadratic it gains a half.
pub const EXTRAPOLATION_THRESHOLD: f64 = 0.6;
/// Each extension multiplies the step length by this, so that few trials cover a long way.
pub const EXTRAPOLATION_FACTOR: f64 = 2.0;
/// Extensions go on while each adds this fraction of the decrease so far, and so pays for itself.
pub const LEAST_EXTRAPOLATION_GAIN: f64 = 0.2;

// Step (i): the multipliers of the bounds.

/// One step leaves at least this fraction of a multiplier, since x may have taken only a small part
/// of the same step. With 0.01 the bound is forgotten and blocks the next step, and the QSHIP
/// problems take three times as many.
pub const LEAST_BOUND_MULTIPLIER_FRACTION: f64 = 0.2;
/// A multiplier stays above this multiple of μ / slack, so that the Hessian still sees the bound.
pub const LEAST_CENTRALITY: f64 = 0.1;
/// It stays below this multiple, so that the Hessian does not freeze the variable.
pub const GREATEST_CENTRALITY: f64 = 1e6;

// Step (i): Newton steps by Cholesky's factorisation.

/// The damping is such that a slope below this fraction of the optimality tolerance moves x by less
/// than its size.
pub const DAMPING: f64 = 0.1;
/// The Hessian is stored dense if the blocks fill this fraction of it, since its factor then fills.
pub const DENSE_HESSIAN_FRACTION: f64 = 0.1;
/// When the Hessian is scaled, a diagonal entry counts as at least this fraction of the largest.
/// That only averts a division by zero.
pub const LEAST_RELATIVE_DIAGONAL: f64 = 1e-30;
/// The first positive shift ω of H + ωI (section 3.1.1) is at the rounding of a unit diagonal.
pub const LEAST_SHIFT: f64 = 1e-15;
/// The factor on ω after a failure. The paper doubles it, which takes more factorisations.
pub const SHIFT_GROWTH: f64 = 10.0;
/// The next system starts from this fraction of the last ω, which undoes one such growth.
pub const SHIFT_DECAY: f64 = 0.1;
/// After an ω of at most this size, which is within rounding, the next system starts from 0.
pub const NEGLIGIBLE_SHIFT: f64 = 1e-14;
/// A Hessian that fails with this ω is taken to have entries that are not finite.
pub const LARGEST_SHIFT: f64 = 1e30;
/// These shifts are tried in turn until a sparse factor gives a descent direction. They span the
/// range from rounding to 1 in a few factorisations.
pub const SHIFTS_FOR_DESCENT: [f64; 5] = [0.0, 1e-9, 1e-6, 1e-3, 1.0];
/// A refinement with less than this fraction of new information has lost half its digits. Without
/// this limit, x runs off along the flat directions of a singular QP.
pub const LEAST_NEW_FRACTION: f64 = 1e-7;
/// A constraint's curvature counts as at least this, so that its reciprocal is finite.
pub const LEAST_CONSTRAINT_CURVATURE: f64 = 1e-100;

// Step (i): Newton steps by Krylov methods.

/// In floating point, CG may need this many iterations for each unknown of an ill-conditioned
/// system.
pub const KRYLOV_ITERATIONS_PER_UNKNOWN: usize = 20;
/// The limit on the iterations is at least this, since they cost little on a small system.
pub const LEAST_KRYLOV_LIMIT: usize = 50;
/// It is at most this, so that one system cannot take the whole time.
pub const GREATEST_KRYLOV_LIMIT: usize = 2000;
/// Without blocks, the residual must also fall to this multiple of the tolerance in the norm of the
/// preconditioner's inverse. On convex QPs that halves the Newton steps for about as many products.
pub const ENERGY_TOLERANCE_FACTOR: f64 = 0.02;
/// This is added to the diagonal of the constraint preconditioner. It equals the static
/// regularisation of its factor, so that refinement converges at once and CG sees a linear
/// operator. The problems QSC205 and QSCFXM2 need this.
pub const PRECONDITIONER_SHIFT: f64 = 1e-10;
/// Each outer iteration that the dual error holds back multiplies the tolerance by this, so that
/// two gain more than a digit.
pub const TIGHTENING_FACTOR: f64 = 0.2;
/// Those factors together stay above this. Tighter solves save no more Newton steps.
pub const LEAST_TIGHTENING: f64 = 0.02;
/// The first ball lets no variable of the scaled view move farther. A longer step along negative
/// curvature throws a curve fit onto a plateau.
pub const FIRST_BALL_STEP: f64 = 0.1;
/// After a shortened step, the radius is this multiple of what was taken, so that it can recover.
pub const RADIUS_AFTER_SHORT_STEP: f64 = 2.0;
/// There the step length counts as at least this, so that one bad step shrinks the radius tenfold.
pub const LEAST_STEP_LENGTH_FOR_RADIUS: f64 = 0.05;
/// After a full step, the radius is at least this multiple of it, so that it soon ceases to bind.
pub const RADIUS_AFTER_FULL_STEP: f64 = 4.0;
/// The relative step δ of a differenced product is about the root of the rounding unit (3.28).
pub const DIFFERENCE_STEP: f64 = 1e-8;
/// That step goes at most this fraction of the longest one, which keeps it clear of the bounds.
pub const DIFFERENCE_FRACTION_TO_BOUNDARY: f64 = 0.5;

// The choice between CG and Cholesky's factorisation. Costs are estimates in operations.

/// A Hessian product costs this multiple of m³ on a dense block of order m: two matrix products.
pub const DENSE_PRODUCT_COST: f64 = 4.0;
/// On a sparse block it costs this multiple of m for each entry, since sparse loops are slower.
pub const SPARSE_PRODUCT_COST: f64 = 20.0;
/// Each product costs this much beside, which keeps small problems with Cholesky.
pub const PRODUCT_OVERHEAD: f64 = 1e5;
/// Assembling one entry of the Hessian costs about this much.
pub const ASSEMBLY_COST: f64 = 30.0;
/// The hybrid is the default where a factorisation costs as much as this many products. CG takes
/// fewer than ten on the theta problems and hundreds on the control problems (section 6.2.2).
pub const LEAST_HYBRID_GAIN: f64 = 100.0;
/// The hybrid allows CG at least this many iterations, which a well-conditioned system needs.
pub const LEAST_HYBRID_LIMIT: f64 = 20.0;
/// It allows at most this many, which only keeps the estimate within reason.
pub const GREATEST_HYBRID_LIMIT: f64 = 1e5;
/// Without blocks there is no estimate, and the limit is that at which the hybrid begins to pay.
pub const HYBRID_LIMIT_WITHOUT_BLOCKS: usize = 100;
/// After this many systems in a row on which CG was too slow, the hybrid keeps to Cholesky, since
/// the condition worsens as the penalty parameters fall (section 6.2.3).
pub const MOST_KRYLOV_FAILURES: usize = 2;
/// The default constraint preconditioner may take this many operations for each entry of J and each
/// variable. That is the cost of a few thousand products, which CG would need without it.
pub const MOST_PRECONDITIONER_FLOPS: f64 = 1e5;

// The algebra of one block of order m. Costs are estimates in operations of a sparse loop.

/// From this order on, sparse solves can beat dense products.
pub const LEAST_SPARSE_ORDER: usize = 100;
/// They do so if the factor fills at most this fraction of the block.
pub const MOST_SPARSE_FILL: f64 = 0.04;
/// Dense products are this many times as fast, for each operation, as the sparse loops.
pub const DENSE_SPEED: usize = 12;
/// The cost of one pair of entries in the sparse formula, whose accesses are scattered.
pub const ENTRY_PAIR_COST: f64 = 3.0;
/// The cost of one entry of a dense vector, which is handled with SIMD.
pub const VECTOR_ENTRY_COST: f64 = 0.3;
/// The fixed cost of calling a dense product.
pub const DENSE_PRODUCT_OVERHEAD: f64 = 200.0;
/// A data matrix has rank one if it agrees with that form to this relative error, a few roundings.
pub const RANK_ONE_TOLERANCE: f64 = 1e-15;

// Bounds on eigenvalues, by bisection on a shift.

/// An eigenvalue below this fraction of a matrix's size is within the rounding of its factor.
pub const NEGLIGIBLE_EIGENVALUE: f64 = 1e-12;
/// A multiplier's trace counts as at least this, so that the bisection starts from a positive
/// shift.
pub const LEAST_TRACE: f64 = 1e-100;
/// The first bracket spans this ratio, which covers the violations of a nearly feasible point.
pub const FIRST_BRACKET_RATIO: f64 = 1e8;
/// Each further bracket spans this ratio, so that a few reach any size.
pub const BRACKET_RATIO: f64 = 1e4;
/// The bisection ends at this ratio, since each digit costs factorisations.
pub const EIGENVALUE_ACCURACY: f64 = 2.0;
/// Beyond this multiple of the tolerance, the violation in the largest scale is accurate enough.
pub const NEARLY_FEASIBLE: f64 = 4.0;
/// A relative violation below this fraction of the tolerance cannot affect the check.
pub const NEGLIGIBLE_VIOLATION: f64 = 1e-3;

// Step (ii): the multiplier update.

/// U moves this fraction of the way to its new value, which bounds how fast it can shrink.
pub const MULTIPLIER_STEP_LENGTH: f64 = 0.8;
/// Within this multiple of the feasibility tolerance, predicted multipliers may pass the check.
pub const NEARLY_SOLVED: f64 = 10.0;

// Step (iii): the penalty update.

/// p falls by this factor unless the residual has done so. It is the usual tenfold reduction of
/// augmented Lagrangian methods. Without blocks, μ falls by it too.
pub const SCALAR_PENALTY_FACTOR: f64 = 0.1;
/// P falls by this factor, and μ with it. It is milder, since x must stay clear of the pole.
pub const MATRIX_PENALTY_FACTOR: f64 = 0.3;
/// Without blocks, μ stays above this fraction of the penalty for the violations, per inequality.
/// Otherwise x reaches bounds that better multipliers would have it leave, and CVXQP1_M takes more
/// than twice the Newton steps.
pub const BARRIER_PER_VIOLATION: f64 = 0.1;
/// Below this fraction of μ, that penalty is the barrier's doing, and no reason to lower p while μ
/// still falls. A needlessly small p spoils the multipliers of QSHELL and QSIERRA.
pub const VIOLATION_FROM_BARRIER: f64 = 0.01;
/// A residual below this is close to rounding, and no reason to lower p.
pub const NEGLIGIBLE_RESIDUAL: f64 = 1e-11;
/// P stays above this fraction of the constant terms. Below it, rounding spoils the multipliers.
pub const LEAST_MATRIX_PENALTY: f64 = 1e-8;
/// μ falls until its part of the gap is this fraction of the tolerance, which `GAP_AIM` needs.
pub const NEGLIGIBLE_BARRIER_GAP: f64 = 0.01;
/// μ keeps each slack above this fraction of its bound, so that it is not lost in rounding.
pub const LEAST_RELATIVE_SLACK: f64 = 1e-12;
/// A primal error and a gap within this fraction of their tolerances have a safe margin.
pub const SUFFICIENT_ACCURACY: f64 = 0.1;
/// With a dual error that is only somewhat greater, they fall once in this many idle iterations.
pub const TRIES_PER_PENALTY: usize = 3;
/// The rate of convergence is trusted once the primal error and the gap have one correct digit.
pub const FAST_CONVERGENCE_ERROR: f64 = 0.1;
/// Errors that fall by this factor in each iteration gain a digit in about six, which is enough.
pub const FAST_CONVERGENCE_RATE: f64 = 0.7;

// Step (iv): the stopping test.

/// With exact steps, a linear SDP aims at this fraction of the tolerance, since the DIMACS errors
/// are measured differently from the check.
pub const DIMACS_AIM: f64 = 0.1;
/// Without blocks the gap aims at this fraction of the tolerance, since it keeps a variable with a
/// large cost off its bound.
pub const GAP_AIM: f64 = 1e-2;
/// Those aims get this many further iterations, in which the penalty parameters fall a hundredfold.
pub const MOST_EXTRA_ITERATIONS: usize = 4;
/// An iteration is idle unless it brings the errors below this fraction of their least value, which
/// a slow drift does not.
pub const PROGRESS_FACTOR: f64 = 0.9;
/// The method gives up after more idle iterations in a row than this, which is about as many as a
/// whole solve takes (section 6.2.2).
pub const MOST_IDLE_ITERATIONS: usize = 15;
/// Beyond this multiple of the tolerances, the relative errors level off and show no progress.
pub const FAR_FROM_SOLUTION: f64 = 1e4;
/// There the method waits this long instead.
pub const MOST_IDLE_ITERATIONS_FAR_AWAY: usize = 3 * MOST_IDLE_ITERATIONS;

// Certificates.

/// The multipliers must rule out every point up to this multiple of the size of x, which is about
/// the most that half the digits can show.
pub const INFEASIBILITY_RADIUS: f64 = 1e8;
/// Along a ray, the matrix inequalities hold to this fraction of their terms: half the digits.
pub const RAY_TOLERANCE: f64 = 1e-8;
/// This weight magnifies the row of a zero diagonal entry, so that any other entry there shows.
pub const WEIGHT_OF_ZERO_DIAGONAL: f64 = 1e50;
