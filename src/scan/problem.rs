//! The options of a run, and the checked problem that they define.

use std::fmt::Debug;

use super::frontier::Stage;
use super::goal::SumRule;
use super::progress::Hooks;
use super::sample::NoiseGoal;
use super::shard::Part;
use super::visit::Forest;
use crate::correlation::MapOptions;
use crate::enumeration::tree::StateTree;
use crate::enumeration::{self, Method, Selection, log10_state_count};
use crate::spectrum::Recipe;
use crate::{Channel, Component, Error, GroundState, Result, Setup};

/// The target of a scan that is given no other end.
pub(crate) const DEFAULT_TARGET: f64 = 0.999;

/// The budget of a sample that is given none.
pub(crate) const DEFAULT_SAMPLE_STATES: u64 = 1_000_000;

/// An exhaustive scan of more states than this takes days, so it is refused unless the user insists.
const MAX_EXHAUSTIVE_STATES: f64 = 1e7;

/// The most states of a sample in one process, and the memory that each takes.
const MAX_SAMPLE_STATES: f64 = 1e9;
const BYTES_PER_SAMPLED_STATE: f64 = 150.0;

type TreeBuilder = fn(&GroundState, Channel, &Selection) -> Result<Box<dyn StateTree>>;

/// The options of a scan or a sample, as the user gave them.
pub(crate) struct Options<'a> {
    pub ground: &'a GroundState,
    /// What is asked for. Unless it is one channel, only [`run_all`](Self::run_all) can run it.
    pub component: Component,
    /// Whether the run is one term of a sum of channels.
    pub is_term: bool,
    /// The run is a sample if it has a seed or an accuracy.
    pub recipe: Recipe,
    /// The map on which the accuracy is judged, if that is not the suggested one.
    pub map: Option<MapOptions>,
    pub momenta: Option<Vec<usize>>,
    pub method: Option<Method>,
    pub size_limit: bool,
    /// Whether the target is a fraction of the weight beside the Bragg line.
    pub targets_continuum: bool,
    pub threads: Option<usize>,
    pub keep_lines: Option<bool>,
    /// Whether the lines keep their quantum numbers.
    pub keeps_numbers: bool,
    #[cfg(feature = "files")]
    pub checkpoint: Option<super::checkpoint::Place>,
    pub hooks: Hooks<'a>,
    /// Makes the tree of a channel. Tests replace it by one whose sums are known.
    pub build_tree: TreeBuilder,
}

impl<'a> Options<'a> {
    pub fn new(ground: &'a GroundState, component: Component, seed: Option<u64>) -> Self {
        Self {
            ground,
            component,
            is_term: false,
            recipe: Recipe { seed, ..Recipe::new("") },
            map: None,
            momenta: None,
            method: None,
            size_limit: true,
            targets_continuum: false,
            threads: None,
            keep_lines: None,
            keeps_numbers: false,
            #[cfg(feature = "files")]
            checkpoint: None,
            hooks: Hooks::default(),
            build_tree: enumeration::tree,
        }
    }

    /// Checks the options, fills in defaults, and makes the trees.
    pub fn problem(&self, part: Option<Part>) -> Result<Problem> {
        let Component::Channel(channel) = self.component else {
            let allowed =
                "one channel for a sink, a shard or a single spectrum; run_all gives a sum of channels";
            return Err(Error::parameter("component", self.component, allowed));
        };
        let setup = Setup::new(self.ground, channel);
        let mut recipe = with_defaults(self.recipe.clone());
        check_numbers(&recipe)?;
        check_accuracy(&recipe, part)?;
        check_sample_size(&recipe, &setup, part)?;
        if let Some(accuracy) = recipe.accuracy.filter(|_| self.keeps_numbers) {
            let allowed = "absent if quantum numbers are kept, since a sample has none";
            return Err(Error::parameter("accuracy", accuracy, allowed));
        }
        if self.size_limit {
            check_size(&recipe, &setup)?;
        }
        let selection = Selection {
            method: self.method,
            exhaustive: recipe.exhaustive,
            sampled: recipe.seed.is_some(),
            by_weight: recipe.cutoff.is_some(),
            momenta: self.window()?,
            bases: recipe.bases.clone(),
            max_holes: recipe.max_holes,
            ideal_strings: recipe.ideal_strings,
            numbered: self.keeps_numbers,
        };
        let main = (self.build_tree)(self.ground, channel, &selection)?;
        // In a field the first-moment rule needs both transverse channels. Chosen bases have the number of
        // roots of one channel and say nothing about the other, so then only the one is searched.
        let companion =
            selection.momenta.is_some() && setup.moment_multiplicity().is_none() && selection.bases.is_none();
        let other =
            companion.then(|| (self.build_tree)(self.ground, channel.flipped(), &selection)).transpose()?;
        recipe.method = main.method().into();
        recipe.shards = part.map(|part| part.count.into());
        let sum_rule = SumRule::new(setup, selection.momenta, companion);
        if self.targets_continuum && recipe.has_real_base() {
            let share = sum_rule.bragg_share()?;
            recipe.target = recipe
                .target
                .map(|target| if target < 1.0 { share + target * (1.0 - share) } else { target });
        }
        let identity = Identity { sum_rule, recipe, tree_version: main.version() };
        let noise_goal = identity.recipe.accuracy.map(|accuracy| {
            let map = self.map.clone().map_or_else(|| MapOptions::suggested(&setup), Ok)?;
            NoiseGoal::new(accuracy, &map, &identity.sum_rule, self.is_term, main.visit_cost())
        });
        Ok(Problem {
            noise_goal: noise_goal.transpose()?,
            identity,
            part,
            keeps_numbers: self.keeps_numbers,
            forest: Forest { main, companion: other },
        })
    }

    /// The wanted momenta and their mirror images, or `None` if that is all of them.
    fn window(&self) -> Result<Option<Vec<bool>>> {
        let Some(momenta) = &self.momenta else { return Ok(None) };
        let sites = self.ground.chain().sites();
        if momenta.is_empty() {
            return Err(Error::parameter("the number of momenta", 0, "at least 1"));
        }
        let mut window = vec![false; sites];
        for &k in momenta {
            if k >= sites {
                return Err(Error::parameter("k", k, format!("from 0 to {}", sites - 1)));
            }
            (window[k], window[(sites - k) % sites]) = (true, true);
        }
        Ok(window.contains(&false).then_some(window))
    }
}

pub(super) fn with_defaults(mut recipe: Recipe) -> Recipe {
    let bounded = recipe.max_states.is_some() || recipe.max_seconds.is_some() || recipe.cutoff.is_some();
    if recipe.accuracy.is_some() {
        recipe.seed.get_or_insert(0);
    } else if recipe.seed.is_some() {
        recipe.max_states.get_or_insert(DEFAULT_SAMPLE_STATES);
    } else if recipe.exhaustive {
        // An exhaustive scan ignores its target. An invalid one is kept, so that `check_numbers` refuses it.
        recipe.target.take_if(|target| is_target(*target));
    } else if !bounded {
        recipe.target.get_or_insert(DEFAULT_TARGET);
    }
    recipe
}

fn is_target(target: f64) -> bool {
    target > 0.0 && target <= 1.0
}

fn check_numbers(recipe: &Recipe) -> Result<()> {
    if let Some(target) = recipe.target.filter(|&target| !is_target(target)) {
        return Err(Error::parameter("target", target, "a fraction in (0, 1], such as 0.99"));
    }
    if recipe.max_states == Some(0) {
        return Err(Error::parameter("max_states", 0, "at least 1"));
    }
    for (name, value) in [("max_seconds", recipe.max_seconds), ("cutoff", recipe.cutoff)] {
        if let Some(value) = value.filter(|&value| !(value > 0.0 && value.is_finite())) {
            return Err(Error::parameter(name, value, "positive and finite"));
        }
    }
    Ok(())
}

/// An accuracy is a goal of its own, and only a run that sees the whole map can judge it.
fn check_accuracy(recipe: &Recipe, part: Option<Part>) -> Result<()> {
    let Some(accuracy) = recipe.accuracy else { return Ok(()) };
    if recipe.target.is_some() || recipe.cutoff.is_some() || recipe.exhaustive {
        let allowed = "absent if there is a target or a cutoff, or the scan is exhaustive";
        return Err(Error::parameter("accuracy", accuracy, allowed));
    }
    if part.is_some() {
        let allowed =
            "absent from a shard, which does not see the whole map: give the shards of a sample max_states";
        return Err(Error::parameter("accuracy", accuracy, allowed));
    }
    Ok(())
}

/// A sample holds all its states in memory, so a budget that is its only end must fit there.
fn check_sample_size(recipe: &Recipe, setup: &Setup, part: Option<Part>) -> Result<()> {
    let has_other_end = recipe.max_seconds.is_some() || recipe.accuracy.is_some();
    let Some(budget) = recipe.max_states.filter(|_| recipe.seed.is_some() && !has_other_end) else {
        return Ok(());
    };
    let states = (budget as f64).min(10f64.powf(log10_state_count(setup)));
    let states = states / part.map_or(1.0, |part| part.count.into());
    if states > MAX_SAMPLE_STATES {
        let allowed = format!("at most {MAX_SAMPLE_STATES:e} for a sample, or for each of its shards");
        return Err(Error::parameter("max_states", budget, allowed));
    }
    Error::check_memory("max_states", budget, states * BYTES_PER_SAMPLED_STATE)
}

fn check_size(recipe: &Recipe, setup: &Setup) -> Result<()> {
    let bounded = recipe.max_states.is_some() || recipe.max_seconds.is_some() || recipe.cutoff.is_some();
    let chosen = recipe.bases.is_some() || recipe.max_holes.is_some();
    let digits = log10_state_count(setup);
    if recipe.exhaustive && !bounded && !chosen && digits > MAX_EXHAUSTIVE_STATES.log10() {
        return Err(Error::TooManyStates { digits, limit: MAX_EXHAUSTIVE_STATES });
    }
    Ok(())
}

/// A run that is ready to start.
pub(crate) struct Problem {
    pub identity: Identity,
    /// `None` for a run in one piece.
    pub part: Option<Part>,
    pub keeps_numbers: bool,
    pub forest: Forest,
    pub noise_goal: Option<NoiseGoal>,
}

/// What a checkpoint, a shard or a rank must have in common with a run to be a part of it.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Identity {
    pub sum_rule: SumRule,
    #[cfg_attr(feature = "files", serde(with = "crate::spectrum::stored::Recipe"))]
    pub recipe: Recipe,
    tree_version: u32,
}

impl Identity {
    /// Whether the shards of this run record every visit. They must if the run ends by a target, a budget or
    /// the clock, since only the merge can then find the state at which one process stops.
    pub fn needs_journal(&self) -> bool {
        let recipe = &self.recipe;
        let has_common_end = recipe.exhaustive || recipe.cutoff.is_some();
        recipe.seed.is_none() && (recipe.target.is_some() || recipe.max_states.is_some() || !has_common_end)
    }

    /// The last stage that the cutoff of the options allows.
    pub fn given_cutoff(&self) -> Stage {
        self.recipe.cutoff.map_or(Stage::LAST, Stage::of)
    }

    /// The method and its version, which fix the tree.
    pub fn tree(&self) -> (&str, u32) {
        (&self.recipe.method, self.tree_version)
    }

    /// Fails unless the two visit the same states in the same order. Their goals may differ.
    pub fn check_same(&self, other: &Self) -> Result<()> {
        self.check_same_options(other)?;
        let show = |(method, version)| format!("{method} (version {version})");
        if self.tree() != other.tree() {
            return Err(Error::mismatch("the method", show(self.tree()), show(other.tree())));
        }
        Ok(())
    }

    /// Fails unless the two want the same states, whichever trees they find them in.
    pub fn check_same_options(&self, other: &Self) -> Result<()> {
        let (left, right) = (&self.recipe, &other.recipe);
        self.sum_rule.setup.check_same(&other.sum_rule.setup)?;
        let kind = |recipe: &Recipe| if recipe.seed.is_some() { "sample" } else { "scan" };
        same("the kind of run", Some(kind(left)), Some(kind(right)))?;
        let window = |sum_rule: &SumRule| sum_rule.window.as_ref().map(|_| sum_rule.momenta());
        same("the momentum window", window(&self.sum_rule), window(&other.sum_rule))?;
        same("exhaustive", Some(left.exhaustive), Some(right.exhaustive))?;
        same("the choice of bases", left.bases.as_ref(), right.bases.as_ref())?;
        same("max_holes", left.max_holes, right.max_holes)?;
        same("ideal_strings", left.ideal_strings, right.ideal_strings)?;
        if let Some((own, others)) =
            left.units.energy.zip(right.units.energy).filter(|(own, others)| own != others)
        {
            return Err(Error::mismatch("the unit of energy", own, others));
        }
        same("the seed", left.seed, right.seed)?;
        same("the number of shards", left.shards, right.shards)?;
        let journaled = |identity: &Self| identity.recipe.shards.map(|_| identity.needs_journal());
        same("whether the shards have a target or a budget", journaled(self), journaled(other))
    }
}

/// Fails unless two options are equal.
pub(crate) fn same<T: PartialEq + Debug>(
    what: &'static str,
    left: Option<T>,
    right: Option<T>,
) -> Result<()> {
    let show = |value: Option<T>| value.map_or("none".into(), |value| format!("{value:?}"));
    if left == right { Ok(()) } else { Err(Error::mismatch(what, show(left), show(right))) }
}
