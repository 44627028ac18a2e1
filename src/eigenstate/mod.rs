//! Solved eigenstates, and the ground state among them.

mod ground;

use num_complex::Complex64;

pub use ground::{GroundState, Plateau, magnetization_curve};

use crate::bethe::prepared::PreparedChain;
use crate::bethe::roots::ComplexString;
use crate::bethe::solver::{Options, Solution, Solver, Start};
use crate::chain::regime::Regime;
use crate::determinants::{IdealString, Roots};
use crate::strings::{QuantumNumbers, StringType};
use crate::{Chain, Error, Result};

/// An eigenstate with M ≤ N/2 down spins. It exists only once its Bethe equations are solved.
///
/// At Δ = 1 it is the state of highest weight in its multiplet, and rapidities stand for λ/ζ.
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
    pub(crate) solution: Solution,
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
    /// To solve many states of one chain, an [`Evaluator`](crate::Evaluator) is much faster.
    pub fn solve(chain: &Chain, numbers: &QuantumNumbers) -> Result<Self> {
        Self::solve_with(chain, numbers, Start::Guess, Options::default())
    }

    /// Solves the Bethe–Takahashi equations of ideal strings, as the paper does, and refuses a state whose
    /// strings would deviate by more than `threshold`. Its results are off by the order of that deviation.
    pub fn solve_ideal(chain: &Chain, numbers: &QuantumNumbers, threshold: f64) -> Result<Self> {
        Self::solve_with(chain, numbers, Start::Guess, Options::ideal(threshold)?)
    }

    /// Solves another state of this chain. If it has the same base, the solver starts from these roots.
    pub fn solve_nearby(&self, numbers: &QuantumNumbers) -> Result<Self> {
        let start = if self.numbers.counts().eq(numbers.counts()) {
            Start::Roots(&self.solution.roots)
        } else {
            Start::Guess
        };
        Self::solve_with(&self.chain, numbers, start, Options::default())
    }

    /// The state of lowest energy with `down` ≤ N/2 down spins.
    pub fn lowest(chain: &Chain, down: usize) -> Result<Self> {
        crate::strings::check_roots(chain, down)?;
        Self::solve(chain, &QuantumNumbers::packed(down))
    }

    /// [`Self::lowest`], with ∂E/∂Δ at J = 1.
    pub(crate) fn lowest_with_slope(chain: &Chain, down: usize) -> Result<(Self, f64)> {
        let numbers = QuantumNumbers::packed(down);
        let (prepared, mut solver, mut solution) =
            (PreparedChain::cold(chain, &numbers), Solver::default(), Solution::default());
        solver.solve(&prepared, &numbers, Start::Guess, Options::default(), &mut solution)?;
        let slope = solver.energy_slope(&prepared, &solution.roots);
        Ok((Self { chain: *chain, numbers, solution }, slope))
    }

    fn solve_with(
        chain: &Chain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        options: Options,
    ) -> Result<Self> {
        numbers.check(chain)?;
        let mut solution = Solution::default();
        Solver::default().solve(
            &PreparedChain::cold(chain, numbers),
            numbers,
            start,
            options,
            &mut solution,
        )?;
        Ok(Self::from_parts(chain, numbers, solution))
    }

    pub(crate) fn from_parts(chain: &Chain, numbers: &QuantumNumbers, solution: Solution) -> Self {
        Self { chain: *chain, numbers: numbers.clone(), solution }
    }

    /// The chain.
    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    /// The quantum numbers.
    pub fn numbers(&self) -> &QuantumNumbers {
        &self.numbers
    }

    /// The number M of down spins, which is the number of roots.
    pub fn down_spins(&self) -> usize {
        self.solution.roots.count()
    }

    /// The energy without the Zeeman term, −J Σ sin²ζ/(cosh 2λⱼ − cos ζ).
    pub fn energy(&self) -> f64 {
        self.chain.coupling() * self.solution.energy
    }

    /// The index k of the momentum q = 2πk/N.
    pub fn momentum(&self) -> usize {
        self.numbers.momentum(&self.chain)
    }

    /// ln |det Φ| of the Gaudin matrix, which gives the norm. A string's deviations δ are taken out of it as
    /// a factor Π 1/|δ|, so that with ideal strings it is that of the reduced matrix.
    pub fn log_gaudin(&self) -> f64 {
        let strings = self.solution.roots.sea.count + self.solution.roots.strings.len();
        self.solution.gaudin.ln() - strings as f64 * Regime::new(self.chain.delta()).rapidity_unit().ln()
    }

    /// All roots: the real ones, and then each string from the top down.
    pub fn rapidities(&self) -> Vec<Complex64> {
        let regime = Regime::new(self.chain.delta());
        self.solution.roots.points().map(|point| point.rapidity(&regime)).collect()
    }

    /// The strings in the order of their quantum numbers, real roots included.
    pub fn strings(&self) -> impl Iterator<Item = BetheString> + '_ {
        let (roots, unit) = (&self.solution.roots, Regime::new(self.chain.delta()).rapidity_unit());
        let real = roots.sea.x[..roots.sea.count].iter().map(|&x| (x, f64::NEG_INFINITY));
        let others = roots.strings.iter().map(|string| {
            (
                string.center,
                roots.links[string.links()].iter().map(|link| link.log.re).fold(f64::NEG_INFINITY, f64::max),
            )
        });
        self.numbers.iter().zip(real.chain(others)).map(move |((kind, number), (center, log))| BetheString {
            kind,
            number,
            center: center * unit,
            log_deviation: log + unit.ln(),
        })
    }

    /// The roots for the [reference formulas](crate::determinants). Those take a string either as ideal or
    /// as plain complex numbers, so one that deviates by less than 10⁻⁸ is given as ideal.
    pub fn roots(&self) -> Result<Roots> {
        /// Below this deviation, rounding the roots costs more digits than taking them as ideal.
        const IDEAL: f64 = 1e-8;
        let (roots, regime) = (&self.solution.roots, Regime::new(self.chain.delta()));
        let is_ideal = |string: &&ComplexString| {
            roots.links[string.links()].iter().all(|link| link.value.norm() < IDEAL)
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
