//! The stored forms of the parts of a spectrum, which keep serde out of the public interface.
//!
//! Fields are stored in the order given here. Any change needs a new
//! [`FORMAT_VERSION`](crate::storage::FORMAT_VERSION).

use serde::{Deserialize, Serialize};

use super::PackedLine;
use crate::Result;
use crate::storage::Reader;

/// Reads the lines of a chain of `sites` sites, if they were kept.
pub(crate) fn read_lines(
    file: &mut Reader,
    sites: usize,
    replicas: usize,
) -> Result<Option<Vec<PackedLine>>> {
    let lines = file.list::<PackedLine>()?;
    let fits = |line: &PackedLine| usize::from(line.k) < sites && usize::from(line.part) <= replicas;
    file.require(lines.iter().flatten().all(fits))?;
    Ok(lines)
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
}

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
            .and_then(|chain| chain.with_coupling(coupling))
            .map_err(D::Error::custom)?;
        chain.check_down_spins(down).map_err(D::Error::custom)?;
        Ok(Setup { chain, down, field, channel, exchange_energy, bond_xy, bond_zz })
    }
}
