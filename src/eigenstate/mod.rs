//! Solved eigenstates, and the ground state among them.

mod basis;
mod ground;
mod limit;
mod moment;
#[cfg(feature = "files")]
mod stored;

use std::sync::Arc;

use num_complex::Complex64;

pub use basis::Eigenstates;
pub use ground::{GroundState, Plateau, magnetization_curve, magnetization_curve_while};
pub(crate) use ground::{Proceed, lowest_energy, while_true};
pub(crate) use moment::first_moment;

use crate::bethe::guess::Start;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::roots::ComplexString;
use crate::bethe::solution::Solution;
use crate::bethe::solver::{Solver, check_threshold};
use crate::chain::regime::Regime;
use crate::determinants::{IdealString, Roots};
use crate::strings::{QuantumNumbers, StringType};
use crate::{Chain, Error, Result};

/// An eigenstate of the chain. It exists only once its Bethe equations are solved.
///
/// [`Eigenstate::all`] gives a whole basis. [`Eigenstate::solve`] gives the state of one set of quantum numbers, which has as many
/// down spins as roots, and so at most N/2. The other states have the same roots as one of those, and
/// [other down spins](Eigenstate::with_down_spins).
///
/// At Δ = 1 rapidities stand for λ/ζ. For Δ = cosh η > 1 they stand for −iλ, which has the period π, and η takes the place of ζ.
///
/// ```
/// use spinon::strings::{QuantumNumbers, StringType};
/// use spinon::{Chain, Eigenstate};
///
/// let chain = Chain::new(20, 0.75)?;
/// let numbers = QuantumNumbers::new([(StringType::REAL, vec![-0.5, 0.5]), (StringType::PAIR, vec![2.0])])?;
/// let state = Eigenstate::solve(&chain, &numbers)?;
/// assert_eq!(state.rapidities().len(), 4);
/// assert!(state.strings().all(|string| string.deviation() < 1e-3));
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Eigenstate {
    chain: Chain,
    numbers: QuantumNumbers,
    down: usize,
    pub(crate) solution: Solution,
    /// For a state that is a limit, the states that it is the limit of.
    neighbours: Option<Arc<limit::Neighbours>>,
    /// Whether it is the limit of a twist.
    is_twisted: bool,
}

/// One string of an [`Eigenstate`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BetheString {
    /// Its length and parity.
    pub kind: StringType,
    /// Its quantum number.
    pub number: f64,
    /// The mean of the real parts of its roots.
    pub center: f64,
    /// ln of the largest |λₐ − λₐ₊₁ − iζ| between its neighbours, and −∞ for a single root.
    /// For an ideal string it is the deviation that the Bethe equations ask for, to first order.
    pub log_deviation: f64,
}

impl BetheString {
    /// The largest |λₐ − λₐ₊₁ − iζ|.
    pub fn deviation(&self) -> f64 {
        self.log_deviation.exp()
    }
}

impl Eigenstate {
    /// Solves the full Bethe equations, with the strings deviated as they truly are.
    ///
    /// For the form factors to many states of one chain, a [`Reference`](crate::Reference) is much faster.
    pub fn solve(chain: &Chain, numbers: &QuantumNumbers) -> Result<Self> {
        Self::solve_with(chain, numbers, Start::GUESS)
    }

    /// The same, from `rapidities` near those of the state, in the order of [`Self::rapidities`].
    ///
    /// The start saves time, and never decides which state is found: the quantum numbers alone do.
    pub fn solve_from(chain: &Chain, numbers: &QuantumNumbers, rapidities: &[Complex64]) -> Result<Self> {
        let places = crate::bethe::places_of(chain, numbers, rapidities)?;
        Self::solve_with(chain, numbers, Start::Roots(&places))
    }

    /// Solves the Bethe–Takahashi equations of ideal strings, as the paper does, and refuses a state whose
    /// strings would deviate by more than `threshold`. Its results are off by the order of that deviation.
    pub fn solve_ideal(chain: &Chain, numbers: &QuantumNumbers, threshold: f64) -> Result<Self> {
        check_threshold(threshold)?;
        numbers.check(chain)?;
        let (prepared, mut solution) = (PreparedChain::cold(chain, numbers), Solution::default());
        Solver::default().solve_ideal(&prepared, numbers, Start::GUESS, threshold, &mut solution)?;
        Ok(Self::from_parts(chain, numbers, solution))
    }

    /// Solves another state of this chain. If it has the same base, the solver starts from these roots.
    pub fn solve_nearby(&self, numbers: &QuantumNumbers) -> Result<Self> {
        if self.numbers.counts().eq(numbers.counts()) {
            Self::solve_from(&self.chain, numbers, &self.rapidities())
        } else {
            Self::solve(&self.chain, numbers)
        }
    }

    fn solve_with(chain: &Chain, numbers: &QuantumNumbers, start: Start<'_>) -> Result<Self> {
        numbers.check(chain)?;
        Ok(Self::solve_on(
            chain,
            &PreparedChain::cold(chain, numbers),
            &mut Solver::default(),
            numbers,
            start,
        )?)
    }

    pub(crate) fn from_parts(chain: &Chain, numbers: &QuantumNumbers, solution: Solution) -> Self {
        Self {
            chain: *chain,
            numbers: numbers.clone(),
            down: numbers.down_spins(),
            solution,
            neighbours: None,
            is_twisted: false,
        }
    }

    /// The state with the same roots and the same energy that has `down` down spins.
    ///
    /// For n roots that is n, or N − n for the state with all spins flipped. At Δ = 1 it is any number from n to N − n, for the
    /// members of an SU(2) multiplet: the total S⁻ leads from each to the next.
    pub fn with_down_spins(&self, down: usize) -> Result<Self> {
        let (least, most) = (self.root_count(), self.chain.sites() - self.root_count());
        if down == least || down == most || self.chain.is_isotropic() && (least..most).contains(&down) {
            return Ok(Self { down, ..self.clone() });
        }
        let allowed = match self.chain.is_isotropic() {
            _ if least == most => least.to_string(),
            true => format!("from {least} to {most}"),
            false => format!("{least} or {most}"),
        };
        Err(Error::parameter("down", down, format!("{allowed}, for a state of {least} roots")))
    }

    /// Whether the state was found only as a limit. That is one in Δ if ζ/π is a fraction or nearly one, or Δ is just beside ±1, and it has a complete
    /// string or several roots at infinity. It is one in a twist of the boundary if roots meet in it.
    ///
    /// Its energy and its form factors are then those limits. Its roots and its norm are those at a Δ that is
    /// mostly 10⁻⁵ to 2 · 10⁻⁴ away and at most thirty times that, or at a twist of under 10⁻².
    pub fn is_limit(&self) -> bool {
        self.neighbours.is_some() || self.is_twisted
    }

    /// The regime that the roots belong to.
    fn regime(&self) -> Regime {
        Regime::of(self.neighbours.as_ref().map_or(&self.chain, |neighbours| &neighbours.states[0].chain))
    }

    /// The chain.
    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    /// The quantum numbers.
    pub fn numbers(&self) -> &QuantumNumbers {
        &self.numbers
    }

    /// The number M of down spins. It is the number of roots, unless the state is flipped or a descendant.
    pub fn down_spins(&self) -> usize {
        self.down
    }

    pub(crate) fn root_count(&self) -> usize {
        self.solution.roots.count()
    }

    /// The total spin S, which is N/2 less the number of roots. Only the isotropic chain has one.
    ///
    /// At Δ = −1 it is the spin of the chain with every second site turned by π about z, which is isotropic.
    pub fn total_spin(&self) -> Option<f64> {
        self.chain.is_isotropic().then(|| (self.chain.sites() / 2 - self.root_count()) as f64)
    }

    /// The energy without the Zeeman term, −J Σ sin²ζ/(cosh 2λⱼ − cos ζ).
    pub fn energy(&self) -> f64 {
        self.chain.bethe_coupling() * self.solution.energy + 0.0
    }

    /// The index k of the momentum q = 2πk/N.
    pub fn momentum(&self) -> usize {
        self.numbers.momentum_with(&self.chain, self.down)
    }

    /// ln |det Φ| of the Gaudin matrix, which gives the norm. A string's deviations δ are taken out of it as
    /// a factor Π 1/|δ|, so that with ideal strings it is that of the reduced matrix.
    pub fn log_gaudin(&self) -> f64 {
        // The released roots can have other links than the strings of the quantum numbers.
        let (regime, roots) = (self.regime(), &self.solution.roots);
        let linked: f64 = roots.linked_members().map(|c| roots.links[c].log.re).sum();
        let labelled: f64 = self
            .labelled_strings(&regime)
            .iter()
            .flat_map(|string| &string[..string.len() - 1])
            .map(|root| root.1)
            .sum();
        let change = if self.solution.was_released() { labelled - linked } else { 0.0 };
        self.solution.gaudin.ln() + change - self.numbers.iter().count() as f64 * regime.rapidity_unit().ln()
    }

    /// All finite roots: the real ones, and then each string from the top down.
    ///
    /// In a strongly deformed state the roots stay with the quantum numbers that they have as ideal strings. A "real"
    /// root can then have left the axis, together with the middle root of a three-string.
    pub fn rapidities(&self) -> Vec<Complex64> {
        let regime = self.regime();
        self.solution.places(&regime).map(|place| place * regime.rapidity_unit()).collect()
    }

    /// For each string its roots u, each with ln |δ| to the next.
    fn labelled_strings(&self, regime: &Regime) -> Vec<Vec<(Complex64, f64)>> {
        let mut roots = (0..self.root_count()).map(|index| self.solution.labelled_root(regime, index));
        self.numbers.iter().map(|(kind, _)| roots.by_ref().take(kind.length()).collect()).collect()
    }

    /// The strings in the order of their quantum numbers, real roots included.
    pub fn strings(&self) -> impl Iterator<Item = BetheString> + '_ {
        let regime = self.regime();
        let unit = regime.rapidity_unit();
        self.numbers.iter().zip(self.labelled_strings(&regime)).map(move |((kind, number), roots)| {
            BetheString {
                kind,
                number,
                center: roots.iter().map(|root| root.0.re).sum::<f64>() / roots.len() as f64 * unit,
                log_deviation: roots[..roots.len() - 1]
                    .iter()
                    .map(|root| root.1)
                    .fold(f64::NEG_INFINITY, f64::max)
                    + unit.ln(),
            }
        })
    }

    /// The roots for the [reference formulas](crate::determinants). Those take a string either as ideal or
    /// as plain complex numbers, so one that deviates by less than 10⁻⁸ is given as ideal.
    pub fn roots(&self) -> Result<Roots> {
        /// Below this deviation, rounding the roots costs more digits than taking them as ideal.
        const IDEAL: f64 = 1e-8;
        if let Some(neighbours) = &self.neighbours {
            return neighbours.states[0].roots();
        }
        let (roots, regime) = (&self.solution.roots, self.regime());
        let is_ideal = |string: &&ComplexString| {
            roots.partners[string.first] == string.last()
                && roots.links[string.links()].iter().all(|link| link.value.norm() < IDEAL)
        };
        let (ideal, deviated): (Vec<&ComplexString>, Vec<&ComplexString>) =
            roots.strings.iter().partition(is_ideal);
        let plain = (0..roots.sea.count)
            .chain(deviated.iter().flat_map(|string| string.members().map(|c| roots.sea.count + c)));
        let string = |string: &&ComplexString| {
            IdealString::new(
                string.center * regime.rapidity_unit(),
                string.kind.length(),
                1 - 2 * string.kind.quarters() as i8,
            )
        };
        let rapidities: Vec<_> = plain.map(|index| roots.point(index).rapidity(&regime)).collect();
        Roots::new(&self.chain, &rapidities, &ideal.iter().map(string).collect::<Vec<_>>())
    }

    /// Refuses a state of another chain.
    pub(crate) fn check_same_chain(&self, other: &Self) -> Result<()> {
        if self.chain == other.chain {
            Ok(())
        } else {
            Err(Error::mismatch("the chain", self.chain, other.chain))
        }
    }
}
