//! Files that appear whole or not at all.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::{Error, Result};

const DRAFT_SUFFIX: &str = ".partial";
const DRAFT_LETTERS: usize = 6;
const BUFFER_BYTES: usize = 1 << 16;

/// Writes a file so that a reader, a kill or a full disk finds either the old file or the whole new one.
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    let mut file = AtomicFile::create(path)?;
    write(&mut file.writer).map_err(|source| Error::write(path, source))?;
    file.commit()
}

/// Checks that a file could be written at `path`, and leaves everything as it is.
///
/// Call it before a long run, so that a mistyped directory does not cost the result.
pub fn check_writable(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    if is_stream(path) { Ok(()) } else { AtomicFile::create(path).map(drop) }
}

/// A draft beside its destination, which takes the destination's place when it is committed.
/// A device or a pipe cannot be replaced, and is written directly.
#[derive(Debug)]
pub(crate) struct AtomicFile {
    pub writer: BufWriter<File>,
    pub path: PathBuf,
    draft: Option<TempPath>,
}

impl AtomicFile {
    pub fn create(path: &Path) -> Result<Self> {
        let (file, draft) = open(path).map_err(|source| Error::write(path, source))?;
        Ok(Self { writer: BufWriter::with_capacity(BUFFER_BYTES, file), path: path.into(), draft })
    }

    pub fn commit(self) -> Result<()> {
        let Self { writer, path, draft } = self;
        let finish = || {
            let file = writer.into_inner()?;
            let Some(draft) = draft else { return Ok(()) };
            file.sync_all()?;
            drop(file);
            let destination = destination(&path);
            draft.persist(&destination)?;
            // This makes the new name survive a power cut. Not every system can do it.
            let _ = File::open(directory(&destination)).and_then(|directory| directory.sync_all());
            Ok(())
        };
        finish().map_err(|source| Error::write(&path, source))
    }
}

/// Removes the drafts of `path` that killed processes left behind.
pub(crate) fn remove_drafts(path: &Path) {
    let path = destination(path);
    let (Some(name), Ok(entries)) = (path.file_name(), fs::read_dir(directory(&path))) else { return };
    let prefix = draft_prefix(name);
    for entry in entries.flatten() {
        let name = entry.file_name();
        let rest = name.as_encoded_bytes().strip_prefix(prefix.as_encoded_bytes());
        let letters = rest.and_then(|rest| rest.strip_suffix(DRAFT_SUFFIX.as_bytes()));
        if letters.is_some_and(|letters| letters.len() == DRAFT_LETTERS) {
            // A draft that stays does no harm.
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn open(path: &Path) -> io::Result<(File, Option<TempPath>)> {
    if is_stream(path) {
        return Ok((File::options().append(true).open(path)?, None));
    }
    let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
    let path = destination(path);
    let Some(name) = path.file_name().filter(|_| !path.is_dir() && !ends_in_separator) else {
        return Err(io::Error::new(ErrorKind::IsADirectory, "it names a directory, not a file"));
    };
    // A file that may not be written may not be replaced either.
    let permissions = match File::options().append(true).open(&path) {
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let (file, draft) = tempfile::Builder::new()
        .prefix(&draft_prefix(name))
        .rand_bytes(DRAFT_LETTERS)
        .suffix(DRAFT_SUFFIX)
        .make_in(directory(&path), |draft| File::create_new(draft))?
        .into_parts();
    if let Some(permissions) = permissions {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(permissions);
    }
    Ok((file, Some(draft)))
}

/// Whether the path is a device, a pipe, or a name of an open stream, which may lead to a plain file.
fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|stream| path.starts_with(stream))
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// The file that a path leads to, so that a symbolic link is followed and not replaced.
fn destination(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

fn directory(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn draft_prefix(name: &OsStr) -> OsString {
    [OsStr::new("."), name, OsStr::new(".")].into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_draft() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("result");
        write_atomically(&path, |out| out.write_all(b"old")).unwrap();
        let full_disk =
            |out: &mut dyn Write| out.write_all(&[0; 100_000]).and(Err(ErrorKind::StorageFull.into()));
        assert!(matches!(write_atomically(&path, full_disk), Err(Error::Write { .. })));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(&directory).unwrap().count(), 1);
    }

    #[test]
    fn paths_that_cannot_be_files_are_refused() {
        let directory = tempfile::tempdir().unwrap();
        let root = directory.path();
        for path in [root.into(), root.join("missing/file"), root.join("new/"), PathBuf::new()] {
            assert!(check_writable(&path).is_err(), "{path:?}");
        }
        check_writable(root.join("file")).unwrap();
        assert_eq!(fs::read_dir(root).unwrap().count(), 0);
    }

    #[test]
    fn only_drafts_of_the_file_are_removed() {
        let directory = tempfile::tempdir().unwrap();
        for name in ["run", "run.2"] {
            std::mem::forget(AtomicFile::create(&directory.path().join(name)).unwrap());
        }
        remove_drafts(&directory.path().join("run"));
        let names: Vec<_> =
            fs::read_dir(&directory).unwrap().map(|entry| entry.unwrap().file_name()).collect();
        assert!(matches!(&names[..], [name] if name.to_string_lossy().starts_with(".run.2.")));
    }

    #[cfg(unix)]
    #[test]
    fn a_link_is_followed() {
        let directory = tempfile::tempdir().unwrap();
        let (file, link) = (directory.path().join("file"), directory.path().join("link"));
        fs::write(&file, "old").unwrap();
        std::os::unix::fs::symlink(&file, &link).unwrap();
        write_atomically(&link, |out| out.write_all(b"new")).unwrap();
        assert_eq!(fs::read(&file).unwrap(), b"new");
    }
}
