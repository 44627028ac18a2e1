//! The order of escalation, and the record of what each step of it made of one state.

use std::fmt;

use super::SolveError;

/// A way to the roots of a state, or to its weight. They are tried in this order, and each costs more than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Newton's method on the equations of the label.
    Newton,
    /// The same for a gapped chain, after a string has shed one of its roots.
    Shedding,
    /// The release from a confinement, along the path of this number. Later paths take shorter steps.
    Release(usize),
    /// The roots are found at another Δ, and followed from there. That takes the place of a release for a string that falls apart just
    /// above Δ = 1. Just beside a fraction ζ/π, or Δ = −1, it is for a state that every release loses.
    FromAfar,
    /// The weight from the fast formula.
    FastFormula,
    /// The roots and the fast formula once more, with other rounding errors.
    SecondValue,
    /// The weight from polished roots and dense determinants, in double-double if `f64` is not enough.
    Polishing,
    /// The same at a series of small twists of the boundary condition, extrapolated to none.
    TwistLimit,
    /// The energy and the weight at three or four neighbouring anisotropies, extrapolated to the true one.
    AnisotropyLimit,
}

impl Stage {
    /// Whether it follows a path, on which the roots leave the pattern of their label.
    pub(super) fn is_path(self) -> bool {
        matches!(self, Self::Release(_) | Self::FromAfar)
    }
}

/// One step of a [trace](crate::Evaluator::trace).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attempt {
    /// What was tried.
    pub stage: Stage,
    /// The Δ of the Bethe equations that it was tried on.
    pub delta: f64,
    /// Whether its result passed the checks, and otherwise why not.
    pub outcome: Result<(), SolveError>,
}

impl fmt::Display for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let outcome = self.outcome.map_or_else(|cause| cause.to_string(), |()| "passed".into());
        write!(f, "{:?} at Δ = {}: {outcome}", self.stage, self.delta)
    }
}

/// The attempts so far, if they are being recorded.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trace(pub Option<Vec<Attempt>>);

impl Trace {
    /// Records a `result`, and hands it on.
    pub fn note<T>(
        &mut self,
        stage: Stage,
        delta: f64,
        result: Result<T, SolveError>,
    ) -> Result<T, SolveError> {
        if let Some(attempts) = &mut self.0 {
            attempts.push(Attempt {
                stage,
                delta,
                outcome: result.as_ref().map(drop).map_err(|&cause| cause),
            });
        }
        result
    }
}
