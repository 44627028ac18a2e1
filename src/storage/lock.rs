//! One writer for a file that is replaced again and again.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::atomic::{destination, directory, draft_prefix, is_stream};
use crate::error::Defect;
use crate::{Error, Result};

/// The system's lock on `.NAME.lock` beside a file. The system lifts it when the process ends, however that happens,
/// so a lock file that is left behind holds nobody up.
pub(crate) struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    /// Takes the lock of `path`. It is `None` where there are no locks, as on some network shares.
    pub fn take(path: &Path) -> Result<Option<Self>> {
        let target = destination(path);
        let Some(name) = target.file_name().filter(|_| !is_stream(path)) else { return Ok(None) };
        let mut name = draft_prefix(name);
        name.push("lock");
        let lock_path = directory(&target).join(name);
        loop {
            let file = File::options().append(true).create(true).open(&lock_path);
            let file = file.map_err(|source| Error::write(&lock_path, source))?;
            match file.try_lock() {
                Ok(()) if is_at(&file, &lock_path) => return Ok(Some(Self { path: lock_path, _file: file })),
                // Its last holder removed the file between our opening and our locking.
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => {
                    return Err(Error::File { path: path.into(), defect: Defect::InUse });
                }
                Err(TryLockError::Error(_)) => {
                    let _ = fs::remove_file(&lock_path);
                    return Ok(None);
                }
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // A file that stays does no harm.
        let _ = fs::remove_file(&self.path);
    }
}

#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let number = |found: std::io::Result<fs::Metadata>| found.ok().map(|found| found.ino());
    number(file.metadata()) == number(fs::metadata(path))
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}
