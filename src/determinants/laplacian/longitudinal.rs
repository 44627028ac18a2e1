//! The determinant of Sᶻ: a minor of the Laplacian.

use num_complex::Complex64;

use super::matrix::Matrix;
use super::ratio::Ratio;
use crate::bethe::point::Kernel;
use crate::bethe::prepared::PreparedChain;
use crate::numeric::scaled::Scaled;

/// |det M′|/|rₚ|², where p is the root with the largest residue.
pub(super) fn determinant(matrix: &mut Matrix, prepared: &PreparedChain, ratio: &Ratio<'_>) -> Scaled {
    let a = ratio.a;
    matrix.find_residues(ratio);
    let strings = a
        .strings
        .iter()
        .map(|string| (a.sea.count + string.last(), matrix.member_residues[string.last()].norm()));
    let (removed, residue) =
        strings.fold(matrix.largest_residue(), |best, next| if next.1 > best.1 { next } else { best });
    matrix.system.reset(a.members.len());
    matrix.fill(prepared, ratio, Kernel::Periodic, None, removed);
    let determinant =
        matrix.eliminate_sea(prepared, Kernel::Periodic) * matrix.link_strings(ratio, Kernel::Periodic);
    if let Some(c) = removed.checked_sub(a.sea.count) {
        matrix.system.clear_row(c);
        matrix.system.add(c, c, Complex64::ONE);
        matrix.argument -= 2.0 * matrix.member_residues[c].arg();
    }
    determinant * matrix.system.factorize() / Scaled::new(residue * residue)
}
