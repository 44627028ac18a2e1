//! What pilots decide before a run: the trunk and the cutoff of the shards of a scan.

use super::frontier::Stage;
use super::goal::Goal;
use super::pilot::{Interruption, Survey, survey};
use super::progress::Monitor;
use super::roulette::Score;
use super::search::Engine;

/// Shards aim at this many times a budget of states, so that the error of the pilot leaves them no shorter.
const STATES_MARGIN: f64 = 1.2;

/// For the same reason they aim at this fraction of the missing weight that a target allows.
const MISSING_MARGIN: f64 = 0.6;

/// A pilot knows a stage well enough once it has solved this many states from there on.
const RESOLVED: f64 = 1500.0;

/// The spread of the sizes of subtrees over their mean, times the number of standard deviations by which
/// the largest of many shards is above the mean. It allows for a pilot that makes the trunk too small.
const UNEVENNESS: f64 = 10.0;

/// The least and the most states in the trunk, for each shard.
const TRUNK_LIMITS: (f64, f64) = (4.0, 1024.0);

/// Every shard repeats the pilot of the cutoff. One that is this many times smaller than a shard costs little.
const SHARD_PER_PILOT: usize = 64;

/// The trunk has at most this fraction of an even share of the states, since every shard repeats it.
const LARGEST_TRUNK_SHARE: f64 = 0.5;

/// The trunk has this many times the states of its pilot. Its size need only be roughly right.
const TRUNK_PER_PILOT: f64 = 4.0;

/// The seed of the pilots of shards.
const SHARD_SEED: u64 = 0;

/// The last stage of the shards of a scan, and the number of states that they should solve in all.
pub(crate) fn cutoff(
    engine: &mut Engine<'_>,
    monitor: &mut Monitor<'_>,
    goal: &Goal,
    shards: usize,
) -> Result<(Stage, f64), Interruption> {
    let total = engine.sum_rule.total;
    let wanted = |survey: &Survey| {
        let stage = last_stage(survey, goal, total);
        let beyond: u64 = survey.stages[stage.index()..].iter().map(|estimate| estimate.solved).sum();
        let affordable = survey.states_until(stage) / (SHARD_PER_PILOT * shards) as f64;
        let resolving = survey.size().max(1.0) * RESOLVED / beyond.max(1) as f64;
        if survey.is_exact(stage) { 0.0 } else { resolving.max(affordable) }
    };
    let survey = survey(engine, monitor, Score::Peak, SHARD_SEED, wanted)?;
    let stage = last_stage(&survey, goal, total);
    Ok((stage, survey.states_until(stage)))
}

/// The first stage by whose end the goal is met: for certain where the survey is exact, or else with a margin.
///
/// The missing weight is estimated as that of the later stages, which is far more precise than the
/// difference between the sum rule and that of the earlier ones.
fn last_stage(survey: &Survey, goal: &Goal, total: f64) -> Stage {
    let is_last = |&stage: &Stage| {
        let (earlier, later) = survey.stages.split_at(stage.index() + 1);
        let [found, missing] =
            [earlier, later].map(|stages| stages.iter().map(|estimate| estimate.found).sum::<f64>());
        let states = survey.states_until(stage);
        if survey.is_exact(stage) {
            found >= goal.required || states >= goal.states as f64
        } else {
            missing <= MISSING_MARGIN * (total - goal.required)
                || states >= STATES_MARGIN * goal.states as f64
        }
    };
    Stage::all().find(is_last).unwrap_or(Stage::LAST).min(goal.stage)
}

/// The last stage of mass that belongs to the trunk, in a run of about `states` states.
///
/// The trunk is the nodes with the heaviest subtrees, so that those which are dealt out are many and small.
/// With T of W states in the trunk, the largest of n shards has about T + (W/n) (1 + u √(n/T)), where u is
/// [`UNEVENNESS`]. That is least for T = (u W/2√n)^(2/3).
pub(crate) fn trunk(
    engine: &mut Engine<'_>,
    monitor: &mut Monitor<'_>,
    states: f64,
    shards: usize,
) -> Result<Stage, Interruption> {
    let shards = shards as f64;
    let size = (UNEVENNESS * states / (2.0 * shards.sqrt())).powf(2.0 / 3.0);
    let size = size
        .min(LARGEST_TRUNK_SHARE * states / shards)
        .clamp(TRUNK_LIMITS.0 * shards, TRUNK_LIMITS.1 * shards);
    let survey = survey(engine, monitor, Score::Mass, SHARD_SEED, |_| size / TRUNK_PER_PILOT)?;
    let seen = |stage: Stage| survey.stages[stage.index()].solved > 0;
    Ok(Stage::all().rfind(|&stage| seen(stage) && survey.states_until(stage) <= size).unwrap_or(Stage::FIRST))
}
