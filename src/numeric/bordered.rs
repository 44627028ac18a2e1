//! A diagonal plus a kernel of low rank, with some rows and columns kept exactly.

use super::chebyshev::{Eigenfunctions, Table};
use super::lanes::{Float, add_scaled, blocks, blocks_mut, vectorized, zero};
use super::lu::RealMatrix;
use super::product::{LaneProduct, Scaled};

/// A symmetric matrix A = D + K, and further columns C whose products CᵀA⁻¹C are wanted.
///
/// Between *inner* rows K = sign · UUᵀ. An *outer* row has its whole column written out. Eliminating
/// the inner rows from
///
/// ```text
/// [ D    U      C ]
/// [ Uᵀ  −sign   0 ]
/// [ Cᵀ   0      0 ]
/// ```
///
/// leaves a matrix of the size of the rank plus the border, at a cost linear in the inner rows.
/// With no inner rows this is dense elimination.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bordered {
    length: usize,
    sign: f64,
    rank: usize,
    basis: Vec<f64>,
    /// The columns of the outer rows, then those of C.
    columns: Vec<f64>,
    count: usize,
    outer: Vec<usize>,
    /// −1/D on the inner rows and 0 elsewhere.
    inverse: Vec<f64>,
    weighted: Vec<f64>,
    small: RealMatrix,
    unknowns: Vec<f64>,
}

impl Bordered {
    /// Starts a matrix of `length` rows, padding included. The basis stays.
    pub fn reset(&mut self, length: usize) {
        (self.length, self.count) = (length, 0);
        self.outer.clear();
    }

    /// Evaluates the first `rank` columns of U.
    pub fn set_basis(&mut self, functions: &Eigenfunctions, table: &Table, terms: usize, rank: usize) {
        self.sign = functions.sign;
        let used = rank * self.length;
        if self.basis.len() < used {
            self.basis.resize(used, 0.0);
        }
        if used > 0 {
            functions.evaluate(table, terms, self.length, &mut self.basis[..used]);
        }
    }

    /// Room for the column of an outer row, whose own entry is ignored. Outer rows come before C.
    pub fn add_outer(&mut self, row: usize) -> &mut [f64] {
        self.outer.push(row);
        self.add_columns(1)
    }

    /// Room for `count` more columns of C.
    pub fn add_columns(&mut self, count: usize) -> &mut [f64] {
        let start = self.count * self.length;
        self.count += count;
        // A tile of the Gram matrix can read three columns past the last.
        let room = (self.count + 3) * self.length;
        if self.columns.len() < room {
            self.columns.resize(room, 0.0);
        }
        &mut self.columns[start..self.count * self.length]
    }

    /// The number of columns of C so far.
    pub fn extras(&self) -> usize {
        self.count - self.outer.len()
    }

    /// Takes away all columns of C.
    pub fn drop_extras(&mut self) {
        self.count = self.outer.len();
    }

    /// Factorises with the first `rank` columns of U and returns |det A|.
    ///
    /// `diagonal` is D on the inner rows, where `inner` is 1, and the whole diagonal entry on the outer
    /// ones. A row that is neither is left out of A.
    pub fn factorize(&mut self, diagonal: &[f64], inner: &[f64], rank: usize) -> Scaled {
        self.rank = rank;
        self.inverse.resize(self.length, 0.0);
        let determinant = invert(&mut self.inverse, diagonal, inner);
        self.small.reset(rank + self.count);
        if inner.contains(&1.0) {
            self.weighted.resize(2 * self.length, 0.0);
            let columns =
                self.columns.get(..self.count.next_multiple_of(4) * self.length).unwrap_or_default();
            let parts = [&self.basis[..rank * self.length], columns];
            gram(&mut self.small, rank + self.count, parts, &self.inverse, &mut self.weighted);
        }
        (0..rank).for_each(|r| self.small.row_mut(r)[r] -= self.sign);
        for (i, &row) in self.outer.iter().enumerate() {
            self.small.row_mut(rank + i)[rank + i] += diagonal[row];
            for c in i + 1..self.count {
                let entry = self.columns[c * self.length + row];
                self.small.row_mut(rank + i)[rank + c] += entry;
                self.small.row_mut(rank + c)[rank + i] += entry;
            }
        }
        determinant * self.small.eliminate(rank + self.outer.len())
    }

    /// After [`Self::factorize`]: −(CᵀA⁻¹C)ᵢⱼ.
    pub fn schur(&self, i: usize, j: usize) -> f64 {
        let first = self.rank + self.outer.len();
        self.small.row(first + i)[first + j]
    }

    /// After [`Self::factorize`]: writes −A⁻¹ C t into `solution`.
    pub fn solve(&mut self, t: &[f64], solution: &mut Vec<f64>) {
        let first = self.rank + self.outer.len();
        zero(&mut self.unknowns, first);
        self.unknowns.extend_from_slice(t);
        self.small.complete(first, &mut self.unknowns);
        zero(solution, self.length);
        if self.length == 0 {
            return;
        }
        let columns = self
            .basis
            .chunks_exact(self.length)
            .take(self.rank)
            .chain(self.columns.chunks_exact(self.length));
        columns.zip(&self.unknowns).for_each(|(column, &factor)| add_scaled(solution, factor, column));
        solution.iter_mut().zip(&self.inverse).for_each(|(x, inverse)| *x *= inverse);
        self.outer.iter().zip(&self.unknowns[self.rank..]).for_each(|(&row, &x)| solution[row] = x);
    }
}

vectorized! {
    /// Writes −1/D on the inner rows, and returns their product |ΠD|.
    fn invert(isa: Q, inverse: &mut [f64], diagonal: &[f64], inner: &[f64]) -> Scaled {
        let mut product = LaneProduct::new(isa);
        for ((inverse, diagonal), inner) in blocks_mut(inverse).iter_mut().zip(blocks(diagonal)).zip(blocks(inner)) {
            let inner = isa.load(inner);
            let pivot = inner.if_below(isa.wide(0.5), isa.wide(1.0), isa.load(diagonal));
            product.times(pivot.magnitude());
            *inverse = (-inner / pivot).block();
        }
        product.finish()
    }
}

vectorized! {
    /// Wᵀ diag(weights) W, in tiles of two rows by four columns. Each part of W has 4n columns.
    fn gram(isa: Q, matrix: &mut RealMatrix, size: usize, parts: [&[f64]; 2], weights: &[f64], scratch: &mut [f64]) {
        let (stride, entries) = (matrix.stride, &mut matrix.entries);
        let weights = weights.as_chunks::<4>().0;
        let length = weights.len();
        let parts = [parts[0].as_chunks::<4>().0, parts[1].as_chunks::<4>().0];
        let from = |column: usize| match (column * length).checked_sub(parts[0].len()) {
            None => &parts[0][column * length..],
            Some(start) => &parts[1][start..],
        };
        let (first, second) = scratch.as_chunks_mut::<4>().0.split_at_mut(length);
        let second = &mut second[..length];
        for i in (0..size).step_by(2) {
            let (upper, lower) = (&from(i)[..length], &from(i + 1)[..length]);
            for b in 0..length {
                first[b] = (isa.quad(&upper[b]) * isa.quad(&weights[b])).array();
                second[b] = (isa.quad(&lower[b]) * isa.quad(&weights[b])).array();
            }
            for j in (0..=i).step_by(4) {
                let tile = from(j);
                let tile = [&tile[..length], &tile[length..][..length], &tile[2 * length..][..length], &tile[3 * length..][..length]];
                let (mut top, mut bottom) = ([isa.splat(0.0); 4], [isa.splat(0.0); 4]);
                for b in 0..length {
                    let (first, second) = (isa.quad(&first[b]), isa.quad(&second[b]));
                    for c in 0..4 {
                        let value = isa.quad(&tile[c][b]);
                        (top[c], bottom[c]) = (first.fma(value, top[c]), second.fma(value, bottom[c]));
                    }
                }
                entries[i * stride + j..][..4].copy_from_slice(&Q::totals(top).array());
                entries[(i + 1) * stride + j..][..4].copy_from_slice(&Q::totals(bottom).array());
            }
        }
        for i in 0..size {
            for j in 0..i {
                entries[j * stride + i] = entries[i * stride + j];
            }
        }
    }
}
