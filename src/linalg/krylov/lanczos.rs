//! The condition estimate that a run of conjugate gradients gives for free. Its coefficients define
//! the tridiagonal matrix T = L D L' of the Lanczos process, with D = 1 / α and the roots of β
//! below the diagonal of L. The eigenvalues of T lie within the preconditioned matrix's spectrum,
//! and the extreme ones converge first (Saad, 2003, section 6.7.3).

use super::cg::CgCoefficients;

/// The bisection starts this far below the trace, which is more than CG can resolve.
const BRACKET_RATIO: f64 = 1e-32;
/// This many bisections of the logarithm leave an error of about a thousandth.
const BISECTIONS: usize = 16;

/// The ratio of the greatest eigenvalue of T to the least. It is 1 if there was no step.
pub fn ritz_condition(steps: &[CgCoefficients]) -> f64 {
    // From the first step that rounding has made indefinite, the coefficients say nothing.
    let sound = steps
        .iter()
        .take_while(|step| step.alpha > 0.0 && step.beta >= 0.0);
    let steps = &steps[..sound.count()];
    if steps.is_empty() {
        return 1.0;
    }
    eigenvalue(steps, steps.len() - 1) / eigenvalue(steps, 0)
}

/// The eigenvalue of T with this index, counted from the least.
fn eigenvalue(steps: &[CgCoefficients], index: usize) -> f64 {
    let off_diagonal = steps.windows(2).map(|pair| pair[1].beta / pair[0].alpha);
    let pivots = steps.iter().map(|step| step.alpha.recip());
    let trace: f64 = pivots.chain(off_diagonal).sum();
    let (mut lower, mut upper) = (BRACKET_RATIO * trace, trace);
    for _ in 0..BISECTIONS {
        let middle = lower.sqrt() * upper.sqrt();
        if count_below(steps, middle) > index {
            upper = middle;
        } else {
            lower = middle;
        }
    }
    upper
}

/// Counts the negative pivots of T - σI by the stationary qd transform, which never forms T and so
/// keeps its small eigenvalues accurate (Dhillon and Parlett, 2004).
fn count_below(steps: &[CgCoefficients], sigma: f64) -> usize {
    let mut carried = 0.0;
    let is_negative = |step: &&CgCoefficients| {
        let shift = carried * step.beta - sigma;
        let pivot = step.alpha.recip() + shift;
        carried = shift / (pivot * step.alpha);
        pivot < 0.0
    };
    steps.iter().filter(is_negative).count()
}

#[cfg(test)]
mod tests {
    use super::ritz_condition;
    use crate::linalg::krylov::cg::conjugate_gradients;

    #[test]
    fn a_full_run_finds_the_condition() {
        let spectrum = [1e-3, 0.02, 0.5, 1.0, 7.0, 40.0];
        let mut matrix = |x: &[f64], y: &mut [f64]| (0..6).for_each(|i| y[i] = spectrum[i] * x[i]);
        let mut identity = |x: &[f64], y: &mut [f64]| y.copy_from_slice(x);
        let run = conjugate_gradients(
            &mut matrix,
            &mut identity,
            &[1.0; 6],
            8,
            f64::INFINITY,
            |_| false,
        );
        assert!((ritz_condition(&run.coefficients) / 4e4 - 1.0).abs() < 0.01);
    }
}
