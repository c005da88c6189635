//! Fletcher and Leyffer's filter, with the sloping envelope and the switching condition of
//! Fletcher, Leyffer and Toint (2002).

use crate::model::nonlinear::line_search::noise;
use crate::model::options::Options;

/// A pair is acceptable to another if its violation is below the first share of the other's, or
/// its objective is lower by the second share of its violation.
const ENVELOPE: (f64, f64) = (0.999, 1e-3);
/// An f-iteration is one that predicts a decrease of this times the violation squared.
const SWITCHING: f64 = 0.999;
/// It must achieve this share of the prediction.
const SUFFICIENT_SHARE: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct Pair {
    pub violation: f64,
    pub objective: f64,
}

pub struct Filter {
    entries: Vec<Pair>,
    pub largest_violation: f64,
}

impl Pair {
    fn admits(self, trial: Pair) -> bool {
        trial.violation < ENVELOPE.0 * self.violation
            || trial.objective + ENVELOPE.1 * trial.violation <= self.objective + noise(self.objective)
    }

    fn dominates(self, other: Pair) -> bool {
        self.violation <= other.violation && self.objective <= other.objective
    }
}

impl Filter {
    pub fn new(first_violation: f64, options: &Options) -> Self {
        let largest_violation = options.violation_bound.max(options.violation_factor * first_violation);
        Self { entries: Vec::new(), largest_violation }
    }

    pub fn admits(&self, trial: Pair) -> bool {
        trial.violation <= self.largest_violation && self.entries.iter().all(|entry| entry.admits(trial))
    }

    pub fn add(&mut self, pair: Pair) {
        if pair.violation > 0.0 {
            self.entries.retain(|&entry| !pair.dominates(entry));
            self.entries.push(pair);
        }
    }

    /// Drops the entries that block a point which has to be taken.
    pub fn make_room_for(&mut self, pair: Pair) {
        self.entries.retain(|entry| entry.admits(pair));
        self.largest_violation = self.largest_violation.max(2.0 * pair.violation);
    }

    /// Judges a step that predicted this decrease. An h-iteration enters the point that it leaves.
    pub fn accept(&mut self, current: Pair, trial: Pair, predicted: f64) -> bool {
        let is_f_iteration = predicted > SWITCHING * current.violation.powi(2);
        let achieved = current.objective - trial.objective + noise(current.objective);
        let is_accepted = self.admits(trial)
            && current.admits(trial)
            && !(is_f_iteration && achieved < SUFFICIENT_SHARE * predicted);
        if is_accepted && !is_f_iteration {
            self.add(current);
        }
        is_accepted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pair(violation: f64, objective: f64) -> Pair {
        Pair { violation, objective }
    }

    #[test]
    fn only_an_h_iteration_blocks_the_way_back() {
        let mut filter = Filter::new(1.0, &Options::default());
        assert!(filter.accept(pair(1.0, 5.0), pair(2.0, 1.0), 4.0));
        assert!(filter.admits(pair(1.0, 5.0)));
        assert!(filter.accept(pair(2.0, 1.0), pair(0.5, 3.0), -2.0));
        assert!(!filter.admits(pair(2.0, 1.0)));
        assert!(!filter.admits(pair(50.0, 0.99)), "the envelope slopes");
        assert!(filter.admits(pair(50.0, 0.9)));
        assert!(!filter.admits(pair(1e9, -1e12)), "the upper bound");
        assert!(!filter.accept(pair(0.5, 3.0), pair(0.0, 2.999), 1.0), "too little of the prediction");
    }
}
