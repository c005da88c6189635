//! Problems with user functions: the gate through which they are called, and estimates of missing
//! derivatives.

#[cfg(feature = "mex")]
pub mod audit;
mod differences;
mod evaluator;
pub mod filter;
mod functions;
mod gate;
pub mod line_search;
mod noise;
mod plan;
mod second_order;
mod stencil;
mod steps;

pub use evaluator::{Accuracy, Derivatives, Evaluator, Values};
pub use functions::{Evaluations, Functions, NoFunctions, Nonlinear, Part};
#[cfg(feature = "mex")]
pub use gate::Gate;
pub use gate::{Halt, Run};
pub use steps::{CENTRAL_STEP, FORWARD_STEP};
