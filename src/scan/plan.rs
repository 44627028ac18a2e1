//! The trunk and the cutoff of the shards of a scan.
//!
//! Each is decided by a *pilot*: one small pass of a [sample](super::sample) over the tree of the scan, which is the same in every shard.

use super::frontier::Stage;
use super::goal::Goal;
use super::growth::FEWEST_STATES;
use super::progress::{Monitor, Phase};
use super::sample::{Pass, Walk, chance};
use super::search::Engine;
use crate::StopReason;

/// Shards aim at this many times a budget of states, so that the error of the pilot leaves them no shorter.
const STATES_MARGIN: f64 = 1.2;

/// For the same reason they aim at this fraction of the missing weight that a target allows.
const MISSING_MARGIN: f64 = 0.6;

/// A scan of chosen bases sees that it has converged only from the gains that follow. Its shards aim at this many times the states that
/// its target needs.
const CONVERGENCE_MARGIN: f64 = 4.0;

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

/// A pilot looks at what it knows after this many states, and again whenever they have grown by this factor.
const FIRST_LOOK: f64 = 32.0;
const GROWTH: f64 = 1.3;

/// What a pilot found in one stage.
#[derive(Clone, Copy, Debug, Default)]
struct StageEstimate {
    /// The number of states that it solved.
    solved: f64,
    /// The estimated number of all states, and their estimated part of the sum rule.
    states: f64,
    found: f64,
}

/// The unbiased estimates of a pilot for every stage, and the level of its threshold.
struct Survey {
    stages: Vec<StageEstimate>,
    level: i32,
}

impl Survey {
    /// Draws by the priorities of the nodes or by their masses, until the estimates are `enough` or no state is left.
    fn new(
        engine: &mut Engine<'_>,
        monitor: &mut Monitor<'_>,
        by_priority: bool,
        enough: impl Fn(&Self) -> bool,
    ) -> Result<Self, StopReason> {
        let mut walk = Walk::new(engine, SHARD_SEED, by_priority);
        loop {
            walk.set_limit((GROWTH * walk.solved as f64).max(FIRST_LOOK) as u64);
            while !walk.is_paused() && !walk.pass.is_exhausted {
                walk.advance(engine, monitor.time_left()?);
                monitor.report_walk(Phase::Pilot, &walk, engine.sum_rule, None);
            }
            let mut survey =
                Self { stages: vec![StageEstimate::default(); Stage::COUNT], level: walk.pass.level() };
            for (draw, chance) in walk.pass.chances(survey.level).filter(|(draw, _)| draw.is_solved()) {
                let own = &mut survey.stages[Stage::from(draw.score).index()];
                (own.solved, own.states) = (own.solved + 1.0, own.states + 1.0 / chance);
                own.found += draw.term(engine.sum_rule) / chance;
            }
            if survey.level == Pass::WHOLE || enough(&survey) {
                return Ok(survey);
            }
        }
    }

    /// The number of states that the pilot solved from a stage on.
    fn solved_from(&self, stage: Stage) -> f64 {
        self.stages[stage.index()..].iter().map(|estimate| estimate.solved).sum()
    }

    /// The estimated number of states up to the end of a stage.
    fn states_until(&self, stage: Stage) -> f64 {
        self.stages[..=stage.index()].iter().map(|estimate| estimate.states).sum()
    }

    /// Whether the figures up to this stage are exact.
    fn is_exact(&self, stage: Stage) -> bool {
        chance(stage.last_level(), self.level) == 1.0
    }
}

/// The last stage of the shards of a scan, and the number of states that they should solve in all.
pub(crate) fn cutoff(
    engine: &mut Engine<'_>,
    monitor: &mut Monitor<'_>,
    goal: &Goal,
    shards: usize,
) -> Result<(Stage, f64), StopReason> {
    let total = engine.sum_rule.total;
    let enough = |survey: &Survey| {
        let stage = last_stage(survey, goal, total);
        let affordable = survey.states_until(stage) / (SHARD_PER_PILOT * shards) as f64;
        survey.is_exact(stage)
            || survey.solved_from(stage) >= RESOLVED && survey.solved_from(Stage::FIRST) >= affordable
    };
    let survey = Survey::new(engine, monitor, true, enough)?;
    let stage = last_stage(&survey, goal, total);
    Ok((stage, survey.states_until(stage)))
}

/// The first stage by whose end the goal is met: for certain where the survey is exact, or else with a margin.
///
/// The missing weight is estimated as that of the later stages, which is far more precise than the
/// difference between the sum rule and that of the earlier ones.
fn last_stage(survey: &Survey, goal: &Goal, total: f64) -> Stage {
    let found_and_missing = |stage: Stage| {
        let (earlier, later) = survey.stages.split_at(stage.index() + 1);
        [earlier, later].map(|stages| stages.iter().map(|estimate| estimate.found).sum::<f64>())
    };
    let states_to_converge = goal.convergence.map(|target| {
        let has_converged = |&stage: &Stage| {
            let [found, missing] = found_and_missing(stage);
            missing <= MISSING_MARGIN * (1.0 - target) * found
        };
        let stage = Stage::all().find(has_converged).unwrap_or(Stage::LAST);
        CONVERGENCE_MARGIN * survey.states_until(stage).max(FEWEST_STATES)
    });
    let is_last = |&stage: &Stage| {
        let ([found, missing], states) = (found_and_missing(stage), survey.states_until(stage));
        if states_to_converge.is_some_and(|enough| states >= enough) {
            true
        } else if survey.is_exact(stage) {
            found >= goal.required || states >= goal.states as f64
        } else {
            goal.convergence.is_none() && missing <= MISSING_MARGIN * (total - goal.required)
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
) -> Result<Stage, StopReason> {
    let shards = shards as f64;
    let size = (UNEVENNESS * states / (2.0 * shards.sqrt())).powf(2.0 / 3.0);
    let size = size
        .min(LARGEST_TRUNK_SHARE * states / shards)
        .clamp(TRUNK_LIMITS.0 * shards, TRUNK_LIMITS.1 * shards);
    let survey = Survey::new(engine, monitor, false, |survey| {
        survey.solved_from(Stage::FIRST) >= size / TRUNK_PER_PILOT
    })?;
    let seen = |stage: Stage| survey.stages[stage.index()].solved > 0.0;
    Ok(Stage::all().rfind(|&stage| seen(stage) && survey.states_until(stage) <= size).unwrap_or(Stage::FIRST))
}
