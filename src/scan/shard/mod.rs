//! One run as several jobs that never talk to each other.

#[cfg(feature = "files")]
mod file;
mod merge;
mod sampled;
mod split;

use std::collections::BTreeMap;
use std::fmt;

pub(crate) use sampled::Sampled;
pub(crate) use split::{Part, Split};

use super::frontier::Stage;
use super::problem::Identity;
use super::search::Roulette;
use super::tally::{Ending, Tally};
use crate::spectrum::OutdatedCheckpoint;
use crate::{Setup, StopReason};

/// The result of one job of a run that was split. It means something only when it is merged with the others.
///
/// ```
/// use spinon::scan::Shard;
/// use spinon::{Chain, Channel, GroundState, Magnetization, Scan};
///
/// let ground = GroundState::new(&Chain::new(10, 0.5)?, Magnetization::DownSpins(3))?;
/// let scan = || Scan::new(&ground, Channel::Zz).target(0.999);
///
/// let shards: Vec<Shard> = (0..4).map(|index| scan().run_shard(index, 4)).collect::<Result<_, _>>()?;
/// assert!(Shard::merge(shards)?.lines()?.eq(scan().run()?.lines()?));
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone)]
pub struct Shard {
    pub(crate) header: Header,
    pub(crate) split: Split,
    pub(crate) tally: Tally,
    /// The passes of a sample, whose tally is empty. A sample in a file of format 1 has none.
    pub(crate) sampled: Option<Sampled>,
    pub(crate) outdated_checkpoint: Option<OutdatedCheckpoint>,
}

/// The run that a shard belongs to, the plan that it followed, and how it ended.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Header {
    pub identity: Identity,
    pub ending: Ending,
    pub roulette: Option<Roulette>,
    /// The last stage that it was to visit. It is [`Stage::LAST`] if it was stopped before its pilot chose one.
    pub cutoff: Stage,
    /// The stage of the first node that it did not visit.
    pub unfinished: Option<Stage>,
    /// The names of the bases that it met, by code.
    pub base_names: BTreeMap<u64, String>,
}

impl Shard {
    /// Its number, from 0 to [`count`](Self::count) − 1.
    pub fn index(&self) -> usize {
        self.split.part.index.into()
    }

    /// The number of shards in its run.
    pub fn count(&self) -> usize {
        self.split.part.count.into()
    }

    /// The chain, ground state and channel.
    pub fn setup(&self) -> &Setup {
        &self.header.identity.sum_rule.setup
    }

    /// The number of states that it solved, those that every shard solves included.
    pub fn states(&self) -> u64 {
        self.split.solved
    }

    /// The time that it took.
    pub fn seconds(&self) -> f64 {
        self.header.ending.seconds
    }

    /// Why it ended.
    pub fn stop_reason(&self) -> StopReason {
        self.header.ending.stop_reason
    }

    /// The expected weight down to which the shards of a scan visit states, if there is such a limit.
    pub fn cutoff(&self) -> Option<f64> {
        (self.header.cutoff < Stage::LAST).then(|| self.header.cutoff.weight())
    }

    /// What became of its checkpoint, if another method or version had written it. It is not saved.
    ///
    /// A shard redoes the work of such a checkpoint even if that was finished, so that all shards of a run end
    /// with the same method.
    pub fn outdated_checkpoint(&self) -> Option<OutdatedCheckpoint> {
        self.outdated_checkpoint
    }

    /// Whether it did all its work: it was not cancelled, and did not run out of time.
    pub fn is_finished(&self) -> bool {
        !matches!(self.stop_reason(), StopReason::Cancelled | StopReason::MaxSeconds)
    }
}

impl fmt::Debug for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Shard")
            .field("part", &self.split.part)
            .field("setup", self.setup())
            .field("ending", &self.header.ending)
            .finish_non_exhaustive()
    }
}
