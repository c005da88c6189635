//! The preconditioners of successive systems, of which L-BFGS learns from each for the next.

use super::ainv::ApproximateInverse;
use super::kind::PreconditionerKind;
use super::sampler::PairSampler;
use super::splitting::{positive_diagonal, ssor_sweeps};
use crate::ingredients::hessian::limited_memory::LimitedMemory;
use crate::linalg::krylov::cg::LinearOperator;
use crate::linalg::sparse::SparseMatrix;

pub struct PreconditionerSequence {
    kind: PreconditionerKind,
    /// The L-BFGS matrix from the products of an earlier system.
    carried: LimitedMemory,
}

impl PreconditionerSequence {
    pub fn new(kind: PreconditionerKind) -> Self {
        Self {
            kind,
            carried: LimitedMemory::new(1),
        }
    }

    /// Calls a Krylov `method` with the operator and its preconditioner. The `matrix`, with both
    /// its triangles, must be given if the kind needs it.
    pub fn run<T>(
        &mut self,
        operator: &mut dyn LinearOperator,
        matrix: Option<&SparseMatrix>,
        method: impl FnOnce(&mut dyn LinearOperator, &mut dyn LinearOperator) -> T,
    ) -> T {
        match (self.kind, matrix) {
            (PreconditionerKind::LimitedMemory { pairs, uniform }, _) => {
                let mut sampler = PairSampler::new(pairs, uniform);
                let mut sampled = |x: &[f64], y: &mut [f64]| {
                    operator.apply(x, y);
                    sampler.offer(x, y);
                };
                let result = method(&mut sampled, &mut in_place(|x| self.carried.solve(x)));
                if let Some(learnt) = sampler.into_matrix() {
                    self.carried = learnt;
                }
                result
            }
            (PreconditionerKind::Diagonal | PreconditionerKind::Constraint, Some(matrix)) => {
                let diagonal = positive_diagonal(matrix);
                method(
                    operator,
                    &mut in_place(|x| x.iter_mut().zip(&diagonal).for_each(|(x, d)| *x /= d)),
                )
            }
            (PreconditionerKind::Ssor(omega), Some(matrix)) => {
                let diagonal: Vec<f64> = positive_diagonal(matrix)
                    .iter()
                    .map(|d| d / omega)
                    .collect();
                method(
                    operator,
                    &mut in_place(|x| ssor_sweeps(matrix, &diagonal, omega, x)),
                )
            }
            (
                PreconditionerKind::Ainv {
                    drop_tolerance,
                    scaled,
                },
                Some(matrix),
            ) => method(
                operator,
                &mut ApproximateInverse::new(matrix, drop_tolerance, scaled),
            ),
            _ => method(operator, &mut in_place(|_| {})),
        }
    }
}

/// The operator that copies its argument and applies the `change` to the copy.
fn in_place(change: impl Fn(&mut [f64])) -> impl FnMut(&[f64], &mut [f64]) {
    move |x, y| {
        y.copy_from_slice(x);
        change(y);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::krylov::cg::{
        KrylovResidual, KrylovSolution, KrylovStop, conjugate_gradients,
    };
    use crate::linalg::krylov::qmr::symmetric_qmr;
    use crate::linalg::sparse::{ColumnBuilder, Columns};
    use crate::linalg::vector::max_abs;

    /// A Laplacian on a 12 x 12 grid minus `shift`, with rows and columns scaled unevenly.
    fn grid(shift: f64) -> SparseMatrix {
        let size = |i: usize| 1.0 + (i % 7) as f64;
        let mut matrix = ColumnBuilder::new(144);
        for j in 0..144usize {
            let near = (0..144usize)
                .filter(|&i| (i / 12).abs_diff(j / 12) + (i % 12).abs_diff(j % 12) <= 1);
            matrix.push_column(near.map(|i| {
                (
                    i,
                    size(i) * size(j) * if i == j { 4.0 - shift } else { -1.0 },
                )
            }));
        }
        matrix.finish()
    }

    fn solve(
        matrix: &SparseMatrix,
        preconditioning: &mut PreconditionerSequence,
        by_qmr: bool,
    ) -> KrylovSolution {
        let solution: Vec<f64> = (0..matrix.width())
            .map(|i| 1.0 + (i as f64).sin())
            .collect();
        let (rhs, accurate) = (matrix.product(&solution), |residual: KrylovResidual| {
            max_abs(residual.vector) < 1e-9
        });
        let mut multiply = |x: &[f64], y: &mut [f64]| y.copy_from_slice(&matrix.product(x));
        let result = preconditioning.run(&mut multiply, Some(matrix), |operator, inverse| {
            if by_qmr {
                symmetric_qmr(operator, inverse, &rhs, 2000, accurate)
            } else {
                conjugate_gradients(operator, inverse, &rhs, 2000, f64::INFINITY, accurate)
            }
        });
        assert!(
            result.stop != KrylovStop::Converged
                || result
                    .x
                    .iter()
                    .zip(solution)
                    .all(|(x, exact)| (x - exact).abs() < 1e-7)
        );
        result
    }

    #[test]
    fn every_preconditioner_saves_iterations() {
        let iterations = |kind, by_qmr| {
            let mut preconditioning = PreconditionerSequence::new(kind);
            let [_, second] =
                [0.0, 0.01].map(|shift| solve(&grid(shift), &mut preconditioning, by_qmr));
            assert_eq!(second.stop, KrylovStop::Converged);
            second.iterations
        };
        let limited = |uniform| PreconditionerKind::LimitedMemory { pairs: 16, uniform };
        let ainv = |drop_tolerance, scaled| PreconditionerKind::Ainv {
            drop_tolerance,
            scaled,
        };
        for by_qmr in [false, true] {
            for kind in [
                PreconditionerKind::Diagonal,
                PreconditionerKind::Ssor(1.0),
                PreconditionerKind::Ssor(1.4),
                limited(true),
                limited(false),
                ainv(0.1, true),
                ainv(0.1, false),
            ] {
                assert!(
                    iterations(kind, by_qmr) < iterations(PreconditionerKind::Identity, by_qmr),
                    "{kind:?}"
                );
            }
            assert_eq!(
                iterations(ainv(0.0, false), by_qmr),
                1,
                "without dropping it is the inverse"
            );
        }
    }

    #[test]
    fn qmr_solves_what_breaks_conjugate_gradients() {
        let stop = |by_qmr| {
            solve(
                &grid(1.1),
                &mut PreconditionerSequence::new(PreconditionerKind::Diagonal),
                by_qmr,
            )
            .stop
        };
        assert_eq!(
            (stop(false), stop(true)),
            (KrylovStop::Indefinite, KrylovStop::Converged)
        );

        // Here the first pivot of the two-term recurrences is zero.
        let mut swap = |x: &[f64], y: &mut [f64]| y.copy_from_slice(&[x[1], x[0]]);
        assert_eq!(
            symmetric_qmr(&mut swap, &mut in_place(|_| {}), &[1.0, 0.0], 5, |_| false).x,
            [0.0, 1.0]
        );
    }
}
