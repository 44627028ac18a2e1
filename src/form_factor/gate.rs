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
/// An estimate of a larger relative error shows that some roots are far out, or soft. If those of both states are, the two losses can multiply.
const ILL_CONDITIONED: f64 = 1e-12;

/// The twist, for each site, that moves the roots of both states by about their own rounding error.
pub(super) const ROUNDING_TWIST: f64 = 2.0 * f64::EPSILON;

/// A state whose weight is in question.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    /// Its momentum index and its ω.
    pub k: usize,
    pub omega: f64,
    /// Its weight over the value that is given for it.
    pub factor: f64,
    /// The value that its neighbours lead one to expect, or infinity.
    pub forecast: f64,
    /// Whether two of its roots, or two of the reference state's, [nearly meet](crate::bethe::solution::Solution::is_crowded).
    pub is_crowded: bool,
    /// By how much a limit will magnify the error of its weight.
    pub gain: f64,
}

impl Claim {
    /// That of a state with no forecast, whose roots are well apart.
    pub fn new(k: usize, omega: f64, factor: f64) -> Self {
        Self { k, omega, factor, forecast: f64::INFINITY, is_crowded: false, gain: 1.0 }
    }
}

/// What the sum rules allow a single line of one transition.
#[derive(Clone, Debug)]
pub(crate) struct Gate {
    /// Σ w over all momenta.
    sum_rule: f64,
    /// Σ ω w at each momentum. It bounds a line only above a ground state, where no ω is negative.
    first_moments: Vec<f64>,
    /// The largest energy of a bond, to which the rounding of a moment is proportional.
    energy_scale: f64,
    /// Whether the reference state is a Fermi sea, whose roots magnify no error.
    is_of_sea: bool,
}

impl Gate {
    /// For any reference state.
    pub fn new(transition: &Transition) -> Self {
        let chain = &transition.chain;
        let energy_scale = chain.coupling().abs() * chain.delta().abs().max(1.0);
        Self {
            sum_rule: transition.sum_rule(),
            first_moments: Vec::new(),
            energy_scale,
            is_of_sea: transition.is_of_sea,
        }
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
    pub fn admit(&self, line: Claim, value: f64) -> Result<f64, SolveError> {
        let weight = value * line.factor;
        let fits = |moment: &f64| weight * line.omega <= moment + SLACK * self.energy_scale * weight.max(1.0);
        let holds =
            weight <= self.sum_rule * (1.0 + SLACK) && self.first_moments.get(line.k).is_none_or(fits);
        if holds { Ok(value) } else { Err(SolveError::Imprecise) }
    }

    /// Admits a value of the fast formula, whose running estimate of the error can be wrong itself. So the value of a line that is
    /// heavy, surprising, crowded, or ill-conditioned between two excited states must agree with a `second` one, which has other rounding errors.
    pub fn admit_fast(
        &self,
        line: Claim,
        first: Weight,
        second: impl FnOnce() -> Result<Weight, SolveError>,
    ) -> Result<f64, SolveError> {
        let require = |error: f64| {
            let holds =
                Tolerance::trusts(Weight { amplitude_error: line.gain * error, ..first }, line.is_crowded);
            if holds { Ok(()) } else { Err(SolveError::Imprecise) }
        };
        require(first.amplitude_error)?;
        self.admit(line, first.value)?;
        let weight = first.value * line.factor;
        let is_surprising = weight > SLACK && first.value > SURPRISING * line.forecast;
        let is_fragile = !self.is_of_sea && first.amplitude_error > ILL_CONDITIONED * first.value.sqrt();
        let is_heavy = weight > HEAVY * self.sum_rule;
        if is_heavy {
            // Near Δ = −1 the true error is up to seven times the estimate. A line that fills a first moment has no room for that,
            // and a second value agrees with it by luck too often. The gain of a limit is such a margin already.
            require(Tolerance::CAUTION / line.gain * first.amplitude_error)?;
        }
        if is_heavy || is_surprising || is_fragile || line.is_crowded {
            // Two values that are both within their tolerance can differ by twice as much. That of a crowded state has no other guard.
            let share = if line.is_crowded { Tolerance::CAUTION } else { 0.5 };
            require(share * (second()?.value.sqrt() - first.value.sqrt()).abs())?;
        }
        Ok(first.value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Chain, Magnetization};

    #[test]
    fn a_wrong_weight_is_refused() {
        let ground = GroundState::new(&Chain::new(40, 0.4).unwrap(), Magnetization::DownSpins(3)).unwrap();
        let gate = Gate::of_channel(&Transition::of_channel(&ground, Channel::Pm), &ground, Channel::Pm);
        let line = Claim::new(5, 4.3, 1.0);
        // Each value claims to be exact.
        let weight = |value| Weight { value, ..Weight::default() };
        let admit = |line, first, second| gate.admit_fast(line, weight(first), || Ok(weight(second))).is_ok();

        // The sum rule is 37, and the first moment at this momentum is under 2.
        assert!(admit(line, 0.3, 0.3) && admit(Claim { omega: 0.0, ..line }, 36.0, 36.0));
        for (line, value) in [(line, 0.5), (Claim { omega: 0.0, ..line }, 38.0), (line, f64::NAN)] {
            assert!(!admit(line, value, value) && gate.admit(line, value).is_err(), "{value}");
        }
        // A second value is asked of a line that is heavy, surprising or crowded, and of no other.
        assert!(admit(line, 1e-3, 2e-3) && !admit(line, 0.3, 0.300_000_1));
        for line in [Claim { forecast: 1e-7, ..line }, Claim { is_crowded: true, ..line }] {
            assert!(admit(line, 1e-3, 1e-3) && !admit(line, 1e-3, 1.001e-3));
            assert!(gate.admit_fast(line, weight(1e-3), || Err(SolveError::NoConvergence)).is_err());
        }
    }
}
