//! A string of a gapped chain that has shed a root.
//!
//! At Δ = 1, lowering a multiplet adds a root at infinity. Just above, that root is at half the period. If some string is in its
//! last slot on that side, the root joins the longest such string as Δ grows. The label then has that longer string one slot beyond its
//! middle Λ. Newton's method finds such a state far sooner with the root apart. A two-string falls into two real roots of the same
//! quantum number.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::guess::{Hints, StringHint};
use super::roots::RootSet;
use super::solution::Solution;
use crate::chain::regime::Regime;
use crate::strings::periodic::{Excess, gain, has_string_beyond, slots};
use crate::strings::{QuantumNumbers, StringType};

/// A root has left a string of two or more if it is this far from it, and a quarter of the period too. Nearer, the solution can be the
/// state of the label in which the root is real.
const APART: f64 = 3.0;
/// Longer strings have no weight that would repay it.
const LONGEST: usize = 8;

/// Strings shed roots only above this [sharpness](Regime::sharpness), that is, below Δ = 1.5.
pub(super) const SHEDDING: f64 = 0.146;

/// Whether a string of `numbers` is beyond the slots that it has at Δ = 1, on a chain so near to that Δ that it can shed roots.
pub(super) fn falls_apart(regime: &Regime, sites: usize, numbers: &QuantumNumbers) -> bool {
    regime.is_gapped() && regime.sharpness() > SHEDDING && has_string_beyond(sites, numbers)
}

/// The string of a label that can shed a root.
#[derive(Clone, Copy, Debug)]
pub(super) struct Collapse {
    /// Its place among the strings other than real roots, and its length.
    pub index: usize,
    length: usize,
    /// The place of what is left of it, unless that is a real root.
    rest: Option<usize>,
    /// 1 if it is on the right, and −1 on the left.
    side: i32,
}

impl Collapse {
    /// The string that sheds is the shortest one beyond its middle slots. There is none if any string is two slots beyond them, or if
    /// strings are beyond them on both sides.
    pub fn of(regime: &Regime, sites: usize, numbers: &QuantumNumbers) -> Option<Self> {
        if !regime.is_gapped() || numbers.others.is_empty() {
            return None;
        }
        let all = Excess::all(sites, numbers);
        let first = all.clone().find(|own| own.left.max(own.right) > 0).filter(|own| own.length > 1)?;
        let (length, side) = (first.length, if first.right > 0 { 1 } else { -1 });
        let fits = |own: Excess| {
            if side > 0 { own.right <= 1 && own.left <= 0 } else { own.left <= 1 && own.right <= 0 }
        };
        let has_room = length == 2 || length <= LONGEST && regime.real_period() > 2.0 * APART;
        let below = |length: usize| numbers.others.partition_point(|own| own.0.length() < length);
        let (index, rest) = if side > 0 {
            (below(length + 1) - 1, below(length))
        } else {
            (below(length), below(length - 1))
        };
        (has_room && all.clone().all(fits)).then_some(Self {
            index,
            length,
            rest: (length > 2).then_some(rest),
            side,
        })
    }

    /// Whether the string has shed its root in the state that the `hints` come from, or else whether it is likely to.
    pub fn is_expected(self, regime: &Regime, hints: Hints<'_>) -> bool {
        /// Most such strings of a long chain have collapsed above this sharpness, that is, below Δ = 1.25.
        const COLLAPSED: f64 = 0.25;
        match hints.strings.get(self.index) {
            Some(hint) if hint.is_collapsed() || hint.center.is_finite() => hint.is_collapsed(),
            _ => regime.sharpness() > COLLAPSED,
        }
    }

    /// What shedding adds to twice the numbers of the other strings of this `length`, whose phases gain that many steps of π.
    pub fn shift(self, length: usize) -> i32 {
        self.side * (gain(length, self.length - 1) + gain(length, 1) - gain(length, self.length))
    }

    /// Writes the numbers of the equations in which the root is real. It and the rest are in the last slots that they can have.
    pub fn write(self, sites: usize, numbers: &QuantumNumbers, collapsed: &mut QuantumNumbers) {
        collapsed.real.clear();
        collapsed.real.extend(numbers.real.iter().map(|number| number + self.shift(1)));
        collapsed.others.clear();
        collapsed
            .others
            .extend(numbers.others.iter().map(|&(kind, number)| (kind, number + self.shift(kind.length()))));
        collapsed.others.remove(self.index);
        let last = |kind: StringType| {
            self.side * (slots(sites, kind, numbers.counts()) - 1) - self.shift(kind.length())
        };
        if let Some(rest) = self.rest {
            let kind = StringType::positive(self.length - 1);
            collapsed.others.insert(rest, (kind, last(kind) + 4 * self.side));
        }
        let (root, at) =
            (last(StringType::REAL) + 2 * self.side, if self.side > 0 { numbers.real.len() } else { 0 });
        collapsed.real.splice(at..at, std::iter::repeat_n(root, if self.rest.is_some() { 1 } else { 2 }));
    }

    /// The hints for those equations, from those for the label.
    pub fn hints(self, strings: &[StringHint]) -> ArrayVec<StringHint, 16> {
        let others = strings.iter().enumerate().filter(|&(index, _)| index != self.index);
        let mut hints: ArrayVec<_, 16> = others.map(|(_, &hint)| hint).take(15).collect();
        if let Some(rest) = self.rest.filter(|&rest| rest <= hints.len()) {
            hints.insert(rest, strings.get(self.index).map_or(StringHint::UNKNOWN, |hint| hint.of_rest()));
        }
        hints
    }

    /// Whether the root is far enough from the rest, in a solution of those equations.
    pub fn is_apart(self, regime: &Regime, roots: &RootSet) -> bool {
        let root = roots.sea.roots()[if self.side > 0 { roots.sea.count - 1 } else { 0 }];
        let least = APART.max(regime.real_period() / 4.0);
        self.rest.is_none_or(|rest| f64::from(self.side) * (root - roots.strings[rest].center) > least)
    }

    /// Lists the roots of a `solution` of those equations in the order of the label, whose `numbers` these are.
    pub fn relabel(self, regime: &Regime, numbers: &QuantumNumbers, solution: &mut Solution) {
        let Solution { roots, rearranged, .. } = solution;
        let members =
            roots.members.iter().zip(&roots.links).map(|(point, link)| (point.value(regime), link.log.re));
        rearranged.clear();
        rearranged.extend(roots.sea.roots().iter().map(|&x| (x.into(), f64::NEG_INFINITY)).chain(members));
        let real = roots.sea.count - 1;
        let root = rearranged.remove(if self.side > 0 { real } else { 0 });
        let first = match self.rest {
            Some(rest) => real + roots.strings[rest].first,
            None if self.side > 0 => real - 1,
            None => 0,
        };
        let mut string: ArrayVec<_, LONGEST> = rearranged.drain(first..first + self.length - 1).collect();
        let middle = self.length / 2;
        string.insert(middle, root);
        for upper in middle - 1..(middle + 1).min(self.length - 1) {
            string[upper].1 = (string[upper].0 - string[upper + 1].0 - Complex64::I).norm().ln();
        }
        let at =
            numbers.real.len() + numbers.others[..self.index].iter().map(|own| own.0.length()).sum::<usize>();
        rearranged.splice(at..at, string);
    }
}

/// The hint of a string with these `members`, if it has shed one of them.
pub(super) fn hint_of_shed(
    regime: &Regime,
    members: impl ExactSizeIterator<Item = Complex64>,
) -> Option<StringHint> {
    if !regime.is_gapped() || members.len() > LONGEST {
        return None;
    }
    let mut members: ArrayVec<_, LONGEST> = members.collect();
    members.sort_unstable_by(|a, b| a.re.total_cmp(&b.re));
    let rest = match &members[..] {
        [a, b] => return ((b - a).re > regime.kernel_width()).then(|| StringHint::UNKNOWN.collapsed()),
        [root, rest @ ..] if (rest[0] - root).re > APART => rest,
        [rest @ .., root] if (root - rest[rest.len() - 1]).re > APART => rest,
        _ => return None,
    };
    let hint = if let &[a, b] = rest {
        StringHint::of_pair(regime, a, b)
    } else {
        StringHint::ideal(regime, rest[0].re)
    };
    Some(hint.collapsed())
}
