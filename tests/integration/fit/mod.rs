//! The model for fitting.

mod averages;
mod caches;
mod errors;
mod input;
mod physics;
mod smoothness;

use std::f64::consts::{LN_2, PI, TAU};

use spinon::{Chain, GroundState, Magnetization};

fn ground(sites: usize, delta: f64, coupling: f64, down: usize) -> GroundState {
    let chain = Chain::new(sites, delta).unwrap().with_coupling(coupling).unwrap();
    GroundState::new(&chain, Magnetization::DownSpins(down)).unwrap()
}

/// `count` points in the middles of equal parts of a range.
fn middles(low: f64, high: f64, count: usize) -> Vec<f64> {
    (0..count).map(|index| low + (high - low) * (index as f64 + 0.5) / count as f64).collect()
}

/// The q and ω of every pair, with ω running fastest as in a map.
fn grid(momenta: &[f64], energies: &[f64]) -> (Vec<f64>, Vec<f64>) {
    momenta.iter().flat_map(|&q| energies.iter().map(move |&omega| (q, omega))).unzip()
}

/// A line of weight 1 with the normalisation 2π.
fn gaussian(x: f64, fwhm: f64) -> f64 {
    TAU * (4.0 * LN_2 / PI).sqrt() / fwhm * (-4.0 * LN_2 * (x / fwhm).powi(2)).exp()
}

fn lorentzian(x: f64, fwhm: f64) -> f64 {
    fwhm / (x * x + 0.25 * fwhm * fwhm)
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The largest difference, over the largest expected value. It is NaN if any value is.
fn worst_difference(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let worst = found.iter().zip(expected).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap();
    worst / expected.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// The mean difference, over the mean expected value.
fn mean_difference(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    found.iter().zip(expected).map(|(a, b)| (a - b).abs()).sum::<f64>() / expected.iter().sum::<f64>()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let worst = worst_difference(found, expected);
    assert!(worst <= tolerance, "they differ by {worst:e} of the largest value");
}
