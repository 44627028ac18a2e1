//! One row or column of a map.

use super::{MapOptions, Normalization};
use crate::correlation::Origin;
use crate::correlation::estimate::Estimate;

/// What a [`Cut`] holds fixed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum CutAt {
    /// This momentum, in the map's unit. The cut runs along ω.
    Momentum(f64),
    /// This energy. The cut runs along q.
    Energy(f64),
}

/// S(q, ω) at a fixed momentum or a fixed energy of a [`Map`](super::Map).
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
        match self.at {
            CutAt::Momentum(_) => self.options.energies.values(),
            CutAt::Energy(_) => self.origin.momentum_values(),
        }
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
