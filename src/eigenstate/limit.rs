//! The escalation for a whole state: at the chain itself, as the limit of a twist, or as a limit in Δ.

use std::borrow::Cow;
use std::sync::Arc;

use super::Eigenstate;
use crate::Chain;
use crate::bethe::SolveError;
use crate::bethe::guess::Start;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::solution::Solution;
use crate::bethe::solver::Solver;
use crate::bethe::twisted::ladder::{is_near_degeneracy, real_twists, richardson};
use crate::chain::rational::{Approach, extrapolate};
use crate::strings::QuantumNumbers;

/// The accepted error of an energy that is the limit of a twist, over the largest energy of a bond.
const ENERGY_ERROR: f64 = 1e-10;

/// The states that one is the limit of, the nearest first.
#[derive(Debug)]
pub(super) struct Neighbours {
    pub states: [Eigenstate; 3],
    /// Whether they are those of a [second try](Approach::wider).
    is_wide: bool,
}

impl Neighbours {
    fn solve(chain: &Chain, numbers: &QuantumNumbers, approach: Approach) -> Result<Self, SolveError> {
        let at = |index| solve_cold(&approach.neighbour(chain, index), numbers);
        Ok(Self { states: [at(0)?, at(1)?, at(2)?], is_wide: approach.is_wide })
    }
}

impl Eigenstate {
    /// Solves checked `numbers` with the means of the caller.
    pub(crate) fn solve_on(
        chain: &Chain,
        prepared: &PreparedChain,
        solver: &mut Solver,
        numbers: &QuantumNumbers,
        start: Start<'_>,
    ) -> Result<Self, SolveError> {
        let (mut solution, regime, sites) = (Solution::default(), &prepared.regime, chain.sites());
        let second_try = |wide: Option<Approach>, cause| {
            Neighbours::solve(chain, numbers, wide.ok_or(cause)?).map_err(|_| cause)
        };
        let neighbours = match Approach::new(regime, sites) {
            None => match at_one_anisotropy(chain, prepared, solver, numbers, start) {
                Ok(state) => return Ok(state),
                Err(cause) => second_try(Approach::last_resort(regime, sites), cause)?,
            },
            Some(approach) if solver.solve_isolated(approach, prepared, numbers, start, &mut solution) => {
                return Ok(Self::from_parts(chain, numbers, solution));
            }
            Some(approach) => Neighbours::solve(chain, numbers, approach)
                .or_else(|cause| second_try(approach.wider(sites), cause))?,
        };
        solution.clone_from(&neighbours.states[0].solution);
        solution.energy = extrapolate(&neighbours.states.each_ref().map(|state| state.solution.energy));
        Ok(Self { neighbours: Some(Arc::new(neighbours)), ..Self::from_parts(chain, numbers, solution) })
    }

    /// Whether it is a limit in Δ.
    pub(crate) fn has_neighbours(&self) -> bool {
        self.neighbours.is_some()
    }

    /// The same state at one of the anisotropies that limits are taken from.
    pub(crate) fn at_neighbour(&self, approach: Approach, index: usize) -> Result<Cow<'_, Self>, SolveError> {
        let solve = || solve_cold(&approach.neighbour(&self.chain, index), &self.numbers).map(Cow::Owned);
        self.neighbours
            .as_ref()
            .filter(|own| own.is_wide == approach.is_wide)
            .and_then(|own| own.states.get(index))
            .map_or_else(solve, |known| Ok(Cow::Borrowed(known)))
    }
}

fn solve_cold(chain: &Chain, numbers: &QuantumNumbers) -> Result<Eigenstate, SolveError> {
    // A Fermi sea has a solver of its own, which is far quicker on a long chain.
    if numbers.is_packed()
        && let Ok(state) = Eigenstate::lowest(chain, numbers.down_spins())
    {
        return Ok(state);
    }
    at_one_anisotropy(
        chain,
        &PreparedChain::cold(chain, numbers),
        &mut Solver::default(),
        numbers,
        Start::GUESS,
    )
}

fn at_one_anisotropy(
    chain: &Chain,
    prepared: &PreparedChain,
    solver: &mut Solver,
    numbers: &QuantumNumbers,
    start: Start<'_>,
) -> Result<Eigenstate, SolveError> {
    let mut solution = Solution::default();
    let Err(cause) = solver.solve(prepared, numbers, start, &mut solution) else {
        return Ok(Eigenstate::from_parts(chain, numbers, solution));
    };
    if !numbers.exist(&prepared.regime, prepared.sites) {
        return Err(cause);
    }
    // Near a fraction ζ/π the coarse twists would mix states, by too little to show in the energies.
    for is_coarse in
        [false, true].into_iter().take(1 + usize::from(!is_near_degeneracy(chain, numbers.down_spins())))
    {
        let (mut solver, mut energies) = (Solver::default(), Vec::new());
        for twist in real_twists(chain, is_coarse) {
            solver.set_twist(twist);
            if solver.solve(prepared, numbers, Start::GUESS, &mut solution).is_err() {
                break;
            }
            energies.push(solution.energy.into());
            let allowed = ENERGY_ERROR * chain.delta().abs().max(1.0);
            if let Some(limit) = richardson(&energies).pop().filter(|limit| limit.error < allowed) {
                // No formula may take these roots for those without twist.
                (solution.energy, solution.magnification) = (limit.value.re, f64::INFINITY);
                return Ok(Eigenstate {
                    is_twisted: true,
                    ..Eigenstate::from_parts(chain, numbers, solution)
                });
            }
        }
    }
    Err(cause)
}
