//! Why a command failed.

use std::io;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0} with --force")]
    TooManyStates(spinon::Error),
    #[error(transparent)]
    Library(spinon::Error),
    /// Flags that make no sense together.
    #[error("{0}")]
    Usage(String),
    #[error("cannot watch for signals: {0}")]
    Signals(io::Error),
    #[cfg(feature = "mpi")]
    #[error("MPI did not start with support for threads")]
    Mpi,
}

impl From<spinon::Error> for Failure {
    fn from(error: spinon::Error) -> Self {
        match error {
            spinon::Error::TooManyStates { .. } => Self::TooManyStates(error),
            _ => Self::Library(error),
        }
    }
}

impl Failure {
    /// Whether the reader of an output has gone, as `head` does when it has seen enough.
    pub fn is_closed_pipe(&self) -> bool {
        let (Self::Library(spinon::Error::Write { source, .. }) | Self::Library(spinon::Error::Sink(source))) =
            self
        else {
            return false;
        };
        source.kind() == io::ErrorKind::BrokenPipe
    }
}

pub fn usage<T>(message: impl Into<String>) -> Result<T> {
    Err(Failure::Usage(message.into()))
}
