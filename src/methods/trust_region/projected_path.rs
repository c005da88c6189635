//! The projection of a line onto the bounds.

use crate::ingredients::line_search::SearchPath;
use crate::linalg::vector::axpy;
use crate::model::program::Bounds;
use crate::nlp::Iterate;

pub struct ProjectedPath<'a> {
    pub origin: &'a [f64],
    pub direction: &'a [f64],
}

impl SearchPath for ProjectedPath<'_> {
    fn origin(&self) -> &[f64] {
        self.origin
    }

    /// Sampling the point projects it.
    fn point(&self, step: f64) -> Vec<f64> {
        let mut x = self.origin.to_vec();
        axpy(step, self.direction, &mut x);
        x
    }

    /// A variable that has reached its bound adds nothing to the slope.
    fn slope(&self, iterate: &Iterate, bounds: &Bounds) -> f64 {
        let entries = self.direction.iter().enumerate();
        let moving = entries.filter(|&(j, &d)| iterate.at.x[j] != bounds.bound(j, -d));
        moving.map(|(j, d)| d * iterate.gradient[j]).sum()
    }
}
