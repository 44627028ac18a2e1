//! A smooth kernel f(u − v) on an interval, as a Chebyshev series and as a few eigenfunctions.
//!
//! With the series, Σₖ wₖ f(uⱼ − uₖ) costs O(M n) for all j. With the eigenfunctions, a determinant
//! of a diagonal plus the kernel has the size of the kernel's rank.

mod eigenfunctions;
mod table;

use std::f64::consts::PI;

pub(crate) use eigenfunctions::Eigenfunctions;
use faer::Mat;
pub(crate) use table::Table;

use super::lanes::{BLOCK, padded};
use super::padded::Padded;

/// The decimal digits that a whole series keeps.
pub(crate) const FULL_DIGITS: f64 = 15.0;

/// The interval [−half_width, half_width] and the convergence of series on it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub half_width: f64,
    terms_per_digit: f64,
    extra_digits: f64,
}

impl Interval {
    /// For kernels whose nearest pole is `pole` away from the real axis (Bernstein's ellipse).
    pub fn new(half_width: f64, pole: f64) -> Self {
        Self { half_width, terms_per_digit: 10f64.ln() / (pole / half_width).asinh(), extra_digits: 0.0 }
    }

    /// For kernels that grow by this many decimal `digits` on the way to that pole.
    pub fn with_growth(self, digits: f64) -> Self {
        Self { extra_digits: digits, ..self }
    }

    /// The even number of terms that gives `digits` decimal digits.
    pub fn terms(&self, digits: f64) -> usize {
        let digits = digits.clamp(1.0, FULL_DIGITS) + self.extra_digits;
        (1 + (self.terms_per_digit * digits).min(1e6) as usize).next_multiple_of(2)
    }
}

/// f(u − v) = Σ cₘₙ Tₘ(u) Tₙ(v) for an even or odd f, so that half the coefficients vanish.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    terms: usize,
    odd: bool,
    /// The coefficients that do not vanish: blocks of m/2, then n, then the lanes of m/2.
    columns: Padded,
}

impl Series {
    /// Interpolates `f` at the Chebyshev points.
    pub fn new(interval: &Interval, odd: bool, f: impl Fn(f64) -> f64) -> Self {
        let terms = interval.terms(FULL_DIGITS);
        let cosines: Vec<f64> = (0..4 * terms).map(|i| (PI * i as f64 / (2 * terms) as f64).cos()).collect();
        let node = |j: usize| interval.half_width * cosines[2 * j + 1];
        let samples = Mat::from_fn(terms, terms, |j, k| f(node(j) - node(k)));
        let transform = Mat::from_fn(terms, terms, |n, j| {
            cosines[n * (2 * j + 1) % (4 * terms)] * if n == 0 { 1.0 } else { 2.0 } / terms as f64
        });
        let coefficients = &transform * &samples * transform.transpose();
        let mut series = Self { terms, odd, columns: Padded::default() };
        series.columns.zero(padded(terms / 2) * terms);
        for n in 0..terms {
            for half_m in 0..terms / 2 {
                let index = series.index(half_m, n);
                series.columns[index] = coefficients[(2 * half_m + (n + usize::from(odd)) % 2, n)];
            }
        }
        series
    }

    fn index(&self, half_m: usize, n: usize) -> usize {
        (half_m / BLOCK * self.terms + n) * BLOCK + half_m % BLOCK
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    const POINTS: [f64; 8] = [-1.5, -1.2, -0.4, 0.0, 0.3, 0.77, 1.4, 1.5];

    fn table(interval: &Interval) -> Table {
        let mut table = Table::default();
        table.fill(interval, interval.terms(FULL_DIGITS), &POINTS, &[1.0; 8]);
        table
    }

    #[test]
    fn a_series_gives_the_direct_sums() {
        let interval = Interval::new(1.5, 1.0);
        let mut table = table(&interval);
        table.weigh(&POINTS.map(f64::exp));
        let mut sums = [0.0; 8];
        table.add_sums(&Series::new(&interval, true, f64::atan), &[1.0; 8], &mut sums);
        for (u, sum) in POINTS.into_iter().zip(sums) {
            let direct: f64 = POINTS.iter().map(|v| v.exp() * (u - v).atan()).sum();
            assert_abs_diff_eq!(sum, direct, epsilon = 1e-13);
        }
    }

    #[test]
    fn eigenfunctions_give_the_kernel_within_the_tolerance() {
        let interval = Interval::new(1.5, 1.0);
        let kernel = |x: f64| -2.0 / (1.0 + x * x);
        let functions = Eigenfunctions::new(&Series::new(&interval, false, kernel)).unwrap();
        for tolerance in [1e-3, 1e-8, 1e-13] {
            let mut columns = vec![0.0; 8 * functions.rank(tolerance)];
            functions.evaluate(&table(&interval), tolerance, 8, &mut columns);
            for (j, k) in (0..64).map(|i| (i / 8, i % 8)) {
                let sum: f64 = columns.chunks(8).map(|column| functions.sign * column[j] * column[k]).sum();
                assert_abs_diff_eq!(sum, kernel(POINTS[j] - POINTS[k]), epsilon = tolerance);
            }
        }
    }
}
