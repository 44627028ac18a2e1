//! Small decision tables, each fitted to what those before it have left.
//!
//! A table asks a few questions about the clues of a node, and multiplies its score by a factor for each set of answers.
//! If the lessons with one set of answers add V to the variance and C to the cost, the factor √(V/C) is best. It lowers
//! their loss from V + C to 2√(V C).

use crate::enumeration::tree::{CLUE_VALUES, CLUES, Clues};

/// The most questions in one table.
const DEPTH: usize = 6;
/// A table has no more sets of answers than one for this many lessons.
const LESSONS_PER_CELL: usize = 32;
/// A table takes this power of the best factor, and leaves the rest to later ones with other questions.
const RATE: f64 = 0.5;
/// This is added to V and C, so that a cell of few visits stays nearly as it is. An ordinary visit adds about 1 to both.
const CAUTION: f64 = 25.0;
/// A cell is not made cheaper than this share of the whole cost. Its weight can be in rare draws that have not come yet,
/// and too high a score costs far less than too low a one.
const LEAST_SHARE: f64 = 0.003;

/// Whether the clue at an index is above a value.
type Question = (u8, u8);
/// No clue is above this value, so the answer is always no.
const NOT_ASKED: Question = (0, u8::MAX);

/// The variance and the cost of some lessons.
type Loss = [f64; 2];

/// A few questions, and the logarithm of the factor for each set of answers.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Table {
    questions: [Question; DEPTH],
    octaves: Vec<f32>,
}

/// The tables whose answers are looked up together.
const TOGETHER: usize = 64;
/// Factors are added as whole numbers of this many parts of an octave.
const PARTS: f32 = 256.0;

/// Some tables, in a form that answers all their questions about one clue at once.
#[derive(Debug)]
pub(super) struct Index {
    /// For each clue, each of its values and each table: the answers, as bits of the table's cell.
    answers: Vec<[[u8; TOGETHER]; CLUE_VALUES as usize]>,
    /// For each table and cell, the logarithm of the factor.
    parts: Vec<[i16; 1 << DEPTH]>,
}

impl Index {
    pub fn of(tables: &[Table]) -> Vec<Self> {
        tables.chunks(TOGETHER).map(Self::new).collect()
    }

    fn new(tables: &[Table]) -> Self {
        let mut answers = vec![[[0; TOGETHER]; CLUE_VALUES as usize]; CLUES];
        for (place, table) in tables.iter().enumerate() {
            for (bit, &(clue, value)) in table.questions.iter().enumerate() {
                let above =
                    answers.get_mut(usize::from(clue)).into_iter().flatten().skip(usize::from(value) + 1);
                above.for_each(|cells| cells[place] |= 1 << bit);
            }
        }
        let parts = |table: &Table| {
            std::array::from_fn(|cell| {
                table.octaves.get(cell).map_or(0, |octaves| (octaves * PARTS).round() as i16)
            })
        };
        Self { answers, parts: tables.iter().map(parts).collect() }
    }

    /// The binary logarithm of the factor for a node with these `clues`.
    pub fn octaves(&self, clues: &Clues) -> f32 {
        let mut cells = [0; TOGETHER];
        for (answers, &value) in self.answers.iter().zip(clues) {
            let answers = &answers[usize::from(value.min(CLUE_VALUES - 1))];
            cells.iter_mut().zip(answers).for_each(|(cell, bits)| *cell |= bits);
        }
        let parts = self
            .parts
            .iter()
            .zip(cells)
            .map(|(parts, cell)| i32::from(parts[usize::from(cell) % (1 << DEPTH)]));
        parts.sum::<i32>() as f32 / PARTS
    }
}

/// The values that one clue has in the lessons.
struct Column {
    clue: u8,
    largest: u8,
    values: Vec<u8>,
}

/// A fit under way.
pub(super) struct Fit {
    /// The clues that vary.
    columns: Vec<Column>,
    /// The loss of each lesson under the tables so far.
    losses: Vec<Loss>,
}

impl Fit {
    pub fn new<'a>(clues: impl Iterator<Item = &'a Clues> + Clone, losses: Vec<Loss>) -> Self {
        let column = |clue: usize| {
            let values: Vec<u8> = clues.clone().map(|clues| clues[clue].min(CLUE_VALUES - 1)).collect();
            let (&least, &largest) = (values.iter().min()?, values.iter().max()?);
            (least < largest).then_some(Column { clue: clue as u8, largest, values })
        };
        Self { columns: (0..CLUES).filter_map(column).collect(), losses }
    }

    /// The table that lowers the loss most, with its questions chosen one at a time. `None` if there is too little to fit.
    pub fn next_table(&mut self) -> Option<Table> {
        let depth = ((self.losses.len() / LESSONS_PER_CELL).checked_ilog2()? as usize).min(DEPTH);
        let (mut questions, mut cells) = ([NOT_ASKED; DEPTH], vec![0u8; self.losses.len()]);
        for (bit, question) in questions.iter_mut().enumerate().take(depth) {
            let cuts = self.columns.iter().map(|column| (self.best_cut(column, &cells, 1 << bit), column));
            let ((_, value), column) = cuts.max_by(|((a, _), _), ((b, _), _)| a.total_cmp(b))?;
            *question = (column.clue, value);
            cells
                .iter_mut()
                .zip(&column.values)
                .for_each(|(cell, &own)| *cell |= u8::from(own > value) << bit);
        }
        let mut sums = vec![[CAUTION; 2]; 1 << depth];
        cells.iter().zip(&self.losses).for_each(|(&cell, loss)| add(&mut sums[usize::from(cell)], loss));
        let least = LEAST_SHARE * self.losses.iter().map(|[_, cost]| cost).sum::<f64>();
        let octaves =
            |&[variance, cost]: &Loss| (RATE / 2.0 * (variance.max(cost.min(least)) / cost).log2()) as f32;
        let table = Table { questions, octaves: sums.iter().map(octaves).collect() };
        let factors: Vec<f64> = table.octaves.iter().map(|&octaves| f64::from(octaves).exp2()).collect();
        for (&cell, [variance, cost]) in cells.iter().zip(&mut self.losses) {
            let factor = factors[usize::from(cell)];
            (*variance, *cost) = (*variance / factor, *cost * factor);
        }
        Some(table)
    }

    /// The gain of the best question on one clue, and its value, when the lessons are already in `count` different `cells`.
    fn best_cut(&self, column: &Column, cells: &[u8], count: usize) -> (f64, u8) {
        let width = usize::from(column.largest) + 1;
        let mut sums = vec![[0.0; 2]; count * width];
        for ((&cell, &value), loss) in cells.iter().zip(&column.values).zip(&self.losses) {
            add(&mut sums[usize::from(cell) * width + usize::from(value)], loss);
        }
        let gain = |[variance, cost]: Loss| variance + cost - 2.0 * (variance * cost).sqrt();
        let mut gains = [0.0; CLUE_VALUES as usize];
        for cell in sums.chunks(width) {
            let (mut below, mut above) = ([CAUTION; 2], [CAUTION; 2]);
            for value in 0..width - 1 {
                add(&mut below, &cell[value]);
                add(&mut above, &cell[width - 1 - value]);
                gains[value] += gain(below);
                gains[width - 2 - value] += gain(above);
            }
        }
        gains.into_iter().zip(0..column.largest).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, 0))
    }
}

fn add(sum: &mut Loss, more: &Loss) {
    *sum = [sum[0] + more[0], sum[1] + more[1]];
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_find_a_factor_that_hangs_on_two_clues_together() {
        let clues: Vec<Clues> =
            (0..8000u32).map(|n| std::array::from_fn(|clue| ((n >> (3 * (clue % 4))) % 8) as u8)).collect();
        let best = |clues: &Clues| if clues[1] > 4 && clues[2] < 3 { 5.0f32 } else { -1.0 };
        let losses =
            clues.iter().map(|clues| [best(clues), -best(clues)].map(|octaves| f64::from(octaves).exp2()));
        let mut fit = Fit::new(clues.iter(), losses.collect());
        let tables: Vec<Table> = std::iter::from_fn(|| fit.next_table()).take(16).collect();
        let index = Index::new(&tables);
        for clues in &clues {
            assert!((index.octaves(clues) - best(clues)).abs() < 0.1);
        }
    }
}
