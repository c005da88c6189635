//! The basis from which a cold start sets out, by the ways of Zabinyako and Kotelnikov (2013,
//! section 3.1).

use super::engine::BasisEngine;
use super::{crash, simplex};
use crate::error::Result;
use crate::linalg::sparse::{ColumnBuilder, Columns};
use crate::linalg::vector::{max_abs, scale};
use crate::model::options::choices::FirstBasis;
use crate::model::program::Program;
use crate::termination::progress::{Phase, Progress};

pub fn first_basis(
    program: &Program,
    x: &[f64],
    kind: FirstBasis,
    tolerance: f64,
    progress: &mut Progress,
) -> Result<BasisEngine> {
    match kind {
        FirstBasis::Crash => crash::cold(program, x, tolerance),
        FirstBasis::Artificial => {
            BasisEngine::new(program, crash::with_logicals(program, x), &[], tolerance)
        }
        FirstBasis::OneArtificial => {
            remove_artificial(program, crash::cold(program, x, tolerance)?, progress)
        }
    }
}

/// Moves the basic variables onto their bounds, which leaves a residual b' in the rows. One
/// artificial variable with the column b' takes that up, and the simplex method drives it to zero.
/// If it cannot, the basis that is returned is infeasible, and the caller's phase 1 shows why.
fn remove_artificial(
    program: &Program,
    engine: BasisEngine,
    progress: &mut Progress,
) -> Result<BasisEngine> {
    if engine.is_feasible() {
        return Ok(engine);
    }
    let n = program.variable_count();
    let mut x = engine.x.clone();
    engine.bounds.project(&mut x);
    // The column is b' / ‖b'‖, so that the artificial variable is the largest violation.
    let mut column = engine.basis.matrix.product(&x);
    let violation = max_abs(&column);
    scale(-violation.recip(), &mut column);
    let auxiliary = with_artificial(program, &column, violation);

    // The artificial variable has the index n, between the structural ones and the logicals.
    x.insert(n, violation);
    let columns = engine.basis.columns.iter();
    let basis: Vec<usize> = columns.map(|&j| j + usize::from(j >= n)).collect();
    let mut solver = BasisEngine::new(&auxiliary, x, &basis, engine.tolerance)?;
    progress.in_phase(Phase::Feasibility, |progress| {
        simplex::minimise(&mut solver, &auxiliary.cost, 0.0, progress)
    })?;

    solver.x.remove(n);
    let columns = solver.basis.columns.iter().filter(|&&j| j != n);
    let basis: Vec<usize> = columns.map(|&j| j - usize::from(j > n)).collect();
    BasisEngine::new(program, solver.x, &basis, engine.tolerance)
}

/// The program that minimises one more variable with this `column`, between 0 and `upper`.
fn with_artificial(program: &Program, column: &[f64], upper: f64) -> Program {
    let n = program.variable_count();
    let mut matrix = ColumnBuilder::new(program.row_count());
    (0..n).for_each(|j| matrix.push_column(program.matrix.entries(j)));
    matrix.push_column(
        column
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, a)| a != 0.0),
    );
    let mut cost = vec![0.0; n];
    cost.push(1.0);
    let mut bounds = program.bounds.clone();
    bounds.push((0.0, upper));
    Program::linear(cost, matrix.finish(), bounds, program.rows.clone())
}
