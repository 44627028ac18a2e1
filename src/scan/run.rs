//! One run from its start, or its checkpoint, to its result.

use std::collections::BTreeSet;

#[cfg(feature = "files")]
use super::checkpoint::Checkpoint;
use super::frontier::Stage;
use super::goal::Goal;
use super::pilot::Interruption;
use super::plan;
use super::problem::{Options, Problem};
use super::progress::{Monitor, Phase};
use super::roulette::{Roulette, Score};
use super::search::{Engine, Search};
use super::shard::{Header, Part, Shard, Split};
use super::tally::{Ending, Sink, emit};
use super::workers::{Threads, Workers};
use crate::enumeration::log10_state_count;
use crate::enumeration::tree::Outcome;
use crate::{Result, Spectrum, StopReason};

/// A search that has stopped.
pub(crate) struct Finished {
    search: Search,
    cutoff: Stage,
    ending: Ending,
}

impl Options<'_> {
    /// Runs in one piece, on the threads of this process.
    pub fn run(self, sink: Sink<'_>) -> Result<Spectrum> {
        let problem = self.problem(None)?;
        let mut threads = Threads::new(&problem.forest, self.threads)?;
        Ok(self.execute(&problem, &mut threads, sink)?.into_spectrum(&problem))
    }

    /// Runs one shard, on the threads of this process.
    pub fn run_shard(self, index: usize, count: usize) -> Result<Shard> {
        let part = Part::new(index, count)?;
        let problem = self.problem(Some(part))?;
        let mut threads = Threads::new(&problem.forest, self.threads)?;
        Ok(self.execute(&problem, &mut threads, None)?.into_shard(&problem, part))
    }

    pub fn execute(self, problem: &Problem, workers: &mut dyn Workers, sink: Sink<'_>) -> Result<Finished> {
        let identity = &problem.identity;
        #[cfg(feature = "files")]
        let checkpoint =
            self.checkpoint.as_deref().map(|path| Checkpoint::open(path, problem)).transpose()?;
        // A sink must get every line once, so after a resumption it needs the earlier ones again.
        #[cfg(feature = "files")]
        let needs_lines = checkpoint.is_some() && sink.is_some();
        #[cfg(not(feature = "files"))]
        let needs_lines = false;
        let run = Run {
            problem,
            engine: Engine::new(&problem.forest, &identity.sum_rule, workers),
            monitor: Monitor::new(self.hooks, identity.recipe.max_seconds),
            keep_lines: needs_lines || self.keep_lines.unwrap_or(sink.is_none()),
            earlier_seconds: 0.0,
            #[cfg(feature = "files")]
            checkpoint,
        };
        run.finish(sink)
    }
}

struct Run<'a, 'h> {
    problem: &'a Problem,
    engine: Engine<'a>,
    monitor: Monitor<'h>,
    keep_lines: bool,
    /// The time that was spent before the checkpoint.
    earlier_seconds: f64,
    #[cfg(feature = "files")]
    checkpoint: Option<Checkpoint<'a>>,
}

impl Run<'_, '_> {
    fn finish(mut self, mut sink: Sink<'_>) -> Result<Finished> {
        let resumed = self.resume()?;
        let sum_rule = self.engine.sum_rule;
        for &line in resumed.iter().flat_map(|search| &search.tally.lines).flatten() {
            emit(&mut sink, line, sum_rule.sites())?;
        }
        let (mut search, goal) = match self.plan(resumed) {
            Ok(planned) => planned,
            Err(Interruption::Failed(error)) => return Err(error),
            Err(Interruption::Stopped(reason)) => return self.unstarted(reason),
        };
        let reason = loop {
            let next = goal.next_stage(&search.tally, search.frontier.stage());
            match next.and_then(|_| self.monitor.time_left()) {
                Ok(seconds) => self.engine.advance(&mut search, &goal, seconds, &mut sink)?,
                Err(reason) => break reason,
            }
            self.monitor.report(Phase::Search, &search, sum_rule);
            self.save(&search, false)?;
        };
        self.save(&search, true)?;
        let reason = match reason {
            _ if sum_rule.has_no_weight() => StopReason::Target,
            StopReason::Exhausted if search.pruned => StopReason::Sampled,
            other => other,
        };
        Ok(self.end(search, goal.stage, reason))
    }

    /// The search and its goal, after the pilots that they need.
    fn plan(&mut self, resumed: Option<Search>) -> Result<(Search, Goal), Interruption> {
        let Problem { identity, part, .. } = self.problem;
        let (engine, monitor, recipe) = (&mut self.engine, &mut self.monitor, &identity.recipe);
        let mut goal =
            if recipe.seed.is_some() { Goal::NONE } else { Goal::of_scan(recipe, &identity.sum_rule) };
        let mut states = match recipe.seed.and(recipe.max_states) {
            Some(budget) => budget as f64,
            None => 10f64.powf(log10_state_count(&identity.sum_rule.setup)),
        };
        if let Some(part) = part.filter(|_| goal != Goal::NONE) {
            // A shard cannot see the sums of the others, so all of them run to one stage.
            let wanted =
                if recipe.cutoff.is_some() { Goal { stage: goal.stage, ..Goal::NONE } } else { goal };
            goal = Goal::NONE;
            (goal.stage, states) = plan::cutoff(engine, monitor, &wanted, part.count.into())?;
        }
        if let Some(search) = resumed {
            return Ok((search, goal));
        }
        let sample = recipe.max_states.zip(recipe.seed);
        let roulette =
            sample.map(|(budget, seed)| plan::roulette(engine, monitor, budget, seed)).transpose()?;
        let split = |part: Part| {
            let trunk = plan::trunk(engine, monitor, states, part.count.into())?;
            Ok(Split::new(part, trunk, identity.needs_journal()))
        };
        let split = part.map(split).transpose()?;
        Ok((engine.start(roulette, split, self.keep_lines).map_err(Interruption::Failed)?, goal))
    }

    /// The empty result of a run that was stopped during its pilots. A checkpoint stays as it was.
    fn unstarted(self, reason: StopReason) -> Result<Finished> {
        let seed = self.problem.identity.recipe.seed;
        let roulette = seed.map(|seed| Roulette { score: Score::Mass, threshold: 0.0, seed });
        let split = self.problem.part.map(|part| Split::new(part, Stage::FIRST, false));
        let search = self.engine.start(roulette, split, self.keep_lines)?;
        Ok(self.end(search, Stage::FIRST, reason))
    }

    fn end(self, search: Search, cutoff: Stage, stop_reason: StopReason) -> Finished {
        let recipe = self.problem.identity.recipe.clone();
        Finished { search, cutoff, ending: Ending { recipe, stop_reason, seconds: self.seconds() } }
    }

    fn seconds(&self) -> f64 {
        self.earlier_seconds + self.monitor.seconds()
    }
}

#[cfg(feature = "files")]
impl Run<'_, '_> {
    fn resume(&mut self) -> Result<Option<Search>> {
        let Some(checkpoint) = &mut self.checkpoint else { return Ok(None) };
        Ok(checkpoint.load(self.keep_lines)?.map(|(search, seconds)| {
            self.earlier_seconds = seconds;
            search
        }))
    }

    fn save(&mut self, search: &Search, last: bool) -> Result<()> {
        let seconds = self.seconds();
        match &mut self.checkpoint {
            Some(checkpoint) if last || checkpoint.is_due() => checkpoint.save(search, seconds),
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
    pub fn into_spectrum(self, problem: &Problem) -> Spectrum {
        let base_name = |code| problem.forest.main.base_name(code);
        self.search.tally.into_spectrum(&problem.identity.sum_rule, self.ending, base_name)
    }

    fn into_shard(self, problem: &Problem, part: Part) -> Shard {
        let Search { frontier, tally, roulette, split, .. } = self.search;
        let split = split.unwrap_or_else(|| Split::new(part, Stage::FIRST, false));
        let visits = split.journal.iter().flat_map(|journal| &journal.visits);
        let journaled = visits.filter_map(|visit| match visit.outcome {
            Outcome::Solved(state) if !visit.tags.companion => Some(state.base),
            _ => None,
        });
        let mut codes = BTreeSet::new();
        codes.extend(tally.base_codes().chain(journaled));
        let header = Header {
            identity: problem.identity.clone(),
            ending: self.ending,
            roulette,
            cutoff: self.cutoff,
            unfinished: frontier.stage(),
            base_names: codes.into_iter().map(|code| (code, problem.forest.main.base_name(code))).collect(),
        };
        Shard { header, split, tally }
    }
}
