//! The crate's error type.

use std::fmt::Display;

use crate::bethe::SolveError;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Everything that can go wrong in this crate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter has a value that is not allowed.
    #[error("{name} = {value} is not allowed: it must be {allowed}")]
    #[non_exhaustive]
    Parameter {
        /// The parameter's name.
        name: &'static str,
        /// The value that was given.
        value: String,
        /// What is allowed.
        allowed: String,
    },

    /// Two objects that must agree do not.
    #[error("{what} differs: {left} against {right}")]
    #[non_exhaustive]
    Mismatch {
        /// The property that must agree.
        what: &'static str,
        /// Its value in the first object.
        left: String,
        /// Its value in the second object.
        right: String,
    },

    /// The eigenvalue iteration of [`exact`](crate::exact) did not converge.
    #[error("the diagonalisation of a block of {dimension} states did not converge")]
    #[non_exhaustive]
    Diagonalization {
        /// The number of states in the block.
        dimension: usize,
    },

    /// A term of the zero-field asymptotics has no meaningful value.
    #[error(transparent)]
    Asymptotics(#[from] crate::correlation::cft::Breakdown),

    /// The Bethe equations gave no eigenstate.
    #[error(transparent)]
    Solve(#[from] SolveError),
}

impl Error {
    pub(crate) fn parameter(name: &'static str, value: impl Display, allowed: impl Display) -> Self {
        Self::Parameter { name, value: value.to_string(), allowed: allowed.to_string() }
    }

    pub(crate) fn mismatch(what: &'static str, left: impl Display, right: impl Display) -> Self {
        Self::Mismatch { what, left: left.to_string(), right: right.to_string() }
    }
}
