//! How a sample divides its states among passes, and among shards.

/// The most states of one process. They would take 100 GB, and a pass numbers its visits with 32 bits.
pub(super) const MOST_STATES: u64 = 1 << 30;

/// The most states in all passes but the last. Every shard repeats them.
const MOST_BEFORE_LAST: u64 = 300_000;

/// The states of the first pass.
const FIRST_PASS: u64 = 64;

/// Whether a pass that ends when `solved` states are solved in all is followed by another, in a run of `wanted` states.
/// The last pass gives the estimate, so it gets at least two thirds.
pub(super) fn is_followed(solved: u64, wanted: u64) -> bool {
    can_be_followed(solved) && solved <= wanted / 3
}

/// Whether a pass that was meant to be the last has cost so much more than the earlier ones that it should learn anew. It has done
/// its `own` work out of `all`. By plan it would have done two thirds at most.
pub(super) fn is_stale(solved: u64, own: f64, all: f64) -> bool {
    can_be_followed(solved) && own > 0.8 * all
}

/// Whether any budget is large enough for that.
pub(super) fn can_be_followed(solved: u64) -> bool {
    solved <= MOST_BEFORE_LAST
}

/// The number of states in all at which a pass ends that starts at `solved`, unless it is the last.
pub(super) fn next_end(solved: u64) -> u64 {
    (2 * solved).max(FIRST_PASS)
}

/// The same for the `work`, in ordinary visits. A pass that has run into costly states ends early, and learns to avoid them.
pub(super) fn next_work_end(work: f64) -> f64 {
    3.0 * work + 16.0 * FIRST_PASS as f64
}

/// The number of states in all by which a run that has `solved` these must look at its noise again, if `before` of them are of
/// earlier passes. One large draw can make the goal seem far, until the threshold has fallen a little.
pub(super) fn next_look(solved: u64, before: u64) -> u64 {
    next_end(before).max(solved + solved / 5)
}

/// The states that one of `shards` solves of a last pass of this many `states`.
///
/// It cannot see the others, so it goes beyond its share, and the merge finds the level at which one process stops.
/// The margin covers the unevenness of the shares, and a few of the largest subtrees that a single draw brings.
pub(super) fn shard_share(states: u64, shards: u16) -> u64 {
    let share = states / u64::from(shards);
    states.min(share.saturating_add(share / 8 + (1 << 14)))
}
