//! The quadrature and the special functions of the amplitudes.

/// The step in ln t. The integrands are analytic for Re t > 0, so the error falls as exp(−π²/step).
const STEP: f64 = 0.2;

/// Below this t the integrands are linear to 1e-10, while their cancelling 1/t terms leave a like error.
const START: f64 = 1e-5;

/// After this many decay lengths the integrands are below rounding.
const DECAY_LENGTHS: f64 = 45.0;

/// ∫₀^∞ f(t) dt/t for an f that is linear at small t and falls as e^{−rate·t}: the trapezoidal rule in ln t.
pub(super) fn integrate_over_t(f: impl Fn(f64) -> f64, rate: f64) -> f64 {
    let nodes = (0..).map(|n| START * (STEP * f64::from(n)).exp()).take_while(|t| rate * t < DECAY_LENGTHS);
    let below_start = f(START) / STEP.exp_m1();
    STEP * (below_start + nodes.map(f).sum::<f64>())
}

/// e^{−x} sinh x.
pub(super) fn scaled_sinh(x: f64) -> f64 {
    -(-2.0 * x).exp_m1() / 2.0
}

/// e^{−x} cosh x.
pub(super) fn scaled_cosh(x: f64) -> f64 {
    (1.0 + (-2.0 * x).exp()) / 2.0
}

/// ψ′(x) = Σₙ 1/(x + n)² for x > 0: twenty terms, and the Euler–Maclaurin series for the rest.
pub(super) fn trigamma(x: f64) -> f64 {
    const TERMS: u8 = 20;
    const BERNOULLI: [f64; 5] = [1.0, 1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0];
    let y = 1.0 / (x + f64::from(TERMS));
    let tail = y * y / 2.0 + y * BERNOULLI.iter().rev().fold(0.0, |sum, number| sum * y * y + number);
    (0..TERMS).map(|n| (x + f64::from(n)).powi(-2)).sum::<f64>() + tail
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn trigamma_has_its_closed_forms() {
        assert!((trigamma(1.0) - PI * PI / 6.0).abs() < 1e-14);
        assert!((trigamma(0.5) - PI * PI / 2.0).abs() < 1e-14);
    }

    #[test]
    fn a_frullani_integral_is_a_logarithm() {
        let integral = integrate_over_t(|t| (-1e-3 * t).exp() - (-2.0 * t).exp(), 1e-3);
        assert!((integral - 2e3f64.ln()).abs() < 1e-9);
    }
}
