//! The failures of the Bethe equations.

/// Why a set of quantum numbers gave no eigenstate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// Neither Newton's method nor the release from a confinement converged.
    #[error("the Bethe equations did not converge")]
    NoConvergence,
    /// The quantum numbers name no eigenstate: a root runs away to infinity without solving its equation.
    #[error("a root ran away to infinity")]
    Runaway,
    /// Two roots are equal, so the wave function vanishes.
    #[error("two roots are equal")]
    EqualRoots,
    /// The state has roots at ±iζ/2, or another limit that its labels do not resolve.
    #[error("the configuration is singular")]
    Singular,
    /// An ideal string deviates by more than the threshold that was set.
    #[error("a string deviates by more than the threshold")]
    Deviated,
    /// The solution is the eigenstate of other quantum numbers.
    #[error("the solution belongs to other quantum numbers")]
    OtherState,
    /// Rounding leaves too few digits of the weight.
    #[error("the weight is lost to rounding")]
    Imprecise,
    /// A search did not try the state, since it has more strings, particle–hole pairs or string types than its
    /// labels hold. A whole branch of such states counts as one.
    #[error("the state is beyond the labels of the search")]
    Untried,
}
