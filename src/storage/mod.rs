//! Bytes on a disk: atomic writes, tables, and the envelope of saved files. It does not know what the files hold.

mod atomic;
mod container;
pub(crate) mod enums;
mod kind;
mod lock;
mod table;

pub(crate) use atomic::{AtomicFile, remove_drafts};
pub use atomic::{check_writable, destination, write_atomically};
pub use container::FORMAT_VERSION;
pub(crate) use container::{Format, Reader, Writer, save, to_bytes};
pub(crate) use kind::Kind;
#[cfg(feature = "plot")]
pub(crate) use kind::export;
pub use kind::{Saved, check_replaceable};
pub(crate) use lock::Lock;
pub use table::Table;
