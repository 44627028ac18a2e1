//! Labels of states: the occupied modes of the free fermions that a state comes from.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::roots::{Model, Roots};

/// A set of occupied modes, one bit for each.
pub(super) type Label = u64;

/// The N modes of M free fermions. Mode i has the momentum 2π (i − (M − 1)/2)/N, so the Fermi sea
/// is the first M of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Modes {
    pub sites: usize,
    pub fermions: usize,
}

/// The modes in a label, ascending.
pub(super) fn members(mut label: Label) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let mode = (label != 0).then(|| label.trailing_zeros() as usize)?;
        label &= label - 1;
        Some(mode)
    })
}

impl Modes {
    pub fn sea(self) -> Label {
        (1 << self.fermions) - 1
    }

    pub fn outside(self) -> Label {
        (Label::MAX >> (Label::BITS as usize - self.sites)) & !self.sea()
    }

    /// The number of particle–hole pairs.
    pub fn pairs(self, label: Label) -> u16 {
        (label & self.outside()).count_ones() as u16
    }

    /// The total momentum in units of 2π/N, from 0 to N − 1. It does not change with Δ.
    pub fn momentum(self, label: Label) -> usize {
        (members(label).sum::<usize>() - members(self.sea()).sum::<usize>()) % self.sites
    }

    /// The label with every momentum reversed.
    pub fn mirror(self, label: Label) -> Label {
        members(label).map(|mode| 1 << ((self.sites + self.fermions - 1 - mode) % self.sites)).sum()
    }

    /// Whether the momentum is 0 or π, where the mirror image has the same momentum.
    pub fn on_axis(self, label: Label) -> bool {
        self.momentum(label).is_multiple_of(self.sites / 2)
    }

    /// The one of a label and its mirror image that has children: that with the lower momentum.
    pub fn representative(self, label: Label) -> Label {
        let mirror = self.mirror(label);
        if (self.momentum(label), label) <= (self.momentum(mirror), mirror) { label } else { mirror }
    }

    /// The distance between two modes round the zone.
    fn distance(self, a: usize, b: usize) -> usize {
        a.abs_diff(b).min(self.sites - a.abs_diff(b))
    }

    /// The particle and the hole that are closest to each other.
    fn closest_pair(self, label: Label) -> Option<(usize, usize)> {
        members(label & self.outside())
            .flat_map(|particle| members(!label & self.sea()).map(move |hole| (particle, hole)))
            .min_by_key(|&(particle, hole)| self.distance(particle, hole))
    }

    /// The distance within the closest pair, and N if there is none.
    pub fn closest_distance(self, label: Label) -> usize {
        self.closest_pair(label).map_or(self.sites, |(particle, hole)| self.distance(particle, hole))
    }

    /// The parent of a representative: the representative of what is left without the closest pair.
    fn parent(self, label: Label) -> Option<Label> {
        let (particle, hole) = self.closest_pair(label)?;
        Some(self.representative(label ^ (1 << particle) ^ (1 << hole)))
    }

    /// The representatives whose parent is `label`.
    pub fn children(self, label: Label) -> Vec<Label> {
        let reach = self.closest_distance(label);
        let mut children = Vec::new();
        for particle in members(!label & self.outside()) {
            for hole in members(label & self.sea()).filter(|&hole| self.distance(particle, hole) <= reach) {
                let child = self.representative(label ^ (1 << particle) ^ (1 << hole));
                if self.parent(child) == Some(label) && !children.contains(&child) {
                    children.push(child);
                }
            }
        }
        children
    }

    /// The roots of a label at Δ = 0, where zᴺ = (−1)^{M−1} (1 + ε).
    pub fn free_roots(self, label: Label, model: &Model) -> Roots<f64> {
        let (twist, middle) = ((1.0 + model.twist).ln(), (self.fermions as f64 - 1.0) / 2.0);
        let root = |mode| ((twist + Complex64::I * TAU * (mode as f64 - middle)) / self.sites as f64).exp();
        Roots { z: members(label).map(root).collect(), links: Vec::new(), singular: None }
    }

    /// What Π zⱼ must be at any Δ: e^{iP} (1 + ε)^{M/N}.
    pub fn root_product(self, label: Label, model: &Model) -> Complex64 {
        let phase = Complex64::I * TAU * self.momentum(label) as f64;
        ((phase + (1.0 + model.twist).ln() * self.fermions as f64) / self.sites as f64).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tree_holds_each_label_or_its_mirror_image_once() {
        for (sites, fermions) in [(2, 0), (2, 1), (4, 2), (10, 3), (12, 5), (14, 7), (64, 2)] {
            let modes = Modes { sites, fermions };
            let (mut waiting, mut labels) = (vec![modes.sea()], Vec::new());
            while let Some(label) = waiting.pop() {
                waiting.extend(modes.children(label));
                labels.push(label);
                labels.extend(Some(modes.mirror(label)).filter(|&mirror| mirror != label));
            }
            let binomial = (0..fermions).fold(1, |count, i| count * (sites - i) / (i + 1));
            assert_eq!(labels.len(), binomial);
            labels.sort_unstable();
            assert!(labels.windows(2).all(|pair| pair[0] != pair[1]));
        }
    }
}
