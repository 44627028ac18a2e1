//! Tables and figures: maps, cuts, static factors and correlators.

use std::path::PathBuf;

use spinon::Spectra;
use spinon::correlation::{Axis, Cut, Map};
use spinon::files::Table;
use spinon::plot::{Figure, Format};

use crate::args::ViewArgs;
use crate::failure::{Attempts, Result, usage};
use crate::paths::is_figure;
use crate::quantity::Scales;
use crate::remarks;

/// Makes the tables and figures of one result.
pub struct Views<'a> {
    pub args: &'a ViewArgs,
    pub spectra: &'a Spectra,
    /// Whether it only finds out that they could be made, and writes nothing.
    pub is_rehearsal: bool,
    pub attempts: &'a mut Attempts,
}

pub fn scales_of(spectra: &Spectra) -> Scales {
    Scales { coupling: spectra.setups()[0].chain().coupling(), units: spectra.units() }
}

impl ViewArgs {
    pub fn needs_map(&self) -> bool {
        !(self.plot.is_empty() && self.map.is_empty() && self.cut.is_empty())
    }

    /// Finds the mistakes in the colour flags, on a figure of one cell.
    pub fn check_colors(&self) -> Result<()> {
        if self.paths().any(is_figure) {
            let cell = ("", Axis::bins(0.0, 1.0, 1)?);
            self.style
                .colored(Figure::from_grid(cell, cell, "", &[1.0])?)
                .width_in_pixels(200)
                .render(Format::Svg)?;
        }
        Ok(())
    }
}

impl Views<'_> {
    /// Makes all of them, the quickest first. `streamed` is the map, if the run has filled one.
    pub fn make(mut self, streamed: Option<spinon::Result<Map>>) {
        let outcomes = [self.static_factor(), self.equal_time(), self.map(streamed), self.correlator()];
        outcomes.into_iter().for_each(|outcome| _ = self.attempts.attempt(outcome));
    }

    fn static_factor(&mut self) -> Result<()> {
        if !self.args.static_factor.is_empty() {
            let factor = self.spectra.combination().static_factor()?;
            self.export(&self.args.static_factor, || factor.table(), || Ok(factor.figure()));
        }
        Ok(())
    }

    fn equal_time(&mut self) -> Result<()> {
        if !self.args.equal_time.is_empty() {
            let connected = self.spectra.combination().equal_time()?;
            let correlator = if self.args.style.full { connected.full() } else { connected };
            self.export(&self.args.equal_time, || correlator.table(), || Ok(correlator.figure()));
        }
        Ok(())
    }

    fn correlator(&mut self) -> Result<()> {
        let (args, style) = (self.args, &self.args.style);
        if args.correlator.is_empty() {
            return Ok(());
        }
        let connected = self.spectra.combination().correlator(&style.times(scales_of(self.spectra))?)?;
        let correlator = if style.full { connected.full() } else { connected };
        match &style.at_j.iter().cloned().flatten().map(isize::from).collect::<Vec<_>>()[..] {
            [] => {
                self.export(&args.correlator, || correlator.table(), || Ok(correlator.figure(style.part())))
            }
            at => self.export(
                &args.correlator,
                || correlator.table_at(at),
                || Ok(correlator.figure_at(at, style.part())),
            ),
        }
        Ok(())
    }

    fn map(&mut self, streamed: Option<spinon::Result<Map>>) -> Result<()> {
        let (args, scales) = (self.args, scales_of(self.spectra));
        if !args.needs_map() {
            return Ok(());
        }
        let map = match streamed {
            Some(map) => map?,
            None => {
                self.spectra.combination().map(&args.style.map_options(&self.spectra.setups(), scales)?)?
            }
        };
        if !self.is_rehearsal {
            remarks::on_map(&map, &self.spectra.verdict());
        }
        for paths in [&args.plot, &args.map] {
            self.export(paths, || map.table(), || Ok(map.figure()));
        }
        self.cuts(&args.style.cuts(&map, scales)?)
    }

    /// As many files of one format as there are cuts get one each, and so do as many figures if the cuts cannot share one.
    /// Any other file gets all.
    fn cuts(&mut self, cuts: &[Cut]) -> Result<()> {
        let Some((first, others)) = cuts.split_first() else { return Ok(()) };
        let (paths, share_a_figure) = (&self.args.cut, first.figure_with(others).is_ok());
        let figures: Vec<&PathBuf> = paths.iter().filter(|path| is_figure(path)).collect();
        for path in paths {
            let alike: Vec<&PathBuf> =
                paths.iter().filter(|other| other.extension() == path.extension()).collect();
            let must_be_alone = is_figure(path) && !share_a_figure;
            let set = if must_be_alone && alike.len() != cuts.len() { &figures } else { &alike };
            let own = set.iter().position(|&other| other == path).filter(|_| set.len() == cuts.len());
            let path = std::slice::from_ref(path);
            match own.map(|position| &cuts[position]) {
                Some(cut) => self.export(path, || cut.table(), || Ok(cut.figure())),
                None if must_be_alone => {
                    return usage(
                        "the cuts of one figure must be of one kind: give each cut a figure of its own",
                    );
                }
                None => self.export(path, || first.table_with(others), || first.figure_with(others)),
            }
        }
        Ok(())
    }

    /// Writes a result to each path, in the format that the path's extension names.
    fn export<'t>(
        &mut self,
        paths: &[PathBuf],
        table: impl Fn() -> Table<'t>,
        figure: impl Fn() -> spinon::Result<Figure>,
    ) {
        for path in paths.iter().filter(|_| !self.is_rehearsal) {
            self.attempts.attempt(if is_figure(path) {
                figure().and_then(|figure| self.args.style.colored(figure).save(path))
            } else {
                table().write(path)
            });
        }
    }
}
