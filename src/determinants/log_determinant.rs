//! Determinants of any size.

use faer::perm::{swap_cols_idx, swap_rows_idx};
use faer::{Mat, MatRef, unzip, zip};
use num_complex::Complex64;

use crate::Result;
use crate::bethe::SolveError;
use crate::numeric::scaled::Scaled;

/// A complex determinant as its logarithm, since its value soon leaves the range of `f64`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogDeterminant {
    pub(super) value: Scaled<Complex64>,
}

impl LogDeterminant {
    /// ln |det|. It is −∞ for a determinant of zero.
    pub fn ln_abs(&self) -> f64 {
        self.value.ln_abs()
    }

    /// The phase, from −π to π.
    pub fn arg(&self) -> f64 {
        self.value.arg()
    }

    /// `scale` times the determinant of `matrix`.
    ///
    /// Complete pivoting takes the huge row or column of a nearly shared root first, and the tiny one
    /// of a distant root last, so that neither spoils the other entries. It is written out because faer 0.24
    /// takes the wrong pivots on AVX-512 if any crate in the program switches on pulp's feature `x86-v4`.
    pub(super) fn of(mut matrix: Mat<Complex64>, scale: Scaled<Complex64>) -> Result<Self> {
        if !(scale.is_finite() && matrix.is_all_finite()) {
            return Err(SolveError::Singular.into());
        }
        let mut value = scale;
        for last in (0..matrix.nrows()).rev() {
            let (row, column) = largest(matrix.as_ref().submatrix(0, 0, last + 1, last + 1));
            swap_rows_idx(matrix.as_mut(), row, last);
            swap_cols_idx(matrix.as_mut(), column, last);
            let pivot = matrix[(last, last)];
            value = value * Scaled::new(if (row == last) == (column == last) { pivot } else { -pivot });
            if pivot == Complex64::ZERO {
                break;
            }
            let (mut rest, edge) = matrix.as_mut().split_at_col_mut(last);
            for b in 0..last {
                let factor = rest[(last, b)].fdiv(pivot);
                zip!(rest.as_mut().get_mut(..last, b), edge.as_ref().get(..last, 0))
                    .for_each(|unzip!(entry, source)| *entry -= factor * *source);
            }
        }
        if value.is_finite() { Ok(Self { value }) } else { Err(SolveError::Singular.into()) }
    }
}

/// The row and the column of the largest entry.
fn largest(matrix: MatRef<'_, Complex64>) -> (usize, usize) {
    let (mut place, mut most) = ((0, 0), 0.0);
    for (b, column) in matrix.col_iter().enumerate() {
        for (a, entry) in column.iter().enumerate() {
            if entry.l1_norm() > most {
                (place, most) = ((a, b), entry.l1_norm());
            }
        }
    }
    place
}

#[cfg(test)]
mod tests {
    use super::*;

    fn determinant<const N: usize>(rows: [[f64; N]; N]) -> Complex64 {
        let matrix = Mat::from_fn(N, N, |a, b| Complex64::from(rows[a][b]));
        LogDeterminant::of(matrix, Scaled::ONE).unwrap().value.value()
    }

    #[test]
    fn has_the_sign_of_its_pivoting() {
        assert!((determinant([[1.0, 5.0], [2.0, 3.0]]) + 7.0).norm() < 1e-14);
        assert!((determinant([[1.0, 2.0], [3.0, 8.0]]) - 2.0).norm() < 1e-14);
    }

    /// For 1 + ε uuᵀ, any pivot off the diagonal costs nine digits.
    #[test]
    fn small_entries_are_never_pivots() {
        for size in 2..24 {
            let unit = |a: usize| Complex64::cis(a as f64);
            let matrix = Mat::from_fn(size, size, |a, b| f64::from(a == b) + 1e-9 * unit(a) * unit(b));
            let expected = 1.0 + 1e-9 * (0..size).map(|a| unit(2 * a)).sum::<Complex64>();
            let found = LogDeterminant::of(matrix, Scaled::ONE).unwrap().value.value();
            assert!((found - expected).norm() < 1e-14, "{size}");
        }
    }

    #[test]
    fn empty_and_singular_matrices_have_determinants() {
        assert_eq!(determinant([]), Complex64::ONE);
        assert_eq!(determinant([[1.0, 0.0, 0.0], [0.0; 3], [0.0; 3]]), Complex64::ZERO);
    }
}
