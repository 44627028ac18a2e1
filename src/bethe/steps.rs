//! How a linear Newton step becomes the step that is taken.
//!
//! A phase flattens toward infinity. So a linear step inward overshoots, and one outward falls short.

use num_complex::Complex64;

use super::links::limit_step;
use super::roots::{ComplexString, Link};
use crate::chain::regime::Regime;
use crate::numeric::lanes::{Block, Float, blocks, blocks_mut, vectorized};

/// Up to this step, and this product of it with the bending, a Padé form is as good as [`stretch`].
const GENTLE: f64 = 0.2;
/// The determinant depends this much more on a link of a string of three or more roots than on a root.
const LINK_LEVER: f64 = 100.0;

/// `step`, cut to the length `longest`. Unlike `clamp` it does not panic at the NaN of a failed iteration.
fn capped(step: f64, longest: f64) -> f64 {
    if step.abs() > longest { longest.copysign(step) } else { step }
}

/// How far one unknown may move, as a share of its natural unit. The range halves when a step turns back, as in
/// a bisection, and otherwise grows again.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trust {
    range: f64,
    last: f64,
}

impl Trust {
    pub const FULL: Self = Self { range: 1.0, last: 0.0 };
    /// The range grows more slowly than it shrinks, so that a cycle of two steps dies out.
    const GROWTH: f64 = 1.5;
    /// After many halvings, it recovers at once to this share of a step that is asked for.
    const RECOVERY: f64 = 0.1;

    pub fn limit(&mut self, step: f64, unit: f64) -> f64 {
        if step * self.last < 0.0 && step.abs() > 0.5 * self.last.abs() {
            self.range = 0.5 * self.last.abs() / unit;
        } else {
            self.range = (Self::GROWTH * self.range).max(Self::RECOVERY * step.abs() / unit).min(1.0);
        }
        self.last = capped(step, self.range * unit);
        self.last
    }
}

/// The step that solves an equation whose slope falls off as e^{−bending · x}, from Newton's linear step.
///
/// A step past infinity is cut to a finite one. It may lower the slope by a factor of 5 at first, and by 100 once
/// the other roots have had three steps to settle.
fn stretch(step: f64, bending: f64, iteration: usize) -> f64 {
    /// Below this the logarithm loses more digits than its Padé form.
    const SHORT: f64 = 1e-3;
    let share = bending * step;
    if share.abs() < SHORT {
        return step / (1.0 - share / 2.0);
    }
    -(1.0 - share).max(least_slope(iteration)).ln() / bending
}

fn least_slope(iteration: usize) -> f64 {
    if iteration < 3 { 0.2 } else { 0.01 }
}

/// The inverse of [`stretch`].
fn unstretch(step: f64, bending: f64) -> f64 {
    if bending == 0.0 { step } else { -(-bending * step).exp_m1() / bending }
}

/// Moves the real roots by their linear `steps`, stretched. It uses the steps up.
pub(super) fn move_sea(roots: &mut [f64], steps: &mut [f64], bending: &[f64], iteration: usize) {
    /// A root moves by at most half the width of the kernel, plus this share of its distance from the origin.
    const SHARE: f64 = 0.7;
    if !step_gently(roots, steps, bending) {
        for (j, x) in roots.iter_mut().enumerate().filter(|&(j, _)| steps[j] != 0.0) {
            *x += capped(stretch(steps[j], bending[j], iteration), 0.5 + SHARE * x.abs());
        }
    }
}

vectorized! {
    /// Takes the steps that are [`GENTLE`], and clears them. Says whether none is left.
    fn step_gently(isa: Q, x: &mut [f64], steps: &mut [f64], bending: &[f64]) -> bool {
        let (none, mut left) = (isa.wide(0.0), isa.wide(0.0));
        for ((x, steps), bending) in blocks_mut(x).iter_mut().zip(blocks_mut(steps)).zip(blocks(bending)) {
            let step = isa.load(steps);
            let share = step * isa.load(bending);
            let size = share.magnitude().larger(step.magnitude());
            let taken = size.if_below(isa.wide(GENTLE), step / share.fma(isa.wide(-0.5), isa.wide(1.0)), none);
            let rest = size.if_below(isa.wide(GENTLE), none, step);
            (*x, *steps, left) = ((isa.load(x) + taken).block(), rest.block(), left + rest.magnitude());
        }
        left.total() == 0.0
    }
}

/// The step of one string.
pub(super) struct StringStep<'a> {
    pub regime: &'a Regime,
    pub string: &'a ComplexString,
    pub links: &'a [Link],
    /// Under a confinement the equation of the centre does not flatten.
    pub is_confined: bool,
    pub iteration: usize,
}

impl StringStep<'_> {
    /// Limits the string's `unknowns`, of which the last becomes the step of the centre, and writes the `shifts`
    /// of its members that the sea should respond to. It returns how far they would have moved without limits.
    pub fn limit(&self, trust: &mut [Trust; 2], unknowns: &mut [Complex64], shifts: &mut [Complex64]) -> f64 {
        let Self { regime, string, links, .. } = *self;
        let length = string.kind.length();
        // A link moves the members above it, and with them the centre by this share.
        let lever = |c: usize| (c + 1 - string.first) as f64 / length as f64;
        let (mut center, mut shift, mut distance) = (unknowns[string.last()].re, Complex64::ZERO, 0.0);
        for c in string.links().filter(|&c| !links[c].is_closed()) {
            let change = links[c].value * unknowns[c];
            center += change.re * lever(c);
            distance += change.l1_norm() * if length > 2 { LINK_LEVER } else { 1.0 };
            unknowns[c] = limit_step(regime, string, &links[c], unknowns[c], &mut trust[1]);
            shift -= links[c].value * unknowns[c] * lever(c);
        }
        let (unit, bending) = self.center_scale();
        let stretched = stretch(center, bending, self.iteration);
        let step = trust[0].limit(stretched, unit);
        unknowns[string.last()] = step.into();
        // The sea responds to the linear step that the limited one stands for.
        let is_whole = step == stretched && bending * center < 1.0 - least_slope(0);
        shift += if is_whole { center } else { unstretch(step, bending) };
        shifts[string.last()] = shift;
        string.links().rev().for_each(|c| shifts[c] = shifts[c + 1] + links[c].value * unknowns[c]);
        distance + center.abs()
    }

    /// The length over which the equation of the centre is linear, and −θ″/θ′ of the string's momentum.
    fn center_scale(&self) -> (f64, f64) {
        let Self { regime, string, .. } = *self;
        let chart = regime.chart(string.center);
        let turn = regime.ideal(string.kind.length() as i32, string.kind.quarters()).turn;
        let sum = 2.0 * regime.mean_from_origin(&chart);
        let width = turn.sin.abs().max(0.5 * regime.kernel_width());
        let norm = (chart.centered * turn.cos).powi(2) + (sum * width / 2.0).powi(2);
        let bending = if self.is_confined { 0.0 } else { chart.centered * sum / norm };
        (0.5 * width + 0.5 * string.center.abs(), bending)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn a_stretched_step_solves_an_exponential_equation_at_once() {
        // 1 − e^{−2x} = level, from x = 0, where the slope is 2.
        for level in [-3.0, -1e-5, 1e-5, 0.7, 0.98] {
            let x = stretch(level / 2.0, 2.0, 3);
            assert_relative_eq!(-(-2.0 * x).exp_m1(), level, max_relative = 1e-9);
            assert_relative_eq!(unstretch(x, 2.0), level / 2.0, max_relative = 1e-9);
        }
    }

    #[test]
    fn trust_bisects_an_equation_on_which_newton_diverges() {
        // Newton's method on atan x = 0 diverges from |x| > 1.4.
        let (mut trust, mut x) = (Trust::FULL, 3.0f64);
        (0..20).for_each(|_| x += trust.limit(-x.atan() * (1.0 + x * x), 10.0));
        assert!(x.abs() < 1e-12, "{x}");
    }
}
