//! The sum rules as evidence: how much weight was found, where, and whether it is too much.

use std::fmt;

use super::sums::ByPart;
use super::{Setup, Spectrum};
use crate::names::Number;
use crate::{Channel, Error, Result};

/// Weights are good to about 1e-9 at N = 200 and 1e-7 at N = 1000, where far more than that is missing.
/// A sum that exceeds its rule by this fraction is not explained by rounding.
const EXCESS: f64 = 1e-8;

/// A first moment is a difference of terms of order |J| + |h|, or |JΔ| if that is larger. Below this fraction of that it counts as zero.
const ZERO_MOMENT: f64 = 1e-11;

/// The first-moment sum rule at one momentum. For `mp` and `pm` it is that of the two together.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FirstMoment {
    /// The momentum index.
    pub k: usize,
    /// Σ ω w over the lines.
    pub found: f64,
    /// The standard error of `found`, if it is sampled.
    pub error: Option<f64>,
    /// The exact value, [`Setup::first_moment`].
    pub expected: f64,
    /// `found`/`expected`, and 1 where the exact value is zero.
    pub fraction: f64,
}

/// A sum rule that the exact lines exceed by more than rounding, or a sample by more than chance. Some weight is then wrong.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fault {
    /// The total weight is too large.
    #[non_exhaustive]
    Saturation {
        /// The weight as a fraction of the sum rule.
        saturation: f64,
    },
    /// The first moment at one momentum is too large.
    #[non_exhaustive]
    FirstMoment {
        /// The momentum index.
        k: usize,
        /// Σ ω w over the exact lines.
        found: f64,
        /// The exact value.
        expected: f64,
    },
    /// A sample's estimate of the total weight is too large to be chance.
    #[non_exhaustive]
    Estimate {
        /// The estimate as a fraction of the sum rule.
        saturation: f64,
        /// Its standard error.
        error: f64,
    },
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Saturation { saturation } => {
                write!(f, "the weight exceeds the sum rule by a fraction {:.2e}", saturation - 1.0)
            }
            Self::FirstMoment { k, found, expected } => {
                write!(
                    f,
                    "the first moment at k = {k} is {}, above the exact {}",
                    Number(*found),
                    Number(*expected)
                )
            }
            Self::Estimate { saturation, error } => {
                write!(
                    f,
                    "the sample estimates {saturation:.4e} of the sum rule with an error of {error:.1e}, far above 1"
                )
            }
        }
    }
}

impl Setup {
    /// The exact value of Σ w over the zone.
    pub(crate) fn total_weight(&self) -> f64 {
        self.chain.sites() as f64 * self.sum_rule()
    }

    /// How many times a channel's own first moment makes up [`Setup::first_moment`]: once for `zz`, and
    /// twice where a spin flip makes `mp` and `pm` equal. `None` if the other channel is needed.
    pub(crate) fn moment_multiplicity(&self) -> Option<f64> {
        match self.channel {
            Channel::Zz => Some(1.0),
            _ => (self.field == 0.0 && 2 * self.down == self.chain.sites()).then_some(2.0),
        }
    }

    /// The exact first moment summed over some momenta, with rounding about zero removed.
    pub(crate) fn first_moment_over(&self, momenta: &[usize]) -> f64 {
        momenta.iter().map(|&k| self.first_moment(k)).filter(|&moment| moment > self.moment_rounding()).sum()
    }

    fn moment_rounding(&self) -> f64 {
        ZERO_MOMENT * (self.chain.coupling().abs() * self.chain.delta().abs().max(1.0) + self.field.abs())
    }
}

/// `found`/`expected`. A sum rule of zero is met from the start.
pub(crate) fn fraction(found: f64, expected: f64) -> f64 {
    // Adding zero turns the −0 of an empty sum into 0.
    if expected > 0.0 { found / expected + 0.0 } else { 1.0 }
}

/// The evidence of the sum rules.
impl Spectrum {
    /// (1/N) Σ w as a fraction of the sum rule, and 1 if that is zero. For a sample it is an estimate.
    ///
    /// A window of momenta holds only a part of the weight: see [`completeness`](Self::completeness).
    pub fn saturation(&self) -> f64 {
        fraction(self.weight().total(), self.setup.total_weight())
    }

    /// The standard error of the [`saturation`](Self::saturation) of a sample, unless that is [unfinished](Self::is_unfinished).
    pub fn saturation_error(&self) -> Option<f64> {
        let total = self.setup.total_weight();
        self.weight()
            .error()
            .filter(|_| !self.is_unfinished())
            .map(|error| if total > 0.0 { error / total } else { 0.0 })
    }

    /// The part of the [`saturation`](Self::saturation) that was summed exactly: all of it for a scan.
    pub fn exact_saturation(&self) -> f64 {
        fraction(self.weight().exact(), self.setup.total_weight())
    }

    /// The figure by which a target is judged. Over the whole zone it is the saturation. Over a window of
    /// momenta it is the first moment summed over the window, as a fraction of its exact value.
    ///
    /// For [chosen bases](crate::Scan::bases) it is a fraction of what those hold, which is mostly an estimate. A
    /// [part](Self::with_strings) has the figure of its whole run.
    pub fn completeness(&self) -> f64 {
        let run = self.run();
        run.convergence().map_or_else(|| run.sum_rule_fraction(), |convergence| convergence.fraction)
    }

    /// The saturation, or for a window its first moment over the exact one.
    pub(crate) fn sum_rule_fraction(&self) -> f64 {
        if self.covers_zone() {
            return self.saturation();
        }
        fraction(self.own_moment(&self.momenta).total(), self.setup.first_moment_over(&self.momenta))
    }

    /// The first-moment sum rule at each of the [`momenta`](Self::momenta).
    ///
    /// In a field the transverse rule holds only for `mp` and `pm` together. Unless the run searched both,
    /// as it does for a window, this fails, and [`first_moments_with`](Self::first_moments_with) applies.
    pub fn first_moments(&self) -> Result<Vec<FirstMoment>> {
        if !self.has_first_moments() {
            let allowed = "zz, or joined by the other transverse channel, for first moments in a field";
            return Err(Error::parameter("channel", self.setup.channel, allowed));
        }
        let has_errors = !self.is_unfinished();
        Ok(self.momenta.iter().map(|&k| self.first_moment(k, &self.own_moment(&[k]), has_errors)).collect())
    }

    /// The first-moment sum rule of `mp` and `pm` together, from a spectrum of each.
    pub fn first_moments_with(&self, other: &Self) -> Result<Vec<FirstMoment>> {
        if self.setup.channel == Channel::Zz {
            return Err(Error::parameter("channel", Channel::Zz, "mp or pm to be joined by another"));
        }
        Setup { channel: self.setup.channel.flipped(), ..self.setup }.check_same(&other.setup)?;
        self.check_same_strings(other)?;
        if self.momenta != other.momenta {
            let [left, right] = [self, other].map(|spectrum| format!("k = {:?}", spectrum.momenta));
            return Err(Error::mismatch("the momentum window", left, right));
        }
        if self.replicas().min(other.replicas()) > 0 && self.replicas() != other.replicas() {
            return Err(Error::mismatch("the number of replicas", self.replicas(), other.replicas()));
        }
        let moment = |spectrum: &Self, k| spectrum.sums.by_part(&[k], |cell| cell.moment.value());
        let has_errors = !(self.is_unfinished() || other.is_unfinished());
        Ok(self
            .momenta
            .iter()
            .map(|&k| self.first_moment(k, &moment(self, k).plus(moment(other, k)), has_errors))
            .collect())
    }

    /// The sum rules that are exceeded. A sound result has none.
    pub fn faults(&self) -> Vec<Fault> {
        if let Some(whole) = self.whole() {
            return whole.faults();
        }
        let saturation = self.exact_saturation();
        let total = (saturation > 1.0 + EXCESS).then_some(Fault::Saturation { saturation });
        let total = total.or_else(|| excessive_estimate(self.saturation(), self.saturation_error()?));
        let moments = self.momenta.iter().filter_map(|&k| {
            let (found, expected) = (self.own_moment(&[k]).exact(), self.setup.first_moment(k));
            let allowed = expected * (1.0 + EXCESS) + self.setup.moment_rounding();
            (found > allowed).then_some(Fault::FirstMoment { k, found, expected })
        });
        total.into_iter().chain(moments).collect()
    }

    fn weight(&self) -> ByPart {
        self.weight_at(&self.momenta)
    }

    pub(super) fn weight_at(&self, momenta: &[usize]) -> ByPart {
        self.sums.by_part(momenta, |cell| cell.weight.value())
    }

    /// Whether this spectrum knows the whole left side of the first-moment sum rule.
    pub(super) fn has_first_moments(&self) -> bool {
        self.setup.moment_multiplicity().is_some() || self.record.companion
    }

    /// As much of the left side of the first-moment sum rule as this spectrum knows.
    pub(super) fn own_moment(&self, momenta: &[usize]) -> ByPart {
        let multiplicity = self.setup.moment_multiplicity().unwrap_or(1.0);
        self.sums.by_part(momenta, |cell| multiplicity * cell.moment.value() + cell.companion_moment.value())
    }

    fn first_moment(&self, k: usize, moment: &ByPart, has_errors: bool) -> FirstMoment {
        FirstMoment {
            k,
            found: moment.total(),
            error: moment.error().filter(|_| has_errors),
            expected: self.setup.first_moment(k),
            fraction: fraction(moment.total(), self.setup.first_moment_over(&[k])),
        }
    }
}

/// The fault of a sample's `saturation`, if it has one.
fn excessive_estimate(saturation: f64, error: f64) -> Option<Fault> {
    /// Errors come from a few replicas, so their tails are long. Chance exceeds this many less than once in 10⁴ runs.
    const DEVIATIONS: f64 = 8.0;
    /// One false line makes the error as large as the estimate, so an excess this large is a fault whatever the error.
    const ABSURD: f64 = 9.0;
    (saturation > 1.0 + EXCESS + (DEVIATIONS * error).min(ABSURD))
        .then_some(Fault::Estimate { saturation, error })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_estimate_far_above_the_sum_rule_is_a_fault() {
        let is_fault = |saturation, error| excessive_estimate(saturation, error).is_some();
        assert!(is_fault(9e6, 9e6) && is_fault(1.01, 1e-3));
        assert!(!is_fault(1.003, 1e-3) && !is_fault(1.5, 0.4) && !is_fault(1.0, 0.0));
    }
}
