//! How a spectrum was made, and what its run met on the way.

use crate::error::SolveError;
use crate::names::StopReason;
use crate::units::Units;

/// The options with which a spectrum was made.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Recipe {
    /// The version of this crate that made it.
    pub version: String,
    /// How the eigenstates were labelled and solved.
    pub method: String,
    /// The target in force.
    pub target: Option<f64>,
    /// The budget of states.
    pub max_states: Option<u64>,
    /// The budget of time.
    pub max_seconds: Option<f64>,
    /// The expected weight below which no state was visited.
    pub cutoff: Option<f64>,
    /// Whether every state was asked for.
    pub exhaustive: bool,
    /// The bases that were chosen.
    pub bases: Option<Vec<String>>,
    /// The limit on the number of holes.
    pub max_holes: Option<usize>,
    /// The threshold on deviations, if strings were taken as ideal.
    pub ideal_strings: Option<f64>,
    /// The seed of a sample, and `None` for a scan.
    pub seed: Option<u64>,
    /// The relative noise of the map that was asked for.
    pub accuracy: Option<f64>,
    /// The number of shards, if the run was split.
    pub shards: Option<usize>,
    /// The unit in which J was given, and that in which results give their momenta.
    pub units: Units,
}

impl Recipe {
    pub(crate) fn new(method: &str) -> Self {
        Self { version: env!("CARGO_PKG_VERSION").into(), method: method.into(), ..Self::default() }
    }
}

/// The states of one base with one number of holes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BaseWeight {
    /// The base's name, such as `48×1+ 1×2+`.
    pub base: String,
    /// The number of holes.
    pub holes: usize,
    /// The number of states that were solved, mirror images not counted.
    pub states: u64,
    /// Their weight as a fraction of the sum rule. For a sample it is an estimate.
    pub fraction: f64,
}

/// The states that were left out for one cause.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LeftOut {
    /// Why they gave no line.
    pub cause: SolveError,
    /// Their number, mirror images not counted.
    pub states: u64,
    /// A rough estimate of their weight, as a fraction of the sum rule. It is never more than is missing.
    pub estimated_fraction: f64,
}

/// What became of a checkpoint that another method, or another version of the method, wrote.
///
/// The search of such a checkpoint cannot go on. Unless it already meets the goal, the run starts a new search,
/// and keeps the old contents until it has passed them. Contents with a fault are not kept, and those that the method of
/// strings of spinon 0.2.0 found never meet a goal as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OutdatedCheckpoint {
    /// It met the goal as it was. It is the result, and no work was redone.
    Sufficient,
    /// The new search has not passed it, so it is still the result. The file holds both.
    Ahead,
    /// The new search has passed it, and is the result.
    Passed,
    /// It had a [fault](crate::Spectrum::faults), so it was dropped, and the work was redone.
    Faulty,
}

/// What a run did.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    pub recipe: Recipe,
    /// What ended it, whether or not the result has a fault.
    pub stop_reason: StopReason,
    pub states: u64,
    pub sampled_states: u64,
    pub seconds: f64,
    pub bases: Vec<BaseWeight>,
    pub left_out: Vec<LeftOut>,
    /// Whether the other transverse channel was searched too, for its first moments.
    pub companion: bool,
    /// The noise of the map that its accuracy was judged on.
    pub noise: Option<f64>,
    /// For a scan of chosen bases, an estimate of what their unvisited states hold, over what was found.
    pub unvisited: Option<f64>,
}
