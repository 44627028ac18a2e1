//! From quantum numbers to a spectral line, at the speed of a scan.

use arrayvec::ArrayVec;

use super::Transition;
use super::excitation::{Demand, Excitation, Exciter, Means};
use crate::bethe::guess::{Hints, Start, StringHint};
use crate::bethe::solver::{Effort, Solver, check_threshold};
use crate::bethe::trace::Trace;
use crate::bethe::{Attempt, SolveError, Stage};
use crate::chain::rational::{Approach, EXTRAPOLATION_GAIN};
use crate::strings::{QuantumNumbers, StringType, labelling_types, string_types};
use crate::{Channel, Eigenstate, Error, GroundState, Line, Result};

/// A [`WarmStart`] remembers this many strings besides the real roots. Any others start from their quantum numbers.
const HINTED_STRINGS: usize = 16;

/// What a solved state tells about the roots of its neighbours: where the Fermi sea ends, and where its strings are.
///
/// It only saves time. A line does not depend on its start, but for rounding.
#[derive(Clone, Debug, Default)]
pub struct WarmStart {
    /// Z/2π at the edges of the ground state's sea.
    pub(crate) edges: Option<[f64; 2]>,
    pub(crate) strings: ArrayVec<StringHint, HINTED_STRINGS>,
    /// The base that it belongs to.
    real_roots: usize,
    kinds: ArrayVec<StringType, HINTED_STRINGS>,
}

impl WarmStart {
    /// The start for `numbers`, which uses nothing if they have another base.
    fn start(&self, numbers: &QuantumNumbers) -> Start<'_> {
        let kinds = numbers.others.iter().take(HINTED_STRINGS).map(|(kind, _)| kind);
        if numbers.real.len() == self.real_roots && kinds.eq(&self.kinds) {
            Start::Hinted(Hints { edges: self.edges, strings: &self.strings, has_shed: false })
        } else {
            Start::GUESS
        }
    }

    fn learn(&mut self, exciter: &Exciter, numbers: &QuantumNumbers) {
        if !exciter.is_solved {
            return *self = Self::default();
        }
        let (prepared, solution) = (&exciter.context.prepared, &exciter.solution);
        (self.edges, self.real_roots) =
            (exciter.solver.edge_numbers(prepared, numbers, solution), numbers.real.len());
        self.strings.clear();
        self.strings.extend(Solver::string_hints(prepared, numbers, solution).take(HINTED_STRINGS));
        self.kinds.clear();
        self.kinds.extend(numbers.others.iter().take(HINTED_STRINGS).map(|&(kind, _)| kind));
    }
}

/// Computes the lines of one channel, one state after another, with no allocation for each.
///
/// This is what a [`Scan`](crate::Scan) uses on a long chain. Clone it for each thread: the clones share
/// everything but their scratch memory.
///
/// ```
/// use spinon::strings::Base;
/// use spinon::{Chain, Channel, Evaluator, GroundState, Magnetization};
///
/// let chain = Chain::new(40, 0.75)?;
/// let ground = GroundState::new(&chain, Magnetization::DownSpins(10))?;
/// let mut evaluator = Evaluator::new(&ground, Channel::Mp)?;
/// let mut total = 0.0;
/// for numbers in Base::parse(&chain, "9x1+")?.configurations().max_holes(2) {
///     total += evaluator.line(&numbers)?.weight;
/// }
/// assert!(total > 0.98 * 10.0 && total < 10.0); // The sum rule is Σ w = M.
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Evaluator {
    /// The string types that label the chain's states.
    pub(crate) types: Vec<StringType>,
    pub(crate) own: Exciter,
    /// Where ζ/π is a fraction or nearly one: how limits are taken, and the chains that they are taken from.
    limit: Option<(Approach, Box<[Exciter; 4]>)>,
    last: WarmStart,
}

impl Evaluator {
    /// Prepares the channel of a ground state.
    pub fn new(ground: &GroundState, channel: Channel) -> Result<Self> {
        let (chain, own) = (ground.chain(), Exciter::new(ground, channel)?);
        let regime = &own.context.prepared.regime;
        let neighbours = |approach: Approach| -> Result<_> {
            let [a, b, c, d] = [0, 1, 2, 3].map(|index| own.at(&approach.neighbour(chain, index)));
            let mut all = Box::new([a?, b?, c?, d?]);
            all.iter_mut().for_each(|exciter| exciter.gain = EXTRAPOLATION_GAIN);
            Ok((approach, all))
        };
        Ok(Self {
            types: labelling_types(regime, ground.state().down_spins() + 1),
            limit: Approach::new(regime, chain.sites()).map(neighbours).transpose()?,
            own,
            last: WarmStart::default(),
        })
    }

    /// Takes strings as ideal, and refuses those that would deviate by more than `threshold`.
    /// See [`Eigenstate::solve_ideal`].
    pub fn ideal_strings(mut self, threshold: f64) -> Result<Self> {
        check_threshold(threshold)?;
        let types = string_types(&self.transition().chain, self.transition().reference_roots + 1);
        self.own.ideal_below = Some(threshold);
        Ok(Self { types, limit: None, ..self })
    }

    pub(crate) fn transition(&self) -> &Transition {
        &self.own.context.transition
    }

    /// The numbers of roots that the states of this channel have.
    ///
    /// There is one for Δ ≠ 1, unless the channel is empty. It is that of the states with all spins flipped
    /// where they have more than N/2 down spins. At Δ = 1, a state with fewer roots stands for its SU(2)
    /// descendant.
    pub fn root_counts(&self) -> impl Iterator<Item = usize> + '_ {
        self.transition().sectors.iter().map(|sector| sector.roots)
    }

    /// Solves a state and returns its line. The ground state itself has no weight in the connected `zz`.
    pub fn line(&mut self, numbers: &QuantumNumbers) -> Result<Line> {
        self.line_with(numbers, Start::GUESS)
    }

    /// The same, from the [`warm_start`](Self::warm_start) of a similar state of the same base. That is how a
    /// [`Scan`](crate::Scan) gets its speed.
    ///
    /// ```
    /// use spinon::strings::StringType;
    /// use spinon::{Chain, Channel, Evaluator, GroundState, Magnetization};
    ///
    /// let ground = GroundState::new(&Chain::new(40, 0.75)?, Magnetization::DownSpins(10))?;
    /// let mut evaluator = Evaluator::new(&ground, Channel::Zz)?;
    /// // The last root leaves the Fermi sea, one slot at a time.
    /// let mut numbers = ground.state().numbers().clone();
    /// for slot in [4.5, 5.5, 6.5] {
    ///     numbers.replace(StringType::REAL, slot, slot + 1.0)?;
    ///     let start = evaluator.warm_start().clone();
    ///     assert!(evaluator.line_from(&numbers, &start)?.weight > 0.0);
    /// }
    /// # Ok::<(), spinon::Error>(())
    /// ```
    pub fn line_from(&mut self, numbers: &QuantumNumbers, start: &WarmStart) -> Result<Line> {
        self.line_with(numbers, start.start(numbers))
    }

    /// The start that the last [line](Self::line) gives to its neighbours. A clone of it allocates nothing.
    pub fn warm_start(&self) -> &WarmStart {
        &self.last
    }

    fn line_with(&mut self, numbers: &QuantumNumbers, start: Start<'_>) -> Result<Line> {
        let (sector, k) = (self.check(numbers)?, self.transition().momentum(numbers));
        let demand = Demand {
            means: Means { effort: Effort::AnyStart, careful: true },
            sector,
            numbers,
            start,
            forecast: f64::INFINITY,
        };
        let Excitation { energy, weight: reduced, .. } = self.evaluate(demand)?;
        let weight =
            self.transition().lowered_ground(numbers).unwrap_or(reduced * self.momentum_factor(sector, k));
        Ok(Line::new(k, self.transition().omega(energy), weight))
    }

    /// Every [method](Stage) that is tried for the [line](Self::line) of `numbers`, in order, and what became of it.
    ///
    /// ```
    /// use spinon::bethe::Stage;
    /// use spinon::strings::{QuantumNumbers, StringType};
    /// use spinon::{Chain, Channel, Evaluator, GroundState, Magnetization};
    ///
    /// // A real root and the middle root of a three-string nearly meet in this state.
    /// let ground = GroundState::new(&Chain::new(60, 0.4)?, Magnetization::DownSpins(3))?;
    /// let numbers = QuantumNumbers::new([(StringType::REAL, vec![0.0]), ("3+".parse()?, vec![0.0])])?;
    /// let trace = Evaluator::new(&ground, Channel::Pm)?.trace(&numbers)?;
    /// trace.iter().for_each(|attempt| println!("{attempt}"));
    /// let last = trace[trace.len() - 1];
    /// assert_eq!((last.stage, last.outcome), (Stage::TwistLimit, Ok(())));
    /// # Ok::<(), spinon::Error>(())
    /// ```
    pub fn trace(&self, numbers: &QuantumNumbers) -> Result<Vec<Attempt>> {
        self.check(numbers)?;
        let mut copy = self.clone();
        copy.traces().for_each(|trace| trace.0 = Some(Vec::new()));
        // The trace holds the cause of a failure.
        let _ = copy.line(numbers);
        let mut all: Vec<_> = copy.traces().filter_map(|trace| trace.0.take()).flatten().collect();
        all.sort_by_key(|attempt| attempt.stage == Stage::AnisotropyLimit);
        Ok(all)
    }

    fn traces(&mut self) -> impl Iterator<Item = &mut Trace> {
        let neighbours = self.limit.iter_mut().flat_map(|(_, neighbours)| neighbours.iter_mut());
        [&mut self.own].into_iter().chain(neighbours).map(|exciter| &mut exciter.solver.trace)
    }

    /// Solves a state of this channel and returns it whole.
    pub fn state(&mut self, numbers: &QuantumNumbers) -> Result<Eigenstate> {
        self.check(numbers)?;
        let Exciter { context, solver, solution, ideal_below, .. } = &mut self.own;
        let (chain, prepared) = (&context.transition.chain, &context.prepared);
        let Some(threshold) = *ideal_below else {
            return Ok(Eigenstate::solve_on(chain, prepared, solver, numbers, Start::GUESS)?);
        };
        solver.solve_ideal(prepared, numbers, Start::GUESS, threshold, solution)?;
        Ok(Eigenstate::from_parts(chain, numbers, solution.clone()))
    }

    /// The sector of `numbers`.
    fn check(&self, numbers: &QuantumNumbers) -> Result<usize> {
        if numbers.others.iter().any(|(kind, _)| !self.types.contains(kind)) {
            numbers.check(&self.transition().chain)?;
        }
        self.root_counts().position(|roots| roots == numbers.down_spins()).ok_or_else(|| {
            let allowed = format!("one of {:?} in this channel", self.root_counts().collect::<Vec<_>>());
            Error::parameter("number of roots", numbers.down_spins(), allowed)
        })
    }

    /// Solves a state whose numbers have been checked.
    pub(crate) fn evaluate(&mut self, demand: Demand<'_>) -> Result<Excitation, SolveError> {
        let (own, last, numbers) = (&mut self.own, &mut self.last, demand.numbers);
        let Some((approach, neighbours)) = &mut self.limit else {
            return own.excite(demand, None).inspect(|_| last.learn(own, numbers));
        };
        if let Some(excitation) = own.excite_isolated(*approach, demand) {
            last.learn(own, numbers);
            return Ok(excitation);
        }
        let limit = Excitation::limit(*approach, |index| {
            // Each neighbour but the third starts from the roots of the next one toward that.
            let guide = if index < 2 { index + 1 } else { 2 };
            match neighbours.get_disjoint_mut([index, guide]) {
                Ok([own, guide]) => own.excite(Demand { start: last.start(numbers), ..demand }, Some(guide)),
                Err(_) => neighbours[index]
                    .excite(demand, None)
                    .inspect(|_| last.learn(&neighbours[index], numbers)),
            }
        });
        let limit = limit.and_then(|limit| if limit.is_rough { Ok(limit) } else { own.admit(demand, limit) });
        own.solver.trace.note(Stage::AnisotropyLimit, own.context.prepared.regime.delta, limit)
    }

    /// The evaluations of the equations so far.
    pub(crate) fn steps(&self) -> usize {
        let neighbours = self.limit.iter().flat_map(|(_, neighbours)| neighbours.iter());
        neighbours.chain([&self.own]).map(|exciter| exciter.solver.steps()).sum()
    }

    /// The part of a weight that depends on its momentum alone.
    pub(crate) fn momentum_factor(&self, sector: usize, k: usize) -> f64 {
        let transition = self.transition();
        transition.momentum_factor(transition.sectors[sector].roots, k)
    }
}
