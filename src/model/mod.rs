//! Problems and options, the user's functions, presolve and scaling.

pub mod choices;
pub mod nonlinear;
pub mod options;
pub mod presolve;
pub mod problem;
pub mod program;
pub mod progress;
pub mod rows;
pub mod scaling;
pub mod semidefinite;
pub mod setting;
pub mod sizes;
#[cfg(feature = "mex")]
pub mod starts;
pub mod warm_start;
