//! The goal of a sample in the terms of its user: the noise of a map.

use std::collections::BTreeMap;

use super::Walk;
use crate::correlation::{MapAccumulator, MapOptions};
use crate::enumeration::log10_state_count;
use crate::scan::goal::SumRule;
use crate::scan::problem::Identity;
use crate::scan::tally::Ending;
use crate::{Error, Result, StopReason};

/// With fewer states drawn at random, so many parts of the map have had no draw that their noise is overlooked. A tenth as many
/// do for a noise that is a third of the goal.
const FEWEST_STATES: f64 = 1000.0;

/// No run ends before it has done this much work, in visits to ordinary states of the method of strings. That is under a second
/// at N = 200, and teaches it where its weight is.
const LITTLE_WORK: f64 = 20_000.0;

/// A sector of no more states than this is summed whole, which takes a few seconds at most.
const FEW_STATES: f64 = 4000.0;

/// A run searches for weight that its draws have missed until it has done this much work, about half a minute at N = 200.
/// It then gives up, since that weight may be in states that cannot be solved.
const LONG_SEARCH: f64 = 1e6;

/// If the total is right and only some momenta are short, it gives up after this much.
const SHORT_SEARCH: f64 = 2e5;

/// A run that lacks more weight than its goal allows never gives up before its noise is this many times below that goal.
const MOST_OVERSHOOT: f64 = 4.0;

/// The states of a pass grow as this power of the inverse noise. It would be 2 if none were summed exactly, and it is
/// taken on the low side, so that a run nears its goal from above.
const STATES_PER_NOISE: f64 = 1.1;

/// A pass goes on by at least this factor between two looks at its noise, each of which costs a few per cent of the pass.
const LEAST_GROWTH: f64 = 1.1;

/// How good a map is, and what follows from that.
#[derive(Clone, Copy, Debug)]
pub(super) struct Look {
    /// It is unknown while few states were drawn.
    pub noise: Option<f64>,
    pub next: Next,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Next {
    End(StopReason),
    /// The run should need this many states in all.
    Solve(u64),
}

/// The noise that is wanted, and the map that it is measured on.
#[derive(Clone, Debug)]
pub(crate) struct NoiseGoal {
    pub accuracy: f64,
    options: MapOptions,
    /// Whether the map may be empty, as that of one term of a sum may.
    is_term: bool,
    /// The [cost of an ordinary visit](crate::enumeration::tree::StateTree::visit_cost) in the tree of the run.
    visit_cost: f64,
}

impl NoiseGoal {
    pub fn new(
        accuracy: f64,
        options: &MapOptions,
        sum_rule: &SumRule,
        is_term: bool,
        visit_cost: f64,
    ) -> Result<Self> {
        if !(accuracy > 0.0 && accuracy < 1.0) {
            return Err(Error::parameter("accuracy", accuracy, "a relative noise in (0, 1), such as 0.01"));
        }
        let goal = Self { accuracy, options: options.coarsened(), is_term, visit_cost };
        // An empty map finds every mistake in the options.
        MapAccumulator::new(&sum_rule.setup, &goal.options)?.finish_in(sum_rule.momenta(), 0)?;
        Ok(goal)
    }

    /// A look at the map of `walk`. The sum rule only decides when to stop.
    pub(super) fn look(&self, walk: &Walk, Identity { sum_rule, recipe, .. }: &Identity) -> Result<Look> {
        if walk.pass.is_exhausted {
            return Ok(Look { noise: Some(0.0), next: Next::End(StopReason::Exhausted) });
        }
        let mut map = MapAccumulator::new(&sum_rule.setup, &self.options)?;
        let tally = walk.tally(sum_rule, false, &mut Some(&mut map))?;
        let map = map.finish_in(sum_rule.momenta(), tally.sums.replicas())?;
        let ending = Ending { recipe: recipe.clone(), stop_reason: StopReason::Sampled, seconds: 0.0 };
        let spectrum = tally.into_spectrum(sum_rule, ending, &BTreeMap::new());
        let whole = sum_rule.setup.sum_rule();
        let fewest = FEWEST_STATES * (map.noise().unwrap_or(0.0) / self.accuracy).powi(2).clamp(0.1, 1.0);
        let noise = if (spectrum.sampled_states() as f64) < fewest {
            // The map is off by no more than the weight that the exact lines lack, and that of the drawn lines.
            let exact = spectrum.exact_saturation();
            let bound = ((1.0 - exact).abs() + spectrum.saturation() - exact) * whole / map.integral();
            Some(bound).filter(|&bound| bound <= self.accuracy)
        } else if !self.is_term && map.integral() == 0.0 && map.weight_outside() > 0.0 {
            let (low, high) = map.energies().window();
            let allowed = "a range that holds some of the lines, since the accuracy is judged there";
            return Err(Error::parameter("the energies", format!("{low}:{high}"), allowed));
        } else {
            map.noise()
        };
        let (balance, work) = (spectrum.balance().unwrap_or_default(), walk.work * self.visit_cost);
        // The Bragg line has no part in the first moment, by which a window is judged.
        let allowed =
            self.accuracy * if spectrum.covers_zone() { 1.0 - map.weight_omitted() / whole } else { 1.0 };
        let is_near = balance.missing.abs() <= allowed;
        let is_covered =
            balance.missed().is_none() && (work >= SHORT_SEARCH || spectrum.short_momenta().is_none());
        // The other transverse channel of a window can have far more states.
        let is_nearly_summed = log10_state_count(&sum_rule.setup) <= FEW_STATES.log10()
            && (walk.solved as f64) < 2.0 * FEW_STATES;
        let has_searched = work >= LONG_SEARCH;
        let is_lost = if has_searched {
            balance.is_short() || !spectrum.faults().is_empty()
        } else {
            is_covered && balance.missing.min(balance.left_out) > allowed
        };
        let next = match noise {
            Some(noise) if noise > self.accuracy => Next::Solve(self.states_for(walk, noise)),
            _ if work < LITTLE_WORK || is_nearly_summed => Next::Solve(u64::MAX),
            Some(_) if is_near && (is_covered || has_searched) => Next::End(StopReason::Accuracy),
            Some(noise) if is_lost && MOST_OVERSHOOT * noise <= self.accuracy => {
                Next::End(StopReason::MissingWeight)
            }
            _ => Next::Solve(u64::MAX),
        };
        Ok(Look { noise, next })
    }

    /// The states in all that `walk` should need to bring this `noise` down to the goal.
    fn states_for(&self, walk: &Walk, noise: f64) -> u64 {
        let growth = (noise / self.accuracy).powf(STATES_PER_NOISE).max(LEAST_GROWTH);
        let pass = (walk.solved - walk.solved_before) as f64;
        walk.solved_before.saturating_add((pass * growth).ceil() as u64)
    }
}
