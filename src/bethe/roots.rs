//! The roots of one state: an array of real ones, and a few strings.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use num_complex::Complex64;

use super::point::Point;
use crate::chain::regime::Regime;
use crate::numeric::elementary::principal;
use crate::numeric::lanes::{Block, blocks, blocks_mut, largest, vectorized};
use crate::numeric::padded::Padded;
use crate::strings::{QuantumNumbers, StringType};

/// The real roots, in padded arrays.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sea {
    pub count: usize,
    pub x: Padded,
    /// The scale and the coordinate in the regime's [chart](crate::chain::chart).
    pub exp: Padded,
    pub y: Padded,
    /// 1 for a root and 0 for padding.
    pub live: Padded,
}

impl Sea {
    /// Becomes `count` roots at the origin, without their coordinates.
    pub fn reset(&mut self, count: usize) {
        self.count = count;
        for array in [&mut self.x, &mut self.exp, &mut self.y, &mut self.live] {
            array.zero(count);
        }
        self.live[..count].fill(1.0);
    }

    /// The rapidities, without the padding.
    pub fn roots(&self) -> &[f64] {
        &self.x[..self.count]
    }

    pub fn point(&self, j: usize) -> Point {
        Point::real(self.x[j], self.exp[j], self.y[j])
    }

    /// Brings the coordinates in line with `x`.
    pub fn place(&mut self, regime: &Regime) {
        chart(regime, &self.x, &mut self.exp, &mut self.y);
    }
}

vectorized! {
    fn chart(isa: Q, regime: &Regime, x: &[f64], exp: &mut [f64], y: &mut [f64]) {
        for ((x, exp), y) in blocks(x).iter().zip(blocks_mut(exp)).zip(blocks_mut(y)) {
            let chart = regime.chart(isa.load(x));
            (*exp, *y) = (chart.exp.block(), chart.y.block());
        }
    }
}

/// A string other than a root of the sea: a chain of roots, each about i below the one before.
///
/// Newton's method works with the strings that the quantum numbers name, each of which is its own conjugate.
/// A state that was [released](super::release) has the chains that its roots really form.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ComplexString {
    pub kind: StringType,
    pub center: f64,
    /// The index of its top root among the members.
    pub first: usize,
    /// For a string of two roots z apart, sh²(z/2) less its ideal value.
    pub spread: f64,
    /// Whether its two roots have met on an axis and moved apart along it.
    pub split: bool,
}

impl ComplexString {
    pub fn members(&self) -> Range<usize> {
        self.first..self.first + self.kind.length()
    }

    /// The members that have a link to the next one.
    pub fn links(&self) -> Range<usize> {
        self.first..self.last()
    }

    pub fn last(&self) -> usize {
        self.first + self.kind.length() - 1
    }
}

/// The deviation δ = uₐ − uₐ₊₁ − i between two neighbours in a string.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link {
    /// δ as it enters the roots. It is exactly 0 while the link is closed, that is, taken as ideal.
    pub value: Complex64,
    /// ln δ, which the equations give for a closed link too.
    pub log: Complex64,
}

impl Link {
    /// ln of the δ below which a string is ideal to rounding, even on the longest chain.
    const CLOSED: f64 = -43.0;

    /// The link with this ln δ. The `middle` link of a string that is its own conjugate is imaginary.
    pub fn from_log(mut log: Complex64, middle: bool) -> Self {
        log.im = principal(log.im);
        if middle {
            log.im = FRAC_PI_2.copysign(log.im);
        }
        let value = match log.re {
            size if size < Self::CLOSED => Complex64::ZERO,
            size if middle => Complex64::new(0.0, size.exp().copysign(log.im)),
            _ => log.exp(),
        };
        Self { value, log }
    }

    /// sh δ/δ.
    pub fn sh_ratio(&self, regime: &Regime) -> Complex64 {
        if self.is_closed() { Complex64::ONE } else { regime.sh(self.value) / self.value }
    }

    pub fn is_closed(&self) -> bool {
        self.value == Complex64::ZERO
    }

    /// The link as far below the centre of the string as this one is above it.
    pub fn mirrored(&self) -> Self {
        Self { value: -self.value.conj(), log: Complex64::new(self.log.re, PI - self.log.im) }
    }
}

/// All roots of a state.
#[derive(Clone, Debug, Default)]
pub(crate) struct RootSet {
    pub sea: Sea,
    pub strings: Vec<ComplexString>,
    /// The roots of the strings, each string from the top down.
    pub members: Vec<Point>,
    /// For each member, its link to the next. That of a last member is unused.
    pub links: Vec<Link>,
    /// For each member, the one that is its complex conjugate. A root on an axis is its own.
    pub partners: Vec<usize>,
}

/// How far each member of a string is from its ideal place, given the string's `links`. The offsets sum to zero.
pub(super) fn offsets(links: &[Link]) -> impl Iterator<Item = Complex64> + '_ {
    let below = |(a, link): (usize, &Link)| link.value * (links.len() - 1 - a) as f64;
    let top = links.iter().enumerate().map(below).sum::<Complex64>() / links.len() as f64;
    links.iter().scan(top, |offset, link| Some(std::mem::replace(offset, *offset - link.value)))
}

impl RootSet {
    /// Lays out the roots of `numbers` as ideal strings at the origin.
    pub fn reset(&mut self, numbers: &QuantumNumbers) {
        self.sea.reset(numbers.real.len());
        self.strings.clear();
        let mut first = 0;
        for &(kind, _) in &numbers.others {
            self.strings.push(ComplexString { kind, center: 0.0, first, spread: 0.0, split: false });
            first += kind.length();
        }
        self.members.resize(first, Point::UNPLACED);
        self.partners.resize(first, 0);
        self.links.clear();
        self.links.resize(first, Link::default());
    }

    /// Computes the members of strings that are their own conjugates, from their centres and links.
    pub fn place_members(&mut self, regime: &Regime) {
        for string in &self.strings {
            let offsets = offsets(&self.links[string.members()]);
            for ((member, half_steps), offset) in string.members().zip(string.kind.half_steps()).zip(offsets)
            {
                let partner = if string.split { member } else { string.first + string.last() - member };
                self.partners[member] = partner;
                self.members[member] = if partner < member {
                    self.members[partner].conjugate()
                } else {
                    let deviation = if half_steps == 0 { 0.0 } else { offset.im };
                    Point::new(
                        regime,
                        string.center + offset.re,
                        half_steps,
                        string.kind.quarters(),
                        deviation,
                    )
                };
            }
        }
    }

    /// Becomes the roots of `other`, without their coordinates.
    pub fn copy_from(&mut self, other: &Self) {
        self.sea.reset(other.sea.count);
        self.sea.x.clone_from(&other.sea.x);
        self.strings.clone_from(&other.strings);
        self.members.clone_from(&other.members);
        self.links.clone_from(&other.links);
        self.partners.clone_from(&other.partners);
    }

    /// Becomes the mirror image of `other`, with each root u at −ū.
    pub fn reflect(&mut self, regime: &Regime, other: &Self) {
        self.sea.reset(other.sea.count);
        let reals = other.sea.roots().iter().rev();
        self.sea.x.iter_mut().zip(reals).for_each(|(own, x)| *own = -x);
        self.sea.place(regime);
        self.strings.clear();
        self.strings.extend(other.strings.iter().map(|own| ComplexString { center: -own.center, ..*own }));
        self.partners.clone_from(&other.partners);
        self.links.clear();
        self.links.extend(other.links.iter().map(Link::mirrored));
        self.members.clear();
        self.members.extend(other.members.iter().map(|point| point.moved_to(regime, -point.x)));
    }

    /// Makes all strings ideal.
    pub fn close_links(&mut self) {
        self.links.fill(Link::default());
        self.strings.iter_mut().for_each(|string| (string.spread, string.split) = (0.0, false));
    }

    /// The distance from the origin of the farthest real root or centre of a string.
    pub fn reach(&self) -> f64 {
        let centers = self.strings.iter().map(|string| string.center.abs());
        centers.fold(largest(&self.sea.x, &self.sea.live), f64::max)
    }

    /// The members that are on an axis, and one of each two that are conjugate.
    pub fn distinct_members(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.members.len()).filter(|&c| self.partners[c] >= c)
    }

    /// The members that have a link to the next one.
    pub fn linked_members(&self) -> impl Iterator<Item = usize> + '_ {
        self.strings.iter().flat_map(ComplexString::links)
    }

    /// The number of roots.
    pub fn count(&self) -> usize {
        self.sea.count + self.members.len()
    }

    /// Root `index` among all, the real ones first.
    pub fn point(&self, index: usize) -> Point {
        index.checked_sub(self.sea.count).map_or_else(|| self.sea.point(index), |c| self.members[c])
    }

    /// Whether root `index` among all lies on an axis and has no link. The two roots of a loose pair have no link either.
    pub fn is_single(&self, index: usize) -> bool {
        let single = |c: usize| {
            self.partners[c] == c
                && self.strings.iter().any(|string| string.first == c && string.kind.length() == 1)
        };
        index.checked_sub(self.sea.count).is_none_or(single)
    }

    /// Every root, the real ones first.
    pub fn points(&self) -> impl Iterator<Item = Point> + Clone + '_ {
        (0..self.sea.count).map(|j| self.sea.point(j)).chain(self.members.iter().copied())
    }

    /// The pairs a < b of members, and how they are related.
    pub fn member_pairs(&self) -> impl Iterator<Item = (usize, usize, Relation)> + '_ {
        self.strings.iter().flat_map(move |string| {
            let relation = move |a: usize, b: usize| match b {
                _ if b > string.last() => Relation::Apart,
                _ if b == a + 1 => Relation::Linked,
                _ => Relation::Siblings,
            };
            string
                .members()
                .flat_map(move |a| (a + 1..self.members.len()).map(move |b| (a, b, relation(a, b))))
        })
    }
}

/// How two members are related.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Relation {
    /// Neighbours in one string.
    Linked,
    /// In one string, but not neighbours.
    Siblings,
    /// In different strings.
    Apart,
}
