//! The line search on F along a Newton direction.

use super::lagrangian::{AugmentedLagrangian, LagrangianPoint, LagrangianValue};
use super::parameters::{
    BACKTRACKING_FACTOR, EXTRAPOLATION_FACTOR, EXTRAPOLATION_THRESHOLD, LEAST_EXTRAPOLATION_GAIN,
    LEAST_POINT_SIZE, LONGEST_RELATIVE_STEP, SHORTEST_RELATIVE_STEP, SUFFICIENT_DECREASE,
};
use super::report::PennonReport;
use crate::evaluation::Run;
use crate::ingredients::line_search::backtracking_factor;
use crate::linalg::sparse::Columns;
use crate::linalg::vector::max_abs;
use crate::nlp::Nlp;

/// The points x + α s.
pub struct NewtonLine<'a> {
    pub from: &'a LagrangianPoint,
    pub direction: &'a [f64],
    /// The Newton decrement -∇F·s.
    pub decrement: f64,
}

impl NewtonLine<'_> {
    /// Backtracks until Armijo's condition holds, and returns the point with its step length α.
    /// It returns None if s is no descent direction, or once the step is lost in rounding.
    pub fn search(
        &self,
        nlp: &mut Nlp,
        lagrangian: &mut AugmentedLagrangian,
        report: &mut PennonReport,
    ) -> Run<Option<(LagrangianPoint, f64)>> {
        let Self {
            from,
            direction,
            decrement,
        } = *self;
        let x = &from.iterate.at.x;
        let longest = lagrangian
            .scalars
            .longest_step(x, direction)
            .min(LONGEST_RELATIVE_STEP * (1.0 + max_abs(x)) / max_abs(direction));
        let negligible = SHORTEST_RELATIVE_STEP * max_abs(x).max(LEAST_POINT_SIZE);
        let mut alpha = longest.min(1.0);
        while decrement >= 0.0 && alpha * max_abs(direction) > negligible {
            let trial = self.value_at(nlp, lagrangian, alpha, report)?;
            let decrease = trial
                .as_ref()
                .map_or(f64::NEG_INFINITY, |trial| from.value - trial.value);
            let reason = match trial {
                // Armijo's condition is F(x) - F(x + α s) ≥ -c α ∇F·s, up to rounding.
                Some(mut best)
                    if decrease + from.rounding >= SUFFICIENT_DECREASE * alpha * decrement =>
                {
                    // Next to a pole of the penalty or the barrier, Newton's step is too short. The
                    // problem hinf3 needs this.
                    if alpha == 1.0
                        && decrease > EXTRAPOLATION_THRESHOLD * decrement + from.rounding
                        && EXTRAPOLATION_FACTOR <= longest
                    {
                        (best, alpha) = self.extrapolate(nlp, lagrangian, best, longest, report)?;
                    }
                    let scalars = &mut lagrangian.scalars;
                    scalars.update_bound_multipliers(x, direction, &best.at.x);
                    let changes = from.iterate.jacobian.product(direction);
                    scalars.predict_multipliers(&from.iterate.at, &changes);
                    if let Some(next) = lagrangian.differentiate(nlp, best)? {
                        return Ok(Some((next, alpha)));
                    }
                    "undefined derivative"
                }
                Some(_) => "Armijo condition",
                None => "undefined value",
            };
            nlp.progress().log_rejection(alpha, reason);
            alpha *= if !lagrangian.has_blocks() && decrease.is_finite() {
                backtracking_factor(-alpha * decrement, -decrease)
            } else {
                BACKTRACKING_FACTOR
            };
        }
        Ok(None)
    }

    /// Lengthens the full step, whose value is `best`, while F falls clearly.
    fn extrapolate(
        &self,
        nlp: &mut Nlp,
        lagrangian: &mut AugmentedLagrangian,
        mut best: LagrangianValue,
        longest: f64,
        report: &mut PennonReport,
    ) -> Run<(LagrangianValue, f64)> {
        let mut alpha = 1.0;
        while EXTRAPOLATION_FACTOR * alpha <= longest {
            let longer = EXTRAPOLATION_FACTOR * alpha;
            let trial = self.value_at(nlp, lagrangian, longer, report)?;
            let Some(trial) = trial.filter(|trial| trial.value < best.value) else {
                nlp.progress().log_rejection(longer, "no further decrease");
                break;
            };
            let falls_clearly = best.value - trial.value
                > LEAST_EXTRAPOLATION_GAIN * (self.from.value - best.value);
            best = trial;
            alpha = longer;
            if !falls_clearly {
                break;
            }
        }
        Ok((best, alpha))
    }

    fn value_at(
        &self,
        nlp: &mut Nlp,
        lagrangian: &mut AugmentedLagrangian,
        alpha: f64,
        report: &mut PennonReport,
    ) -> Run<Option<LagrangianValue>> {
        report.line_search_steps += 1;
        let pairs = self.from.iterate.at.x.iter().zip(self.direction);
        let x: Vec<f64> = pairs.map(|(x, s)| x + alpha * s).collect();
        lagrangian.evaluate(nlp, &x)
    }
}
