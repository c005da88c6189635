//! Line-search methods within bounds: modified Newton, quasi-Newton and nonlinear conjugate
//! gradients. The search follows the projection of the line.

use super::bounded::{free_variables, on_face, steepest_descent, step_bounds, unit_relative_step};
use super::face::ModelAtIterate;
use super::hessian::FactorisedHessian;
use super::parameters::{
    DFP_LIKE_THETA, LONGEST_RELATIVE_STEP, LONGEST_RELATIVE_TRIAL, LOOSE_CURVATURE_PARAMETER,
    POWELL_RESTART_THRESHOLD, TIGHT_CURVATURE_PARAMETER,
};
use super::projected_path::ProjectedPath;
use super::saddle;
use super::settings::TrustRegionSettings;
use super::steps::{StepSolver, TrustRegionStep};
use crate::evaluation::{Evaluator, Run};
use crate::ingredients::hessian::HessianSource;
use crate::ingredients::hessian::quasi_newton::UpdateFormula;
use crate::ingredients::line_search::WolfeSearch;
use crate::ingredients::saddle::SaddleEscape;
use crate::linalg::vector::{axpy, dot};
use crate::model::options::choices::{LinearSolver, StepChoice};
use crate::nlp::{Iterate, Nlp};
use crate::termination::solution::LocalEnding;

/// The formula for β in nonlinear conjugate gradients.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum BetaFormula {
    FletcherReeves,
    PolakRibiere,
    ConjugateDescent,
}

/// How the search directions are found.
#[derive(Clone, Copy)]
pub enum DescentRule {
    Newton(TrustRegionSettings),
    ConjugateGradients(BetaFormula),
}

impl DescentRule {
    pub fn describe(&self, evaluator: &Evaluator) -> String {
        let direction = match self {
            Self::ConjugateGradients(BetaFormula::FletcherReeves) => {
                "Fletcher-Reeves conjugate gradients".into()
            }
            Self::ConjugateGradients(BetaFormula::PolakRibiere) => {
                "Polak-Ribiere conjugate gradients".into()
            }
            Self::ConjugateGradients(BetaFormula::ConjugateDescent) => "conjugate descent".into(),
            Self::Newton(settings) if settings.step == StepChoice::Steihaug => {
                let method = if evaluator.options.linear_solver == LinearSolver::Qmr {
                    "QMR, in the form of MINRES,"
                } else {
                    "CG"
                };
                format!(
                    "{}, solved by {method} under {}",
                    settings.hessian.describe(evaluator),
                    settings.preconditioner.describe()
                )
            }
            Self::Newton(settings) => settings.hessian.describe(evaluator),
        };
        format!("line-search method with {direction}")
    }

    /// Returns Wolfe's c₂, the fraction to which a search reduces the slope.
    fn curvature_parameter(&self) -> f64 {
        match self {
            Self::Newton(TrustRegionSettings {
                hessian: HessianSource::Dense(UpdateFormula::Broyden(DFP_LIKE_THETA..)),
                ..
            })
            | Self::ConjugateGradients(_) => TIGHT_CURVATURE_PARAMETER,
            Self::Newton(_) => LOOSE_CURVATURE_PARAMETER,
        }
    }

    /// Returns the first trial of a search. `unit_step` changes some variable by its own size, and
    /// `last_change` is α·g'd of the last search since a restart.
    fn first_trial(&self, slope: f64, unit_step: f64, last_change: Option<f64>) -> f64 {
        let limit = match (last_change, self) {
            // The first-order change is expected to repeat (Nocedal and Wright, 2006, section 3.5).
            (Some(change), Self::ConjugateGradients(_)) => return change / slope,
            (Some(_), Self::Newton(_)) => LONGEST_RELATIVE_TRIAL * unit_step,
            (None, _) => unit_step,
        };
        // A full step from a steep start may land on a plateau, where the gradient vanishes. The
        // problems growth and growthls need this.
        if limit < 1.0 { limit } else { 1.0 }
    }
}

pub fn minimise(nlp: &mut Nlp, start: &[f64], rule: DescentRule) -> Run<LocalEnding> {
    let mut iterate = nlp.start(start)?;
    let mut directions = SearchDirections::new(rule, nlp)?;
    let mut escape = SaddleEscape::default();
    let mut last_change = None;
    let mut last_step = 0.0;
    loop {
        // 1. Stop at a minimum.
        if let Some(ending) =
            saddle::stop_or_escape(nlp, &mut escape, &mut iterate, last_step, None)?
        {
            return Ok(ending);
        }
        nlp.begin_iteration()?;

        // 2. Find a direction d of descent.
        let direction = directions.next(nlp, &iterate)?;
        let slope = dot(&iterate.gradient, &direction);

        // 3. Find a step length α that meets the strong Wolfe conditions.
        let unit_step = unit_relative_step(&iterate.at.x, &direction);
        let search = WolfeSearch {
            value: iterate.at.f,
            slope,
            first_step: rule.first_trial(slope, unit_step, last_change),
            longest_step: LONGEST_RELATIVE_STEP * unit_step,
            curvature_parameter: rule.curvature_parameter(),
            interpolation: nlp.options.interpolation,
        };
        let path = ProjectedPath {
            origin: &iterate.at.x,
            direction: &direction,
        };
        let found = if slope < 0.0 {
            search.run(nlp, &path)?
        } else {
            None
        };

        // 4. Update the model, and go on from the new point.
        if let Some((step_length, next)) = found {
            directions.update(&iterate, &next);
            iterate = next;
            last_change = Some(step_length * slope);
            last_step = step_length;
        } else if nlp.switch_to_central_differences(&mut iterate)? {
            last_change = None;
        } else {
            return Ok(LocalEnding::Stalled);
        }
    }
}

/// What a rule carries from one direction to the next.
enum SearchDirections {
    Newton {
        hessian: Box<FactorisedHessian>,
        solver: Box<StepSolver>,
    },
    Conjugate {
        beta: BetaFormula,
        last: Option<LastDirection>,
    },
}

struct LastDirection {
    direction: Vec<f64>,
    /// The negative projected gradient at the point where that direction began.
    steepest: Vec<f64>,
}

impl SearchDirections {
    fn new(rule: DescentRule, nlp: &Nlp) -> Run<Self> {
        Ok(match rule {
            DescentRule::Newton(settings) => Self::Newton {
                hessian: Box::new(FactorisedHessian::new(settings.hessian, nlp)?),
                solver: Box::new(StepSolver::new(settings)),
            },
            DescentRule::ConjugateGradients(beta) => Self::Conjugate { beta, last: None },
        })
    }

    /// Returns a direction that leads downhill and into the bounds.
    fn next(&mut self, nlp: &mut Nlp, iterate: &Iterate) -> Run<Vec<f64>> {
        let bounds = step_bounds(&iterate.at.x, nlp.bounds());
        let free = free_variables(&bounds, &iterate.gradient);
        let steepest = steepest_descent(&iterate.gradient, &free);
        let mut direction = match self {
            Self::Conjugate { beta, last } => conjugate_direction(*beta, last.as_ref(), &steepest),
            Self::Newton { hessian, solver } => {
                hessian.model.prepare(nlp, iterate)?;
                newton_direction(
                    solver,
                    &mut ModelAtIterate {
                        hessian,
                        nlp,
                        iterate,
                    },
                    &free,
                )?
            }
        };
        for (j, d) in direction.iter_mut().enumerate() {
            if !free[j] || bounds.bound(j, -*d) == 0.0 {
                // The product keeps a NaN, so that the test below refuses the direction.
                *d *= 0.0;
            }
        }
        let descent = dot(&direction, &steepest);
        if !descent.is_normal() || descent < 0.0 {
            direction.clone_from(&steepest);
        }
        if let Self::Conjugate { last, .. } = self {
            *last = Some(LastDirection {
                direction: direction.clone(),
                steepest,
            });
        }
        Ok(direction)
    }

    fn update(&mut self, iterate: &Iterate, next: &Iterate) {
        if let Self::Newton { hessian, .. } = self {
            hessian.model.update(iterate, next);
        }
    }
}

fn newton_direction(
    solver: &mut StepSolver,
    model: &mut ModelAtIterate,
    free: &[bool],
) -> Run<Vec<f64>> {
    let by_qmr = model.nlp.options.linear_solver == LinearSolver::Qmr;
    let gradient = &model.iterate.gradient;
    // A line search has no use for the length or the predicted decrease.
    let step = on_face(model, free, gradient, |matrix, gradient| TrustRegionStep {
        vector: solver.line_search_direction(matrix, gradient, by_qmr),
        length: 0.0,
        predicted_decrease: 0.0,
    })?;
    solver.report_iterations(model.nlp.progress());
    Ok(step.vector)
}

/// Returns d = -g + β·d₋, where `steepest` is -g and the subscript marks the last iteration.
fn conjugate_direction(
    beta: BetaFormula,
    last: Option<&LastDirection>,
    steepest: &[f64],
) -> Vec<f64> {
    let mut direction = steepest.to_vec();
    if let Some(last) = last {
        let square = dot(steepest, steepest);
        let cross_term = dot(steepest, &last.steepest);
        let factor = match beta {
            BetaFormula::PolakRibiere => {
                (square - cross_term).max(0.0) / dot(&last.steepest, &last.steepest)
            }
            // The other formulas jam once successive gradients are alike, and need Powell's
            // restart.
            _ if cross_term.abs() >= POWELL_RESTART_THRESHOLD * square => 0.0,
            BetaFormula::FletcherReeves => square / dot(&last.steepest, &last.steepest),
            BetaFormula::ConjugateDescent => square / dot(&last.direction, &last.steepest),
        };
        axpy(factor, &last.direction, &mut direction);
    }
    direction
}
