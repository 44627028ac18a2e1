//! Saved results and tables of lines. Every write is atomic.

mod atomic;
mod csv;

pub use atomic::check_writable;
pub(crate) use atomic::{remove_drafts, write_atomically};
pub use csv::CsvSink;
