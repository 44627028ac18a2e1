//! What a spin operator does to a reference state: the Bethe states that it reaches, after spin flip and SU(2)
//! symmetry, and where their energies and momenta are measured from.

use std::f64::consts::PI;

use super::multiplet;
use crate::strings::{Parity, QuantumNumbers, periodic};
use crate::{Chain, Channel, Eigenstate, Error, GroundState, Result};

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
    /// The amplitude of a final state over that between the two Bethe states, but for the [sign](Transition::sign) of a flip.
    pub factor: f64,
}

/// A reference state, and the operator that acts on it.
#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub chain: Chain,
    /// The operator after any spin flip.
    pub operator: Operator,
    /// The sectors of finite roots that carry the weight.
    pub sectors: Vec<Sector>,
    pub reference_roots: usize,
    /// Whether those are a Fermi sea.
    pub is_of_sea: bool,
    reference_down: usize,
    reference_momentum: usize,
    /// The amplitude to the state with the roots of the reference state, if that is a line.
    pub own_amplitude: Option<f64>,
    /// The change of the Zeeman energy.
    zeeman: f64,
    /// An excitation energy below this is the rounding of one that is too small to compute.
    unresolved: f64,
}

impl Transition {
    /// The action of `operator` on any eigenstate, with no field.
    ///
    /// A final state can have other down spins than roots. It is then a Bethe state with all spins flipped, which changes the sign of Sᶻ.
    /// At Δ = 1 it is a member of a multiplet, whose spin is within 1 of the reference state's.
    pub fn new(reference: &Eigenstate, operator: Operator) -> Self {
        let (chain, roots, down) = (*reference.chain(), reference.root_count(), reference.down_spins());
        let (sites, added) = (chain.sites(), operator.added_down_spins());
        let (spin, m) = ((sites / 2 - roots) as f64, (sites / 2) as f64 - down as f64);
        let sectors: Vec<Sector> = if chain.is_isotropic() {
            let sector = |growth: isize| {
                let factor = multiplet::ratio(spin, m, growth, -added);
                Some(Sector { roots: roots.checked_add_signed(-growth)?, factor }).filter(|_| factor != 0.0)
            };
            [-1, 0, 1].into_iter().filter_map(sector).collect()
        } else {
            let factor = if operator == Operator::Sz && down > roots { -1.0 } else { 1.0 };
            let reached = down.checked_add_signed(added).filter(|&reached| reached <= sites);
            reached
                .map(|reached| Sector { roots: reached.min(sites - reached), factor })
                .into_iter()
                .collect()
        };
        // At q = 0 the operator is the total spin over √N.
        let own = sectors.iter().find(|sector| sector.roots == roots);
        Self {
            chain,
            operator,
            own_amplitude: own.map(|sector| sector.factor * spin / (sites as f64).sqrt()),
            sectors,
            reference_roots: roots,
            is_of_sea: reference.numbers().is_packed(),
            reference_down: down,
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
        let whole = Self::new(ground.state(), operator);
        // The correlator of Sᶻ is connected.
        let own_amplitude = whole.own_amplitude.filter(|_| operator != Operator::Sz);
        Self { zeeman: added as f64 * ground.field(), unresolved, own_amplitude, ..whole }
    }

    /// Refuses a final `state` of another chain than the `reference`, or with other down spins than the operator leads to.
    pub fn check_final(&self, reference: &Eigenstate, state: &Eigenstate) -> Result<()> {
        reference.check_same_chain(state)?;
        let (operator, down) = (self.operator, self.reference_down);
        let reached = down as isize + operator.added_down_spins();
        if state.down_spins() as isize == reached {
            return Ok(());
        }
        let allowed = format!("{reached}, for {operator:?} on a state with {down}");
        Err(Error::parameter("the down spins of the final state", state.down_spins(), allowed))
    }

    /// The sign of an amplitude over that between the Bethe states of the reference state's `own` numbers and of the `other` in this `sector`.
    ///
    /// If only one of the two is flipped, then the other has N/2 down spins, and the flip of all spins gives it a sign.
    pub fn sign(&self, sector: usize, own: &QuantumNumbers, other: &QuantumNumbers) -> f64 {
        let (half, sign) = (self.chain.sites() / 2, self.sectors[sector].factor.signum());
        match (self.reference_down.checked_sub(half), self.operator) {
            _ if self.chain.is_isotropic() => sign,
            (Some(0), Operator::Minus) => flip_parity(&self.chain, own),
            (Some(1), Operator::Plus) => flip_parity(&self.chain, other),
            _ => sign,
        }
    }

    /// Σ w over all momenta and all final states. For Sᶻ it leaves out the reference state itself.
    pub fn sum_rule(&self) -> f64 {
        let (sites, down) = (self.chain.sites() as f64, self.reference_down as f64);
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
        let down = self.reference_down.saturating_add_signed(self.operator.added_down_spins());
        self.relative_momentum(numbers.momentum_with(&self.chain, down))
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
}

/// The eigenvalue of the flip of all spins in a state of N/2 roots.
///
/// The roots of such a state have exp(2 Σ λⱼ) = ±1, and the eigenvalue is (−1)ᴹ times that. The quantum numbers tell which sign it is.
fn flip_parity(chain: &Chain, numbers: &QuantumNumbers) -> f64 {
    let half_turns = if chain.bethe_delta() > 1.0 {
        periodic::half_periods(chain.sites(), numbers)
    } else {
        numbers
            .iter()
            .filter(|(kind, _)| kind.parity() == Parity::Negative)
            .map(|(kind, _)| kind.length())
            .sum()
    };
    // Turning every second spin gives the flip another factor (−1)ᴹ.
    let roots = if chain.is_turned() { 0 } else { chain.sites() / 2 };
    if (roots + half_turns) % 2 == 0 { 1.0 } else { -1.0 }
}
