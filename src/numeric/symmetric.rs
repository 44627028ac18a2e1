//! Gaussian elimination on the small matrices that remain after a low-rank reduction.
//!
//! These have ten to forty rows, where the set-up of a blocked routine costs more than the work.
//! Elimination can also stop early, which leaves a Schur complement in place. A kernel with no low rank gives
//! thousands of rows, and those are taken a panel at a time.

use std::ops::Range;

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::lanes::{
    BLOCK, Block, Float, LANE_INDICES, Quad, Wide, blocks, blocks_mut, in_tiles, padded, vectorized,
};
use super::padded::Padded;
use super::scaled::Scaled;

/// A diagonal entry this large, against the rest of its column, is a stable pivot.
const PIVOT_THRESHOLD: f64 = 0.1;
/// This stands in for a pivot of zero, since a singular block can be part of a regular matrix.
const VANISHING_PIVOT: f64 = 1e-30;

/// The rows of a panel. So many stay in the cache while they are eliminated, and are enough for a fast matrix product.
const PANEL: usize = 256;

/// A real symmetric matrix, by padded rows. Only its upper triangle counts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symmetric {
    size: usize,
    pub(super) stride: usize,
    pub(super) entries: Padded,
    scratch: Padded,
    /// The exchanges of rows in the last elimination.
    swaps: usize,
}

impl Symmetric {
    /// Becomes the zero matrix of `size` rows.
    pub fn reset(&mut self, size: usize) {
        (self.size, self.stride) = (size, padded(size));
        self.entries.zero(self.stride * size.next_multiple_of(4));
        self.scratch.resize(5 * self.stride);
    }

    pub fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.stride..][..self.size]
    }

    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.entries[i * self.stride..][..self.size]
    }

    /// Eliminates the first `count` unknowns, with pivots from the first `count` rows, and returns the
    /// modulus of the determinant of that block. The rest becomes its Schur complement.
    pub fn eliminate(&mut self, count: usize) -> Scaled {
        let (size, stride) = (self.size, self.stride);
        self.swaps = 0;
        let (mut done, mut determinant) = eliminate_in_order(self, 0, count);
        for start in (PANEL..size).step_by(PANEL) {
            self.update_below(start - PANEL..done, start);
            if done < start.min(count) || start >= count {
                break;
            }
            let (further, part) = eliminate_in_order(self, start, count);
            (done, determinant) = (further, determinant * part);
        }
        if done == count {
            return determinant;
        }
        for (i, j) in (done..size).flat_map(|i| (done..i).map(move |j| (i, j))) {
            self.entries[i * stride + j] = self.entries[j * stride + i];
        }
        determinant * eliminate_with_swaps(&mut self.entries, stride, size, done..count, &mut self.swaps)
    }

    /// After [`Self::eliminate`]: whether that determinant is negative.
    pub fn is_negative(&self, count: usize) -> bool {
        (self.swaps + (0..count).filter(|&i| self.row(i)[i] < 0.0).count()) % 2 == 1
    }

    /// Gives the rows from `start` on the updates of the `pivots`.
    fn update_below(&mut self, pivots: Range<usize>, start: usize) {
        let (rest, stride) = (self.size - start, self.stride);
        let (above, below) = self.entries.split_at_mut(start * stride);
        // By columns, the upper triangle is a lower one.
        let rows = MatRef::from_column_major_slice_with_stride(
            &above[pivots.start * stride + start..],
            rest,
            pivots.len(),
            stride,
        );
        let scaled = Mat::from_fn(rest, pivots.len(), |i, p| rows[(i, p)] * self.scratch[pivots.start + p]);
        let target = MatMut::from_column_major_slice_with_stride_mut(&mut below[start..], rest, rest, stride);
        let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        matmul(target, lower, Accum::Add, &scaled, full, rows.transpose(), full, 1.0, Par::Seq);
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
    /// Eliminates in the upper triangle of the panel from row `start` on for as long as the diagonal gives stable pivots, and says
    /// how far it got.
    ///
    /// Four rows at a time take the updates of its earlier pivots in registers, and are then eliminated among themselves.
    fn eliminate_in_order(isa: Q, matrix: &mut Symmetric, start: usize, count: usize) -> (usize, Scaled) {
        let (stride, mut done, mut determinant) = (matrix.stride, start, Scaled::ONE);
        let (inverses, factors) = matrix.scratch.split_at_mut(stride);
        for first in (start..matrix.size.min(start + PANEL)).step_by(4) {
            let (above, rows) = matrix.entries[start * stride..(first + 4) * stride].split_at_mut((first - start) * stride);
            let (factors, width) = (&mut factors.as_chunks_mut::<4>().0[..done - start], stride / BLOCK);
            for (p, factors) in factors.iter_mut().enumerate() {
                *factors = (isa.quad(&above[p * stride + first..].as_chunks().0[0]) * isa.splat(inverses[start + p])).array();
            }
            let (above, rows) = (blocks(above), blocks_mut(rows));
            in_tiles!(width - first / BLOCK, update_blocks::<Q>(isa, rows, above, factors, first / BLOCK));
            if done == first && first < count {
                let tile = Tile::new(rows, first, count);
                if tile.is_stable(isa, rows, first, count) {
                    for block in first / BLOCK..width {
                        store_rows::<Q>(rows, width, block, tile.apply(isa, load_rows(isa, rows, width, block)));
                    }
                    inverses[first..][..4].copy_from_slice(&tile.inverses);
                    done = count.min(first + 4);
                    let [a, b, c, d] = tile.pivots;
                    determinant = determinant * (Scaled::new(a * b) * Scaled::new(c * d));
                }
            }
        }
        (done, determinant)
    }
}

/// Adds to `N` blocks of four `rows`, from `start + offset` on, the rows `above` times their `factors`.
#[inline(always)]
fn update_blocks<Q: Quad, const N: usize>(
    isa: Q,
    rows: &mut [[f64; BLOCK]],
    above: &[[f64; BLOCK]],
    factors: &[[f64; 4]],
    start: usize,
    offset: usize,
) {
    let (width, first) = (rows.len() / 4, start + offset);
    let mut sums = [[isa.wide(0.0); 4]; N];
    for (b, sums) in sums.iter_mut().enumerate() {
        *sums = load_rows(isa, rows, width, first + b);
    }
    for (p, factors) in factors.iter().enumerate() {
        for (sums, source) in sums.iter_mut().zip(&above[p * width + first..][..N]) {
            for (sum, &factor) in sums.iter_mut().zip(factors) {
                *sum = isa.load(source).fma(isa.wide(factor), *sum);
            }
        }
    }
    for (b, sums) in sums.into_iter().enumerate() {
        store_rows::<Q>(rows, width, first + b, sums);
    }
}

/// One block of each of four rows that are `width` blocks long.
#[inline(always)]
fn load_rows<Q: Quad>(isa: Q, rows: &[[f64; BLOCK]], width: usize, block: usize) -> [Wide<Q>; 4] {
    let rows = &rows[block..=block + 3 * width];
    [isa.load(&rows[0]), isa.load(&rows[width]), isa.load(&rows[2 * width]), isa.load(&rows[3 * width])]
}

#[inline(always)]
fn store_rows<Q: Quad>(rows: &mut [[f64; BLOCK]], width: usize, block: usize, values: [Wide<Q>; 4]) {
    for (i, value) in values.into_iter().enumerate() {
        rows[i * width + block] = value.block();
    }
}

/// The elimination among four rows, from their entries on and next to the diagonal.
struct Tile {
    /// 1 for a row that is no pivot.
    pivots: [f64; 4],
    /// −1 over each pivot, and 0 for a row that is none.
    inverses: [f64; 4],
    /// Row i gains `factors[k][i]` times row k, for k < i.
    factors: [[f64; 4]; 4],
}

impl Tile {
    /// For the rows from `first` on, of which those before `count` are pivots.
    #[inline(always)]
    fn new(rows: &[[f64; BLOCK]], first: usize, count: usize) -> Self {
        let mut entries: [[f64; 4]; 4] = std::array::from_fn(|i| {
            rows[i * rows.len() / 4 + first / BLOCK].as_chunks().0[first % BLOCK / 4]
        });
        let mut tile = Self { pivots: [1.0; 4], inverses: [0.0; 4], factors: [[0.0; 4]; 4] };
        for k in 0..4 {
            if first + k < count {
                (tile.pivots[k], tile.inverses[k]) = (entries[k][k], -1.0 / entries[k][k]);
            }
            for i in k + 1..4 {
                tile.factors[k][i] = entries[k][i] * tile.inverses[k];
                for j in i..4 {
                    entries[i][j] += entries[k][i] * entries[k][j] * tile.inverses[k];
                }
            }
        }
        tile
    }

    #[inline(always)]
    fn apply<Q: Quad>(&self, isa: Q, mut rows: [Wide<Q>; 4]) -> [Wide<Q>; 4] {
        for k in 0..3 {
            for i in k + 1..4 {
                rows[i] = rows[k].fma(isa.wide(self.factors[k][i]), rows[i]);
            }
        }
        rows
    }

    /// Whether each pivot is large enough against the rest of its row, up to column `count`.
    #[inline(always)]
    fn is_stable<Q: Quad>(&self, isa: Q, rows: &[[f64; BLOCK]], first: usize, count: usize) -> bool {
        let (none, mut unstable) = (isa.wide(0.0), isa.wide(0.0));
        for block in first / BLOCK..count.div_ceil(BLOCK) {
            let columns = isa.load(&LANE_INDICES) + isa.wide((block * BLOCK) as f64);
            let mut largest = none;
            for (k, row) in
                self.apply(isa, load_rows(isa, rows, rows.len() / 4, block)).into_iter().enumerate()
            {
                let ratios = (row * isa.wide(self.inverses[k])).magnitude();
                largest = largest.larger(isa.wide((first + k) as f64).if_below(columns, ratios, none));
            }
            let large = isa.wide(1.0 / PIVOT_THRESHOLD).if_below(largest, isa.wide(1.0), none);
            unstable = unstable + columns.if_below(isa.wide(count as f64), large, none);
        }
        unstable.total() == 0.0 && !self.pivots.contains(&0.0)
    }
}

vectorized! {
    /// Eliminates `unknowns` from a matrix that is written out in full from the first of them on.
    fn eliminate_with_swaps(isa: Q, entries: &mut [f64], stride: usize, size: usize, unknowns: Range<usize>, swaps: &mut usize) -> Scaled {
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
                *swaps += 1;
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

#[cfg(test)]
mod tests {
    use faer::linalg::solvers::Solve;

    use super::*;

    #[test]
    fn panels_give_the_determinant_and_the_solution_wherever_a_pivot_is_unstable() {
        for (count, unstable) in
            [(255, 999), (256, 999), (257, 999), (601, 999), (601, 5), (601, 256), (601, 400), (512, 511)]
        {
            let entry = |i: usize, j: usize| match i == j {
                true => {
                    if i == unstable {
                        0.0
                    } else {
                        1.0
                    }
                }
                false => 0.1 * ((i * j) as f64).cos() / i.abs_diff(j) as f64,
            };
            let (size, mut matrix) = (count + 3, Symmetric::default());
            matrix.reset(size);
            (0..size).for_each(|i| (i..size).for_each(|j| matrix.row_mut(i)[j] = entry(i, j)));
            let block = Mat::from_fn(count, count, entry);
            // The unstable row makes the condition number about 10⁴.
            assert!((matrix.eliminate(count).ln() - block.determinant().abs().ln()).abs() < 1e-10);
            assert_eq!(matrix.is_negative(count), block.determinant() < 0.0);
            let expected = block.partial_piv_lu().solve(Mat::from_fn(count, 1, |i, _| -entry(i, size - 1)));
            let mut x = vec![0.0; padded(size)];
            x[size - 1] = 1.0;
            matrix.complete(count, &mut x);
            assert!((0..count).all(|i| (x[i] - expected[(i, 0)]).abs() < 1e-10), "{count}, {unstable}");
            let schur = 1.0 + (0..count).map(|i| entry(i, size - 1) * x[i]).sum::<f64>();
            assert!((matrix.row(size - 1)[size - 1] - schur).abs() < 1e-10);
        }
    }
}
