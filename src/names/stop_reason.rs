//! The ways in which a run can end.

use std::fmt;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StopReason {
    /// The target was reached. For [chosen bases](crate::Scan::bases) that is mostly an estimate, as the verdict then says.
    Target,
    /// The budget of states was used up.
    MaxStates,
    /// The budget of time was used up.
    MaxSeconds,
    /// Every state that was expected to weigh more than the cutoff was visited.
    Cutoff,
    /// No state was left to visit.
    Exhausted,
    /// A sample has used its budget of states.
    Sampled,
    /// The run was cancelled.
    Cancelled,
    /// There was no run: the lines were given to [`Spectrum::from_lines`](crate::Spectrum::from_lines).
    Given,
    /// The map became as smooth as the [`accuracy`](crate::Sample::accuracy) asks.
    Accuracy,
    /// The result is what a checkpoint holds. Its run may still be going.
    Checkpoint,
    /// The result has a [fault](crate::Spectrum::faults). False weight meets no goal, so this takes the place of whatever
    /// ended the run.
    Fault,
    /// The map became smoother than the [`accuracy`](crate::Sample::accuracy) asks, but a long search left its total further than that from
    /// the sum rule.
    MissingWeight,
}

impl StopReason {
    /// A name for programs to read, such as `max_states`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Target => "target",
            Self::MaxStates => "max_states",
            Self::MaxSeconds => "max_seconds",
            Self::Cutoff => "cutoff",
            Self::Exhausted => "exhausted",
            Self::Sampled => "sampled",
            Self::Cancelled => "cancelled",
            Self::Given => "given",
            Self::Accuracy => "accuracy",
            Self::Checkpoint => "checkpoint",
            Self::Fault => "fault",
            Self::MissingWeight => "missing_weight",
        }
    }
}

impl fmt::Display for StopReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Target => "the target was reached",
            Self::MaxStates => "the budget of states was used up",
            Self::MaxSeconds => "the budget of time was used up",
            Self::Cutoff => "the cutoff was reached",
            Self::Exhausted => "no state was left to visit",
            Self::Sampled => "the sample is complete",
            Self::Cancelled => "the run was cancelled",
            Self::Given => "the lines were given",
            Self::Accuracy => "the accuracy was reached",
            Self::Checkpoint => "this is what the run's checkpoint holds",
            Self::Fault => "the run ended with false weight, which meets no goal",
            Self::MissingWeight => "the map is smooth, but it lacks more weight than the accuracy allows",
        })
    }
}
