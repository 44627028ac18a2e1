//! Points of the rapidity plane, and the trigonometry of each regime.

use std::ops::{Add, Sub};

use num_complex::Complex64;

use crate::Chain;

/// Stands in for a distance of zero where the formulas have a finite limit. It reaches that limit to
/// rounding, while its inverse fourth power still fits an `f64`.
pub(super) const INFINITESIMAL: f64 = 1e-30;

/// base + steps · iζ/2. The steps are counted apart, so that they cancel exactly within a string.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rapidity {
    base: Complex64,
    steps: i64,
}

impl Rapidity {
    pub fn new(base: Complex64) -> Self {
        Self { base, steps: 0 }
    }

    /// Whether the steps have cancelled, so that the value has no rounding error from ζ.
    pub fn is_exact(self) -> bool {
        self.steps == 0
    }

    /// This point plus `steps` times iζ/2.
    pub fn up(self, steps: i64) -> Self {
        Self { steps: self.steps + steps, ..self }
    }
}

impl Add for Rapidity {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { base: self.base + other.base, steps: self.steps + other.steps }
    }
}

impl Sub for Rapidity {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { base: self.base - other.base, steps: self.steps - other.steps }
    }
}

/// Which functions the formulas are made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Trigonometry {
    /// Δ = cos ζ < 1.
    Trigonometric { zeta: f64 },
    /// Δ = 1: sinh x and sin x become x, and ζ becomes 1.
    Rational,
    /// Δ = cosh η > 1: sinh x and sin x change places, and ζ becomes η.
    Periodic { eta: f64 },
}

impl Trigonometry {
    pub fn of(chain: &Chain) -> Self {
        match chain.bethe_delta() {
            1.0 => Self::Rational,
            delta if delta < 1.0 => Self::Trigonometric { zeta: delta.acos() },
            delta => Self::Periodic { eta: crate::chain::regime::Regime::new(delta).rapidity_unit() },
        }
    }

    pub fn value(self, point: Rapidity) -> Complex64 {
        let zeta = match self {
            Self::Trigonometric { zeta } => zeta,
            Self::Rational => 1.0,
            Self::Periodic { eta } => eta,
        };
        point.base + Complex64::new(0.0, point.steps as f64 * zeta / 2.0)
    }

    pub fn sinh(self, point: Rapidity) -> Complex64 {
        match self {
            Self::Trigonometric { .. } => self.value(point).sinh(),
            Self::Rational => self.value(point),
            Self::Periodic { .. } => self.value(point).sin(),
        }
    }

    /// sin(steps · ζ/2).
    pub fn sin(self, steps: i64) -> f64 {
        self.sinh(Rapidity::new(Complex64::ZERO).up(steps)).im
    }

    /// sinh²x + sin²(nζ/2), as the product sinh(x + inζ/2) sinh(x − inζ/2), which is precise near its zeros.
    pub fn denominator(self, n: i64, x: Rapidity) -> Complex64 {
        self.sinh(x.up(n)) * self.sinh(x.up(-n))
    }

    /// θₙ′(x) = sin nζ / (sinh²x + sin²(nζ/2)). A negative parity is part of x.
    pub fn kernel(self, n: i64, x: Rapidity) -> Complex64 {
        self.sin(2 * n) / self.denominator(n, x)
    }

    /// eₙ(x) = sinh(x + inζ/2) / sinh(x − inζ/2).
    pub fn phase_factor(self, n: i64, x: Rapidity) -> Complex64 {
        self.sinh(x.up(n)) / self.sinh(x.up(-n))
    }
}
