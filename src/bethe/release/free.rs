//! Roots that belong to no string in particular, and the links that they form by themselves.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::bethe::checks::EQUAL;
use crate::bethe::roots::{Link, RootSet};
use crate::chain::regime::Regime;

/// Two roots are linked if their deviation is this small against the distance to any rival for either end. The
/// equations are then nearly linear in ln δ. Either form of them is exact, so the value is not critical.
const TIGHT: f64 = 0.05;

/// One root.
#[derive(Clone, Copy, Debug)]
pub(super) struct Root {
    /// Its imaginary part is exactly 0 or half the period if it is on an axis.
    pub u: Complex64,
    /// The root that is its complex conjugate.
    pub partner: usize,
    /// The roots that it is linked to, at about u + i and u − i.
    pub above: Option<usize>,
    pub below: Option<usize>,
    /// ln δ of the link below, and the distance to the nearest rival for either end of it.
    pub log: Complex64,
    pub clearance: f64,
}

impl Root {
    fn new(u: Complex64, partner: usize) -> Self {
        Self { u, partner, above: None, below: None, log: Complex64::ZERO, clearance: 1.0 }
    }

    pub fn is_linked(&self) -> bool {
        self.above.is_some() || self.below.is_some()
    }
}

/// A factor sh(uₐ − u_b − i) of the Bethe equations that is small, and the modulus of its argument.
#[derive(Clone, Copy, Debug)]
pub(super) struct SmallFactor {
    pub upper: usize,
    pub lower: usize,
    pub size: f64,
}

/// All roots of a state. Each keeps its place in the list.
#[derive(Clone, Debug, Default)]
pub(super) struct FreeRoots {
    pub all: Vec<Root>,
    /// The roots on the real axis from left to right, then those on the other axis, and then the rest.
    pub order: Vec<usize>,
    /// After [`Self::relink`]: the small factors, but for those whose roots are linked to others on that side.
    /// A root that passes a link only exchanges places with one of its ends, which leaves the same set of roots.
    pub small_factors: Vec<SmallFactor>,
    /// For each root, and its sides below and above: the sizes of its two smallest factors.
    smallest: Vec<[[f64; 2]; 2]>,
    tight: Vec<(SmallFactor, Complex64, f64)>,
}

/// The height of the axis that is nearest to `z`.
pub(super) fn nearest_axis(regime: &Regime, z: Complex64) -> f64 {
    let period = regime.imaginary_period();
    if regime.reduced(z).im.abs() < period / 4.0 { 0.0 } else { period / 2.0 }
}

impl FreeRoots {
    /// Takes the roots of `set`, and opens its closed links to the size that they have recorded.
    pub fn copy_from(&mut self, regime: &Regime, set: &RootSet) {
        let count = set.sea.count;
        let partner = |index: usize| index.checked_sub(count).map_or(index, |c| count + set.partners[c]);
        self.all.clear();
        self.all
            .extend(set.points().enumerate().map(|(a, point)| Root::new(point.value(regime), partner(a))));
        for c in set.linked_members() {
            (self.all[count + c].below, self.all[count + c].log) = (Some(count + c + 1), set.links[c].log);
            self.all[count + c + 1].above = Some(count + c);
        }
        self.order.clear();
        self.order.extend(0..self.all.len());
        self.adapt(regime);
    }

    /// Takes the roots of `other`.
    pub fn assign(&mut self, other: &Self) {
        self.all.clone_from(&other.all);
        self.order.clone_from(&other.order);
    }

    /// Gives roots that come from a slightly different Δ the links and the axes of this one.
    pub fn adapt(&mut self, regime: &Regime) {
        self.align_links(regime);
        self.restore_symmetry(regime);
    }

    /// Moves the roots of a gapped chain by whole periods, into the one about the origin that ends in the widest gap between them.
    ///
    /// Neighbours are looked for only within that period, and no two roots meet across that gap.
    pub fn cut_at_widest_gap(&mut self, regime: &Regime) {
        let period = regime.real_period();
        let mut places: Vec<f64> = self.all.iter().map(|root| root.u.re.rem_euclid(period)).collect();
        places.sort_by(f64::total_cmp);
        places.extend(places.first().map(|first| first + period));
        let Some(widest) = places.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0]))) else {
            return;
        };
        let middle = ((widest[0] + widest[1]) / 2.0).rem_euclid(period) - period / 2.0;
        self.all.iter_mut().for_each(|root| root.u.re -= period * regime.periods(root.u.re - middle));
        self.restore_symmetry(regime);
    }

    /// Takes plain `rapidities`, which must be their own conjugates as a set, up to small errors.
    pub fn copy_from_plain(&mut self, regime: &Regime, rapidities: &[Complex64]) {
        let count = rapidities.len();
        let mismatch = |&(a, b): &(usize, usize)| regime.reduced(rapidities[a] - rapidities[b].conj()).norm();
        let mut pairs: Vec<_> = (0..count).flat_map(|a| (a..count).map(move |b| (a, b))).collect();
        pairs.sort_by(|p, q| mismatch(p).total_cmp(&mismatch(q)));
        self.all.clear();
        self.all.extend(rapidities.iter().map(|&u| Root::new(u, count)));
        for (a, b) in pairs {
            if self.all[a].partner == count && self.all[b].partner == count {
                (self.all[a].partner, self.all[b].partner) = (b, a);
            }
        }
        self.order.clear();
        self.order.extend(0..count);
        self.restore_symmetry(regime);
    }

    /// The roots that are linked one below the other, from `top` down.
    pub fn chain(&self, top: usize) -> impl Iterator<Item = usize> + Clone + '_ {
        std::iter::successors(Some(top), |&a| self.all[a].below)
    }

    /// The mean of the chain from `top` down. Unlike their tops, two conjugate chains have conjugate centres whatever their deviations are.
    pub fn center(&self, top: usize) -> Complex64 {
        let length = self.chain(top).count() as f64;
        let drop =
            |(a, c): (usize, usize)| (Complex64::I + self.link(a).value) * (length - c as f64) / length;
        self.all[top].u - self.chain(top).zip(1..length as usize).map(drop).sum::<Complex64>()
    }

    /// ln δ between two roots, whether or not they are linked.
    pub fn log_deviation(&self, regime: &Regime, upper: usize, lower: usize) -> Complex64 {
        let root = &self.all[upper];
        if root.below == Some(lower) {
            root.log
        } else {
            regime.reduced(root.u - self.all[lower].u - Complex64::I).ln()
        }
    }

    /// The link below a root, which is closed if there is none.
    pub fn link(&self, upper: usize) -> Link {
        let root = &self.all[upper];
        root.below.map_or_else(Link::default, |lower| Link::from_log(root.log, lower == root.partner))
    }

    /// Whether two roots without links are equal. That solves the equations, but the wave function vanishes.
    pub fn has_equal_roots(&self, regime: &Regime) -> bool {
        let loose = self.order.iter().map(|&a| &self.all[a]).filter(|root| !root.is_linked());
        let are_equal =
            |a: &Root, b: &Root| regime.reduced(a.u - b.u).l1_norm() < EQUAL * regime.kernel_width();
        let mut complex = loose.clone().filter(|root| self.all[root.partner].u != root.u);
        loose.clone().zip(loose.skip(1)).any(|(a, b)| are_equal(a, b))
            || complex.any(|a| are_equal(a, &self.all[a.partner]))
    }

    /// Whether a third root is on top of a tightly linked one. That happens to two strings that share their centre by
    /// symmetry: their common roots are as close as the links are tight, which can be beyond rounding.
    pub fn has_unresolved_pair(&self, regime: &Regime) -> bool {
        /// Rounding leaves seven digits of this distance.
        const UNRESOLVED: f64 = 1e-9;
        /// The deviations at the common roots are about as large as their distance.
        const TIGHT_ENOUGH: f64 = 100.0 * UNRESOLVED;
        let is_doubled = |a: usize| {
            (0..self.all.len())
                .any(|b| b != a && regime.reduced(self.all[a].u - self.all[b].u).l1_norm() < UNRESOLVED)
        };
        self.all
            .iter()
            .any(|root| root.below.is_some_and(|lower| root.log.re < TIGHT_ENOUGH.ln() && is_doubled(lower)))
    }

    /// Moves the roots of each chain to the distances that its links give, and leaves their mean in place.
    pub fn align_links(&mut self, regime: &Regime) {
        for top in 0..self.all.len() {
            if self.all[top].above.is_some() || self.all[top].below.is_none() {
                continue;
            }
            let (mut upper, mut moved) = (top, Complex64::ZERO);
            while let Some(lower) = self.all[upper].below {
                let wanted = self.all[upper].u - Complex64::I - self.link(upper).value;
                let error = regime.reduced(wanted - self.all[lower].u);
                self.all[lower].u += error;
                (upper, moved) = (lower, moved + error);
            }
            let (mean, mut next) = (moved / self.chain(top).count() as f64, Some(top));
            while let Some(a) = next {
                self.all[a].u -= mean;
                next = self.all[a].below;
            }
        }
    }

    /// Removes the rounding that would keep the roots from being their own conjugates, and sorts `order`.
    pub fn restore_symmetry(&mut self, regime: &Regime) {
        for a in 0..self.all.len() {
            let Root { u, partner, .. } = self.all[a];
            if partner == a && u.im != 0.0 {
                self.all[a].u.im = nearest_axis(regime, u);
            } else if partner > a {
                self.all[a].u = regime.reduced_height(u);
                self.all[partner].u = self.all[a].u.conj();
            }
        }
        let key = |a: usize| (self.all[a].partner != a, self.all[a].u.im != 0.0, self.all[a].u.re);
        self.order.sort_unstable_by(|&a, &b| {
            let (a, b) = (key(a), key(b));
            (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2))
        });
    }

    /// Lists the factors that are smaller than the width of the kernel. Of the real roots, only the two nearest
    /// on each side can matter.
    fn find_small_factors(&mut self, regime: &Regime) {
        let all = &self.all;
        let (real, complex) =
            self.order.split_at(self.order.partition_point(|&a| all[a].partner == a && all[a].u.im == 0.0));
        let width = regime.kernel_width();
        let mut factors = std::mem::take(&mut self.small_factors);
        let mut consider = |upper: usize, lower: usize| {
            let size = match all[upper].below == Some(lower) {
                true => all[upper].log.re.exp(),
                false => regime.reduced(all[upper].u - all[lower].u - Complex64::I).norm_sqr().sqrt(),
            };
            if size < width {
                factors.push(SmallFactor { upper, lower, size });
            }
        };
        for &a in complex {
            let place = real.partition_point(|&b| all[b].u.re < all[a].u.re);
            for &b in &real[place.saturating_sub(2)..real.len().min(place + 2)] {
                consider(a, b);
                consider(b, a);
            }
            complex.iter().filter(|&&b| b != a).for_each(|&b| consider(a, b));
        }
        self.small_factors = factors;
    }

    /// Chooses the links anew among the tight factors, smallest first. They never close a ring.
    pub fn relink(&mut self, regime: &Regime) {
        self.small_factors.clear();
        self.find_small_factors(regime);
        self.smallest.clear();
        self.smallest.resize(self.all.len(), [[regime.kernel_width(); 2]; 2]);
        for &SmallFactor { upper, lower, size } in &self.small_factors {
            for (root, side) in [(upper, 0), (lower, 1)] {
                let [first, second] = self.smallest[root][side];
                self.smallest[root][side] = [first.min(size), second.min(first.max(size))];
            }
        }
        let mut tight = std::mem::take(&mut self.tight);
        for &factor in &self.small_factors {
            let clearance = self.smallest[factor.upper][0][1].min(self.smallest[factor.lower][1][1]);
            if factor.size < TIGHT * clearance {
                tight.push((factor, self.log_deviation(regime, factor.upper, factor.lower), clearance));
            }
        }
        tight.sort_unstable_by(|a, b| a.0.size.total_cmp(&b.0.size));
        self.all.iter_mut().for_each(|root| (root.above, root.below) = (None, None));
        for (SmallFactor { upper, lower, .. }, log, clearance) in tight.drain(..) {
            // A link comes with its conjugate, unless it is its own.
            let (other_upper, other_lower) = (self.all[lower].partner, self.all[upper].partner);
            if self.join(upper, lower, log, clearance)
                && other_upper != upper
                && !self.join(other_upper, other_lower, Complex64::new(log.re, PI - log.im), clearance)
            {
                (self.all[upper].below, self.all[lower].above) = (None, None);
            }
        }
        self.tight = tight;
        self.small_factors.retain(|factor| {
            self.all[factor.upper].below.is_none() && self.all[factor.lower].above.is_none()
        });
    }

    /// Links two roots, and says so, unless one is taken or the link would close a ring.
    fn join(&mut self, upper: usize, lower: usize, log: Complex64, clearance: f64) -> bool {
        let is_free = self.all[upper].below.is_none() && self.all[lower].above.is_none();
        let can_join = is_free && self.chain(lower).all(|a| a != upper);
        if can_join {
            self.all[upper] = Root { below: Some(lower), log, clearance, ..self.all[upper] };
            self.all[lower].above = Some(upper);
        }
        can_join
    }
}
