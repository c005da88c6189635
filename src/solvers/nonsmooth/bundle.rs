//! A proximal bundle method (Kiwiel, 1990). Its cutting planes find descent along a kink, and at a
//! minimum they give the combination of subgradients that proves it.

use std::rc::Rc;

use crate::linalg::sparse::{ColumnBuilder, Columns};
use crate::linalg::vector::{axpy, difference, dot, max_abs, uneven};
use crate::model::program::{Point, Program};
use crate::model::warm_start::BasisState;
use crate::nlp::{Aggregate, Iterate, Nlp, Run, Sample};
use crate::solvers::sqp::hessian::Hessian;
use crate::solvers::sqp::qp::{Answer, Qp, QpSolver};

const FIRST_RADIUS: f64 = 1e-3;
/// A serious step achieves this fraction of the decrease that the planes predict, and a good one this.
const SERIOUS: f64 = 0.1;
const GOOD: f64 = 0.5;
/// The planes must rule out a gain of this fraction of the tolerance.
const AIM: f64 = 0.1;
/// Differences are taken this fraction of a step beside its end, which the planes put on a kink.
const BESIDE: f64 = 0.05;

/// The plane f + g'(x - at).
struct Cut {
    at: Vec<f64>,
    f: f64,
    gradient: Vec<f64>,
    weight: f64,
}

#[derive(Default)]
pub struct Bundle {
    cuts: Vec<Cut>,
    /// The basis of the last subproblem: the variables, the level, the rows, the cuts.
    states: Vec<BasisState>,
}

/// The solution of a subproblem.
struct Step {
    point: Point,
    decrease: f64,
}

impl Cut {
    /// Its magnitude stands in where the function is not convex.
    fn linearisation_error(&self, centre: &Sample) -> f64 {
        (centre.f - self.f - dot(&self.gradient, &difference(&centre.x, &self.at))).abs()
    }
}

impl Bundle {
    /// Once the bundle is full, the oldest cut without weight makes room.
    pub fn add(&mut self, iterate: &Iterate) {
        let Iterate { at, gradient, .. } = iterate;
        if self.cuts.len() >= 3 * at.x.len() + 10 {
            let idle = self.cuts.iter().position(|cut| cut.weight == 0.0).unwrap_or(0);
            if let Some(first) = self.states.len().checked_sub(self.cuts.len()) {
                self.states.remove(first + idle);
            }
            self.cuts.remove(idle);
        }
        self.cuts.push(Cut { at: at.x.clone(), f: at.f, gradient: gradient.clone(), weight: 0.0 });
        if !self.states.is_empty() {
            self.states.push(BasisState::Basic);
        }
    }

    /// Moves the centre downhill. At a minimum it returns the centre with the aggregate subgradient
    /// and its multipliers.
    pub fn descend(&mut self, nlp: &mut Nlp, centre: &mut Iterate) -> Run<Option<Iterate>> {
        let n = centre.at.x.len();
        let (mut radius, mut null_steps) = (FIRST_RADIUS, 0);
        let mut weight = max_abs(&centre.gradient).max(nlp.objective_scale()) / radius;
        self.add(centre);
        for _ in 0..100 + 30 * n {
            let negligible = nlp
                .least_gain(&centre.at)
                .max(AIM * nlp.options.optimality_tolerance * nlp.objective_scale());
            let Some(mut step) = self.solve(nlp, centre, weight, negligible)? else { break };
            // With next to no weight, the planes bound the gain anywhere within the variables' units.
            let is_proximal = step.decrease > negligible;
            if !is_proximal {
                let Some(far) = self.solve(nlp, centre, AIM * negligible, negligible)? else { break };
                if far.decrease <= negligible {
                    return Ok(Some(self.certified(centre, far.point)));
                }
                step = far;
            }
            nlp.begin_iteration()?;
            let fraction = if is_proximal { 1.0 } else { (radius / max_abs(&step.point.x)).min(1.0) };
            let (length, predicted) = (fraction * max_abs(&step.point.x), fraction * step.decrease);
            let mut x = centre.at.x.clone();
            axpy(fraction, &step.point.x, &mut x);
            let Some(trial) = nlp.sample(&x)? else {
                (weight, radius) = (10.0 * weight, 0.1 * length);
                continue;
            };
            let ratio =
                (merit(nlp, &centre.at, &step.point.y) - merit(nlp, &trial, &step.point.y)) / predicted;
            let cut = cut_near(nlp, &trial, length)?;
            cut.iter().for_each(|cut| self.add(cut));
            if ratio >= SERIOUS {
                let own = cut.filter(|cut| cut.at.x == trial.x);
                let Some(next) = (if own.is_some() { own } else { nlp.differentiate(trial)? }) else { break };
                (*centre, null_steps) = (next, 0);
                centre.y.clone_from(&step.point.y);
                nlp.review(centre, length)?;
                radius = if ratio >= GOOD { 3.0 * length } else { length };
                weight *= if ratio >= GOOD { 0.3 } else { 1.0 };
            } else if null_steps == 20 + 3 * n {
                break;
            } else {
                null_steps += 1;
                // A plane that far below the centre shows a step too long for the curvature.
                let error = self.cuts[self.cuts.len() - 1].linearisation_error(&centre.at);
                if error > 10.0 * predicted.max(0.03 * negligible) {
                    (weight, radius) = (if is_proximal { 3.0 * weight } else { weight }, 0.3 * length);
                }
            }
        }
        Ok(None)
    }

    /// Minimises t + weight·|d|²/2, with t above each cut and the rows linearised.
    fn solve(&mut self, nlp: &mut Nlp, centre: &Iterate, weight: f64, negligible: f64) -> Run<Option<Step>> {
        let (at, m) = (&centre.at, centre.y.len());
        let slope = self.cuts.iter().map(|cut| max_abs(&cut.gradient)).fold(negligible, f64::max);
        let mut matrix = ColumnBuilder::new(m + self.cuts.len());
        for j in 0..at.x.len() {
            let of_cuts = self.cuts.iter().zip(m..).map(|(cut, i)| (i, -cut.gradient[j] / slope));
            matrix.push_column(centre.jacobian.entries(j).chain(of_cuts.filter(|entry| entry.1 != 0.0)));
        }
        matrix.push_column((m..m + self.cuts.len()).map(|i| (i, 1.0)));
        let room = nlp.bounds().iter().zip(&at.x).map(|((lower, upper), x)| (lower - x, upper - x));
        // A row that is off within the tolerance stays so, lest its repair count as a loss.
        let rows = nlp.row_bounds.iter().zip(&at.rows).map(|((lower, upper), c)| (lower - c, upper - c));
        let is_feasible = nlp.violation(centre) <= nlp.options.feasibility_tolerance;
        let rows = rows.map(
            |(lower, upper)| if is_feasible { (lower.min(0.0), upper.max(0.0)) } else { (lower, upper) },
        );
        let levels = self.cuts.iter().map(|cut| (-cut.linearisation_error(at) / slope, f64::INFINITY));
        let program = Program::linear(
            [vec![0.0; at.x.len()], vec![slope]].concat(),
            matrix.finish(),
            room.chain([(f64::NEG_INFINITY, f64::INFINITY)]).collect(),
            rows.chain(levels).collect(),
        );
        let (start, hessian) = (vec![0.0; at.x.len() + 1], Hessian::scalar(weight));
        let qp = Qp {
            program,
            hessian: &hessian,
            curved: at.x.len(),
            start,
            unit: 1e-2,
            negligible: 1e-3 * negligible,
        };
        let mut solver = QpSolver::ActiveSet(std::mem::take(&mut self.states));
        let answer = solver.solve(qp, nlp)?;
        self.states = solver.into_basis();
        let Answer::Solved(mut point) = answer else { return Ok(None) };
        let level = point.x.pop().expect("the level is the last variable");
        self.cuts.iter_mut().zip(point.y.split_off(m)).for_each(|(cut, y)| cut.weight = y.max(0.0) / slope);
        let repair = merit(nlp, at, &point.y) - at.f;
        Ok(Some(Step { decrease: if is_feasible { 0.0 } else { repair } - slope * level, point }))
    }

    /// From the weights of the last subproblem, whose solution is given.
    fn certified(&self, centre: &Iterate, Point { x: step, y, .. }: Point) -> Iterate {
        let (zeros, total) = (vec![0.0; step.len()], self.cuts.iter().map(|cut| cut.weight).sum::<f64>());
        let mut aggregate =
            Aggregate { gradient: zeros.clone(), magnitudes: zeros, linearisation_error: 0.0 };
        for cut in &self.cuts {
            let (weight, magnitudes) =
                (cut.weight / total, cut.gradient.iter().map(|g| g.abs()).collect::<Vec<_>>());
            axpy(weight, &cut.gradient, &mut aggregate.gradient);
            axpy(weight, &magnitudes, &mut aggregate.magnitudes);
            aggregate.linearisation_error += weight * cut.linearisation_error(&centre.at);
        }
        let mut certified = centre.clone();
        certified.z.clone_from(&aggregate.gradient);
        centre.jacobian.add_transposed_product(-1.0, &y, &mut certified.z);
        let is_held = |state: &BasisState| matches!(state, BasisState::AtLower | BasisState::AtUpper);
        certified.z.iter_mut().zip(&self.states).for_each(|(z, state)| *z *= f64::from(is_held(state)));
        (certified.y, certified.aggregate) = (y, Some(Rc::new(aggregate)));
        certified
    }
}

/// The exact penalty function, with twice the multipliers as its weights.
fn merit(nlp: &Nlp, at: &Sample, y: &[f64]) -> f64 {
    at.f + nlp
        .nonlinear_rows()
        .map(|i| 2.0 * y[i].abs() * nlp.row_bounds.violation(i, at.rows[i]))
        .sum::<f64>()
}

fn cut_near(nlp: &mut Nlp, trial: &Sample, length: f64) -> Run<Option<Iterate>> {
    if !nlp.evaluator.is_differenced() || nlp.evaluator.stays_feasible {
        return nlp.differentiate(trial.clone());
    }
    let salt = nlp.progress().iterations;
    let beside = |(j, x): (usize, &f64)| x + 2.0 * BESIDE * length * (uneven(j * (j + salt) + salt) - 1.0);
    nlp.iterate_at(&trial.x.iter().enumerate().map(beside).collect::<Vec<_>>())
}
