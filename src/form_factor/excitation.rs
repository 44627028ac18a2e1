//! One excited state's energy and weight, with the weight's error under control.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use super::careful::{CarefulState, Element, Tolerance, element};
use super::transition::{Operator, Sector, Transition};
use crate::bethe::SolveError;
use crate::bethe::guess::Start;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::solution::Solution;
use crate::bethe::solver::{Effort, Solver};
use crate::bethe::twisted::roots::Roots;
use crate::chain::rational::{Approach, extrapolate};
use crate::determinants::laplacian::{Laplacian, Weight};
use crate::strings::{QuantumNumbers, Symmetry};
use crate::{Chain, Channel, GroundState, Magnetization, Result};

/// An excited state at J = 1 and h = 0.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Excitation {
    /// Its energy above the ground state's.
    pub energy: f64,
    /// Its weight, over the factor that depends on the momentum alone.
    pub weight: f64,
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
    pub const ALL: Self = Self { effort: Effort::AllPaths, careful: true };
}

/// What the exciters of one channel share.
#[derive(Debug)]
pub(crate) struct Context {
    pub transition: Transition,
    pub prepared: PreparedChain,
    pub ground: Solution,
    /// It is made when it is first needed, since near Δ = −1 that can cost O(M³).
    careful_ground: OnceLock<CarefulState>,
    down: usize,
    channel: Channel,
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
    /// By how much the errors of its weights will be magnified.
    gain: f64,
    laplacian: Laplacian,
}

impl Exciter {
    pub fn new(ground: &GroundState, channel: Channel) -> Result<Self> {
        let (chain, state) = (ground.chain(), ground.state());
        let sea = state.solution.roots.sea.roots();
        let prepared = PreparedChain::around(chain, sea);
        // Solving it again with the same kernels gives it the same rounding as the excited states. A large sea without kernels of
        // low rank has been solved with the exact ones, and would take many seconds.
        const LARGE: usize = 1000;
        let (mut solver, mut solution) = (Solver::default(), state.solution.clone());
        if prepared.low_rank.is_some() || sea.len() < LARGE {
            solution = solver.solve_sea(&prepared, sea).unwrap_or(solution);
        }
        let context = Context {
            transition: Transition::of_channel(ground, channel),
            prepared,
            ground: solution.clone(),
            careful_ground: OnceLock::new(),
            down: ground.down_spins(),
            channel,
        };
        Ok(Self { context: Arc::new(context), solver, solution, gain: 1.0, laplacian: Laplacian::default() })
    }

    /// The same channel on the state with as many down spins in another `chain`.
    pub fn at(&self, chain: &Chain) -> Result<Self> {
        let Context { down, channel, .. } = *self.context;
        Self::new(&GroundState::new(chain, Magnetization::DownSpins(down))?, channel)
    }

    pub fn with_gain(self, gain: f64) -> Self {
        Self { gain, ..self }
    }

    /// The state of `numbers`.
    pub fn excite(
        &mut self,
        means: Means,
        sector: usize,
        numbers: &QuantumNumbers,
        start: Start<'_>,
    ) -> Result<Excitation, SolveError> {
        self.solver.solve_with(means.effort, &self.context.prepared, numbers, start, &mut self.solution)?;
        let fast = self.weigh(sector, numbers);
        if fast.is_rough && means.careful {
            self.weigh_carefully(sector, numbers).map_err(|_| self.why_rough(numbers))
        } else {
            Ok(fast)
        }
    }

    fn singular(&self, numbers: &QuantumNumbers) -> Option<Symmetry> {
        let prepared = &self.context.prepared;
        Symmetry::of_singular(&prepared.regime, prepared.sites, numbers)
    }

    /// Whether three roots of the state can [meet](super::collision).
    pub fn can_collide(&self, numbers: &QuantumNumbers) -> bool {
        let PreparedChain { regime, sites, .. } = &self.context.prepared;
        regime.is_gapped()
            && Symmetry::of(regime, *sites, numbers).is_some_and(|own| own.is_odd() != Some(true))
    }

    fn why_rough(&self, numbers: &QuantumNumbers) -> SolveError {
        if self.singular(numbers).is_some() { SolveError::Singular } else { SolveError::Imprecise }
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
        Some(self.weigh(sector, numbers)).filter(|fast| !fast.is_rough).ok_or(self.why_rough(numbers))
    }

    /// The state that was just solved, by the fast formula.
    fn weigh(&mut self, sector: usize, numbers: &QuantumNumbers) -> Excitation {
        // The sum rule is under N, and no factor of the momentum is under 1/N². A weight beyond that has no digit, whatever
        // its error is estimated to be, as happens for a string of twenty roots at the end of its range.
        let most = (self.context.prepared.sites as f64).powi(3);
        let weight = self.fast_weight(sector, numbers).ok().filter(|weight| weight.value <= most);
        let energy = self.solution.energy - self.context.ground.energy;
        let is_rough = !weight.is_some_and(Tolerance::trusts);
        let has_a_digit = |weight: &Weight| !is_rough || weight.amplitude_error < weight.value.sqrt();
        Excitation { energy, weight: weight.filter(has_a_digit).map_or(0.0, |weight| weight.value), is_rough }
    }

    fn fast_weight(&mut self, sector: usize, numbers: &QuantumNumbers) -> Result<Weight, SolveError> {
        let Context { transition, prepared, ground, .. } = &*self.context;
        let sector = &transition.sectors[sector];
        let is_conserved =
            sector.roots == ground.roots.count() && transition.unturned(transition.momentum(numbers)) == 0;
        let singular = self.singular(numbers);
        if is_conserved || singular.and_then(Symmetry::is_odd) == Some(true) {
            return Ok(Weight::default());
        }
        if singular.is_some() {
            return Err(SolveError::Singular);
        }
        let (a, b) = if sector.roots < ground.roots.count() {
            (&self.solution, ground)
        } else {
            (ground, &self.solution)
        };
        let Weight { value, amplitude_error } = self.laplacian.weight(prepared, a, b)?;
        Ok(Weight {
            value: sector.factor * value,
            amplitude_error: self.gain * sector.factor.sqrt() * amplitude_error,
        })
    }

    /// The state that was just solved, by the [careful way](super::careful).
    fn weigh_carefully(&self, sector: usize, numbers: &QuantumNumbers) -> Result<Excitation, SolveError> {
        let Context { transition, prepared, ground, careful_ground, .. } = &*self.context;
        let careful_ground =
            careful_ground.get_or_init(|| Context::careful_state(&transition.chain, prepared, ground));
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
        Ok(Excitation { energy, weight, is_rough: false })
    }
}

impl Excitation {
    /// The limit of a state from `all` three neighbours of a fraction ζ/π.
    pub fn limit(approach: Approach, all: [Self; 3]) -> Result<Self, SolveError> {
        if let Some(&rough) = all.iter().find(|excitation| excitation.is_rough) {
            return Ok(rough);
        }
        let amplitudes = all.map(|excitation| excitation.weight.sqrt());
        let weight = approach.limit(amplitudes).ok_or(SolveError::Imprecise)?.powi(2);
        Ok(Self { energy: extrapolate(all.map(|excitation| excitation.energy)), weight, is_rough: false })
    }
}
