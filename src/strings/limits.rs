//! How far the quantum numbers of a base reach.

use std::f64::consts::PI;

use super::StringType;
use crate::chain::regime::Regime;

/// [N θⱼ(∞) − Σₖ (Mₖ − δⱼₖ) Θⱼₖ(∞)]/2π: the quantum number of a string of type `kind` at λ = +∞.
///
/// Each phase at infinity is a whole multiple of π/2 less one of ζ/2, so the two are summed apart.
pub(crate) fn number_at_infinity(
    regime: &Regime,
    sites: usize,
    kind: StringType,
    base: impl Iterator<Item = (StringType, usize)>,
) -> f64 {
    let phase = |h: i32, p: i32, width: i32| {
        f64::from(
            regime.ideal(h + width, p).quarters_at_infinity - regime.ideal(h - width, p).quarters_at_infinity,
        )
    };
    let n = kind.length() as f64;
    let mut quarters = sites as f64 * kind.half_steps().map(|h| phase(h, kind.quarters(), 1)).sum::<f64>();
    let mut zetas = sites as f64 * n;
    for (other, count) in base {
        let others = count as f64 - f64::from(other == kind);
        let differences = kind.half_steps().flat_map(|a| other.half_steps().map(move |b| a - b));
        quarters -=
            others * differences.map(|h| phase(h, kind.quarters() - other.quarters(), 2)).sum::<f64>();
        zetas -= others * 2.0 * n * other.length() as f64;
    }
    quarters / 4.0 - zetas * regime.label_zeta / (2.0 * PI)
}

/// Twice the largest quantum number under |`at_infinity`| that `count` strings can have.
/// It is below `count` − 1 if they do not fit. At Δ = 1 the roots of an n-string leave for infinity one by
/// one, which takes n − 1 more slots.
pub(crate) fn twice_limit(regime: &Regime, kind: StringType, at_infinity: f64, count: usize) -> i32 {
    let (packed, lost) = (count as i32 - 1, if regime.zeta == 0.0 { kind.length() as i32 - 1 } else { 0 });
    packed - 2 * lost + 2 * (at_infinity.abs() - f64::from(packed) / 2.0).floor() as i32
}
