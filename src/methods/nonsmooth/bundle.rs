//! The bundle of cutting planes that models a nonsmooth objective.

use std::rc::Rc;

use super::parameters::{CONVEXIFICATION_FACTOR, CUTS_PER_VARIABLE, EXTRA_CUTS};
use crate::linalg::sparse::Columns;
use crate::linalg::vector::{abs_dot, axpy, difference, dot, max_abs, max_of};
use crate::model::constraints::ROUNDING;
use crate::model::warm_start::BasisState;
use crate::nlp::{AggregateSubgradient, Iterate, Sample};

/// The linearisation f + g'(x - at) of the objective.
pub struct BundleCut {
    at: Vec<f64>,
    f: f64,
    gradient: Vec<f64>,
    /// Its multiplier in the last subproblem.
    pub weight: f64,
}

/// A cut in terms of the step d from the centre: f(centre) - error + g'd.
pub struct CuttingPlane {
    pub gradient: Vec<f64>,
    /// The linearisation error, by which the plane lies below the objective at the centre.
    pub error: f64,
}

#[derive(Default)]
pub struct Bundle {
    pub(super) cuts: Vec<BundleCut>,
    /// The basis of the last subproblem covers the variables, the level, the constraints and the
    /// cuts, in that order.
    pub(super) states: Vec<BasisState>,
    /// The planes are those of f + η ‖x - centre‖²/2, with this η.
    convexification: f64,
}

impl BundleCut {
    fn plane_at(&self, centre: &[f64], value: f64, convexification: f64) -> CuttingPlane {
        // With s = at - centre, the error is value - f + g's + η s's/2, and the slope g + η s.
        let offset = difference(&self.at, centre);
        let error = value - self.f
            + dot(&self.gradient, &offset)
            + 0.5 * convexification * dot(&offset, &offset);
        // The error of a distant cut counts as at least the rounding of those terms. Otherwise the
        // cut might pass through a centre that is no minimum.
        let rounding = ROUNDING * ((value - self.f).abs() + abs_dot(&self.gradient, &offset));
        let error = if error.abs() < rounding {
            rounding
        } else {
            error
        };
        let mut gradient = self.gradient.clone();
        axpy(convexification, &offset, &mut gradient);
        CuttingPlane { gradient, error }
    }
}

impl Bundle {
    /// Adds the iterate's cut. In a full bundle it replaces the oldest cut without weight.
    pub fn add(&mut self, Iterate { at, gradient, .. }: &Iterate) {
        debug_assert_eq!(gradient.len(), at.x.len());
        if self.cuts.len() >= CUTS_PER_VARIABLE * at.x.len() + EXTRA_CUTS {
            let dropped = self
                .cuts
                .iter()
                .position(|cut| cut.weight == 0.0)
                .unwrap_or(0);
            if let Some(first_cut) = self.states.len().checked_sub(self.cuts.len()) {
                self.states.remove(first_cut + dropped);
            }
            self.cuts.remove(dropped);
        }
        self.cuts.push(BundleCut {
            at: at.x.clone(),
            f: at.f,
            gradient: gradient.clone(),
            weight: 0.0,
        });
        if !self.states.is_empty() {
            self.states.push(BasisState::Basic);
        }
    }

    /// Returns the cuts as seen from the centre. One that passes above the centre shows that the
    /// function is not convex, and η then grows (Hare and Sagastizábal, 2010).
    pub(super) fn planes(&mut self, centre: &Sample, negligible: f64) -> Vec<CuttingPlane> {
        // This η solves error + η s's/2 = -negligible.
        let least_convexification = |cut: &BundleCut| {
            let offset = difference(&cut.at, &centre.x);
            -2.0 * (cut.plane_at(&centre.x, centre.f, 0.0).error + negligible)
                / dot(&offset, &offset)
        };
        self.convexification = self
            .cuts
            .iter()
            .map(|cut| CONVEXIFICATION_FACTOR * least_convexification(cut))
            .fold(self.convexification, max_of);
        let below_centre = |plane: CuttingPlane| CuttingPlane {
            error: plane.error.abs(),
            ..plane
        };
        self.cuts
            .iter()
            .map(|cut| below_centre(cut.plane_at(&centre.x, centre.f, self.convexification)))
            .collect()
    }

    /// Returns the centre with the aggregate subgradient of the last subproblem, and with that
    /// subproblem's multipliers y.
    pub(super) fn certificate(
        &self,
        centre: &Iterate,
        planes: &[CuttingPlane],
        y: Vec<f64>,
    ) -> Iterate {
        debug_assert_eq!(planes.len(), self.cuts.len());
        let n = centre.at.x.len();
        let total: f64 = self.cuts.iter().map(|cut| cut.weight).sum();
        let mut aggregate = AggregateSubgradient {
            gradient: vec![0.0; n],
            magnitudes: vec![0.0; n],
            linearisation_error: 0.0,
        };
        for (cut, plane) in self.cuts.iter().zip(planes) {
            let weight = cut.weight / total;
            let magnitudes: Vec<f64> = plane.gradient.iter().map(|g| g.abs()).collect();
            axpy(weight, &plane.gradient, &mut aggregate.gradient);
            axpy(weight, &magnitudes, &mut aggregate.magnitudes);
            aggregate.linearisation_error += weight * plane.error;
        }

        // The multiplier of an active bound is z = g - A'y.
        let mut certified = centre.clone();
        certified.z.clone_from(&aggregate.gradient);
        centre
            .jacobian
            .add_transposed_product(-1.0, &y, &mut certified.z);
        for (z, state) in certified.z.iter_mut().zip(&self.states) {
            let is_active = matches!(state, BasisState::AtLower | BasisState::AtUpper);
            *z *= if is_active { 1.0 } else { 0.0 };
        }
        certified.y = y;
        certified.aggregate = Some(Rc::new(aggregate));
        certified
    }
}

/// The largest entry of any plane's gradient, or `least` if that is larger.
pub fn steepest_slope(planes: &[CuttingPlane], least: f64) -> f64 {
    planes
        .iter()
        .map(|plane| max_abs(&plane.gradient))
        .fold(least, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_distant_cut_keeps_its_distance_from_the_centre() {
        // The cut of |x| at -1e16 lies 0.2 below the centre 0.1, which its terms are too large to
        // show.
        let cut = BundleCut {
            at: vec![-1e16],
            f: 1e16,
            gradient: vec![-1.0],
            weight: 0.0,
        };
        assert!(cut.plane_at(&[0.1], 0.1, 0.0).error >= 0.2);
    }
}
