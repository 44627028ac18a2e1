//! The limit of zero twist, from values on a ladder of twists that halve.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::Chain;

/// Limits start at this twist or below, well inside the range where weights are analytic in it.
pub(crate) const LARGEST_TWIST: f64 = 0.03;
/// A Δ this close to a root of unity is that root, as far as an `f64` energy can tell.
pub(crate) const DEGENERATE: f64 = 1e-14;
/// Polynomials of a higher degree would lean on values too far from zero.
const HIGHEST_DEGREE: usize = 7;

/// A number and its error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub value: Complex64,
    pub error: f64,
}

/// The first of the coarse [`real_twists`].
const COARSE: f64 = 0.02;
/// Longer complete strings are so many that they would make every twist tiny, and they carry no weight.
const LONGEST: usize = 16;
/// The number of [`real_twists`].
pub(crate) const RUNGS: usize = 8;

/// The twists at which a label is solved for its limit, each half of the one before.
///
/// The coarse ones part roots that meet by more than double-double needs, on any chain. The limit from the fine ones needs only three.
pub(crate) fn real_twists(chain: &Chain, is_coarse: bool) -> [f64; RUNGS] {
    /// Double-double can lose the fourth power of the fine twist, and keeps too few digits below the least.
    const FINE: (f64, f64) = (1e-11, 1e-5);
    /// Near a root of unity, a twist mixes the states that are degenerate there unless it is far below the distance in Δ.
    const PER_DISTANCE: f64 = 1e-2;
    let distance = distance_to_mixing(chain);
    let fine = if distance < DEGENERATE { FINE.1 } else { (PER_DISTANCE * distance).clamp(FINE.0, FINE.1) };
    std::array::from_fn(|rung| if is_coarse { COARSE } else { fine } / f64::from(1 << rung))
}

/// Roughly the twist that mixes states, or takes roots through infinity: the distance to a root of unity, or ζ or η beside Δ = ±1.
fn distance_to_mixing(chain: &Chain) -> f64 {
    let (delta, roots) = (chain.bethe_delta(), LONGEST.min(chain.sites() / 2));
    let angle = if chain.is_isotropic() { f64::INFINITY } else { (1.0 - delta * delta).abs().sqrt() };
    distance_to_degeneracy(delta, roots).min(angle)
}

/// Whether the first of the coarse [`real_twists`] is beyond that.
pub(crate) fn passes_degeneracy(chain: &Chain) -> bool {
    (DEGENERATE..COARSE).contains(&distance_to_mixing(chain))
}

/// Whether states of so many `roots` can be split by less than the coarse [`real_twists`] split them.
pub(crate) fn is_near_degeneracy(chain: &Chain, roots: usize) -> bool {
    distance_to_degeneracy(chain.bethe_delta(), roots.min(LONGEST)) < COARSE / f64::from(1 << RUNGS)
}

/// The distance from Δ to the nearest cos(πj/p) with p ≤ `roots`, or [`LARGEST_TWIST`] if that is less.
pub(crate) fn distance_to_degeneracy(delta: f64, roots: usize) -> f64 {
    let special = (2..=roots).flat_map(|p| (1..p).map(move |j| (PI * j as f64 / p as f64).cos()));
    special.map(|value| (delta - value).abs()).fold(LARGEST_TWIST, f64::min)
}

/// The values at zero of the polynomials through the last 2, 3, … points. The error of each is the
/// difference between the two of the next lower degree that it is made from.
pub(crate) fn richardson(values: &[Complex64]) -> Vec<Estimate> {
    let mut column = values[values.len().saturating_sub(HIGHEST_DEGREE + 1)..].to_vec();
    let mut estimates = Vec::new();
    while let [.., earlier, later] = column[..] {
        let gain = 1.0 / f64::from((2 << estimates.len()) - 1);
        column = column.windows(2).map(|pair| pair[1] + (pair[1] - pair[0]) * gain).collect();
        estimates.push(Estimate { value: column[column.len() - 1], error: (later - earlier).norm() });
    }
    estimates.retain(|estimate| estimate.error.is_finite());
    estimates
}
