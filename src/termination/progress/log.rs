//! The iteration log, which also fills the history.

use super::history::{IterateReport, Iteration, KrylovReport, Phase};
use super::state::{LogRemarks, Progress};

/// From this print level on, a solve prints its summary.
const SUMMARY_LEVEL: f64 = 1.0;
/// From this one on, it prints a line for each iteration.
const ITERATION_LEVEL: f64 = 2.0;
const HEADER: &str = "  iter         objective    primal      dual       gap      step   seconds";

impl Progress<'_> {
    /// Prints a line of the summary.
    pub fn summary(&mut self, line: impl FnOnce() -> String) {
        if self.print_level >= SUMMARY_LEVEL {
            self.monitor.print(&line());
        }
    }

    /// Prints a line among those of the iterations.
    pub fn note(&mut self, line: impl FnOnce() -> String) {
        if self.prints_iterations() {
            self.monitor.print(&line());
        }
    }

    /// Sets what the next lines show after their columns, such as the radius or a penalty.
    pub fn show_parameter(&mut self, name: &'static str, value: f64) {
        if !self.is_nested {
            self.remarks.parameter = Some((name, value));
        }
    }

    /// Marks the next lines as those of a restoration phase, or ends that.
    pub fn set_restoring(&mut self, is_restoring: bool) {
        self.remarks.is_restoring = is_restoring;
    }

    /// Clears what the last method has set.
    pub fn clear_remarks(&mut self) {
        self.remarks = LogRemarks::default();
    }

    /// Logs a trial step that was not taken. It stays out of the history.
    pub fn log_rejection(&mut self, step: f64, reason: &str) {
        if self.prints_iterations() && !self.is_nested {
            let line = format!(
                "{:6}   {:<45} {:>9} {:9}{}",
                self.iterations,
                format!("rejected: {reason}"),
                scientific(step, 2),
                "",
                self.remarks.text()
            );
            self.monitor.print(line.trim_end());
        }
    }

    /// Logs an iterate, and adds it to the history.
    pub fn record(&mut self, report: IterateReport) {
        self.record_in(self.phase, report);
    }

    /// Records an iterate unless this iteration has a line already. It serves methods that have a
    /// phase 1 of their own, and that may pass an iterate more than once.
    pub fn record_once(&mut self, report: impl FnOnce() -> (Phase, IterateReport)) {
        let last = self.history.last();
        if self.is_nested || last.is_some_and(|last| last.number >= self.iterations) {
            return;
        }
        let (own_phase, report) = report();
        let phase = match self.phase {
            Phase::Optimality => own_phase,
            auxiliary => auxiliary,
        };
        self.record_in(phase, report);
    }

    /// Adds to the last line of the history what the solves at its iterate have shown.
    pub fn record_krylov(&mut self, report: Option<KrylovReport>) {
        if let Some(line) = self.history.last_mut() {
            line.krylov = report;
        }
    }

    fn record_in(&mut self, phase: Phase, report: IterateReport) {
        let sign = match phase {
            Phase::Optimality => self.sense.sign(),
            _ => 1.0,
        };
        let scale = if phase == self.phase {
            self.objective_scale
        } else {
            1.0
        };
        let iteration = Iteration {
            number: self.iterations,
            phase,
            objective: sign * report.objective * scale,
            primal: report.primal,
            dual: report.dual,
            gap: report.gap,
            step: report.step,
            seconds: self.seconds(),
            krylov: None,
        };
        if self.prints_iterations() {
            if self.history.last().is_none_or(|last| last.phase != phase) {
                self.monitor.print(HEADER);
            }
            let line = columns(&iteration) + &self.remarks.text();
            self.monitor.print(&line);
        }
        self.history.push(iteration);
    }

    fn prints_iterations(&self) -> bool {
        self.print_level >= ITERATION_LEVEL
    }
}

impl LogRemarks {
    fn text(&self) -> String {
        let mut text = String::new();
        if let Some((name, value)) = self.parameter {
            text += &format!("  {name} {}", scientific(value, 1));
        }
        if self.is_restoring {
            text += "  restoration";
        }
        text
    }
}

fn columns(line: &Iteration) -> String {
    format!(
        "{:6} {:>17} {:>9} {:>9} {:>9} {:>9} {:9.3}",
        line.number,
        scientific(line.objective, 9),
        scientific(line.primal, 2),
        scientific(line.dual, 2),
        scientific(line.gap, 2),
        scientific(line.step, 2),
        line.seconds
    )
}

/// Writes a number as C's `%e` does, with a signed exponent of two digits, so that columns line up.
pub fn scientific(value: f64, digits: usize) -> String {
    let text = format!("{value:.digits$e}");
    if let Some((mantissa, exponent)) = text.split_once('e')
        && let Ok(exponent) = exponent.parse::<i32>()
    {
        return format!("{mantissa}e{exponent:+03}");
    }
    text
}
