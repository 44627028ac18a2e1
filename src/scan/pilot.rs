//! Small samples that tell how large a run will be. They depend only on the tree and a seed.

use super::frontier::Stage;
use super::goal::Goal;
use super::progress::{Monitor, Phase};
use super::roulette::{REPLICAS, Roulette, Score, chance, mix};
use super::search::Engine;
use super::visit::Guide;
use crate::{Error, StopReason};

/// Each walk aims at about this many times the states of the last.
const GROWTH: f64 = 5.0;

/// A walk is large enough once it has this fraction of the size that is wanted.
const NEAR_ENOUGH: f64 = 0.7;

/// The first walk aims at this many states.
const FIRST_SIZE: f64 = 32.0;

/// A walk that takes this many times the states it aimed at is given up.
const OVERRUN: f64 = 16.0;

/// If the first walk is given up, the next takes the geometric mean of its threshold and this many times it.
const FIRST_RETREAT: f64 = 256.0;

/// Each walk lowers the threshold by at least this factor, so that the walks grow even if an estimate is poor.
const LEAST_DESCENT: f64 = 1.5;

/// This many bisections narrow the 128 octaves of weight to a relative width of 2 × 10⁻⁸.
const BISECTIONS: usize = 32;

/// Why a pilot did not finish.
pub(crate) enum Interruption {
    Stopped(StopReason),
    Failed(Error),
}

/// What a walk found in one stage.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StageEstimate {
    /// The number of states that it solved.
    pub solved: u64,
    /// The estimated number of all states.
    pub states: f64,
    /// Their estimated contribution to the sum rule.
    pub found: f64,
}

/// The result of one walk: unbiased estimates for every stage.
#[derive(Clone, Debug)]
pub(crate) struct Survey {
    pub stages: Vec<StageEstimate>,
    threshold: f64,
    /// Whether the walk visited the whole tree.
    complete: bool,
}

impl Survey {
    /// The number of states that the walk solved.
    pub fn size(&self) -> f64 {
        self.stages.iter().map(|estimate| estimate.solved as f64).sum()
    }

    /// Whether the figures up to this stage are exact.
    pub fn is_exact(&self, stage: Stage) -> bool {
        self.complete || chance(stage, self.threshold).is_none()
    }

    /// The estimated number of states up to the end of a stage.
    pub fn states_until(&self, stage: Stage) -> f64 {
        self.stages[..=stage.index()].iter().map(|estimate| estimate.states).sum()
    }

    /// The expected number of states that a walk with another threshold solves: Σ [1 − (1 − P/R)^R].
    ///
    /// The part of the tree that this walk missed altogether is given the size that one more draw would
    /// stand for. Without that, a threshold could be chosen at which it has billions of states.
    fn expected_size(&self, threshold: f64) -> f64 {
        let replicas = REPLICAS as f64;
        let seen = Stage::all().zip(&self.stages).map(|(stage, estimate)| match chance(stage, threshold) {
            None => estimate.states,
            Some(chance) => -estimate.states * (replicas * (-chance / replicas).ln_1p()).exp_m1(),
        });
        seen.sum::<f64>() + if self.complete { 0.0 } else { self.threshold / threshold }
    }

    /// The lowest threshold at which a walk is expected to solve at most `size` states.
    pub fn threshold_for(&self, size: f64) -> f64 {
        let (mut low, mut high) = (Stage::LAST.weight() / 2.0, Stage::FIRST.weight());
        for _ in 0..BISECTIONS {
            let middle = (low * high).sqrt();
            if self.expected_size(middle) > size { low = middle } else { high = middle }
        }
        high
    }
}

/// Makes ever larger walks until one is large enough or has seen the whole tree. `wanted` gives the number of
/// states that is enough, from the estimates of the latest walk.
pub(crate) fn survey(
    engine: &mut Engine<'_>,
    monitor: &mut Monitor<'_>,
    score: Score,
    seed: u64,
    wanted: impl Fn(&Survey) -> f64,
) -> Result<Survey, Interruption> {
    let roots = engine.forest.roots(&Guide::Pilot(Roulette { score, threshold: 0.0, seed }));
    let heaviest = roots.children().map(|(placement, _)| placement.stage).min().unwrap_or(Stage::FIRST);
    let mut roulette = Roulette { score, threshold: heaviest.weight(), seed };
    let (mut size, mut last_threshold) = (FIRST_SIZE, FIRST_RETREAT * roulette.threshold);
    loop {
        // Every walk has its own random numbers, and none has those of the sample itself.
        roulette.seed = mix(roulette.seed);
        let Some(survey) = walk(engine, monitor, roulette, OVERRUN * size)? else {
            roulette.threshold = (roulette.threshold * last_threshold).sqrt();
            size *= 2.0;
            continue;
        };
        size = wanted(&survey);
        if survey.complete || survey.size() >= NEAR_ENOUGH * size {
            return Ok(survey);
        }
        // Steps are counted back from the wanted size, so that the last but one is as cheap as it can be.
        while size > 2.0 * GROWTH * survey.size().max(FIRST_SIZE) {
            size /= GROWTH;
        }
        last_threshold = roulette.threshold;
        roulette.threshold = survey.threshold_for(size).min(last_threshold / LEAST_DESCENT);
    }
}

/// One walk, or `None` if it takes more than `limit` states.
fn walk(
    engine: &mut Engine<'_>,
    monitor: &mut Monitor<'_>,
    roulette: Roulette,
    limit: f64,
) -> Result<Option<Survey>, Interruption> {
    let goal = Goal { states: limit as u64, ..Goal::NONE };
    let mut search = engine.start(Some(roulette), None, false).map_err(Interruption::Failed)?;
    let mut stages = vec![StageEstimate::default(); Stage::COUNT];
    while let Some(stage) = search.frontier.stage() {
        // The sums restart with each stage, not each batch, so their rounding does not depend on timing.
        let solved = search.tally.states;
        (search.tally.represented, search.tally.found) = Default::default();
        while search.frontier.stage() == Some(stage) {
            let seconds = monitor.time_left().map_err(Interruption::Stopped)?;
            engine.advance(&mut search, &goal, seconds, &mut None).map_err(Interruption::Failed)?;
            monitor.report(Phase::Pilot, &search, engine.sum_rule);
            if goal.met_by(&search.tally).is_some() {
                return Ok(None);
            }
        }
        let tally = &search.tally;
        stages[stage.index()] = StageEstimate {
            solved: tally.states - solved,
            states: tally.represented,
            found: tally.found.value(),
        };
    }
    Ok(Some(Survey { stages, threshold: roulette.threshold, complete: !search.pruned }))
}
