//! Where Newton's method starts.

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
/// Strings start this far apart, since at one centre they would be on a pole of their kernel.
const APART: f64 = 1.3e-3;

/// Where Newton's method starts.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Start<'a> {
    /// From the counting function of the prepared Fermi sea, with what a similar state tells.
    Hinted(Hints<'a>),
    /// From these roots u, in the order of the quantum numbers: the real ones, and each string from the top down.
    Roots(&'a [Complex64]),
}

impl Start<'_> {
    /// From the counting function alone.
    pub const GUESS: Self = Self::Hinted(Hints { edges: None, strings: &[] });
}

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
        Self { shape, ..Self::ideal(regime, string.center) }
    }

    /// The hint of an ideal string at `center`.
    pub fn ideal(regime: &Regime, center: f64) -> Self {
        /// A string more decay lengths out than this is no guide to its place in the next state.
        const FARTHEST: f64 = 4.0;
        Self {
            center: (center / (regime.decay_lengths(center.abs()) / FARTHEST).max(1.0)) as f32,
            shape: [0.0; 2],
        }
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
        /// Z is interpolated between this many points, which are closest near the origin.
        const SAMPLES: usize = 400;
        /// They end this many decay lengths out, or at 4N, beyond which no root is even at Δ = 1.
        const FARTHEST: f64 = 14.0;
        let at = |x: f64| Point::on_axis(regime, x);
        let (origin, roots): (_, Vec<_>) = (at(0.0), sea.iter().map(|&x| at(x)).collect());
        let limit =
            sites as f64 * regime.phase_at_infinity(1.0) - sea.len() as f64 * regime.phase_at_infinity(2.0);
        let fraction = |point: Point| {
            let scattering: f64 = roots.iter().map(|root| point.minus(root, regime).phase(2).principal).sum();
            (sites as f64 * point.minus(&origin, regime).phase(1).principal - scattering) / limit
        };
        let (unit, reach) =
            (0.2 * regime.pole_distance(), (FARTHEST / regime.decay_lengths(1.0)).min(4.0 * sites as f64));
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
        for (index, (string, &(kind, twice))) in roots.strings.iter_mut().zip(&numbers.others).enumerate() {
            let (limit, number) = (limit(kind), f64::from(twice) / 2.0);
            let hint = hints.strings.get(index).unwrap_or(&StringHint::UNKNOWN);
            string.center = if hint.center.is_finite() {
                hint.center.into()
            } else {
                let share = number / reach(limit, number) * limit.signum();
                regime.center_of_lone_string(kind.length(), kind.quarters(), share)
                    + APART * (index + 1) as f64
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
            // A string whose counting function falls, and the last real root, can hold each other beyond their limits.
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

/// Lays out `roots` for `numbers` at the given `places`. Deviations that rounding has destroyed are left closed.
pub(super) fn place_at(regime: &Regime, numbers: &QuantumNumbers, places: &[Complex64], roots: &mut RootSet) {
    roots.reset(numbers);
    let (real, members) = places.split_at(roots.sea.count);
    roots.sea.x.iter_mut().zip(real).for_each(|(x, place)| *x = place.re);
    for string in &mut roots.strings {
        let own = &members[string.members()];
        string.center = own.iter().map(|place| place.re).sum::<f64>() / own.len() as f64;
        for (c, pair) in string.links().zip(own.windows(2)) {
            let deviation = regime.reduced(pair[0] - pair[1] - Complex64::I);
            if deviation.norm() > StringHint::TIGHT {
                roots.links[c] = if own.len() == 2 {
                    let spread =
                        regime.sh((pair[0] - pair[1]) / 2.0).powi(2).re + regime.ideal(1, 0).turn.sin.powi(2);
                    from_spread(regime, string, spread)
                } else {
                    from_log(regime, string, deviation.ln(), 2 * c + 1 == string.first + string.last())
                };
            }
        }
    }
}
