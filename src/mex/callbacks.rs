//! The user's functions in the host, or their native originals where they come from an `.nl` file.

use super::input::Array;
use super::output::Owned;
use super::{HOST_FAILED, expressions, shim};
use crate::error::{Error, Result};
use crate::formats::Expressions;
use crate::linalg::sparse::SparseMatrix;
use crate::model::nonlinear::{Functions, Part};

enum Callee<'a> {
    /// The function, then the arguments that follow x and the multipliers.
    Host(Vec<Array<'a>>),
    Native,
}

pub struct Callbacks<'a> {
    callees: [Option<Callee<'a>>; Part::COUNT],
    native: Option<Expressions>,
}

impl<'a> Callbacks<'a> {
    /// `table` has a field for each part of `Prob.FUNCS` that is given: a cell with the function
    /// and its further arguments, or anything else for the original of the model in `ampl`.
    pub fn new(table: Array<'a>, ampl: Option<Array>) -> Result<Self> {
        let mut callbacks = Self { callees: Default::default(), native: None };
        for part in Part::ALL {
            callbacks.callees[part as usize] = match (table.find("The callbacks", part.field())?, ampl) {
                (Some(call), _) if call.is_cell() => Some(Callee::Host(
                    (0..call.len()).filter_map(|k| call.cell(k).transpose()).collect::<Result<_>>()?,
                )),
                (Some(_), Some(ampl)) => {
                    let native = match callbacks.native.take() {
                        Some(native) => native,
                        None => expressions::recall(ampl)?,
                    };
                    callbacks.native.insert(native).provides(part).then_some(Callee::Native)
                }
                _ => None,
            };
        }
        Ok(callbacks)
    }

    /// Whether the objective is the file's own, in which case its linear terms are in `Prob.QP`.
    pub fn has_host_objective(&self) -> bool {
        [Part::Objective, Part::Residuals]
            .iter()
            .any(|&part| matches!(self.callees[part as usize], Some(Callee::Host(_))))
    }

    fn native(&mut self, part: Part) -> Option<&mut Expressions> {
        self.native.as_mut().filter(|_| matches!(self.callees[part as usize], Some(Callee::Native)))
    }

    fn call<T>(
        &self,
        part: Part,
        leading: &[Owned],
        read: impl FnOnce(Array, &str) -> Result<T>,
    ) -> Result<T> {
        let Some(Callee::Host(call)) = &self.callees[part as usize] else {
            return Err(Error::Option(format!(
                "{} comes from an .nl file, and takes no complex argument.",
                part.describe()
            )));
        };
        let (function, rest) = call.split_at(call.len().min(1));
        let mut inputs: Vec<_> = function
            .iter()
            .map(|array| array.raw())
            .chain(leading.iter().map(Owned::raw))
            .chain(rest.iter().map(|array| array.raw()))
            .collect();
        let mut output = std::ptr::null_mut();
        // SAFETY: the inputs are alive, and the output, if there is one, is ours.
        if !unsafe { shim::ferropt_feval(inputs.len() as _, inputs.as_mut_ptr(), &mut output) } {
            return Err(HOST_FAILED);
        }
        let output =
            Owned::new(output).map_err(|_| Error::Type(format!("{} returned nothing.", part.describe())))?;
        read(output.view()?, &format!("The result of Prob.FUNCS.{}", part.field()))
    }
}

fn real(array: Array<'_>) -> Result<Array<'_>> {
    if array.is_complex() { Err(Error::Undefined("a complex value".into())) } else { Ok(array) }
}

impl Functions for Callbacks<'_> {
    fn provides(&self, part: Part) -> bool {
        self.callees[part as usize].is_some()
    }

    fn vector(&mut self, part: Part, x: &[f64]) -> Result<Vec<f64>> {
        match self.native(part) {
            Some(native) => native.vector(part, x),
            None => self.call(part, &[Owned::column(x)?], |array, name| real(array)?.vector(name)),
        }
    }

    fn matrix(&mut self, part: Part, x: &[f64], multipliers: &[f64]) -> Result<SparseMatrix> {
        if let Some(native) = self.native(part) {
            return native.matrix(part, x, multipliers);
        }
        let leading = [x, multipliers]
            .into_iter()
            .take(1 + usize::from(part == Part::ConstraintHessian))
            .map(Owned::column);
        self.call(part, &leading.collect::<Result<Vec<_>>>()?, |array, name| real(array)?.matrix(name))
    }

    fn imaginary(&mut self, part: Part, x: &[f64], step: &[f64]) -> Result<Vec<f64>> {
        self.call(part, &[Owned::complex_column(x, step)?], |array, name| array.imaginary_part(name))
    }
}
