//! The stored forms of the parts of a spectrum, which keep serde out of the public interface.
//!
//! Fields are stored in the order given here. Any change needs a new
//! [`FORMAT_VERSION`](crate::storage::FORMAT_VERSION).

use std::io;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::labels::each_state;
use super::{Labels, PackedLine};
use crate::Result;
use crate::storage::{Format, Reader, Writer};
use crate::units::{EnergyUnit, MomentumUnit, Units};

/// Writes the lines, if they were kept, and then the place of each one's base, the bases, and any quantum numbers.
pub(crate) fn write_lines<Base: Serialize>(
    file: &mut Writer<'_>,
    lines: Option<&[PackedLine]>,
    labels: &Labels<Base>,
) -> io::Result<()> {
    file.list(lines)?;
    file.list(Some(&lines.unwrap_or_default().iter().map(|line| line.base).collect::<Vec<_>>()))?;
    file.value(&labels.bases)?;
    file.list(labels.numbers.as_deref())
}

/// Reads them for a chain of `sites` sites. Before format 3 the lines have no labels.
pub(crate) fn read_lines<Base: Default + DeserializeOwned>(
    file: &mut Reader,
    sites: usize,
    replicas: usize,
) -> Result<(Option<Vec<PackedLine>>, Labels<Base>)> {
    let mut lines = file.list::<PackedLine>()?;
    let fits = |line: &PackedLine| usize::from(line.k) < sites && usize::from(line.part) <= replicas;
    file.require(lines.iter().flatten().all(fits))?;
    let places: Vec<u16> = match file.format {
        Format::V1 | Format::V2 => return Ok((lines, Labels::default())),
        Format::V3 => file.list()?.unwrap_or_default(),
    };
    let (labels, count) =
        (Labels { bases: file.value()?, numbers: file.list()? }, lines.as_ref().map_or(0, Vec::len));
    let has_all_numbers = labels.numbers.as_deref().is_none_or(|words| each_state(words).count() == count);
    file.require(places.len() == count && has_all_numbers)?;
    lines.iter_mut().flatten().zip(places).for_each(|(line, place)| line.base = place);
    Ok((lines, labels))
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "crate::spectrum::Recipe")]
pub(crate) struct Recipe {
    version: String,
    method: String,
    target: Option<f64>,
    max_states: Option<u64>,
    max_seconds: Option<f64>,
    cutoff: Option<f64>,
    exhaustive: bool,
    bases: Option<Vec<String>>,
    max_holes: Option<usize>,
    ideal_strings: Option<f64>,
    seed: Option<u64>,
    shards: Option<usize>,
    /// Only a saved spectrum needs it, and has it in a block of its own.
    #[serde(skip)]
    accuracy: Option<f64>,
    /// Format 1 lacks them, so they too have a block of their own.
    #[serde(skip)]
    units: Units,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum UnitOfEnergy {
    MilliElectronVolt,
    Kelvin,
}

pub(crate) fn write_units(file: &mut Writer<'_>, units: Units) -> io::Result<()> {
    let energy = units.energy.map(|unit| match unit {
        EnergyUnit::MilliElectronVolt => UnitOfEnergy::MilliElectronVolt,
        EnergyUnit::Kelvin => UnitOfEnergy::Kelvin,
    });
    let is_rlu = match units.momentum {
        MomentumUnit::Radians => false,
        MomentumUnit::ReciprocalLattice => true,
    };
    file.value(&(energy, is_rlu))
}

pub(crate) fn read_units(file: &mut Reader) -> Result<Units> {
    let (energy, is_rlu): (Option<UnitOfEnergy>, bool) = match file.format {
        Format::V1 => (None, false),
        Format::V2 | Format::V3 => file.value()?,
    };
    let energy = energy.map(|unit| match unit {
        UnitOfEnergy::MilliElectronVolt => EnergyUnit::MilliElectronVolt,
        UnitOfEnergy::Kelvin => EnergyUnit::Kelvin,
    });
    Ok(Units {
        energy,
        momentum: if is_rlu { MomentumUnit::ReciprocalLattice } else { MomentumUnit::Radians },
    })
}

/// A [`Component`](crate::names::Component) as a block of its own.
#[derive(Serialize, Deserialize)]
pub(crate) struct Component(#[serde(with = "crate::storage::enums::Component")] pub crate::names::Component);

/// A [`Setup`](crate::Setup), whose chain is validated as it is read.
pub(crate) mod setup {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use crate::{Chain, Channel, Setup};

    #[derive(Serialize, Deserialize)]
    struct Stored {
        sites: usize,
        delta: f64,
        coupling: f64,
        down: usize,
        field: f64,
        #[serde(with = "crate::storage::enums::Channel")]
        channel: Channel,
        exchange_energy: f64,
        bond_xy: f64,
        bond_zz: f64,
    }

    pub fn serialize<S: Serializer>(setup: &Setup, serializer: S) -> Result<S::Ok, S::Error> {
        let Setup { chain, down, field, channel, exchange_energy, bond_xy, bond_zz } = *setup;
        let (sites, delta, coupling) = (chain.sites(), chain.delta(), chain.coupling());
        Stored { sites, delta, coupling, down, field, channel, exchange_energy, bond_xy, bond_zz }
            .serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Setup, D::Error> {
        let Stored { sites, delta, coupling, down, field, channel, exchange_energy, bond_xy, bond_zz } =
            Stored::deserialize(deserializer)?;
        let chain = Chain::new(sites, delta)
            .and_then(|chain| chain.with_stored_coupling(coupling))
            .map_err(D::Error::custom)?;
        chain.check_down_spins(down).map_err(D::Error::custom)?;
        Ok(Setup { chain, down, field, channel, exchange_energy, bond_xy, bond_zz })
    }
}
