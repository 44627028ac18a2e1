//! Iteration over the quantum numbers of a base.

use super::base::Part;
use super::{Base, QuantumNumbers, StringType};

/// The configurations of a [`Base`], by increasing number of [holes](QuantumNumbers::holes).
#[derive(Clone, Debug)]
pub struct Configurations {
    real: Part,
    others: Vec<Part>,
    holes: usize,
    max_holes: usize,
    /// The holes, the particles, and the slots of each other type. `None` once all are used up.
    choices: Option<Vec<Choice>>,
}

/// An ascending subset of 0..`size`.
#[derive(Clone, Debug)]
struct Choice {
    size: usize,
    chosen: Vec<usize>,
}

impl Choice {
    fn first(size: usize, count: usize) -> Option<Self> {
        (count <= size).then(|| Self { size, chosen: (0..count).collect() })
    }

    /// Moves to the next subset. After the last it returns to the first and says `false`.
    fn advance(&mut self) -> bool {
        let count = self.chosen.len();
        let moving =
            (0..count).find(|&i| self.chosen[i] + 1 < self.chosen.get(i + 1).map_or(self.size, |&next| next));
        (0..moving.unwrap_or(count)).for_each(|i| self.chosen[i] = i);
        moving.inspect(|&i| self.chosen[i] += 1).is_some()
    }
}

impl Configurations {
    pub(super) fn new(base: &Base) -> Self {
        let (real, others): (Vec<Part>, Vec<Part>) =
            base.parts.iter().partition(|part| part.kind == StringType::REAL);
        let real =
            real.first().copied().unwrap_or(Part { kind: StringType::REAL, count: 0, twice_limit: -1 });
        let mut all = Self { real, others, holes: 0, max_holes: usize::MAX, choices: None };
        all.choices = all.first_choices();
        all
    }

    /// Only the configurations with at most `holes` holes.
    #[must_use]
    pub fn max_holes(self, holes: usize) -> Self {
        Self { max_holes: holes, ..self }
    }

    fn first_choices(&self) -> Option<Vec<Choice>> {
        let free = self.real.slots().checked_sub(self.real.count)?;
        let sea = [Choice::first(self.real.count, self.holes), Choice::first(free, self.holes)];
        sea.into_iter()
            .chain(self.others.iter().map(|part| Choice::first(part.slots(), part.count)))
            .collect()
    }

    fn numbers(&self, choices: &[Choice]) -> QuantumNumbers {
        let number = |part: &Part, slot: usize| 2 * slot as i32 - part.twice_limit;
        let margin = choices[1].size / 2;
        let kept = (0..self.real.count).filter(|j| !choices[0].chosen.contains(j)).map(|j| margin + j);
        let particles = choices[1].chosen.iter().map(|&p| if p < margin { p } else { p + self.real.count });
        let mut real: Vec<i32> = kept.chain(particles).map(|slot| number(&self.real, slot)).collect();
        real.sort_unstable();
        let parts = self.others.iter().zip(&choices[2..]);
        let others = parts.flat_map(|(part, choice)| {
            choice.chosen.iter().map(move |&slot| (part.kind, number(part, slot)))
        });
        QuantumNumbers { real, others: others.collect() }
    }
}

impl Iterator for Configurations {
    type Item = QuantumNumbers;

    fn next(&mut self) -> Option<QuantumNumbers> {
        let mut choices = self.choices.take().filter(|_| self.holes <= self.max_holes)?;
        let numbers = self.numbers(&choices);
        self.choices = if choices.iter_mut().any(Choice::advance) {
            Some(choices)
        } else {
            self.holes += 1;
            self.first_choices()
        };
        Some(numbers)
    }
}
