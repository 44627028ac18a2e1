//! Gauss–Legendre quadrature on panels that shrink toward the ends of an interval, for kernels that are far narrower than it.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// The points of a panel. A function whose nearest pole is a panel's length away is then interpolated to 10⁻¹².
const ORDER: usize = 16;

/// A point of the rule on [−1, 1].
#[derive(Clone, Copy)]
struct Node {
    position: f64,
    weight: f64,
    /// Its weight in the barycentric formula of interpolation.
    barycentric: f64,
}

/// The zeros of the Legendre polynomial, by Newton's method, in ascending order.
static RULE: LazyLock<[Node; ORDER]> = LazyLock::new(|| {
    /// The first guess has three digits, and each step doubles them.
    const STEPS: usize = 6;
    let order = ORDER as f64;
    std::array::from_fn(|index| {
        let (mut x, mut slope) = (-(PI * (index as f64 + 0.75) / (order + 0.5)).cos(), 0.0);
        for _ in 0..STEPS {
            let (before, value) = (1..ORDER).map(|n| n as f64).fold((1.0, x), |(before, value), n| {
                (value, ((2.0 * n + 1.0) * x * value - n * before) / (n + 1.0))
            });
            slope = order * (before - x * value) / (1.0 - x * x);
            x -= value / slope;
        }
        Node { position: x, weight: 2.0 / ((1.0 - x * x) * slope * slope), barycentric: 1.0 / slope }
    })
});

/// An interval from 0, cut into panels. On each, a function is the polynomial through its values at the [`points`](Self::points).
pub(crate) struct Panels {
    ends: Vec<f64>,
}

impl Panels {
    /// Panels up to `length` that are halved toward 0, until the first is no longer than `finest`.
    pub fn toward_start(length: f64, finest: f64) -> Self {
        let halves = std::iter::successors(Some(length), |&end| (end > finest).then_some(end / 2.0));
        let mut ends: Vec<f64> = halves.chain([0.0]).collect();
        ends.reverse();
        Self { ends }
    }

    /// The same toward both ends, each with its own `finest` length.
    pub fn toward_both_ends(length: f64, finest: [f64; 2]) -> Self {
        let [mut first, second] = finest.map(|finest| Self::toward_start(length / 2.0, finest));
        first.ends.extend(second.ends.iter().rev().skip(1).map(|end| length - end));
        first
    }

    /// The position and the weight of every point.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.ends.windows(2).flat_map(|ends| points_between(ends[0], ends[1]))
    }

    /// The weights wⱼ for which Σ wⱼ f(xⱼ) = ∫ kernel(x − center) f(x) dx, however narrow the kernel is.
    ///
    /// `clearance` is the distance from an argument of the kernel to its nearest pole, and must be positive.
    pub fn weights_against(
        &self,
        center: f64,
        kernel: impl Fn(f64) -> f64,
        clearance: impl Fn(f64) -> f64,
    ) -> Vec<f64> {
        let (mut weights, mut pieces) = (vec![0.0; ORDER * (self.ends.len() - 1)], Vec::new());
        for (ends, weights) in self.ends.windows(2).zip(weights.chunks_mut(ORDER)) {
            let panel = (ends[0] - center, ends[1] - center);
            pieces.push(panel);
            while let Some((low, high)) = pieces.pop() {
                let middle = (low + high) / 2.0;
                if high - low > clearance(middle) {
                    pieces.extend([(low, middle), (middle, high)]);
                    continue;
                }
                for (index, (x, weight)) in points_between(low, high).enumerate() {
                    if (low, high) == panel {
                        weights[index] = weight * kernel(x);
                    } else {
                        let place = (2.0 * x - panel.0 - panel.1) / (panel.1 - panel.0);
                        share_out(weight * kernel(x), place, weights);
                    }
                }
            }
        }
        weights
    }
}

fn points_between(low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
    let (middle, half) = ((low + high) / 2.0, (high - low) / 2.0);
    RULE.iter().map(move |node| (middle + half * node.position, half * node.weight))
}

/// Adds `amount` times each Lagrange polynomial of the rule, at a `place` in [−1, 1].
fn share_out(amount: f64, place: f64, weights: &mut [f64]) {
    /// It moves a place that is exactly on a node off it, and no other.
    const ASIDE: f64 = 1e-100;
    let terms = RULE.map(|node| node.barycentric / (place - node.position + ASIDE));
    let scale = amount / terms.iter().sum::<f64>();
    weights.iter_mut().zip(terms).for_each(|(weight, term)| *weight += scale * term);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lorentzian_far_narrower_than_a_panel_is_integrated_to_rounding() {
        let (panels, center, width) = (Panels::toward_both_ends(3.0, [0.2, 1.0]), 1.1, 1e-7);
        let weights = panels.weights_against(center, |x| width / (x * x + width * width), |x| x.hypot(width));
        let found: f64 = panels.points().zip(weights).map(|((x, _), weight)| weight * x).sum();
        let primitive = |x: f64| center * (x / width).atan() + width * x.hypot(width).ln();
        assert!((found - (primitive(3.0 - center) - primitive(-center))).abs() < 1e-13, "{found}");
    }
}
