//! The trigonometry of the gapless regime, Δ = cos ζ.
//!
//! Inside the crate a rapidity is u = λ/ζ, and sh u = sinh(ζu)/ζ replaces sinh λ. The roots of a string
//! are then i apart, and every formula holds unchanged at Δ = 1, where sh u = u.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use num_complex::Complex64;

use crate::numeric::elementary::exp_and_expm1;
use crate::numeric::lanes::Float;

/// The longest string that the solver takes.
pub(crate) const MAX_STRING_LENGTH: usize = 64;

/// The cosine of an angle, and its sine divided by ζ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    pub cos: f64,
    pub sin: f64,
}

impl Turn {
    pub const NONE: Self = Self { cos: 1.0, sin: 0.0 };

    pub fn reversed(self) -> Self {
        Self { cos: self.cos, sin: -self.sin }
    }
}

/// The angle hζ/2 + pπ/2, as it occurs between the roots of ideal strings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct IdealAngle {
    pub turn: Turn,
    /// The angle modulo π, in (−π/2, π/2] and divided by ζ.
    reduced: f64,
    /// The sign of `reduced`. It is 0 only if the angle vanishes for every ζ.
    sign: i32,
    /// The limit of atan(tanh λ / tan angle) at λ = ∞ is this many times π/2, less hζ/2.
    pub quarters_at_infinity: i32,
}

/// An angle α near an ideal one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Angle {
    pub turn: Turn,
    /// atan(tanh λ / tan α) + `wrap` · sgn λ is the phase that continues the ideal one.
    pub wrap: f64,
}

/// The constants of one anisotropy.
#[derive(Clone, Debug)]
pub(crate) struct Regime {
    pub delta: f64,
    pub zeta: f64,
    /// σ = sin ζ/ζ.
    pub sigma: f64,
    /// The ζ that decides limits and branches. It is a few roundings below the true one, so that a
    /// rational ζ/π takes the labels of its neighbours on one side. No energy or weight uses it.
    pub label_zeta: f64,
    ideal: Vec<[IdealAngle; 3]>,
}

impl Regime {
    /// Below this ζ, differences of e^{2λ} lose digits that differences of e^{2λ} − 1 keep.
    const SMALL_ZETA: f64 = 0.15;
    const MAX_HALF_STEPS: i32 = 2 * MAX_STRING_LENGTH as i32 + 2;

    pub fn new(delta: f64) -> Self {
        let zeta = delta.acos();
        let sigma = if zeta == 0.0 { 1.0 } else { ((1.0 - delta) * (1.0 + delta)).sqrt() / zeta };
        let mut regime = Self { delta, zeta, sigma, label_zeta: (zeta - 1e-14).max(1e-9), ideal: Vec::new() };
        let steps = -Self::MAX_HALF_STEPS..=Self::MAX_HALF_STEPS;
        regime.ideal = steps.map(|h| [-1, 0, 1].map(|p| regime.tabulated(h, p))).collect();
        regime
    }

    fn tabulated(&self, half_steps: i32, quarters: i32) -> IdealAngle {
        let (h, p) = (f64::from(half_steps), f64::from(quarters));
        let Turn { cos, sin } = self.turn(h / 2.0);
        let turn = if quarters == 0 {
            Turn { cos, sin }
        } else {
            Turn { cos: -p * self.zeta * sin, sin: p * cos / self.zeta }
        };
        let angle = h * self.label_zeta / 2.0 + p * FRAC_PI_2;
        let periods = (angle / PI).round();
        let reduced = (angle - periods * PI) / self.label_zeta;
        let sign = if reduced == 0.0 { 0 } else { reduced.signum() as i32 };
        IdealAngle { turn, reduced, sign, quarters_at_infinity: sign - quarters + 2 * periods as i32 }
    }

    /// The turn by the angle ζu.
    pub fn turn(&self, u: f64) -> Turn {
        if (self.zeta * u).abs() < 1e-9 {
            return Turn { cos: 1.0, sin: u };
        }
        let (sin, cos) = (self.zeta * u).sin_cos();
        Turn { cos, sin: sin / self.zeta }
    }

    /// The turn by the sum of two angles.
    pub fn compose(&self, a: Turn, b: Turn) -> Turn {
        Turn {
            cos: a.cos * b.cos - self.zeta * self.zeta * a.sin * b.sin,
            sin: a.sin * b.cos + a.cos * b.sin,
        }
    }

    /// e^{iα} of a turn.
    pub fn phasor(&self, turn: Turn) -> Complex64 {
        Complex64::new(turn.cos, self.zeta * turn.sin)
    }

    /// The angle `half_steps` · ζ/2 + `quarters` · π/2, with `quarters` from −1 to 1.
    pub fn ideal(&self, half_steps: i32, quarters: i32) -> &IdealAngle {
        &self.ideal[(half_steps + Self::MAX_HALF_STEPS) as usize][(quarters + 1) as usize]
    }

    /// An ideal angle plus ζ · `deviation`, whose turn is `twist`.
    pub fn deviated(&self, ideal: &IdealAngle, deviation: f64, twist: Turn) -> Angle {
        let turn = self.compose(ideal.turn, twist);
        let reduced = ideal.reduced + deviation;
        // Near zero the side is read from the turn itself, which is what the arctangent will see.
        let side = if (self.zeta * reduced).abs() < FRAC_PI_4 {
            1.0.flip_by(turn.cos).flip_by(turn.sin)
        } else {
            reduced.signum()
        };
        Angle { turn, wrap: FRAC_PI_2 * (f64::from(ideal.sign) - side) }
    }

    /// sh z.
    pub fn sh(&self, z: Complex64) -> Complex64 {
        let turn = self.turn(z.im);
        if z.re == 0.0 {
            return Complex64::new(0.0, turn.sin);
        }
        let lambda = self.zeta * z.re;
        let sh = if self.zeta == 0.0 { z.re } else { lambda.sinh() / self.zeta };
        Complex64::new(sh * turn.cos, lambda.cosh() * turn.sin)
    }

    /// The real u with sh u = `value`.
    pub fn inverse_sh(&self, value: f64) -> f64 {
        if self.zeta == 0.0 { value } else { (self.zeta * value).asinh() / self.zeta }
    }

    /// The u whose turn has the sine `value`.
    pub fn inverse_sin(&self, value: f64) -> f64 {
        if self.zeta == 0.0 { value } else { (self.zeta * value).clamp(-1.0, 1.0).asin() / self.zeta }
    }

    /// The coordinates of a real u, in every lane.
    #[inline(always)]
    pub fn chart<F: Float>(&self, u: F) -> Chart<F> {
        if self.zeta == 0.0 {
            return Chart { exp: u.splat(1.0), y: u, centered: u };
        }
        let (exp, growth) = exp_and_expm1(u * u.splat(self.zeta));
        let scale = u.splat(0.5 / self.zeta);
        let centered = growth * (growth + u.splat(2.0)) * scale;
        Chart { exp, y: if self.zeta < Self::SMALL_ZETA { centered } else { exp * exp * scale }, centered }
    }

    /// The distance from the real axis to the nearest pole of the scattering kernels.
    pub fn pole_distance(&self) -> f64 {
        (PI / self.zeta - 1.0).min(1.0)
    }

    /// The factor from u to the paper's rapidity: ζ, or 1 at Δ = 1.
    pub fn rapidity_unit(&self) -> f64 {
        if self.zeta == 0.0 { 1.0 } else { self.zeta }
    }
}

/// Coordinates in which sh(u − v) = (yᵤ − yᵥ)/(e^{ζu} e^{ζv}) needs no transcendental function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chart<F> {
    /// e^{ζu}.
    pub exp: F,
    /// e^{2ζu}/(2ζ), up to a constant.
    pub y: F,
    /// y less its value at u = 0.
    pub centered: F,
}
