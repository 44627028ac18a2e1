//! A run on an outdated checkpoint: when its contents are enough, and when a new search may replace them.
//!
//! A checkpoint is outdated if another method, or another version of the method, wrote it. Its lines and sums
//! are valid, but its waiting nodes belong to another tree, so its search cannot go on. Nor can its lines be
//! added to those of a new search, which meets the same states under other labels.
//!
//! Old contents with a fault never come here, since they are dropped when the file is read.

use std::rc::Rc;

use super::frontier::Stage;
use super::goal::Goal;
use super::problem::Identity;
use super::run::{Finished, Run};
use super::sample::Walk;
use super::search::Search;
use super::snapshot::Snapshot;
use super::tally::Sink;
use crate::spectrum::{OutdatedCheckpoint, Recipe};
use crate::{Result, StopReason};

impl Run<'_, '_> {
    /// Redoes the work of the `old` search, from what has been redone already. The file keeps the old one until it is passed. Until then
    /// the sink gets nothing, since it is not yet known whose lines will be the result.
    pub fn redo(
        mut self,
        old: Rc<Snapshot>,
        search: Option<Search>,
        walk: Option<Walk>,
        sink: Sink<'_>,
    ) -> Result<Finished> {
        // The new search replaces the old one in the file, so it must not drop lines that the old one kept.
        self.keep_lines |= old.search.tally.lines.is_some();
        self.hold(Some(old.clone()), OutdatedCheckpoint::Ahead);
        let identity = &self.problem.identity;
        let enough = match identity.recipe.seed {
            Some(_) => sample_suffices(&old, identity).then_some(StopReason::Exhausted),
            None => suffices(&old, identity),
        };
        if let Some(reason) = enough {
            self.hold(None, OutdatedCheckpoint::Sufficient);
            return self.end_outdated(old, reason, sink);
        }
        match identity.recipe.seed {
            Some(seed) => self.redo_sample(old, seed, walk, sink),
            None => self.redo_scan(old, search, sink),
        }
    }

    fn hold(&mut self, old: Option<Rc<Snapshot>>, state: OutdatedCheckpoint) {
        self.monitor.outdated_checkpoint = Some(state);
        if let Some(checkpoint) = &mut self.checkpoint {
            checkpoint.outdated = old;
        }
    }

    fn redo_scan(
        mut self,
        old: Rc<Snapshot>,
        mut resumed: Option<Search>,
        mut sink: Sink<'_>,
    ) -> Result<Finished> {
        let identity = &self.problem.identity;
        let (mut search, goal) = match self.plan(&mut resumed)? {
            Ok(planned) => planned,
            Err(reason) => return self.end_outdated(old, reason, sink),
        };
        let halt = self
            .scan_until(&mut search, &goal, &mut None, |search| has_passed(search, false, &old, identity))?;
        if has_passed(&search, halt.is_finished, &old, identity) {
            drop(old);
            self.hold(None, OutdatedCheckpoint::Passed);
            return self.finish_scan(search, &goal, sink);
        }
        if halt.is_finished && self.problem.part.is_some() {
            // Only a shard of the new tree merges with the others, even if the file holds more in the old one.
            self.monitor.outdated_checkpoint = Some(OutdatedCheckpoint::Passed);
        } else if search.tally.is_faulty(&identity.sum_rule) {
            // A fault in the new search is the result, so that it is seen. The file still holds the old contents.
            self.monitor.outdated_checkpoint = None;
            self.emit_all(&search, &mut sink)?;
        } else {
            self.save(&search, true)?;
            return self.end_outdated(old, halt.reason, sink);
        }
        self.end_scan(search, &goal, halt.reason)
    }

    fn redo_sample(
        mut self,
        old: Rc<Snapshot>,
        seed: u64,
        resumed: Option<Walk>,
        sink: Sink<'_>,
    ) -> Result<Finished> {
        let (identity, mut walk) = (&self.problem.identity, self.start_sample(seed, resumed));
        let halt =
            self.sample_until(&mut walk, |walk| sample_has_passed(walk.solved, false, &old, identity))?;
        if sample_has_passed(walk.solved, halt.is_finished, &old, identity) {
            drop(old);
            self.hold(None, OutdatedCheckpoint::Passed);
            return self.finish_sample(walk, sink);
        }
        self.save_sample(&walk, true)?;
        self.end_outdated(old, halt.reason, sink)
    }

    /// The `old` contents as the result. They keep their own method, under this run's goal.
    fn end_outdated(mut self, old: Rc<Snapshot>, reason: StopReason, mut sink: Sink<'_>) -> Result<Finished> {
        self.checkpoint = None;
        let (identity, mut old) = (&self.problem.identity, Rc::unwrap_or_clone(old));
        self.emit_all(&old.search, &mut sink)?;
        let Recipe { version, method, .. } = old.identity.recipe;
        old.identity.recipe = Recipe { version, method, ..identity.recipe.clone() };
        old.seconds = self.seconds();
        // A shard that was finished stays so, and still merges with the others of its time.
        let own_end = self.problem.part.and_then(|_| shard_end(&old.search, identity));
        Ok(self.end(old, identity.given_cutoff(), own_end.unwrap_or(reason)))
    }
}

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
fn suffices(old: &Snapshot, run: &Identity) -> Option<StopReason> {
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
fn shard_end(old: &Search, run: &Identity) -> Option<StopReason> {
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
fn has_passed(new: &Search, finished: bool, old: &Snapshot, run: &Identity) -> bool {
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
fn sample_suffices(old: &Snapshot, run: &Identity) -> bool {
    let is_large_enough =
        run.recipe.max_states.is_some_and(|budget| old.identity.recipe.max_states >= Some(budget));
    let is_finished = old.search.frontier.stage().is_none();
    run.recipe.shards.is_none() && !is_suspect(old) && is_finished && (is_large_enough || !old.search.pruned)
}

/// Whether a new sample that has `solved` these states replaces the `old` one. Unless it has `finished`, it must have as
/// many states, and even then it does not replace a finished shard, which still merges with the others of its time.
/// A suspect sample is redone for any budget, but is not given up for a smaller one.
fn sample_has_passed(solved: u64, finished: bool, old: &Snapshot, run: &Identity) -> bool {
    let search = &old.search;
    let is_smaller = run.recipe.max_states.is_some_and(|budget| budget < search.tally.states);
    (finished && !(is_suspect(old) && is_smaller))
        || match &search.split {
            Some(split) => solved >= split.solved && shard_end(search, run).is_none(),
            None => solved >= search.tally.states,
        }
}
