//! Numbers of 31 digits, each the sum of two `f64` (Dekker 1971).
//!
//! The crates that have them call a function for each product, and that call is most of the cost of a determinant.

use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use num_complex::Complex;
use num_traits::{Num, One, Zero};

use super::lanes::vectorized;

/// The rounded value, and the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct DoubleDouble(pub f64, pub f64);

impl DoubleDouble {
    /// The sum of a `large` and a `small` number.
    #[inline(always)]
    fn normalized(large: f64, small: f64) -> Self {
        let sum = large + small;
        Self(sum, small - (sum - large))
    }

    /// The product. It is the same to the last bit with and without a `FUSED` multiply-add, which is fast only where the
    /// processor is known to have one.
    #[inline(always)]
    fn times<const FUSED: bool>(self, other: Self) -> Self {
        // Halves of 26 bits have exact products.
        let halves = |x: f64| {
            let scaled = x * f64::from((1 << 27) + 1);
            let high = scaled - (scaled - x);
            (high, x - high)
        };
        let (product, (a, b), (c, d)) = (self.0 * other.0, halves(self.0), halves(other.0));
        let rest =
            if FUSED { self.0.mul_add(other.0, -product) } else { a * c - product + a * d + b * c + b * d };
        Self::normalized(product, rest + (self.0 * other.1 + self.1 * other.0))
    }

    /// The square root of a positive number, by one step of Newton's method from that in `f64`.
    pub fn sqrt(self) -> Self {
        let root = Self::from(self.0.sqrt());
        Self::normalized(root.0, (self - root * root).0 / (2.0 * root.0))
    }
}

vectorized! {
    /// Subtracts `factor` times `other` from `row`: the inner loop of an elimination.
    pub(super) fn subtract_multiple(_isa: Q, row: &mut [Complex<DoubleDouble>], factor: Complex<DoubleDouble>, other: &[Complex<DoubleDouble>]) {
        for (entry, term) in row.iter_mut().zip(other) {
            entry.re = entry.re - (factor.re.times::<true>(term.re) - factor.im.times::<true>(term.im));
            entry.im = entry.im - (factor.re.times::<true>(term.im) + factor.im.times::<true>(term.re));
        }
    }
}

impl From<f64> for DoubleDouble {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self(value, 0.0)
    }
}

impl Neg for DoubleDouble {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

macro_rules! operators {
    ($($trait:ident::$name:ident($a:ident, $b:ident) $body:block)*) => {$(
        impl $trait for DoubleDouble {
            type Output = Self;
            #[inline(always)]
            #[allow(clippy::suspicious_arithmetic_impl, reason = "each operation also finds its own rounding error")]
            fn $name(self, $b: Self) -> Self {
                let $a = self;
                $body
            }
        }
    )*};
}

operators! {
    Add::add(a, b) {
        let sum = a.0 + b.0;
        let share = sum - a.0;
        Self::normalized(sum, (a.0 - (sum - share)) + (b.0 - share) + (a.1 + b.1))
    }
    Sub::sub(a, b) { a + -b }
    Mul::mul(a, b) { a.times::<{ cfg!(any(target_feature = "fma", target_arch = "aarch64")) }>(b) }
    Div::div(a, b) {
        let first = a.0 / b.0;
        Self::normalized(first, (a - b * first.into()).0 / b.0)
    }
    Rem::rem(a, b) { a - b * (a / b).0.trunc().into() }
}

impl Zero for DoubleDouble {
    fn zero() -> Self {
        0.0.into()
    }
    fn is_zero(&self) -> bool {
        self.0 == 0.0
    }
}

impl One for DoubleDouble {
    fn one() -> Self {
        1.0.into()
    }
}

impl Num for DoubleDouble {
    type FromStrRadixErr = <f64 as Num>::FromStrRadixErr;
    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        f64::from_str_radix(text, radix).map(Self::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_products_and_quotients_have_31_digits() {
        // √2 = 1.41421356237309504880168872420969808…
        let root = DoubleDouble::from(2.0).sqrt();
        assert_eq!(root.0, std::f64::consts::SQRT_2);
        assert!((root.1 + 9.667_293_313_452_913e-17).abs() < 1e-31);
        for k in 1..200 {
            let (x, y) = (DoubleDouble::from(f64::from(k)).sqrt(), root / f64::from(k + 2).into());
            assert_eq!(x.times::<true>(y), x.times::<false>(y));
            assert!(
                (x * y / x - y).0.abs() < 2e-31 * y.0
                    && (x * x - f64::from(k).into()).0.abs() < 2e-31 * (x * x).0
            );
        }
    }
}
