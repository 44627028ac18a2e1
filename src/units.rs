//! Laboratory units.
//!
//! Every energy in this crate is in the unit in which J was given to
//! [`Chain::with_coupling`](crate::Chain::with_coupling), and every time is in ħ over that unit.
//! An [`EnergyUnit`] names that unit, and converts fields and times to and from it.
//!
//! ```
//! use spinon::units::EnergyUnit;
//! use spinon::{Chain, GroundState, Magnetization};
//!
//! // J = 10.3 K in a field of 5 T, with g = 2.07.
//! let chain = Chain::new(40, 1.0)?.with_coupling(10.3)?;
//! let field = EnergyUnit::Kelvin.field_from_tesla(5.0, 2.07)?;
//! let ground = GroundState::new(&chain, Magnetization::Field(field))?;
//! assert!((ground.field() - 6.952).abs() < 1e-3);
//! # Ok::<(), spinon::Error>(())
//! ```

use std::f64::consts::TAU;
use std::fmt;
use std::str::FromStr;

use crate::{Error, Result};

/// One meV in joules, exact in the SI.
const MILLI_ELECTRON_VOLT: f64 = 1.602_176_634e-22;
/// The Boltzmann constant in J/K, exact in the SI.
const BOLTZMANN: f64 = 1.380_649e-23;
/// ħ in J ps, exact in the SI.
const HBAR: f64 = 6.626_070_15e-22 / TAU;
/// The Bohr magneton in J/T, to the nine digits that are known.
const BOHR_MAGNETON: f64 = 9.274_010_07e-24;

/// A laboratory unit of energy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EnergyUnit {
    /// meV.
    MilliElectronVolt,
    /// The kelvin, as the energy k_B · 1 K.
    Kelvin,
}

impl EnergyUnit {
    fn joules(self) -> f64 {
        match self {
            Self::MilliElectronVolt => MILLI_ELECTRON_VOLT,
            Self::Kelvin => BOLTZMANN,
        }
    }

    /// An energy in this unit, expressed in another.
    pub fn convert(self, energy: f64, to: Self) -> f64 {
        energy * (self.joules() / to.joules())
    }

    /// The field h = g μ_B B in this unit, for B in tesla.
    pub fn field_from_tesla(self, tesla: f64, g_factor: f64) -> Result<f64> {
        Ok(finite("tesla", tesla)? * self.zeeman_energy_per_tesla(g_factor)?)
    }

    /// B in tesla, for a field h in this unit.
    pub fn field_to_tesla(self, field: f64, g_factor: f64) -> Result<f64> {
        Ok(finite("field", field)? / self.zeeman_energy_per_tesla(g_factor)?)
    }

    /// The matching unit of time, ħ over this unit, in picoseconds.
    pub fn time_in_picoseconds(self) -> f64 {
        HBAR / self.joules()
    }

    fn zeeman_energy_per_tesla(self, g_factor: f64) -> Result<f64> {
        if !(g_factor > 0.0 && g_factor.is_finite()) {
            return Err(Error::parameter("g-factor", g_factor, "positive and finite"));
        }
        Ok(g_factor * BOHR_MAGNETON / self.joules())
    }
}

fn finite(name: &'static str, value: f64) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { Err(Error::parameter(name, value, "finite")) }
}

impl fmt::Display for EnergyUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::MilliElectronVolt => "meV",
            Self::Kelvin => "K",
        })
    }
}

impl FromStr for EnergyUnit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_lowercase().as_str() {
            "mev" => Ok(Self::MilliElectronVolt),
            "k" | "kelvin" => Ok(Self::Kelvin),
            _ => Err(Error::parameter("energy unit", text, "meV or K")),
        }
    }
}

/// A unit of the momentum along the chain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MomentumUnit {
    /// Radians per site: the zone runs from 0 to 2π.
    #[default]
    Radians,
    /// Reciprocal lattice units of a cell with one spin: the zone runs from 0 to 1.
    ReciprocalLattice,
}

impl MomentumUnit {
    /// The length of the Brillouin zone in this unit.
    pub fn zone(self) -> f64 {
        match self {
            Self::Radians => TAU,
            Self::ReciprocalLattice => 1.0,
        }
    }

    /// A momentum in this unit, expressed in another.
    pub fn convert(self, momentum: f64, to: Self) -> f64 {
        momentum * (to.zone() / self.zone())
    }
}

impl fmt::Display for MomentumUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Radians => "rad",
            Self::ReciprocalLattice => "r.l.u.",
        })
    }
}

impl FromStr for MomentumUnit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_lowercase().replace('.', "").as_str() {
            "rad" | "radian" | "radians" => Ok(Self::Radians),
            "rlu" => Ok(Self::ReciprocalLattice),
            _ => Err(Error::parameter("momentum unit", text, "rad or rlu")),
        }
    }
}

/// The units of a result's axes. The default is radians, and energies in no named unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Units {
    /// The unit in which J was given. It labels energies and times, and changes no number.
    pub energy: Option<EnergyUnit>,
    /// The unit in which momenta are reported.
    pub momentum: MomentumUnit,
}

impl Units {
    /// Radians, and energies in no named unit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the unit in which J was given.
    pub fn energy(self, unit: EnergyUnit) -> Self {
        Self { energy: Some(unit), ..self }
    }

    /// Chooses the unit of momenta.
    pub fn momentum(self, unit: MomentumUnit) -> Self {
        Self { momentum: unit, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::EnergyUnit::{Kelvin, MilliElectronVolt};
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn conversions_match_the_tabulated_constants() {
        assert_relative_eq!(MilliElectronVolt.convert(1.0, Kelvin), 11.604_518, max_relative = 1e-7);
        assert_relative_eq!(MilliElectronVolt.time_in_picoseconds(), 0.658_211_96, max_relative = 1e-7);
        let field = MilliElectronVolt.field_from_tesla(1.0, 2.0).unwrap();
        assert_relative_eq!(field, 2.0 * 0.057_883_818, max_relative = 1e-7);
        assert_relative_eq!(Kelvin.field_to_tesla(0.671_713_82, 1.0).unwrap(), 1.0, max_relative = 1e-7);
        assert_eq!(MomentumUnit::ReciprocalLattice.convert(0.5, MomentumUnit::Radians), TAU / 2.0);
    }

    #[test]
    fn bad_input_is_refused() {
        assert!(Kelvin.field_from_tesla(1.0, 0.0).is_err());
        assert!(Kelvin.field_from_tesla(f64::NAN, 2.0).is_err());
        assert!("eV".parse::<EnergyUnit>().is_err());
        assert_eq!("r.l.u.".parse::<MomentumUnit>().unwrap(), MomentumUnit::ReciprocalLattice);
    }
}
