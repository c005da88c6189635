//! Applies the check to each iterate, logs it, and keeps the best.

use std::rc::Rc;

use super::divergence::{RUNNING_GROWTH, has_diverged};
use super::stall::{Rank, Stall, Standing};
use super::variation::Probed;
use super::{Candidate, Halt, Iterate, Nlp, Run, Sample};
use crate::linalg::vector::{axpy, larger, max_abs};
use crate::model::nonlinear::Derivatives;
use crate::model::nonlinear::line_search::noise;
use crate::model::progress::{Limit, Phase, Report};
use crate::model::rows::ROUNDING;
use crate::termination::check::Kkt;
use crate::termination::scales::Scales;
use crate::termination::solution::LocalEnding;

/// Differences turn central once the errors are within this multiple of the tolerances.
const NEARLY_OPTIMAL: f64 = 1e3;
/// Far from a solution, only one review in so many makes the whole check.
const PERIOD: usize = 10;
/// A scaled variable beyond this has left the range in which steps mean anything.
const LARGEST_VARIABLE: f64 = 1e20;
/// Iterates that may pass the check with large conventional errors before one is taken, if it passes
/// with this fraction of the tolerances.
const MOST_PASSES: usize = 10;
const AMPLE: f64 = 1e-2;
/// A step below this fraction of each variable's size is short, whatever the step tolerance.
const SHORT_STEP: f64 = 1e-4;

#[derive(Default)]
pub struct Reviewer {
    best: Option<(Rank, Iterate)>,
    has_best_passed: bool,
    /// The feasible iterate with the lowest objective, and a sample that is lower still.
    lowest: Option<Iterate>,
    lowest_sample: Option<Sample>,
    stall: Stall,
    last_x: Vec<f64>,
    reviews: usize,
    passes: usize,
    method_sharpens: bool,
    /// The latest probes, which stand in at other points, with the scaled error that they met.
    probes: Option<(Rc<Probed>, f64)>,
    /// Those of the latest check.
    scales: Scales,
    /// The errors of the latest review if it was passed, and the derivatives that identify its iterate.
    passed: Option<(Rc<Derivatives>, Kkt)>,
}

struct Review {
    kkt: Kkt,
    /// The worst of the scaled errors, as a multiple of its tolerance.
    error: f64,
    passes: bool,
}

impl Nlp<'_, '_> {
    /// Logs an iterate, and says whether it satisfies the optimality conditions. It may sharpen
    /// the iterate's derivatives.
    pub fn review(&mut self, iterate: &mut Iterate, step: f64) -> Run<bool> {
        let Review { kkt, error, passes } = self.without_limits(|nlp| nlp.check(iterate))?;
        let rank = self.rank(iterate, &kkt);
        self.note_progress(iterate, error, rank);
        self.keep(iterate, rank, passes);
        self.evaluator.gate.enforces_limits = true;
        if self.log(iterate, &kkt, step) {
            self.settle_on(iterate);
            return Err(Halt::Limit(Limit::Monitor));
        }
        self.reviewer.passes += usize::from(passes);
        self.reviewer.passed = passes.then(|| (iterate.original.clone(), kkt));
        Ok(passes && self.meets_aim(iterate, &kkt))
    }

    /// No iterate passes a review before its differences are central.
    pub fn leave_sharpening_to_the_method(&mut self) {
        self.reviewer.method_sharpens = true;
    }

    /// The dearer parts of the check wait until it may pass: the variables' own scales, then central
    /// differences, then probes.
    fn check(&mut self, iterate: &mut Iterate) -> Run<Review> {
        let scaled = self.scaled_errors(iterate);
        let error = scaled.excess(self.options);
        self.reviewer.reviews += 1;
        // A start at a solution has a tiny gradient, which the view has magnified.
        let may_be_solved = self.reviewer.reviews == 1 && self.scaling.objective < 1.0;
        if error > NEARLY_OPTIMAL
            && !may_be_solved
            && !self.reviewer.reviews.is_multiple_of(PERIOD)
            && !self.is_checked_throughout()
        {
            return Ok(Review { kkt: scaled, error, passes: false });
        }
        let (mut candidate, mut kkt, mut scales) = self.estimate(iterate);
        if !self.reviewer.method_sharpens
            && error.min(kkt.excess(self.options)) <= NEARLY_OPTIMAL
            && self.sharpen(iterate)?
        {
            (candidate, kkt, scales) = self.estimate(iterate);
        }
        if self.is_worth_probing(&candidate, &kkt, error) {
            candidate.probe(self.evaluator)?;
            iterate.probed.clone_from(&candidate.probed);
            (kkt, scales) = candidate.errors(self.evaluator);
            self.reviewer.probes = candidate.probed.clone().map(|probed| (probed, error));
        }
        if !scales.dual.is_empty() {
            self.reviewer.scales = scales;
        }
        let passes =
            kkt.passes(self.options) && !candidate.lacks_probes(self.evaluator, &kkt) && !iterate.is_rough;
        Ok(Review { kkt, error, passes })
    }

    /// Whether the check costs little beside an iteration, or the scaled errors cannot foretell it.
    fn is_checked_throughout(&self) -> bool {
        self.evaluator.is_differenced()
            || !self.matrices.orders.is_empty()
            || self.evaluator.stays_feasible
            || self.evaluator.is_least_squares()
    }

    /// The check, with the latest probes if the iterate has none of its own.
    fn estimate(&self, iterate: &Iterate) -> (Candidate, Kkt, Scales) {
        let mut candidate = self.candidate(iterate);
        if candidate.probed.is_none() && !candidate.is_probed(self.evaluator) {
            candidate.probed = self.reviewer.probes.as_ref().map(|(probed, _)| probed.clone());
        }
        let (kkt, scales) = candidate.errors(self.evaluator);
        (candidate, kkt, scales)
    }

    /// What the errors would be if the view's units were the right ones.
    fn scaled_errors(&self, iterate: &Iterate) -> Kkt {
        let (y, z) = self.multipliers(iterate);
        let mut residual = iterate.lagrangian_gradient(&y);
        axpy(-1.0, &z, &mut residual);
        iterate.cones.iter().for_each(|cones| axpy(1.0, &cones.gradient, &mut residual));
        let Sample { x, f, rows, .. } = &iterate.at;
        let gap = self.bounds().weighted_slack(x, &z).abs() + self.row_bounds.weighted_slack(rows, &y).abs();
        let (dual, gap) = match f.is_nan() {
            true => (f64::INFINITY, f64::INFINITY),
            false => (max_abs(&residual) / (1.0 + max_abs(&iterate.gradient)), gap / (1.0 + f.abs())),
        };
        // A violation far beyond the tolerance and beyond any rounding needs no scales.
        let (violation, original) = (self.largest_violation(&iterate.at), &iterate.original);
        let rounding =
            max_abs(original.jacobian.data()) * max_abs(&iterate.at.original.x) * ROUNDING * x.len() as f64;
        let is_far =
            iterate.cones.is_none() && violation > 2.0 * self.options.feasibility_tolerance + rounding;
        // Near stationarity the whole check follows, and finds the scales itself.
        let is_near = violation <= self.options.feasibility_tolerance
            && dual.max(gap) <= NEARLY_OPTIMAL * self.options.optimality_tolerance;
        Kkt {
            primal: if is_far || is_near { violation } else { self.violation(iterate) },
            dual,
            gap,
            conventional: dual.max(gap),
        }
    }

    /// After probes that did not help, the scaled error has to fall a thousandfold before the next.
    fn is_worth_probing(&self, candidate: &Candidate, kkt: &Kkt, error: f64) -> bool {
        let is_first = self.reviewer.reviews == 1 && kkt.is_feasible(self.options);
        let error =
            if is_first { error.min(kkt.conventional / self.options.optimality_tolerance) } else { error };
        let threshold = self.reviewer.probes.as_ref().map_or(1.0, |(_, error)| (1e-3 * error).min(1.0));
        candidate.lacks_probes(self.evaluator, kkt) && (kkt.passes(self.options) || error < threshold)
    }

    /// In the user's units.
    fn largest_violation(&self, at: &Sample) -> f64 {
        let rows = &self.evaluator.row_bounds;
        at.original.rows.iter().enumerate().map(|(i, &value)| rows.violation(i, value)).fold(0.0, larger)
    }

    fn meets_aim(&self, iterate: &Iterate, kkt: &Kkt) -> bool {
        (self.reviewer.passes > MOST_PASSES && kkt.excess(self.options) <= AMPLE)
            || (kkt.conventional <= self.options.optimality_tolerance
                && self.largest_violation(&iterate.at) <= self.options.feasibility_tolerance)
    }

    /// The primal error levels off far from the rows, so it would not tell such points apart.
    fn rank(&self, iterate: &Iterate, kkt: &Kkt) -> Rank {
        let violations =
            iterate.at.rows.iter().enumerate().map(|(i, &value)| self.row_bounds.violation(i, value));
        let total: f64 = violations.chain(iterate.cones.as_ref().map(|cones| cones.violation)).sum();
        Rank {
            violation: if kkt.is_feasible(self.options) { 0.0 } else { total.max(f64::MIN_POSITIVE) },
            objective: if iterate.at.f.is_nan() { f64::INFINITY } else { iterate.at.f },
        }
    }

    fn note_progress(&mut self, iterate: &Iterate, error: f64, rank: Rank) {
        let at = &iterate.at;
        let last_x = std::mem::replace(&mut self.reviewer.last_x, at.x.clone());
        let step =
            at.x.iter()
                .zip(&last_x)
                .map(|(x, last)| (x - last).abs() / larger(1.0, x.abs()))
                .fold(0.0, larger);
        self.reviewer.stall.note(Standing {
            rank,
            error,
            least_gain: self.least_gain(at),
            // Short steps from a point that has passed are slow convergence, not a kink or noise.
            is_at_rest: !self.reviewer.has_best_passed && step <= self.options.step_tolerance.max(SHORT_STEP),
        });
    }

    fn keep(&mut self, iterate: &Iterate, rank: Rank, passes: bool) {
        // An iterate that has passed yields only to one that is lower beyond the tolerance.
        let margin = self.options.optimality_tolerance * self.objective_scale();
        let Reviewer { best, lowest, has_best_passed, .. } = &mut self.reviewer;
        let held = Rank { objective: rank.objective + if *has_best_passed { margin } else { 0.0 }, ..rank };
        if passes || best.as_ref().is_none_or(|(best, _)| held <= *best) {
            *has_best_passed = passes;
            // A point that passes takes the place of a lower one, which must not be forgotten.
            let old =
                best.replace((rank, iterate.clone())).filter(|(old, _)| old.violation == 0.0 && *old < rank);
            if let Some((_, old)) =
                old.filter(|(_, old)| lowest.as_ref().is_none_or(|lowest| old.at.f < lowest.at.f))
            {
                *lowest = Some(old);
            }
        }
    }

    /// A trial point that a method passes over may be the best of the solve.
    pub(super) fn note_sample(&mut self, sample: &Sample) {
        let (rows, lowest) = (&self.evaluator.row_bounds, &mut self.reviewer.lowest_sample);
        if lowest.as_ref().is_none_or(|lowest| sample.f < lowest.f)
            && self.matrices.orders.is_empty()
            && sample.original.rows.iter().enumerate().all(|(i, &value)| rows.violation(i, value) == 0.0)
        {
            *lowest = Some(sample.clone());
        }
    }

    /// True if the monitor asks for the end.
    fn log(&mut self, iterate: &Iterate, kkt: &Kkt, step: f64) -> bool {
        let (at, violation) = (&iterate.at.original, self.largest_violation(&iterate.at));
        let report = Report { objective: at.f, primal: kkt.primal, dual: kkt.dual, gap: kkt.gap, step };
        let phase = if at.f.is_nan() { Phase::Feasibility } else { Phase::Optimality };
        let (lines, progress) = (self.progress().history.len(), self.progress());
        progress.record_once(|| (phase, report));
        progress.history.len() > lines
            && progress.is_stopped_at(
                &at.x,
                &iterate.original.gradient,
                at.residuals(),
                violation,
                kkt.conventional,
            )
    }

    /// The errors as far as they are known without further evaluations.
    pub fn errors(&self, iterate: &Iterate) -> Kkt {
        self.estimate(iterate).1
    }

    /// Those of the latest review if it passed this very iterate, and otherwise [`Self::errors`].
    pub fn reviewed_errors(&self, iterate: &Iterate) -> Kkt {
        match &self.reviewer.passed {
            Some((derivatives, kkt)) if Rc::ptr_eq(derivatives, &iterate.original) => *kkt,
            _ => self.errors(iterate),
        }
    }

    /// Whether a review is likely to accept the iterate. After a review of it, this is certain.
    pub fn is_solved(&self, iterate: &Iterate) -> bool {
        let error = self.scaled_errors(iterate).excess(self.options);
        (error <= NEARLY_OPTIMAL || self.is_checked_throughout()) && {
            let (candidate, kkt, _) = self.estimate(iterate);
            (kkt.passes(self.options) || self.is_worth_probing(&candidate, &kkt, error))
                && self.meets_aim(iterate, &kkt)
        }
    }

    /// Whether the best iterate passes the check, although the method went on from it.
    pub fn went_beyond_a_solution(&self) -> bool {
        self.best().is_some_and(|best| {
            let (candidate, kkt, _) = self.estimate(best);
            kkt.passes(self.options)
                && !best.is_rough
                && !candidate.lacks_probes(self.evaluator, &kkt)
                && !self.meets_aim(best, &kkt)
        })
    }

    /// Why a method should stop after a review that it did not pass.
    pub fn hopeless(&mut self, iterate: &Iterate) -> Option<LocalEnding> {
        let is_far = max_abs(&iterate.at.x) > LARGEST_VARIABLE;
        if has_diverged(self.evaluator, &iterate.at.original, RUNNING_GROWTH)
            && self.violation(iterate) <= self.options.feasibility_tolerance
        {
            self.settle_on(iterate);
            return Some(LocalEnding::Diverged);
        }
        (self.is_idle() || is_far).then_some(LocalEnding::Stalled)
    }

    pub fn is_idle(&self) -> bool {
        self.reviewer.stall.is_stalled()
    }

    /// For a method that starts again elsewhere.
    pub fn renew_patience(&mut self) {
        self.reviewer.stall.renew();
    }

    pub fn forget_best(&mut self) {
        (self.reviewer.best, self.reviewer.lowest) = (None, None);
        self.renew_patience();
    }

    /// Makes this the point that the method returns.
    pub fn settle_on(&mut self, iterate: &Iterate) {
        self.reviewer.best = Some((Rank { violation: 0.0, objective: f64::NEG_INFINITY }, iterate.clone()));
    }

    /// Makes a feasible iterate the best, until a lower one comes.
    pub fn offer(&mut self, iterate: &Iterate) {
        self.reviewer.best = Some((Rank { violation: 0.0, objective: iterate.at.f }, iterate.clone()));
    }

    pub fn best(&self) -> Option<&Iterate> {
        self.reviewer.best.as_ref().map(|(_, iterate)| iterate)
    }

    /// The feasible points of this run that lie below the best one. A mere sample is differentiated
    /// only if it is clearly lower, and if evaluations may still be made.
    pub fn lower_points(&mut self, may_evaluate: bool) -> Run<Vec<Iterate>> {
        let feasible =
            self.reviewer.best.iter().filter(|(rank, _)| rank.violation == 0.0).map(|(_, best)| best);
        let level =
            feasible.chain(&self.reviewer.lowest).map(|iterate| iterate.at.f).fold(f64::INFINITY, f64::min);
        let margin = self.options.optimality_tolerance * self.objective_scale();
        let sample = self
            .reviewer
            .lowest_sample
            .take()
            .filter(|sample| may_evaluate && sample.f < level - margin - noise(sample.f));
        let lower = sample.map_or(Ok(None), |sample| self.without_limits(|nlp| nlp.differentiate(sample)))?;
        Ok(self.reviewer.lowest.take().into_iter().chain(lower).collect())
    }

    /// What the check divides the gap by, or before the first whole check the objective's size.
    pub fn objective_scale(&self) -> f64 {
        let (gap, best) = (self.reviewer.scales.gap, self.best().map_or(0.0, |best| best.at.f.abs()));
        if gap > 0.0 { gap / self.scaling.objective } else { larger(1.0, best) }
    }

    /// What it divides the residual of the most demanding variable by, but no less than 1e-4.
    pub fn gradient_scale(&self) -> f64 {
        let scaled = self.scaling.scaled_gradient(&self.reviewer.scales.dual);
        scaled.into_iter().reduce(f64::min).unwrap_or(1.0).max(1e-4)
    }

    /// A smaller decrease of the objective may be noise, or is not worth having.
    pub fn least_gain(&self, at: &Sample) -> f64 {
        let measured = 2.0 * self.evaluator.objective_noise(&at.original) / self.scaling.objective;
        noise(at.f).max(measured).max(self.options.function_tolerance * self.objective_scale())
    }
}
