//! Sums over replicas, with their standard errors.

use crate::Line;

/// The part of a spectrum that a line is in: 0 if it is exact, and r + 1 if replica r drew it.
pub(super) fn part_of(line: &Line) -> usize {
    line.replica.map_or(0, |replica| usize::from(replica) + 1)
}

/// Values that are linear in the lines, with standard errors if some lines were sampled.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Estimate {
    pub values: Vec<f64>,
    pub errors: Option<Vec<f64>>,
}

impl Estimate {
    /// Adds up `values_of(part)` over the exact part and R replicas, holding one part at a time.
    ///
    /// With xᵣ the values of replica r, the variance of the sum is R/(R − 1) Σ (xᵣ − x̄)².
    /// One replica alone has no spread to measure, and gives infinite errors.
    pub fn from_parts(replicas: usize, mut values_of: impl FnMut(usize) -> Vec<f64>) -> Self {
        let mut values = values_of(0);
        if replicas == 0 {
            return Self { values, errors: None };
        }
        let (mut means, mut squares) = (vec![0.0; values.len()], vec![0.0; values.len()]);
        for part in 1..=replicas {
            let share = 1.0 / part as f64;
            for ((x, mean), square) in values_of(part).into_iter().zip(&mut means).zip(&mut squares) {
                let change = x - *mean;
                *mean += change * share;
                *square += change * (x - *mean);
            }
        }
        let count = replicas as f64;
        values.iter_mut().zip(means).for_each(|(value, mean)| *value += count * mean);
        let error = |square: f64| match replicas {
            1 => f64::INFINITY,
            _ => (square * count / (count - 1.0)).sqrt(),
        };
        Self { values, errors: Some(squares.into_iter().map(error).collect()) }
    }

    /// `count` sums over the same `terms`, each a position and its factor. `index` finds a term of a sum among the values.
    /// Errors are summed like the values, since those of neighbours are not independent.
    pub fn sums(&self, count: usize, terms: &[(usize, f64)], index: impl Fn(usize, usize) -> usize) -> Self {
        let add = |all: &Vec<f64>| {
            let sum = |n: usize| terms.iter().map(|&(term, factor)| factor * all[index(n, term)]).sum();
            (0..count).map(sum).collect()
        };
        Self { values: add(&self.values), errors: self.errors.as_ref().map(add) }
    }

    /// The values at some indices.
    pub fn select(&self, indices: impl Iterator<Item = usize> + Clone) -> Self {
        let pick = |all: &Vec<f64>| indices.clone().map(|index| all[index]).collect();
        Self { values: pick(&self.values), errors: self.errors.as_ref().map(pick) }
    }
}
