//! The lowest state of a sector, in the momenta of its magnons.

use std::f64::consts::PI;

use faer::linalg::solvers::Solve;
use faer::{Col, Mat};

use super::SolveError;

/// The lowest state with M ≤ N/2 down spins, at J = 1 and h = 0.
pub(crate) struct Lowest {
    /// The magnon momenta kⱼ = θ₁(λⱼ), ascending.
    pub momenta: Vec<f64>,
    /// E₀ = −Σ (Δ + cos kⱼ).
    pub energy: f64,
    /// ∂E₀/∂Δ.
    pub slope: f64,
}

/// Solves N kⱼ − Σₗ θ(kⱼ, kₗ) = 2π Iⱼ with the packed quantum numbers.
pub(crate) fn lowest(sites: usize, delta: f64, down: usize) -> Result<Lowest, SolveError> {
    let (n, m) = (sites as f64, down as f64);
    let edge = PI - delta.acos();
    let number = |j: usize| j as f64 - (m - 1.0) / 2.0;
    let mut k: Vec<f64> = (0..down).map(|j| edge * 3.0 * number(j) / n).collect();
    for _ in 0..200 {
        let mut jacobian = Mat::<f64>::zeros(down, down);
        let mut residual = Col::<f64>::zeros(down);
        let mut drift = Col::<f64>::zeros(down);
        for j in 0..down {
            residual[j] = n * k[j] - 2.0 * PI * number(j);
            jacobian[(j, j)] = n;
            for l in (0..down).filter(|&l| l != j) {
                let (sd, cd) = ((k[j] - k[l]) / 2.0).sin_cos();
                let cs = ((k[j] + k[l]) / 2.0).cos();
                let (y, x) = (delta * sd, cs + delta * cd);
                let norm = x * x + y * y;
                residual[j] -= 2.0 * y.atan2(x);
                jacobian[(j, j)] -= delta * (k[l].cos() + delta) / norm;
                jacobian[(j, l)] = delta * (k[j].cos() + delta) / norm;
                drift[j] += 2.0 * sd * cs / norm;
            }
        }
        let lu = jacobian.partial_piv_lu();
        let step = lu.solve(&residual);
        let room = (0..down).map(|j| step[j].abs() / (edge - k[j].abs())).fold(0.0, f64::max);
        (0..down).for_each(|j| k[j] -= step[j] / (2.0 * room).max(1.0));
        if room < 1e-10 {
            let response = lu.solve(&drift);
            let energy = -k.iter().map(|k| delta + k.cos()).sum::<f64>();
            let slope = (0..down).map(|j| k[j].sin() * response[j] - 1.0).sum();
            return Ok(Lowest { momenta: k, energy, slope });
        }
    }
    Err(SolveError::NoConvergence)
}
