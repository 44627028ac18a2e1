//! Labels of states: the occupied modes of the free fermions that a state comes from.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::bethe::twisted::roots::{TwistedChain, TwistedRoots};

/// A set of occupied modes, one bit for each.
pub(crate) type Occupation = u64;

/// The N modes of M free fermions. Mode i has the momentum 2π (i − (M − 1)/2)/N, so the Fermi sea
/// is the first M of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Modes {
    pub sites: usize,
    pub fermions: usize,
}

/// The modes in a label, ascending.
pub(crate) fn members(mut label: Occupation) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let mode = (label != 0).then(|| label.trailing_zeros() as usize)?;
        label &= label - 1;
        Some(mode)
    })
}

impl Modes {
    pub fn sea(self) -> Occupation {
        (1 << self.fermions) - 1
    }

    pub fn outside(self) -> Occupation {
        (Occupation::MAX >> (Occupation::BITS as usize - self.sites)) & !self.sea()
    }

    /// The number of particle–hole pairs.
    pub fn pairs(self, label: Occupation) -> u16 {
        (label & self.outside()).count_ones() as u16
    }

    /// The total momentum in units of 2π/N, from 0 to N − 1. It does not change with Δ.
    pub fn momentum(self, label: Occupation) -> usize {
        (members(label).sum::<usize>() - members(self.sea()).sum::<usize>()) % self.sites
    }

    /// The roots of a label at Δ = 0, where zᴺ = (−1)^{M−1} (1 + ε).
    pub fn free_roots(self, label: Occupation, chain: &TwistedChain) -> TwistedRoots<f64> {
        let (twist, middle) = ((1.0 + chain.twist).ln(), (self.fermions as f64 - 1.0) / 2.0);
        let root = |mode| ((twist + Complex64::I * TAU * (mode as f64 - middle)) / self.sites as f64).exp();
        TwistedRoots { z: members(label).map(root).collect(), links: Vec::new(), singular: None }
    }

    /// What Π zⱼ must be at any Δ: e^{iP} (1 + ε)^{M/N}.
    pub fn root_product(self, label: Occupation, chain: &TwistedChain) -> Complex64 {
        let phase = Complex64::I * TAU * self.momentum(label) as f64;
        ((phase + (1.0 + chain.twist).ln() * self.fermions as f64) / self.sites as f64).exp()
    }
}
