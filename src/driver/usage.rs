//! Which options the methods that ran have read, so that the others get a warning.

use super::nonlinear::method::NonlinearMethod;
use super::strategy::{NonlinearPreset, ProgramMethod, SqpPreset, TrustRegionPreset};
use crate::evaluation::Evaluator;
use crate::ingredients::hessian::HessianSource;
use crate::ingredients::preconditioner::PreconditionerKind;
use crate::methods::interior::{KrylovPreconditioner, NewtonAlgebra};
use crate::methods::sqp::settings::Globalisation;
use crate::methods::trust_region::descent::DescentRule;
use crate::model::options::choices::{
    CurvatureChoice, Direction, LinearSolver, MeritChoice, StepChoice, StepRule,
};
use crate::model::options::setting::Setting;
use crate::model::options::{DECLARATIONS, Key, Options};
use crate::termination::solution::UnusedOption;

/// A warning shows smaller integers without a decimal point. Larger ones may need an exponent.
const LARGEST_PLAIN_INTEGER: f64 = 1e6;

/// Lists the options that differ from their defaults, and that were not read.
pub fn unused_options(options: &Options, is_read: impl Fn(Key) -> bool) -> Vec<UnusedOption> {
    let defaults = Options::default();
    let unused = DECLARATIONS.iter().filter(|option| {
        !is_common(option.key)
            && (option.get)(options) != (option.get)(&defaults)
            && !is_read(option.key)
    });
    unused
        .map(|option| UnusedOption {
            key: option.key,
            warning: format!(
                "`Options::{}` = {} was not used by the method that ran, which `Solution::algorithm` names.",
                option.name,
                shown((option.get)(options))
            ),
        })
        .collect()
}

fn shown(setting: Setting) -> String {
    match setting {
        Setting::Number(number)
            if number.fract() == 0.0 && number.abs() < LARGEST_PLAIN_INTEGER =>
        {
            number.to_string()
        }
        setting => setting.to_string(),
    }
}

/// Scripts set these for every solver and problem, so they never get a warning.
fn is_common(key: Key) -> bool {
    matches!(
        key,
        Key::print_level
            | Key::max_iterations
            | Key::max_minor_iterations
            | Key::max_evaluations
            | Key::max_seconds
            | Key::feasibility_tolerance
            | Key::optimality_tolerance
            | Key::threads
            | Key::objective_differences
            | Key::constraint_differences
            | Key::check_nan
            | Key::global_weight
            | Key::objective_goal
            | Key::goal_tolerance
    )
}

/// Whether a method for linear and quadratic programs reads the option.
pub fn is_read_by_program_method(key: Key, method: ProgramMethod, options: &Options) -> bool {
    match (key, method) {
        // The active-set method ends at a vertex in any case.
        (Key::presolve | Key::scale | Key::crossover, _) => true,
        (Key::step_rule, ProgramMethod::Interior(_)) => true,
        (Key::correctors, ProgramMethod::Interior(_)) => {
            options.step_rule == StepRule::PredictorCorrector
        }
        (Key::newton_system, ProgramMethod::Interior(algebra)) => {
            algebra != NewtonAlgebra::Iterative(KrylovPreconditioner::MaximumWeightBasis)
        }
        (Key::pure_basis, ProgramMethod::Interior(algebra)) => {
            algebra == NewtonAlgebra::Iterative(KrylovPreconditioner::MaximumWeightBasis)
        }
        (Key::reorthogonalise, ProgramMethod::Interior(algebra)) => {
            algebra == NewtonAlgebra::Iterative(KrylovPreconditioner::OrthogonalRows)
        }
        (Key::first_basis | Key::refactorisation, ProgramMethod::ActiveSet) => true,
        (Key::refactorisation, ProgramMethod::Interior(_)) => options.crossover,
        _ => false,
    }
}

/// Whether a nonlinear method reads the option. The `preset` is what the solver's name stands for.
pub fn is_read_by_nonlinear_method(
    key: Key,
    preset: NonlinearPreset,
    method: &NonlinearMethod,
    evaluator: &Evaluator,
) -> bool {
    use PreconditionerKind::{Ainv, LimitedMemory, Ssor};
    let options = evaluator.options;
    let hessian = method.hessian();
    let preconditioner = preconditioner_of(method, evaluator);
    let may_difference = evaluator.is_differenced() || options.check_nan != 0.0;
    let globalisation = if let NonlinearMethod::Sqp(settings) = method {
        Some(settings.globalisation)
    } else {
        None
    };
    let is_for_bounds = matches!(
        method,
        NonlinearMethod::TrustRegion(_) | NonlinearMethod::Descent(_)
    );
    match key {
        Key::step_tolerance | Key::function_tolerance | Key::returns_hessian => true,
        Key::central_differences => may_difference,
        Key::least_difference_step | Key::greatest_difference_step => {
            may_difference || !evaluator.has_hessian()
        }
        Key::algorithm => has_variants(preset, options),
        Key::curvature => has_requested_hessian(hessian, options),
        Key::broyden_parameter => {
            options.curvature == CurvatureChoice::Broyden && has_requested_hessian(hessian, options)
        }
        Key::pairs => {
            hessian == Some(HessianSource::LimitedMemory)
                || matches!(preconditioner, Some(LimitedMemory { .. }))
        }
        Key::sigma_rule => {
            is_for_bounds
                && matches!(
                    hessian,
                    Some(HessianSource::Dense(_) | HessianSource::Subspace(_))
                )
        }
        Key::subspace_size | Key::novelty | Key::drop_directions => {
            matches!(hessian, Some(HessianSource::Subspace(_)))
        }
        Key::drop_step_fraction | Key::drop_gradient_fraction => {
            matches!(hessian, Some(HessianSource::Subspace(_))) && options.drop_directions
        }
        Key::preconditioner => {
            preconditioner == Some(PreconditionerKind::new(options.preconditioner, options))
        }
        Key::relaxation => preconditioner == Some(Ssor(options.relaxation)),
        Key::drop_tolerance => matches!(preconditioner, Some(Ainv { .. })),
        Key::step
        | Key::acceptance_ratio
        | Key::expansion_ratio
        | Key::shrinking_factor
        | Key::expansion_factor => matches!(method, NonlinearMethod::TrustRegion(_)),
        Key::radius => {
            matches!(
                method,
                NonlinearMethod::TrustRegion(_) | NonlinearMethod::LevenbergMarquardt
            ) || matches!(globalisation, Some(Globalisation::TrustRegion(_)))
        }
        Key::linear_solver => {
            matches!(
                (preset, method),
                (
                    NonlinearPreset::Descent,
                    NonlinearMethod::Descent(DescentRule::Newton(_))
                ) | (_, NonlinearMethod::Pennon(_))
            )
        }
        Key::interpolation => match method {
            NonlinearMethod::ReducedGradient(direction) => {
                *direction != Direction::Shor || !options.adaptive_step
            }
            method => matches!(method, NonlinearMethod::Descent(_)),
        },
        Key::direction => {
            matches!(method, NonlinearMethod::ReducedGradient(direction) if *direction == options.direction)
        }
        Key::pricing_fraction | Key::subproblem_tolerance => {
            matches!(method, NonlinearMethod::ReducedGradient(direction) if *direction != Direction::Shor)
        }
        Key::dilation | Key::adaptive_step => {
            matches!(method, NonlinearMethod::ReducedGradient(Direction::Shor))
        }
        Key::first_basis | Key::refactorisation => {
            matches!(method, NonlinearMethod::ReducedGradient(_))
        }
        Key::hessian_products | Key::krylov_tolerance => {
            matches!(method, NonlinearMethod::Pennon(_)) && preconditioner.is_some()
        }
        Key::merit | Key::violation_bound | Key::violation_factor => {
            globalisation.is_some_and(|globalisation| globalisation != Globalisation::Feasible)
        }
        _ => false,
    }
}

/// Whether the variant's number matters. The options for the Hessian and for the merit function
/// take precedence over it.
fn has_variants(preset: NonlinearPreset, options: &Options) -> bool {
    let picks_hessian = options.curvature == CurvatureChoice::Auto;
    match preset {
        NonlinearPreset::Sqp(SqpPreset::LineSearch) => {
            picks_hessian || options.merit == MeritChoice::Auto
        }
        NonlinearPreset::Sqp(SqpPreset::Filter)
        | NonlinearPreset::TrustRegion(TrustRegionPreset::General)
        | NonlinearPreset::Descent => picks_hessian,
        _ => false,
    }
}

fn has_requested_hessian(hessian: Option<HessianSource>, options: &Options) -> bool {
    match (hessian, HessianSource::requested(options)) {
        (Some(HessianSource::Subspace(formula)), Some(HessianSource::Dense(requested))) => {
            formula == requested
        }
        (hessian, requested) => hessian == requested,
    }
}

/// The preconditioner of the Krylov solver, if there is one. The default step of a trust
/// region has one only where a factorisation is dear.
fn preconditioner_of(
    method: &NonlinearMethod,
    evaluator: &Evaluator,
) -> Option<PreconditionerKind> {
    match method {
        NonlinearMethod::TrustRegion(settings)
        | NonlinearMethod::Descent(DescentRule::Newton(settings)) => {
            let has_iterated =
                settings.step == StepChoice::Auto && evaluator.gate.progress.minor_iterations > 0;
            (settings.step == StepChoice::Steihaug || has_iterated)
                .then_some(settings.preconditioner)
        }
        NonlinearMethod::Pennon(settings) => {
            (settings.solver != LinearSolver::Cholesky).then_some(settings.preconditioner)
        }
        _ => None,
    }
}
