//! The MPS format, fixed and free.

mod builder;
mod fields;
mod read;
#[cfg(test)]
pub mod tests;
mod write;

pub use read::{is_mps, read};
pub use write::write;
