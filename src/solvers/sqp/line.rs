//! SQP with a line search on a merit function, and elastic mode for inconsistent subproblems.

use super::merit::{Along, Merit, Penalty};
use super::recipe::{MeritKind, Source};
use super::restoration::Goal;
use super::subproblem::{Elastic, Model, Step};
use super::{Event, Sqp};
use crate::linalg::vector::{axpy, difference, dot, max_abs};
use crate::model::nonlinear::filter::{Filter, Pair};
use crate::model::nonlinear::line_search::{backtracking_share, noise};
use crate::nlp::{Iterate, Run, Sample};
use crate::termination::solution::LocalEnding;

const SUFFICIENT_DECREASE: f64 = 1e-4;
/// The first trial moves no variable by more than this times 1 + |x| (Gill, Murray and Saunders,
/// 2005).
const STEP_LIMIT: f64 = 2.0;
/// A subproblem looks no farther than this times 1 + |x|.
const HORIZON: f64 = 1e4;
/// Multipliers of this size beside the gradient show that the rows are nearly inconsistent.
const ELASTIC_PENALTY: f64 = 1e4;
const FIRST_PENALTY: f64 = 1e2;
/// The bound on the violation is looser than a trust region's by this factor.
const LATITUDE: f64 = 8.0;
const MOST_TRIALS: usize = 25;
const MOST_SHIFTS: usize = 30;
/// After this many searches in a row that take less than this share, the method is stuck.
const CRAWL: (usize, f64) = (8, 1e-2);

struct Search {
    merit: Merit,
    elastic: Penalty,
    /// It serves only the restoration phase and the bound on the violation.
    filter: Filter,
    /// The limit of the first trial, which grows while steps run into it.
    reach: f64,
    short_steps: usize,
    /// The first shift of the Hessian. It grows while steps are cut short, as in Levenberg's method.
    damping: f64,
}

pub fn minimise(sqp: &mut Sqp, mut iterate: Iterate, kind: MeritKind) -> Run<LocalEnding> {
    let mut search = Search::new(sqp, &iterate, kind);
    let mut last_step = 0.0;
    loop {
        if let Some(ending) = sqp.review(&mut iterate, last_step)? {
            return Ok(ending);
        }
        sqp.hessian.prepare(sqp.nlp, &iterate)?;
        match search.iterate(sqp, &mut iterate)? {
            Event::Moved(next, share) => (iterate, last_step) = (*next, share),
            Event::Proved => {}
            Event::Stuck if sqp.nlp.sharpen(&mut iterate)? || sqp.hessian.restart() => {
                search.merit = Merit::new(kind, iterate.y.len())
            }
            Event::Stuck | Event::Inconsistent => {
                let mut radius = max_abs(&iterate.at.x).max(1.0);
                search
                    .filter
                    .add(Pair { violation: sqp.rows.violation(&iterate.at.rows), objective: f64::MIN });
                match sqp.restore(&iterate, Goal::Acceptable(&mut search.filter), &mut radius)? {
                    Ok(restored) => iterate = restored,
                    Err(ending) => return Ok(ending),
                }
                sqp.hessian.restart();
                search = Search::new(sqp, &iterate, kind);
            }
        }
    }
}

impl Search {
    fn new(sqp: &Sqp, iterate: &Iterate, kind: MeritKind) -> Self {
        Self {
            merit: Merit::new(kind, iterate.y.len()),
            elastic: Penalty::new(FIRST_PENALTY, iterate),
            filter: Filter::new(LATITUDE * sqp.rows.violation(&iterate.at.rows), sqp.nlp.options),
            reach: STEP_LIMIT,
            short_steps: 0,
            damping: 0.0,
        }
    }

    fn iterate(&mut self, sqp: &mut Sqp, iterate: &mut Iterate) -> Run<Event> {
        let Some((step, is_elastic)) = self.direction(sqp, iterate)? else { return Ok(Event::Inconsistent) };
        if sqp.is_proved_by(iterate, &step) {
            return Ok(Event::Proved);
        }
        sqp.nlp.begin_iteration()?;
        if iterate.y.iter().all(|&y| y == 0.0) {
            iterate.y.clone_from(&step.y);
        }
        let merit = if is_elastic {
            Along::l1(vec![self.elastic.value; iterate.y.len()], iterate, &step, &sqp.rows)
        } else {
            self.merit.along(iterate, &step, &sqp.rows, sqp.nlp.row_rounding(iterate))
        };
        let Some((trial, share)) = self.backtrack(sqp, iterate, &step, &merit, is_elastic)? else {
            return Ok(Event::Stuck);
        };
        // An elastic step pays the full penalty for curvature of the rows that no Hessian has learnt, since
        // their multipliers are smaller.
        if sqp.recipe.curvature == Source::Hessian || is_elastic || self.damping > 0.0 {
            let least = sqp.hessian.shift.max(0.1 * step.slope.abs() / dot(&step.d, &step.d));
            self.damping = if share < 0.3 {
                2.0 * least
            } else if share < 1.0 {
                self.damping
            } else {
                0.1 * self.damping
            };
        }
        let mut y = iterate.y.clone();
        axpy(if is_elastic { 1.0 } else { share }, &difference(&step.y, &iterate.y), &mut y);
        Ok(sqp
            .advance(iterate, trial, y, step.z)?
            .map_or(Event::Stuck, |next| Event::Moved(Box::new(next), share)))
    }

    /// The step, and whether it is elastic. An indefinite Hessian is shifted until it is of use.
    fn direction(&mut self, sqp: &mut Sqp, iterate: &Iterate) -> Run<Option<(Step, bool)>> {
        let horizon = HORIZON * (1.0 + max_abs(&iterate.at.x));
        let is_feasible = sqp.nlp.violation(iterate) <= sqp.nlp.options.feasibility_tolerance;
        sqp.hessian.shift = self.damping;
        for _ in 0..MOST_SHIFTS {
            let model = Model::at(iterate, &sqp.rows, &sqp.hessian, horizon, sqp.nlp);
            let largest = self.elastic.value.max(Penalty::new(ELASTIC_PENALTY, iterate).value);
            let plain = sqp.subproblems.solve(&model, sqp.nlp)?;
            let is_elastic =
                plain.as_ref().is_none_or(|step| !is_feasible && sqp.rows.multiplier_size(&step.y) > largest);
            let step = if is_elastic {
                self.elastic.elastic_step(&mut sqp.subproblems, model, iterate, sqp.nlp)?
            } else {
                plain
            };
            let Some(step) = step else { return Ok(None) };
            let (square, is_far) = (dot(&step.d, &step.d), step.length() >= 0.5 * horizon);
            let is_concave = step.curvature < 0.0
                && (is_elastic
                    || step.length() > 1.0 + max_abs(&iterate.at.x)
                    || (is_feasible && step.slope >= 0.0));
            if sqp.recipe.curvature != Source::Hessian && sqp.hessian.is_convex() || !(is_far || is_concave) {
                return Ok(Some((step, is_elastic)));
            }
            let least = 1e-2 * max_abs(&iterate.gradient).max(1e-8) / (1.0 + max_abs(&iterate.at.x));
            sqp.hessian.shift = (2.0 * (sqp.hessian.shift - step.curvature.min(0.0) / square)).max(least);
            sqp.subproblems.plain.forget_working_set();
        }
        Ok(None)
    }

    /// Along the line, or after a second-order correction along the arc x + t d + t² e.
    fn backtrack(
        &mut self,
        sqp: &mut Sqp,
        iterate: &Iterate,
        step: &Step,
        merit: &Along,
        is_elastic: bool,
    ) -> Run<Option<(Sample, f64)>> {
        let (at, start) = (&iterate.at, merit.value(0.0, &iterate.at, &sqp.rows));
        let first = (self.reach * (1.0 + max_abs(&at.x)) / step.length()).min(1.0);
        let (mut share, mut bend) = (first, None::<Vec<f64>>);
        let rounding = noise(start) + sqp.nlp.row_rounding(iterate) * sqp.rows.multiplier_size(&step.y);
        for trials in 0..MOST_TRIALS {
            if !step.moves(&at.x, share) || merit.slope > rounding {
                break;
            }
            let mut x = step.from(&at.x, share);
            bend.iter().for_each(|bend| axpy(share * share, bend, &mut x));
            let trial = match sqp.nlp.sample_rows(&x)? {
                Some(trial) if sqp.rows.violation(&trial.rows) <= self.filter.largest_violation => {
                    sqp.nlp.with_objective(trial)?
                }
                _ => None,
            };
            let Some(trial) = trial else {
                share *= 0.25;
                continue;
            };
            let rise = merit.value(share, &trial, &sqp.rows) - start;
            if rise <= SUFFICIENT_DECREASE * share * merit.slope + rounding {
                self.short_steps = if share < CRAWL.1 * first { self.short_steps + 1 } else { 0 };
                self.reach = if share == first && first < 1.0 { 2.0 * self.reach } else { STEP_LIMIT };
                let is_crawling = self.short_steps % CRAWL.0 == CRAWL.0 - 1;
                return Ok((!is_crawling).then_some((trial, share)));
            }
            if trials == 0 && share == 1.0 {
                let elastic = is_elastic
                    .then(|| Elastic { first: sqp.rows.first_elastic(iterate), penalty: self.elastic.value });
                bend = correction(sqp, iterate, step, &trial, merit, rise, elastic)?;
                if bend.is_some() {
                    continue;
                }
            }

            share *= backtracking_share(share * merit.slope, rise);
        }
        Ok(None)
    }
}

/// The cure for the Maratos effect, where the curvature of the rows explains the rise in merit.
fn correction(
    sqp: &mut Sqp,
    iterate: &Iterate,
    step: &Step,
    trial: &Sample,
    merit: &Along,
    rise: f64,
    elastic: Option<Elastic>,
) -> Run<Option<Vec<f64>>> {
    let model =
        Model::at(iterate, &sqp.rows, &sqp.hessian, HORIZON * (1.0 + max_abs(&iterate.at.x)), sqp.nlp);
    let values = model.corrected_values(step, trial);
    let errors = difference(&values, &iterate.at.rows);
    let hoped = trial.f - dot(&step.y, &errors) - merit.value(1.0, trial, &sqp.rows) + rise;
    if (hoped >= 0.0 && elastic.is_none()) || sqp.nlp.nonlinear_rows().is_empty() {
        return Ok(None);
    }
    let corrected = sqp.subproblems.solve(&Model { values: &values, elastic, ..model }, sqp.nlp)?;
    Ok(corrected
        .map(|corrected| difference(&corrected.d, &step.d))
        .filter(|bend| max_abs(bend) < 0.5 * step.length()))
}
