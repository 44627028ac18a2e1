//! The rows of the strings in a matrix whose other rows are real.
//!
//! The Gaudin matrix and the matrices of the form factors have one shape: a diagonal, plus a kernel that
//! has a pole between the neighbours in a string. Both eliminate the sea in real arithmetic, and then add up
//! the rows and the columns of each string, so that the pole is left in one diagonal entry.

use std::ops::Range;

use num_complex::Complex64;

use super::roots::RootSet;
use crate::numeric::bordered::Bordered;
use crate::numeric::elimination::{Matrix, Pivoting};
use crate::numeric::scaled::Scaled;

/// A complex column, as a combination of at most two real columns of a [`Bordered`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Column(pub [(usize, Complex64); 2]);

impl Column {
    /// `unit` times the real column `index`.
    pub fn single(index: usize, unit: Complex64) -> Self {
        Self([(index, unit), (index, Complex64::ZERO)])
    }

    /// The real column `index` plus i times the next.
    pub fn complex(index: usize) -> Self {
        Self([(index, Complex64::ONE), (index + 1, Complex64::I)])
    }

    /// `sign` times the complex conjugate.
    pub fn conjugate(self, sign: f64) -> Self {
        Self(self.0.map(|(index, factor)| (index, factor.conj() * sign)))
    }

    /// −selfᵀ A⁻¹ other, once `matrix` is factorised.
    pub fn schur(&self, other: &Self, matrix: &Bordered) -> Complex64 {
        let against = |i: usize| {
            other.0[0].1 * matrix.schur(i, other.0[0].0) + other.0[1].1 * matrix.schur(i, other.0[1].0)
        };
        self.0[0].1 * against(self.0[0].0) + self.0[1].1 * against(self.0[1].0)
    }
}

/// The complex matrix among the members, once the sea is eliminated.
///
/// Beside each entry it keeps the sum of the moduli of the terms that went into it, which is the size of its
/// rounding error in units of one rounding.
#[derive(Clone, Debug, Default)]
pub(crate) struct StringRows {
    matrix: Matrix<f64>,
    /// Its entries before the factorisation.
    entries: Vec<Complex64>,
    terms: Vec<f64>,
    /// See [`Self::add_inner_edge`].
    inner_edges: Vec<(Range<usize>, Complex64)>,
    unit: Vec<Complex64>,
}

impl StringRows {
    /// Becomes the zero matrix of `order` rows.
    pub fn reset(&mut self, order: usize) {
        self.matrix.reset(order);
        self.inner_edges.clear();
        self.terms.clear();
        self.terms.resize(order * order, 0.0);
    }

    pub fn order(&self) -> usize {
        self.matrix.order()
    }

    #[inline]
    pub fn add(&mut self, row: usize, column: usize, term: Complex64) {
        self.matrix[(row, column)] += term;
        self.terms[row * self.matrix.order() + column] += term.l1_norm();
    }

    /// Adds `term` to the diagonal entries of two members and takes it from the two entries between them.
    pub fn add_edge(&mut self, a: usize, b: usize, term: Complex64) {
        for (own, other) in [(a, b), (b, a)] {
            self.add(own, own, term);
            self.add(own, other, -term);
        }
    }

    /// The same for members a < b of one string. It drops out of the row and the column of the whole string, and is
    /// huge if the string is nearly complete. So it is added after [`Self::sum_strings`] has formed those.
    pub fn add_inner_edge(&mut self, a: usize, b: usize, term: Complex64) {
        self.inner_edges.push((a..b, term));
    }

    pub fn entry(&self, row: usize, column: usize) -> Complex64 {
        self.matrix[(row, column)]
    }

    /// Multiplies one entry by `factor`.
    #[inline]
    pub fn scale(&mut self, row: usize, column: usize, factor: Complex64) {
        self.matrix[(row, column)] *= factor;
        self.terms[row * self.matrix.order() + column] *= factor.l1_norm();
    }

    pub fn clear_row(&mut self, row: usize) {
        let order = self.order();
        (0..order).for_each(|column| self.matrix[(row, column)] = Complex64::ZERO);
        self.terms[row * order..][..order].fill(0.0);
    }

    /// Drops the imaginary part of a diagonal entry that has none but for rounding.
    pub fn make_real(&mut self, row: usize) {
        self.matrix[(row, row)].im = 0.0;
    }

    #[inline]
    fn add_entry(&mut self, to: (usize, usize), from: (usize, usize)) {
        let (order, entry) = (self.order(), self.matrix[from]);
        self.matrix[to] += entry;
        self.terms[to.0 * order + to.1] += self.terms[from.0 * order + from.1];
    }

    /// Adds −Cᵀ A⁻¹ C, where A is the factorised matrix of the `sea` and C are the members' `columns` on it.
    pub fn eliminate_sea(&mut self, columns: &[Column], sea: &Bordered) {
        for (a, column) in columns.iter().enumerate() {
            columns.iter().enumerate().for_each(|(b, other)| self.add(a, b, column.schur(other, sea)));
        }
    }

    /// Replaces the row and the column of each member c by the sum over those from the top of its string down
    /// to c. The last of a string then belongs to the string as a whole, and each other to the link below it.
    /// A link's column is multiplied by δ, which keeps the determinant finite as δ → 0.
    pub fn sum_strings(&mut self, roots: &RootSet) {
        let order = self.order();
        for c in roots.linked_members() {
            (0..order).for_each(|other| self.add_entry((c + 1, other), (c, other)));
            (0..order).for_each(|other| self.add_entry((other, c + 1), (other, c)));
        }
        while let Some((links, term)) = self.inner_edges.pop() {
            links.clone().for_each(|c| links.clone().for_each(|d| self.add(c, d, term)));
        }
        for c in roots.linked_members() {
            (0..order).for_each(|row| self.scale(row, c, roots.links[c].value));
            if roots.links[c].is_closed() {
                // Its column is empty, so its row adds nothing to the determinant but can be huge.
                self.clear_row(c);
            }
        }
    }

    /// Factorises the matrix, and returns |det|.
    pub fn factorize(&mut self) -> Scaled {
        let order = self.order();
        self.entries.clear();
        self.entries.extend((0..order * order).map(|index| self.matrix[(index / order, index % order)]));
        self.matrix.factorize(Pivoting::Largest);
        self.determinant()
    }

    /// After [`Self::factorize`]: |det|.
    pub fn determinant(&self) -> Scaled {
        self.matrix.pivots().map(|pivot| pivot.norm_sqr()).product::<Scaled>().sqrt()
    }

    /// After [`Self::factorize`]: the determinant with its phase.
    pub fn complex_determinant(&self) -> Scaled<Complex64> {
        self.matrix.determinant()
    }

    /// After [`Self::factorize`]: replaces `right` by the solution.
    pub fn solve(&self, right: &mut [Complex64]) {
        self.matrix.solve(right);
    }

    /// After [`Self::factorize`]: holds the strings whose pivots are under `least`, so that [`Self::solve`] does not move
    /// them along their soft directions. Says whether there are any.
    pub fn hold_soft(&mut self, roots: &RootSet, least: f64) -> bool {
        /// A spring on the real part of a string's place. It is far stiffer than any equation of a soft string, and
        /// leaves those of the others ten digits.
        const SPRING: f64 = 1e6;
        let (order, mut any) = (self.order(), false);
        for string in roots.strings.iter().filter(|_| least > 0.0) {
            if self.matrix.pivots().nth(string.last()).is_some_and(|pivot| pivot.norm_sqr() < least * least) {
                let ends = [string.last(), roots.partners[string.first]];
                ends.iter().for_each(|a| {
                    ends.iter().for_each(|b| self.entries[a * order + b] += SPRING * (1.0 + least))
                });
                any = true;
            }
        }
        if any {
            self.entries
                .iter()
                .enumerate()
                .for_each(|(index, &entry)| self.matrix[(index / order, index % order)] = entry);
            self.matrix.factorize(Pivoting::Largest);
        }
        any
    }

    /// After [`Self::factorize`]: the modulus of the smallest pivot, and ∞ if there is none.
    pub fn softest(&self) -> f64 {
        self.matrix.pivots().map(|pivot| pivot.norm_sqr()).fold(f64::INFINITY, f64::min).sqrt()
    }

    /// After [`Self::factorize`]: by how much the determinant magnifies a relative error of the terms.
    ///
    /// An error E changes ln det A by tr A⁻¹E, which is at most Σ |A⁻¹ⱼᵢ| |Eᵢⱼ|.
    pub fn magnification(&mut self) -> f64 {
        let order = self.order();
        let mut sum = 0.0;
        for (i, terms) in self.terms.chunks_exact(order.max(1)).enumerate() {
            self.unit.clear();
            self.unit.extend((0..order).map(|j| Complex64::from(f64::from(i == j))));
            self.matrix.solve(&mut self.unit);
            sum += self.unit.iter().zip(terms).map(|(inverse, term)| inverse.l1_norm() * term).sum::<f64>();
        }
        sum
    }
}
