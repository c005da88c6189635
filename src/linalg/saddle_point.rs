//! Newton systems [W + D, A'; A, -E] of constrained minimisation, with W shifted as little as
//! makes it convex on the null space of the rows (Wächter and Biegler, 2006, section 3.1).

use super::shifted::SparseShifted;
use super::sparse::{ColumnBuilder, Columns, SparseMatrix, zeros};

use super::vector::{axpy, max_abs};
use crate::error::Result;
use crate::model::program::Program;

/// Lets the matrix be factorised in any order. Refinement takes it out again.
const REGULARISATION: f64 = 1e-10;
const MOST_REFINEMENTS: usize = 6;
const LARGEST_SHIFT: f64 = 1e20;

pub struct SaddlePoint {
    threads: usize,
    factors: SparseShifted,
    /// The lower triangle. Each outer product of W has one more row and column, after those of A.
    lower: SparseMatrix,
    /// Fixed variables and free rows take no part.
    is_live: Vec<bool>,
    variables: usize,
    negatives: usize,
    diagonal: Vec<f64>,
    shift: f64,
    last_shift: f64,
}

impl SaddlePoint {
    pub fn new(threads: usize) -> Self {
        Self {
            threads,
            factors: SparseShifted::new(0, threads),
            lower: zeros(0, 0),
            is_live: Vec::new(),
            variables: 0,
            negatives: 0,
            diagonal: Vec::new(),
            shift: 0.0,
            last_shift: 0.0,
        }
    }

    /// W = `factor`·(`sparse` + Σ sign·v v') on the leading variables of the program.
    pub fn load(
        &mut self,
        sparse: &SparseMatrix,
        outer_products: &[(f64, Vec<f64>)],
        factor: f64,
        program: &Program,
    ) -> Result<()> {
        let (m, n) = program.matrix.shape();
        let order = n + m + outer_products.len();
        let mut lower = ColumnBuilder::new(order);
        for j in 0..n {
            let curved = Some(j).filter(|&j| j < sparse.width());
            let own = curved.into_iter().flat_map(|j| sparse.entries(j)).filter(|&(i, _)| i >= j);
            let outer = outer_products
                .iter()
                .zip(n + m..)
                .filter_map(|((_, v), i)| Some((i, factor.sqrt() * v[curved?])));
            lower.push_column(
                own.map(|(i, w)| (i, factor * w))
                    .chain(program.matrix.entries(j).map(|(i, a)| (n + i, a)))
                    .chain(outer),
            );
        }
        (0..m).for_each(|_| lower.push_column([]));
        outer_products.iter().zip(n + m..).for_each(|((sign, _), i)| lower.push_column([(i, -sign)]));

        if order != self.lower.width() {
            self.factors = SparseShifted::new(order, self.threads);
        }
        self.is_live = (0..n)
            .map(|j| !program.bounds.is_fixed(j))
            .chain((0..m).map(|i| !program.rows.is_free(i)))
            .collect();
        self.negatives = self.is_live[n..].iter().filter(|&&is_live| is_live).count()
            + outer_products.iter().filter(|term| term.0 > 0.0).count();
        self.is_live.resize(order, true);
        (self.lower, self.variables, self.shift) = (lower.finish(), n, 0.0);
        self.factors.load(&self.lower, |j| self.is_live[j]);
        self.factors.analyse()
    }

    /// What the last factorisation added to W.
    pub fn shift(&self) -> f64 {
        self.shift
    }

    /// `diagonal` holds D, then -E. False if no shift gives the right inertia.
    pub fn factor(&mut self, diagonal: Vec<f64>) -> bool {
        let given = diagonal.len();
        self.diagonal = diagonal;
        self.diagonal.resize(self.is_live.len(), 0.0);
        self.shift = 0.0;
        let mut regularisation = REGULARISATION;
        while self.shift < LARGEST_SHIFT {
            let added = |j: usize| match j {
                _ if j >= given || !self.is_live[j] => 0.0,
                _ if j < self.variables => self.diagonal[j] + self.shift + regularisation,
                _ => self.diagonal[j] - regularisation,
            };
            match self.factors.factor(added) {
                Some(negatives) if negatives == self.negatives => {
                    self.diagonal[..self.variables].iter_mut().for_each(|entry| *entry += self.shift);
                    self.last_shift = if self.shift > 0.0 { self.shift } else { self.last_shift };
                    return true;
                }
                // Too few negative pivots can only be rounding.
                negatives
                    if negatives.is_none_or(|count| count < self.negatives) && regularisation < 1e-5 =>
                {
                    regularisation *= 100.0
                }
                _ if self.shift == 0.0 => self.shift = (0.25 * self.last_shift).max(1e-8),
                _ => self.shift *= if self.last_shift == 0.0 { 30.0 } else { 4.0 },
            }
        }
        false
    }

    pub fn solve(&mut self, x: &mut [f64]) {
        let rhs: Vec<f64> = (0..self.is_live.len())
            .map(|j| if j < x.len() && self.is_live[j] { x[j] } else { 0.0 })
            .collect();
        let (mut solution, mut residual) = (vec![0.0; rhs.len()], rhs.clone());
        let mut size = f64::INFINITY;
        for _ in 0..=MOST_REFINEMENTS {
            self.factors.solve(&mut residual);
            axpy(1.0, &solution, &mut residual);
            let refined = residual;
            residual = self.residual(&rhs, &refined);
            let last = std::mem::replace(&mut size, max_abs(&residual));
            if size < last {
                solution = refined;
            }
            if size > 0.5 * last || size <= 1e-14 * max_abs(&rhs) {
                break;
            }
        }
        x.copy_from_slice(&solution[..x.len()]);
    }

    fn residual(&self, rhs: &[f64], x: &[f64]) -> Vec<f64> {
        let mut residual: Vec<f64> = (0..rhs.len()).map(|j| rhs[j] - self.diagonal[j] * x[j]).collect();
        for (i, j, a) in self.lower.triplets() {
            residual[i] -= a * x[j];
            residual[j] -= if i == j { 0.0 } else { a * x[i] };
        }
        residual.iter_mut().zip(&self.is_live).for_each(|(entry, &is_live)| *entry *= f64::from(is_live));
        residual
    }
}
