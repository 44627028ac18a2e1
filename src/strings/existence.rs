//! Which quantum numbers name an eigenstate.
//!
//! Under a confinement every set of quantum numbers has a solution. It is an eigenstate unless roots go to infinity
//! when the confinement is released, which the two ends of the real line decide each by itself.
//!
//! The paper's I_∞ sends one ideal string to infinity and holds all others still. That is wrong in two ways.
//!
//! 1. Strings do not stay ideal there. With S = N/2 − M, exactly k roots can be at infinity only where (S + k) ζ/π is a
//!    whole number. So a limit does not move smoothly with ζ, but in steps at those points.
//! 2. Strings can go out together. For some types the counting function falls with the rapidity. Such a string and a
//!    rising one hold each other back, and so can pass their limits.
//!
//! For a set T of strings with n roots, let D(T) be the amount by which the sum of their counting functions at
//! infinity exceeds the sum of their quantum numbers. With the steps of point 1,
//!
//! D(T) = D₀(T) − 1/2 − Σₖ₌₁ⁿ ⌊(S + k) ζ/π⌋ − Σₖ₌₁ⁿ⁻¹ ⌈k ζ/π⌉,
//!
//! where D₀ is the part of that amount which has no factor ζ. The Bethe equations make an action stationary, which
//! grows as D(T) when T goes to infinity. The number of their solutions is then an Euler characteristic: the sum
//! of (−1)^length over the chains of sets T₁ ⊂ T₂ ⊂ … that all have D < 0. Each set holds the outermost strings of each
//! type, each step adds at most one string of each falling type, and the last set holds all falling strings.
//!
//! This rule was not derived rigorously. The tests check that it admits the C(N, M) states of diagonalisation. With six
//! or more roots in strings it can admit up to 0.1% more labels, which the solver refuses.

use super::limits::{quarter_turns, scattering_quarter_turns};
use super::{QuantumNumbers, StringType};
use crate::chain::regime::Regime;

/// The strings of one type, as one end of the real line sees them.
#[derive(Clone, Debug)]
struct Group {
    kind: StringType,
    count: usize,
    /// Whether their counting function rises with the rapidity.
    rises: bool,
    /// 4 D₀ of a lone string whose number is 0.
    lone: i64,
    /// For each group, what a pair of one string from each adds to 4 D₀.
    couplings: Vec<i64>,
}

/// The rule for the right end of the states of one base. The left end is that of the mirror image.
#[derive(Clone, Debug)]
pub(crate) struct Existence {
    /// The real roots, even if there are none, and then the other types.
    groups: Vec<Group>,
    /// For each n, 4 (D₀ − D).
    steps: Vec<i64>,
    /// The number of roots that are not real.
    bound_roots: usize,
}

impl Existence {
    /// The rule for `real` real roots and these counts of `others`.
    pub fn new(
        regime: &Regime,
        sites: usize,
        real: usize,
        others: impl Iterator<Item = (StringType, usize)>,
    ) -> Self {
        let base: Vec<_> = std::iter::once((StringType::REAL, real)).chain(others).collect();
        let roots: usize = base.iter().map(|(kind, count)| kind.length() * count).sum();
        let spin = (sites / 2) as f64 - roots as f64;
        let group = |&(kind, count): &(StringType, usize)| Group {
            kind,
            count,
            rises: kind.rises(regime),
            lone: quarter_turns(regime, sites, kind, base.iter().copied()),
            couplings: base
                .iter()
                .map(|&(other, _)| 2 * scattering_quarter_turns(regime, kind, other))
                .collect(),
        };
        let passages =
            |k: usize| regime.half_turns(spin + k as f64).floor() + regime.half_turns(k as f64 - 1.0).ceil();
        let mut steps = vec![2];
        (1..=roots.max(1)).for_each(|k| steps.push(steps[k - 1] + 4 * passages(k) as i64));
        Self { groups: base.iter().map(group).collect(), steps, bound_roots: roots - real }
    }

    fn group(&self, kind: StringType) -> Option<&Group> {
        self.groups.iter().find(|group| group.kind == kind)
    }

    /// Twice the modulus of the last number of a string that goes to infinity alone. Every configuration within these
    /// limits is an eigenstate. The limit is negative if there is no such number.
    pub fn twice_limit(&self, kind: StringType) -> i32 {
        self.group(kind).map_or(-1, |group| {
            // D changes its sign half a slot beyond the last number.
            let edge = ((group.lone - self.steps[kind.length()]) / 2) as i32;
            if group.rises { edge - 1 } else { -edge - 1 }
        })
    }

    /// The most slots by which a string of this type can pass its limit: one, if there is a string to hold it back.
    pub fn most_excess(&self, kind: StringType) -> i32 {
        let rises = self.group(kind).is_none_or(|group| group.rises);
        self.groups.iter().any(|group| group.rises != rises && group.count > 0).into()
    }

    /// Twice a number on the side where a string of this type is at the right end.
    fn outward(&self, kind: StringType, twice: i32) -> i32 {
        if self.group(kind).is_none_or(|group| group.rises) { twice } else { -twice }
    }

    /// Whether a string is so far inside its limit that it cannot take part in a set that goes to the right end.
    /// Each other string of a set can make up for at most one slot.
    pub fn is_deep(&self, kind: StringType, twice: i32) -> bool {
        self.twice_limit(kind) - self.outward(kind, twice) > 2 * self.bound_roots as i32
    }

    /// Whether each string is within [its limit](Self::twice_limit), which is enough for an eigenstate.
    pub fn is_within_limits(&self, numbers: &QuantumNumbers) -> bool {
        let ends = numbers.real.first().into_iter().chain(numbers.real.last());
        let strings = ends.map(|&twice| (StringType::REAL, twice));
        strings
            .chain(numbers.others.iter().copied())
            .all(|(kind, twice)| twice.abs() <= self.twice_limit(kind))
    }

    /// Whether no roots go to either end. The `numbers` must have the base of this rule.
    pub fn admits(&self, numbers: &QuantumNumbers) -> bool {
        let QuantumNumbers { real, others } = numbers;
        self.holds(real.iter().rev().copied(), others.iter().copied())
            && self.holds(real.iter().map(|twice| -twice), others.iter().map(|&(kind, twice)| (kind, -twice)))
    }

    /// Whether no roots go to the right end. `real` has twice the numbers of the real roots from the right, of which
    /// the deep ones may be missing. `others` has twice those of the other strings.
    pub fn holds(
        &self,
        real: impl Iterator<Item = i32>,
        others: impl Iterator<Item = (StringType, i32)>,
    ) -> bool {
        let mut near: Vec<_> = others.filter(|&(kind, twice)| !self.is_deep(kind, twice)).collect();
        near.sort_unstable_by_key(|&(kind, twice)| (kind, -self.outward(kind, twice)));
        let mut lattice = Lattice::new(self, &near);
        let mut sum = 0;
        for (index, twice) in real.enumerate() {
            sum += self.groups[0].lone - 2 * i64::from(twice) + index as i64 * self.groups[0].couplings[0];
            if !lattice.add_real_root(index + 1, sum) {
                break;
            }
        }
        lattice.solutions() >= 1
    }
}

/// The sets of the outermost strings of each type, and the signed number of chains that end in each.
struct Lattice<'a> {
    rule: &'a Existence,
    /// For each type other than real roots: its stride in the list of sets, its number of strings, and whether it rises.
    axes: Vec<(usize, usize, bool)>,
    /// For each set without its real roots: 4 D₀, its number of roots, and what each real root in it adds to 4 D₀.
    sets: Vec<(i64, usize, i64)>,
    /// For each such set: the chains that end in it, with any number of real roots so far.
    chains: Vec<i64>,
    /// For each axis and set: the chains that end in the sets which can precede it along that axis and the earlier ones.
    partial: Vec<Vec<i64>>,
}

impl<'a> Lattice<'a> {
    /// `near` has the strings type by type, each from the outermost.
    fn new(rule: &'a Existence, near: &[(StringType, i32)]) -> Self {
        let index = |kind| rule.groups.iter().position(|group| group.kind == kind).unwrap_or(0);
        let (mut axes, mut sets) = (Vec::new(), vec![(0, 0, 0)]);
        let mut earlier: Vec<usize> = Vec::new();
        for same in near.chunk_by(|a, b| a.0 == b.0) {
            let (own, stride) = (index(same[0].0), sets.len());
            let group = &rule.groups[own];
            for (count, &(kind, twice)) in same.iter().enumerate() {
                for set in 0..stride {
                    let taken =
                        axes.iter().map(|&(stride, strings, _)| (set / stride % (strings + 1)) as i64);
                    let coupling: i64 =
                        taken.zip(&earlier).map(|(taken, &other)| taken * group.couplings[other]).sum();
                    let (depth, roots, per_real) = sets[count * stride + set];
                    let added =
                        group.lone - 2 * i64::from(twice) + coupling + count as i64 * group.couplings[own];
                    sets.push((depth + added, roots + kind.length(), per_real + group.couplings[0]));
                }
            }
            axes.push((stride, same.len(), group.rises));
            earlier.push(own);
        }
        let zeros = vec![0; sets.len()];
        let mut lattice =
            Self { rule, partial: vec![zeros.clone(); axes.len() + 1], chains: zeros, axes, sets };
        lattice.add_real_root(0, 0);
        lattice
    }

    /// Adds the sets with `real` real roots, whose own 4 D₀ is `depth`. Says whether further real roots can matter.
    fn add_real_root(&mut self, real: usize, depth: i64) -> bool {
        let mut least = i64::MAX;
        for (set, &(own, roots, per_real)) in self.sets.iter().enumerate() {
            let total = own + depth + real as i64 * per_real - self.rule.steps[roots + real];
            least = least.min(total);
            // A box sum over the sets that can precede this one, built up axis by axis.
            self.partial[0][set] = self.chains[set];
            for (axis, &(stride, strings, rises)) in self.axes.iter().enumerate() {
                let is_first = (set / stride).is_multiple_of(strings + 1);
                let before = if is_first { 0 } else { self.partial[axis + usize::from(rises)][set - stride] };
                self.partial[axis + 1][set] = self.partial[axis][set] + before;
            }
            let ending_here = match roots + real {
                0 => 1,
                _ if total < 0 => -self.partial[self.axes.len()][set],
                _ => 0,
            };
            self.chains[set] += ending_here;
            self.partial.iter_mut().for_each(|sums| sums[set] += ending_here);
        }
        least <= 4 * self.rule.bound_roots as i64
    }

    /// The signed number of chains whose last set holds all falling strings.
    fn solutions(&self) -> i64 {
        let falling = || self.axes.iter().filter(|axis| !axis.2);
        let is_last =
            |set: &usize| falling().all(|&(stride, strings, _)| set / stride % (strings + 1) == strings);
        let sum: i64 = (0..self.sets.len()).filter(is_last).map(|set| self.chains[set]).sum();
        if falling().map(|axis| axis.1).sum::<usize>() % 2 == 0 { sum } else { -sum }
    }
}
