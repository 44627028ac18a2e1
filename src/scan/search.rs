//! The search itself: take the next nodes, have them visited, and record the results in order.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::frontier::{Entries, Entry, Frontier, Stage};
use super::goal::{Goal, SumRule};
use super::shard::Split;
use super::tally::{Sink, Tally};
use super::visit::{Batch, Forest, Guide, VisitedBlock};
use super::workers::{VisitCost, Workers};
use crate::Result;
use crate::enumeration::tree::Outcome;

/// A batch is cut short once it takes this many times as long as planned, so that hooks stay responsive.
const BATCH_OVERRUN: f64 = 1.5;

/// How a sample of format 1 drew its nodes. It is read and written back, and its shards must agree on it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Roulette {
    score: u8,
    threshold: f64,
    seed: u64,
}

/// Everything that a checkpoint must hold for a search to go on.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    pub frontier: Frontier,
    pub tally: Tally,
    /// Only a sample in a file of format 1 has one.
    pub roulette: Option<Roulette>,
    /// `None` for a run in one piece.
    pub split: Option<Split>,
    /// Whether it is what a sample has left, and that did not cover the whole tree.
    pub pruned: bool,
}

/// The trees, workers and buffers that advance a [`Search`]. A checkpoint does not hold them.
pub(crate) struct Engine<'a> {
    pub forest: &'a Forest,
    pub sum_rule: &'a SumRule,
    workers: &'a mut dyn Workers,
    cost: VisitCost,
    batch: Batch,
}

impl<'a> Engine<'a> {
    pub fn new(forest: &'a Forest, sum_rule: &'a SumRule, workers: &'a mut dyn Workers) -> Self {
        let batch = Batch {
            stage: Stage::FIRST,
            guide: Guide::Scan,
            entries: Entries::default(),
            wants_numbers: false,
            seconds_per_visit: 0.0,
        };
        Self { forest, sum_rule, workers, cost: VisitCost::new(), batch }
    }

    /// A search that has only the roots in its frontier, and not even those if there is nothing to find.
    pub fn start(&self, split: Option<Split>, keep_lines: bool, keeps_numbers: bool) -> Result<Search> {
        let mut search = Search::ended(Tally::new(self.sum_rule.sites(), 0, keep_lines), split, false);
        search.tally.labels.numbers = keeps_numbers.then(Vec::new);
        if !self.sum_rule.has_no_weight() {
            search.record(
                &[self.forest.roots(&Guide::Scan)],
                Stage::FIRST,
                &Goal::NONE,
                self.sum_rule,
                &mut None,
            )?;
        }
        Ok(search)
    }

    /// Visits one batch from the earliest stage of the frontier. It ends early if `seconds` run out.
    pub fn advance(
        &mut self,
        search: &mut Search,
        goal: &Goal,
        seconds: f64,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let Some(stage) = search.frontier.stage() else { return Ok(()) };
        let count = self.batch_size(goal.states.saturating_sub(search.tally.states));
        search.frontier.peek(stage, count, &mut self.batch.entries);
        (self.batch.stage, self.batch.guide) = (stage, Guide::Scan);
        self.batch.wants_numbers = search.tally.labels.numbers.is_some();
        let sum_rule = self.sum_rule;
        let recorded = search.record(self.visit_batch(seconds), stage, goal, sum_rule, sink)?;
        search.frontier.remove(stage, &self.batch.entries, recorded);
        Ok(())
    }

    /// The number of nodes for the next batch, if this many more `states` are wanted.
    pub fn batch_size(&self, states: u64) -> usize {
        let threads = self.workers.thread_count();
        self.cost.batch_size(threads).min(usize::try_from(states).unwrap_or(usize::MAX)).max(threads)
    }

    /// Visits the first of some `entries` of a sample, and all unless `seconds` run out. The `guide` scores their children.
    pub fn visit<'e>(
        &mut self,
        entries: impl Iterator<Item = Entry<'e>>,
        guide: Guide,
        seconds: f64,
    ) -> &[VisitedBlock] {
        self.batch.entries.clear();
        entries.for_each(|entry| self.batch.entries.push(entry));
        self.batch.guide = guide;
        self.visit_batch(seconds)
    }

    fn visit_batch(&mut self, seconds: f64) -> &[VisitedBlock] {
        self.batch.seconds_per_visit = self.cost.seconds_per_visit();
        let time_limit =
            Duration::from_secs_f64(seconds.clamp(0.0, BATCH_OVERRUN * self.cost.batch_seconds()));
        let visited_blocks = self.workers.visit(&self.batch, time_limit);
        self.cost.observe(visited_blocks);
        visited_blocks
    }
}

impl Search {
    /// A search in which nothing waits, as the frame for the result of a sample.
    pub fn ended(tally: Tally, split: Option<Split>, pruned: bool) -> Self {
        Self { frontier: Frontier::new(), tally, roulette: None, split, pruned }
    }

    /// The names of the bases in the tally and in the journal, by their codes.
    pub fn base_names(&self, name: impl Fn(u64) -> String) -> BTreeMap<u64, String> {
        let journal = self.split.iter().flat_map(|split| &split.journal);
        let journaled = journal.flat_map(|journal| &journal.visits).filter_map(|visit| match visit.outcome {
            Outcome::Solved(state) if !visit.tags.companion => Some(state.base),
            _ => None,
        });
        let mut codes = BTreeSet::new();
        codes.extend(self.tally.base_codes().chain(journaled));
        codes.into_iter().map(|code| (code, name(code))).collect()
    }

    /// Records visits in order until the goal is met, and returns their number. The rest stay in the frontier.
    fn record(
        &mut self,
        visited_blocks: &[VisitedBlock],
        stage: Stage,
        goal: &Goal,
        sum_rule: &SumRule,
        sink: &mut Sink<'_>,
    ) -> Result<usize> {
        let mut recorded = 0;
        for visited in visited_blocks {
            let (mut children, mut numbers) = (visited.children(), &visited.numbers[..]);
            for visit in &visited.visits {
                let children = children.by_ref().take(visit.children as usize);
                let numbers = visit.take_numbers(&mut numbers);
                let counts = match &mut self.split {
                    Some(split) => split.route(stage, visit, numbers, children, &mut self.frontier),
                    None => {
                        children.for_each(|(placement, entry)| self.frontier.push(placement.stage, entry));
                        true
                    }
                };
                if counts {
                    self.tally.add_scanned(stage, visit, numbers, sum_rule, sink)?;
                }
                recorded += 1;
                if goal.met_by(&self.tally).is_some() {
                    return Ok(recorded);
                }
            }
        }
        Ok(recorded)
    }
}
