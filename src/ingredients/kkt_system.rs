//! Newton systems [W + D, A'; A, -E] of constrained minimisation. Inertia correction adds to W as
//! small a multiple of the identity as makes it convex on the null space of A (Wächter and Biegler,
//! 2006, section 3.1).

use super::hessian::OuterProduct;
use crate::error::Result;
use crate::linalg::krylov::gcr::GcrDirections;
use crate::linalg::shifted::SparseShifted;
use crate::linalg::sparse::{Columns, SparseMatrix};
use crate::linalg::vector::{axpy, dot, norm};
use crate::system::memory::Allowance;

// Static regularisation, which refinement takes out again

/// Adding this to both blocks lets the matrix be factorised in any order. It lies between the
/// rounding unit and its root, so that the factors are both stable and accurate.
const STATIC_REGULARISATION: f64 = 1e-10;
/// An inequality has a pivot of its own in E, and gets only this fraction. More would swamp the
/// tiny pivot of one that is active.
const INEQUALITY_FRACTION: f64 = 1e-6;
/// This fraction stays in W, so that a flat direction gets no infinite step. It is about the
/// rounding of an entry of order 1.
const KEPT_FRACTION: f64 = 1e-6;
/// The regularisation grows by this factor while rounding spoils the factors, so three attempts
/// cover its range.
const STATIC_INCREASE: f64 = 100.0;
/// It stops growing beyond this, where refinement could no longer take it out.
const LARGEST_STATIC_REGULARISATION: f64 = 1e-5;

// Inertia correction. The symbols are Wächter and Biegler's, but the values are not.

/// The least shift δ_w is about the root of the rounding unit, so it hardly changes a Newton step.
const LEAST_SHIFT: f64 = 1e-8;
/// Beyond this shift the matrix is lost in rounding, and the correction fails.
const LARGEST_SHIFT: f64 = 1e20;
/// The first trial is this fraction κ_w⁻ of the last shift, so that shifts can die away.
const SHIFT_DECREASE: f64 = 0.25;
/// Further trials grow by this factor κ_w⁺, so that the second is the last shift itself.
const SHIFT_INCREASE: f64 = 4.0;
/// They grow by this factor if there is no last shift, since the magnitude is then unknown.
const FIRST_SHIFT_INCREASE: f64 = 30.0;

// Iterative refinement

/// The relative residual of a step, which is well below the tolerances of the methods.
pub const STEP_ACCURACY: f64 = 1e-10;
/// A predictor needs only this relative residual, since it serves to choose μ.
pub const PREDICTOR_ACCURACY: f64 = 1e-5;
/// Refinement also ends unless the residual falls by this factor within a window of steps. Slower
/// progress would not gain two digits within the limit.
const REFINEMENT_RATE: f64 = 0.5;
/// The window has this many steps, since each bad pivot may take one to repair.
const REFINEMENT_WINDOW: usize = 3;
/// The most refinements. Each stores two vectors, and is orthogonalised against all before it.
const MOST_REFINEMENTS: usize = 20;

// The memory of the matrix and its ordering. That of the factor is checked once its size is known.

/// Each row needs a few dozen words of work arrays.
const BYTES_PER_ROW: f64 = 200.0;
/// Each entry is stored with its index in several copies.
const BYTES_PER_ENTRY: f64 = 80.0;

pub struct KktSystem {
    threads: usize,
    /// Each outer product of W has one more row and column, after those of A.
    factors: SparseShifted,
    /// Fixed variables and free constraints take no part.
    is_included: Vec<bool>,
    variables: usize,
    /// The number of negative eigenvalues if the inertia is right.
    negative_eigenvalues: usize,
    /// The diagonal terms of the system that is solved, with the shift.
    diagonal: Vec<f64>,
    /// The weights of the residual, by which a large diagonal entry does not hide the others.
    weights: Vec<f64>,
    shift: f64,
    /// The latest shift that was not zero.
    last_shift: f64,
    allowance: Allowance,
    /// Refinement ends if less than this fraction of a correction's image is new. What is left of
    /// such a correction is rounding, blown up along a flat direction. By default it is zero, since
    /// the barrier method recognises rays by long steps in those directions.
    pub least_new_fraction: f64,
}

impl KktSystem {
    pub fn new(threads: usize) -> Self {
        Self {
            threads,
            factors: SparseShifted::new(0, threads),
            is_included: Vec::new(),
            variables: 0,
            negative_eigenvalues: 0,
            diagonal: Vec::new(),
            weights: Vec::new(),
            shift: 0.0,
            last_shift: 0.0,
            allowance: Allowance::default(),
            least_new_fraction: 0.0,
        }
    }

    /// Sets W = `factor`·(`sparse` + Σ sign·v v') on the leading variables. A is the `jacobian`
    /// with its rows scaled, and those with a scale of zero take no part.
    pub fn load(
        &mut self,
        sparse: &SparseMatrix,
        outer_products: &[OuterProduct],
        factor: f64,
        jacobian: &SparseMatrix,
        constraint_scales: &[f64],
        is_fixed: impl Fn(usize) -> bool,
    ) -> Result<()> {
        let (m, n) = jacobian.shape();
        debug_assert_eq!(constraint_scales.len(), m);
        debug_assert!(sparse.width() <= n);
        let order = n + m + outer_products.len();
        let entries = sparse.nnz() + jacobian.nnz() + n * outer_products.len();
        self.allowance.require(
            BYTES_PER_ROW * order as f64 + BYTES_PER_ENTRY * entries as f64,
            || format!("A Newton system of order {order} with {entries} entries"),
        )?;
        let is_in_hessian = |j: usize| j < sparse.width();
        let root = factor.sqrt();
        let column = |j: usize| {
            let of_hessian = Some(j)
                .filter(|&j| is_in_hessian(j))
                .into_iter()
                .flat_map(|j| sparse.entries(j))
                .map(|(i, w)| (i, factor * w));
            let of_jacobian = Some(j)
                .filter(|&j| j < n)
                .into_iter()
                .flat_map(|j| jacobian.entries(j))
                .map(|(i, a)| (n + i, constraint_scales[i] * a));
            // The Schur complement of -sign in [W, v; v', -sign] is W + sign·v v'.
            let of_outer_products =
                outer_products
                    .iter()
                    .zip(n + m..)
                    .filter_map(move |(term, i)| {
                        if is_in_hessian(j) {
                            Some((i, root * term.vector[j]))
                        } else {
                            (i == j).then_some((i, -term.sign))
                        }
                    });
            of_hessian.chain(of_jacobian).chain(of_outer_products)
        };
        if order != self.factors.order() {
            self.factors = SparseShifted::new(order, self.threads);
        }
        self.is_included = (0..n)
            .map(|j| !is_fixed(j))
            .chain(constraint_scales.iter().map(|&scale| scale != 0.0))
            .collect();
        self.is_included.resize(order, true);
        self.negative_eigenvalues = constraint_scales
            .iter()
            .filter(|&&scale| scale != 0.0)
            .count()
            + outer_products.iter().filter(|term| term.sign > 0.0).count();
        self.variables = n;
        self.shift = 0.0;
        self.factors.load_columns(column, |j| self.is_included[j]);
        self.factors.analyse()
    }

    /// The operations that a factorisation of the loaded matrix takes.
    pub fn flops(&self) -> f64 {
        self.factors.flops()
    }

    /// The multiple δ_w of the identity that the last factorisation added to W.
    pub fn shift(&self) -> f64 {
        self.shift
    }

    /// Factorises the matrix whose `diagonal` holds D and then -E. It returns false if no shift
    /// gives the right inertia.
    pub fn factor(&mut self, diagonal: Vec<f64>) -> bool {
        let given = diagonal.len();
        debug_assert!((self.variables..=self.is_included.len()).contains(&given));
        self.diagonal = diagonal;
        self.diagonal.resize(self.is_included.len(), 0.0);
        self.shift = 0.0;
        let mut regularisation = STATIC_REGULARISATION;
        while self.shift < LARGEST_SHIFT {
            let negative_pivots = self.factor_regularised(given, regularisation);
            if negative_pivots == Some(self.negative_eigenvalues) {
                self.prepare_refinement(regularisation);
                return true;
            }
            // A breakdown or too few negative pivots can only be rounding, which comes with nearly
            // dependent constraints. `barrier` needs this on spiral.
            if negative_pivots.is_none_or(|count| count < self.negative_eigenvalues)
                && regularisation < LARGEST_STATIC_REGULARISATION
            {
                regularisation *= STATIC_INCREASE;
            } else {
                self.shift = self.next_shift();
            }
        }
        false
    }

    /// Returns the number of negative pivots, unless the factorisation breaks down. The rows of the
    /// outer products, which follow the `given` ones, are not regularised.
    fn factor_regularised(&mut self, given: usize, regularisation: f64) -> Option<usize> {
        self.factors.factor(|j: usize| {
            if j >= given || !self.is_included[j] {
                0.0
            } else if j < self.variables {
                self.diagonal[j] + self.shift + regularisation
            } else if self.diagonal[j] < 0.0 {
                self.diagonal[j] - INEQUALITY_FRACTION * regularisation
            } else {
                -regularisation
            }
        })
    }

    fn next_shift(&self) -> f64 {
        if self.shift == 0.0 {
            (SHIFT_DECREASE * self.last_shift).max(LEAST_SHIFT)
        } else if self.last_shift == 0.0 {
            self.shift * FIRST_SHIFT_INCREASE
        } else {
            self.shift * SHIFT_INCREASE
        }
    }

    /// Makes the shift part of the system that refinement solves, and weighs the rows.
    fn prepare_refinement(&mut self, regularisation: f64) {
        for entry in &mut self.diagonal[..self.variables] {
            *entry += self.shift + KEPT_FRACTION * regularisation;
        }
        if self.shift > 0.0 {
            self.last_shift = self.shift;
        }
        let weight = |(entry, &is_included): (&f64, &bool)| {
            if is_included {
                1.0 / entry.abs().max(1.0).sqrt()
            } else {
                0.0
            }
        };
        self.weights = self
            .diagonal
            .iter()
            .zip(&self.is_included)
            .map(weight)
            .collect();
    }

    /// Replaces the right-hand side `x` by the solution. The factors precondition generalised
    /// conjugate residuals, since plain refinement would stall on constraints that are nearer to
    /// dependence than the regularisation.
    pub fn solve(&mut self, x: &mut [f64], accuracy: f64) {
        debug_assert!(x.len() <= self.weights.len());
        let mut residual = self.weights.clone();
        for (j, entry) in residual.iter_mut().enumerate() {
            *entry *= x.get(j).unwrap_or(&0.0);
        }
        let mut residual_norms = vec![norm(&residual)];
        let mut solution = vec![0.0; residual.len()];
        let mut corrections = GcrDirections::default();
        while !is_refined(&residual_norms, accuracy) {
            let unweighted =
                |(r, &weight): (&f64, &f64)| if weight > 0.0 { r / weight } else { 0.0 };
            let mut step: Vec<f64> = residual.iter().zip(&self.weights).map(unweighted).collect();
            self.factors.solve(&mut step);
            let image = self.weighted_product(&step);
            let least_square = self.least_new_fraction.powi(2) * dot(&image, &image);
            let (step, image, square) = corrections.add(step, image);
            // The first step is the regularised solution, which is of use even if there is no
            // other.
            let length = if residual_norms.len() == 1 {
                1.0
            } else {
                dot(image, &residual) / square
            };
            if !length.is_finite() || square < least_square {
                break;
            }
            axpy(length, step, &mut solution);
            axpy(-length, image, &mut residual);
            residual_norms.push(norm(&residual));
        }
        x.copy_from_slice(&solution[..x.len()]);
    }

    fn weighted_product(&self, x: &[f64]) -> Vec<f64> {
        let mut product = self.factors.product(&self.diagonal, x);
        for (entry, weight) in product.iter_mut().zip(&self.weights) {
            *entry *= weight;
        }
        product
    }
}

/// Whether refinement is to end, given the residual's norm at the start and after each step.
fn is_refined(norms: &[f64], accuracy: f64) -> bool {
    let steps = norms.len() - 1;
    let is_slow = steps > REFINEMENT_WINDOW
        && norms[steps] > REFINEMENT_RATE * norms[steps - REFINEMENT_WINDOW];
    norms[steps] <= accuracy * norms[0] || is_slow || steps > MOST_REFINEMENTS
}
