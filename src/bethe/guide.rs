//! A guess at the roots of a state, from the counting function of a Fermi sea.

use std::cell::LazyCell;

use super::guess::{Hints, StringHint};
use super::point::Point;
use super::roots::RootSet;
use crate::chain::regime::Regime;
use crate::numeric::elementary::nearest;
use crate::strings::limits::number_at_infinity;
use crate::strings::periodic::{Excess, Places, slots};
use crate::strings::{QuantumNumbers, StringType};

/// A number beyond its limit is placed as if the limit were this much beyond it.
const CLEARANCE: f64 = 0.6;
/// Such a number has its solution this far inside a root that runs the other way.
const INSIDE: f64 = 0.3;
/// Strings start this far apart, since at one centre they would be on a pole of their kernel.
const APART: f64 = 1.3e-3;
/// Above this [sharpness](Regime::sharpness), a string that is as far out as a label allows is nearer to half the period than to
/// where it would be at Δ = ∞.
const SHARP: f64 = 0.5;

/// The inverse of the counting function Z(u) = N θ₁(u) − Σ θ₂(u − uₖ) of one Fermi sea.
#[derive(Clone, Debug)]
pub(crate) struct Guide {
    sites: usize,
    /// The rapidity at which Z reaches evenly spaced fractions of its limit, or of its value at half the real period.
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
        let farthest = (FARTHEST / regime.decay_lengths(1.0)).min(4.0 * sites as f64);
        let reach = if regime.is_gapped() { regime.real_period() / 2.0 } else { farthest };
        let unit = 0.2 * regime.kernel_width();
        let mut rapidities = vec![0.0];
        let mut before = (0.0, 0.0);
        for i in (1..=SAMPLES).take_while(|_| entries > 1) {
            let x = unit * ((reach / unit).asinh() * i as f64 / SAMPLES as f64).sinh();
            let level = fraction(at(x)) * entries as f64;
            while rapidities.len() < entries && rapidities.len() as f64 <= level {
                let share = (rapidities.len() as f64 - before.1) / (level - before.1);
                rapidities.push(before.0 + (x - before.0) * share);
            }
            before = (x, level);
        }
        rapidities
            .resize(entries + 1, if regime.is_gapped() { reach } else { rapidities[rapidities.len() - 1] });
        Self { sites, rapidities, edge: roots.last().map_or(0.0, |&last| fraction(last)) }
    }

    /// Lays out `roots` for `numbers`: each string where its share of the limit I_∞ puts it, unless the
    /// `hints` know better.
    pub fn guess(&self, regime: &Regime, numbers: &QuantumNumbers, hints: Hints<'_>, roots: &mut RootSet) {
        roots.reset(numbers);
        if regime.is_gapped() {
            return self.guess_periodic(regime, numbers, hints, roots);
        }
        let limit = |kind| number_at_infinity(regime, self.sites, kind, numbers.counts());
        let [first, last] =
            [numbers.real.first(), numbers.real.last()].map(|number| number.copied().unwrap_or(0));
        let real_limit = limit(StringType::REAL);
        let real_reach = reach(real_limit, f64::from(last.max(-first)) / 2.0);
        let place = self.placer(real_reach, hints.edges);
        roots.sea.x.iter_mut().zip(&numbers.real).for_each(|(x, &twice)| *x = place(f64::from(twice) / 2.0));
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
            hint.deform(regime, string, &mut roots.links[string.links()]);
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

    /// The same in a gapped chain, where the [places](Places) at Δ = ∞ stand in for missing hints.
    fn guess_periodic(
        &self,
        regime: &Regime,
        numbers: &QuantumNumbers,
        hints: Hints<'_>,
        roots: &mut RootSet,
    ) {
        let (ising, period) = (LazyCell::new(|| Places::new(self.sites, numbers)), regime.real_period());
        let has_twins = matches!(numbers.real[..], [a, b, ..] if a == b)
            || matches!(numbers.real[..], [.., a, b] if a == b);
        let sharpness = if has_twins { 1.0 } else { regime.sharpness() };
        let is_at_half_period = |Excess { length, left, right }| {
            [left, right].map(|excess| {
                sharpness > SHARP && excess == length as i32 && (length == 1 || !hints.has_shed)
            })
        };
        let mut at_half_period = Excess::all(self.sites, numbers).map(is_at_half_period);
        if !numbers.real.is_empty() {
            let real = at_half_period.next().unwrap_or_default();
            let has_string = at_half_period.clone().any(|sides| sides.contains(&true));
            let [left, right] = real.map(|is_there| is_there && !has_string);
            let slots = f64::from(slots(self.sites, StringType::REAL, numbers.counts()));
            // A root does not see its own phase, nor the steps in those of a root or a string at half the period.
            let seen = slots + sharpness * f64::from(1 + u8::from(left || right) + 2 * u8::from(has_string));
            let middle = hints.edges.map_or_else(|| ising.origin(StringType::REAL), |[a, b]| (a + b) / 2.0);
            let place = self.placer(seen / 2.0, hints.edges.map(|edges| edges.map(|edge| edge - middle)));
            for (x, &twice) in roots.sea.x.iter_mut().zip(&numbers.real) {
                let number = f64::from(twice) / 2.0 - middle;
                let periods = nearest(number / seen);
                *x = place(number - periods * slots) + periods * period;
            }
            if left || right {
                roots.sea.x[if left { 0 } else { roots.sea.count - 1 }] =
                    period * if left { -0.5 } else { 0.5 };
            }
        }
        let mut index = 0;
        for (same, [left, right]) in numbers.others.chunk_by(|a, b| a.0 == b.0).zip(at_half_period) {
            for (rank, &(kind, twice)) in same.iter().enumerate() {
                let (string, hint) =
                    (&mut roots.strings[index], hints.strings.get(index).unwrap_or(&StringHint::UNKNOWN));
                index += 1;
                string.center = match hint.center {
                    _ if left && rank == 0 => -period / 2.0,
                    _ if right && rank + 1 == same.len() => period / 2.0,
                    center if center.is_finite() => center.into(),
                    _ => {
                        let share = 2.0 * ising.of(kind, f64::from(twice) / 2.0);
                        regime.center_of_lone_string(kind.length(), 0, share) + APART * index as f64
                    }
                };
                hint.deform(regime, string, &mut roots.links[string.links()]);
            }
        }
    }

    /// The place of a real root as a function of its number. The fraction of Z's limit is taken as linear in that, between the
    /// `edges` and from each of them to the `reach`.
    fn placer(&self, reach: f64, edges: Option<[f64; 2]>) -> impl Fn(f64) -> f64 + '_ {
        let entries = (self.rapidities.len() - 1) as f64;
        let edges = edges.filter(|&[left, right]| -reach < left && left < right && right < reach);
        let [left, right] = edges.unwrap_or([-self.edge * reach, self.edge * reach]);
        let outside = [reach + left, reach - right].map(|slots| entries * (1.0 - self.edge) / slots);
        let inside = if left < right { 2.0 * entries * self.edge / (right - left) } else { 0.0 };
        move |number| {
            let level = if number < left {
                (number - left) * outside[0] - entries * self.edge
            } else if number > right {
                (number - right) * outside[1] + entries * self.edge
            } else {
                (number - (left + right) / 2.0) * inside
            };
            let size = if level.abs() < entries - 0.5 { level.abs() } else { entries - 0.5 };
            let (i, share) = (size as u32 as usize, size - f64::from(size as u32));
            (self.rapidities[i] + share * (self.rapidities[i + 1] - self.rapidities[i])).copysign(level)
        }
    }
}

/// The limit that a quantum number is measured against.
fn reach(limit: f64, number: f64) -> f64 {
    if number.abs() < limit.abs() { limit.abs() } else { number.abs() + CLEARANCE }
}
