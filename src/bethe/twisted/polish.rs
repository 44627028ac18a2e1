//! Newton's method on roots that nearly solve the Bethe equations, up to the full precision of their type.

use super::equations::Equations;
use super::roots::{Motion, Roots, TwistedChain};
use crate::bethe::SolveError;
use crate::numeric::precision::{Real, round};

/// Convergence is quadratic, so a start that needs more steps than this is not near a simple solution.
const MOST_STEPS: usize = 16;
/// A root whose momentum has moved by this much times 1/N may belong to another state. Neighbours are 2π/N apart.
const LARGEST_SHIFT: f64 = 0.75;

/// After a correction of this length, the next one would be below rounding.
pub(super) fn last_correction<T: Real>() -> f64 {
    0.1 * T::ROUNDING.sqrt()
}

impl<T: Real> Equations<T> {
    /// Moves `roots` by one step of Newton's method, which is left in `correction`.
    pub fn newton_step(&mut self, chain: TwistedChain, roots: &mut Roots<T>, correction: &mut Motion) {
        self.linearize(chain, roots);
        self.correction(correction);
        roots.displace(&chain, [correction], |[change]| change);
    }

    /// The same solution as `roots`, with other rounding errors.
    pub fn rounded_differently(&mut self, chain: TwistedChain, roots: &Roots<T>) -> Roots<T> {
        let mut other = roots.clone();
        other.jiggle(1.0);
        self.newton_step(chain, &mut other, &mut Motion::default());
        other.jiggle(2.0);
        other
    }
}

/// The solution next to `start`, twice, with independent rounding errors.
pub(crate) fn polish<T: Real>(chain: TwistedChain, start: &Roots<T>) -> Result<[Roots<T>; 2], SolveError> {
    let (mut roots, mut equations, mut correction) =
        (start.clone(), Equations::empty(chain), Motion::default());
    for _ in 0..MOST_STEPS {
        equations.newton_step(chain, &mut roots, &mut correction);
        if !correction.length.is_finite() {
            break;
        }
        if correction.length < last_correction::<T>() {
            if has_strayed(chain, start, &roots) {
                return Err(SolveError::OtherState);
            }
            let other = equations.rounded_differently(chain, &roots);
            return Ok([roots, other]);
        }
    }
    Err(SolveError::NoConvergence)
}

/// Distances are taken on the Riemann sphere, where the large root of a singular pair is a point like any other.
fn has_strayed<T: Real>(chain: TwistedChain, start: &Roots<T>, end: &Roots<T>) -> bool {
    start.z.iter().zip(&end.z).any(|(&old, &new)| {
        let (old, new) = (round(old), round(new));
        let chord = 2.0 * (new - old).norm() / (old.norm().hypot(1.0) * new.norm().hypot(1.0));
        chord * chain.sites as f64 > LARGEST_SHIFT
    })
}
