//! The Gaudin matrix and the norm of a state.

use faer::Mat;
use num_complex::Complex64;

use super::point::Trigonometry;
use super::roots::Group;
use super::{LogDeterminant, Roots};
use crate::Result;
use crate::numeric::scaled::Scaled;

/// det Φ, the Jacobian of the logarithmic Bethe equations, with one row for each root or ideal string.
///
/// Φ_ab = Θ′_ab for a ≠ b, and Φ_aa = N θₙ′(λₐ) − Σ_{b≠a} Θ′_ab, where n is the length of a and
/// θₙ′(λ) = sin nζ / (sinh²λ + sin²(nζ/2)). Between single roots Θ′_ab = θ₂′(λₐ − λ_b), and between strings
/// it is the sum of that over their members.
///
/// With strings this is the reduced matrix Φ⁽ʳ⁾. The full determinant is det Φ⁽ʳ⁾ *divided* by the
/// deviations |δₐ − δₐ₊₁| of neighbours in a string; the paper prints a product. The paper also leaves
/// unsaid that every term of Θ has the product of the two parities.
///
/// # Errors
/// Equal roots, single roots at ±iζ/2 or at infinity, and roots iζ apart outside an ideal string give an
/// [`Error::Solve`](crate::Error::Solve).
pub fn gaudin(roots: &Roots) -> Result<LogDeterminant> {
    roots.check_regular()?;
    determinant(roots)
}

/// |det Φ| Π_{j≠k} |sinh(λⱼ − λₖ + iζ)| up to a phase, in which the deviations of ideal strings cancel.
pub(super) fn norm(roots: &Roots) -> Result<Scaled<Complex64>> {
    Ok(determinant(roots)?.value * roots.shifted_differences().map(|x| roots.regime().sinh(x)).product())
}

fn determinant(roots: &Roots) -> Result<LogDeterminant> {
    let (regime, groups) = (roots.regime(), roots.groups());
    let mut matrix = Mat::<Complex64>::zeros(groups.len(), groups.len());
    for (a, &group) in groups.iter().enumerate() {
        matrix[(a, a)] = roots.chain().sites() as f64 * regime.kernel(group.length, group.center);
        for (b, &other) in groups[..a].iter().enumerate() {
            let scattering = scattering_kernel(regime, group, other);
            matrix[(a, b)] = scattering;
            matrix[(b, a)] = scattering;
            matrix[(a, a)] -= scattering;
            matrix[(b, b)] -= scattering;
        }
    }
    LogDeterminant::of(matrix, Scaled::ONE)
}

/// Θ′ = (1 − δₙₘ) θ′_{|n−m|} + 2θ′_{|n−m|+2} + … + 2θ′_{n+m−2} + θ′_{n+m}, for the lengths n and m.
fn scattering_kernel(regime: Trigonometry, left: Group, right: Group) -> Complex64 {
    let (first, last) = ((left.length - right.length).abs(), left.length + right.length);
    let multiplicity = |n: i64| if n == first || n == last { 1.0 } else { 2.0 };
    let terms = (first..=last).step_by(2).filter(|&n| n != 0);
    terms.map(|n| multiplicity(n) * regime.kernel(n, left.center - right.center)).sum()
}
