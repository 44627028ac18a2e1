//! The phases of ideal strings at infinity, and the paper's limits I_∞ that follow from them.
//!
//! Each phase at infinity is a whole multiple of π/2 less one of ζ, and the two parts are summed apart.

use super::StringType;
use crate::chain::regime::Regime;

/// The multiple of π/2 in the limit of θ_width at the height `half_steps` · i/2 + `quarters` · iπ/2ζ.
fn phase_quarter_turns(regime: &Regime, half_steps: i32, quarters: i32, width: i32) -> i64 {
    let [above, below] =
        [width, -width].map(|shift| regime.ideal(half_steps + shift, quarters).quarters_at_infinity);
    (above - below).into()
}

/// The multiple of π/2 in Θⱼₖ(∞).
pub(super) fn scattering_quarter_turns(regime: &Regime, kind: StringType, other: StringType) -> i64 {
    let differences = kind.half_steps().flat_map(|a| other.half_steps().map(move |b| a - b));
    differences.map(|h| phase_quarter_turns(regime, h, kind.quarters() - other.quarters(), 2)).sum()
}

/// The multiple of π/2 in N θⱼ(∞) − Σₖ (Mₖ − δⱼₖ) Θⱼₖ(∞).
pub(super) fn quarter_turns(
    regime: &Regime,
    sites: usize,
    kind: StringType,
    base: impl Iterator<Item = (StringType, usize)>,
) -> i64 {
    let driving: i64 = kind.half_steps().map(|h| phase_quarter_turns(regime, h, kind.quarters(), 1)).sum();
    let scattering = |(other, count)| {
        (count as i64 - i64::from(other == kind)) * scattering_quarter_turns(regime, kind, other)
    };
    sites as i64 * driving - base.map(scattering).sum::<i64>()
}

/// [N θⱼ(∞) − Σₖ (Mₖ − δⱼₖ) Θⱼₖ(∞)]/2π: the quantum number of a string of type `kind` at λ = +∞.
pub(crate) fn number_at_infinity(
    regime: &Regime,
    sites: usize,
    kind: StringType,
    base: impl Iterator<Item = (StringType, usize)> + Clone,
) -> f64 {
    let other_roots = |(other, count): (StringType, usize)| {
        (count as f64 - f64::from(other == kind)) * other.length() as f64
    };
    let spin_of_others = sites as f64 / 2.0 - base.clone().map(other_roots).sum::<f64>();
    quarter_turns(regime, sites, kind, base) as f64 / 4.0
        - regime.half_turns(kind.length() as f64 * spin_of_others)
}

/// Twice the largest quantum number under |`at_infinity`| that `count` strings can have.
/// It is below `count` − 1 if they do not fit. At Δ = 1 the roots of an n-string leave for infinity one by
/// one, which takes n − 1 more slots. A gapped chain has the same limit, within which no two labels name one state.
pub(crate) fn twice_limit(regime: &Regime, kind: StringType, at_infinity: f64, count: usize) -> i32 {
    let (packed, lost) =
        (count as i32 - 1, if regime.has_negative_parity() { 0 } else { kind.length() as i32 - 1 });
    packed - 2 * lost + 2 * (at_infinity.abs() - f64::from(packed) / 2.0).floor() as i32
}

impl StringType {
    /// Whether the momentum θⱼ of this type rises with the rapidity, as that of a real root does.
    pub(crate) fn rises(self, regime: &Regime) -> bool {
        number_at_infinity(regime, 2, self, std::iter::empty()) > 0.0
    }
}
