//! The resolution in energy, and the tables that serve it.

use std::collections::BTreeMap;

use super::node::bin_width;
use super::points::Column;
use super::shape::Shape;
use crate::correlation::MapOptions;
use crate::{Error, Result};

/// The narrowest resolution spans [`Shape::steps_per_fwhm`] steps of this many |J|: it is |J|/200 for a Gaussian.
const FINEST_STEP: f64 = 1e-3;

/// The number of widths of bins. The last serves the narrowest resolution.
const REFINEMENTS: usize = 5;

/// The largest width and the largest field, in units of |J|. Rounding then leaves energies good to 10⁻¹⁰ |J|.
pub(super) const LARGEST_ENERGY: f64 = 1e6;

/// As a width falls from this many times the least that some bins can serve, the next finer ones take over gradually.
const HANDOVER: f64 = 1.1;

/// The ratio of neighbouring widths in the ladder. Interpolation between them is good to 0.2% of the height of a line.
const RUNG_RATIO: f64 = 1.1;

/// A width that depends on energy is looked at in this many steps, to find its least value.
const PROBES: u32 = 128;

/// The width as the user gave it.
pub(super) enum Width<'a> {
    /// That of [`MapOptions::suggested`].
    Suggested,
    Constant(f64),
    OfEnergy(Box<dyn Fn(f64) -> f64 + 'a>),
    AtPoints(Column<'a>),
}

/// The points that one table serves, each with its share of the value there.
pub(super) struct Rung {
    /// The FWHM in units of |J|, or its least value if it depends on energy.
    pub fwhm: f64,
    pub points: Vec<(usize, f64)>,
}

pub(super) struct Resolution<'a> {
    pub shape: Shape,
    pub width: Width<'a>,
}

impl Resolution<'_> {
    /// Divides the work among tables of one width each. `scale` is |J|, and the main continua lie from 0 to `top`.
    ///
    /// A width for each point is interpolated in its logarithm, between the two nearest powers of [`RUNG_RATIO`].
    pub fn rungs(&self, indices: &[usize], scale: f64, sites: usize, top: f64) -> Result<Vec<Rung>> {
        let (least, most) = (self.shape.steps_per_fwhm() * FINEST_STEP, LARGEST_ENERGY);
        let checked = |fwhm: f64, omega: Option<f64>| {
            // The margin admits the limit itself, however the user has rounded it.
            if (least * (1.0 - 1e-12)..=most).contains(&(fwhm / scale)) {
                return Ok(fwhm / scale);
            }
            let value = omega.map_or(format!("{fwhm:?}"), |omega| format!("{fwhm:?} at omega = {omega}"));
            Err(Error::parameter(
                "fwhm",
                value,
                format!("from {least} to {most:e} times |coupling|, which is {scale}"),
            ))
        };
        let fwhm = match &self.width {
            Width::Suggested => MapOptions::suggested_fwhm(sites).max(least),
            Width::Constant(fwhm) => checked(*fwhm, None)?,
            Width::OfEnergy(fwhm_at) => (0..=PROBES).try_fold(most, |narrowest: f64, probe| {
                let omega = top * f64::from(probe) / f64::from(PROBES);
                checked(fwhm_at(omega), Some(omega)).map(|fwhm| narrowest.min(fwhm))
            })?,
            Width::AtPoints(widths) => {
                let mut ladder: BTreeMap<i32, Vec<(usize, f64)>> = BTreeMap::new();
                for &index in indices {
                    checked(widths.at(index), None)?;
                    let place = widths.at(index).ln() / RUNG_RATIO.ln();
                    let (rung, t) = (place.floor() as i32, place - place.floor());
                    ladder.entry(rung).or_default().push((index, 1.0 - t));
                    ladder.entry(rung + 1).or_default().push((index, t));
                }
                let rung = |(rung, points)| Rung { fwhm: RUNG_RATIO.powi(rung) / scale, points };
                return Ok(ladder.into_iter().map(rung).collect());
            }
        };
        Ok(vec![Rung { fwhm, points: indices.iter().map(|&index| (index, 1.0)).collect() }])
    }

    /// The one or two refinements of the bins that serve a width in units of |J|, with their shares.
    pub fn refinements(&self, fwhm: f64) -> impl Iterator<Item = (usize, f64)> + use<> {
        let spare = |refinement| fwhm / (self.shape.steps_per_fwhm() * bin_width(refinement));
        let refinement =
            (0..REFINEMENTS - 1).find(|&refinement| spare(refinement) > 1.0).unwrap_or(REFINEMENTS - 1);
        let share = if refinement + 1 < REFINEMENTS {
            ((spare(refinement) - 1.0) / (HANDOVER - 1.0)).min(1.0)
        } else {
            1.0
        };
        [(refinement, share), (refinement + 1, 1.0 - share)].into_iter().filter(|&(_, share)| share > 0.0)
    }
}
