//! S(q, ω) on a grid.

mod accumulator;
mod cut;
mod options;
mod painter;
mod profile;
mod resolution;

pub use accumulator::MapAccumulator;
pub use cut::{Cut, CutAt};
pub use options::{MapOptions, Normalization};

use std::f64::consts::FRAC_2_PI;

use super::estimate::Estimate;
use super::{Axis, Origin};
use crate::units::Units;

/// The broadened S(q, ω), at the chain's own momenta and on a grid of energies.
///
/// It is a density per unit of energy. For `zz` it is connected: it has no Bragg peak at q = 0.
#[derive(Clone, Debug)]
pub struct Map {
    origin: Origin,
    pub(crate) options: MapOptions,
    estimate: Estimate,
    weight_below: f64,
    weight_above: f64,
    lines_outside: (f64, f64),
    weight_omitted: f64,
}

impl Map {
    /// The same map with its momenta in other units, or the unit of its energies named.
    pub fn with_units(mut self, units: Units) -> Self {
        self.origin.units = units;
        self
    }

    /// What it was made from, with the weight of its lines and the weight that they lack.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The momentum index k of each row: 0 to N − 1, unless only a window was scanned.
    pub fn momentum_indices(&self) -> &[usize] {
        self.origin.momentum_indices()
    }

    /// The momentum q of each row.
    pub fn momenta(&self) -> Vec<f64> {
        self.origin.momentum_values()
    }

    /// The energies of the columns.
    pub fn energies(&self) -> &Axis {
        &self.options.energies
    }

    /// The normalisation of the values.
    pub fn normalization(&self) -> Normalization {
        self.options.normalization
    }

    /// One row for each momentum: the value at row `i` and energy `n` is at `i * energies().count() + n`.
    pub fn values(&self) -> &[f64] {
        &self.estimate.values
    }

    /// The standard error of each value, if lines were sampled.
    pub fn standard_errors(&self) -> Option<&[f64]> {
        self.estimate.errors.as_deref()
    }

    /// The relative noise, if lines were sampled: the mean size of the random errors of the values, over the mean
    /// of the values. The mean size of an error is √(2/π) times the standard error.
    pub fn noise(&self) -> Option<f64> {
        let (errors, values): (f64, f64) = (self.standard_errors()?.iter().sum(), self.values().iter().sum());
        Some(if errors > 0.0 { FRAC_2_PI.sqrt() * errors / values } else { 0.0 })
    }

    /// The weight on the grid, (1/N) Σ_q Σ_ω S(q, ω) δω, divided by the normalisation's factor.
    ///
    /// For bin averages, this, [`weight_outside`](Self::weight_outside) and [`weight_omitted`](Self::weight_omitted) add up to
    /// [`Origin::weight`].
    pub fn integral(&self) -> f64 {
        let cell = self.energies().step() / self.origin.chain().sites() as f64;
        let rows = self.values().chunks(self.energies().count());
        rows.map(|row| row.iter().sum::<f64>()).sum::<f64>() * cell / self.normalization().factor()
    }

    /// The part of (1/N) Σ w that lies below the window of energies after broadening.
    pub fn weight_below(&self) -> f64 {
        self.weight_below
    }

    /// The part of (1/N) Σ w that lies above the window of energies after broadening.
    pub fn weight_above(&self) -> f64 {
        self.weight_above
    }

    /// The weight below and above the window together.
    pub fn weight_outside(&self) -> f64 {
        self.weight_below + self.weight_above
    }

    /// The parts of (1/N) Σ w in lines that themselves lie below the window, and above it. They are a real loss. The rest of
    /// [`weight_outside`](Self::weight_outside) is only the tails of the broadening.
    pub fn lines_outside(&self) -> (f64, f64) {
        self.lines_outside
    }

    /// The part of (1/N) Σ w in a Bragg line that was [left out](MapOptions::without_bragg_line).
    pub fn weight_omitted(&self) -> f64 {
        self.weight_omitted
    }
}
