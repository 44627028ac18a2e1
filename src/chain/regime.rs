//! The trigonometry of the gapless regime Δ = cos ζ, and of the gapped one Δ = cosh η, where ζ = iη.
//!
//! Inside the crate a rapidity is u = λ/ζ, and sh u = sinh(ζu)/ζ replaces sinh λ. The roots of a string
//! are then i apart, and every formula holds unchanged at Δ = 1, where sh u = u. Likewise ch u = cosh ζu.
//! Beyond Δ = 1 these are sin(ηu)/η and cos ηu, so the period of u is real there. ζ and η are private to this folder.

use std::f64::consts::{FRAC_1_PI, FRAC_PI_2, FRAC_PI_4, PI};

use num_complex::Complex64;

use super::Chain;
use super::chart::Mean;
use crate::numeric::elementary::nearest;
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

/// The constants of the functions e^{±ζu}.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exponentials {
    /// sh u = amplitude · (e^{ζu} − e^{−ζu}).
    pub amplitude: f64,
    /// For f = e^{±ζu}, i \[f(u + i) − f(u − i)\] = ± difference · f(u).
    pub difference: f64,
}

/// The constants of one anisotropy.
#[derive(Clone, Debug)]
pub(crate) struct Regime {
    pub delta: f64,
    /// ζ is 0 for Δ ≥ 1, and η is 0 for Δ ≤ 1.
    pub(super) zeta: f64,
    pub(super) eta: f64,
    pub(super) mean: Mean,
    /// σ = sin ζ/ζ, so that sh i = iσ.
    pub sigma: f64,
    /// The constant in sh″ = curvature · sh, and in ch² = 1 + curvature · sh².
    pub curvature: f64,
    imaginary_period: f64,
    /// The ζ that decides limits and branches. It is a few roundings below the true one, so that a
    /// rational ζ/π takes the labels of its neighbours on one side. No energy or weight uses it.
    pub(super) label_zeta: f64,
    ideal: Vec<[IdealAngle; 3]>,
}

impl Regime {
    const MAX_HALF_STEPS: i32 = 2 * MAX_STRING_LENGTH as i32 + 2;

    /// The regime of the Bethe equations of `chain`.
    pub fn of(chain: &Chain) -> Self {
        Self::new(chain.bethe_delta())
    }

    pub fn new(delta: f64) -> Self {
        let (zeta, label_zeta) = (delta.min(1.0).acos(), Self::label_fraction(delta) * PI);
        let eta = 2.0 * ((delta - 1.0).max(0.0) / 2.0).sqrt().asinh();
        Self::with_angles(delta, [zeta, label_zeta, eta])
    }

    /// The regime whose ζ is larger by `change`, or whose η is if it is gapped. Near Δ = ±1 these resolve far more than Δ does.
    pub(super) fn moved(&self, change: f64) -> Self {
        if self.is_gapped() {
            Self::with_angles((self.eta + change).cosh(), [0.0, self.label_zeta, self.eta + change])
        } else {
            Self::with_angles((self.zeta + change).cos(), [self.zeta + change, self.label_zeta + change, 0.0])
        }
    }

    fn with_angles(delta: f64, [zeta, label_zeta, eta]: [f64; 3]) -> Self {
        // From ζ and not from Δ, so that it is rounded like the angles. Near Δ = −1 terms in the two cancel.
        let sigma = if delta == 1.0 { 1.0 } else { (zeta.sin() + eta.sinh()) / (zeta + eta) };
        // The same for a small Δ, which ζ holds only to 10⁻¹⁶. The kernel has the height Δ and the width cos ζ, and a state with a root
        // inside that width magnifies their mismatch far more than any other rounding.
        let delta = if delta != 0.0 && delta.abs() < 0.1 { zeta.cos() } else { delta };
        let imaginary_period = PI / zeta.max(1e-100);
        let mut regime = Self {
            delta,
            zeta,
            eta,
            mean: Mean::new(eta),
            sigma,
            curvature: zeta * zeta - eta * eta,
            imaginary_period,
            label_zeta,
            ideal: Vec::new(),
        };
        let steps = -Self::MAX_HALF_STEPS..=Self::MAX_HALF_STEPS;
        regime.ideal = steps
            .map(|h| (h, regime.turn(f64::from(h) / 2.0)))
            .map(|(h, turn)| [-1, 0, 1].map(|p| regime.tabulated(h, turn, p)))
            .collect();
        regime
    }

    /// ζ/π, whose continued fraction lists the string types. It is 0 for Δ ≥ 1.
    pub fn fraction(delta: f64) -> f64 {
        delta.min(1.0).acos() / PI
    }

    /// The ζ/π that decides limits and branches.
    fn label_fraction(delta: f64) -> f64 {
        /// Ten roundings of a fraction that was computed from its Δ.
        const BELOW: f64 = 3e-15;
        /// Δ ≥ 1 has the labels of a ζ so small that no string and no chain can tell it from zero.
        const LEAST: f64 = 3e-10;
        (Self::fraction(delta) - BELOW).max(LEAST)
    }

    /// The angle `multiple` · ζ in half turns, that is, over π.
    pub fn half_turns(&self, multiple: f64) -> f64 {
        multiple * self.label_zeta / PI
    }

    /// Whether Δ = 1, where the chain has SU(2) symmetry and every formula is rational.
    pub fn is_isotropic(&self) -> bool {
        self.delta == 1.0
    }

    /// Whether Δ > 1, where rapidities have a real period.
    pub fn is_gapped(&self) -> bool {
        self.eta > 0.0
    }

    /// Whether Δ < 1, where strings can have either parity.
    pub fn has_negative_parity(&self) -> bool {
        self.zeta > 0.0
    }

    fn tabulated(&self, half_steps: i32, Turn { cos, sin }: Turn, quarters: i32) -> IdealAngle {
        let (h, p) = (f64::from(half_steps), f64::from(quarters));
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
        if ((self.zeta + self.eta) * u).abs() < 1e-9 {
            return Turn { cos: 1.0, sin: u };
        }
        if self.is_gapped() {
            let sinh = (self.eta * u).sinh();
            return Turn { cos: sinh.mul_add(sinh, 1.0).sqrt(), sin: sinh / self.eta };
        }
        let (sin, cos) = (self.zeta * u).sin_cos();
        Turn { cos, sin: sin / self.zeta }
    }

    /// The turn by the sum of two angles.
    pub fn compose(&self, a: Turn, b: Turn) -> Turn {
        Turn { cos: a.cos * b.cos - self.curvature * a.sin * b.sin, sin: a.sin * b.cos + a.cos * b.sin }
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
        if self.is_gapped() {
            let (sin, cos) = (self.eta * z.re).sin_cos();
            return Complex64::new(sin / self.eta * turn.cos, cos * turn.sin);
        }
        let lambda = self.zeta * z.re;
        let sh = if self.zeta == 0.0 { z.re } else { lambda.sinh() / self.zeta };
        Complex64::new(sh * turn.cos, lambda.cosh() * turn.sin)
    }

    /// ch z.
    pub fn ch(&self, z: Complex64) -> Complex64 {
        1.0 + 2.0 * self.curvature * self.sh(z / 2.0).powi(2)
    }

    /// The real u with sh u = `value`.
    pub fn inverse_sh(&self, value: f64) -> f64 {
        inverse_sine(-self.curvature, self.zeta + self.eta, value)
    }

    /// The velocity (π/2) sin ζ/ζ of the spinons at J = 1 and h = 0.
    pub fn spinon_velocity(&self) -> f64 {
        PI / 2.0 * self.turn(1.0).sin
    }

    /// The rapidity u of a magnon with z = sh(i/2 − u)/sh(i/2 + u).
    pub fn rapidity_of(&self, z: Complex64) -> Complex64 {
        if self.is_isotropic() {
            return Complex64::I / 2.0 * (1.0 - z) / (1.0 + z);
        }
        let zeta = Complex64::new(self.zeta, self.eta);
        let q = (Complex64::I * zeta).exp();
        ((q + z) / (q * z + 1.0)).ln() / (2.0 * zeta)
    }

    /// The u whose turn has the sine `value`.
    pub fn inverse_sin(&self, value: f64) -> f64 {
        inverse_sine(self.curvature, self.zeta + self.eta, value)
    }

    /// The p with sh(u + ip) = −sh u. Roots that differ by ip are the same root, and negative parity is
    /// the line Im u = p/2. For Δ ≥ 1 it is larger than any root.
    pub fn imaginary_period(&self) -> f64 {
        self.imaginary_period
    }

    /// The P with sh(u + P) = −sh u. It is infinite for Δ ≤ 1.
    pub fn real_period(&self) -> f64 {
        PI / self.eta
    }

    /// The whole number of real periods that is nearest to `x`, in every lane.
    #[inline(always)]
    pub fn periods<F: Float>(&self, x: F) -> F {
        nearest(x * x.splat(self.eta * FRAC_1_PI))
    }

    /// `x` modulo the real period, in every lane.
    #[inline(always)]
    pub fn reduced_real<F: Float>(&self, x: F) -> F {
        if self.is_gapped() { self.periods(x).fma(x.splat(-self.real_period()), x) } else { x }
    }

    /// The same as [`Self::periods`], for an `x` whose sh x/ch x has the sign `side`. That sign decides the half periods,
    /// at which an arctangent of this ratio jumps.
    #[inline(always)]
    pub fn winding<F: Float>(&self, x: F, side: F) -> F {
        if self.is_gapped() {
            nearest(x.fma(x.splat(self.eta * FRAC_1_PI), side * x.splat(-0.25)))
        } else {
            x.splat(0.0)
        }
    }

    /// `z` modulo the imaginary period.
    pub fn reduced_height(&self, z: Complex64) -> Complex64 {
        let period = self.imaginary_period();
        Complex64::new(z.re, z.im - period * nearest(z.im / period))
    }

    /// `z` modulo either period.
    pub fn reduced(&self, z: Complex64) -> Complex64 {
        self.reduced_height(Complex64::new(self.reduced_real(z.re), z.im))
    }

    /// Whether the factors of a weight can leave the range of `f64`, for roots with this Σ |Im u|, to which an n-string adds about
    /// n²/4. They grow exponentially with it in a gapped chain, while the weight itself falls about as fast. Weights first lose
    /// their digits at 4η Σ |Im u| ≈ 220.
    pub fn overflows(&self, height: f64) -> bool {
        4.0 * self.eta * height > 140.0
    }

    /// How much the scattering phase of a gapped chain is a step, as at Δ = 1, and not a straight line, as at Δ = ∞. It is the
    /// first Fourier coefficient e^{−2η} of its slope.
    pub fn sharpness(&self) -> f64 {
        (-2.0 * self.eta).exp()
    }

    /// The n for which a phase at the real `u` is within about e^{−2n} of its value at infinity. At Δ = 1 phases
    /// decay only as powers, and beyond it not at all, so there it is 0.
    pub fn decay_lengths(&self, u: f64) -> f64 {
        self.zeta * u
    }

    /// The exponentials that sh and ch are made of.
    pub fn exponentials(&self) -> Exponentials {
        Exponentials { amplitude: 0.5 / self.zeta, difference: -2.0 * self.zeta * self.sigma }
    }

    /// A real u at which every phase has its limit to rounding, and nothing overflows yet. A gapped chain has no limits,
    /// and there it is a u that still keeps ten digits of its place in the period.
    pub fn infinity(&self) -> f64 {
        (40.0 / self.zeta).min(1e20).min(1e6 * self.real_period())
    }

    /// The limit of the phase θₙ(u) at u = +∞, or its value at half the real period, for `n` = 1 or 2.
    pub fn phase_at_infinity(&self, n: f64) -> f64 {
        PI - n * self.zeta
    }

    /// The centre at which the momentum of a lone string is `share` of its value at infinity, or at half the real period.
    pub fn center_of_lone_string(&self, length: usize, quarters: i32, share: f64) -> f64 {
        /// Δ = 1 is taken as this ζ, and a complete string as this far from complete.
        const NEARLY_ZERO: f64 = 1e-6;
        /// A string whose phase is narrower than this, in u, is placed as if it were this wide.
        const NARROWEST: f64 = 0.2;
        if self.is_gapped() {
            let periods = nearest(share / 2.0);
            let tangent = (FRAC_PI_2 * (share - 2.0 * periods)).tan();
            return ((tangent * (length as f64 * self.eta / 2.0).tanh()).atan() + PI * periods) / self.eta;
        }
        let zeta = self.zeta.max(NEARLY_ZERO);
        let angle = length as f64 * zeta / 2.0 + f64::from(quarters) * FRAC_PI_2;
        let at_infinity =
            (FRAC_PI_2 - angle.rem_euclid(PI)).abs().clamp(NEARLY_ZERO, FRAC_PI_2 - NARROWEST * zeta);
        ((share * at_infinity).tan() / at_infinity.tan()).atanh() / zeta
    }

    /// The distance from the real axis to the nearest pole of the scattering kernels.
    pub fn pole_distance(&self) -> f64 {
        (self.imaginary_period() - 1.0).min(1.0)
    }

    /// The decimal digits by which ch grows from the real axis to that pole.
    pub fn growth_to_pole(&self) -> f64 {
        self.delta.max(1.0).log10()
    }

    /// The distance over which the kernels change: that of their pole, or a part of the real period if that is shorter.
    pub fn kernel_width(&self) -> f64 {
        if self.is_gapped() { self.sigma / self.delta } else { self.pole_distance() }
    }

    /// The factor from u to the rapidity of the public functions: ζ, 1 at Δ = 1, and η beyond.
    pub fn rapidity_unit(&self) -> f64 {
        if self.is_isotropic() { 1.0 } else { self.zeta + self.eta }
    }
}

/// The u with sin(`unit` · u)/`unit` = `value` if `curvature` is positive, and the same with sinh if it is negative.
fn inverse_sine(curvature: f64, unit: f64, value: f64) -> f64 {
    match curvature {
        0.0 => value,
        _ if curvature < 0.0 => (unit * value).asinh() / unit,
        _ => (unit * value).clamp(-1.0, 1.0).asin() / unit,
    }
}
