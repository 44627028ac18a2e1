//! The real roots of a ground state as momenta k = θ₁(u), in which its energy and the slope of that in Δ are regular at Δ = 1.

use crate::chain::regime::Regime;
use crate::numeric::elementary::atan_ratio;

/// One real root.
#[derive(Clone, Copy, Debug)]
pub(super) struct Magnon {
    /// The sine and cosine of k/2, up to a common sign.
    sin: f64,
    cos: f64,
    /// dk/du.
    pub slope: f64,
}

impl Magnon {
    pub fn new(regime: &Regime, rapidity: f64) -> Self {
        let (chart, turn) = (regime.chart(rapidity), regime.ideal(1, 0).turn);
        let (sin, cos) = (chart.centered * turn.cos, regime.mean_from_origin(&chart) * turn.sin);
        let size = (sin * sin + cos * cos).sqrt();
        Self { sin: sin / size, cos: cos / size, slope: regime.sigma * (chart.exp / size).powi(2) }
    }

    pub fn momentum(&self) -> f64 {
        2.0 * atan_ratio(self.sin, self.cos)
    }
}

/// The energy −Σ (Δ + cos k) = −(σ/2) Σ dk/du at J = 1 and h = 0.
pub(super) fn energy(regime: &Regime, roots: &[f64]) -> f64 {
    -regime.sigma / 2.0 * roots.iter().map(|&root| Magnon::new(regime, root).slope).sum::<f64>()
}

/// ∂E/∂Δ at J = 1 of symmetric `roots`. `response` tells how the positive ones move if odd terms are added to their equations.
///
/// In the momenta, Δ enters the equations only through θ₂ = 2 atan[Δ sin k₋/(cos k₊ + Δ cos k₋)], with k± = (k ± k′)/2.
pub(super) fn energy_slope(
    regime: &Regime,
    roots: &[f64],
    response: impl FnOnce(Vec<f64>) -> Vec<f64>,
) -> f64 {
    let magnons: Vec<_> = roots.iter().map(|&root| Magnon::new(regime, root)).collect();
    let (positive, delta) = (&magnons[roots.len().div_ceil(2)..], regime.delta);
    // ∂/∂Δ of the equation of one root, at fixed momenta.
    let drift = |own: &Magnon| {
        let term = |other: &Magnon| {
            let (sines, cosines) = (own.sin * other.sin, own.cos * other.cos);
            let sin_minus = own.sin * other.cos - own.cos * other.sin;
            // This is cos k₊ + Δ cos k₋, whose terms would cancel as Δ → −1.
            let denominator = (1.0 + delta) * cosines - (1.0 - delta) * sines;
            2.0 * sin_minus * (cosines - sines) / ((delta * sin_minus).powi(2) + denominator.powi(2))
        };
        -magnons.iter().map(term).sum::<f64>()
    };
    let steps = response(positive.iter().map(drift).collect());
    let sines = positive.iter().zip(steps).map(|(own, step)| 2.0 * own.sin * own.cos * own.slope * step);
    2.0 * sines.sum::<f64>() - roots.len() as f64
}
