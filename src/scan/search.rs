//! The search itself: take the next nodes, have them visited, and book the results in order.

use std::time::Duration;

use super::crew::{Crew, Pace};
use super::frontier::{Entries, Frontier, Stage};
use super::goal::{Gauge, Goal};
use super::roulette::{REPLICAS, Roulette, chance};
use super::shard::Split;
use super::tally::{Sink, Tally};
use super::visit::{Batch, Forest, Harvest};
use crate::Result;

/// Everything that a checkpoint must hold for a search to go on.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    pub frontier: Frontier,
    pub tally: Tally,
    /// `None` for a scan.
    pub roulette: Option<Roulette>,
    /// `None` for a run in one piece.
    pub split: Option<Split>,
    /// Whether a node has lost at roulette.
    pub pruned: bool,
}

/// The means of a search, which a checkpoint does not hold.
pub(crate) struct Engine<'a> {
    pub forest: &'a Forest,
    pub gauge: &'a Gauge,
    crew: &'a mut dyn Crew,
    pace: Pace,
    batch: Batch,
}

impl<'a> Engine<'a> {
    pub fn new(forest: &'a Forest, gauge: &'a Gauge, crew: &'a mut dyn Crew) -> Self {
        let batch = Batch {
            stage: Stage::FIRST,
            roulette: None,
            entries: Entries::default(),
            seconds_per_visit: 0.0,
        };
        Self { forest, gauge, crew, pace: Pace::new(), batch }
    }

    /// A search that has only the roots in its frontier, and not even those if there is nothing to find.
    pub fn start(
        &self,
        roulette: Option<Roulette>,
        split: Option<Split>,
        keep_lines: bool,
    ) -> Result<Search> {
        let tally = Tally::new(self.gauge.sites(), roulette.map_or(0, |_| REPLICAS), keep_lines);
        let mut search = Search { frontier: Frontier::new(), tally, roulette, split, pruned: false };
        if !self.gauge.is_void() {
            search.book(&[self.forest.roots(roulette)], Stage::FIRST, &Goal::NONE, self.gauge, &mut None)?;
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
        let (threads, batch) = (self.crew.width(), &mut self.batch);
        let allowed = usize::try_from(goal.states.saturating_sub(search.tally.states)).unwrap_or(usize::MAX);
        search.frontier.peek(
            stage,
            self.pace.batch_size(threads).min(allowed).max(threads),
            &mut batch.entries,
        );
        (batch.stage, batch.roulette) = (stage, search.roulette);
        batch.seconds_per_visit = self.pace.seconds_per_visit();

        let patience = Duration::from_secs_f64(seconds.clamp(0.0, 1.5 * self.pace.batch_seconds()));
        let harvests = self.crew.visit(batch, patience);
        self.pace.observe(harvests);

        let booked = search.book(harvests, stage, goal, self.gauge, sink)?;
        search.frontier.remove(stage, &batch.entries, booked);
        Ok(())
    }
}

impl Search {
    /// Books visits in order until the goal is met, and returns their number. The rest stay in the frontier.
    fn book(
        &mut self,
        harvests: &[Harvest],
        stage: Stage,
        goal: &Goal,
        gauge: &Gauge,
        sink: &mut Sink<'_>,
    ) -> Result<usize> {
        let factor =
            self.roulette.and_then(|roulette| chance(stage, roulette.threshold)).map_or(1.0, f64::recip);
        let mut booked = 0;
        for harvest in harvests {
            self.pruned |= harvest.pruned;
            let mut children = harvest.children();
            for visit in &harvest.visits {
                let children = children.by_ref().take(visit.children as usize);
                let counts = match &mut self.split {
                    Some(split) => split.route(stage, visit, children, &mut self.frontier),
                    None => {
                        children.for_each(|(place, entry)| self.frontier.push(place.stage, entry));
                        true
                    }
                };
                if counts {
                    self.tally.add(visit, factor, gauge, sink)?;
                }
                booked += 1;
                if goal.met_by(&self.tally).is_some() {
                    return Ok(booked);
                }
            }
        }
        Ok(booked)
    }
}
