//! The broadened Σ w δ(ω − ω_α) as a spline in q and ω. Energies are in units of |J|.

use std::ops::Range;
use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::shape::Shape;
use super::sheet::{Layer, MOST_NUMBERS, Sheet, TooLarge};
use super::stencil::{GAUSS, Stencil, rows_at};

/// The intervals in ω that are tabulated together. A cubic spline needs three columns more than it has intervals.
const TILE: usize = 32;

/// The variance of the cubic B-spline, in squared steps.
const SPLINE_VARIANCE: f64 = 1.0 / 3.0;

/// A table extends by at most this many steps beyond its lines. Only a width that varies a thousandfold would ask for more.
const WIDEST_MARGIN: f64 = 65_536.0;

/// A range narrower than this many steps is a point. The difference is of second order, and lost in rounding.
const NARROWEST: f64 = 1e-7;

/// The weights of four columns in the cubic B-spline, at the fraction `t` of the way from the second to the third.
#[inline]
fn spline(t: f64) -> [f64; 4] {
    let s = 1.0 - t;
    let inner = |t: f64| 2.0 / 3.0 - t * t * (1.0 - 0.5 * t);
    [s * s * s * (1.0 / 6.0), inner(t), inner(s), t * t * t * (1.0 / 6.0)]
}

#[inline]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// The columns lie at whole multiples of a step, so that their places do not depend on which lines there are. They are computed
/// in tiles, when a point first needs them. Beyond the outermost lines and a margin, the lines are summed directly.
pub(super) struct Table {
    pub sheet: Arc<Sheet>,
    pub shape: Shape,
    /// The FWHM, if all lines have the same.
    pub constant_fwhm: Option<f64>,
    /// The FWHM of each bin of each layer.
    widths: Vec<Vec<f64>>,
    reach: f64,
    step: f64,
    /// The energy at which the first tile begins, in steps.
    origin: f64,
    /// Each tile holds one column after another, and is empty until it is needed.
    tiles: Vec<Vec<f64>>,
    numbers: usize,
}

impl Table {
    /// A table in which a line at ω has the width `fwhm_at(ω)`, but at least `narrowest`, or that width if there is no function.
    pub fn new(
        sheet: Arc<Sheet>,
        shape: Shape,
        narrowest: f64,
        fwhm_at: Option<&dyn Fn(f64) -> f64>,
    ) -> Self {
        let fwhm = |&omega: &f64| fwhm_at.map_or(narrowest, |fwhm_at| fwhm_at(omega).max(narrowest));
        let widths: Vec<Vec<f64>> =
            sheet.layers.iter().map(|layer| layer.energies.iter().map(fwhm).collect()).collect();
        let widest = widths.iter().flatten().copied().fold(narrowest, f64::max);
        let step = narrowest / shape.steps_per_fwhm();
        let margin = (shape.margin(widest) / step).min(WIDEST_MARGIN) + 2.0;
        let places = sheet.layers.iter().flat_map(|layer| &layer.energies).map(|omega| omega / step);
        let (low, high) = (places.clone().reduce(f64::min), places.reduce(f64::max));
        let origin = (low.unwrap_or(0.0) - margin).floor();
        let tiles = vec![Vec::new(); ((high.unwrap_or(0.0) + margin - origin) / TILE as f64) as usize + 1];
        let constant_fwhm = fwhm_at.is_none().then_some(narrowest);
        Self {
            sheet,
            shape,
            constant_fwhm,
            widths,
            reach: shape.reach(widest),
            step,
            origin,
            tiles,
            numbers: 0,
        }
    }

    /// The numbers that it and its sheet hold.
    pub fn numbers(&self) -> usize {
        self.numbers + self.sheet.numbers()
    }

    /// The value at the momentum `x`, in zones, and the energy `omega`.
    #[inline]
    pub fn at(&mut self, x: f64, omega: f64) -> Result<f64, TooLarge> {
        let (first, weights) = rows_at(x, self.sheet.intervals);
        self.at_energy(first, &weights, omega)
    }

    /// The mean over the momenta of a stencil, and over the energies from `low` to `high`.
    pub fn mean(&mut self, stencil: &Stencil, low: f64, high: f64) -> Result<f64, TooLarge> {
        let (first, weights) = stencil.weights();
        let (start, end) = (low / self.step - self.origin, high / self.step - self.origin);
        if end - start < NARROWEST {
            return self.at_energy(first, weights, 0.5 * (low + high));
        }
        let count = (self.tiles.len() * TILE) as f64;
        let mut integral = 0.0;
        for interval in start.max(0.0) as usize..end.min(count).ceil() as usize {
            let from = (start - interval as f64).max(0.0);
            let length = (end - interval as f64).min(1.0) - from;
            let columns = self.columns(interval, first, weights)?;
            let value =
                |&(position, weight): &(f64, f64)| weight * dot(&spline(from + position * length), &columns);
            integral += length * self.step * GAUSS.iter().map(value).sum::<f64>();
        }
        let (bottom, top) = (self.origin * self.step, (self.origin + count) * self.step);
        let (shape, variance) = (self.shape, self.sheet.variance());
        for (low, high) in [(low, high.min(bottom)), (low.max(top), high)].into_iter().filter(|(a, b)| a < b)
        {
            let area = |center: f64, fwhm| shape.area(low - center, high - center, fwhm, variance);
            integral += self.sum_of_lines(first, weights, (low, high), area);
        }
        Ok(integral / ((end - start) * self.step))
    }

    #[inline(always)]
    fn at_energy(&mut self, first: usize, weights: &[f64], omega: f64) -> Result<f64, TooLarge> {
        let place = omega / self.step - self.origin;
        if place >= 0.0 && place < (self.tiles.len() * TILE) as f64 {
            let interval = place as i64;
            return Ok(dot(
                &spline(place - interval as f64),
                &self.columns(interval as usize, first, weights)?,
            ));
        }
        let (shape, variance) = (self.shape, self.sheet.variance());
        Ok(self.sum_of_lines(first, weights, (omega, omega), |center, fwhm| {
            shape.density(omega - center, fwhm, variance)
        }))
    }

    /// The four columns around an interval, each summed over the rows from `first` on with their `weights`.
    #[inline(always)]
    fn columns(&mut self, interval: usize, first: usize, weights: &[f64]) -> Result<[f64; 4], TooLarge> {
        if self.tiles[interval / TILE].is_empty() {
            self.fill(interval / TILE)?;
        }
        let rows = self.sheet.rows();
        let tile = &self.tiles[interval / TILE][interval % TILE * rows + first..];
        let column = |index: usize| dot(weights, &tile[index * rows..][..weights.len()]);
        Ok([column(0), column(1), column(2), column(3)])
    }

    /// Computes a tile, as the product of the weights of the bins and the line shape from each bin to each column.
    #[cold]
    fn fill(&mut self, tile: usize) -> Result<(), TooLarge> {
        let (rows, columns) = (self.sheet.rows(), TILE + 3);
        if self.numbers + rows * columns > MOST_NUMBERS {
            return Err(TooLarge);
        }
        let energy = |column: usize| (self.origin + (tile * TILE + column) as f64 - 1.0) * self.step;
        let variance = self.sheet.variance() + SPLINE_VARIANCE * self.step * self.step;
        let mut values = vec![0.0; rows * columns];
        for (layer, widths) in self.sheet.layers.iter().zip(&self.widths) {
            let bins = self.bins_near(layer, (energy(0), energy(columns - 1)));
            let (centers, widths) = (&layer.energies[bins.clone()], &widths[bins.clone()]);
            let shapes = Mat::from_fn(bins.len(), columns, |bin, column| {
                self.shape.density(energy(column) - centers[bin], widths[bin], variance)
            });
            let weights = MatRef::from_row_major_slice(&layer.weights, rows, layer.energies.len());
            let sums = MatMut::from_column_major_slice_mut(&mut values, rows, columns);
            matmul(sums, Accum::Add, weights.subcols(bins.start, bins.len()), &shapes, 1.0, Par::Seq);
        }
        self.numbers += values.len();
        self.tiles[tile] = values;
        Ok(())
    }

    /// The bins whose lines reach a range of energies.
    fn bins_near(&self, layer: &Layer, (low, high): (f64, f64)) -> Range<usize> {
        let first = layer.energies.partition_point(|&omega| omega < low - self.reach);
        first..layer.energies.partition_point(|&omega| omega <= high + self.reach)
    }

    /// Σ w `term`(ω, FWHM) over the lines that reach a range of energies, in the rows from `first` on with their `weights`.
    #[inline(never)]
    fn sum_of_lines(
        &self,
        first: usize,
        weights: &[f64],
        range: (f64, f64),
        term: impl Fn(f64, f64) -> f64,
    ) -> f64 {
        let mut sum = 0.0;
        for (layer, widths) in self.sheet.layers.iter().zip(&self.widths) {
            let bins = self.bins_near(layer, range);
            let terms: Vec<f64> = bins.clone().map(|bin| term(layer.energies[bin], widths[bin])).collect();
            for (row, weight) in (first..).zip(weights) {
                sum += weight * dot(&layer.weights[row * layer.energies.len()..][bins.clone()], &terms);
            }
        }
        sum
    }
}
