//! A quasi-Newton matrix that began as σI acts as that outside the span of past gradients, and all
//! steps lie inside it. So only its restriction B̄ to an orthonormal basis Z of that span is kept:
//! B = Z B̄ Z' + σ(I - Z Z') (Wang and Yuan, 2006). The numbered steps are those of Algorithm 3 in
//! the thesis on trust-region methods.

use std::collections::VecDeque;

use super::bfgs::Approximated;
use super::quasi_newton::{QuasiNewton, UpdateFormula};
use super::sigma::Sigma;
use crate::error::Result;
use crate::linalg::vector::{axpy, dot, orthogonalise, scale};
use crate::model::options::Options;
use crate::system::memory;

/// No vector adds a direction with less than this fraction of itself, which would be rounding.
const LEAST_NEW_FRACTION: f64 = 1e-13;
/// A step has left the span if more than this fraction of its square lies outside. The difference
/// of squares that shows this has only half the digits.
const OUTSIDE_SQUARE_FRACTION: f64 = 1e-8;
/// Compression passes over a vector with less than this fraction outside those before it, since the
/// direction would have lost half its digits.
const DEPENDENCE_TOLERANCE: f64 = 1e-8;
/// The memory for each entry of Z and of two small matrices. Compression holds half as much again
/// as their eight bytes.
const BYTES_PER_ENTRY: f64 = 12.0;

pub struct Subspace {
    /// The columns of Z.
    basis: Vec<Vec<f64>>,
    /// The matrix B̄.
    pub reduced: QuasiNewton,
    sigma: Sigma,
    /// A gradient adds a direction if more than this fraction ν of it lies outside the span.
    nu: f64,
    /// It is absent if no direction is dropped.
    drop_test: Option<DropTest>,
    /// At this dimension the subspace is compressed.
    capacity: usize,
    /// The fraction of the last gradient that lay outside the span, if it added a direction.
    newest_fraction: Option<f64>,
    /// The coordinates of the last steps, latest first.
    recent_steps: VecDeque<Vec<f64>>,
}

/// The thresholds of step 7. Their defaults are the values of section 4.2.
#[derive(Clone, Copy)]
struct DropTest {
    /// The newest direction is dropped if the step had at most this fraction μ₁ along it.
    step_fraction: f64,
    /// The gradient that brought it must also have had at most this fraction μ₂ along it.
    gradient_fraction: f64,
}

impl Subspace {
    pub fn new(formula: UpdateFormula, n: usize, options: &Options) -> Result<Self> {
        let capacity = options.subspace_size;
        let order = capacity.min(n) as f64;
        memory::require(BYTES_PER_ENTRY * order * (n as f64 + 2.0 * order), || {
            format!("A subspace of dimension {order} in {n} variables (`Options::subspace_size`)")
        })?;
        Ok(Self {
            basis: Vec::new(),
            reduced: QuasiNewton::new(formula, 0, 1.0),
            sigma: Sigma::new(options.sigma_rule),
            nu: options.novelty,
            drop_test: options.drop_directions.then_some(DropTest {
                step_fraction: options.drop_step_fraction,
                gradient_fraction: options.drop_gradient_fraction,
            }),
            capacity,
            newest_fraction: None,
            recent_steps: VecDeque::new(),
        })
    }

    /// Step 1 starts an empty basis with the gradient.
    pub fn begin_with(&mut self, gradient: &[f64]) {
        if self.basis.is_empty() {
            self.extend(gradient, 0.0);
        }
    }

    pub fn has_updates(&self) -> bool {
        self.sigma.has_seen_step()
    }

    /// The coordinates Z'x.
    pub fn reduce(&self, x: &[f64]) -> Vec<f64> {
        self.basis.iter().map(|z| dot(z, x)).collect()
    }

    /// The vector Zu with these coordinates u.
    pub fn expand(&self, coordinates: &[f64], len: usize) -> Vec<f64> {
        let mut x = vec![0.0; len];
        self.basis
            .iter()
            .zip(coordinates)
            .for_each(|(z, &u)| axpy(u, z, &mut x));
        x
    }

    /// The product Bx = Z(B̄ - σI)Z'x + σx.
    pub fn multiply(&self, x: &[f64]) -> Vec<f64> {
        let coordinates = self.reduce(x);
        let mut inside = self.reduced.multiply(&coordinates);
        axpy(-self.sigma.value, &coordinates, &mut inside);
        let mut product = self.expand(&inside, x.len());
        axpy(self.sigma.value, x, &mut product);
        product
    }

    /// Adds the part of a vector that lies outside the span, unless that is at most the fraction
    /// `least` of it. If it does, it returns the fraction.
    fn extend(&mut self, vector: &[f64], least: f64) -> Option<f64> {
        let mut outside = vector.to_vec();
        let (_, length) = orthogonalise(&mut outside, &self.basis);
        let fraction = length / dot(vector, vector).sqrt();
        let is_new = fraction > least.max(LEAST_NEW_FRACTION);
        if !is_new {
            return None;
        }
        scale(length.recip(), &mut outside);
        self.basis.push(outside);
        self.reduced.append(self.sigma.value);
        Some(fraction)
    }

    /// Takes in a step s, the change y of the gradient, and the new gradient.
    pub fn update(&mut self, s: &[f64], y: &[f64], gradient: &[f64]) {
        debug_assert_eq!(self.basis.len(), self.reduced.order());
        let factor = self.sigma.observe(s, y);
        self.reduced.scale(factor);
        let mut step = self.reduce(s);
        let squared_length = dot(s, s);
        if squared_length - dot(&step, &step) > OUTSIDE_SQUARE_FRACTION * squared_length {
            // The projection on the bounds has taken the step out of the span.
            self.extend(s, 0.0);
            step = self.reduce(s);
        } else if self.is_newest_unused(&step, squared_length.sqrt()) {
            self.drop_newest(&mut step);
        }
        // Steps 8 and 9 extend the basis by the gradient.
        self.newest_fraction = self.extend(gradient, self.nu);
        step.resize(self.basis.len(), 0.0);
        // Step 10 updates B̄.
        let change = self.reduce(y);
        self.sigma
            .secant_update(&mut self.reduced, &step, change, Approximated::Objective);
        self.recent_steps.push_front(step);
        self.recent_steps.truncate(self.capacity / 2);
        if self.basis.len() >= self.capacity.min(s.len() + 1) {
            self.compress(gradient);
        }
    }

    /// This is the test of step 7, for a step with these coordinates and this length.
    fn is_newest_unused(&self, step: &[f64], length: f64) -> bool {
        // The only direction stays, since the step lies along it.
        self.drop_test
            .zip(self.newest_fraction)
            .is_some_and(|(test, fraction)| {
                step.len() > 1
                    && fraction <= test.gradient_fraction
                    && step[step.len() - 1].abs() <= test.step_fraction * length
            })
    }

    /// Removes the newest direction, also from the coordinates of this `step` and the earlier ones.
    fn drop_newest(&mut self, step: &mut Vec<f64>) {
        self.basis.pop();
        self.reduced.remove_last();
        step.pop();
        for earlier in &mut self.recent_steps {
            earlier.truncate(step.len());
        }
    }

    /// Keeps the span of the gradient and the latest steps. That halves the dimension, so its
    /// cost is O(n·r) for each iteration since the last time.
    fn compress(&mut self, gradient: &[f64]) {
        let mut kept: Vec<Vec<f64>> = Vec::new();
        for vector in [&self.reduce(gradient)]
            .into_iter()
            .chain(&self.recent_steps)
        {
            let mut rest = vector.clone();
            rest.resize(self.basis.len(), 0.0);
            let (_, length) = orthogonalise(&mut rest, &kept);
            if length > DEPENDENCE_TOLERANCE * dot(vector, vector).sqrt() {
                scale(length.recip(), &mut rest);
                kept.push(rest);
            }
        }
        self.reduced = self.reduced.restricted(&kept);
        for step in &mut self.recent_steps {
            *step = kept.iter().map(|q| dot(&q[..step.len()], step)).collect();
        }
        self.basis = kept
            .iter()
            .map(|q| self.expand(q, gradient.len()))
            .collect();
        self.newest_fraction = None;
    }
}
