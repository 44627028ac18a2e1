//! An eigenstate in serialised form.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Eigenstate;
use crate::strings::QuantumNumbers;
use crate::{Chain, Error, Result};

/// The version of [`StoredState`].
const FORMAT_VERSION: u32 = 1;

/// What defines a state. Its roots are not among that, so no stored number can give a false one.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Eigenstate")]
struct StoredState {
    format_version: u32,
    sites: usize,
    delta: f64,
    coupling: f64,
    down: usize,
    numbers: QuantumNumbers,
    ideal_strings: bool,
}

impl StoredState {
    fn solve(&self) -> Result<Eigenstate> {
        if self.format_version != FORMAT_VERSION {
            let allowed = format!("{FORMAT_VERSION}; a later one needs a later release of spinon");
            return Err(Error::parameter("format_version", self.format_version, allowed));
        }
        let chain = Chain::new(self.sites, self.delta)?.with_coupling(self.coupling)?;
        let state = match self.ideal_strings {
            true => Eigenstate::solve_ideal(&chain, &self.numbers, f64::INFINITY),
            false => Eigenstate::solve(&chain, &self.numbers),
        };
        state?.with_down_spins(self.down)
    }
}

/// It stores the chain, the down spins and the quantum numbers, with a format version.
impl Serialize for Eigenstate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = StoredState {
            format_version: FORMAT_VERSION,
            sites: self.chain.sites(),
            delta: self.chain.delta(),
            coupling: self.chain.coupling(),
            down: self.down,
            numbers: self.numbers.clone(),
            ideal_strings: self.solution.is_ideal(),
        };
        stored.serialize(serializer)
    }
}

/// It solves the state again, which gives the same roots but for rounding, and the same phase.
impl<'de> Deserialize<'de> for Eigenstate {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredState::deserialize(deserializer)?.solve().map_err(D::Error::custom)
    }
}
