//! The states as a sample walks them: from coarse to fine.
//!
//! A scan moves strings and pairs one slot at a time. A sample cannot afford that, since each of its draws would solve
//! hundreds of states on the way, and a light stretch would hide all that lies behind it. So here a node stands for a
//! *region* of slots around its own, and its children for the [halves](super::halving) of that region.
//!
//! The strings are placed first, over a packed sea. Then each state can gain a pair at an edge, whose region is all the
//! places inside the earlier pairs.

use arrayvec::ArrayVec;

use super::forecast::PairFactors;
use super::halving::{Range, Span};
use super::label::{MAX_STRINGS, ParticleHole, StringLabel};
use super::layout::Layout;
use super::pairs::reach;

/// A string with no more slots than this is always near an end of them.
pub(super) const FEW_SLOTS: u32 = 8;

/// The states that a node stands for, besides those with further pairs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Region<'a> {
    Pair(PairRegion),
    Strings(&'a StringRegion),
    #[default]
    One,
}

impl Region<'_> {
    /// The forecast for all these states, over that for the node's own `label`.
    pub fn volume(&self, label: &StringLabel) -> f64 {
        match (self, PairFactors::new(label)) {
            (Self::Pair(pair), Some(factors)) => {
                (factors.sum(pair.bounds()) / factors.at(pair.place())).max(1.0)
            }
            (Self::Strings(strings), _) => strings.volume(),
            _ => 1.0,
        }
    }
}

/// The region of the last pair. Its particle and its hole are halved in turn, the particle first. Where one of them
/// has got ahead of the other, the region is a line along that one.
#[derive(Clone, Copy, Debug)]
pub(super) struct PairRegion {
    ranges: [Range; 2],
    /// The spans of the particle and of the hole.
    spans: [Span; 2],
}

impl PairRegion {
    /// The region of `label`, if it has a pair.
    pub fn new(layout: &Layout, label: &StringLabel) -> Option<Self> {
        let (pair, earlier) = label.pairs.split_last()?;
        let (particles, holes) = reach(layout, earlier, pair.particle_side, pair.hole_side);
        let ends_at_limit = particles == layout.room[pair.particle_side as usize];
        let ranges = [Range::of_distances(particles, ends_at_limit), Range::of_distances(holes, false)];
        Some(Self { ranges, spans: [ranges[0].find(pair.particle as i32), ranges[1].find(pair.hole as i32)] })
    }

    /// Whether the region extends along the particle, and along the hole.
    fn extends(&self) -> [bool; 2] {
        let [particle, hole] = self.spans.map(|span| span.rank);
        [particle >= hole, hole + 1 >= particle]
    }

    /// The first and the last distance of the particle, and the same of the hole.
    pub fn bounds(&self) -> [(i32, i32); 2] {
        let bounds =
            |span: Span, extends| if extends { (span.low, span.high) } else { (span.slot, span.slot) };
        [0, 1].map(|axis| bounds(self.spans[axis], self.extends()[axis]))
    }

    /// The least and the most that the momentum index of one of its states exceeds that of its own, if their `pair` is the last.
    pub fn momenta(&self, pair: &ParticleHole) -> [i32; 2] {
        let signs = [pair.particle_side.sign(), pair.hole_side.sign()];
        let ends = |axis: usize| {
            let (first, last) = self.bounds()[axis];
            let [a, b] = [first, last].map(|end| signs[axis] * (end - self.spans[axis].slot));
            [a.min(b), a.max(b)]
        };
        [0, 1].map(|end| ends(0)[end] + ends(1)[end])
    }

    /// The distances of the state's own particle and hole.
    pub fn place(&self) -> [i32; 2] {
        self.spans.map(|span| span.slot)
    }

    /// The regions of the children.
    pub fn halves(self) -> impl Iterator<Item = Self> {
        (0..2).filter(move |&axis| self.extends()[axis]).flat_map(move |axis| {
            self.ranges[axis].halves(self.spans[axis]).map(move |half| {
                let mut child = self;
                child.spans[axis] = half;
                child
            })
        })
    }
}

/// The region of the strings. They are placed one after another: [type by type](types), and within a type from the right to the
/// left. The region extends along the last string that has left the middle of its range, and along all later ones.
///
/// Of two mirror images it mostly holds only one, since no string of the first type is further left than the mirror image
/// of the first one.
#[derive(Clone, Debug)]
pub(super) struct StringRegion {
    /// The strings in the order of placing.
    placed: ArrayVec<Placed, MAX_STRINGS>,
    /// Twice the number of each string of the label.
    pub numbers: ArrayVec<i32, MAX_STRINGS>,
}

/// One string of a [`StringRegion`], in whole slots.
#[derive(Clone, Copy, Debug)]
struct Placed {
    /// Its place in the label.
    place: usize,
    range: Range,
    span: Span,
    /// The first and the last slot of its type.
    ends: [i32; 2],
}

impl Placed {
    /// How near to an end of its type the string comes if it runs from `low` to `high`. `None` if the type has only a few slots.
    fn room(&self, low: i32, high: i32) -> Option<i32> {
        let [first, last] = self.ends;
        (last - first >= FEW_SLOTS as i32).then_some((low - first).min(last - high))
    }
}

impl StringRegion {
    /// The region in which the first `kept` strings have these `numbers`, and the others are in the middle of their
    /// ranges. `layout` is that of any state of the same base.
    pub fn new(layout: &Layout, label: &StringLabel, numbers: &[i32], kept: usize) -> Self {
        let mut region = Self { placed: ArrayVec::new(), numbers: numbers.iter().copied().collect() };
        for (places, twice_last) in types(layout, label) {
            // Twice a number is 2 × slot + parity.
            let (count, parity) = (places.len() as i32, (places.len() as i32 + 1) % 2);
            let mut last = (twice_last - parity).div_euclid(2);
            let mut first = -last - parity;
            let ends = [first, last];
            for index in (0..count).rev() {
                let (place, leads) = (places.start + index as usize, region.placed.is_empty());
                let range =
                    Range::of_string(if leads { (count - 1 - parity) / 2 } else { first + index }, last);
                let is_kept = region.placed.len() < kept;
                let span =
                    if is_kept { range.find((numbers[place] - parity).div_euclid(2)) } else { range.root() };
                region.placed.push(Placed { place, range, span, ends });
                region.numbers[place] = 2 * span.slot + parity;
                last = span.slot - 1;
                if leads {
                    first = -span.slot - parity;
                }
            }
        }
        region
    }

    fn first_free(&self) -> usize {
        self.placed.iter().rposition(|own| own.span.rank > 0).unwrap_or(0)
    }

    /// Whether it holds all places of the strings.
    pub fn is_whole(&self) -> bool {
        self.placed.iter().all(|own| own.span.rank == 0)
    }

    /// The least number of slots between a string that has been placed and an end of its type.
    pub fn room(&self) -> Option<i32> {
        let (fixed, free) = self.placed.split_at(self.first_free());
        let moving = free.first().and_then(|own| own.room(own.span.low, own.span.high));
        fixed.iter().filter_map(|own| own.room(own.span.slot, own.span.slot)).chain(moving).min()
    }

    /// Whether the string that moved last can still reach an end of its type, or has only a few slots. A string at an end is half
    /// a part of the sea's edge, and can be heavy where the slots before it are not.
    pub fn reaches_end(&self) -> bool {
        self.placed
            .get(self.first_free())
            .and_then(|own| own.room(own.span.low, own.span.high))
            .is_none_or(|room| room == 0)
    }

    /// Roughly the number of ways to place the strings in it.
    pub fn volume(&self) -> f64 {
        self.placed[self.first_free()..].iter().map(|own| own.span.len()).product()
    }

    /// The regions of the children.
    pub fn halves(&self, layout: &Layout, label: &StringLabel) -> impl Iterator<Item = Self> {
        self.placed.iter().enumerate().skip(self.first_free()).flat_map(
            move |(order, &Placed { place, range, span, .. })| {
                range.halves(span).map(move |half| {
                    let mut numbers = self.numbers.clone();
                    numbers[place] += 2 * (half.slot - span.slot);
                    Self::new(layout, label, &numbers, order + 1)
                })
            },
        )
    }

    /// Whether these strings stand for their mirror image, and not that for them.
    pub fn is_canonical(&self, layout: &Layout, label: &StringLabel) -> bool {
        let by_type = types(layout, label).into_iter().map(|(places, _)| &self.numbers[places]);
        let own = by_type.clone().flat_map(|numbers| numbers.iter().rev().copied());
        own.ge(by_type.flatten().map(|number| -number))
    }
}

/// The places in `label` of the strings of each type, and twice their last number. The types with the fewest slots come
/// first, since the weight changes most from one of their slots to the next.
fn types(layout: &Layout, label: &StringLabel) -> ArrayVec<(std::ops::Range<usize>, i32), MAX_STRINGS> {
    let before = |kind: u8| label.strings.partition_point(|string| string.kind < kind);
    let mut types: ArrayVec<_, MAX_STRINGS> = layout
        .ranges
        .iter()
        .map(|range| (before(range.kind)..before(range.kind + 1), range.twice_last))
        .collect();
    types.sort_by_key(|&(_, twice_last)| twice_last);
    types
}
