//! Lines as comma-separated values.

use std::io::{self, Write};
use std::path::Path;

use crate::storage::{AtomicFile, remove_drafts};
use crate::{Error, Line, LineSink, Result, Spectrum};

/// A [`LineSink`] that writes a CSV file with the columns `k,omega,weight,replica`.
///
/// `replica` is −1 for an exact line. Numbers have as many digits as it takes to read them back exactly.
/// The file appears only when [`finish`](Self::finish) is called.
#[derive(Debug)]
pub struct CsvSink {
    file: AtomicFile,
}

impl CsvSink {
    /// Starts the file, and removes the unfinished ones of that name that killed runs left behind.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        remove_drafts(path.as_ref());
        let mut file = AtomicFile::create(path.as_ref())?;
        writeln!(file.writer, "k,omega,weight,replica").map_err(|source| Error::write(&file.path, source))?;
        Ok(Self { file })
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<()> {
        self.file.commit()
    }

    fn write(&mut self, Line { k, omega, weight, replica }: Line) -> io::Result<()> {
        writeln!(self.file.writer, "{k},{omega:?},{weight:e},{}", replica.map_or(-1, i32::from))
    }
}

impl LineSink for CsvSink {
    fn accept(&mut self, line: Line) -> io::Result<()> {
        self.write(line)
            .map_err(|source| io::Error::new(source.kind(), Error::write(&self.file.path, source)))
    }
}

impl Spectrum {
    /// Writes the lines as a [`CsvSink`] does.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut lines = self.lines()?;
        let mut sink = CsvSink::create(path)?;
        lines
            .try_for_each(|line| sink.write(line))
            .map_err(|source| Error::write(&sink.file.path, source))?;
        sink.finish()
    }
}
