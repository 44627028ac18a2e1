//! Strings that nearly form a complete string with a real root, such as `1-` near Δ = 0.
//!
//! If u ± i is near the real axis, the root u puts a step 2 atan(d/w) of small width w into the counting function of
//! the real roots, where d is the distance from it. That has two consequences where the step is narrower than the
//! level spacing.
//!
//! - A linear step cannot carry a real root across it, so the roots near it solve their own equation exactly.
//! - A complete string has no energy and no momentum, so the force on its centre is a small difference of large
//!   terms. It means nothing until all other roots have settled, and until then the centre is held.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::roots::RootSet;
use crate::chain::regime::{Regime, Turn};

/// The widest step that counts as narrow, over the width of the kernel.
const NARROW: f64 = 0.25;

/// A narrow step up in the counting function of the real roots.
#[derive(Clone, Copy, Debug)]
pub(super) struct NarrowStep {
    member: usize,
    /// Whether it is the image of the member at u + i (2) or u − i (−2).
    half_steps: i32,
    x: f64,
    width: f64,
}

impl NarrowStep {
    /// The narrow steps up of labelled strings, whose members must have been placed.
    pub fn all<'a>(regime: &'a Regime, roots: &'a RootSet) -> impl Iterator<Item = Self> + 'a {
        // The two images of a root on an axis are conjugate, and make one step.
        let sides = |c: usize| {
            [2, -2].into_iter().take(1 + usize::from(roots.partners[c] > c)).map(move |side| (c, side))
        };
        roots.distinct_members().flat_map(sides).filter_map(|(member, half_steps)| {
            let point = &roots.members[member];
            let ideal = width(regime.ideal(point.half_steps + half_steps, point.quarters).turn, half_steps);
            let is_narrow = ideal > 0.0 && ideal < NARROW * regime.kernel_width();
            is_narrow.then(|| Self::of(regime, roots, member, half_steps)).filter(|step| step.width > 0.0)
        })
    }

    fn of(regime: &Regime, roots: &RootSet, member: usize, half_steps: i32) -> Self {
        let point = &roots.members[member];
        Self {
            member,
            half_steps,
            x: point.x,
            width: width(point.angle(regime, half_steps).turn, half_steps),
        }
    }

    fn phase(&self, x: f64) -> f64 {
        2.0 * ((x - self.x) / self.width).atan()
    }

    fn slope(&self, x: f64) -> f64 {
        2.0 * self.width / (self.width.powi(2) + (x - self.x).powi(2))
    }

    /// Replaces the linear `steps` of the real roots near this step by exact moves. The strings of `roots` have moved
    /// already; `shift` is the linear move of the member that `steps` respond to, and `slopes` are Z′ before it.
    ///
    /// With σ the slope of the rest of the counting function, a root solves σx + 2 atan(d/w) = level, where the
    /// level is what the linear step predicts for the left side.
    pub fn carry_roots(
        &self,
        regime: &Regime,
        roots: &mut RootSet,
        shifts: &[Complex64],
        slopes: &[f64],
        steps: &mut [f64],
    ) {
        /// Roots that stay this many radians from the step feel it as a smooth function.
        const REACH: f64 = 2.0 * TAU;
        /// No root moves by more than this share of its distance from the origin, plus as much of ζ.
        const LONGEST: f64 = 0.3;
        let (moved, shift) = (Self::of(regime, roots, self.member, self.half_steps), shifts[self.member]);
        let widening = -f64::from(self.half_steps.signum()) * shift.im;
        for (j, x) in roots.sea.x[..roots.sea.count].iter_mut().enumerate() {
            let (sigma, distance) = (slopes[j] - self.slope(*x), *x - self.x);
            let change =
                sigma * steps[j] + self.slope(*x) * (steps[j] - shift.re - widening * distance / self.width);
            if steps[j] != 0.0
                && sigma > 0.0
                && moved.width > 0.0
                && sigma * distance.abs() < REACH + change.abs() + sigma * (moved.x - self.x).abs()
            {
                let level = sigma * (*x - moved.x) + self.phase(*x) + change;
                let longest = LONGEST * (1.0 + x.abs());
                *x += (moved.root(sigma, level) - *x).max(-longest).min(longest);
                steps[j] = 0.0;
            }
        }
    }

    /// The x with σd + 2 atan(d/w) = `level`, by Newton's method from the side on which it cannot overshoot.
    fn root(&self, sigma: f64, level: f64) -> f64 {
        /// Each iteration at least doubles d, so this many reach any root from any width.
        const ITERATIONS: usize = 60;
        /// The next step would be under rounding.
        const CONVERGED: f64 = 1e-8;
        let centered = Self { x: 0.0, ..*self };
        let mut d = (level.abs() - PI).max(0.0) / sigma;
        for _ in 0..ITERATIONS {
            let step = (level.abs() - sigma * d - centered.phase(d)) / (sigma + centered.slope(d));
            d += step;
            if step.abs() < CONVERGED * (d + self.width) {
                break;
            }
        }
        self.x + d.copysign(level)
    }
}

/// The width of the step from an image whose imaginary part is `turn`. It is negative for a step down.
fn width(turn: Turn, half_steps: i32) -> f64 {
    -f64::from(half_steps.signum()) * turn.sin / turn.cos
}

/// The distance over which the Gaudin matrix changes, where the counting function has the slope `density`. It is the width of the kernel,
/// unless a step of the width w holds a root, at a distance of some √(w/`density`).
pub(super) fn shortest_length(regime: &Regime, roots: &RootSet, density: f64) -> f64 {
    let held = NarrowStep::all(regime, roots).map(|step| 10.0 * (step.width / density).sqrt());
    held.fold(regime.kernel_width(), f64::min)
}

/// By how much the slope of the force on a string can be wrong, for each radian by which the other roots have yet
/// to settle. It is 0 unless the image of some member is near a root that it is not linked to.
///
/// `of_step` gives it for a step of the width w among levels that are 2π/σ apart, from σ and w. `density` is σ at the
/// origin.
pub(super) fn fragility(
    regime: &Regime,
    roots: &RootSet,
    density: f64,
    of_step: impl Fn(f64, f64) -> f64,
) -> f64 {
    let (sea, narrow, mut worst) = (roots.sea.roots(), NARROW * regime.kernel_width(), 0.0f64);
    let mut note = |sigma: f64, width: f64| worst = worst.max(of_step(sigma, width) * (-sigma * width).exp());
    for string in &roots.strings {
        // Of a chain, only the image below its last member is not taken by a link. Its conjugate has the other end's.
        let image = regime.reduced_height(roots.members[string.last()].value(regime) - Complex64::I);
        if image.im.abs() < narrow && !sea.is_empty() {
            let next = sea.partition_point(|&x| x < image.re);
            let (left, right) = (next.saturating_sub(2), (next + 1).min(sea.len() - 1));
            let spacing = (sea[right].max(image.re) - sea[left].min(image.re)) / (right - left).max(1) as f64;
            note(TAU / spacing.max(image.im.abs()), image.im.abs());
        }
        for other in roots.strings.iter().filter(|other| other.first != string.first) {
            let distance = regime.reduced(roots.members[other.first].value(regime) - image).l1_norm();
            if distance < narrow {
                note(density.min(1.0 / distance), distance);
            }
        }
    }
    worst
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_is_placed_at_any_level_of_any_step() {
        for width in [1e-9, 1e-4, 0.1] {
            for level in [-20.0, -PI, -1.0, 0.0, 3.1, PI + 1e-6, 9.0] {
                let step = NarrowStep { member: 0, half_steps: 2, x: 0.0, width };
                let x = step.root(50.0, level);
                assert!((50.0 * x + step.phase(x) - level).abs() < 1e-12, "w = {width}, level {level}");
            }
        }
    }
}
