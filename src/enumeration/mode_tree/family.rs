//! The mirror image, the parent and the children of a set of occupied modes.

use super::modes::{Modes, Occupation, members};

impl Modes {
    /// The label with every momentum reversed.
    pub(super) fn mirror(self, label: Occupation) -> Occupation {
        members(label).map(|mode| 1 << ((self.sites + self.fermions - 1 - mode) % self.sites)).sum()
    }

    /// Whether the momentum is 0 or π, where the mirror image has the same momentum.
    pub(super) fn on_axis(self, label: Occupation) -> bool {
        self.momentum(label).is_multiple_of(self.sites / 2)
    }

    /// The one of a label and its mirror image that has children: that with the lower momentum.
    pub(super) fn representative(self, label: Occupation) -> Occupation {
        let mirror = self.mirror(label);
        if (self.momentum(label), label) <= (self.momentum(mirror), mirror) { label } else { mirror }
    }

    /// The distance between two modes round the zone.
    fn distance(self, a: usize, b: usize) -> usize {
        a.abs_diff(b).min(self.sites - a.abs_diff(b))
    }

    /// The particle and the hole that are closest to each other.
    fn closest_pair(self, label: Occupation) -> Option<(usize, usize)> {
        members(label & self.outside())
            .flat_map(|particle| members(!label & self.sea()).map(move |hole| (particle, hole)))
            .min_by_key(|&(particle, hole)| self.distance(particle, hole))
    }

    /// The distance within the closest pair, and N if there is none.
    pub(super) fn closest_distance(self, label: Occupation) -> usize {
        self.closest_pair(label).map_or(self.sites, |(particle, hole)| self.distance(particle, hole))
    }

    /// The parent of a representative: the representative of what is left without the closest pair.
    fn parent(self, label: Occupation) -> Option<Occupation> {
        let (particle, hole) = self.closest_pair(label)?;
        Some(self.representative(label ^ (1 << particle) ^ (1 << hole)))
    }

    /// The representatives whose parent is `label`.
    pub(super) fn children(self, label: Occupation) -> Vec<Occupation> {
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
