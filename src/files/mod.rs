//! Saved results and tables. Every write is atomic, and no table or figure replaces saved work.
//!
//! [`Spectrum::save`](crate::Spectrum::save) and [`Spectra::save`](crate::Spectra::save) keep a result whole, and
//! [`Spectra::load`](crate::Spectra::load) opens any result or checkpoint. Lines go to a file by
//! [`Spectra::write_lines`](crate::Spectra::write_lines), or as they are found by a [`CsvSink`]. Every other result has a [`Table`].

mod lines;
mod spectra;
mod spectrum;

pub use lines::CsvSink;

pub use crate::error::Defect;
pub use crate::storage::{
    FORMAT_VERSION, Saved, Table, check_replaceable, check_writable, destination, write_atomically,
};
