//! The scores of nodes: the tree's forecast, times a correction that is learnt from the node's clues.
//!
//! The logarithm of the correction is a sum of small decision tables. They are fitted one after another, by boosting,
//! to minimise Σ (V/s + C s) over the [lessons](super::lessons).

use super::knob;
use crate::enumeration::tree::{CLUE_VALUES, CLUES, Child, Clues, Priority, clue_of_size};
use crate::scan::roulette::uniform;

/// The most questions in one table.
const DEPTH: usize = 6;

/// A node as the model sees it.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Candidate {
    pub clues: Clues,
    /// The mass that the tree expects, and the priority that it gives.
    pub forecasts: [Priority; 2],
}

impl Candidate {
    pub fn new(child: &Child<'_>) -> Self {
        let (forecast, mut clues) = (Priority::of(child.mass), child.clues);
        // The last two clues are the forecast, in steps of two octaves, and how far it is from the heaviest state's.
        let octaves = |priority: Priority| f64::from(priority.0) / Priority::PER_OCTAVE;
        clues[CLUES - 1] = clue_of_size(octaves(forecast) / 2.0 - 5.0);
        clues[CLUES - 2] = clue_of_size(octaves(child.priority) / 1.5 - 6.0);
        Self { clues, forecasts: [forecast, child.priority] }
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

/// Whether the clue at an index is above a value.
type Question = (u8, u8);

/// A few questions, and for each set of answers a term of the correction, in octaves.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
struct Table {
    questions: [Question; DEPTH],
    terms: Vec<f32>,
}

impl Table {
    fn term(&self, clues: &Clues) -> f32 {
        let answer = |(bit, &(clue, value)): (usize, &Question)| {
            usize::from(clues[usize::from(clue) % CLUES] > value) << bit
        };
        let answers: usize = self.questions.iter().enumerate().map(answer).sum();
        self.terms.get(answers).copied().unwrap_or(0.0)
    }
}

/// The corrections of the two forecasts. At first there are none.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Model {
    tables: [Vec<Table>; 2],
    /// No score is more than this many levels below the priority of its node.
    pub(super) exploration: i32,
}

impl Model {
    /// The score of a node, before its parent's limits it.
    pub fn score(&self, candidate: &Candidate, priority: Priority) -> Priority {
        self.raised(self.learnt(candidate), priority)
    }

    pub(super) fn raised(&self, learnt: Priority, priority: Priority) -> Priority {
        Priority((i32::from(priority.0) + self.exploration).clamp(0, learnt.0.into()) as u16)
    }

    pub(super) fn learnt(&self, candidate: &Candidate) -> Priority {
        static B: std::sync::LazyLock<f32> = std::sync::LazyLock::new(|| knob("BLIND", 999.0) as f32);
        let level = self.level(0, candidate).min(self.level(1, candidate) + *B);
        Priority(level.clamp(0.0, (Priority::LEVELS - 1) as f32) as u16)
    }

    fn level(&self, which: usize, candidate: &Candidate) -> f32 {
        let octaves: f32 = self.tables[which].iter().map(|table| table.term(&candidate.clues)).sum();
        f32::from(candidate.forecasts[which].0) - Priority::PER_OCTAVE as f32 * octaves
    }

    /// Keeps about `count` of the `lessons`, each with a chance in proportion to its share of the loss.
    pub(super) fn thin(&self, lessons: &mut Vec<Lesson>, count: usize, key: u64) {
        if lessons.len() <= count {
            return;
        }
        let loss = |lesson: &Lesson| {
            let factor = self.learnt(&lesson.candidate).weight();
            lesson.variance / factor + lesson.cost * factor
        };
        let losses: Vec<f64> = lessons.iter().map(loss).collect();
        let mut priorities: Vec<f64> =
            losses.iter().enumerate().map(|(index, loss)| loss / (1.0 - uniform(key, index))).collect();
        let threshold = *priorities.select_nth_unstable_by(count, |a, b| b.total_cmp(a)).1;
        let mut index = 0;
        lessons.retain_mut(|lesson| {
            let chance = (losses[index] / threshold).min(1.0);
            (lesson.variance, lesson.cost) = (lesson.variance / chance, lesson.cost / chance);
            index += 1;
            1.0 - uniform(key, index - 1) < chance
        });
    }

    /// The model that suits these `lessons`.
    pub(super) fn fit(&self, lessons: &[Lesson]) -> Self {
        let mut model = self.clone();
        let depth = (lessons.len() / 32).checked_ilog2().map_or(0, |depth| (depth as usize).min(knob("DEPTH", 6.0) as usize));
        let (rate, caution) = (knob("RATE", 0.5), knob("KAPPA", 50.0));
        for which in 0..1 + usize::from(knob("BLIND", 999.0) < 999.0) {
            let mut fit = Fit::new(lessons, |candidate| (20.0 - f64::from(self.level(which, candidate)) / 8.0).exp2());
            if which == 1 { model.tables[which].push(fit.next_table(0, 1.0, caution)); }
            let tables = if depth == 0 { 0 } else { knob("TABLES", 12.0) as usize };
            for _ in 0..tables {
                model.tables[which].push(fit.next_table(depth, rate, caution));
            }
            if knob("TRACE", 0.0) > 1.0 { eprint!("{:.1e} ", fit.losses.iter().map(|l| l[0]).sum::<f64>()); } //DBG
        }
        model
    }
}

/// The variance and the cost of some lessons.
type Loss = [f64; 2];

/// A fit under way.
struct Fit {
    /// For each clue that varies: its index, its largest value, and its value in each lesson.
    columns: Vec<(u8, u8, Vec<u8>)>,
    /// The loss of each lesson under the tables so far.
    losses: Vec<Loss>,
}

impl Fit {
    fn new(lessons: &[Lesson], score: impl Fn(&Candidate) -> f64) -> Self {
        let column = |clue: usize| {
            let values: Vec<u8> = lessons.iter().map(|lesson| lesson.candidate.clues[clue].min(CLUE_VALUES - 1)).collect();
            let (&least, &largest) = (values.iter().min()?, values.iter().max()?);
            (least < largest).then_some((clue as u8, largest, values))
        };
        let loss = |lesson: &Lesson| {
            let factor = score(&lesson.candidate);
            [lesson.variance / factor, lesson.cost * factor]
        };
        Self { columns: (0..CLUES).filter_map(column).collect(), losses: lessons.iter().map(loss).collect() }
    }

    /// The table that lowers the loss most, with its questions chosen one at a time.
    fn next_table(&mut self, depth: usize, rate: f64, caution: f64) -> Table {
        // No clue is above the largest byte, so the questions that are not asked all have the answer no.
        let (mut questions, mut answers) = ([(0, u8::MAX); DEPTH], vec![0u8; self.losses.len()]);
        for (bit, question) in questions.iter_mut().enumerate().take(depth) {
            let gains = self.columns.iter().map(|column| (self.best_cut(column, &answers, 1 << bit, caution), column));
            let Some(((_, value), (clue, _, values))) = gains.max_by(|a, b| a.0.0.total_cmp(&b.0.0)) else { break };
            *question = (*clue, value);
            answers.iter_mut().zip(values).for_each(|(answer, &own)| *answer |= u8::from(own > value) << bit);
        }
        let clip = knob("CLIP", 0.02) * self.losses.iter().map(|l| l[1]).sum::<f64>();
        let mut sums = vec![[caution; 2]; 1 << depth];
        for (&answer, loss) in answers.iter().zip(&self.losses) {
            add(&mut sums[usize::from(answer)], loss);
        }
        let terms: Vec<f32> = sums.iter().map(|[variance, cost]| (rate / 2.0 * (variance.max(cost.min(clip)) / cost).log2()) as f32).collect();
        let factors: Vec<f64> = terms.iter().map(|&term| f64::from(term).exp2()).collect();
        for (&answer, [variance, cost]) in answers.iter().zip(&mut self.losses) {
            let factor = factors[usize::from(answer)];
            (*variance, *cost) = (*variance / factor, *cost * factor);
        }
        Table { questions, terms }
    }

    /// The gain of the best question on one clue, and its value, when the lessons are already in `cells` by their
    /// `answers`. The best score for a cell lowers its loss from V + C to 2√(V C), which is by (√V − √C)².
    fn best_cut(&self, (_, largest, values): &(u8, u8, Vec<u8>), answers: &[u8], cells: usize, caution: f64) -> (f64, u8) {
        let width = usize::from(*largest) + 1;
        let mut sums = vec![[0.0; 2]; cells * width];
        for ((&answer, &value), loss) in answers.iter().zip(values).zip(&self.losses) {
            add(&mut sums[usize::from(answer) * width + usize::from(value)], loss);
        }
        let gain = |[variance, cost]: Loss| variance + cost - 2.0 * (variance * cost).sqrt();
        let mut gains = [0.0; CLUE_VALUES as usize];
        for cell in sums.chunks(width) {
            let (mut below, mut above) = ([caution; 2], [caution; 2]);
            for value in 0..width - 1 {
                add(&mut below, &cell[value]);
                add(&mut above, &cell[width - 1 - value]);
                gains[value] += gain(below);
                gains[width - 2 - value] += gain(above);
            }
        }
        gains.into_iter().zip(0..*largest).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, 0))
    }
}

fn add(sum: &mut Loss, more: &Loss) {
    *sum = [sum[0] + more[0], sum[1] + more[1]];
}
