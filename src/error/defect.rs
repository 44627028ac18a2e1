//! The refusals of a saved file.

/// Why a file was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Defect {
    /// It was not written by this crate.
    #[error("is not a file that spinon saved")]
    Foreign,
    /// Its end is missing.
    #[error("is cut short: its end is missing")]
    Cut,
    /// Its content has changed since it was written.
    #[error("is damaged: its content is not what was written")]
    Damaged,
    /// It has a later format than this version of the crate knows.
    #[error(
        "has format {format}, from spinon {version}; this version reads up to format {latest}: use a newer spinon"
    )]
    #[non_exhaustive]
    Newer {
        /// The file's format version.
        format: u32,
        /// The version of the crate that wrote it.
        version: String,
        /// The latest format version that this crate reads.
        latest: u32,
    },
    /// It holds another kind of thing.
    #[error("is a {found}, not a {expected}")]
    #[non_exhaustive]
    OtherKind {
        /// What it holds.
        found: &'static str,
        /// What was asked for.
        expected: &'static str,
    },
    /// It is the checkpoint of a run with other parameters.
    #[error("is the checkpoint of another run: {difference}")]
    #[non_exhaustive]
    OtherRun {
        /// What differs, with the file's value first.
        difference: String,
    },
    /// It is the checkpoint of a run that is going on.
    #[error("is the checkpoint of a run that is still going: wait for that to end, or choose another name")]
    InUse,
    /// It holds saved work, which an output of another kind would have replaced.
    #[error("is a {found}, which this output would destroy: choose another name, or remove the file first")]
    #[non_exhaustive]
    Kept {
        /// What it holds.
        found: String,
    },
}
