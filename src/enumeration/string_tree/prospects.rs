//! What a sample expects of a region before it has learnt better.
//!
//! The forecast for a region is the weight of the parent, carried over and summed by the [formula](super::forecast) of a
//! Luttinger liquid. Where that formula is known to fail, the numbers here err on the high side. A forecast that is too
//! high gets its region drawn, and is corrected in the next pass. One that is too low can hide its region for long.
//!
//! The priority of a node says only how near it is to the root. A sample spends a part of its draws by that.

use super::label::StringLabel;

/// The shares of its priority that a node with a pair hands to all halves of its region, and to all new pairs. They add up to 1, so
/// that a draw by priority follows one path and does not spread over a whole subtree.
pub(super) const PAIR_SHARES: f64 = 0.85;
pub(super) const BIRTH_SHARES: f64 = 0.15;
/// The share of a half of a region of strings, inside their range and at its end. States without a pair are few and can hide much,
/// so they hand on more than they have: their first pairs get all of it too.
pub(super) const STRING_SHARES: [f64; 2] = [0.35, 0.8];
/// The share of another filling of the outermost slots.
pub(super) const FILLING_SHARE: f64 = 0.22;
/// A further string multiplies the priority of a base and its forecast by these: once for each of its roots, once for each
/// string that is already there, and once more.
pub(super) const BASE_SHARE: f64 = 0.55;
pub(super) const BASE_WEIGHT: f64 = 0.2;
/// The share of its forecast that a state hands on if it was not solved, so that a barren branch dies out.
pub(super) const UNSOLVED: f64 = 0.3;

/// The weight from which the children of the solved state `label` are forecast, if it was `expected` to have that weight.
///
/// One state can be light in a region that is heavy, so some of its forecast is kept. Whole bases can have no weight, though. So less
/// is kept if one of the first states of a base is far below its forecast, unless a symmetry can be the cause.
pub(super) fn handed_on(label: &StringLabel, expected: f64, is_symmetric: bool) -> f64 {
    /// A weight seldom dips below this share of its neighbours'.
    const DIP: f64 = 1e-3;
    const KEPT: f64 = 0.3;
    let (weight, is_first_of_base) =
        (label.forecast.weight, !label.strings.is_empty() && label.pairs.len() < 2);
    let can_be_barren = is_first_of_base && !is_symmetric && weight > 0.0;
    let doubt = if can_be_barren { (weight / (DIP * expected)).min(1.0).sqrt().sqrt() } else { 1.0 };
    weight.max(KEPT * doubt * expected)
}

/// The weight of a state and of those with further pairs, over its own. Strings over a packed sea are far lighter than
/// they are with a pair or two.
pub(super) fn gain_by_pairs(label: &StringLabel) -> f64 {
    match label.pairs.len() {
        0 => 100.0 * gain_by_shifts(label),
        1 if !label.strings.is_empty() => 3.0 * gain_by_shifts(label).sqrt(),
        _ => 1.0,
    }
}

/// The least weight of all places of a new pair, over that of its parent `label`. The formula holds near the edges, and a
/// pair that is light there can be heavy deep in the sea.
pub(super) fn least_birth(label: &StringLabel) -> f64 {
    if label.pairs.is_empty() { 20.0 * gain_by_shifts(label) } else { 0.1 }
}

/// By how much more the states with pairs can weigh where an edge of the sea is shifted in by about a slot or more. The weight of a
/// packed sea has a zero there, and the formula for the ratios fails.
fn gain_by_shifts(label: &StringLabel) -> f64 {
    let excess: f64 = label.forecast.shifts.iter().map(|shift| (-shift - 0.7).max(0.0)).sum();
    30f64.powf(excess.min(1.0))
}
