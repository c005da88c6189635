//! Methods for problems with no constraints but bounds: one trust-region loop, and the
//! line-search methods that share its models of the Hessian.
//!
//! "The paper" in this folder is Mrázek's (2007) thesis on trust-region methods. As there, the
//! model of the objective is ψ(p) = g'p + p'Bp/2, and the radius is Δ.

mod bounded;
pub mod descent;
mod exact;
mod face;
mod hessian;
mod iteration;
mod matrix;
mod parameters;
mod projected_path;
mod radius;
mod saddle;
mod scaling;
pub mod settings;
mod steps;

pub use iteration::minimise;
