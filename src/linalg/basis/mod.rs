//! A basis among the columns of [A, -I]. The last m columns, the "logicals", complete any
//! independent set, so a singular basis can always be repaired.

mod buckets;
pub mod lists;
mod lu;
pub mod markowitz;
pub mod parameters;
pub mod pivot_order;
mod statistics;
mod transversal;

use super::sparse::{ColumnBuilder, Columns, SparseMatrix};
use super::vector::{ABSENT, max_abs};
use crate::error::Result;
use crate::system::interrupt;
use lu::{BasisLu, LogicalColumn};
use markowitz::{PivotRule, eliminate};
use parameters::{
    EARLY_UPDATES, LARGEST_PIVOT_THRESHOLD, PIVOT_THRESHOLD, SELECTION_TOLERANCE,
    SINGULARITY_TOLERANCE, THRESHOLD_GROWTH,
};
use pivot_order::PivotOrder;
use statistics::BasisStatistics;

pub struct Basis {
    /// [A, -I]
    pub matrix: SparseMatrix,
    by_rows: SparseMatrix,
    /// The column at each position of the basis matrix B.
    pub columns: Vec<usize>,
    /// The position of each column in B. It is absent for a nonbasic one.
    pub positions: Vec<usize>,
    lu: BasisLu,
    /// The threshold of the factorisation. It rises when updates turn out unstable.
    pivot_threshold: f64,
    pub pivot_order: PivotOrder,
    pub statistics: BasisStatistics,
}

impl Basis {
    /// Takes as many of the `candidates` as are safely independent, and logicals for the rest.
    pub fn new(a: &SparseMatrix, candidates: &[usize]) -> Result<Self> {
        let (m, n) = a.shape();
        let mut matrix = ColumnBuilder::with_capacity(m, a.nnz() + m);
        (0..n).for_each(|j| matrix.push_column(a.entries(j)));
        (0..m).for_each(|i| matrix.push_column([(i, -1.0)]));
        let matrix = matrix.finish();
        let mut basis = Self {
            by_rows: matrix.transposed(),
            matrix,
            columns: Vec::new(),
            positions: vec![ABSENT; n + m],
            lu: BasisLu::default(),
            pivot_threshold: PIVOT_THRESHOLD,
            pivot_order: pivot_order::unassigned,
            statistics: BasisStatistics::default(),
        };
        let dependence = if candidates.len() == m {
            SINGULARITY_TOLERANCE
        } else {
            SELECTION_TOLERANCE
        };
        basis.factor(candidates, dependence)?;
        Ok(basis)
    }

    pub fn size(&self) -> usize {
        self.matrix.height()
    }

    pub fn structural_count(&self) -> usize {
        self.matrix.width() - self.size()
    }

    #[inline]
    pub fn contains(&self, j: usize) -> bool {
        self.positions[j] != ABSENT
    }

    /// Whether there has been no update since the last factorisation.
    pub fn is_fresh(&self) -> bool {
        self.lu.update_count() == 0
    }

    /// Factorises anew. Returns the columns that had to leave because they were dependent; the
    /// others keep their positions.
    pub fn refactor(&mut self) -> Result<Vec<usize>> {
        let mut columns = self.columns.clone();
        self.factor(&columns, SINGULARITY_TOLERANCE)?;
        columns.retain(|&j| !self.contains(j));
        Ok(columns)
    }

    fn factor(&mut self, candidates: &[usize], dependence: f64) -> Result<()> {
        let m = self.size();
        let mut chosen = ColumnBuilder::with_capacity(
            m,
            candidates.iter().map(|&j| self.matrix.span(j).len()).sum(),
        );
        candidates
            .iter()
            .for_each(|&j| chosen.push_column(self.matrix.entries(j)));
        let rule = PivotRule {
            threshold: self.pivot_threshold,
            dependence,
            work_limit: f64::INFINITY,
        };
        let chosen = chosen.finish();
        let assigned = (self.pivot_order)(&chosen);
        let elimination = eliminate(&chosen, rule, &assigned)?.expect("there is no work limit");

        // A candidate keeps its place in the list as its position, unless there are too many.
        let mut positions = vec![ABSENT; candidates.len()];
        let mut columns = vec![ABSENT; m];
        let mut row_has_pivot = vec![false; m];
        for (step, pivot) in elimination.pivots.iter().enumerate() {
            let position = if candidates.len() <= m {
                pivot.column
            } else {
                step
            };
            positions[pivot.column] = position;
            columns[position] = candidates[pivot.column];
            row_has_pivot[pivot.row] = true;
        }
        // The logicals of the rows without a pivot fill the other positions.
        let logicals: Vec<LogicalColumn> = (0..m)
            .filter(|&position| columns[position] == ABSENT)
            .zip((0..m).filter(|&i| !row_has_pivot[i]))
            .map(|(position, row)| LogicalColumn { position, row })
            .collect();
        debug_assert_eq!(elimination.pivots.len() + logicals.len(), m);
        for logical in &logicals {
            columns[logical.position] = self.structural_count() + logical.row;
        }
        self.columns
            .iter()
            .for_each(|&j| self.positions[j] = ABSENT);
        for (position, &j) in columns.iter().enumerate() {
            self.positions[j] = position;
        }
        self.columns = columns;
        self.lu = BasisLu::new(&elimination, &positions, &logicals);
        self.statistics.add(&elimination);
        Ok(())
    }

    /// FTRAN solves B x = b in place. b is indexed by rows, and x by positions.
    pub fn ftran(&mut self, x: &mut Vec<f64>) {
        self.lu.ftran(x);
    }

    /// BTRAN solves B'y = c in place. c is indexed by positions, and y by rows.
    pub fn btran(&mut self, y: &mut Vec<f64>) {
        self.lu.btran(y);
    }

    /// Computes B⁻¹a_j by FTRAN, and saves the spike that [`Self::exchange`] needs for column j.
    pub fn ftran_column(&mut self, j: usize, column: &mut Vec<f64>) {
        column.clear();
        column.resize(self.size(), 0.0);
        self.matrix.add_column(j, 1.0, column);
        self.lu.ftran_entering(column);
    }

    /// Does the FTRAN of a nonbasic column j, and returns the position of its largest entry if that
    /// exceeds `limit`. An exchange there multiplies |det B| by that entry.
    pub fn large_entry(&mut self, j: usize, limit: f64, column: &mut Vec<f64>) -> Option<usize> {
        if self.contains(j) {
            return None;
        }
        self.ftran_column(j, column);
        let largest = max_abs(column);
        column
            .iter()
            .position(|a| a.abs() == largest && largest > limit)
    }

    /// Computes the row of B⁻¹ at `position` by BTRAN.
    pub fn btran_unit_vector(&mut self, position: usize, row: &mut Vec<f64>) {
        row.clear();
        row.resize(self.size(), 0.0);
        row[position] = 1.0;
        self.lu.btran(row);
    }

    /// Adds alpha [A, -I]'y to `products`, at a cost that follows the nonzeros of y.
    pub fn add_row_combination(&self, alpha: f64, y: &[f64], products: &mut [f64]) {
        for (i, &value) in y.iter().enumerate().filter(|&(_, &value)| value != 0.0) {
            self.by_rows.add_column(i, alpha * value, products);
        }
    }

    /// Puts column j at the position where its FTRAN had the entry `pivot`. It must be the last
    /// column given to [`Self::ftran_column`]. Returns false if [`Self::refactor`] must follow.
    #[must_use]
    pub fn exchange(&mut self, position: usize, j: usize, pivot: f64) -> bool {
        self.positions[self.columns[position]] = ABSENT;
        self.columns[position] = j;
        self.positions[j] = position;
        let is_stable = self.lu.update(position, pivot);
        // Ill-conditioned bases need more stable factors, or the next updates fail as soon. No test
        // problem needs this, but nothing else mends unstable factors.
        if !is_stable && self.lu.update_count() < EARLY_UPDATES {
            self.pivot_threshold =
                (THRESHOLD_GROWTH * self.pivot_threshold).min(LARGEST_PIVOT_THRESHOLD);
        }
        is_stable && !self.lu.needs_refactorisation()
    }

    /// Chooses a maximum weight basis greedily. Each of the `candidates` in turn takes the
    /// place of a column that `may_leave`, unless it depends on those that may not.
    pub fn insert_greedily(
        &mut self,
        candidates: impl IntoIterator<Item = usize>,
        may_leave: impl Fn(usize) -> bool,
    ) -> Result<()> {
        let open_positions = |basis: &Self| -> Vec<usize> {
            (0..basis.size())
                .filter(|&position| may_leave(basis.columns[position]))
                .collect()
        };
        let mut open = open_positions(self);
        let mut column = Vec::new();
        for j in candidates {
            if open.is_empty() {
                break;
            }
            if self.contains(j) {
                continue;
            }
            interrupt::check()?;
            self.ftran_column(j, &mut column);
            let place = (0..open.len())
                .max_by(|&a, &b| column[open[a]].abs().total_cmp(&column[open[b]].abs()))
                .expect("a position is open");
            let pivot = column[open[place]];
            let (_, entries) = self.matrix.column(j);
            let is_independent =
                pivot.abs() > SELECTION_TOLERANCE * max_abs(&column).max(max_abs(entries));
            if is_independent && !self.exchange(open.swap_remove(place), j, pivot) {
                self.refactor()?;
                open = open_positions(self);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn banded(m: usize, n: usize) -> SparseMatrix {
        let mut matrix = ColumnBuilder::new(m);
        for j in 0..n {
            matrix.push_column(
                [0, 1, 5]
                    .map(|offset| ((3 * j + offset) % m, ((j * 7 + offset) as f64).sin() + 0.1)),
            );
        }
        matrix.finish()
    }

    fn assert_solves(basis: &mut Basis) {
        let rhs: Vec<f64> = (0..basis.size()).map(|i| (i as f64).cos()).collect();
        let (mut x, mut y, mut residual) = (rhs.clone(), rhs.clone(), rhs.clone());
        basis.ftran(&mut x);
        basis.btran(&mut y);
        for (position, &j) in basis.columns.iter().enumerate() {
            basis.matrix.add_column(j, -x[position], &mut residual);
            assert!((basis.matrix.column_dot(j, &y) - rhs[position]).abs() < 1e-9);
        }
        assert!(max_abs(&residual) < 1e-9);
    }

    #[test]
    fn updated_factors_solve_both_systems() {
        let mut basis = Basis::new(&banded(20, 60), &[]).unwrap();
        let mut column = Vec::new();
        for j in (0..150).map(|k| k * 13 % 80) {
            if !basis.contains(j) {
                basis.ftran_column(j, &mut column);
                let position = column
                    .iter()
                    .position(|v| v.abs() == max_abs(&column))
                    .unwrap();
                if !basis.exchange(position, j, column[position]) {
                    assert!(basis.refactor().unwrap().is_empty());
                }
                assert_solves(&mut basis);
            }
        }
        assert!(basis.statistics.count < 5);
        for order in [pivot_order::by_p4, pivot_order::by_transversal] {
            basis.pivot_order = order;
            assert!(basis.refactor().unwrap().is_empty());
            assert_solves(&mut basis);
        }
    }

    #[test]
    fn a_singular_basis_is_repaired() {
        let a = SparseMatrix::new_csc(
            (3, 3),
            vec![0, 2, 4, 5],
            vec![0, 1, 0, 1, 2],
            vec![1.0, 2.0, 3.0, 6.0, 1.0],
        );
        let mut basis = Basis::new(&a, &[0, 1, 2]).unwrap();
        assert!(basis.contains(0) != basis.contains(1) && basis.contains(2));
        assert_solves(&mut basis);

        let (outside, mut column) = (usize::from(basis.contains(0)), Vec::new());
        basis.ftran_column(outside, &mut column);
        assert!(
            !basis.exchange(basis.positions[2], outside, 1.0),
            "the stability check sees the zero pivot"
        );
        assert_eq!(basis.refactor().unwrap().len(), 1);
        assert_solves(&mut basis);
    }
}
