//! The channels of a component, run in turns on one budget.

use std::cell::Cell;
use std::time::Instant;

#[cfg(feature = "files")]
use super::checkpoint::Place;
#[cfg(feature = "files")]
use super::joint::JointFile;
use super::problem::{Options, with_defaults};
use super::progress::{Hooks, Progress};
use crate::correlation::MapOptions;
use crate::spectrum::Recipe;
use crate::{Channel, Component, Result, Setup, Spectra, Spectrum, StopReason};

/// The seconds of the first round of turns. A channel rests between its turns as a checkpoint in memory, so without files
/// each runs to its end.
const FIRST_ROUND: f64 = if cfg!(feature = "files") { 1.0 } else { f64::INFINITY };

/// Each round is this many times as long as the last, so that putting the channels to rest takes a small part of the time.
const ROUND_GROWTH: f64 = 4.0;

/// The time of a turn when none is left. It ends the turn before its first batch.
const NO_TIME: f64 = 1e-12;

/// One channel of a run.
struct Term {
    channel: Channel,
    /// Its part of the component's sum rule.
    share: f64,
    max_states: Option<u64>,
    /// Its result after its last turn.
    spectrum: Option<Spectrum>,
    /// How far it had come then.
    fraction: f64,
    is_done: bool,
}

impl Term {
    fn states(&self) -> u64 {
        self.spectrum.as_ref().map_or(0, Spectrum::states)
    }
}

impl<'a> Options<'a> {
    /// Runs every channel on the threads of this process.
    pub fn run_all_here(self) -> Result<Spectra> {
        self.run_all(|options| options.run(None))
    }

    /// Runs every channel, with `run` for each turn.
    pub fn run_all(mut self, mut run: impl FnMut(Options<'_>) -> Result<Spectrum>) -> Result<Spectra> {
        if let Component::Channel(_) = self.component {
            return Ok(run(self)?.into());
        }
        let (started, mut hooks) =
            (self.hooks.clock.unwrap_or_else(Instant::now), std::mem::take(&mut self.hooks));
        let mut terms = self.prepare_terms()?;
        #[cfg(feature = "files")]
        let file = self.joint_file(&terms)?;
        let time_left = || self.recipe.max_seconds.map(|seconds| seconds - started.elapsed().as_secs_f64());
        let (cancelled, mut round) = (Cell::new(false), FIRST_ROUND);
        let must_stop = || cancelled.get() || time_left().is_some_and(|left| left <= 0.0);
        loop {
            for position in 0..terms.len() {
                let term = &terms[position];
                if term.is_done || (must_stop() && term.spectrum.is_some()) {
                    continue;
                }
                // A round that the clock will cut short is shared among the channels that have yet to run in it.
                let waiting: f64 =
                    terms[position..].iter().filter(|own| !own.is_done).map(|own| own.share).sum();
                let fair = time_left().map_or(f64::INFINITY, |left| left * term.share / waiting);
                let others = || terms.iter().filter(|own| own.channel != term.channel);
                let seconds = if others().all(|own| own.is_done) {
                    f64::INFINITY
                } else {
                    fair.min(round * term.share)
                };
                let (began, fraction) = (started.elapsed().as_secs_f64(), Cell::new(term.fraction));
                let report = |own: &Progress| {
                    fraction.set(own.fraction);
                    let whole = Progress {
                        states: others().map(Term::states).sum::<u64>() + own.states,
                        seconds: began + own.seconds,
                        fraction: others().map(|own| own.share * own.fraction).sum::<f64>()
                            + term.share * own.fraction,
                        ..*own
                    };
                    hooks.progress.iter_mut().for_each(|hook| hook(&whole));
                };
                // A turn is timed from its first batch, so that it gains something however long its checkpoint takes to read.
                let mut first_batch = None;
                let turn_is_over = || {
                    cancelled.set(cancelled.get() || hooks.cancel.as_mut().is_some_and(|ask| ask()));
                    let is_first = first_batch.is_none();
                    cancelled.get()
                        || (first_batch.get_or_insert_with(Instant::now).elapsed().as_secs_f64() > seconds
                            && !is_first)
                };
                let max_seconds = time_left().map(|left| left.max(NO_TIME));
                let spectrum = run(Options {
                    recipe: Recipe { max_states: term.max_states, max_seconds, ..self.recipe.clone() },
                    hooks: Hooks {
                        progress: Some(Box::new(report)),
                        cancel: Some(Box::new(turn_is_over)),
                        clock: None,
                    },
                    #[cfg(feature = "files")]
                    checkpoint: Some(Place::Slot(file.slot(position))),
                    ..self.of_channel(term.channel)
                })?;
                let is_done =
                    !matches!(spectrum.record.stop_reason, StopReason::Cancelled | StopReason::MaxSeconds);
                let fraction = if is_done { 1.0 } else { fraction.get() };
                terms[position] = Term { spectrum: Some(spectrum), is_done, fraction, ..*term };
            }
            self.pass_on_spare_states(&mut terms);
            if must_stop() || FIRST_ROUND.is_infinite() || terms.iter().all(|term| term.is_done) {
                break;
            }
            round *= ROUND_GROWTH;
        }
        let reason = if cancelled.get() { StopReason::Cancelled } else { StopReason::MaxSeconds };
        let finish = |Term { spectrum, is_done, .. }| {
            let mut spectrum: Spectrum = spectrum?;
            spectrum.record.recipe.max_seconds = self.recipe.max_seconds;
            if !is_done {
                spectrum.record.stop_reason = reason;
            }
            Some(spectrum)
        };
        Spectra::new(self.component, terms.into_iter().filter_map(finish).collect())
    }

    /// Fills in the defaults that the channels share, checks the options of each, and divides the states among them.
    fn prepare_terms(&mut self) -> Result<Vec<Term>> {
        self.recipe = with_defaults(self.recipe.clone());
        if self.map.is_none() && self.recipe.accuracy.is_some() {
            self.map = Some(MapOptions::covering(&self.component.setups(self.ground)?, None)?);
        }
        let setup = Setup::new(self.ground, Channel::Zz);
        let weight = |&(channel, factor): &(Channel, f64)| factor * Setup { channel, ..setup }.sum_rule();
        let factors = self.component.expand(&setup, &[])?;
        let (total, mut before) = (factors.iter().map(weight).sum::<f64>(), 0.0);
        let term = |own: &(Channel, f64)| {
            self.of_channel(own.0).problem(None)?;
            let share = weight(own) / total;
            let ends = [before, before + share];
            before += share;
            let part = |budget: u64| ends.map(|end| (end * budget as f64).round() as u64);
            let max_states = self.recipe.max_states.map(part).map(|[first, last]| (last - first).max(1));
            Ok(Term { channel: own.0, share, max_states, spectrum: None, fraction: 0.0, is_done: false })
        };
        factors.iter().map(term).collect()
    }

    /// Gives the states that the finished channels of a scan did not need to the heaviest one that ran out of them.
    fn pass_on_spare_states(&self, terms: &mut [Term]) {
        let can_go_on =
            FIRST_ROUND.is_finite() && self.recipe.seed.is_none() && terms.iter().all(|term| term.is_done);
        let spare = self.recipe.max_states.unwrap_or(0).saturating_sub(terms.iter().map(Term::states).sum());
        let ran_out = |term: &&mut Term| {
            term.spectrum.as_ref().is_some_and(|own| own.stop_reason() == StopReason::MaxStates)
        };
        let heaviest = terms.iter_mut().filter(ran_out).max_by(|a, b| a.share.total_cmp(&b.share));
        if let Some(term) = heaviest.filter(|_| can_go_on && spare > 0) {
            (term.max_states, term.is_done) = (Some(term.states() + spare), false);
        }
    }

    /// Where the channels rest. A new checkpoint gets an empty search of each.
    #[cfg(feature = "files")]
    fn joint_file(&self, terms: &[Term]) -> Result<std::rc::Rc<JointFile>> {
        let Some(Place::File(path)) = &self.checkpoint else {
            return Ok(JointFile::in_memory(self.component, terms.len()));
        };
        let file = JointFile::open(path, self.component, terms.len())?;
        for (position, term) in
            terms.iter().enumerate().filter(|&(position, _)| file.slot(position).is_empty())
        {
            let mut options = self.of_channel(term.channel);
            options.recipe.max_states = term.max_states;
            options.hooks.cancel = Some(Box::new(|| true));
            Options { checkpoint: Some(Place::Slot(file.slot(position))), ..options }.run(None)?;
        }
        Ok(file)
    }

    /// These options for one channel, without the hooks and the checkpoint.
    pub(super) fn of_channel<'h>(&self, channel: Channel) -> Options<'h>
    where
        'a: 'h,
    {
        Options {
            component: channel.into(),
            is_term: true,
            recipe: self.recipe.clone(),
            map: self.map.clone(),
            momenta: self.momenta.clone(),
            #[cfg(feature = "files")]
            checkpoint: None,
            hooks: Hooks::default(),
            ..*self
        }
    }
}
