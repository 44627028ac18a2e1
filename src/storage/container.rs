//! The envelope of every saved file: a header, blocks of bytes, and a checksum.
//!
//! ```text
//! "SPINON\r\n"   kind (u8)   format version (u32)   block: the crate's version
//! blocks, each a length (u64) and that many bytes
//! CRC-32 of all the above (u32)   "END\n"
//! ```
//!
//! Integers are little-endian. The first line is the same in every format version.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read, Seek, SeekFrom, Take, Write};
use std::path::{Path, PathBuf};

use crc32fast::Hasher;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Kind, write_atomically};
use crate::error::Defect;
use crate::{Error, Result};

pub(super) const MAGIC: &[u8; 8] = b"SPINON\r\n";
const END: &[u8; 4] = b"END\n";
const TRAILER_BYTES: u64 = 8;

/// The version of the formats that this crate writes, and the latest that it reads.
pub const FORMAT_VERSION: u32 = 3;

/// The format of a file that is being read. Every decoder matches on it, so that a new format does not
/// compile until each of them handles it beside the old ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    V1,
    V2,
    V3,
}

/// Long lists are encoded this many items at a time, so that no second copy of a whole list is made.
const ITEMS_PER_BLOCK: usize = 1 << 14;

/// Writes a file atomically, with `content` between its header and its checksum.
pub(crate) fn save(
    path: &Path,
    kind: Kind,
    content: impl FnOnce(&mut Writer<'_>) -> io::Result<()>,
) -> Result<()> {
    write_atomically(path, |out| write(out, kind, content))
}

/// The bytes that [`save`] would write.
pub(crate) fn to_bytes(kind: Kind, content: impl FnOnce(&mut Writer<'_>) -> io::Result<()>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes, kind, content).expect("numbers, strings and lists can always be written to memory");
    bytes
}

fn write(
    out: &mut dyn Write,
    kind: Kind,
    content: impl FnOnce(&mut Writer<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let mut writer = Writer { out, checksum: Hasher::new() };
    writer.raw(MAGIC)?;
    writer.raw(&[kind as u8])?;
    writer.raw(&FORMAT_VERSION.to_le_bytes())?;
    writer.block(env!("CARGO_PKG_VERSION").as_bytes())?;
    content(&mut writer)?;
    writer.out.write_all(&writer.checksum.finalize().to_le_bytes())?;
    writer.out.write_all(END)
}

/// Adds blocks to a file.
pub(crate) struct Writer<'a> {
    out: &'a mut dyn Write,
    checksum: Hasher,
}

impl Writer<'_> {
    /// One block with a value in the postcard encoding.
    pub fn value(&mut self, value: &(impl Serialize + ?Sized)) -> io::Result<()> {
        self.block(&postcard::to_stdvec(value).map_err(io::Error::other)?)
    }

    /// Blocks that are not empty, and an empty one to end them.
    pub fn blocks<'b>(&mut self, blocks: impl Iterator<Item = &'b [u8]>) -> io::Result<()> {
        blocks.filter(|block| !block.is_empty()).try_for_each(|block| self.block(block))?;
        self.block(&[])
    }

    /// The length of a long list, if there is a list, and then its items.
    pub fn list<T: Serialize>(&mut self, items: Option<&[T]>) -> io::Result<()> {
        self.value(&items.map(<[_]>::len))?;
        items.unwrap_or_default().chunks(ITEMS_PER_BLOCK).try_for_each(|block| self.value(block))
    }

    fn block(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.raw(&(bytes.len() as u64).to_le_bytes())?;
        self.raw(bytes)
    }

    fn raw(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.checksum.update(bytes);
        self.out.write_all(bytes)
    }
}

/// A file, or its bytes in memory.
trait Source: BufRead + Seek {}

impl<T: BufRead + Seek> Source for T {}

/// Reads the blocks of a file whose checksum has been verified.
pub(crate) struct Reader {
    pub path: PathBuf,
    pub kind: Kind,
    pub format: Format,
    input: Take<Box<dyn Source>>,
    block: Vec<u8>,
}

impl Reader {
    /// Checks the whole file, and returns a reader of its content. A pipe can be read only once, so it is held in memory.
    pub fn open(path: &Path) -> Result<Self> {
        let failed = |source| Error::Read { path: path.into(), source };
        let mut file = File::open(path).map_err(failed)?;
        let found = file.metadata().map_err(failed)?;
        if found.is_file() {
            return Self::new(path, Box::new(BufReader::with_capacity(1 << 16, file)), found.len());
        }
        let mut bytes = Vec::new();
        (&mut file).take(MAGIC.len() as u64).read_to_end(&mut bytes).map_err(failed)?;
        // Any other stream may have no end.
        if bytes == MAGIC {
            file.read_to_end(&mut bytes).map_err(failed)?;
        }
        Self::of_bytes(path, bytes)
    }

    /// The same for the `bytes` of a file. Errors name the `path`.
    pub fn of_bytes(path: &Path, bytes: impl AsRef<[u8]> + 'static) -> Result<Self> {
        let length = bytes.as_ref().len() as u64;
        Self::new(path, Box::new(Cursor::new(bytes)), length)
    }

    fn new(path: &Path, source: Box<dyn Source>, length: u64) -> Result<Self> {
        let (input, kind, format) = (source.take(length), Kind::Spectrum, Format::V1);
        let mut reader = Self { path: path.into(), kind, format, input, block: Vec::new() };
        let (kind, format) = reader.header()?;
        reader.verify(length)?;
        let kind = Kind::from_byte(kind).ok_or_else(|| reader.refuse(Defect::Foreign))?;
        Ok(Self { kind, format, ..reader })
    }

    /// Refuses a file of any other kind.
    pub fn of_kind(self, expected: Kind) -> Result<Self> {
        if self.kind != expected {
            return Err(self.refuse(Defect::OtherKind { found: self.kind.name(), expected: expected.name() }));
        }
        Ok(self)
    }

    pub fn value<T: DeserializeOwned>(&mut self) -> Result<T> {
        self.block()?;
        postcard::from_bytes(&self.block).map_err(|_| self.refuse(Defect::Damaged))
    }

    /// The next block, or `None` if it is empty.
    pub fn block(&mut self) -> Result<Option<&[u8]>> {
        let length = u64::from_le_bytes(self.array()?);
        if length > self.input.limit() {
            return Err(self.refuse(Defect::Cut));
        }
        self.block.resize(length as usize, 0);
        self.input.read_exact(&mut self.block).map_err(|error| self.failed(error))?;
        Ok((length > 0).then_some(&self.block))
    }

    /// What [`Writer::list`] wrote.
    pub fn list<T: DeserializeOwned>(&mut self) -> Result<Option<Vec<T>>> {
        let Some(count) = self.value::<Option<usize>>()? else { return Ok(None) };
        self.require(count as u64 <= self.input.limit())?;
        let mut items = Vec::with_capacity(count);
        while items.len() < count {
            items.extend(self.value::<Vec<T>>()?);
        }
        Ok(Some(items))
    }

    /// Whether every block has been read.
    pub fn is_at_end(&self) -> bool {
        self.input.limit() == 0
    }

    /// Refuses the file unless its content is `consistent`.
    pub fn require(&self, consistent: bool) -> Result<()> {
        if consistent { Ok(()) } else { Err(self.refuse(Defect::Damaged)) }
    }

    /// Reads the header and returns the byte of the kind, and the format.
    fn header(&mut self) -> Result<(u8, Format)> {
        let mut start = Vec::new();
        (&mut self.input)
            .take(MAGIC.len() as u64)
            .read_to_end(&mut start)
            .map_err(|error| self.failed(error))?;
        if !MAGIC.starts_with(&start) {
            return Err(self.refuse(Defect::Foreign));
        }
        let [kind] = self.array()?;
        let format = u32::from_le_bytes(self.array()?);
        let version = self.block()?.unwrap_or_default();
        let version = String::from_utf8_lossy(version).chars().take(32).collect();
        match format {
            0 => Err(self.refuse(Defect::Damaged)),
            1 => Ok((kind, Format::V1)),
            2 => Ok((kind, Format::V2)),
            3 => Ok((kind, Format::V3)),
            _ => Err(self.refuse(Defect::Newer { format, version, latest: FORMAT_VERSION })),
        }
    }

    /// Checks the trailer of a file of `length` bytes, and comes back to the end of the header.
    fn verify(&mut self, length: u64) -> Result<()> {
        let position = length - self.input.limit();
        let content =
            self.input.limit().checked_sub(TRAILER_BYTES).ok_or_else(|| self.refuse(Defect::Cut))?;
        self.go_to(0, position + content)?;
        let checksum = checksum(&mut self.input).map_err(|error| self.failed(error))?;
        self.input.set_limit(TRAILER_BYTES);
        let (written, end) = (u32::from_le_bytes(self.array()?), self.array()?);
        if end != *END {
            return Err(self.refuse(Defect::Cut));
        }
        self.require(written == checksum)?;
        self.go_to(position, content)
    }

    fn go_to(&mut self, position: u64, limit: u64) -> Result<()> {
        self.input.set_limit(limit);
        self.input.get_mut().seek(SeekFrom::Start(position)).map(drop).map_err(|error| self.failed(error))
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.input.read_exact(&mut bytes).map_err(|error| self.failed(error))?;
        Ok(bytes)
    }

    pub fn refuse(&self, defect: Defect) -> Error {
        Error::File { path: self.path.clone(), defect }
    }

    fn failed(&self, source: io::Error) -> Error {
        match source.kind() {
            ErrorKind::UnexpectedEof => self.refuse(Defect::Cut),
            _ => Error::Read { path: self.path.clone(), source },
        }
    }
}

fn checksum(input: &mut impl BufRead) -> io::Result<u32> {
    let mut hasher = Hasher::new();
    loop {
        let bytes = input.fill_buf()?;
        let length = bytes.len();
        if length == 0 {
            return Ok(hasher.finalize());
        }
        hasher.update(bytes);
        input.consume(length);
    }
}
