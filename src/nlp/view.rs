//! The choice of the units in which the methods see a nonlinear problem.

use super::Candidate;
use crate::linalg::sparse::{Columns, SparseMatrix, stacked};
use crate::linalg::vector::{larger, max_abs};
use crate::model::nonlinear::Evaluator;
use crate::model::program::{Bounds, Program};
use crate::model::scaling::{Scaling, power_of_two};
use crate::model::semidefinite::MatrixInequalities;
use crate::model::sizes::{Evidence, MANY_SWEEPS};
use crate::termination::scales::LARGEST_WEIGHT;
use crate::tune;

/// The user's own units are kept while every variable's size is within this factor of 1: the
/// estimates are no better than that.
const WELL_SCALED: f64 = 1e3;
/// A variable beyond this multiple of its unit is shifted to the origin.
const LARGEST_OFFSET: f64 = 1e3;
/// A steeper function is scaled down to this gradient (Wächter and Biegler, 2006), and one that is
/// flatter than its inverse is scaled up.
const LARGEST_GRADIENT: f64 = 100.0;
/// Units within this factor of each other serve alike.
const ALIKE: f64 = 16.0;

pub struct View {
    pub scaling: Scaling,
    pub(super) program: Program,
    /// None if they are the problem's own.
    pub(super) matrices: Option<MatrixInequalities>,
    pub(super) row_bounds: Bounds,
    pub(super) scales_jacobian: bool,
    pub(super) scales_hessian: bool,
}

impl View {
    fn new(evaluator: &Evaluator, scaling: Scaling) -> Self {
        let (mut program, linear) = (evaluator.program.clone(), evaluator.program.row_count());
        scaling.apply(&mut program);
        let scaled = |i: usize| {
            let (lower, upper) = evaluator.row_bounds.get(i);
            (lower * scaling.rows[i], upper * scaling.rows[i])
        };
        let scales = |factors: &[f64]| factors.iter().any(|&factor| factor != 1.0);
        let scales_jacobian = scales(&scaling.columns) || scales(&scaling.rows);
        Self {
            row_bounds: program.rows.iter().chain(evaluator.nonlinear_rows().map(scaled)).collect(),
            matrices: (scales_jacobian || scaling.shifts()).then(|| scaling.apply_to_matrices(evaluator.matrices, linear)),
            scales_hessian: scales(&scaling.columns) || scaling.objective != 1.0,
            scales_jacobian,
            program,
            scaling,
        }
    }

    /// From the data alone, before any function has been called.
    pub fn of_data(evaluator: &Evaluator) -> Self {
        let (program, start) = (evaluator.program, &evaluator.sizes.start);
        let columns = first_units(evaluator, &evaluator.sizes.typical);
        let mut rows = row_factors(&program.matrix, &columns, |_| 0.0);
        rows.resize(evaluator.row_bounds.len(), 1.0);
        Self::new(evaluator, Scaling { origin: origin(start, &columns), rows, columns, objective: 1.0 })
    }

    /// From the derivatives at a method's first point.
    pub fn at_start(evaluator: &Evaluator, first: &Candidate) -> Self {
        let (at, derivatives) = (&*first.values, &*first.derivatives);
        let sizes = if tune("FIXED", 0.0) > 0.0 { evaluator.sizes.typical.clone() } else {
            let guess = |j: usize| match evaluator.sizes.start[j] { 0.0 => evaluator.bounds().size(j), start => start.abs() };
            balanced(evaluator, first, (0..at.x.len()).map(guess), &evaluator.given_sizes) };
        let columns = first_units(evaluator, &sizes);
        let x_size = 1.0 + at.x.iter().zip(&columns).map(|(x, unit)| (x / unit).abs()).fold(0.0, larger);
        let distances = first.distances(evaluator);
        let rows = row_factors(&derivatives.jacobian, &columns, |i| distances[i] / x_size);
        let slope = derivatives.gradient.iter().zip(&columns).map(|(g, unit)| g.abs() * unit).fold(0.0, larger);
        let objective = factor(slope, at.f.abs() / x_size).recip();
        Self::new(evaluator, Scaling { origin: origin(&at.x, &columns), rows, columns, objective })
    }

    /// From the scales of the check at a point where a method has stalled, which reflect the
    /// curvature there and no offset.
    pub fn around(evaluator: &Evaluator, point: &Candidate) -> Self {
        let (moves, typical) = (point.linearise(evaluator).objective.variation.moves, point.errors(evaluator).1.objective);
        let (columns, objective): (Vec<f64>, f64) = if typical > 0.0 && point.is_feasible(evaluator) {
            let unit = |(length, g): (&f64, &f64)| power_of_two(length.min(LARGEST_WEIGHT * typical / g.abs()));
            (moves.iter().zip(&point.derivatives.gradient).map(unit).collect(), power_of_two(typical))
        } else {
            let columns = balanced(evaluator, point, moves.into_iter(), &[]);
            let slopes: Vec<f64> = point.derivatives.gradient.iter().zip(&columns).map(|(g, unit)| g * unit).collect();
            (columns, crate::model::scaling::normaliser(max_abs(&slopes)).recip())
        };
        let distances = point.distances(evaluator);
        let rows = row_factors(&point.derivatives.jacobian, &columns, |i| distances[i]);
        Self::new(evaluator, Scaling { origin: origin(&point.point.x, &columns), rows, columns, objective })
    }

    pub fn is_like(&self, other: &Self) -> bool {
        let (a, b) = (&self.scaling, &other.scaling);
        let are_alike = |(a, b): (&f64, &f64)| (ALIKE.recip()..=ALIKE).contains(&(a / b));
        a.columns.iter().zip(&b.columns).chain(a.rows.iter().zip(&b.rows)).all(are_alike)
            && are_alike((&a.objective, &b.objective))
            && max_abs(&a.scaled_x(&b.origin)) <= LARGEST_OFFSET
    }
}

impl Candidate {
    /// From each row's value to its nearer bound. It owes nothing to an offset of x.
    pub fn distances(&self, evaluator: &Evaluator) -> Vec<f64> {
        let distance = |((lower, upper), value): ((f64, f64), &f64)| (value - lower).abs().min((upper - value).abs());
        evaluator.row_bounds.iter().zip(&self.values.rows).map(distance).collect()
    }
}

/// Sizes near the guesses that balance the Jacobian, the matrices and the gradient.
fn balanced(evaluator: &Evaluator, at: &Candidate, guesses: impl Iterator<Item = f64>, given: &[f64]) -> Vec<f64> {
    let (n, derivatives) = (at.point.x.len(), &at.derivatives);
    let (blocks, constants) = evaluator.matrices.magnitudes(n);
    let gradient = SparseMatrix::new_csc((1, n), (0..=n).collect(), vec![0; n], derivatives.gradient.clone());
    // A row that holds to rounding says nothing by its distance.
    let rounding = at.linearise(evaluator).rows.rounding;
    let distances = at.distances(evaluator).into_iter().zip(rounding).map(|(d, rounding)| if d > 1e3 * rounding { d } else { 0.0 });
    let mut evidence = Evidence::new(guesses, distances.chain(constants).chain([0.0]));
    evidence.fix(given);
    evidence.balance(&stacked(&stacked(&derivatives.jacobian, &blocks), &gradient), MANY_SWEEPS).columns
}

fn first_units(evaluator: &Evaluator, sizes: &[f64]) -> Vec<f64> {
    let units: Vec<f64> = sizes.iter().enumerate().map(|(j, size)| power_of_two(size.min(evaluator.bounds().width(j)))).collect();
    let well = tune("WELL", WELL_SCALED);
    let odd = units.iter().filter(|unit| !(well.recip()..=well).contains(unit)).count();
    let is_given = evaluator.given_sizes.iter().any(|&size| size > 0.0);
    if is_given || odd as f64 > tune("ODD", 0.0) * units.len() as f64 { units } else { vec![1.0; units.len()] }
}

fn origin(x: &[f64], columns: &[f64]) -> Vec<f64> {
    x.iter().zip(columns).map(|(&x, unit)| if x.abs() > LARGEST_OFFSET * unit { x } else { 0.0 }).collect()
}

fn row_factors(jacobian: &SparseMatrix, columns: &[f64], value: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut slopes = vec![0.0; jacobian.height()];
    jacobian.triplets().for_each(|(i, j, a)| slopes[i] = larger(slopes[i], a.abs() * columns[j]));
    slopes.into_iter().enumerate().map(|(i, slope)| factor(slope, value(i))).collect()
}

/// The factor of a function with this largest gradient entry. A gradient may vanish by chance, so the
/// function's value also vouches for its size, though not for a millionfold one, which is a constant's.
fn factor(slope: f64, value: f64) -> f64 {
    let size = larger(slope, value.min(if slope > 0.0 { (tune("VOUCH", 1e3) * slope).min(1.0) } else { 1.0 }));
    match size {
        _ if !size.is_normal() => 1.0,
        _ if size > LARGEST_GRADIENT => power_of_two(tune("HIGH", LARGEST_GRADIENT) / size),
        _ if size < LARGEST_GRADIENT.recip() => power_of_two(tune("LOW", 1.0) / size),
        _ => 1.0,
    }
}
