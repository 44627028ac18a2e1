//! Determinants of any size.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::full_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::{Mat, Par};
use num_complex::Complex64;

use super::scaled::Scaled;
use crate::Result;
use crate::bethe::SolveError;

/// A complex determinant as its logarithm, since its value soon leaves the range of `f64`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogDeterminant {
    pub(super) value: Scaled,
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
    /// of a distant root last, so that neither spoils the other entries.
    pub(super) fn of(mut matrix: Mat<Complex64>, scale: Scaled) -> Result<Self> {
        if !(scale.is_finite() && matrix.is_all_finite()) {
            return Err(SolveError::Singular.into());
        }
        let size = matrix.nrows();
        let [mut rows, mut rows_inverse, mut columns, mut columns_inverse] =
            [(); 4].map(|()| vec![0usize; size]);
        let scratch = lu_in_place_scratch::<usize, Complex64>(size, size, Par::Seq, Default::default());
        let (info, _, _) = lu_in_place(
            matrix.as_mut(),
            &mut rows,
            &mut rows_inverse,
            &mut columns,
            &mut columns_inverse,
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        );
        let sign = Complex64::from(if info.transposition_count % 2 == 0 { 1.0 } else { -1.0 });
        let value = scale * (0..size).map(|j| matrix[(j, j)]).chain([sign]).product();
        if value.is_finite() { Ok(Self { value }) } else { Err(SolveError::Singular.into()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn determinant<const N: usize>(rows: [[f64; N]; N]) -> Complex64 {
        let matrix = Mat::from_fn(N, N, |a, b| Complex64::from(rows[a][b]));
        LogDeterminant::of(matrix, Scaled::ONE).unwrap().value.to_complex()
    }

    #[test]
    fn has_the_sign_of_its_pivoting() {
        assert!((determinant([[1.0, 5.0], [2.0, 3.0]]) + 7.0).norm() < 1e-14);
        assert!((determinant([[1.0, 2.0], [3.0, 8.0]]) - 2.0).norm() < 1e-14);
    }

    #[test]
    fn empty_and_singular_matrices_have_determinants() {
        assert_eq!(determinant([]), Complex64::ONE);
        assert_eq!(determinant([[1.0, 0.0, 0.0], [0.0; 3], [0.0; 3]]), Complex64::ZERO);
    }
}
