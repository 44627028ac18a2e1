//! The two ways to call the library, both without the GIL: on this thread, or on a new one while this one watches.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use spinon::scan::Progress;

use crate::errors::{Failure, guarded};

/// How often the caller looks for signals and reports progress. A job that ends wakes it at once.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// The stack of each thread, which is that of a main thread on Linux.
const STACK_BYTES: usize = 8 << 20;

/// What a progress bar shows.
#[derive(Clone, Default, IntoPyObject)]
pub struct Status {
    pub fraction: f64,
    pub channel: Option<String>,
    pub states: Option<u64>,
    pub completeness: Option<f64>,
    pub noise: Option<f64>,
}

impl From<&Progress> for Status {
    fn from(progress: &Progress) -> Self {
        Self {
            fraction: progress.fraction,
            channel: Some(progress.channel.to_string()),
            states: Some(progress.states),
            completeness: Some(progress.completeness),
            noise: progress.noise,
        }
    }
}

/// What a job shares with the thread that waits for it.
#[derive(Default)]
pub struct Watch {
    is_cancelled: AtomicBool,
    status: Mutex<Option<Status>>,
}

impl Watch {
    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    pub fn report(&self, status: Status) {
        *self.status.lock().unwrap_or_else(PoisonError::into_inner) = Some(status);
    }

    fn take_status(&self) -> Option<Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

/// Runs a job on this thread. The job must be brief and must not use rayon, whose global pool does not survive a fork.
pub fn short<T: Send>(py: Python<'_>, job: impl FnOnce() -> spinon::Result<T> + Send) -> PyResult<T> {
    Ok(py.detach(|| guarded(job))?)
}

/// Runs a job that has no progress to show, as [`Long::run`] does.
pub fn long<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce() -> spinon::Result<T> + Send + 'static,
) -> PyResult<T> {
    Long::default().run(py, |_| job())
}

/// How to wait for a job.
#[derive(Default)]
pub struct Long {
    /// Called with each new [`Status`].
    pub report: Option<Py<PyAny>>,
    /// Whether the job writes a file, and must be given the time to finish that when it is interrupted.
    pub writes: bool,
}

impl Long {
    /// Runs a job on threads of its own. Since none outlives it, a process can fork between jobs.
    ///
    /// An exception from a signal handler or from `report` cancels the job and is raised. Unless the job writes, or after a
    /// second such exception, it is left to end by itself.
    pub fn run<T: Send + 'static>(
        self,
        py: Python<'_>,
        job: impl FnOnce(&Watch) -> spinon::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let watch = Arc::new(Watch::default());
        let mut receiver = start(job, Arc::clone(&watch))?;
        let interruption = match wait(py, &mut receiver, || self.show(py, &watch)) {
            Ok(outcome) => return Ok(outcome?),
            Err(interruption) => interruption,
        };
        watch.is_cancelled.store(true, Ordering::Relaxed);
        if self.writes {
            // A checkpoint that could not be saved is worse news than the interruption.
            wait(py, &mut receiver, || Ok(()))??;
        }
        Err(interruption)
    }

    fn show(&self, py: Python<'_>, watch: &Watch) -> PyResult<()> {
        match self.report.as_ref().zip(watch.take_status()) {
            Some((report, status)) => report.call1(py, (status,)).map(drop),
            None => Ok(()),
        }
    }
}

fn start<T: Send + 'static>(
    job: impl FnOnce(&Watch) -> spinon::Result<T> + Send + 'static,
    watch: Arc<Watch>,
) -> PyResult<Receiver<Result<T, Failure>>> {
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|error| PyOSError::new_err(format!("cannot start threads: {error}")))?;
    let (sender, receiver) = mpsc::channel();
    // A pool that is dropped ends its threads once its jobs are done. Nobody receives the result of an abandoned job.
    pool.spawn(move || drop(sender.send(guarded(|| job(&watch)))));
    Ok(receiver)
}

/// Waits for the result. Between its looks it runs Python's signal handlers and `meanwhile`, and fails if they do.
fn wait<T: Send>(
    py: Python<'_>,
    receiver: &mut Receiver<T>,
    meanwhile: impl Fn() -> PyResult<()>,
) -> PyResult<T> {
    loop {
        let receiver = &mut *receiver;
        match py.detach(move || receiver.recv_timeout(POLL_INTERVAL)) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => py.check_signals().and_then(|()| meanwhile())?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("a bug in spinon: a job ended without a result"));
            }
        }
    }
}
