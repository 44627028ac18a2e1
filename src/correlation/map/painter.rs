//! Many broadened lines on a grid of energies, at a cost that barely grows with the grid.
//!
//! Where the line shape is a smooth function of the line's energy over a cluster of lines, the
//! cluster can be replaced by a few stand-ins at Chebyshev nodes. That holds on every bin if the
//! cluster is narrower than the line shape, and for a Lorentzian also on the bins far from it.

use std::array;
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

use super::MapOptions;
use super::profile::Peak;
use crate::correlation::broadening::Shape;

/// The number of stand-ins. With the spans below, the error is under 1e-12 of a cluster's own peak.
const NODES: usize = 16;
/// The widest cluster, in FWHM, over which a Gaussian is smooth.
const GAUSSIAN_SPAN: f64 = 0.6;
/// The widest cluster, in FWHM, over which a Lorentzian is smooth: its poles are three half-spans away.
const LORENTZIAN_SPAN: f64 = 1.0 / 3.0;
/// The most by which the width may change over a cluster, so that the spans above still hold.
const WIDTH_RATIO: f64 = 1.1;
/// Stand-ins must give the cluster's mean width this closely. Across a kink or a jump they do not.
const WIDTH_TOLERANCE: f64 = 1e-13;

/// Tₙ(xⱼ) at `[j][n]`, for the Chebyshev nodes xⱼ = cos(π (j + 1/2)/P).
static POLYNOMIALS_AT_NODES: LazyLock<[[f64; NODES]; NODES]> = LazyLock::new(|| {
    array::from_fn(|j| array::from_fn(|n| (n as f64 * PI * (j as f64 + 0.5) / NODES as f64).cos()))
});

/// Adds the density of the peaks to a row with one value for each energy.
pub(super) fn paint(options: &MapOptions, mut peaks: Vec<Peak>, row: &mut [f64]) {
    peaks.sort_unstable_by(|a, b| a.omega.total_cmp(&b.omega));
    let bins = 0..row.len();
    Painter { options, shape: options.broadening.shape, row }.cluster(&peaks, bins);
}

struct Painter<'a> {
    options: &'a MapOptions,
    shape: Shape,
    row: &'a mut [f64],
}

impl Painter<'_> {
    /// Draws sorted peaks on `bins`, and returns peaks that have the same tails on all other bins.
    fn cluster(&mut self, peaks: &[Peak], bins: Range<usize>) -> Vec<Peak> {
        if peaks.len() <= NODES {
            peaks.chunks(1).for_each(|peak| self.draw(peak, &bins));
            return peaks.to_vec();
        }
        let (low, high) = (peaks[0].omega, peaks[peaks.len() - 1].omega);
        let span = high - low;
        let smooth_span = if self.shape == Shape::Gaussian { GAUSSIAN_SPAN } else { LORENTZIAN_SPAN };
        if span <= smooth_span * peaks[0].fwhm
            && let Some(stand_ins) = self.stand_ins(peaks, low, high)
        {
            self.draw(&stand_ins, &bins);
            return stand_ins;
        }
        let middle = peaks.partition_point(|peak| peak.omega < low + span / 2.0);
        let (left, right) = peaks.split_at(middle.clamp(1, peaks.len() - 1));
        if self.shape == Shape::Gaussian {
            self.cluster(left, bins.clone());
            self.cluster(right, bins);
            return Vec::new();
        }
        let near = self.options.energies.overlapping(low - span, high + span, &bins);
        let mut tails = self.cluster(left, near.clone());
        tails.extend(self.cluster(right, near.clone()));
        let tails = self.stand_ins(&tails, low, high).unwrap_or(tails);
        self.draw(&tails, &(bins.start..near.start));
        self.draw(&tails, &(near.end..bins.end));
        tails
    }

    /// Draws peaks on the bins that any of them reaches. Stand-ins differ in sign, so they are cut off together.
    fn draw(&mut self, peaks: &[Peak], bins: &Range<usize>) {
        let (low, high) = peaks.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), peak| {
            let reach = peak.reach(self.shape);
            (low.min(peak.omega - reach), high.max(peak.omega + reach))
        });
        let reached = self.options.energies.overlapping(low, high, bins);
        peaks.iter().for_each(|peak| peak.draw(self.options, reached.clone(), self.row));
    }

    /// Peaks at the Chebyshev nodes from `low` to `high` that have the same first P moments as `peaks`.
    ///
    /// With μₙ = Σ w Tₙ(x), node j has the weight (μ₀ + 2 Σₙ μₙ Tₙ(xⱼ))/P.
    /// There are none if the width is not smooth over the interval.
    fn stand_ins(&self, peaks: &[Peak], low: f64, high: f64) -> Option<Vec<Peak>> {
        let half = (high - low) / 2.0;
        if half < f64::MIN_POSITIVE {
            return Some(vec![Peak { weight: peaks.iter().map(|peak| peak.weight).sum(), ..peaks[0] }]);
        }
        let mut moments = chebyshev_moments(peaks, low, half);
        moments[0] /= 2.0;
        let stand_in = |polynomials: &[f64; NODES]| {
            let omega = low + half * (1.0 + polynomials[1]);
            let sum: f64 = moments.iter().zip(polynomials).map(|(moment, t)| moment * t).sum();
            Peak { omega, weight: 2.0 * sum / NODES as f64, fwhm: self.options.broadening.fwhm(omega) }
        };
        let stand_ins: Vec<Peak> = POLYNOMIALS_AT_NODES.iter().map(stand_in).collect();
        widths_agree(peaks, &stand_ins).then_some(stand_ins)
    }
}

fn chebyshev_moments(peaks: &[Peak], low: f64, half: f64) -> [f64; NODES] {
    let mut moments = [0.0; NODES];
    for peak in peaks {
        let x = (peak.omega - low) / half - 1.0;
        let (mut current, mut next) = (peak.weight, peak.weight * x);
        for moment in &mut moments {
            *moment += current;
            (current, next) = (next, 2.0 * x * next - current);
        }
    }
    moments
}

fn widths_agree(peaks: &[Peak], stand_ins: &[Peak]) -> bool {
    let fwhm = peaks[0].fwhm;
    let close = |peak: &Peak| (fwhm / WIDTH_RATIO..=fwhm * WIDTH_RATIO).contains(&peak.fwhm);
    let excess = |peaks: &[Peak]| peaks.iter().map(|peak| peak.weight * (peak.fwhm - fwhm)).sum::<f64>();
    let scale: f64 = peaks.iter().map(|peak| peak.weight.abs() * fwhm).sum();
    peaks.iter().chain(stand_ins).all(close)
        && (excess(peaks) - excess(stand_ins)).abs() <= WIDTH_TOLERANCE * scale
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::correlation::{Axis, Broadening};

    /// The largest difference from drawing each line alone, over the largest value.
    fn error(options: &MapOptions) -> f64 {
        let peaks: Vec<Peak> = (0..6000)
            .map(|n| {
                // Irregular energies, some outside the window, and a level of high degeneracy.
                let omega = if n % 50 == 0 { 1.25 } else { 5.0 * f64::from(n).sin().powi(2) };
                Peak { omega, weight: f64::from(n).cos().powi(8), fwhm: options.broadening.fwhm(omega) }
            })
            .collect();
        let count = options.energies.count();
        let (mut fast, mut direct) = (vec![0.0; count], vec![0.0; count]);
        peaks.iter().for_each(|peak| peak.draw(options, 0..count, &mut direct));
        paint(options, peaks, &mut fast);
        let worst = fast.iter().zip(&direct).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap();
        worst / direct.into_iter().fold(0.0, f64::max)
    }

    #[test]
    fn stand_ins_equal_the_lines_that_they_replace() {
        let mut shapes = Vec::new();
        for fwhm in [1e-4, 0.03, 0.4, 30.0] {
            shapes.extend(
                [Broadening::gaussian_fwhm(fwhm), Broadening::lorentzian_fwhm(fwhm)].map(Result::unwrap),
            );
        }
        let smooth = |omega: f64| 0.02 + 0.1 * omega;
        let kinked = |omega: f64| 0.2 + 0.01 * (omega - 2.0).abs() + if omega > 3.0 { 0.005 } else { 0.0 };
        shapes.extend([Broadening::gaussian_fwhm_with(smooth), Broadening::lorentzian_fwhm_with(smooth)]);
        shapes.extend([Broadening::gaussian_fwhm_with(kinked), Broadening::lorentzian_fwhm_with(kinked)]);
        for shape in shapes {
            let averages = MapOptions::new(Axis::bins(0.0, 4.0, 150).unwrap(), shape);
            for options in [averages.clone().point_values(), averages] {
                let error = error(&options);
                assert!(error < 1e-11, "{error:e} for {options:?}");
            }
        }
    }
}
