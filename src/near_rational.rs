//! States that exist only as a limit when ζ/π is a fraction.
//!
//! At such a ζ several roots can sit at infinity together, and strings can join into a complete one. The
//! Bethe equations then hold for a continuum of roots, and the determinants are 0/0. The energy and the
//! weight of the state are analytic in Δ, though. So they are computed at two anisotropies on the side
//! whose labels the chain uses, and extrapolated to the true Δ, which stays as it was given.

use std::f64::consts::PI;

use crate::regime::Regime;
use crate::strings::StringType;

/// The distance in ζ to the first neighbour. Rounding costs 10⁻¹³ over it, and the extrapolation its square.
const STEP: f64 = 1e-5;
/// The largest denominator of ζ/π that is recognised.
const MAX_DENOMINATOR: u32 = 64;

/// The Δ at one and two steps further from the fraction that `label_zeta` is within a step of, if any.
pub(crate) fn neighbours(zeta: f64, label_zeta: f64) -> Option<[f64; 2]> {
    let offset = |denominator: u32| {
        let unit = PI / f64::from(denominator);
        let numerator = (label_zeta / unit).round().clamp(1.0, f64::from(denominator - 1));
        label_zeta - numerator * unit
    };
    let side = (2..=MAX_DENOMINATOR).map(offset).find(|offset| offset.abs() < STEP)?.signum();
    Some([1.0, 2.0].map(|steps| (zeta + side * steps * STEP).cos()))
}

/// The value at the true Δ, from those at the two neighbours.
pub(crate) fn extrapolate([near, far]: [f64; 2]) -> f64 {
    2.0 * near - far
}

/// Whether a string is complete within a step: sin nζ = 0, so that it has no energy and no momentum.
pub(crate) fn is_complete(regime: &Regime, kind: StringType) -> bool {
    (kind.length() as f64 * regime.zeta).sin().abs() < kind.length() as f64 * STEP
}
