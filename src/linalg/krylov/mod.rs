//! Krylov methods, which see a matrix only through its products.

pub mod cg;
pub mod gcr;
pub mod lanczos;
pub mod qmr;
pub mod reorthogonalisation;
