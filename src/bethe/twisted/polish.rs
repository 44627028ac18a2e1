//! Newton's method on roots that nearly solve the Bethe equations, up to the full precision of their type.

use super::equations::Equations;
use super::roots::{Motion, Roots, TwistedChain};
use crate::bethe::SolveError;
use crate::bethe::corrector::{Corrector, Progress};
use crate::numeric::precision::{Real, round};

/// Convergence is quadratic, so a start that does not halve its correction in five steps is not near a simple solution.
const PATIENCE: usize = 5;
/// A root whose momentum has moved by this much times 1/N may belong to another state. Neighbours are 2π/N apart.
const LARGEST_SHIFT: f64 = 0.75;

/// After a correction of this length, the next one would be below rounding.
pub(super) fn last_correction<T: Real>() -> f64 {
    0.1 * T::ROUNDING.sqrt()
}

impl<T: Real> Equations<T> {
    /// Newton's method. The error of a step is the length of its `correction`, and the longest is returned.
    pub(super) fn correct(
        &mut self,
        corrector: Corrector,
        chain: TwistedChain,
        roots: &mut Roots<T>,
        correction: &mut Motion,
    ) -> Result<f64, SolveError> {
        corrector.run(|_| Ok(Progress::Moved(self.step(chain, roots, correction))))
    }

    fn step(&mut self, chain: TwistedChain, roots: &mut Roots<T>, correction: &mut Motion) -> f64 {
        self.linearize(chain, roots);
        self.correction(correction);
        roots.displace(&chain, [correction], |[change]| change);
        correction.length
    }

    /// The same solution as `roots`, with other rounding errors.
    pub fn rounded_differently(&mut self, chain: TwistedChain, roots: &Roots<T>) -> Roots<T> {
        let mut other = roots.clone();
        other.jiggle(1.0);
        self.step(chain, &mut other, &mut Motion::default());
        other.jiggle(2.0);
        other
    }
}

/// The solution next to `start`, twice, with independent rounding errors.
pub(crate) fn polish<T: Real>(chain: TwistedChain, start: &Roots<T>) -> Result<[Roots<T>; 2], SolveError> {
    let (mut roots, mut equations) = (start.clone(), Equations::empty(chain));
    let corrector = Corrector { wanted: last_correction::<T>(), ..Corrector::halving(PATIENCE) };
    equations.correct(corrector, chain, &mut roots, &mut Motion::default())?;
    if has_strayed(chain, start, &roots) {
        return Err(SolveError::OtherState);
    }
    let other = equations.rounded_differently(chain, &roots);
    Ok([roots, other])
}

/// Distances are taken on the Riemann sphere, where the large root of a singular pair is a point like any other.
fn has_strayed<T: Real>(chain: TwistedChain, start: &Roots<T>, end: &Roots<T>) -> bool {
    start.z.iter().zip(&end.z).any(|(&old, &new)| {
        let (old, new) = (round(old), round(new));
        let chord = 2.0 * (new - old).norm() / (old.norm().hypot(1.0) * new.norm().hypot(1.0));
        chord * chain.sites as f64 > LARGEST_SHIFT
    })
}
