//! Validated parameters: the chain, its magnetisation and the channel of a correlator.

pub(crate) mod chart;
pub(crate) mod rational;
pub(crate) mod regime;
pub(crate) mod way;

use std::f64::consts::TAU;
use std::fmt;
use std::str::FromStr;

pub use crate::names::Channel;
use crate::names::Number;
use crate::{Error, Result};

/// The sizes of J for which the squares of all energies and widths stay far from overflow and underflow.
const COUPLINGS: std::ops::RangeInclusive<f64> = 1e-90..=1e90;

/// A ring of N spins 1/2 with the Hamiltonian
///
/// H = J Σⱼ [SˣⱼSˣⱼ₊₁ + SʸⱼSʸⱼ₊₁ + Δ (SᶻⱼSᶻⱼ₊₁ − 1/4)] − h Σⱼ Sᶻⱼ.
///
/// The field h belongs to the [`GroundState`](crate::GroundState). J is 1 unless it is set.
///
/// Turning every second spin by π about z takes (J, Δ) to (−J, −Δ). With Δ′ = Δ for J > 0 and Δ′ = −Δ for J < 0, the chain is
/// a ferromagnet for Δ′ ≤ −1, gapless up to Δ′ = 1, and a gapped antiferromagnet beyond. Rapidities, strings and quantum
/// numbers are those of the anisotropy Δ′, and in a ferromagnet those of −Δ′.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chain {
    sites: usize,
    delta: f64,
    coupling: f64,
}

impl Chain {
    /// The longest chain that is accepted.
    pub const MAX_SITES: usize = 10_000;

    /// The largest |Δ| that is accepted.
    pub const MAX_DELTA: f64 = 100.0;

    /// A chain of an even number of sites with the anisotropy Δ.
    pub fn new(sites: usize, delta: f64) -> Result<Self> {
        if !sites.is_multiple_of(2) || !(2..=Self::MAX_SITES).contains(&sites) {
            let allowed = format!("an even number from 2 to {}", Self::MAX_SITES);
            return Err(Error::parameter("sites", sites, allowed));
        }
        if delta.is_nan() || delta.abs() > Self::MAX_DELTA {
            return Err(Error::parameter("delta", delta, format!("from -{0} to {0}", Self::MAX_DELTA)));
        }
        Ok(Self { sites, delta, coupling: 1.0 })
    }

    /// The same chain with the exchange coupling J, whose size is from 1e-90 to 1e90. Energies and fields share its unit.
    pub fn with_coupling(self, coupling: f64) -> Result<Self> {
        if !COUPLINGS.contains(&coupling.abs()) {
            let allowed =
                format!("of either sign and a size from {:e} to {:e}", COUPLINGS.start(), COUPLINGS.end());
            return Err(Error::parameter("coupling", coupling, allowed));
        }
        Ok(Self { coupling, ..self })
    }

    /// The same for the coupling in a file, which can be any number but zero.
    #[cfg(feature = "files")]
    pub(crate) fn with_stored_coupling(self, coupling: f64) -> Result<Self> {
        if coupling != 0.0 && coupling.is_finite() {
            Ok(Self { coupling, ..self })
        } else {
            self.with_coupling(coupling)
        }
    }

    /// The number of sites N.
    pub fn sites(&self) -> usize {
        self.sites
    }

    /// The anisotropy Δ.
    pub fn delta(&self) -> f64 {
        self.delta
    }

    /// The exchange coupling J.
    pub fn coupling(&self) -> f64 {
        self.coupling
    }

    /// The momentum q = 2πk/N of the index `k`, in radians.
    pub fn momentum(&self, k: usize) -> f64 {
        TAU * k as f64 / self.sites as f64
    }

    /// Whether the chain is a ferromagnet, whose ground state is fully polarised in any field: Δ ≤ −1 for J > 0, and Δ ≥ 1
    /// for J < 0.
    pub fn is_ferromagnet(&self) -> bool {
        self.delta * self.coupling.signum() <= -1.0
    }

    /// Whether the chain is an antiferromagnet with a gap at zero field: Δ > 1 for J > 0, and Δ < −1 for J < 0.
    pub fn is_gapped(&self) -> bool {
        self.delta * self.coupling.signum() > 1.0
    }

    /// Whether the Bethe equations are those of the chain with every second spin turned, in which each down spin has π more
    /// momentum.
    pub(crate) fn is_turned(&self) -> bool {
        (self.coupling < 0.0) != self.is_ferromagnet()
    }

    /// Whether the Bethe equations are those of Δ = 1, whose states form SU(2) multiplets.
    pub(crate) fn is_isotropic(&self) -> bool {
        self.bethe_delta() == 1.0
    }

    /// The Δ > −1 of the Bethe equations.
    pub(crate) fn bethe_delta(&self) -> f64 {
        if self.is_turned() { 0.0 - self.delta } else { self.delta }
    }

    /// The chain in the same regime whose Bethe equations have this Δ.
    pub(crate) fn with_bethe_delta(self, delta: f64) -> Self {
        Self { delta: if self.is_turned() { -delta } else { delta }, ..self }
    }

    /// The J that goes with it. It is negative only in a ferromagnet.
    pub(crate) fn bethe_coupling(&self) -> f64 {
        if self.is_turned() { -self.coupling } else { self.coupling }
    }

    /// The least field h ≥ 0 that polarises the chain.
    pub(crate) fn saturation_field(&self) -> f64 {
        (self.coupling.abs() + self.coupling * self.delta).max(0.0)
    }

    /// Refuses a number of down spins that no ground state has.
    pub(crate) fn check_ground_state(&self, down: usize) -> Result<()> {
        self.check_down_spins(down)?;
        if self.is_ferromagnet() && down != 0 && down != self.sites {
            let allowed = format!(
                "0 or {}: at delta = {} and coupling = {} the chain is a ferromagnet, which any field polarises fully",
                self.sites, self.delta, self.coupling
            );
            return Err(Error::parameter("down", down, allowed));
        }
        Ok(())
    }

    pub(crate) fn check_down_spins(&self, down: usize) -> Result<()> {
        if down > self.sites {
            let allowed = format!("from 0 to the number of sites, {}", self.sites);
            return Err(Error::parameter("down", down, allowed));
        }
        Ok(())
    }
}

impl fmt::Display for Chain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "N = {}, Δ = {}, J = {}", self.sites, Number(self.delta), Number(self.coupling))
    }
}

/// How a ground state is chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Magnetization {
    /// By its number M of down spins, from 0 to N. The field is the middle of that plateau.
    DownSpins(usize),
    /// By the field h itself, not h/J: an energy in the unit in which J was given.
    Field(f64),
}

impl FromStr for Channel {
    type Err = Error;

    /// Reads `zz`, `mp` and `pm` in their usual spellings, such as `ZZ`, `SzSz`, `-+` and `S+-`.
    fn from_str(text: &str) -> Result<Self> {
        let letters: String = text
            .to_lowercase()
            .chars()
            .filter(|c| !"s^_{} ".contains(*c))
            .map(|c| match c {
                '-' | '−' | '⁻' => 'm',
                '+' | '⁺' => 'p',
                'ᶻ' => 'z',
                other => other,
            })
            .collect();
        match letters.as_str() {
            "zz" => Ok(Self::Zz),
            "mp" => Ok(Self::Mp),
            "pm" => Ok(Self::Pm),
            _ => Err(Error::parameter("channel", text, "zz, mp (-+) or pm (+-)")),
        }
    }
}
