//! From shards to the result of one process.

use std::collections::{BTreeMap, VecDeque};

use super::split::Journal;
use super::{Shard, sampled};
use crate::error::MergeError;
use crate::scan::frontier::Stage;
use crate::scan::goal::{Goal, SumRule};
use crate::scan::problem::same;
use crate::scan::tally::{Ending, Tally};
use crate::{Error, Result, Spectrum, StopReason};

impl Shard {
    /// Joins all shards of a run, given in any order, into the result that one process gives.
    ///
    /// Shards of a scan with a target or a budget of states go somewhat beyond it, and the merge stops at
    /// the very state at which one process stops. If they fall short, the result is that of one process
    /// up to that point, and its [`stop_reason`](Spectrum::stop_reason) says why.
    pub fn merge(shards: impl IntoIterator<Item = Self>) -> Result<Spectrum> {
        let mut shards: Vec<Self> = shards.into_iter().collect();
        check(&shards)?;
        shards.sort_by_key(Self::index);
        let header = shards[0].header.clone();
        let (sum_rule, mut recipe) = (&header.identity.sum_rule, header.ending.recipe);
        let cutoff = shards.iter().map(|shard| shard.header.cutoff).fold(Stage::LAST, Stage::min);
        let seconds = shards.iter().map(Self::seconds).sum();
        let names: BTreeMap<u64, String> =
            shards.iter().flat_map(|shard| shard.header.base_names.clone()).collect();
        let (tally, stop_reason) = if shards[0].sampled.is_some() {
            sampled::join(&shards)?
        } else if shards[0].split.journal.is_some() {
            replay(&shards, &Goal { stage: cutoff, ..Goal::of_scan(&recipe, sum_rule) }, sum_rule)?
        } else {
            add_up(shards)?
        };
        if stop_reason == StopReason::Cutoff {
            recipe.cutoff.get_or_insert(cutoff.weight());
        }
        let ending = Ending { recipe, stop_reason, seconds };
        Ok(tally.into_spectrum(sum_rule, ending, &names))
    }

    fn check_same_run(&self, other: &Self) -> Result<()> {
        let (left, right) = (&self.header, &other.header);
        left.identity.check_same_options(&right.identity)?;
        same("the target", left.ending.recipe.target, right.ending.recipe.target)?;
        same("max_states", left.ending.recipe.max_states, right.ending.recipe.max_states)?;
        same("the cutoff", left.ending.recipe.cutoff, right.ending.recipe.cutoff)
    }

    /// Whether the pilots of two shards agreed, and their dealing in every stage that both finished.
    fn agrees_with(&self, other: &Self) -> bool {
        let finished = |stage: Stage| {
            [self, other].iter().all(|shard| shard.header.unfinished.is_none_or(|next| stage < next))
        };
        let digest = |shard: &Self, stage: Stage| shard.split.digests.get(&stage).copied();
        let plan = |shard: &Self| (shard.header.roulette, shard.split.trunk);
        let lacks_cutoff = |shard: &Self| !shard.is_finished() && shard.header.cutoff == Stage::LAST;
        plan(self) == plan(other)
            && (self.header.cutoff == other.header.cutoff || lacks_cutoff(self) || lacks_cutoff(other))
            && Stage::all().all(|stage| !finished(stage) || digest(self, stage) == digest(other, stage))
    }
}

fn check(shards: &[Shard]) -> Result<(), MergeError> {
    let first = shards.first().ok_or(MergeError::Empty)?;
    let mut given = vec![false; first.count()];
    for shard in shards {
        let index = shard.index();
        let mismatched = |error: Error| MergeError::Mismatched { index, difference: error.to_string() };
        shard.check_same_run(first).map_err(mismatched)?;
        let format =
            |shard: &Shard| shard.header.identity.recipe.seed.map(|_| 1 + u8::from(shard.sampled.is_some()));
        let same_method = same("the version of sampling", format(shard), format(first));
        same_method.and_then(|()| shard.header.identity.check_same(&first.header.identity)).map_err(|error| MergeError::Mismatched {
            index,
            difference: format!(
                "{error}. They divide the states differently, so run the older shards again with the same spinon"
            ),
        })?;
        if std::mem::replace(&mut given[index], true) {
            return Err(MergeError::Repeated { index });
        }
        if !shard.is_finished() && shard.split.journal.is_none() {
            return Err(MergeError::Unfinished { index, reason: shard.stop_reason() });
        }
    }
    let indices: Vec<usize> = (0..given.len()).filter(|&index| !given[index]).collect();
    if !indices.is_empty() {
        return Err(MergeError::Missing { indices, count: given.len() });
    }
    if shards.iter().all(|shard| shard.agrees_with(first)) { Ok(()) } else { Err(MergeError::Diverged) }
}

fn add_up(shards: Vec<Shard>) -> Result<(Tally, StopReason), MergeError> {
    // The tree is exhausted only if every shard's part of it is.
    let stop_reason = shards.iter().map(Shard::stop_reason).find(|&reason| reason != StopReason::Exhausted);
    let tally = shards.into_iter().map(|shard| shard.tally).reduce(|mut sum, tally| {
        sum.absorb(tally);
        sum
    });
    Ok((tally.ok_or(MergeError::Empty)?, stop_reason.unwrap_or(StopReason::Exhausted)))
}

/// Runs the search of one process again, from the journals. In place of each waiting node, the frontier
/// holds the index of the shard whose journal has its visit.
///
/// That works because a shard makes its own visits in the order in which one process makes them.
fn replay(shards: &[Shard], goal: &Goal, sum_rule: &SumRule) -> Result<(Tally, StopReason)> {
    let keep_lines = shards.iter().all(|shard| shard.tally.lines.is_some());
    let mut tally = Tally::new(sum_rule.sites(), 0, keep_lines);
    tally.labels.numbers = shards.iter().all(|shard| shard.tally.labels.numbers.is_some()).then(Vec::new);
    let journals = shards.iter().filter_map(|shard| shard.split.journal.as_ref());
    let mut journals: Vec<_> = journals
        .map(|Journal { visits, children, numbers }| (visits.iter(), children.iter(), &numbers[..]))
        .collect();
    let mut queues = vec![VecDeque::new(); Stage::COUNT];
    // The first visit of shard 0 has the roots as its children.
    queues[0].push_back(0u16);
    let mut stage = Stage::FIRST;
    loop {
        let earliest = (stage.0..=u8::MAX).map(Stage).find(|stage| !queues[stage.index()].is_empty());
        stage = match goal.next_stage(&tally, earliest) {
            Ok(stage) => stage,
            Err(reason) => return Ok((tally, reason)),
        };
        let owner = usize::from(queues[stage.index()].pop_front().ok_or(MergeError::Diverged)?);
        let (visits, children, numbers) = journals.get_mut(owner).ok_or(MergeError::Diverged)?;
        let Some(visit) = visits.next() else {
            let shard = &shards[owner];
            return if shard.is_finished() {
                Err(MergeError::Diverged.into())
            } else {
                Ok((tally, shard.stop_reason()))
            };
        };
        children
            .take(visit.children as usize)
            .for_each(|&(stage, owner)| queues[stage.index()].push_back(owner));
        tally.add_scanned(stage, visit, visit.take_numbers(numbers), sum_rule, &mut None)?;
    }
}
