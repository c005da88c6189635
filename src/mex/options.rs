//! The options in a `Prob` struct, and their listing.

use super::input::Array;
use super::output::Owned;
use super::prob::Prob;
use super::problem_data::read_problem;
use super::product::Product;
use super::{opt_param, option_places, product_options, vocabulary, warm_start};
use crate::driver::Solver;
use crate::error::{Error, Result};
use crate::model::options::setting::{Setting, nearest};
use crate::model::options::{DECLARATIONS, Options, Scope};
use crate::model::problem::{Problem, Sense};
use crate::termination::solution::Solution;

/// What an entry of `optPar` holds when it is not set.
pub const UNSET: f64 = -999.0;
/// The index of the entry of `SOL.optPar` that asks for a maximum.
const MAXIMISE_INDEX: usize = 31;
/// `optParam.IterPrint` asks for this print level, which has a line for each iteration.
const ITERATION_PRINT_LEVEL: f64 = 2.0;

/// What a `Prob` asks for. These are read together, since an option may set the problem's sense or
/// select the solver's method.
pub struct SolveInput {
    pub problem: Problem,
    pub options: Options,
    pub solver: Solver,
}

pub fn with_problem(prob: Prob, solver: Solver) -> Result<SolveInput> {
    let mut options = read(prob, solver)?;
    let mut problem = read_problem(prob)?;
    let product = Product::of(solver);
    if product.parameter_vector() == Some("SOL.optPar")
        && prob
            .vector("SOL.optPar")?
            .is_some_and(|entries| entries.get(MAXIMISE_INDEX) == Some(&1.0))
    {
        problem.sense = Sense::Maximise;
    }
    problem.warm_start = match warm_start::read(prob, &problem)? {
        None if solver.wants_vertex() => warm_start::from_cplex_basis(prob, &problem)?,
        given => given,
    };
    problem.nonlinear.conventions.returns_hessian =
        product.returns_hessian() && prob.get("FERROPT.ReturnHessian")?.is_none();
    let solver = product_options::apply(prob, solver, problem.hessian.nnz() == 0, &mut options)?;
    Ok(SolveInput {
        problem,
        options,
        solver,
    })
}

pub fn read(prob: Prob, solver: Solver) -> Result<Options> {
    let mut options = Options::default();
    let own = own_names(prob)?;
    let numbered = Product::of(solver)
        .parameter_vector()
        .map_or(Ok(None), |vector| prob.vector(vector))?
        .unwrap_or_default();
    // Scripts for local solvers may have anything in the options of a global search.
    for declaration in DECLARATIONS
        .iter()
        .filter(|option| option.scope != Scope::Global || solver.is_global())
    {
        for place in option_places::places(declaration.key) {
            // Each look into the host's struct costs more than a look into this list.
            if place
                .strip_prefix("FERROPT.")
                .is_some_and(|name| !own.iter().any(|given| given == name))
            {
                continue;
            }
            if let Some(setting) = find(prob, place, solver, &numbered)? {
                declaration.set(&mut options, &setting, || format!("Prob.{place}"))?;
                break;
            }
        }
    }
    if prob
        .vector("optParam.IterPrint")?
        .is_some_and(|flag| flag[0] > 0.0)
    {
        options.print_level = options.print_level.max(ITERATION_PRINT_LEVEL);
    }
    Ok(options)
}

/// Returns the setting at a place. One such as `SOL.optPar(10)` counts only for the solvers that
/// have that vector.
fn find(prob: Prob, place: &str, solver: Solver, entries: &[f64]) -> Result<Option<Setting>> {
    let Some((vector, index)) = place
        .strip_suffix(')')
        .and_then(|place| place.split_once('('))
    else {
        let given = prob
            .get(place)?
            .filter(|&value| !opt_param::is_filled_in(prob, place, value));
        return given.map(|value| setting(value, place)).transpose();
    };
    if Product::of(solver).parameter_vector() != Some(vector) {
        return Ok(None);
    }
    let entry = index
        .parse::<usize>()
        .ok()
        .and_then(|index| entries.get(index - 1));
    Ok(entry
        .filter(|&&entry| entry != UNSET)
        .map(|&entry| Setting::Number(entry)))
}

fn setting(value: Array, place: &str) -> Result<Setting> {
    let setting = if value.is_text() {
        value.text(place).map(Setting::Text)
    } else {
        value.scalar(place).map(Setting::Number)
    };
    setting.map_err(|_| {
        Error::Option(format!(
            "Prob.{place} must be one number or word, but is {}.",
            value.describe()
        ))
    })
}

/// Returns the names in `Prob.FERROPT`. One that is no option is an error.
fn own_names(prob: Prob) -> Result<Vec<String>> {
    let Some(own) = prob.get("FERROPT")? else {
        return Ok(Vec::new());
    };
    let places = || {
        DECLARATIONS
            .iter()
            .map(|declaration| option_places::name(declaration.key))
    };
    let last_part = |place: &'static str| place.rsplit('.').next().unwrap_or(place);
    let names = own.field_names("Prob.FERROPT")?;
    for name in &names {
        if !places().any(|place| place.strip_prefix("FERROPT.") == Some(name)) {
            let closest = nearest(name, places().map(last_part));
            let place = places()
                .find(|&place| last_part(place) == closest)
                .unwrap_or(closest);
            return Err(Error::Option(format!(
                "Prob.FERROPT.{name} is not an option. The nearest is Prob.{place}; ferropt_options lists all."
            )));
        }
    }
    Ok(names)
}

/// Lists the options that a solver reads, or all of them.
pub fn list(solver: Option<Solver>) -> Result<Owned> {
    let defaults = Options::default();
    let listed = DECLARATIONS
        .iter()
        .filter(|declaration| solver.is_none_or(|solver| solver.reads(declaration.scope)));
    Owned::cell(listed.map(|declaration| {
        let name = option_places::name(declaration.key);
        let aliases: Vec<&str> = option_places::places(declaration.key)
            .iter()
            .map(String::as_str)
            .filter(|&place| place != name)
            .collect();
        let default = match (declaration.get)(&defaults) {
            Setting::Empty => Owned::empty(),
            Setting::Number(number) => Owned::scalar(number),
            Setting::Text(text) => Owned::text(&text),
        };
        Owned::record([
            ("name", Owned::text(name)?),
            ("default", default?),
            ("range", Owned::text(&(declaration.range)())?),
            (
                "meaning",
                Owned::text(&vocabulary::in_prob_terms(declaration.meaning.trim()))?,
            ),
            ("also", Owned::text(&aliases.join(", "))?),
        ])
    }))
}

/// The warnings for the options of `Prob.FERROPT`, and for `Solver.Alg`, that the solve did not
/// use. The Toolbox's functions fill these in themselves, so their callers get none.
pub fn unused(prob: Prob, solution: &Solution) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for option in &solution.unused_options {
        if prob.get("CALLER.name")?.is_none()
            && prob.get(option_places::name(option.key))?.is_some()
        {
            warnings.push(option.warning.clone());
        }
    }
    Ok(warnings)
}
