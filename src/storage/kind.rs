//! What a saved file holds, and the guard that keeps a table or a figure from replacing it.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use super::atomic::{is_stream, write_atomically};
use super::container::MAGIC;
use crate::error::Defect;
use crate::{Error, Result};

/// The kind of a file, as its header has it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Spectrum = 1,
    Checkpoint = 2,
    Shard = 3,
    Spectra = 4,
    JointCheckpoint = 5,
}

impl Kind {
    pub(super) fn from_byte(byte: u8) -> Option<Self> {
        let all = [Self::Spectrum, Self::Checkpoint, Self::Shard, Self::Spectra, Self::JointCheckpoint];
        all.into_iter().find(|&kind| kind as u8 == byte)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Spectrum => "spectrum",
            Self::Checkpoint => "checkpoint",
            Self::Shard => "shard",
            Self::Spectra => "result of a component",
            Self::JointCheckpoint => "checkpoint of a component",
        }
    }
}

/// What spinon has saved in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Saved {
    /// The result of a run, of one channel or of a component.
    Result,
    /// A checkpoint.
    Checkpoint,
    /// A shard.
    Shard,
    /// Something that this version does not know.
    Unknown,
}

impl Saved {
    /// What the file at `path` holds, by its first bytes. It is `None` for any other file, for a pipe, and if there is no file.
    pub fn at(path: impl AsRef<Path>) -> Option<Self> {
        let path = Some(path.as_ref()).filter(|path| !is_stream(path))?;
        let mut start = [0; MAGIC.len() + 1];
        File::open(path).ok()?.read_exact(&mut start).ok()?;
        start.starts_with(MAGIC).then(|| match Kind::from_byte(start[MAGIC.len()]) {
            Some(Kind::Spectrum | Kind::Spectra) => Self::Result,
            Some(Kind::Checkpoint | Kind::JointCheckpoint) => Self::Checkpoint,
            Some(Kind::Shard) => Self::Shard,
            None => Self::Unknown,
        })
    }
}

impl fmt::Display for Saved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Result => "saved result",
            Self::Checkpoint => "checkpoint",
            Self::Shard => "shard",
            Self::Unknown => "file that spinon saved",
        })
    }
}

/// Fails if `path` holds a saved result, a checkpoint or a shard. Every table and figure is checked so.
pub fn check_replaceable(path: impl AsRef<Path>) -> Result<()> {
    match Saved::at(&path) {
        Some(saved) => {
            Err(Error::File { path: path.as_ref().into(), defect: Defect::Kept { found: saved.to_string() } })
        }
        None => Ok(()),
    }
}

/// Writes a table or a figure.
pub(crate) fn export(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    check_replaceable(path)?;
    write_atomically(path, write)
}
