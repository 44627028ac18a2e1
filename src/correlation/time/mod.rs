//! The correlator in space and time.

mod transform;

use num_complex::Complex64;
use rayon::prelude::*;
use rustfft::FftPlanner;

use super::estimate::part_of;
use super::origin::check_grid_size;
use super::{Combination, Origin};
use crate::units::Units;
use crate::{Error, Result};
use transform::TimeTransform;

/// Beyond this |ωt|, the rounding of ω alone leaves no digit of the phase.
const MAX_PHASE: f64 = 1e15;

/// C(j, t) = ⟨Sᵃⱼ(t) Sᵃ̄₀(0)⟩ = (1/N) Σ w exp(−iqj − iωt), at every distance and a list of times.
#[derive(Clone, Debug, PartialEq)]
pub struct Correlator {
    origin: Origin,
    times: Vec<f64>,
    values: Vec<Complex64>,
    errors: Option<Vec<Complex64>>,
    connected: bool,
}

impl Correlator {
    pub(super) fn new(source: &Combination, times: &[f64]) -> Result<Self> {
        let origin = source.origin.clone();
        origin.require_zone("a correlator in space and time")?;
        // The transform holds each value twice, and a sample has its sum, mean and spread as well.
        let copies = if origin.is_sampled() { 5 } else { 2 };
        check_grid_size("the number of times", times.len(), origin.chain(), copies * size_of::<Complex64>())?;
        let sites = origin.chain().sites();
        let rows = lines_by_part_and_momentum(source)?;
        let energies = rows.iter().flatten().map(|&(omega, _)| (omega, omega));
        let (low, high) = energies.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 0.0));
        let latest = MAX_PHASE / low.abs().max(high.abs()).max(origin.chain().coupling().abs());
        if let Some(time) = times.iter().find(|time| time.is_nan() || time.abs() > latest) {
            return Err(Error::parameter("time", time, format!("finite and within ±{latest:.1e}")));
        }
        let transform = TimeTransform::new(times, low, high);
        let estimate = origin.estimate(|part| {
            let by_momentum: Vec<_> =
                rows[part * sites..][..sites].par_iter().map(|lines| transform.apply(lines)).collect();
            to_distances(&by_momentum, times.len())
        });
        let complex = |parts: Vec<f64>| parts.chunks_exact(2).map(|z| Complex64::new(z[0], z[1])).collect();
        let (values, errors) = (complex(estimate.values), estimate.errors.map(complex));
        Ok(Self { origin, times: times.to_vec(), values, errors, connected: true })
    }

    /// The full correlator: ⟨SᶻSᶻ⟩ gains m², and the transverse channels stay as they are.
    pub fn full(mut self) -> Self {
        if std::mem::take(&mut self.connected) {
            let shift = self.origin.disconnected();
            self.values.iter_mut().for_each(|value| *value += shift);
        }
        self
    }

    /// Whether m² is left out of ⟨SᶻSᶻ⟩, as it is until [`full`](Self::full) is called.
    pub fn is_connected(&self) -> bool {
        self.connected
    }

    /// The same result with the unit of its times named.
    pub fn with_units(mut self, units: Units) -> Self {
        self.origin.units = units;
        self
    }

    /// What it was made from.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The times, as they were given.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// One row for each time, of the distances 0 to N − 1: C(j, `times[n]`) is at `n * N + j`.
    pub fn values(&self) -> &[Complex64] {
        &self.values
    }

    /// C(j, t) at every time, for any distance round the ring.
    pub fn at(&self, distance: isize) -> Vec<Complex64> {
        let sites = self.origin.chain().sites();
        let first = distance.rem_euclid(sites as isize) as usize;
        self.values[first..].iter().step_by(sites).copied().collect()
    }

    /// The standard errors of the real and of the imaginary part of each value, if lines were sampled.
    pub fn standard_errors(&self) -> Option<&[Complex64]> {
        self.errors.as_deref()
    }

    /// The largest modulus that any value's error can have: the [missing weight](Origin::missing_weight).
    pub fn error_bound(&self) -> Option<f64> {
        self.origin.missing_weight()
    }
}

/// The (ω, w) of the lines, with those of one part and one k at `part * N + k`.
fn lines_by_part_and_momentum(source: &Combination) -> Result<Vec<Vec<(f64, f64)>>> {
    let sites = source.origin.chain().sites();
    let mut counts = vec![0; (source.origin.replicas + 1) * sites];
    source.lines()?.for_each(|line| counts[part_of(&line) * sites + line.k] += 1);
    let mut rows: Vec<Vec<_>> = counts.into_iter().map(Vec::with_capacity).collect();
    source.lines()?.for_each(|line| rows[part_of(&line) * sites + line.k].push((line.omega, line.weight)));
    Ok(rows)
}

/// (1/N) Σₖ exp(−iqj) Fₖ(t), time by time, as real and imaginary parts in turn.
fn to_distances(by_momentum: &[Vec<Complex64>], times: usize) -> Vec<f64> {
    let sites = by_momentum.len();
    let fft = FftPlanner::new().plan_fft_forward(sites);
    let mut parts = vec![0.0; 2 * sites * times];
    parts.par_chunks_mut(2 * sites).enumerate().for_each(|(time, row)| {
        let mut sums: Vec<Complex64> = by_momentum.iter().map(|series| series[time] / sites as f64).collect();
        fft.process(&mut sums);
        row.chunks_exact_mut(2).zip(sums).for_each(|(pair, sum)| pair.copy_from_slice(&[sum.re, sum.im]));
    });
    parts
}
