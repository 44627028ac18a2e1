//! How complete a search is, and when it has done enough.

use super::frontier::Stage;
use super::tally::Tally;
use crate::spectrum::{Recipe, fraction};
use crate::{Channel, Setup, StopReason};

/// The same terms summed in another order differ by this fraction. A search goes that far beyond its
/// target, so that the saturation it reports is never a last digit short.
const SUMMATION_ROUNDING: f64 = 1e-14;

/// The sum rule by which the completeness of a search is judged: Σ w over the zone, or Σ ω w over a window of momenta.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct SumRule {
    #[cfg_attr(feature = "files", serde(with = "crate::spectrum::stored::setup"))]
    pub setup: Setup,
    /// Whether each k is wanted. `None` is the whole zone.
    pub window: Option<Vec<bool>>,
    /// Whether the other transverse channel is searched too.
    pub companion: bool,
    /// The sum that a complete search finds.
    pub total: f64,
}

impl SumRule {
    pub fn new(setup: Setup, window: Option<Vec<bool>>, companion: bool) -> Self {
        let mut sum_rule = Self { setup, window, companion, total: setup.total_weight() };
        if sum_rule.window.is_some() {
            sum_rule.total = setup.first_moment_over(&sum_rule.momenta());
        }
        sum_rule
    }

    pub fn sites(&self) -> usize {
        self.setup.chain.sites()
    }

    pub fn covers(&self, k: usize) -> bool {
        self.window.as_ref().is_none_or(|window| window[k])
    }

    pub fn momenta(&self) -> Vec<usize> {
        (0..self.sites()).filter(|&k| self.covers(k)).collect()
    }

    /// What a line adds to the sum.
    pub fn term(&self, omega: f64, weight: f64) -> f64 {
        match self.window {
            None => weight,
            Some(_) => self.setup.moment_multiplicity().unwrap_or(1.0) * omega * weight,
        }
    }

    pub fn completeness(&self, tally: &Tally) -> f64 {
        self.fraction(tally.found.value())
    }

    /// The fraction of the sum that has been `found`.
    pub fn fraction(&self, found: f64) -> f64 {
        fraction(found, self.total)
    }

    /// The fraction of the sum that the Bragg line holds.
    pub fn bragg_share(&self) -> crate::Result<f64> {
        let line = self.setup.bragg_line()?.filter(|line| self.covers(line.k));
        Ok(line.map_or(0.0, |line| self.fraction(self.term(line.omega, line.weight)).min(1.0)))
    }

    /// Whether there is no weight to find: the sum rule is zero, or the window is only the momentum at which the operator can be
    /// conserved, and it is. At any other, and in a ferromagnet, a first moment of zero can hide a line at ω = 0.
    pub fn has_no_weight(&self) -> bool {
        let Setup { chain, channel, .. } = self.setup;
        let conserved = if chain.is_turned() && channel != Channel::Zz { chain.sites() / 2 } else { 0 };
        self.setup.total_weight() == 0.0
            || (self.total == 0.0 && self.momenta() == [conserved] && !chain.is_ferromagnet())
    }
}

/// The ends of a search that do not depend on the clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Goal {
    /// The value of [`Tally::found`] that is enough.
    pub required: f64,
    /// For chosen bases, the [share of their weight](super::growth::Growth::convergence) that is enough as well.
    pub convergence: Option<f64>,
    pub states: u64,
    /// The last stage to visit.
    pub stage: Stage,
}

impl Goal {
    /// Goes on while there are nodes.
    pub const NONE: Self =
        Self { required: f64::INFINITY, convergence: None, states: u64::MAX, stage: Stage::LAST };

    /// The goal of a scan in one piece.
    pub fn of_scan(recipe: &Recipe, sum_rule: &SumRule) -> Self {
        let required = match recipe.target {
            _ if sum_rule.has_no_weight() => 0.0,
            Some(target) if target < 1.0 && sum_rule.total > 0.0 => {
                let room = recipe.room(&sum_rule.setup, sum_rule.window.is_none());
                target * room * sum_rule.total * (1.0 + SUMMATION_ROUNDING)
            }
            _ => f64::INFINITY,
        };
        Self {
            required,
            convergence: recipe.target.filter(|&target| target < 1.0 && recipe.bases.is_some()),
            states: recipe.max_states.unwrap_or(u64::MAX),
            stage: recipe.cutoff.map_or(Stage::LAST, Stage::of),
        }
    }

    pub fn met_by(&self, tally: &Tally) -> Option<StopReason> {
        if tally.found.value() >= self.required {
            Some(StopReason::Target)
        } else {
            (tally.states >= self.states).then_some(StopReason::MaxStates)
        }
    }

    /// The stage to work on, given the earliest that has a node, or else the reason to stop.
    pub fn next_stage(&self, tally: &Tally, earliest: Option<Stage>) -> Result<Stage, StopReason> {
        match (self.met_by(tally), earliest) {
            (Some(reason), _) => Err(reason),
            (None, None) => Err(StopReason::Exhausted),
            (None, Some(stage)) if self.has_converged(tally, stage) => Err(StopReason::Target),
            (None, Some(stage)) if stage > self.stage => Err(StopReason::Cutoff),
            (None, Some(stage)) => Ok(stage),
        }
    }

    /// It is judged only before the first visit of the `next` stage, which is where a batch ends for any number of threads.
    fn has_converged(&self, Tally { growth, .. }: &Tally, next: Stage) -> bool {
        self.convergence.is_some_and(|target| growth.is_before(next) && growth.convergence() >= target)
    }
}
