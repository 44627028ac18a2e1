//! A way in Δ that leads to a chain from one where its states are easier to solve, and on which no label changes its meaning.
//!
//! The hard places are where roots go to infinity together: Δ = ±1, and the fractions ζ/π. Near each of them the roots change
//! on the scale of the distance from it, which is measured in ζ, or in η for Δ > 1.

use std::f64::consts::PI;

use super::rational::HEAVY_DENOMINATOR;
use super::regime::Regime;

/// From this η on, which is Δ = 2, the strings of a gapped chain stay whole.
const WHOLE_STRINGS: f64 = 1.317;

/// A way to one anisotropy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Way {
    /// The distance of its end from the hard place.
    distance: f64,
    /// 1 if ζ or η is larger at its start, and otherwise −1.
    direction: f64,
    /// The distance from its start to its end.
    pub length: f64,
}

impl Way {
    /// The way to `regime`, if that is near a hard place. Its start is at this `share` of the largest distance that is safe.
    ///
    /// A state keeps its label between fractions whose denominators are up to 2N. So a way stays within 1/qN of p/q.
    pub fn to(regime: &Regime, sites: usize, share: f64) -> Option<Self> {
        if regime.is_gapped() {
            let length = WHOLE_STRINGS / share - regime.eta;
            return (regime.eta < WHOLE_STRINGS).then_some(Self {
                distance: regime.eta,
                direction: 1.0,
                length,
            });
        }
        let beside = |denominator: u32| {
            let unit = PI / f64::from(denominator);
            let offset = regime.label_zeta - (regime.label_zeta / unit).round().max(1.0) * unit;
            let length = share / (f64::from(denominator) * sites as f64) - offset.abs();
            (length > 0.0).then_some(Self { distance: offset.abs(), direction: offset.signum(), length })
        };
        (1..=HEAVY_DENOMINATOR).find_map(beside)
    }

    /// Whether `regime` is nearer to Δ = −1 than the start of any way to it.
    pub fn is_beside_ferromagnet(regime: &Regime, sites: usize) -> bool {
        (PI - regime.zeta) * (sites as f64) < 0.5
    }

    /// The regime that is `left` before the `end` of the way.
    pub fn before(self, end: &Regime, left: f64) -> Regime {
        end.moved(self.direction * left)
    }

    /// A step there over which the equations of so many `sites` are linear to a per cent, and which is still far above their rounding.
    pub fn short_step(self, left: f64, sites: usize) -> f64 {
        1e-2 * (self.distance + left).min(1.0) / sites as f64
    }
}
