//! One row or column of a map, or the integral over several.

use super::{Map, MapOptions, Normalization};
use crate::correlation::Origin;
use crate::correlation::estimate::Estimate;
use crate::{Error, Result};

/// What a [`Cut`] holds fixed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum CutAt {
    /// This momentum, in the map's unit. The cut runs along ω.
    Momentum(f64),
    /// This energy. The cut runs along q.
    Energy(f64),
    /// The integral over the momenta between these two, in the map's unit. The cut runs along ω.
    Momenta(f64, f64),
    /// The integral over the energies between these two. The cut runs along q.
    Energies(f64, f64),
}

impl CutAt {
    /// Whether the cut runs along ω.
    pub fn is_along_energy(self) -> bool {
        matches!(self, Self::Momentum(_) | Self::Momenta(..))
    }

    /// The value that is held fixed, or the middle of the range.
    pub fn middle(self) -> f64 {
        match self {
            Self::Momentum(value) | Self::Energy(value) => value,
            Self::Momenta(low, high) | Self::Energies(low, high) => (low + high) / 2.0,
        }
    }
}

/// A range that overlaps a cell by less than this fraction of it does so by rounding.
const SLIVER: f64 = 1e-9;

impl Map {
    /// The cut along ω at the chain's momentum nearest to `q`, which is in the map's unit and in any zone.
    pub fn cut_at_momentum(&self, q: f64) -> Result<Cut> {
        let (step, count) = (self.origin.momentum_step(), self.energies().count());
        let k = (q / step).round().rem_euclid(self.origin.chain().sites() as f64) as usize;
        let row = self.momentum_indices().iter().position(|&covered| covered == k && q.is_finite());
        let row = row.ok_or_else(|| Error::parameter("q", q, "a momentum that the scan covered"))?;
        Ok(self.cut(CutAt::Momentum(k as f64 * step), self.estimate.select(row * count..(row + 1) * count)))
    }

    /// The cut along q in the bin that holds the energy `omega`.
    pub fn cut_at_energy(&self, omega: f64) -> Result<Cut> {
        let (energies, bin) = (self.energies(), self.bin_of(omega)?);
        let indices = (bin..self.values().len()).step_by(energies.count());
        Ok(self.cut(CutAt::Energy(energies.value(bin)), self.estimate.select(indices)))
    }

    /// ∫ S(q, ω) dq from `low` to `high`, in the map's unit and in any zones. Each of the chain's momenta stands for the cell
    /// around it. The errors of the cells are added, which is an upper bound.
    pub fn cut_over_momenta(&self, low: f64, high: f64) -> Result<Cut> {
        let (step, sites) = (self.origin.momentum_step(), self.origin.chain().sites());
        let refusal = |allowed| Error::parameter("the range of q", format!("{low}:{high}"), allowed);
        if !(low < high && (high - low).is_finite()) {
            return Err(refusal("finite and increasing"));
        }
        // The length of the images of cell k that lie below q, counted from the zone that starts with that cell.
        let below = |q: f64, k: usize| {
            let cells = q / step + 0.5 - k as f64;
            cells.div_euclid(sites as f64) + cells.rem_euclid(sites as f64).min(1.0)
        };
        let mut rows = Vec::new();
        for (k, share) in (0..sites).map(|k| (k, below(high, k) - below(low, k))) {
            match self.momentum_indices().binary_search(&k) {
                Ok(row) if share > 0.0 => rows.push((row, share * step)),
                Err(_) if share > SLIVER => return Err(refusal("within the momenta that the scan covered")),
                _ => {}
            }
        }
        let count = self.energies().count();
        let estimate = self.estimate.sums(count, &rows, |bin, row| row * count + bin);
        Ok(self.cut(CutAt::Momenta(low, high), estimate))
    }

    /// ∫ S(q, ω) dω from `low` to `high`, within the map's window. The errors of the bins are added, which is an upper bound.
    pub fn cut_over_energies(&self, low: f64, high: f64) -> Result<Cut> {
        let (axis, count) = (self.energies(), self.energies().count());
        self.bin_of(low).and(self.bin_of(high))?;
        if low >= high {
            return Err(Error::parameter("the range of omega", format!("{low}:{high}"), "increasing"));
        }
        let overlap = |bin: usize| (bin, (high.min(axis.edge(bin + 1)) - low.max(axis.edge(bin))).max(0.0));
        let bins: Vec<_> = axis.overlapping(low, high, &(0..count)).map(overlap).collect();
        let estimate = self.estimate.sums(self.momentum_indices().len(), &bins, |row, bin| row * count + bin);
        Ok(self.cut(CutAt::Energies(low, high), estimate))
    }

    fn bin_of(&self, omega: f64) -> Result<usize> {
        self.energies().bin_of(omega).ok_or_else(|| {
            let (low, high) = self.energies().window();
            Error::parameter("omega", omega, format!("in the map's window, from {low} to {high}"))
        })
    }

    fn cut(&self, at: CutAt, estimate: Estimate) -> Cut {
        Cut { origin: self.origin.clone(), options: self.options.clone(), at, estimate }
    }
}

/// S(q, ω) at a fixed momentum or a fixed energy of a [`Map`], or integrated over a range of either.
#[derive(Clone, Debug)]
pub struct Cut {
    pub(super) origin: Origin,
    pub(crate) options: MapOptions,
    pub(super) at: CutAt,
    pub(super) estimate: Estimate,
}

impl Cut {
    /// What its map was made from.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The point of the map's grid at which the cut was taken.
    pub fn at(&self) -> CutAt {
        self.at
    }

    /// The energies, or the momenta, along the cut.
    pub fn coordinates(&self) -> Vec<f64> {
        if self.at.is_along_energy() { self.options.energies.values() } else { self.origin.momentum_values() }
    }

    /// The normalisation of the values.
    pub fn normalization(&self) -> Normalization {
        self.options.normalization
    }

    /// S(q, ω) at each coordinate.
    pub fn values(&self) -> &[f64] {
        &self.estimate.values
    }

    /// The standard error of each value, if lines were sampled.
    pub fn standard_errors(&self) -> Option<&[f64]> {
        self.estimate.errors.as_deref()
    }
}
