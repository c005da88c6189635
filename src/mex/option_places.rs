//! Where `Prob` holds each option.

use std::sync::LazyLock;

use crate::model::options::{DECLARATIONS, Declaration, Key};

/// Lists the places that TOMLAB has for an option.
fn tomlab_places(key: Key) -> &'static [&'static str] {
    match key {
        Key::print_level => &["PriLevOpt"],
        Key::max_iterations => &[
            "SOL.optPar(35)",
            "SOL.optPar(30)",
            "optParam.MaxIter",
            "optParam.MajorIter",
        ],
        Key::max_seconds => &["MaxCPU"],
        Key::feasibility_tolerance => &[
            "SOL.optPar(9)",
            "SOL.optPar(11)",
            "DUNDEE.optPar(9)",
            "optParam.cTol",
            "optParam.bTol",
        ],
        Key::optimality_tolerance => &["SOL.optPar(10)", "DUNDEE.optPar(9)", "optParam.eps_g"],
        Key::max_evaluations => &["optParam.MaxFunc"],
        Key::objective_differences => &["NumDiff"],
        Key::constraint_differences => &["ConsDiff"],
        Key::check_nan => &["CheckNaN"],
        Key::algorithm => &["Solver.Alg"],
        Key::radius => &["DUNDEE.rho"],
        Key::max_minor_iterations => &["SOL.optPar(36)", "optParam.MinorIter"],
        Key::violation_bound => &["DUNDEE.optPar(10)"],
        Key::violation_factor => &["DUNDEE.optPar(11)"],
        Key::global_weight => &["optParam.EpsGlob"],
        Key::objective_goal => &["optParam.fGoal"],
        Key::goal_tolerance => &["optParam.eps_f"],
        _ => &[],
    }
}

/// Lists the places of an option, with Ferropt's own first. The first that is set holds its value.
pub fn places(key: Key) -> &'static [String] {
    static PLACES: LazyLock<Vec<Vec<String>>> = LazyLock::new(|| {
        let places = |option: &Declaration| {
            let own = option.manual_name.map(|name| format!("FERROPT.{name}"));
            let others = tomlab_places(option.key).iter().map(|&place| place.into());
            own.into_iter().chain(others).collect()
        };
        DECLARATIONS.iter().map(places).collect()
    });
    &PLACES[key as usize]
}

/// The name under which users know the option: its first place that is no entry of a vector.
pub fn name(key: Key) -> &'static str {
    places(key)
        .iter()
        .find(|place| !place.ends_with(')'))
        .expect("every option has a name")
}
