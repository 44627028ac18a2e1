//! The phases of the Bethe–Takahashi equations, one value at a time.

use std::f64::consts::TAU;

use super::point::Point;
use crate::chain::regime::Regime;
use crate::strings::StringType;
use crate::{Chain, Error, Result};

/// The momentum phase θⱼ(λ) of an ideal string of type `kind` at the centre λ.
///
/// For the length n and the parity v it is θₙ,ᵥ(λ) = 2v atan\[tanh λ / tan^v(nζ/2)\], and 2 atan(2λ/n) at Δ = 1.
/// For Δ = cosh η it is 2 atan\[tan λ / tanh(nη/2)\], continued so that it gains 2π in each period.
///
/// ```
/// use spinon::{Chain, bethe, strings::StringType};
///
/// let theta = bethe::bare_phase(&Chain::new(8, 1.0)?, StringType::REAL, 0.5)?;
/// assert!((theta - std::f64::consts::FRAC_PI_2).abs() < 1e-15);
/// # Ok::<(), spinon::Error>(())
/// ```
pub fn bare_phase(chain: &Chain, kind: StringType, center: f64) -> Result<f64> {
    let phases = Phases::new(chain, [kind])?;
    Ok(phases.bare(kind, phases.checked(center)?))
}

/// The scattering phase Θⱼₖ(λ) of two ideal strings whose centres are λ apart.
///
/// For the lengths n and m it is (1 − δₙₘ) θ_|n−m| + 2θ_|n−m|₊₂ + … + 2θₙ₊ₘ₋₂ + θₙ₊ₘ, where every term has the product
/// of the two parities. Between real roots it is θ₂.
pub fn scattering_phase(chain: &Chain, kind: StringType, other: StringType, distance: f64) -> Result<f64> {
    let phases = Phases::new(chain, [kind, other])?;
    Ok(phases.scattering(kind, other, phases.checked(distance)?))
}

/// The counting function zⱼ(λ) = \[N θⱼ(λ) − Σ Θⱼₖ(λ − λᵏ_β)\]/2π of the type `kind`, among `strings` that are given
/// by their types and centres.
///
/// At the centre of a string of that type it is the string's quantum number. Where it takes another allowed value,
/// there is a hole.
pub fn counting_function(
    chain: &Chain,
    kind: StringType,
    center: f64,
    strings: &[(StringType, f64)],
) -> Result<f64> {
    let phases = Phases::new(chain, strings.iter().map(|string| string.0).chain([kind]))?;
    let strings = strings.iter().map(|&(kind, center)| Ok((kind, phases.checked(center)?)));
    Ok(phases.counting(kind, phases.checked(center)?, &strings.collect::<Result<Vec<_>>>()?))
}

/// The phases of one chain, in the rapidity u.
pub(super) struct Phases {
    sites: f64,
    regime: Regime,
}

impl Phases {
    /// It refuses `kinds` that the chain does not have.
    pub fn new(chain: &Chain, kinds: impl IntoIterator<Item = StringType>) -> Result<Self> {
        let kinds: std::collections::BTreeSet<_> = kinds.into_iter().collect();
        kinds.into_iter().try_for_each(|kind| kind.check(chain))?;
        Ok(Self { sites: chain.sites() as f64, regime: Regime::of(chain) })
    }

    /// The u of a real rapidity λ, which can be infinite.
    pub fn checked(&self, rapidity: f64) -> Result<f64> {
        if rapidity.is_nan() {
            return Err(Error::parameter("rapidity", rapidity, "a number"));
        }
        let farthest = self.regime.infinity() * self.regime.rapidity_unit();
        if self.regime.is_gapped() && rapidity.abs() > farthest {
            return Err(Error::parameter(
                "rapidity",
                rapidity,
                format!("within ±{farthest:.0e} in a gapped chain"),
            ));
        }
        Ok(rapidity / self.regime.rapidity_unit())
    }

    /// The sum of θ_width over points at `x` and these heights.
    fn sum(&self, x: f64, heights: impl Iterator<Item = i32>, quarters: i32, width: i32) -> f64 {
        let (regime, origin) = (&self.regime, Point::on_axis(&self.regime, 0.0));
        let x = x.clamp(-regime.infinity(), regime.infinity());
        let phase =
            |half_steps| Point::new(regime, x, half_steps, quarters, 0.0).minus(&origin, regime).phase(width);
        heights.map(|half_steps| phase(half_steps).labelled()).sum()
    }

    fn bare(&self, kind: StringType, x: f64) -> f64 {
        self.sum(x, kind.half_steps(), kind.quarters(), 1)
    }

    fn scattering(&self, kind: StringType, other: StringType, x: f64) -> f64 {
        let differences = kind.half_steps().flat_map(|a| other.half_steps().map(move |b| a - b));
        self.sum(x, differences, kind.quarters() - other.quarters(), 2)
    }

    pub fn counting(&self, kind: StringType, x: f64, strings: &[(StringType, f64)]) -> f64 {
        let against = |&(other, center): &(StringType, f64)| {
            self.scattering(kind, other, if x == center { 0.0 } else { x - center })
        };
        (self.sites * self.bare(kind, x) - strings.iter().map(against).sum::<f64>()) / TAU
    }
}
