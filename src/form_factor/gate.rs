//! The gate for weights. Whatever formula has given a weight, it becomes that of a line only here.

use super::Transition;
use super::careful::Tolerance;
use crate::bethe::SolveError;
use crate::determinants::laplacian::Weight;
use crate::eigenstate::first_moment;
use crate::{Channel, GroundState};

/// A line may pass a bound by this share. One that exhausts its bound, as a lone magnon does, is a hundred times as precise.
const SLACK: f64 = 1e-8;
/// A line is heavy above this share of the sum rule, so at most a thousand are.
const HEAVY: f64 = 1e-3;
/// A line is surprising at this many times its forecast, unless it is under [`SLACK`] and could spoil no sum.
const SURPRISING: f64 = 1e3;

/// The twist, for each site, that moves all roots by about their own rounding error.
pub(super) const ROUNDING_TWIST: f64 = 2.0 * f64::EPSILON;

/// A state whose weight is in question.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    /// Its momentum index and its ω.
    pub k: usize,
    pub omega: f64,
    /// Its weight over the value that is given for it.
    pub factor: f64,
    /// The value that its neighbours lead one to expect, or infinity.
    pub forecast: f64,
    /// Whether two of its roots, or two of the reference state's, [nearly meet](crate::bethe::solution::Solution::is_crowded).
    pub is_crowded: bool,
}

/// What the sum rules allow a single line of one transition.
#[derive(Clone, Debug)]
pub(super) struct Gate {
    /// Σ w over all momenta.
    sum_rule: f64,
    /// Σ ω w at each momentum. It bounds a line only above a ground state, where no ω is negative.
    first_moments: Vec<f64>,
    /// The largest energy of a bond, to which the rounding of a moment is proportional.
    energy_scale: f64,
}

impl Gate {
    /// For any reference state.
    pub fn new(transition: &Transition) -> Self {
        let chain = &transition.chain;
        let energy_scale = chain.coupling().abs() * chain.delta().abs().max(1.0);
        Self { sum_rule: transition.sum_rule(), first_moments: Vec::new(), energy_scale }
    }

    /// For the `transition` of a `channel` of a ground state.
    pub fn of_channel(transition: &Transition, ground: &GroundState, channel: Channel) -> Self {
        let (chain, bonds) = (ground.chain(), [ground.bond_xy(), ground.bond_zz()]);
        let zeeman = ground.field() * (0.5 - ground.down_spins() as f64 / chain.sites() as f64);
        let first_moments =
            (0..chain.sites()).map(|k| first_moment(chain, channel, k, bonds, zeeman)).collect();
        Self { first_moments, ..Self::new(transition) }
    }

    /// Admits a `value` whose error is known to be small, if the sum rules leave room for it.
    pub fn admit(&self, line: Candidate, value: f64) -> Result<f64, SolveError> {
        let weight = value * line.factor;
        let fits = |moment: &f64| weight * line.omega <= moment + SLACK * self.energy_scale * weight.max(1.0);
        let holds =
            weight <= self.sum_rule * (1.0 + SLACK) && self.first_moments.get(line.k).is_none_or(fits);
        if holds { Ok(value) } else { Err(SolveError::Imprecise) }
    }

    /// Admits a value of the fast formula, whose running estimate of the error can be wrong itself. So the value of a line that is
    /// heavy, surprising or crowded must agree with a `second` one, which has other rounding errors.
    pub fn admit_fast(
        &self,
        line: Candidate,
        first: Weight,
        second: impl FnOnce() -> Result<Weight, SolveError>,
    ) -> Result<f64, SolveError> {
        let trusted = |weight| if Tolerance::trusts(weight) { Ok(()) } else { Err(SolveError::Imprecise) };
        trusted(first)?;
        self.admit(line, first.value)?;
        let weight = first.value * line.factor;
        let is_surprising = weight > SLACK && first.value > SURPRISING * line.forecast;
        if weight > HEAVY * self.sum_rule || is_surprising || line.is_crowded {
            let difference = (second()?.value.sqrt() - first.value.sqrt()).abs();
            trusted(Weight { amplitude_error: Tolerance::CAUTION * difference, ..first })?;
        }
        Ok(first.value)
    }
}
