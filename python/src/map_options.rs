//! The options of a map, from a dictionary.

use pyo3::prelude::*;
use spinon::Setup;
use spinon::correlation::{Axis, Broadening, MapOptions};
use spinon::units::MomentumUnit;

use crate::optional;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct MapRequest {
    /// The first and the last energy, and their number.
    omega: Option<(f64, f64, usize)>,
    fwhm: Option<Width>,
    lorentzian: bool,
    q_fwhm: Option<f64>,
    normalization: String,
    point_values: bool,
    without_bragg: bool,
}

#[derive(FromPyObject)]
enum Width {
    Constant(f64),
    /// Energies, each with its width.
    Through(Vec<(f64, f64)>),
}

impl MapRequest {
    /// The options for a map of these channels, whose momenta are in `unit`.
    pub fn options(&self, setups: &[Setup], unit: MomentumUnit) -> spinon::Result<MapOptions> {
        let energies = self.omega.map(|(first, last, count)| Axis::points(first, last, count)).transpose()?;
        let radians = self.q_fwhm.map(|fwhm| unit.convert(fwhm, MomentumUnit::Radians));
        let options = MapOptions::covering(setups, self.broadening()?)?;
        let options =
            optional(options.normalization(self.normalization.parse()?), energies, MapOptions::energies);
        let options = optional(options, radians, MapOptions::momentum_fwhm);
        let options = if self.without_bragg { options.without_bragg_line() } else { options };
        Ok(if self.point_values { options.point_values() } else { options })
    }

    fn broadening(&self) -> spinon::Result<Option<Broadening>> {
        let of_width = |width: &Width| match (width, self.lorentzian) {
            (&Width::Constant(fwhm), false) => Broadening::gaussian_fwhm(fwhm),
            (&Width::Constant(fwhm), true) => Broadening::lorentzian_fwhm(fwhm),
            (Width::Through(points), lorentzian) => {
                let table = Broadening::gaussian_fwhm_through(points)?;
                let fwhm = move |omega| table.fwhm(omega);
                Ok(if lorentzian {
                    Broadening::lorentzian_fwhm_with(fwhm)
                } else {
                    Broadening::gaussian_fwhm_with(fwhm)
                })
            }
        };
        self.fwhm.as_ref().map(of_width).transpose()
    }
}
