//! The tuning numbers of the SQP methods. Sizes are infinity norms in the scaled view, and g is the
//! objective's gradient.

// The start

/// First multipliers beyond this multiple of |g| come from nearly dependent constraints, and are
/// discarded. Wächter and Biegler (2006, section 3.6) have the same limit, in absolute terms.
pub const LARGEST_MULTIPLIER_ESTIMATE: f64 = 1e3;

// The trust region

/// The first radius is Fletcher and Leyffer's, unless |x| is larger.
pub const FIRST_RADIUS: f64 = 10.0;
/// After an accepted step, the radius is at least this multiple of it. Doubling is customary.
pub const RADIUS_INCREASE: f64 = 2.0;
/// After a rejected step, the radius is this fraction of it. Section 4.2 allows any reduction and
/// suggests a half; a quarter reaches the scale of a strongly curved problem in half the trials.
pub const RADIUS_DECREASE: f64 = 0.25;
/// With an improved model, the radius starts at no less than this fraction of the first one. It
/// plays the part of ρ₀ in section 4.2, which applies it after every accepted step as well.
pub const LEAST_RESTART_RADIUS: f64 = 1e-4;
/// The l1 merit function must achieve this fraction of its predicted decrease. It is small, so
/// that nearly any decrease is taken.
pub const LEAST_MERIT_RATIO: f64 = 0.01;
/// The first penalty parameter of that function is this multiple of |g|, which is the size of the
/// multipliers of well-scaled constraints.
pub const FIRST_TRUST_REGION_PENALTY: f64 = 1.0;

// Second-order corrections in a trust region

/// The most corrections that are tried for one step. Each costs a subproblem and an evaluation.
pub const MOST_CORRECTIONS: usize = 2;
/// Corrections go on while each leaves at most this fraction of the violation. Slower ones show
/// that the step is too long for the linearised constraints.
pub const CORRECTION_RATE: f64 = 0.25;
/// A step that leaves at most this fraction of the violation was not rejected for the constraints'
/// curvature, so it gets no correction.
pub const NEARLY_LINEAR_VIOLATION: f64 = 0.1;
/// A correction below this fraction of the step would lead to practically the same trial point.
pub const SHORTEST_CORRECTION: f64 = 1e-6;
/// A correction beyond this multiple of the step is not of second order. Feasible SQP has the same
/// limit.
pub const LONGEST_CORRECTION: f64 = 1.0;

// The penalty parameter of elastic mode and of the trust region's merit function

/// A penalty is set in proportion to |g|, but to no less than this, since g may vanish at a start.
pub const LEAST_GRADIENT_FOR_PENALTY: f64 = 1e-3;
/// The objective's model may use up this fraction of the decrease in the penalty term. It is 1 - ρ
/// in Nocedal and Wright (2006, (18.36)).
pub const PENALTY_DECREASE_FRACTION: f64 = 0.7;
/// One step raises the penalty by at most this factor, since that formula divides by a decrease of
/// the violation that may be rounding.
pub const LARGEST_PENALTY_INCREASE: f64 = 1e4;
/// An elastic step should remove this fraction of the linearised violation. It is small, so that
/// restoration is left for points where the violation is nearly stationary.
pub const LEAST_ELASTIC_DECREASE: f64 = 1e-2;
/// While it removes less, the penalty grows by this factor, since only its magnitude matters.
pub const ELASTIC_PENALTY_INCREASE: f64 = 10.0;
/// It grows at most this many times for one step. Each time costs a subproblem.
pub const MOST_ELASTIC_INCREASES: usize = 3;

// The direction of a line search

/// The subproblem is bounded at this multiple of 1 + |x|, so that a nonconvex one has a solution.
/// That is far beyond any step that the search would try.
pub const STEP_BOUND: f64 = 1e4;
/// A step beyond this fraction of that bound counts as unbounded. An interior method stops short
/// of the bound itself.
pub const UNBOUNDED_FRACTION: f64 = 0.5;
/// Multipliers beyond this multiple of |g| show that the linearised constraints are nearly
/// inconsistent, and elastic mode begins (after Gill, Murray and Saunders, 2005).
pub const ELASTIC_MULTIPLIER: f64 = 1e4;
/// The first penalty of elastic mode is this multiple of |g|, well above ordinary multipliers.
pub const FIRST_ELASTIC_PENALTY: f64 = 1e2;
/// The regularisation grows to this multiple of what makes the last step's curvature zero, which
/// reflects that curvature.
pub const REGULARISATION_INCREASE: f64 = 2.0;
/// It is at least this multiple of |g| / (1 + |x|). Along a flat direction that leaves a step of
/// 100 (1 + |x|), well within the bound.
pub const LEAST_REGULARISATION: f64 = 1e-2;
/// There |g| counts as at least this, so that a problem without an objective is regularised too.
pub const LEAST_GRADIENT_FOR_REGULARISATION: f64 = 1e-8;
/// The most subproblems for one direction. So many doublings span nine orders of magnitude.
pub const MOST_REGULARISATIONS: usize = 30;

// Damping, which is the regularisation that the next direction starts from

/// A step length below this shows that the model was trusted too far, and raises the damping.
pub const DAMPED_STEP_LENGTH: f64 = 0.3;
/// The damping is raised to this multiple of the last regularisation, which about halves the step.
pub const DAMPING_INCREASE: f64 = 2.0;
/// That regularisation counts as at least this fraction of |g'd| / d'd, the curvature that would
/// give the step d by itself.
pub const LEAST_DAMPING: f64 = 0.1;
/// A full step lowers the damping by this factor, fast enough for Newton's rate to return.
pub const DAMPING_DECREASE: f64 = 0.1;

// The merit functions of a line search

/// Powell's rule (2.57) takes this multiple of |y|, since |y| itself leaves no margin for descent.
pub const HAN_POWELL_MARGIN: f64 = 1.1;
/// The l1 function is exact once its penalty exceeds |y| (section 2.3.2). It aims at this multiple,
/// since the multipliers still change.
pub const L1_MARGIN: f64 = 1.5;
/// The penalties of the augmented Lagrangian are at least this multiple of the least ones that give
/// descent, so that the slope is clearly negative.
pub const AUGMENTED_MARGIN: f64 = 2.0;
/// Such a penalty falls once it exceeds this multiple of the least one plus an allowance (Gill,
/// Murray and Saunders, 2005).
pub const EXCESSIVE_PENALTY: f64 = 4.0;
/// The first allowance is small beside the penalties of a well-scaled problem.
pub const FIRST_ALLOWANCE: f64 = 1e-3;
/// It grows by this factor whenever a penalty falls. Any factor above 1 makes the falls end.
pub const ALLOWANCE_INCREASE: f64 = 1.3;
/// For the least-squares multipliers, a step ends on a bound if it is this near, relatively. An
/// interior method leaves about that distance.
pub const ACTIVE_BOUND_TOLERANCE: f64 = 1e-8;

// The line search

/// Armijo's constant has its customary value (Nocedal and Wright, 2006, section 3.1).
pub const SUFFICIENT_DECREASE: f64 = 1e-4;
/// The most trials of one search. Each at least halves the step, so the last is below 1e-6 of the
/// first.
pub const MOST_TRIALS: usize = 25;
/// The first trial moves no variable by more than this multiple of 1 + |x| (Gill, Murray and
/// Saunders, 2005).
pub const STEP_LIMIT: f64 = 2.0;
/// That limit grows by this factor while steps are accepted at it, as a radius would.
pub const STEP_LIMIT_INCREASE: f64 = 2.0;
/// The step length shrinks by this factor where there is no value to interpolate. It lies within
/// the range that interpolation may give.
pub const BLIND_BACKTRACKING: f64 = 0.25;
/// The bound on the violation is looser than a trust region's by this factor, since no radius
/// keeps the first steps short.
pub const VIOLATION_BOUND_FACTOR: f64 = 8.0;
/// A correction must be below this fraction of the step, so that the arc stays near the line.
pub const LONGEST_ARC_CORRECTION: f64 = 0.5;
/// A step is short if it is below this fraction of the first trial, which takes several
/// backtracks.
pub const SHORT_STEP: f64 = 1e-2;
/// A search fails if it is the last of so many short ones in a row. A few are common far from a
/// solution.
pub const MOST_SHORT_STEPS: usize = 7;

// Feasible SQP: phase 1

/// Phase 1 aims this far inside the inequalities, relatively, so that it crosses them in finitely
/// many steps. The second margin, which is just above rounding, is for thin feasible sets.
pub const PHASE_1_MARGINS: [f64; 2] = [1e-5, 1e-11];
/// A margin is relative to its bound up to this size, so that an infinite bound stays infinite.
pub const LARGEST_FINITE_BOUND: f64 = 1e20;
/// No margin takes more than this fraction of a constraint's range, so half of the range remains.
pub const LARGEST_MARGIN_FRACTION: f64 = 0.25;

// Feasible SQP: the penalties on equations

/// Their first values are in proportion to |g|, but to no less than this, since g may vanish.
pub const LEAST_GRADIENT_FOR_EQUATIONS: f64 = 1e-2;
/// A penalty grows while the one-sided constraint's multiplier is below this fraction of it. A
/// multiplier that is clear of zero shows that the constraint holds as an equation.
pub const LEAST_MULTIPLIER_RATIO: f64 = 0.2;
/// It grows by this factor, which is modest since too large a penalty shortens the steps.
pub const EQUATION_PENALTY_INCREASE: f64 = 2.0;
/// It stops growing here, where the objective is nearly lost in the penalty term's rounding.
pub const LARGEST_EQUATION_PENALTY: f64 = 1e12;

// Feasible SQP: the tilted subproblem

/// The subproblem is bounded at this multiple of 1 + |x|, far beyond the first trial of the search.
pub const TILTED_STEP_BOUND: f64 = 1e3;
/// The tilting parameter η of (3.1) starts at this, its largest value. It is well below 1, so that
/// descent counts for more than moving inwards.
pub const LARGEST_TILT: f64 = 0.1;
/// It stays above this, so that a few increases can bring it back.
pub const LEAST_TILT: f64 = 1e-10;
/// It grows by this factor if a constraint shortened the step, which undoes one decrease.
pub const TILT_INCREASE: f64 = 4.0;
/// Otherwise it shrinks by at least this factor, so that it tends to zero.
pub const TILT_DECREASE: f64 = 0.25;
/// It shrinks by no more than this factor, so that one short step does not remove it.
pub const FASTEST_TILT_DECREASE: f64 = 0.01;
/// The constraint g'd ≤ γ is divided by |g|, but by no less than this, which only avoids 0/0.
pub const LEAST_GRADIENT_FOR_TILT: f64 = 1e-100;
/// The multipliers are divided by that of g'd ≤ γ, which is 1 without a tilt. It counts as at least
/// this, since it vanishes where the constraints' gradients are dependent.
pub const LEAST_OBJECTIVE_MULTIPLIER: f64 = 1e-2;

// Feasible SQP: the arc search

/// Armijo's constant is small, so that nearly any feasible decrease is taken.
pub const FEASIBLE_SUFFICIENT_DECREASE: f64 = 0.01;
/// The step length shrinks by this factor at an infeasible or undefined point, as in bisection.
pub const FEASIBLE_BACKTRACKING: f64 = 0.5;
/// The most trials of one search. So many halvings reach the rounding of x.
pub const MOST_FEASIBLE_TRIALS: usize = 60;
/// The first trial moves no variable by more than this multiple of 1 + |x|. It is looser than
/// `STEP_LIMIT`, since infeasible trials cost no evaluation of the objective.
pub const FEASIBLE_STEP_LIMIT: f64 = 10.0;
/// The corrected step is sought within this multiple of the step, which leaves space for a
/// correction as long as the step itself.
pub const CORRECTION_RADIUS: f64 = 2.0;
/// The correction aims inside each constraint by this fraction of its linearisation error, times
/// the root of the relative step. It is below 1, so the margin is smaller than the correction.
pub const CORRECTION_MARGIN: f64 = 0.3;
/// It also aims inside by this multiple of the constraint's rounding error, which must not decide
/// whether the point is feasible.
pub const ROUNDING_MARGIN: f64 = 10.0;
