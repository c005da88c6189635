//! The progress of a solve: its counters, the one test for limits and interrupts, and the log.

mod history;
mod limits;
mod log;
mod monitor;
mod state;

pub use history::{FilterTrace, IterateReport, Iteration, KrylovReport, Phase};
pub use limits::{Ending, Limit};
pub use log::scientific;
pub use monitor::{Console, Monitor, Snapshot};
pub use state::Progress;
