//! The clock and the hooks of a run.

use std::time::Instant;

use super::frontier::Stage;
use super::goal::SumRule;
use super::outlook::Outlook;
use super::problem::Identity;
use super::sample::Walk;
use super::search::Search;
use crate::spectrum::OutdatedCheckpoint;
use crate::{Channel, StopReason};

/// What a run is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// A short trial walk, which sizes the shards of a scan. Its states are not part of the result.
    Pilot,
    /// The search that gives the result.
    Search,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub phase: Phase,
    /// The channel that it is at. In a run of a component, `states`, `seconds` and `fraction` count all channels, and the other
    /// fields describe this one.
    pub channel: Channel,
    /// Roughly how much of the way to its nearest end it has come, from 0 to 1, for a progress bar.
    pub fraction: f64,
    /// The time to its nearest end, if its recent gains go on. This is good to an order of magnitude, and infinite for a run that has
    /// stalled. It is `None` at first, and if the run has no target, budget or accuracy.
    pub seconds_left: Option<f64>,
    /// The number of states solved, those of a resumed checkpoint included.
    pub states: u64,
    /// The [`completeness`](crate::Spectrum::completeness) so far. For a sample it is that of the states that
    /// were solved, not its estimate. A shard does not know it, and has 0. Chosen bases have their share of the
    /// sum rule until there is an estimate of how far they have converged.
    pub completeness: f64,
    /// The time since this run was started or resumed.
    pub seconds: f64,
    /// The number of states that wait for their visit.
    pub waiting: u64,
    /// The expected weight of the next of them.
    pub expected_weight: f64,
    /// The noise of the map when it was last measured, in a run with an [`accuracy`](crate::Sample::accuracy).
    pub noise: Option<f64>,
    /// Where the run stands, if it is redoing the work of an outdated checkpoint. The other fields then
    /// describe the new search alone.
    pub outdated_checkpoint: Option<OutdatedCheckpoint>,
}

pub(crate) type ProgressHook<'a> = Box<dyn FnMut(&Progress) + 'a>;

/// What a user has attached to a run.
#[derive(Default)]
pub(crate) struct Hooks<'a> {
    pub progress: Option<ProgressHook<'a>>,
    pub cancel: Option<Box<dyn FnMut() -> bool + 'a>>,
    /// The moment from which the limit on the time counts, if that is not the start of the search.
    pub clock: Option<Instant>,
}

/// Checks the clock and calls the hooks between the batches of a run.
pub(crate) struct Monitor<'a> {
    hooks: Hooks<'a>,
    started: Instant,
    max_seconds: f64,
    has_chosen_bases: bool,
    outlook: Outlook,
    pub outdated_checkpoint: Option<OutdatedCheckpoint>,
}

impl<'a> Monitor<'a> {
    pub fn new(hooks: Hooks<'a>, identity: &Identity) -> Self {
        let spent = hooks.clock.map_or(0.0, |clock| clock.elapsed().as_secs_f64());
        Self {
            hooks,
            started: Instant::now(),
            max_seconds: identity.recipe.max_seconds.unwrap_or(f64::INFINITY) - spent,
            has_chosen_bases: identity.recipe.bases.is_some(),
            outlook: Outlook::new(&identity.recipe),
            outdated_checkpoint: None,
        }
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// The seconds that are left, or the reason why the run must stop now.
    pub fn time_left(&mut self) -> Result<f64, StopReason> {
        if self.hooks.cancel.as_mut().is_some_and(|cancel| cancel()) {
            return Err(StopReason::Cancelled);
        }
        Some(self.max_seconds - self.seconds()).filter(|&left| left > 0.0).ok_or(StopReason::MaxSeconds)
    }

    pub fn report(&mut self, search: &Search, sum_rule: &SumRule) {
        let convergence = if self.has_chosen_bases { search.tally.growth.convergence() } else { 0.0 };
        let completeness = sum_rule.completeness(&search.tally).max(convergence);
        self.call_hook(Progress {
            phase: Phase::Search,
            channel: sum_rule.setup.channel,
            fraction: 0.0,
            seconds_left: None,
            states: search.split.as_ref().map_or(search.tally.states, |split| split.solved),
            completeness: if search.split.is_some() { 0.0 } else { completeness },
            seconds: self.seconds(),
            waiting: search.frontier.len(),
            expected_weight: search.frontier.stage().map_or(0.0, Stage::weight),
            noise: None,
            outdated_checkpoint: self.outdated_checkpoint,
        });
    }

    /// The same for a sample or a pilot, whose map had this `noise` when it was last measured.
    pub fn report_walk(&mut self, phase: Phase, walk: &Walk, sum_rule: &SumRule, noise: Option<f64>) {
        self.call_hook(Progress {
            phase,
            channel: sum_rule.setup.channel,
            fraction: 0.0,
            seconds_left: None,
            states: walk.solved,
            completeness: if walk.dealt.is_some() { 0.0 } else { sum_rule.fraction(walk.found) },
            seconds: self.seconds(),
            waiting: walk.waiting.len(),
            expected_weight: walk.waiting.first().map_or(0.0, |(level, _)| level.weight()),
            noise,
            outdated_checkpoint: self.outdated_checkpoint,
        });
    }

    /// Fills in how far the run has come and has to go, and calls the hook.
    fn call_hook(&mut self, mut progress: Progress) {
        if progress.phase == Phase::Search {
            progress.fraction = self.outlook.fraction(&progress);
            progress.seconds_left = self.outlook.seconds_left(&progress);
        }
        self.hooks.progress.iter_mut().for_each(|hook| hook(&progress));
    }
}
