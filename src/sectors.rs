//! Which Bethe states a channel reaches, after spin flip and SU(2) symmetry.

use crate::strings::QuantumNumbers;
use crate::{Chain, Channel, GroundState};

/// The Bethe states with one number of roots.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sector {
    pub roots: usize,
    /// The weight of a line over the weight between the two Bethe states.
    pub factor: f64,
}

/// A channel as seen from a ground state with at most N/2 down spins.
#[derive(Clone, Debug)]
pub(crate) struct Sectors {
    pub chain: Chain,
    pub list: Vec<Sector>,
    /// The roots of the ground state.
    pub ground_roots: usize,
    zeeman: f64,
    /// Whether the channel reaches the ground state's own multiplet.
    lowers_ground: bool,
}

impl Sectors {
    /// At Δ = 1 the excited states of total spin S + 1 and S, where S = N/2 − M, are descendants of Bethe
    /// states with fewer roots, and the Wigner–Eckart theorem gives their weights.
    pub fn new(ground: &GroundState, channel: Channel) -> Self {
        let (chain, roots) = (*ground.chain(), ground.state().down_spins());
        let zeeman = match channel {
            Channel::Zz => 0.0,
            Channel::Mp => -ground.field(),
            Channel::Pm => ground.field(),
        };
        let spin = (chain.sites() / 2 - roots) as f64;
        let flip = ground.down_spins() > roots || spin == 0.0 && channel == Channel::Pm;
        let channel = if flip { channel.flipped() } else { channel };
        let isotropic = chain.delta() == 1.0;
        let changes = match channel {
            Channel::Mp => vec![(-1, 1.0)],
            Channel::Zz if !isotropic => vec![(0, 1.0)],
            Channel::Pm if !isotropic => vec![(1, 1.0)],
            Channel::Zz if spin == 0.0 => vec![(-1, 0.5)],
            Channel::Zz => vec![(0, 1.0), (-1, 0.5 / (spin + 1.0))],
            Channel::Pm => vec![(1, 1.0), (0, 2.0 / spin), (-1, 1.0 / ((spin + 1.0) * (2.0 * spin + 1.0)))],
        };
        let sector = |(change, factor)| Some(Sector { roots: roots.checked_add_signed(change)?, factor });
        let list = changes.into_iter().filter_map(sector).collect();
        Self { chain, list, ground_roots: roots, zeeman, lowers_ground: isotropic && channel == Channel::Pm }
    }

    /// The ω of a state whose energy at J = 1 and h = 0 is `excitation` above the ground state's.
    pub fn omega(&self, excitation: f64) -> f64 {
        self.chain.coupling() * excitation + self.zeeman
    }

    /// The index of the momentum relative to the ground state, whose own is πM.
    pub fn momentum(&self, numbers: &QuantumNumbers) -> usize {
        let sites = self.chain.sites();
        (numbers.momentum(&self.chain) + self.ground_roots % 2 * sites / 2) % sites
    }

    /// The weight 2m of the line at q = 0 and ω = h, if `numbers` are the ground state's and the channel has it.
    pub fn lowered_ground(&self, numbers: &QuantumNumbers) -> Option<f64> {
        let is_ground = self.lowers_ground
            && numbers.real.len() == self.ground_roots
            && numbers.others.is_empty()
            && numbers.holes() == 0;
        is_ground.then(|| 1.0 - 2.0 * self.ground_roots as f64 / self.chain.sites() as f64)
    }
}
