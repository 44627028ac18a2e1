//! The rows of the strings in a matrix whose other rows are real.
//!
//! The Gaudin matrix and the matrices of the form factors have one shape: a diagonal, plus a kernel that
//! has a pole between the neighbours in a string. Both eliminate the sea in real arithmetic, and then add up
//! the rows and the columns of each string, so that the pole is left in one diagonal entry.

use num_complex::Complex64;

use super::roots::{ComplexString, RootSet};
use crate::numeric::bordered::Bordered;
use crate::numeric::complex_system::ComplexSystem;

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

/// Replaces the row and the column of each member c by the sum over those from the top of its string down
/// to c, each with its `weight`. The last of a string then belongs to the string as a whole, and each other
/// to the link below it. A link's column is multiplied by δ, which keeps the determinant finite as δ → 0.
pub(crate) fn sum_strings(
    system: &mut ComplexSystem,
    roots: &RootSet,
    weight: impl Fn(&ComplexString, usize) -> Complex64,
) {
    for string in roots.strings.iter().filter(|string| string.kind.length() > 1) {
        for c in string.members() {
            let (above, share) =
                if c == string.first { (c, Complex64::ZERO) } else { (c - 1, Complex64::ONE) };
            system.mix_rows(c, weight(string, c), above, share);
            system.mix_columns(c, weight(string, c), above, share);
        }
        for c in string.links() {
            let link = &roots.links[c];
            system.mix_columns(c, link.value, c, Complex64::ZERO);
            if link.is_closed() {
                // Its column is empty, so its row adds nothing to the determinant but can be huge.
                system.mix_rows(c, Complex64::ZERO, c, Complex64::ZERO);
            }
        }
    }
}
