//! The static structure factor and its Fourier transform, the equal-time correlator.

use num_complex::Complex64;
use rustfft::FftPlanner;

use super::estimate::Estimate;
use super::{Combination, Origin};
use crate::Result;
use crate::units::Units;

/// The static structure factor S(q) = Σ w, summed over the lines at q. For `zz` it is connected.
#[derive(Clone, Debug, PartialEq)]
pub struct StaticFactor {
    origin: Origin,
    estimate: Estimate,
}

impl StaticFactor {
    pub(super) fn new(source: &Combination) -> Self {
        let origin = source.origin.clone();
        let parts = source.weights_by_part();
        let covered = |part: usize| origin.momenta.iter().map(|&k| parts[part][k]).collect();
        Self { estimate: origin.estimate(covered), origin }
    }

    /// The same result with its momenta in other units.
    pub fn with_units(mut self, units: Units) -> Self {
        self.origin.units = units;
        self
    }

    /// What it was made from.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The momentum index k of each value: 0 to N − 1, unless only a window was scanned.
    pub fn momentum_indices(&self) -> &[usize] {
        self.origin.momentum_indices()
    }

    /// The momentum q of each value.
    pub fn momenta(&self) -> Vec<f64> {
        self.origin.momentum_values()
    }

    /// S(q) at each momentum.
    pub fn values(&self) -> &[f64] {
        &self.estimate.values
    }

    /// The standard error of each value, if lines were sampled.
    pub fn standard_errors(&self) -> Option<&[f64]> {
        self.estimate.errors.as_deref()
    }

    /// N times the [missing weight](Origin::missing_weight): what all the values together fall short by.
    pub fn error_bound(&self) -> Option<f64> {
        self.origin.missing_weight().map(|missing| missing * self.origin.chain().sites() as f64)
    }
}

/// The equal-time correlator C(j) = ⟨Sᵃⱼ Sᵃ̄₀⟩ = (1/N) Σ_q S(q) cos qj.
#[derive(Clone, Debug, PartialEq)]
pub struct EqualTime {
    origin: Origin,
    estimate: Estimate,
    connected: bool,
}

impl EqualTime {
    pub(super) fn new(source: &Combination) -> Result<Self> {
        let origin = source.origin.clone();
        origin.require_zone("an equal-time correlator")?;
        let sites = origin.chain().sites();
        let parts = source.weights_by_part();
        let fft = FftPlanner::new().plan_fft_forward(sites);
        let estimate = origin.estimate(|part| {
            let mut sums: Vec<Complex64> = parts[part].iter().map(Complex64::from).collect();
            fft.process(&mut sums);
            sums.iter().map(|sum| sum.re / sites as f64).collect()
        });
        Ok(Self { origin, estimate, connected: true })
    }

    /// The full correlator: ⟨SᶻSᶻ⟩ gains m², and the transverse channels stay as they are. Of the
    /// [parts](crate::Spectrum::with_strings) of a run only that of real roots gains it, so that they still add up.
    pub fn full(mut self) -> Self {
        if std::mem::take(&mut self.connected) {
            let shift = self.origin.disconnected();
            self.estimate.values.iter_mut().for_each(|value| *value += shift);
        }
        self
    }

    /// Whether m² is left out of ⟨SᶻSᶻ⟩, as it is until [`full`](Self::full) is called.
    pub fn is_connected(&self) -> bool {
        self.connected
    }

    /// What it was made from.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// C(j) for j from 0 to N − 1.
    pub fn values(&self) -> &[f64] {
        &self.estimate.values
    }

    /// C(j) at any distance round the ring.
    pub fn at(&self, distance: isize) -> f64 {
        self.values()[distance.rem_euclid(self.values().len() as isize) as usize]
    }

    /// The standard error of each value, if lines were sampled.
    pub fn standard_errors(&self) -> Option<&[f64]> {
        self.estimate.errors.as_deref()
    }

    /// The most by which any value can be wrong: the [missing weight](Origin::missing_weight).
    pub fn error_bound(&self) -> Option<f64> {
        self.origin.missing_weight()
    }
}
