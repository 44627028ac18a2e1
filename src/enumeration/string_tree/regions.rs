//! The states as a sample walks them: from coarse to fine.
//!
//! A scan moves strings and pairs one slot at a time. A sample cannot afford that, since each of its draws would solve
//! hundreds of states on the way, and a light stretch would hide all that lies behind it. So here a node stands for a
//! *region* of slots around its own, and its children for the [halves](super::halving) of that region.
//!
//! Every region lies within one *class*: a base, and a list of the sides of particles and holes. So the state of a node is
//! like the states that it stands for. In a class the strings are placed first, and then the pairs in their order.

use arrayvec::ArrayVec;

use super::forecast::PairFactors;
use super::halving::{Range, Span};
use super::label::{MAX_PAIRS, MAX_STRINGS, ParticleHole, Side, StringLabel};
use super::layout::Layout;
use super::pairs::{Mirror, mirror, reach};

/// The ranges of a particle and its hole, and their spans.
#[derive(Clone, Copy, Debug)]
pub(super) struct PairSpans {
    ranges: [Range; 2],
    pub spans: [Span; 2],
}

impl PairSpans {
    /// Whether they extend along the particle, and along the hole. The two are halved in turn, the particle first. Where
    /// one has got ahead of the other, what is left is a line along that one.
    pub fn extend(&self) -> [bool; 2] {
        let [particle, hole] = self.spans.map(|span| span.rank);
        [particle >= hole, hole + 1 >= particle]
    }

    /// The first and the last distance of the particle, and the same of the hole.
    fn bounds(&self) -> [(i32, i32); 2] {
        let bounds = |span: Span, extends| if extends { (span.low, span.high) } else { (span.slot, span.slot) };
        [0, 1].map(|axis| bounds(self.spans[axis], self.extend()[axis]))
    }

    fn is_whole(&self) -> bool {
        self.spans.iter().all(|span| span.rank == 0)
    }
}

/// The region of the pairs. It extends along the last pair that has left the root of its ranges, and along all later ones.
#[derive(Clone, Debug)]
pub(super) struct PairRegion {
    pub pairs: ArrayVec<PairSpans, MAX_PAIRS>,
}

impl PairRegion {
    /// The region in which the first `kept` pairs of `label` stay. It puts the others at the roots of their ranges, and
    /// returns `None` if they do not fit.
    pub fn new(layout: &Layout, label: &mut StringLabel, kept: usize) -> Option<Self> {
        let mut pairs = ArrayVec::new();
        for index in 0..label.pairs.len() {
            let (pair, (first_particle, first_hole)) = (label.pairs[index], nearest(&label.pairs, index));
            let (particles, holes) = reach(layout, &label.pairs[..index], pair.particle_side, pair.hole_side);
            if particles < first_particle || holes < first_hole {
                return None;
            }
            let is_soft = index as f64 >= super::sampler::K[3];
            let ends_at_limit = particles == layout.room[pair.particle_side as usize];
            let ranges = [
                Range::of_distances(first_particle, particles, ends_at_limit, is_soft),
                Range::of_distances(first_hole, holes, false, is_soft),
            ];
            let span = |axis: usize, own: u32| if index < kept { ranges[axis].find(own as i32) } else { ranges[axis].root() };
            let spans = [span(0, pair.particle), span(1, pair.hole)];
            (label.pairs[index].particle, label.pairs[index].hole) = (spans[0].slot as u32, spans[1].slot as u32);
            pairs.push(PairSpans { ranges, spans });
        }
        Some(Self { pairs })
    }

    /// Whether it holds all places of the pairs.
    pub fn is_whole(&self) -> bool {
        self.pairs.iter().all(PairSpans::is_whole)
    }

    /// The first pair along which it extends.
    pub fn first_free(&self) -> usize {
        self.pairs.iter().rposition(|pair| !pair.is_whole()).unwrap_or(0)
    }

    /// The part of the forecast for `label` that depends on the places of its pairs.
    pub fn factor(&self, label: &StringLabel) -> f64 {
        (0..self.pairs.len()).map(|index| PairFactors::new(label, index).own()).product()
    }

    /// The forecast for the whole region, over that for its own state `label`.
    pub fn volume(&self, label: &StringLabel) -> f64 {
        let volume = |(index, pair): (usize, &PairSpans)| {
            let factors = PairFactors::new(label, index);
            (factors.sum(pair.bounds()) / factors.own()).max(1.0)
        };
        self.pairs.iter().enumerate().skip(self.first_free()).map(volume).product()
    }

    /// The children of `label`, with their regions.
    pub fn halves(&self, layout: &Layout, label: &StringLabel) -> Vec<(StringLabel, Self)> {
        let mut halves = Vec::new();
        for (index, pair) in self.pairs.iter().enumerate().skip(self.first_free()) {
            for axis in (0..2).filter(|&axis| pair.extend()[axis]) {
                for half in pair.ranges[axis].halves(pair.spans[axis]) {
                    let (mut child, mut spans) = (label.clone(), pair.spans);
                    spans[axis] = half;
                    if is_mirrored_elsewhere(layout, &mut child, index, spans) {
                        continue;
                    }
                    (child.pairs[index].particle, child.pairs[index].hole) = (spans[0].slot as u32, spans[1].slot as u32);
                    halves.extend(Self::new(layout, &mut child, index + 1).map(|region| (child, region)));
                }
            }
        }
        halves
    }
}

/// The least distances of a particle and its hole that leave room for the later `pairs`.
fn nearest(pairs: &[ParticleHole], index: usize) -> (u32, u32) {
    let (own, from_here) = (pairs[index], &pairs[index..]);
    (
        from_here.iter().filter(|pair| pair.particle_side == own.particle_side).count() as u32,
        from_here.iter().filter(|pair| pair.hole_side == own.hole_side).count() as u32,
    )
}

/// Whether the mirror images stand for all states in which the pair at `index` is within these `spans`. They take over as
/// the pairs on the left move out, so the nearest corner tells. The later pairs of `label` are moved there.
fn is_mirrored_elsewhere(layout: &Layout, label: &mut StringLabel, index: usize, spans: [Span; 2]) -> bool {
    if !layout.symmetric || label.pairs[index].hole_side == Side::Right {
        return false;
    }
    (label.pairs[index].particle, label.pairs[index].hole) = (spans[0].low as u32, spans[1].low as u32);
    for later in index + 1..label.pairs.len() {
        (label.pairs[later].particle, label.pairs[later].hole) = nearest(&label.pairs, later);
    }
    mirror(layout, label) == Mirror::Other
}

/// The region of the strings. They are placed one after another: type by type, and within a type from the right to the
/// left. The region extends along the last string that has left the middle of its range, and along all later ones.
///
/// Of two mirror images it mostly holds only one, since no string of the first type is further left than the mirror image
/// of the first one.
#[derive(Clone, Debug)]
pub(super) struct StringRegion {
    /// For each string in the order of placing: its place in the label, its range and its span, in whole slots.
    placed: ArrayVec<(usize, Range, Span), MAX_STRINGS>,
    /// Twice the number of each string of the label.
    pub numbers: ArrayVec<i32, MAX_STRINGS>,
}

impl StringRegion {
    /// The region in which the first `kept` strings have these `numbers`, and the others are in the middle of their
    /// ranges. `layout` is that of any state of the same base.
    pub fn new(layout: &Layout, label: &StringLabel, numbers: &[i32], kept: usize) -> Self {
        let mut region = Self { placed: ArrayVec::new(), numbers: numbers.iter().copied().collect() };
        let mut start = 0;
        for (same, slots) in label.strings.chunk_by(|a, b| a.kind == b.kind).zip(&layout.ranges) {
            // Twice a number is 2 × slot + parity.
            let (count, parity) = (same.len() as i32, (same.len() as i32 + 1) % 2);
            let mut last = (slots.twice_last - parity).div_euclid(2);
            let mut first = -last - parity;
            for index in (0..count).rev() {
                let (place, leads) = (start + index as usize, region.placed.is_empty());
                let range = Range::of_string(if leads { (count - 1 - parity) / 2 } else { first + index }, last);
                let is_kept = region.placed.len() < kept;
                let span = if is_kept { range.find((numbers[place] - parity).div_euclid(2)) } else { range.root() };
                region.placed.push((place, range, span));
                region.numbers[place] = 2 * span.slot + parity;
                last = span.slot - 1;
                if leads {
                    first = -span.slot - parity;
                }
            }
            start += same.len();
        }
        region
    }

    fn first_free(&self) -> usize {
        self.placed.iter().rposition(|(.., span)| span.rank > 0).unwrap_or(0)
    }

    /// Whether it holds all places of the strings.
    pub fn is_whole(&self) -> bool {
        self.placed.iter().all(|(.., span)| span.rank == 0)
    }

    /// Roughly the number of ways to place the strings in it.
    pub fn volume(&self) -> f64 {
        self.placed[self.first_free()..].iter().map(|(.., span)| span.len()).product()
    }

    /// The regions of the children.
    pub fn halves(&self, layout: &Layout, label: &StringLabel) -> impl Iterator<Item = Self> {
        self.placed.iter().enumerate().skip(self.first_free()).flat_map(move |(order, &(place, range, span))| {
            range.halves(span).map(move |half| {
                let mut numbers = self.numbers.clone();
                numbers[place] += 2 * (half.slot - span.slot);
                Self::new(layout, label, &numbers, order + 1)
            })
        })
    }

    /// Whether these strings stand for their mirror image, and not that for them.
    pub fn is_canonical(&self, label: &StringLabel) -> bool {
        let (mut own, mut mirror) = (ArrayVec::<i32, MAX_STRINGS>::new(), ArrayVec::<i32, MAX_STRINGS>::new());
        for same in label.strings.chunk_by(|a, b| a.kind == b.kind) {
            let numbers = &self.numbers[own.len()..][..same.len()];
            own.extend(numbers.iter().rev().copied());
            mirror.extend(numbers.iter().map(|number| -number));
        }
        own >= mirror
    }
}
