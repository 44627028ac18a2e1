//! From passes to lines, in replicas whose spread gives the standard errors.
//!
//! Two lines of the estimate are correlated through their last common ancestor. If that had the chance π, an unbiased
//! estimate of the variance of any sum is Σ x x′ (1 − π) over all pairs of its terms. Replicas give the same, if two
//! lines are put in one replica with the probability 1 − π. So on the way down, a node that is not yet in a replica
//! opens a *group* with the probability 1 − π/πₚ, and takes all its descendants into a random replica.
//!
//! A line that is in no group is its own true weight w, which is exact, and w/π − w in a random replica. That overstates
//! its share of the variance by at most a quarter.

use super::chance::chance;
use super::pass::{Draw, Pass};
use crate::Result;
use crate::enumeration::tree::Priority;
use crate::scan::frontier::Tags;
use crate::scan::goal::SumRule;
use crate::scan::tally::{REPLICAS, Sink, Tally};
use crate::scan::visit::Visit;

/// The tally of the `earlier` passes as exact lines, and of the last one up to a `level`. That is in several `parts` if
/// it was split into shards. While it is smaller than the pass before it, that one gives the estimate.
pub(crate) fn tally(
    earlier: &[Pass],
    parts: &[&Pass],
    level: i32,
    sum_rule: &SumRule,
    keep_lines: bool,
    sink: &mut Sink<'_>,
) -> Result<Tally> {
    let states: u64 = parts.iter().map(|part| part.states_until(level)).sum();
    match earlier.split_last() {
        Some((before, exact)) if level < Pass::WHOLE && states < before.states_until(before.level()) => {
            add_up(exact, &[before], before.level(), sum_rule, keep_lines, sink)
        }
        _ => add_up(earlier, parts, level, sum_rule, keep_lines, sink),
    }
}

fn add_up(
    exact: &[Pass],
    parts: &[&Pass],
    level: i32,
    sum_rule: &SumRule,
    keep_lines: bool,
    sink: &mut Sink<'_>,
) -> Result<Tally> {
    let mut tally = Tally::new(sum_rule.sites(), REPLICAS, keep_lines);
    for draw in exact.iter().flat_map(|pass| &pass.draws) {
        tally.add(&visit(draw, None), 1.0, sum_rule, sink)?;
    }
    for part in parts {
        let mut groups: Vec<Option<u8>> = Vec::new();
        for (index, (draw, own_chance)) in part.chances(level).enumerate() {
            let parent = draw.parent(index);
            let parent_chance = parent.map_or(1.0, |parent| chance(part.draws[parent].score, level));
            // The lowest bits of the mark choose the replica, and the others whether a group opens.
            let replica = (draw.mark % REPLICAS as u32) as u8;
            let opens = f64::from(draw.mark) / 2f64.powi(32) >= own_chance / parent_chance;
            let group = parent.and_then(|parent| groups[parent]).or(opens.then_some(replica));
            groups.push(group);
            tally.add(&visit(draw, group), group.map_or(1.0, |_| 1.0 / own_chance), sum_rule, sink)?;
            if group.is_none() && own_chance < 1.0 {
                tally.add_weight(&visit(draw, Some(replica)), 1.0 / own_chance - 1.0, sum_rule, sink)?;
            }
        }
    }
    Ok(tally)
}

fn visit(draw: &Draw, replica: Option<u8>) -> Visit {
    let replicas = replica.map_or(0, |replica| 1 << replica);
    Visit {
        outcome: draw.outcome,
        tags: Tags { companion: draw.companion, common: false, replicas },
        children: 0,
    }
}

/// The level at which one process ends a pass that may solve this many `states`, from the `parts` that shards made of
/// it. If a shard stopped short of that level, it is the last that all have completed.
pub(crate) fn last_common_level(parts: &[&Pass], states: u64) -> i32 {
    let mut solved = vec![0; Priority::LEVELS];
    for draw in parts.iter().flat_map(|part| &part.draws).filter(|draw| draw.is_solved()) {
        solved[usize::from(draw.turn.0).min(Priority::LEVELS - 1)] += 1;
    }
    let mut sum = 0;
    let exceeds = solved.into_iter().position(|more: u64| {
        sum += more;
        sum > states
    });
    parts.iter().map(|part| part.level()).chain(exceeds.map(|level| level as i32 - 1)).min().unwrap_or(-1)
}
