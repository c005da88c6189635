//! Matrix inequalities as the user states them, and what the final check needs to know of them.

use faer::Mat;

use crate::error::{Error, Result};
use crate::linalg::memory;

/// What multiplies a matrix in a matrix inequality.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Factor {
    /// Nothing: the constant term.
    One,
    /// A variable.
    Variable(usize),
    /// The product of two variables.
    Product(usize, usize),
    /// The value of a nonlinear row.
    Row(usize),
}

/// An entry of a symmetric matrix. It stands for its mirror image too, and repeated ones add up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MatrixEntry {
    /// The inequality that it belongs to.
    pub block: usize,
    /// What multiplies it.
    pub factor: Factor,
    /// Its row and column.
    pub place: (usize, usize),
    /// Its value.
    pub value: f64,
}

/// In each block, the sum of the factors times their matrices must be negative semidefinite.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct MatrixInequalities {
    /// The order of each block.
    pub orders: Vec<usize>,
    /// The entries of all blocks, in any order.
    pub entries: Vec<MatrixEntry>,
}

impl MatrixInequalities {
    pub(crate) fn is_linear(&self) -> bool {
        self.entries.iter().all(|entry| matches!(entry.factor, Factor::One | Factor::Variable(_)))
    }

    pub(crate) fn validate(&self, variables: usize, nonlinear_rows: usize) -> Result<()> {
        if self.orders.contains(&0) {
            return Err(Error::Size("A matrix inequality (Prob.PENOPT) has the order 0.".into()));
        }
        for &MatrixEntry { block, factor, place: (i, j), value } in &self.entries {
            let order = self.orders.get(block).copied().unwrap_or(0);
            let fault = match factor {
                _ if i.max(j) >= order => format!("lies outside its order {order}"),
                _ if !value.is_finite() => format!("is {value}"),
                Factor::Variable(k) | Factor::Product(k, _) | Factor::Product(_, k) if k >= variables => {
                    format!("belongs to variable {}, but there are {variables}", k.saturating_add(1))
                }
                Factor::Row(k) if k >= nonlinear_rows => {
                    "belongs to a nonlinear row that does not exist".into()
                }
                _ => continue,
            };
            let [block, i, j] = [block, i, j].map(|index| index.saturating_add(1));
            return Err(Error::Value(format!(
                "Entry ({i}, {j}) of matrix inequality {block} (Prob.PENOPT) {fault}."
            )));
        }
        Ok(())
    }

    /// A solve keeps about a dozen dense matrices for each block.
    pub(crate) fn require_room(&self) -> Result<()> {
        let entries: f64 = self.orders.iter().map(|&order| (order as f64).powi(2) + 20.0).sum();
        memory::require(100.0 * entries, || format!("Matrix inequalities with {entries:.2e} entries"))
    }
}

/// The matrix inequalities A(x) ⪯ 0 at a point, with their multipliers U.
pub struct ConeValues {
    pub multipliers: Vec<Mat<f64>>,
    /// Of <U, A(x)>.
    pub gradient: Vec<f64>,
    /// <U, A(x)>
    pub product: f64,
    /// Upper bounds on the greatest eigenvalue of A and of -U, or 0.
    pub violation: f64,
    pub dual_violation: f64,
    /// The worst of the blocks, each beside its own data.
    pub relative_violation: f64,
    /// The largest entry of the constant terms.
    pub constant_size: f64,
    /// Whether the whole problem is linear, so that the DIMACS errors apply.
    pub is_linear: bool,
}
