//! The amplitudes at Δ = 0, where the general formula is 0/0.
//!
//! There s is symmetric, and the wave function is the Slater determinant of the plane waves (−zⱼ)ˣ, times
//! Π_{j<k} f(zⱼ, zₖ) with f(x, y) = (1 + xy)/(x − y).

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::numeric::scaled::Scaled;

/// √N ⟨b|S₀|a⟩ between normalised vectors: Sᶻ for two different states with equally many roots, and otherwise S⁻.
pub(crate) fn amplitude(sites: usize, a: &[Complex64], b: &[Complex64]) -> Complex64 {
    // Each root is exactly e^{iπm/N}, with a whole m.
    let step = PI / sites as f64;
    let exact =
        |z: &Complex64| Complex64::cis(step * ((z.arg() / step).round()).rem_euclid(2.0 * sites as f64));
    let (a, b): (Vec<_>, Vec<_>) = (a.iter().map(exact).collect(), b.iter().map(exact).collect());
    // A twist φ > 0 turns 1 + xy = 0 into −2iφ/N. Otherwise |1 + xy| is at least about 2π/N.
    let phase = |x: Complex64, y: Complex64| {
        let f = if (1.0 + x * y).norm() < step / 2.0 { -Complex64::I } else { 1.0 + x * y } / (x - y);
        f / f.norm()
    };
    if a.len() == b.len() { longitudinal(sites, &a, &b, phase) } else { transverse(sites, &a, &b, phase) }
}

/// Sᶻ moves one fermion. Between the Slater determinants, with the other roots in the same places, it has
/// the amplitude −1/√N.
fn longitudinal(
    sites: usize,
    a: &[Complex64],
    b: &[Complex64],
    phase: impl Fn(Complex64, Complex64) -> Complex64,
) -> Complex64 {
    let (kept, lost): (Vec<Complex64>, Vec<Complex64>) = a.iter().partition(|z| b.contains(z));
    let (&[hole], Some(&particle)) = (&lost[..], b.iter().find(|z| !a.contains(z))) else {
        return Complex64::ZERO;
    };
    -kept.iter().map(|&z| phase(hole, z) * phase(particle, z).conj()).product::<Complex64>()
        / (sites as f64).sqrt()
}

/// Between the Slater determinants S⁻ has Cauchy's determinant for its amplitude,
///
/// Π (−2aⱼ/N) Π_{j<l} (aⱼ − aₗ) Π_{k<l} (bₗ − bₖ)/Π (bₖ − aⱼ).
fn transverse(
    sites: usize,
    a: &[Complex64],
    b: &[Complex64],
    phase: impl Fn(Complex64, Complex64) -> Complex64,
) -> Complex64 {
    let mut amplitude = Scaled::<Complex64>::ONE;
    for (j, &x) in a.iter().enumerate() {
        amplitude *= -2.0 * x / sites as f64;
        a[j + 1..].iter().for_each(|&y| amplitude *= (x - y) * phase(x, y));
        b.iter().for_each(|&y| amplitude *= (y - x).inv());
    }
    for (k, &x) in b.iter().enumerate() {
        b[k + 1..].iter().for_each(|&y| amplitude *= (y - x) * phase(x, y).conj());
    }
    amplitude.value()
}
