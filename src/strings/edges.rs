//! The slots that the real roots of an eigenstate can take near one end, given its other strings.

use super::StringType;
use super::existence::Existence;

/// One way to fill the outermost slots of the real roots. All numbers are doubled.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Edge {
    /// The slots up to this one can be filled in any way.
    pub last_free: i32,
    /// The slots beyond it that hold a root, from the outermost. The others there are empty.
    pub pinned: Vec<i32>,
}

impl Existence {
    /// The ways in which `real` real roots can fill the right end, beside strings with these doubled numbers.
    /// No two of them have a configuration in common.
    pub fn edges(&self, real: usize, others: &[(StringType, i32)]) -> Vec<Edge> {
        let limit = self.twice_limit(StringType::REAL);
        let near = others.iter().filter(|&&(kind, twice)| !self.is_deep(kind, twice)).count();
        if near == 0 {
            return vec![Edge { last_free: limit, pinned: Vec::new() }];
        }
        let mut search =
            EdgeSearch { rule: self, real, others, limit, pinned: Vec::new(), edges: Vec::new() };
        search.decide(limit + 2 * self.most_excess(StringType::REAL));
        search.edges
    }
}

/// Decides slot by slot, from the outside in.
struct EdgeSearch<'a> {
    rule: &'a Existence,
    real: usize,
    others: &'a [(StringType, i32)],
    limit: i32,
    /// The slots that were filled so far.
    pinned: Vec<i32>,
    edges: Vec<Edge>,
}

impl EdgeSearch<'_> {
    /// Adds the edges that agree with `pinned` beyond `slot`. Says whether every filling from `slot` inward is allowed.
    fn decide(&mut self, slot: i32) -> bool {
        let left = self.real - self.pinned.len();
        // Within its limit a real root can only help the other strings, and the more the further out it is.
        // So all fillings are like the emptiest and the fullest if those two are alike.
        if slot <= self.limit || left == 0 {
            let holds = |count: usize| {
                let packed = (0..count as i32).map(|j| slot - 2 * j);
                self.rule.holds(self.pinned.iter().copied().chain(packed), self.others.iter().copied())
            };
            let (emptiest, fullest) = (holds(0), holds(left));
            if emptiest && fullest {
                self.edges.push(Edge { last_free: slot, pinned: self.pinned.clone() });
            }
            if emptiest == fullest {
                return fullest;
            }
        }
        let if_empty = self.decide(slot - 2);
        self.pinned.push(slot);
        let if_filled = self.decide(slot - 2);
        self.pinned.pop();
        if if_empty && if_filled {
            self.edges.truncate(self.edges.len() - 2);
            self.edges.push(Edge { last_free: slot, pinned: self.pinned.clone() });
        }
        if_empty && if_filled
    }
}

/// The slots of the real roots between two edges. All numbers are doubled.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SeaSlots {
    /// The roots that are held to the left and to the right of the free slots, ascending.
    pub pinned: [Vec<i32>; 2],
    /// The first free slot, their number, and the number of roots in them.
    pub first: i32,
    pub slots: usize,
    pub roots: usize,
}

impl SeaSlots {
    /// The slots of `real` roots. `left` is the right edge of the mirror image. `None` if the roots do not fit.
    pub fn between(left: &Edge, right: &Edge, real: usize) -> Option<Self> {
        let (first, last) = (-left.last_free, right.last_free);
        let from_left: Vec<i32> = left.pinned.iter().map(|slot| -slot).collect();
        let from_right: Vec<i32> = right.pinned.iter().rev().copied().collect();
        // Where both edges decide a slot, they must agree.
        let contested = |slot: &&i32| last < **slot && **slot < first;
        if !from_left.iter().filter(contested).eq(from_right.iter().filter(contested)) {
            return None;
        }
        let mut all: Vec<i32> = from_left.iter().chain(&from_right).copied().collect();
        all.sort_unstable();
        all.dedup();
        let (slots, roots) = (((last - first) / 2 + 1).max(0) as usize, real.checked_sub(all.len())?);
        let beyond = all.split_off(all.partition_point(|&slot| slot < first));
        (roots <= slots).then_some(Self { pinned: [all, beyond], first, slots, roots })
    }
}
