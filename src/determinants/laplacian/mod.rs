//! The weight of a form factor as the determinant of a graph Laplacian: the path that scans take.
//!
//! Let a be the roots of the state with fewer of them, and b those of the other. With
//!
//! - A(ω) = Π sh(ω − bₖ)/Π sh(ω − aⱼ), its residues rⱼ, and Σ = Σ bₖ − Σ aⱼ,
//! - C = W(b)/(W(a) |det Φ(a) det Φ(b)|), where W is a product over pairs of roots,
//! - Mⱼₖ = δⱼₖ dⱼ/rⱼ − K(aⱼ − aₖ), where dⱼ = i [A(aⱼ + i) − A(aⱼ − i)],
//!
//! the matrix rⱼ Mⱼₖ rₖ is a Laplacian. Taking a Cauchy determinant out of the paper's H, P and H⁻ gives
//!
//! - for Sᶻ, w = 4N sin²(q/2) |sh Σ|² C |det M′|²/|rₚ|⁴, where M′ is M without any one row and column p;
//! - for S⁺ and S⁻, w = (N/σ) |e^{−ζΣ}|² C |det B|², where B is M with one more row and column.
//!
//! M is real on the real roots, and there it is a diagonal plus a kernel of low rank.

mod diagonal;
mod longitudinal;
mod matrix;
mod ratio;
mod tails;
mod transverse;

use matrix::Matrix;
use ratio::Ratio;

use crate::bethe::SolveError;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::roots::RootSet;
use crate::bethe::solver::Solution;
use crate::numeric::scaled::Scaled;

/// The transverse formula divides by e^{2ζΣ}. Where strings of `a` make −ζΣ larger than this, it is taken for the
/// mirror images of both states.
const LOPSIDED: f64 = 1.5;
/// A pivot this small, against a kernel of the size of Δ, is mostly rounding. The determinant of a long string
/// has many, each of which makes the weight too large.
const LOST_PIVOT: f64 = 1e-12;
/// A weight under this adds nothing to any sum, and needs no digits.
const NEGLIGIBLE: f64 = 1e-20;

/// The scratch memory of the fast formula.
#[derive(Clone, Debug, Default)]
pub(crate) struct Laplacian {
    matrix: Matrix,
    mirror_images: [RootSet; 2],
}

impl Laplacian {
    /// For states with equally many roots, the weight of Sᶻ over 4 sin²(q/2). If `b` has one more root,
    /// the weight of S⁻. Work on `a` alone is kept for as long as its real roots stay the same.
    pub fn weight(
        &mut self,
        prepared: &PreparedChain,
        a: &Solution,
        b: &Solution,
    ) -> Result<f64, SolveError> {
        if a.roots.count() == 0 {
            // S⁻ on the polarised state is a normalised magnon.
            return Ok(1.0);
        }
        self.matrix.tolerance = a.tolerance.min(b.tolerance);
        let regime = &prepared.regime;
        let mut ratio = Ratio::new(regime, &a.roots, &b.roots);
        if ratio.excess() > 0 && !a.roots.members.is_empty() && regime.zeta * ratio.shift < -LOPSIDED {
            let [small, large] = &mut self.mirror_images;
            small.reflect(regime, &a.roots);
            large.reflect(regime, &b.roots);
            ratio = Ratio::new(regime, small, large);
        }
        let growth = ratio.exp_twice_shift().abs();
        let (factor, determinant) = if ratio.excess() == 0 {
            let sh = regime.sh(ratio.shift.into()).re;
            let sh_squared = sh * sh + if ratio.quarters % 2 == 0 { 0.0 } else { regime.zeta.powi(-2) };
            (sh_squared * growth * growth, longitudinal::determinant(&mut self.matrix, prepared, &ratio)?)
        } else {
            (1.0 / (regime.sigma * growth), transverse::determinant(&mut self.matrix, prepared, &ratio)?)
        };
        let norms = b.pairs / (a.pairs * a.gaudin * b.gaudin);
        let weight =
            (Scaled::new(prepared.sites as f64 * factor) * norms * determinant * determinant).value();
        // A symmetry can make the block of the sea singular, and a border of one row makes up for that exactly.
        let harmless = usize::from(self.matrix.system.size() == 1);
        let lost = || self.matrix.bordered.pivots_below(LOST_PIVOT * regime.delta.abs()) > harmless;
        match weight {
            _ if !weight.is_finite() => Err(SolveError::Singular),
            _ if weight > NEGLIGIBLE && lost() => Err(SolveError::Imprecise),
            _ => Ok(weight),
        }
    }
}
