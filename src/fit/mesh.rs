//! Where the nodes lie in the plane of Δ and the field, and which of them surround a point of it.

use std::collections::HashMap;
use std::sync::Mutex;

use super::node::Key;
use super::store::lock;
use crate::eigenstate::{Proceed, lowest_energy};
use crate::{Chain, Channel, Result};

/// The nodes in Δ are this many times 1/N apart, so that the error of interpolation falls with that of the finite size.
const STEP_TIMES_SITES: f64 = 10.0;
/// Their largest distance, for short chains. Both grow in proportion to |Δ| beyond 1, as the energies do.
const WIDEST_STEP: f64 = 0.2;
/// The Δ of a node is rounded to a whole number of parts in this many, so that 1 − 3 × 0.1 is the 0.7 of another model.
const PARTS: f64 = 1e9;
/// Nodes approach the ferromagnet at Δ′ = −1 until they are this near. All low energies are then below any resolution.
const NEAREST_TO_FERROMAGNET: f64 = 1e-3;

/// Two neighbours, and the fraction `t` of the way from the first to the second. At t = 0 the second is not needed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Between<T> {
    pub ends: [T; 2],
    pub t: f64,
}

impl<T: Copy> Between<T> {
    fn at(end: T) -> Self {
        Self { ends: [end; 2], t: 0.0 }
    }

    /// The ends that count, with their shares.
    fn shares(self) -> impl Iterator<Item = (T, f64)> {
        self.ends.into_iter().zip([1.0 - self.t, self.t]).take(1 + usize::from(self.t > 0.0))
    }
}

/// The four nodes around a Δ and a field: two chains, each with the same two numbers of down spins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cell {
    pub chains: Between<Chain>,
    pub down: Between<usize>,
    /// The field h in units of |J|.
    pub field: f64,
}

impl Cell {
    pub fn sites(&self) -> usize {
        self.chains.ends[0].sites()
    }

    /// The channel of the nodes that gives `channel`. In a negative field all spins are flipped.
    pub fn own_channel(&self, channel: Channel) -> Channel {
        if self.field < 0.0 { channel.flipped() } else { channel }
    }

    /// The node at a corner and its factor, unless it has no share or no weight.
    pub fn corner(&self, chain: usize, down: usize, channel: Channel) -> Option<(Key, f64)> {
        let ((chain, _), (down, _)) = (self.chains.shares().nth(chain)?, self.down.shares().nth(down)?);
        Key::giving(chain, down, self.own_channel(channel))
    }

    /// The nodes that a channel needs.
    pub fn keys(self, channel: Channel) -> impl Iterator<Item = Key> {
        (0..4).filter_map(move |corner| Some(self.corner(corner / 2, corner % 2, channel)?.0))
    }
}

/// The nodes of chains of one length.
pub(super) struct Mesh {
    pub sites: usize,
    /// The model's own Δ, which is that of a node.
    pub anchor: f64,
    /// E₀(M), by the bits of J and Δ, and by M.
    energies: Mutex<HashMap<(u64, u64, usize), f64>>,
}

impl Mesh {
    pub fn new(sites: usize, anchor: f64) -> Self {
        Self { sites, anchor, energies: Mutex::default() }
    }

    /// The cell of a chain with the coupling `sign` = ±1, in a `field` in units of |J|.
    ///
    /// The knots of the field are interpolated in Δ first. So both chains take part with the same magnetisation, and hence the
    /// same soft momenta, and the saturation field is exact at every Δ.
    pub fn cell(&self, sign: f64, delta: f64, field: f64, proceed: &mut Proceed<'_>) -> Result<Cell> {
        let is_polarized = field.abs() >= 1.0 + sign * delta;
        let Between { ends: [low, high], t } = match self.anisotropies(sign * self.anchor, sign * delta) {
            Between { ends: [low, high], .. } if low <= -1.0 && !is_polarized => Between::at(high),
            between => between,
        };
        // Adding zero turns −0 into 0.
        let chain = |delta: f64| Chain::new(self.sites, sign * delta + 0.0)?.with_coupling(sign);
        let chains = Between { ends: [chain(low)?, chain(high)?], t };
        let down = if is_polarized { Between::at(0) } else { self.plateaus(chains, field.abs(), proceed)? };
        Ok(Cell { chains, down, field })
    }

    /// The nodes on either side of Δ′, which is Δ for J > 0 and −Δ for J < 0.
    fn anisotropies(&self, anchor: f64, delta: f64) -> Between<f64> {
        let step = anchor.abs().max(1.0) * (STEP_TIMES_SITES / self.sites as f64).min(WIDEST_STEP);
        let node = |index: f64| match index == 0.0 {
            true => anchor,
            false => {
                (((anchor + index * step) * PARTS).round() / PARTS).clamp(-Chain::MAX_DELTA, Chain::MAX_DELTA)
            }
        };
        let nearest = ((delta - anchor) / step).round();
        let index = if node(nearest) <= delta { nearest } else { nearest - 1.0 };
        let (mut low, mut high) = (node(index), node(index + 1.0));
        // A ferromagnet has no plateaus to interpolate with. So it ends at a node, and further nodes halve the distance to that.
        if delta <= -1.0 {
            high = high.min(-1.0);
        } else if low <= -1.0 {
            low = high;
            while low > delta {
                (low, high) =
                    (if low + 1.0 < NEAREST_TO_FERROMAGNET { -1.0 } else { (low - 1.0) / 2.0 }, low);
            }
        }
        match delta {
            _ if delta <= low => Between::at(low),
            _ if delta >= high => Between::at(high),
            _ => Between { ends: [low, high], t: (delta - low) / (high - low) },
        }
    }

    /// The numbers of down spins whose knots lie on either side of a field h ≥ 0.
    fn plateaus(
        &self,
        chains: Between<Chain>,
        field: f64,
        proceed: &mut Proceed<'_>,
    ) -> Result<Between<usize>> {
        let mut knot = |down| -> Result<f64> {
            chains.shares().map(|(chain, share)| Ok(share * self.knot(&chain, down, proceed)?)).sum()
        };
        let (mut above, mut below) = (0, self.sites / 2);
        if field >= knot(above)? {
            return Ok(Between::at(above));
        }
        if field <= knot(below)? {
            return Ok(Between::at(below));
        }
        while below - above > 1 {
            let middle = (above + below) / 2;
            if knot(middle)? > field { above = middle } else { below = middle }
        }
        Ok(Between { ends: [below, above], t: (field - knot(below)?) / (knot(above)? - knot(below)?) })
    }

    /// The field at which the ground state with M down spins stands for the infinite chain.
    ///
    /// It is the middle of the plateau, (E₀(M − 1) − E₀(M + 1))/2, and the saturation field for M = 0. The plateau of M = N/2 is
    /// as wide as the gap, if there is one. Its knot lies below its upper edge by half the width of the next plateau.
    fn knot(&self, chain: &Chain, down: usize, proceed: &mut Proceed<'_>) -> Result<f64> {
        let mut energy = |down: usize| self.energy(chain, down, proceed);
        let mut upper_edge = |down: usize| Ok::<_, crate::Error>(energy(down - 1)? - energy(down)?);
        Ok(match down {
            0 => chain.saturation_field(),
            _ if 2 * down < self.sites => (upper_edge(down)? + upper_edge(down + 1)?) / 2.0,
            1 => 0.0,
            _ => (1.5 * upper_edge(down)? - 0.5 * upper_edge(down - 1)?).max(0.0),
        })
    }

    fn energy(&self, chain: &Chain, down: usize, proceed: &mut Proceed<'_>) -> Result<f64> {
        let key = (chain.coupling().to_bits(), chain.delta().to_bits(), down);
        if let Some(&energy) = lock(&self.energies).get(&key) {
            return Ok(energy);
        }
        let energy = lowest_energy(chain, down, proceed)?;
        lock(&self.energies).insert(key, energy);
        Ok(energy)
    }
}
