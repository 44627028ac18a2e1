//! A complex root whose image u − i moves along the real axis, through a sea that has no holes there.
//!
//! Let the image be x + ie, and t a rapidity measured from x. The roots near the real axis then solve
//!
//! t tan\[σ (t − tₖ)/2\] = e,
//!
//! where the *levels* tₖ are the roots that the sea would have without the image, 2π/σ apart. There is one root near
//! each level, and one more, the *companion*, near the image. Whenever the image passes a level, those two exchange
//! places: by repelling each other if e > 0, and by way of a conjugate pair if e < 0.
//!
//! If σe is small, these exchanges are sudden, and would take dozens of steps each. But x, e and the levels move
//! smoothly. So a step moves those, and then solves for the roots.

use std::f64::consts::{PI, TAU};

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::free::FreeRoots;
use crate::chain::regime::Regime;

/// Up to this σ|e| only two roots take part in an exchange. Beyond it the exchanges are gentle anyway.
const SUDDEN: f64 = 0.7;
/// A step may take σ|e| up to this.
const WIDEST: f64 = 1.2;
/// Below this σ|e| a step lands inside an exchange once in ten thousand times, so the image simply passes.
const NEGLIGIBLE: f64 = 1e-8;
/// Two levels are neighbours if their distance is 2π/σ to within this share.
const REGULAR: f64 = 0.25;
/// The most levels on each side of the image that one step can involve.
const REACH: usize = 8;
/// Enough iterations for equations that each of them solves ten times better.
const ITERATIONS: usize = 4;

/// An image with a companion, and the regular run of levels around it.
#[derive(Clone, Debug)]
pub(super) struct Passage {
    /// The root whose image it is.
    upper: usize,
    image: Complex64,
    companion: usize,
    /// From left to right: the root at each level, and σ there.
    run: ArrayVec<(usize, f64), { 2 * REACH + 1 }>,
    /// The place in `run` of the level that is nearest to the image.
    nearest: usize,
}

/// The level of a root at `t`.
fn level(t: Complex64, e: f64, sigma: f64) -> f64 {
    let angle = if t.im == 0.0 { (e / t.re).atan() } else { (e / t).atan().re };
    t.re - 2.0 * angle / sigma
}

impl Passage {
    /// The passage of the image of root `upper`, if it has one. `sea` lists the real roots without links from left
    /// to right, and `slopes` has Z′ at them.
    pub fn find(
        regime: &Regime,
        roots: &FreeRoots,
        upper: usize,
        sea: &[usize],
        slopes: &[f64],
    ) -> Option<Self> {
        let all = &roots.all;
        let mut image = regime.reduced_height(all[upper].u - Complex64::I);
        if image.im.abs() > regime.kernel_width() / 4.0 {
            return None;
        }
        if let Some(lower) = all[upper].below {
            image.im = all[lower].u.im + roots.link(upper).value.im;
        }
        let (e, at) = (image.im, |a: usize| all[a].u - image.re);
        let entry = |j: usize| (sea[j], slopes[j] - 2.0 * e / (at(sea[j]).re.powi(2) + e * e));
        let next = sea.partition_point(|&a| at(a).re < 0.0);
        let (mut left, mut right) =
            ((0..next).rev().map(entry).peekable(), (next..sea.len()).map(entry).peekable());
        let sigma = (left.peek()?.1 + right.peek()?.1) / 2.0;
        if !(NEGLIGIBLE..SUDDEN).contains(&(sigma * e.abs())) {
            return None;
        }
        // The companion and the root of the nearest level are in the sea, unless they are linked or complex.
        let is_near =
            |&a: &usize| (all[a].is_linked() || all[a].partner != a) && at(a).l1_norm() * sigma < PI;
        let mut others = roots.order.iter().copied().filter(is_near);
        let mut nearest_two = [0; 2];
        for root in &mut nearest_two {
            let is_left = at(left.peek()?.0).re.abs() < at(right.peek()?.0).re;
            *root = others
                .next()
                .or_else(|| if is_left { left.next() } else { right.next() }.map(|entry| entry.0))?;
        }
        let [companion, own] = nearest_two;
        let is_own_link = |a: usize| {
            all[a].above.is_none_or(|b| b == upper) && all[a].below.is_none_or(|b| b == all[upper].partner)
        };
        if others.next().is_some() || !nearest_two.into_iter().all(is_own_link) {
            return None;
        }
        let level_of = |(a, sigma): (usize, f64)| level(at(a), e, sigma);
        let extend = |run: &mut ArrayVec<_, { 2 * REACH + 1 }>,
                      side: &mut dyn Iterator<Item = (usize, f64)>| {
            for entry in side.take(REACH) {
                let last: (usize, f64) = run[run.len() - 1];
                let phase = (level_of(entry) - level_of(last)).abs() * (entry.1 + last.1) / 2.0;
                if (phase / TAU - 1.0).abs() > REGULAR {
                    break;
                }
                run.push(entry);
            }
        };
        let mut run = ArrayVec::from_iter([(own, sigma)]);
        extend(&mut run, &mut left);
        run.reverse();
        let nearest = run.len() - 1;
        extend(&mut run, &mut right);
        (0 < nearest && nearest + 1 < run.len()).then_some(Self { upper, image, companion, run, nearest })
    }

    /// The roots that it places, from the companion on.
    pub fn roots(&self) -> impl Iterator<Item = usize> + '_ {
        std::iter::once(self.companion).chain(self.run.iter().map(|entry| entry.0))
    }

    /// Whether the factor between two roots is one of those that it takes care of.
    pub fn covers(&self, roots: &FreeRoots, upper: usize, lower: usize) -> bool {
        let is_own = |a: usize| self.roots().any(|own| own == a);
        upper == self.upper && is_own(lower) || lower == roots.all[self.upper].partner && is_own(upper)
    }

    /// Level `k` of the run, measured from the image, and its linear change when the roots move by `shift`.
    fn level(&self, roots: &FreeRoots, k: usize, shift: &impl Fn(usize) -> Complex64) -> (f64, f64) {
        let ((a, sigma), e, moved) = (self.run[k], self.image.im, shift(self.upper));
        let (t, change) = (roots.all[a].u - self.image.re, shift(a) - moved.re);
        (level(t, e, sigma), (change - 2.0 / sigma * (t * moved.im - e * change) / (t * t + e * e)).re)
    }

    /// The share of the room that the image has, along the run and away from the axis, which `shift` uses up.
    pub fn length(&self, roots: &FreeRoots, shift: impl Fn(usize) -> Complex64) -> f64 {
        let (sigma, e) = (self.run[self.nearest].1, self.image.im);
        let room = self.nearest.min(self.run.len() - 1 - self.nearest) as f64 * TAU / sigma;
        let widening = (shift(self.upper).im / e).abs() / (WIDEST / (sigma * e.abs())).ln();
        widening.max(self.level(roots, self.nearest, &shift).1.abs() / room)
    }

    /// Whether `shift` changes the distances near the image by so much that a linear step will not do. It is judged
    /// by the sum and the product of those of the exchanging pair, which are regular where the two collide.
    pub fn is_needed(&self, roots: &FreeRoots, shift: impl Fn(usize) -> Complex64) -> bool {
        /// A linear step errs by the square of this, which is about the error of the equation above.
        const LINEAR: f64 = 0.2;
        let [(near, near_change), (far, far_change)] = [self.companion, self.run[self.nearest].0]
            .map(|a| (roots.all[a].u - self.image, shift(a) - shift(self.upper)));
        let (sum, product) = (near_change + far_change, near_change * far + far_change * near);
        sum.l1_norm() > LINEAR * (near.l1_norm() + far.l1_norm())
            || product.l1_norm() > LINEAR * (near * far).l1_norm()
    }

    /// Takes the links away from the roots that it is about to place.
    pub fn unlink(&self, moved: &mut FreeRoots) {
        for a in [self.companion, self.run[self.nearest].0] {
            if let Some(upper) = moved.all[a].above.take() {
                moved.all[upper].below = None;
            }
            if let Some(lower) = moved.all[a].below.take() {
                moved.all[lower].above = None;
            }
        }
    }

    /// Places its roots in `moved`, whose other roots have moved from `roots` by `shift`.
    pub fn place(
        &self,
        regime: &Regime,
        roots: &FreeRoots,
        shift: impl Fn(usize) -> Complex64,
        moved: &mut FreeRoots,
    ) {
        let e = self.widen(regime, shift(self.upper).im, moved);
        let x = moved.all[self.upper].u.re;
        let levels: ArrayVec<f64, { 2 * REACH + 1 }> = (0..self.run.len())
            .map(|k| self.level(roots, k, &shift))
            .map(|(level, change)| level + change)
            .collect();
        let nearest =
            (0..levels.len()).min_by(|&j, &k| levels[j].abs().total_cmp(&levels[k].abs())).unwrap_or(0);
        for (&(a, sigma), &level) in self.run.iter().zip(&levels) {
            let improve = |t: f64, _| {
                t - (t - level - 2.0 / sigma * (e / t).atan()) / (1.0 + 2.0 * e / (sigma * (t * t + e * e)))
            };
            (moved.all[a].u, moved.all[a].partner) =
                ((x + (0..ITERATIONS / 2).fold(level, improve)).into(), a);
        }
        let ((own, sigma), companion) = (self.run[nearest], self.companion);
        let [near, far] = exchanging_pair(levels[nearest], e, sigma);
        (moved.all[companion].u, moved.all[own].u) = (x + near, x + far);
        (moved.all[companion].partner, moved.all[own].partner) =
            if near.im == 0.0 { (companion, own) } else { (own, companion) };
    }

    /// Returns the new e. It shrinks or grows exponentially in the confinement, so ln e takes the linear `change`,
    /// unless the root is held at its height by an axis or by a link with its conjugate.
    fn widen(&self, regime: &Regime, change: f64, moved: &mut FreeRoots) -> f64 {
        let height = regime.reduced(moved.all[self.upper].u - Complex64::I).im;
        let mut string = std::iter::successors(Some(self.upper), |&a| moved.all[a].above);
        if string.any(|a| a == moved.all[self.upper].partner) {
            return height;
        }
        let (e, mut next) = (self.image.im * (change / self.image.im).exp(), Some(self.upper));
        while let Some(a) = next {
            moved.all[a].u.im += e - height;
            let (u, partner) = (moved.all[a].u, moved.all[a].partner);
            (moved.all[partner].u, next) = (u.conj(), moved.all[a].above);
        }
        e
    }
}

/// The companion and the root of the nearest `level`.
///
/// They solve t (t − level) = g(t), where g = (2e/σ) ψ cot ψ with ψ = σ (t − level)/2 is smooth. Each iteration takes
/// g as the straight line through its values at the last two roots, which stays regular when they meet.
fn exchanging_pair(level: f64, e: f64, sigma: f64) -> [Complex64; 2] {
    let roots_of = |constant: f64, slope: f64| {
        let half_sum = (level + slope) / 2.0;
        let root = Complex64::from(half_sum * half_sum + constant).sqrt();
        let far = half_sum + root * 1f64.copysign(half_sum);
        [if far.im == 0.0 { (-constant / far.re).into() } else { far.conj() }, far]
    };
    let g = |t: Complex64| {
        let psi = sigma * (t - level) / 2.0;
        2.0 * e / sigma * if psi == Complex64::ZERO { Complex64::ONE } else { psi * psi.cos() / psi.sin() }
    };
    (0..ITERATIONS).fold(roots_of(2.0 * e / sigma, 0.0), |[near, far], _| {
        let (at_near, at_far) = (g(near), g(far));
        let slope = if near == far { 0.0 } else { ((at_far - at_near) / (far - near)).re };
        roots_of((at_near - slope * near).re, slope)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exchanging_pair_solves_its_equation_for_either_sign() {
        let sigma = 100.0;
        for e in [-5e-3, -1e-4, -1e-9, 1e-9, 1e-4, 5e-3] {
            for level in (-10..=10).map(|i| f64::from(i) * 0.1 * PI / sigma) {
                let pair = exchanging_pair(level, e, sigma);
                for t in pair {
                    let psi = sigma * (t - level) / 2.0;
                    assert!(
                        (t * psi.sin() - e * psi.cos()).norm() < 0.02 * e.abs(),
                        "e = {e}, level {level}"
                    );
                }
                assert!(pair[0].norm() <= pair[1].norm() && (e < 0.0 || pair[0].im == 0.0));
            }
        }
    }
}
