//! From quantum numbers to a spectral line, at the speed of a scan.

use super::excitation::{Demand, Excitation, Exciter};
use super::prepared::Usage;
use super::{Gate, Reference, Transition, WarmStart};
use crate::bethe::guess::Start;
use crate::bethe::solver::check_threshold;
use crate::bethe::{Attempt, Stage};
use crate::strings::{QuantumNumbers, string_types};
use crate::{Channel, Eigenstate, GroundState, Line, Result};

/// Computes the lines of one channel, one state after another, with no allocation for each.
///
/// This is what a [`Scan`](crate::Scan) uses on a long chain. It is a [`Reference`] of a ground state, whose lines include the field.
/// Clone it for each thread: the clones share everything but their scratch memory.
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
    pub(crate) reference: Reference,
}

impl Evaluator {
    /// Prepares the channel of a ground state.
    pub fn new(ground: &GroundState, channel: Channel) -> Result<Self> {
        let transition = Transition::of_channel(ground, channel);
        let gate = Gate::of_channel(&transition, ground, channel);
        Ok(Self { reference: Reference::with(ground.state(), gate, transition, Usage::Often) })
    }

    /// Takes strings as ideal, and refuses those that would deviate by more than `threshold`.
    /// See [`Eigenstate::solve_ideal`].
    pub fn ideal_strings(mut self, threshold: f64) -> Result<Self> {
        check_threshold(threshold)?;
        self.reference.types = string_types(&self.transition().chain, self.transition().reference_roots + 1);
        (self.reference.own.ideal_below, self.reference.approach) = (Some(threshold), None);
        Ok(self)
    }

    pub(crate) fn transition(&self) -> &Transition {
        self.reference.transition()
    }

    /// The numbers of roots that the states of this channel have.
    ///
    /// There is one for Δ ≠ 1, unless the channel is empty. It is that of the states with all spins flipped
    /// where they have more than N/2 down spins. At Δ = 1, a state with fewer roots stands for its SU(2)
    /// descendant.
    pub fn root_counts(&self) -> impl Iterator<Item = usize> + '_ {
        self.reference.root_counts()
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
        self.reference.warm_start()
    }

    fn line_with(&mut self, numbers: &QuantumNumbers, start: Start<'_>) -> Result<Line> {
        let (sector, k) = (self.reference.sector(numbers)?, self.transition().momentum(numbers));
        let Excitation { energy, weight, .. } =
            self.reference.evaluate(Demand::new(sector, numbers, start))?;
        let own = self.reference.own_amplitude(numbers);
        let weight = own.map_or(weight * self.momentum_factor(sector, k), |own| own * own);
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
        self.reference.sector(numbers)?;
        let mut copy = self.clone();
        copy.reference.traces().for_each(|trace| trace.0 = Some(Vec::new()));
        // The trace holds the cause of a failure.
        let _ = copy.line(numbers);
        let mut all: Vec<_> = copy.reference.traces().filter_map(|trace| trace.0.take()).flatten().collect();
        all.sort_by_key(|attempt| attempt.stage == Stage::AnisotropyLimit);
        Ok(all)
    }

    /// Solves a state of this channel and returns it whole, with as many down spins as roots.
    pub fn state(&mut self, numbers: &QuantumNumbers) -> Result<Eigenstate> {
        self.reference.sector(numbers)?;
        let (ground, Exciter { solver, solution, ideal_below, .. }) = self.reference.parts();
        let (chain, prepared) = (ground.state.chain(), &ground.chain);
        let Some(threshold) = *ideal_below else {
            return Ok(Eigenstate::solve_on(chain, prepared, solver, numbers, Start::GUESS)?);
        };
        solver.solve_ideal(prepared, numbers, Start::GUESS, threshold, solution)?;
        Ok(Eigenstate::from_parts(chain, numbers, solution.clone()))
    }

    /// The part of a weight that depends on its momentum alone.
    pub(crate) fn momentum_factor(&self, sector: usize, k: usize) -> f64 {
        let transition = self.transition();
        transition.momentum_factor(transition.sectors[sector].roots, k)
    }
}
