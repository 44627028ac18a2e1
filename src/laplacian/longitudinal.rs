//! The determinant of Sᶻ: a minor of the Laplacian.

use num_complex::Complex64;

use super::matrix::Matrix;
use super::ratio::Ratio;
use crate::bethe::SolveError;
use crate::bethe::model::Model;
use crate::bethe::point::Kernel;
use crate::numeric::product::Scaled;

/// |det M′|/|rₚ|², where p is the root with the largest residue.
pub(super) fn determinant(
    matrix: &mut Matrix,
    model: &Model,
    ratio: &Ratio<'_>,
) -> Result<Scaled, SolveError> {
    let a = ratio.a;
    matrix.find_residues(ratio);
    let strings = a
        .clusters
        .iter()
        .map(|cluster| (a.sea.count + cluster.last(), matrix.member_residues[cluster.last()].norm()));
    let (removed, residue) =
        strings.fold(matrix.largest_residue(), |best, next| if next.1 > best.1 { next } else { best });
    matrix.system.reset(a.members.len());
    matrix.fill(model, ratio, Kernel::Periodic, None, removed)?;
    let determinant =
        matrix.eliminate_sea(model, ratio, Kernel::Periodic) * matrix.link_strings(ratio, Kernel::Periodic);
    if let Some(c) = removed.checked_sub(a.sea.count) {
        matrix.system.mix_rows(c, Complex64::ZERO, c, Complex64::ZERO);
        *matrix.system.at(c, c) = Complex64::ONE;
    }
    Ok(determinant * matrix.system.solve() / Scaled::new(residue * residue))
}
