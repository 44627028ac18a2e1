//! The flags for grids, resolution and colours, as values in the units of a result.

use spinon::Setup;
use spinon::correlation::{Axis, Broadening, Cut, Map, MapOptions};
use spinon::plot::{Figure, Part};
use spinon::units::MomentumUnit;

use crate::args::{Fixed, PartName, StyleArgs};
use crate::failure::{Result, usage};
use crate::optional;
use crate::parse::Span;
use crate::quantity::{Quantity, Scales};

/// The bins of `--energies`, and the points of `--times`, where no count is given.
const BINS: usize = 500;
const TIMES: usize = 201;

impl Span {
    /// Its first value, and its last if it has one.
    pub fn ends(&self, flag: &str, scales: Scales) -> Result<(f64, Option<f64>)> {
        Ok((scales.value(flag, self.first)?, self.last.map(|last| scales.value(flag, last)).transpose()?))
    }
}

impl StyleArgs {
    /// The options of a map of these channels.
    pub fn map_options(&self, setups: &[Setup], scales: Scales) -> Result<MapOptions> {
        let mut options = MapOptions::covering(setups, self.broadening(scales)?)?;
        if let Some(span) = &self.energies {
            let (low, high) = span.ends("--energies", scales)?;
            options = options.energies(Axis::bins(low, high.unwrap_or(low), span.count.unwrap_or(BINS))?);
        }
        if let Some(fwhm) = self.q_fwhm {
            let fwhm = scales.value("--q-fwhm", fwhm)?;
            options = options.momentum_fwhm(scales.units.momentum.convert(fwhm, MomentumUnit::Radians));
        }
        let options = optional(options, self.normalization, MapOptions::normalization);
        let options = if self.without_bragg { options.without_bragg_line() } else { options };
        Ok(if self.point_values { options.point_values() } else { options })
    }

    fn broadening(&self, scales: Scales) -> Result<Option<Broadening>> {
        let pair = |&(omega, fwhm): &(Quantity, Quantity)| {
            Ok((scales.value("--fwhm-at", omega)?, scales.value("--fwhm-at", fwhm)?))
        };
        let points = self.fwhm_at.iter().map(pair).collect::<Result<Vec<_>>>()?;
        Ok(Some(match (self.fwhm, self.epsilon, self.lorentzian_fwhm) {
            (Some(fwhm), ..) => Broadening::gaussian_fwhm(scales.value("--fwhm", fwhm)?)?,
            (_, Some(epsilon), _) => Broadening::gaussian_epsilon(scales.value("--epsilon", epsilon)?)?,
            (.., Some(fwhm)) => Broadening::lorentzian_fwhm(scales.value("--lorentzian-fwhm", fwhm)?)?,
            _ if points.is_empty() => return Ok(None),
            _ => Broadening::gaussian_fwhm_through(&points)?,
        }))
    }

    /// The cuts through `map`, in the order of their flags.
    pub fn cuts(&self, map: &Map, scales: Scales) -> Result<Vec<Cut>> {
        let spans =
            self.cuts.0.iter().flat_map(|(fixed, list)| list.spans.iter().map(move |span| (*fixed, span)));
        let cut = |(fixed, span): (Fixed, &Span)| {
            Ok(match (fixed, span.ends(fixed.flag(), scales)?) {
                (Fixed::Momentum, (q, None)) => map.cut_at_momentum(q)?,
                (Fixed::Momentum, (low, Some(high))) => map.cut_over_momenta(low, high)?,
                (Fixed::Energy, (omega, None)) => map.cut_at_energy(omega)?,
                (Fixed::Energy, (low, Some(high))) => map.cut_over_energies(low, high)?,
            })
        };
        spans.map(cut).collect()
    }

    pub fn times(&self, scales: Scales) -> Result<Vec<f64>> {
        let mut times = Vec::new();
        for span in self.times.iter().flat_map(|list| &list.spans) {
            match span.ends("--times", scales)? {
                (first, Some(last)) if first != last || span.count != Some(1) => {
                    times.extend(Axis::points(first, last, span.count.unwrap_or(TIMES))?.values());
                }
                (time, _) => times.push(time),
            }
            if times.len() > Axis::MAX_COUNT {
                return usage(format!("--times is not allowed to have more than {} points", Axis::MAX_COUNT));
            }
        }
        Ok(times)
    }

    pub fn part(&self) -> Part {
        match self.part {
            None | Some(PartName::Abs) => Part::Modulus,
            Some(PartName::Re) => Part::Real,
            Some(PartName::Im) => Part::Imaginary,
        }
    }

    pub fn colored(&self, figure: Figure) -> Figure {
        let figure = optional(figure, self.quantile, Figure::quantile);
        let figure = optional(figure, self.color_limit, Figure::color_limit);
        optional(figure, self.log, Figure::logarithmic)
    }
}
