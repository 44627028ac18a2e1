//! The derivative of an energy in the anisotropy, which gives the correlations on one bond.

use super::prepared::PreparedChain;
use super::roots::RootSet;
use super::solver::Solver;

impl Solver {
    /// ∂E/∂Δ at J = 1 of a state of real roots that was just solved.
    ///
    /// In the momenta k = θ₁ the energy is −Σ (Δ + cos k), and Δ enters the equations only through
    /// θ₂ = 2 atan[Δ sin k₋/(cos k₊ + Δ cos k₋)], with k± = (k ± k′)/2. That form is regular at Δ = 1.
    pub fn energy_slope(&mut self, prepared: &PreparedChain, roots: &RootSet) -> f64 {
        let (regime, turn) = (&prepared.regime, prepared.regime.ideal(1, 0).turn);
        // The sine and cosine of k/2, and θ₁′.
        let magnon = |&x: &f64| {
            let (sin, cos) = (regime.sh(x.into()).re * turn.cos, regime.ch(x.into()).re * turn.sin);
            let size = sin.hypot(cos);
            (sin / size, cos / size, regime.sigma / (size * size))
        };
        let magnons: Vec<_> = roots.sea.roots().iter().map(magnon).collect();
        // ∂/∂Δ of the equation of root j, at fixed momenta.
        let drift = |j: usize| {
            let (s, c, _) = magnons[j];
            let term = |&(t, d, _): &(f64, f64, f64)| {
                let (sin, cos_plus) = (s * d - c * t, c * d - s * t);
                // This is cos k₊ + Δ cos k₋, whose terms would cancel as Δ → −1.
                let denominator = (1.0 + regime.delta) * c * d - (1.0 - regime.delta) * s * t;
                2.0 * sin * cos_plus / ((regime.delta * sin).powi(2) + denominator.powi(2))
            };
            -magnons.iter().map(term).sum::<f64>()
        };
        let response = self.newton.response(prepared, roots, drift);
        magnons.iter().zip(response).map(|(&(s, c, slope), step)| 2.0 * s * c * slope * step - 1.0).sum()
    }
}

#[cfg(test)]
mod tests {
    use crate::{Chain, Eigenstate};

    #[test]
    fn the_slope_is_that_of_the_energy_also_where_newton_needs_a_release() {
        let energy = |delta: f64| Eigenstate::lowest(&Chain::new(74, delta).unwrap(), 37).unwrap().energy();
        for delta in [0.999_999_755_826, 0.3] {
            let (_, slope) = Eigenstate::lowest_with_slope(&Chain::new(74, delta).unwrap(), 37).unwrap();
            // A one-sided difference errs by its step times a curvature of the order of N.
            let difference = (energy(delta) - energy(delta - 1e-6)) / 1e-6;
            assert!((slope - difference).abs() < 1e-4, "{slope} against {difference}");
        }
    }
}
