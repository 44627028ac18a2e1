//! What one pass has visited.

use super::chance::chance;
use crate::enumeration::tree::{Outcome, Priority};
use crate::scan::goal::SumRule;

/// One visit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Draw {
    pub outcome: Outcome,
    /// How many visits ago its parent was drawn, or 0 if that was in an earlier pass.
    pub since_parent: u32,
    /// Random bits, which put it in a replica.
    pub mark: u32,
    pub score: Priority,
    /// The level of the threshold at which it was drawn.
    pub turn: Priority,
    /// Whether it is in the tree of the other transverse channel.
    pub companion: bool,
}

impl Draw {
    /// The place of its parent in the pass, if its own place is `index`.
    pub fn parent(&self, index: usize) -> Option<usize> {
        index.checked_sub(self.since_parent as usize).filter(|_| self.since_parent > 0)
    }

    /// What its lines add to the `sum_rule`.
    pub fn term(&self, sum_rule: &SumRule) -> f64 {
        match self.outcome {
            Outcome::Solved(state) if sum_rule.covers(state.k as usize) => {
                sum_rule.term(state.omega, state.weight * if state.mirrored { 2.0 } else { 1.0 })
            }
            _ => 0.0,
        }
    }

    pub fn is_solved(&self) -> bool {
        matches!(self.outcome, Outcome::Solved(_))
    }
}

/// The visits of a pass, in the order of their turns.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Pass {
    /// A file has these in a section of their own.
    #[cfg_attr(feature = "files", serde(skip))]
    pub draws: Vec<Draw>,
    /// Whether no node is left to visit.
    pub is_exhausted: bool,
}

impl Pass {
    /// The level at which every node is certain.
    pub const WHOLE: i32 = Priority::LEVELS as i32;

    /// The last level of the threshold that is known to be complete.
    ///
    /// The level in which a budget runs out is not used, so the threshold is the lowest at which the pass fits its
    /// budget. That does not depend on how early the nodes that it includes were drawn, and so it leaves the estimate
    /// unbiased, as in the priority sampling of Duffield, Lund and Thorup, J. ACM 54, 32 (2007).
    pub fn level(&self) -> i32 {
        if self.is_exhausted {
            Self::WHOLE
        } else {
            self.draws.last().map_or(-1, |draw| i32::from(draw.turn.0) - 1)
        }
    }

    /// The visits up to a `level`.
    pub fn until(&self, level: i32) -> &[Draw] {
        &self.draws[..self.draws.partition_point(|draw| i32::from(draw.turn.0) <= level)]
    }

    /// The visits up to a `level`, each with the chance that it had.
    pub fn chances(&self, level: i32) -> impl Iterator<Item = (&Draw, f64)> {
        self.until(level).iter().map(move |draw| (draw, chance(draw.score, level)))
    }

    /// The number of states that were solved up to a `level`.
    pub fn states_until(&self, level: i32) -> u64 {
        self.until(level).iter().filter(|draw| draw.is_solved()).count() as u64
    }
}
