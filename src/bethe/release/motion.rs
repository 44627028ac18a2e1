//! How free roots move: along a tangent, and through the collisions of two of them.

use num_complex::Complex64;

use super::free::{FreeRoots, nearest_axis};
use super::passage::Passage;
use crate::chain::regime::Regime;

/// Below this pivot even the force on a string is spoilt by the residuals of the other roots. So it is held at each
/// waypoint until its stiffness is steady.
pub(super) const VERY_SOFT: f64 = 0.3;
/// Roots that are nearer than this pass each other without a step of their own.
const NEAREST: f64 = 1e-6;
/// A link's δ is not predicted beyond this share of its clearance, where it has long ceased to be a link.
const WIDEST_LINK: f64 = 0.5;

/// A linear change of the roots.
#[derive(Clone, Debug, Default)]
pub(super) struct Motion {
    /// The change of each rapidity.
    pub shifts: Vec<Complex64>,
    /// The change of ln δ of the link below each root that has one.
    pub logs: Vec<Complex64>,
}

impl Motion {
    /// The largest relative change that it makes to anything that the equations depend on: a small factor, or
    /// the distance of a root's phases from their limits at infinity.
    pub fn length(&self, regime: &Regime, waypoint: &Waypoint) -> f64 {
        let Waypoint { roots, passages, .. } = waypoint;
        let is_covered = |upper, lower| passages.iter().any(|passage| passage.covers(roots, upper, lower));
        let mut length =
            passages.iter().map(|passage| passage.length(roots, |a| self.shifts[a])).fold(0.0, f64::max);
        let (mut total, unit) = (0.0, if regime.is_gapped() { regime.kernel_width() } else { 1.0 });
        for (a, ((root, shift), log)) in roots.all.iter().zip(&self.shifts).zip(&self.logs).enumerate() {
            let shift = shift.l1_norm();
            let distance = unit + regime.reduced_real(root.u.re).abs();
            let bend = if waypoint.tail > distance { (waypoint.tail / distance).sqrt() } else { 1.0 };
            // Few roots raise the largest so far, so a comparison spares the others a division.
            if shift * bend > length * distance || regime.decay_lengths(shift) > length {
                length = regime.decay_lengths(shift).max(shift * bend / distance);
            }
            if root.below.is_some_and(|lower| !is_covered(a, lower)) {
                length = length.max(root.log.re.exp() * log.l1_norm() / (WIDEST_LINK * root.clearance));
            }
            total += shift;
        }
        for factor in roots.small_factors.iter().filter(|factor| !is_covered(factor.upper, factor.lower)) {
            length = length
                .max((self.shifts[factor.upper] - self.shifts[factor.lower]).norm_sqr().sqrt() / factor.size);
        }
        // Two roots that met would solve the equations falsely. A root can pass a linked one, since the two only
        // exchange places, but that is a pole in the force on a very soft string.
        let is_soft = waypoint.softest < VERY_SOFT;
        let counts = |&a: &usize| roots.all[a].partner == a && (is_soft || !roots.all[a].is_linked());
        let is_passing = |a: usize| passages.iter().flat_map(Passage::roots).any(|own| own == a);
        let on_axes = roots.order.iter().copied().filter(counts);
        for (a, b) in on_axes.clone().zip(on_axes.skip(1)) {
            let change = (self.shifts[b] - self.shifts[a]).re.abs();
            let distance = (roots.all[b].u - roots.all[a].u).l1_norm() + NEAREST;
            if change > length * distance
                && !is_passing(a)
                && !is_passing(b)
                && !waypoint.pairs.contains(&(b, a))
            {
                let deviation = |a: usize| roots.all[a].below.map_or(0.0, |_| roots.all[a].log.re.exp());
                length = length.max(change / (distance + deviation(a) + deviation(b)));
            }
        }
        if total.is_nan() { total } else { length }
    }
}

/// Roots near the path, with the equations linearised there.
#[derive(Clone, Debug, Default)]
pub(super) struct Waypoint {
    pub roots: FreeRoots,
    /// The images that move through the sea. No root belongs to two of them.
    pub passages: Vec<Passage>,
    /// The pairs of roots that can collide.
    pub pairs: Vec<(usize, usize)>,
    /// Newton's step back to the path.
    pub correction: Motion,
    /// The derivative of the path in the strength of the deformation, and its length.
    pub tangent: Motion,
    pub tangent_length: f64,
    /// How far the roots are from the path, as a phase in radians.
    pub error: f64,
    /// The smallest pivot of the strings.
    pub softest: f64,
    /// ln |det| of the matrix among the strings.
    pub stiffness: f64,
    /// Whether the correction and the tangent hold a soft string still, until the other roots have settled.
    pub is_held: bool,
    /// If roots come in from far outside the sea, their phases bend by about this times shift²/distance³. They do so too suddenly
    /// for the earlier steps to give warning.
    pub tail: f64,
}

impl Waypoint {
    /// Writes the roots after the correction and a `change` of the deformation's strength into `moved`.
    pub fn predict(&self, regime: &Regime, change: f64, moved: &mut FreeRoots) {
        moved.assign(&self.roots);
        let shift = |a: usize| self.correction.shifts[a] + change * self.tangent.shifts[a];
        let passages = self.passages.iter().filter(|passage| passage.is_needed(&self.roots, shift));
        passages.clone().for_each(|passage| passage.unlink(moved));
        for (a, root) in moved.all.iter_mut().enumerate() {
            root.u += shift(a);
            if root.below.is_some() {
                root.log += self.correction.logs[a] + change * self.tangent.logs[a];
                root.log.re = root.log.re.min((WIDEST_LINK * root.clearance).ln());
            }
        }
        moved.align_links(regime);
        let is_passing = |a: usize| passages.clone().flat_map(Passage::roots).any(|own| own == a);
        for &pair in self.pairs.iter().filter(|&&(a, b)| !is_passing(a) && !is_passing(b)) {
            self.collide(regime, pair, shift, moved);
        }
        passages.for_each(|passage| passage.place(regime, &self.roots, shift, moved));
        moved.restore_symmetry(regime);
    }

    /// Finds the pairs that can collide: neighbours on an axis that are each other's nearest, and
    /// conjugates.
    pub fn find_pairs(&mut self, regime: &Regime) {
        self.pairs.clear();
        let mut visit = |a: usize, b: usize| {
            let distance = regime.reduced(self.roots.all[a].u - self.roots.all[b].u);
            if distance.l1_norm() < regime.kernel_width() / 2.0 {
                self.pairs.push((a, b));
            }
        };
        let all = &self.roots.all;
        let loose = self.roots.order.iter().copied().filter(|&a| !all[a].is_linked());
        let (mut last, mut pair) = (None::<usize>, None);
        let mut spacings = [f64::INFINITY; 2];
        for next in loose.clone().filter(|&a| all[a].partner == a).map(Some).chain([None]) {
            let neighbours = next.zip(last).filter(|&(a, b)| all[a].u.im == all[b].u.im);
            let spacing = neighbours.map_or(f64::INFINITY, |(a, b)| all[a].u.re - all[b].u.re);
            if let Some((a, b)) = pair.filter(|_| spacings[1] < spacing.min(spacings[0])) {
                visit(a, b);
            }
            (last, pair, spacings) = (next, neighbours, [spacings[1], spacing]);
        }
        loose.filter(|&a| all[a].partner > a).for_each(|a| visit(a, all[a].partner));
        // Two chains of one length collide as their centres do.
        let roots = &self.roots;
        let tops = (0..all.len()).filter(|&a| all[a].above.is_none() && all[a].below.is_some());
        let conjugate = |top: usize| roots.chain(top).last().map(|bottom| all[bottom].partner);
        for (a, b) in tops.clone().flat_map(|a| tops.clone().take_while(move |&b| b < a).map(move |b| (a, b)))
        {
            let are_twins = conjugate(a) == Some(b) || (conjugate(a), conjugate(b)) == (Some(a), Some(b));
            if are_twins && roots.chain(a).count() == roots.chain(b).count() {
                visit(a, b);
            }
        }
    }

    /// Moves two close roots by their mean and the square s² of their distance. Both are regular in a collision,
    /// where s² changes its sign and two roots on an axis become a conjugate pair, or the reverse.
    fn collide(
        &self,
        regime: &Regime,
        (a, b): (usize, usize),
        shift: impl Fn(usize) -> Complex64,
        moved: &mut FreeRoots,
    ) {
        let roots = &self.roots;
        let distance = regime.reduced(roots.center(a) - roots.center(b));
        let shift =
            |top: usize| roots.chain(top).map(&shift).sum::<Complex64>() / roots.chain(top).count() as f64;
        let square = (distance * (distance + 2.0 * (shift(a) - shift(b)))).re;
        let mean = (moved.center(a).re + moved.center(b).re) / 2.0;
        let middle = Complex64::new(mean, nearest_axis(regime, roots.center(b) + distance / 2.0));
        let half = Complex64::from(square).sqrt() / 2.0;
        let half = if (half * distance.conj()).re < 0.0 { -half } else { half };
        for (top, other, place) in [(a, b, middle + half), (b, a, middle - half)] {
            let (change, count) = (place - moved.center(top), self.roots.chain(top).count());
            for (k, root) in self.roots.chain(top).enumerate() {
                let conjugate = self.roots.chain(if square > 0.0 { top } else { other }).nth(count - 1 - k);
                moved.all[root].u += change;
                moved.all[root].partner = conjugate.unwrap_or(root);
            }
        }
    }
}
