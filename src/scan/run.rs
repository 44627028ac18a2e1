//! One run from its start, or its checkpoint, to its result.

#[cfg(feature = "files")]
use super::checkpoint::{Checkpoint, Saved};
use super::frontier::Stage;
use super::goal::Goal;
use super::pilot::Interruption;
use super::problem::{Options, Problem};
use super::progress::{Monitor, Phase};
use super::search::{Engine, Search};
use super::shard::{Header, Part, Sampled, Shard, Split};
use super::snapshot::Snapshot;
use super::tally::{Ending, Sink, emit};
use super::workers::{Threads, Workers};
use super::{outdated, plan};
use crate::enumeration::log10_state_count;
use crate::spectrum::{OutdatedCheckpoint, Recipe};
use crate::{Result, Spectrum, StopReason};

/// A search that has stopped.
pub(crate) struct Finished {
    pub snapshot: Snapshot,
    pub cutoff: Stage,
    pub stop_reason: StopReason,
    pub outdated_checkpoint: Option<OutdatedCheckpoint>,
    /// The passes of a shard of a sample.
    pub sampled: Option<Sampled>,
    /// The noise of the map, in a run that had that as its goal.
    pub noise: Option<f64>,
}

impl Options<'_> {
    /// Runs in one piece, on the threads of this process.
    pub fn run(self, sink: Sink<'_>) -> Result<Spectrum> {
        let problem = self.problem(None)?;
        let mut threads = Threads::new(&problem.forest, self.threads)?;
        Ok(self.execute(&problem, &mut threads, sink)?.into_spectrum())
    }

    /// Runs one shard, on the threads of this process.
    pub fn run_shard(self, index: usize, count: usize) -> Result<Shard> {
        let part = Part::new(index, count)?;
        let problem = self.problem(Some(part))?;
        let mut threads = Threads::new(&problem.forest, self.threads)?;
        Ok(self.execute(&problem, &mut threads, None)?.into_shard(part))
    }

    pub fn execute(self, problem: &Problem, workers: &mut dyn Workers, sink: Sink<'_>) -> Result<Finished> {
        let identity = &problem.identity;
        #[cfg(feature = "files")]
        let checkpoint = self.checkpoint.map(|place| Checkpoint::open(place, problem)).transpose()?;
        // A sink must get every line once, so after a resumption it needs the earlier ones again.
        #[cfg(feature = "files")]
        let needs_lines = checkpoint.is_some() && sink.is_some();
        #[cfg(not(feature = "files"))]
        let needs_lines = false;
        let run = Run {
            problem,
            engine: Engine::new(&problem.forest, &identity.sum_rule, workers),
            monitor: Monitor::new(self.hooks, identity),
            keep_lines: needs_lines || self.keep_lines.unwrap_or(sink.is_none()),
            earlier_seconds: 0.0,
            noise: None,
            outdated: None,
            #[cfg(feature = "files")]
            checkpoint,
        };
        match identity.recipe.seed {
            Some(seed) => run.finish_sample(seed, sink),
            None => run.finish_scan(sink),
        }
    }
}

pub(super) struct Run<'a, 'h> {
    pub problem: &'a Problem,
    pub engine: Engine<'a>,
    pub monitor: Monitor<'h>,
    pub keep_lines: bool,
    /// The time that was spent before the checkpoint.
    pub earlier_seconds: f64,
    /// The noise of a sample's map when it was last measured.
    pub noise: Option<f64>,
    /// The contents of an outdated checkpoint, until the search has passed them. While they are here the sink
    /// gets nothing, since it is not yet known whose lines will be the result.
    pub outdated: Option<Snapshot>,
    #[cfg(feature = "files")]
    pub checkpoint: Option<Checkpoint<'a>>,
}

impl Run<'_, '_> {
    fn finish_scan(mut self, mut sink: Sink<'_>) -> Result<Finished> {
        let (identity, mut resumed) = (&self.problem.identity, self.resume()?);
        if let Some(reason) = self.outdated.as_ref().and_then(|old| outdated::suffices(old, identity)) {
            self.monitor.outdated_checkpoint = Some(OutdatedCheckpoint::Sufficient);
            return self.end_unstarted(None, reason, &mut sink);
        }
        if let (Some(search), None) = (&resumed, &self.outdated) {
            self.emit_all(search, &mut sink)?;
        }
        let (mut search, goal) = match self.plan(&mut resumed) {
            Ok(planned) => planned,
            Err(Interruption::Failed(error)) => return Err(error),
            Err(Interruption::Stopped(reason)) => return self.end_unstarted(resumed, reason, &mut sink),
        };
        let (reason, finished) = loop {
            let next = goal.next_stage(&search.tally, search.frontier.stage());
            self.drop_outdated_if_passed(&search, next.is_err(), &mut sink)?;
            let sink = if self.outdated.is_some() { &mut None } else { &mut sink };
            match next.and_then(|_| self.monitor.time_left()) {
                Ok(seconds) => {
                    self.save(&search, false)?;
                    self.engine.advance(&mut search, &goal, seconds, sink)?;
                }
                Err(reason) => break (reason, next.is_err()),
            }
            self.monitor.report(Phase::Search, &search, &identity.sum_rule);
        };
        self.save(&search, true)?;
        // Only a shard of the new tree merges with the others, even if the file holds more in the old one.
        if finished && self.problem.part.is_some() && self.outdated.take().is_some() {
            self.monitor.outdated_checkpoint = Some(OutdatedCheckpoint::Passed);
        }
        // A fault in the new search is the result, so that it is seen. The file still holds the old contents.
        if self.outdated.take_if(|_| search.tally.is_faulty(&identity.sum_rule)).is_some() {
            self.monitor.outdated_checkpoint = None;
            self.emit_all(&search, &mut sink)?;
        }
        match self.outdated.take() {
            Some(old) => self.end_outdated(old, reason, &mut sink),
            None => Ok(self.end(Snapshot::new(self.problem, search, self.seconds()), goal.stage, reason)),
        }
    }

    /// The search, which is taken from `resumed` if that has one, and its goal, after the pilots that they need.
    fn plan(&mut self, resumed: &mut Option<Search>) -> Result<(Search, Goal), Interruption> {
        let Problem { identity, part, .. } = self.problem;
        let (engine, monitor, recipe) = (&mut self.engine, &mut self.monitor, &identity.recipe);
        let mut goal = Goal::of_scan(recipe, &identity.sum_rule);
        let mut states = 10f64.powf(log10_state_count(&identity.sum_rule.setup));
        if let Some(part) = part.filter(|_| goal != Goal::NONE) {
            // A shard cannot see the sums of the others, so all of them run to one stage.
            let wanted =
                if recipe.cutoff.is_some() { Goal { stage: goal.stage, ..Goal::NONE } } else { goal };
            goal = Goal::NONE;
            (goal.stage, states) = plan::cutoff(engine, monitor, &wanted, part.count.into())?;
        }
        if let Some(search) = resumed.take() {
            return Ok((search, goal));
        }
        let split = |part: Part| {
            let trunk = plan::trunk(engine, monitor, states, part.count.into())?;
            Ok(Split::new(part, trunk, identity.needs_journal()))
        };
        let split = part.map(split).transpose()?;
        Ok((engine.start(None, split, self.keep_lines).map_err(Interruption::Failed)?, goal))
    }

    /// Lets go of the outdated contents once `search` has passed them, and brings the sink up to date.
    fn drop_outdated_if_passed(
        &mut self,
        search: &Search,
        finished: bool,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let identity = &self.problem.identity;
        if self.outdated.take_if(|old| outdated::has_passed(search, finished, old, identity)).is_some() {
            self.monitor.outdated_checkpoint = Some(OutdatedCheckpoint::Passed);
            self.emit_all(search, sink)?;
        }
        Ok(())
    }

    fn emit_all(&self, search: &Search, sink: &mut Sink<'_>) -> Result<()> {
        let sites = self.problem.identity.sum_rule.sites();
        search.tally.lines.iter().flatten().try_for_each(|&line| emit(sink, line, sites))
    }

    /// The result of a run that ends before its search begins: what its checkpoint holds, or else nothing.
    /// The file stays as it was.
    pub fn end_unstarted(
        mut self,
        resumed: Option<Search>,
        reason: StopReason,
        sink: &mut Sink<'_>,
    ) -> Result<Finished> {
        if let Some(old) = self.outdated.take() {
            return self.end_outdated(old, reason, sink);
        }
        let identity = &self.problem.identity;
        let (search, cutoff) = match resumed {
            Some(search) => (search, identity.given_cutoff()),
            None => {
                let split = self.problem.part.map(|part| Split::new(part, Stage::FIRST, false));
                (self.engine.start(None, split, self.keep_lines)?, Stage::FIRST)
            }
        };
        Ok(self.end(Snapshot::new(self.problem, search, self.seconds()), cutoff, reason))
    }

    /// The contents of an outdated checkpoint as the result. They keep their own method, under this run's goal.
    pub fn end_outdated(
        &self,
        mut old: Snapshot,
        reason: StopReason,
        sink: &mut Sink<'_>,
    ) -> Result<Finished> {
        self.emit_all(&old.search, sink)?;
        let identity = &self.problem.identity;
        let Recipe { version, method, .. } = old.identity.recipe;
        old.identity.recipe = Recipe { version, method, ..identity.recipe.clone() };
        old.seconds = self.seconds();
        // A shard that was finished stays so, and still merges with the others of its time.
        let own_end = self.problem.part.and_then(|_| outdated::shard_end(&old.search, identity));
        Ok(self.end(old, identity.given_cutoff(), own_end.unwrap_or(reason)))
    }

    pub fn end(&self, snapshot: Snapshot, cutoff: Stage, reason: StopReason) -> Finished {
        let stop_reason = match reason {
            StopReason::Cancelled | StopReason::MaxSeconds => reason,
            _ if snapshot.identity.sum_rule.has_no_weight() => StopReason::Target,
            StopReason::Exhausted if snapshot.search.pruned => StopReason::Sampled,
            _ => reason,
        };
        let outdated_checkpoint = self.monitor.outdated_checkpoint;
        Finished { snapshot, cutoff, stop_reason, outdated_checkpoint, sampled: None, noise: None }
    }

    pub fn seconds(&self) -> f64 {
        self.earlier_seconds + self.monitor.seconds()
    }
}

#[cfg(feature = "files")]
impl Run<'_, '_> {
    /// Loads the checkpoint, and returns the search in it that can go on.
    ///
    /// The first search of a file is the one that holds most. If it can go on, a second one is of no use. If
    /// it is outdated, a second one is the work that has been redone so far, unless that is outdated too.
    fn resume(&mut self) -> Result<Option<Search>> {
        for saved in self.load()? {
            let saved = saved.into_snapshot()?;
            if saved.identity.tree() == self.problem.identity.tree() {
                self.earlier_seconds = saved.seconds;
                return Ok(Some(saved.search));
            } else if self.outdated.is_none() {
                self.hold_outdated(saved);
            }
        }
        Ok(None)
    }

    /// The searches of the checkpoint, without those whose work must be redone because of a fault.
    pub fn load(&mut self) -> Result<Vec<Saved>> {
        let Some(checkpoint) = &mut self.checkpoint else { return Ok(Vec::new()) };
        let mut kept = Vec::new();
        for saved in checkpoint.load(self.keep_lines)? {
            if saved.has_old_fault(&self.problem.identity)? {
                self.monitor.outdated_checkpoint = Some(OutdatedCheckpoint::Faulty);
            } else {
                kept.push(saved);
            }
        }
        Ok(kept)
    }

    pub fn hold_outdated(&mut self, old: Snapshot) {
        self.earlier_seconds = old.seconds;
        // The new search replaces the old one in the file, so it must not drop lines that the old one kept.
        self.keep_lines |= old.search.tally.lines.is_some();
        self.monitor.outdated_checkpoint = Some(OutdatedCheckpoint::Ahead);
        self.outdated = Some(old);
    }

    fn save(&mut self, search: &Search, last: bool) -> Result<()> {
        let seconds = self.seconds();
        match &mut self.checkpoint {
            Some(checkpoint) if last || checkpoint.is_due() => {
                checkpoint.save(self.outdated.as_ref(), search, seconds)
            }
            _ => Ok(()),
        }
    }
}

#[cfg(not(feature = "files"))]
impl Run<'_, '_> {
    fn resume(&mut self) -> Result<Option<Search>> {
        Ok(None)
    }

    fn save(&mut self, _: &Search, _: bool) -> Result<()> {
        Ok(())
    }
}

impl Finished {
    pub fn into_spectrum(self) -> Spectrum {
        let Snapshot { identity, search, base_names, seconds } = self.snapshot;
        let ending = Ending { recipe: identity.recipe, stop_reason: self.stop_reason, seconds };
        let mut spectrum = search.tally.into_spectrum(&identity.sum_rule, ending, &base_names);
        spectrum.record.noise = self.noise;
        Spectrum { outdated_checkpoint: self.outdated_checkpoint, ..spectrum }
    }

    fn into_shard(self, part: Part) -> Shard {
        let Self { snapshot, cutoff, stop_reason, outdated_checkpoint, sampled, .. } = self;
        let Snapshot { identity, search, base_names, seconds } = snapshot;
        let Search { frontier, tally, roulette, split, .. } = search;
        let split = split.unwrap_or_else(|| Split::new(part, Stage::FIRST, false));
        let ending = Ending { recipe: identity.recipe.clone(), stop_reason, seconds };
        let header = Header { identity, ending, roulette, cutoff, unfinished: frontier.stage(), base_names };
        Shard { header, split, tally, sampled, outdated_checkpoint }
    }
}
