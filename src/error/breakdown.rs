//! The failures of the zero-field asymptotics.

/// Why a term or an amplitude has no meaningful value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Breakdown {
    /// 1/η is within 0.1 of 3/2, 5/2, …, where B has a pole. The first is at Δ = 1/2.
    #[error("the amplitude B has a pole at or near this anisotropy")]
    Pole,
    /// At Δ = 1 logarithms take the place of this power law.
    #[error("at delta = 1 logarithms replace this power law")]
    Logarithmic,
    /// The point is less than one site from the light cone, or from one of its images round the ring.
    #[error("the point is within one site of the light cone")]
    LightCone,
    /// The correction is more than half of the term that it corrects.
    #[error("a correction is more than half of its leading term at this distance")]
    NotSmall,
    /// A leading term exceeds the largest value of the correlator, or an amplitude the range of `f64`.
    #[error("a term or its amplitude is too large for the asymptotic form to hold")]
    TooLarge,
    /// The chain is gapped or a ferromagnet, and so no conformal field theory.
    #[error("conformal field theory describes only a gapless chain")]
    NotGapless,
}
