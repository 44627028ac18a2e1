//! Iteration over the quantum numbers of a base.

use super::base::Part;
use super::existence::Existence;
use super::{Base, QuantumNumbers, StringType, periodic};

/// The configurations of a [`Base`], by increasing number of [holes](QuantumNumbers::holes).
///
/// [`Base::configurations`] gives those within the paper's limits, and [`Base::eigenstates`] those that name
/// an eigenstate.
#[derive(Clone, Debug)]
pub struct Configurations {
    real: Part,
    others: Vec<Part>,
    /// The rule that a configuration must pass, if only eigenstates are wanted.
    rule: Option<Rule>,
    max_holes: usize,
    /// The holes, the particles, and the slots of each other type. `None` once all are used up.
    choices: Option<Vec<Choice>>,
}

/// Which configurations name an eigenstate.
#[derive(Clone, Debug)]
pub(super) enum Rule {
    /// Those that send no roots to either end of the real line.
    Ends(Existence),
    /// In a gapped chain, the first label of each state.
    Periodic { sites: usize },
}

impl Rule {
    fn admits(&self, numbers: &QuantumNumbers) -> bool {
        match self {
            Self::Ends(rule) => rule.is_within_limits(numbers) || rule.admits(numbers),
            Self::Periodic { sites } => periodic::is_first(*sites, numbers),
        }
    }
}

/// An ascending subset of 0..`size`.
#[derive(Clone, Debug)]
struct Choice {
    size: usize,
    chosen: Vec<usize>,
}

impl Choice {
    /// The first subset of `count` elements, with the memory to grow to `most`.
    fn first(size: usize, count: usize, most: usize) -> Option<Self> {
        let mut chosen = Vec::with_capacity(most);
        chosen.extend(0..count);
        (count <= size).then_some(Self { size, chosen })
    }

    /// Moves to the next subset. After the last it returns to the first and says `false`.
    fn advance(&mut self) -> bool {
        let count = self.chosen.len();
        let moving =
            (0..count).find(|&i| self.chosen[i] + 1 < self.chosen.get(i + 1).map_or(self.size, |&next| next));
        (0..moving.unwrap_or(count)).for_each(|i| self.chosen[i] = i);
        moving.inspect(|&i| self.chosen[i] += 1).is_some()
    }

    /// Moves from the first subset to the first with one more element, and says whether there is one.
    fn grow(&mut self) -> bool {
        let has_room = self.chosen.len() < self.size;
        self.chosen.extend(has_room.then_some(self.chosen.len()));
        has_room
    }
}

impl Configurations {
    /// The configurations within the limits of `base` that pass the `rule`.
    pub(super) fn new(base: &Base, rule: Option<Rule>) -> Self {
        let (real, others): (Vec<Part>, Vec<Part>) =
            base.parts.iter().partition(|part| part.kind == StringType::REAL);
        let real =
            real.first().copied().unwrap_or(Part { kind: StringType::REAL, count: 0, twice_limit: -1 });
        let choices = real.slots().checked_sub(real.count).and_then(|free| {
            let sea = [real.count, free].map(|size| Choice::first(size, 0, real.count));
            let strings = others.iter().map(|part| Choice::first(part.slots(), part.count, part.count));
            sea.into_iter().chain(strings).collect()
        });
        Self { real, others, rule, max_holes: usize::MAX, choices }
    }

    /// Only the configurations with at most `holes` holes.
    #[must_use]
    pub fn max_holes(self, holes: usize) -> Self {
        Self { max_holes: holes, ..self }
    }

    /// Overwrites `numbers` with the next configuration, and says whether there was one. If not, what `numbers`
    /// hold is unspecified.
    ///
    /// Once `numbers` have held a state of this base, it allocates nothing. The exception is in
    /// [`Base::eigenstates`], for a string in the outermost slot that only other strings can hold it at.
    ///
    /// ```
    /// use spinon::Chain;
    /// use spinon::strings::{Base, QuantumNumbers};
    ///
    /// let mut configurations = Base::parse(&Chain::new(12, 1.0)?, "3x1+")?.configurations();
    /// let (mut numbers, mut count) = (QuantumNumbers::default(), 0);
    /// while configurations.next_into(&mut numbers) {
    ///     count += 1;
    /// }
    /// assert_eq!(count, 84); // Three roots in nine slots.
    /// # Ok::<(), spinon::Error>(())
    /// ```
    pub fn next_into(&mut self, numbers: &mut QuantumNumbers) -> bool {
        while let Some(mut choices) =
            self.choices.take().filter(|choices| choices[0].chosen.len() <= self.max_holes)
        {
            self.write(&choices, numbers);
            // When all choices have come round, the sea gets one more hole and one more particle.
            if choices.iter_mut().any(Choice::advance) || choices[..2].iter_mut().all(Choice::grow) {
                self.choices = Some(choices);
            }
            if self.rule.as_ref().is_none_or(|rule| rule.admits(numbers)) {
                return true;
            }
        }
        false
    }

    fn write(&self, choices: &[Choice], numbers: &mut QuantumNumbers) {
        let number = |part: &Part, slot: usize| 2 * slot as i32 - part.twice_limit;
        let (holes, particles, margin) = (&choices[0].chosen, &choices[1].chosen, choices[1].size / 2);
        let (left, right) = particles.split_at(particles.partition_point(|&p| p < margin));
        let kept = (0..self.real.count).filter(|j| !holes.contains(j)).map(|j| margin + j);
        let slots = left.iter().copied().chain(kept).chain(right.iter().map(|p| p + self.real.count));
        numbers.real.clear();
        numbers.real.reserve(self.real.count);
        numbers.real.extend(slots.map(|slot| number(&self.real, slot)));
        numbers.others.clear();
        for (part, choice) in self.others.iter().zip(&choices[2..]) {
            numbers.others.extend(choice.chosen.iter().map(|&slot| (part.kind, number(part, slot))));
        }
    }
}

impl Iterator for Configurations {
    type Item = QuantumNumbers;

    fn next(&mut self) -> Option<QuantumNumbers> {
        let mut numbers = QuantumNumbers::default();
        self.next_into(&mut numbers).then_some(numbers)
    }
}
