//! The matrix B of a method's quadratic model, and how it follows the iterates.

use std::rc::Rc;

use super::bfgs::{Approximated, damp};
use super::limited_memory::{LimitedMemory, OuterProduct};
use super::quasi_newton::QuasiNewton;
use super::reduced::ReducedHessian;
use super::sigma::Sigma;
use super::source::HessianSource;
use super::subspace::Subspace;
use crate::error::Result;
use crate::evaluation::Run;
use crate::linalg::sparse::{ColumnBuilder, Columns, SparseMatrix, zeros};
use crate::linalg::vector::{axpy, difference, dot, max_abs};
use crate::nlp::{Iterate, Nlp};
use crate::system::memory;

/// A dense update needs this for each entry, with the copies that a factorisation makes of it.
const BYTES_PER_DENSE_ENTRY: f64 = 32.0;
/// Each limited-memory pair (s, y) needs this for each variable.
const BYTES_PER_PAIR_ENTRY: f64 = 16.0;

/// How B is stored.
pub enum HessianMatrix {
    /// A multiple of the identity, which stands in until the first update.
    Scalar(f64),
    Sparse(Rc<SparseMatrix>),
    /// Nothing is stored, and the method asks the problem for each product.
    Products,
    Dense(QuasiNewton),
    LimitedMemory(LimitedMemory),
    Reduced(Box<ReducedHessian>),
    Subspace(Box<Subspace>),
}

pub struct HessianModel {
    pub source: HessianSource,
    pub matrix: HessianMatrix,
    /// The multiple of the identity that is added to the matrix.
    pub regularisation: f64,
    function: Approximated,
    /// The weight of the objective in the Lagrangian, which is 0 in a restoration phase.
    objective_weight: f64,
    sigma: Sigma,
    /// The number of pairs that a limited-memory matrix keeps.
    pairs: usize,
}

/// The matrix B as the sum of `sparse`, `diagonal`·I and the `outer_products`.
pub struct ExplicitHessian {
    pub sparse: Rc<SparseMatrix>,
    pub diagonal: f64,
    pub outer_products: Vec<OuterProduct>,
}

impl HessianModel {
    /// A multiple of the identity, which is never updated.
    pub fn scalar(value: f64) -> Self {
        Self {
            source: HessianSource::LimitedMemory,
            matrix: HessianMatrix::Scalar(value),
            regularisation: 0.0,
            function: Approximated::Lagrangian,
            objective_weight: 0.0,
            sigma: Sigma::new(None),
            pairs: 0,
        }
    }

    /// The matrix Z'BZ + `regularisation`·I of a reduced Hessian, which is never updated.
    pub fn within_null_space(reduced: &ReducedHessian, regularisation: f64) -> Self {
        Self {
            matrix: HessianMatrix::Dense(reduced.matrix.clone()),
            regularisation,
            ..Self::scalar(0.0)
        }
    }

    /// The model of ∇²(`objective_weight`·f - y'c), for a method with constraints.
    pub fn of_lagrangian(source: HessianSource, objective_weight: f64, nlp: &Nlp) -> Self {
        debug_assert_eq!(
            source,
            source.for_constraints(0, 0),
            "the subproblems need the matrix's entries"
        );
        Self {
            source,
            objective_weight,
            pairs: nlp.options.pairs,
            ..Self::scalar(0.0)
        }
    }

    /// The model of ∇²f, for a method with bounds only. An update starts from the identity.
    pub fn of_objective(source: HessianSource, nlp: &Nlp) -> Result<Self> {
        let n = nlp.bounds().len();
        let options = nlp.options;
        let matrix = match source {
            HessianSource::Products => HessianMatrix::Products,
            HessianSource::Subspace(formula) => {
                HessianMatrix::Subspace(Box::new(Subspace::new(formula, n, options)?))
            }
            _ => HessianMatrix::Scalar(1.0),
        };
        match source {
            HessianSource::Dense(_) => {
                memory::require(BYTES_PER_DENSE_ENTRY * (n as f64).powi(2), || {
                    format!("A dense quasi-Newton matrix of order {n} (`Options::curvature`)")
                })?
            }
            HessianSource::LimitedMemory => {
                memory::require(BYTES_PER_PAIR_ENTRY * (n * options.pairs) as f64, || {
                    format!("{} pairs of length {n} (`Options::pairs`)", options.pairs)
                })?
            }
            _ => {}
        }
        let sigma = Sigma::new(
            options
                .sigma_rule
                .filter(|_| source != HessianSource::LimitedMemory),
        );
        Ok(Self {
            source,
            matrix,
            function: Approximated::Objective,
            objective_weight: 1.0,
            sigma,
            pairs: options.pairs,
            ..Self::scalar(1.0)
        })
    }

    /// Whether B is known to be positive semidefinite.
    pub fn is_convex(&self) -> bool {
        match &self.matrix {
            HessianMatrix::Sparse(matrix) => {
                self.source == HessianSource::GaussNewton || matrix.nnz() == 0
            }
            HessianMatrix::Products => false,
            HessianMatrix::Dense(matrix) => matrix.is_definite(),
            HessianMatrix::Subspace(subspace) => subspace.reduced.is_definite(),
            HessianMatrix::Scalar(_)
            | HessianMatrix::LimitedMemory(_)
            | HessianMatrix::Reduced(_) => true,
        }
    }

    /// Brings the model to a new iterate. It must precede the subproblems there.
    pub fn prepare(&mut self, nlp: &mut Nlp, iterate: &Iterate) -> Run<()> {
        self.regularisation = 0.0;
        match (self.source, &mut self.matrix) {
            (HessianSource::Exact, _) => {
                self.matrix = HessianMatrix::Sparse(nlp.hessian(
                    iterate,
                    self.objective_weight,
                    &iterate.y,
                )?)
            }
            (HessianSource::GaussNewton, _) => {
                self.matrix = HessianMatrix::Sparse(Rc::new(nlp.gauss_newton(iterate)?))
            }
            (_, HessianMatrix::Subspace(subspace)) => subspace.begin_with(&iterate.gradient),
            (_, HessianMatrix::Scalar(0.0)) if self.objective_weight > 0.0 => {
                // With B = |g|/|x|·I, the first step is no longer than x.
                let scalar = max_abs(&iterate.gradient) / max_abs(&iterate.at.x).max(1.0);
                self.matrix = HessianMatrix::Scalar(if scalar.is_normal() { scalar } else { 1.0 });
            }
            (_, HessianMatrix::Reduced(reduced)) => reduced.move_to(&iterate.jacobian, nlp)?,
            _ => {}
        }
        if let (HessianSource::Reduced, &HessianMatrix::Scalar(sigma)) = (self.source, &self.matrix)
        {
            let reduced = ReducedHessian::new(sigma, &iterate.jacobian, nlp)?;
            self.matrix = HessianMatrix::Reduced(Box::new(reduced));
        }
        Ok(())
    }

    /// Whether a quasi-Newton matrix has learnt anything since its last start.
    pub fn has_updates(&self) -> bool {
        match &self.matrix {
            HessianMatrix::Subspace(subspace) => subspace.has_updates(),
            _ => self.sigma.has_seen_step(),
        }
    }

    /// Forgets what a quasi-Newton matrix has learnt. It returns false if that was nothing.
    pub fn restart(&mut self) -> bool {
        debug_assert_eq!(self.function, Approximated::Lagrangian);
        self.matrix = HessianMatrix::Scalar(0.0);
        self.sigma.restart()
    }

    /// The product Bx, for any matrix that is stored.
    pub fn multiply(&self, x: &[f64]) -> Vec<f64> {
        let mut product = match &self.matrix {
            HessianMatrix::Scalar(value) => x.iter().map(|x| value * x).collect(),
            HessianMatrix::Sparse(matrix) => matrix.product(x),
            HessianMatrix::Products => unreachable!("only the problem can give these products"),
            HessianMatrix::Dense(matrix) => matrix.multiply(x),
            HessianMatrix::LimitedMemory(matrix) => matrix.multiply(x),
            HessianMatrix::Reduced(matrix) => matrix.multiply(x),
            HessianMatrix::Subspace(matrix) => matrix.multiply(x),
        };
        if self.regularisation != 0.0 {
            axpy(self.regularisation, x, &mut product);
        }
        product
    }

    /// Returns B in the form that a factorisation takes, for `n` variables.
    pub fn explicit(&self, n: usize) -> ExplicitHessian {
        let mut explicit = ExplicitHessian {
            sparse: Rc::new(zeros(n, n)),
            diagonal: self.regularisation,
            outer_products: Vec::new(),
        };
        match &self.matrix {
            HessianMatrix::Scalar(value) => explicit.diagonal += value,
            HessianMatrix::Sparse(matrix) => explicit.sparse = matrix.clone(),
            HessianMatrix::LimitedMemory(matrix) => {
                explicit.diagonal += matrix.sigma();
                explicit.outer_products = matrix.outer_products();
            }
            HessianMatrix::Reduced(matrix) => {
                explicit.diagonal += matrix.sigma;
                explicit.outer_products = matrix.outer_products(n);
            }
            _ => {
                let mut columns = ColumnBuilder::new(n);
                for j in 0..n {
                    let mut unit = vec![0.0; n];
                    unit[j] = 1.0;
                    columns.push_column(self.multiply(&unit).into_iter().enumerate());
                }
                explicit.sparse = Rc::new(columns.finish());
                explicit.diagonal = 0.0;
            }
        }
        explicit
    }

    /// The quasi-Newton update for the step s between two iterates, and the change y of the
    /// Lagrangian's gradient at the new multipliers.
    pub fn update(&mut self, from: &Iterate, to: &Iterate) {
        use HessianSource::{Exact, GaussNewton, Products};
        if matches!(self.source, Exact | GaussNewton | Products) {
            return;
        }
        self.regularisation = 0.0;
        let s = difference(&to.at.x, &from.at.x);
        let gradient = |iterate: &Iterate| iterate.weighted_gradient(self.objective_weight, &to.y);
        let mut y = difference(&gradient(to), &gradient(from));
        if !dot(&s, &s).is_normal() {
            return;
        }
        match &self.matrix {
            HessianMatrix::Scalar(value) => self.begin_updates(*value, &s, &y),
            HessianMatrix::Reduced(matrix) if !self.sigma.has_seen_step() => {
                self.begin_updates(matrix.sigma, &s, &y)
            }
            _ => {}
        }
        match &mut self.matrix {
            HessianMatrix::Dense(matrix) => self.sigma.secant_update(matrix, &s, y, self.function),
            HessianMatrix::LimitedMemory(matrix) => {
                damp(&mut y, &s, &matrix.multiply(&s), self.function);
                matrix.push(s, y);
            }
            HessianMatrix::Reduced(matrix) => matrix.update(&s, &y, &mut self.sigma),
            HessianMatrix::Subspace(matrix) => matrix.update(&s, &y, &to.gradient),
            HessianMatrix::Scalar(_) | HessianMatrix::Sparse(_) | HessianMatrix::Products => {}
        }
    }

    /// The first step that shows a curvature sets the size of the matrix.
    fn begin_updates(&mut self, scalar: f64, s: &[f64], y: &[f64]) {
        self.sigma.value = scalar;
        self.sigma.observe(s, y);
        if !self.sigma.has_seen_step() {
            return;
        }
        let sigma = self.sigma.value;
        match (self.source, &mut self.matrix) {
            (_, HessianMatrix::Reduced(reduced)) => reduced.restart_at(sigma),
            (HessianSource::Dense(formula), matrix) => {
                *matrix = HessianMatrix::Dense(QuasiNewton::new(formula, s.len(), sigma));
            }
            (_, matrix) => {
                *matrix =
                    HessianMatrix::LimitedMemory(LimitedMemory::starting_at(sigma, self.pairs));
            }
        }
    }
}
