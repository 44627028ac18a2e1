//! When the contents of an outdated checkpoint are enough, and when a new search may replace them.
//!
//! A checkpoint is outdated if another method, or another version of the method, wrote it. Its lines and sums
//! are valid, but its waiting nodes belong to another tree, so its search cannot go on. Nor can its lines be
//! added to those of a new search, which meets the same states under other labels.
//!
//! Old contents with a fault never come here, since they are dropped when the file is read.

use super::frontier::Stage;
use super::goal::Goal;
use super::problem::Identity;
use super::search::Search;
use super::snapshot::Snapshot;
use crate::StopReason;

/// Weights are good to about this fraction. An exhausted search that is no further behind has the same states.
const WEIGHT_ROUNDING: f64 = 1e-8;

/// Whether the `old` search can hold a false line that no sum rule shows. The method of strings of spinon 0.2.0 could take
/// one state for its neighbour, and so list a line twice. Such a search is redone even if it meets the goal.
fn is_suspect(old: &Snapshot) -> bool {
    old.identity.tree() == ("strings", 2)
}

/// Why a run needs no more than the `old` search, if it does not.
///
/// A shard always needs a new search. It cannot know whether the other shards were finished too, and if one
/// of them is redone, all must be, since shards of different trees do not merge.
pub(crate) fn suffices(old: &Snapshot, run: &Identity) -> Option<StopReason> {
    let recipe = &run.recipe;
    if recipe.shards.is_some() || is_suspect(old) {
        return None;
    }
    let old = &old.search;
    let reason = Goal::of_scan(recipe, &run.sum_rule).next_stage(&old.tally, old.frontier.stage()).err()?;
    // A tree that ran out of states short of a target or a budget may lack states that the new one has.
    let wants_no_more = recipe.exhaustive || (recipe.cutoff.is_some() && recipe.target.is_none());
    (reason != StopReason::Exhausted || wants_no_more).then_some(reason)
}

/// Why the `old` search of a shard has no work left, if that can be told without the pilot that set its cutoff.
pub(crate) fn shard_end(old: &Search, run: &Identity) -> Option<StopReason> {
    if run.needs_journal() && run.recipe.cutoff.is_none() {
        return None;
    }
    Goal { stage: run.given_cutoff(), ..Goal::NONE }.next_stage(&old.tally, old.frontier.stage()).err()
}

/// Whether the `new` search holds at least as much as the `old` one. `finished` is whether it has met its goal.
///
/// Scans are compared by the part of the sum rule that they have found. The old and the new shard cover different
/// states, so they are compared by how far they have come. A suspect scan may have too much weight, so it is enough to meet
/// the goal that it was run with. False weight in the new search passes nothing.
pub(crate) fn has_passed(new: &Search, finished: bool, old: &Snapshot, run: &Identity) -> bool {
    let meets_old_goal = || {
        let goal = Goal::of_scan(&old.identity.recipe, &run.sum_rule);
        goal.next_stage(&new.tally, new.frontier.stage()).is_err()
    };
    let replaces_suspect = is_suspect(old) && finished && new.split.is_none() && meets_old_goal();
    (replaces_suspect || holds_as_much(new, finished, &old.search, run))
        && !new.tally.is_faulty(&run.sum_rule)
}

fn holds_as_much(new: &Search, finished: bool, old: &Search, run: &Identity) -> bool {
    if let (Some(new_split), Some(old_split)) = (&new.split, &old.split) {
        let depth = |search: &Search| search.frontier.stage().map_or(Stage::COUNT, Stage::index);
        let has_more_states = new_split.solved >= old_split.solved;
        return if finished {
            has_more_states || depth(new) >= depth(old)
        } else {
            has_more_states && shard_end(old, run).is_none()
        };
    }
    let (found, old_found) = (new.tally.found.value(), old.tally.found.value());
    match new.frontier.stage() {
        Some(_) => found >= old_found,
        None => found >= old_found * (1.0 - WEIGHT_ROUNDING),
    }
}

/// Whether the `old` sample was finished with the budget of this run, or a larger one. A shard always needs a new one.
pub(crate) fn sample_suffices(old: &Snapshot, run: &Identity) -> bool {
    let is_large_enough =
        run.recipe.max_states.is_some_and(|budget| old.identity.recipe.max_states >= Some(budget));
    let is_finished = old.search.frontier.stage().is_none();
    run.recipe.shards.is_none() && !is_suspect(old) && is_finished && (is_large_enough || !old.search.pruned)
}

/// Whether a new sample that has `solved` these states replaces the `old` one. Unless it has `finished`, it must have as
/// many states, and even then it does not replace a finished shard, which still merges with the others of its time.
/// A suspect sample is redone for any budget, but is not given up for a smaller one.
pub(crate) fn sample_has_passed(solved: u64, finished: bool, old: &Snapshot, run: &Identity) -> bool {
    let search = &old.search;
    let is_smaller = run.recipe.max_states.is_some_and(|budget| budget < search.tally.states);
    (finished && !(is_suspect(old) && is_smaller))
        || match &search.split {
            Some(split) => solved >= split.solved && shard_end(search, run).is_none(),
            None => solved >= search.tally.states,
        }
}
