//! Complex numbers with a separate exponent, for products of millions of factors.

use std::f64::consts::LN_2;
use std::iter::Product;
use std::ops::{Div, Mul};

use num_complex::Complex64;

/// mantissa · 2^exponent. Unlike a sum of logarithms, it keeps its relative precision at any size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scaled {
    mantissa: Complex64,
    exponent: i64,
}

impl Scaled {
    pub const ONE: Self = Self { mantissa: Complex64::ONE, exponent: 0 };

    fn new(value: Complex64, exponent: i64) -> Self {
        let shift = libm::frexp(value.l1_norm()).1;
        Self { mantissa: times_power_of_two(value, -shift), exponent: exponent + i64::from(shift) }
    }

    pub fn to_complex(self) -> Complex64 {
        times_power_of_two(self.mantissa, self.exponent.clamp(i32::MIN.into(), i32::MAX.into()) as i32)
    }

    pub fn ln_abs(self) -> f64 {
        self.mantissa.norm().ln() + self.exponent as f64 * LN_2
    }

    pub fn arg(self) -> f64 {
        self.mantissa.arg()
    }

    pub fn is_finite(self) -> bool {
        self.mantissa.is_finite()
    }

    pub fn pow(self, power: usize) -> Self {
        if power == 0 {
            return Self::ONE;
        }
        let even_part = (self * self).pow(power / 2);
        if power % 2 == 1 { even_part * self } else { even_part }
    }

    /// The one of larger modulus.
    pub fn larger(self, other: Self) -> Self {
        if self.ln_abs() >= other.ln_abs() { self } else { other }
    }
}

fn times_power_of_two(value: Complex64, power: i32) -> Complex64 {
    Complex64::new(libm::scalbn(value.re, power), libm::scalbn(value.im, power))
}

impl From<Complex64> for Scaled {
    fn from(value: Complex64) -> Self {
        Self::new(value, 0)
    }
}

impl Mul for Scaled {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Div for Scaled {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::new(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl Product<Complex64> for Scaled {
    fn product<I: Iterator<Item = Complex64>>(factors: I) -> Self {
        factors.fold(Self::ONE, |product, factor| Self::new(product.mantissa * factor, product.exponent))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_far_beyond_the_range_of_f64_keeps_its_digits() {
        let factor = Complex64::new(3e100, 4e100);
        let product: Scaled = std::iter::repeat_n(factor, 1001).product();
        assert!((product.ln_abs() / (1001.0 * 5e100f64.ln()) - 1.0).abs() < 1e-15);
        assert!(((product / Scaled::from(factor).pow(1000)).to_complex() / factor - 1.0).norm() < 1e-12);
    }
}
