//! The tuning numbers of the reduced-gradient method. Symbols and sections are those of Zabinyako
//! and Kotelnikov (2013), who give few values. A "unit step" moves x by max(1, ‖x‖).

// The start

/// Up to this many variables the nearest feasible point is found on the basis engine, whose dense
/// factor is still cheap at that order.
pub const LARGEST_DENSE_PROJECTION: usize = 500;
/// The interior method that finds it for more variables leaves them about this far from their
/// active bounds.
pub const INTERIOR_MARGIN: f64 = 1e-7;
/// A basis reproduces the start if no variable differs by more, relatively. It is a little above
/// the engine's tolerance.
pub const SAME_POINT_TOLERANCE: f64 = 1e-9;
/// The engine's tolerance is at most this fraction of the feasibility tolerance, so that the drift
/// of many steps stays within that.
pub const ENGINE_TOLERANCE_FRACTION: f64 = 1e-4;
/// It is never larger than this, because the objective may be undefined outside the constraints.
pub const LARGEST_ENGINE_TOLERANCE: f64 = 1e-10;
/// Phase 1 and the projection may take this many pivots, which only cycling should use up.
pub const INNER_PIVOTS: usize = 1000;
/// They may take this many more for each variable.
pub const INNER_PIVOTS_PER_VARIABLE: usize = 20;

// Subproblems and pricing (steps 2 and 3)

/// Ek is tightened by this factor until newly freed variables have had a step. Pricing and
/// degenerate pivots could otherwise cycle.
pub const TIGHTENING_AFTER_PRICING: f64 = 1e-2;
/// Variables are freed even below Ek if they promise this multiple of what the superbasic ones do.
pub const NONBASIC_DOMINANCE: f64 = 2.0;
/// ε of section 2. A step is slow if it gains less, relative to the objective's scale.
pub const SLOW_DECREASE: f64 = 1e-10;
/// A subproblem ends after this many slow steps in a row (section 2).
pub const SLOW_STEPS: usize = 5;

// Directions (step 4)

/// By default, more superbasic variables than this get conjugate gradients, because each update of
/// the dense factor then costs millions of operations.
pub const LARGEST_BFGS_ORDER: usize = 1200;
/// ε₁ of section 2.1. Conjugate gradients restart if successive gradients have a larger cosine.
pub const EPSILON_1: f64 = 0.5;
/// ε₂ of section 2.1. A new cycle begins if the gradient and q have a larger cosine.
pub const EPSILON_2: f64 = 0.1;
/// d₁ of section 2.1. A direction's slope is at most this multiple of the steepest descent's
/// (Powell, 1977).
pub const D_1: f64 = 1.2;
/// d₂ of section 2.1. The slope is at least this multiple (Powell, 1977).
pub const D_2: f64 = 0.8;

// Step lengths (steps 5 and 6)

/// A step within this multiple of the engine's tolerance is degenerate, and gets no evaluation.
pub const DEGENERATE_STEP: f64 = 10.0;
/// One iteration may take this many degenerate steps, and one more for each variable, before it
/// counts as a failure.
pub const DEGENERATE_PIVOTS: usize = 100;
/// Where no bound blocks, a search ends at this many unit steps, which keeps x far from overflow.
pub const LONGEST_UNBLOCKED_STEP: f64 = 1e10;
/// The first trial is at most this many unit steps, in case the scale of the direction is stale.
pub const LONGEST_FIRST_STEP: f64 = 10.0;
/// Wolfe's curvature parameter c₂ for BFGS (Nocedal and Wright, 2006, section 3.1).
pub const BFGS_CURVATURE_PARAMETER: f64 = 0.9;
/// The same for conjugate gradients and the interpolating r-algorithm, which need nearly exact
/// searches.
pub const CONJUGATE_CURVATURE_PARAMETER: f64 = 0.1;

// Weakly active bounds

/// The gradient is probed this fraction of a unit step inside them. That is local, yet far enough
/// for curvature to show above the tolerance.
pub const PROBE_STEP: f64 = 1e-3;
/// The slope there must be below minus this multiple of what counts as a zero multiplier.
pub const PROBE_SLOPE_FACTOR: f64 = 10.0;
/// The probe is repeated only after this relative decrease, so that it cannot cycle.
pub const DECREASE_BETWEEN_PROBES: f64 = 1e-6;

// The r-algorithm (section 2.3)

/// The trial step shrinks by this factor if the first one passes the minimum (Shor and Stetsenko,
/// 1989).
pub const STEP_SHRINKAGE: f64 = 0.95;
/// It grows by this factor at regular intervals. With the 1.2 of Shor and Stetsenko (1989), the
/// paper's l1 fits take 30% more calls, and smooth functions 10% fewer.
pub const STEP_GROWTH: f64 = 1.5;
/// Those intervals have this many trials.
pub const TRIALS_PER_GROWTH: usize = 3;
/// From this trial on the step is clearly of the wrong scale, and grows faster.
pub const FIRST_FAST_TRIAL: usize = 10;
/// It then doubles with each trial.
pub const FAST_STEP_GROWTH: f64 = 2.0;
/// A trial step that ends where the function is undefined is cut to this fraction, as by two
/// halvings.
pub const UNDEFINED_STEP_SHRINKAGE: f64 = 0.25;
/// A search has at most this many trials, in which doubling spans some fifty orders of magnitude.
pub const MOST_ADAPTIVE_TRIALS: usize = 199;
/// A bound within this fraction of a trial step leaves no useful move, and deflects the direction.
pub const NEAR_BOUND: f64 = 0.01;
/// The deflection is this multiple of what would make the direction tangent, so it points inward.
pub const DEFLECTION: f64 = 1.5;
/// One direction may be deflected this many times, which only a degenerate corner should use up.
pub const DEFLECTIONS: usize = 100;
/// It may be deflected this many more times for each variable.
pub const DEFLECTIONS_PER_VARIABLE: usize = 10;
/// ε of section 2, as a fraction of the optimality tolerance and relative to x. At a kink the error
/// in f is of first order in that of x, so x needs more digits than usual.
pub const SHORT_STEP_FRACTION: f64 = 1e-4;
/// A round also ends after this many steps without a lower value, since the method is not
/// monotone. A noisy function does not get these.
pub const IDLE_STEPS: usize = 100;
/// It gets this many more for each superbasic variable, since each dilation treats one direction.
pub const IDLE_STEPS_PER_VARIABLE: usize = 5;
/// The objective is level while it gains less than this fraction of the optimality tolerance.
pub const LEVEL_GAIN_FRACTION: f64 = 0.1;
/// A proof is tried after this many level steps, and one more for each superbasic variable. The
/// bundle then holds enough cuts from around the best point.
pub const LEVEL_STEPS: usize = 40;
/// That proof gets this many steps, and one more for each superbasic variable. On a smooth function
/// the bundle method would crawl, and the r-algorithm had better go on.
pub const EARLY_PROOF_STEPS: usize = 100;
/// A round is idle if it gains less than this fraction of the optimality tolerance.
pub const ROUND_GAIN_FRACTION: f64 = 1e-2;
/// The method ends after this many idle rounds in a row, which have tried two sizes of step.
pub const IDLE_ROUNDS: usize = 2;
/// A later round begins near the minimum, so its first trial is only this fraction of a unit step.
pub const RESTART_STEP: f64 = 1e-2;
/// That fraction shrinks by this factor after an idle round.
pub const RESTART_STEP_SHRINKAGE: f64 = 0.1;
