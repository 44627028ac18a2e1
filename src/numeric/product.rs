//! Long products that neither overflow nor take a logarithm for each factor.

use std::f64::consts::LN_2;
use std::ops::{Div, Mul, MulAssign};

use num_complex::Complex64;

use super::lanes::{Block, Float, Quad, Wide};

/// A modulus, as a mantissa times a power of two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scaled {
    mantissa: f64,
    exponent: i32,
}

impl Scaled {
    pub const ONE: Self = Self { mantissa: 1.0, exponent: 0 };

    /// |value|. Zero, infinity and NaN stay what they are.
    #[inline(always)]
    pub fn new(value: f64) -> Self {
        if !value.is_normal() {
            return Self { mantissa: value.abs(), exponent: 0 };
        }
        let (mantissa, exponent) = value.abs().split();
        Self { mantissa, exponent: exponent as i32 }
    }

    #[inline(always)]
    fn shifted(value: f64, exponent: i32) -> Self {
        let scaled = Self::new(value);
        Self { exponent: scaled.exponent + exponent, ..scaled }
    }

    pub fn value(self) -> f64 {
        libm::scalbn(self.mantissa, self.exponent)
    }

    pub fn ln(self) -> f64 {
        self.mantissa.ln() + f64::from(self.exponent) * LN_2
    }

    pub fn sqrt(self) -> Self {
        let odd = f64::from(1 + self.exponent.rem_euclid(2));
        Self { mantissa: (self.mantissa * odd).sqrt(), exponent: self.exponent.div_euclid(2) }
    }
}

impl Mul for Scaled {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::shifted(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Div for Scaled {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::shifted(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl MulAssign<f64> for Scaled {
    #[inline(always)]
    fn mul_assign(&mut self, factor: f64) {
        *self = Self::shifted(self.mantissa * factor, self.exponent);
    }
}

/// A running product of positive factors in every lane.
#[derive(Clone, Copy)]
pub(crate) struct LaneProduct<Q: Quad> {
    mantissa: Wide<Q>,
    exponent: Wide<Q>,
}

impl<Q: Quad> LaneProduct<Q> {
    #[inline(always)]
    pub fn new(isa: Q) -> Self {
        Self { mantissa: isa.wide(1.0), exponent: isa.wide(0.0) }
    }

    #[inline(always)]
    pub fn times(&mut self, factor: Wide<Q>) {
        let (mantissa, exponent) = (self.mantissa * factor).split();
        *self = Self { mantissa, exponent: self.exponent + exponent };
    }

    /// The product over all lanes.
    #[inline(always)]
    pub fn finish(self) -> Scaled {
        let [low, high] = self.mantissa.halves();
        let [a, b, c, d] = (low * high).array();
        Scaled::shifted((a * b) * (c * d), self.exponent.total() as i32)
    }
}

/// A complex number as a mantissa of moderate size times a power of two.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ScaledComplex {
    mantissa: Complex64,
    exponent: i32,
}

impl ScaledComplex {
    /// `self / other`, which must be in the range of `f64`.
    pub fn over(self, other: Self) -> Complex64 {
        self.mantissa / other.mantissa * libm::scalbn(1.0, self.exponent - other.exponent)
    }
}

impl MulAssign<Complex64> for ScaledComplex {
    fn mul_assign(&mut self, factor: Complex64) {
        let product = self.mantissa * factor;
        let (_, exponent) = product.l1_norm().max(f64::MIN_POSITIVE).split();
        self.mantissa = product * (-exponent).power_of_two();
        self.exponent += exponent as i32;
    }
}

/// A running product of complex factors in every lane.
#[derive(Clone, Copy)]
pub(crate) struct ComplexLaneProduct<Q: Quad> {
    re: Wide<Q>,
    im: Wide<Q>,
    exponent: Wide<Q>,
}

impl<Q: Quad> ComplexLaneProduct<Q> {
    #[inline(always)]
    pub fn new(isa: Q) -> Self {
        Self { re: isa.wide(1.0), im: isa.wide(0.0), exponent: isa.wide(0.0) }
    }

    #[inline(always)]
    pub fn times(&mut self, re: Wide<Q>, im: Wide<Q>) {
        let (re, im) = (self.re * re - self.im * im, self.re.fma(im, self.im * re));
        let (_, exponent) = (re.magnitude() + im.magnitude()).larger(re.splat(f64::MIN_POSITIVE)).split();
        let scale = (-exponent).power_of_two();
        *self = Self { re: re * scale, im: im * scale, exponent: self.exponent + exponent };
    }

    /// The product over all lanes.
    #[inline(always)]
    pub fn finish(self) -> ScaledComplex {
        let ([a, c], [b, d]) = (self.re.halves(), self.im.halves());
        let (re, im) = ((a * c - b * d).array(), a.fma(d, b * c).array());
        let low = Complex64::new(re[0], im[0]) * Complex64::new(re[1], im[1]);
        let high = Complex64::new(re[2], im[2]) * Complex64::new(re[3], im[3]);
        ScaledComplex { mantissa: low * high, exponent: self.exponent.total() as i32 }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::lanes::PORTABLE;

    #[test]
    fn products_pass_far_outside_the_range_of_f64() {
        let mut product = LaneProduct::new(PORTABLE);
        (0..1000).for_each(|_| product.times(PORTABLE.wide(3e-100)));
        assert_relative_eq!(product.finish().sqrt().ln(), 4000.0 * 3e-100f64.ln(), max_relative = 1e-14);
        assert_eq!((product.finish() * Scaled::new(0.0)).value(), 0.0);
    }
}
