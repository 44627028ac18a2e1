//! Checking the outputs before a run, and writing them after it.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use spinon::correlation::{Combination, Component, MapAccumulator};
use spinon::files::{CsvSink, check_writable, write_atomically};
use spinon::scan::Shard;
use spinon::spectrum::FirstMoment;
use spinon::{Line, LineSink, Setup, Spectrum};

use crate::args::OutputArgs;
use crate::failure::{Result, usage};
use crate::parse::STDOUT;
use crate::summary;
use crate::terminal::{note, print};
use crate::views::Mode;

/// The outputs that take lines as they are found, so that the lines need not be kept.
#[derive(Default)]
pub struct Streams {
    csv: Option<CsvSink>,
    map: Option<MapAccumulator>,
}

impl Streams {
    pub fn open(outputs: &OutputArgs, setup: &Setup) -> Result<Self> {
        let views = &outputs.views;
        let map = || MapAccumulator::new(setup, &views.style.map_options(setup)?);
        let map = views.needs_map().then(map).transpose()?;
        Ok(Self { csv: outputs.lines.as_ref().map(CsvSink::create).transpose()?, map })
    }

    pub fn sink(&mut self) -> Option<&mut dyn LineSink> {
        if self.csv.is_some() || self.map.is_some() { Some(self) } else { None }
    }
}

impl LineSink for Streams {
    fn accept(&mut self, line: Line) -> io::Result<()> {
        self.csv.iter_mut().try_for_each(|csv| csv.accept(line))?;
        self.map.iter_mut().try_for_each(|map| map.accept(line))
    }
}

impl OutputArgs {
    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.save, &self.lines, &self.summary, &self.moments]
            .into_iter()
            .flatten()
            .chain(self.views.paths())
    }

    /// Checks that every output can be written, and would replace neither another nor one of the `inputs`.
    pub fn check_paths(&self, inputs: &[PathBuf]) -> Result<()> {
        let mut taken: Vec<PathBuf> = inputs.iter().map(|path| resolved(path)).collect();
        for path in self.paths().filter(|&path| path != Path::new("/dev/null")) {
            check_writable(path)?;
            if taken.contains(&resolved(path)) {
                return usage(format!(
                    "{} is named twice: each output needs a file of its own",
                    path.display()
                ));
            }
            taken.push(resolved(path));
        }
        self.views.check_formats()
    }

    pub fn check_for_shard(&self) -> Result<()> {
        if self.lines.is_some() || self.moments.is_some() || self.views.paths().next().is_some() {
            return usage(
                "a shard writes only --save and --summary: give the other outputs to `spinon merge`",
            );
        }
        Ok(())
    }

    /// Checks the outputs of `spinon show` against its number of files.
    pub fn check_for_files(&self, files: usize, has_component: bool) -> Result<()> {
        if (files > 1 || has_component)
            && (self.save.is_some() || self.lines.is_some() || self.summary.is_some())
        {
            return usage(
                "--save, --lines and --summary are those of one channel: give one file and no --component",
            );
        }
        if files > 1 && !has_component && self.views.paths().next().is_some() {
            return usage("tables and figures of several files need a --component");
        }
        Ok(())
    }

    /// Whether an output can fail for another reason than its path.
    pub fn needs_rehearsal(&self) -> bool {
        self.moments.is_some() || self.views.paths().next().is_some()
    }

    /// Makes every output from an empty result of the same run, and writes nothing.
    pub fn rehearse(&self, empty: Spectrum) -> Result<()> {
        if self.moments.is_some() {
            first_moments(std::slice::from_ref(&empty))?;
        }
        let combination = Combination::new(empty.setup().channel().into(), [&empty])?;
        self.views.make(empty.setup(), &combination, None, Mode::Rehearse)
    }

    /// Writes every output of one spectrum, or of several that make up a component.
    /// One that fails does not keep the others from being written.
    pub fn write(&self, spectra: &[Spectrum], component: Option<Component>, streams: Streams) -> Result<()> {
        let first = &spectra[0];
        spectra.iter().for_each(|spectrum| self.report(spectrum));
        let outcomes = [
            self.save.iter().try_for_each(|path| Ok(first.save(path)?)),
            self.write_lines(first, streams.csv),
            self.write_views(spectra, component, streams.map),
            self.moments
                .iter()
                .try_for_each(|path| write_moments(path, first.setup(), &first_moments(spectra)?)),
            self.summary.iter().try_for_each(|path| summary::write(path, &summary::of_spectrum(first))),
        ];
        for fault in spectra.iter().filter_map(|spectrum| spectrum.faults().first().copied()) {
            note(format_args!("warning: some weights are wrong: {fault}"));
        }
        let mut failures = outcomes.into_iter().filter_map(Result::err);
        let last = failures.next_back();
        failures.for_each(|failure| note(format_args!("error: {failure}")));
        last.map_or(Ok(()), Err)
    }

    pub fn write_shard(&self, shard: &Shard) -> Result<()> {
        let (index, count, states, seconds) = (shard.index(), shard.count(), shard.states(), shard.seconds());
        self.report(format_args!(
            "shard {index}/{count}: {states} states in {seconds:.2} s; {}",
            shard.stop_reason()
        ));
        self.save.iter().try_for_each(|path| shard.save(path))?;
        self.summary.iter().try_for_each(|path| summary::write(path, &summary::of_shard(shard)))
    }

    /// Prints a summary, out of the way of any data on the standard output.
    fn report(&self, text: impl Display) {
        match (self.quiet, self.paths().any(|path| path == Path::new(STDOUT))) {
            (true, _) => {}
            (false, true) => note(text),
            (false, false) => print(text),
        }
    }

    fn write_lines(&self, spectrum: &Spectrum, streamed: Option<CsvSink>) -> Result<()> {
        match streamed {
            Some(csv) => Ok(csv.finish()?),
            None => Ok(self.lines.iter().try_for_each(|path| spectrum.write_csv(path))?),
        }
    }

    fn write_views(
        &self,
        spectra: &[Spectrum],
        component: Option<Component>,
        streamed: Option<MapAccumulator>,
    ) -> Result<()> {
        if self.views.paths().next().is_none() {
            return Ok(());
        }
        // The default energies are those of the channel that reaches highest, which has the largest sum rule.
        let setups = spectra.iter().map(Spectrum::setup);
        let setup = setups.max_by(|a, b| a.sum_rule().total_cmp(&b.sum_rule())).unwrap_or(spectra[0].setup());
        let combination = Combination::new(component.unwrap_or(setup.channel().into()), spectra)?;
        let map = streamed.map(|map| map.finish_for(&spectra[0])).transpose()?;
        self.views.make(setup, &combination, map, Mode::Write)
    }
}

/// One name for a file, however it was spelt and whether or not it exists.
fn resolved(path: &Path) -> PathBuf {
    let beside =
        || Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(beside).unwrap_or_else(|| path.into())
}

fn first_moments(spectra: &[Spectrum]) -> Result<Vec<FirstMoment>> {
    const BOTH: &str = "--moments needs zz alone, or in a field both mp and pm: \
                        save a scan of each, and give the two files to `spinon show`";
    match spectra {
        [one] => one.first_moments().or_else(|_| usage(BOTH)),
        [one, other] => Ok(one.first_moments_with(other)?),
        _ => usage(BOTH),
    }
}

fn write_moments(path: &Path, setup: &Setup, moments: &[FirstMoment]) -> Result<()> {
    let sampled = moments.iter().any(|moment| moment.error.is_some());
    Ok(write_atomically(path, |out| {
        writeln!(out, "k,q,found,expected,fraction{}", if sampled { ",error" } else { "" })?;
        moments.iter().try_for_each(|&FirstMoment { k, found, expected, fraction, error, .. }| {
            let error = error.map(|error| format!(",{error:?}")).unwrap_or_default();
            writeln!(out, "{k},{:?},{found:?},{expected:?},{fraction:?}{error}", setup.chain().momentum(k))
        })
    })?)
}
