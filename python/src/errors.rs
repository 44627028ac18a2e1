//! The library's errors as Python's exceptions.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use spinon::Error;

/// Why a job gave no result. It can be made without the interpreter.
pub enum Failure {
    Refused(Error),
    Panicked(String),
}

/// Runs a job. A panic would reach Python as an exception that `except Exception` does not catch, so it is caught here.
pub fn guarded<T>(job: impl FnOnce() -> spinon::Result<T>) -> Result<T, Failure> {
    match catch_unwind(AssertUnwindSafe(job)) {
        Ok(result) => result.map_err(Failure::Refused),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Err(Failure::Panicked(text.to_owned()))
        }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Refused(error) => exception(error),
            Failure::Panicked(text) => PyRuntimeError::new_err(format!("a bug in spinon: {text}")),
        }
    }
}

/// `OSError` for files and threads, and `ValueError` for all else, with the library's message.
pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Read { source, .. } | Error::Write { source, .. } | Error::Sink(source) => {
            // The kind chooses the subclass, such as `FileNotFoundError`.
            let exception = PyErr::from(io::Error::new(source.kind(), message));
            let number = source.raw_os_error().filter(|_| cfg!(unix));
            Python::attach(|py| exception.value(py).setattr("errno", number)).err().unwrap_or(exception)
        }
        Error::File { .. } | Error::Threads { .. } => PyOSError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
