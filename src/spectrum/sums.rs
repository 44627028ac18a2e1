//! The sums that are kept at each momentum, whether or not the lines are.

use std::ops::AddAssign;

use super::PackedLine;

/// A compensated sum, whose rounding error does not grow with the number of terms.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Sum {
    rounded: f64,
    lost: f64,
}

impl Sum {
    pub fn value(self) -> f64 {
        self.rounded + self.lost
    }

    pub fn scale(&mut self, factor: f64) {
        (self.rounded, self.lost) = (factor * self.rounded, factor * self.lost);
    }
}

impl AddAssign<f64> for Sum {
    fn add_assign(&mut self, term: f64) {
        let rounded = self.rounded + term;
        let taken = rounded - self.rounded;
        self.lost += (self.rounded - (rounded - taken)) + (term - taken);
        self.rounded = rounded;
    }
}

impl AddAssign for Sum {
    fn add_assign(&mut self, other: Self) {
        *self += other.rounded;
        self.lost += other.lost;
    }
}

/// The sums over the lines of one part at one momentum.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Cell {
    /// Σ w.
    pub weight: Sum,
    /// Σ ω w.
    pub moment: Sum,
    /// Σ ω w of the other transverse channel, where a run searched that too.
    pub companion_moment: Sum,
}

/// A [`Cell`] for each part and momentum. Part 0 is the exact lines, and part r + 1 is replica r.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Sums {
    pub parts: Vec<Vec<Cell>>,
}

impl Sums {
    pub fn new(sites: usize, replicas: usize) -> Self {
        Self { parts: vec![vec![Cell::default(); sites]; replicas + 1] }
    }

    pub fn replicas(&self) -> usize {
        self.parts.len() - 1
    }

    /// Whether sums that were read from a file have the shape that a chain of this length needs.
    #[cfg(feature = "files")]
    pub fn fits(&self, sites: usize) -> bool {
        !self.parts.is_empty() && self.parts.iter().all(|cells| cells.len() == sites)
    }

    pub fn add(&mut self, line: PackedLine) {
        let cells = &mut self.parts[usize::from(line.part)];
        for k in line.momenta(cells.len()) {
            cells[k].weight += line.weight;
            cells[k].moment += line.omega * line.weight;
        }
    }

    pub fn add_companion(&mut self, line: PackedLine) {
        let cells = &mut self.parts[usize::from(line.part)];
        for k in line.momenta(cells.len()) {
            cells[k].companion_moment += line.omega * line.weight;
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        for (cell, more) in self.parts.iter_mut().flatten().zip(other.parts.iter().flatten()) {
            cell.weight += more.weight;
            cell.moment += more.moment;
            cell.companion_moment += more.companion_moment;
        }
    }

    /// The sum of a quantity over some momenta, for each part.
    pub fn by_part(&self, momenta: &[usize], quantity: impl Fn(&Cell) -> f64) -> ByPart {
        ByPart(self.parts.iter().map(|cells| momenta.iter().map(|&k| quantity(&cells[k])).sum()).collect())
    }
}

/// A quantity summed over the exact lines, and then over those of each replica.
#[derive(Clone, Debug)]
pub(crate) struct ByPart(pub Vec<f64>);

impl ByPart {
    pub fn exact(&self) -> f64 {
        self.0[0]
    }

    pub fn total(&self) -> f64 {
        self.0.iter().sum()
    }

    /// The standard error of the total, √(R/(R − 1) Σ (xᵣ − x̄)²), if there are replicas to give one.
    pub fn error(&self) -> Option<f64> {
        let replicas = &self.0[1..];
        let count = replicas.len() as f64;
        let mean = replicas.iter().sum::<f64>() / count;
        let squares: f64 = replicas.iter().map(|x| (x - mean).powi(2)).sum();
        (replicas.len() > 1).then(|| (squares * count / (count - 1.0)).sqrt())
    }

    /// The sum of two quantities, replica by replica.
    pub fn plus(self, other: Self) -> Self {
        let (mut long, short) = if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        long.0.iter_mut().zip(short.0).for_each(|(sum, term)| *sum += term);
        long
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_keeps_terms_below_its_rounding() {
        let mut sum = Sum::default();
        sum += 1.0;
        (0..1_000_000).for_each(|_| sum += 1e-18);
        assert_eq!(sum.value(), 1.0 + 1e-12);
    }

    #[test]
    fn the_error_is_that_of_the_mean_of_whole_estimates() {
        // The replicas alone estimate 3, 6 and 9, whose mean has the standard error √3.
        let parts = ByPart(vec![10.0, 1.0, 2.0, 3.0]);
        assert_eq!((parts.total(), parts.error()), (16.0, Some(3f64.sqrt())));
        assert_eq!(ByPart(vec![10.0]).error(), None);
    }
}
