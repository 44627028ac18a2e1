//! The Chebyshev polynomials at a set of points, and the sums of a kernel over those points.

use super::{Interval, Series};
use crate::numeric::lanes::{
    BLOCK, Block, Float, Quad, Wide, blocks, blocks_mut, in_tiles, padded, vectorized,
};
use crate::numeric::padded::Padded;

/// Tₙ(uⱼ/half_width) for a set of points, block by block.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub(super) terms: usize,
    pub(super) values: Padded,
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

    /// Adds maskⱼ · Σₖ wₖ f(uⱼ − uₖ) to `sums`.
    pub fn add_sums(&mut self, series: &Series, mask: &[f64], sums: &mut [f64]) {
        self.contract(&[series], 1.0);
        evaluate_one([sums], mask, self);
    }

    /// Subtracts those sums of two kernels.
    pub fn subtract_sums(&mut self, series: [&Series; 2], mask: &[f64], sums: [&mut [f64]; 2]) {
        self.contract(&series, -1.0);
        evaluate_two(sums, mask, self);
    }

    /// Takes, for each kernel, the even and then the odd coefficients of scale · Σₖ wₖ f(u − uₖ).
    fn contract(&mut self, kernels: &[&Series], scale: f64) {
        let length = 2 * padded(self.terms / 2);
        self.coefficients.resize(kernels.len() * length);
        for (coefficients, series) in self.coefficients.chunks_exact_mut(length).zip(kernels) {
            contract(coefficients, series, &self.moments[..self.terms], scale);
        }
    }

    /// For each block of points, the pairs (T₂ₙ, T₂ₙ₊₁).
    #[inline(always)]
    fn rows(&self) -> impl Iterator<Item = &[[[f64; BLOCK]; 2]]> {
        blocks(&self.values).as_chunks::<2>().0.chunks_exact(self.terms / 2)
    }
}

/// Adds blocks of weighted values to the four parts of a moment.
#[inline(always)]
fn accumulate<Q: Quad, const N: usize>(
    isa: Q,
    part: &mut [f64; 4],
    values: [Wide<Q>; N],
    weights: [Wide<Q>; N],
) {
    let mut sum = values[0] * weights[0];
    for b in 1..N {
        sum = values[b].fma(weights[b], sum);
    }
    let [low, high] = sum.halves();
    *part = (low + high + isa.quad(part)).array();
}

vectorized! {
    fn tabulate(isa: Q, values: &mut [f64], parts: &mut [f64], scale: f64, points: &[f64], weights: &[f64]) {
        in_tiles!(blocks(points).len(), tabulate_blocks::<Q>(isa, values, parts, scale, [points, weights]));
    }
}

#[inline(always)]
fn tabulate_blocks<Q: Quad, const N: usize>(
    isa: Q,
    values: &mut [f64],
    parts: &mut [f64],
    scale: f64,
    [points, weights]: [&[f64]; 2],
    first: usize,
) {
    let (one, parts) = (isa.wide(1.0), parts.as_chunks_mut::<4>().0.as_chunks_mut::<2>().0);
    let (count, pairs) = (parts.len(), blocks_mut(values).as_chunks_mut::<2>().0);
    let pairs = &mut pairs[first * count..][..N * count];
    let (mut steps, mut weight, mut before, mut now) = ([one; N], [one; N], [[one; N]; 2], [[one; N]; 2]);
    for b in 0..N {
        let x = (isa.load(&blocks(points)[first + b]) * isa.wide(scale)).larger(-one).smaller(one);
        let second = (x + x).fma(x, -one);
        (steps[b], weight[b]) = (second + second, isa.load(&blocks(weights)[first + b]));
        (before[0][b], before[1][b], now[1][b]) = (second, x, x);
    }
    for (n, part) in parts.iter_mut().enumerate() {
        for parity in 0..2 {
            accumulate(isa, &mut part[parity], now[parity], weight);
            for b in 0..N {
                let value = now[parity][b];
                pairs[b * count + n][parity] = value.block();
                (before[parity][b], now[parity][b]) = (value, steps[b].fma(value, -before[parity][b]));
            }
        }
    }
}

vectorized! {
    fn weigh(isa: Q, values: &[f64], parts: &mut [f64], weights: &[f64]) {
        in_tiles!(blocks(weights).len(), weigh_blocks::<Q>(isa, values, parts, weights));
    }
}

#[inline(always)]
fn weigh_blocks<Q: Quad, const N: usize>(
    isa: Q,
    values: &[f64],
    parts: &mut [f64],
    weights: &[f64],
    first: usize,
) {
    let parts = parts.as_chunks_mut::<4>().0;
    let rows: [_; N] = std::array::from_fn(|b| &blocks(values)[(first + b) * parts.len()..][..parts.len()]);
    let (mut value, mut weight) = ([isa.wide(0.0); N], [isa.wide(0.0); N]);
    for (weight, source) in weight.iter_mut().zip(&blocks(weights)[first..][..N]) {
        *weight = isa.load(source);
    }
    for (n, part) in parts.iter_mut().enumerate() {
        for (value, row) in value.iter_mut().zip(rows) {
            *value = isa.load(&row[n]);
        }
        accumulate(isa, part, value, weight);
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
    fn evaluate_one(isa: Q, sums: [&mut [f64]; 1], mask: &[f64], table: &Table) {
        evaluate(isa, sums, mask, table);
    }
}

vectorized! {
    fn evaluate_two(isa: Q, sums: [&mut [f64]; 2], mask: &[f64], table: &Table) {
        evaluate(isa, sums, mask, table);
    }
}

/// Adds the series whose coefficients the table holds, in one pass over it.
#[inline(always)]
fn evaluate<Q: Quad, const S: usize>(isa: Q, mut sums: [&mut [f64]; S], mask: &[f64], table: &Table) {
    let (count, half) = (table.terms / 2, padded(table.terms / 2));
    let coefficients: [[_; 2]; S] =
        std::array::from_fn(|s| [0, 1].map(|parity| &table.coefficients[(2 * s + parity) * half..][..count]));
    for (block, (mask, rows)) in blocks(mask).iter().zip(table.rows()).enumerate() {
        let mut parts = [[isa.wide(0.0); 2]; S];
        for (n, pair) in rows[..count].iter().enumerate() {
            for (part, [even, odd]) in parts.iter_mut().zip(coefficients) {
                part[0] = isa.load(&pair[0]).fma(isa.wide(even[n]), part[0]);
                part[1] = isa.load(&pair[1]).fma(isa.wide(odd[n]), part[1]);
            }
        }
        for (sums, [even, odd]) in sums.iter_mut().zip(parts) {
            let sum = &mut blocks_mut(sums)[block];
            *sum = (even + odd).fma(isa.load(mask), isa.load(sum)).block();
        }
    }
}
