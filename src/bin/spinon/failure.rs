//! Why a command failed.

use std::io;
use std::process::ExitCode;

use spinon::Spectra;

use crate::terminal::note;

/// The exit code of a faulty result. Any other failure has 1, and flags that cannot be read have 2.
const FAULTY: u8 = 3;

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
    #[error("--max-seconds ran out while the ground state was being solved, so there is no result")]
    OutOfTime,
    /// Every output was written, but a sum rule is exceeded.
    #[error("the result is faulty: it exceeds a sum rule")]
    Faulty,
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
    pub fn exit_code(&self) -> ExitCode {
        if matches!(self, Self::Faulty) { FAULTY.into() } else { ExitCode::FAILURE }
    }

    pub fn report(&self) {
        if !self.is_closed_pipe() {
            note(format_args!("error: {self}"));
        }
    }

    /// Whether the reader of an output has gone, as `head` does when it has seen enough.
    fn is_closed_pipe(&self) -> bool {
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

/// Fails if a result has a fault.
pub fn check_sound(spectra: &Spectra) -> Result<()> {
    if spectra.verdict().faults().is_empty() { Ok(()) } else { Err(Failure::Faulty) }
}

/// The outcome of several outputs, of which one that fails must not cost the others.
#[derive(Debug, Default)]
pub struct Attempts(Option<Failure>);

impl Attempts {
    /// Gives the value, or keeps the failure for the end.
    pub fn attempt<T>(&mut self, outcome: Result<T, impl Into<Failure>>) -> Option<T> {
        outcome.map_err(|failure| self.0.replace(failure.into()).inspect(Failure::report)).ok()
    }

    /// The last failure. The earlier ones have been reported.
    pub fn finish(self) -> Result<()> {
        self.0.map_or(Ok(()), Err)
    }
}
