//! The goal of a sample in the terms of its user: the noise of a map.

use std::collections::BTreeMap;

use super::Walk;
use crate::correlation::{MapAccumulator, MapOptions};
use crate::scan::goal::SumRule;
use crate::scan::problem::Identity;
use crate::scan::tally::Ending;
use crate::{Error, Result, StopReason};

/// With fewer states drawn at random, so many parts of the map have had no draw that their noise is overlooked.
const FEWEST_STATES: u64 = 1000;

/// Less work than this, in ordinary visits, takes under a second. A short chain is left to finish exactly in that time.
const LITTLE_WORK: f64 = 20_000.0;

/// Weight that the draws have missed keeps a run going until its noise is this many times below the goal, and no longer,
/// since that weight may be in states that cannot be solved.
const MOST_OVERSHOOT: f64 = 4.0;

/// The states of a pass grow as this power of the inverse noise. It would be 2 if none were summed exactly, and it is
/// taken on the low side, so that a run nears its goal from above.
const STATES_PER_NOISE: f64 = 1.5;

/// A pass goes on by at least this factor between two looks at its noise, each of which costs a tenth of the pass.
const LEAST_GROWTH: f64 = 1.2;

/// How good a map is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Look {
    pub noise: f64,
    /// What must come down to the goal: the noise, or the distance from the sum rule if that is more.
    pub error: f64,
}

/// The noise that is wanted, and the map that it is measured on.
#[derive(Clone, Debug)]
pub(crate) struct NoiseGoal {
    pub accuracy: f64,
    options: MapOptions,
    /// Whether the map may be empty, as that of one term of a sum may.
    is_term: bool,
}

impl NoiseGoal {
    pub fn new(accuracy: f64, options: &MapOptions, sum_rule: &SumRule, is_term: bool) -> Result<Self> {
        if !(accuracy > 0.0 && accuracy < 1.0) {
            return Err(Error::parameter("accuracy", accuracy, "a relative noise in (0, 1), such as 0.01"));
        }
        let goal = Self { accuracy, options: options.coarsened(), is_term };
        // An empty map finds every mistake in the options.
        MapAccumulator::new(&sum_rule.setup, &goal.options)?.finish_in(sum_rule.momenta(), 0)?;
        Ok(goal)
    }

    /// A look at the map of `walk`, unless that has drawn too little to tell. The sum rule only decides when to stop.
    pub(super) fn look(
        &self,
        walk: &Walk,
        Identity { sum_rule, recipe, .. }: &Identity,
    ) -> Result<Option<Look>> {
        if walk.pass.is_exhausted {
            return Ok(Some(Look { noise: 0.0, error: 0.0 }));
        }
        let mut map = MapAccumulator::new(&sum_rule.setup, &self.options)?;
        let tally = walk.tally(sum_rule, false, &mut Some(&mut map))?;
        let has_few_draws = tally.sampled_states < FEWEST_STATES;
        let map = map.finish_in(sum_rule.momenta(), tally.sums.replicas())?;
        let ending = Ending { recipe: recipe.clone(), stop_reason: StopReason::Sampled, seconds: 0.0 };
        let spectrum = tally.into_spectrum(sum_rule, ending, &BTreeMap::new());
        let whole = sum_rule.setup.sum_rule();
        if has_few_draws {
            // The map is off by no more than the weight that the exact lines lack, and that of the drawn lines.
            let exact = spectrum.exact_saturation();
            let bound = ((1.0 - exact).abs() + spectrum.saturation() - exact) * whole / map.integral();
            let error = if walk.work < LITTLE_WORK { f64::INFINITY } else { bound };
            return Ok((bound <= self.accuracy).then_some(Look { noise: bound, error }));
        }
        if !self.is_term && map.integral() == 0.0 && map.weight_outside() > 0.0 {
            let (low, high) = map.energies().window();
            let allowed = "a range that holds some of the lines, since the accuracy is judged there";
            return Err(Error::parameter("the energies", format!("{low}:{high}"), allowed));
        }
        let missed = spectrum.shortfall().unwrap_or(0.0).max(spectrum.saturation() - 1.0) * whole
            / (whole - map.weight_omitted());
        Ok(map.noise().map(|noise| Look { noise, error: noise.max(missed.min(MOST_OVERSHOOT * noise)) }))
    }
}

/// The states in all that `walk` should need to bring its error down to the `goal`.
pub(super) fn states_for(walk: &Walk, look: Option<Look>, goal: &NoiseGoal) -> u64 {
    let Some(Look { error, .. }) = look else { return u64::MAX };
    let growth = (error / goal.accuracy).powf(STATES_PER_NOISE).max(LEAST_GROWTH);
    let pass = (walk.solved - walk.solved_before) as f64;
    walk.solved_before.saturating_add((pass * growth).ceil() as u64)
}
