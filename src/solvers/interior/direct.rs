//! Solves the regularised Newton system by a sparse factorisation:
//!
//! ```text
//! (H + D) dx - A'dy = f
//!       A dx + R dy = r
//! ```

use super::form::Form;
use super::partition::Partition;
use crate::error::Result;
use crate::linalg::cholesky::Cholesky;
use crate::linalg::lu::SymmetricLu;
use crate::linalg::sparse::{Columns, SparseMatrix, scale_entries};
use crate::linalg::vector::all_finite;
use crate::model::options::Options;
use crate::model::progress::Progress;

// The least regularisation, added to the diagonal of a scaled program. More of it slows problems
// whose solution is large (columns) or whose rows are nearly dependent (rows). With kept columns,
// a row may be eliminated on its floor alone, which therefore has to be higher.
const ELIMINATED_FLOOR: f64 = 1e-14;
const KEPT_FLOOR: f64 = 1e-12;
const NORMAL_ROW_FLOOR: f64 = 1e-17;
const AUGMENTED_ROW_FLOOR: f64 = 1e-10;
const LARGE_VARIABLE: f64 = 1e3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Factorisation {
    Cholesky,
    Lu,
}

enum Factor {
    Cholesky(Box<Cholesky>),
    Lu(Box<SymmetricLu>),
}

pub struct DirectSolver<'a> {
    form: &'a Form<'a>,
    partition: Partition,
    factor: Factor,
    /// The lower triangle, scaled to a unit diagonal.
    matrix: SparseMatrix,
    scales: Vec<f64>,
    signs: Vec<i8>,
    hessian_diagonal: Vec<f64>,
    /// 1 / (H + D) for each eliminated column.
    weights: Vec<f64>,
    work: Vec<f64>,
    cursors: Vec<usize>,
}

impl<'a> DirectSolver<'a> {
    pub fn new(
        form: &'a Form<'a>,
        factorisation: Factorisation,
        options: &Options,
        cautious: bool,
        progress: &mut Progress,
    ) -> Result<Self> {
        let partition = Partition::choose(form, options.newton_system, cautious, progress)?;
        let Partition { pattern, ordering, .. } = &partition;
        let factor = match factorisation {
            Factorisation::Cholesky => {
                Factor::Cholesky(Box::new(Cholesky::analyse(pattern, ordering, options.threads)?))
            }
            Factorisation::Lu => {
                Factor::Lu(Box::new(SymmetricLu::analyse(pattern, ordering, options.threads)?))
            }
        };
        let order = pattern.width();
        progress.note(|| {
            format!(
                "Newton system: {}, order {order}, {:.0} entries in its Cholesky factor",
                partition.describe(),
                ordering.factor_entries
            )
        });
        Ok(Self {
            form,
            factor,
            matrix: pattern.clone(),
            scales: vec![1.0; order],
            signs: (0..order).map(|k| if k < form.height() { 1 } else { -1 }).collect(),
            hessian_diagonal: (0..form.width())
                .map(|j| form.curvature(j).find(|&(i, _)| i == j).map_or(0.0, |e| e.1))
                .collect(),
            weights: vec![0.0; partition.eliminated.len()],
            work: vec![0.0; order],
            cursors: vec![0; partition.eliminated.len()],
            partition,
        })
    }

    pub fn keeps_columns(&self) -> bool {
        !self.partition.kept.is_empty()
    }

    /// How many solves take as long as one factorisation.
    pub fn solves_per_factorisation(&self) -> f64 {
        let Partition { ordering, products, .. } = &self.partition;
        let sparse_factor = products + 4.0 * ordering.factor_entries;
        (0.1 * ordering.flops + sparse_factor)
            / (2.0 * ordering.factor_entries
                + 2.0 * self.form.matrix.nnz() as f64
                + 20.0 * self.form.width() as f64)
    }

    /// `regularisation` scales R and the static part of D. False if the factorisation failed.
    pub fn factor(&mut self, diagonal: &[f64], x: &[f64], regularisation: f64) -> bool {
        let (m, partition) = (self.form.height(), &self.partition);
        // A kept variable that is already large may have far to go, and is held back less.
        let level =
            |j: usize| regularisation / x.get(j).map_or(1.0, |x| (x / LARGE_VARIABLE).powi(2).max(1.0));
        for (weight, &j) in self.weights.iter_mut().zip(&partition.eliminated) {
            *weight = (self.hessian_diagonal[j] + diagonal[j] + regularisation * ELIMINATED_FLOOR).recip();
        }
        self.assemble_rows();
        let (partition, values) = (&self.partition, self.matrix.data_mut());
        let floor =
            regularisation * if partition.kept.is_empty() { NORMAL_ROW_FLOOR } else { AUGMENTED_ROW_FLOOR };
        // LU keeps the pivots of dependent rows, so they must stand clear of rounding.
        let margin = if matches!(self.factor, Factor::Lu(_)) { 100.0 } else { 1.0 };
        let relative = 1.0 + regularisation * margin * f64::EPSILON;

        for (k, scale) in self.scales.iter_mut().enumerate() {
            let pivot = &mut values[partition.pattern.column_starts()[k]];
            *pivot = match k.checked_sub(m).map(|k| partition.kept[k]) {
                None => *pivot * relative + floor,
                Some(j) => -(self.hessian_diagonal[j] * relative + diagonal[j] + level(j) * KEPT_FLOOR),
            };
            *scale = pivot.abs().sqrt().recip();
        }
        scale_entries(&mut self.matrix, &self.scales, &self.scales);
        all_finite(&self.scales)
            && match &mut self.factor {
                Factor::Cholesky(factor) => factor.factor(&self.matrix, &self.signs),
                Factor::Lu(factor) => factor.factor(&self.matrix),
            }
    }

    /// Sets the matrix to its constant entries plus Ae De^-1 Ae'.
    fn assemble_rows(&mut self) {
        let Partition { eliminated, eliminated_rows, pattern, .. } = &self.partition;
        let a = &self.form.matrix;
        let values = self.matrix.data_mut();
        values.copy_from_slice(pattern.values());
        self.work.fill(0.0);
        // A column's cursor marks its first entry that is not above the row being formed.
        for (cursor, &j) in self.cursors.iter_mut().zip(eliminated) {
            *cursor = a.span(j).start;
        }
        for i in 0..self.form.height() {
            for (e, entry) in eliminated_rows.entries(i) {
                let (rest, factor) = (self.cursors[e]..a.span(eliminated[e]).end, self.weights[e] * entry);
                for (&k, other) in a.row_indices()[rest.clone()].iter().zip(&a.values()[rest]) {
                    self.work[k] += factor * other;
                }
                self.cursors[e] += 1;
            }
            for (value, &k) in values[pattern.span(i)].iter_mut().zip(pattern.column(i).0) {
                *value += std::mem::take(&mut self.work[k]);
            }
        }
    }

    /// Turns (f, r) into (dx, dy).
    pub fn solve(&mut self, dx: &mut [f64], dy: &mut [f64]) {
        let Partition { eliminated, kept, .. } = &self.partition;
        let (a, m) = (&self.form.matrix, self.form.height());
        self.work[..m].copy_from_slice(dy);
        for (&j, weight) in eliminated.iter().zip(&self.weights) {
            a.add_column(j, -weight * dx[j], &mut self.work);
        }
        for (rhs, &j) in self.work[m..].iter_mut().zip(kept) {
            *rhs = -dx[j];
        }
        let rescale =
            |work: &mut [f64]| work.iter_mut().zip(&self.scales).for_each(|(value, scale)| *value *= scale);
        rescale(&mut self.work);
        match &mut self.factor {
            Factor::Cholesky(factor) => factor.solve(&mut self.work),
            Factor::Lu(factor) => factor.solve(&mut self.work),
        }
        rescale(&mut self.work);
        dy.copy_from_slice(&self.work[..m]);
        for (&j, weight) in eliminated.iter().zip(&self.weights) {
            dx[j] = weight * (dx[j] + a.column_dot(j, dy));
        }
        for (&value, &j) in self.work[m..].iter().zip(kept) {
            dx[j] = value;
        }
    }
}
