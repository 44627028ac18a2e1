//! A diagonal plus a kernel of low rank, with some rows and columns kept exactly.

use super::chebyshev::{Eigenfunctions, Table};
use super::lanes::{Block, Float, blocks, blocks_mut, vectorized};
use super::padded::Padded;
use super::product::LaneProduct;
use super::scaled::Scaled;
use super::symmetric::Symmetric;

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
    has_inner: bool,
    basis: Padded,
    /// The columns of the outer rows, then those of C.
    columns: Padded,
    count: usize,
    outer: Vec<usize>,
    /// −1/D on the inner rows and 0 elsewhere.
    inverse: Padded,
    weighted: Padded,
    small: Symmetric,
    /// The diagonal of `small` before the elimination.
    entries: Vec<f64>,
    unknowns: Padded,
}

impl Bordered {
    /// Starts a matrix of `length` rows, padding included. The basis stays.
    pub fn reset(&mut self, length: usize) {
        (self.length, self.count) = (length, 0);
        self.outer.clear();
    }

    /// Evaluates the first `rank` columns of U, each to `tolerance` in K.
    pub fn set_basis(&mut self, functions: &Eigenfunctions, table: &Table, tolerance: f64, rank: usize) {
        self.sign = functions.sign;
        let used = rank * self.length;
        self.basis.grow(used);
        if used > 0 {
            functions.evaluate(table, tolerance, self.length, &mut self.basis[..used]);
        }
    }

    /// Room for the column of an outer row, whose own entry is ignored. Outer rows come before C.
    pub fn add_outer(&mut self, row: usize) -> &mut [f64] {
        self.outer.push(row);
        self.add_columns(1)
    }

    /// Room for the columns of the first `count` rows, if no row is inner. Only their entries below the diagonal are read.
    pub fn add_all_outer(&mut self, count: usize) -> &mut [f64] {
        self.outer.extend(0..count);
        self.add_columns(count)
    }

    /// Room for `count` more columns of C.
    pub fn add_columns(&mut self, count: usize) -> &mut [f64] {
        let start = self.count * self.length;
        self.count += count;
        self.columns.grow(self.count.next_multiple_of(4) * self.length);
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
        (self.rank, self.has_inner) = (rank, inner.contains(&1.0));
        self.inverse.resize(self.length);
        let determinant = invert(&mut self.inverse, diagonal, inner);
        self.small.reset(rank + self.count);
        if self.has_inner {
            self.weighted.resize(2 * self.length);
            let columns = &mut self.columns[..self.count.next_multiple_of(4) * self.length];
            columns[self.count * self.length..].fill(0.0);
            let parts = [&self.basis[..rank * self.length], columns];
            gram(&mut self.small, [rank, self.count], parts, &self.inverse, &mut self.weighted);
        }
        (0..rank).for_each(|r| self.small.row_mut(r)[r] -= self.sign);
        for (i, &row) in self.outer.iter().enumerate() {
            let (target, column) =
                (&mut self.small.row_mut(rank + i)[rank..], &self.columns[i * self.length..]);
            let (among_outer, extras) = target.split_at_mut(self.outer.len());
            among_outer[i] += diagonal[row];
            let (entries, later) = (&mut among_outer[i + 1..], &self.outer[i + 1..]);
            // The outer rows ascend. Those of a dense matrix are consecutive, and can be added as vectors.
            if later.last() == Some(&(row + later.len())) {
                entries.iter_mut().zip(&column[row + 1..]).for_each(|(entry, term)| *entry += term);
            } else {
                entries.iter_mut().zip(later).for_each(|(entry, &other)| *entry += column[other]);
            }
            for (entry, c) in extras.iter_mut().zip(self.outer.len()..) {
                *entry += self.columns[c * self.length + row];
            }
        }
        self.entries.clear();
        self.entries.extend((0..rank + self.outer.len()).map(|i| self.small.row(i)[i]));
        determinant * self.small.eliminate(rank + self.outer.len())
    }

    /// After [`Self::factorize`]: whether det A is negative. The rank is even, so the block −sign has no part in that.
    pub fn is_negative(&self) -> bool {
        let negative_pivots = self.inverse.iter().filter(|&&inverse| inverse > 0.0).count();
        (negative_pivots % 2 == 1) != self.small.is_negative(self.rank + self.outer.len())
    }

    /// After [`Self::factorize`]: roughly by how much the determinant magnifies a relative error of the entries.
    /// It sets each pivot beyond the inner rows against its entry before the elimination, or against `least_entry`.
    pub fn magnification(&self, least_entry: f64) -> f64 {
        let least = |i: usize| if i < self.rank { 1.0 } else { least_entry };
        self.entries
            .iter()
            .enumerate()
            .map(|(i, entry)| entry.abs().max(least(i)) / self.small.row(i)[i].abs())
            .sum()
    }

    /// After [`Self::factorize`]: −(CᵀA⁻¹C)ᵢⱼ.
    pub fn schur(&self, i: usize, j: usize) -> f64 {
        let first = self.rank + self.outer.len();
        self.small.row(first + i.min(j))[first + i.max(j)]
    }

    /// After [`Self::factorize`]: writes −A⁻¹ C t into `solution`.
    pub fn solve(&mut self, t: &[f64], solution: &mut Padded) {
        let first = self.rank + self.outer.len();
        self.unknowns.zero(first + t.len());
        self.unknowns[first..][..t.len()].copy_from_slice(t);
        self.small.complete(first, &mut self.unknowns);
        solution.resize(self.length);
        let (inner, border) = self.unknowns[..first + t.len()].split_at(self.rank);
        if self.has_inner {
            combine(solution, [(&self.basis, inner), (&self.columns, border)], &self.inverse);
        } else {
            solution.fill(0.0);
        }
        self.outer.iter().zip(&self.unknowns[self.rank..]).for_each(|(&row, &x)| solution[row] = x);
    }
}

vectorized! {
    /// Writes the sum of some columns, each times its factor, and multiplies its rows by `scales`.
    fn combine(isa: Q, sums: &mut [f64], parts: [(&[f64], &[f64]); 2], scales: &[f64]) {
        let length = blocks(scales).len();
        for (block, (target, scale)) in blocks_mut(sums).iter_mut().zip(blocks(scales)).enumerate() {
            let mut sum = isa.wide(0.0);
            for (columns, factors) in parts {
                for (index, &factor) in factors.iter().enumerate() {
                    sum = isa.load(&blocks(columns)[index * length + block]).fma(isa.wide(factor), sum);
                }
            }
            *target = (sum * isa.load(scale)).block();
        }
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
    /// The upper triangle of Wᵀ diag(weights) W, in tiles of two rows by four columns. Each part of W has 4n columns.
    ///
    /// The eigenvalues λ of the kernel fall off geometrically, and an entry (r, s) off the diagonal counts as λᵣ λₛ.
    /// So those with r + s beyond the rank are as small as what the rank leaves out, and stay zero.
    fn gram(isa: Q, matrix: &mut Symmetric, sizes: [usize; 2], parts: [&[f64]; 2], weights: &[f64], scratch: &mut [f64]) {
        let (rank, size) = (sizes[0], sizes[0] + sizes[1]);
        let (stride, entries) = (matrix.stride, &mut matrix.entries);
        let weights = blocks(weights);
        let length = weights.len();
        let parts = [blocks(parts[0]), blocks(parts[1])];
        let from = |column: usize| match (column * length).checked_sub(parts[0].len()) {
            None => &parts[0][column * length..],
            Some(start) => &parts[1][start..],
        };
        let (first, second) = blocks_mut(scratch).split_at_mut(length);
        let second = &mut second[..length];
        for i in (0..size).step_by(2) {
            let (upper, lower) = (&from(i)[..length], &from(i + 1)[..length]);
            for b in 0..length {
                first[b] = (isa.load(&upper[b]) * isa.load(&weights[b])).block();
                second[b] = (isa.load(&lower[b]) * isa.load(&weights[b])).block();
            }
            for j in (i & !3..size).step_by(4).filter(|&j| j <= i || j >= rank || (i & !3) + j < rank) {
                let tile = from(j);
                let tile = [&tile[..length], &tile[length..][..length], &tile[2 * length..][..length], &tile[3 * length..][..length]];
                let (mut top, mut bottom) = ([isa.cleared(); 4], [isa.cleared(); 4]);
                for b in 0..length {
                    let (first, second) = (isa.load(&first[b]), isa.load(&second[b]));
                    for c in 0..4 {
                        let value = isa.load(&tile[c][b]);
                        (top[c], bottom[c]) = (Q::add_products(top[c], first, value), Q::add_products(bottom[c], second, value));
                    }
                }
                entries[i * stride + j..][..4].copy_from_slice(&Q::register_totals(top).array());
                entries[(i + 1) * stride + j..][..4].copy_from_slice(&Q::register_totals(bottom).array());
            }
        }
    }
}
