//! Bytes on a disk: atomic writes, and the envelope of saved files. It does not know what the files hold.

mod atomic;
mod container;
pub(crate) mod enums;

pub(crate) use atomic::{AtomicFile, remove_drafts};
pub use atomic::{check_writable, write_atomically};
pub use container::FORMAT_VERSION;
pub(crate) use container::{Format, Kind, Reader, Writer, save};
