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
//! - for S⁺ and S⁻, w = (N/σ) |e^{−ζΣ}|² C |det B|², where B is M with one more row and column. A gapped chain has another
//!   last column, and no exponential.
//!
//! `docs/theory.md` derives this, with the kernel K and the border of B. It calls the matrix G.
//!
//! M is real on the real roots, and there it is a diagonal plus a kernel of low rank.

mod diagonal;
mod exponentials;
mod longitudinal;
mod matrix;
mod ratio;
mod sign;
mod tails;
mod transverse;
mod waves;

use exponentials::ExponentialTails;
use matrix::{Matrix, own_term};
use ratio::Ratio;
use waves::WaveTails;

use crate::bethe::SolveError;
use crate::bethe::point::Kernel;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::roots::RootSet;
use crate::bethe::solution::Solution;
use crate::chain::regime::Regime;
use crate::numeric::scaled::Scaled;

/// The transverse formula divides by e^{2ζΣ}. Where strings of `a` make −ζΣ larger than this, it is taken for the
/// mirror images of both states.
const LOPSIDED: f64 = 1.5;
/// Below this |Δ| the kernel of Sᶻ is [narrow](narrowness).
const NARROW_BELOW: f64 = 0.1;

/// A weight, and a running estimate of the rounding error of its square root.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Weight {
    pub value: f64,
    pub amplitude_error: f64,
    /// Whether the amplitude is negative, if its sign was asked for.
    pub is_negative: bool,
}

/// The scratch memory of the fast formula.
#[derive(Clone, Debug, Default)]
pub(crate) struct Laplacian {
    matrix: Matrix,
    mirror_images: [RootSet; 2],
}

impl Laplacian {
    /// For states with equally many roots, the weight of Sᶻ over 4 sin²(q/2). If `b` has one more root,
    /// the weight of S⁻. Work on `a` alone is kept for as long as its real roots stay the same.
    ///
    /// If it `is_signed`, it finds the sign of the amplitude too, which for Sᶻ needs states of different momenta.
    pub fn weight(
        &mut self,
        prepared: &PreparedChain,
        [a, b]: [&Solution; 2],
        is_signed: bool,
    ) -> Result<Weight, SolveError> {
        if a.roots.count() == 0 {
            // S⁻ on the polarised state is a normalised magnon.
            return Ok(Weight { value: 1.0, ..Weight::default() });
        }
        self.matrix.tolerance = a.tolerance.min(b.tolerance);
        let regime = &prepared.regime;
        let members = a.roots.members.iter().chain(&b.roots.members);
        if regime.is_gapped() && regime.overflows(members.map(|member| member.value(regime).im.abs()).sum()) {
            return Err(SolveError::Imprecise);
        }
        let mut ratio = Ratio::new(regime, &a.roots, &b.roots);
        if ratio.excess() > 0 && !a.roots.members.is_empty() && regime.decay_lengths(ratio.shift) < -LOPSIDED
        {
            let [small, large] = &mut self.mirror_images;
            small.reflect(regime, &a.roots);
            large.reflect(regime, &b.roots);
            ratio = Ratio::new(regime, small, large);
        }
        let mut by_far_roots = ratio.loss_at_infinity(prepared.sites);
        let (factor, determinant) = if ratio.excess() == 0 {
            // Near Δ = 0 two such roots are only about Δ apart, so their distance is that much less precise.
            by_far_roots = by_far_roots.max((by_far_roots - 1.0) * NARROW_BELOW / regime.delta.abs());
            let sh = regime.sh(ratio.shift.into()).re;
            let sh_squared = sh * sh + if ratio.quarters % 2 == 0 { 0.0 } else { 1.0 / regime.curvature };
            let growth = ratio.growth();
            (sh_squared * growth * growth, longitudinal::determinant(&mut self.matrix, prepared, &ratio))
        } else if regime.is_gapped() {
            let tails = WaveTails::new(ratio);
            (1.0 / regime.sigma, transverse::determinant(&mut self.matrix, prepared, &ratio, &tails)?)
        } else {
            let (tails, factor) = (ExponentialTails::new(ratio), 1.0 / (regime.sigma * ratio.growth()));
            by_far_roots += tails.loss;
            (factor, transverse::determinant(&mut self.matrix, prepared, &ratio, &tails)?)
        };
        let norms = b.pairs / (a.pairs * a.gaudin * b.gaudin);
        let weight =
            (Scaled::new(prepared.sites as f64 * factor) * norms * determinant * determinant).value();
        if !weight.is_finite() {
            return Err(SolveError::Singular);
        }
        let kernel = if ratio.excess() == 0 { Kernel::Periodic } else { Kernel::Antiperiodic };
        let magnification = self.matrix.bordered.magnification(own_term(regime, kernel).abs())
            + self.matrix.system.magnification()
            + self.matrix.touching
            + by_far_roots;
        let by_roots =
            (sensitivity(regime, a) + sensitivity(regime, b)) / 2.0 * narrowness(regime.delta, kernel, a);
        if f64::EPSILON * (by_roots + self.matrix.touching + by_far_roots) > 1.0 {
            // The norm or a residue has no digit, so even a weight that looks negligible can be large.
            return Err(SolveError::Imprecise);
        }
        // An entry is a sum or a product over the roots, whose roundings add at random.
        let error = f64::EPSILON * (prepared.sites as f64).sqrt() * (magnification + by_roots);
        // An amplitude is real, so its distance from the real axis shows an error too.
        let (sin, cos) = if is_signed && weight > 0.0 {
            sign::argument(&self.matrix, &ratio).sin_cos()
        } else {
            (0.0, 1.0)
        };
        Ok(Weight {
            value: weight,
            amplitude_error: (error + sin.abs()) * weight.sqrt(),
            is_negative: cos < 0.0,
        })
    }
}

/// By how much the norm of a state magnifies rounding. In a gapped chain roots can nearly meet at half the period. Then the Gaudin
/// matrix magnifies it twice: once in their places, and once in the determinant. Ordinary roots magnify it by about their number.
fn sensitivity(regime: &Regime, state: &Solution) -> f64 {
    let twice = if regime.is_gapped() { state.magnification / state.roots.count() as f64 } else { 0.0 };
    state.magnification * (1.0 + twice)
}

/// By how much more than elsewhere an error of the roots counts. Near Δ = 0 the kernel of Sᶻ narrows, and the roots of the
/// two states close in on each other. The form is empirical: against the careful way, errors at |Δ| = 3.5 × 10⁻⁴ were up
/// to 16 times those expected without it. If `a` has complex roots, their images can be within Δ of a real root, and all of that is lost.
fn narrowness(delta: f64, kernel: Kernel, a: &Solution) -> f64 {
    let ratio = if kernel == Kernel::Periodic { (NARROW_BELOW / delta.abs()).max(1.0) } else { 1.0 };
    if a.roots.members.is_empty() { ratio.sqrt().min(1e3) } else { ratio }
}
