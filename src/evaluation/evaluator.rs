//! A nonlinear problem in the user's units: a minimisation, with the linear rows above the
//! nonlinear constraints, and with every derivative available in some form.

use std::rc::Rc;

use super::differences::ColumnGroups;
use super::gate::{Gate, Run};
use super::source::DerivativeSources;
use super::values::Values;
use crate::error::{Error, Result};
use crate::linalg::sparse::{Columns, SparseMatrix};
use crate::linalg::vector::dot;
use crate::model::functions::{Functions, Part};
use crate::model::options::Options;
use crate::model::problem::Problem;
use crate::model::program::{Bounds, Program};
use crate::model::semidefinite::MatrixInequalities;
use crate::model::sizes::Sizes;
use crate::model::validation::clean_bounds;
use crate::termination::progress::Progress;

pub struct Evaluator<'m> {
    pub gate: Gate<'m>,
    pub program: &'m Program,
    pub matrices: &'m MatrixInequalities,
    pub options: &'m Options,
    /// The bounds of the linear rows, then those of the nonlinear constraints.
    pub constraint_bounds: Bounds,
    pub sizes: Sizes,
    /// The typical sizes that the user gave, with zeros for the other variables.
    pub given_sizes: Vec<f64>,
    /// The first value of the objective.
    pub first_objective: Option<f64>,
    /// Σ |g_j|·size_j at the first point that has a nonzero gradient.
    pub first_variation: f64,
    /// Whether the objective may be evaluated only where the constraints hold.
    pub stays_feasible: bool,
    pub(super) linear_rows: Rc<SparseMatrix>,
    /// This is -1 if the user's objective is maximised, and otherwise 1.
    pub(super) sign: f64,
    /// The user's function in the objective, which is `QuadraticObjective` or `Residuals`.
    pub(super) objective_part: Option<Part>,
    pub(super) sources: DerivativeSources,
    pub(super) hessian_pattern: Option<&'m SparseMatrix>,
    /// These are found when the Hessian is first differenced.
    pub(super) hessian_groups: Option<Rc<ColumnGroups>>,
    pub(super) uses_central_differences: bool,
    /// Whether the rounding of a large constant in the objective acts as noise.
    pub(super) has_dominant_constant: bool,
}

impl<'m> Evaluator<'m> {
    pub fn new(
        problem: &'m Problem,
        program: &'m Program,
        functions: &'m mut dyn Functions,
        options: &'m Options,
        progress: Progress<'m>,
    ) -> Result<Self> {
        let data = &problem.nonlinear;
        let nonlinear_bounds =
            clean_bounds("nonlinear.constraint_bounds", &data.constraint_bounds)?;
        if functions.provides(Part::Constraints) != (nonlinear_bounds.len() > 0) {
            return Err(Error::Size(
                "Nonlinear constraints need both a function (`Part::Constraints`) and bounds \
                 (`Problem::nonlinear.constraint_bounds.lower` or \
                 `Problem::nonlinear.constraint_bounds.upper`)."
                    .into(),
            ));
        }
        let objective_part = [Part::Objective, Part::Residuals]
            .into_iter()
            .find(|&part| functions.provides(part));
        let sources =
            DerivativeSources::new(problem, &program.bounds, functions, objective_part, options)?;
        let mut gate = Gate::new(functions, &program.bounds, nonlinear_bounds.len(), progress);
        gate.conventions = data.conventions;
        gate.allows_nan_derivatives = options.check_nan != 0.0;
        Ok(Self {
            gate,
            program,
            matrices: &problem.matrix_inequalities,
            options,
            constraint_bounds: program.rows.iter().chain(nonlinear_bounds.iter()).collect(),
            sizes: Sizes::of_start(problem, program, None),
            given_sizes: problem.typical_sizes(),
            first_objective: None,
            first_variation: 0.0,
            stays_feasible: false,
            linear_rows: Rc::new(program.matrix.clone()),
            sign: problem.sense.sign(),
            objective_part,
            sources,
            hessian_pattern: data.hessian_pattern.as_ref(),
            hessian_groups: None,
            uses_central_differences: options.central_differences,
            has_dominant_constant: false,
        })
    }

    pub fn bounds(&self) -> &'m Bounds {
        &self.program.bounds
    }

    pub fn progress(&mut self) -> &mut Progress<'m> {
        &mut self.gate.progress
    }

    pub fn nonlinear_constraints(&self) -> std::ops::Range<usize> {
        self.program.row_count()..self.constraint_bounds.len()
    }

    pub fn has_constraints(&self) -> bool {
        (0..self.constraint_bounds.len()).any(|i| !self.constraint_bounds.is_free(i))
    }

    pub fn has_objective(&self) -> bool {
        self.objective_part.is_some()
            || !self.program.is_linear()
            || self.program.cost.iter().any(|&c| c != 0.0)
    }

    pub fn has_functions(&self) -> bool {
        self.objective_part.is_some() || !self.nonlinear_constraints().is_empty()
    }

    pub fn is_linear(&self) -> bool {
        !self.has_functions() && self.program.is_linear() && self.matrices.is_linear()
    }

    /// The number of variables that are not fixed, less that of the equations.
    pub fn degrees_of_freedom(&self) -> usize {
        let fixed = |bounds: &Bounds| {
            bounds
                .iter()
                .filter(|(lower, upper)| lower == upper)
                .count()
        };
        let taken = fixed(self.bounds()) + fixed(&self.constraint_bounds);
        self.bounds().len().saturating_sub(taken)
    }

    pub fn is_least_squares(&self) -> bool {
        self.objective_part == Some(Part::Residuals)
    }

    /// Whether a first derivative is estimated.
    pub fn is_differenced(&self) -> bool {
        self.sources.differences().next().is_some()
    }

    /// The error for a start at which a function is undefined.
    pub fn undefined_start(&self) -> Error {
        let what = if self.gate.last_undefined.is_empty() {
            "The objective overflows"
        } else {
            &self.gate.last_undefined
        };
        Error::Value(format!(
            "{what} at the starting point. Choose another `Problem::start`, or bounds that keep \
             to where it is defined."
        ))
    }

    /// Evaluates the constraints, or returns `None` where they are undefined. The objective is NaN
    /// until [`Self::with_objective`].
    pub fn sample_constraints(&mut self, mut x: Vec<f64>) -> Run<Option<Values>> {
        debug_assert_eq!(x.len(), self.bounds().len());
        self.bounds().project(&mut x);
        let mut values = Values {
            constraints: self.program.matrix.product(&x),
            x,
            f: f64::NAN,
            objective_outputs: None,
            constraint_outputs: None,
        };
        if !self.nonlinear_constraints().is_empty() {
            let Some(outputs) = self.gate.vector(Part::Constraints, &values.x)? else {
                return Ok(None);
            };
            values.constraints.extend_from_slice(&outputs);
            values.constraint_outputs = Some(outputs);
        }
        Ok(Some(values))
    }

    /// Evaluates the objective, or returns `None` where it is undefined.
    pub fn with_objective(&mut self, mut at: Values) -> Run<Option<Values>> {
        at.f = self.program.objective(&at.x);
        if let Some(part) = self.objective_part {
            let Some(outputs) = self.gate.vector(part, &at.x)? else {
                return Ok(None);
            };
            let value = match part {
                Part::Objective => outputs[0],
                _ => 0.5 * dot(&outputs, &outputs),
            };
            at.f += self.sign * value;
            at.objective_outputs = Some(outputs);
        }
        if !at.f.is_finite() {
            return Ok(None);
        }
        self.first_objective.get_or_insert(at.f);
        Ok(Some(at))
    }

    /// Runs a task that belongs to the final check, which no limit may cut short.
    pub fn without_limits<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> T {
        let enforced = self.gate.enforces_limits;
        self.gate.enforces_limits = false;
        let result = task(self);
        self.gate.enforces_limits = enforced;
        result
    }
}
