//! One excited state's energy and weight, with the weight's error under control.

use std::cmp::Ordering;
use std::sync::Arc;

use super::careful::{CarefulState, Element, Tolerance, element};
use super::transition::{Operator, Sector, Transition};
use crate::bethe::SolveError;
use crate::bethe::guess::Start;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::solver::{Solution, Solver};
use crate::bethe::twisted::roots::Roots;
use crate::chain::rational::{Approach, extrapolate};
use crate::determinants::laplacian::{Laplacian, Weight};
use crate::strings::QuantumNumbers;
use crate::{Chain, Channel, GroundState, Result};

/// An excited state at J = 1 and h = 0.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Excitation {
    /// Its energy above the ground state's.
    pub energy: f64,
    /// Its weight, over the factor that depends on the momentum alone.
    pub weight: f64,
}

/// What the exciters of one channel share.
#[derive(Debug)]
pub(crate) struct Context {
    pub transition: Transition,
    pub prepared: PreparedChain,
    pub ground: Solution,
    careful_ground: CarefulState,
}

impl Context {
    fn careful_state(chain: &Chain, prepared: &PreparedChain, solution: &Solution) -> CarefulState {
        CarefulState::new(chain, Roots::from_root_set(&prepared.regime, chain.sites(), &solution.roots))
    }
}

/// Solves the excited states of one channel at one anisotropy.
#[derive(Clone, Debug)]
pub(crate) struct Exciter {
    pub context: Arc<Context>,
    pub solver: Solver,
    /// The state that was solved last.
    pub solution: Solution,
    laplacian: Laplacian,
}

impl Exciter {
    pub fn new(ground: &GroundState, channel: Channel) -> Result<Self> {
        let (chain, state) = (ground.chain(), ground.state());
        let sea = state.solution.roots.sea.roots();
        let prepared = PreparedChain::around(chain, sea);
        // Solving it again with the same kernels gives it the same rounding as the excited states.
        let (mut solver, mut solution) = (Solver::default(), Solution::default());
        let places: Vec<_> = sea.iter().map(Into::into).collect();
        solver.solve(&prepared, state.numbers(), Start::Roots(&places), &mut solution)?;
        let careful_ground = Context::careful_state(chain, &prepared, &solution);
        let context = Context {
            transition: Transition::of_channel(ground, channel),
            prepared,
            ground: solution.clone(),
            careful_ground,
        };
        Ok(Self { context: Arc::new(context), solver, solution, laplacian: Laplacian::default() })
    }

    /// The state of `numbers`, by whatever it takes.
    pub fn excite(
        &mut self,
        sector: usize,
        numbers: &QuantumNumbers,
        start: Start<'_>,
    ) -> Result<Excitation, SolveError> {
        self.solver.solve(&self.context.prepared, numbers, start, &mut self.solution)?;
        self.weigh(sector, numbers).or_else(|cause| self.weigh_carefully(sector, numbers).map_err(|_| cause))
    }

    /// The same, if Newton's method and the fast formula are enough.
    pub fn excite_quickly(
        &mut self,
        sector: usize,
        numbers: &QuantumNumbers,
        start: Start<'_>,
    ) -> Option<Excitation> {
        self.solver.solve_directly(&self.context.prepared, numbers, start, &mut self.solution).ok()?;
        self.weigh(sector, numbers).ok().filter(|_| self.solution.is_isolated())
    }

    /// The state of ideal strings.
    pub fn excite_ideal(
        &mut self,
        sector: usize,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        threshold: f64,
    ) -> Result<Excitation, SolveError> {
        self.solver.solve_ideal(&self.context.prepared, numbers, start, threshold, &mut self.solution)?;
        self.weigh(sector, numbers)
    }

    /// The state that was just solved, if the fast formula leaves enough digits of its weight.
    fn weigh(&mut self, sector: usize, numbers: &QuantumNumbers) -> Result<Excitation, SolveError> {
        let (weight, energy) =
            (self.fast_weight(sector, numbers)?, self.solution.energy - self.context.ground.energy);
        Tolerance::trusts(weight, self.context.prepared.sites)
            .then_some(Excitation { energy, weight: weight.value })
            .ok_or(SolveError::Imprecise)
    }

    fn fast_weight(&mut self, sector: usize, numbers: &QuantumNumbers) -> Result<Weight, SolveError> {
        let Context { transition, prepared, ground, .. } = &*self.context;
        let sector = &transition.sectors[sector];
        let is_conserved = sector.roots == ground.roots.count() && transition.momentum(numbers) == 0;
        if is_conserved || numbers.is_singular() && numbers.is_odd() == Some(true) {
            return Ok(Weight::default());
        }
        if numbers.is_singular() {
            return Err(SolveError::Singular);
        }
        let (a, b) = if sector.roots < ground.roots.count() {
            (&self.solution, ground)
        } else {
            (ground, &self.solution)
        };
        Ok(self.laplacian.weight(prepared, a, b)?.times(sector.factor))
    }

    /// The state that was just solved, by the [careful way](super::careful).
    fn weigh_carefully(&self, sector: usize, numbers: &QuantumNumbers) -> Result<Excitation, SolveError> {
        let Context { transition, prepared, careful_ground, .. } = &*self.context;
        let Sector { roots, factor } = transition.sectors[sector];
        let operator = match roots.cmp(&transition.reference_roots) {
            Ordering::Less => Operator::Plus,
            Ordering::Equal => Operator::Sz,
            Ordering::Greater => Operator::Minus,
        };
        let state = Context::careful_state(&transition.chain, prepared, &self.solution);
        let Element { energy, amplitude, .. } = element(operator, careful_ground, &state, Tolerance::LINE)?;
        let weight =
            factor * amplitude * amplitude / transition.momentum_factor(roots, transition.momentum(numbers));
        Ok(Excitation { energy, weight })
    }
}

impl Excitation {
    /// The limit of a state from the three `neighbours` of a fraction ζ/π.
    pub fn limit(
        approach: Approach,
        neighbours: &mut [Exciter; 3],
        sector: usize,
        numbers: &QuantumNumbers,
        start: Start<'_>,
    ) -> Result<Self, SolveError> {
        let mut all = [Self::default(); 3];
        for (excitation, neighbour) in all.iter_mut().zip(neighbours) {
            *excitation = neighbour.excite(sector, numbers, start)?;
        }
        let weight =
            approach.weight_limit(all.map(|excitation| excitation.weight)).ok_or(SolveError::Imprecise)?;
        Ok(Self { energy: extrapolate(all.map(|excitation| excitation.energy)), weight })
    }
}
