//! What all SQP methods work with, and the steps that they have in common.

use super::settings::{Globalisation, SqpSettings};
use crate::evaluation::Run;
use crate::ingredients::hessian::{HessianModel, HessianSource};
use crate::ingredients::restoration::Restoration;
use crate::ingredients::saddle::SaddleEscape;
use crate::ingredients::saddle::constrained::QpCurvature;
use crate::ingredients::subproblem::{ConstraintSet, QpStep, SubproblemSolver};
use crate::linalg::vector::max_abs;
use crate::methods::qp;
use crate::model::warm_start::BasisState;
use crate::nlp::{Iterate, Nlp, Sample};
use crate::termination::solution::LocalEnding;

pub struct Sqp<'s, 'a, 'm> {
    pub nlp: &'s mut Nlp<'a, 'm>,
    pub settings: SqpSettings,
    pub constraints: ConstraintSet,
    pub hessian: HessianModel,
    pub subproblems: SubproblemSolver,
    /// How often the restoration phase has started again from a perturbed point.
    pub restarts: usize,
    escape: SaddleEscape,
}

/// What one iteration came to.
pub enum SqpOutcome {
    /// A step was accepted. Its length is |d| in a trust region, and α in a line search.
    Accepted {
        next: Box<Iterate>,
        step_length: f64,
    },
    /// The subproblem's multipliers show that the iterate is optimal.
    Optimal,
    /// The linearised constraints are inconsistent.
    Inconsistent,
    /// The subproblem has a solution, but it leads to no acceptable point.
    NoProgress,
}

/// The size 1 + |x|, to which the limits on steps are relative.
pub fn variable_size(iterate: &Iterate) -> f64 {
    1.0 + max_abs(&iterate.at.x)
}

impl<'s, 'a, 'm> Sqp<'s, 'a, 'm> {
    pub fn new(nlp: &'s mut Nlp<'a, 'm>, settings: SqpSettings, basis: &[BasisState]) -> Self {
        Self {
            settings,
            constraints: ConstraintSet::new(nlp),
            hessian: HessianModel::of_lagrangian(settings.hessian, 1.0, nlp),
            subproblems: qp::subproblems(nlp, basis),
            restarts: 0,
            escape: SaddleEscape::default(),
            nlp,
        }
    }

    /// The sum h of the violations at a point.
    pub fn violation(&self, at: &Sample) -> f64 {
        self.constraints.violation(&at.constraints)
    }

    pub fn has_exact_hessian(&self) -> bool {
        self.settings.hessian == HessianSource::Exact
    }

    pub fn has_nonlinear_constraints(&self) -> bool {
        !self.nlp.nonlinear_constraints().is_empty()
    }

    /// Logs the iterate, and returns the ending if the solve is over. A stationary iterate with
    /// negative curvature is replaced by a lower one.
    pub fn check_termination(
        &mut self,
        iterate: &mut Iterate,
        mut last_step: f64,
    ) -> Run<Option<LocalEnding>> {
        while self.nlp.check_termination(iterate, last_step)? {
            let Some((lower, distance)) = self.leave_saddle(iterate)? else {
                return Ok(Some(LocalEnding::Converged));
            };
            *iterate = lower;
            last_step = distance;
        }
        Ok(self.nlp.divergence_or_stall(iterate))
    }

    /// Looks for a lower point, and returns it with its distance. Feasible SQP does not look, since
    /// that point may violate the constraints.
    fn leave_saddle(&mut self, iterate: &Iterate) -> Run<Option<(Iterate, f64)>> {
        if !self.has_exact_hessian() || self.settings.globalisation == Globalisation::Feasible {
            return Ok(None);
        }
        let subproblems = qp::subproblems(self.nlp, &[]);
        match QpCurvature::new(self.nlp, iterate, &self.constraints, subproblems)? {
            Some(mut curvature) => self.escape.escape(self.nlp, iterate, &mut curvature),
            None => Ok(None),
        }
    }

    /// Whether the iterate is optimal with the subproblem's multipliers. If so it keeps them, which
    /// saves the evaluations of one more step.
    pub fn is_optimal_with(&mut self, iterate: &mut Iterate, step: &QpStep) -> bool {
        let old_y = std::mem::replace(&mut iterate.y, step.y.clone());
        let old_z = std::mem::replace(&mut iterate.z, step.z.clone());
        let is_optimal = self.nlp.is_solved(iterate);
        if !is_optimal {
            iterate.y = old_y;
            iterate.z = old_z;
        }
        is_optimal
    }

    /// Makes the next iterate from an accepted point and its multipliers, and updates the Hessian
    /// model. It returns None if a derivative is undefined there.
    pub fn advance(
        &mut self,
        from: &Iterate,
        to: Sample,
        y: Vec<f64>,
        z: Vec<f64>,
    ) -> Run<Option<Iterate>> {
        let next = self.nlp.differentiate(to)?;
        Ok(next.map(|next| self.accept(from, next, y, z)))
    }

    /// Does the same for a point whose derivatives are known.
    pub fn accept(
        &mut self,
        from: &Iterate,
        mut next: Iterate,
        y: Vec<f64>,
        z: Vec<f64>,
    ) -> Iterate {
        debug_assert_eq!(y.len(), from.y.len());
        next.y = y;
        next.z = z;
        self.hessian.update(from, &next);
        next
    }

    /// After an iteration without progress, this removes one source of error from the quadratic
    /// model. It returns false if none is left.
    pub fn improve_model(&mut self, iterate: &mut Iterate) -> Run<bool> {
        if self.nlp.switch_to_central_differences(iterate)? {
            return Ok(true);
        }
        // Where the curvature changes by orders of magnitude along the path, a quasi-Newton matrix
        // may keep so much of the old that its steps are useless. `snopt` needs this on dixchlng.
        if self.hessian.has_updates() {
            self.hessian.restart();
            return Ok(true);
        }
        if !self.hessian.has_updates() {
            // The next iterate then sets the multiple of the identity anew.
            self.hessian.restart();
        }
        Ok(false)
    }

    pub fn restoration(&mut self) -> Restoration<'_, 'a, 'm> {
        Restoration {
            nlp: self.nlp,
            constraints: &self.constraints,
            subproblems: &mut self.subproblems,
            source: self.settings.hessian.for_restoration(),
            restarts: &mut self.restarts,
        }
    }

    pub fn log_rejection(&mut self, step_length: f64, rule: &str) {
        self.nlp.progress().log_rejection(step_length, rule);
    }
}
