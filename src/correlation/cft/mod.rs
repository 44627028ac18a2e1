//! The long-distance correlators at zero field, from conformal field theory.
//!
//! With Δ = cos ζ, η = 1 − ζ/π, l± = j ± vt, x = l₊l₋ and s = (l₊/l₋ + l₋/l₊)/2:
//!
//! ```text
//! ⟨S⁻ⱼ(t) S⁺₀⟩ = (−1)ʲ (A/2) x^(−η/2) [1 − B x^(2−2/η)] − (Ã/2) x^(−η/2−1/(2η)) [s + B̃ x^(1−1/η)]
//!
//! ⟨Sᶻⱼ(t) Sᶻ₀⟩ = (−1)ʲ (A_z/4) x^(−1/(2η)) [1 − B_z x^(1−1/η)]
//!                − [s + B̃_z x^(2−2/η) (1 + s (2 − η)/(2 − 2η))] / (4π²η x)
//! ```
//!
//! On a ring, l± becomes (N/π) sin(π l±/N). Inside the light cone the powers follow t → t − i0, as
//! C(j, t) = (1/N) Σ w e^{−iqj − iωt} requires. The expansion is that of Lukyanov and Terras, as quoted by
//! Caux, Hagemans and Maillet (2005).
//!
//! For J < 0 the formulas are those of |J| and −Δ, and the transverse one gains a factor (−1)ʲ. Its terms keep their names.
//!
//! A term that has broken down is never given as a number: it is a [`Breakdown`], and the others remain.
//!
//! ```
//! use spinon::correlation::cft::{Asymptotics, Breakdown, Term};
//! use spinon::{Chain, Channel};
//!
//! let ring = Asymptotics::finite(&Chain::new(200, 0.75)?);
//! assert!((ring.at(Channel::Zz, 10, 0.0)?.sum()?.re - 7.10534e-3).abs() < 1e-7);
//!
//! // At Δ = 1/2 one correction has a pole.
//! let expansion = Asymptotics::infinite(0.5, 1.0)?.at(Channel::Mp, 40, 0.0)?;
//! assert_eq!(expansion.sum(), Err(Breakdown::Pole));
//! assert!(expansion.omitted().eq([(Term::StaggeredCorrection, Breakdown::Pole)]));
//! assert!(expansion.partial_sum().is_some());
//! # Ok::<(), spinon::Error>(())
//! ```

mod amplitudes;
mod expansion;
mod interval;
mod special;

use std::f64::consts::PI;

use num_complex::Complex64;

pub use amplitudes::{Amplitude, Amplitudes};
pub use expansion::{Expansion, Term};

use crate::chain::regime::Regime;
pub use crate::error::Breakdown;
use crate::{Chain, Channel, Error, Result};
use amplitudes::{Coefficient, check_gapless};
use interval::Interval;

/// A correction above this share of its leading term says that the next ones are no smaller.
const MAX_CORRECTION: f64 = 0.5;

/// Beyond this many sites, rounding hides where the light cone is.
const MAX_TRAVEL: f64 = 1e15;

type Value = Result<Complex64, Breakdown>;

/// The zero-field asymptotics of a ring or of the infinite chain.
#[derive(Clone, Debug, PartialEq)]
pub struct Asymptotics {
    amplitudes: Amplitudes,
    /// Its length counts only if it `is_ring`.
    chain: Chain,
    is_ring: bool,
    velocity: f64,
}

impl Asymptotics {
    /// The asymptotics on a ring, at M = N/2.
    ///
    /// A chain that is gapped or a ferromagnet has none: [`at`](Self::at) fails, each amplitude is a [`Breakdown`], and η and the
    /// velocity are NaN.
    pub fn finite(chain: &Chain) -> Self {
        let velocity = match check_gapless(chain) {
            Ok(()) => Regime::of(chain).spinon_velocity() * chain.bethe_coupling(),
            Err(_) => f64::NAN,
        };
        Self { amplitudes: Amplitudes::of(chain), chain: *chain, is_ring: true, velocity }
    }

    /// The asymptotics of the infinite chain. It fails unless that is gapless: −1 < Δ ≤ 1 for J > 0, and −1 ≤ Δ < 1 for J < 0.
    pub fn infinite(delta: f64, coupling: f64) -> Result<Self> {
        let chain = Chain::new(2, delta)?.with_coupling(coupling)?;
        check_gapless(&chain)?;
        Ok(Self { is_ring: false, ..Self::finite(&chain) })
    }

    /// The amplitudes and the exponent η.
    pub fn amplitudes(&self) -> &Amplitudes {
        &self.amplitudes
    }

    /// The spinon velocity v = πJ sin ζ/(2ζ), in sites per unit of time.
    ///
    /// It is NaN on a ring that is gapped or a ferromagnet, for which [`checked_velocity`](Self::checked_velocity) fails.
    /// [`Luttinger`](crate::infinite::Luttinger) has the velocity in any field.
    pub fn velocity(&self) -> f64 {
        self.velocity
    }

    /// The same, or an error that says why the chain has none.
    pub fn checked_velocity(&self) -> Result<f64> {
        check_gapless(&self.chain).map(|()| self.velocity)
    }

    /// The terms of C(j, t) at a distance j in sites and a time t in ħ over the unit in which J was given.
    ///
    /// `mp` and `pm` are equal at zero field. It fails unless the chain is gapless and |vt| ≤ 10¹⁵.
    pub fn at(&self, channel: Channel, distance: i64, time: f64) -> Result<Expansion> {
        check_gapless(&self.chain)?;
        let travel = self.velocity * time;
        if travel.is_nan() || travel.abs() > MAX_TRAVEL {
            return Err(Error::parameter(
                "time",
                time,
                format!("such that |vt| is at most {MAX_TRAVEL:e} sites"),
            ));
        }
        let sign = if distance % 2 == 0 { 1.0 } else { -1.0 };
        let terms = match (Interval::new(self.is_ring.then(|| self.chain.sites()), distance, travel), channel)
        {
            (Err(breakdown), _) => [Err(breakdown); 4],
            (Ok(x), Channel::Zz) => self.longitudinal(sign, x),
            (Ok(x), _) if self.chain.is_turned() => self.transverse(sign, x).map(|term| Ok(sign * term?)),
            (Ok(x), _) => self.transverse(sign, x),
        };
        Ok(Expansion { terms })
    }

    fn transverse(&self, sign: f64, x: Interval) -> [Value; 4] {
        let eta = self.amplitudes.eta();
        let umklapp = 1.0 / eta - 1.0;
        let staggered = self.power(Amplitude::A, sign / 2.0, x, eta / 2.0);
        let uniform = self.power(Amplitude::ATilde, -x.spin_factor / 2.0, x, (eta + 1.0 / eta) / 2.0);
        let staggered_ratio = self.power(Amplitude::B, -1.0, x, 2.0 * umklapp);
        let uniform_ratio = self.power(Amplitude::BTilde, 1.0 / x.spin_factor, x, umklapp);
        screen(0.5, [(staggered, staggered_ratio), (uniform, uniform_ratio)])
    }

    fn longitudinal(&self, sign: f64, x: Interval) -> [Value; 4] {
        let eta = self.amplitudes.eta();
        let umklapp = 1.0 / eta - 1.0;
        let staggered = self.power(Amplitude::Az, sign / 4.0, x, 0.5 / eta);
        let uniform = Ok(-x.spin_factor / (4.0 * PI * PI * eta) * (-x.ln).exp());
        let staggered_ratio = self.power(Amplitude::Bz, -1.0, x, umklapp);
        let shape = 1.0 / x.spin_factor + (2.0 - eta) / (2.0 - 2.0 * eta);
        let uniform_ratio = self.power(Amplitude::BzTilde, shape, x, 2.0 * umklapp);
        screen(0.25, [(staggered, staggered_ratio), (uniform, uniform_ratio)])
    }

    /// prefactor · amplitude / x^decay.
    fn power(&self, amplitude: Amplitude, prefactor: f64, x: Interval, decay: f64) -> Value {
        let Coefficient { factor, exponent } = self.amplitudes.coefficient(amplitude)?;
        Ok(prefactor * factor * (exponent - decay * x.ln).exp())
    }
}

/// The four terms, from each leading one and its relative correction, without those that are too large.
/// `bound` is C(0, 0), which no value of the correlator exceeds.
fn screen(bound: f64, parts: [(Value, Value); 2]) -> [Value; 4] {
    let within = |value: Value, limit: f64, breakdown| {
        value.and_then(|value| if value.norm() <= limit { Ok(value) } else { Err(breakdown) })
    };
    let [staggered, uniform] = parts.map(|(leading, ratio)| {
        let leading = within(leading, bound, Breakdown::TooLarge);
        (
            leading,
            leading.and_then(|leading| Ok(leading * within(ratio, MAX_CORRECTION, Breakdown::NotSmall)?)),
        )
    });
    [staggered.0, staggered.1, uniform.0, uniform.1]
}
