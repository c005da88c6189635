//! Models of the Hessian of the objective or of the Lagrangian: the matrix itself, or a
//! quasi-Newton approximation.

pub mod bfgs;
pub mod limited_memory;
mod model;
pub mod quasi_newton;
mod reduced;
mod sigma;
mod source;
mod subspace;
mod tangent_space;

pub use limited_memory::OuterProduct;
pub use model::{HessianMatrix, HessianModel};
pub use reduced::ReducedHessian;
pub use source::{HessianSource, LARGEST_DENSE_ORDER};
