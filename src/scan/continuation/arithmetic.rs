//! Complex numbers in two precisions, products that cannot overflow, and small linear systems.

use std::f64::consts::LN_2;
use std::ops::{Index, IndexMut, Mul, MulAssign, Neg};

use num_complex::{Complex, Complex64};
use num_traits::Num;
use qd::Quad;

/// `f64`, or the double-double [`Quad`] with 31 digits.
pub(super) trait Real: Copy + Num + Neg<Output = Self> + From<f64> {
    /// The relative rounding error of one operation.
    const ROUNDING: f64;
    /// The closest that a root is taken to z = 0, where the equations lose digits as 1/z.
    const SMALLEST_ROOT: f64;
    fn rounded(self) -> f64;
    fn widened(self) -> Quad;
    fn from_quad(value: Quad) -> Self;
}

impl Real for f64 {
    const ROUNDING: f64 = f64::EPSILON;
    const SMALLEST_ROOT: f64 = 1e-11;
    #[inline(always)]
    fn rounded(self) -> f64 {
        self
    }
    fn widened(self) -> Quad {
        self.into()
    }
    fn from_quad(value: Quad) -> Self {
        value.0
    }
}

impl Real for Quad {
    const ROUNDING: f64 = 4.0 * f64::EPSILON * f64::EPSILON;
    const SMALLEST_ROOT: f64 = 1e-18;
    #[inline(always)]
    fn rounded(self) -> f64 {
        self.0
    }
    fn widened(self) -> Quad {
        self
    }
    fn from_quad(value: Quad) -> Self {
        value
    }
}

#[inline(always)]
pub(super) fn real<T: Real>(value: f64) -> Complex<T> {
    Complex::new(value.into(), T::zero())
}

#[inline(always)]
pub(super) fn lift<T: Real>(z: Complex64) -> Complex<T> {
    Complex::new(z.re.into(), z.im.into())
}

#[inline(always)]
pub(super) fn round<T: Real>(z: Complex<T>) -> Complex64 {
    Complex::new(z.re.rounded(), z.im.rounded())
}

pub(super) fn convert<T: Real, U: Real>(z: Complex<T>) -> Complex<U> {
    Complex::new(U::from_quad(z.re.widened()), U::from_quad(z.im.widened()))
}

/// |Re z| + |Im z|, a cheap stand-in for the modulus.
#[inline(always)]
pub(super) fn size<T: Real>(z: Complex<T>) -> f64 {
    z.re.rounded().abs() + z.im.rounded().abs()
}

#[inline(always)]
pub(super) fn reciprocal<T: Real>(z: Complex<T>) -> Complex<T> {
    let scale = T::one() / (z.re * z.re + z.im * z.im);
    Complex::new(z.re * scale, -z.im * scale)
}

/// Below this size, three terms of the series of exp and log are exact to 1e-16 relative to the first.
const SERIES_RANGE: f64 = 1e-5;

/// The larger of two numbers, or NaN if either is.
#[inline(always)]
pub(super) fn worst(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() { a } else { b }
}

/// z eˣ. The error is small relative to x, so Newton's method can reach the full precision of z.
pub(super) fn times_exp<T: Real>(z: Complex<T>, x: Complex64) -> Complex<T> {
    if size(x) < SERIES_RANGE { z + z * lift(x * (1.0 + x * (0.5 + x / 6.0))) } else { z * lift(x.exp()) }
}

/// A complex number times a power of two, for products beyond the range of `f64`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scaled<T> {
    mantissa: Complex<T>,
    exponent: i32,
}

impl<T: Real> Scaled<T> {
    #[inline(always)]
    pub fn new(value: Complex<T>) -> Self {
        Self { mantissa: value, exponent: 0 }.normalized()
    }

    pub fn one() -> Self {
        Self::new(real(1.0))
    }

    #[inline(always)]
    fn normalized(self) -> Self {
        let size = size(self.mantissa);
        if (1e-30..1e30).contains(&size) || !size.is_normal() {
            return self;
        }
        let shift = libm::ilogb(size);
        Self {
            mantissa: self.mantissa.scale(libm::scalbn(1.0, -shift).into()),
            exponent: self.exponent + shift,
        }
    }

    /// The number itself, which can underflow to zero.
    #[inline(always)]
    pub fn value(self) -> Complex<T> {
        match self.exponent {
            0 => self.mantissa,
            exponent => self.mantissa.scale(libm::scalbn(1.0, exponent).into()),
        }
    }

    pub fn reciprocal(self) -> Self {
        Self { mantissa: reciprocal(self.mantissa), exponent: -self.exponent }
    }

    pub fn pow(self, power: usize) -> Self {
        (0..usize::BITS - power.leading_zeros()).rev().fold(Self::one(), |result, bit| {
            if power >> bit & 1 == 1 { result * result * self } else { result * result }
        })
    }

    /// The principal logarithm, with an error that is small relative to it even near 1.
    pub fn ln(self) -> Complex64 {
        let x = round(self.value() - real(1.0));
        if size(x) < SERIES_RANGE {
            return x * (1.0 - x * (0.5 - x / 3.0));
        }
        let mantissa = round(self.mantissa);
        Complex::new(0.5 * mantissa.norm_sqr().ln() + LN_2 * f64::from(self.exponent), mantissa.arg())
    }

    pub fn times_exp(self, x: Complex64) -> Self {
        let octaves = (x.re / LN_2).clamp(-1e4, 1e4).trunc();
        let mantissa = times_exp(self.mantissa, x - octaves * LN_2);
        Self { mantissa, exponent: self.exponent + octaves as i32 }.normalized()
    }

    pub fn convert<U: Real>(self) -> Scaled<U> {
        Scaled { mantissa: convert(self.mantissa), exponent: self.exponent }
    }
}

impl<T: Real> Mul for Scaled<T> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { mantissa: self.mantissa * other.mantissa, exponent: self.exponent + other.exponent }
            .normalized()
    }
}

impl<T: Real> MulAssign<Complex<T>> for Scaled<T> {
    #[inline(always)]
    fn mul_assign(&mut self, factor: Complex<T>) {
        *self = Self { mantissa: self.mantissa * factor, ..*self }.normalized();
    }
}

/// A square matrix of a few dozen rows, in either precision, and then its LU factors.
#[derive(Clone, Debug)]
pub(super) struct Matrix<T> {
    order: usize,
    entries: Vec<Complex<T>>,
    swaps: Vec<usize>,
    row_scales: Vec<f64>,
}

impl<T: Real> Matrix<T> {
    pub fn zeros(order: usize) -> Self {
        Self { order, entries: vec![real(0.0); order * order], swaps: Vec::new(), row_scales: Vec::new() }
    }

    /// Makes this the zero matrix of the given order.
    pub fn reset(&mut self, order: usize) {
        self.order = order;
        self.entries.clear();
        self.entries.resize(order * order, real(0.0));
    }

    #[inline(always)]
    pub fn add(&mut self, row: usize, column: usize, term: Complex<T>) {
        let entry = &mut self[(row, column)];
        *entry = *entry + term;
    }

    /// Gaussian elimination with scaled partial pivoting. The diagonal keeps the reciprocal pivots.
    pub fn factorize(&mut self) {
        let n = self.order;
        self.swaps.clear();
        self.row_scales.clear();
        let scale = |row: &[Complex<T>]| 1.0 / row.iter().map(|&entry| size(entry)).sum::<f64>();
        self.row_scales.extend(self.entries.chunks_exact(n.max(1)).map(scale));
        for j in 0..n {
            let (mut best, mut largest) = (j, 0.0);
            for row in j..n {
                let candidate = size(self[(row, j)]) * self.row_scales[row];
                if candidate > largest {
                    (best, largest) = (row, candidate);
                }
            }
            self.swaps.push(best);
            self.row_scales.swap(j, best);
            let (above, below) = self.entries.split_at_mut((j + 1) * n);
            let pivot_row = &mut above[j * n..];
            if best != j {
                pivot_row.swap_with_slice(&mut below[(best - j - 1) * n..][..n]);
            }
            pivot_row[j] = reciprocal(pivot_row[j]);
            for row in below.chunks_exact_mut(n).filter(|row| size(row[j]) != 0.0) {
                let multiplier = row[j] * pivot_row[j];
                row[j] = multiplier;
                for (entry, &upper) in row[j + 1..].iter_mut().zip(&pivot_row[j + 1..]) {
                    *entry = *entry - multiplier * upper;
                }
            }
        }
    }

    /// Solves the factorized system in place.
    pub fn solve(&self, x: &mut [Complex<T>]) {
        let n = self.order;
        let subtract = |start, row: &[Complex<T>], x: &[Complex<T>]| -> Complex<T> {
            row.iter().zip(x).fold(start, |sum, (&entry, &value)| sum - entry * value)
        };
        for j in 0..n {
            x.swap(j, self.swaps[j]);
            x[j] = subtract(x[j], &self.entries[j * n..][..j], x);
        }
        for j in (0..n).rev() {
            x[j] = subtract(x[j], &self.entries[j * n..][j + 1..n], &x[j + 1..]) * self[(j, j)];
        }
    }

    /// The determinant of the factorized matrix.
    pub fn determinant(&self) -> Scaled<T> {
        let mut product = Scaled::one();
        for (j, &swap) in self.swaps.iter().enumerate() {
            product *= if swap == j { self[(j, j)] } else { -self[(j, j)] };
        }
        product.reciprocal()
    }
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = Complex<T>;
    #[inline(always)]
    fn index(&self, (row, column): (usize, usize)) -> &Complex<T> {
        &self.entries[row * self.order + column]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    #[inline(always)]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut Complex<T> {
        &mut self.entries[row * self.order + column]
    }
}
