//! The labels of a gapped chain, whose rapidities have a real period.
//!
//! Over a period the phase between strings of the lengths n and m gains 2π tₙₘ, with tₙₘ = 2 min(n, m) − δₙₘ. So the
//! counting function of the n-strings gains Λₙ = N − Σₘ tₙₘ Mₘ slots, and their numbers must lie within Λₙ neighbouring ones.
//!
//! Moving the first n-string by a period is a *slide*. It adds tₙₘ to the number of every m-string, and Λₙ more to its own, and
//! leaves the state as it is. So each state has many labels, and one of them is its *first* label. Let Rₙ and Lₙ be the slots
//! by which the outermost n-strings pass ±(Λₙ − 1)/2 on the right and on the left, with R₀ = L₀ = 0. The first label has
//!
//! Rₙ + Lₘ ≤ n − m for n ≥ m, and Rₙ + Lₘ < m − n for n < m.
//!
//! It minimises the action of the Bethe equations at Δ → 1, where their phases are steps. That action is discretely convex in the
//! slides, so these moves of one or two strings are all that need to be tried. Where it is equal for two labels, a string is at half
//! the period, and the first label has it on the right.

mod families;
mod places;

use std::collections::VecDeque;

pub(crate) use families::{Family, families, holes};
pub(crate) use places::{Places, half_periods};

use super::{QuantumNumbers, StringType};

/// tₙₘ.
pub(crate) fn gain(n: usize, m: usize) -> i32 {
    2 * n.min(m) as i32 - i32::from(n == m)
}

/// Λ of the type `kind`, among these `counts` of strings.
pub(crate) fn slots(
    sites: usize,
    kind: StringType,
    counts: impl Iterator<Item = (StringType, usize)>,
) -> i32 {
    sites as i32
        - counts.map(|(other, count)| count as i32 * gain(kind.length(), other.length())).sum::<i32>()
}

/// The most that Rₙ + Lₘ can be in a first label.
fn most_excess(n: usize, m: usize) -> i32 {
    if n >= m { (n - m) as i32 } else { (m - n) as i32 - 1 }
}

/// How far the strings of one type pass the middle Λ slots.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Excess {
    pub length: usize,
    pub left: i32,
    pub right: i32,
}

impl Excess {
    /// That of strings whose outermost doubled numbers are these.
    fn new(kind: StringType, slots: i32, first: i32, last: i32) -> Self {
        Self { length: kind.length(), left: (-first - slots + 1) / 2, right: (last - slots + 1) / 2 }
    }

    /// That of each type of `numbers`, the shortest first.
    pub fn all(sites: usize, numbers: &QuantumNumbers) -> impl Iterator<Item = Self> + Clone + '_ {
        let real = numbers.real.first().zip(numbers.real.last()).map(|(&a, &b)| (StringType::REAL, a, b));
        let others = numbers
            .others
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same[0].1, same[same.len() - 1].1));
        let excess =
            move |(kind, first, last)| Self::new(kind, slots(sites, kind, numbers.counts()), first, last);
        real.into_iter().chain(others).map(excess)
    }
}

/// The lengths of two types whose outermost strings should move to the left and to the right. A length 0 stands for none.
fn wanted_move(all: impl Iterator<Item = Excess> + Clone) -> Option<[usize; 2]> {
    let all = all.chain([Excess::default()]);
    let mut pairs = all.clone().flat_map(|a| all.clone().map(move |b| (a, b)));
    pairs.find(|(a, b)| a.right + b.left > most_excess(a.length, b.length)).map(|(a, b)| [a.length, b.length])
}

/// Whether `numbers` name a state: those of each type lie within one period.
pub(crate) fn is_state(sites: usize, numbers: &QuantumNumbers) -> bool {
    Excess::all(sites, numbers).all(|excess| excess.left + excess.right <= 0)
}

/// Whether a string is beyond the slots that it has at Δ = 1. A real root at half the period moves those by one toward its side.
pub(crate) fn has_string_beyond(sites: usize, numbers: &QuantumNumbers) -> bool {
    let mut all = Excess::all(sites, numbers).peekable();
    let real = all.next_if(|own| own.length == 1).unwrap_or_default();
    let shift = real.right.max(0) - real.left.max(0);
    all.any(|own| own.left > -shift || own.right > shift)
}

/// Whether strings are beyond their slots on one side, and have moved those of a longer type away from its string on the other side.
pub(crate) fn has_string_left_behind(sites: usize, numbers: &QuantumNumbers) -> bool {
    let all = Excess::all(sites, numbers);
    let leaves = |shorter: &Excess, own: Excess| {
        own.length > shorter.length
            && (shorter.right > 0 && own.left + shorter.right > 0
                || shorter.left > 0 && own.right + shorter.left > 0)
    };
    all.clone().any(|shorter| all.clone().any(|own| leaves(&shorter, own)))
}

/// Whether `numbers` are the first label of a state.
pub(crate) fn is_first(sites: usize, numbers: &QuantumNumbers) -> bool {
    wanted_move(Excess::all(sites, numbers)).is_none()
}

/// The strings of one type.
#[derive(Clone, Debug)]
struct Group {
    kind: StringType,
    slots: i32,
    /// Doubled and ascending.
    numbers: VecDeque<i32>,
    /// The slides to the right so far.
    slides: i32,
}

/// A label that can slide.
#[derive(Clone, Debug)]
pub(crate) struct Sliding(Vec<Group>);

impl Sliding {
    /// `None` unless `numbers` name a state.
    pub fn new(sites: usize, numbers: &QuantumNumbers) -> Option<Self> {
        let group = |(kind, _)| Group {
            kind,
            slots: slots(sites, kind, numbers.counts()),
            numbers: numbers.twice().filter(|own| own.0 == kind).map(|own| own.1).collect(),
            slides: 0,
        };
        is_state(sites, numbers).then(|| Self(numbers.counts().map(group).collect()))
    }

    /// Moves `count` strings of this `length` by a period to the right, one after another, or to the left if it is negative.
    fn slide(&mut self, length: usize, count: i32) {
        for group in self.0.iter_mut().filter(|_| length > 0) {
            let shift = 2 * count * gain(group.kind.length(), length);
            group.numbers.iter_mut().for_each(|number| *number += shift);
            if group.kind.length() == length {
                for _ in 0..count.abs() {
                    if count > 0 {
                        group.numbers[0] += 2 * group.slots;
                        group.numbers.rotate_left(1);
                    } else {
                        group.numbers.rotate_right(1);
                        group.numbers[0] -= 2 * group.slots;
                    }
                }
                group.slides += count;
            }
        }
    }

    /// The first label of the same state.
    pub fn first(mut self) -> Self {
        let excess = |group: &Group| {
            Excess::new(group.kind, group.slots, group.numbers[0], group.numbers[group.numbers.len() - 1])
        };
        while let Some([leftward, rightward]) = wanted_move(self.0.iter().map(excess)) {
            self.slide(leftward, -1);
            self.slide(rightward, 1);
        }
        self
    }

    /// For each type, its count and the slides that it has made.
    pub fn slides(&self) -> impl Iterator<Item = (StringType, usize, i32)> + '_ {
        self.0.iter().map(|group| (group.kind, group.numbers.len(), group.slides))
    }

    pub fn numbers(&self) -> QuantumNumbers {
        let mut numbers = QuantumNumbers::default();
        for group in &self.0 {
            if group.kind == StringType::REAL {
                numbers.real.extend(&group.numbers);
            } else {
                numbers.others.extend(group.numbers.iter().map(|&number| (group.kind, number)));
            }
        }
        numbers
    }
}

/// The first label of the state that `numbers` name, if they name one.
pub(crate) fn first_label(sites: usize, numbers: &QuantumNumbers) -> Option<QuantumNumbers> {
    Some(Sliding::new(sites, numbers)?.first().numbers())
}
