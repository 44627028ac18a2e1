//! The few functions whose products make up a smooth kernel.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Col, Mat, Par};

use super::{Series, Table};
use crate::numeric::lanes::{BLOCK, Block, Float, Quad, blocks, blocks_mut, in_tiles, vectorized};

/// A definite even kernel as sign · Σᵣ φᵣ(u) φᵣ(v), largest first, in groups of two even and two odd φ.
#[derive(Clone, Debug)]
pub(crate) struct Eigenfunctions {
    pub sign: f64,
    /// For each group and n, the coefficients of T₂ₙ in its even members and of T₂ₙ₊₁ in its odd ones.
    groups: Vec<Vec<[f64; 4]>>,
    /// For each group, a bound on the kernel's error if the sum stops before it.
    errors: Vec<f64>,
    /// For each group and n, a bound on the kernel's error if the series of the group stop before n.
    tails: Vec<Vec<f64>>,
}

impl Eigenfunctions {
    /// Eigenvalues this far below the largest are rounding.
    const NOISE: f64 = 4e-16;

    /// Diagonalises the coefficients of `series`. `None` if that does not converge.
    pub fn new(series: &Series) -> Option<Self> {
        let half = series.terms / 2;
        let sign = series.columns[0].signum();
        let block = |parity: usize| {
            let matrix =
                Mat::from_fn(half, half, |m, n| sign * series.columns[series.index(m, 2 * n + parity)]);
            let (mut values, mut vectors) = (Col::<f64>::zeros(half), Mat::<f64>::zeros(half, half));
            let room =
                self_adjoint_evd_scratch::<f64>(half, ComputeEigenvectors::Yes, Par::Seq, Default::default());
            let mut memory = MemBuffer::new(room);
            let (stack, diagonal) = (MemStack::new(&mut memory), values.as_diagonal_mut());
            self_adjoint_evd(
                matrix.as_ref(),
                diagonal,
                Some(vectors.as_mut()),
                Par::Seq,
                stack,
                Default::default(),
            )
            .ok()?;
            Some((values, vectors))
        };
        let parts = [block(0)?, block(1)?];
        let value =
            |parity: usize, r: usize| if r < half { parts[parity].0[half - 1 - r].max(0.0) } else { 0.0 };
        let entry = |parity: usize, r: usize, n: usize| {
            value(parity, r).sqrt() * parts[parity].1[(n, (half - 1).saturating_sub(r))]
        };
        let error = |r: usize| 4.0 * (value(0, r) + value(1, r));
        let kept = (0..half).step_by(2).take_while(|&r| error(r) > Self::NOISE * error(0));
        let group = |r| {
            (0..half)
                .map(|n| [entry(0, r, n), entry(1, r, n), entry(0, r + 1, n), entry(1, r + 1, n)])
                .collect()
        };
        let tail = |r: usize| {
            let size =
                |n| [entry(0, r, n), entry(1, r, n), entry(0, r + 1, n), entry(1, r + 1, n)].map(f64::abs);
            let mut tail: Vec<f64> =
                (0..half).map(|n| size(n).iter().sum::<f64>() * error(r).sqrt()).collect();
            (1..half).rev().for_each(|n| tail[n - 1] += tail[n]);
            tail
        };
        let (groups, tails) = (kept.clone().map(group).collect(), kept.clone().map(tail).collect());
        Some(Self { sign, groups, tails, errors: kept.map(error).collect() })
    }

    /// The rank, a multiple of four, that gives the kernel within `tolerance`.
    pub fn rank(&self, tolerance: f64) -> usize {
        4 * self.errors.iter().take_while(|&&error| error > tolerance).count()
    }

    /// Writes the first eigenfunctions at the points of `table` into `columns`, `length` numbers each, with
    /// as many polynomials as give the kernel within `tolerance`.
    pub fn evaluate(&self, table: &Table, tolerance: f64, length: usize, columns: &mut [f64]) {
        /// So many groups share one pass over the table.
        const TOGETHER: usize = 16;
        let groups = self.groups.chunks(TOGETHER).zip(self.tails.chunks(TOGETHER));
        for ((groups, tails), columns) in groups.zip(columns.chunks_mut(4 * TOGETHER * length)) {
            let (count, mut lengths) = (columns.len() / (4 * length), [0; TOGETHER]);
            for (length, tail) in lengths.iter_mut().zip(&tails[..count]) {
                *length = tail.partition_point(|&error| error > tolerance).min(table.terms / 2);
            }
            evaluate_groups(columns, (&groups[..count], &lengths), table);
        }
    }
}

/// The coefficients of some groups, and how many of each are used.
type Groups<'a> = (&'a [Vec<[f64; 4]>], &'a [usize]);

vectorized! {
    fn evaluate_groups(isa: Q, columns: &mut [f64], groups: Groups<'_>, table: &Table) {
        let columns = blocks_mut(columns);
        let length = columns.len() / (4 * groups.0.len());
        in_tiles!(length, evaluate_blocks::<Q>(isa, columns, groups, table, length));
    }
}

/// Writes `N` blocks, from `first` on, of all columns of `length` blocks.
#[inline(always)]
fn evaluate_blocks<Q: Quad, const N: usize>(
    isa: Q,
    columns: &mut [[f64; BLOCK]],
    (groups, lengths): Groups<'_>,
    table: &Table,
    length: usize,
    first: usize,
) {
    let (pairs, stride) = (blocks(&table.values).as_chunks::<2>().0, table.terms / 2);
    for (index, (coefficients, &count)) in groups.iter().zip(lengths).enumerate() {
        let rows: [_; N] = std::array::from_fn(|b| &pairs[(first + b) * stride..][..count]);
        let mut sums = [[isa.wide(0.0); 4]; N];
        for (n, factors) in coefficients[..count].iter().enumerate() {
            for (sums, row) in sums.iter_mut().zip(rows) {
                for (c, sum) in sums.iter_mut().enumerate() {
                    *sum = isa.load(&row[n][c % 2]).fma(isa.wide(factors[c]), *sum);
                }
            }
        }
        for c in 0..4 {
            for (column, sums) in columns[(4 * index + c) * length + first..][..N].iter_mut().zip(&sums) {
                *column = sums[c].block();
            }
        }
    }
}
