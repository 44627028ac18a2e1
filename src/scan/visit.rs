//! The part of a search that runs in parallel: from waiting nodes to their outcomes and children.

use std::time::Instant;

use super::frontier::{Entries, Entry, Stage, Tags};
use super::sample::{Candidate, Model};
use crate::bethe::SolveError;
use crate::enumeration::tree::{Children, Outcome, Priority, StateTree, Walker};
use crate::spectrum::{pack_numbers, take_numbers};

/// The tree of the channel that was asked for, and perhaps that of the other transverse channel.
pub(crate) struct Forest {
    pub main: Box<dyn StateTree>,
    pub companion: Option<Box<dyn StateTree>>,
}

/// What decides the place of a child among the waiting nodes.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Guide {
    /// Its priority.
    Scan,
    /// A draw with its priority as the score, in the pilot that tells how far a scan will go.
    Pilot,
    /// A draw with the score that this model gives it.
    Sample(Model),
}

impl Forest {
    /// The roots, as the children of one visit that solves nothing.
    pub fn roots(&self, guide: &Guide) -> VisitedBlock {
        let (mut visited, mut children) = (VisitedBlock::default(), Children::default());
        for (tree, companion) in [(Some(&self.main), false), (self.companion.as_ref(), true)] {
            children.clear();
            tree.into_iter().for_each(|tree| tree.roots(&mut children));
            visited.add_children(&children, None, Tags { companion, ..Tags::default() }, guide);
        }
        let tags = Tags { common: true, ..Tags::default() };
        visited.visits.push(Visit {
            outcome: Outcome::Passed,
            tags,
            children: visited.placements.len() as u32,
        });
        visited
    }
}

/// Nodes of one stage, to be visited together.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Batch {
    pub stage: Stage,
    pub guide: Guide,
    pub entries: Entries,
    /// Whether the quantum numbers of the solved states are wanted.
    pub wants_numbers: bool,
    /// The expected time of one visit on one thread.
    pub seconds_per_visit: f64,
}

/// One visited node.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Visit {
    pub outcome: Outcome,
    pub tags: Tags,
    /// The number of its children that go into the frontier.
    pub children: u32,
}

impl Visit {
    /// Takes its own off the packed `numbers` of a list of visits. They are empty unless it solved a state and numbers are kept.
    pub fn take_numbers<'a>(&self, numbers: &mut &'a [i16]) -> &'a [i16] {
        if matches!(self.outcome, Outcome::Solved(_)) { take_numbers(numbers) } else { &[] }
    }
}

/// Where a child belongs.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Placement {
    /// The stage in which it will be visited.
    pub stage: Stage,
    /// The stage of its subtree's total weight, which tells how much work it stands for.
    pub mass: Stage,
}

/// The outcomes and children of consecutive nodes of a batch, which one thread visited.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct VisitedBlock {
    pub visits: Vec<Visit>,
    /// The packed quantum numbers of the solved states, if the batch wants them.
    pub numbers: Vec<i16>,
    placements: Vec<Placement>,
    entries: Vec<u8>,
    /// In a sample, what the model saw of each child, and the score that it gave.
    candidates: Vec<(Candidate, Priority)>,
    /// In a sample, what each visit has cost.
    pub costs: Vec<f32>,
    /// The time that the visits took.
    pub seconds: f64,
}

impl VisitedBlock {
    /// The children of all visits, in order.
    pub fn children(&self) -> impl Iterator<Item = (Placement, Entry<'_>)> {
        self.placements.iter().copied().zip(Entry::read_all(&self.entries))
    }

    /// The same in a sample, each with its score.
    pub fn candidates(&self) -> impl Iterator<Item = (Entry<'_>, Candidate, Priority)> {
        let entries = Entry::read_all(&self.entries).zip(&self.candidates);
        entries.map(|(entry, &(candidate, score))| (entry, candidate, score))
    }

    fn clear(&mut self) {
        self.candidates.clear();
        self.costs.clear();
        self.visits.clear();
        self.numbers.clear();
        self.placements.clear();
        self.entries.clear();
    }

    /// Adds the children of a node that was visited in some stage, or the roots of a tree.
    fn add_children(&mut self, children: &Children, parent: Option<Stage>, tags: Tags, guide: &Guide) {
        for child in children.iter() {
            let stage = Stage::from(child.priority).max(parent.unwrap_or(Stage::FIRST));
            // Only the children of a common node are dealt out, so only they need their mass.
            let mass = if tags.common || parent.is_none() { Stage::of(child.mass) } else { stage };
            self.placements.push(Placement { stage, mass });
            match guide {
                Guide::Scan => {}
                Guide::Pilot => self.candidates.push((Candidate::new(&child), child.priority)),
                Guide::Sample(model) => {
                    let candidate = Candidate::new(&child);
                    self.candidates.push((candidate, model.score(&candidate, child.priority)));
                }
            }
            let tags = Tags { companion: tags.companion, ..Tags::default() };
            Entry { node: child.node, priority: child.priority, tags }.write(&mut self.entries);
        }
    }
}

/// The scratch memory of one thread. Its alignment keeps two threads off one cache line.
#[repr(align(128))]
pub(crate) struct Visitor<'a> {
    forest: &'a Forest,
    /// The walkers of the two trees, made when they are first needed.
    walkers: [Option<Box<dyn Walker + 'a>>; 2],
    children: Children,
}

impl<'a> Visitor<'a> {
    pub fn new(forest: &'a Forest) -> Self {
        Self { forest, walkers: [None, None], children: Children::default() }
    }

    /// Visits at most `count` nodes of a batch, from `start` on.
    pub fn visit(&mut self, batch: &Batch, start: usize, count: usize, visited: &mut VisitedBlock) {
        let (started, forest) = (Instant::now(), self.forest);
        visited.clear();
        for Entry { node, priority, tags } in batch.entries.range(start, count) {
            let tree = forest.companion.as_ref().filter(|_| tags.companion).unwrap_or(&forest.main);
            let walker = self.walkers[usize::from(tags.companion)].get_or_insert_with(|| tree.walker());
            self.children.clear();
            self.children.wants_mass = matches!(batch.guide, Guide::Sample(_)) || tags.common;
            let outcome = finite(walker.visit(node, priority, &mut self.children), || priority.weight());
            if batch.wants_numbers && matches!(outcome, Outcome::Solved(_)) {
                walker.numbers().inspect(|numbers| pack_numbers(numbers, &mut visited.numbers));
            }
            visited.costs.extend((!matches!(batch.guide, Guide::Scan)).then_some(self.children.spent as f32));
            let before = visited.placements.len();
            visited.add_children(&self.children, Some(batch.stage), tags, &batch.guide);
            visited.visits.push(Visit {
                outcome,
                tags,
                children: (visited.placements.len() - before) as u32,
            });
        }
        visited.seconds = started.elapsed().as_secs_f64();
    }
}

/// Leaves out a state whose energy or weight is not finite, since it would spoil every sum.
fn finite(outcome: Outcome, expected: impl Fn() -> f64) -> Outcome {
    match outcome {
        Outcome::Solved(state)
            if !(state.omega.is_finite() && (0.0..f64::INFINITY).contains(&state.weight)) =>
        {
            Outcome::LeftOut { cause: SolveError::Imprecise, estimate: expected() }
        }
        Outcome::LeftOut { cause, estimate } if !estimate.is_finite() => {
            Outcome::LeftOut { cause, estimate: expected() }
        }
        sound => sound,
    }
}
