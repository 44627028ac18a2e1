//! The components of the correlation tensor.

use std::fmt;

use super::Channel;

/// A spin correlator that is one channel or a sum of channels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Component {
    /// One channel.
    Channel(Channel),
    /// Sˣˣ = Sʸʸ = (S⁻⁺ + S⁺⁻)/4.
    Xx,
    /// Sˣˣ + Sʸʸ + Sᶻᶻ.
    Trace,
    /// What unpolarised neutrons see: Σ (δ_ab − Q̂ₐQ̂_b) Sᵃᵇ = sin²θ Sᶻᶻ + (1 + cos²θ) Sˣˣ.
    ///
    /// It has no g-factor, magnetic form factor or Debye–Waller factor.
    Neutron {
        /// The angle θ, in radians, between the scattering vector Q and the spins' z axis.
        angle: f64,
    },
}

impl From<Channel> for Component {
    fn from(channel: Channel) -> Self {
        Self::Channel(channel)
    }
}

impl fmt::Display for Component {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Channel(channel) => channel.fmt(f),
            Self::Xx => f.pad("xx"),
            Self::Trace => f.pad("trace"),
            Self::Neutron { angle } => write!(f, "neutron at {} rad from z", super::Number(*angle)),
        }
    }
}
