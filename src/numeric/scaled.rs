//! A number with a separate exponent, for products far beyond the range of `f64`.

use std::f64::consts::LN_2;
use std::iter::Product;
use std::ops::{Div, Mul, MulAssign, Range};

use num_complex::{Complex, Complex64};

use super::lanes::Float;
use super::precision::{Real, SERIES_RANGE, convert, real, reciprocal, round, size, times_exp};

/// A complex mantissa is rescaled only when it leaves this range, which leaves room for its square and for
/// a factor of almost any size.
const MODERATE: Range<f64> = 1e-30..1e30;

/// What a [`Scaled`] can hold: a modulus as an `f64`, or a complex number in either precision.
pub(crate) trait Mantissa: Copy + Mul<Output = Self> + Div<Output = Self> {
    const ONE: Self;
    /// A number of moderate size, and the power of two that was taken out. Zero, infinity and NaN stay.
    fn extract_exponent(self) -> (Self, i64);
    fn restore_exponent(self, exponent: i32) -> Self;
}

/// The sign is dropped: real products and determinants are only ever needed as moduli.
impl Mantissa for f64 {
    const ONE: Self = 1.0;

    #[inline(always)]
    fn extract_exponent(self) -> (Self, i64) {
        if !self.is_normal() {
            return (self.abs(), 0);
        }
        let (mantissa, exponent) = self.abs().split();
        (mantissa, (exponent as i32).into())
    }

    fn restore_exponent(self, exponent: i32) -> Self {
        libm::scalbn(self, exponent)
    }
}

impl<T: Real> Mantissa for Complex<T> {
    const ONE: Self = Complex::new(T::ONE, T::ZERO);

    #[inline(always)]
    fn extract_exponent(self) -> (Self, i64) {
        let size = size(self);
        if MODERATE.contains(&size) || size == 0.0 || !size.is_finite() {
            return (self, 0);
        }
        let exponent = libm::ilogb(size);
        (self.restore_exponent(-exponent), exponent.into())
    }

    #[inline(always)]
    fn restore_exponent(self, exponent: i32) -> Self {
        match exponent {
            0 => self,
            _ => Complex::new(self.re.times_power_of_two(exponent), self.im.times_power_of_two(exponent)),
        }
    }
}

/// mantissa · 2^exponent. Unlike a sum of logarithms, it keeps its relative precision at any size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scaled<M = f64> {
    mantissa: M,
    exponent: i64,
}

impl<M: Mantissa> Scaled<M> {
    pub const ONE: Self = Self { mantissa: M::ONE, exponent: 0 };

    #[inline(always)]
    pub fn new(value: M) -> Self {
        Self::with_exponent(value, 0)
    }

    /// value · 2^exponent.
    #[inline(always)]
    pub fn with_exponent(value: M, exponent: i64) -> Self {
        let (mantissa, extracted) = value.extract_exponent();
        Self { mantissa, exponent: exponent + extracted }
    }

    /// The number itself, which can overflow or underflow.
    #[inline(always)]
    pub fn value(self) -> M {
        self.mantissa.restore_exponent(self.exponent.clamp(i32::MIN.into(), i32::MAX.into()) as i32)
    }

    pub fn pow(self, power: usize) -> Self {
        (0..usize::BITS - power.leading_zeros()).rev().fold(Self::ONE, |result, bit| {
            if power >> bit & 1 == 1 { result * result * self } else { result * result }
        })
    }
}

impl Scaled<f64> {
    pub fn ln(self) -> f64 {
        self.mantissa.ln() + self.exponent as f64 * LN_2
    }

    pub fn sqrt(self) -> Self {
        let odd = if self.exponent & 1 == 1 { 2.0 } else { 1.0 };
        Self { mantissa: (self.mantissa * odd).sqrt(), exponent: self.exponent >> 1 }
    }
}

impl<T: Real> Scaled<Complex<T>> {
    pub fn reciprocal(self) -> Self {
        Self { mantissa: reciprocal(self.mantissa), exponent: -self.exponent }
    }

    pub fn is_finite(self) -> bool {
        round(self.mantissa).is_finite()
    }

    pub fn ln_abs(self) -> f64 {
        0.5 * round(self.mantissa).norm_sqr().ln() + self.exponent as f64 * LN_2
    }

    pub fn arg(self) -> f64 {
        round(self.mantissa).arg()
    }

    /// The principal logarithm, with an error that is small relative to it even near 1.
    pub fn ln(self) -> Complex64 {
        let x = round(self.value() - real(1.0));
        if size(x) < SERIES_RANGE {
            return x * (1.0 - x * (0.5 - x / 3.0));
        }
        Complex::new(self.ln_abs(), self.arg())
    }

    /// The number times eˣ.
    pub fn times_exp(self, x: Complex64) -> Self {
        /// Far more than the deviation of any string. A wilder step overflows the mantissa, and so is noticed.
        const MOST_OCTAVES: f64 = 1e6;
        let octaves = (x.re / LN_2).clamp(-MOST_OCTAVES, MOST_OCTAVES).trunc();
        Self::with_exponent(times_exp(self.mantissa, x - octaves * LN_2), self.exponent + octaves as i64)
    }

    /// The square root of the modulus, to the precision of `f64`.
    pub fn sqrt_abs(self) -> Scaled<Complex64> {
        let root = Scaled::with_exponent(round(self.mantissa).norm(), self.exponent).sqrt();
        Scaled { mantissa: root.mantissa.into(), exponent: root.exponent }
    }

    /// The one of larger modulus.
    pub fn larger(self, other: Self) -> Self {
        if self.ln_abs() >= other.ln_abs() { self } else { other }
    }

    pub fn convert<U: Real>(self) -> Scaled<Complex<U>> {
        Scaled { mantissa: convert(self.mantissa), exponent: self.exponent }
    }
}

impl<M: Mantissa> Mul for Scaled<M> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::with_exponent(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl<M: Mantissa> Div for Scaled<M> {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        Self::with_exponent(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl<M: Mantissa> MulAssign<M> for Scaled<M> {
    #[inline(always)]
    fn mul_assign(&mut self, factor: M) {
        *self = Self::with_exponent(self.mantissa * factor, self.exponent);
    }
}

impl<M: Mantissa> Product<M> for Scaled<M> {
    fn product<I: Iterator<Item = M>>(factors: I) -> Self {
        factors.fold(Self::ONE, |product, factor| {
            Self::with_exponent(product.mantissa * factor, product.exponent)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_far_beyond_the_range_of_f64_keeps_its_digits() {
        let factor = Complex64::new(3e100, 4e100);
        let product: Scaled<Complex64> = std::iter::repeat_n(factor, 1001).product();
        assert!((product.ln_abs() / (1001.0 * 5e100f64.ln()) - 1.0).abs() < 1e-15);
        assert!(((product / Scaled::new(factor).pow(1000)).value() / factor - 1.0).norm() < 1e-12);
    }
}
