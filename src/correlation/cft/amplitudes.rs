//! The seven amplitudes of the zero-field asymptotics.

use std::f64::consts::{LN_2, PI};

use libm::lgamma;

use super::Breakdown;
use super::special::{integrate_over_t, scaled_cosh, scaled_sinh, trigamma};
use crate::chain::regime::Regime;
use crate::{Chain, Error, Result};

/// B is withheld where 1/η is this close to one of its poles. There it is mostly the pole, which terms
/// outside the expansion cancel, and it makes the result worse.
const POLE_WINDOW: f64 = 0.1;

/// One of the amplitudes in the formulas of the [module](super).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Amplitude {
    /// A, of the staggered transverse term.
    A,
    /// Ã, of the uniform transverse term.
    ATilde,
    /// A_z, of the staggered longitudinal term.
    Az,
    /// B, of the correction to A.
    B,
    /// B̃, of the correction to Ã.
    BTilde,
    /// B_z, of the correction to A_z.
    Bz,
    /// B̃_z, of the correction to the uniform longitudinal term.
    BzTilde,
}

/// factor · e^exponent. Toward Δ = −1 an amplitude leaves the range of `f64`, although its term is small.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Coefficient {
    pub factor: f64,
    pub exponent: f64,
}

/// The amplitudes at one anisotropy.
///
/// ```
/// use spinon::correlation::cft::{Amplitude, Amplitudes, Breakdown};
///
/// assert!((Amplitudes::new(0.0)?.get(Amplitude::A)? - 0.588353).abs() < 1e-6);
/// assert_eq!(Amplitudes::new(0.5)?.get(Amplitude::B), Err(Breakdown::Pole));
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Amplitudes {
    eta: f64,
    /// In the order of [`Amplitude`].
    coefficients: [Result<Coefficient, Breakdown>; 7],
}

impl Amplitudes {
    /// The amplitudes for −1 < Δ ≤ 1.
    pub fn new(delta: f64) -> Result<Self> {
        let chain = Chain::new(2, delta)?;
        check_gapless(&chain)?;
        Ok(Self::of(&chain))
    }

    pub(super) fn of(chain: &Chain) -> Self {
        if check_gapless(chain).is_err() {
            return Self { eta: f64::NAN, coefficients: [Err(Breakdown::NotGapless); 7] };
        }
        if chain.bethe_delta() == 1.0 {
            // The uniform terms are the spin current's, so SU(2) fixes Ã by the longitudinal one.
            let mut coefficients = [Err(Breakdown::Logarithmic); 7];
            coefficients[Amplitude::ATilde as usize] = Ok(Coefficient { factor: PI.powi(-2), exponent: 0.0 });
            return Self { eta: 1.0, coefficients };
        }
        let f = Formulas::new(chain.bethe_delta());
        let coefficients =
            [Ok(f.a()), Ok(f.a_tilde()), Ok(f.a_z()), f.b(), Ok(f.b_tilde()), Ok(f.b_z()), Ok(f.b_z_tilde())];
        Self { eta: f.eta, coefficients }
    }

    /// The exponent η = 1 − ζ/π, with Δ = cos ζ.
    pub fn eta(&self) -> f64 {
        self.eta
    }

    /// The value of an amplitude, or why it has none.
    pub fn get(&self, amplitude: Amplitude) -> Result<f64, Breakdown> {
        let Coefficient { factor, exponent } = self.coefficient(amplitude)?;
        Some(factor * exponent.exp()).filter(|value| value.is_finite()).ok_or(Breakdown::TooLarge)
    }

    pub(super) fn coefficient(&self, amplitude: Amplitude) -> Result<Coefficient, Breakdown> {
        self.coefficients[amplitude as usize]
    }
}

pub(super) fn check_gapless(chain: &Chain) -> Result<()> {
    if chain.is_gapped() || chain.is_ferromagnet() {
        let range = if chain.coupling() > 0.0 { "(-1, 1]" } else { "[-1, 1)" };
        let allowed = format!("in {range}, since conformal field theory describes only a gapless chain");
        return Err(Error::parameter("delta", chain.delta(), allowed));
    }
    Ok(())
}

/// The closed forms for Δ < 1, with R = Γ(η/(2 − 2η)) / [2√π Γ(1/(2 − 2η))] and γ = Γ(1/η)/Γ(1 − 1/η).
///
/// Γ and ψ′ are reflected to positive arguments, which cancels every removable singularity.
struct Formulas {
    eta: f64,
    /// 1 − η.
    rest: f64,
    ln_r: f64,
}

impl Formulas {
    fn new(delta: f64) -> Self {
        let (eta, rest) = (Regime::fraction(-delta), Regime::fraction(delta));
        Self { eta, rest, ln_r: lgamma(eta / (2.0 * rest)) - lgamma(0.5 / rest) - (2.0 * PI.sqrt()).ln() }
    }

    fn integral(&self, integrand: impl Fn(f64) -> f64) -> f64 {
        integrate_over_t(integrand, self.eta.min(self.rest))
    }

    /// A = R^η / [2(1 − η)²] · exp{−∫ dt/t [sinh ηt / (sinh t cosh (1 − η)t) − η e^{−2t}]}.
    fn a(&self) -> Coefficient {
        let Self { eta, rest, ln_r } = *self;
        let integral = self.integral(|t| {
            let ratio = scaled_sinh(eta * t) / (scaled_sinh(t) * scaled_cosh(rest * t));
            ratio * (-2.0 * rest * t).exp() - eta * (-2.0 * t).exp()
        });
        Coefficient { factor: 0.5 / (rest * rest), exponent: eta * ln_r - integral }
    }

    /// Ã = 2R^{η+1/η} / [η(1 − η)] · exp{−∫ dt/t [(e^{−2t} cosh 2ηt − 1) / (2 sinh ηt sinh t cosh (1 − η)t)
    /// + 1/sinh ηt − (η + 1/η) e^{−2t}]}.
    fn a_tilde(&self) -> Coefficient {
        let Self { eta, rest, ln_r } = *self;
        let power = eta + 1.0 / eta;
        let integral = self.integral(|t| {
            let numerator = ((-2.0 * rest * t).exp_m1() + (-2.0 * (1.0 + eta) * t).exp_m1()) / 2.0;
            let first = numerator * (-2.0 * t).exp() / (2.0 * scaled_sinh(t) * scaled_cosh(rest * t));
            (first + (-eta * t).exp()) / scaled_sinh(eta * t) - power * (-2.0 * t).exp()
        });
        Coefficient { factor: 2.0 / (eta * rest), exponent: power * ln_r - integral }
    }

    /// A_z = (8/π²) R^{1/η} · exp{∫ dt/t [sinh (2η − 1)t / (sinh ηt cosh (1 − η)t) − (2 − 1/η) e^{−2t}]}.
    fn a_z(&self) -> Coefficient {
        let Self { eta, rest, ln_r } = *self;
        let slope = eta - rest;
        let integral = self.integral(|t| {
            let ratio = scaled_sinh(slope.abs() * t) / (scaled_sinh(eta * t) * scaled_cosh(rest * t));
            slope.signum() * ratio * (-2.0 * eta.min(rest) * t).exp() - slope / eta * (-2.0 * t).exp()
        });
        Coefficient { factor: 8.0 / (PI * PI), exponent: ln_r / eta + integral }
    }

    /// B = γ² (ηR)^{4/η−4} [2π²/sin²(2π/η) − η²/((1 − η)(2 − η)) − ψ′(1/η) − ψ′(3/2 − 1/η)].
    ///
    /// It has double poles at 1/η = 3/2, 5/2, …
    fn b(&self) -> Result<Coefficient, Breakdown> {
        let (eta, inverse) = (self.eta, 1.0 / self.eta);
        if (inverse.fract() - 0.5).abs() < POLE_WINDOW {
            return Err(Breakdown::Pole);
        }
        let (sin, cos) = (PI * inverse).sin_cos();
        let regular = trigamma(inverse - 0.5) - trigamma(inverse) - eta * eta / (self.rest * (2.0 - eta));
        let factor = (0.5 - sin * sin) / (cos * cos) + (sin / PI).powi(2) * regular;
        Ok(Coefficient { factor, exponent: 4.0 * lgamma(inverse) + 2.0 * self.ln_umklapp() })
    }

    /// B̃ = (1 − η)² B_z.
    fn b_tilde(&self) -> Coefficient {
        let Coefficient { factor, exponent } = self.b_z();
        Coefficient { factor: self.rest * self.rest * factor, exponent }
    }

    /// B_z = 2^{4/η−3} (ηR)^{2/η−2} Γ(1/η − 1/2)/Γ(3/2 − 1/η).
    fn b_z(&self) -> Coefficient {
        let inverse = 1.0 / self.eta;
        let exponent = (4.0 * inverse - 3.0) * LN_2 + self.ln_umklapp() + 2.0 * lgamma(inverse - 0.5);
        Coefficient { factor: -(PI * inverse).cos() / PI, exponent }
    }

    /// B̃_z = 4η γ² (ηR)^{4/η−4} / (2 − η)².
    fn b_z_tilde(&self) -> Coefficient {
        let inverse = 1.0 / self.eta;
        let factor = 4.0 * self.eta * ((PI * inverse).sin() / (PI * (2.0 - self.eta))).powi(2);
        Coefficient { factor, exponent: 4.0 * lgamma(inverse) + 2.0 * self.ln_umklapp() }
    }

    /// ln (ηR)^{2/η−2}, the scale of the umklapp coupling that causes every correction.
    fn ln_umklapp(&self) -> f64 {
        2.0 * self.rest / self.eta * (self.eta.ln() + self.ln_r)
    }
}
