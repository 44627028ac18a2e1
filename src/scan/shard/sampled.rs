//! The passes that a shard of a sample hands to the merge.

use super::{Part, Shard};
use crate::error::MergeError;
use crate::scan::sample::{self, Pass, Walk};
use crate::scan::tally::Tally;
use crate::{Result, StopReason};

/// Every shard makes the same passes but for the last, of which it has one part.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Sampled {
    /// The earlier passes, which shard 0 alone keeps.
    pub earlier: Vec<Pass>,
    pub last: Pass,
    solved_before: u64,
    /// A hash of how the last pass was dealt out. It is `None` if the states ran out before that.
    dealt: Option<u64>,
}

impl Sampled {
    pub fn new(walk: Walk, part: Part) -> Self {
        let Walk { earlier, pass, solved_before, dealt, .. } = walk;
        Self { earlier: if part.index == 0 { earlier } else { Vec::new() }, last: pass, solved_before, dealt }
    }
}

/// The tally of one process, from all the finished `shards` of a sample in their order.
pub(super) fn join(shards: &[Shard]) -> Result<(Tally, StopReason)> {
    let all: Vec<&Sampled> = shards.iter().filter_map(|shard| shard.sampled.as_ref()).collect();
    let (first, identity) = (all[0], &shards[0].header.identity);
    if all.iter().any(|other| (other.solved_before, other.dealt) != (first.solved_before, first.dealt)) {
        return Err(MergeError::Diverged.into());
    }
    let dealt = if first.dealt.is_some() { all.len() } else { 1 };
    let parts: Vec<&Pass> = all[..dealt].iter().map(|sampled| &sampled.last).collect();
    let budget = identity.recipe.max_states.unwrap_or(u64::MAX);
    let level = sample::last_common_level(&parts, budget.saturating_sub(first.solved_before));
    let keep_lines = shards.iter().all(|shard| shard.tally.lines.is_some());
    let tally = sample::tally(&first.earlier, &parts, level, &identity.sum_rule, keep_lines, &mut None)?;
    Ok((tally, if level == Pass::WHOLE { StopReason::Exhausted } else { StopReason::Sampled }))
}
