//! The nodes that a sample has not visited, by the level at which they will be drawn.

use std::collections::BTreeMap;

use super::model::Candidate;
use crate::enumeration::tree::Priority;
use crate::scan::frontier::{Entries, Entry};

/// How a waiting node stands in the present pass.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Ticket {
    /// The place of its parent in the pass, unless that was solved in an earlier one.
    pub parent: Option<u32>,
    pub score: Priority,
}

/// The nodes of one level, in the order of their arrival.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Queue {
    entries: Entries,
    tickets: Vec<Ticket>,
    /// Empty once the sample has stopped learning.
    candidates: Vec<Candidate>,
    /// The number of nodes that have been visited.
    taken: usize,
}

impl Queue {
    /// The nodes that still wait.
    pub fn nodes(&self) -> impl Iterator<Item = (Entry<'_>, Ticket, Option<&Candidate>)> {
        let entries = self.entries.range(self.taken, usize::MAX).zip(self.taken..);
        entries.map(|(entry, index)| (entry, self.tickets[index], self.candidates.get(index)))
    }

    /// Whether a queue that was read from a file is whole, in a pass that has made this many `visits`.
    #[cfg(feature = "files")]
    pub fn fits(&self, visits: usize) -> bool {
        let has_parent = |ticket: &Ticket| ticket.parent.is_none_or(|parent| (parent as usize) < visits);
        self.entries.is_whole()
            && self.taken < self.tickets.len()
            && self.entries.len() == self.tickets.len()
            && self.tickets.iter().all(has_parent)
    }
}

/// A queue for each level that has a node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Waiting(pub BTreeMap<Priority, Queue>);

impl Waiting {
    pub fn len(&self) -> u64 {
        self.0.values().map(|queue| (queue.tickets.len() - queue.taken) as u64).sum()
    }

    /// The earliest level, with its nodes.
    pub fn first(&self) -> Option<(Priority, &Queue)> {
        self.0.first_key_value().map(|(&level, queue)| (level, queue))
    }

    pub fn nodes(&self) -> impl Iterator<Item = (Entry<'_>, Ticket, Option<&Candidate>)> {
        self.0.values().flat_map(Queue::nodes)
    }

    pub fn push(&mut self, turn: Priority, entry: Entry<'_>, ticket: Ticket, candidate: Option<Candidate>) {
        let queue = self.0.entry(turn).or_default();
        queue.entries.push(entry);
        queue.tickets.push(ticket);
        queue.candidates.extend(candidate);
    }

    /// Removes the first `count` nodes of a `level`.
    pub fn remove(&mut self, level: Priority, count: usize) {
        let Some(queue) = self.0.get_mut(&level) else { return };
        queue.taken += count;
        if queue.taken >= queue.tickets.len() {
            self.0.remove(&level);
        }
    }
}
