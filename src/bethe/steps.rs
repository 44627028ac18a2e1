//! How a linear Newton step becomes the step that is taken.

use super::roots::ComplexString;
use crate::chain::regime::Regime;
use crate::numeric::lanes::{Block, Float, blocks, blocks_mut, vectorized};

/// `step`, cut to the length `longest`. Unlike `clamp` it does not panic at the NaN of a failed iteration.
pub(super) fn capped(step: f64, longest: f64) -> f64 {
    if step.abs() > longest { longest.copysign(step) } else { step }
}

/// How far one unknown may move. The range halves when a step turns back, as in a bisection.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trust {
    range: f64,
    last: f64,
}

impl Trust {
    pub const FULL: Self = Self { range: 1.0, last: 0.0 };

    pub fn limit(&mut self, step: f64, unit: f64) -> f64 {
        if step * self.last < 0.0 && step.abs() > 0.5 * self.last.abs() {
            self.range = 0.5 * self.last.abs() / unit;
        } else {
            self.range = (1.5 * self.range).max(0.1 * step.abs() / unit).min(1.0);
        }
        self.last = capped(step, self.range * unit);
        self.last
    }
}

/// The length over which the equation of a string's centre is linear, and −θ″/θ′ of its momentum.
pub(super) fn center_scale(regime: &Regime, string: &ComplexString) -> (f64, f64) {
    let chart = regime.chart(string.center);
    let turn = regime.ideal(string.kind.length() as i32, string.kind.quarters()).turn;
    let sum = chart.exp * chart.exp + 1.0;
    let width = turn.sin.abs().max(0.5 * regime.pole_distance());
    let norm = (chart.centered * turn.cos).powi(2) + (sum * width / 2.0).powi(2);
    (0.5 * width + 0.5 * string.center.abs(), chart.centered * sum / norm)
}

/// The step that solves an equation whose slope falls off as e^{−curvature · x}, from Newton's linear step.
/// A step past infinity is cut to a finite one, which is longer once the other roots have settled.
pub(super) fn stretch(step: f64, curvature: f64, iteration: usize) -> f64 {
    let share = curvature * step;
    if share.abs() < 1e-3 {
        return step / (1.0 - share / 2.0);
    }
    -(1.0 - share).max(if iteration < 3 { 0.2 } else { 0.01 }).ln() / curvature
}

/// The inverse of [`stretch`].
pub(super) fn unstretch(step: f64, curvature: f64) -> f64 {
    if curvature == 0.0 { step } else { -(-curvature * step).exp_m1() / curvature }
}

vectorized! {
    /// Takes the short steps, where [`stretch`] is a Padé form, and clears them. Says whether none is left.
    pub(super) fn step_gently(isa: Q, x: &mut [f64], steps: &mut [f64], curvature: &[f64]) -> bool {
        let (none, mut left) = (isa.wide(0.0), isa.wide(0.0));
        for ((x, steps), curvature) in blocks_mut(x).iter_mut().zip(blocks_mut(steps)).zip(blocks(curvature)) {
            let step = isa.load(steps);
            let share = step * isa.load(curvature);
            let size = share.magnitude().larger(step.magnitude());
            let taken = size.if_below(isa.wide(0.2), step / share.fma(isa.wide(-0.5), isa.wide(1.0)), none);
            let rest = size.if_below(isa.wide(0.2), none, step);
            (*x, *steps, left) = ((isa.load(x) + taken).block(), rest.block(), left + rest.magnitude());
        }
        left.total() == 0.0
    }
}
