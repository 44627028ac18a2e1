//! The channels of a component, run one after another on one budget.

use std::cell::{Cell, RefCell};
use std::time::Instant;

#[cfg(feature = "files")]
use super::checkpoint::Place;
#[cfg(feature = "files")]
use super::joint::JointFile;
use super::problem::{Options, check_numbers, with_defaults};
use super::progress::{Hooks, Progress};
use crate::correlation::MapOptions;
use crate::spectrum::Recipe;
use crate::{Channel, Component, Result, Setup, Spectra, Spectrum};

/// The time of a channel when none is left. It ends the channel's run before its first batch.
const NO_TIME: f64 = 1e-12;

impl<'a> Options<'a> {
    /// Runs every channel by `run`, which gives `None` on a rank that does not lead.
    ///
    /// Each channel gets the part of the states and the seconds that it has of the component's sum rule. The lightest runs first,
    /// and what it does not need goes to the others. All have the same target or accuracy, which their sum then has too.
    pub fn run_all(
        mut self,
        #[cfg(feature = "files")] file: Option<std::rc::Rc<JointFile>>,
        mut run: impl FnMut(Options<'_>) -> Result<Option<Spectrum>>,
    ) -> Result<Option<Spectra>> {
        if self.component == self.channel.into() {
            return Ok(run(self)?.map(Spectra::from));
        }
        let (started, shares, component) = (Instant::now(), self.shares()?, self.component);
        self.recipe = with_defaults(self.recipe);
        if self.map.is_none() && self.recipe.accuracy.is_some() {
            self.map = Some(MapOptions::covering(&component.setups(self.ground)?, None)?);
        }
        check_numbers(&self.recipe)?;
        // A mistake in the options of the last channel must not cost the work of the first. A new checkpoint gets an empty search
        // of each channel.
        for (position, &(channel, share)) in shares.iter().enumerate() {
            let options = self.of_channel(channel, self.budget(share, 0, 0.0), Hooks::default());
            options.problem(None)?;
            #[cfg(feature = "files")]
            if let Some(slot) = file.as_ref().map(|file| file.slot(position)).filter(|slot| slot.is_empty()) {
                let hooks = Hooks { progress: None, cancel: Some(Box::new(|| true)) };
                Options { checkpoint: Some(Place::Slot(slot)), hooks, ..options }.run(None)?;
            }
            #[cfg(not(feature = "files"))]
            let _ = position;
        }
        let (own_hooks, cancelled) = (RefCell::new(std::mem::take(&mut self.hooks)), Cell::new(false));
        let (mut spectra, mut done, mut states) = (Vec::new(), 0.0, 0);
        for (position, &(channel, share)) in shares.iter().enumerate() {
            let (seconds, rest) =
                (started.elapsed().as_secs_f64(), shares[position..].iter().map(|own| own.1));
            let part_of_rest = share / rest.sum::<f64>();
            let report = |own: &Progress| {
                let whole = Progress {
                    states: states + own.states,
                    seconds: seconds + own.seconds,
                    fraction: done + share * own.fraction,
                    ..*own
                };
                own_hooks.borrow_mut().progress.iter_mut().for_each(|hook| hook(&whole));
            };
            let cancel = || {
                cancelled
                    .set(cancelled.get() || own_hooks.borrow_mut().cancel.as_mut().is_some_and(|ask| ask()));
                cancelled.get()
            };
            let hooks = Hooks { progress: Some(Box::new(report)), cancel: Some(Box::new(cancel)) };
            let spectrum = run(Options {
                #[cfg(feature = "files")]
                checkpoint: file.as_ref().map(|file| Place::Slot(file.slot(position))),
                ..self.of_channel(channel, self.budget(part_of_rest, states, seconds), hooks)
            })?;
            states += spectrum.as_ref().map_or(0, Spectrum::states);
            done += share;
            spectra.extend(spectrum);
        }
        (!spectra.is_empty()).then(|| Spectra::new(component, spectra)).transpose()
    }

    /// Runs every channel on the threads of this process.
    pub fn run_all_here(self) -> Result<Spectra> {
        #[cfg(feature = "files")]
        let file = self.joint_file()?;
        let spectra = self.run_all(
            #[cfg(feature = "files")]
            file,
            |options| options.run(None).map(Some),
        );
        Ok(spectra?.expect("a component has a channel, and each run here gives its spectrum"))
    }

    /// The checkpoint, if the run has one and is of a sum of channels.
    #[cfg(feature = "files")]
    pub fn joint_file(&self) -> Result<Option<std::rc::Rc<JointFile>>> {
        match &self.checkpoint {
            Some(Place::File(path)) if self.component != self.channel.into() => {
                JointFile::open(path, self.component, self.shares()?.len()).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Each channel and its part of the component's sum rule, the lightest first.
    fn shares(&self) -> Result<Vec<(Channel, f64)>> {
        let setup = Setup::new(self.ground, Channel::Zz);
        let mut shares = self.component.expand(&setup, &[])?;
        shares
            .iter_mut()
            .for_each(|(channel, factor)| *factor *= Setup { channel: *channel, ..setup }.sum_rule());
        let total: f64 = shares.iter().map(|&(_, weight)| weight).sum();
        shares.iter_mut().for_each(|(_, weight)| *weight /= total);
        shares.sort_by(|a, b| a.1.total_cmp(&b.1));
        Ok(shares)
    }

    /// The recipe with this `part` of what is left of its budgets after some `states` and `seconds`.
    fn budget(&self, part: f64, states: u64, seconds: f64) -> Recipe {
        let states_of = |budget: u64| ((part * budget.saturating_sub(states) as f64).round() as u64).max(1);
        Recipe {
            max_states: self.recipe.max_states.map(states_of),
            max_seconds: self.recipe.max_seconds.map(|budget| (part * (budget - seconds)).max(NO_TIME)),
            ..self.recipe.clone()
        }
    }

    fn of_channel<'h>(&self, channel: Channel, recipe: Recipe, hooks: Hooks<'h>) -> Options<'h>
    where
        'a: 'h,
    {
        Options {
            channel,
            component: Component::Channel(channel),
            is_term: true,
            recipe,
            map: self.map.clone(),
            momenta: self.momenta.clone(),
            #[cfg(feature = "files")]
            checkpoint: None,
            hooks,
            ..*self
        }
    }
}
