//! Saved results and tables of lines. Every write is atomic.
//!
//! [`Spectrum::save`](crate::Spectrum::save) and [`Spectrum::load`](crate::Spectrum::load) keep a result
//! whole. [`Spectrum::write_csv`](crate::Spectrum::write_csv) and [`CsvSink`] export its lines.

mod csv;
mod spectrum;

pub use csv::CsvSink;

pub use crate::error::Defect;
pub use crate::storage::{FORMAT_VERSION, check_writable, write_atomically};
