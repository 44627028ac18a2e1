//! What a sample expects of a region before it has learnt better.
//!
//! The forecast for a region is the weight of the parent, carried over and summed by the [formula](super::forecast) of a
//! Luttinger liquid. Where that formula is known to fail, the numbers here err on the high side. A forecast that is too
//! high gets its region drawn, and is corrected in the next pass. One that is too low can hide its region for good.
//!
//! The priority of a node says only how near it is to the root. A sample spends a part of its draws by that alone.

use super::label::StringLabel;

/// The share of its priority that a node hands to each half of the region of its pair, and to each new pair. Together they
/// are little more than 1, so that these draws go deep and not only wide.
pub(super) const PAIR_SHARE: f64 = 0.22;
pub(super) const BIRTH_SHARE: f64 = 0.3;
/// The shares of all halves of a region of strings together. They are more, since much weight can be in one slot.
pub(super) const STRING_SHARES: f64 = 1.4;
/// A further string multiplies the priority of a base and its forecast by these: once for each of its roots, once for each
/// string that is already there, and once more.
pub(super) const BASE_SHARE: f64 = 0.55;
pub(super) const BASE_WEIGHT: f64 = 0.2;

/// The weight from which the children of a state with this many `pairs` are forecast. It is not far below the state's own
/// forecast, since one state can be light, or have no weight at all, in a region that is heavy.
pub(super) fn handed_on(weight: f64, expected: f64, pairs: usize) -> f64 {
    let kept = match pairs {
        _ if weight == 0.0 => 0.5,
        0 | 1 => 0.3,
        _ => 0.1,
    };
    weight.max(kept * expected)
}

/// The weight of a state and of those with further pairs, over its own. Strings over a packed sea are far lighter than
/// they are with a pair or two.
pub(super) fn gain_by_pairs(label: &StringLabel) -> f64 {
    match label.pairs.len() {
        0 => 1000.0,
        1 if !label.strings.is_empty() => 5.0,
        _ => 1.0,
    }
}

/// The least weight of all places of a new pair, over that of its parent `label`. The formula holds near the edges, and a
/// pair that is light there can be heavy deep in the sea.
pub(super) fn least_birth(label: &StringLabel) -> f64 {
    if label.pairs.is_empty() { 50.0 } else { 0.1 }
}
