//! The Bethe equations and their solvers.
//!
//! [`Eigenstate::solve`](crate::Eigenstate::solve) and [`Evaluator`](crate::Evaluator) are the ways in.
//! They solve the logarithmic equations of real roots, the Bethe–Takahashi equations of ideal strings,
//! and the full equations of deviated ones. Newton's method starts from the counting function of the Fermi
//! sea or from a nearby state, and falls back on cautious steps and on other starts. What it finds is
//! checked, and a solution that is no eigenstate is a [`SolveError`].

pub(crate) mod border;
mod checks;
mod equations;
pub(crate) mod guess;
mod links;
mod narrow;
pub(crate) mod newton;
mod norm;
pub(crate) mod point;
pub(crate) mod prepared;
pub(crate) mod roots;
pub(crate) mod rows;
pub(crate) mod solver;
mod steps;
mod tether;
pub(crate) mod twisted;

/// Why a set of quantum numbers gave no eigenstate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// Newton's method and its fallbacks did not converge.
    #[error("the Bethe equations did not converge")]
    NoConvergence,
    /// A root ran away to infinity without solving its equation.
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
}
