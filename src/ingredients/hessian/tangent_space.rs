//! The null space of the linearised equations, from a sparse LU factorisation of their Jacobian
//! [B S]. The columns of [-B⁻¹S; I] span it, and are made orthonormal. For n variables and r
//! degrees of freedom that costs r sparse solves and O(n·r²) operations.

use std::cell::RefCell;

use super::source::LARGEST_DENSE_ORDER;
use crate::error::Result;
use crate::linalg::basis::Basis;
use crate::linalg::sparse::{Columns, SparseMatrix};
use crate::linalg::vector::{axpy, dot, gather, orthogonalise, scale};
use crate::nlp::Nlp;
use crate::system::{interrupt, memory};

/// A column of B⁻¹S with a larger entry than this is exchanged into B. A basis for a chain of
/// equations can otherwise have a huge inverse, and the columns would be all but parallel.
const LARGEST_ENTRY: f64 = 10.0;
/// Each exchange raises |det B| tenfold, so that few passes over the columns find any to make.
const MOST_BALANCING_PASSES: usize = 5;
/// Each entry of Z is held for this iterate and the last, and once more in a product with it.
const BYTES_PER_ENTRY: f64 = 24.0;

pub struct TangentSpace {
    /// The constraints that are equations.
    pub equations: Vec<usize>,
    /// The variables that are not fixed.
    variables: Vec<usize>,
    /// The factors of B, whose solves need work space.
    factors: RefCell<Basis>,
    /// The orthonormal columns of Z.
    pub columns: Vec<Vec<f64>>,
    /// Whether they span the whole null space. Where the Jacobian has lost much of its rank, that
    /// is too large, and they span a part.
    pub is_whole: bool,
    order: usize,
}

impl TangentSpace {
    /// B has the same columns as in the `last` space, as far as they still serve.
    pub fn new(jacobian: &SparseMatrix, nlp: &Nlp, last: Option<&Self>) -> Result<Self> {
        let (m, n) = jacobian.shape();
        let equations: Vec<usize> = (0..m)
            .filter(|&i| nlp.constraint_bounds.is_fixed(i))
            .collect();
        let variables: Vec<usize> = (0..n).filter(|&j| !nlp.bounds().is_fixed(j)).collect();
        let last_columns = last.map_or(Vec::new(), |last| last.factors.borrow().columns.clone());
        let mut factors = choose_basis(&jacobian.submatrix(&equations, &variables), last_columns)?;

        let mut independent: Vec<usize> = (0..variables.len())
            .filter(|&k| !factors.contains(k))
            .collect();
        let is_whole = independent.len() <= LARGEST_DENSE_ORDER;
        independent.truncate(LARGEST_DENSE_ORDER);
        memory::require(BYTES_PER_ENTRY * (n * independent.len()) as f64, || {
            format!(
                "A null space of dimension {} (`Options::curvature`)",
                independent.len()
            )
        })?;
        let mut columns = Vec::new();
        let mut solved = Vec::new();
        for k in independent {
            interrupt::check()?;
            factors.ftran_column(k, &mut solved);
            let mut column = basic_part(&factors, &variables, &solved, n);
            column[variables[k]] = -1.0;
            let (_, length) = orthogonalise(&mut column, &columns);
            scale(length.recip(), &mut column);
            columns.push(column);
        }
        Ok(Self {
            equations,
            variables,
            factors: RefCell::new(factors),
            columns,
            is_whole,
            order: n,
        })
    }

    /// The coordinates Z'x.
    pub fn reduce(&self, x: &[f64]) -> Vec<f64> {
        self.columns.iter().map(|z| dot(z, x)).collect()
    }

    /// Adds Zu to x.
    pub fn add_combination(&self, u: &[f64], x: &mut [f64]) {
        self.columns.iter().zip(u).for_each(|(z, &u)| axpy(u, z, x));
    }

    /// The shortest step that changes the equations' values by `changes`. It is Y p_Y of (2.29) in
    /// the thesis on SQP methods. Dependent equations are left out.
    pub fn normal_step(&self, mut changes: Vec<f64>) -> Vec<f64> {
        let mut factors = self.factors.borrow_mut();
        factors.ftran(&mut changes);
        let mut step = basic_part(&factors, &self.variables, &changes, self.order);
        orthogonalise(&mut step, &self.columns);
        step
    }

    /// The equations' multipliers y with J'y = `gradient`, which must be orthogonal to Z.
    pub fn multipliers(&self, gradient: &[f64]) -> Vec<f64> {
        let mut factors = self.factors.borrow_mut();
        let mut entries = gather(gradient, &self.variables);
        entries.resize(self.variables.len() + self.equations.len(), 0.0);
        let mut y = gather(&entries, &factors.columns);
        factors.btran(&mut y);
        y
    }
}

/// A vector of length `n` with these values of the basic variables, and zeros elsewhere.
fn basic_part(factors: &Basis, variables: &[usize], values: &[f64], n: usize) -> Vec<f64> {
    let mut vector = vec![0.0; n];
    for (&k, &value) in factors.columns.iter().zip(values) {
        if let Some(&j) = variables.get(k) {
            vector[j] = value;
        }
    }
    vector
}

/// Finds a basis of full rank for which B⁻¹S has no large entry.
fn choose_basis(matrix: &SparseMatrix, last_columns: Vec<usize>) -> Result<Basis> {
    let n = matrix.width();
    let mut factors = Basis::new(matrix, &last_columns)?;
    if factors.columns.iter().any(|&k| k >= n) {
        factors = Basis::new(matrix, &(0..n).collect::<Vec<_>>())?;
    }
    let mut column = Vec::new();
    for _ in 0..MOST_BALANCING_PASSES {
        for k in 0..n {
            if let Some(position) = factors.large_entry(k, LARGEST_ENTRY, &mut column)
                && !factors.exchange(position, k, column[position])
            {
                factors.refactor()?;
            }
        }
        if factors.is_fresh() {
            break;
        }
        factors.refactor()?;
    }
    Ok(factors)
}
