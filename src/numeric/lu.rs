//! Gaussian elimination on the small matrices that remain after a low-rank reduction.
//!
//! These have ten to forty rows, where the set-up of a blocked routine costs more than the work.
//! Elimination can also stop early, which leaves a Schur complement in place.

use num_complex::Complex64;

use super::lanes::{padded, vectorized, zero};
use super::product::Scaled;

/// A real square matrix, by padded rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct RealMatrix {
    size: usize,
    pub(super) stride: usize,
    pub(super) entries: Vec<f64>,
}

impl RealMatrix {
    /// Becomes the zero matrix of `size` rows.
    pub fn reset(&mut self, size: usize) {
        (self.size, self.stride) = (size, padded(size));
        zero(&mut self.entries, self.stride * self.stride);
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
        eliminate(&mut self.entries, self.stride, self.size, count)
    }

    /// After [`Self::eliminate`]: completes `x`, given from `count` on, so that the first `count` rows
    /// of the matrix send it to zero.
    pub fn complete(&self, count: usize, x: &mut [f64]) {
        for i in (0..count).rev() {
            let row = self.row(i);
            let known: f64 = row[i + 1..].iter().zip(&x[i + 1..]).map(|(a, x)| a * x).sum();
            x[i] = -known / row[i];
        }
    }
}

vectorized! {
    fn eliminate(isa: Q, entries: &mut [f64], stride: usize, size: usize, count: usize) -> Scaled {
        /// A diagonal entry this large, against the rest of its column, is a stable pivot.
        const PIVOT_THRESHOLD: f64 = 0.25;
        let mut determinant = Scaled::ONE;
        for k in 0..count {
            let (mut best, mut largest) = (k, entries[k * stride + k].abs() / PIVOT_THRESHOLD);
            for i in k + 1..count {
                let candidate = entries[i * stride + k].abs();
                if candidate > largest {
                    (best, largest) = (i, candidate);
                }
            }
            let (top, mut below) = entries[k * stride..size * stride].split_at_mut(stride);
            if best != k {
                top.swap_with_slice(&mut below[(best - k - 1) * stride..][..stride]);
            }
            determinant *= top[k];
            let inverse = if top[k] == 0.0 { 0.0 } else { -1.0 / top[k] };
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
}

impl ComplexSystem {
    /// Becomes the zero system of `size` unknowns.
    pub fn reset(&mut self, size: usize) {
        self.size = size;
        self.entries.clear();
        self.entries.resize(size * (size + 1), Complex64::ZERO);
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
        for k in 0..size {
            let column = (k..size).map(|i| (i, self.entries[i * (size + 1) + k].l1_norm()));
            let best = column.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(k, |(i, _)| i);
            (k..=size).for_each(|c| self.entries.swap(k * (size + 1) + c, best * (size + 1) + c));
            let pivot = *self.at(k, k);
            squared *= pivot.norm_sqr();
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
