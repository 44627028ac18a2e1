//! The functions of a real rapidity u that the integral equations of the infinite chain are made of, at J = 1.

use std::f64::consts::PI;

use crate::Chain;
use crate::chain::regime::Regime;

/// The slope aₙ(u) = θₙ′(u)/2π = (sin nζ/ζ)/(2π [sh²u + sin²(nζ/2)/ζ²]) of a phase, as its numerator and the constant beside sh²u.
#[derive(Clone, Copy)]
struct Slope {
    numerator: f64,
    offset: f64,
}

/// The kernels of one anisotropy.
pub(super) struct Kernels {
    pub regime: Regime,
    momentum: Slope,
    scattering: Slope,
}

impl Kernels {
    /// The poles of a₁ and of the density at zero field are this far from the real axis.
    pub const CENTRAL_WIDTH: f64 = 0.5;

    pub fn of(chain: &Chain) -> Self {
        let regime = Regime::of(chain);
        let slope = |n: f64| Slope {
            numerator: regime.turn(n).sin / (2.0 * PI),
            offset: regime.turn(n / 2.0).sin.powi(2),
        };
        Self { momentum: slope(1.0), scattering: slope(2.0), regime }
    }

    /// The rapidity at which the sea ends at zero field. It is infinite unless the chain is gapped.
    pub fn half_period(&self) -> f64 {
        self.regime.real_period() / 2.0
    }

    /// A magnon has the energy h − π (sin ζ/ζ) a₁(u). This is the factor of a₁.
    pub fn energy_factor(&self) -> f64 {
        PI * self.regime.sigma
    }

    /// a₁(u), and its derivative.
    pub fn momentum(&self, u: f64) -> [f64; 2] {
        let sh = self.regime.sh(u.into()).re;
        let denominator = sh * sh + self.momentum.offset;
        let value = self.momentum.numerator / denominator;
        [value, -2.0 * value * sh * self.regime.ch(u.into()).re / denominator]
    }

    /// a₂(u).
    pub fn scattering(&self, u: f64) -> f64 {
        self.scattering.numerator / (self.regime.sh(u.into()).re.powi(2) + self.scattering.offset)
    }

    /// No pole of a₂ is nearer than this to a real `u`.
    pub fn clearance(&self, u: f64) -> f64 {
        self.regime.reduced_real(u).hypot(self.regime.kernel_width())
    }

    /// The density of roots at zero field, ρ₀(u) = Σₙ 1/(2 cosh π(u + nP)) over all periods P, and its derivative.
    ///
    /// `rest` is P/2 − u. The terms are taken in pairs that lie symmetrically about P/2, with p = e^{−π(u + nP)} and
    /// q = p e^{−2π rest}, so that the derivative keeps its digits as it vanishes there.
    pub fn zero_field_density(&self, u: f64, rest: f64) -> [f64; 2] {
        let (first, ratio) = ((-PI * u).exp(), (-PI * self.regime.real_period()).exp());
        let next = |&p: &f64| Some(p * ratio).filter(|&p| p > f64::EPSILON * first);
        let pair = |[value, slope]: [f64; 2], p: f64| {
            let difference = -p * (-2.0 * PI * rest).exp_m1();
            let (sum, product) = (2.0 * p - difference, p * (p - difference));
            let (base, square) = ((1.0 - product).powi(2), sum * sum);
            let factor = (1.0 + product) / (base + square);
            [value + factor * sum, slope - PI * difference * factor * (base - square) / (base + square)]
        };
        std::iter::successors(Some(first), next).fold([0.0; 2], pair)
    }

    /// The field up to which the magnetisation stays zero, 2π (sin ζ/ζ) ρ₀(P/2). It is the gap of two spinons.
    pub fn gap(&self) -> f64 {
        2.0 * self.energy_factor() * self.zero_field_density(self.half_period(), 0.0)[0]
    }
}
