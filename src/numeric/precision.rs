//! Complex numbers in two precisions: `f64` and double-double.

use std::ops::Neg;

use num_complex::{Complex, Complex64};
use num_traits::Num;

use super::double_double::{self, DoubleDouble};

/// `f64`, or [`DoubleDouble`] with 31 digits.
pub(crate) trait Real: Copy + Num + Neg<Output = Self> + From<f64> {
    /// The relative rounding error of one operation.
    const ROUNDING: f64;
    const ZERO: Self;
    const ONE: Self;
    fn rounded(self) -> f64;
    fn widened(self) -> DoubleDouble;
    fn narrowed(value: DoubleDouble) -> Self;
    fn times_power_of_two(self, power: i32) -> Self;

    /// Subtracts `factor` times `other` from `row`.
    #[inline(always)]
    fn subtract_multiple(row: &mut [Complex<Self>], factor: Complex<Self>, other: &[Complex<Self>]) {
        row.iter_mut().zip(other).for_each(|(entry, &term)| *entry = *entry - factor * term);
    }
}

impl Real for f64 {
    const ROUNDING: f64 = f64::EPSILON;
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;
    #[inline(always)]
    fn rounded(self) -> f64 {
        self
    }
    fn widened(self) -> DoubleDouble {
        self.into()
    }
    fn narrowed(value: DoubleDouble) -> Self {
        value.0
    }
    fn times_power_of_two(self, power: i32) -> Self {
        libm::scalbn(self, power)
    }
}

impl Real for DoubleDouble {
    const ROUNDING: f64 = 4.0 * f64::EPSILON * f64::EPSILON;
    const ZERO: Self = DoubleDouble(0.0, 0.0);
    const ONE: Self = DoubleDouble(1.0, 0.0);
    #[inline(always)]
    fn rounded(self) -> f64 {
        self.0
    }
    fn widened(self) -> DoubleDouble {
        self
    }
    fn narrowed(value: DoubleDouble) -> Self {
        value
    }
    fn times_power_of_two(self, power: i32) -> Self {
        DoubleDouble(libm::scalbn(self.0, power), libm::scalbn(self.1, power))
    }
    fn subtract_multiple(row: &mut [Complex<Self>], factor: Complex<Self>, other: &[Complex<Self>]) {
        double_double::subtract_multiple(row, factor, other);
    }
}

#[inline(always)]
pub(crate) fn real<T: Real>(value: f64) -> Complex<T> {
    Complex::new(value.into(), T::zero())
}

#[inline(always)]
pub(crate) fn lift<T: Real>(z: Complex64) -> Complex<T> {
    Complex::new(z.re.into(), z.im.into())
}

#[inline(always)]
pub(crate) fn round<T: Real>(z: Complex<T>) -> Complex64 {
    Complex::new(z.re.rounded(), z.im.rounded())
}

pub(crate) fn convert<T: Real, U: Real>(z: Complex<T>) -> Complex<U> {
    Complex::new(U::narrowed(z.re.widened()), U::narrowed(z.im.widened()))
}

/// |Re z| + |Im z|, a cheap stand-in for the modulus.
#[inline(always)]
pub(crate) fn size<T: Real>(z: Complex<T>) -> f64 {
    z.re.rounded().abs() + z.im.rounded().abs()
}

#[inline(always)]
pub(crate) fn reciprocal<T: Real>(z: Complex<T>) -> Complex<T> {
    let scale = T::one() / (z.re * z.re + z.im * z.im);
    Complex::new(z.re * scale, -z.im * scale)
}

/// Below this size, three terms of the series of exp and log are exact to 1e-16 relative to the first.
pub(super) const SERIES_RANGE: f64 = 1e-5;

/// The larger of two numbers, or NaN if either is.
#[inline(always)]
pub(crate) fn worst(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() { a } else { b }
}

/// z eˣ. The error is small relative to x, so Newton's method can reach the full precision of z.
pub(crate) fn times_exp<T: Real>(z: Complex<T>, x: Complex64) -> Complex<T> {
    if size(x) < SERIES_RANGE { z + z * lift(x * (1.0 + x * (0.5 + x / 6.0))) } else { z * lift(x.exp()) }
}
