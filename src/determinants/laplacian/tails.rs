//! What A has besides its poles in the transverse channels: A(ω) = Σ rⱼ/sh(ω − aⱼ) + sh(ω − Σ).
//!
//! Those *tails* are a sum of two functions, which give the border of the matrix. The matrix holds
//! 𝒦\[f\](a) = i [f(a + i) − f(a − i)] of each function f.

use num_complex::Complex64;

use crate::bethe::SolveError;
use crate::bethe::point::Point;

/// The share of a function in A that costs as many digits to divide by as a far root does.
pub(super) const SMALL_SHARE: f64 = 0.01;

/// One of the two functions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Function {
    /// It has the last column.
    Kept,
    /// It has a column only if its share in A is too small to divide by.
    LeftOut,
}

/// The tails of one pair of states.
pub(super) trait Tails {
    /// The roots of `a` whose poles the tails contain, by their place among all.
    fn absorbed(&self) -> [Option<usize>; 2] {
        [None; 2]
    }

    /// 𝒦 of the tails at a point.
    fn at(&self, point: &Point) -> Complex64;

    /// 𝒦 of the tails at each real root, added to `sums`.
    fn add_to_sea(&self, sums: &mut [f64]);

    /// A function at a point.
    fn function(&self, function: Function, point: &Point) -> Complex64;

    /// The entry of its column in the row of root `index` of `a`.
    fn entry(&self, function: Function, index: usize) -> Complex64;

    /// Writes its column on the real roots.
    fn write_column(&self, function: Function, column: &mut [f64]);

    /// The share in A of the function that is left out.
    fn share(&self) -> f64;

    /// Whether that share is too small, given the `residues` at the real roots.
    fn is_share_lost(&self, residues: &[f64]) -> Result<bool, SolveError>;
}
