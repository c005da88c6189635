//! The noise of a function, from a table of differences along a line (Moré and Wild, 2011).

use std::rc::Rc;

use super::gate::Run;
use super::stencil::Site;
use crate::linalg::vector::{norm, uneven};
use crate::model::rows::ROUNDING;

const POINTS: usize = 8;
/// A spacing that most values do not notice grows by this factor, at most this many times.
const WIDENING: f64 = 30.0;
const MOST_WIDENINGS: usize = 3;
/// Three successive orders must give levels within this factor of each other.
const AGREEMENT: f64 = 4.0;

/// The standard deviation of each output's noise, or 0 where the table shows none.
pub fn measure(site: &mut Site, steps: &[f64]) -> Run<Vec<f64>> {
    let mut levels = vec![0.0; site.base.len()];
    for widenings in 0..=MOST_WIDENINGS {
        let factor = WIDENING.powi(widenings as i32);
        let Some(table) = sample_line(site, steps, factor, 0)? else { break };
        if 2 * table.windows(2).filter(|pair| pair[0] == pair[1]).count() < POINTS {
            levels = (0..levels.len()).map(|i| level(&orders(&table, i))).collect();
            // A kink beside the point looks like noise, but only noise is also found further along the line.
            if levels.iter().zip(site.base).any(|(level, value)| *level > ROUNDING * value.abs())
                && let Some(further) = sample_line(site, steps, factor, POINTS)?
            {
                for (i, level) in levels.iter_mut().enumerate() {
                    let least = orders(&further, i).iter().map(|order| order.0).fold(f64::INFINITY, f64::min);
                    *level = if WIDENING * least < *level { least } else { *level };
                }
            }
            break;
        }
    }
    Ok(levels)
}

/// Each variable heads for its farther bound.
fn sample_line(site: &mut Site, steps: &[f64], factor: f64, first: usize) -> Run<Option<Vec<Rc<[f64]>>>> {
    let Site { function, x, base, bounds } = site;
    let spacing = |j: usize| {
        let (below, above) = (x[j] - bounds.lower[j], bounds.upper[j] - x[j]);
        let length = (factor * steps[j] * uneven(j)).min(below.max(above) / (2 * POINTS) as f64);
        // A multiple of x's last digit keeps the points evenly spaced.
        (x[j] + if above >= below { length } else { -length }) - x[j]
    };
    let mut table = if first == 0 { vec![Rc::from(*base)] } else { Vec::new() };
    for k in first.max(1)..first + POINTS {
        let point: Vec<f64> = (0..x.len()).map(|j| x[j] + k as f64 * spacing(j)).collect();
        let Some(values) = function(&point, None)? else { return Ok(None) };
        table.push(values);
    }
    Ok(Some(table))
}

/// The k-th differences of noise have the variance σ²/γ, with γ = (k!)²/(2k)!, and change sign.
/// Returns that estimate of σ for each order of an output, and whether the sign changes.
fn orders(table: &[Rc<[f64]>], output: usize) -> Vec<(f64, bool)> {
    let mut differences: Vec<f64> = table.iter().map(|values| values[output]).collect();
    let (mut gamma, mut orders) = (1.0, Vec::new());
    for k in 1..POINTS - 1 {
        differences = differences.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gamma *= k as f64 / (2 * (2 * k - 1)) as f64;
        let changes_sign = differences.iter().any(|&d| d > 0.0) && differences.iter().any(|&d| d < 0.0);
        orders.push((norm(&differences) * (gamma / differences.len() as f64).sqrt(), changes_sign));
    }
    orders
}

fn level(orders: &[(f64, bool)]) -> f64 {
    let agree = |three: &&[(f64, bool)]| {
        three[0].1 && three.iter().all(|a| three.iter().all(|b| a.0 <= AGREEMENT * b.0))
    };
    orders.windows(3).find(agree).map_or(0.0, |three| three[0].0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_is_told_from_curvature() {
        let level = |values: Vec<f64>| {
            level(&orders(&values.into_iter().map(|value| Rc::from([value])).collect::<Vec<_>>(), 0))
        };
        let smooth = |k: usize| (0.01 * k as f64).exp();
        let noise = [0.3, -1.2, 0.8, 1.1, -0.4, -1.5, 1.0, -0.2];
        assert!(level((0..POINTS).map(smooth).collect()) < 1e-13);
        let found = level((0..POINTS).map(|k| smooth(k) + 1e-7 * noise[k]).collect());
        assert!((3e-8..3e-7).contains(&found), "{found}");
    }
}
