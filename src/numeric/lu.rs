//! Gaussian elimination on the small matrices that remain after a low-rank reduction.
//!
//! These have ten to forty rows, where the set-up of a blocked routine costs more than the work.
//! Elimination can also stop early, which leaves a Schur complement in place.

use num_complex::Complex64;

use super::lanes::{padded, vectorized};
use super::padded::Padded;
use super::product::Scaled;

/// A diagonal entry this large, against the rest of its column, is a stable pivot.
const PIVOT_THRESHOLD: f64 = 0.1;
/// This stands in for a pivot of zero, since a singular block can be part of a regular matrix.
const VANISHING_PIVOT: f64 = 1e-30;

/// A real symmetric matrix, by padded rows. Only its upper triangle counts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symmetric {
    size: usize,
    pub(super) stride: usize,
    pub(super) entries: Padded,
    scratch: Padded,
}

impl Symmetric {
    /// Becomes the zero matrix of `size` rows.
    pub fn reset(&mut self, size: usize) {
        (self.size, self.stride) = (size, padded(size));
        self.entries.zero(self.stride * size.next_multiple_of(4));
        self.scratch.resize(size);
    }

    pub fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.stride..][..self.size]
    }

    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.entries[i * self.stride..][..self.size]
    }

    /// Eliminates the first `count` unknowns, with pivots from the first `count` rows, and returns the
    /// determinant of that block. The rest becomes its Schur complement.
    pub fn eliminate(&mut self, count: usize) -> Scaled {
        let (size, stride) = (self.size, self.stride);
        let (done, determinant) = eliminate_in_order(self, count);
        if done == count {
            return determinant;
        }
        for (i, j) in (done..size).flat_map(|i| (done..i).map(move |j| (i, j))) {
            self.entries[i * stride + j] = self.entries[j * stride + i];
        }
        determinant * eliminate_with_swaps(&mut self.entries, stride, size, done..count)
    }

    /// After [`Self::eliminate`]: completes the padded `x`, which is zero before `count` and given from
    /// there on, so that the first `count` rows of the matrix send it to zero.
    pub fn complete(&self, count: usize, x: &mut [f64]) {
        for start in (0..count).step_by(4).rev() {
            let end = count.min(start + 4);
            let mut sums = products(self, start, end & !3, x);
            for i in (start..end).rev() {
                x[i] = sums[i - start] * (-1.0 / self.row(i)[i]);
                (start..i).for_each(|above| sums[above - start] += self.row(above)[i] * x[i]);
            }
        }
    }
}

vectorized! {
    /// The products of four rows with `x`, from column `from` on.
    fn products(isa: Q, matrix: &Symmetric, first: usize, from: usize, x: &[f64]) -> [f64; 4] {
        let mut sums = [isa.splat(0.0); 4];
        let x = x[from..matrix.size.next_multiple_of(4)].as_chunks::<4>().0;
        for (i, sum) in sums.iter_mut().enumerate() {
            for (entry, x) in matrix.entries[(first + i) * matrix.stride + from..].as_chunks::<4>().0.iter().zip(x) {
                *sum = isa.quad(entry).fma(isa.quad(x), *sum);
            }
        }
        Q::totals(sums).array()
    }
}

vectorized! {
    /// Eliminates in the upper triangle for as long as the diagonal gives stable pivots, and says how far it got.
    fn eliminate_in_order(isa: Q, matrix: &mut Symmetric, count: usize) -> (usize, Scaled) {
        let (stride, quads) = (matrix.stride / 4, matrix.size.div_ceil(4));
        let (entries, top) = (matrix.entries.as_chunks_mut::<4>().0, &mut matrix.scratch.as_chunks_mut::<4>().0[..quads]);
        let (none, mut determinant) = (isa.splat(0.0), Scaled::ONE);
        for k in 0..count {
            let (start, row) = ((k + 1) / 4, &entries[k * stride..][..quads]);
            let (pivot, mut largest) = (row[k / 4][k % 4], none);
            let mut columns = isa.quad(&[0.0, 1.0, 2.0, 3.0]) + isa.splat((4 * start) as f64);
            for (copy, entry) in top[start..].iter_mut().zip(&row[start..]) {
                let entry = isa.splat(k as f64).if_below(columns, isa.quad(entry), none);
                largest = largest.larger(columns.if_below(isa.splat(count as f64), entry.magnitude(), none));
                (*copy, columns) = (entry.array(), columns + isa.splat(4.0));
            }
            if pivot == 0.0 || largest.array().iter().any(|&entry| PIVOT_THRESHOLD * entry > pivot.abs()) {
                return (k, determinant);
            }
            determinant *= pivot;
            let inverse = isa.splat(-1.0 / pivot);
            for tile in start..quads {
                let (source, [a, b, c, d]) = (&top[tile..], top[tile]);
                let factors = [isa.splat(a) * inverse, isa.splat(b) * inverse, isa.splat(c) * inverse, isa.splat(d) * inverse];
                let (upper, lower) = entries[4 * tile * stride + tile..].split_at_mut(2 * stride);
                let ((a, b), (c, d)) = (upper.split_at_mut(stride), lower.split_at_mut(stride));
                for ((((source, a), b), c), d) in source.iter().zip(a).zip(b).zip(c).zip(d) {
                    for (target, factor) in [a, b, c, d].into_iter().zip(factors) {
                        *target = isa.quad(source).fma(factor, isa.quad(target)).array();
                    }
                }
            }
        }
        (count, determinant)
    }
}

vectorized! {
    /// Eliminates `unknowns` from a matrix that is written out in full from the first of them on.
    fn eliminate_with_swaps(isa: Q, entries: &mut [f64], stride: usize, size: usize, unknowns: std::ops::Range<usize>) -> Scaled {
        let mut determinant = Scaled::ONE;
        for k in unknowns.clone() {
            let (mut best, mut largest) = (k, entries[k * stride + k].abs() / PIVOT_THRESHOLD);
            for i in k + 1..unknowns.end {
                let candidate = entries[i * stride + k].abs();
                if candidate > largest {
                    (best, largest) = (i, candidate);
                }
            }
            let (top, mut below) = entries[k * stride..size * stride].split_at_mut(stride);
            if best != k {
                top.swap_with_slice(&mut below[(best - k - 1) * stride..][..stride]);
            }
            if top[k] == 0.0 {
                top[k] = VANISHING_PIVOT;
            }
            determinant *= top[k];
            let inverse = -1.0 / top[k];
            let (start, end) = ((k + 1) & !3, size.next_multiple_of(4));
            let source = top[start..end].as_chunks::<4>().0;
            while let Some((row, rest)) = below.split_at_mut_checked(stride) {
                let factor = isa.splat(row[k] * inverse);
                for (target, source) in row[start..end].as_chunks_mut::<4>().0.iter_mut().zip(source) {
                    *target = isa.quad(source).fma(factor, isa.quad(target)).array();
                }
                below = rest;
            }
        }
        determinant
    }
}

/// A complex square matrix with one right-hand side, as its last column.
#[derive(Clone, Debug, Default)]
pub(crate) struct ComplexSystem {
    size: usize,
    entries: Vec<Complex64>,
    /// After [`Self::solve`]: the square of the smallest pivot.
    pub softest: f64,
}

impl ComplexSystem {
    /// Becomes the zero system of `size` unknowns.
    pub fn reset(&mut self, size: usize) {
        self.size = size;
        self.entries.clear();
        self.entries.resize(size * (size + 1), Complex64::ZERO);
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn at(&mut self, i: usize, j: usize) -> &mut Complex64 {
        &mut self.entries[i * (self.size + 1) + j]
    }

    /// Sets row `i` to `own` times itself plus `other` times row `j`.
    pub fn mix_rows(&mut self, i: usize, own: Complex64, j: usize, other: Complex64) {
        for c in 0..=self.size {
            *self.at(i, c) = own * *self.at(i, c) + other * *self.at(j, c);
        }
    }

    /// Sets column `i` to `own` times itself plus `other` times column `j`.
    pub fn mix_columns(&mut self, i: usize, own: Complex64, j: usize, other: Complex64) {
        for r in 0..self.size {
            *self.at(r, i) = own * *self.at(r, i) + other * *self.at(r, j);
        }
    }

    /// Returns |det|, and leaves the solution in the last column.
    pub fn solve(&mut self) -> Scaled {
        let size = self.size;
        let mut squared = Scaled::ONE;
        self.softest = f64::INFINITY;
        for k in 0..size {
            let column = (k..size).map(|i| (i, self.entries[i * (size + 1) + k].l1_norm()));
            let best = column.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(k, |(i, _)| i);
            (k..=size).for_each(|c| self.entries.swap(k * (size + 1) + c, best * (size + 1) + c));
            let pivot = *self.at(k, k);
            squared *= pivot.norm_sqr();
            self.softest = self.softest.min(pivot.norm_sqr());
            let inverse = if pivot == Complex64::ZERO { pivot } else { pivot.inv() };
            (k..=size).for_each(|c| *self.at(k, c) *= inverse);
            for i in (0..size).filter(|&i| i != k) {
                let factor = *self.at(i, k);
                for c in k + 1..=size {
                    let step = factor * *self.at(k, c);
                    *self.at(i, c) -= step;
                }
            }
        }
        squared.sqrt()
    }

    /// After [`Self::solve`]: unknown `i`.
    pub fn unknown(&self, i: usize) -> Complex64 {
        self.entries[i * (self.size + 1) + self.size]
    }
}
