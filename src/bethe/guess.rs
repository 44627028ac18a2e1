//! Where Newton's method starts.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use super::links::{from_log, from_spread};
use super::point::Point;
use super::roots::{ComplexString, RootSet};
use crate::chain::regime::Regime;
use crate::strings::limits::number_at_infinity;
use crate::strings::{QuantumNumbers, StringType};

/// A number beyond its limit is placed as if the limit were this much beyond it.
const CLEARANCE: f64 = 0.6;
/// Such a number has its solution this far inside a root that runs the other way.
const INSIDE: f64 = 0.3;

/// What a similar state tells about the roots.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints<'a> {
    /// The quantum numbers that real roots would have at the two edges of the guide's sea.
    pub edges: Option<[f64; 2]>,
    /// One for each string other than a real root, or none.
    pub strings: &'a [StringHint],
}

/// The place and the shape of a string in a similar state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StringHint {
    /// NaN if it is not known.
    pub center: f32,
    /// The spread of a string of two roots, or δ of the upper link of three. Zero is an ideal string.
    pub shape: [f32; 2],
}

impl StringHint {
    pub const UNKNOWN: Self = Self { center: f32::NAN, shape: [0.0; 2] };
    /// A smaller deviation is found in one step anyway.
    const TIGHT: f64 = 1e-5;

    /// The hint that a solved string gives.
    pub fn of(regime: &Regime, roots: &RootSet, string: &ComplexString) -> Self {
        let link = roots.links[string.first].value;
        let shape = match string.kind.length() {
            2 if link.l1_norm() > Self::TIGHT => [string.spread as f32, 0.0],
            3 if link.l1_norm() > Self::TIGHT => [link.re as f32, link.im as f32],
            _ => [0.0; 2],
        };
        // A string near infinity is no guide to its place in the next state.
        let farthest = 4.0 / regime.zeta;
        Self { center: string.center.clamp(-farthest, farthest) as f32, shape }
    }

    /// The hint for the mirror image of the state.
    pub fn mirrored(self) -> Self {
        let [re, im] = self.shape;
        Self { center: -self.center, shape: if im == 0.0 { self.shape } else { [-re, im] } }
    }
}

/// The inverse of the counting function Z(u) = N θ₁(u) − Σ θ₂(u − uₖ) of one Fermi sea.
#[derive(Clone, Debug)]
pub(crate) struct Guide {
    sites: usize,
    /// The rapidity at which Z reaches evenly spaced fractions of its limit.
    rapidities: Vec<f64>,
    /// The fraction at the last root of the sea.
    edge: f64,
}

impl Guide {
    pub fn new(regime: &Regime, sites: usize, sea: &[f64], entries: usize) -> Self {
        const SAMPLES: usize = 400;
        let at = |x: f64| Point::new(regime, x, 0, 0, 0.0);
        let (origin, roots): (_, Vec<_>) = (at(0.0), sea.iter().map(|&x| at(x)).collect());
        let limit = sites as f64 * (PI - regime.zeta) - sea.len() as f64 * (PI - 2.0 * regime.zeta);
        let fraction = |point: Point| {
            let scattering: f64 = roots.iter().map(|root| point.minus(root, regime).phase(2).principal).sum();
            (sites as f64 * point.minus(&origin, regime).phase(1).principal - scattering) / limit
        };
        let (unit, reach) = (0.2 * regime.pole_distance(), (14.0 / regime.zeta).min(4.0 * sites as f64));
        let mut rapidities = vec![0.0];
        let mut before = (0.0, 0.0);
        for i in 1..=SAMPLES {
            let x = unit * ((reach / unit).asinh() * i as f64 / SAMPLES as f64).sinh();
            let level = fraction(at(x)) * entries as f64;
            while rapidities.len() < entries && rapidities.len() as f64 <= level {
                let share = (rapidities.len() as f64 - before.1) / (level - before.1);
                rapidities.push(before.0 + (x - before.0) * share);
            }
            before = (x, level);
        }
        rapidities.resize(entries + 1, rapidities[rapidities.len() - 1]);
        Self { sites, rapidities, edge: roots.last().map_or(0.0, |&last| fraction(last)) }
    }

    /// Lays out `roots` for `numbers`: each string where its share of the limit I_∞ puts it, unless the
    /// `hints` know better.
    pub fn guess(&self, regime: &Regime, numbers: &QuantumNumbers, hints: Hints<'_>, roots: &mut RootSet) {
        roots.reset(numbers);
        let limit = |kind| number_at_infinity(regime, self.sites, kind, numbers.counts());
        let [first, last] =
            [numbers.real.first(), numbers.real.last()].map(|number| number.copied().unwrap_or(0));
        let real_limit = limit(StringType::REAL);
        let real_reach = reach(real_limit, f64::from(last.max(-first)) / 2.0);
        self.place_sea(&numbers.real, real_reach, hints.edges, &mut roots.sea.x);
        for (index, string) in roots.strings.iter_mut().enumerate() {
            let (limit, number) = (limit(string.kind), f64::from(string.number) / 2.0);
            let hint = hints.strings.get(index).unwrap_or(&StringHint::UNKNOWN);
            string.center = if hint.center.is_finite() {
                hint.center.into()
            } else {
                // Strings that start at one centre would start on a pole of their kernel.
                bare_center(regime, string.kind, number / reach(limit, number) * limit.signum())
                    + 1.3e-3 * (index + 1) as f64
            };
            let (links, [re, im]) = (&mut roots.links[string.links()], hint.shape.map(f64::from));
            match links {
                _ if hint.shape == [0.0; 2] => {}
                [link] => *link = from_spread(regime, string, re),
                [upper, lower] => {
                    *upper = from_log(regime, string, Complex64::new(re, im).ln(), false);
                    *lower = upper.mirrored();
                }
                _ => {}
            }
            if limit < 0.0 && number != 0.0 && roots.sea.count > 0 {
                let (side, end, end_number) =
                    if number < 0.0 { (1.0, roots.sea.count - 1, last) } else { (-1.0, 0, -first) };
                let root = &mut roots.sea.x[end];
                if number.abs() > -limit {
                    *root = side * (side * *root).max(side * string.center + INSIDE);
                } else if number.abs() + 1.0 > -limit && f64::from(end_number) / 2.0 > real_limit {
                    string.center = side * (side * string.center).max(side * *root + INSIDE);
                }
            }
        }
    }

    /// Takes the fraction of Z's limit as linear in the quantum number, between the `edges` and from each
    /// of them to the `reach`. The `numbers` are doubled.
    fn place_sea(&self, numbers: &[i32], reach: f64, edges: Option<[f64; 2]>, places: &mut [f64]) {
        let entries = (self.rapidities.len() - 1) as f64;
        let edges = edges.filter(|&[left, right]| -reach < left && left < right && right < reach);
        let [left, right] = edges.unwrap_or([-self.edge * reach, self.edge * reach]);
        let outside = [reach + left, reach - right].map(|slots| entries * (1.0 - self.edge) / slots);
        let inside = if left < right { 2.0 * entries * self.edge / (right - left) } else { 0.0 };
        for (x, &number) in places.iter_mut().zip(numbers) {
            let number = f64::from(number) / 2.0;
            let level = if number < left {
                (number - left) * outside[0] - entries * self.edge
            } else if number > right {
                (number - right) * outside[1] + entries * self.edge
            } else {
                (number - (left + right) / 2.0) * inside
            };
            let size = if level.abs() < entries - 0.5 { level.abs() } else { entries - 0.5 };
            let (i, share) = (size as u32 as usize, size - f64::from(size as u32));
            *x = (self.rapidities[i] + share * (self.rapidities[i + 1] - self.rapidities[i])).copysign(level);
        }
    }
}

/// The limit that a quantum number is measured against.
fn reach(limit: f64, number: f64) -> f64 {
    if number.abs() < limit.abs() { limit.abs() } else { number.abs() + CLEARANCE }
}

/// The centre at which the momentum of a lone string is `share` of its value at infinity.
fn bare_center(regime: &Regime, kind: StringType, share: f64) -> f64 {
    let zeta = regime.zeta.max(1e-6);
    let angle = kind.length() as f64 * zeta / 2.0 + f64::from(kind.quarters()) * FRAC_PI_2;
    let at_infinity = (FRAC_PI_2 - angle.rem_euclid(PI)).abs().clamp(1e-6, FRAC_PI_2 - 0.2 * zeta);
    ((share * at_infinity).tan() / at_infinity.tan()).atanh() / zeta
}
