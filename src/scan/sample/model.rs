//! The scores of nodes: the tree's forecast, times a correction that is learnt from the node's clues.

use std::sync::{Arc, OnceLock};

use super::boosting::{Fit, Index, Table};
use crate::enumeration::tree::{CLUES, Child, Clues, Priority, clue_of_size};
use crate::scan::random::uniform;

/// The tables that each pass adds. More fit the accidents of a pass, and slow down the scoring of every node.
const TABLES_PER_PASS: usize = 8;
/// The lessons that are kept. A fit to this many takes about as long as a few thousand states.
const MOST_LESSONS: usize = 24_000;

/// A node as the model sees it.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Candidate {
    clues: Clues,
    /// The mass that the tree expects.
    forecast: Priority,
}

impl Candidate {
    pub fn new(child: &Child<'_>) -> Self {
        let (forecast, mut clues) = (Priority::of(child.mass), child.clues);
        // The last two clues are the forecast and the priority, over the octaves in which thresholds lie.
        let octaves = |priority: Priority| f64::from(priority.0) / Priority::PER_OCTAVE;
        clues[CLUES - 1] = clue_of_size(octaves(forecast) / 2.0 - 5.0);
        clues[CLUES - 2] = clue_of_size(octaves(child.priority) / 1.5 - 6.0);
        Self { clues, forecast }
    }
}

/// What one node adds to the variance and to the cost, if its score is 1. A score s divides the first by s, and multiplies
/// the second.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Lesson {
    pub candidate: Candidate,
    pub variance: f64,
    pub cost: f64,
}

/// The correction of the forecasts. At first there is none.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Model {
    tables: Vec<Table>,
    #[cfg_attr(feature = "files", serde(skip))]
    index: Arc<OnceLock<Vec<Index>>>,
    /// No score is more than this many levels below the [`promise`] of its node, whatever was learnt: see [`exploring`](super::exploring).
    pub(super) exploration: i32,
}

impl Model {
    /// The score of a node of this `priority`, before its parent's limits it.
    pub fn score(&self, candidate: &Candidate, priority: Priority) -> Priority {
        self.with_exploration(self.learnt(candidate), priority)
    }

    /// The corrected forecast.
    pub(super) fn learnt(&self, candidate: &Candidate) -> Priority {
        let index = self.index.get_or_init(|| Index::of(&self.tables));
        let octaves: f32 = index.iter().map(|part| part.octaves(&candidate.clues)).sum();
        let level = f32::from(candidate.forecast.0) - Priority::PER_OCTAVE as f32 * octaves;
        Priority(level.clamp(0.0, (Priority::LEVELS - 1) as f32) as u16)
    }

    pub(super) fn with_exploration(&self, learnt: Priority, priority: Priority) -> Priority {
        Priority(promise(learnt, priority).saturating_add(self.exploration).clamp(0, learnt.0.into()) as u16)
    }

    /// Adds tables that suit the `lessons`. If those are too many, it first drops some by the random numbers of `key`.
    pub(super) fn learn(&mut self, mut lessons: Vec<Lesson>, key: u64) {
        let mut scores: Vec<f64> =
            lessons.iter().map(|lesson| self.learnt(&lesson.candidate).weight()).collect();
        if lessons.len() > MOST_LESSONS {
            (lessons, scores) = thinned(&lessons, &scores, key);
        }
        let losses =
            lessons.iter().zip(scores).map(|(lesson, score)| [lesson.variance / score, lesson.cost * score]);
        let mut fit = Fit::new(lessons.iter().map(|lesson| &lesson.candidate.clues), losses.collect());
        self.tables.extend(std::iter::from_fn(|| fit.next_table()).take(TABLES_PER_PASS));
        self.index = Arc::default();
    }
}

/// The level by which nodes are [explored](super::exploring): that of their priority, times a power of their `learnt` score.
pub(super) fn promise(learnt: Priority, priority: Priority) -> i32 {
    /// At 0 most of these draws would go to bases that are known to have no weight, and at 1 hardly any to those wrongly thought so.
    const POWER: f64 = 0.6;
    (POWER * f64::from(learnt.0)) as i32 + i32::from(priority.0)
}

/// [`MOST_LESSONS`] of the `lessons` and their `scores`, by priority sampling: each is kept with a chance in proportion to
/// its share of the loss, and then counts for more by the inverse of that chance.
fn thinned(lessons: &[Lesson], scores: &[f64], key: u64) -> (Vec<Lesson>, Vec<f64>) {
    let loss = |index: usize| lessons[index].variance / scores[index] + lessons[index].cost * scores[index];
    let priority = |index: usize| loss(index) / (1.0 - uniform(key, index));
    let mut priorities: Vec<f64> = (0..lessons.len()).map(priority).collect();
    let threshold = *priorities.select_nth_unstable_by(MOST_LESSONS, |a, b| b.total_cmp(a)).1;
    let keep = |index: usize| {
        let (lesson, chance) = (lessons[index], (loss(index) / threshold).min(1.0));
        (Lesson { variance: lesson.variance / chance, cost: lesson.cost / chance, ..lesson }, scores[index])
    };
    (0..lessons.len()).filter(|&index| priority(index) > threshold).map(keep).unzip()
}
