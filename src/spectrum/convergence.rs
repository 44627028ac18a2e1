//! How far a run of chosen bases has come. No sum rule tells what those bases hold.

use super::content::Content;
use super::{Recipe, Setup, Spectrum, StopReason};

/// States that were left out with less than this share of the weight found do not show in a percentage.
const NEGLIGIBLE: f64 = 1e-6;

/// The share of the weight of the chosen states that was found, and how that is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Convergence {
    pub fraction: f64,
    pub evidence: Evidence,
}

/// From the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Evidence {
    /// They hold no more than [there is room for](Recipe::room), so the fraction is a lower bound.
    Bound,
    /// The gains of the search were extrapolated, or the weight of left-out states was forecast.
    Estimate,
    /// A sample stands for all of them.
    Sampled,
    /// All of them were summed.
    Exhausted,
}

impl Recipe {
    /// Whether the run searches the states that have only real roots.
    pub(crate) fn has_real_base(&self) -> bool {
        let is_real = |name: &String| name.parse().is_ok_and(|own: Content| own == Content::default());
        self.bases.as_ref().is_none_or(|bases| bases.iter().any(is_real))
    }

    /// The most that the run can find, as a fraction of its sum rule: all of it, or what a Bragg line leaves to bases with strings.
    /// That line has no part in the first moment of a window.
    pub(crate) fn room(&self, setup: &Setup, covers_zone: bool) -> f64 {
        let line = (covers_zone && !self.has_real_base()).then(|| setup.bragg_line().ok()?).flatten();
        line.map_or(1.0, |line| (1.0 - line.weight / setup.total_weight()).max(0.0))
    }
}

impl Spectrum {
    /// `None` unless the run was restricted to some bases.
    pub(crate) fn convergence(&self) -> Option<Convergence> {
        self.recipe().bases.as_ref()?;
        let room = self.recipe().room(&self.setup, self.covers_zone());
        let bound = Convergence {
            fraction: super::fraction(self.sum_rule_fraction(), room),
            evidence: Evidence::Bound,
        };
        let (unvisited, evidence) = match self.record.unvisited {
            _ if self.record.stop_reason == StopReason::Exhausted => (0.0, Evidence::Exhausted),
            _ if self.replicas() > 0 && !self.is_unfinished() => (0.0, Evidence::Sampled),
            Some(unvisited) => (unvisited, Evidence::Estimate),
            None => return Some(bound),
        };
        let left_out: f64 = self.left_out().iter().map(|part| part.estimated_fraction).sum();
        let left_out = if left_out > 0.0 { left_out / self.saturation() } else { 0.0 };
        let evidence = if left_out > NEGLIGIBLE { Evidence::Estimate } else { evidence };
        let fraction = 1.0 / (1.0 + unvisited + left_out);
        let bound_says_more = evidence == Evidence::Estimate && bound.fraction >= fraction;
        Some(if bound_says_more { bound } else { Convergence { fraction, evidence } })
    }
}
