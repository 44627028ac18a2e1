//! A sample: Russian roulette down the tree, in passes that learn from one another.
//!
//! Every node has a *score* s, which is never above its parent's. At a threshold θ, a pass has visited a node with the
//! [chance](mod@chance) π = min(1, s/θ), and gives its line the weight w/π. The sum over the lines is unbiased however wrong the
//! scores are. The threshold falls step by step, and each step only adds nodes, so a pass can end anywhere.
//!
//! The next pass takes all states that were solved as exact, and draws among the nodes that still wait. Its scores come
//! from a [model] that has [learnt](lessons) what the subtrees of similar nodes held and cost. The result is the
//! [estimate] of one pass, on top of the exact lines of those before it.

mod boosting;
mod chance;
mod estimate;
mod exploring;
#[cfg(feature = "files")]
pub(super) mod file;
mod lessons;
mod model;
mod noise;
mod pass;
mod run;
mod schedule;
mod waiting;
mod walk;

pub(super) use chance::chance;
pub(super) use estimate::{last_common_level, tally};
pub(super) use model::{Candidate, Model};
pub(super) use noise::NoiseGoal;
pub(super) use pass::Pass;
pub(super) use walk::Walk;
