//! A sample from its start, or its checkpoint, to its result.

use super::{Walk, noise, schedule};
use crate::scan::frontier::Stage;
use crate::scan::progress::{Phase, Progress};
use crate::scan::run::{Finished, Run};
use crate::scan::search::Search;
use crate::scan::shard::{Part, Sampled, Split};
use crate::scan::snapshot::Snapshot;
use crate::scan::tally::{Sink, Tally};
use crate::scan::{outdated, roulette::REPLICAS};
use crate::spectrum::OutdatedCheckpoint;
use crate::{Result, StopReason};

impl Run<'_, '_> {
    pub(in crate::scan) fn finish_sample(mut self, seed: u64, mut sink: Sink<'_>) -> Result<Finished> {
        let (identity, resumed) = (&self.problem.identity, self.resume_sample()?);
        if self.outdated.as_ref().is_some_and(|old| outdated::sample_suffices(old, identity)) {
            self.monitor.outdated_checkpoint = Some(OutdatedCheckpoint::Sufficient);
            return self.end_unstarted(None, StopReason::Exhausted, &mut sink);
        }
        let mut walk = match resumed {
            Some(mut walk) => {
                walk.set_limit(walk.limit.min(self.furthest_limit(&walk)));
                walk
            }
            None => {
                let mut walk = Walk::new(&self.engine, seed);
                self.start_pass(&mut walk, self.budget());
                walk
            }
        };
        let (reason, finished) = loop {
            if let Some(reason) = self.steer(&mut walk)? {
                break (reason, true);
            }
            self.drop_outdated_sample(&walk, false);
            match self.monitor.time_left() {
                Ok(seconds) => {
                    self.save_sample(&walk, false)?;
                    walk.advance(&mut self.engine, seconds);
                }
                Err(reason) => break (reason, false),
            }
            self.report(&walk);
        };
        self.drop_outdated_sample(&walk, finished);
        self.save_sample(&walk, true)?;
        match self.outdated.take() {
            Some(old) => self.end_outdated(old, reason, &mut sink),
            None => self.end_sample(walk, reason, &mut sink),
        }
    }

    fn budget(&self) -> u64 {
        self.problem.identity.recipe.max_states.unwrap_or(u64::MAX)
    }

    /// The states in all that this process may solve.
    fn own_budget(&self, walk: &Walk) -> u64 {
        let (budget, before) = (self.budget(), walk.solved_before);
        let shard = self.problem.part.filter(|_| walk.dealt.is_some());
        let share = |part: Part| before + schedule::shard_share(budget.saturating_sub(before), part.count);
        shard.map_or(budget, share).min(schedule::MOST_STATES)
    }

    /// The states in all at which the present pass must pause, for its budget or for a look at its noise.
    fn furthest_limit(&self, walk: &Walk) -> u64 {
        let look = self.problem.noise_goal.as_ref().map_or(u64::MAX, |_| schedule::next_look(walk.solved));
        self.own_budget(walk).min(look)
    }

    /// Sets the limit of a new pass, in a run that should solve `wanted` states. Shards divide the last pass.
    fn start_pass(&self, walk: &mut Walk, wanted: u64) {
        let end = schedule::next_end(walk.solved);
        if schedule::is_followed(end + 1, wanted) {
            walk.work_limit = schedule::next_work_end(walk.work);
            return walk.set_limit(end);
        }
        walk.work_limit = f64::INFINITY;
        if let Some(part) = self.problem.part {
            walk.keep_part(part);
        }
        walk.set_limit(wanted.min(self.furthest_limit(walk)));
    }

    /// Lets a pass that has paused go on, or starts the next. It returns the reason if the sample is finished.
    fn steer(&mut self, walk: &mut Walk) -> Result<Option<StopReason>> {
        if walk.is_paused() {
            let (mut wanted, mut reason) = (self.own_budget(walk), StopReason::Sampled);
            if let Some(goal) = &self.problem.noise_goal {
                let look = goal.look(walk, &self.problem.identity)?;
                self.noise = look.map(|look| look.noise);
                if look.is_some_and(|look| look.error <= goal.accuracy) {
                    return Ok(Some(StopReason::Accuracy));
                }
                (wanted, reason) = (wanted.min(noise::states_for(walk, look, goal)), StopReason::MaxStates);
            }
            if walk.solved > wanted {
                return Ok(Some(reason));
            }
            if walk.dealt.is_none() && schedule::is_followed(walk.solved, wanted) {
                walk.next_pass(self.engine.sum_rule);
                self.start_pass(walk, wanted);
            } else {
                walk.work_limit = f64::INFINITY;
                walk.set_limit(wanted.min(self.furthest_limit(walk)));
            }
        }
        Ok(walk.pass.is_exhausted.then_some(StopReason::Exhausted))
    }

    fn drop_outdated_sample(&mut self, walk: &Walk, finished: bool) {
        let identity = &self.problem.identity;
        if self
            .outdated
            .take_if(|old| outdated::sample_has_passed(walk.solved, finished, old, identity))
            .is_some()
        {
            self.monitor.outdated_checkpoint = Some(OutdatedCheckpoint::Passed);
        }
    }

    fn report(&mut self, walk: &Walk) {
        let progress = Progress {
            phase: Phase::Search,
            channel: self.engine.sum_rule.setup.channel,
            fraction: 0.0,
            seconds_left: None,
            states: walk.solved,
            completeness: if walk.dealt.is_some() { 0.0 } else { self.engine.sum_rule.fraction(walk.found) },
            seconds: self.monitor.seconds(),
            waiting: walk.waiting.len(),
            expected_weight: walk.waiting.first().map_or(0.0, |(level, _)| level.weight()),
            noise: self.noise,
            outdated_checkpoint: self.monitor.outdated_checkpoint,
        };
        self.monitor.call_hook(progress);
    }

    fn end_sample(self, walk: Walk, reason: StopReason, sink: &mut Sink<'_>) -> Result<Finished> {
        let (problem, sum_rule) = (self.problem, self.engine.sum_rule);
        let base_names = walk.base_names(problem);
        let snapshot =
            |search| Snapshot { identity: problem.identity.clone(), search, base_names, seconds: 0.0 };
        let noise = match (&problem.noise_goal, reason) {
            (Some(_), StopReason::Accuracy | StopReason::MaxStates) => self.noise,
            (Some(goal), _) => goal.look(&walk, &problem.identity)?.map(|look| look.noise),
            (None, _) => None,
        };
        let (search, sampled) = match problem.part {
            None => (Search::ended(walk.tally(sum_rule, self.keep_lines, sink)?, None, false), None),
            Some(part) => {
                let mut split = Split::new(part, Stage::FIRST, false);
                split.solved = walk.solved;
                let tally = Tally::new(sum_rule.sites(), REPLICAS, self.keep_lines);
                (Search::ended(tally, Some(split), false), Some(Sampled::new(walk, part)))
            }
        };
        let snapshot = Snapshot { seconds: self.seconds(), ..snapshot(search) };
        Ok(Finished { sampled, noise, ..self.end(snapshot, Stage::LAST, reason) })
    }
}

#[cfg(feature = "files")]
impl Run<'_, '_> {
    /// Loads the checkpoint, and returns the walk in it that can go on. As for a scan, what the file holds first is
    /// either that walk, or outdated and perhaps followed by it.
    fn resume_sample(&mut self) -> Result<Option<Walk>> {
        use crate::scan::checkpoint::Saved;
        for saved in self.load()? {
            match saved {
                Saved::Sample(saved) if saved.identity.tree() == self.problem.identity.tree() => {
                    self.earlier_seconds = saved.seconds;
                    return Ok(Some(saved.walk));
                }
                old if self.outdated.is_none() => self.hold_outdated(old.into_snapshot()?),
                _ => {}
            }
        }
        Ok(None)
    }

    fn save_sample(&mut self, walk: &Walk, last: bool) -> Result<()> {
        let seconds = self.seconds();
        match &mut self.checkpoint {
            Some(checkpoint) if last || checkpoint.is_due() => {
                checkpoint.save_sample(self.outdated.as_ref(), walk, seconds)
            }
            _ => Ok(()),
        }
    }
}

#[cfg(not(feature = "files"))]
impl Run<'_, '_> {
    fn resume_sample(&mut self) -> Result<Option<Walk>> {
        Ok(None)
    }

    fn save_sample(&mut self, _: &Walk, _: bool) -> Result<()> {
        Ok(())
    }
}
