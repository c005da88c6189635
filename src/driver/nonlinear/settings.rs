//! Turns a preset and the options into the settings of a method.

use crate::driver::strategy::{SqpPreset, TrustRegionPreset};
use crate::error::{Error, Result};
use crate::evaluation::Evaluator;
use crate::ingredients::hessian::quasi_newton::{BFGS, UpdateFormula};
use crate::ingredients::hessian::{HessianSource, LARGEST_DENSE_ORDER};
use crate::methods::sqp;
use crate::methods::sqp::settings::{Globalisation, MeritFunction, TrustRegionAcceptance};
use crate::methods::trust_region;
use crate::methods::trust_region::descent::{self, BetaFormula};
use crate::model::options::choices::{LinearSolver, MeritChoice, StepChoice};
use crate::model::options::setting::OptionValue;

/// DFP is the member of Broyden's class with the parameter 1.
const DFP: UpdateFormula = UpdateFormula::Broyden(1.0);

fn prefers_hessian(evaluator: &Evaluator) -> bool {
    evaluator.has_hessian() || evaluator.prefers_differenced_hessian()
}

/// Chooses the Hessian model of a method for bounds, where neither the options nor the variant name
/// one.
fn default_for_bounds(evaluator: &Evaluator) -> HessianSource {
    if evaluator.is_least_squares() {
        HessianSource::GaussNewton
    } else if prefers_hessian(evaluator) {
        HessianSource::Exact
    } else if evaluator.bounds().len() <= LARGEST_DENSE_ORDER {
        HessianSource::Dense(BFGS)
    } else if evaluator.is_differenced() {
        HessianSource::LimitedMemory
    } else {
        HessianSource::Products
    }
}

/// The variants are those of sTrustr: 1 is BFGS and 2 is DFP.
pub fn trust_region(
    preset: TrustRegionPreset,
    evaluator: &Evaluator,
) -> Result<trust_region::settings::TrustRegionSettings> {
    let options = evaluator.options;
    if options.acceptance_ratio > Some(options.expansion_ratio) {
        return Err(Error::Option(
            "`Options::acceptance_ratio` must not exceed `Options::expansion_ratio`.".into(),
        ));
    }
    let requested = HessianSource::requested(options).map(HessianSource::for_bounds);
    let source = match (preset, requested, options.algorithm) {
        (TrustRegionPreset::Subspace, None, _) => HessianSource::Subspace(BFGS),
        (TrustRegionPreset::Subspace, Some(HessianSource::Dense(formula)), _) => {
            HessianSource::Subspace(formula)
        }
        (TrustRegionPreset::Subspace, Some(_), _) => {
            return Err(Error::Option(format!(
                "tr_subspace needs a dense quasi-Newton formula, but `Options::curvature` is {}.",
                options.curvature.setting()
            )));
        }
        (_, Some(source), _) => source,
        (TrustRegionPreset::General, None, 1) => HessianSource::Dense(BFGS),
        (TrustRegionPreset::General, None, 2) => HessianSource::Dense(DFP),
        (TrustRegionPreset::General, None, 3..) => {
            return Err(Error::Option(
                "`Options::algorithm` must be 0, 1 or 2 for sTrustr.".into(),
            ));
        }
        _ => default_for_bounds(evaluator),
    };
    Ok(trust_region::settings::TrustRegionSettings::with_step(
        evaluator,
        source,
        options.step,
    ))
}

/// The variants are those of ucSolve: 1 is Newton's method, 2 and 3 are BFGS, 4 and 5 are DFP, and
/// 6 to 8 are conjugate gradients.
pub fn descent(evaluator: &Evaluator) -> Result<descent::DescentRule> {
    let options = evaluator.options;
    let source = match (HessianSource::requested(options), options.algorithm) {
        (Some(source), _) => source.for_bounds(),
        (None, 0) => default_for_bounds(evaluator),
        (None, 1) => HessianSource::Exact,
        (None, 2 | 3) => HessianSource::Dense(BFGS),
        (None, 4 | 5) => HessianSource::Dense(DFP),
        (None, 6) => {
            return Ok(descent::DescentRule::ConjugateGradients(
                BetaFormula::FletcherReeves,
            ));
        }
        (None, 7) => {
            return Ok(descent::DescentRule::ConjugateGradients(
                BetaFormula::PolakRibiere,
            ));
        }
        (None, _) => {
            return Ok(descent::DescentRule::ConjugateGradients(
                BetaFormula::ConjugateDescent,
            ));
        }
    };
    let is_iterative = match options.linear_solver {
        LinearSolver::Hybrid => {
            return Err(Error::Option(
                "`Options::linear_solver` = 'hybrid' is for the PENNON solvers only.".into(),
            ));
        }
        LinearSolver::Auto => source == HessianSource::Products,
        solver => solver != LinearSolver::Cholesky,
    };
    let step = if is_iterative {
        StepChoice::Steihaug
    } else {
        StepChoice::Exact
    };
    Ok(descent::DescentRule::Newton(
        trust_region::settings::TrustRegionSettings::with_step(evaluator, source, step),
    ))
}

/// The barrier method takes the Hessian if it is to be had, and otherwise a limited-memory matrix.
pub fn barrier(evaluator: &Evaluator) -> HessianSource {
    let default = if prefers_hessian(evaluator) {
        HessianSource::Exact
    } else {
        HessianSource::LimitedMemory
    };
    HessianSource::requested(evaluator.options)
        .unwrap_or(default)
        .for_constraints(evaluator.bounds().len(), evaluator.degrees_of_freedom())
}

/// An odd variant takes the Hessian, and an even one BFGS. In a line search, 1 and 2 use the
/// augmented Lagrangian, 3 and 4 Han and Powell's merit function, and 5 and 6 the l1 function. The
/// variant 0 chooses by what is given.
pub fn sqp(
    preset: SqpPreset,
    variant: usize,
    evaluator: &Evaluator,
) -> Result<sqp::settings::SqpSettings> {
    let last_variant = match preset {
        SqpPreset::Filter => 2,
        SqpPreset::LineSearch => 6,
        SqpPreset::FirstOrder | SqpPreset::Feasible => usize::MAX,
    };
    if variant > last_variant {
        return Err(Error::Option(format!(
            "`Options::algorithm` must be from 0 to {last_variant} for this solver."
        )));
    }
    let default = match (preset, variant) {
        (SqpPreset::FirstOrder | SqpPreset::Feasible, _) => HessianSource::Dense(BFGS),
        (_, 0) if prefers_hessian(evaluator) => HessianSource::Exact,
        (_, 1 | 3 | 5) => HessianSource::Exact,
        _ => HessianSource::Dense(BFGS),
    };
    let source = HessianSource::requested(evaluator.options).unwrap_or(default);
    Ok(sqp::settings::SqpSettings {
        hessian: source.for_constraints(evaluator.bounds().len(), evaluator.degrees_of_freedom()),
        globalisation: globalisation(preset, variant, evaluator.options.merit)?,
    })
}

fn globalisation(preset: SqpPreset, variant: usize, merit: MeritChoice) -> Result<Globalisation> {
    use {Globalisation::LineSearch, Globalisation::TrustRegion, MeritChoice as Choice};
    Ok(match (preset, merit, variant) {
        (SqpPreset::Feasible, ..) => Globalisation::Feasible,
        (SqpPreset::Filter, Choice::Auto | Choice::Filter, _) => {
            TrustRegion(TrustRegionAcceptance::Filter)
        }
        (SqpPreset::Filter, Choice::L1, _) => TrustRegion(TrustRegionAcceptance::Penalty),
        (SqpPreset::Filter, ..) | (_, Choice::Filter, _) => {
            return Err(Error::Option(
                "`Options::merit` must be 'filter' or 'l1' for a trust region, and 'lagrangian', 'fletcher', 'l1' or 'han-powell' for a line search.".into(),
            ));
        }
        (_, Choice::Fletcher, _) => LineSearch(MeritFunction::Fletcher),
        (_, Choice::HanPowell, _) | (SqpPreset::LineSearch, Choice::Auto, 3 | 4) => {
            LineSearch(MeritFunction::HanPowell)
        }
        (_, Choice::L1, _) | (SqpPreset::LineSearch, Choice::Auto, 5 | 6) => {
            LineSearch(MeritFunction::L1)
        }
        _ => LineSearch(MeritFunction::AugmentedLagrangian),
    })
}
