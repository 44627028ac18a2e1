//! Strings that nearly form a complete string with a real root, such as `1-` near Δ = 0.
//!
//! Such a string puts a step 2 atan(d/w) of small width |w| in the counting function of the real roots, where
//! d is the distance from the string. Where the step is narrower than the level spacing, a linear Newton step
//! cannot carry a root across it. So the roots near it are placed by solving σd + 2 atan(d/w) = c, with σ the
//! slope of the rest of the counting function.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::roots::RootSet;
use crate::chain::regime::{Regime, Turn};

/// The widest step that counts as narrow, over the width of the other kernels.
const NARROW: f64 = 0.2;
/// The iterations of a scalar equation.
const ITERATIONS: usize = 40;

/// A narrow step in the counting function of the real roots.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub string: usize,
    pub x: f64,
    /// Negative for a step down.
    pub width: f64,
}

/// Where the two outer roots of a `3-` are, relative to its middle one and to the real axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum OuterRoots {
    /// The upper one of a conjugate pair.
    Complex(Complex64),
    /// They have collapsed onto the real axis.
    Real([f64; 2]),
}

/// The narrow steps of the strings, whose members must have been placed.
pub(super) fn steps<'a>(regime: &'a Regime, roots: &'a RootSet) -> impl Iterator<Item = Step> + 'a {
    let members = roots.strings.iter().enumerate().flat_map(|(index, string)| {
        let upper = string.members().filter(|&c| string.partner(c) >= c);
        upper.flat_map(move |c| {
            [2, -2]
                .into_iter()
                .take(1 + usize::from(string.partner(c) > c))
                .map(move |shift| (index, c, shift))
        })
    });
    members.filter_map(move |(string, c, shift): (usize, usize, i32)| {
        let (point, width) =
            (&roots.members[c], |turn: Turn| -f64::from(shift.signum()) * turn.sin / turn.cos);
        let ideal = width(regime.ideal(point.half_steps + shift, point.quarters).turn);
        let width = width(point.angle(regime, shift).turn);
        (is_narrow(regime, ideal) && ideal * width > 0.0).then_some(Step { string, x: point.x, width })
    })
}

/// The midpoints between neighbouring holes of the sea, where an empty slot beyond each end counts as one.
/// The force on a string with a narrow step has a pole at each hole, and a zero between two.
pub(super) fn between_holes(numbers: &[i32], sea: &[f64]) -> Vec<f64> {
    let sea = &sea[..numbers.len()];
    let [a, b, .., c, d] = *sea else { return Vec::new() };
    let mut holes = vec![a - 2.0 * (b - a)];
    for (number, x) in numbers.windows(2).zip(sea.windows(2)) {
        let slots = (number[1] - number[0]) / 2;
        holes.extend((1..slots).map(|i| x[0] + (x[1] - x[0]) * f64::from(i) / f64::from(slots)));
    }
    holes.push(d + 2.0 * (d - c));
    let mut places: Vec<_> = holes.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
    // The ends need not be holes, so their places come last.
    places.rotate_left(1);
    places
}

fn is_narrow(regime: &Regime, width: f64) -> bool {
    width.abs() < NARROW * regime.pole_distance()
}

/// The height of the outer roots of an ideal `3-` over the real axis, if that is narrow.
pub(super) fn pair_height(regime: &Regime) -> Option<f64> {
    Some(1.0 - PI / (2.0 * regime.zeta)).filter(|&height| height > 0.0 && is_narrow(regime, height))
}

impl Step {
    pub fn phase(&self, d: f64) -> f64 {
        2.0 * (d / self.width).atan()
    }

    pub fn slope(&self, d: f64) -> f64 {
        2.0 * self.width / (self.width * self.width + d * d)
    }

    /// The d with σd + 2 atan(d/w) = `level`. Of the three that a step down can have, it is the farthest.
    pub fn place_root(&self, sigma: f64, level: f64) -> f64 {
        let start = (level.abs() - PI.copysign(self.width)).max(0.0) / sigma;
        self.descend(sigma, level.abs(), start).copysign(level)
    }

    /// Newton's method, from the side on which it cannot overshoot.
    fn descend(&self, sigma: f64, level: f64, mut d: f64) -> f64 {
        for _ in 0..ITERATIONS {
            let step = (level - sigma * d - self.phase(d)) / (sigma + self.slope(d));
            d += step;
            if step.abs() < 1e-9 * (d.abs() + self.width.abs()) {
                break;
            }
        }
        d
    }

    /// For a step down: the other two solutions at a `level` within ±π, when the farthest is on `side`.
    pub fn place_pair(&self, sigma: f64, level: f64, side: f64) -> Option<OuterRoots> {
        // With d = −side · |w| t, they solve κt − 2 atan t + p = 0.
        let (unit, p) = (-self.width, side * level);
        let kappa = sigma * unit;
        let turning = (2.0 / kappa - 1.0).max(0.0).sqrt();
        let excess = kappa * turning - 2.0 * turning.atan() + p;
        if kappa < 2.0 && excess < 0.0 {
            return Some(OuterRoots::Real(
                [0.0, PI / sigma].map(|start| -side * self.descend(sigma, -p, start)),
            ));
        }
        let starts = [
            Complex64::I * (1.0 - 2.0 * Complex64::new(-kappa, p).exp()),
            (PI - p + Complex64::from((PI - p).powi(2) - 8.0 * kappa).sqrt()) / (2.0 * kappa),
            Complex64::new(turning, (1.0 + turning * turning) * (excess / (2.0 * turning)).sqrt()),
            Complex64::new(0.5, 0.5),
        ];
        let solve = |mut t: Complex64| {
            for _ in 0..ITERATIONS {
                let mut residual = kappa * t - 2.0 * t.atan() + p;
                residual.re -= TAU * (residual.re / TAU).round();
                let step = residual / (kappa - 2.0 / (1.0 + t * t));
                t -= step;
                if step.norm() < 1e-9 * t.norm() {
                    return (t.im.abs() > 1e-6 * t.norm()).then_some(t);
                }
            }
            None
        };
        let t = if kappa > 8.0 { starts[0] } else { starts.into_iter().find_map(solve)? };
        Some(OuterRoots::Complex(Complex64::new(-side * t.re, t.im.abs()) * unit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_of_a_step_down_has_three_roots() {
        for (kappa, level) in [1e-4, 0.1, 1.0, 1.9, 2.1, 6.0]
            .into_iter()
            .flat_map(|kappa| (0..32).map(move |i| (kappa, 0.01 + 0.1 * f64::from(i))))
        {
            let (step, sigma) = (Step { string: 0, x: 0.0, width: -0.01 }, 100.0 * kappa);
            let farthest = step.place_root(sigma, level);
            let others = match step.place_pair(sigma, level, 1.0).unwrap() {
                OuterRoots::Complex(upper) => [upper, upper.conj()],
                OuterRoots::Real(pair) => pair.map(Complex64::from),
            };
            assert!(
                (others[0] - others[1]).norm() > 1e-6 && others.iter().all(|d| (d - farthest).norm() > 1e-6)
            );
            for d in [farthest.into(), others[0], others[1]] {
                let phase = sigma * d + 2.0 * (d / step.width).atan() - level;
                assert!(((Complex64::I * phase).exp() - 1.0).norm() < 1e-7, "κ = {kappa}, level {level}");
            }
        }
    }
}
