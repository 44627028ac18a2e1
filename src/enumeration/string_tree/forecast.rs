//! The weight that a child should have, from that of its parent.
//!
//! Near an edge of the sea whose slots are shifted by F against the ground state's, particles at the
//! distances p and holes at the distances h have the weight of a Luttinger liquid,
//!
//! (sin πF/π)^{2n} det²\[1/(pᵢ + hⱼ − 1)\] Π Γ²(pᵢ + F) Γ²(hᵢ − F)/(Γ²(pᵢ) Γ²(hᵢ)).
//!
//! Its ratios order the search and guide sampling. No reported weight depends on them.

use std::f64::consts::PI;

use arrayvec::ArrayVec;

use super::label::{ParticleHole, Side, StringLabel};
use super::layout::Layout;
use super::pairs::reach;

/// The formula has zeros where F is whole, which corrections of order 1/N fill in.
const FLOOR: f64 = 0.004;

fn particles(pairs: &[ParticleHole], side: Side) -> impl Iterator<Item = f64> + Clone + '_ {
    pairs.iter().filter(move |pair| pair.particle_side == side).map(|pair| f64::from(pair.particle))
}

fn holes(pairs: &[ParticleHole], side: Side) -> impl Iterator<Item = f64> + Clone + '_ {
    pairs.iter().filter(move |pair| pair.hole_side == side).map(|pair| f64::from(pair.hole))
}

/// The ratio for one step of an excitation at `distance`, among others of its own kind and the opposite one.
fn step_ratio(
    distance: f64,
    shift: f64,
    same: impl Iterator<Item = f64>,
    opposite: impl Iterator<Item = f64>,
) -> f64 {
    let (mut above, mut below) = (1.0, distance);
    for other in same {
        (above, below) = (above * (other - distance - 1.0).max(0.5), below * (other - distance));
    }
    for other in opposite {
        (above, below) = (above * (distance + other - 1.0), below * (distance + other));
    }
    ((distance + shift).powi(2) + FLOOR) * (above / below).powi(2)
}

/// The ratios for a step of the last particle and of the last hole.
pub(super) fn step_ratios(label: &StringLabel, shifts: [f64; 2]) -> [f64; 2] {
    let Some((pair, earlier)) = label.pairs.split_last() else { return [0.0; 2] };
    let (all, out, inside) = (&label.pairs, pair.particle_side, pair.hole_side);
    // A shift that was cut to −1 would give the first step of a particle a zero that it does not have.
    let (given, whole) = (shifts[out as usize], label.forecast.shifts[out as usize]);
    let shift = if pair.particle == 1 && whole < given { whole.max(-2.0) } else { given };
    [
        step_ratio(f64::from(pair.particle), shift, particles(earlier, out), holes(all, out)),
        step_ratio(
            f64::from(pair.hole),
            -shifts[inside as usize],
            holes(earlier, inside),
            particles(all, inside),
        ),
    ]
}

/// The factors of the formula that depend on where the last pair of a state is, with Γ(p + F)/Γ(p) taken as a power.
pub(super) struct PairFactors<'a> {
    pair: ParticleHole,
    earlier: &'a [ParticleHole],
    shifts: [f64; 2],
}

impl<'a> PairFactors<'a> {
    pub fn new(label: &'a StringLabel) -> Option<Self> {
        let (&pair, earlier) = label.pairs.split_last()?;
        Some(Self { pair, earlier, shifts: label.forecast.tame_shifts() })
    }

    /// The factor of the particle alone if `axis` is 0, and that of the hole if it is 1.
    fn single(&self, axis: usize, distance: f64) -> f64 {
        let (side, sign) =
            if axis == 0 { (self.pair.particle_side, 1.0) } else { (self.pair.hole_side, -1.0) };
        let shift = sign * self.shifts[side as usize];
        let product = |of_particles: bool, factor: &dyn Fn(f64) -> f64| -> f64 {
            if of_particles {
                particles(self.earlier, side).map(factor).product()
            } else {
                holes(self.earlier, side).map(factor).product()
            }
        };
        let ratio = product(axis == 0, &|other| other - distance)
            / product(axis == 1, &|other| other + distance - 1.0);
        (distance + (shift - 1.0) / 2.0).max(0.5).powf(2.0 * shift) * ratio * ratio
    }

    fn joint(&self, particle: f64, hole: f64) -> f64 {
        if self.pair.crosses() { 1.0 } else { (particle + hole - 1.0).powi(-2) }
    }

    /// Their product at these distances of the particle and the hole.
    pub fn at(&self, place: [i32; 2]) -> f64 {
        let [particle, hole] = place.map(f64::from);
        self.single(0, particle) * self.single(1, hole) * self.joint(particle, hole)
    }

    /// Roughly their sum over the distances of the particle and of the hole from the first to the last of `ranges`. It takes
    /// the middle of each third of a range, on a logarithmic scale.
    pub fn sum(&self, ranges: [(i32, i32); 2]) -> f64 {
        let [particles, holes] = [0, 1].map(|axis| {
            let (first, last) = ranges[axis];
            let (start, count) = (f64::from(first) - 0.5, if last - first < 2 { 1 } else { 3 });
            let growth = (f64::from(last) + 0.5) / start;
            let growth = if count == 1 { growth } else { growth.cbrt() };
            let point = |third: i32| {
                let low = start * growth.powi(third);
                let middle = (low * growth.sqrt()).clamp(first.into(), last.into());
                (middle, low * (growth - 1.0) * self.single(axis, middle))
            };
            (0..count).map(point).collect::<ArrayVec<_, 3>>()
        });
        particles.iter().flat_map(|&(p, a)| holes.iter().map(move |&(h, b)| a * b * self.joint(p, h))).sum()
    }
}

/// The ratio for the birth of a pair. The parent `is_sound` unless it failed to solve.
pub(super) fn birth_ratio(
    layout: &Layout,
    label: &StringLabel,
    [particle_side, hole_side]: [Side; 2],
    is_sound: bool,
) -> f64 {
    let (pairs, shifts) = (&label.pairs, label.forecast.tame_shifts());
    if particle_side == hole_side {
        let crowding: f64 =
            particles(pairs, hole_side).chain(holes(pairs, hole_side)).map(|d| 1.0 - 1.0 / d).product();
        return (shifts[hole_side as usize].powi(2) + FLOOR) * crowding * crowding;
    }
    // An edge that gains a root changes its weight by Γ²(1 + F) |sin πF|/π · L^{−2F−1}, on a sea of length L.
    let length = 2.0 * f64::from(layout.block.1 + 1);
    let edge = |shift: f64, same: &mut dyn Iterator<Item = f64>| {
        let fraction = shift - shift.round();
        let shift = shift.round() + fraction.abs().max(FLOOR.sqrt()).copysign(fraction);
        let crowding: f64 = same.map(|distance| (distance - 1.0) / length).product();
        (libm::tgamma(1.0 + shift) * crowding).powi(2) * (PI * shift).sin().abs() / PI
            * length.powf(-2.0 * shift - 1.0)
    };
    let ratio = edge(shifts[particle_side as usize], &mut particles(pairs, particle_side))
        * edge(-shifts[hole_side as usize], &mut holes(pairs, hole_side));
    // An edge that lacks several roots takes one from the other edge at no cost.
    if is_sound && label.forecast.shifts[particle_side as usize] < -1.5 { ratio.max(1.0) } else { ratio }
}

/// What lies ahead of a state's last pair, relative to the state's own weight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outlook {
    /// The largest weight.
    pub peak: f64,
    /// For the particle and the hole: the steps that are left, and the power of the distance that the weight follows.
    pub runs: [(f64, f64); 2],
}

/// The outlook of a state with at least one pair.
pub(super) fn outlook(layout: &Layout, label: &StringLabel, shifts: [f64; 2]) -> Outlook {
    let mut outlook = Outlook { peak: 1.0, runs: [(0.0, 0.0); 2] };
    let Some((pair, earlier)) = label.pairs.split_last() else { return outlook };
    let (most_out, most_in) = reach(layout, earlier, pair.particle_side, pair.hole_side);
    let moves = [
        (pair.particle, most_out, pair.particle + 1 >= pair.hole),
        (pair.hole, most_in, pair.hole >= pair.particle),
    ];
    for (((distance, most, can_move), ratio), run) in
        moves.into_iter().zip(step_ratios(label, shifts)).zip(&mut outlook.runs)
    {
        if can_move && most > distance {
            let (distance, left) = (f64::from(distance), f64::from(most - distance));
            let power = 2.0 * (ratio - 1.0) / (ratio + 1.0) * (distance + 0.5);
            *run = (left, power);
            // A rising weight is followed to the end of its run.
            outlook.peak *= if power > 0.0 { (1.0 + left / (distance + 0.5)).powf(power) } else { 1.0 };
        }
    }
    outlook
}

/// The sum of the weights of a state and its descendants with the same strings, relative to its own weight.
///
/// The runs of the last pair are integrated as power laws. The later pairs at an edge, within the distance D,
/// multiply each weight by about D^{F²}.
pub(super) fn mass(layout: &Layout, label: &StringLabel, ahead: &Outlook) -> f64 {
    let mut mass = 1.0;
    let Some((pair, earlier)) = label.pairs.split_last() else { return mass };
    for ((left, power), distance) in ahead.runs.into_iter().zip([pair.particle, pair.hole]) {
        let start = f64::from(distance) + 0.5;
        let span = (left / start).ln_1p();
        let growth = (1.0 + power) * span;
        mass *= 1.0 + start * span * if growth == 0.0 { 1.0 } else { growth.exp_m1() / growth };
    }
    if earlier.is_empty() {
        // If only the ends of the heaviest runs were drawn at random, a map would show them as lines of noise.
        mass = mass.max(f64::from(layout.depth(pair.hole_side)).sqrt());
    }
    for (side, shift) in Side::BOTH.into_iter().zip(label.forecast.tame_shifts()) {
        let within = |pairs| {
            let (particles, holes) = reach(layout, pairs, side, side);
            f64::from(particles.min(holes))
        };
        if pair.crosses() || pair.particle_side >= side {
            // The room behind the last pair grows as it runs.
            mass *= (1.0 + within(&label.pairs).max(within(earlier).sqrt())).powf(shift * shift);
        }
    }
    mass
}

/// How much heavier than forecast the descendants of a state are taken to be.
///
/// Near the top of the tree the weight can rise by powers of N on the way down, beyond what one step
/// foresees. There are few such states, so they are solved early: the factor is the square of N²
/// over their number.
pub(super) fn forecast_margin(sites: usize, layout: &Layout, label: &StringLabel) -> f64 {
    let strings = label.strings.iter().map(|string| layout.slots(string.kind));
    let pairs = label
        .pairs
        .iter()
        .map(|pair| layout.room[pair.particle_side as usize] * layout.depth(pair.hole_side));
    let states: f64 = strings.chain(pairs).map(|count| f64::from(count.max(2))).product();
    ((sites * sites) as f64 / states).max(1.0).powi(2)
}

/// The least priority of a first pair, over the weight of its packed parent, whose [`forecast_margin`] is `margin`.
///
/// With a string the forecast of that birth can be a thousand times too low, and each parent has only four.
pub(super) fn first_birth(margin: f64) -> f64 {
    0.1 * margin.sqrt()
}

/// How much more than its forecast [`mass`] shards and their pilots allow for. `margin` is the [`forecast_margin`] of a packed parent.
///
/// A score cannot rise on the way down, and the forecasts are at their worst at the start of the first pair's
/// run, where there are few states. The margin
/// shrinks along the run, because a large one would make a single random draw decide on many states at once.
pub(super) fn mass_margin(layout: &Layout, label: &StringLabel, margin: f64) -> f64 {
    let [pair] = &label.pairs[..] else { return 1.0 };
    let way = f64::from(layout.depth(pair.hole_side)) / f64::from(pair.particle + pair.hole);
    margin.max(way * way)
}
