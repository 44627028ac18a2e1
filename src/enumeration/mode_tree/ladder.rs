//! The twists from which a continued state is extrapolated.

use num_complex::Complex64;

use crate::bethe::twisted::ladder::{
    DEGENERATE, Estimate, LARGEST_TWIST, distance_to_degeneracy, richardson,
};

/// Closer than this to a root of unity, double-double no longer resolves the states that are degenerate there.
const UNRESOLVED: f64 = 1e-8;
/// Fewer values than this could agree by chance.
const FEWEST_VALUES: usize = 4;
/// The number of values in a limit that must be the same linear combination for every state.
const FIXED_VALUES: usize = 7;
/// A generous bound on the angle by which a twist ε mixes states at a distance d from their
/// degeneracy, in units of d/ε.
const MIXING: f64 = 100.0;

/// Where limits are taken.
///
/// At Δ = cos(πj/p) with p ≤ M, states that differ by a complete p-string are degenerate. Nearby they
/// are split, and a twist larger than the distance from that Δ mixes them, so the ladder starts below it.
///
/// Within [`UNRESOLVED`] the ladder stays far above that distance instead, and is the same for every
/// state. Levels that are a few 10⁻⁸ J apart at most then share their exact total weight as they do at
/// the root of unity.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ladder {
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
