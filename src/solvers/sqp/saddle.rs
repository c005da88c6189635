//! Leaves a stationary point at which the Lagrangian curves down along the constraints.

use super::Sqp;
use super::qp::QpSolver;
use super::recipe::{Control, Source};
use super::subproblem::Model;
use crate::linalg::vector::{dot, max_abs};
use crate::nlp::{Iterate, Run, Sample};

/// A gain below this share of the objective's size is not worth leaving for.
const LEAST_GAIN: f64 = 1e-7;
/// Rows whose multipliers are not unique can show a curvature that no feasible path has, and
/// then each escape leads back.
const MOST_ESCAPES: usize = 20;

impl Sqp<'_, '_, '_> {
    /// A lower point and its distance.
    pub(super) fn leave_saddle(&mut self, iterate: &Iterate) -> Run<Option<(Iterate, f64)>> {
        let is_examined = self.recipe.curvature == Source::Hessian
            && self.recipe.control != Control::Feasible
            && self.nlp.evaluator.has_hessian()
            && matches!(self.subproblems.plain, QpSolver::ActiveSet(_));
        if !is_examined || self.escapes == MOST_ESCAPES {
            return Ok(None);
        }
        self.nlp.without_limits(|nlp| self.hessian.prepare(nlp, iterate))?;
        let (at, rows) = (&iterate.at, &self.rows);
        let least_gain = LEAST_GAIN * self.nlp.objective_scale();
        let magnitudes: Vec<f64> = iterate.y.iter().map(|y| 2.0 * y.abs()).collect();
        let merit = |at: &Sample| {
            let violations: Vec<f64> =
                (0..at.rows.len()).map(|i| rows.bounds.violation(i, at.rows[i])).collect();
            at.f + dot(&magnitudes, &violations)
        };
        let mut solver = super::Subproblems::new(self.nlp, &[]);
        let mut radius = 0.1 * max_abs(&at.x).max(1.0);
        loop {
            solver.plain.forget_working_set();
            let model = Model::at(iterate, rows, &self.hessian, radius, self.nlp);
            let Some(step) = solver.solve(&model, self.nlp)? else { return Ok(None) };
            let gain = step.decrease().min(-0.5 * step.curvature);
            if gain <= least_gain {
                return Ok(None);
            }
            self.nlp.begin_iteration()?;
            radius = 0.1 * step.length();
            let Some(first) = self.nlp.sample_rows(&step.from(&at.x, 1.0))? else { continue };
            let values = model.corrected_values(&step, &first);
            if let Some(step) = solver.solve(&Model { values: &values, ..model }, self.nlp)?
                && let Some(trial) = self.nlp.sample(&step.from(&at.x, 1.0))?
                && merit(&trial) < merit(at) - 0.1 * gain
                && rows.violation(&trial.rows)
                    <= 0.5 * rows.violation(&first.rows)
                        + rows.violation(&at.rows)
                        + self.nlp.row_rounding(iterate)
                && let Some(mut lower) = self.nlp.differentiate(trial)?
            {
                self.escapes += 1;
                lower.y.clone_from(&step.y);
                return Ok(Some((lower, step.length())));
            }
        }
    }
}
