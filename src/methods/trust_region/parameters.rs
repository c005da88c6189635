//! The tuning numbers of the trust-region and line-search methods within bounds.

// The ratio test and the radius, where the options leave them open. The paper's experiments
// (section 4.2) use τ₁ = 0, τ₂ = 0.95, α₁ = 0.25 and α₂ = 3.5. The default τ₂ is that of Nocedal
// and Wright (2006, Algorithm 4.1).

/// A step is accepted from this ratio on, which is τ₁ of equation 1.13. Any τ₁ > 0 makes the
/// gradient tend to zero (equation 1.16).
pub const ACCEPTANCE_RATIO: f64 = 1e-4;
/// Below this ratio the model is poor, and the radius shrinks even if the step is accepted.
pub const SHRINKING_RATIO: f64 = 0.1;
/// The factor α₁ of equation 1.14 is interpolated. It is at least this, in case f is far from a
/// parabola.
pub const LEAST_SHRINKING_FACTOR: f64 = 0.1;
/// It is at most this, so that a run of rejections ends soon.
pub const GREATEST_SHRINKING_FACTOR: f64 = 0.5;
/// This is α₂ of equation 1.14. It multiplies the step's length, so that steps well inside the
/// region do not inflate it.
pub const EXPANSION_FACTOR: f64 = 2.5;
/// A radius that grows by a given α₂ stops here, where its square is still far from overflow.
pub const GREATEST_RADIUS: f64 = 1e100;
/// After a restart the radius is at least this fraction of the first, since the last steps were
/// short only because the model was wrong.
pub const RESTART_RADIUS_FRACTION: f64 = 1e-4;
/// A change within this fraction of a variable is rounding.
pub const NEGLIGIBLE_RELATIVE_STEP: f64 = 2.0 * f64::EPSILON;
/// This is the least step at x = 0. Its square is still far from underflow.
pub const NEGLIGIBLE_STEP: f64 = 1e-100;

// The diagonal scaling D.

/// D is chosen anew after every so many steps. Problems that suit a ball mostly end before that.
pub const SCALING_PERIOD: usize = 50;
/// A D whose entries spread less than this is as likely to be an accident of the point.
pub const LEAST_SCALING_SPREAD: f64 = 30.0;
/// The spread leaves out one in so many entries at each end, so that a few outliers do not count.
pub const SPREAD_QUANTILE: usize = 10;
/// Each of Ruiz's sweeps about halves the logarithm of the imbalance, so that this many suffice.
pub const EQUILIBRATION_SWEEPS: usize = 6;

// Bounds.

/// One step passes through at most this many faces, since each may cost a factorisation.
pub const MOST_FACES: usize = 6;
/// The projected Cauchy step achieves this fraction of its first-order decrease, which is μ₀ of Lin
/// and Moré (1999).
pub const CAUCHY_SUFFICIENT_DECREASE: f64 = 0.01;
/// Until it does, its length is multiplied by this. Only a rough length is needed.
pub const CAUCHY_BACKTRACKING: f64 = 0.25;
/// This many reductions take the length below rounding.
pub const MOST_CAUCHY_REDUCTIONS: usize = 30;
/// The projected search tries these step lengths. They are few, since each costs a product with B.
pub const PROJECTED_SEARCH_LENGTHS: [f64; 4] = [1.0, 0.5, 0.2, 0.05];
/// Its last trial passes the first bound by this fraction, so that rounding cannot leave it short.
pub const BOUND_OVERSHOOT: f64 = 1e-12;

// The exact step.

/// The step's length may miss the radius by this fraction, which is σ₁ of Moré and Sorensen (1983).
pub const EXACT_STEP_ACCURACY: f64 = 0.1;
/// In two dimensions a factorisation costs next to nothing, so the accuracy is this.
pub const PLANE_STEP_ACCURACY: f64 = 1e-6;
/// There Newton's direction is parallel to the gradient if only this fraction of it, which is
/// rounding, lies outside.
pub const PARALLEL_TOLERANCE: f64 = 1e-12;
/// This many factorisations let even bisection find λ to rounding.
pub const MOST_FACTORISATIONS: usize = 60;
/// The upper bound on λ is raised by this factor, since the bound itself may be the solution.
pub const LAMBDA_BOUND_MARGIN: f64 = 1.01;
/// A safeguarded λ lies at least this fraction into its bracket, whose lower end may be zero.
pub const LEAST_BRACKET_FRACTION: f64 = 1e-3;
/// A bracket of this relative width has closed to rounding.
pub const CLOSED_BRACKET: f64 = 1e-14;
/// The hard case moves along the eigenvector only if the curvature of B + λI there is below this
/// fraction of λ. Otherwise B is merely singular, and the move gains nothing.
pub const HARD_CASE_CURVATURE: f64 = 0.9;
/// An estimate of the least eigenvector takes this many inverse iterations. It is carried from one
/// λ to the next, so few are needed.
pub const INVERSE_ITERATIONS: usize = 2;
/// They start from the fractional parts of the multiples of this, the reciprocal of the plastic
/// number. Those have no pattern that an eigenvector could be orthogonal to.
pub const START_VECTOR_INCREMENT: f64 = 0.754_877_666;
/// This is subtracted from them, which gives both signs and a mean that is not zero.
pub const START_VECTOR_OFFSET: f64 = 0.4;

// The modified Newton direction, which uses B + shift·I.

/// The first shift is this fraction of Gershgorin's bound, which is usually far too large.
pub const FIRST_SHIFT_FRACTION: f64 = 1e-3;
/// Later searches start at this fraction of the last shift, so that it can fall again.
pub const SHIFT_DECREASE: f64 = 0.1;
/// The shift grows by this factor for each factorisation that fails.
pub const SHIFT_INCREASE: f64 = 4.0;
/// This many increases span 36 orders of magnitude, so only a matrix that is not finite needs more.
pub const MOST_SHIFT_INCREASES: usize = 60;
/// The least shift that works may leave the matrix all but singular, so this multiple is used.
pub const SHIFT_MARGIN: f64 = 2.0;
/// The shift is at least this fraction of ‖B‖, which stands clear of rounding.
pub const LEAST_SHIFT_BY_MATRIX: f64 = 1e-12;
/// It is also at least this fraction of ‖g‖, which keeps the direction finite where B is zero.
pub const LEAST_SHIFT_BY_GRADIENT: f64 = 1e-10;

// Krylov methods.

/// The forcing term is √(‖g‖ / ‖g₀‖), but at most this, so that each solve gains a digit.
pub const GREATEST_FORCING_TERM: f64 = 0.1;
/// It is at least this, since a few more outer steps are cheaper than solves to full accuracy.
pub const LEAST_FORCING_TERM: f64 = 1e-3;
/// A solve may take this many iterations for each variable. One suffices in exact arithmetic.
pub const KRYLOV_ITERATIONS_PER_VARIABLE: usize = 5;
/// It may take this many more, for small problems that are ill-conditioned.
pub const EXTRA_KRYLOV_ITERATIONS: usize = 20;
/// Conjugate gradients are tried first where a factorisation costs more products than this. They
/// seldom finish in fewer.
pub const EXPENSIVE_FACTORISATION: f64 = 10.0;
/// They may then cost this many factorisations, which a step with an indefinite B needs as well.
pub const KRYLOV_BUDGET_IN_FACTORISATIONS: usize = 3;
/// A product takes two flops for each entry, and those of a factorisation are about ten times as
/// fast. So one of the latter costs this fraction of an entry.
pub const FACTORISATION_FLOP_COST: f64 = 0.05;
/// The vector updates of an iteration cost as much as this many entries for each variable.
pub const PRODUCT_COST_PER_VARIABLE: usize = 10;
/// A solve with a quasi-Newton matrix of low rank cuts the squared residual by this factor, so that
/// it can stand in for a factorisation.
pub const LOW_RANK_ACCURACY: f64 = 1e-24;
/// It may take this many iterations, which is a few times the rank at the default options.
pub const LOW_RANK_ITERATIONS: usize = 300;

// The line-search methods.

/// This is Wolfe's c₂ for Newton and quasi-Newton directions (Nocedal and Wright, 2006, section
/// 3.1).
pub const LOOSE_CURVATURE_PARAMETER: f64 = 0.9;
/// This is c₂ for conjugate gradients (the same source), and for DFP, which needs accurate
/// searches.
pub const TIGHT_CURVATURE_PARAMETER: f64 = 0.1;
/// From this θ on, an update in Broyden's class is nearer to DFP than to BFGS.
pub const DFP_LIKE_THETA: f64 = 0.5;
/// A first trial changes no variable by more than this multiple of its size. That stops only a
/// Newton step from a nearly singular matrix.
pub const LONGEST_RELATIVE_TRIAL: f64 = 100.0;
/// No step changes a variable by more than this multiple, which ends the search on an unbounded
/// ray.
pub const LONGEST_RELATIVE_STEP: f64 = 1e10;
/// Conjugate gradients restart once |g'g₋| is this fraction of g'g (Powell, 1977).
pub const POWELL_RESTART_THRESHOLD: f64 = 0.2;

// Negative curvature at a stationary point.

/// Negative curvature up to this fraction of ‖H‖ is taken for rounding.
pub const CURVATURE_TOLERANCE: f64 = 1e-10;
/// Up to this many variables are tested by dense eigenvalues, which is then cheap.
pub const LARGEST_DENSE_TEST: usize = 100;
/// With more, bisection brackets the least eigenvalue within this factor. Inverse iteration
/// converges fast from so near a shift.
pub const EIGENVALUE_BRACKET: f64 = 1.1;
/// The eigenvector is then estimated this many times, each from the one before.
pub const EIGENVECTOR_ESTIMATES: usize = 5;
/// A step along negative curvature shrinks by this factor. Its right length is unknown even in
/// magnitude, so the grid is coarse.
pub const ESCAPE_BACKTRACKING: f64 = 0.25;
/// This many trials take that step below rounding.
pub const MOST_ESCAPE_TRIALS: i32 = 30;
