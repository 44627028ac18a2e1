//! A Gaussian resolution in momentum.

use std::f64::consts::TAU;

use rayon::prelude::*;

use crate::correlation::broadening::epsilon_per_fwhm;

/// Shares under this fraction of the central one are lost in rounding.
const NEGLIGIBLE_SHARE: f64 = 1e-16;
/// A Gaussian whose ε is this many zones is flat to rounding once it is wrapped.
const FLAT_EPSILON: f64 = 2.0;
/// The images of the zone on each side that a Gaussian of up to that width reaches.
const IMAGES: i32 = 13;

/// Spreads each row of a map of the whole zone over its neighbours, keeping its weight.
pub(super) fn blur(values: &[f64], sites: usize, fwhm: f64) -> Vec<f64> {
    let shares = shares(sites, fwhm);
    let width = values.len() / sites;
    let mut blurred = vec![0.0; values.len()];
    blurred.par_chunks_mut(width).enumerate().for_each(|(k, row)| {
        for &(offset, share) in &shares {
            let source = &values[(k + offset) % sites * width..][..width];
            row.iter_mut().zip(source).for_each(|(sum, value)| *sum += share * value);
        }
    });
    blurred
}

/// Σₙ exp(−(q + 2πn)²/ε²) at each offset in k where it matters, scaled to a sum of 1.
fn shares(sites: usize, fwhm: f64) -> Vec<(usize, f64)> {
    let epsilon = (fwhm * epsilon_per_fwhm() / TAU).min(FLAT_EPSILON);
    let wrapped = |offset: usize| -> f64 {
        let images = (-IMAGES..=IMAGES).map(|image| offset as f64 / sites as f64 + f64::from(image));
        images.map(|zones| (-(zones / epsilon).powi(2)).exp()).sum()
    };
    let heights: Vec<f64> = (0..sites).map(wrapped).collect();
    let total: f64 = heights.iter().sum();
    let kept = heights.iter().enumerate().filter(|&(_, &height)| height > NEGLIGIBLE_SHARE * heights[0]);
    kept.map(|(offset, height)| (offset, height / total)).collect()
}
