//! How much of a pass ignores what has been learnt.
//!
//! A kind of node that is never drawn could teach nothing. So no score is far below the [promise](super::model::promise) of its node,
//! which is high near the root. A visit *explores* if it owes its score to this floor. The floor is set anew for each pass, from
//! what exploring has cost in the last.

use super::chance::chance;
use super::model::{Candidate, Model};
use super::pass::{Draw, Pass};
use crate::enumeration::tree::Priority;
use crate::scan::goal::SumRule;

/// What exploring should cost, over the other visits: if the last pass missed none of the unsolved weight, and if it missed all.
const SHARES: [f64; 2] = [0.25, 1.0];

/// The visits of one kind in a pass.
#[derive(Clone, Copy, Default)]
struct Spending {
    /// Those of nodes that were waiting when the pass began.
    first_draws: f64,
    cost: f64,
}

/// The number of waiting nodes that the next pass should draw by their scores, and by their promise.
///
/// The last `pass` visited these `candidates` under `model`, and left this much of the sum rule `unsolved`. The sum rule only steers the search.
pub(super) fn first_draws(
    pass: &Pass,
    candidates: &[(Candidate, f32)],
    model: &Model,
    unsolved: f64,
    sum_rule: &SumRule,
) -> [f64; 2] {
    let beyond_solved = |(draw, chance): (&Draw, f64)| draw.term(sum_rule) * (1.0 / chance - 1.0);
    let missed = 1.0 - pass.chances(pass.level() + 1).map(beyond_solved).sum::<f64>() / unsolved;
    let share = SHARES[0] + (SHARES[1] - SHARES[0]) * if missed > 0.0 { missed.min(1.0) } else { 0.0 };
    let mut kinds = [Spending::default(); 2];
    for (draw, (candidate, cost)) in pass.draws.iter().zip(candidates) {
        let kind = &mut kinds[usize::from(draw.score < model.learnt(candidate))];
        kind.first_draws += f64::from(draw.since_parent == 0);
        kind.cost += f64::from(*cost);
    }
    let [by_score, exploring] = kinds;
    // The next pass is twice as long. One more draw of the mean cost stands in for a kind that has had none.
    let (cost, draws) = (by_score.cost + exploring.cost, by_score.first_draws + exploring.first_draws);
    let affordable = |kind: Spending, share: f64| {
        2.0 * cost * share * (kind.first_draws + 1.0) / (kind.cost + cost / draws.max(1.0))
    };
    [affordable(by_score, 1.0 / (1.0 + share)), affordable(exploring, share / (1.0 + share))]
}

/// The level of the threshold at which this many `draws` are expected among nodes of these `scores`, or at which all are certain.
pub(super) fn level_for(scores: impl Iterator<Item = i32>, draws: f64) -> i32 {
    let mut counts = vec![0.0; 2 * Priority::LEVELS];
    scores.for_each(|score| counts[(score as usize).min(2 * Priority::LEVELS - 1)] += 1.0);
    let last = counts.iter().rposition(|&count| count > 0.0).unwrap_or(0) as i32;
    let expected = |level: i32| {
        counts
            .iter()
            .zip(0..)
            .filter(|own| *own.0 > 0.0)
            .map(|(count, score)| count * chance(Priority(score), level))
            .sum::<f64>()
    };
    (0..last).collect::<Vec<_>>().partition_point(|&level| expected(level) < draws) as i32
}
