//! What a spectrum is the spectrum of, and the sum rules that follow from it.

use crate::{Chain, Channel, Error, GroundState, Result};

/// The middle of a plateau is computed, and two machines can round it differently. Fields that differ by
/// less than this fraction of J are the same.
const SAME_FIELD: f64 = 1e-10;

/// The chain, ground state and channel of a result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setup {
    pub(crate) chain: Chain,
    pub(crate) down: usize,
    pub(crate) field: f64,
    pub(crate) channel: Channel,
    pub(crate) exchange_energy: f64,
    pub(crate) bond_xy: f64,
    pub(crate) bond_zz: f64,
}

impl Setup {
    /// The setup of one channel on a ground state.
    pub fn new(ground: &GroundState, channel: Channel) -> Self {
        Self {
            chain: *ground.chain(),
            down: ground.down_spins(),
            field: ground.field(),
            channel,
            exchange_energy: ground.exchange_energy(),
            bond_xy: ground.bond_xy(),
            bond_zz: ground.bond_zz(),
        }
    }

    /// The chain.
    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    /// The number M of down spins in the ground state.
    pub fn down_spins(&self) -> usize {
        self.down
    }

    /// The magnetisation per site, m = 1/2 − M/N.
    pub fn magnetization(&self) -> f64 {
        0.5 - self.down as f64 / self.chain.sites() as f64
    }

    /// The field h itself, not h/J.
    pub fn field(&self) -> f64 {
        self.field
    }

    /// The channel.
    pub fn channel(&self) -> Channel {
        self.channel
    }

    /// The ground state's energy without the Zeeman term.
    pub fn exchange_energy(&self) -> f64 {
        self.exchange_energy
    }

    /// Fails unless the other setup has the same chain, ground state and channel.
    pub(crate) fn check_same(&self, other: &Self) -> Result<()> {
        self.check_same_ground(other)?;
        if self.channel != other.channel {
            return Err(Error::mismatch("the channel", self.channel, other.channel));
        }
        Ok(())
    }

    /// Fails unless the other setup has the same chain and ground state.
    pub(crate) fn check_same_ground(&self, other: &Self) -> Result<()> {
        if self.chain != other.chain {
            return Err(Error::mismatch("the chain", self.chain, other.chain));
        }
        if self.down != other.down {
            return Err(Error::mismatch("the number of down spins", self.down, other.down));
        }
        if (self.field - other.field).abs() > SAME_FIELD * self.chain.coupling().abs() {
            return Err(Error::mismatch("the field", self.field, other.field));
        }
        Ok(())
    }

    /// The exact value of (1/N) Σ w: 1/4 − m² for `zz`, 1/2 − m for `mp` and 1/2 + m for `pm`.
    pub fn sum_rule(&self) -> f64 {
        let m = self.magnetization();
        match self.channel {
            Channel::Zz => 0.25 - m * m,
            Channel::Mp => 0.5 - m,
            Channel::Pm => 0.5 + m,
        }
    }

    /// The exact value of Σ ω w at the momentum index `k`. For `mp` and `pm` it is that of the two together.
    ///
    /// - `zz`: −J (1 − cos q) e_xy
    /// - `mp` + `pm`: −2J (1 − Δ cos q) e_xy − 4J (Δ − cos q) e_zz + 2hm
    pub fn first_moment(&self, k: usize) -> f64 {
        let zeeman = self.field * self.magnetization();
        crate::eigenstate::first_moment(&self.chain, self.channel, k, [self.bond_xy, self.bond_zz], zeeman)
    }
}
