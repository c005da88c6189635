//! The nonlinear methods, each with its choices made.

use super::parameters::{
    BASE_ITERATIONS, FIRST_ROW_VIOLATION_FRACTION, ITERATIONS_PER_VARIABLE, LARGEST_DENSE_FIT,
    R_ALGORITHM_ITERATION_FACTOR,
};
use super::settings;
use crate::driver::strategy::{NonlinearPreset, SqpPreset};
use crate::error::Result;
use crate::evaluation::{Evaluator, Run};
use crate::ingredients::hessian::HessianSource;
use crate::ingredients::hessian::quasi_newton::BFGS;
use crate::ingredients::projection::nearest_point;
use crate::methods::pennon::{self, PennonReport};
use crate::methods::task::StartingGuess;
use crate::methods::trust_region::settings::TrustRegionSettings;
use crate::methods::trust_region::{self, descent};
use crate::methods::{barrier, least_squares, qp, reduced_gradient, sqp};
use crate::model::constraints::RowValues;
use crate::model::options::choices::{Direction, StepChoice};
use crate::model::warm_start::BasisState;
use crate::nlp::{INTERIOR_MARGIN, Iterate, Nlp};
use crate::termination::solution::LocalEnding;

/// A method with all its choices made.
#[derive(Clone, Copy)]
pub enum NonlinearMethod {
    LevenbergMarquardt,
    TrustRegion(TrustRegionSettings),
    Descent(descent::DescentRule),
    Sqp(sqp::settings::SqpSettings),
    Barrier(HessianSource),
    ReducedGradient(Direction),
    Pennon(pennon::settings::NewtonSettings),
}

impl NonlinearMethod {
    /// Settles the details of a preset. A method that does not suit the constraints gives way to
    /// its nearest relative.
    pub fn new(preset: NonlinearPreset, evaluator: &Evaluator) -> Result<Self> {
        let method = match preset {
            NonlinearPreset::TrustRegion(preset) => {
                Self::TrustRegion(settings::trust_region(preset, evaluator)?)
            }
            NonlinearPreset::ReducedGradient(direction) => {
                Self::ReducedGradient(direction.unwrap_or(evaluator.options.direction))
            }
            NonlinearPreset::Pennon(preset) => {
                Self::Pennon(pennon::settings::NewtonSettings::chosen(preset, evaluator))
            }
            NonlinearPreset::Barrier => Self::Barrier(settings::barrier(evaluator)),
            NonlinearPreset::Descent => Self::Descent(settings::descent(evaluator)?),
            NonlinearPreset::Sqp(preset) => Self::Sqp(settings::sqp(
                preset,
                evaluator.options.algorithm,
                evaluator,
            )?),
        };
        if evaluator.has_constraints() {
            method.with_constraints(evaluator)
        } else {
            Ok(method
                .without_constraints(evaluator)
                .for_least_squares(evaluator))
        }
    }

    /// A Gauss-Newton trust region on a small sum of squares becomes the Levenberg-Marquardt
    /// method.
    fn for_least_squares(self, evaluator: &Evaluator) -> Self {
        let is_plain_fit = evaluator.program.is_linear()
            && evaluator.program.cost.iter().all(|&cost| cost == 0.0)
            && evaluator.gate.progress.sense.sign() > 0.0
            && evaluator.bounds().len() <= LARGEST_DENSE_FIT;
        match self {
            Self::TrustRegion(TrustRegionSettings {
                hessian: HessianSource::GaussNewton,
                step: StepChoice::Auto,
                ..
            }) if is_plain_fit => Self::LevenbergMarquardt,
            _ => self,
        }
    }

    /// A method for bounds hands on to SQP with its own step control and curvature.
    fn with_constraints(self, evaluator: &Evaluator) -> Result<Self> {
        let (preset, source) = match self {
            Self::ReducedGradient(_) if !evaluator.nonlinear_constraints().is_empty() => {
                return settings::sqp(SqpPreset::FirstOrder, 0, evaluator).map(Self::Sqp);
            }
            Self::TrustRegion(chosen) => (SqpPreset::Filter, chosen.hessian),
            Self::Descent(descent::DescentRule::Newton(chosen)) => {
                (SqpPreset::LineSearch, chosen.hessian)
            }
            Self::Descent(descent::DescentRule::ConjugateGradients(_)) => {
                (SqpPreset::LineSearch, HessianSource::LimitedMemory)
            }
            _ => return Ok(self),
        };
        let curvature = match source {
            HessianSource::GaussNewton if !evaluator.nonlinear_constraints().is_empty() => {
                HessianSource::Dense(BFGS)
            }
            HessianSource::Products => HessianSource::LimitedMemory,
            source => source,
        };
        let chosen = settings::sqp(preset, 0, evaluator)?;
        Ok(Self::Sqp(sqp::settings::SqpSettings {
            hessian: curvature
                .for_constraints(evaluator.bounds().len(), evaluator.degrees_of_freedom()),
            ..chosen
        }))
    }

    /// Without constraints, SQP is Newton's method or a quasi-Newton method, and those do it
    /// better.
    fn without_constraints(self, evaluator: &Evaluator) -> Self {
        use sqp::settings::Globalisation;
        let Self::Sqp(chosen) = self else { return self };
        let source = chosen.hessian.for_bounds();
        match chosen.globalisation {
            Globalisation::TrustRegion(_) => Self::TrustRegion(TrustRegionSettings::with_step(
                evaluator,
                source,
                evaluator.options.step,
            )),
            _ => Self::Descent(descent::DescentRule::Newton(
                TrustRegionSettings::with_step(evaluator, source, StepChoice::Exact),
            )),
        }
    }

    pub fn describe(&self, evaluator: &Evaluator) -> String {
        match self {
            Self::LevenbergMarquardt => least_squares::DESCRIPTION.into(),
            Self::TrustRegion(chosen) => chosen.describe(evaluator),
            Self::Descent(rule) => rule.describe(evaluator),
            Self::Sqp(chosen) => chosen.describe(evaluator),
            Self::Barrier(curvature) => barrier::describe(*curvature, evaluator),
            Self::Pennon(chosen) => chosen.describe(),
            Self::ReducedGradient(direction) => reduced_gradient::describe(*direction),
        }
    }

    /// The source of its Hessian model, if it has one.
    pub fn hessian(&self) -> Option<HessianSource> {
        match *self {
            Self::LevenbergMarquardt => Some(HessianSource::GaussNewton),
            Self::TrustRegion(chosen) | Self::Descent(descent::DescentRule::Newton(chosen)) => {
                Some(chosen.hessian)
            }
            Self::Sqp(chosen) => Some(chosen.hessian),
            Self::Barrier(source) => Some(source),
            Self::Descent(_) | Self::ReducedGradient(_) | Self::Pennon(_) => None,
        }
    }

    pub fn default_iterations(&self, variables: usize) -> usize {
        let iterations = BASE_ITERATIONS + ITERATIONS_PER_VARIABLE * variables;
        match self {
            Self::ReducedGradient(Direction::Shor) => iterations * R_ALGORITHM_ITERATION_FACTOR,
            _ => iterations,
        }
    }

    /// Tells the evaluator whether its differences have to stay feasible too.
    pub fn prepare(&self, evaluator: &mut Evaluator) {
        evaluator.stays_feasible = self.stays_feasible() && evaluator.constraint_bounds.len() > 0;
    }

    /// Whether it evaluates the objective only where the constraints hold.
    pub fn stays_feasible(&self) -> bool {
        matches!(
            self,
            Self::ReducedGradient(_)
                | Self::Sqp(sqp::settings::SqpSettings {
                    globalisation: sqp::settings::Globalisation::Feasible,
                    ..
                })
        )
    }

    /// Whether it would only repeat the work of [`Self::first_iterate`] if it began at the start.
    pub fn begins_at_first_iterate(&self) -> bool {
        matches!(self, Self::Sqp(_))
    }

    /// Evaluates the point at which the method first calls the user's functions. The units are
    /// chosen from it.
    pub fn first_iterate(&self, nlp: &mut Nlp, start: &[f64]) -> Run<Option<Iterate>> {
        let x = match self {
            Self::Sqp(_) | Self::ReducedGradient(_) => {
                let subproblems = qp::subproblems(nlp, &[]);
                let (x, _) = nearest_point(nlp, start, subproblems)?;
                x
            }
            Self::Barrier(_) | Self::Pennon(_) => {
                // The check measures the objective's change from the start itself.
                nlp.sample(start)?;
                return nlp.iterate_inside(start, INTERIOR_MARGIN);
            }
            Self::LevenbergMarquardt | Self::TrustRegion(_) | Self::Descent(_) => start.to_vec(),
        };
        let Some(at) = nlp.sample_constraints(&x)? else {
            return Ok(None);
        };
        let at = if self.stays_feasible()
            && !satisfies_inequalities_and_rows(nlp, &x, &at.constraints)
        {
            Some(at)
        } else {
            nlp.with_objective(at)?
        };
        at.map_or(Ok(None), |at| nlp.differentiate(at))
    }

    /// Runs the method, and returns its ending with its basis, which may be empty.
    pub fn run(
        &self,
        nlp: &mut Nlp,
        guess: StartingGuess,
        report: &mut PennonReport,
    ) -> (Run<LocalEnding>, Vec<BasisState>) {
        match *self {
            Self::LevenbergMarquardt => (least_squares::minimise(nlp, guess.x), Vec::new()),
            Self::TrustRegion(chosen) => (trust_region::minimise(nlp, guess.x, chosen), Vec::new()),
            Self::Descent(rule) => (descent::minimise(nlp, guess.x, rule), Vec::new()),
            Self::Sqp(chosen) => sqp::minimise(nlp, guess, chosen),
            Self::Barrier(curvature) => (barrier::minimise(nlp, guess, curvature), Vec::new()),
            Self::Pennon(chosen) => (pennon::minimise(nlp, guess.x, chosen, report), Vec::new()),
            Self::ReducedGradient(direction) => reduced_gradient::minimise(nlp, guess, direction),
        }
    }
}

/// Whether a method with feasible iterates may evaluate the objective at x, where the constraints
/// have these `values`.
fn satisfies_inequalities_and_rows(nlp: &Nlp, x: &[f64], values: &[f64]) -> bool {
    let program = nlp.program;
    let bounds = &nlp.constraint_bounds;
    RowValues::linear(&program.matrix, x).largest_violation(&program.rows)
        <= FIRST_ROW_VIOLATION_FRACTION * nlp.options.feasibility_tolerance
        && nlp
            .nonlinear_constraints()
            .all(|i| bounds.is_fixed(i) || bounds.violation(i, values[i]) == 0.0)
}
