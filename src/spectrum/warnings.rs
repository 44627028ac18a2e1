//! Signs that the standard errors of a sample mean little.

use std::fmt;

use super::sums::ByPart;
use super::{Spectrum, StopReason};

/// With fewer states that were drawn at random, whole kinds of states have had no draw.
const FEWEST_DRAWS: u64 = 1000;
/// A part is one kind of state. With fewer draws than this, many replicas have none of it.
const FEWEST_DRAWS_OF_PART: u64 = 100;
/// A large draw widens the error with the estimate, so that it still covers. Above this share of the variance the error is
/// that of one draw alone, and says nothing about the others.
const LARGEST_SHARE: f64 = 0.95;
/// Chance leaves an estimate this many errors below the truth once in 400 runs.
const DEVIATIONS: f64 = 3.0;
/// Few draws fall on one momentum, so chance leaves some short. It does not do so for more than this share of them.
const SHORT_MOMENTA: f64 = 0.25;
/// No use of a sample needs its total to better than this fraction.
const NEGLIGIBLE: f64 = 1e-4;
/// A stopped sample that has missed more than this fraction of the sum rule is no estimate of the whole.
const VALID: f64 = 0.01;

/// A reason to doubt the standard errors of a sample. The errors are then mostly too small, and the estimates too low.
/// More states are the cure.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ErrorWarning {
    /// Too few states were drawn at random.
    #[non_exhaustive]
    FewDraws {
        /// Their number.
        states: u64,
    },
    /// One draw makes up nearly all of the error of the total weight.
    UnevenDraws,
    /// The total weight is further below the sum rule than its error and the states that were left out explain.
    #[non_exhaustive]
    MissedWeight {
        /// The part of the sum rule that is missing.
        fraction: f64,
    },
    /// At more than a quarter of the momenta, the first moment is short by more than its error explains.
    #[non_exhaustive]
    AtMomenta {
        /// Their indices k.
        momenta: Vec<usize>,
    },
}

impl fmt::Display for ErrorWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// The number of momenta that are named.
        const NAMED: usize = 6;
        match self {
            Self::FewDraws { states } => {
                write!(f, "only {states} states were drawn at random, too few for the errors to mean much")
            }
            Self::UnevenDraws => {
                write!(f, "one draw makes up nearly all of the error of the total, which is therefore rough")
            }
            Self::MissedWeight { fraction } => {
                write!(
                    f,
                    "the draws have missed {fraction:.1e} of the sum rule, which the errors do not cover"
                )
            }
            Self::AtMomenta { momenta } => {
                let named: Vec<String> = momenta.iter().take(NAMED).map(usize::to_string).collect();
                let more = if momenta.len() > NAMED { ", ..." } else { "" };
                write!(
                    f,
                    "the errors are too small at {} momenta: k = {}{more}",
                    momenta.len(),
                    named.join(", ")
                )
            }
        }
    }
}

/// The fractions of a sum rule that a sample lacks, that it has reported as left out, and that are its standard error.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Balance {
    pub missing: f64,
    pub left_out: f64,
    error: f64,
}

impl Balance {
    /// Whether more is missing than chance explains.
    pub fn is_short(self) -> bool {
        self.missing > DEVIATIONS * self.error
    }

    /// What is missing beyond the states that were left out, unless it is negligible or chance explains it.
    pub fn missed(self) -> Option<f64> {
        Some(self.missing - self.left_out).filter(|&missed| missed > NEGLIGIBLE.max(DEVIATIONS * self.error))
    }
}

impl Spectrum {
    /// Whether this is a sample that was stopped before it had a valid estimate. Its values are too low, and it gives no errors.
    ///
    /// That is so until it has drawn 1000 states at random, and while more than 1% of the sum rule is missing beyond its error.
    /// It is never so once the exact lines lack under 10⁻⁴.
    pub fn is_unfinished(&self) -> bool {
        if let Some(whole) = self.whole() {
            return whole.is_unfinished();
        }
        let was_stopped = matches!(
            self.record.stop_reason,
            StopReason::Cancelled | StopReason::MaxSeconds | StopReason::Checkpoint
        );
        was_stopped
            && self.replicas() > 0
            && self.exact_saturation() < 1.0 - NEGLIGIBLE
            && (self.sampled_states() < FEWEST_DRAWS
                || self.missed_weight().is_some_and(|missed| missed > VALID))
    }

    /// How a run of all states stands to the sum rule of its [`completeness`](Self::completeness).
    pub(crate) fn balance(&self) -> Option<Balance> {
        let (whole, weight) = (self.setup.total_weight(), self.weight_at(&self.momenta));
        let left_out: f64 = self.left_out().iter().map(|part| part.estimated_fraction).sum();
        let (found, expected, left_out) = if self.covers_zone() {
            (weight, whole, left_out)
        } else {
            let share = (left_out * whole / weight.total()).min(1.0);
            (self.own_moment(&self.momenta), self.setup.first_moment_over(&self.momenta), share)
        };
        let error = found.error().unwrap_or(0.0) / expected;
        (self.wants_all() && expected > 0.0).then(|| Balance {
            missing: 1.0 - found.total() / expected,
            left_out,
            error,
        })
    }

    fn missed_weight(&self) -> Option<f64> {
        self.balance()?.missed()
    }

    fn wants_all(&self) -> bool {
        let recipe = self.recipe();
        self.part.is_none()
            && recipe.bases.is_none()
            && recipe.max_holes.is_none()
            && recipe.ideal_strings.is_none()
    }

    /// The reasons to doubt the standard errors of a sample. A scan has none.
    ///
    /// The sum rules serve as a check here. They never change an estimate or an error. A [part](Self::with_strings) has
    /// the warnings of its run, or else one if fewer than 100 of its own states were drawn, or if one draw makes up its error.
    pub fn error_warnings(&self) -> Vec<ErrorWarning> {
        let is_whole = matches!(self.record.stop_reason, StopReason::Exhausted | StopReason::Target);
        let is_whole = is_whole || self.run().exact_saturation() >= 1.0 - NEGLIGIBLE;
        if is_whole || self.replicas() < 2 {
            return Vec::new();
        }
        let mut warnings = self.whole().map_or(Vec::new(), Self::error_warnings);
        if !warnings.is_empty() {
            return warnings;
        }
        if self.sampled_states() < if self.part.is_some() { FEWEST_DRAWS_OF_PART } else { FEWEST_DRAWS } {
            warnings.push(ErrorWarning::FewDraws { states: self.sampled_states() });
            return warnings;
        }
        if is_uneven(&self.weight_at(&self.momenta)) {
            warnings.push(ErrorWarning::UnevenDraws);
        }
        warnings.extend(self.missed_weight().map(|fraction| ErrorWarning::MissedWeight { fraction }));
        warnings.extend(self.short_momenta().map(|momenta| ErrorWarning::AtMomenta { momenta }));
        warnings
    }

    /// The momenta whose first moments are short by more than chance, if they are too many for chance.
    pub(crate) fn short_momenta(&self) -> Option<Vec<usize>> {
        let balance = self.balance().filter(|_| self.has_first_moments())?;
        // The lines that a sample misses lie high, where a little weight is much of a moment.
        let allowed = 10.0 * (NEGLIGIBLE + balance.left_out);
        let is_short = |&k: &usize| {
            let (moment, expected) = (self.own_moment(&[k]), self.setup.first_moment_over(&[k]));
            expected - moment.total() > allowed * expected + DEVIATIONS * moment.error().unwrap_or(0.0)
        };
        let momenta: Vec<usize> = self.momenta.iter().copied().filter(is_short).collect();
        (momenta.len() as f64 > SHORT_MOMENTA * self.momenta.len() as f64).then_some(momenta)
    }
}

/// Whether one replica holds nearly all of the variance.
fn is_uneven(sum: &ByPart) -> bool {
    let replicas = &sum.0[1..];
    let mean = replicas.iter().sum::<f64>() / replicas.len() as f64;
    let squares = || replicas.iter().map(|value| (value - mean).powi(2));
    squares().fold(0.0, f64::max) > LARGEST_SHARE * squares().sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Chain, Channel, GroundState, Line, Magnetization, Setup};

    /// The warnings of 4000 sampled lines that add up to this `share` of the sum rule, and of one more line.
    fn warnings(share: f64, outlier: f64) -> Vec<ErrorWarning> {
        let ground = GroundState::new(&Chain::new(8, 0.5).unwrap(), Magnetization::DownSpins(3)).unwrap();
        let setup = Setup::new(&ground, Channel::Mp);
        let line = |n: u16, weight: f64| Line {
            replica: Some(n / 8 % 32),
            ..Line::new(usize::from(n % 8), 0.1, weight)
        };
        let weight =
            |n: u16| share * setup.total_weight() / 4000.0 * (1.0 + (f64::from(n).powi(2)).sin() / 2.0);
        let lines = (0..4000).map(|n| line(n, weight(n))).chain([line(3, outlier)]);
        Spectrum::from_lines(setup, lines).unwrap().error_warnings()
    }

    #[test]
    fn missed_weight_and_a_dominant_draw_are_named_and_even_draws_are_not() {
        assert_eq!(warnings(1.0, 0.0), []);
        assert!(
            matches!(warnings(0.9, 0.0)[..], [ErrorWarning::MissedWeight { fraction }] if fraction > 0.08)
        );
        assert_eq!(warnings(1.0, 0.003), []);
        assert_eq!(warnings(1.0, 0.3), [ErrorWarning::UnevenDraws]);
    }
}
