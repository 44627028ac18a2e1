//! A smooth kernel f(u − v) on an interval, as a Chebyshev series and as a few eigenfunctions.
//!
//! With the series, Σₖ wₖ f(uⱼ − uₖ) costs O(M n) for all j. With the eigenfunctions, a determinant
//! of a diagonal plus the kernel has the size of the kernel's rank.

use std::f64::consts::PI;

use arrayvec::ArrayVec;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Col, Mat, Par};

use super::lanes::{BLOCK, Block, Float, Quad, Wide, blocks, blocks_mut, padded, vectorized};
use super::padded::Padded;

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
    values: Padded,
    /// Σ wₖ Tₙ(uₖ) in four parts each, and then summed.
    parts: Padded,
    moments: Padded,
    coefficients: Padded,
}

impl Table {
    /// Tabulates `terms` polynomials, and takes the weights wₖ for [`Self::add_sums`]. Points outside the
    /// interval are moved to its ends.
    pub fn fill(&mut self, interval: &Interval, terms: usize, points: &[f64], weights: &[f64]) {
        self.terms = terms;
        self.values.grow(terms * points.len());
        self.parts.zero(4 * padded(terms));
        tabulate(&mut self.values, &mut self.parts[..4 * terms], 1.0 / interval.half_width, points, weights);
        self.moments.resize(terms);
        sum_parts(&mut self.moments, &self.parts);
    }

    /// Takes other weights for the same points.
    pub fn weigh(&mut self, weights: &[f64]) {
        self.parts.fill(0.0);
        weigh(&self.values, &mut self.parts[..4 * self.terms], weights);
        sum_parts(&mut self.moments, &self.parts);
    }

    /// Adds scale · maskⱼ · Σₖ wₖ f(uⱼ − uₖ) to `sums`, from the first `terms` polynomials.
    pub fn add_sums(&mut self, series: &Series, terms: usize, scale: f64, mask: &[f64], sums: &mut [f64]) {
        let half = padded(terms / 2);
        self.coefficients.resize(2 * half);
        contract(&mut self.coefficients, series, &self.moments[..terms], scale);
        let (even, odd) = self.coefficients.split_at(half);
        evaluate(sums, mask, self, &even[..terms / 2], odd);
    }

    /// For each block of points, the pairs (T₂ₙ, T₂ₙ₊₁).
    #[inline(always)]
    fn rows(&self) -> impl Iterator<Item = &[[[f64; BLOCK]; 2]]> {
        blocks(&self.values).as_chunks::<2>().0.chunks_exact(self.terms / 2)
    }
}

/// Adds a block of weighted values to the four parts of a moment.
#[inline(always)]
fn accumulate<Q: Quad>(isa: Q, part: &mut [f64; 4], value: Wide<Q>, weight: Wide<Q>) {
    let (value, weight) = (value.halves(), weight.halves());
    *part = value[0].fma(weight[0], value[1].fma(weight[1], isa.quad(part))).array();
}

vectorized! {
    fn tabulate(isa: Q, values: &mut [f64], parts: &mut [f64], scale: f64, points: &[f64], weights: &[f64]) {
        let (one, parts) = (isa.wide(1.0), parts.as_chunks_mut::<4>().0.as_chunks_mut::<2>().0);
        let rows = blocks_mut(values).as_chunks_mut::<2>().0.chunks_exact_mut(parts.len());
        for ((point, weight), rows) in blocks(points).iter().zip(blocks(weights)).zip(rows) {
            let (x, weight) = ((isa.load(point) * isa.wide(scale)).larger(-one).smaller(one), isa.load(weight));
            let second = (x + x).fma(x, -one);
            let step = second + second;
            let (mut before, mut now) = ([second, x], [one, x]);
            for (pair, part) in rows.iter_mut().zip(&mut *parts) {
                *pair = [now[0].block(), now[1].block()];
                accumulate(isa, &mut part[0], now[0], weight);
                accumulate(isa, &mut part[1], now[1], weight);
                (before, now) = (now, [step.fma(now[0], -before[0]), step.fma(now[1], -before[1])]);
            }
        }
    }
}

vectorized! {
    fn weigh(isa: Q, values: &[f64], parts: &mut [f64], weights: &[f64]) {
        let parts = parts.as_chunks_mut::<4>().0;
        for (weight, rows) in blocks(weights).iter().zip(blocks(values).chunks_exact(parts.len())) {
            for (value, part) in rows.iter().zip(&mut *parts) {
                accumulate(isa, part, isa.load(value), isa.load(weight));
            }
        }
    }
}

vectorized! {
    fn sum_parts(isa: Q, moments: &mut [f64], parts: &[f64]) {
        for (moments, [a, b, c, d]) in moments.as_chunks_mut::<4>().0.iter_mut().zip(parts.as_chunks::<4>().0.as_chunks().0) {
            *moments = Q::totals([isa.quad(a), isa.quad(b), isa.quad(c), isa.quad(d)]).array();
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
    fn evaluate(isa: Q, sums: &mut [f64], mask: &[f64], table: &Table, even: &[f64], odd: &[f64]) {
        for ((sum, mask), rows) in blocks_mut(sums).iter_mut().zip(blocks(mask)).zip(table.rows()) {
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

/// A definite even kernel as sign · Σᵣ φᵣ(u) φᵣ(v), largest first, in groups of two even and two odd φ.
#[derive(Clone, Debug)]
pub(crate) struct Eigenfunctions {
    pub sign: f64,
    /// For each group and n, the coefficients of T₂ₙ in its even members and of T₂ₙ₊₁ in its odd ones.
    groups: Vec<Vec<[f64; 4]>>,
    /// For each group, a bound on the kernel's error if the sum stops before it.
    errors: Vec<f64>,
    /// For each group and n, a bound on the kernel's error if the series of the group stop before n.
    tails: Vec<Vec<f64>>,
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
        let tail = |r: usize| {
            let size =
                |n| [entry(0, r, n), entry(1, r, n), entry(0, r + 1, n), entry(1, r + 1, n)].map(f64::abs);
            let mut tail: Vec<f64> =
                (0..half).map(|n| size(n).iter().sum::<f64>() * error(r).sqrt()).collect();
            (1..half).rev().for_each(|n| tail[n - 1] += tail[n]);
            tail
        };
        let (groups, tails) = (kept.clone().map(group).collect(), kept.clone().map(tail).collect());
        Some(Self { sign, groups, tails, errors: kept.map(error).collect() })
    }

    /// The rank, a multiple of four, that gives the kernel within `tolerance`.
    pub fn rank(&self, tolerance: f64) -> usize {
        4 * self.errors.iter().take_while(|&&error| error > tolerance).count()
    }

    /// Writes the first eigenfunctions at the points of `table` into `columns`, `length` numbers each, with
    /// as many polynomials as give the kernel within `tolerance`.
    pub fn evaluate(&self, table: &Table, tolerance: f64, length: usize, columns: &mut [f64]) {
        /// So many groups share one pass over the table.
        const TOGETHER: usize = 16;
        let groups = self.groups.chunks(TOGETHER).zip(self.tails.chunks(TOGETHER));
        for ((groups, tails), columns) in groups.zip(columns.chunks_mut(4 * TOGETHER * length)) {
            let cut = groups.iter().zip(tails).take(columns.len() / (4 * length));
            let cut = cut.map(|(group, tail)| &group[..tail.partition_point(|&error| error > tolerance)]);
            evaluate_groups(columns, &cut.collect::<ArrayVec<_, TOGETHER>>(), table);
        }
    }
}

vectorized! {
    fn evaluate_groups(isa: Q, columns: &mut [f64], groups: &[&[[f64; 4]]], table: &Table) {
        let columns = blocks_mut(columns);
        let length = columns.len() / (4 * groups.len());
        let together = if Q::ROOMY { length - length % 3 } else { 0 };
        for first in (0..together).step_by(3) {
            evaluate_blocks::<Q, 3>(isa, columns, groups, table, [first, length]);
        }
        for first in together..length {
            evaluate_blocks::<Q, 1>(isa, columns, groups, table, [first, length]);
        }
    }
}

/// Writes `N` blocks, from `first` on, of all columns of `length` blocks.
#[inline(always)]
fn evaluate_blocks<Q: Quad, const N: usize>(
    isa: Q,
    columns: &mut [[f64; BLOCK]],
    groups: &[&[[f64; 4]]],
    table: &Table,
    [first, length]: [usize; 2],
) {
    let (pairs, stride) = (blocks(&table.values).as_chunks::<2>().0, table.terms / 2);
    for (index, coefficients) in groups.iter().enumerate() {
        let count = coefficients.len().min(stride);
        let rows: [_; N] = std::array::from_fn(|b| &pairs[(first + b) * stride..][..count]);
        let mut sums = [[isa.wide(0.0); 4]; N];
        for (n, factors) in coefficients[..count].iter().enumerate() {
            for (sums, row) in sums.iter_mut().zip(rows) {
                for (c, sum) in sums.iter_mut().enumerate() {
                    *sum = isa.load(&row[n][c % 2]).fma(isa.wide(factors[c]), *sum);
                }
            }
        }
        for c in 0..4 {
            for (column, sums) in columns[(4 * index + c) * length + first..][..N].iter_mut().zip(&sums) {
                *column = sums[c].block();
            }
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
        table.fill(interval, interval.terms(FULL_DIGITS), &POINTS, &[1.0; 8]);
        table
    }

    #[test]
    fn a_series_gives_the_direct_sums() {
        let interval = Interval::new(1.5, 1.0);
        let mut table = table(&interval);
        table.weigh(&POINTS.map(f64::exp));
        let mut sums = [0.0; 8];
        table.add_sums(&Series::new(&interval, true, f64::atan), table.terms, 2.0, &[1.0; 8], &mut sums);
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
            functions.evaluate(&table(&interval), tolerance, 8, &mut columns);
            for (j, k) in (0..64).map(|i| (i / 8, i % 8)) {
                let sum: f64 = columns.chunks(8).map(|column| functions.sign * column[j] * column[k]).sum();
                assert_abs_diff_eq!(sum, kernel(POINTS[j] - POINTS[k]), epsilon = tolerance);
            }
        }
    }
}
