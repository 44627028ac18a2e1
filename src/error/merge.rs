//! The refusals of a merge.

use crate::names::StopReason;

/// Why some shards do not make up one run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum MergeError {
    /// No shard was given.
    #[error("there are no shards to merge")]
    Empty,
    /// Some shards were not given.
    #[error("of the {count} shards, {indices:?} are missing")]
    #[non_exhaustive]
    Missing {
        /// Their indices.
        indices: Vec<usize>,
        /// The number of shards in the run.
        count: usize,
    },
    /// A shard was given twice.
    #[error("shard {index} is repeated")]
    #[non_exhaustive]
    Repeated {
        /// Its index.
        index: usize,
    },
    /// A shard belongs to another run than the first one given.
    #[error("shard {index} belongs to another run: {difference}")]
    #[non_exhaustive]
    Mismatched {
        /// Its index.
        index: usize,
        /// What differs.
        difference: String,
    },
    /// A shard was stopped before it had done its work.
    #[error("shard {index} is unfinished, because {reason}: run it again, or resume it from its checkpoint")]
    #[non_exhaustive]
    Unfinished {
        /// Its index.
        index: usize,
        /// Why it stopped.
        reason: StopReason,
    },
    /// The shards did not divide the states in the same way.
    #[error(
        "the shards divided the states differently: run them all with one release and one build on one kind of processor"
    )]
    Diverged,
}
