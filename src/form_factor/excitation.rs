//! One excited state's energy and weight, with the weight's error under control.

use std::sync::{Arc, OnceLock};

use num_complex::Complex64;

use super::careful::{CarefulState, Tolerance, element};
use super::gate::{Claim, Gate, ROUNDING_TWIST};
use super::transition::{Sector, Transition};
use crate::bethe::guess::Start;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::solution::Solution;
use crate::bethe::solver::{Effort, Solver};
use crate::bethe::{SolveError, Stage};
use crate::chain::rational::{Approach, extrapolate, needs_fourth};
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

/// A state that is asked for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand<'a> {
    pub means: Means,
    pub sector: usize,
    pub numbers: &'a QuantumNumbers,
    pub start: Start<'a>,
    /// The [weight](Excitation::weight) that its neighbours lead one to expect, or infinity.
    pub forecast: f64,
}

/// What the exciters of one channel share.
#[derive(Debug)]
pub(crate) struct Context {
    pub transition: Transition,
    pub prepared: PreparedChain,
    pub ground: Solution,
    /// The same with the rounding errors of second values. It is made when it is first needed, since near Δ = −1 that can cost O(M³).
    second_ground: OnceLock<Result<Solution, SolveError>>,
    careful_ground: OnceLock<CarefulState>,
    gate: Gate,
    down: usize,
    channel: Channel,
}

impl Context {
    /// The fast formula, between the `ground` state and another.
    fn fast_weight(
        &self,
        sector: usize,
        [ground, state]: [&Solution; 2],
        laplacian: &mut Laplacian,
    ) -> Result<Weight, SolveError> {
        let Sector { roots, factor } = self.transition.sectors[sector];
        let (a, b) = if roots < ground.roots.count() { (state, ground) } else { (ground, state) };
        let Weight { value, amplitude_error } = laplacian.weight(&self.prepared, a, b)?;
        Ok(Weight { value: factor * value, amplitude_error: factor.sqrt() * amplitude_error })
    }

    /// A state as the gate sees it, if it has this `energy` above the ground state's.
    fn claim(&self, demand: Demand<'_>, energy: f64) -> Claim {
        let (transition, k) = (&self.transition, self.transition.momentum(demand.numbers));
        let factor = transition.momentum_factor(transition.sectors[demand.sector].roots, k);
        Claim { forecast: demand.forecast, ..Claim::new(k, transition.omega(energy), factor) }
    }
}

/// Solves the excited states of one channel at one anisotropy.
#[derive(Clone, Debug)]
pub(crate) struct Exciter {
    pub context: Arc<Context>,
    pub solver: Solver,
    /// The state that was tried last, if it `is_solved`.
    pub solution: Solution,
    pub is_solved: bool,
    /// The largest deviation, if strings are taken as ideal.
    pub ideal_below: Option<f64>,
    /// By how much the errors of its weights will be magnified.
    pub gain: f64,
    laplacian: Laplacian,
    /// The memory of second values.
    second: Box<(Solver, Solution, Vec<Complex64>)>,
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
        let transition = Transition::of_channel(ground, channel);
        let context = Arc::new(Context {
            gate: Gate::of_channel(&transition, ground, channel),
            transition,
            prepared,
            ground: solution.clone(),
            second_ground: OnceLock::new(),
            careful_ground: OnceLock::new(),
            down: ground.down_spins(),
            channel,
        });
        let (laplacian, mut second) = (Laplacian::default(), Box::<(Solver, Solution, _)>::default());
        second.0.set_twist(ROUNDING_TWIST * chain.sites() as f64);
        Ok(Self {
            context,
            solver,
            solution,
            is_solved: false,
            ideal_below: None,
            gain: 1.0,
            laplacian,
            second,
        })
    }

    /// The same channel on the state with as many down spins in another `chain`.
    pub fn at(&self, chain: &Chain) -> Result<Self> {
        let Context { down, channel, .. } = *self.context;
        Self::new(&GroundState::new(chain, Magnetization::DownSpins(down))?, channel)
    }

    /// The escalation at one anisotropy: the roots and the fast formula, and then the careful way. That needs no roots, since it can
    /// find them at a twist. A `guide` has just tried the same state at a neighbouring anisotropy.
    pub fn excite(&mut self, demand: Demand<'_>, guide: Option<&Self>) -> Result<Excitation, SolveError> {
        let (prepared, is_ideal) = (&self.context.prepared, self.ideal_below.is_some());
        let known = guide.filter(|guide| guide.is_solved).map(|guide| (&guide.solver, &guide.solution));
        let solved = solve(prepared, self.ideal_below, demand, known, &mut self.solver, &mut self.solution);
        let is_last_try = demand.means == Means::ALL && !is_ideal;
        let solved = solved.or_else(|cause| {
            is_last_try
                .then(|| self.solver.solve_from_afar(prepared, demand.numbers, &mut self.solution))
                .flatten()
                .ok_or(cause)
        });
        let is_hopeless = solved.is_err() && !demand.numbers.exist(&prepared.regime, prepared.sites);
        self.is_solved = solved.is_ok();
        match solved.map(|()| self.weigh(demand)) {
            Ok(fast) if !fast.is_rough => Ok(fast),
            Ok(_) if is_ideal => Err(self.why_rough(demand.numbers)),
            fast if !demand.means.careful || is_ideal || is_hopeless => fast,
            fast => {
                self.weigh_carefully(demand).map_err(|_| fast.err().unwrap_or(self.why_rough(demand.numbers)))
            }
        }
    }

    /// The state at the fraction ζ/π that `approach` leads away from, unless it must be taken as a limit.
    pub fn excite_isolated(&mut self, approach: Approach, demand: Demand<'_>) -> Option<Excitation> {
        let Demand { numbers, start, .. } = demand;
        self.is_solved =
            self.solver.solve_isolated(approach, &self.context.prepared, numbers, start, &mut self.solution);
        self.is_solved
            .then(|| self.weigh(Demand { means: Means::default(), ..demand }))
            .filter(|fast| !fast.is_rough)
    }

    /// Passes a `limit` from other anisotropies through the gate of this one.
    pub fn admit(&self, demand: Demand<'_>, limit: Excitation) -> Result<Excitation, SolveError> {
        self.context.gate.admit(self.context.claim(demand, limit.energy), limit.weight).map(|_| limit)
    }

    fn singular(&self, numbers: &QuantumNumbers) -> Option<Symmetry> {
        let prepared = &self.context.prepared;
        Symmetry::of_singular(&prepared.regime, prepared.sites, numbers)
    }

    fn why_rough(&self, numbers: &QuantumNumbers) -> SolveError {
        if self.singular(numbers).is_some() { SolveError::Singular } else { SolveError::Imprecise }
    }

    /// The state that was just solved, by the fast formula.
    fn weigh(&mut self, demand: Demand<'_>) -> Excitation {
        let (singular, context) = (self.singular(demand.numbers), &*self.context);
        let (prepared, energy) = (&context.prepared, self.solution.energy - context.ground.energy);
        let is_crowded = self.solution.is_crowded(prepared.sites);
        let line = Claim { is_crowded, gain: self.gain, ..context.claim(demand, energy) };
        // The total spin is conserved, and reflection forbids an odd state.
        if line.factor == 0.0 || singular.and_then(Symmetry::is_odd) == Some(true) {
            return Excitation { energy, weight: 0.0, is_rough: false };
        }
        let mut weigh =
            |states: [&Solution; 2]| context.fast_weight(demand.sector, states, &mut self.laplacian);
        let first = if singular.is_some() {
            Err(SolveError::Singular)
        } else {
            weigh([&context.ground, &self.solution])
        };
        let (mut stage, (solver, other, places)) = (Stage::FastFormula, &mut *self.second);
        let admitted = first.and_then(|first| {
            context.gate.admit_fast(line, first, || {
                stage = Stage::SecondValue;
                let ground = context
                    .second_ground
                    .get_or_init(|| solver.solve_sea(prepared, context.ground.roots.sea.roots()));
                // From the same start, Newton's method would stop short of the roots by the same distance.
                places.clear();
                places.extend(self.solution.roots.points().map(|point| point.value(&prepared.regime)));
                let known = self.solution.was_released().then_some((&self.solver, &self.solution));
                let start = if known.is_some() { demand.start } else { Start::Roots(places) };
                solve(prepared, self.ideal_below, Demand { start, ..demand }, known, solver, other)?;
                weigh([ground.as_ref().map_err(|&cause| cause)?, other])
            })
        });
        let admitted = self.solver.trace.note(stage, prepared.regime.delta, admitted);
        let has_a_digit = |first: &Weight| first.amplitude_error < first.value.sqrt();
        let hint =
            || first.ok().filter(has_a_digit).and_then(|first| context.gate.admit(line, first.value).ok());
        Excitation { energy, weight: admitted.ok().or_else(hint).unwrap_or(0.0), is_rough: admitted.is_err() }
    }

    /// The state that was just tried, by the [careful way](super::careful).
    fn weigh_carefully(&mut self, demand: Demand<'_>) -> Result<Excitation, SolveError> {
        let Context { transition, ground, careful_ground, gate, .. } = &*self.context;
        let careful_ground = careful_ground.get_or_init(|| {
            CarefulState::new(&transition.chain, &QuantumNumbers::packed(ground.roots.count()), Some(ground))
        });
        let state =
            CarefulState::new(&transition.chain, demand.numbers, self.is_solved.then_some(&self.solution));
        let found = element(careful_ground, &state, Tolerance::LINE.over(self.gain), &mut self.solver.trace)?;
        let line = self.context.claim(demand, found.energy);
        let whole = transition.sectors[demand.sector].factor * found.amplitude.powi(2);
        let weight = if line.factor == 0.0 { 0.0 } else { gate.admit(line, whole / line.factor)? };
        Ok(Excitation { energy: found.energy, weight, is_rough: false })
    }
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
            (energies[index], amplitudes[index], count) = (own.energy, own.weight.sqrt(), count + 1);
        }
        let [energy, amplitude] = [energies, amplitudes].map(|values| extrapolate(&values[..count]));
        let limit = Self { energy, weight: amplitude * amplitude, is_rough: false };
        approach.is_smooth(three(amplitudes)).then_some(limit).ok_or(SolveError::Imprecise)
    }
}
