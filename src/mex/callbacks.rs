//! The user's functions in the host, or their native originals where they come from an `.nl` file.

use super::call::{Argument, feval};
use super::expressions;
use super::input::Array;
use super::prob::Prob;
use crate::error::{Error, Result};
use crate::formats::Expressions;
use crate::linalg::sparse::SparseMatrix;
use crate::model::nonlinear::{Functions, Part};

enum Callee<'a> {
    /// The function, then the arguments that follow x and the multipliers.
    Host(Vec<Array<'a>>),
    Native,
}

#[derive(Default)]
pub struct Callbacks<'a> {
    callees: [Option<Callee<'a>>; Part::COUNT],
    native: Option<Expressions>,
}

/// The functions that need no host.
#[derive(Default)]
pub struct Native {
    expressions: Option<Expressions>,
    is_provided: [bool; Part::COUNT],
}

impl Functions for Native {
    fn provides(&self, part: Part) -> bool {
        self.is_provided[part as usize]
    }

    fn vector(&mut self, part: Part, x: &[f64]) -> Result<Vec<f64>> {
        self.expressions.as_mut().expect("it is provided").vector(part, x)
    }

    fn matrix(&mut self, part: Part, x: &[f64], multipliers: &[f64]) -> Result<SparseMatrix> {
        self.expressions.as_mut().expect("it is provided").matrix(part, x, multipliers)
    }
}

impl<'a> Callbacks<'a> {
    /// `table` has a field for each part of `Prob.FUNCS` that is given: a cell with the function
    /// and its further arguments, or anything else for the original of the model in `ampl`.
    pub fn new(table: Array<'a>, ampl: Option<Array>) -> Result<Self> {
        let mut callbacks = Self::default();
        for part in Part::ALL {
            match (table.find("The callbacks", part.field())?, ampl) {
                (Some(call), _) if call.is_cell() => {
                    let call =
                        (0..call.len()).filter_map(|k| call.cell(k).transpose()).collect::<Result<_>>()?;
                    callbacks.callees[part as usize] = Some(Callee::Host(call));
                }
                (Some(_), Some(ampl)) => callbacks.add_native(part, ampl)?,
                _ => {}
            }
        }
        Ok(callbacks)
    }

    /// None unless all of `Prob.FUNCS` is empty or an `.nl` file's own.
    pub fn of_file(prob: Prob) -> Result<Option<Self>> {
        let mut callbacks = Self::default();
        let Some(functions) = prob.get("FUNCS")? else { return Ok(Some(callbacks)) };
        if !functions.is_struct() {
            return Ok(None);
        }
        for part in Part::ALL {
            let Some(given) = functions.find("Prob.FUNCS", part.field())?.filter(|given| !given.is_empty())
            else {
                continue;
            };
            match (prob.get("AMPL")?, prob.get(&format!("AMPL.FUNCS.{}", part.field()))?) {
                (Some(ampl), Some(own)) if given.is_same_function(own) => callbacks.add_native(part, ampl)?,
                _ => return Ok(None),
            }
        }
        Ok(Some(callbacks))
    }

    fn add_native(&mut self, part: Part, ampl: Array) -> Result<()> {
        let native = self.native.take().map_or_else(|| expressions::recall(ampl), Ok)?;
        self.callees[part as usize] = self.native.insert(native).provides(part).then_some(Callee::Native);
        Ok(())
    }

    pub fn provides_any(&self) -> bool {
        self.callees.iter().any(Option::is_some)
    }

    pub fn into_native(self) -> Native {
        let is_provided = self.callees.map(|callee| matches!(callee, Some(Callee::Native)));
        Native { expressions: self.native, is_provided }
    }

    /// False for a file's own objective, whose linear terms are in `Prob.QP`.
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
        leading: &[Argument],
        read: impl FnOnce(Array, &str) -> Result<T>,
    ) -> Result<T> {
        let Some(Callee::Host(callee)) = &self.callees[part as usize] else {
            return Err(Error::Option(format!(
                "{} comes from an .nl file, and takes no complex argument.",
                part.describe()
            )));
        };
        let Some((&function, rest)) = callee.split_first() else {
            return Err(Error::Type(format!("{} is no function.", part.describe())));
        };
        let name = format!("Prob.FUNCS.{}", part.field());
        read(feval(function, leading, rest, 1, &name)?[0].view()?, &format!("The result of {name}"))
    }
}

pub fn real(array: Array<'_>) -> Result<Array<'_>> {
    if array.is_complex() { Err(Error::Undefined("a complex value".into())) } else { Ok(array) }
}

impl Functions for Callbacks<'_> {
    fn provides(&self, part: Part) -> bool {
        self.callees[part as usize].is_some()
    }

    fn vector(&mut self, part: Part, x: &[f64]) -> Result<Vec<f64>> {
        match self.native(part) {
            Some(native) => native.vector(part, x),
            None => self.call(part, &[Argument::column(x)?], |array, name| real(array)?.vector(name)),
        }
    }

    fn matrix(&mut self, part: Part, x: &[f64], multipliers: &[f64]) -> Result<SparseMatrix> {
        if let Some(native) = self.native(part) {
            return native.matrix(part, x, multipliers);
        }
        let leading = [x, multipliers]
            .into_iter()
            .take(1 + usize::from(part == Part::ConstraintHessian))
            .map(Argument::column);
        self.call(part, &leading.collect::<Result<Vec<_>>>()?, |array, name| real(array)?.matrix(name))
    }

    fn imaginary(&mut self, part: Part, x: &[f64], step: &[f64]) -> Result<Vec<f64>> {
        self.call(part, &[Argument::complex_column(x, step)?], |array, name| array.imaginary_part(name))
    }
}
