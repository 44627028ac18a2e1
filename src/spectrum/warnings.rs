//! Signs that the standard errors of a sample mean little.

use std::fmt;

use super::sums::ByPart;
use super::{Spectrum, StopReason};

/// With fewer states that were drawn at random, whole kinds of states have had no draw.
const FEWEST_DRAWS: u64 = 1000;
/// Of 32 Gaussian replicas, one holds more than this share of the variance once in 10⁴ runs.
const LARGEST_SHARE: f64 = 0.5;
/// Chance leaves an estimate this many errors below the truth once in 400 runs.
const DEVIATIONS: f64 = 3.0;
/// A sum rule that is met to this fraction has nothing left to estimate.
const COMPLETE: f64 = 1e-8;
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
    /// One draw makes up most of the error of the total weight.
    UnevenDraws,
    /// The total weight is further below the sum rule than its error and the states that were left out explain.
    #[non_exhaustive]
    MissedWeight {
        /// The part of the sum rule that is missing.
        fraction: f64,
    },
    /// The draws are too few or too uneven at some momenta, or their first moments are short by more than chance.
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
                write!(f, "one draw makes up most of the error of the total, which is therefore rough")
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
                write!(f, "the errors are rough at {} momenta: k = {}{more}", momenta.len(), named.join(", "))
            }
        }
    }
}

impl Spectrum {
    /// Whether this is a sample that was stopped before it had a valid estimate. Its values are too low, and it gives no errors.
    ///
    /// That is so until it has drawn 1000 states at random, and while more than 1% of the sum rule is missing beyond its error.
    pub fn is_unfinished(&self) -> bool {
        let was_stopped = matches!(
            self.record.stop_reason,
            StopReason::Cancelled | StopReason::MaxSeconds | StopReason::Checkpoint
        );
        was_stopped
            && self.replicas() > 0
            && self.exact_saturation() < 1.0 - COMPLETE
            && (self.sampled_states() < FEWEST_DRAWS
                || self.missed_weight().is_some_and(|missed| missed > VALID))
    }

    /// The part of the sum rule that a run of all states lacks, beyond the states that were left out.
    pub(crate) fn shortfall(&self) -> Option<f64> {
        let left_out: f64 = self.left_out().iter().map(|part| part.estimated_fraction).sum();
        (self.wants_all() && self.covers_zone()).then(|| 1.0 - self.saturation() - left_out)
    }

    /// The shortfall of a sample, if chance does not explain it.
    fn missed_weight(&self) -> Option<f64> {
        let error = self.weight_at(&self.momenta).error()? / self.setup.total_weight();
        self.shortfall().filter(|&fraction| fraction > DEVIATIONS * error + COMPLETE)
    }

    fn wants_all(&self) -> bool {
        let recipe = self.recipe();
        recipe.bases.is_none() && recipe.max_holes.is_none() && recipe.ideal_strings.is_none()
    }

    /// The reasons to doubt the standard errors of a sample. A scan has none.
    ///
    /// The sum rules serve as a check here. They never change an estimate or an error.
    pub fn error_warnings(&self) -> Vec<ErrorWarning> {
        let is_whole = matches!(self.record.stop_reason, StopReason::Exhausted | StopReason::Target);
        let is_whole = is_whole || self.exact_saturation() >= 1.0 - COMPLETE;
        if is_whole || self.replicas() < 2 {
            return Vec::new();
        }
        let mut warnings = Vec::new();
        if self.sampled_states() < FEWEST_DRAWS {
            warnings.push(ErrorWarning::FewDraws { states: self.sampled_states() });
            return warnings;
        }
        if is_uneven(&self.weight_at(&self.momenta)) {
            warnings.push(ErrorWarning::UnevenDraws);
        }
        warnings.extend(self.missed_weight().map(|fraction| ErrorWarning::MissedWeight { fraction }));
        let has_rule = self.wants_all() && self.has_first_moments();
        let is_rough = |&k: &usize| {
            let (moment, expected) = (self.own_moment(&[k]), self.setup.first_moment_over(&[k]));
            let missing = (1.0 - COMPLETE) * expected - moment.total();
            let is_short = has_rule && missing > DEVIATIONS * moment.error().unwrap_or(0.0);
            moment.exact() < (1.0 - COMPLETE) * expected
                && (is_short || is_uneven(&self.weight_at(&[k])) || is_uneven(&moment))
        };
        let momenta: Vec<usize> = self.momenta.iter().copied().filter(is_rough).collect();
        warnings.extend((!momenta.is_empty()).then_some(ErrorWarning::AtMomenta { momenta }));
        warnings
    }
}

/// Whether half of the replicas drew nothing, or one holds most of the variance.
fn is_uneven(sum: &ByPart) -> bool {
    let replicas = &sum.0[1..];
    let mean = replicas.iter().sum::<f64>() / replicas.len() as f64;
    let squares = || replicas.iter().map(|value| (value - mean).powi(2));
    2 * replicas.iter().filter(|&&value| value == 0.0).count() > replicas.len()
        || squares().fold(0.0, f64::max) > LARGEST_SHARE * squares().sum::<f64>()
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
        assert_eq!(
            warnings(1.0, 0.3),
            [ErrorWarning::UnevenDraws, ErrorWarning::AtMomenta { momenta: vec![3] }]
        );
    }
}
