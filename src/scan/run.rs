//! One run from its start, or its checkpoint, to its result.

#[cfg(feature = "files")]
use super::checkpoint::Checkpoint;
use super::frontier::Stage;
use super::goal::Goal;
use super::plan;
use super::problem::{Options, Problem};
use super::progress::Monitor;
use super::sample::Walk;
use super::search::{Engine, Search};
use super::shard::{Header, Part, Sampled, Shard, Split};
use super::snapshot::Snapshot;
use super::tally::{Ending, Sink, emit};
use super::workers::{Threads, Workers};
use crate::enumeration::log10_state_count;
use crate::spectrum::OutdatedCheckpoint;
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
            keep_lines: needs_lines || problem.keeps_numbers || self.keep_lines.unwrap_or(sink.is_none()),
            earlier_seconds: 0.0,
            noise: None,
            #[cfg(feature = "files")]
            checkpoint,
        };
        #[cfg(feature = "files")]
        return run.resume(sink);
        #[cfg(not(feature = "files"))]
        run.finish(None, None, sink)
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
    #[cfg(feature = "files")]
    pub checkpoint: Option<Checkpoint<'a>>,
}

/// Why a search has halted, and whether it has met its goal.
#[derive(Clone, Copy)]
pub(super) struct Halt {
    pub reason: StopReason,
    #[cfg_attr(not(feature = "files"), expect(dead_code, reason = "only an outdated checkpoint asks"))]
    pub is_finished: bool,
}

impl Run<'_, '_> {
    /// Runs a scan from a resumed `search`, or a sample from a resumed `walk`, or either from its start.
    pub fn finish(
        mut self,
        mut search: Option<Search>,
        walk: Option<Walk>,
        sink: Sink<'_>,
    ) -> Result<Finished> {
        if let Some(seed) = self.problem.identity.recipe.seed {
            let walk = self.start_sample(seed, walk);
            return self.finish_sample(walk, sink);
        }
        match self.plan(&mut search)? {
            Ok((search, goal)) => self.finish_scan(search, &goal, sink),
            Err(reason) => self.end_unstarted(search, reason),
        }
    }

    /// Gives the `sink` the lines that `search` has, and searches on to the `goal`.
    pub fn finish_scan(mut self, mut search: Search, goal: &Goal, mut sink: Sink<'_>) -> Result<Finished> {
        self.emit_all(&search, &mut sink)?;
        let halt = self.scan_until(&mut search, goal, &mut sink, |_| false)?;
        self.end_scan(search, goal, halt.reason)
    }

    /// Searches until the `goal` is met, the run is stopped, or the search `is_far_enough`.
    pub fn scan_until(
        &mut self,
        search: &mut Search,
        goal: &Goal,
        sink: &mut Sink<'_>,
        is_far_enough: impl Fn(&Search) -> bool,
    ) -> Result<Halt> {
        loop {
            if let Err(reason) = goal.next_stage(&search.tally, search.frontier.stage()) {
                return Ok(Halt { reason, is_finished: true });
            }
            match if is_far_enough(search) { Err(StopReason::Cancelled) } else { self.monitor.time_left() } {
                Ok(seconds) => {
                    self.save(search, false)?;
                    self.engine.advance(search, goal, seconds, sink)?;
                }
                Err(reason) => return Ok(Halt { reason, is_finished: false }),
            }
            self.monitor.report(search, &self.problem.identity.sum_rule);
        }
    }

    /// The search, which is taken from `resumed` if that has one, and its goal, unless the run is stopped in the pilots that they need.
    pub fn plan(&mut self, resumed: &mut Option<Search>) -> Result<Result<(Search, Goal), StopReason>> {
        let Problem { identity, part, keeps_numbers, .. } = self.problem;
        let (engine, monitor, recipe) = (&mut self.engine, &mut self.monitor, &identity.recipe);
        let mut goal = Goal::of_scan(recipe, &identity.sum_rule);
        let mut pilots = |part: Part| {
            let mut states = 10f64.powf(log10_state_count(&identity.sum_rule.setup));
            if goal != Goal::NONE {
                // A shard cannot see the sums of the others, so all of them run to one stage.
                let wanted =
                    if recipe.cutoff.is_some() { Goal { stage: goal.stage, ..Goal::NONE } } else { goal };
                goal = Goal::NONE;
                (goal.stage, states) = plan::cutoff(engine, monitor, &wanted, part.count.into())?;
            }
            let trunk = resumed
                .is_none()
                .then(|| plan::trunk(engine, monitor, states, part.count.into()))
                .transpose()?;
            Ok(trunk.map(|trunk| Split::new(part, trunk, identity.needs_journal())))
        };
        Ok(match part.map_or(Ok(None), &mut pilots) {
            Ok(split) => Ok((
                resumed.take().map_or_else(|| engine.start(split, self.keep_lines, *keeps_numbers), Ok)?,
                goal,
            )),
            Err(reason) => Err(reason),
        })
    }

    pub fn emit_all(&self, search: &Search, sink: &mut Sink<'_>) -> Result<()> {
        let sites = self.problem.identity.sum_rule.sites();
        search.tally.lines.iter().flatten().try_for_each(|&line| emit(sink, line, sites))
    }

    pub fn end_scan(mut self, search: Search, goal: &Goal, reason: StopReason) -> Result<Finished> {
        self.save(&search, true)?;
        Ok(self.end(Snapshot::new(self.problem, search, self.seconds()), goal.stage, reason))
    }

    /// The result of a shard that is stopped in its pilots: what its checkpoint holds, or else nothing. The file stays as it was.
    fn end_unstarted(self, resumed: Option<Search>, reason: StopReason) -> Result<Finished> {
        let (search, cutoff) = match resumed {
            Some(search) => (search, self.problem.identity.given_cutoff()),
            None => {
                let split = self.problem.part.map(|part| Split::new(part, Stage::FIRST, false));
                (self.engine.start(split, self.keep_lines, self.problem.keeps_numbers)?, Stage::FIRST)
            }
        };
        Ok(self.end(Snapshot::new(self.problem, search, self.seconds()), cutoff, reason))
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

#[cfg(not(feature = "files"))]
impl Run<'_, '_> {
    fn save(&mut self, _: &Search, _: bool) -> Result<()> {
        Ok(())
    }

    pub fn save_sample(&mut self, _: &Walk, _: bool) -> Result<()> {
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
