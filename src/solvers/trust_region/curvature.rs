//! The model of the objective's curvature, and how it follows the iterates.

use std::rc::Rc;

use super::recipe::Source;
use super::subspace::{Sigma, Subspace};
use crate::linalg::limited_memory::LimitedMemory;
use crate::linalg::memory;
use crate::linalg::quasi_newton::{Formula, QuasiNewton, damp};
use crate::linalg::shifted::SparseShifted;
use crate::linalg::sparse::{SparseMatrix, zeros};
use crate::linalg::vector::{difference, dot};
use crate::nlp::{Iterate, Nlp, Run};

pub enum Curvature {
    Sparse { matrix: Rc<SparseMatrix>, factors: Box<SparseShifted>, is_gauss_newton: bool },
    Products,
    Dense { matrix: QuasiNewton, formula: Formula, sigma: Sigma },
    LimitedMemory { matrix: LimitedMemory, pairs: usize, is_fresh: bool },
    Subspace(Box<Subspace>),
}

impl Curvature {
    pub fn new(source: Source, nlp: &Nlp) -> Run<Self> {
        let (n, options) = (nlp.bounds().len(), nlp.options);
        Ok(match source {
            Source::Hessian | Source::GaussNewton => Self::Sparse {
                matrix: Rc::new(zeros(n, n)),
                factors: Box::new(SparseShifted::new(n, options.threads)),
                is_gauss_newton: source == Source::GaussNewton,
            },
            Source::Products => Self::Products,
            Source::Dense(formula) => {
                memory::require(32.0 * (n as f64).powi(2), || {
                    format!("A dense quasi-Newton matrix of order {n} (Prob.FERROPT.Curvature)")
                })?;
                Self::Dense {
                    matrix: QuasiNewton::new(formula, n, 1.0),
                    formula,
                    sigma: Sigma::new(options.sigma_rule),
                }
            }
            Source::LimitedMemory => {
                memory::require(16.0 * (n * options.pairs) as f64, || {
                    format!("{} pairs of length {n} (Prob.FERROPT.Pairs)", options.pairs)
                })?;
                Self::LimitedMemory {
                    matrix: LimitedMemory::new(options.pairs),
                    pairs: options.pairs,
                    is_fresh: true,
                }
            }
            Source::Subspace(formula) => Self::Subspace(Box::new(Subspace::new(formula, n, options)?)),
        })
    }

    pub fn prepare(&mut self, nlp: &mut Nlp, iterate: &Iterate) -> Run<()> {
        match self {
            Self::Sparse { matrix, is_gauss_newton: true, .. } => {
                *matrix = Rc::new(nlp.gauss_newton(iterate)?)
            }
            Self::Sparse { matrix, .. } => *matrix = nlp.hessian(iterate, 1.0, &iterate.y)?,
            Self::Subspace(subspace) => subspace.begin_with(&iterate.gradient),
            _ => {}
        }
        Ok(())
    }

    pub fn update(&mut self, old: &Iterate, new: &Iterate) {
        let pair = || (difference(&new.at.x, &old.at.x), difference(&new.gradient, &old.gradient));
        match self {
            Self::Sparse { .. } | Self::Products => {}
            Self::Dense { matrix, sigma, .. } => {
                let (s, y) = pair();
                matrix.scale(sigma.observe(&s, &y));
                secant_update(matrix, sigma, &s, y);
            }
            Self::LimitedMemory { matrix, is_fresh, .. } => {
                let (s, mut y) = pair();
                if dot(&s, &y) <= 0.0 {
                    damp(&mut y, &s, &matrix.multiply(&s), DAMPED_SHARE);
                }
                matrix.push(s, y);
                *is_fresh = false;
            }
            Self::Subspace(subspace) => subspace.update(pair(), &new.gradient),
        }
    }

    /// Forgets what a quasi-Newton matrix has learnt. False if there was nothing.
    pub fn restart(&mut self) -> bool {
        match self {
            Self::Sparse { .. } | Self::Products => false,
            Self::Dense { matrix, formula, sigma } => {
                *matrix = QuasiNewton::new(*formula, matrix.order(), 1.0);
                sigma.restart()
            }
            Self::LimitedMemory { matrix, pairs, is_fresh } => {
                *matrix = LimitedMemory::new(*pairs);
                !std::mem::replace(is_fresh, true)
            }
            Self::Subspace(subspace) => subspace.restart(),
        }
    }
}

/// Where the curvature along a step is not positive, the model keeps this share of its own.
const DAMPED_SHARE: f64 = 0.2;

/// The update that the full space and the subspace share.
pub fn secant_update(matrix: &mut QuasiNewton, sigma: &mut Sigma, s: &[f64], mut y: Vec<f64>) {
    if matrix.is_definite() {
        let product = matrix.multiply(s);
        if dot(s, &y) <= 0.0 {
            damp(&mut y, s, &product, DAMPED_SHARE);
        } else if let Some(factor) = sigma.self_scaling(dot(s, &y) / dot(s, &product)) {
            matrix.scale(factor);
        }
    }
    matrix.update(s, &y);
}
