//! One complex rapidity, and the phase of one against another.

use std::f64::consts::PI;
use std::ops::SubAssign;

use num_complex::Complex64;

use crate::chain::regime::{Angle, Regime, Turn};
use crate::numeric::elementary::atan_ratio;

/// Added to a difference of coordinates, so that equal real parts take a definite side of a branch cut.
pub(crate) const NUDGE: f64 = 1e-60;

/// The rapidity x + i(h/2 + deviation) + ipπ/2ζ.
///
/// The ideal imaginary part is kept as whole numbers, so that it cancels exactly between two points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub x: f64,
    /// The scale and the coordinate of x in the regime's [chart](crate::chain::chart).
    pub exp: f64,
    pub y: f64,
    pub half_steps: i32,
    pub quarters: i32,
    pub deviation: f64,
    twist: Turn,
}

/// Which of the two kernels of the Laplacian formula.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kernel {
    /// 2Δσ/(sh²z + σ²): the slope of the scattering phase, and the kernel of Sᶻ.
    Periodic,
    /// 2σ cosh ζz/(sh²z + σ²): the kernel of S⁺ and S⁻.
    Antiperiodic,
}

/// Which branch of the logarithm the equations take.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Branch {
    /// The one that continues the phases of ideal strings, on which the quantum numbers are defined.
    #[default]
    Labelled,
    /// Any: the equations hold modulo 2π.
    Any,
}

/// A phase θ(z) = i ln[sh(iγ + z)/sh(iγ − z)] at a complex z, or a sum of such phases.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PhaseSum {
    /// The sum of the arctangents, each continued over any real periods.
    pub principal: f64,
    /// What turns `principal` into the real part, modulo 2π.
    pub offset: f64,
    /// What turns `principal` into the term of the Bethe–Takahashi equations.
    pub wrap: f64,
    pub imaginary: f64,
    /// The derivative in z.
    pub slope: Complex64,
}

impl PhaseSum {
    /// The real and imaginary parts, the first modulo 2π.
    pub fn value(&self) -> Complex64 {
        Complex64::new(self.principal + self.offset, self.imaginary)
    }

    /// The real part on the branch of the quantum numbers.
    pub fn labelled(&self) -> f64 {
        self.principal + self.wrap
    }

    /// The phase at −z. It is odd, and its slope is even.
    pub fn reversed(self) -> Self {
        Self { principal: -self.principal, wrap: -self.wrap, imaginary: -self.imaginary, ..self }
    }

    /// The phase at z̄.
    pub fn conjugate(self) -> Self {
        Self { imaginary: -self.imaginary, slope: self.slope.conj(), ..self }
    }

    /// The phase times an even number of sites, whose offsets add up to whole turns.
    pub fn times_sites(self, sites: usize) -> Self {
        let factor = sites as f64;
        Self {
            principal: factor * self.principal,
            offset: 0.0,
            wrap: factor * self.wrap,
            imaginary: factor * self.imaginary,
            slope: factor * self.slope,
        }
    }
}

impl SubAssign for PhaseSum {
    fn sub_assign(&mut self, other: Self) {
        self.principal -= other.principal;
        self.offset -= other.offset;
        self.wrap -= other.wrap;
        self.imaginary -= other.imaginary;
        self.slope -= other.slope;
    }
}

impl Point {
    /// A point whose coordinates are yet to be set.
    pub const UNPLACED: Self = Self::real(0.0, 1.0, 0.0);

    pub fn new(regime: &Regime, x: f64, half_steps: i32, quarters: i32, deviation: f64) -> Self {
        Self { half_steps, quarters, deviation, twist: regime.turn(deviation), ..Self::UNPLACED }
            .moved_to(regime, x)
    }

    /// The point at `x` on the real axis.
    pub fn on_axis(regime: &Regime, x: f64) -> Self {
        Self::UNPLACED.moved_to(regime, x)
    }

    /// The point of the same height with the real part `x`.
    pub fn moved_to(&self, regime: &Regime, x: f64) -> Self {
        let chart = regime.chart(x);
        Self { x, exp: chart.exp, y: chart.y, ..*self }
    }

    /// u as a plain complex number.
    pub fn value(&self, regime: &Regime) -> Complex64 {
        let axis = f64::from(self.quarters) * regime.imaginary_period() / 2.0;
        Complex64::new(self.x, f64::from(self.half_steps) / 2.0 + self.deviation + axis)
    }

    /// A point on the real axis whose coordinates are known.
    pub const fn real(x: f64, exp: f64, y: f64) -> Self {
        Self { x, exp, y, half_steps: 0, quarters: 0, deviation: 0.0, twist: Turn::NONE }
    }

    /// The point i · `half_steps`/2 further up.
    pub fn shifted(&self, half_steps: i32) -> Self {
        Self { half_steps: self.half_steps + half_steps, ..*self }
    }

    /// The mirror image in the centre line of its string.
    pub fn conjugate(&self) -> Self {
        Self {
            half_steps: -self.half_steps,
            deviation: -self.deviation,
            twist: self.twist.reversed(),
            ..*self
        }
    }

    /// The imaginary part plus `half_steps`/2, as an angle.
    pub fn angle(&self, regime: &Regime, half_steps: i32) -> Angle {
        regime.deviated(regime.ideal(self.half_steps + half_steps, self.quarters), self.deviation, self.twist)
    }

    /// e^{ζz}.
    pub fn complex_exp(&self, regime: &Regime) -> Complex64 {
        regime.phasor(self.angle(regime, 0).turn) * self.exp
    }

    /// The rapidity of the public functions.
    pub fn rapidity(&self, regime: &Regime) -> Complex64 {
        let about_axis = Complex64::new(self.x, f64::from(self.half_steps) / 2.0 + self.deviation);
        about_axis * regime.rapidity_unit() + Complex64::new(0.0, f64::from(self.quarters) * PI / 2.0)
    }

    /// The difference z = `self` − `other`.
    pub fn minus<'a>(&self, other: &Self, regime: &'a Regime) -> Difference<'a> {
        Difference {
            regime,
            gap: self.y - other.y + NUDGE,
            mean: regime.mean((self.exp, self.y), other.exp, other.y),
            distance: self.x - other.x,
            scale: self.exp * other.exp,
            half_steps: self.half_steps - other.half_steps,
            quarters: self.quarters - other.quarters,
            deviation: self.deviation - other.deviation,
            twist: regime.compose(self.twist, other.twist.reversed()),
        }
    }
}

/// The difference z of two points, as sh(Re z) = gap/scale and ch(Re z) = mean/scale.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Difference<'a> {
    regime: &'a Regime,
    gap: f64,
    mean: f64,
    /// Re z.
    distance: f64,
    scale: f64,
    half_steps: i32,
    quarters: i32,
    deviation: f64,
    twist: Turn,
}

impl Difference<'_> {
    fn angle(&self, half_steps: i32) -> Angle {
        let ideal = self.regime.ideal(self.half_steps + half_steps, self.quarters);
        self.regime.deviated(ideal, self.deviation, self.twist)
    }

    /// sh(z + i · `half_steps`/2), times the scales of both points.
    pub fn raw_sh(&self, half_steps: i32) -> Complex64 {
        let ideal = self.regime.ideal(self.half_steps + half_steps, self.quarters);
        let turn = self.regime.compose(ideal.turn, self.twist);
        Complex64::new(self.gap * turn.cos, self.mean * turn.sin)
    }

    /// sh(z + i · `half_steps`/2).
    pub fn sh(&self, half_steps: i32) -> Complex64 {
        self.raw_sh(half_steps) / self.scale
    }

    /// ch z.
    pub fn ch(&self) -> Complex64 {
        let turn = self.angle(0).turn;
        Complex64::new(self.mean * turn.cos, self.regime.curvature * self.gap * turn.sin) / self.scale
    }

    /// A kernel at z.
    pub fn kernel(&self, kernel: Kernel) -> Complex64 {
        let numerator = match kernel {
            Kernel::Periodic => Complex64::from(self.regime.delta),
            Kernel::Antiperiodic => self.ch(),
        };
        numerator * (2.0 * self.regime.sigma) / (self.sh(2) * self.sh(-2))
    }

    /// The phase with γ = `width`/2: the momentum θ₁ for width 1, and the scattering phase θ₂ for width 2.
    pub fn phase(&self, width: i32) -> PhaseSum {
        let (above, below) = (self.angle(width), self.angle(-width));
        let raw = |angle: Angle| Complex64::new(self.gap * angle.turn.cos, self.mean * angle.turn.sin);
        let (upper, lower) = (raw(above), raw(below));
        let strength = self.regime.ideal(2 * width, 0).turn.sin;
        let growth = upper.norm_sqr() / lower.norm_sqr();
        let side = self.gap.signum() * self.mean.signum();
        let winding = self.regime.winding(self.distance, side);
        let arctangents = atan_ratio(upper.re, upper.im) - atan_ratio(lower.re, lower.im);
        PhaseSum {
            principal: arctangents + winding * gain_per_period(above, below),
            offset: half_turn(above, below),
            wrap: (above.wrap - below.wrap) * (side + 2.0 * winding),
            imaginary: if growth == 1.0 { 0.0 } else { growth.ln() / 2.0 },
            slope: (upper * lower).inv() * (strength * self.scale * self.scale),
        }
    }
}

/// π if the poles of a phase are on one side of its argument, and 0 if they enclose it.
pub(crate) fn half_turn(above: Angle, below: Angle) -> f64 {
    if above.turn.sin.is_sign_positive() == below.turn.sin.is_sign_positive() { PI } else { 0.0 }
}

/// What a phase gains over a real period: 2π if its poles enclose its argument, and otherwise nothing.
pub(crate) fn gain_per_period(above: Angle, below: Angle) -> f64 {
    PI * (above.turn.sin.signum() - below.turn.sin.signum())
}
