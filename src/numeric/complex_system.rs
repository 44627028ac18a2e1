//! Gauss–Jordan elimination on the few complex rows that strings add.

use num_complex::Complex64;

use super::product::Scaled;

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
