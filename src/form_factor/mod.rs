//! The matrix element of a spin operator between two eigenstates.

pub(crate) mod continuation;
mod evaluator;
mod limit;
mod line;
mod transition;

pub use evaluator::Evaluator;
pub use line::Line;
pub use transition::Operator;
pub(crate) use transition::Transition;

use crate::bethe::SolveError;
use crate::bethe::prepared::PreparedChain;
use crate::determinants::laplacian::Laplacian;
use crate::strings::QuantumNumbers;
use crate::{Eigenstate, Error, Result};

/// The weight |⟨to|S_q|from⟩|² of two normalised eigenstates, at the q that momentum conservation allows.
///
/// ```
/// use spinon::{Chain, Eigenstate, FormFactor, Operator};
///
/// // Four Heisenberg spins: from the singlet ground state to the triplet at q = π.
/// let chain = Chain::new(4, 1.0)?;
/// let (singlet, triplet) = (Eigenstate::lowest(&chain, 2)?, Eigenstate::lowest(&chain, 1)?);
/// let form_factor = FormFactor::new(Operator::Plus, &singlet, &triplet)?;
/// assert_eq!(form_factor.momentum(), 2);
/// assert!((form_factor.weight() - 4.0 / 3.0).abs() < 1e-12);
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FormFactor {
    momentum: usize,
    energy: f64,
    weight: f64,
}

impl FormFactor {
    /// Computes the form factor. The states must be of one chain, in the sectors that `operator` connects.
    pub fn new(operator: Operator, from: &Eigenstate, to: &Eigenstate) -> Result<Self> {
        from.check_same_chain(to)?;
        let (chain, down) = (from.chain(), from.down_spins() as i64);
        let transition = Transition::new(from, operator);
        let reached = down + operator.added_down_spins() as i64;
        if to.down_spins() as i64 != reached {
            let allowed = format!("{reached}, for {operator:?} on a state with {down}");
            return Err(Error::parameter("the down spins of the final state", to.down_spins(), allowed));
        }
        let sites = chain.sites();
        let momentum = transition.momentum(to.numbers());
        // The Laplacian is built on the smaller root set, or else on the one with fewer complex roots.
        let size = |state: &Eigenstate| (state.down_spins(), state.solution.roots.members.len());
        let (a, b) = if size(to) < size(from) { (to, from) } else { (from, to) };
        let weight = if from.numbers() == to.numbers() {
            (sites as f64 / 2.0 - down as f64).powi(2) / sites as f64
        } else if operator == Operator::Sz && momentum == 0 || is_forbidden(a.numbers(), b.numbers())? {
            0.0
        } else {
            let prepared = PreparedChain::cold(chain, a.numbers());
            let factor = transition.momentum_factor(to.down_spins(), momentum);
            factor * Laplacian::default().weight(&prepared, &a.solution, &b.solution)?
        };
        Ok(Self { momentum, energy: to.energy() - from.energy(), weight })
    }

    /// The index k of the momentum q = 2πk/N that the state gains.
    pub fn momentum(&self) -> usize {
        self.momentum
    }

    /// The energy that the state gains, without the Zeeman term.
    pub fn energy(&self) -> f64 {
        self.energy
    }

    /// The weight.
    pub fn weight(&self) -> f64 {
        self.weight
    }
}

/// Whether reflection forbids the matrix element of a singular state, with roots at ±iζ/2. If it does not,
/// the element needs a limit that the formula does not take.
fn is_forbidden(a: &QuantumNumbers, b: &QuantumNumbers) -> Result<bool, SolveError> {
    if !a.is_singular() && !b.is_singular() {
        return Ok(false);
    }
    a.is_odd().zip(b.is_odd()).map(|(a, b)| a != b).filter(|&differ| differ).ok_or(SolveError::Singular)
}
