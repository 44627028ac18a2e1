//! Coordinates of a real rapidity in which sh and ch of a difference need no transcendental function.
//!
//! Each u has a coordinate y and a scale e, with
//!
//! sh(u − v) = (yᵤ − yᵥ)/(eᵤ eᵥ) and ch(u − v) = mean(u, v)/(eᵤ eᵥ).
//!
//! | | e | y | mean |
//! |---|---|---|---|
//! | Δ < 1 | e^{ζu} | e²/2ζ, up to a constant | (eᵤ² + eᵥ²)/2 |
//! | Δ = 1 | 1 | u | 1 |
//! | Δ > 1 | 1/(ch u − κ sh u) | e sh u | (1 + κyᵤ)(1 + κyᵥ) + η² yᵤ yᵥ |

use super::regime::Regime;
use crate::numeric::elementary::{exp_and_expm1, sin_and_cos};
use crate::numeric::lanes::Float;

/// Below this ζ, differences of e^{2λ} lose digits that differences of e^{2λ} − 1 keep.
const SMALL_ZETA: f64 = 0.15;
/// κ/η. Without it the pole of y would be at half the period, where symmetric states have a root.
const TILT: f64 = 0.137;

/// The coordinates of one real u.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chart<F> {
    /// e.
    pub exp: F,
    pub y: F,
    /// y less its value at u = 0.
    pub centered: F,
}

/// The constants of the mean, which make one formula of its three.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mean {
    of_squares: f64,
    constant: f64,
    kappa: f64,
    eta_squared: f64,
}

impl Mean {
    pub fn new(eta: f64) -> Self {
        let (of_squares, constant) = if eta > 0.0 { (0.0, 1.0) } else { (0.5, 0.0) };
        Self { of_squares, constant, kappa: TILT * eta, eta_squared: eta * eta }
    }
}

impl Regime {
    /// The coordinates of a real u, in every lane.
    #[inline(always)]
    pub fn chart<F: Float>(&self, u: F) -> Chart<F> {
        if self.is_gapped() {
            let (sin, cos) = sin_and_cos(u * u.splat(self.eta));
            let exp = u.splat(1.0) / sin.fma(u.splat(-TILT), cos);
            let y = exp * sin * u.splat(1.0 / self.eta);
            return Chart { exp, y, centered: y };
        }
        if self.zeta == 0.0 {
            return Chart { exp: u.splat(1.0), y: u, centered: u };
        }
        let (exp, growth) = exp_and_expm1(u * u.splat(self.zeta));
        let scale = u.splat(0.5 / self.zeta);
        let centered = growth * (growth + u.splat(2.0)) * scale;
        Chart { exp, y: if self.zeta < SMALL_ZETA { centered } else { exp * exp * scale }, centered }
    }

    /// The mean between one point and another in every lane, each given by its e and y.
    #[inline(always)]
    pub fn mean<F: Float>(&self, (own_exp, own_y): (f64, f64), exp: F, y: F) -> F {
        let Mean { of_squares, constant, kappa, eta_squared } = self.mean;
        let own = constant + kappa * own_y;
        let linear =
            y.fma(y.splat(kappa * own + eta_squared * own_y), y.splat(own + of_squares * own_exp * own_exp));
        (exp * y.splat(of_squares)).fma(exp, linear)
    }

    /// The mean between u = 0 and a point in every lane.
    #[inline(always)]
    pub fn mean_from_origin<F: Float>(&self, chart: &Chart<F>) -> F {
        self.mean((1.0, 0.0), chart.exp, chart.y)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn differences_of_coordinates_give_sh_and_ch_in_every_regime() {
        for regime in [-0.9, 0.3, 0.999, 1.0, 1.000001, 2.0, 100.0].map(Regime::new) {
            for (u, v) in [(0.3, -0.2), (1.7, 1.6), (-2.9, 0.0), (4.1, -3.3)] {
                let [a, b] = [u, v].map(|x: f64| regime.chart(x));
                let (scale, z) = (a.exp * b.exp, (u - v).into());
                assert_relative_eq!((a.y - b.y) / scale, regime.sh(z).re, max_relative = 1e-12);
                let mean = regime.mean((a.exp, a.y), b.exp, b.y);
                assert_relative_eq!(mean / scale, regime.ch(z).re, max_relative = 1e-12);
            }
        }
    }
}
