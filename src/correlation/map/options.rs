//! How a map is made.

use std::f64::consts::TAU;
use std::fmt;
use std::str::FromStr;

use crate::correlation::broadening::check_width;
use crate::correlation::{Axis, Broadening, Origin};
use crate::{Channel, Error, Line, Result, Setup};

/// The factor in front of Σ w δ(ω − ω_α).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Normalization {
    /// S(q, ω) = 2π Σ w δ(ω − ω_α), as in Caux, Hagemans and Maillet: ∫ S dω/2π = S(q).
    #[default]
    TwoPi,
    /// S(q, ω) = Σ w δ(ω − ω_α), as in neutron scattering: ∫ S dω = S(q).
    Neutron,
}

impl Normalization {
    /// 2π or 1.
    pub fn factor(self) -> f64 {
        match self {
            Self::TwoPi => TAU,
            Self::Neutron => 1.0,
        }
    }
}

impl fmt::Display for Normalization {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::TwoPi => "two-pi",
            Self::Neutron => "neutron",
        })
    }
}

impl FromStr for Normalization {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_lowercase().replace(['-', '_'], "").as_str() {
            "twopi" | "2pi" | "paper" => Ok(Self::TwoPi),
            "neutron" => Ok(Self::Neutron),
            _ => Err(Error::parameter("normalization", text, "two-pi or neutron")),
        }
    }
}

/// The grid, resolution and normalisation of a [`Map`](super::Map).
#[derive(Clone, Debug)]
pub struct MapOptions {
    pub(crate) energies: Axis,
    pub(crate) broadening: Broadening,
    pub(crate) point_values: bool,
    pub(crate) momentum_fwhm: Option<f64>,
    pub(crate) normalization: Normalization,
    pub(crate) without_bragg_line: bool,
}

impl MapOptions {
    /// Exact averages over the bins of `energies`, normalised with 2π, with no broadening in q.
    pub fn new(energies: Axis, broadening: Broadening) -> Self {
        let normalization = Normalization::default();
        Self {
            energies,
            broadening,
            point_values: false,
            momentum_fwhm: None,
            normalization,
            without_bragg_line: false,
        }
    }

    /// Options for a first look at a chain, whose energies hold at least 99% of the weight.
    ///
    /// They have a Gaussian of FWHM 16 |J|/N, but at most |J|/4, which is a little wider than the spacing of the levels.
    /// Their 500 bins reach from two widths below 0 to (2.5 + |Δ|) |J| + |h|.
    ///
    /// Above |Δ| = 2 there are 250 |Δ| bins, up to 8000, so that they stay narrower than the Gaussian. In a gapped chain from
    /// |Δ| = 10 on, a magnetised state has nearly all of `zz`, and of the channel that removes a minority spin, under 4.5 |J|,
    /// and they end there.
    pub fn suggested(setup: &Setup) -> Result<Self> {
        Self::covering(&[*setup], None)
    }

    /// The [`suggested`](Self::suggested) options for a sum of channels, and for a `broadening` of your own, whose tails then
    /// get their room.
    pub fn covering(setups: &[Setup], broadening: Option<Broadening>) -> Result<Self> {
        let highest = setups.iter().map(reach).max_by(|a, b| a.0.total_cmp(&b.0));
        let (top, bins) = highest.ok_or_else(|| Error::parameter("the number of setups", 0, "at least 1"))?;
        let (sites, coupling) = (setups[0].chain().sites(), setups[0].chain().coupling().abs());
        let broadening = match broadening {
            Some(broadening) => broadening,
            None => Broadening::gaussian_fwhm(Self::suggested_fwhm(sites) * coupling)?,
        };
        // A Gaussian has 1e-6 of its weight beyond two widths. The top has room for that up to a width of |J|/4.
        let [below, above] = [0.0, top].map(|omega| broadening.checked_fwhm(omega).map(|fwhm| 2.0 * fwhm));
        let energies = Axis::bins(-below?, top + (above? - coupling / 2.0).max(0.0), bins)?;
        Ok(Self::new(energies, broadening))
    }

    /// The suggested width, in units of |J|.
    pub(crate) fn suggested_fwhm(sites: usize) -> f64 {
        (16.0 / sites as f64).min(0.25)
    }

    /// The energy below which the main continua lie.
    pub(crate) fn top_of_continua(delta: f64, coupling: f64, field: f64) -> f64 {
        (2.5 + delta.abs()) * coupling.abs() + field.abs()
    }

    /// Replaces the grid of energies.
    pub fn energies(self, energies: Axis) -> Self {
        Self { energies, ..self }
    }

    /// Replaces the line shape.
    pub fn broadening(self, broadening: Broadening) -> Self {
        Self { broadening, ..self }
    }

    /// Takes the density at each energy in place of its average over the bin.
    ///
    /// Point values do not depend on the grid at all, but can step over a line narrower than a bin.
    pub fn point_values(self) -> Self {
        Self { point_values: true, ..self }
    }

    /// Adds a Gaussian resolution in q, by its FWHM in radians. It wraps round the zone, and needs all of it.
    pub fn momentum_fwhm(self, radians: f64) -> Self {
        Self { momentum_fwhm: Some(radians), ..self }
    }

    /// Chooses the normalisation.
    pub fn normalization(self, normalization: Normalization) -> Self {
        Self { normalization, ..self }
    }

    /// Leaves out the [Bragg line](Setup::bragg_line), if there is one, so that the map and its noise are the continuum's.
    pub fn without_bragg_line(self) -> Self {
        Self { without_bragg_line: true, ..self }
    }

    /// Options that give nearly the same noise in less time. Two points in a FWHM are enough for that.
    pub(crate) fn coarsened(&self) -> Self {
        let (energies, (low, high)) = (self.energies, self.energies.window());
        let narrowest =
            energies.values().into_iter().map(|omega| self.broadening.fwhm(omega)).fold(high - low, f64::min);
        let count = (2.0 * (high - low) / narrowest).ceil() as usize;
        match Axis::bins(low, high, count) {
            Ok(coarse) if count < energies.count() => self.clone().energies(coarse).point_values(),
            _ => self.clone(),
        }
    }

    /// The line of `setup` that the map leaves out.
    pub(super) fn omitted_line(&self, setup: &Setup) -> Result<Option<Line>> {
        if self.without_bragg_line { setup.bragg_line() } else { Ok(None) }
    }

    pub(super) fn check(&self) -> Result<()> {
        self.momentum_fwhm.map_or(Ok(()), |fwhm| check_width("momentum fwhm", fwhm).map(drop))
    }

    pub(super) fn check_zone(&self, origin: &Origin) -> Result<()> {
        self.momentum_fwhm.map_or(Ok(()), |_| origin.require_zone("a resolution in momentum"))
    }
}

/// The energy below which nearly all weight of a channel lies, and the bins that resolve its lines up to there.
fn reach(setup: &Setup) -> (f64, usize) {
    let chain = setup.chain();
    let (delta, coupling) = (chain.delta().abs(), chain.coupling().abs());
    // Only an operator that adds a minority spin can put it beside another. The others do so with a weight of the order 1/Δ².
    let adds_minority =
        setup.channel() == if setup.magnetization() < 0.0 { Channel::Mp } else { Channel::Pm };
    let is_low = chain.is_gapped() && delta >= 10.0 && setup.magnetization() != 0.0 && !adds_minority;
    let (delta, field) = if is_low { (2.0, 0.0) } else { (delta, setup.field().abs()) };
    (MapOptions::top_of_continua(delta, coupling, field), (250.0 * delta).clamp(500.0, 8000.0) as usize)
}
