//! Numbers with units, and their values in the units of a result.

use spinon::units::{EnergyUnit, MomentumUnit, Units};

use crate::arithmetic::evaluate;
use crate::failure::{Result, usage};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Energy(EnergyUnit),
    /// |J|.
    Coupling,
    Momentum(MomentumUnit),
    Degrees,
    Picoseconds,
    /// ħ/|J|.
    InverseCoupling,
    /// The one unit of its flag, such as the tesla.
    Own,
}

/// What a flag measures: the suffixes that it takes, each with its unit and size, and an example for a refusal.
pub struct Dimension {
    suffixes: &'static [(&'static str, Unit, f64)],
    example: &'static str,
}

const MEV: Unit = Unit::Energy(EnergyUnit::MilliElectronVolt);
const KELVIN: Unit = Unit::Energy(EnergyUnit::Kelvin);
const RADIANS: Unit = Unit::Momentum(MomentumUnit::Radians);
const RLU: Unit = Unit::Momentum(MomentumUnit::ReciprocalLattice);

pub const PLAIN: Dimension = Dimension { suffixes: &[], example: "0.5, 1e-3, 1/2 or cos(pi/5)" };
pub const FRACTION: Dimension =
    Dimension { suffixes: &[("%", Unit::Own, 0.01)], example: "0.99, 1e-2 or 2%" };
pub const TESLA: Dimension = Dimension {
    suffixes: &[("tesla", Unit::Own, 1.0), ("mt", Unit::Own, 1e-3), ("t", Unit::Own, 1.0)],
    example: "8 or 8T",
};
pub const SECONDS: Dimension = Dimension {
    suffixes: &[("s", Unit::Own, 1.0), ("min", Unit::Own, 60.0), ("h", Unit::Own, 3600.0)],
    example: "90, 10min or 2h",
};
pub const COUPLING: Dimension = Dimension {
    suffixes: &[("mev", MEV, 1.0), ("uev", MEV, 1e-3), ("ev", MEV, 1e3), ("k", KELVIN, 1.0)],
    example: "1, 0.9meV or 10.3K",
};
pub const ENERGY: Dimension = Dimension {
    suffixes: &[
        ("mev", MEV, 1.0),
        ("uev", MEV, 1e-3),
        ("ev", MEV, 1e3),
        ("k", KELVIN, 1.0),
        ("j", Unit::Coupling, 1.0),
    ],
    example: "0.5, 0.5meV, 6K or 0.5J; a field in tesla is given by --tesla",
};
pub const MOMENTUM: Dimension = Dimension {
    suffixes: &[("rlu", RLU, 1.0), ("r.l.u.", RLU, 1.0), ("rad", RADIANS, 1.0)],
    example: "1.57, pi/2 or 0.25rlu",
};
pub const ANGLE: Dimension = Dimension {
    suffixes: &[("deg", Unit::Degrees, 1.0), ("°", Unit::Degrees, 1.0), ("rad", RADIANS, 1.0)],
    example: "90, 90deg or pi/2",
};
pub const TIME: Dimension = Dimension {
    suffixes: &[("ps", Unit::Picoseconds, 1.0), ("/j", Unit::InverseCoupling, 1.0)],
    example: "5, 5/J or 3ps",
};

/// A number, and its unit if it came with one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantity {
    pub value: f64,
    pub unit: Option<Unit>,
    /// The size of its suffix in that unit, such as 1e-3 for µeV.
    pub size: f64,
}

impl Dimension {
    pub fn read(&self, text: &str) -> Result<Quantity, String> {
        self.try_read(text).ok_or_else(|| {
            let with_point = text.replace(',', ".");
            match self.try_read(&with_point) {
                Some(_) => format!("decimals are written with a point: {with_point}"),
                None => format!("expected a number, such as {}", self.example),
            }
        })
    }

    fn try_read(&self, text: &str) -> Option<Quantity> {
        if let Ok(value) = text.parse() {
            return Some(Quantity { value, unit: None, size: 1.0 });
        }
        let text = text.trim().to_lowercase().replace(['−', '–'], "-").replace(['µ', 'μ'], "u");
        let text = text.replace('π', "pi").replace('√', "sqrt");
        let with_unit = self.suffixes.iter().find_map(|&(suffix, unit, size)| {
            let number = text.strip_suffix(suffix)?.trim_end().trim_end_matches('*');
            Some(Quantity { value: evaluate(number)?, unit: Some(unit), size })
        });
        // A multiple of π is in radians, whatever the unit of plain numbers is.
        let is_angle = text.contains("pi") && self.suffixes.iter().any(|&(_, unit, _)| unit == RADIANS);
        with_unit.or_else(|| {
            Some(Quantity { value: evaluate(&text)?, unit: is_angle.then_some(RADIANS), size: 1.0 })
        })
    }
}

impl Quantity {
    /// Its value in its unit. A small size divides, so that 99% is the very number 0.99.
    pub fn sized(self) -> f64 {
        if self.size < 1.0 { self.value / self.size.recip() } else { self.value * self.size }
    }

    /// As an angle in radians. A plain number is in degrees.
    pub fn radians(self) -> f64 {
        if self.unit == Some(RADIANS) { self.value } else { self.value.to_radians() }
    }

    /// As a coupling: its value and unit, which is the one that was `named` or else its own.
    pub fn coupling(self, named: Option<EnergyUnit>) -> (f64, Option<EnergyUnit>) {
        match self.unit {
            Some(Unit::Energy(own)) => (own.convert(self.sized(), named.unwrap_or(own)), named.or(Some(own))),
            _ => (self.value, named),
        }
    }
}

/// The coupling and the units of a result, in which plain numbers are meant.
#[derive(Clone, Copy, Debug)]
pub struct Scales {
    pub coupling: f64,
    pub units: Units,
}

impl Scales {
    /// The value that `flag` has in these units.
    pub fn value(self, flag: &str, quantity: Quantity) -> Result<f64> {
        let value = quantity.sized();
        Ok(match quantity.unit {
            None | Some(Unit::Own | Unit::Degrees) => value,
            Some(Unit::Coupling) => value * self.coupling.abs(),
            Some(Unit::InverseCoupling) => value / self.coupling.abs(),
            Some(Unit::Momentum(own)) => own.convert(value, self.units.momentum),
            Some(Unit::Energy(own)) => own.convert(value, self.energy_unit(flag)?),
            Some(Unit::Picoseconds) => value / self.energy_unit(flag)?.time_in_picoseconds(),
        })
    }

    pub fn energy_unit(self, flag: &str) -> Result<EnergyUnit> {
        match self.units.energy {
            Some(unit) => Ok(unit),
            None => usage(format!(
                "{flag} is in laboratory units, so J needs one too, as in --coupling 0.9meV or --energy-unit meV"
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_convert_and_those_of_another_dimension_are_refused() {
        let units = Units::new().energy(EnergyUnit::Kelvin).momentum(MomentumUnit::ReciprocalLattice);
        let value = |dimension: Dimension, text| {
            Scales { coupling: -2.0, units }.value("", dimension.read(text).unwrap()).unwrap()
        };
        let cases = [
            (value(ENERGY, "1 meV"), 11.604_518),
            (value(ENERGY, "−0.5J"), -1.0),
            (value(MOMENTUM, "π/2"), 0.25),
            (value(MOMENTUM, "1/4"), 0.25),
            (value(TIME, "7.638233ps"), 1.0),
            (value(TIME, "4/J"), 2.0),
            (value(SECONDS, "2min"), 120.0),
            (value(FRACTION, "2%"), 0.02),
        ];
        cases.iter().for_each(|(found, expected)| assert!((found - expected).abs() < 1e-6, "{found}"));
        assert!(ENERGY.read("8T").is_err() && TESLA.read("8meV").is_err() && COUPLING.read("1J").is_err());
        assert!(PLAIN.read("0,75").unwrap_err().contains("0.75"));
    }
}
