//! A solved state, as the determinants need it.

use num_complex::Complex64;

use super::convergence::DETERMINANT_TOLERANCE;
use super::equations::energy;
use super::newton::Converged;
use super::norm::pair_product;
use super::prepared::PreparedChain;
use super::roots::RootSet;
use crate::chain::regime::Regime;
use crate::numeric::scaled::Scaled;

/// The roots of an eigenstate, with what they give by themselves.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub roots: RootSet,
    /// The energy at J = 1 and h = 0.
    pub energy: f64,
    /// |det Φ| · Π |δ|.
    pub gaudin: Scaled,
    /// W · Π |δ|; see [`pair_product`].
    pub pairs: Scaled,
    /// The error of the low-rank kernels that its determinants can bear.
    pub tolerance: f64,
    /// By how much det Φ magnifies a relative error of its entries.
    pub magnification: f64,
    /// The least distance between two roots, in widths of the kernel.
    closest: f64,
    /// If `roots` are not arranged as the quantum numbers are: each root in the order of those, with ln |δ| between
    /// it and the next.
    pub(super) rearranged: Vec<(Complex64, f64)>,
}

impl Default for Solution {
    fn default() -> Self {
        Self {
            roots: RootSet::default(),
            energy: 0.0,
            gaudin: Scaled::ONE,
            pairs: Scaled::ONE,
            tolerance: DETERMINANT_TOLERANCE,
            magnification: 0.0,
            closest: f64::INFINITY,
            rearranged: Vec::new(),
        }
    }
}

impl Solution {
    pub(super) fn complete(&mut self, prepared: &PreparedChain, converged: Converged, closest: f64) {
        (self.gaudin, self.tolerance) = (converged.gaudin, converged.tolerance);
        (self.magnification, self.closest) = (converged.magnification, closest);
        if self.was_released() {
            // Two roots at the distance d beside a string have no link, and its ends resolve their deviation of N d² only to rounding.
            self.magnification += 8.0 / (prepared.sites as f64 * closest * closest);
        }
        self.energy = energy(prepared, &self.roots);
        self.pairs = pair_product(&prepared.regime, &self.roots);
    }

    /// Root `index` in the order of the quantum numbers: the real roots, and then each string from the top down.
    /// With it comes ln |δ| to the next root, which means something inside a string.
    pub fn labelled_root(&self, regime: &Regime, index: usize) -> (Complex64, f64) {
        self.rearranged.get(index).copied().unwrap_or_else(|| {
            let link = index.checked_sub(self.roots.sea.count).map(|c| self.roots.links[c].log.re);
            (self.roots.point(index).value(regime), link.unwrap_or(f64::NEG_INFINITY))
        })
    }

    /// The roots u in the order of the quantum numbers, as a [start](super::guess::Start::Roots).
    pub fn places<'a>(&'a self, regime: &'a Regime) -> impl Iterator<Item = Complex64> + 'a {
        (0..self.roots.count()).map(|index| self.labelled_root(regime, index).0)
    }

    /// Whether a string was kept ideal although rounding would resolve its deviation.
    pub fn is_ideal(&self) -> bool {
        let mut links = self.roots.linked_members().map(|c| self.roots.links[c]);
        links.any(|link| link.is_closed() && link.log.re > f64::EPSILON.ln())
    }

    /// Whether two roots are so close that the determinants lose more digits than their running estimate sees.
    pub fn is_crowded(&self, sites: usize) -> bool {
        /// The distance in widths of the kernel over N, in which real roots are about 1 apart. Where a string is involved,
        /// rounding grows as its inverse fourth power.
        const CLOSE: f64 = 0.1;
        self.closest * (sites as f64) < CLOSE
    }

    /// Whether Newton's method alone did not find it.
    pub fn was_released(&self) -> bool {
        !self.rearranged.is_empty()
    }
}
