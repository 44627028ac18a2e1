//! How one shard finds its part of the tree without communicating with the others.

use std::collections::BTreeMap;

use crate::enumeration::tree::Outcome;
use crate::scan::frontier::{Entry, Frontier, Stage};
use crate::scan::random::{hash, mix};
use crate::scan::visit::{Placement, Visit};
use crate::{Error, Result};

/// Which of how many shards a run is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Part {
    pub index: u16,
    pub count: u16,
}

impl Part {
    pub fn new(index: usize, count: usize) -> Result<Self> {
        let Some(count) = u16::try_from(count).ok().filter(|&count| count > 0) else {
            return Err(Error::parameter("the number of shards", count, format!("from 1 to {}", u16::MAX)));
        };
        match u16::try_from(index) {
            Ok(index) if index < count => Ok(Self { index, count }),
            _ => Err(Error::parameter("the index of a shard", index, format!("from 0 to {}", count - 1))),
        }
    }
}

/// The visits of one shard in their order, from which a merge replays the search of one process.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Journal {
    pub visits: Vec<Visit>,
    /// The stage of each child, and the shard whose journal has its visit.
    pub children: Vec<(Stage, u16)>,
    /// The packed quantum numbers of the solved states, if they are kept. A file has these in a section of their own.
    #[cfg_attr(feature = "files", serde(skip))]
    pub numbers: Vec<i16>,
}

/// How one shard divides the tree, and how far it has come.
///
/// Every shard visits the trunk, in the same order, and shard 0 counts it. The subtrees that branch off
/// the trunk are dealt out in turn, with a separate turn for each size of subtree.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Split {
    pub part: Part,
    /// The last stage of mass that belongs to the trunk.
    pub trunk: Stage,
    /// Whose turn it is, by the octaves of a subtree's peak and mass.
    turns: BTreeMap<(u8, u8), u16>,
    /// For each stage, a hash of the children of the trunk and of who got them. Shards that
    /// disagree on it have dealt differently.
    pub digests: BTreeMap<Stage, u64>,
    /// The number of states that this shard solved, the trunk included.
    pub solved: u64,
    /// If there is a journal, visits go there in place of the tally.
    pub journal: Option<Journal>,
}

impl Split {
    pub fn new(part: Part, trunk: Stage, journal: bool) -> Self {
        let journal = journal.then(Journal::default);
        Self { part, trunk, turns: BTreeMap::new(), digests: BTreeMap::new(), solved: 0, journal }
    }

    /// Queues those children of a visit that this shard must visit. Returns whether to tally the visit.
    pub fn route<'a>(
        &mut self,
        stage: Stage,
        visit: &Visit,
        numbers: &[i16],
        children: impl Iterator<Item = (Placement, Entry<'a>)>,
        frontier: &mut Frontier,
    ) -> bool {
        let own = !visit.tags.common || self.part.index == 0;
        self.solved += u64::from(matches!(visit.outcome, Outcome::Solved(_)));
        for (placement, mut entry) in children {
            let owner =
                if visit.tags.common { self.deal(stage, placement, &mut entry) } else { self.part.index };
            if entry.tags.common || owner == self.part.index {
                frontier.push(placement.stage, entry);
            }
            if let Some(journal) = self.journal.as_mut().filter(|_| own) {
                journal.children.push((placement.stage, owner));
            }
        }
        if let Some(journal) = self.journal.as_mut().filter(|_| own) {
            journal.visits.push(*visit);
            journal.numbers.extend_from_slice(numbers);
        }
        own && self.journal.is_none()
    }

    /// The shard that counts a child of the trunk.
    fn deal(&mut self, stage: Stage, placement: Placement, entry: &mut Entry<'_>) -> u16 {
        entry.tags.common = placement.mass <= self.trunk;
        let owner = if entry.tags.common { 0 } else { self.next_turn(placement) };
        let digest = self.digests.entry(stage).or_default();
        let decision =
            u64::from(owner) << 16 | u64::from(placement.stage.0) << 8 | u64::from(entry.tags.common);
        *digest = hash(*digest ^ decision, entry.node);
        owner
    }

    fn next_turn(&mut self, placement: Placement) -> u16 {
        let (count, size) = (self.part.count, (placement.stage.0 / 2, placement.mass.0 / 2));
        let first = || (mix(u16::from_le_bytes(size.into()).into()) % u64::from(count)) as u16;
        let turn = self.turns.entry(size).or_insert_with(first);
        *turn = (*turn + 1) % count;
        *turn
    }
}
