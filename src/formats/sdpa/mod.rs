//! The sparse SDPA format: minimise c'x with Σ x_k F_k - F_0 positive semidefinite. A block of
//! negative order is diagonal, and becomes linear rows.

mod read;
#[cfg(test)]
pub mod tests;
mod write;

pub use read::{is_sdpa, read};
pub use write::write;
