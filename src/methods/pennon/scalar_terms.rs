//! The terms of the scalar constraints and of the bounds in the augmented Lagrangian.
//!
//! An inequality g_i ≤ 0 gets u_i p_i φ(g_i / p_i) with p_i = p u_i, so that a small multiplier
//! does not weaken it (Ben-Tal and Zibulevsky, 1997). An equation gets u_i g_i + g_i² / 2p. Bounds
//! get the primal-dual barrier -μ log(-g_i), so that no function is evaluated outside them.

use super::parameters::{
    FIRST_BARRIER_PARAMETER, FIRST_BARRIER_PER_VIOLATION, FIRST_SCALAR_PENALTY,
    FRACTION_TO_BOUNDARY, GREATEST_CENTRALITY, LEAST_BOUND_MULTIPLIER_FRACTION, LEAST_CENTRALITY,
    LEAST_RELATIVE_SLACK,
};
use crate::linalg::sparse::largest_in_rows;
use crate::linalg::vector::{max_abs, max_of};
use crate::model::program::Bounds;
use crate::nlp::{Iterate, Nlp, Sample};

/// The value of a function of one variable, with its first and second derivative.
struct PenaltyValue {
    value: f64,
    slope: f64,
    curvature: f64,
}

/// The quadratic-logarithmic penalty φ(t), which is t + t²/2 from t = -1/2 on, and
/// -log(-2t)/4 - 3/8 below.
fn phi(t: f64) -> PenaltyValue {
    if t >= -0.5 {
        PenaltyValue {
            value: t + 0.5 * t * t,
            slope: 1.0 + t,
            curvature: 1.0,
        }
    } else {
        PenaltyValue {
            value: -0.25 * (-2.0 * t).ln() - 0.375,
            slope: -0.25 / t,
            curvature: 0.25 / (t * t),
        }
    }
}

/// The constraint g = weight·(bound - values[index]) ≤ 0, or g = 0.
struct ScalarConstraint {
    index: usize,
    /// It is positive for a lower bound and negative for an upper one.
    weight: f64,
    bound: f64,
    multiplier: f64,
    /// The new multiplier of an inequality, as the last Newton step predicted it.
    prediction: f64,
    is_equation: bool,
}

impl ScalarConstraint {
    /// Makes one constraint for each equation and for each other finite bound.
    fn all_of(bounds: &Bounds, scale: impl Fn(usize) -> f64) -> Vec<Self> {
        let mut constraints = Vec::new();
        for (index, (lower, upper)) in bounds.iter().enumerate() {
            let constraint = |sign: f64, bound| Self {
                index,
                weight: sign * scale(index),
                bound,
                multiplier: 0.0,
                prediction: 0.0,
                is_equation: lower == upper,
            };
            if lower.is_finite() {
                constraints.push(constraint(1.0, lower));
            }
            if upper.is_finite() && lower < upper {
                constraints.push(constraint(-1.0, upper));
            }
        }
        constraints
    }

    fn g(&self, values: &[f64]) -> f64 {
        self.weight * (self.bound - values[self.index])
    }

    fn violation(&self, values: &[f64]) -> f64 {
        let g = self.g(values);
        if self.is_equation {
            g.abs()
        } else {
            g.max(0.0)
        }
    }

    /// The constraint's term in F as a function of g. Its slope is the new multiplier.
    fn term(&self, g: f64, p: f64) -> PenaltyValue {
        let u = self.multiplier;
        if self.is_equation {
            return PenaltyValue {
                value: (u + 0.5 * g / p) * g,
                slope: u + g / p,
                curvature: p.recip(),
            };
        }
        let phi = phi(g / (p * u));
        // On the logarithmic branch the curvature is slope / -g. Just after u has fallen, that is
        // far too small and the step overshoots. A primal-dual method has the multiplier there.
        let primal_dual = if g < 0.0 {
            (self.prediction / -g).min(p.recip())
        } else {
            0.0
        };
        PenaltyValue {
            value: p * u * u * phi.value,
            slope: u * phi.slope,
            curvature: (phi.curvature / p).max(primal_dual),
        }
    }
}

pub struct ScalarTerms {
    constraints: Vec<ScalarConstraint>,
    bounds: Vec<ScalarConstraint>,
    /// The penalty parameter p.
    pub penalty: f64,
    /// The barrier parameter μ.
    pub mu: f64,
}

/// The derivatives of the terms at a point.
pub struct ScalarDerivatives {
    /// The constraints' new multipliers, in the check's sign convention.
    pub y: Vec<f64>,
    /// The second derivatives in the constraints' values, which are the D of J'DJ.
    pub constraint_curvatures: Vec<f64>,
    pub barrier_gradient: Vec<f64>,
    /// The barrier's primal-dual Hessian, to which any damping is added.
    pub diagonal: Vec<f64>,
    /// The Bregman distance of the new multipliers from the old.
    pub multiplier_distance: f64,
}

impl ScalarTerms {
    /// `unit` is the least size that the objective's gradient is taken to have.
    pub fn new(nlp: &Nlp, first: &Iterate, unit: f64) -> Self {
        let sizes = largest_in_rows(&first.jacobian);
        let slope = max_abs(&first.gradient).max(unit);
        let mut terms = Self {
            constraints: ScalarConstraint::all_of(nlp.constraint_bounds, |i| {
                sizes[i].max(1.0).recip()
            }),
            bounds: ScalarConstraint::all_of(nlp.bounds(), |_| 1.0),
            penalty: 0.0,
            mu: FIRST_BARRIER_PARAMETER * slope,
        };
        terms.penalty = FIRST_SCALAR_PENALTY * terms.violation(&first.at).max(1.0).sqrt() / slope;
        terms.bounds.retain(|bound| !bound.is_equation);
        terms.mu = terms
            .mu
            .max(FIRST_BARRIER_PER_VIOLATION * terms.violation_penalty(&first.at));
        for bound in &mut terms.bounds {
            bound.multiplier = terms.mu / -bound.g(&first.at.x);
        }
        terms.raise_multipliers_to(terms.least_multiplier());
        terms
    }

    /// The logarithmic branch of a term has the weight p u²/4. This is the u at which that is μ.
    fn least_multiplier(&self) -> f64 {
        2.0 * (self.mu / self.penalty).sqrt()
    }

    fn inequalities(&self) -> impl Iterator<Item = &ScalarConstraint> {
        self.constraints.iter().filter(|c| !c.is_equation)
    }

    fn raise_multipliers_to(&mut self, least: f64) {
        for constraint in self.constraints.iter_mut().filter(|c| !c.is_equation) {
            constraint.multiplier = constraint.multiplier.max(least);
        }
    }

    /// Keeps each inequality's term as strong as the barrier. Otherwise an inequality that has long
    /// been inactive is not felt until it is violated. The problem QAFIRO and a hundred other
    /// solves need this.
    pub fn raise_small_multipliers(&mut self) {
        let least = self.least_multiplier();
        let is_small = |c: &ScalarConstraint| c.multiplier < least || c.multiplier.is_nan();
        if self.inequalities().any(is_small) {
            self.raise_multipliers_to(least);
        }
    }

    /// Below this μ, the slack μ / multiplier of some bound would be lost in rounding.
    pub fn least_barrier_parameter(&self) -> f64 {
        let products = self.bounds.iter().map(|b| b.multiplier * b.bound.abs());
        LEAST_RELATIVE_SLACK * products.fold(0.0, max_of)
    }

    /// The number of inequalities, bounds included.
    pub fn inequality_count(&self) -> usize {
        self.bounds.len() + self.inequalities().count()
    }

    /// The largest violation of a constraint.
    pub fn violation(&self, at: &Sample) -> f64 {
        let violations = self
            .constraints
            .iter()
            .map(|c| c.violation(&at.constraints));
        violations.fold(0.0, max_of)
    }

    /// The penalty Σ violation² / 2p, divided by the number of inequalities so that it compares
    /// with μ.
    pub fn violation_penalty(&self, at: &Sample) -> f64 {
        let squares = self
            .constraints
            .iter()
            .map(|c| c.violation(&at.constraints).powi(2));
        squares.sum::<f64>() / (2.0 * self.penalty * self.inequality_count().max(1) as f64)
    }

    /// The residual p·max |u_i^{k+1} - u_i^k|, which for equations is their violation. It leaves
    /// out the inequalities whose new multiplier is no more than the least one.
    pub fn residual(&self, at: &Sample) -> f64 {
        let p = self.penalty;
        let change = |constraint: &ScalarConstraint| {
            let new = constraint.term(constraint.g(&at.constraints), p).slope;
            if constraint.is_equation || new * new * p > 4.0 * self.mu {
                (new - constraint.multiplier).abs()
            } else {
                0.0
            }
        };
        p * self.constraints.iter().map(change).fold(0.0, max_of)
    }

    /// The sum of the terms. It is not finite outside the bounds.
    pub fn value(&self, at: &Sample) -> f64 {
        let term = |c: &ScalarConstraint| c.term(c.g(&at.constraints), self.penalty).value;
        let penalties: f64 = self.constraints.iter().map(term).sum();
        let logarithms: f64 = self.bounds.iter().map(|b| (-b.g(&at.x)).ln()).sum();
        penalties - self.mu * logarithms
    }

    pub fn derivatives(&self, at: &Sample) -> ScalarDerivatives {
        let (m, n) = (at.constraints.len(), at.x.len());
        let mut result = ScalarDerivatives {
            y: vec![0.0; m],
            constraint_curvatures: vec![0.0; m],
            barrier_gradient: vec![0.0; n],
            diagonal: vec![0.0; n],
            multiplier_distance: self.mu * self.bounds.len() as f64,
        };
        for constraint in &self.constraints {
            let ScalarConstraint { index, weight, .. } = *constraint;
            let g = constraint.g(&at.constraints);
            let term = constraint.term(g, self.penalty);
            result.y[index] += weight * term.slope;
            result.constraint_curvatures[index] += weight * weight * term.curvature;
            result.multiplier_distance += term.slope * g - term.value;
        }
        for bound in &self.bounds {
            let g = bound.g(&at.x);
            result.barrier_gradient[bound.index] += bound.weight * self.mu / g;
            result.diagonal[bound.index] -= bound.multiplier / g;
        }
        result
    }

    pub fn add_bound_multipliers(&self, z: &mut [f64]) {
        for bound in &self.bounds {
            z[bound.index] += bound.weight * bound.multiplier;
        }
    }

    /// The longest step length that the fraction-to-the-boundary rule allows.
    pub fn longest_step(&self, x: &[f64], direction: &[f64]) -> f64 {
        debug_assert_eq!(x.len(), direction.len());
        let rate = |b: &ScalarConstraint| b.weight * direction[b.index] / b.g(x);
        FRACTION_TO_BOUNDARY / self.bounds.iter().map(rate).fold(0.0, max_of)
    }

    /// Each bound's multiplier z takes its own Newton step on z·slack = μ, which gives
    /// (μ - z·Δslack) / slack. It is then kept positive, and near μ / slack at the new point.
    pub fn update_bound_multipliers(&mut self, x: &[f64], direction: &[f64], new_x: &[f64]) {
        for bound in &mut self.bounds {
            let z = bound.multiplier;
            let newton = (self.mu - z * bound.weight * direction[bound.index]) / -bound.g(x);
            let central = self.mu / -bound.g(new_x);
            bound.multiplier = newton
                .max(LEAST_BOUND_MULTIPLIER_FRACTION * z)
                .max(LEAST_CENTRALITY * central)
                .min(GREATEST_CENTRALITY * central);
        }
    }

    /// Linearises each inequality's new multiplier along a step from this point, which changes the
    /// constraints' values by `changes`.
    pub fn predict_multipliers(&mut self, at: &Sample, changes: &[f64]) {
        for c in self.constraints.iter_mut().filter(|c| !c.is_equation) {
            let term = c.term(c.g(&at.constraints), self.penalty);
            c.prediction = term.slope - term.curvature * c.weight * changes[c.index];
        }
    }

    /// Sets u_i ← u_i φ'(g_i / p_i), or u_i ← u_i + g_i / p for an equation.
    pub fn update_multipliers(&mut self, at: &Sample) {
        for constraint in &mut self.constraints {
            let g = constraint.g(&at.constraints);
            constraint.multiplier = constraint.term(g, self.penalty).slope;
            constraint.prediction = constraint.multiplier;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::phi;

    #[test]
    fn the_penalty_is_twice_differentiable() {
        for t in [-30.0, -0.5, -0.2, 0.0, 4.0] {
            let (below, at, above) = (phi(t - 1e-7), phi(t), phi(t + 1e-7));
            assert!(((above.value - below.value) / 2e-7 - at.slope).abs() < 1e-6);
            assert!(((above.slope - below.slope) / 2e-7 - at.curvature).abs() < 1e-6);
        }
    }
}
