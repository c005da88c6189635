//! The first iterate: the nearest point that satisfies the linear rows.

use super::Sqp;
use super::hessian::Hessian;
use super::recipe::{Control, Source};
use super::rows::Rows;
use super::subproblem::{Elastic, Model, Step, Subproblems};
use crate::linalg::sparse::Columns;
use crate::linalg::vector::max_abs;
use crate::model::rows::RowValues;
use crate::model::warm_start::BasisState;
use crate::nlp::{Halt, Iterate, Nlp, Run};
use crate::termination::solution::LocalEnding;

/// First multipliers beyond this multiple of the gradient come from nearly dependent rows.
const LARGEST_ESTIMATE: f64 = 1e3;

/// Where a solve begins. The multipliers and the basis may be empty.
#[derive(Clone, Copy)]
pub struct Guess<'a> {
    pub x: &'a [f64],
    pub y: &'a [f64],
    pub basis: &'a [BasisState],
    /// The first radius of a trust region, unless the method is to choose it.
    pub radius: Option<f64>,
}

impl Sqp<'_, '_, '_> {
    /// Or the ending, if the linear rows are inconsistent.
    pub(super) fn first_iterate(&mut self, guess: Guess) -> Run<Result<Iterate, LocalEnding>> {
        let mut x = guess.x.to_vec();
        self.nlp.bounds().project(&mut x);
        let (nearest, conflict) = nearest_point(self.nlp, &x)?;
        let mut iterate = match self.evaluate_start(&nearest)? {
            Some(iterate) => iterate,
            None => self.evaluate_start(&x)?.ok_or(Halt::Undefined)?,
        };
        if let Some(multipliers) = conflict {
            iterate.y[..multipliers.len()].copy_from_slice(&multipliers);
            self.nlp.review(&mut iterate, 0.0)?;
            return Ok(Err(LocalEnding::LinearInfeasible));
        }
        if guess.y.len() == iterate.y.len() {
            iterate.y.copy_from_slice(guess.y);
        } else if self.recipe.curvature == Source::Hessian && !self.nlp.nonlinear_rows().is_empty() {
            self.estimate_multipliers(&mut iterate)?;
        }
        Ok(Ok(iterate))
    }

    /// Without them, the first Hessian would know nothing of the rows' curvature.
    fn estimate_multipliers(&mut self, iterate: &mut Iterate) -> Run<()> {
        let slope = max_abs(&iterate.gradient);
        let metric = Hessian::scalar(slope / max_abs(&iterate.at.x).max(1.0));
        // The rows that are violated count as active, and ask for no step.
        let values: Vec<f64> = iterate
            .at
            .rows
            .iter()
            .enumerate()
            .map(|(i, &value)| self.rows.bounds.nearest(i, value))
            .collect();
        let model =
            Model { values: &values, ..Model::at(iterate, &self.rows, &metric, f64::INFINITY, self.nlp) };
        match self.subproblems.solve(&model, self.nlp) {
            Ok(Some(step)) if self.rows.multiplier_size(&step.y) <= LARGEST_ESTIMATE * slope => {
                iterate.y = step.y
            }
            Err(Halt::Failed(error)) => return Err(error.into()),
            _ => {}
        }
        Ok(())
    }

    fn evaluate_start(&mut self, x: &[f64]) -> Run<Option<Iterate>> {
        let sample = if self.recipe.control == Control::Feasible {
            self.nlp.sample_rows(x)?
        } else {
            self.nlp.sample(x)?
        };
        sample.map_or(Ok(None), |sample| self.nlp.differentiate(sample))
    }
}

/// Within the bounds and the linear rows. If there is no such point: one of least violation, and
/// its multipliers.
pub fn nearest_point(nlp: &mut Nlp, x: &[f64]) -> Run<(Vec<f64>, Option<Vec<f64>>)> {
    match reach_linear_rows(nlp, x) {
        // The method reports the limit once it has a point to return.
        Err(Halt::Limit(_)) => Ok((x.to_vec(), None)),
        reached => reached,
    }
}

fn reach_linear_rows(nlp: &mut Nlp, x: &[f64]) -> Run<(Vec<f64>, Option<Vec<f64>>)> {
    let (program, options) = (nlp.program, nlp.options);
    let violation = |x: &[f64]| RowValues::linear(&program.matrix, x).largest_violation(&program.rows);
    if violation(x) <= 1e-6 * options.feasibility_tolerance {
        return Ok((x.to_vec(), None));
    }
    let rows = Rows { bounds: program.rows.clone(), linear: program.row_count() };
    let nearest = Model {
        x,
        gradient: &vec![0.0; x.len()],
        jacobian: &program.matrix,
        values: &program.matrix.product(x),
        rows: &rows,
        hessian: &Hessian::scalar(max_abs(x).max(1.0).recip()),
        radius: f64::INFINITY,
        negligible: 1e-9,
        elastic: None,
    };
    let mut subproblems = Subproblems::new(nlp, &[]);
    if let Some(step) = subproblems.solve(&nearest, nlp)? {
        return Ok((step.from(x, 1.0), None));
    }
    let elastic = Some(Elastic { first: 0, penalty: 1.0 });
    let least = Model { hessian: &Hessian::scalar(0.0), elastic, ..nearest };
    let Some(step) = subproblems.solve(&least, nlp)? else { return Ok((x.to_vec(), None)) };
    let (x, Step { y, .. }) = (step.from(x, 1.0), step);
    let conflict = (violation(&x) > options.feasibility_tolerance).then_some(y);
    Ok((x, conflict))
}
