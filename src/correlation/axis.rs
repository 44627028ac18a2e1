//! An evenly spaced axis.

use std::ops::Range;

use crate::{Error, Result};

/// Evenly spaced points, each at the centre of a bin one step wide.
///
/// ```
/// use spinon::correlation::Axis;
///
/// assert_eq!(Axis::bins(0.0, 2.0, 4)?.values(), [0.25, 0.75, 1.25, 1.75]);
/// assert_eq!(Axis::points(0.0, 2.0, 3)?.values(), [0.0, 1.0, 2.0]);
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    first: f64,
    step: f64,
    count: usize,
}

impl Axis {
    /// The most points that an axis can have.
    pub const MAX_COUNT: usize = 10_000_000;

    /// The centres of `count` bins that together cover `low` to `high`.
    pub fn bins(low: f64, high: f64, count: usize) -> Result<Self> {
        check_count(count, 1)?;
        let step = step_between(low, high, count)?;
        Ok(Self { first: low + step / 2.0, step, count })
    }

    /// `count` points from `first` to `last`, both included. Their bins reach half a step further.
    pub fn points(first: f64, last: f64, count: usize) -> Result<Self> {
        check_count(count, 2)?;
        Ok(Self { first, step: step_between(first, last, count - 1)?, count })
    }

    /// The number of points.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The distance between neighbouring points.
    pub fn step(&self) -> f64 {
        self.step
    }

    /// The points, in increasing order.
    pub fn values(&self) -> Vec<f64> {
        (0..self.count).map(|index| self.value(index)).collect()
    }

    /// The lower edge of the first bin and the upper edge of the last.
    pub fn window(&self) -> (f64, f64) {
        (self.edge(0), self.edge(self.count))
    }

    pub(crate) fn value(&self, index: usize) -> f64 {
        self.first + index as f64 * self.step
    }

    /// The lower edge of a bin.
    pub(crate) fn edge(&self, index: usize) -> f64 {
        self.first + (index as f64 - 0.5) * self.step
    }

    /// The bins among `within` that overlap the interval from `low` to `high`.
    pub(crate) fn overlapping(&self, low: f64, high: f64, within: &Range<usize>) -> Range<usize> {
        let index = |x: f64| (x - self.first) / self.step + 0.5;
        // The margin keeps both neighbours of an edge that rounding could put on either side.
        let margin = 1e-6;
        let start = ((index(low) - margin) as usize).clamp(within.start, within.end);
        start..((index(high) + 1.0 + margin) as usize).clamp(start, within.end)
    }

    /// The bin that holds `x`. The window's own edges count as inside.
    pub(crate) fn bin_of(&self, x: f64) -> Option<usize> {
        let bins = self.overlapping(x, x, &(0..self.count));
        bins.last().filter(|_| x.is_finite())
    }
}

fn check_count(count: usize, least: usize) -> Result<()> {
    if !(least..=Axis::MAX_COUNT).contains(&count) {
        let allowed = format!("from {least} to {}", Axis::MAX_COUNT);
        return Err(Error::parameter("the number of points of an axis", count, allowed));
    }
    Ok(())
}

fn step_between(low: f64, high: f64, steps: usize) -> Result<f64> {
    let step = (high - low) / steps as f64;
    if !(step.is_normal() && low + step > low && high - step < high) {
        let range = format!("{low} to {high}");
        return Err(Error::parameter("the range of an axis", range, "finite and increasing"));
    }
    Ok(step)
}
