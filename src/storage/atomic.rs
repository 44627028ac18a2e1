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
///
/// On every system, `/dev/stdout` and `/dev/stderr` name the process's own streams.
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

/// Where bytes go. The standard streams are the process's own handles. Opened again by name, they would have
/// a position of their own, and overwrite what the process prints.
#[derive(Debug)]
pub(crate) enum Outlet {
    File(File),
    Stdout,
    Stderr,
}

impl Outlet {
    fn standard(path: &Path) -> Option<Self> {
        match path.to_str()? {
            "/dev/stdout" | "/dev/fd/1" | "/proc/self/fd/1" => Some(Self::Stdout),
            "/dev/stderr" | "/dev/fd/2" | "/proc/self/fd/2" => Some(Self::Stderr),
            _ => None,
        }
    }
}

impl Write for Outlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.write(bytes),
            Self::Stdout => io::stdout().write_all(bytes).map(|()| bytes.len()),
            Self::Stderr => io::stderr().write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stdout => io::stdout().flush(),
            Self::File(_) | Self::Stderr => Ok(()),
        }
    }
}

/// A draft beside its destination, which takes the destination's place when it is committed.
/// A device or a pipe cannot be replaced, and is written directly.
#[derive(Debug)]
pub(crate) struct AtomicFile {
    pub writer: BufWriter<Outlet>,
    pub path: PathBuf,
    draft: Option<TempPath>,
}

impl AtomicFile {
    pub fn create(path: &Path) -> Result<Self> {
        let (file, draft) = open(path).map_err(|source| Error::write(path, source))?;
        Ok(Self { writer: BufWriter::with_capacity(BUFFER_BYTES, file), path: path.into(), draft })
    }

    pub fn commit(self) -> Result<()> {
        let Self { mut writer, path, draft } = self;
        let finish = || {
            writer.flush()?;
            let (Outlet::File(file), Some(draft)) = (writer.into_inner()?, draft) else { return Ok(()) };
            file.sync_all().or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })?;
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

/// Whether the file system lacks an operation. A network share on macOS answers a full flush with ENOTSUP or
/// ENOTTY, and others answer with EINVAL.
fn is_unsupported(error: &io::Error) -> bool {
    const ENOTTY: i32 = 25;
    const ENOTSUP_OF_MACOS: i32 = 45;
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || (cfg!(unix) && error.raw_os_error() == Some(ENOTTY))
        || (cfg!(target_vendor = "apple") && error.raw_os_error() == Some(ENOTSUP_OF_MACOS))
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

fn open(path: &Path) -> io::Result<(Outlet, Option<TempPath>)> {
    if let Some(stream) = Outlet::standard(path) {
        return Ok((stream, None));
    }
    if is_stream(path) {
        return Ok((Outlet::File(File::options().append(true).open(path)?), None));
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
    Ok((Outlet::File(file), Some(draft)))
}

/// Whether the path is a device, a pipe, or a name of an open stream, which may lead to a plain file.
pub(super) fn is_stream(path: &Path) -> bool {
    Outlet::standard(path).is_some()
        || path.starts_with("/dev/fd")
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// The file that a path leads to, whether or not it exists yet: one name for it, however it was spelt.
///
/// A write follows a symbolic link, and does not replace it.
pub fn destination(path: impl AsRef<Path>) -> PathBuf {
    /// Linux follows this many links. More are taken for a loop, which then fails to open.
    const MOST_LINKS: usize = 40;
    let mut path = path.as_ref().to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = directory(&path).join(target);
    }
    let in_folder = || Some(fs::canonicalize(directory(&path)).ok()?.join(path.file_name()?));
    in_folder().unwrap_or(path)
}

pub(super) fn directory(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(super) fn draft_prefix(name: &OsStr) -> OsString {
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
    fn a_link_is_followed_whether_or_not_its_file_exists() {
        let directory = tempfile::tempdir().unwrap();
        let [file, link, outer] = ["file", "link", "outer"].map(|name| directory.path().join(name));
        std::os::unix::fs::symlink("file", &link).unwrap();
        std::os::unix::fs::symlink(&link, &outer).unwrap();
        for content in [b"old", b"new"] {
            write_atomically(&outer, |out| out.write_all(content)).unwrap();
            assert!(fs::read(&file).unwrap() == content && link.is_symlink() && outer.is_symlink());
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn only_a_flush_that_is_not_supported_is_forgiven() {
        assert!(is_unsupported(&File::open("/dev/null").unwrap().sync_all().unwrap_err()));
        assert!(is_unsupported(&ErrorKind::Unsupported.into()));
        assert!(!is_unsupported(&ErrorKind::StorageFull.into()));
    }
}
