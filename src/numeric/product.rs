//! Long products in vector lanes, which neither overflow nor take a logarithm for each factor.

use num_complex::Complex64;

use super::lanes::{Block, Float, Quad, Wide};
use super::scaled::Scaled;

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
        Scaled::with_exponent((a * b) * (c * d), self.exponent.total() as i64)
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
    pub fn finish(self) -> Scaled<Complex64> {
        let ([a, c], [b, d]) = (self.re.halves(), self.im.halves());
        let (re, im) = ((a * c - b * d).array(), a.fma(d, b * c).array());
        let low = Complex64::new(re[0], im[0]) * Complex64::new(re[1], im[1]);
        let high = Complex64::new(re[2], im[2]) * Complex64::new(re[3], im[3]);
        Scaled::with_exponent(low * high, self.exponent.total() as i64)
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
