//! How the weight of a scan has grown with its states, and what that says of the weight still to come.

use super::frontier::Stage;

/// The first states of a base are those nearest to a packed sea, and often not its heaviest. Fewer than this show no trend.
pub(crate) const FEWEST_STATES: f64 = 1000.0;

/// The states that a scan had solved, and the part of the sum rule that it had found, at the end of each stage so far.
///
/// It does not depend on threads, batches or shards, so neither does the end of a run that is judged by it.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Growth(Vec<(u64, f64)>);

impl Growth {
    /// Notes the totals after a visit in the latest `stage`.
    pub fn mark(&mut self, stage: Stage, states: u64, found: f64) {
        self.extend_to(stage.index() + 1);
        self.0[stage.index()] = (states, found);
    }

    /// Adds the growth of another shard.
    pub fn absorb(&mut self, mut other: Self) {
        self.extend_to(other.0.len());
        other.extend_to(self.0.len());
        for (own, (states, found)) in self.0.iter_mut().zip(other.0) {
            *own = (own.0 + states, own.1 + found);
        }
    }

    fn extend_to(&mut self, stages: usize) {
        if stages > self.0.len() {
            self.0.resize(stages, self.0.last().copied().unwrap_or_default());
        }
    }

    /// Whether no visit has been made in this stage yet.
    pub fn is_before(&self, stage: Stage) -> bool {
        self.0.len() <= stage.index()
    }

    /// An estimate of what the unvisited states hold, over what has been found. It is `None` until the gains fall.
    ///
    /// The search has gained d since it had 1/f of its states, and d/r in the like span before that. If the missing weight falls as a
    /// power of the number of states, it is d r/(1 − r). The fall is never taken as faster than the power −1, for which r = 1/f. Gains
    /// come in bursts, so the larger of the results for f = 2 and f = 4 counts.
    pub fn unvisited(&self) -> Option<f64> {
        let (states, found) = self.0.last().map(|&(states, found)| (states as f64, found))?;
        let missing = |factor: f64| {
            let [before, long_before] = [factor, factor * factor].map(|own| self.found_by(states / own));
            let (gain, earlier_gain) = (found - before, before - long_before);
            match gain {
                ..=0.0 => Some(0.0),
                _ if gain >= earlier_gain => None,
                _ => Some(gain / ((earlier_gain / gain).min(factor) - 1.0)),
            }
        };
        if states < FEWEST_STATES || found <= 0.0 {
            return None;
        }
        Some(missing(2.0)?.max(missing(4.0)?) / found)
    }

    /// The share of its weight that the scan has found, by that estimate, or 0 if there is none.
    pub fn convergence(&self) -> f64 {
        self.unvisited().map_or(0.0, |unvisited| 1.0 / (1.0 + unvisited))
    }

    /// What had been found with this many `states`, which are fewer than the latest. It is linear between the ends of stages.
    fn found_by(&self, states: f64) -> f64 {
        let later = self.0.partition_point(|&(own, _)| (own as f64) < states).min(self.0.len() - 1);
        let (start, first) = later.checked_sub(1).map_or((0, 0.0), |earlier| self.0[earlier]);
        let (end, last) = self.0[later];
        first + (last - first) * (states - start as f64) / (end as f64 - start as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The estimate after 2^`doublings` states of a scan that has `found` this much for each number of them.
    fn unvisited(doublings: u8, found: impl Fn(f64) -> f64) -> Option<f64> {
        let mut growth = Growth::default();
        (0..=doublings)
            .for_each(|step| growth.mark(Stage(3 * step), 1 << step, found(2f64.powi(step.into()))));
        growth.unvisited()
    }

    #[test]
    fn a_slow_power_law_is_continued_and_a_fast_one_is_overestimated() {
        let slow = unvisited(12, |states| 1.0 - states.powf(-0.5)).unwrap();
        assert!((slow - 1.0 / 63.0).abs() < 1e-12, "{slow}");
        let fast = unvisited(12, |states| 1.0 - states.powi(-2)).unwrap() * 4096f64.powi(2);
        assert!((fast - 5.0).abs() < 1e-5, "{fast}");
    }

    #[test]
    fn few_states_and_gains_that_do_not_fall_give_no_estimate() {
        assert_eq!(unvisited(9, |states| 1.0 - 1.0 / states), None);
        assert_eq!(unvisited(14, f64::sqrt), None);
        assert_eq!(unvisited(14, |_| 0.0), None);
    }
}
