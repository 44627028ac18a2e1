//! Any eigenstate as the start of many form factors.

use std::sync::{Arc, OnceLock};

use super::excitation::{Demand, Excitation, Exciter, Means};
use super::gate::Gate;
use super::prepared::{PreparedState, Usage};
use super::{FormFactor, Operator, Transition, WarmStart};
use crate::bethe::guess::Start;
use crate::bethe::trace::Trace;
use crate::bethe::{SolveError, Stage};
use crate::chain::rational::{Approach, EXTRAPOLATION_GAIN};
use crate::strings::{QuantumNumbers, StringType, labelling_types};
use crate::{Eigenstate, Error, Result};

/// An eigenstate and an operator, prepared once for the form factors to many other states.
///
/// The state can have any strings, and any number of down spins. A typical form factor costs what a state costs in a
/// [`Scan`](crate::Scan), and allocates nothing. Clone it for each thread: the clones share everything but their scratch memory.
///
/// ```
/// use spinon::strings::{QuantumNumbers, StringType};
/// use spinon::{Chain, Eigenstate, Operator, Reference};
///
/// let chain = Chain::new(40, 0.75)?;
/// let mut numbers: QuantumNumbers = "1+ [-2.5, -1.5, -0.5, 0.5, 2.5, 3.5] 2+ [4]".parse()?;
/// let state = Eigenstate::solve(&chain, &numbers)?;
/// let mut reference = Reference::new(&state, Operator::Sz);
///
/// // A neighbour, with one root in the next slot.
/// numbers.replace(StringType::REAL, 0.5, 1.5)?;
/// let element = reference.form_factor(&numbers)?;
/// assert!(element.momentum() == 1 && element.weight() > 0.0);
///
/// // S⁻ on a state with M down spins has the weight N − M in all.
/// let small = Chain::new(8, 1.0)?;
/// let state = Eigenstate::solve(&small, &"1+ [1] 2+ [-1]".parse()?)?;
/// let mut reference = Reference::new(&state, Operator::Minus);
/// let mut total = 0.0;
/// for other in Eigenstate::all(&small, 4)? {
///     total += reference.form_factor_to(&other?)?.weight();
/// }
/// assert!((total - 5.0).abs() < 1e-9);
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Reference {
    shared: Arc<Shared>,
    /// The string types that label the chain's states.
    pub(crate) types: Vec<StringType>,
    /// How limits are taken, where ζ/π is a fraction or nearly one.
    pub(super) approach: Option<Approach>,
    pub(crate) own: Exciter,
    /// The memory for each of the anisotropies that limits are taken from.
    neighbours: Box<[Exciter; 4]>,
    /// The start that the reference state gives, and that of the last final state.
    home: WarmStart,
    last: WarmStart,
}

#[derive(Debug)]
struct Shared {
    own: PreparedState,
    usage: Usage,
    /// The same at the anisotropies that limits are taken from, and then at those of a second try. Each is prepared when it is first needed.
    neighbours: [OnceLock<Result<PreparedState, SolveError>>; 8],
}

impl Reference {
    /// Prepares the action of `operator` on `state`. That takes about as long as a hundred form factors.
    pub fn new(state: &Eigenstate, operator: Operator) -> Self {
        let mut reference = Self::of(state, operator, Usage::Often);
        let Self { shared, own, home, .. } = &mut reference;
        let (chain, numbers) = (&shared.own.chain, state.numbers());
        let places: Vec<_> = state.solution.places(&chain.regime).collect();
        // Only a state that Newton's method finds by itself is a good start for others.
        let demand = Demand { means: Means::default(), ..Demand::new(0, numbers, Start::Roots(&places)) };
        if own.find(chain, demand, None).is_ok() {
            home.learn(chain, own, numbers);
        }
        reference
    }

    pub(super) fn of(state: &Eigenstate, operator: Operator, usage: Usage) -> Self {
        let transition = Transition::new(state, operator);
        Self::with(state, Gate::new(&transition), transition, usage)
    }

    pub(super) fn with(state: &Eigenstate, gate: Gate, transition: Transition, usage: Usage) -> Self {
        let own = PreparedState::new(state.clone(), transition, gate, usage);
        Self {
            types: labelling_types(&own.chain.regime, state.root_count() + 1),
            approach: Approach::new(&own.chain.regime, own.chain.sites),
            shared: Arc::new(Shared { own, usage, neighbours: Default::default() }),
            own: Exciter::default(),
            neighbours: Box::default(),
            home: WarmStart::default(),
            last: WarmStart::default(),
        }
    }

    /// The reference state.
    pub fn state(&self) -> &Eigenstate {
        &self.shared.own.state
    }

    /// The numbers of roots of the states that the operator can reach.
    ///
    /// Quantum numbers stand for the state that has these roots and the down spins that the operator leads to, as in
    /// [`Eigenstate::with_down_spins`]. So there is one number for Δ ≠ 1, and there are up to three at Δ = 1. Other quantum numbers are
    /// refused, though [`form_factor_to`](Self::form_factor_to) gives a solved state of another multiplet its weight of 0.
    pub fn root_counts(&self) -> impl Iterator<Item = usize> + '_ {
        self.transition().sectors.iter().map(|sector| sector.roots)
    }

    /// Solves the state of `numbers` and returns the form factor to it. If it has the base of the reference state, the solver starts from that.
    pub fn form_factor(&mut self, numbers: &QuantumNumbers) -> Result<FormFactor> {
        self.form_factor_from(numbers, &self.home.clone())
    }

    /// The same, from the [`warm_start`](Self::warm_start) of another state of the same base as `numbers`.
    pub fn form_factor_from(&mut self, numbers: &QuantumNumbers, start: &WarmStart) -> Result<FormFactor> {
        self.element(Demand::new(self.sector(numbers)?, numbers, start.start(numbers)))
    }

    /// The form factor to a state that is solved already. It is the same as [`FormFactor::new`] gives.
    pub fn form_factor_to(&mut self, state: &Eigenstate) -> Result<FormFactor> {
        self.transition().check_final(self.state(), state)?;
        let (numbers, energy) = (state.numbers(), state.energy() - self.state().energy());
        let Some(sector) = self.root_counts().position(|roots| roots == state.root_count()) else {
            // At Δ = 1 the two multiplets are too far apart, or the Clebsch–Gordan coefficient vanishes.
            return Ok(FormFactor { momentum: self.transition().momentum(numbers), energy, amplitude: 0.0 });
        };
        let demand = Demand { given: Some(state), ..Demand::new(sector, numbers, Start::GUESS) };
        Ok(FormFactor { energy, ..self.element(demand)? })
    }

    /// The start that the last state which was solved here gives to its neighbours. A clone of it allocates nothing.
    pub fn warm_start(&self) -> &WarmStart {
        &self.last
    }

    fn element(&mut self, demand: Demand<'_>) -> Result<FormFactor> {
        let (numbers, momentum) = (demand.numbers, self.transition().momentum(demand.numbers));
        if let Some(amplitude) = self.own_amplitude(numbers) {
            return Ok(FormFactor { momentum, energy: 0.0, amplitude });
        }
        let (found, transition) = (self.evaluate(Demand { is_signed: true, ..demand })?, self.transition());
        let factor = transition.momentum_factor(numbers.down_spins(), momentum).sqrt();
        let sign = transition.sign(demand.sector, self.state().numbers(), numbers);
        let amplitude = sign * factor * found.amplitude() + 0.0;
        Ok(FormFactor { momentum, energy: transition.omega(found.energy), amplitude })
    }

    /// The amplitude to `numbers` if they are those of the reference state. The operator is then a part of the total spin.
    pub(crate) fn own_amplitude(&self, numbers: &QuantumNumbers) -> Option<f64> {
        let PreparedState { state, transition, chain, .. } = &self.shared.own;
        let is_own = |_: &f64| {
            transition.unturned(transition.momentum(numbers)) == 0
                && numbers.is_same_state(state.numbers(), &chain.regime, chain.sites)
        };
        transition.own_amplitude.filter(is_own)
    }

    pub(super) fn prepared(&self) -> &PreparedState {
        &self.shared.own
    }

    /// The same, and the memory to solve a state beside it.
    pub(super) fn parts(&mut self) -> (&PreparedState, &mut Exciter) {
        (&self.shared.own, &mut self.own)
    }

    pub(crate) fn transition(&self) -> &Transition {
        &self.prepared().transition
    }

    /// The sector of `numbers`.
    pub(super) fn sector(&self, numbers: &QuantumNumbers) -> Result<usize> {
        if numbers.others.iter().any(|(kind, _)| !self.types.contains(kind)) {
            numbers.check(&self.transition().chain)?;
        }
        self.root_counts().position(|roots| roots == numbers.down_spins()).ok_or_else(|| {
            let allowed = match self.root_counts().collect::<Vec<_>>() {
                counts if counts.is_empty() => "none, since the operator annihilates this state".to_owned(),
                counts => format!("one of {counts:?} in this channel"),
            };
            Error::parameter("number of roots", numbers.down_spins(), allowed)
        })
    }

    /// Solves and weighs a state whose numbers have been checked: at the chain's own Δ, or else as a limit in Δ.
    pub(crate) fn evaluate(&mut self, demand: Demand<'_>) -> Result<Excitation, SolveError> {
        let Self { shared, own, last, approach, .. } = self;
        let (reference, approach) = (&shared.own, *approach);
        let in_place = match approach {
            _ if reference.state.has_neighbours() || demand.given.is_some_and(Eigenstate::has_neighbours) => {
                Err(SolveError::Singular)
            }
            Some(approach) if demand.given.is_none() => {
                own.excite_isolated(reference, approach, demand).ok_or(SolveError::Singular)
            }
            _ => own.excite(reference, demand, None),
        };
        if in_place.is_ok() {
            last.learn(&reference.chain, own, demand.numbers);
            return in_place;
        }
        approach.map_or(in_place, |approach| self.limit(approach, demand)).or_else(|cause| {
            let (regime, sites) = (&self.prepared().chain.regime, self.prepared().chain.sites);
            let wide =
                || approach.map_or_else(|| Approach::last_resort(regime, sites), |own| own.wider(sites));
            // A spectrum would rather lack a line than have one with fewer digits.
            let wide = demand.is_signed.then(wide).flatten().ok_or(cause)?;
            self.limit(wide, demand).map_err(|_| cause)
        })
    }

    fn limit(&mut self, approach: Approach, demand: Demand<'_>) -> Result<Excitation, SolveError> {
        let Self { shared, own, neighbours, last, .. } = self;
        let (reference, numbers) = (&shared.own, demand.numbers);
        let limit = Excitation::limit(approach, |index| {
            let there = shared.neighbour(approach, index)?;
            let given = demand.given.map(|state| state.at_neighbour(approach, index)).transpose()?;
            let demand = Demand { given: given.as_deref(), ..demand };
            // Each neighbour but the third starts from the roots of the next one toward that.
            let guide = if index < 2 { index + 1 } else { 2 };
            match neighbours.get_disjoint_mut([index, guide]) {
                Ok([own, guide]) => {
                    own.excite(there, Demand { start: last.start(numbers), ..demand }, Some(guide))
                }
                Err(_) => neighbours[index]
                    .excite(there, demand, None)
                    .inspect(|_| last.learn(&there.chain, &neighbours[index], numbers)),
            }
        });
        let admit = |limit: Excitation| match limit.is_rough {
            true => Ok(limit),
            false => reference.gate.admit(demand.claim(reference, limit.energy), limit.weight).map(|_| limit),
        };
        own.solver.trace.note(Stage::AnisotropyLimit, reference.chain.regime.delta, limit.and_then(admit))
    }

    /// The evaluations of the equations so far.
    pub(crate) fn steps(&self) -> usize {
        self.neighbours.iter().chain([&self.own]).map(|exciter| exciter.solver.steps()).sum()
    }

    /// The records of what was tried at the chain's own Δ, and then at its neighbours.
    pub(super) fn traces(&mut self) -> impl Iterator<Item = &mut Trace> {
        [&mut self.own].into_iter().chain(self.neighbours.iter_mut()).map(|exciter| &mut exciter.solver.trace)
    }
}

impl Shared {
    fn neighbour(&self, approach: Approach, index: usize) -> Result<&PreparedState, SolveError> {
        let prepare = || {
            let (state, transition) = (self.own.state.at_neighbour(approach, index)?, &self.own.transition);
            let mut there =
                PreparedState::new(state.into_owned(), transition.clone(), Gate::new(transition), self.usage);
            there.gain = EXTRAPOLATION_GAIN;
            Ok(there)
        };
        self.neighbours[4 * usize::from(approach.is_wide) + index]
            .get_or_init(prepare)
            .as_ref()
            .map_err(|&cause| cause)
    }
}
