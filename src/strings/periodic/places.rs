//! Where the strings of a label are at Δ = ∞.
//!
//! There every phase is linear in the rapidity. With ξ the centre of a string in periods, and Sₘ the sum of ξ over the m-strings,
//!
//! Λₙ ξ + Σₘ tₙₘ Sₘ = I.

use num_complex::Complex64;

use super::{Sliding, gain, slots};
use crate::numeric::elimination::{Matrix, Pivoting};
use crate::strings::{QuantumNumbers, StringType};

/// For each type of one label: Λ, and the number Σₘ tₙₘ Sₘ that a string at the origin would have.
pub(crate) struct Places(Vec<(StringType, f64, f64)>);

impl Places {
    pub fn new(sites: usize, numbers: &QuantumNumbers) -> Self {
        let types: Vec<_> = numbers.counts().collect();
        let period = |kind| f64::from(slots(sites, kind, numbers.counts()));
        let gain = |a: StringType, b: StringType| f64::from(gain(a.length(), b.length()));
        let (mut matrix, mut sums) = (Matrix::<f64>::zeros(types.len()), Vec::new());
        for (row, &(kind, count)) in types.iter().enumerate() {
            matrix.add(row, row, period(kind).into());
            for (column, &(other, _)) in types.iter().enumerate() {
                matrix.add(row, column, (count as f64 * gain(kind, other)).into());
            }
            sums.push(numbers.iter().filter(|own| own.0 == kind).map(|own| Complex64::from(own.1)).sum());
        }
        matrix.factorize(Pivoting::Largest);
        matrix.solve(&mut sums);
        let origin = |kind| types.iter().zip(&sums).map(|(other, sum)| gain(kind, other.0) * sum.re).sum();
        Self(types.iter().map(|&(kind, _)| (kind, period(kind), origin(kind))).collect())
    }

    /// The number that a string of this type would have at the origin.
    pub fn origin(&self, kind: StringType) -> f64 {
        self.0.iter().find(|own| own.0 == kind).map_or(0.0, |own| own.2)
    }

    /// ξ of the string with this `number`.
    pub fn of(&self, kind: StringType, number: f64) -> f64 {
        self.0.iter().find(|own| own.0 == kind).map_or(0.0, |&(_, slots, origin)| (number - origin) / slots)
    }
}

/// The sum of the real parts of all roots, in half periods and modulo 2. For N/2 roots that is a whole number, and the same at any Δ.
pub(crate) fn half_periods(sites: usize, numbers: &QuantumNumbers) -> usize {
    let places = Places::new(sites, numbers);
    let sum: f64 = numbers.iter().map(|(kind, number)| kind.length() as f64 * places.of(kind, number)).sum();
    (2.0 * sum).round().rem_euclid(2.0) as usize
}

impl QuantumNumbers {
    /// The label of the same state whose period begins and ends in the widest gap between its strings, at this `share` of that
    /// gap. With it comes, for each root of `self`, its place among the new roots and the periods by which it has moved.
    pub(crate) fn cut_between_strings(&self, sites: usize, share: f64) -> Option<(Self, Vec<(usize, f64)>)> {
        let (places, mut sliding) = (Places::new(sites, self), Sliding::new(sites, self)?);
        let mut strings: Vec<f64> = self
            .iter()
            .skip(self.real.len())
            .map(|(kind, number)| places.of(kind, number).rem_euclid(1.0))
            .collect();
        strings.sort_by(f64::total_cmp);
        strings.push(strings.first()? + 1.0);
        let widest = strings.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])))?;
        let end = (widest[0] + share * (widest[1] - widest[0])).rem_euclid(1.0);
        let (mut moves, mut roots_before) = (Vec::new(), 0);
        for (kind, count) in self.counts() {
            let own = self.iter().filter(|own| own.0 == kind);
            let periods: Vec<f64> = own.map(|(_, number)| (end - places.of(kind, number)).floor()).collect();
            let slides = periods.iter().sum::<f64>() as i32;
            sliding.slide(kind.length(), slides);
            for (index, periods) in periods.into_iter().enumerate() {
                let first =
                    roots_before + (index as i32 - slides).rem_euclid(count as i32) as usize * kind.length();
                moves.extend((first..first + kind.length()).map(|place| (place, periods)));
            }
            roots_before += count * kind.length();
        }
        Some((sliding.numbers(), moves))
    }
}
