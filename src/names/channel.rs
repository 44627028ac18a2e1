//! The three correlators that a run can compute.

use std::fmt;

/// A spin–spin correlator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Channel {
    /// The connected ⟨SᶻSᶻ⟩. Its excited states have M down spins.
    Zz,
    /// ⟨S⁻S⁺⟩. Its excited states have M − 1 down spins.
    Mp,
    /// ⟨S⁺S⁻⟩. Its excited states have M + 1 down spins.
    Pm,
}

impl Channel {
    /// The channel that this one becomes when every spin is flipped.
    pub(crate) fn flipped(self) -> Self {
        match self {
            Self::Zz => Self::Zz,
            Self::Mp => Self::Pm,
            Self::Pm => Self::Mp,
        }
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Zz => "zz",
            Self::Mp => "mp",
            Self::Pm => "pm",
        })
    }
}
