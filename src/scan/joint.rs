//! One checkpoint for all channels of a component.
//!
//! The file has the component, and then the checkpoint of each channel as a block, which is a whole file by itself.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::checkpoint::checkpoint_as_spectrum;
use crate::error::Defect;
use crate::spectrum::stored;
use crate::storage::{Kind, Lock, Reader, check_writable, save};
use crate::{Component, Error, Result, Spectra};

/// The file, and what it holds of each channel, in the order `zz`, `mp`, `pm`.
pub(crate) struct JointFile {
    /// `None` for a run without a checkpoint, whose channels only rest here between their turns.
    path: Option<PathBuf>,
    _lock: Option<Lock>,
    component: Component,
    parts: RefCell<Vec<Option<Bytes>>>,
}

#[derive(Clone)]
struct Bytes(Rc<Vec<u8>>);

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl JointFile {
    pub fn in_memory(component: Component, channels: usize) -> Rc<Self> {
        Rc::new(Self { path: None, _lock: None, component, parts: vec![None; channels].into() })
    }

    /// Locks the file of a run of this many `channels`, and reads it if it exists. Any component of the same channels can go on
    /// from it.
    pub fn open(path: &Path, component: Component, channels: usize) -> Result<Rc<Self>> {
        check_writable(path)?;
        let (lock, mut parts) = (Lock::take(path)?, Vec::new());
        if path.exists() {
            let (saved, saved_parts) = read(&mut Reader::open(path)?.of_kind(Kind::JointCheckpoint)?)?;
            if saved_parts.len() != channels {
                let difference = format!(
                    "it has the {} channels of {saved}, and {component} has {channels}",
                    saved_parts.len()
                );
                return Err(Error::File { path: path.into(), defect: Defect::OtherRun { difference } });
            }
            parts = saved_parts.into_iter().map(Some).collect();
        }
        parts.resize(channels, None);
        Ok(Rc::new(Self { path: Some(path.into()), _lock: lock, component, parts: parts.into() }))
    }

    /// The part of the channel at this position.
    pub fn slot(self: &Rc<Self>, position: usize) -> Slot {
        Slot { file: Rc::clone(self), position }
    }
}

/// One channel's part of a [`JointFile`].
pub(crate) struct Slot {
    file: Rc<JointFile>,
    position: usize,
}

impl Slot {
    pub fn path(&self) -> Option<&Path> {
        self.file.path.as_deref()
    }

    pub fn is_empty(&self) -> bool {
        self.file.parts.borrow()[self.position].is_none()
    }

    pub fn reader(&self) -> Option<Result<Reader>> {
        let bytes = self.file.parts.borrow()[self.position].clone();
        bytes.map(|bytes| Reader::of_bytes(self.path().unwrap_or(Path::new("the memory")), bytes))
    }

    /// Replaces the part. The file is written only once every channel has one, so that it always opens as a whole result.
    pub fn save(&self, bytes: Vec<u8>) -> Result<()> {
        let mut parts = self.file.parts.borrow_mut();
        parts[self.position] = Some(Bytes(bytes.into()));
        let Some(path) = self.path().filter(|_| parts.iter().all(Option::is_some)) else { return Ok(()) };
        save(path, Kind::JointCheckpoint, |file| {
            file.value(&stored::Component(self.file.component))?;
            file.blocks(parts.iter().flatten().map(Bytes::as_ref))
        })
    }
}

fn read(file: &mut Reader) -> Result<(Component, Vec<Bytes>)> {
    let (stored::Component(component), mut parts) = (file.value()?, Vec::new());
    while let Some(block) = file.block()? {
        parts.push(Bytes(block.to_vec().into()));
    }
    Ok((component, parts))
}

/// What the checkpoint of a component holds, as a result.
pub(crate) fn joint_checkpoint_as_spectra(mut file: Reader) -> Result<Spectra> {
    let (component, parts) = read(&mut file)?;
    let channels =
        parts.into_iter().map(|bytes| checkpoint_as_spectrum(Reader::of_bytes(&file.path, bytes)?));
    Spectra::new(component, channels.collect::<Result<_>>()?)
}
