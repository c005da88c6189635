//! The one error type. Endings of a solve (infeasible, a limit) are not errors: see `Status`.

/// Why a call was refused or abandoned.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Sizes of the arguments do not agree.
    #[error("{0}")]
    Size(String),
    /// An argument has the wrong type.
    #[error("{0}")]
    Type(String),
    /// An argument holds a value that makes no sense there, such as NaN.
    #[error("{0}")]
    Value(String),
    /// An option is unknown or out of range.
    #[error("{0}")]
    Option(String),
    /// The solver is unknown, or cannot take this class of problem.
    #[error("{0}")]
    Solver(String),
    /// The problem has integer variables.
    #[error("{0}")]
    Integer(String),
    /// A file could not be opened, read or written.
    #[error("{0}")]
    File(String),
    /// A file's content is malformed.
    #[error("line {line}: {cause}")]
    Format {
        /// Line of the file, from 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
    /// The estimated storage exceeds the memory that is available.
    #[error("{0}")]
    Memory(String),
    /// The monitor asked to abandon the solve.
    #[error("The solve was interrupted.")]
    Interrupted,
}

/// The result of a call that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;
