//! A compass search, which trusts nothing but the values of the functions.

use crate::nlp::{Iterate, Nlp, Run, Sample};

/// The distances that are polled, in the view's units.
const RADII: [f64; 3] = [1e-1, 1e-2, 1e-3];
const MOST_DOUBLINGS: usize = 30;

/// A feasible point that is lower beyond the noise, if a step along some variable leads to one.
pub fn poll(nlp: &mut Nlp, centre: &Iterate) -> Run<Option<Iterate>> {
    let mut best = centre.at.clone();
    for radius in RADII.map(|radius| radius.max(nlp.options.step_tolerance)) {
        for (j, sign) in (0..best.x.len()).flat_map(|j| [(j, 1.0), (j, -1.0)]) {
            for doublings in 0..MOST_DOUBLINGS {
                let Some(lower) = try_step(nlp, &best, j, sign * radius * f64::from(1 << doublings))? else {
                    break;
                };
                best = lower;
            }
        }
        if best.f < centre.at.f {
            nlp.begin_iteration()?;
            return nlp.differentiate(best);
        }
    }
    Ok(None)
}

fn try_step(nlp: &mut Nlp, from: &Sample, j: usize, step: f64) -> Run<Option<Sample>> {
    let (mut x, rows) = (from.x.clone(), nlp.row_bounds);
    x[j] = nlp.bounds().nearest(j, x[j] + step);
    let holds = |trial: &Sample| {
        (0..rows.len()).all(|i| rows.violation(i, trial.rows[i]) <= rows.violation(i, from.rows[i]))
    };
    let trial = if x == from.x { None } else { nlp.sample_rows(&x)?.filter(holds) };
    let least_gain = nlp.least_gain(from).max(nlp.options.optimality_tolerance * nlp.objective_scale());
    Ok(trial
        .map_or(Ok(None), |trial| nlp.with_objective(trial))?
        .filter(|trial| trial.f < from.f - least_gain))
}
