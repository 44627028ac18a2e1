//! A smooth kernel f(u − v) on an interval, as a Chebyshev series and as a few eigenfunctions.
//!
//! With the series, Σₖ wₖ f(uⱼ − uₖ) costs O(M n) for all j. With the eigenfunctions, a determinant
//! of a diagonal plus the kernel has the size of the kernel's rank.

use std::f64::consts::PI;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Col, Mat, Par};

use super::lanes::{BLOCK, Float, blocks, blocks_mut, padded, vectorized, zero};

/// The decimal digits that a whole series keeps.
pub(crate) const FULL_DIGITS: f64 = 15.0;

/// The interval [−half_width, half_width] and the convergence of series on it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub half_width: f64,
    terms_per_digit: f64,
}

impl Interval {
    /// For kernels whose nearest pole is `pole` away from the real axis (Bernstein's ellipse).
    pub fn new(half_width: f64, pole: f64) -> Self {
        Self { half_width, terms_per_digit: 10f64.ln() / (pole / half_width).asinh() }
    }

    /// The even number of terms that gives `digits` decimal digits.
    pub fn terms(&self, digits: f64) -> usize {
        (1 + (self.terms_per_digit * digits.clamp(1.0, FULL_DIGITS)).min(1e6) as usize).next_multiple_of(2)
    }
}

/// Tₙ(uⱼ/half_width) for a set of points, block by block.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    terms: usize,
    values: Vec<f64>,
    moments: Vec<f64>,
    coefficients: Vec<f64>,
}

impl Table {
    /// Tabulates `terms` polynomials. Points outside the interval are moved to its ends.
    pub fn fill(&mut self, interval: &Interval, terms: usize, points: &[f64]) {
        self.terms = terms;
        if self.values.len() < terms * points.len() {
            self.values.resize(terms * points.len(), 0.0);
        }
        tabulate(&mut self.values, terms, 1.0 / interval.half_width, points);
    }

    /// Takes the weights wₖ for [`Self::add_sums`].
    pub fn weigh(&mut self, weights: &[f64]) {
        self.moments.resize(self.terms, 0.0);
        moments(&mut self.moments, &self.values, weights);
    }

    /// Adds scale · maskⱼ · Σₖ wₖ f(uⱼ − uₖ) to `sums`.
    pub fn add_sums(&mut self, series: &Series, scale: f64, mask: &[f64], sums: &mut [f64]) {
        let half = padded(self.terms / 2);
        zero(&mut self.coefficients, 2 * half);
        contract(&mut self.coefficients, series, &self.moments, scale);
        let (even, odd) = self.coefficients.split_at(half);
        evaluate(sums, mask, &self.values, &even[..self.terms / 2], odd);
    }
}

vectorized! {
    fn tabulate(isa: Q, values: &mut [f64], terms: usize, scale: f64, points: &[f64]) {
        let one = isa.wide(1.0);
        for (point, rows) in blocks(points).iter().zip(blocks_mut(values).chunks_exact_mut(terms)) {
            let x = (isa.load(point) * isa.wide(scale)).larger(-one).smaller(one);
            let second = (x + x).fma(x, -one);
            let step = second + second;
            let (mut before, mut now) = ([second, x], [one, x]);
            for pair in rows.as_chunks_mut::<2>().0 {
                *pair = [now[0].block(), now[1].block()];
                (before, now) = (now, [step.fma(now[0], -before[0]), step.fma(now[1], -before[1])]);
            }
        }
    }
}

vectorized! {
    fn moments(isa: Q, moments: &mut [f64], values: &[f64], weights: &[f64]) {
        let half = moments.len() / 2;
        let pairs = blocks(values).as_chunks::<2>().0;
        for (n, moment) in moments.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            let (mut even, mut odd) = (isa.wide(0.0), isa.wide(0.0));
            for (block, weight) in blocks(weights).iter().enumerate() {
                let (pair, weight) = (&pairs[block * half + n], isa.load(weight));
                even = isa.load(&pair[0]).fma(weight, even);
                odd = isa.load(&pair[1]).fma(weight, odd);
            }
            *moment = [even.total(), odd.total()];
        }
    }
}

vectorized! {
    fn contract(isa: Q, coefficients: &mut [f64], series: &Series, moments: &[f64], scale: f64) {
        let (even, odd) = coefficients.split_at_mut(coefficients.len() / 2);
        let (even, odd) = if series.odd { (odd, even) } else { (even, odd) };
        let columns = blocks(&series.columns);
        for (block, (even, odd)) in blocks_mut(even).iter_mut().zip(blocks_mut(odd)).enumerate() {
            let (mut from_even, mut from_odd) = (isa.wide(0.0), isa.wide(0.0));
            let pairs = columns[block * series.terms..].as_chunks::<2>().0;
            for (moment, pair) in moments.as_chunks::<2>().0.iter().zip(pairs) {
                from_even = isa.load(&pair[0]).fma(isa.wide(moment[0]), from_even);
                from_odd = isa.load(&pair[1]).fma(isa.wide(moment[1]), from_odd);
            }
            (*even, *odd) = ((from_even * isa.wide(scale)).block(), (from_odd * isa.wide(scale)).block());
        }
    }
}

vectorized! {
    fn evaluate(isa: Q, sums: &mut [f64], mask: &[f64], values: &[f64], even: &[f64], odd: &[f64]) {
        let rows = blocks(values).as_chunks::<2>().0.chunks_exact(even.len());
        for ((sum, mask), rows) in blocks_mut(sums).iter_mut().zip(blocks(mask)).zip(rows) {
            let (mut from_even, mut from_odd) = (isa.wide(0.0), isa.wide(0.0));
            for ((pair, &even), &odd) in rows.iter().zip(even).zip(odd) {
                from_even = isa.load(&pair[0]).fma(isa.wide(even), from_even);
                from_odd = isa.load(&pair[1]).fma(isa.wide(odd), from_odd);
            }
            *sum = (from_even + from_odd).fma(isa.load(mask), isa.load(sum)).block();
        }
    }
}

/// f(u − v) = Σ cₘₙ Tₘ(u) Tₙ(v) for an even or odd f, so that half the coefficients vanish.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    terms: usize,
    odd: bool,
    /// The coefficients that do not vanish: blocks of m/2, then n, then the lanes of m/2.
    columns: Vec<f64>,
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
        let mut series = Self { terms, odd, columns: vec![0.0; padded(terms / 2) * terms] };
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

/// A definite even kernel as sign · Σᵣ φᵣ(u) φᵣ(v), largest first, in groups of two even and two odd φ.
#[derive(Clone, Debug)]
pub(crate) struct Eigenfunctions {
    pub sign: f64,
    /// For each group and n, the coefficients of T₂ₙ in its even members and of T₂ₙ₊₁ in its odd ones.
    groups: Vec<Vec<[f64; 4]>>,
    /// For each group, a bound on the kernel's error if the sum stops before it.
    errors: Vec<f64>,
}

impl Eigenfunctions {
    /// Eigenvalues this far below the largest are rounding.
    const NOISE: f64 = 4e-16;

    /// Diagonalises the coefficients of `series`. `None` if that does not converge.
    pub fn new(series: &Series) -> Option<Self> {
        let half = series.terms / 2;
        let sign = series.columns[0].signum();
        let block = |parity: usize| {
            let matrix =
                Mat::from_fn(half, half, |m, n| sign * series.columns[series.index(m, 2 * n + parity)]);
            let (mut values, mut vectors) = (Col::<f64>::zeros(half), Mat::<f64>::zeros(half, half));
            let room =
                self_adjoint_evd_scratch::<f64>(half, ComputeEigenvectors::Yes, Par::Seq, Default::default());
            let mut memory = MemBuffer::new(room);
            let (stack, diagonal) = (MemStack::new(&mut memory), values.as_diagonal_mut());
            self_adjoint_evd(
                matrix.as_ref(),
                diagonal,
                Some(vectors.as_mut()),
                Par::Seq,
                stack,
                Default::default(),
            )
            .ok()?;
            Some((values, vectors))
        };
        let parts = [block(0)?, block(1)?];
        let value =
            |parity: usize, r: usize| if r < half { parts[parity].0[half - 1 - r].max(0.0) } else { 0.0 };
        let entry = |parity: usize, r: usize, n: usize| {
            value(parity, r).sqrt() * parts[parity].1[(n, (half - 1).saturating_sub(r))]
        };
        let error = |r: usize| 4.0 * (value(0, r) + value(1, r));
        let kept = (0..half).step_by(2).take_while(|&r| error(r) > Self::NOISE * error(0));
        let group = |r| {
            (0..half)
                .map(|n| [entry(0, r, n), entry(1, r, n), entry(0, r + 1, n), entry(1, r + 1, n)])
                .collect()
        };
        Some(Self { sign, groups: kept.clone().map(group).collect(), errors: kept.map(error).collect() })
    }

    /// The rank, a multiple of four, that gives the kernel within `tolerance`.
    pub fn rank(&self, tolerance: f64) -> usize {
        4 * self.errors.iter().take_while(|&&error| error > tolerance).count()
    }

    /// Writes the first eigenfunctions at the points of `table` into `columns`, `length` numbers each,
    /// from the first `terms` polynomials.
    pub fn evaluate(&self, table: &Table, terms: usize, length: usize, columns: &mut [f64]) {
        for (group, columns) in self.groups.iter().zip(columns.chunks_exact_mut(4 * length)) {
            evaluate_group(columns, &group[..terms.min(table.terms) / 2], table);
        }
    }
}

vectorized! {
    fn evaluate_group(isa: Q, columns: &mut [f64], coefficients: &[[f64; 4]], table: &Table) {
        let columns = blocks_mut(columns);
        let length = columns.len() / 4;
        let rows = blocks(&table.values).as_chunks::<2>().0.chunks_exact(table.terms / 2);
        for (block, rows) in rows.take(length).enumerate() {
            let [mut a, mut b, mut c, mut d] = [isa.wide(0.0); 4];
            for (pair, factors) in rows.iter().zip(coefficients) {
                let (even, odd) = (isa.load(&pair[0]), isa.load(&pair[1]));
                a = even.fma(isa.wide(factors[0]), a);
                b = odd.fma(isa.wide(factors[1]), b);
                c = even.fma(isa.wide(factors[2]), c);
                d = odd.fma(isa.wide(factors[3]), d);
            }
            columns[block] = a.block();
            columns[length + block] = b.block();
            columns[2 * length + block] = c.block();
            columns[3 * length + block] = d.block();
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    const POINTS: [f64; 8] = [-1.5, -1.2, -0.4, 0.0, 0.3, 0.77, 1.4, 1.5];

    fn table(interval: &Interval) -> Table {
        let mut table = Table::default();
        table.fill(interval, interval.terms(FULL_DIGITS), &POINTS);
        table
    }

    #[test]
    fn a_series_gives_the_direct_sums() {
        let interval = Interval::new(1.5, 1.0);
        let mut table = table(&interval);
        table.weigh(&POINTS.map(f64::exp));
        let mut sums = [0.0; 8];
        table.add_sums(&Series::new(&interval, true, f64::atan), 2.0, &[1.0; 8], &mut sums);
        for (u, sum) in POINTS.into_iter().zip(sums) {
            let direct: f64 = POINTS.iter().map(|v| 2.0 * v.exp() * (u - v).atan()).sum();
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
            functions.evaluate(&table(&interval), usize::MAX, 8, &mut columns);
            for (j, k) in (0..64).map(|i| (i / 8, i % 8)) {
                let sum: f64 = columns.chunks(8).map(|column| functions.sign * column[j] * column[k]).sum();
                assert_abs_diff_eq!(sum, kernel(POINTS[j] - POINTS[k]), epsilon = tolerance);
            }
        }
    }
}
