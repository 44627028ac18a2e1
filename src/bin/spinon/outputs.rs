//! Writing the outputs of a result, and trying them beforehand.

use std::borrow::Cow;
use std::fmt::Display;
use std::io;
use std::path::Path;

use spinon::correlation::MapAccumulator;
use spinon::files::{CsvSink, Table};
use spinon::scan::Shard;
use spinon::{Line, LineSink, Setup, Spectra, Spectrum};

use crate::args::OutputArgs;
use crate::failure::{Attempts, Result, check_sound, usage};
use crate::meter::Meter;
use crate::paths::has_extension;
use crate::quantity::Scales;
use crate::terminal::{note, print};
use crate::views::Views;
use crate::{numbers, remarks, summary};

/// The outputs that take the lines of one channel as they are found, so that the lines need not be kept.
#[derive(Default)]
pub struct Streams {
    /// The file of the lines, or the failure that has ended it.
    csv: Option<io::Result<CsvSink>>,
    map: Option<MapAccumulator>,
    /// Whether the run has no other purpose than that file.
    is_all: bool,
}

impl Streams {
    pub fn open(outputs: &OutputArgs, setup: &Setup, scales: Scales, has_checkpoint: bool) -> Result<Self> {
        let mut streams = Self { is_all: outputs.paths().count() == 1 && !has_checkpoint, ..Self::default() };
        if outputs.views.needs_map() {
            streams.map =
                Some(MapAccumulator::new(setup, &outputs.views.style.map_options(&[*setup], scales)?)?);
        }
        if let Some(path) = outputs.lines.as_ref().filter(|path| is_streamed(path)) {
            streams.csv = Some(Ok(CsvSink::create(path)?));
        }
        Ok(streams)
    }

    pub fn sink(&mut self) -> Option<&mut dyn LineSink> {
        if self.csv.is_some() || self.map.is_some() { Some(self) } else { None }
    }
}

/// A `.npy` file starts with its number of lines, which is known only at the end.
pub fn is_streamed(lines: &Path) -> bool {
    !has_extension(lines, &["npy"])
}

impl LineSink for Streams {
    fn accept(&mut self, line: Line) -> io::Result<()> {
        if let Some(Ok(csv)) = &mut self.csv {
            match csv.accept(line) {
                Err(error) if self.is_all => return Err(error),
                Err(error) => self.csv = Some(Err(error)),
                Ok(()) => {}
            }
        }
        self.map.iter_mut().try_for_each(|map| map.accept(line))
    }
}

impl OutputArgs {
    pub fn check_for_shard(&self) -> Result<()> {
        if self.exports().count() > self.summary.iter().count() || !self.strings.is_empty() {
            return usage(
                "a shard writes only --save and --summary: give the other outputs and --strings to `spinon merge`",
            );
        }
        Ok(())
    }

    /// Whether an output can fail for another reason than its path.
    pub fn needs_rehearsal(&self) -> bool {
        self.moments.is_some() || !self.strings.is_empty() || self.views.paths().next().is_some()
    }

    /// What the outputs show of a result: all of it, or the part that `--strings` names.
    pub fn part_of<'a>(&self, spectra: &'a Spectra) -> Result<Cow<'a, Spectra>> {
        Ok(if self.strings.is_empty() {
            Cow::Borrowed(spectra)
        } else {
            Cow::Owned(spectra.with_strings(&self.strings)?)
        })
    }

    /// Makes every output from an `empty` result of the same run, and writes nothing.
    pub fn rehearse(&self, empty: &Spectra) -> Result<()> {
        self.views.check_colors()?;
        let empty = &*self.part_of(empty)?;
        if self.moments.is_some() {
            drop(moments(empty)?);
        }
        let mut attempts = Attempts::default();
        Views { args: &self.views, spectra: empty, is_rehearsal: true, attempts: &mut attempts }.make(None);
        attempts.finish()
    }

    /// Writes every output, first those that cannot be made again. One that fails does not keep the others from being written.
    /// A faulty result is written too, and then fails. `--save` gets all of `spectra`, whatever `--strings` leaves for the others.
    pub fn write(&self, spectra: &Spectra, streams: Streams, saves_lines: bool, meter: &Meter) -> Result<()> {
        let mut attempts = Attempts::default();
        meter.show("writing the results", 1.0);
        if let Some(path) = &self.save {
            let sums = || spectra.channels().iter().map(Spectrum::without_lines).collect();
            attempts.attempt(match saves_lines {
                true => spectra.save(path),
                false => Spectra::new(spectra.component(), sums()).and_then(|sums| sums.save(path)),
            });
        }
        let Some(spectra) = attempts.attempt(self.part_of(spectra)) else { return attempts.finish() };
        let spectra = &*spectra;
        attempts.attempt(match streams.csv {
            Some(csv) => csv.map_err(spinon::Error::Sink).and_then(|csv| csv.finish_with(&spectra.verdict())),
            None => self.lines.iter().try_for_each(|path| spectra.write_lines(path)),
        });
        attempts.attempt(
            self.summary.iter().try_for_each(|path| summary::write(path, &summary::of_spectra(spectra))),
        );
        attempts.attempt(self.write_moments(spectra));
        attempts.attempt(self.quantum_numbers.iter().try_for_each(|path| numbers::write(path, spectra)));
        let tell = || {
            self.report(spectra);
            remarks::on_result(spectra);
        };
        if !self.uses_stdout() {
            tell();
        }
        meter.must_finish(false);
        meter.show("making the tables and figures", 1.0);
        let map = streams.map.map(|map| map.finish_for(&spectra.channels()[0]));
        Views { args: &self.views, spectra, is_rehearsal: false, attempts: &mut attempts }.make(map);
        // Where both streams go to one file, the table's header must be its first line.
        if self.uses_stdout() {
            tell();
        }
        attempts.finish().and_then(|()| check_sound(spectra))
    }

    pub fn write_moments(&self, spectra: &Spectra) -> Result<()> {
        self.moments.iter().try_for_each(|path| Ok(moments(spectra)?.write(path)?))
    }

    pub fn write_shard(&self, shard: &Shard) -> Result<()> {
        let (index, count, states, seconds) = (shard.index(), shard.count(), shard.states(), shard.seconds());
        let mut attempts = Attempts::default();
        attempts.attempt(self.save.iter().try_for_each(|path| shard.save(path)));
        attempts.attempt(
            self.summary.iter().try_for_each(|path| summary::write(path, &summary::of_shard(shard))),
        );
        self.report(format_args!(
            "shard {index}/{count}: {states} states in {seconds:.2} s; {}",
            shard.stop_reason()
        ));
        attempts.finish()
    }

    /// Prints a summary, out of the way of any data on the standard output.
    pub fn report(&self, text: impl Display) {
        match (self.quiet, self.uses_stdout()) {
            (true, _) => {}
            (false, true) => note(text),
            (false, false) => print(text),
        }
    }
}

fn moments(spectra: &Spectra) -> Result<Table<'static>> {
    match spectra.moments_table() {
        Err(spinon::Error::Parameter { .. }) => {
            usage("--moments needs zz alone, or in a field both mp and pm, as --component xx has them")
        }
        table => Ok(table?),
    }
}
