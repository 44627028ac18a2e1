//! A state of a gapped chain in which three roots meet.
//!
//! In a state that is its own mirror image, a pair of roots can pass through a third one at half the period, as Δ changes. On
//! six sites that happens at Δ = 2 exactly. The Bethe vector vanishes there, but the energy and the weight are smooth, so they are
//! interpolated from two anisotropies on each side.

use super::excitation::{Excitation, Exciter, Means};
use crate::bethe::SolveError;
use crate::bethe::guess::Start;
use crate::strings::QuantumNumbers;

/// The distance to the first neighbours, over that to Δ = 1. The roots are then well apart, and the interpolation errs by the
/// fourth power of this step.
const STEP: f64 = 1e-3;
/// The weights are those of one state if the means of the inner and the outer two differ by less than this share. A smooth one
/// gives a few times the square of the step.
const SMOOTH: f64 = 1e-4;

/// The exciters at the neighbouring anisotropies, which are made when they are first needed.
#[derive(Clone, Debug, Default)]
pub(super) struct Bridge(Vec<Exciter>);

impl Bridge {
    /// The state of `numbers` in the chain of `own`.
    pub fn excite(
        &mut self,
        own: &Exciter,
        sector: usize,
        numbers: &QuantumNumbers,
    ) -> Result<Excitation, SolveError> {
        if self.0.is_empty() {
            let chain = own.context.transition.chain;
            let step = STEP * (chain.bethe_delta() - 1.0);
            let neighbour = |steps: f64| own.at(&chain.with_bethe_delta(chain.bethe_delta() + steps * step));
            let all: crate::Result<_> = [-2.0, -1.0, 1.0, 2.0].into_iter().map(neighbour).collect();
            self.0 = all.map_err(|_| SolveError::NoConvergence)?;
        }
        let mut all = [Excitation::default(); 4];
        for (excitation, exciter) in all.iter_mut().zip(&mut self.0) {
            *excitation = exciter.excite(Means::ALL, sector, numbers, Start::GUESS)?;
        }
        let means = |[a, b, c, d]: [f64; 4]| [(b + c) / 2.0, (a + d) / 2.0];
        let (energies, weights) = (means(all.map(|own| own.energy)), means(all.map(|own| own.weight)));
        if (weights[0] - weights[1]).abs() > SMOOTH * weights[0] {
            return Err(SolveError::Imprecise);
        }
        let [energy, weight] = [energies, weights].map(|[inner, outer]| (4.0 * inner - outer) / 3.0);
        Ok(Excitation { energy, weight, is_rough: false })
    }
}
