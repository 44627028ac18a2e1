//! The ground state of the infinite chain, in each of its phases.

use std::f64::consts::PI;

use super::kernels::Kernels;
use super::sea::{Sea, zero_field_energy};
use crate::{Chain, Error, Result};

/// The least |m| and |h/J| that are not zero. The density at the edge of the sea is as small, and must not underflow.
const SMALLEST: f64 = 1e-200;

/// The ground state of the infinite [chain](Chain), and the Luttinger liquid of its low energies.
///
/// A chain with a gap is no such liquid, and has neither a [`parameter`](Self::parameter) nor a [`velocity`](Self::velocity). That
/// is so where it is fully polarised, and on the plateau m = 0 of a [gapped](Chain::is_gapped) chain, the ends of both included.
///
/// The values solve the integral equations of the Bethe Ansatz to about ten digits. At least six remain as Δ nears the ferromagnet.
///
/// ```
/// use spinon::infinite::Luttinger;
///
/// let liquid = Luttinger::at_magnetization(0.75, 1.0, 0.25)?;
/// assert!((liquid.parameter().expect("there is no gap") - 0.7993679).abs() < 1e-6);
/// assert!((liquid.field() - 1.3568248).abs() < 1e-6);
///
/// let plateau = Luttinger::at_field(2.0, 1.0, 0.3)?;
/// assert_eq!((plateau.magnetization(), plateau.velocity()), (0.0, None));
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Luttinger {
    magnetization: f64,
    field: f64,
    exchange_energy: f64,
    /// K and v.
    liquid: Option<(f64, f64)>,
}

impl Luttinger {
    /// The chain with the anisotropy Δ and the coupling J, at the magnetisation per site m, from −1/2 to 1/2.
    ///
    /// The field is 0 for m = 0, and the least one that polarises the chain for |m| = 1/2. A
    /// [ferromagnet](Chain::is_ferromagnet) has no other m than ±1/2.
    pub fn at_magnetization(delta: f64, coupling: f64, magnetization: f64) -> Result<Self> {
        let (chain, size) = (Chain::new(2, delta)?.with_coupling(coupling)?, magnetization.abs());
        let refuse = |allowed: String| Err(Error::parameter("magnetization", magnetization, allowed));
        let state = match size {
            0.5 => Self::polarized(&chain),
            _ if size.is_nan() || size > 0.5 => return refuse("from -1/2 to 1/2".into()),
            _ if chain.is_ferromagnet() => {
                return refuse(format!(
                    "1/2 or -1/2: at delta = {delta} and coupling = {coupling} the chain is a ferromagnet, which any field polarises fully"
                ));
            }
            0.0 => Self::unmagnetized(&chain),
            ..SMALLEST => return refuse(format!("0, or at least {SMALLEST:e} in size")),
            _ => {
                let parts = |sea: &Sea| [sea.filling, sea.magnetization];
                Self::of_sea(&chain, Sea::with_ratio(&Kernels::of(&chain), [0.5 - size, size], parts))
            }
        };
        Ok(Self { magnetization, field: state.field.copysign(magnetization) + 0.0, ..state })
    }

    /// The same in the field h itself, not h/J, of either sign. A ferromagnet at h = 0 is taken to have m = 1/2.
    pub fn at_field(delta: f64, coupling: f64, field: f64) -> Result<Self> {
        let chain = Chain::new(2, delta)?.with_coupling(coupling)?;
        if !field.is_finite() {
            return Err(Error::parameter("field", field, "finite"));
        }
        let (kernels, unit) = (Kernels::of(&chain), coupling.abs());
        let (size, gap) = (field.abs() / unit, kernels.gap());
        let state = if field.abs() >= chain.saturation_field() {
            Self::polarized(&chain)
        } else if size <= gap {
            Self::unmagnetized(&chain)
        } else if size < SMALLEST {
            return Err(Error::parameter("field", field, format!("0, or at least {SMALLEST:e} |J| in size")));
        } else {
            let saturation = kernels.energy_factor() * kernels.momentum(0.0)[0];
            let wanted = [(chain.saturation_field() - field.abs()) / unit, size - gap];
            Self::of_sea(
                &chain,
                Sea::with_ratio(&kernels, wanted, |sea| [saturation - sea.field, sea.field - gap]),
            )
        };
        let magnetization = if field < 0.0 { 0.0 - state.magnetization } else { state.magnetization };
        Ok(Self { magnetization, field, ..state })
    }

    fn polarized(chain: &Chain) -> Self {
        Self { magnetization: 0.5, field: chain.saturation_field(), exchange_energy: 0.0, liquid: None }
    }

    /// Without a gap, K = π/(2(π − ζ)) and v = π |J| sin ζ/(2ζ).
    fn unmagnetized(chain: &Chain) -> Self {
        let (kernels, unit) = (Kernels::of(chain), chain.coupling().abs());
        let liquid =
            (PI / (2.0 * kernels.regime.phase_at_infinity(1.0)), unit * kernels.regime.spinon_velocity());
        Self {
            magnetization: 0.0,
            field: 0.0,
            exchange_energy: unit * zero_field_energy(&kernels),
            liquid: (!chain.is_gapped()).then_some(liquid),
        }
    }

    fn of_sea(chain: &Chain, sea: Sea) -> Self {
        let unit = chain.coupling().abs();
        Self {
            magnetization: sea.magnetization,
            field: unit * sea.field,
            exchange_energy: unit * sea.energy,
            liquid: Some((sea.parameter, unit * sea.velocity)),
        }
    }

    /// The Luttinger parameter K, which is 1 for free fermions and 1/2 for the Heisenberg chain at zero field.
    ///
    /// The leading oscillating part of ⟨SᶻSᶻ⟩ falls as the distance to the power −2K, and ⟨S⁺S⁻⟩ as the power −1/(2K).
    pub fn parameter(&self) -> Option<f64> {
        self.liquid.map(|(parameter, _)| parameter)
    }

    /// The velocity v = dω/dq at the Fermi points, in the unit in which J was given.
    pub fn velocity(&self) -> Option<f64> {
        self.liquid.map(|(_, velocity)| velocity)
    }

    /// The magnetisation per site, m = ⟨Sᶻ⟩.
    pub fn magnetization(&self) -> f64 {
        self.magnetization
    }

    /// The field h itself, not h/J.
    pub fn field(&self) -> f64 {
        self.field
    }

    /// The susceptibility per site, χ = dm/dh = K/(πv). It is 0 where the chain has a gap.
    pub fn susceptibility(&self) -> f64 {
        self.liquid.map_or(0.0, |(parameter, velocity)| parameter / (PI * velocity))
    }

    /// The energy per site without the Zeeman term. With the shift −JΔ/4 of the Hamiltonian, it is 0 for a polarised chain.
    pub fn exchange_energy(&self) -> f64 {
        self.exchange_energy
    }

    /// The energy per site with the Zeeman term −hm.
    pub fn energy(&self) -> f64 {
        self.exchange_energy - self.field * self.magnetization
    }
}
