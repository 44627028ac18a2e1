//! What a spin operator does to a reference state: the Bethe states that it reaches, after spin flip and SU(2)
//! symmetry, and where their energies and momenta are measured from.

use std::f64::consts::PI;

use crate::strings::QuantumNumbers;
use crate::{Chain, Channel, Eigenstate, GroundState};

/// The relative rounding of the difference of two energies, with a margin of a few times.
const ENERGY_ROUNDING: f64 = 64.0 * f64::EPSILON;

/// Whether a channel has a Bragg line at q = π: `zz` of a gapped chain without magnetisation.
pub(crate) fn has_bragg_line(chain: &Chain, down: usize, channel: Channel) -> bool {
    chain.is_gapped() && 2 * down == chain.sites() && channel == Channel::Zz
}

/// A spin operator S_q = N^(−1/2) Σⱼ e^{iqj} Sⱼ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// Sᶻ.
    Sz,
    /// S⁻, which adds a down spin.
    Minus,
    /// S⁺, which takes one away.
    Plus,
}

impl Operator {
    /// The operator that acts on the ground state in a correlator, which is the right one of its two.
    pub(crate) fn of_channel(channel: Channel) -> Self {
        match channel {
            Channel::Zz => Self::Sz,
            Channel::Mp => Self::Plus,
            Channel::Pm => Self::Minus,
        }
    }

    pub(crate) fn added_down_spins(self) -> isize {
        match self {
            Self::Sz => 0,
            Self::Minus => 1,
            Self::Plus => -1,
        }
    }
}

/// The Bethe states with one number of roots.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sector {
    pub roots: usize,
    /// The weight of a line over the weight between the two Bethe states.
    pub factor: f64,
}

/// A reference state with at most N/2 down spins, and the operator that acts on it.
#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub chain: Chain,
    /// The operator after any spin flip.
    pub operator: Operator,
    /// The sectors of finite roots that carry the weight.
    pub sectors: Vec<Sector>,
    pub reference_roots: usize,
    reference_momentum: usize,
    /// The change of the Zeeman energy.
    zeeman: f64,
    /// An excitation energy below this is the rounding of one that is too small to compute.
    unresolved: f64,
}

impl Transition {
    /// The action of `operator` on any eigenstate, with no field.
    ///
    /// At Δ = 1 the excited states of total spin S + 1 and S, where S = N/2 − M, are descendants of Bethe
    /// states with fewer roots, and the Wigner–Eckart theorem gives their weights.
    pub fn new(reference: &Eigenstate, operator: Operator) -> Self {
        let (chain, roots) = (*reference.chain(), reference.down_spins());
        let spin = (chain.sites() / 2 - roots) as f64;
        let changes = match operator {
            Operator::Minus if spin == 0.0 => vec![],
            _ if chain.bethe_delta() != 1.0 => vec![(operator.added_down_spins(), 1.0)],
            Operator::Plus => vec![(-1, 1.0)],
            Operator::Sz if spin == 0.0 => vec![(-1, 0.5)],
            Operator::Sz => vec![(0, 1.0), (-1, 0.5 / (spin + 1.0))],
            Operator::Minus => {
                vec![(1, 1.0), (0, 2.0 / spin), (-1, 1.0 / ((spin + 1.0) * (2.0 * spin + 1.0)))]
            }
        };
        let sector = |(change, factor)| Some(Sector { roots: roots.checked_add_signed(change)?, factor });
        let sectors = changes.into_iter().filter_map(sector).collect();
        Self {
            chain,
            operator,
            sectors,
            reference_roots: roots,
            reference_momentum: reference.momentum(),
            zeeman: 0.0,
            unresolved: f64::NEG_INFINITY,
        }
    }

    /// A channel of a ground state in its field. All spins are flipped if that leaves fewer down.
    pub fn of_channel(ground: &GroundState, channel: Channel) -> Self {
        let added = Operator::of_channel(channel).added_down_spins();
        let most_down = ground.down_spins() + usize::from(added > 0);
        let flip = most_down > ground.chain().sites() / 2;
        let operator = Operator::of_channel(if flip { channel.flipped() } else { channel });
        // The Bragg line lies above the ground state by an amount that vanishes exponentially in N.
        let unresolved = match has_bragg_line(ground.chain(), ground.down_spins(), channel) {
            true => ENERGY_ROUNDING * ground.state().solution.energy.abs(),
            false => f64::NEG_INFINITY,
        };
        Self { zeeman: added as f64 * ground.field(), unresolved, ..Self::new(ground.state(), operator) }
    }

    /// Σ w over all momenta and all final states. For Sᶻ it leaves out the reference state itself.
    pub fn sum_rule(&self) -> f64 {
        let (sites, down) = (self.chain.sites() as f64, self.reference_roots as f64);
        match self.operator {
            Operator::Sz => down * (sites - down) / sites,
            Operator::Minus => sites - down,
            Operator::Plus => down,
        }
    }

    /// The number of roots of the final states, those at infinity included. `None` if there are no such states.
    pub fn final_roots(&self) -> Option<usize> {
        let roots = self.reference_roots.checked_add_signed(self.operator.added_down_spins())?;
        (roots <= self.chain.sites() / 2).then_some(roots)
    }

    /// The ω of a state whose energy at J = 1 and h = 0 is `excitation` above the reference state's.
    pub fn omega(&self, excitation: f64) -> f64 {
        self.chain.bethe_coupling() * if excitation < self.unresolved { 0.0 } else { excitation }
            + self.zeeman
    }

    /// The index of the momentum of a state, relative to the reference state.
    pub fn momentum(&self, numbers: &QuantumNumbers) -> usize {
        // The roots at infinity of a descendant are down spins too.
        let at_infinity = self
            .reference_roots
            .wrapping_add_signed(self.operator.added_down_spins())
            .wrapping_sub(numbers.down_spins());
        let turned = usize::from(self.chain.is_turned() && at_infinity % 2 == 1);
        self.relative_momentum(numbers.momentum(&self.chain) + turned * self.chain.sites() / 2)
    }

    /// The index `k` of a line as it is in the chain of the Bethe equations, or the reverse.
    pub fn unturned(&self, k: usize) -> usize {
        let is_shifted = self.chain.is_turned() && self.operator != Operator::Sz;
        if is_shifted { (k + self.chain.sites() / 2) % self.chain.sites() } else { k }
    }

    /// The same for a state of `roots` roots with Π zⱼ = e^{2πik/N}. Unless the chain is turned, each down spin
    /// carries a momentum π besides that of its root.
    pub fn momentum_of_roots(&self, k: usize, roots: usize) -> usize {
        self.relative_momentum(k + usize::from(!self.chain.is_turned()) * roots * (self.chain.sites() / 2))
    }

    fn relative_momentum(&self, k: usize) -> usize {
        (k + self.chain.sites() - self.reference_momentum) % self.chain.sites()
    }

    /// The part of a weight that depends on its momentum alone: 4 sin²(q/2) if the final state has as many
    /// roots as the reference state, and otherwise 1.
    pub fn momentum_factor(&self, roots: usize, k: usize) -> f64 {
        let (sites, k) = (self.chain.sites(), self.unturned(k));
        if roots == self.reference_roots {
            (2.0 * (PI * k.min(sites - k) as f64 / sites as f64).sin()).powi(2)
        } else {
            1.0
        }
    }

    /// At Δ = 1, S⁻ at q = 0 lowers the ground state within its multiplet, with the weight 2m. This is that
    /// weight, if `numbers` are the ground state's.
    pub fn lowered_ground(&self, numbers: &QuantumNumbers) -> Option<f64> {
        let is_ground = self.operator == Operator::Minus
            && self.chain.bethe_delta() == 1.0
            && numbers.real.len() == self.reference_roots
            && numbers.others.is_empty()
            && numbers.holes() == 0;
        is_ground.then(|| 1.0 - 2.0 * self.reference_roots as f64 / self.chain.sites() as f64)
    }
}
