//! How far a run has come, and how long it has to go. No result depends on this.

use super::Progress;
use crate::spectrum::Recipe;

/// A run is compared with itself at between a half and a quarter of its age, and no earlier than at this many seconds.
const FIRST_MARK: f64 = 1.0;

/// The ends of a run, and two earlier moments of it.
pub(super) struct Outlook {
    recipe: Recipe,
    older: Option<Progress>,
    newer: Option<Progress>,
}

impl Outlook {
    pub fn new(recipe: &Recipe) -> Self {
        // A shard sees neither the sums nor the states of the others.
        let recipe = match recipe.shards {
            Some(_) => Recipe { max_seconds: recipe.max_seconds, ..Recipe::default() },
            None => recipe.clone(),
        };
        Self { recipe, older: None, newer: None }
    }

    /// The states that a target takes grow about as the inverse of the missing weight, and those that an
    /// accuracy takes as the inverse square of the noise.
    pub fn fraction(&self, now: &Progress) -> f64 {
        let recipe = &self.recipe;
        let fractions = [
            recipe.target.map(|target| (1.0 - target) / (1.0 - now.completeness).max(1.0 - target)),
            recipe.accuracy.zip(now.noise).map(|(wanted, noise)| (wanted / noise).powi(2)),
            recipe.max_states.map(|states| now.states as f64 / states as f64),
            recipe.max_seconds.map(|seconds| now.seconds / seconds),
        ];
        fractions.into_iter().flatten().fold(0.0, f64::max).min(1.0)
    }

    /// For a target, the weight found over the weight missing is taken to grow as the power of the states that it has followed of late.
    pub fn seconds_left(&mut self, now: &Progress) -> Option<f64> {
        if now.seconds >= self.newer.map_or(FIRST_MARK, |mark| 2.0 * mark.seconds) {
            self.older = self.newer.replace(*now);
        }
        let (then, recipe, states) = (self.older?, &self.recipe, now.states as f64);
        let seconds_for = |growth: f64| {
            let rate = (states - then.states as f64) / (now.seconds - then.seconds);
            if growth > 1.0 { states.max(1.0) * (growth - 1.0) / rate } else { 0.0 }
        };
        let odds = |completeness: f64| completeness / (1.0 - completeness);
        let growth_for = |target: f64| {
            let gain = odds(now.completeness) / odds(then.completeness);
            let power = (states / then.states.max(1) as f64).ln() / gain.ln();
            if target < 1.0 && now.completeness >= target {
                1.0
            } else if target < 1.0 && gain > 1.0 {
                (odds(target) / odds(now.completeness)).powf(power).min(u64::MAX as f64)
            } else {
                f64::INFINITY
            }
        };
        let ends = [
            recipe.target.map(|target| seconds_for(growth_for(target))),
            recipe.accuracy.zip(now.noise).map(|(wanted, noise)| seconds_for((noise / wanted).powf(1.5))),
            recipe.max_states.map(|budget| seconds_for(budget as f64 / states.max(1.0))),
            recipe.max_seconds.map(|seconds| (seconds - now.seconds).max(0.0)),
        ];
        ends.into_iter().flatten().reduce(f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Channel;
    use crate::scan::Phase;

    /// The forecast after 8 seconds of 1000 states each, with this `missing` weight as a function of time.
    fn forecast(recipe: Recipe, missing: impl Fn(f64) -> f64) -> f64 {
        let mut outlook = Outlook::new(&recipe);
        let moment = |seconds: f64| Progress {
            phase: Phase::Search,
            channel: Channel::Zz,
            fraction: 0.0,
            seconds_left: None,
            states: (1000.0 * seconds) as u64,
            completeness: 1.0 - missing(seconds),
            seconds,
            waiting: 0,
            expected_weight: 0.0,
            noise: None,
            outdated_checkpoint: None,
        };
        (1..=32).filter_map(|step| outlook.seconds_left(&moment(f64::from(step) / 4.0))).last().unwrap()
    }

    #[test]
    fn a_power_law_is_continued_and_a_stall_never_ends() {
        let aim = || Recipe { target: Some(0.999), ..Recipe::default() };
        assert!((forecast(aim(), |seconds| 1.0 / (1.0 + 10.0 * seconds.sqrt())) - 9972.01).abs() < 1e-3);
        assert_eq!(forecast(aim(), |_| 0.01), f64::INFINITY);
        assert!((forecast(Recipe { max_states: Some(20_000), ..aim() }, |_| 0.01) - 12.0).abs() < 1e-9);
    }
}
