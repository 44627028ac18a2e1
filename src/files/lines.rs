//! Tables of lines, and of their first moments.

use std::io::{self, Write};
use std::path::Path;
use std::rc::Rc;

use crate::correlation::Verdict;
use crate::storage::{AtomicFile, Table, check_replaceable, remove_drafts};
use crate::{Channel, Error, Line, LineSink, Result, Spectra, Spectrum};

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
        check_replaceable(&path)?;
        remove_drafts(path.as_ref());
        let mut file = AtomicFile::create(path.as_ref())?;
        writeln!(file.writer, "k,omega,weight,replica").map_err(|source| Error::write(&file.path, source))?;
        Ok(Self { file })
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<()> {
        self.file.commit()
    }

    /// The same, with the `verdict` as a last comment if the lines are those of an unfinished sample or of a part, or have a fault.
    pub fn finish_with(mut self, verdict: &Verdict) -> Result<()> {
        if let Some(note) = warning(verdict) {
            writeln!(self.file.writer, "# {note}").map_err(|source| Error::write(&self.file.path, source))?;
        }
        self.finish()
    }

    fn write_all(path: &Path, mut lines: impl Iterator<Item = Line>, verdict: &Verdict) -> Result<()> {
        let mut sink = Self::create(path)?;
        lines.try_for_each(|line| sink.write(line)).map_err(|source| Error::write(path, source))?;
        sink.finish_with(verdict)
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
        CsvSink::write_all(path.as_ref(), self.lines()?, &self.verdict())
    }
}

impl Spectra {
    /// Writes the [lines of the sum](crate::correlation::Combination::lines) with the columns of a [`CsvSink`]: as `.npy` if the
    /// name ends so, and else as CSV.
    pub fn write_lines(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, combination) = (path.as_ref(), self.combination());
        let verdict = combination.origin().verdict();
        if !Table::is_npy(path) {
            return CsvSink::write_all(path, combination.lines()?, verdict);
        }
        let lines: Vec<Line> = combination.lines()?.collect();
        plain_table(lines.len(), verdict)
            .integer("k", |index| lines[index].k as i64)
            .real("omega", |index| lines[index].omega)
            .real("weight", |index| lines[index].weight)
            .integer("replica", |index| lines[index].replica.map_or(-1, i64::from))
            .write_npy(path)
    }

    /// The first-moment sum rule, with the columns `k`, `q` in radians, `found`, `expected`, `fraction` and, if sampled, `error`.
    ///
    /// It is the rule of `mp` and `pm` together if both are here, and else that of the first channel which has one by itself.
    pub fn moments_table(&self) -> Result<Table<'static>> {
        let channels = self.channels();
        let find = |channel| channels.iter().find(|spectrum| spectrum.setup().channel() == channel);
        let moments: Rc<[_]> = match find(Channel::Mp).zip(find(Channel::Pm)) {
            Some((mp, pm)) => mp.first_moments_with(pm)?.into(),
            None => {
                let own = channels.iter().find_map(|spectrum| spectrum.first_moments().ok());
                own.map_or_else(|| channels[0].first_moments(), Ok)?.into()
            }
        };
        let (chain, [k, q, found, expected, fraction, error]) =
            (*channels[0].setup().chain(), [(); 6].map(|()| Rc::clone(&moments)));
        let table = plain_table(moments.len(), &self.verdict())
            .integer("k", move |index| k[index].k as i64)
            .real("q", move |index| chain.momentum(q[index].k))
            .real("found", move |index| found[index].found)
            .real("expected", move |index| expected[index].expected)
            .real("fraction", move |index| fraction[index].fraction);
        let is_sampled = channels.iter().any(|spectrum| spectrum.replicas() > 0);
        Ok(if is_sampled {
            table.real("error", move |index| error[index].error.unwrap_or(f64::NAN))
        } else {
            table
        })
    }
}

/// Lines and moments are the evidence of their own completeness, and have a note only for what they cannot show. A part cannot
/// show that of its run.
fn warning(verdict: &Verdict) -> Option<String> {
    (verdict.is_unfinished() || verdict.is_of_part() || !verdict.faults().is_empty())
        .then(|| format!("verdict: {verdict}"))
}

fn plain_table<'a>(rows: usize, verdict: &Verdict) -> Table<'a> {
    Table::new(&[rows], warning(verdict).into_iter().collect()).doubt(warning(verdict))
}
