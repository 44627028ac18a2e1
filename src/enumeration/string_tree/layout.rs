//! From a label to quantum numbers: the slots of each string type, and those of the sea.
//!
//! The paper's I_∞ holds one string at infinity and all others finite. A real root and a string whose
//! counting functions run in opposite directions can also go out together, and then one of them can pass
//! its limit. With e its excess, d the distance of the other from its own limit and Θ(∞) their phase, the
//! state exists if e + d < |Θ(∞)|/π. A string that lets a real root pass is *pinned* to its last slot, as a
//! species of its own, because such states are heavy. A string that passes pins the last real root.

use arrayvec::ArrayVec;

use super::label::{LabelledString, MAX_STRINGS, ParticleHole, Side, StringLabel};
use crate::chain::regime::Regime;
use crate::strings::limits::{number_at_infinity, twice_limit};
use crate::strings::{QuantumNumbers, StringType};

/// The rules of one tree.
#[derive(Clone, Debug)]
pub(super) struct Rules {
    pub sites: usize,
    pub regime: Regime,
    /// The string types other than real roots.
    pub kinds: Vec<StringType>,
    /// For each of them, how the limit of a real root moves when such a string is outside it.
    gains: Vec<f64>,
    /// Whether to look beyond I_∞.
    beyond_limits: bool,
    /// Whether the roots are free fermions, whose slots fill the whole zone.
    free: bool,
}

/// The slots of the strings of one type that are not pinned.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub kind: u8,
    /// Twice the largest number, which is negative if there is no slot.
    twice_last: i32,
    at_infinity: f64,
    twice_limit: i32,
}

/// The slots of a state, which its pairs do not change.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub ranges: ArrayVec<Range, MAX_STRINGS>,
    /// Twice the number of each string of the label.
    pub numbers: ArrayVec<i32, MAX_STRINGS>,
    /// Twice the number of the first root of the packed block, and the roots in the block.
    pub block: (i32, u32),
    /// The slots outside the block on each side.
    pub room: [u32; 2],
    /// Twice the number of a real root that is held outside those slots.
    pinned: [Option<i32>; 2],
    /// Whether the strings are their own mirror image.
    pub symmetric: bool,
    /// Whether the strings have slots.
    pub strings_fit: bool,
    /// Whether the real roots have slots too.
    pub fits: bool,
    /// Whether a number is beyond its I_∞.
    pub beyond: bool,
}

impl Rules {
    pub fn new(
        sites: usize,
        regime: Regime,
        kinds: Vec<StringType>,
        beyond_limits: bool,
        free: bool,
    ) -> Self {
        let alone =
            |kind, count| number_at_infinity(&regime, 0, StringType::REAL, [(kind, count)].into_iter());
        let gains = kinds.iter().map(|&kind| -2.0 * alone(kind, 1)).collect();
        Self { sites, regime, kinds, gains, beyond_limits, free }
    }

    pub fn kind(&self, string: &LabelledString) -> StringType {
        self.kinds[usize::from(string.kind)]
    }

    /// The roots in the strings of `label`.
    pub fn bound_roots(&self, label: &StringLabel) -> usize {
        label.strings.iter().map(|string| self.kind(string).length()).sum()
    }

    /// Whether strings of this type have pinned species: a lone one runs against the real roots, and lets them pass.
    pub fn can_pin(&self, kind: u8) -> bool {
        let lone = number_at_infinity(&self.regime, 2, self.kinds[usize::from(kind)], [].into_iter());
        self.beyond_limits && self.gains[usize::from(kind)] > 0.0 && lone < 0.0
    }

    /// The layout of `label` in a state of `roots` roots.
    pub fn layout(&self, label: &StringLabel, roots: usize, pinnable: &[bool]) -> Layout {
        let real = roots - self.bound_roots(label);
        let groups = label.strings.chunk_by(|a, b| a.kind == b.kind);
        let base = std::iter::once((StringType::REAL, real))
            .chain(groups.clone().map(|same| (self.kind(&same[0]), same.len())));
        let limit = |kind| number_at_infinity(&self.regime, self.sites, kind, base.clone());
        let real_limit = if real == 0 { 0.0 } else { limit(StringType::REAL) };
        let mut layout = Layout { strings_fit: true, ..Layout::default() };
        let last_real = twice_limit(&self.regime, StringType::REAL, real_limit, real);
        let (mut edges, slack) = ([last_real; 2], real_limit - f64::from(last_real) / 2.0);
        for same in groups {
            let (kind, at_infinity) = (same[0].kind, limit(self.kind(&same[0])));
            let (twice_limit, gain) = (
                twice_limit(&self.regime, self.kind(&same[0]), at_infinity, same.len()),
                self.gains[usize::from(kind)],
            );
            let own_slack = at_infinity.abs() - f64::from(twice_limit) / 2.0;
            let opposed = self.beyond_limits && at_infinity < 0.0 && real > 0;
            let passes = opposed && 1.0 - own_slack + slack < -gain;
            // A single slot is its own mirror image, so it holds a free string, which is at both ends.
            let is_single = pinnable[usize::from(kind)] && twice_limit == 0;
            let twice_last = match pinnable[usize::from(kind)] {
                true if is_single => 0,
                true => twice_limit - 2,
                false => twice_limit + 2 * i32::from(passes),
            };
            let range = Range { kind, twice_last, at_infinity, twice_limit };
            layout.place(&range, same);
            for (string, &number) in same.iter().zip(&layout.numbers[layout.numbers.len() - same.len()..]) {
                // The string's counting function falls, so its positive numbers are on the left.
                let side = usize::from(number < 0);
                if number.abs() > twice_limit {
                    layout.strings_fit &= number != 0;
                    layout.pinned[side] = Some(Side::BOTH[side].sign() * last_real);
                    layout.beyond = true;
                } else if (string.pinned.is_some() || is_single) && opposed && 1.0 - slack + own_slack < gain
                {
                    edges[side] = last_real + 2;
                    edges[1 - side] += 2 * i32::from(is_single && edges[1 - side] == last_real);
                    layout.beyond = true;
                }
            }
            layout.ranges.push(range);
        }
        if self.free {
            let last = self.sites as i32 - (real as i32 + 1) % 2;
            edges = [last - 2 * (real as i32 % 2), last];
        }
        layout.symmetric = !self.free && is_symmetric(label, &layout.numbers);
        layout.pack(real, edges);
        layout
    }
}

fn is_symmetric(label: &StringLabel, numbers: &[i32]) -> bool {
    let all = label.strings.iter().map(|string| string.kind).zip(numbers.iter().copied());
    all.clone().all(|(kind, number)| all.clone().any(|other| other == (kind, -number)))
}

impl Range {
    /// Twice the number of string `index` of `count` in the first state of its base. The strings are spread
    /// evenly, because neighbours in adjacent slots repel each other's weight.
    pub fn home(&self, index: usize, count: usize) -> i32 {
        let (offset, count) = (2 * index as i32 + 1 - count as i32, count as i32);
        let packed_parity = (self.twice_last + count + 1).rem_euclid(2);
        offset + packed_parity + 2 * (offset * (self.twice_last + 1 - count).max(0) / (2 * count))
    }

    /// Whether these ascending shifts give distinct numbers within the range.
    pub fn allows(&self, shifts: impl ExactSizeIterator<Item = i32>) -> bool {
        let (count, mut before) = (shifts.len(), -self.twice_last - 2);
        shifts.enumerate().all(|(index, shift)| {
            let number = self.home(index, count) + 2 * shift;
            std::mem::replace(&mut before, number) < number && number <= self.twice_last
        })
    }
}

impl Layout {
    /// Adds the numbers of the strings of one type: first the free ones, then the pinned ones.
    fn place(&mut self, range: &Range, same: &[LabelledString]) {
        let (free, pinned) = same.split_at(same.iter().take_while(|string| string.pinned.is_none()).count());
        self.strings_fit &= range.allows(free.iter().map(|string| string.shift));
        self.numbers.extend(
            free.iter().enumerate().map(|(index, string)| range.home(index, free.len()) + 2 * string.shift),
        );
        for side in pinned.iter().filter_map(|string| string.pinned) {
            self.strings_fit &= range.twice_limit > 0;
            self.numbers.push(side.sign() * range.at_infinity.signum() as i32 * range.twice_limit);
        }
    }

    /// Puts the block of real roots as near the middle as the `edges`, twice the last slots, allow.
    fn pack(&mut self, real: usize, mut edges: [i32; 2]) {
        let mut count = real as i32;
        for (edge, pinned) in edges.iter_mut().zip(self.pinned) {
            if let Some(number) = pinned {
                (*edge, count) = (number.abs() - 2, count - 1);
            }
        }
        let spare = (edges[0] + edges[1]) / 2 + 1 - count;
        self.fits = self.strings_fit && (real == 0 || count >= 0 && spare >= 0);
        if self.fits && count > 0 {
            let left =
                ((edges[0] + 1 - real as i32) / 2 + i32::from(self.pinned[0].is_some())).clamp(0, spare);
            self.block = (2 * left - edges[0], count as u32);
            self.room = [left as u32, (spare - left) as u32];
        }
    }

    /// The slots of the strings of one type that are not pinned.
    pub fn slots(&self, kind: u8) -> u32 {
        self.ranges
            .iter()
            .find(|range| range.kind == kind)
            .map_or(0, |range| (range.twice_last + 1).max(0) as u32)
    }

    /// The slots of the block that count as holes of one side. The middle one is on the right.
    pub fn depth(&self, side: Side) -> u32 {
        (self.block.1 + side as u32) / 2
    }

    /// Twice the number at one end of the block.
    pub fn end(&self, side: Side) -> i32 {
        self.block.0 + side as i32 * 2 * (self.block.1 as i32 - 1)
    }

    /// Twice the number of a pair's particle.
    pub fn particle(&self, pair: &ParticleHole) -> i32 {
        self.end(pair.particle_side) + 2 * pair.particle_side.sign() * pair.particle as i32
    }

    /// Twice the number of a pair's hole.
    pub fn hole(&self, pair: &ParticleHole) -> i32 {
        self.end(pair.hole_side) - 2 * pair.hole_side.sign() * (pair.hole as i32 - 1)
    }

    /// Writes the quantum numbers of `label`, and for each of their strings its place in the label.
    pub fn write(
        &self,
        rules: &Rules,
        label: &StringLabel,
        numbers: &mut QuantumNumbers,
        order: &mut ArrayVec<usize, MAX_STRINGS>,
    ) {
        let real = &mut numbers.real;
        let particles = |side: Side| {
            label.pairs.iter().filter(move |pair| pair.particle_side == side).map(|pair| self.particle(pair))
        };
        let holes = |side: Side| {
            label.pairs.iter().filter(move |pair| pair.hole_side == side).map(|pair| self.hole(pair))
        };
        real.clear();
        real.extend(self.pinned[0].into_iter().chain(particles(Side::Left)));
        let mut next = self.block.0;
        for gap in holes(Side::Left).rev().chain(holes(Side::Right)).chain([self.end(Side::Right) + 2]) {
            real.extend((0..(gap - next) / 2).map(|i| next + 2 * i));
            next = gap + 2;
        }
        real.extend(particles(Side::Right).rev().chain(self.pinned[1]));
        order.clear();
        order.extend(0..label.strings.len());
        order.sort_unstable_by_key(|&i| (label.strings[i].kind, self.numbers[i]));
        numbers.others.clear();
        numbers.others.extend(order.iter().map(|&i| (rules.kind(&label.strings[i]), self.numbers[i])));
    }
}
