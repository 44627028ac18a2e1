//! Saved results and tables of lines. Every write is atomic.
//!
//! [`Spectrum::save`](crate::Spectrum::save) and [`Spectrum::load`](crate::Spectrum::load) keep a result
//! whole. [`Spectrum::write_csv`](crate::Spectrum::write_csv) and [`CsvSink`] export its lines.

mod atomic;
mod container;
mod csv;
mod spectrum;
pub(crate) mod stored;

pub(crate) use atomic::remove_drafts;
pub use atomic::{check_writable, write_atomically};
pub use container::{Defect, FORMAT_VERSION};
pub(crate) use container::{Kind, Reader, save};
pub use csv::CsvSink;
