//! From a label to quantum numbers: the slots of each string type, and those of the sea.
//!
//! Which slots the real roots can take depends on the other strings, if those are near their limits. The allowed
//! configurations then fall into a few *fillings* of the outermost slots. Within one, some roots are pinned and the
//! rest are free, as a packed block with particles and holes.

use std::collections::HashMap;
use std::sync::Arc;

use arrayvec::ArrayVec;

use super::label::{LabelledString, MAX_STRINGS, ParticleHole, Side, StringLabel};
use crate::chain::regime::Regime;
use crate::strings::edges::{Edge, SeaSlots};
use crate::strings::existence::Existence;
use crate::strings::limits::{number_at_infinity, twice_limit};
use crate::strings::periodic::{Family, families, slots};
use crate::strings::{QuantumNumbers, StringType};

/// Which quantum numbers a tree has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Slots {
    /// Those that name an eigenstate.
    Eigenstates,
    /// The same in a gapped chain, where the fillings are [families](crate::strings::periodic).
    Periodic,
    /// Those within the paper's I_∞.
    WithinLimits,
    /// The modes of free fermions, which fill the whole zone.
    FreeFermions,
}

/// The rules of one tree.
#[derive(Clone, Debug)]
pub(super) struct Rules {
    pub sites: usize,
    pub regime: Regime,
    /// The string types other than real roots.
    pub kinds: Vec<StringType>,
    pub slots: Slots,
    /// Whether only the bases with an odd number of roots of negative parity have weight. With N/2 down spins that number gives
    /// the sign of a state under the flip of all spins, which Sᶻ changes.
    pub needs_odd_parity: bool,
}

/// The slots of the strings of one type.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub kind: u8,
    /// Twice the last number of a lone string, which is negative if it has no slot.
    pub twice_limit: i32,
    /// Twice the last number that is tried, which can be one that other strings hold it at.
    pub twice_last: i32,
}

/// The slots of a state, which its pairs do not change.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub ranges: ArrayVec<Range, MAX_STRINGS>,
    /// Twice the number of each string of the label.
    pub numbers: ArrayVec<i32, MAX_STRINGS>,
    /// Whether the strings have slots.
    pub strings_fit: bool,
    /// The number of fillings that go with these strings, mirror images not counted. Without one there is no state.
    pub fillings: u8,
    /// Twice the number of the first root of the packed block, and the roots in the block.
    pub block: (i32, u32),
    /// The free slots outside the block on each side.
    pub room: [u32; 2],
    /// Twice the numbers of the real roots that are held outside those slots.
    pinned: [Vec<i32>; 2],
    /// Whether the strings and the filling are their own mirror image.
    pub symmetric: bool,
}

/// The layouts that a walker has met lately. Each serves many states.
#[derive(Debug, Default)]
pub(super) struct Layouts(HashMap<ArrayVec<u32, { MAX_STRINGS + 1 }>, Arc<Layout>>);

impl Layouts {
    /// This many take a few megabytes.
    const CAPACITY: usize = 1 << 13;

    /// The layout of `label` in a state of `roots` roots.
    pub fn get(&mut self, rules: &Rules, label: &StringLabel, roots: usize) -> Arc<Layout> {
        let strings = label.strings.iter().map(|string| (string.shift as u32) << 8 | u32::from(string.kind));
        let key = strings.chain([u32::from(label.sector) << 8 | u32::from(label.filling)]).collect();
        if self.0.len() >= Self::CAPACITY {
            self.0.clear();
        }
        Arc::clone(self.0.entry(key).or_insert_with(|| Arc::new(rules.layout(label, roots))))
    }
}

impl Rules {
    pub fn kind(&self, string: &LabelledString) -> StringType {
        self.kinds[usize::from(string.kind)]
    }

    /// The roots in the strings of `label`.
    pub fn bound_roots(&self, label: &StringLabel) -> usize {
        label.strings.iter().map(|string| self.kind(string).length()).sum()
    }

    fn layout(&self, label: &StringLabel, roots: usize) -> Layout {
        let real = roots - self.bound_roots(label);
        let groups = label.strings.chunk_by(|a, b| a.kind == b.kind);
        let others = groups.clone().map(|same| (self.kind(&same[0]), same.len()));
        let rule = Existence::new(&self.regime, self.sites, real, others.clone());
        let base = || std::iter::once((StringType::REAL, real)).chain(others.clone());
        let limit = |kind: StringType, count: usize| match self.slots {
            Slots::Eigenstates => rule.twice_limit(kind),
            Slots::Periodic => slots(self.sites, kind, base()) - 1 + 2 * kind.length() as i32,
            _ => twice_limit(
                &self.regime,
                kind,
                number_at_infinity(&self.regime, self.sites, kind, base()),
                count,
            ),
        };
        let negative: usize =
            others.clone().map(|(kind, count)| kind.quarters() as usize * kind.length() * count).sum();
        let mut layout =
            Layout { strings_fit: !self.needs_odd_parity || negative % 2 == 1, ..Layout::default() };
        for same in groups {
            let kind = self.kind(&same[0]);
            let twice_limit = limit(kind, same.len());
            let excess = if self.slots == Slots::Eigenstates { rule.most_excess(kind) } else { 0 };
            let range = Range { kind: same[0].kind, twice_limit, twice_last: twice_limit + 2 * excess };
            layout.strings_fit &= range.allows(same.iter().map(|string| string.shift));
            layout.numbers.extend(
                same.iter().enumerate().map(|(i, string)| range.home(i, same.len()) + 2 * string.shift),
            );
            layout.ranges.push(range);
        }
        if !layout.strings_fit {
            return layout;
        }
        let strings = |sign: i32| {
            let mut all: Vec<_> =
                label.strings.iter().zip(&layout.numbers).map(|(s, &n)| (self.kind(s), sign * n)).collect();
            all.sort_unstable();
            all
        };
        if self.slots == Slots::Periodic {
            let mut all = families(self.sites, real, &strings(1));
            layout.fillings = all.len() as u8;
            if label.filling < layout.fillings {
                let Family { sea, is_symmetric } = all.swap_remove(label.filling.into());
                layout.take(sea.room_before_middle() as i32, sea, is_symmetric);
            }
            return layout;
        }
        let open = |last_free| vec![Edge { last_free, pinned: Vec::new() }];
        let [left, right] = [-1, 1].map(|sign| match self.slots {
            Slots::Eigenstates => rule.edges(real, &strings(sign)),
            Slots::WithinLimits | Slots::Periodic => open(limit(StringType::REAL, real)),
            // The mode at the edge of the zone, if there is one, counts as on the right.
            Slots::FreeFermions => open(self.sites as i32 - 1 + sign * (real as i32 % 2)),
        });
        let is_symmetric = self.slots != Slots::FreeFermions && strings(-1) == strings(1);
        layout.fill([&left, &right], is_symmetric, real, label.filling);
        layout
    }
}

impl Range {
    /// Twice the number of string `index` of `count` in the first state of its base. The strings are spread
    /// evenly, because neighbours in adjacent slots repel each other's weight.
    pub fn home(&self, index: usize, count: usize) -> i32 {
        let (offset, count) = (2 * index as i32 + 1 - count as i32, count as i32);
        offset + 2 * (offset * (self.twice_limit + 1 - count).max(0) / (2 * count))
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
    /// Counts the fillings that the `edges` give, and takes the `wanted` one. Its block of free roots is as near
    /// the middle as it can be.
    fn fill(&mut self, edges: [&[Edge]; 2], is_symmetric: bool, real: usize, wanted: u8) {
        let choices =
            (0..edges[0].len()).flat_map(|left| (0..edges[1].len()).map(move |right| (left, right)));
        for (left, right) in choices.filter(|(left, right)| !is_symmetric || left <= right) {
            let Some(sea) = SeaSlots::between(&edges[0][left], &edges[1][right], real) else { continue };
            if self.fillings == wanted {
                let spare = (sea.slots - sea.roots) as i32;
                let centered = 1 - real as i32 + 2 * sea.pinned[0].len() as i32;
                self.take(((centered - sea.first) / 2).clamp(0, spare), sea, is_symmetric && left == right);
            }
            self.fillings = self.fillings.saturating_add(1);
        }
    }

    /// Takes the slots of `sea`, with this many of them `before` the block.
    fn take(&mut self, before: i32, sea: SeaSlots, is_symmetric: bool) {
        self.block = (sea.first + 2 * before, sea.roots as u32);
        self.room = [before as u32, (sea.slots - sea.roots) as u32 - before as u32];
        (self.pinned, self.symmetric) = (sea.pinned, is_symmetric);
    }

    /// The slots of a lone string of one type.
    pub fn slots(&self, kind: u8) -> u32 {
        self.ranges
            .iter()
            .find(|range| range.kind == kind)
            .map_or(0, |range| (range.twice_limit + 1).max(0) as u32)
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
        real.extend(self.pinned[0].iter().copied().chain(particles(Side::Left)));
        let mut next = self.block.0;
        for gap in holes(Side::Left).rev().chain(holes(Side::Right)).chain([self.end(Side::Right) + 2]) {
            real.extend((0..(gap - next) / 2).map(|i| next + 2 * i));
            next = gap + 2;
        }
        real.extend(particles(Side::Right).rev().chain(self.pinned[1].iter().copied()));
        order.clear();
        order.extend(0..label.strings.len());
        order.sort_unstable_by_key(|&i| (label.strings[i].kind, self.numbers[i]));
        numbers.others.clear();
        numbers.others.extend(order.iter().map(|&i| (rules.kind(&label.strings[i]), self.numbers[i])));
    }
}
