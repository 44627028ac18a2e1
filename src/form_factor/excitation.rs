//! One final state's energy and weight, with the weight's error under control.

use num_complex::Complex64;

use super::careful::{CarefulState, Tolerance, element};
use super::gate::{Claim, ROUNDING_TWIST};
use super::prepared::PreparedState;
use crate::Eigenstate;
use crate::bethe::guess::Start;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::solution::Solution;
use crate::bethe::solver::{Effort, Solver};
use crate::bethe::{SolveError, Stage};
use crate::chain::rational::{Approach, extrapolate, needs_fourth};
use crate::determinants::laplacian::{Laplacian, Weight};
use crate::strings::{QuantumNumbers, Symmetry};

/// Between solved states of up to this many roots, the careful way and its ten digits take under a millisecond.
const FEW_ROOTS: usize = 12;

/// A final state at J = 1 and h = 0.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Excitation {
    /// Its energy above the reference state's.
    pub energy: f64,
    /// Its weight, over the factor that depends on the momentum alone.
    pub weight: f64,
    /// Whether the amplitude between the two sets of roots is negative, if the sign was asked for.
    pub is_negative: bool,
    /// Whether the weight is only a hint, because it needs the careful way and that was not allowed.
    pub is_rough: bool,
}

/// What may be spent on a state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Means {
    pub effort: Effort,
    /// Whether the [careful way](super::careful) may be taken.
    pub careful: bool,
}

impl Means {
    pub const ALL: Self = Self { effort: Effort::AllWays, careful: true };
}

/// A state that is asked for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand<'a> {
    pub means: Means,
    pub sector: usize,
    pub numbers: &'a QuantumNumbers,
    pub start: Start<'a>,
    /// The [weight](Excitation::weight) that its neighbours lead one to expect, or infinity.
    pub forecast: f64,
    /// Whether the sign of the amplitude is wanted.
    pub is_signed: bool,
    /// The state itself, if the caller has solved it.
    pub given: Option<&'a Eigenstate>,
}

impl<'a> Demand<'a> {
    /// That for a weight by any means, from any start.
    pub fn new(sector: usize, numbers: &'a QuantumNumbers, start: Start<'a>) -> Self {
        let means = Means { effort: Effort::AnyStart, careful: true };
        Self { means, sector, numbers, start, forecast: f64::INFINITY, is_signed: false, given: None }
    }

    /// The state as the gate sees it, if it has this `energy` above that of the `reference`.
    pub(super) fn claim(self, reference: &PreparedState, energy: f64) -> Claim {
        let (transition, k) = (&reference.transition, reference.transition.momentum(self.numbers));
        let factor = transition.momentum_factor(transition.sectors[self.sector].roots, k);
        Claim {
            forecast: self.forecast,
            gain: reference.gain,
            ..Claim::new(k, transition.omega(energy), factor)
        }
    }
}

/// The memory in which the final states of one anisotropy are solved and weighed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Exciter {
    pub solver: Solver,
    /// The state that the solver tried last, if it `is_solved`.
    pub solution: Solution,
    is_solved: bool,
    /// The largest deviation, if strings are taken as ideal.
    pub ideal_below: Option<f64>,
    laplacian: Laplacian,
    /// The memory of second values.
    second: Box<(Solver, Solution, Vec<Complex64>)>,
}

impl Exciter {
    /// The last state and the solver that found it, unless it failed or was given.
    pub fn solved(&self) -> Option<(&Solver, &Solution)> {
        self.is_solved.then_some((&self.solver, &self.solution))
    }

    /// Finds the roots of a state, unless they are given. A `guide` has just tried the same state at a neighbouring anisotropy.
    pub fn find(
        &mut self,
        chain: &PreparedChain,
        demand: Demand<'_>,
        guide: Option<&Self>,
    ) -> Result<(), SolveError> {
        self.is_solved = false;
        if demand.given.is_none() {
            let Self { solver, solution, ideal_below, .. } = self;
            solve(chain, *ideal_below, demand, guide.and_then(Self::solved), solver, solution)?;
            self.is_solved = true;
        }
        Ok(())
    }

    /// The escalation at one anisotropy: the roots and the fast formula, and then the careful way. That needs no roots, since it can
    /// find them at a twist.
    pub fn excite(
        &mut self,
        reference: &PreparedState,
        demand: Demand<'_>,
        guide: Option<&Self>,
    ) -> Result<Excitation, SolveError> {
        let (chain, is_ideal) = (&reference.chain, self.ideal_below.is_some());
        let is_short = demand.given.is_some_and(|state| {
            state.root_count().max(reference.state.root_count()) <= FEW_ROOTS
                && !(state.solution.is_ideal() || reference.is_ideal || vanishes(reference, demand))
        });
        let solved = self.find(chain, demand, guide);
        if is_short && let Ok(found) = self.weigh_carefully(reference, demand, Tolerance::FULL) {
            return Ok(found);
        }
        let is_hopeless = solved.is_err() && !demand.numbers.exist(&chain.regime, chain.sites);
        let why_rough = || match reference.is_singular || is_singular(chain, demand.numbers) {
            true => SolveError::Singular,
            false => SolveError::Imprecise,
        };
        match solved.map(|()| self.weigh(reference, demand)) {
            Ok(fast) if !fast.is_rough => Ok(fast),
            Ok(_) if is_ideal => Err(why_rough()),
            fast if !demand.means.careful || is_ideal || is_hopeless => fast,
            fast => self
                .weigh_carefully(reference, demand, Tolerance::LINE.over(reference.gain))
                .map_err(|_| fast.err().unwrap_or_else(why_rough)),
        }
    }

    /// The state at the fraction ζ/π that `approach` leads away from, unless it must be taken as a limit.
    pub fn excite_isolated(
        &mut self,
        reference: &PreparedState,
        approach: Approach,
        demand: Demand<'_>,
    ) -> Option<Excitation> {
        let Demand { numbers, start, .. } = demand;
        self.is_solved =
            self.solver.solve_isolated(approach, &reference.chain, numbers, start, &mut self.solution);
        self.is_solved
            .then(|| self.weigh(reference, Demand { means: Means::default(), ..demand }))
            .filter(|fast| !fast.is_rough)
    }

    /// The state that was just found, by the fast formula.
    fn weigh(&mut self, reference: &PreparedState, demand: Demand<'_>) -> Excitation {
        let (chain, gate, own) = (&reference.chain, &reference.gate, &reference.state.solution);
        let solution = demand.given.map_or(&self.solution, |state| &state.solution);
        let energy = solution.energy - own.energy;
        let is_crowded = reference.is_crowded || solution.is_crowded(chain.sites);
        let (line, is_singular) =
            (Claim { is_crowded, ..demand.claim(reference, energy) }, is_singular(chain, demand.numbers));
        if line.factor == 0.0 || reference.forbids(demand.numbers, is_singular) {
            return Excitation { energy, ..Excitation::default() };
        }
        let mut weigh = |states, is_signed| {
            reference.fast_weight((demand.sector, is_signed), states, &mut self.laplacian)
        };
        let first = match is_singular || reference.is_singular {
            true => Err(SolveError::Singular),
            false => weigh([own, solution], demand.is_signed),
        };
        let (mut stage, (solver, other, places)) = (Stage::FastFormula, &mut *self.second);
        let admitted = first.and_then(|first| {
            if reference.is_ideal || demand.given.is_some() && solution.is_ideal() {
                // Its error is that of the strings, which the caller has accepted.
                return gate.admit(line, first.value);
            }
            gate.admit_fast(line, first, || {
                stage = Stage::SecondValue;
                solver.set_twist(ROUNDING_TWIST * chain.sites as f64);
                // From the same start, Newton's method would stop short of the roots by the same distance.
                places.clear();
                places.extend(solution.places(&chain.regime));
                let known = (self.is_solved && solution.was_released()).then_some((&self.solver, solution));
                let start = if known.is_some() { demand.start } else { Start::Roots(places) };
                solve(chain, self.ideal_below, Demand { start, ..demand }, known, solver, other)?;
                weigh([reference.second()?, other], false)
            })
        });
        let admitted = self.solver.trace.note(stage, chain.regime.delta, admitted);
        let has_a_digit = |first: &Weight| first.amplitude_error < first.value.sqrt();
        let hint = || first.ok().filter(has_a_digit).and_then(|first| gate.admit(line, first.value).ok());
        Excitation {
            energy,
            weight: admitted.ok().or_else(hint).unwrap_or(0.0),
            is_negative: first.is_ok_and(|first| first.is_negative),
            is_rough: admitted.is_err(),
        }
    }

    /// The state that was just tried, by the [careful way](super::careful).
    fn weigh_carefully(
        &mut self,
        reference: &PreparedState,
        demand: Demand<'_>,
        tolerance: Tolerance,
    ) -> Result<Excitation, SolveError> {
        let solution = demand.given.map(|state| &state.solution).or(self.is_solved.then_some(&self.solution));
        let state = CarefulState::new(reference.state.chain(), demand.numbers, solution);
        let found =
            element(reference.careful(), &state, (tolerance, demand.is_signed), &mut self.solver.trace)?;
        let line = demand.claim(reference, found.energy);
        let whole = (reference.transition.sectors[demand.sector].factor * found.amplitude).powi(2);
        let weight =
            if line.factor == 0.0 { 0.0 } else { reference.gate.admit(line, whole / line.factor)? };
        let is_negative = demand.is_signed && found.amplitude < 0.0;
        Ok(Excitation { energy: found.energy, weight, is_negative, is_rough: false })
    }
}

/// Whether a state has roots at ±iζ/2.
fn is_singular(chain: &PreparedChain, numbers: &QuantumNumbers) -> bool {
    Symmetry::of_singular(&chain.regime, chain.sites, numbers).is_some()
}

/// Whether a state has no weight because the total spin is conserved, or by reflection.
fn vanishes(reference: &PreparedState, demand: Demand<'_>) -> bool {
    demand.claim(reference, 0.0).factor == 0.0
        || reference.forbids(demand.numbers, is_singular(&reference.chain, demand.numbers))
}

/// Solves a state from what is `known` of it on nearly the same chain, or else from its start.
fn solve(
    prepared: &PreparedChain,
    ideal_below: Option<f64>,
    Demand { means, numbers, start, .. }: Demand<'_>,
    known: Option<(&Solver, &Solution)>,
    solver: &mut Solver,
    solution: &mut Solution,
) -> Result<(), SolveError> {
    match ideal_below {
        Some(threshold) => solver.solve_ideal(prepared, numbers, start, threshold, solution),
        None if known.is_some_and(|known| solver.follow(prepared, numbers, known, solution).is_ok()) => {
            Ok(())
        }
        None => solver.solve_with(means.effort, prepared, numbers, start, solution),
    }
}

impl Excitation {
    /// √w, with its sign if that was asked for.
    pub fn amplitude(self) -> f64 {
        if self.is_negative { -self.weight.sqrt() } else { self.weight.sqrt() }
    }

    /// The limit at a fraction ζ/π of what is found `at` its neighbours. It stops at the first that is rough.
    ///
    /// It begins with the third, since a state is the easier to solve the further it is from the fraction.
    pub fn limit(
        approach: Approach,
        mut at: impl FnMut(usize) -> Result<Self, SolveError>,
    ) -> Result<Self, SolveError> {
        let (mut energies, mut amplitudes, mut count) = ([0.0; 4], [0.0; 4], 0);
        let three = |[near, middle, far, _]: [f64; 4]| [near, middle, far];
        while count < 3 || count == 3 && needs_fourth(three(amplitudes)) {
            let index = [2, 1, 0, 3][count];
            let own = at(index)?;
            if own.is_rough {
                return Ok(own);
            }
            (energies[index], amplitudes[index], count) = (own.energy, own.amplitude(), count + 1);
        }
        let [energy, amplitude] = [energies, amplitudes].map(|values| extrapolate(&values[..count]));
        let limit =
            Self { energy, weight: amplitude * amplitude, is_negative: amplitude < 0.0, is_rough: false };
        approach.is_smooth(three(amplitudes)).then_some(limit).ok_or(SolveError::Imprecise)
    }
}
