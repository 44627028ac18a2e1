//! Which states to visit: search, budgets, threads, sampling, checkpoints and clusters.
//!
//! A [`Scan`] sums eigenstates exactly, the heaviest first. A [`Sample`] sums the heavy ones and estimates
//! the rest, for chains that are too long to saturate. Either gives a [`Spectrum`](crate::Spectrum), and
//! either can be split into [`Shard`]s.

mod builders;
#[cfg(feature = "files")]
mod checkpoint;
mod component;
mod frontier;
mod goal;
mod growth;
#[cfg(feature = "files")]
mod joint;
#[cfg(feature = "files")]
mod outdated;
mod outlook;
mod plan;
mod problem;
mod progress;
mod random;
#[cfg(feature = "mpi")]
mod ranks;
#[cfg(feature = "files")]
mod resume;
mod run;
mod sample;
mod search;
mod shard;
mod snapshot;
#[cfg(feature = "files")]
mod stored;
mod tally;
#[cfg(test)]
mod tests;
mod visit;
mod workers;

pub use builders::{Sample, Scan};
#[cfg(feature = "files")]
pub(crate) use checkpoint::checkpoint_as_spectrum;
#[cfg(feature = "files")]
pub(crate) use joint::joint_checkpoint_as_spectra;
pub use progress::{Phase, Progress};
pub use shard::Shard;

pub use crate::enumeration::Method;
pub use crate::error::MergeError;
