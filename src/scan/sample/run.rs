//! A sample from its start, or its checkpoint, to its result.

use super::noise::Next;
use super::{Walk, schedule};
use crate::scan::frontier::Stage;
use crate::scan::progress::Phase;
use crate::scan::run::{Finished, Halt, Run};
use crate::scan::search::Search;
use crate::scan::shard::{Part, Sampled, Split};
use crate::scan::snapshot::Snapshot;
use crate::scan::tally::{REPLICAS, Sink, Tally};
use crate::{Result, StopReason};

impl Run<'_, '_> {
    /// The walk of a sample: the `resumed` one under the limits of this run, or a new one.
    pub(in crate::scan) fn start_sample(&self, seed: u64, resumed: Option<Walk>) -> Walk {
        let Some(mut walk) = resumed else {
            let mut walk = Walk::new(&self.engine, seed, false);
            self.start_pass(&mut walk, self.budget());
            return walk;
        };
        walk.set_limit(walk.limit.min(self.furthest_limit(&walk)));
        walk
    }

    pub(in crate::scan) fn finish_sample(mut self, mut walk: Walk, mut sink: Sink<'_>) -> Result<Finished> {
        let halt = self.sample_until(&mut walk, |_| false)?;
        self.save_sample(&walk, true)?;
        self.end_sample(walk, halt.reason, &mut sink)
    }

    /// Draws until the sample is finished, the run is stopped, or the walk `is_far_enough`.
    pub(in crate::scan) fn sample_until(
        &mut self,
        walk: &mut Walk,
        is_far_enough: impl Fn(&Walk) -> bool,
    ) -> Result<Halt> {
        loop {
            if let Some(reason) = self.steer(walk)? {
                return Ok(Halt { reason, is_finished: true });
            }
            match if is_far_enough(walk) { Err(StopReason::Cancelled) } else { self.monitor.time_left() } {
                Ok(seconds) => {
                    self.save_sample(walk, false)?;
                    walk.advance(&mut self.engine, seconds);
                }
                Err(reason) => return Ok(Halt { reason, is_finished: false }),
            }
            self.monitor.report_walk(Phase::Search, walk, self.engine.sum_rule, self.noise);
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
        let look = self
            .problem
            .noise_goal
            .as_ref()
            .map_or(u64::MAX, |_| schedule::next_look(walk.solved, walk.solved_before));
        self.own_budget(walk).min(look)
    }

    /// Sets the limit of a new pass, in a run that should solve `wanted` states. Shards divide the last pass.
    fn start_pass(&self, walk: &mut Walk, wanted: u64) {
        let end = schedule::next_end(walk.solved);
        if schedule::is_followed(end + 1, wanted) {
            walk.work_limit = schedule::next_work_end(walk.work);
            return walk.set_limit(end);
        }
        if let Some(part) = self.problem.part {
            walk.keep_part(part);
        }
        self.go_on(walk, wanted);
    }

    /// Lets the last pass go on toward `wanted` states. It pauses for a look at its noise after some work, however few states that is.
    fn go_on(&self, walk: &mut Walk, wanted: u64) {
        walk.work_limit =
            self.problem.noise_goal.as_ref().map_or(f64::INFINITY, |_| schedule::next_work_end(walk.work));
        walk.set_limit(wanted.min(self.furthest_limit(walk)));
    }

    /// Lets a pass that has paused go on, or starts the next. It returns the reason if the sample is finished.
    fn steer(&mut self, walk: &mut Walk) -> Result<Option<StopReason>> {
        if walk.is_paused() {
            let (mut wanted, mut reason) = (self.own_budget(walk), StopReason::Sampled);
            if let Some(goal) = &self.problem.noise_goal {
                let look = goal.look(walk, &self.problem.identity)?;
                self.noise = look.noise;
                match look.next {
                    Next::End(reason) => return Ok(Some(reason)),
                    Next::Solve(states) => (wanted, reason) = (wanted.min(states), StopReason::MaxStates),
                }
            }
            if walk.solved > wanted {
                return Ok(Some(reason));
            }
            let is_stale = self.problem.noise_goal.is_some()
                && schedule::is_stale(walk.solved, walk.work_of_pass(), walk.work);
            if walk.dealt.is_none()
                && (schedule::is_followed(walk.solved, wanted)
                    || is_stale && 2 * walk.solved <= self.budget())
            {
                walk.next_pass(self.engine.sum_rule);
                self.start_pass(walk, wanted);
            } else {
                self.go_on(walk, wanted);
            }
        }
        Ok(walk.pass.is_exhausted.then_some(StopReason::Exhausted))
    }

    fn end_sample(self, walk: Walk, reason: StopReason, sink: &mut Sink<'_>) -> Result<Finished> {
        let (problem, sum_rule) = (self.problem, self.engine.sum_rule);
        let base_names = walk.base_names(problem);
        let snapshot =
            |search| Snapshot { identity: problem.identity.clone(), search, base_names, seconds: 0.0 };
        let noise = match (&problem.noise_goal, reason) {
            (Some(_), StopReason::Accuracy | StopReason::MissingWeight | StopReason::MaxStates) => self.noise,
            (Some(goal), _) => goal.look(&walk, &problem.identity)?.noise,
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
