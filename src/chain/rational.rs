//! States that exist only as a limit when ζ/π is a fraction. Just beside Δ = ±1 that includes the fractions 0 and 1.
//!
//! At such a ζ several roots can sit at infinity together, and strings can join into a complete one. The
//! Bethe equations then hold for a continuum of roots, and the determinants are 0/0. The energy and the
//! weight of the state are analytic in Δ, though. So they are computed at three or four anisotropies on the side
//! whose labels the chain uses, and extrapolated to the true Δ, which stays as it was given.

use std::f64::consts::PI;

use super::Chain;
use super::regime::Regime;

/// The least distance in ζ to the first neighbour. Rounding costs 10⁻¹³ over it, and the extrapolation its cube.
const STEP: f64 = 1e-5;
/// The same near Δ = 0, where rounding costs a higher power of the distance.
const FREE_FERMION_STEP: f64 = 1e-4;
/// The largest denominator of ζ/π that is recognised.
const MAX_DENOMINATOR: u32 = 64;
/// Up to this denominator complete strings carry real weight. Rounding grows with the chain, and so does their step.
pub(super) const HEAVY_DENOMINATOR: u32 = 8;
/// Amplitudes whose second difference is this share of them have a third difference of about its 3/2 power.
const SMOOTH: f64 = 1e-4;

/// Beside Δ = ±1 the step is one in Δ. It is at most this over N², so that no neighbour is as far as the next fraction that matters.
const ISOTROPIC_STEP: f64 = 0.02;
/// Only within this share of that step do the roots near infinity leave too few digits.
const ISOTROPIC_REACH: f64 = 0.05;
/// A second try takes steps that are this many times as long. Its limit has seven digits on a short chain, which is too few for a line of a spectrum.
const WIDENING: f64 = 30.0;

/// How a limit is taken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Approach {
    /// The signed distance to the first neighbour, which leads away from the fraction.
    step: f64,
    /// The denominator of the fraction. If it is 1 the step is in Δ, and otherwise in ζ.
    denominator: u32,
    /// Whether it is a [second try](Self::wider).
    pub is_wide: bool,
}

impl Approach {
    /// `None` unless ζ/π is within a step of a fraction.
    pub fn new(regime: &Regime, sites: usize) -> Option<Self> {
        Self::beside_isotropic(regime, sites, ISOTROPIC_REACH)
            .or_else(|| Self::beside_fraction(regime, sites, 1.0, MAX_DENOMINATOR))
    }

    /// For a chain that has no approach of its own: the [wide](Self::wider) one, if a simple fraction is within its step.
    pub fn last_resort(regime: &Regime, sites: usize) -> Option<Self> {
        let near = Self::beside_isotropic(regime, sites, WIDENING);
        near.or_else(|| Self::beside_fraction(regime, sites, WIDENING, HEAVY_DENOMINATOR))?.wider(sites)
    }

    /// The approach to a Δ that is within `reach` steps of ±1.
    fn beside_isotropic(regime: &Regime, sites: usize, reach: f64) -> Option<Self> {
        let (offset, step) =
            (regime.delta - regime.delta.signum(), STEP.min(ISOTROPIC_STEP / (sites * sites) as f64));
        let is_near = offset != 0.0 && offset.abs() < reach * step;
        is_near.then_some(Self { step: step.copysign(offset), denominator: 1, is_wide: false })
    }

    /// The same for a fraction ζ/π whose denominator is at most `largest`.
    fn beside_fraction(regime: &Regime, sites: usize, reach: f64, largest: u32) -> Option<Self> {
        (2..=largest).find_map(|denominator| {
            let unit = PI / f64::from(denominator);
            let numerator = (regime.label_zeta / unit).round().clamp(1.0, f64::from(denominator - 1));
            let growth =
                if denominator <= HEAVY_DENOMINATOR { (sites as f64 / 20.0).clamp(1.0, 20.0) } else { 1.0 };
            let least = if denominator == 2 { FREE_FERMION_STEP } else { STEP };
            let (offset, step) = (regime.label_zeta - numerator * unit, least.max(STEP * growth));
            (offset.abs() < reach * step).then_some(Self {
                step: step.copysign(offset),
                denominator,
                is_wide: false,
            })
        })
    }

    /// The approach from further away, for a state or a weight that the nearer neighbours lose. There is none if it would
    /// go beyond 1/qN from the fraction p/q, where labels can change their meaning.
    pub fn wider(self, sites: usize) -> Option<Self> {
        let (step, reach) = (WIDENING * self.step, 1.0 / (f64::from(self.denominator) * sites as f64));
        let reach = if self.denominator == 1 { reach * reach } else { reach };
        (4.0 * step.abs() < reach).then_some(Self { step, is_wide: true, ..self })
    }

    /// The chain at one more step than `index`.
    pub fn neighbour(self, chain: &Chain, index: usize) -> Chain {
        let (delta, distance) = (chain.bethe_delta(), (index + 1) as f64 * self.step);
        chain.with_bethe_delta(if self.denominator == 1 {
            delta + distance
        } else {
            (delta.acos() + distance).cos()
        })
    }

    /// Whether the `amplitudes` at three neighbours are smooth enough to be those of one state. Their second difference is the error
    /// of a linear extrapolation, and far above that of the quadratic one.
    pub fn is_smooth(self, [near, middle, far]: [f64; 3]) -> bool {
        /// An amplitude can vanish at the fraction, as this many times the square of the distance from it.
        const CURVATURE: f64 = 100.0;
        (near - 2.0 * middle + far).abs() <= SMOOTH * near.abs() + CURVATURE * self.step * self.step
    }

    /// Whether a string of this length is complete, with sin nζ = 0 and so no energy and no momentum, or holds a complete one.
    pub fn is_complete(self, length: usize) -> bool {
        self.denominator > 1 && length >= self.denominator as usize
    }
}

/// By how much [`extrapolate`] magnifies the errors of three values, at most.
pub(crate) const EXTRAPOLATION_GAIN: f64 = 7.0;

/// The value at the true Δ of the polynomial through those at the first neighbours.
pub(crate) fn extrapolate(values: &[f64]) -> f64 {
    let mut binomial = -1.0;
    let term = |(k, value): (usize, &f64)| {
        binomial *= (k as f64 - values.len() as f64) / (k + 1) as f64;
        binomial * value
    };
    values.iter().enumerate().map(term).sum()
}

/// Whether the limit of three `amplitudes` can spoil a sum rule, and needs a fourth. It errs by their third difference, which is
/// guessed from the ratio of the first two. Beside another level that ratio is far above the step.
pub(crate) fn needs_fourth([near, middle, far]: [f64; 3]) -> bool {
    /// The error of a weight that is let pass, which is a sixth of what the gate for weights allows.
    const NEGLIGIBLE: f64 = 1e-10;
    let (first, second) = ((far - near).abs() / 2.0, (near - 2.0 * middle + far).abs());
    2.0 * near.abs() * second * (second / first).min(1.0) > NEGLIGIBLE
}
