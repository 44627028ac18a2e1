//! Tables and figures: maps, cuts, static factors and correlators.

use std::path::{Path, PathBuf};

use spinon::Setup;
use spinon::correlation::{Broadening, Combination, Map, MapOptions};
use spinon::plot::{Figure, Format, Part};
use spinon::units::{MomentumUnit, Units};

use crate::args::{StyleArgs, ViewArgs};
use crate::failure::{Result, usage};
use crate::run::optional;
use crate::terminal::note;

/// A map that loses more than this fraction of its weight beyond its energies gets a warning.
const NOTABLE_LOSS: f64 = 0.01;

/// The extensions of pictures that cannot be drawn. Any other unknown extension gets CSV.
const OTHER_PICTURES: [&str; 6] = ["pdf", "eps", "jpg", "jpeg", "gif", "tiff"];

/// Whether to write the files, or only to find out whether they could be made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Rehearse,
    Write,
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Writes a result to each path, in the format that the path's extension names.
macro_rules! export {
    ($style:expr, $mode:expr, $paths:expr, $result:expr, $figure:expr) => {
        for path in $paths {
            match (Format::of(path), $mode) {
                (Ok(_), Mode::Rehearse) => drop($style.colored($figure).render(Format::Svg)?),
                (Ok(_), Mode::Write) => $style.colored($figure).save(path)?,
                (Err(_), Mode::Rehearse) => {}
                (Err(_), Mode::Write) if has_extension(path, "npy") => $result.write_npy(path)?,
                (Err(_), Mode::Write) => $result.write_csv(path)?,
            }
        }
    };
}

impl ViewArgs {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.plot, &self.map, &self.cut, &self.static_factor, &self.equal_time, &self.correlator]
            .into_iter()
            .flatten()
    }

    pub fn needs_map(&self) -> bool {
        !(self.plot.is_empty() && self.map.is_empty() && self.cut.is_empty())
    }

    pub fn check_formats(&self) -> Result<()> {
        self.plot.iter().try_for_each(|path| Format::of(path).map(drop))?;
        match self.paths().find(|path| OTHER_PICTURES.iter().any(|extension| has_extension(path, extension)))
        {
            Some(path) => {
                usage(format!("{} is not allowed: a figure must end in .png or .svg", path.display()))
            }
            None => Ok(()),
        }
    }

    /// Makes every table and figure. `streamed` is the map, if the run has filled one.
    pub fn make(
        &self,
        setup: &Setup,
        source: &Combination<'_>,
        streamed: Option<Map>,
        mode: Mode,
    ) -> Result<()> {
        let style = &self.style;
        if !self.static_factor.is_empty() {
            let factor = source.static_factor()?.with_units(style.units());
            export!(style, mode, &self.static_factor, factor, factor.figure());
        }
        if !self.equal_time.is_empty() {
            let connected = source.equal_time()?;
            let correlator = if style.full { connected.full() } else { connected };
            export!(style, mode, &self.equal_time, correlator, correlator.figure());
        }
        if self.needs_map() {
            let map = streamed.map_or_else(|| source.map(&style.map_options(setup)?), Ok)?;
            self.make_from_map(&map.with_units(style.units()), mode)?;
        }
        if let Some(times) = style.times.as_ref().filter(|_| !self.correlator.is_empty()) {
            let connected = source.correlator(&times.values())?.with_units(style.units());
            let correlator = if style.full { connected.full() } else { connected };
            export!(style, mode, &self.correlator, correlator, correlator.figure(Part::Modulus));
        }
        Ok(())
    }

    fn make_from_map(&self, map: &Map, mode: Mode) -> Result<()> {
        let style = &self.style;
        export!(style, mode, self.plot.iter().chain(&self.map), map, map.figure());
        let cuts = [
            style.at_q.map(|q| map.cut_at_momentum(q)),
            style.at_omega.map(|omega| map.cut_at_energy(omega)),
        ];
        for cut in cuts.into_iter().flatten() {
            let cut = cut?;
            export!(style, mode, &self.cut, cut, cut.figure());
        }
        let (loss, (low, high)) =
            (map.weight_outside() / (map.origin().weight() - map.weight_omitted()), map.energies().window());
        if loss > NOTABLE_LOSS {
            let percent = 100.0 * loss;
            note(format_args!(
                "note: {percent:.1}% of the weight lies outside the --energies {low:.3}:{high:.3}"
            ));
        }
        Ok(())
    }
}

impl StyleArgs {
    pub fn map_options(&self, setup: &Setup) -> spinon::Result<MapOptions> {
        let gaussian =
            self.fwhm.map(Broadening::gaussian_fwhm).or(self.epsilon.map(Broadening::gaussian_epsilon));
        let broadening = gaussian.or(self.lorentzian_fwhm.map(Broadening::lorentzian_fwhm)).transpose()?;
        let radians = self.q_fwhm.map(|fwhm| self.q_unit.convert(fwhm, MomentumUnit::Radians));
        let options = MapOptions::suggested(setup)?.normalization(self.normalization);
        let options = optional(options, self.energies, MapOptions::energies);
        let options = optional(options, broadening, MapOptions::broadening);
        let options = optional(options, radians, MapOptions::momentum_fwhm);
        let options = if self.without_bragg { options.without_bragg_line() } else { options };
        Ok(if self.point_values { options.point_values() } else { options })
    }

    fn units(&self) -> Units {
        optional(Units::new().momentum(self.q_unit), self.energy_unit, Units::energy)
    }

    fn colored(&self, figure: Figure) -> Figure {
        let figure = optional(figure, self.quantile, Figure::quantile);
        let figure = optional(figure, self.color_limit, Figure::color_limit);
        optional(figure, self.log, Figure::logarithmic)
    }
}
