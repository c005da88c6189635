//! The course of a nonlinear solve.

use super::presets::NonlinearMethod;
use super::trust_region::recipe::Recipe;
use super::trust_region::{self, descent};
use crate::error::{Error, Result};
use crate::linalg::sparse::Columns;
use crate::model::nonlinear::{Halt, Nlp, Part, Run};
use crate::model::problem::{Names, Problem};
use crate::model::solution::{Finding, LocalEnding, Outcome, Solution};

/// A method with all its choices made.
pub enum Plan {
    TrustRegion(Recipe),
    Descent(descent::Rule),
}

impl Plan {
    pub fn new(method: NonlinearMethod, nlp: &Nlp, name: &str) -> Result<Self> {
        if nlp.row_bounds.iter().any(|(lower, upper)| lower.is_finite() || upper.is_finite()) {
            return Err(Error::Solver(format!(
                "{name} takes bounds, but no other constraints, and this problem has {} rows.",
                nlp.row_bounds.len()
            )));
        }
        Ok(match method {
            NonlinearMethod::TrustRegion(leaning) => {
                Self::TrustRegion(Recipe::for_trust_region(nlp, leaning)?)
            }
            NonlinearMethod::Descent => Self::Descent(descent::Rule::chosen(nlp)?),
        })
    }

    pub fn describe(&self, nlp: &Nlp) -> String {
        match self {
            Self::TrustRegion(recipe) => recipe.describe(nlp),
            Self::Descent(rule) => rule.describe(nlp),
        }
    }

    fn run(&self, nlp: &mut Nlp, start: &[f64]) -> Run<LocalEnding> {
        match *self {
            Self::TrustRegion(recipe) => trust_region::minimise(nlp, start, recipe),
            Self::Descent(rule) => descent::minimise(nlp, start, rule),
        }
    }

    pub fn carry_out(&self, problem: &Problem, names: &dyn Names, nlp: &mut Nlp) -> Result<Solution> {
        let n = nlp.bounds().len();
        nlp.progress().set_default_iterations(10_000 + 20 * n);
        let start = match &problem.warm_start {
            Some(warm) => warm.x.clone(),
            None if problem.start.is_empty() => vec![0.0; n],
            None => problem.start.clone(),
        };
        let ending = match self.run(nlp, &start) {
            Ok(ending) => ending,
            Err(Halt::Limit(limit)) => LocalEnding::Limit(limit),
            Err(Halt::Failed(error)) => return Err(error),
        };
        let algorithm = self.describe(nlp);
        Ok(conclude(names, nlp, ending, algorithm))
    }
}

fn conclude(names: &dyn Names, nlp: &mut Nlp, ending: LocalEnding, algorithm: String) -> Solution {
    let best = nlp.best().expect("limits apply only after the first review");
    let (linearisation, point) = nlp.linearise(best);
    let outcome = Outcome { point, basis: Vec::new(), finding: Finding::Local(ending), algorithm };
    let mut solution = Solution::checked(names, linearisation, outcome, nlp.options, nlp.gate.progress);

    let rows: Vec<usize> = nlp.nonlinear_rows().collect();
    solution.jacobian = best.jacobian.submatrix(&rows, &(0..best.at.x.len()).collect::<Vec<_>>());
    if let Some(jacobian) = &best.residual_jacobian {
        (solution.residuals, solution.residual_jacobian) =
            (best.at.residuals().to_vec(), (**jacobian).clone());
    }
    // A difference would have to leave the bounds of a fixed variable.
    for j in (0..solution.x.len()).filter(|&j| nlp.is_differenced() && nlp.bounds().is_fixed(j)) {
        solution.bound_multipliers[j] = f64::NAN;
        if !nlp.gate.provides(Part::Gradient) {
            solution.gradient[j] = f64::NAN;
        }
    }
    solution.first_objective = nlp.first_objective().map_or(f64::NAN, |f| nlp.gate.progress.sense.sign() * f);
    solution.evaluations = nlp.gate.evaluations;
    solution
}
