//! The limit of zero twist, from values on a ladder of twists that halve.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::Chain;

/// Limits start at this twist or below, well inside the range where weights are analytic in it.
const LARGEST_TWIST: f64 = 0.03;
/// A Δ this close to a root of unity is that root, as far as an `f64` energy can tell.
pub(crate) const DEGENERATE: f64 = 1e-14;
/// Closer than this to a root of unity, double-double no longer resolves the states that are degenerate there.
const UNRESOLVED: f64 = 1e-8;
/// Polynomials of a higher degree would lean on values too far from zero.
const HIGHEST_DEGREE: usize = 7;
/// Fewer values than this could agree by chance.
const FEWEST_VALUES: usize = 4;
/// The number of values in a limit that must be the same linear combination for every state.
const FIXED_VALUES: usize = 7;
/// A generous bound on the angle by which a twist ε mixes states at a distance d from their
/// degeneracy, in units of d/ε.
const MIXING: f64 = 100.0;

/// A number and its error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub value: Complex64,
    pub error: f64,
}

/// Where limits are taken.
///
/// At Δ = cos(πj/p) with p ≤ M, states that differ by a complete p-string are degenerate. Nearby they
/// are split, and a twist larger than the distance from that Δ mixes them, so the ladder starts below it.
///
/// Within [`UNRESOLVED`] the ladder stays far above that distance instead, and is the same for every
/// state. Levels that are a few 10⁻⁸ J apart at most then share their exact total weight as they do at
/// the root of unity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ladder {
    /// The number of times that the twist has been halved on the first rung.
    pub start: usize,
    /// The mixing angle on the last rung, if Δ is within [`UNRESOLVED`] of a root of unity but not on it.
    mixing: Option<f64>,
}

impl Ladder {
    /// The ladder for states with so many roots, which come from a twist of this size.
    pub fn new(delta: f64, roots: usize, twist: f64) -> Self {
        let distance = distance_to_degeneracy(delta, roots);
        let first = if distance < UNRESOLVED { LARGEST_TWIST } else { distance };
        let mixing = MIXING * distance * f64::from(1 << FIXED_VALUES) / first;
        Self {
            start: (twist / first).log2().ceil() as usize,
            mixing: (DEGENERATE..UNRESOLVED).contains(&distance).then_some(mixing),
        }
    }

    /// How many of the `wanted` rungs may be used.
    pub fn rungs(&self, wanted: usize) -> usize {
        if self.mixing.is_some() { FIXED_VALUES } else { wanted }
    }

    /// The limit of the values so far, once there are enough.
    pub fn limit(&self, values: &[Complex64]) -> Option<Estimate> {
        let estimates = richardson(values);
        match self.mixing {
            None => estimates.into_iter().skip(FEWEST_VALUES - 2).min_by(|a, b| a.error.total_cmp(&b.error)),
            Some(angle) => {
                let Estimate { value, error } = *estimates.last().filter(|_| values.len() == FIXED_VALUES)?;
                // What the mixing explains cancels in the total of the mixed levels.
                Some(Estimate { value, error: (error - angle * (angle + value.norm().sqrt())).max(0.0) })
            }
        }
    }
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
    let distance = distance_to_degeneracy(chain.bethe_delta(), LONGEST.min(chain.sites() / 2));
    let fine = if distance < DEGENERATE { FINE.1 } else { (PER_DISTANCE * distance).clamp(FINE.0, FINE.1) };
    std::array::from_fn(|rung| if is_coarse { COARSE } else { fine } / f64::from(1 << rung))
}

/// Whether states of so many `roots` can be split by less than the coarse [`real_twists`] split them.
pub(crate) fn is_near_degeneracy(chain: &Chain, roots: usize) -> bool {
    distance_to_degeneracy(chain.bethe_delta(), roots.min(LONGEST)) < COARSE / f64::from(1 << RUNGS)
}

/// The distance from Δ to the nearest cos(πj/p) with p ≤ `roots`, or [`LARGEST_TWIST`] if that is less.
fn distance_to_degeneracy(delta: f64, roots: usize) -> f64 {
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

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_of(function: impl Fn(f64) -> f64) -> Estimate {
        let values: Vec<Complex64> = (0..8).map(|rung| function(0.1 / f64::from(1 << rung)).into()).collect();
        Ladder::new(0.3, 1, 1.0).limit(&values).unwrap()
    }

    #[test]
    fn an_analytic_function_has_its_limit() {
        let limit = limit_of(|x| x.exp_m1() / x);
        assert!((limit.value - 1.0).norm() < 1e-13 && limit.error < 1e-12, "{limit:?}");
    }

    #[test]
    fn a_faint_pole_shows_in_the_error() {
        assert!(limit_of(|x| 1.0 + 1e-10 / x).error > 1e-8);
    }
}
