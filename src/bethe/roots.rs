//! The roots of one state: an array of real ones, and a few strings.

use std::f64::consts::PI;
use std::ops::Range;

use num_complex::Complex64;

use super::point::Point;
use crate::chain::regime::Regime;
use crate::numeric::lanes::{Block, blocks, blocks_mut, vectorized};
use crate::numeric::padded::Padded;
use crate::strings::{QuantumNumbers, StringType};

/// The real roots, in padded arrays.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sea {
    pub count: usize,
    pub x: Padded,
    /// e^{ζx}.
    pub exp: Padded,
    /// The coordinate in the regime's chart.
    pub y: Padded,
    /// 1 for a root and 0 for padding.
    pub live: Padded,
}

impl Sea {
    /// Becomes `count` roots at the origin, without their coordinates.
    fn reset(&mut self, count: usize) {
        self.count = count;
        for array in [&mut self.x, &mut self.exp, &mut self.y, &mut self.live] {
            array.zero(count);
        }
        self.live[..count].fill(1.0);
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

/// A string other than a real root.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ComplexString {
    pub kind: StringType,
    /// Twice its quantum number.
    pub number: i32,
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

    /// The member that is the complex conjugate of `member`, modulo iπ. A root on an axis is its own.
    pub fn partner(&self, member: usize) -> usize {
        if self.split { member } else { self.first + self.last() - member }
    }
}

/// The deviation δ = λₐ − λₐ₊₁ − i between two neighbours in a string.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link {
    /// δ as it enters the roots. It is exactly 0 while the link is closed, that is, taken as ideal.
    pub value: Complex64,
    /// ln δ, which the equations give for a closed link too.
    pub log: Complex64,
}

impl Link {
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
}

impl RootSet {
    /// Lays out the roots of `numbers` as ideal strings at the origin.
    pub fn reset(&mut self, numbers: &QuantumNumbers) {
        self.sea.reset(numbers.real.len());
        self.strings.clear();
        let mut first = 0;
        for &(kind, number) in &numbers.others {
            self.strings.push(ComplexString { kind, number, center: 0.0, first, spread: 0.0, split: false });
            first += kind.length();
        }
        self.members.resize(first, Point::real(0.0, 1.0, 0.0));
        self.links.clear();
        self.links.resize(first, Link::default());
    }

    /// Computes the members from the centres and links.
    pub fn place_members(&mut self, regime: &Regime) {
        for string in &self.strings {
            let links = &self.links[string.links()];
            let lever = |(a, link): (usize, &Link)| link.value * (links.len() - a) as f64;
            let mut offset =
                links.iter().enumerate().map(lever).sum::<Complex64>() / string.kind.length() as f64;
            for (member, half_steps) in string.members().zip(string.kind.half_steps()) {
                let partner = string.partner(member);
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
                offset -= self.links[member].value;
            }
        }
    }

    /// Becomes the mirror image of `other`, with each root λ at −λ̄.
    pub fn reflect(&mut self, regime: &Regime, other: &Self) {
        self.sea.reset(other.sea.count);
        let reals = other.sea.x[..other.sea.count].iter().rev();
        self.sea.x.iter_mut().zip(reals).for_each(|(own, x)| *own = -x);
        self.sea.place(regime);
        self.strings.clear();
        let mirrored =
            |own: &ComplexString| ComplexString { center: -own.center, number: -own.number, ..*own };
        self.strings.extend(other.strings.iter().map(mirrored));
        self.links.clone_from(&other.links);
        // The two roots of a split pair change places instead, so that the first stays on the right.
        for c in other.strings.iter().filter(|string| !string.split).flat_map(ComplexString::links) {
            self.links[c] = self.links[c].mirrored();
        }
        self.members.clone_from(&other.members);
        self.place_members(regime);
    }

    /// The number of roots.
    pub fn count(&self) -> usize {
        self.sea.count + self.members.len()
    }

    /// Root `index` among all, the real ones first.
    pub fn point(&self, index: usize) -> Point {
        index.checked_sub(self.sea.count).map_or_else(|| self.sea.point(index), |c| self.members[c])
    }

    /// Whether root `index` among all is a string of its own.
    pub fn is_single(&self, index: usize) -> bool {
        let single = |c| self.strings.iter().any(|string| string.first == c && string.kind.length() == 1);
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
