//! The nodes that wait for their visit.
//!
//! Nodes are visited stage by stage, and within a stage in the order of their arrival. A child never has
//! an earlier stage than its parent. So the order of visits is a property of the tree alone: it does not
//! depend on how many nodes are taken at a time, nor on who visits them.

use std::collections::VecDeque;

use crate::enumeration::tree::Priority;

/// A range of expected weights that spans a factor √2. Stage 0 is the heaviest.
///
/// The estimates are far rougher than that, so finer stages would gain nothing, and each stage ends
/// with a few visits that cannot run in parallel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Stage(pub u8);

impl Stage {
    pub const COUNT: usize = 256;
    pub const FIRST: Self = Self(0);
    pub const LAST: Self = Self(u8::MAX);
    const LEVELS: u16 = (Priority::LEVELS / Self::COUNT) as u16;

    pub fn all() -> impl DoubleEndedIterator<Item = Self> {
        (0..=u8::MAX).map(Self)
    }

    pub fn of(weight: f64) -> Self {
        Priority::of(weight).into()
    }

    /// A weight near the middle of the stage.
    pub fn weight(self) -> f64 {
        Priority(u16::from(self.0) * Self::LEVELS + Self::LEVELS / 2).weight()
    }

    /// The lowest of the priorities in the stage.
    pub fn last_level(self) -> Priority {
        Priority((u16::from(self.0) + 1) * Self::LEVELS - 1)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl From<Priority> for Stage {
    fn from(priority: Priority) -> Self {
        Self((priority.0 / Self::LEVELS) as u8)
    }
}

/// What the search knows of a node besides its bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Tags {
    /// Whether it is in the tree of the other transverse channel.
    pub companion: bool,
    /// Whether every shard visits it.
    pub common: bool,
    /// The bit of the replica that its line is in, or zero for an exact line. A node that waits has none, except in a sample of format 1.
    pub replicas: u32,
}

/// A waiting node.
///
/// It is stored as the node's length (one byte), the priority and three flags (two bytes), the replicas
/// if there are any (four bytes), and the node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Entry<'a> {
    pub node: &'a [u8],
    pub priority: Priority,
    pub tags: Tags,
}

const COMPANION: u8 = 1 << 7;
const COMMON: u8 = 1 << 6;
const SAMPLED: u8 = 1 << 5;
const FLAGS: u8 = COMPANION | COMMON | SAMPLED;

impl<'a> Entry<'a> {
    pub fn write(self, bytes: &mut Vec<u8>) {
        let Tags { companion, common, replicas } = self.tags;
        let flag = |set: bool, flag: u8| if set { flag } else { 0 };
        let flags = flag(companion, COMPANION) | flag(common, COMMON) | flag(replicas != 0, SAMPLED);
        let length = u8::try_from(self.node.len()).expect("a node has at most 255 bytes");
        let [low, high] = self.priority.0.to_le_bytes();
        bytes.extend_from_slice(&[length, low, high | flags]);
        if replicas != 0 {
            bytes.extend_from_slice(&replicas.to_le_bytes());
        }
        bytes.extend_from_slice(self.node);
    }

    /// Takes the first entry off `bytes`.
    pub fn read(bytes: &mut &'a [u8]) -> Option<Self> {
        let (&[length, low, high], rest) = bytes.split_first_chunk()?;
        let (replicas, rest) = if high & SAMPLED == 0 { (&[0; 4], rest) } else { rest.split_first_chunk()? };
        let (node, rest) = rest.split_at_checked(length.into())?;
        *bytes = rest;
        let tags = Tags {
            companion: high & COMPANION != 0,
            common: high & COMMON != 0,
            replicas: u32::from_le_bytes(*replicas),
        };
        Some(Self { node, priority: Priority(u16::from_le_bytes([low, high & !FLAGS])), tags })
    }

    pub fn read_all(mut bytes: &'a [u8]) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || Self::read(&mut bytes))
    }
}

/// A list of entries that can be cut anywhere.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Entries {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Entries {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }

    pub fn push(&mut self, entry: Entry<'_>) {
        entry.write(&mut self.bytes);
        self.ends.push(self.bytes.len());
    }

    /// The entries from `start` on, and at most `count` of them.
    pub fn range(&self, start: usize, count: usize) -> impl Iterator<Item = Entry<'_>> {
        Entry::read_all(&self.bytes[self.offset(start)..]).take(count)
    }

    /// Whether entries that were read from a file end where they say.
    #[cfg(feature = "files")]
    pub fn is_whole(&self) -> bool {
        let mut rest = &self.bytes[..];
        self.ends.iter().all(|&end| Entry::read(&mut rest).is_some() && self.bytes.len() - rest.len() == end)
    }

    /// The number of bytes in the first `count` entries.
    fn offset(&self, count: usize) -> usize {
        count.min(self.len()).checked_sub(1).map_or(0, |last| self.ends[last])
    }
}

/// A chunk is closed once it is this full, so that it never outgrows 64 KiB.
const CHUNK_BYTES: usize = (1 << 16) - 512;

/// The entries of one stage, in chunks that are freed as they are used up.
#[derive(Clone, Debug, Default)]
struct Queue {
    chunks: VecDeque<Vec<u8>>,
    /// The bytes of the first chunk that are used up.
    head: usize,
}

impl Queue {
    fn slices(&self) -> impl Iterator<Item = &[u8]> {
        self.chunks.iter().enumerate().map(|(i, chunk)| &chunk[if i == 0 { self.head } else { 0 }..])
    }
}

/// A queue of entries for each stage.
#[derive(Clone, Debug)]
pub(crate) struct Frontier {
    queues: Vec<Queue>,
    len: u64,
}

impl Frontier {
    pub fn new() -> Self {
        Self { queues: vec![Queue::default(); Stage::COUNT], len: 0 }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// The earliest stage that has an entry.
    pub fn stage(&self) -> Option<Stage> {
        Stage::all().find(|stage| !self.queues[stage.index()].chunks.is_empty())
    }

    pub fn push(&mut self, stage: Stage, entry: Entry<'_>) {
        let chunks = &mut self.queues[stage.index()].chunks;
        if let Some(chunk) = chunks.back_mut().filter(|chunk| chunk.len() < CHUNK_BYTES) {
            entry.write(chunk);
        } else {
            let mut chunk = Vec::with_capacity(if chunks.is_empty() { 1 << 9 } else { 1 << 16 });
            entry.write(&mut chunk);
            chunks.push_back(chunk);
        }
        self.len += 1;
    }

    /// The entries of a stage as runs of bytes, in their order.
    pub fn slices(&self, stage: Stage) -> impl Iterator<Item = &[u8]> {
        self.queues[stage.index()].slices()
    }

    /// Copies the first entries of a stage, at most `count` of them.
    pub fn peek(&self, stage: Stage, count: usize, entries: &mut Entries) {
        entries.clear();
        self.slices(stage).flat_map(Entry::read_all).take(count).for_each(|entry| entries.push(entry));
    }

    /// Removes the first `count` of the entries that were peeked at.
    pub fn remove(&mut self, stage: Stage, peeked: &Entries, count: usize) {
        let queue = &mut self.queues[stage.index()];
        queue.head += peeked.offset(count);
        while let Some(length) = queue.chunks.front().map(Vec::len).filter(|&length| length <= queue.head) {
            queue.chunks.pop_front();
            queue.head -= length;
        }
        self.len -= count as u64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_leave_as_they_came_across_chunks() {
        let nodes: Vec<Vec<u8>> = (0..3000usize).map(|i| vec![i as u8; i * 7 % 256]).collect();
        let entry = |i: usize| Entry {
            node: &nodes[i],
            priority: Priority((i % Priority::LEVELS) as u16),
            tags: Tags { companion: i % 2 == 1, common: i % 3 == 1, replicas: (i as u32 % 5) << 29 },
        };
        let (mut frontier, mut peeked, mut next) = (Frontier::new(), Entries::default(), 0);
        (0..nodes.len()).for_each(|i| frontier.push(Stage(9), entry(i)));
        while let Some(stage) = frontier.stage() {
            frontier.peek(stage, 700, &mut peeked);
            let count = peeked.len().min(433);
            peeked.range(0, count).zip(next..).for_each(|(found, i)| assert_eq!(found, entry(i)));
            frontier.remove(stage, &peeked, count);
            next += count;
        }
        assert_eq!((next, frontier.len()), (nodes.len(), 0));
    }

    #[test]
    fn a_stage_holds_its_own_weight() {
        assert!(Stage::all().all(|stage| Stage::of(stage.weight()) == stage));
        assert_eq!((Stage::of(1e30), Stage::of(0.0)), (Stage::FIRST, Stage::LAST));
    }
}
