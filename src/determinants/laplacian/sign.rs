//! The sign of an amplitude, from the factors that its weight has left behind.
//!
//! Put z = sh(i/2 − u)/sh(i/2 + u) into the [amplitude](crate::determinants::amplitude) of two Bethe vectors. With
//!
//! P(a) = Πⱼ sh(aⱼ + i/2) sh(aⱼ − i/2) and W(a) = Π_{j<k} sh²(aⱼ − aₖ)/[sh(aⱼ − aₖ + i) sh(aⱼ − aₖ − i)],
//!
//! it is a positive multiple of
//!
//! - P(a) Im A(i/2) (Σ rⱼ) det(−M′)/(W(a) rₚ²) for Sᶻ,
//! - −P(b) det B/W(a) for S⁻, with the last row of B as [`transverse`](super::transverse) writes it.
//!
//! Each factor of P or W with a real root in it is positive, or has its conjugate beside it. So only the members of strings count.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::matrix::Matrix;
use super::ratio::Ratio;
use crate::bethe::point::Point;
use crate::bethe::roots::{Relation, RootSet};
use crate::chain::regime::Regime;
use crate::numeric::scaled::Scaled;

/// The argument of the amplitude, once the `matrix` of this `ratio` is factorised. It is a multiple of π but for rounding.
pub(super) fn argument(matrix: &Matrix, ratio: &Ratio<'_>) -> f64 {
    let regime = ratio.regime;
    let mut product = matrix.system.complex_determinant() / pair_factors(regime, ratio.a);
    if ratio.excess() == 0 {
        let residues =
            matrix.member_residues.iter().sum::<Complex64>().re + matrix.residues.iter().sum::<f64>();
        let above = ratio.at(&Point::new(regime, 0.0, 1, 0, 0.0), None, None);
        product *= Complex64::from(residues.signum() * above.im.signum());
        product = product * pole_factors(regime, ratio.a);
    } else {
        // The last row is that of A times its scale, which a gapped chain has not cancelled in the last column.
        product *= Complex64::from(if regime.is_gapped() { -ratio.scale().signum() } else { -1.0 });
        product = product * pole_factors(regime, ratio.b);
    }
    product.arg() + matrix.argument + if matrix.bordered.is_negative() { PI } else { 0.0 }
}

/// The factors of P from the members that are on an axis. Those of the others come in conjugate pairs.
fn pole_factors(regime: &Regime, roots: &RootSet) -> Scaled<Complex64> {
    let origin = Point::on_axis(regime, 0.0);
    let on_axis = (0..roots.members.len()).filter(|&c| roots.partners[c] == c);
    on_axis.map(|c| roots.members[c].minus(&origin, regime)).map(|u| u.sh(1) * u.sh(-1)).product()
}

/// The factors of W among the members, times δ for each link, as the determinant has them.
fn pair_factors(regime: &Regime, roots: &RootSet) -> Scaled<Complex64> {
    let factor = |(a, b, relation): (usize, usize, Relation)| {
        let z = roots.members[a].minus(&roots.members[b], regime);
        let below = if relation == Relation::Linked { roots.links[a].sh_ratio(regime) } else { z.sh(-2) };
        z.sh(0) / z.sh(2) * (z.sh(0) / below)
    };
    roots.member_pairs().map(factor).product()
}
