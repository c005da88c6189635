//! The search along a feasible direction (step 6).

use super::direction::FeasibleDirection;
use super::face::Face;
use crate::evaluation::Run;
use crate::ingredients::line_search::{SearchPath, WolfeSearch};
use crate::linalg::vector::dot;
use crate::methods::active_set::engine::DirectionEntry;
use crate::model::program::Bounds;
use crate::nlp::{Iterate, Nlp};

/// Returns a step length up to `longest_step` and the iterate there, or None without a decrease.
pub fn wolfe_search(
    nlp: &mut Nlp,
    face: &Face,
    p: &FeasibleDirection,
    longest_step: f64,
) -> Run<Option<(f64, Iterate)>> {
    let search = WolfeSearch {
        value: face.value(nlp),
        slope: p.slope,
        first_step: face.first_step(p),
        longest_step,
        curvature_parameter: face.curvature_parameter(),
        interpolation: nlp.options.interpolation,
    };
    search.run(nlp, &FeasibleLine::new(face, &p.entries))
}

/// The line along a feasible direction.
pub struct FeasibleLine<'a> {
    face: &'a Face,
    entries: &'a [DirectionEntry],
    /// The direction as a dense vector over the problem's variables.
    pub ray: Vec<f64>,
}

impl<'a> FeasibleLine<'a> {
    pub fn new(face: &'a Face, entries: &'a [DirectionEntry]) -> Self {
        Self {
            face,
            entries,
            ray: face.engine.ray(entries),
        }
    }
}

impl SearchPath for FeasibleLine<'_> {
    fn origin(&self) -> &[f64] {
        self.face.engine.structurals()
    }

    fn point(&self, step: f64) -> Vec<f64> {
        self.face.point_along(self.entries, step)
    }

    fn slope(&self, iterate: &Iterate, _: &Bounds) -> f64 {
        dot(&iterate.gradient, &self.ray)
    }
}
