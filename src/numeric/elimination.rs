//! Gaussian elimination of a small complex matrix, in `f64` or double-double.

use std::ops::{Index, IndexMut};

use num_complex::Complex;

use super::precision::{Real, real, size};
use super::scaled::Scaled;

/// Which entry of a column becomes its pivot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pivoting {
    /// The largest.
    Largest,
    /// The largest relative to its row, for rows of very different sizes.
    LargestInItsRow,
}

/// A square matrix, and then its LU factors. It allocates only when it grows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Matrix<T> {
    order: usize,
    entries: Vec<Complex<T>>,
    /// For each column, the row that its pivot came from, and the pivot.
    pivots: Vec<(usize, Complex<T>)>,
    row_scales: Vec<f64>,
}

impl<T: Real> Matrix<T> {
    pub fn zeros(order: usize) -> Self {
        Self { order, entries: vec![real(0.0); order * order], pivots: Vec::new(), row_scales: Vec::new() }
    }

    /// Makes this the zero matrix of the given order.
    pub fn reset(&mut self, order: usize) {
        self.order = order;
        self.entries.clear();
        self.entries.resize(order * order, real(0.0));
    }

    pub fn order(&self) -> usize {
        self.order
    }

    #[inline(always)]
    pub fn add(&mut self, row: usize, column: usize, term: Complex<T>) {
        let entry = &mut self[(row, column)];
        *entry = *entry + term;
    }

    /// Elimination with partial pivoting, into L and a U with a unit diagonal. The diagonal keeps the reciprocal
    /// pivots, and zero for a pivot of zero, whose unknown then comes out as zero.
    #[inline]
    pub fn factorize(&mut self, pivoting: Pivoting) {
        let n = self.order;
        self.pivots.clear();
        self.row_scales.clear();
        let scale = |row: &[Complex<T>]| 1.0 / row.iter().map(|&entry| size(entry)).sum::<f64>();
        let by_row = pivoting == Pivoting::LargestInItsRow;
        if by_row {
            self.row_scales.extend(self.entries.chunks_exact(n.max(1)).map(scale));
        }
        for j in 0..n {
            let (mut best, mut largest) = (j, 0.0);
            for row in j..n {
                let candidate = size(self[(row, j)]) * if by_row { self.row_scales[row] } else { 1.0 };
                if candidate >= largest {
                    (best, largest) = (row, candidate);
                }
            }
            self.pivots.push((best, self[(best, j)]));
            if by_row {
                self.row_scales.swap(j, best);
            }
            let (above, below) = self.entries.split_at_mut((j + 1) * n);
            let pivot_row = &mut above[j * n..];
            if best != j {
                pivot_row.swap_with_slice(&mut below[(best - j - 1) * n..][..n]);
            }
            let inverse = if size(pivot_row[j]) == 0.0 { pivot_row[j] } else { pivot_row[j].inv() };
            pivot_row[j] = inverse;
            pivot_row[j + 1..].iter_mut().for_each(|entry| *entry = *entry * inverse);
            for row in below.chunks_exact_mut(n).filter(|row| size(row[j]) != 0.0) {
                let multiplier = row[j];
                T::subtract_multiple(&mut row[j + 1..], multiplier, &pivot_row[j + 1..]);
            }
        }
    }

    /// Solves the factorized system in place.
    #[inline]
    pub fn solve(&self, x: &mut [Complex<T>]) {
        let n = self.order;
        let subtract = |start, row: &[Complex<T>], x: &[Complex<T>]| -> Complex<T> {
            row.iter().zip(x).fold(start, |sum, (&entry, &value)| sum - entry * value)
        };
        for j in 0..n {
            x.swap(j, self.pivots[j].0);
            x[j] = subtract(x[j], &self.entries[j * n..][..j], x) * self[(j, j)];
        }
        for j in (0..n).rev() {
            x[j] = subtract(x[j], &self.entries[j * n..][j + 1..n], &x[j + 1..]);
        }
    }

    /// The determinant of the factorized matrix.
    pub fn determinant(&self) -> Scaled<Complex<T>> {
        self.pivots
            .iter()
            .enumerate()
            .map(|(j, &(row, pivot))| if row == j { pivot } else { -pivot })
            .product()
    }

    /// The pivots of the factorized matrix.
    pub fn pivots(&self) -> impl Iterator<Item = Complex<T>> + '_ {
        self.pivots.iter().map(|&(_, pivot)| pivot)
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
