//! When a node is drawn.
//!
//! Scores and thresholds are [`Priority`] levels, which count eighths of an octave downwards. A node with the score s
//! and the uniform random number u is drawn once the threshold has fallen to s/u. If that is above its parent's score
//! sₚ, it is drawn together with its parent. For θ < sₚ its chance is min(1, s/θ) at once, and for θ > sₚ it is
//! (s/sₚ)(sₚ/θ), which is the same.

use crate::enumeration::tree::Priority;
use crate::scan::random::{hash, uniform};

/// The chance that a node of this `score` has been drawn when the threshold has come down to `level`.
pub(crate) fn chance(score: Priority, level: i32) -> f64 {
    (f64::from((level - i32::from(score.0)).min(0)) / Priority::PER_OCTAVE).exp2()
}

/// The random numbers of one node in one pass.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lot(u64);

impl Lot {
    /// The lot of `node`, in the pass whose random numbers have this `key`.
    pub fn new(key: u64, node: &[u8], companion: bool) -> Self {
        Self(hash(key ^ u64::from(companion), node))
    }

    /// The level at which the node is drawn. `parent` is the score of its parent, and the level at which that was drawn,
    /// unless the parent was solved in an earlier pass.
    pub fn turn(self, score: Priority, parent: Option<(Priority, Priority)>) -> Priority {
        let luck = -Priority::PER_OCTAVE * (1.0 - uniform(self.0, 0)).log2();
        let own = Priority(score.0.saturating_sub(luck as u16));
        parent.filter(|&(its_score, _)| own <= its_score).map_or(own, |(_, its_turn)| its_turn)
    }

    /// Random bits that are independent of the turn.
    pub fn mark(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grandchild_is_drawn_with_its_chance_at_every_threshold() {
        const TRIALS: u64 = 200_000;
        let scores = [100, 107, 118].map(Priority);
        let last_turn = |key| {
            let next = |parent, (node, score): (u8, Priority)| {
                Some((score, Lot::new(key, &[node], false).turn(score, parent)))
            };
            (0..).zip(scores).fold(None, next).unwrap().1
        };
        let turns: Vec<Priority> = (0..TRIALS).map(|trial| last_turn(2 * trial)).collect();
        for level in [80, 100, 103, 110, 117, 118] {
            let drawn = turns.iter().filter(|turn| i32::from(turn.0) <= level).count() as f64;
            let expected = TRIALS as f64 * chance(scores[2], level);
            assert!((drawn - expected).abs() < 4.0 * expected.sqrt(), "{drawn} against {expected}");
        }
    }
}
