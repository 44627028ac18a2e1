//! The stored forms of public enums, which keep serde out of the public interface.
//!
//! Variants are stored by their position here. So a new variant goes at the end, and any other change needs
//! a new [`FORMAT_VERSION`](super::FORMAT_VERSION).

use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serde(remote = "crate::error::SolveError")]
pub(crate) enum Cause {
    NoConvergence,
    Runaway,
    EqualRoots,
    Singular,
    Deviated,
    OtherState,
    Imprecise,
    Untried,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "crate::names::StopReason")]
pub(crate) enum StopReason {
    Target,
    MaxStates,
    MaxSeconds,
    Cutoff,
    Exhausted,
    Sampled,
    Cancelled,
    Given,
    Accuracy,
    Checkpoint,
    /// No file holds it, since a fault is found anew from the sums.
    Fault,
    MissingWeight,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "crate::names::Channel")]
pub(crate) enum Channel {
    Zz,
    Mp,
    Pm,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "crate::names::Component")]
pub(crate) enum Component {
    Channel(#[serde(with = "Channel")] crate::names::Channel),
    Xx,
    Trace,
    Neutron { angle: f64 },
}
