//! A reference state at one anisotropy, with all the work that depends on it alone.

use std::sync::OnceLock;

use super::careful::CarefulState;
use super::gate::{Gate, ROUNDING_TWIST};
use super::transition::Transition;
use crate::Eigenstate;
use crate::bethe::SolveError;
use crate::bethe::guess::Start;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::solution::Solution;
use crate::bethe::solver::Solver;
use crate::determinants::laplacian::{Laplacian, Weight};
use crate::strings::{QuantumNumbers, Symmetry};

/// For how many final states a reference state is prepared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Usage {
    Once,
    Often,
}

/// What the threads of one reference state share.
#[derive(Debug)]
pub(crate) struct PreparedState {
    pub state: Eigenstate,
    pub transition: Transition,
    pub chain: PreparedChain,
    pub gate: Gate,
    /// By how much the errors of its weights will be magnified.
    pub gain: f64,
    pub is_crowded: bool,
    pub is_ideal: bool,
    /// Whether it has roots at ±iζ/2.
    pub is_singular: bool,
    symmetry: Option<Symmetry>,
    /// Its roots with the rounding errors of second values. They are found when first needed, since near Δ = −1 that can cost O(M³).
    second: OnceLock<Result<Solution, SolveError>>,
    careful: OnceLock<CarefulState>,
}

impl PreparedState {
    pub(super) fn new(mut state: Eigenstate, transition: Transition, gate: Gate, usage: Usage) -> Self {
        /// A sea of more roots, without kernels of low rank, has been solved with the exact ones and would take many seconds.
        const LARGE: usize = 1000;
        let sea = state.solution.roots.sea.roots();
        let chain = match usage {
            Usage::Once => PreparedChain::cold(state.chain(), state.numbers()),
            Usage::Often => PreparedChain::around(state.chain(), sea),
        };
        // Solving a ground state again with the same kernels gives it the same rounding as the excited states.
        let is_affordable = usage == Usage::Often && (chain.low_rank.is_some() || sea.len() < LARGE);
        if is_affordable
            && state.numbers().is_packed()
            && !state.is_limit()
            && let Ok(solution) = Solver::default().solve_sea(&chain, sea)
        {
            state.solution = solution;
        }
        let symmetry = Symmetry::of(&chain.regime, chain.sites, state.numbers());
        Self {
            is_crowded: state.solution.is_crowded(chain.sites),
            is_ideal: state.solution.is_ideal(),
            is_singular: symmetry.is_some_and(Symmetry::is_singular),
            gain: 1.0,
            second: OnceLock::new(),
            careful: OnceLock::new(),
            state,
            transition,
            chain,
            gate,
            symmetry,
        }
    }

    pub(super) fn second(&self) -> Result<&Solution, SolveError> {
        let solve = || {
            let (mut solver, mut solution) = (Solver::default(), Solution::default());
            solver.set_twist(ROUNDING_TWIST * self.chain.sites as f64);
            let places: Vec<_> = self.state.solution.places(&self.chain.regime).collect();
            solver
                .solve(&self.chain, self.state.numbers(), Start::Roots(&places), &mut solution)
                .map(|()| solution)
        };
        self.second.get_or_init(solve).as_ref().map_err(|&cause| cause)
    }

    pub(super) fn careful(&self) -> &CarefulState {
        let state = &self.state;
        self.careful.get_or_init(|| CarefulState::new(state.chain(), state.numbers(), Some(&state.solution)))
    }

    /// Whether reflection forbids the element to the state of `numbers`. The labels settle that if exactly one of the two `is_singular`.
    pub(super) fn forbids(&self, numbers: &QuantumNumbers, is_singular: bool) -> bool {
        let other = || Symmetry::of(&self.chain.regime, self.chain.sites, numbers)?.is_odd();
        let own = self.symmetry.filter(|_| is_singular != self.is_singular).and_then(Symmetry::is_odd);
        own.is_some_and(|own| other() == Some(!own))
    }

    /// The fast formula, between the roots of this state and those of one in this `sector`.
    pub(super) fn fast_weight(
        &self,
        (sector, is_signed): (usize, bool),
        [own, other]: [&Solution; 2],
        laplacian: &mut Laplacian,
    ) -> Result<Weight, SolveError> {
        // It is built on the state with fewer roots, or else fewer complex ones. A real amplitude is the same both ways.
        let size = |solution: &Solution| (solution.roots.count(), solution.roots.members.len());
        let states = if size(other) < size(own) { [other, own] } else { [own, other] };
        let (weight, factor) =
            (laplacian.weight(&self.chain, states, is_signed)?, self.transition.sectors[sector].factor);
        Ok(Weight {
            value: factor * factor * weight.value,
            amplitude_error: factor.abs() * weight.amplitude_error,
            ..weight
        })
    }
}
