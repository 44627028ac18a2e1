//! The crate's error type, and the causes that it carries. Each cause is public under the module that raises it.

mod breakdown;
#[cfg(feature = "files")]
mod defect;
mod merge;
mod solve;

use std::fmt::Display;
use std::io;
use std::path::PathBuf;

pub use breakdown::Breakdown;
#[cfg(feature = "files")]
pub use defect::Defect;
pub use merge::MergeError;
pub use solve::SolveError;

use crate::names::{Channel, Component, with_short_numbers};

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

    /// The lines of a spectrum were asked for, but its run did not keep them.
    #[error("the run kept no lines, only their sums at each momentum")]
    LinesNotKept,

    /// The quantum numbers of lines were asked for, but their run did not [keep them](crate::Scan::keep_quantum_numbers).
    #[error("the result has no quantum numbers: only a scan that is asked to keep them has")]
    QuantumNumbersNotKept,

    /// A spectrum cannot be [split by strings](crate::Spectrum::with_strings).
    #[error("the lines cannot be split by their strings: {reason}")]
    #[non_exhaustive]
    StringsUnknown {
        /// Why they do not know them.
        reason: &'static str,
    },

    /// A [`LineSink`](crate::LineSink) refused a line.
    #[error(transparent)]
    Sink(io::Error),

    /// A query of a [`Model`](crate::fit::Model) was cancelled, or a [ground state](crate::GroundState::new_while) was.
    #[error("the computation was cancelled")]
    Cancelled,

    /// The system did not start the threads that were asked for.
    #[error("cannot start {threads} threads: {reason}")]
    #[non_exhaustive]
    Threads {
        /// The number of threads.
        threads: usize,
        /// The system's answer.
        reason: String,
    },

    /// A file could not be written.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// The system's answer.
        source: io::Error,
    },

    /// A result needs every momentum, and only a window of them was scanned.
    #[error("{quantity} needs the whole zone, but the scan covered {covered} of its {sites} momenta")]
    #[non_exhaustive]
    PartialZone {
        /// What was asked for.
        quantity: &'static str,
        /// The number of momenta that were scanned.
        covered: usize,
        /// The number of momenta in the zone.
        sites: usize,
    },

    /// A combination lacks a channel that no symmetry supplies.
    #[error("the component {component} needs a spectrum of the channel {channel} on this ground state")]
    #[non_exhaustive]
    MissingChannel {
        /// What was asked for.
        component: Component,
        /// The channel that is missing.
        channel: Channel,
    },

    /// A file could not be read.
    #[error("cannot read {}: {source}", path.display())]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// The system's answer.
        source: io::Error,
    },

    /// A file does not hold what it should. It was left as it is.
    #[cfg(feature = "files")]
    #[error("{} {defect}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        defect: Defect,
    },

    /// Shards do not make up one run.
    #[error(transparent)]
    Merge(#[from] MergeError),

    /// Another MPI rank could not start its part of a run. That rank's own error says why.
    #[error("MPI rank {rank} could not start the run")]
    #[non_exhaustive]
    Rank {
        /// The first such rank.
        rank: usize,
    },

    /// An exhaustive scan has too many states to end, and no budget.
    #[error(
        "an exhaustive scan has about 10^{digits:.0} states here, above the limit of {limit:.0e}: \
         set a budget, aim at a target instead, or lift the limit"
    )]
    #[non_exhaustive]
    TooManyStates {
        /// The decimal logarithm of the number of states.
        digits: f64,
        /// The most states that are visited without asking.
        limit: f64,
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
    Asymptotics(#[from] Breakdown),

    /// The Bethe equations gave no eigenstate.
    #[error(transparent)]
    Solve(#[from] SolveError),

    /// One of the states of [`Eigenstate::all`](crate::Eigenstate::all) could not be solved.
    #[error("the state {numbers} is missing: {cause}")]
    #[non_exhaustive]
    State {
        /// Its quantum numbers, as they are displayed.
        numbers: String,
        /// Why it could not be solved.
        cause: SolveError,
    },
}

impl Error {
    pub(crate) fn parameter(name: &'static str, value: impl Display, allowed: impl Display) -> Self {
        Self::Parameter { name, value: short(value), allowed: short(allowed) }
    }

    #[cfg(feature = "files")]
    pub(crate) fn write(path: &std::path::Path, source: io::Error) -> Self {
        Self::Write { path: path.into(), source }
    }

    pub(crate) fn mismatch(what: &'static str, left: impl Display, right: impl Display) -> Self {
        Self::Mismatch { what, left: short(left), right: short(right) }
    }

    /// Refuses a parameter for which the system has not this many `bytes`, where running out of them would end the process.
    pub(crate) fn check_memory(name: &'static str, value: impl Display, bytes: f64) -> Result<()> {
        let mut probe = Vec::<u8>::new();
        let reserved = probe.try_reserve_exact(bytes as usize);
        std::hint::black_box(&probe);
        reserved.map_err(|_| {
            let allowed =
                format!("smaller, since it takes {:.1} GB of memory, which the system refuses", bytes / 1e9);
            Self::parameter(name, value, allowed)
        })
    }
}

fn short(text: impl Display) -> String {
    with_short_numbers(&text.to_string())
}
