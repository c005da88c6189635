//! The merit functions of a line search (section 2.3), and the rules for their penalty parameters.

use super::least_squares::LeastSquaresMultipliers;
use super::parameters::{
    ALLOWANCE_INCREASE, AUGMENTED_MARGIN, EXCESSIVE_PENALTY, FIRST_ALLOWANCE, HAN_POWELL_MARGIN,
    L1_MARGIN,
};
use super::settings::MeritFunction;
use crate::error::Result;
use crate::ingredients::subproblem::{ConstraintSet, QpStep};
use crate::linalg::sparse::Columns;
use crate::linalg::vector::{dot, max_abs, norm};
use crate::nlp::{Iterate, Nlp, Sample};

/// The penalty parameters ρ of one merit function, as they evolve from step to step.
pub struct MeritPenalties {
    function: MeritFunction,
    penalties: Vec<f64>,
    /// A penalty of the augmented Lagrangian falls only while it is well above the least one plus
    /// this. The allowance grows each time, so that the falls end (Gill, Murray and Saunders,
    /// 2005).
    allowance: f64,
    /// Only Fletcher's function has these.
    least_squares: Option<LeastSquaresMultipliers>,
}

/// The merit function φ(α) along one step.
pub struct MeritAlongStep {
    penalties: Vec<f64>,
    /// The augmented Lagrangian has one of these for each constraint. An l1 function has none.
    augmented: Option<Vec<AugmentedTerm>>,
    /// The slope φ'(0), or an upper bound on it.
    pub slope: f64,
}

/// The multiplier and the slack of one constraint, before and after the full step.
#[derive(Clone, Copy)]
struct AugmentedTerm {
    y: f64,
    new_y: f64,
    slack: f64,
    new_slack: f64,
}

impl MeritPenalties {
    /// The penalties start at 0, not at (2.58), and the first step raises them as far as it needs.
    pub fn new(function: MeritFunction, constraints: usize, threads: usize) -> Self {
        Self {
            function,
            penalties: vec![0.0; constraints],
            allowance: FIRST_ALLOWANCE,
            least_squares: (function == MeritFunction::Fletcher)
                .then(|| LeastSquaresMultipliers::new(threads)),
        }
    }

    /// Forgets what the steps so far have done to the penalties.
    pub fn restart(&mut self) {
        self.penalties.fill(0.0);
        self.allowance = FIRST_ALLOWANCE;
    }

    /// Updates the penalties so that the step is a descent direction, and returns the merit
    /// function along it.
    pub fn update(
        &mut self,
        iterate: &Iterate,
        step: &QpStep,
        constraints: &ConstraintSet,
        nlp: &Nlp,
    ) -> Result<MeritAlongStep> {
        debug_assert_eq!(self.penalties.len(), step.y.len());
        Ok(match self.function {
            MeritFunction::AugmentedLagrangian | MeritFunction::Fletcher => {
                let mut y = None;
                if let Some(least_squares) = &mut self.least_squares {
                    least_squares.set_active(&iterate.at.x, step, constraints, nlp.bounds());
                    y = least_squares.at(iterate)?;
                }
                let terms = self.augmented_terms(
                    iterate,
                    y.as_ref().unwrap_or(&iterate.y),
                    step,
                    constraints,
                );
                self.augmented_lagrangian(terms, &iterate.at, step)
            }
            MeritFunction::HanPowell => {
                // Powell's rule (2.57) is ρ ← max(|y|, (ρ + |y|)/2).
                for (penalty, y) in self.penalties.iter_mut().zip(&step.y) {
                    *penalty = (HAN_POWELL_MARGIN * y.abs()).max(0.5 * (*penalty + y.abs()));
                }
                MeritAlongStep::l1(self.penalties.clone(), iterate, step, constraints)
            }
            MeritFunction::L1 => {
                // This is the same rule, with the largest multiplier for every constraint.
                let needed = L1_MARGIN * constraints.multiplier_size(&step.y);
                for penalty in &mut self.penalties {
                    *penalty = needed.max(0.5 * (*penalty + needed));
                }
                MeritAlongStep::l1(self.penalties.clone(), iterate, step, constraints)
            }
        })
    }

    /// Whether the value of this `merit` function at a trial point needs the derivatives there.
    pub fn needs_derivatives(&self, merit: &MeritAlongStep) -> bool {
        self.least_squares.is_some() && merit.augmented.is_some()
    }

    /// Makes the `merit` function agree with Fletcher's at a `trial`, by taking the multipliers
    /// along the secant through their least-squares values. The secant also stands for their
    /// derivative in the slope (2.40), so the penalty may have to rise (Powell and Yuan, 1986).
    pub fn follow_multipliers(
        &mut self,
        merit: &mut MeritAlongStep,
        from: &Sample,
        step: &QpStep,
        trial: &Iterate,
        step_length: f64,
    ) -> Result<()> {
        if let Some(least_squares) = &mut self.least_squares
            && let Some(y) = least_squares.at(trial)?
            && let Some(mut terms) = merit.augmented.take()
        {
            for (term, y) in terms.iter_mut().zip(y) {
                term.new_y = term.y + (y - term.y) / step_length;
            }
            *merit = self.augmented_lagrangian(terms, from, step);
        }
        Ok(())
    }

    /// The multipliers go from `y` to those of the subproblem, and the slacks to c + Jd (2.51).
    fn augmented_terms(
        &self,
        iterate: &Iterate,
        y: &[f64],
        step: &QpStep,
        constraints: &ConstraintSet,
    ) -> Vec<AugmentedTerm> {
        let changes = iterate.jacobian.product(&step.d);
        let term = |(i, (&value, &y)): (usize, (&f64, &f64))| {
            // A nonlinear constraint's slack minimises the function: s = c - y/ρ, within the
            // bounds.
            let unbounded_slack = if i >= constraints.linear && self.penalties[i] > 0.0 {
                value - y / self.penalties[i]
            } else {
                value
            };
            AugmentedTerm {
                y,
                new_y: step.y[i],
                slack: constraints.bounds.nearest(i, unbounded_slack),
                new_slack: value + changes[i],
            }
        };
        iterate
            .at
            .constraints
            .iter()
            .zip(y)
            .enumerate()
            .map(term)
            .collect()
    }

    /// The function f - y'(c - s) + Σ ρ (c - s)²/2 is searched in x, y and the slacks s at once.
    /// With r = c - s, its slope is g'd + (2y - y_new)'r - Σ ρ r².
    fn augmented_lagrangian(
        &mut self,
        terms: Vec<AugmentedTerm>,
        from: &Sample,
        step: &QpStep,
    ) -> MeritAlongStep {
        let mut squared_residuals = Vec::new();
        let mut unpenalised_slope = step.slope;
        for (term, value) in terms.iter().zip(&from.constraints) {
            squared_residuals.push((value - term.slack).powi(2));
            unpenalised_slope += (2.0 * term.y - term.new_y) * (value - term.slack);
        }
        if self.function == MeritFunction::Fletcher {
            // It has one penalty η for all constraints, which follows from the mean square.
            let mean = squared_residuals.iter().sum::<f64>() / terms.len() as f64;
            squared_residuals.fill(mean);
        }
        // The slope is to be at most -|d'Bd|/2.
        let shortfall = (unpenalised_slope + 0.5 * step.curvature.abs()).max(0.0);
        self.update_augmented_penalties(shortfall, &squared_residuals);
        MeritAlongStep {
            slope: unpenalised_slope - dot(&self.penalties, &squared_residuals),
            penalties: self.penalties.clone(),
            augmented: Some(terms),
        }
    }

    /// Makes Σ ρ r² exceed the `shortfall`, and lowers the penalties that are far larger than that
    /// needs (Gill, Murray and Saunders, 2005).
    fn update_augmented_penalties(&mut self, shortfall: f64, squared_residuals: &[f64]) {
        let size = norm(squared_residuals);
        let mut has_fallen = false;
        for (penalty, square) in self.penalties.iter_mut().zip(squared_residuals) {
            // The penalties of least Euclidean norm are ρ = shortfall·r² / Σ r⁴.
            let least = if size > 0.0 {
                (shortfall / size) * (square / size)
            } else {
                0.0
            };
            if *penalty > EXCESSIVE_PENALTY * (least + self.allowance) {
                *penalty = (*penalty * (least + self.allowance)).sqrt();
                has_fallen = true;
            }
            *penalty = penalty.max(AUGMENTED_MARGIN * least);
        }
        if has_fallen {
            self.allowance *= ALLOWANCE_INCREASE;
        }
    }
}

impl MeritAlongStep {
    /// The function f + Σ ρ·violation(c). Its slope is at most g'd - Σ ρ·(violation(c) -
    /// violation(c + Jd)).
    pub fn l1(
        penalties: Vec<f64>,
        iterate: &Iterate,
        step: &QpStep,
        constraints: &ConstraintSet,
    ) -> Self {
        debug_assert_eq!(penalties.len(), iterate.at.constraints.len());
        let changes = iterate.jacobian.product(&step.d);
        let bounds = &constraints.bounds;
        let decrease = |(i, &value): (usize, &f64)| {
            penalties[i] * (bounds.violation(i, value) - bounds.violation(i, value + changes[i]))
        };
        let values = iterate.at.constraints.iter();
        let penalty_decrease: f64 = values.enumerate().map(decrease).sum();
        Self {
            penalties,
            augmented: None,
            slope: step.slope - penalty_decrease,
        }
    }

    pub fn largest_penalty(&self) -> f64 {
        max_abs(&self.penalties)
    }

    /// The value φ(α), given the point `at` which that step length ends.
    pub fn value(&self, step_length: f64, at: &Sample, constraints: &ConstraintSet) -> f64 {
        let term = |(i, &value): (usize, &f64)| match &self.augmented {
            None => self.penalties[i] * constraints.bounds.violation(i, value),
            Some(terms) => terms[i].value(step_length, value, self.penalties[i]),
        };
        at.f + at.constraints.iter().enumerate().map(term).sum::<f64>()
    }
}

impl AugmentedTerm {
    /// The term ρr²/2 - y(α)·r, with r = c - s(α).
    fn value(self, step_length: f64, constraint: f64, penalty: f64) -> f64 {
        let residual = constraint - (self.slack + step_length * (self.new_slack - self.slack));
        let y = self.y + step_length * (self.new_y - self.y);
        (0.5 * penalty * residual - y) * residual
    }
}
