//! The goal of a sample in the terms of its user: the noise of a map.

use super::Walk;
use crate::correlation::{MapAccumulator, MapOptions};
use crate::scan::goal::SumRule;
use crate::{Error, Result};

/// With fewer states drawn at random, so many parts of the map have had no draw that their noise is overlooked.
const FEWEST_STATES: u64 = 1000;

/// The states of a pass grow as this power of the inverse noise. It would be 2 if none were summed exactly, and it is
/// taken on the low side, so that a run nears its goal from above.
const STATES_PER_NOISE: f64 = 1.5;

/// A pass goes on by at least this factor between two looks at its noise, each of which costs a tenth of the pass.
const LEAST_GROWTH: f64 = 1.2;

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

    /// The noise of the map of `walk`, unless that has drawn too little to tell.
    pub(super) fn noise_of(&self, walk: &Walk, sum_rule: &SumRule) -> Result<Option<f64>> {
        if walk.pass.is_exhausted {
            return Ok(Some(0.0));
        }
        let mut map = MapAccumulator::new(&sum_rule.setup, &self.options)?;
        let tally = walk.tally(sum_rule, false, &mut Some(&mut map))?;
        if tally.sampled_states < FEWEST_STATES {
            return Ok(None);
        }
        let map = map.finish_in(sum_rule.momenta(), tally.sums.replicas())?;
        if !self.is_term && map.integral() == 0.0 && map.weight_outside() > 0.0 {
            let (low, high) = map.energies().window();
            let allowed = "a range that holds some of the lines, since the accuracy is judged there";
            return Err(Error::parameter("the energies", format!("{low}:{high}"), allowed));
        }
        Ok(map.noise())
    }
}

/// The states in all that `walk` should need to bring its `noise` down to the `goal`.
pub(super) fn states_for(walk: &Walk, noise: Option<f64>, goal: &NoiseGoal) -> u64 {
    let Some(noise) = noise else { return u64::MAX };
    let growth = (noise / goal.accuracy).powf(STATES_PER_NOISE).max(LEAST_GROWTH);
    let pass = (walk.solved - walk.solved_before) as f64;
    walk.solved_before.saturating_add((pass * growth).ceil() as u64)
}
