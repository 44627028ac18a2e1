//! Small samples that tell how large a run will be. They depend only on the tree and a seed.

use super::frontier::Stage;
use super::goal::Goal;
use super::progress::{Phase, Watch};
use super::roulette::{Guide, REPLICAS, Roulette, chance, mix};
use super::search::Engine;
use crate::{Error, StopReason};

/// Each walk aims at about this many times the states of the last.
const GROWTH: f64 = 5.0;

/// A walk is large enough once it has this fraction of the size that is wanted.
const NEAR_ENOUGH: f64 = 0.7;

/// The first walk aims at this many states.
const FIRST_SIZE: f64 = 32.0;

/// A walk that takes this many times the states it aimed at is given up.
const OVERRUN: f64 = 16.0;

/// Why a pilot did not finish.
pub(crate) enum Halt {
    Stopped(StopReason),
    Failed(Error),
}

/// What a walk found in one stage.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stratum {
    /// The number of states that it solved.
    pub solved: u64,
    /// The estimated number of all states.
    pub states: f64,
    /// The estimated sum of their gains.
    pub gain: f64,
}

/// The result of one walk: unbiased estimates for every stage.
#[derive(Clone, Debug)]
pub(crate) struct Survey {
    pub strata: Vec<Stratum>,
    threshold: f64,
    /// Whether the walk visited the whole tree.
    complete: bool,
}

impl Survey {
    /// The number of states that the walk solved.
    pub fn size(&self) -> f64 {
        self.strata.iter().map(|stratum| stratum.solved as f64).sum()
    }

    /// Whether the figures up to this stage are exact.
    pub fn is_exact(&self, stage: Stage) -> bool {
        self.complete || chance(stage, self.threshold).is_none()
    }

    /// The estimated number of states up to the end of a stage.
    pub fn states_until(&self, stage: Stage) -> f64 {
        self.strata[..=stage.index()].iter().map(|stratum| stratum.states).sum()
    }

    /// The expected number of states that a walk with another threshold solves: Σ [1 − (1 − P/R)^R].
    ///
    /// The part of the tree that this walk missed altogether is given the size that one more draw would
    /// stand for. Without that, a threshold could be chosen at which it has billions of states.
    fn expected_size(&self, threshold: f64) -> f64 {
        let replicas = REPLICAS as f64;
        let seen = Stage::all().zip(&self.strata).map(|(stage, stratum)| match chance(stage, threshold) {
            None => stratum.states,
            Some(chance) => -stratum.states * (replicas * (-chance / replicas).ln_1p()).exp_m1(),
        });
        seen.sum::<f64>() + if self.complete { 0.0 } else { self.threshold / threshold }
    }

    /// The lowest threshold at which a walk is expected to solve at most `size` states.
    pub fn threshold_for(&self, size: f64) -> f64 {
        let (mut low, mut high) = (Stage::LAST.weight() / 2.0, Stage::FIRST.weight());
        for _ in 0..32 {
            let middle = (low * high).sqrt();
            if self.expected_size(middle) > size { low = middle } else { high = middle }
        }
        high
    }
}

/// Makes ever larger walks until one has the size that is `wanted` in its own light, or has seen the whole tree.
pub(crate) fn survey(
    engine: &mut Engine<'_>,
    watch: &mut Watch<'_>,
    guide: Guide,
    seed: u64,
    wanted: impl Fn(&Survey) -> f64,
) -> Result<Survey, Halt> {
    let roots = engine.forest.roots(Some(Roulette { guide, threshold: 0.0, seed }));
    let heaviest = roots.children().map(|(place, _)| place.stage).min().unwrap_or(Stage::FIRST);
    let mut roulette = Roulette { guide, threshold: heaviest.weight(), seed };
    let (mut size, mut last_threshold) = (FIRST_SIZE, 256.0 * roulette.threshold);
    loop {
        // Every walk has its own random numbers, and none has those of the sample itself.
        roulette.seed = mix(roulette.seed);
        let Some(survey) = walk(engine, watch, roulette, OVERRUN * size)? else {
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
        roulette.threshold = survey.threshold_for(size).min(last_threshold / 1.5);
    }
}

/// One walk, or `None` if it takes more than `limit` states.
fn walk(
    engine: &mut Engine<'_>,
    watch: &mut Watch<'_>,
    roulette: Roulette,
    limit: f64,
) -> Result<Option<Survey>, Halt> {
    let goal = Goal { states: limit as u64, ..Goal::NONE };
    let mut search = engine.start(Some(roulette), None, false).map_err(Halt::Failed)?;
    let mut strata = vec![Stratum::default(); Stage::COUNT];
    while let Some(stage) = search.frontier.stage() {
        // The sums restart with each stage, not each batch, so their rounding does not depend on timing.
        let solved = search.tally.states;
        (search.tally.represented, search.tally.gain) = Default::default();
        while search.frontier.stage() == Some(stage) {
            let seconds = watch.time_left().map_err(Halt::Stopped)?;
            engine.advance(&mut search, &goal, seconds, &mut None).map_err(Halt::Failed)?;
            watch.report(Phase::Pilot, &search, engine.gauge);
            if goal.met_by(&search.tally).is_some() {
                return Ok(None);
            }
        }
        let tally = &search.tally;
        strata[stage.index()] =
            Stratum { solved: tally.states - solved, states: tally.represented, gain: tally.gain.value() };
    }
    Ok(Some(Survey { strata, threshold: roulette.threshold, complete: !search.pruned }))
}
