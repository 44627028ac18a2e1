//! From quantum numbers to a spectral line, at the speed of a scan.

use std::sync::Arc;

use super::Transition;
use super::limit::{Approach, extrapolate};
use crate::bethe::SolveError;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::solver::{Options, Solution, Solver, Start};
use crate::determinants::laplacian::Laplacian;
use crate::strings::{QuantumNumbers, StringType, string_types};
use crate::{Chain, Channel, Eigenstate, Error, GroundState, Line, Magnetization, Result};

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
    pub(crate) context: Arc<Context>,
    /// The string types of the chain, with those that it has as a limit.
    pub(crate) types: Vec<StringType>,
    options: Options,
    pub(crate) solver: Solver,
    pub(crate) solution: Solution,
    laplacian: Laplacian,
    /// The evaluators that limits are taken from, where ζ/π is a fraction or nearly one.
    neighbours: Vec<Self>,
    approach: Option<Approach>,
}

/// What the evaluators of one channel share.
#[derive(Debug)]
pub(crate) struct Context {
    pub transition: Transition,
    pub prepared: PreparedChain,
    pub ground: Solution,
}

impl Evaluator {
    /// Prepares the channel of a ground state.
    pub fn new(ground: &GroundState, channel: Channel) -> Result<Self> {
        let mut evaluator = Self::plain(ground, channel)?;
        let regime = &evaluator.context.prepared.regime;
        evaluator.approach = Approach::new(regime, ground.chain().sites());
        for delta in evaluator.approach.into_iter().flat_map(|approach| approach.neighbours(regime)) {
            let chain = Chain::new(ground.chain().sites(), delta)?;
            let ground = GroundState::new(&chain, Magnetization::DownSpins(ground.down_spins()))?;
            evaluator.neighbours.push(Self::plain(&ground, channel)?);
        }
        if let Some(near) = evaluator.neighbours.first() {
            evaluator.options.rational = true;
            evaluator.types.clone_from(&near.types);
        }
        Ok(evaluator)
    }

    fn plain(ground: &GroundState, channel: Channel) -> Result<Self> {
        let (chain, state) = (ground.chain(), ground.state());
        let roots = &state.solution.roots;
        let prepared = PreparedChain::around(chain, &roots.sea.x[..roots.sea.count]);
        // Solving it again with the same kernels gives it the same rounding as the excited states.
        let (mut solver, mut solution) = (Solver::default(), Solution::default());
        solver.solve(&prepared, state.numbers(), Start::Roots(roots), Options::default(), &mut solution)?;
        let types = string_types(chain, roots.count() + 1);
        let context = Arc::new(Context {
            transition: Transition::of_channel(ground, channel),
            prepared,
            ground: solution.clone(),
        });
        Ok(Self {
            context,
            types,
            options: Options::default(),
            solver,
            solution,
            laplacian: Laplacian::default(),
            neighbours: Vec::new(),
            approach: None,
        })
    }

    /// Takes strings as ideal, and refuses those that would deviate by more than `threshold`.
    /// See [`Eigenstate::solve_ideal`].
    pub fn ideal_strings(self, threshold: f64) -> Result<Self> {
        let types = string_types(&self.context.transition.chain, self.context.transition.reference_roots + 1);
        Ok(Self {
            types,
            options: Options::ideal(threshold)?,
            neighbours: Vec::new(),
            approach: None,
            ..self
        })
    }

    /// The numbers of roots that the states of this channel have.
    ///
    /// There is one for Δ < 1, unless the channel is empty. It is that of the states with all spins flipped
    /// where they have more than N/2 down spins. At Δ = 1, a state with fewer roots stands for its SU(2)
    /// descendant.
    pub fn root_counts(&self) -> impl Iterator<Item = usize> + '_ {
        self.context.transition.sectors.iter().map(|sector| sector.roots)
    }

    /// Solves a state and returns its line. The ground state itself has no weight in the connected `zz`.
    pub fn line(&mut self, numbers: &QuantumNumbers) -> Result<Line> {
        let sector = self.check(numbers)?;
        let k = self.context.transition.momentum(numbers);
        let (omega, reduced) = self.evaluate(sector, numbers, Start::Guess, false)?;
        let weight = self
            .context
            .transition
            .lowered_ground(numbers)
            .unwrap_or(reduced * self.momentum_factor(sector, k));
        Ok(Line::new(k, omega, weight))
    }

    /// Solves a state of this channel and returns it whole.
    pub fn state(&mut self, numbers: &QuantumNumbers) -> Result<Eigenstate> {
        self.check(numbers)?;
        self.solver.solve(&self.context.prepared, numbers, Start::Guess, self.options, &mut self.solution)?;
        Ok(Eigenstate::from_parts(&self.context.transition.chain, numbers, self.solution.clone()))
    }

    /// The sector of `numbers`.
    fn check(&self, numbers: &QuantumNumbers) -> Result<usize> {
        if numbers.others.iter().any(|(kind, _)| !self.types.contains(kind)) {
            numbers.check(&self.context.transition.chain)?;
        }
        self.root_counts().position(|roots| roots == numbers.down_spins()).ok_or_else(|| {
            let allowed = format!("one of {:?} in this channel", self.root_counts().collect::<Vec<_>>());
            Error::parameter("number of roots", numbers.down_spins(), allowed)
        })
    }

    /// ω, and the weight over [`Self::momentum_factor`].
    pub(crate) fn evaluate(
        &mut self,
        sector: usize,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        hasty: bool,
    ) -> Result<(f64, f64), SolveError> {
        let (energy, weight) = match self.excite(sector, numbers, start, hasty || self.approach.is_some()) {
            Err(cause) => self.take_limit(cause, sector, numbers, start, hasty)?,
            Ok(line) => line,
        };
        Ok((self.context.transition.omega(energy), weight))
    }

    /// What is left to try for a state that a quick attempt did not give.
    fn take_limit(
        &mut self,
        cause: SolveError,
        sector: usize,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        hasty: bool,
    ) -> Result<(f64, f64), SolveError> {
        let Some(approach) = self.approach else { return Err(cause) };
        if cause != SolveError::Imprecise && !hasty {
            match self.excite(sector, numbers, start, false) {
                Err(_) => {}
                solved => return solved,
            }
        }
        let [near, middle, far] = &mut self.neighbours[..] else { return Err(cause) };
        let first = near.excite(sector, numbers, start, hasty)?;
        let second = middle.excite(sector, numbers, Start::Roots(&near.solution.roots), hasty)?;
        let third = far.excite(sector, numbers, Start::Roots(&middle.solution.roots), hasty)?;
        let (energies, weights) = ([first.0, second.0, third.0], [first.1, second.1, third.1]);
        if !approach.is_same_state(weights) {
            return Err(SolveError::Imprecise);
        }
        self.solution.clone_from(&near.solution);
        std::mem::swap(&mut self.solver, &mut near.solver);
        Ok((extrapolate(energies), extrapolate(weights).max(0.0)))
    }

    /// The excitation energy at J = 1 and h = 0, and the weight over [`Self::momentum_factor`].
    fn excite(
        &mut self,
        sector: usize,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        hasty: bool,
    ) -> Result<(f64, f64), SolveError> {
        let Context { transition, prepared, ground, .. } = &*self.context;
        if let Some(approach) = self.approach
            && numbers.others.iter().any(|(kind, _)| approach.is_complete(&prepared.regime, *kind))
        {
            return Err(SolveError::Imprecise);
        }
        self.solver.solve(prepared, numbers, start, Options { hasty, ..self.options }, &mut self.solution)?;
        let (energy, sector) = (self.solution.energy - ground.energy, &transition.sectors[sector]);
        if sector.roots == ground.roots.count() && transition.momentum(numbers) == 0 {
            return Ok((energy, 0.0));
        }
        if numbers.is_singular() {
            return if numbers.is_odd() == Some(true) {
                Ok((energy, 0.0))
            } else {
                Err(SolveError::Singular)
            };
        }
        let (a, b) = if sector.roots < ground.roots.count() {
            (&self.solution, ground)
        } else {
            (ground, &self.solution)
        };
        Ok((energy, sector.factor * self.laplacian.weight(prepared, a, b)?))
    }

    /// The part of a weight that depends on its momentum alone.
    pub(crate) fn momentum_factor(&self, sector: usize, k: usize) -> f64 {
        let transition = &self.context.transition;
        transition.momentum_factor(transition.sectors[sector].roots, k)
    }
}
