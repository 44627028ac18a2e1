//! The matrix element of a spin operator between two eigenstates.

pub(crate) mod careful;
mod evaluator;
mod excitation;
mod gate;
mod line;
mod multiplet;
mod prepared;
mod reference;
#[cfg(test)]
mod tests;
mod transition;
mod warm_start;

pub use evaluator::Evaluator;
pub(crate) use excitation::{Demand, Excitation, Means};
pub(crate) use gate::{Claim, Gate};
pub use line::Line;
pub use reference::Reference;
pub use transition::Operator;
pub(crate) use transition::{Transition, has_bragg_line};
pub use warm_start::WarmStart;

use num_complex::Complex64;

use self::prepared::Usage;
use crate::{Eigenstate, Result};

/// The matrix element ⟨to|S_q|from⟩ of two normalised eigenstates, at the q that momentum conservation allows.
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
/// assert!((form_factor.amplitude().norm_sqr() - 4.0 / 3.0).abs() < 1e-12);
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FormFactor {
    momentum: usize,
    energy: f64,
    amplitude: f64,
}

impl FormFactor {
    /// Computes the form factor. The states must be of one chain, in the sectors that `operator` connects.
    ///
    /// It prepares `from` anew in each call. For many final states, a [`Reference`] is much faster.
    ///
    /// Singular states, with roots at ±iζ/2, are taken as a limit, at a cost that grows as the cube of the number
    /// of roots. A form factor whose value or sign is in doubt is a [`SolveError`](crate::bethe::SolveError).
    pub fn new(operator: Operator, from: &Eigenstate, to: &Eigenstate) -> Result<Self> {
        Reference::of(from, operator, Usage::Once).form_factor_to(to)
    }

    /// The index k of the momentum q = 2πk/N that the state gains.
    pub fn momentum(&self) -> usize {
        self.momentum
    }

    /// The energy that the state gains, without the Zeeman term.
    pub fn energy(&self) -> f64 {
        self.energy
    }

    /// The weight |⟨to|S_q|from⟩|².
    pub fn weight(&self) -> f64 {
        self.amplitude * self.amplitude
    }

    /// The amplitude ⟨to|S_q|from⟩, with S_q = N^(−1/2) Σⱼ e^{iqj} Sⱼ on the sites j = 0, …, N − 1.
    ///
    /// The spin on one site has ⟨to|Sⱼ|from⟩ = e^{−iqj} · amplitude/√N.
    ///
    /// # The phase of a state
    ///
    /// It depends on that state alone, so amplitudes can be multiplied, and gathered into a Hermitian matrix.
    /// A state is a positive multiple of Σ ψ(x) S⁻_{x₁} ⋯ S⁻_{x_M} |↑…↑⟩ over x₁ < … < x_M, with
    ///
    /// ψ(x) = Σ_P Πⱼ (−z_Pj)^xⱼ Π_{j<k} (1 + z_Pj z_Pk + 2Δ z_Pj)/(z_Pj − z_Pk).
    ///
    /// P runs over the permutations of the roots, and z = sinh(iζ/2 − λ)/sinh(iζ/2 + λ). Where ψ vanishes or
    /// diverges, as it does for roots at ±iζ/2, the state is the limit φ → 0⁺ of that with the twisted boundary
    /// ψ(x₂, …, x_M, x₁ + N) = e^{iφ} ψ(x₁, …, x_M).
    ///
    /// A state with more down spins than roots is that state with every spin flipped by σˣ. At Δ = 1 it is instead a positive multiple
    /// of a power of Σⱼ S⁻ⱼ on it. If the roots are [those of the opposite Δ](crate::Chain), each S⁻ⱼ here has the sign (−1)ʲ.
    ///
    /// Reflection in site 0 turns ψ into its complex conjugate, so in this convention every amplitude is real.
    ///
    /// # Accuracy
    ///
    /// With ideal strings, the amplitude errs by the order of their deviation, as the weight does.
    pub fn amplitude(&self) -> Complex64 {
        self.amplitude.into()
    }
}
