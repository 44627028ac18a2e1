//! The linear system of the few complex rows that strings add.

use num_complex::Complex64;

use super::elimination::{Matrix, Pivoting};
use super::scaled::Scaled;

/// A complex square matrix with one right-hand side.
#[derive(Clone, Debug, Default)]
pub(crate) struct ComplexSystem {
    matrix: Matrix<f64>,
    /// The right-hand side, and then the solution.
    right: Vec<Complex64>,
    /// After [`Self::solve`]: the square of the smallest pivot.
    pub softest: f64,
}

impl ComplexSystem {
    /// Becomes the zero system of `size` unknowns.
    pub fn reset(&mut self, size: usize) {
        self.matrix.reset(size);
        self.right.clear();
        self.right.resize(size, Complex64::ZERO);
    }

    pub fn size(&self) -> usize {
        self.matrix.order()
    }

    pub fn at(&mut self, i: usize, j: usize) -> &mut Complex64 {
        &mut self.matrix[(i, j)]
    }

    /// The right-hand side of row `i`.
    pub fn right(&mut self, i: usize) -> &mut Complex64 {
        &mut self.right[i]
    }

    /// Sets row `i` to `own` times itself plus `other` times row `j`.
    pub fn mix_rows(&mut self, i: usize, own: Complex64, j: usize, other: Complex64) {
        for c in 0..self.size() {
            *self.at(i, c) = own * *self.at(i, c) + other * *self.at(j, c);
        }
        self.right[i] = own * self.right[i] + other * self.right[j];
    }

    /// Sets column `i` to `own` times itself plus `other` times column `j`.
    pub fn mix_columns(&mut self, i: usize, own: Complex64, j: usize, other: Complex64) {
        for r in 0..self.size() {
            *self.at(r, i) = own * *self.at(r, i) + other * *self.at(r, j);
        }
    }

    /// Solves the system, and returns |det|.
    pub fn solve(&mut self) -> Scaled {
        self.matrix.factorize(Pivoting::Largest);
        self.matrix.solve(&mut self.right);
        let squares = || self.matrix.pivots().map(|pivot| pivot.norm_sqr());
        self.softest = squares().fold(f64::INFINITY, f64::min);
        squares().product::<Scaled>().sqrt()
    }

    /// After [`Self::solve`]: unknown `i`.
    pub fn unknown(&self, i: usize) -> Complex64 {
        self.right[i]
    }
}
