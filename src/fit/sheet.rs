//! The lines of the model at one Δ and field, on a fine grid of momenta, before they are broadened.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::FftPlanner;

use super::mesh::Cell;
use super::node::{Binning, Rows, zeeman_sign};
use super::shape::SIGMA_PER_FWHM;
use super::store::Store;
use super::transport::{DEPOSIT_VARIANCE, Row, Transport};
use crate::Channel;

/// The rows are at most this many radians apart for each |J| of the width of a bin. A peak with the spinon velocity πJ/2 then
/// moves by two bins from row to row.
const ROW_SPACING: f64 = 1.3;

/// From one momentum or magnetisation to the next, weight moves by at most this many times 2π|J|/N. That covers the largest
/// velocity, 2J, and as much again for the spacing of the levels.
const REACH: f64 = 4.0;
/// From one Δ to the next it moves further by up to this many times the step: each root of a three-string costs about ΔJ.
const REACH_PER_DELTA: f64 = 3.0;
/// Two binned copies of one line are up to this many bins apart at equal quantiles.
const REACH_IN_BINS: i32 = 3;

/// The most numbers in a sheet, or in a table. They take 512 MiB.
pub(super) const MOST_NUMBERS: usize = 1 << 26;

/// A sheet or a table would exceed [`MOST_NUMBERS`].
pub(super) struct TooLarge;

/// All that a sheet depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Recipe {
    pub cell: Cell,
    /// The channels with their factors.
    pub factors: [(Channel, f64); 3],
    pub binning: Binning,

    /// The FWHM of the resolution in q, in radians.
    pub momentum_fwhm: f64,
}

/// The weights of one channel.
pub(super) struct Layer {
    /// The ω of each bin that holds weight, in ascending order and in units of |J|.
    pub energies: Vec<f64>,
    /// One row of these bins after another.
    pub weights: Vec<f64>,
}

/// The rows run from q = 0 to π in equal intervals, with one mirror image beyond each end.
pub(super) struct Sheet {
    pub recipe: Recipe,
    pub intervals: usize,
    pub layers: Vec<Layer>,
}

impl Sheet {
    /// Interpolates the nodes in the field, then in Δ, and then in q. They must be in the `store`.
    pub fn new(recipe: Recipe, store: &Store) -> Result<Self, TooLarge> {
        let half = recipe.cell.sites() / 2;
        let per_momentum = (PI / half as f64 / (ROW_SPACING * recipe.binning.width())).ceil() as usize;
        let mut sheet = Self { recipe, intervals: half * per_momentum, layers: Vec::new() };
        for (channel, factor) in recipe.factors.into_iter().filter(|&(_, factor)| factor != 0.0) {
            if let Some(mut layer) = sheet.layer(&sheet.rows_of(channel, store), channel, factor)? {
                sheet.blur(&mut layer);
                let (width, last) = (layer.energies.len(), sheet.intervals);
                layer.weights.copy_within(2 * width..3 * width, 0);
                layer.weights.copy_within(last * width..(last + 1) * width, (last + 2) * width);
                sheet.layers.push(layer);
            }
        }
        Ok(sheet)
    }

    pub fn rows(&self) -> usize {
        self.intervals + 3
    }

    pub fn numbers(&self) -> usize {
        self.layers.iter().map(|layer| layer.weights.len()).sum()
    }

    /// The variance in ω that every line has gained: one deposit into bins, and one in each of the three interpolations.
    pub fn variance(&self) -> f64 {
        4.0 * DEPOSIT_VARIANCE * self.recipe.binning.width().powi(2)
    }

    /// How far weight may move between neighbours whose Δ differs by `step`, in bins.
    fn reach(&self, step: f64) -> i32 {
        let energy = REACH * TAU / self.recipe.cell.sites() as f64 + REACH_PER_DELTA * step.abs();
        (energy / self.recipe.binning.width()) as i32 + REACH_IN_BINS
    }

    /// The rows of a channel at the chain's own momenta.
    fn rows_of(&self, channel: Channel, store: &Store) -> Rows {
        let Recipe { cell, binning, .. } = self.recipe;
        let corner = |chain, down| {
            let rows = cell.corner(chain, down, channel).and_then(|(key, factor)| {
                let rows = store.get(&key)?.rows(binning);
                Some(if factor == 1.0 {
                    rows
                } else {
                    Arc::new(rows.iter().map(|row| row.scaled(factor)).collect())
                })
            });
            rows.unwrap_or_else(|| Arc::new(vec![Row::default(); cell.sites() / 2 + 2]))
        };
        let between = |start: &Rows, end: &Rows, t, reach| -> Rows {
            start.iter().zip(end).map(|(start, end)| Row::between(start, end, t, reach)).collect()
        };
        let [low, high] =
            [0, 1].map(|chain| between(&corner(chain, 0), &corner(chain, 1), cell.down.t, self.reach(0.0)));
        between(
            &low,
            &high,
            cell.chains.t,
            self.reach(cell.chains.ends[1].delta() - cell.chains.ends[0].delta()),
        )
    }

    /// Interpolates `rows` in q, and puts the Zeeman shift back. It gives `None` if they have no weight.
    fn layer(&self, rows: &Rows, channel: Channel, factor: f64) -> Result<Option<Layer>, TooLarge> {
        let Recipe { cell, binning, .. } = self.recipe;
        let (half, reach) = (cell.sites() / 2, self.reach(0.0));
        // Each transport fills the rows from one momentum k to the next. The Bragg line rises from nothing in the last of them.
        let mut transports: Vec<_> =
            (0..half).map(|k| (k, Transport::new(&rows[k], &rows[k + 1], reach))).collect();
        transports.push((half - 1, Transport::new(&Row::default(), &rows[half + 1], reach)));
        let Some((first, last)) = transports
            .iter()
            .flat_map(|(_, transport)| transport.spans())
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        else {
            return Ok(None);
        };
        // Only the bins that some span covers get a column, since the bands of a large Δ are far apart.
        let mut span_ends = vec![i32::MIN; (last - first + 1) as usize];
        for (start, end) in transports.iter().flat_map(|(_, transport)| transport.spans()) {
            let furthest = &mut span_ends[(start - first) as usize];
            *furthest = end.max(*furthest);
        }
        let shift = zeeman_sign(channel) * cell.field;
        let (mut columns, mut energies, mut covered) = (Vec::new(), Vec::new(), i32::MIN);
        for (bin, end) in (first..).zip(span_ends) {
            columns.push(energies.len() as i32);
            covered = covered.max(end);
            if bin <= covered {
                energies.push(f64::from(bin) * binning.width() + shift);
            }
        }
        let (width, per_momentum) = (energies.len(), self.intervals / half);
        if self.numbers() + width * self.rows() > MOST_NUMBERS {
            return Err(TooLarge);
        }
        let mut weights = vec![0.0; width * self.rows()];
        for (k, mut transport) in transports {
            transport.renumber(|bin| columns[(bin - first) as usize]);
            for step in 0..per_momentum + usize::from(k + 1 == half) {
                let row = &mut weights[(1 + k * per_momentum + step) * width..][..width];
                transport.add_to(row, step as f64 / per_momentum as f64, factor);
            }
        }
        Ok(Some(Layer { energies, weights }))
    }

    /// Applies the Gaussian resolution in q, which multiplies the harmonic cos nq by exp(−n²σ²/2).
    fn blur(&self, layer: &mut Layer) {
        let sigma = self.recipe.momentum_fwhm * SIGMA_PER_FWHM;
        if sigma == 0.0 {
            return;
        }
        let (width, zone) = (layer.energies.len(), 2 * self.intervals);
        let folded = |index: usize| index.min(zone - index);
        let damping: Vec<f64> =
            (0..zone).map(|n| (-0.5 * (folded(n) as f64 * sigma).powi(2)).exp() / zone as f64).collect();
        // The rows are even in q, so the transform is its own inverse. It takes two bins at a time, as one complex number.
        let transform = FftPlanner::new().plan_fft_forward(zone);
        let mut values = vec![Complex64::ZERO; zone];
        let mut scratch = vec![Complex64::ZERO; transform.get_inplace_scratch_len()];
        for bin in (0..width).step_by(2) {
            let other = (bin + 1).min(width - 1);
            for (index, value) in values.iter_mut().enumerate() {
                let row = &layer.weights[(1 + folded(index)) * width..];
                *value = Complex64::new(row[bin], row[other]);
            }
            transform.process_with_scratch(&mut values, &mut scratch);
            values.iter_mut().zip(&damping).for_each(|(value, factor)| *value *= factor);
            transform.process_with_scratch(&mut values, &mut scratch);
            for (row, value) in layer.weights.chunks_mut(width).skip(1).zip(&values[..=self.intervals]) {
                (row[bin], row[other]) = (value.re, value.im);
            }
        }
    }
}
