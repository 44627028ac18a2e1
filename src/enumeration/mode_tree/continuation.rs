//! From a label to its energy and weight: turn on Δ at a generic twist, then remove the twist.

use std::sync::Arc;

use num_complex::{Complex, Complex64};

use super::base;
use super::ladder::Ladder;
use super::modes::{Modes, Occupation};
use super::relabel::Relabelling;
use crate::Chain;
use crate::bethe::SolveError;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::twisted::ladder::{DEGENERATE, Estimate};
use crate::bethe::twisted::roots::{TwistedChain, TwistedRoots};
use crate::bethe::twisted::tracker::{Route, Tracker};
use crate::determinants::amplitude::{deformation, weight};
use crate::form_factor::careful::Tolerance;
use crate::numeric::double_double::DoubleDouble;
use crate::numeric::precision::{Real, round, size};
use crate::strings::QuantumNumbers;

/// The twist φ at which Δ is turned on. Its imaginary part keeps the path away from the collisions of
/// roots and their passages through infinity, which happen at real φ.
const GENERIC_TWIST: Complex64 = Complex64::new(0.6, -0.3);
/// How often a limit halves the twist in `f64`, before rounding takes over.
const SHORT_LADDER: usize = 10;
/// How often it does so in double-double.
const LONG_LADDER: usize = 30;
/// The accepted error of a weight, relative to it.
const RELATIVE_ERROR: f64 = 2e-10;
/// The accepted error of a weight that is nearly zero. A million such errors are 1e-9 of a sum rule.
const ABSOLUTE_ERROR: f64 = 2e-15;
/// The accepted error of an energy at J = 1.
const ENERGY_ERROR: f64 = 1e-10;
/// Π z differs by 2π/N between momenta, so this is a loose test that is enough to tell them apart.
const MOMENTUM_ERROR: f64 = 1e-4;

/// A solved state, at J = 1 and h = 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Continued {
    /// The energy above the ground state.
    pub energy: f64,
    pub weight: f64,
    pub base: u64,
    pub holes: u16,
    /// Whether those two come from its quantum numbers, and not from the look of its roots.
    is_read: bool,
}

/// A point on the way to zero twist.
struct Restart {
    time: f64,
    roots: TwistedRoots<DoubleDouble>,
}

/// A state and the ground state at one twist.
struct Rung<'a, T> {
    label: Occupation,
    chain: TwistedChain,
    ground: TwistedRoots<T>,
    roots: &'a TwistedRoots<T>,
}

/// The energies and weights on the rungs so far.
#[derive(Default)]
struct Series {
    energies: Vec<Complex64>,
    weights: Vec<Complex64>,
}

/// Solves the states of one sector against one ground state.
#[derive(Clone, Debug)]
pub(crate) struct Continuation {
    /// The chain at the generic twist.
    chain: TwistedChain,
    modes: Modes,
    ground: TwistedRoots<DoubleDouble>,
    ladder: Ladder,
    /// The ground state on each rung of the ladder.
    twisted_grounds: Vec<TwistedRoots<DoubleDouble>>,
    /// For reading the quantum numbers of a state off its roots.
    prepared: Arc<PreparedChain>,
    relabelling: Option<Arc<Relabelling>>,
}

impl Continuation {
    /// A solver for the states of `modes`, against the ground state with `down` roots.
    pub fn new(untwisted: &Chain, down: usize, modes: Modes) -> Result<Self, SolveError> {
        let delta = untwisted.bethe_delta();
        let twist = (Complex64::I * GENERIC_TWIST).exp() - 1.0;
        let chain = TwistedChain { sites: modes.sites, delta, twist };
        let sea = Modes { fermions: down, ..modes };
        let ladder = Ladder::new(delta, modes.fermions, twist.norm());
        let mut tracker = Tracker::new(Route::Untwisting(chain), 0.0, interacting(chain, sea, sea.sea())?);
        let mut twisted_grounds = Vec::new();
        for time in ladder.start..ladder.start + LONG_LADDER {
            tracker.advance(time as f64)?;
            twisted_grounds.push(tracker.polished().ok_or(SolveError::NoConvergence)?);
        }
        let ground = tracker.untwisted().ok_or(SolveError::NoConvergence)?;
        let prepared = Arc::new(PreparedChain::cold(untwisted, &QuantumNumbers::packed(down)));
        let relabelling = Relabelling::new(untwisted, down).map(Arc::new);
        Ok(Self { chain, modes, ground, ladder, twisted_grounds, prepared, relabelling })
    }

    /// Solves in `f64`, and again in double-double from where that was not enough.
    pub fn solve(&self, label: Occupation) -> Result<Continued, SolveError> {
        let mut waypoint = Restart { time: 0.0, roots: interacting(self.chain, self.modes, label)? };
        let solved = self
            .untwist::<f64>(label, &mut waypoint, SHORT_LADDER)
            .or_else(|_| self.untwist::<DoubleDouble>(label, &mut waypoint, LONG_LADDER))?;
        let is_guessed = !solved.is_read && solved.weight > base::LIGHT;
        let Some(relabelling) = self.relabelling.as_deref().filter(|_| is_guessed) else { return Ok(solved) };
        // A path that is lost costs the state only its better label.
        let followed = self
            .relabelled::<f64>(relabelling, &waypoint)
            .or_else(|_| self.relabelled::<DoubleDouble>(relabelling, &waypoint));
        Ok(followed.map_or(solved, |(chain, roots)| {
            let pairs = self.modes.pairs(label);
            let (base, holes, is_read) =
                base::classify(&relabelling.prepared, &chain, &roots, pairs, solved.weight);
            Continued { base, holes, is_read, ..solved }
        }))
    }

    /// The roots in the chain of the `relabelling`, by way of the first rung of the ladder.
    fn relabelled<T: Real>(
        &self,
        relabelling: &Relabelling,
        waypoint: &Restart,
    ) -> Result<(TwistedChain, Vec<Complex64>), SolveError> {
        let mut tracker =
            Tracker::<T>::new(Route::Untwisting(self.chain), waypoint.time, waypoint.roots.convert());
        tracker.advance(self.ladder.start as f64)?;
        relabelling.follow(&tracker)
    }

    /// Lowers the twist until the roots arrive at a regular solution, or the energy and weight have
    /// a limit. Moves `waypoint` to where another attempt should start.
    fn untwist<T: Real>(
        &self,
        label: Occupation,
        waypoint: &mut Restart,
        rungs: usize,
    ) -> Result<Continued, SolveError> {
        let path = Route::Untwisting(self.chain);
        let mut tracker = Tracker::<T>::new(path, waypoint.time, waypoint.roots.convert());
        let (mut series, mut arrived) = (Series::default(), false);
        while series.weights.len() < self.ladder.rungs(rungs) {
            if !arrived && series.weights.is_empty() {
                *waypoint = Restart { time: tracker.time(), roots: tracker.roots().convert() };
            }
            if !arrived && let Some(roots) = tracker.untwisted() {
                arrived = true;
                if let Ok(solution) = self.regular(label, &mut tracker, &roots) {
                    return Ok(solution);
                }
            }
            let rung_time = (self.ladder.start + series.weights.len()) as f64;
            if tracker.time() < rung_time {
                tracker.step_toward(rung_time)?;
            } else {
                let roots = tracker.polished().ok_or(SolveError::Imprecise)?;
                if let Ok(solution) = self.limit(label, &mut tracker, &roots, &mut series) {
                    return Ok(solution);
                }
            }
        }
        Err(SolveError::Imprecise)
    }

    /// The solution from untwisted roots.
    fn regular<T: Real>(
        &self,
        label: Occupation,
        tracker: &mut Tracker<T>,
        roots: &TwistedRoots<T>,
    ) -> Result<Continued, SolveError> {
        let chain = TwistedChain { twist: Complex64::ZERO, ..self.chain };
        let sample = Rung { label, chain, ground: self.ground.convert(), roots };
        let values = self.measure(&sample, deformation(chain.delta));
        self.accept(sample, values, values.map(|value| Estimate { value, error: 0.0 }), tracker)
    }

    /// Adds the roots of the next rung to the series, and gives the solution if these have converged.
    fn limit<T: Real>(
        &self,
        label: Occupation,
        tracker: &mut Tracker<T>,
        roots: &TwistedRoots<T>,
        series: &mut Series,
    ) -> Result<Continued, SolveError> {
        let ground = self.twisted_grounds[series.weights.len()].convert();
        let sample = Rung { label, chain: tracker.chain(), ground, roots };
        let values = self.measure(&sample, deformation(self.chain.delta));
        series.energies.push(values[0]);
        series.weights.push(values[1]);
        let limit = |values| self.ladder.limit(values).ok_or(SolveError::Imprecise);
        self.accept(sample, values, [limit(&series.energies)?, limit(&series.weights)?], tracker)
    }

    /// The excitation energy and the weight.
    fn measure<T: Real>(&self, sample: &Rung<T>, q: Complex<T>) -> [Complex64; 2] {
        let Rung { label, chain, ref ground, roots } = *sample;
        let weight =
            self.known_weight(label).map_or_else(|| weight(chain, q, ground, roots), Complex64::from);
        [roots.energy(&chain) - ground.energy(&chain), weight]
    }

    /// The same, with other rounding errors in both sets of roots, in Δ and in q.
    fn measure_again<T: Real>(&self, mut sample: Rung<T>, tracker: &mut Tracker<T>) -> [Complex64; 2] {
        let q = deformation::<T>(sample.chain.delta);
        sample.chain.delta -= T::ROUNDING;
        sample.ground.jiggle(3.0);
        let roots = &tracker.rounded_differently(sample.chain, sample.roots);
        self.measure(&Rung { roots, ..sample }, q + q.scale((2.0 * T::ROUNDING).into()))
    }

    /// The Sᶻ weights for which the determinant formula is 0/0 at every twist: the total Sᶻ is
    /// conserved, and among free fermions Sᶻ makes one particle–hole pair, with the weight 1/N.
    fn known_weight(&self, label: Occupation) -> Option<f64> {
        if self.modes.fermions != self.ground.z.len() {
            None
        } else if self.modes.momentum(label) == 0 {
            Some(0.0)
        } else if self.chain.delta.abs() < DEGENERATE {
            Some(if self.modes.pairs(label) == 1 { 1.0 / self.modes.sites as f64 } else { 0.0 })
        } else {
            None
        }
    }

    /// Accepts the `estimates` of the energy and the weight, whose last `values` came from `sample`, if
    /// they are precise, do not depend on rounding, and the roots have the momentum of their label.
    fn accept<T: Real>(
        &self,
        sample: Rung<T>,
        values: [Complex64; 2],
        estimates: [Estimate; 2],
        tracker: &mut Tracker<T>,
    ) -> Result<Continued, SolveError> {
        let Rung { label, chain, roots, .. } = sample;
        let [energy, weight] = estimates;
        let precise = |energy_error: f64, weight_error: f64| {
            let precise = energy_error + energy.value.im.abs() < ENERGY_ERROR
                && weight_error < ABSOLUTE_ERROR + RELATIVE_ERROR * weight.value.norm();
            precise.then_some(()).ok_or(SolveError::Imprecise)
        };
        precise(energy.error, weight.error)?;
        // A singular pair loses its digits in a single subtraction, whose rounding two samples can share.
        let loss =
            roots.singular.map_or(0.0, |pair| Tolerance::CAUTION * T::ROUNDING / size(roots.z[pair.small]));
        precise(loss, loss * weight.value.norm())?;
        let again = self.measure_again(sample, tracker);
        precise(
            Tolerance::CAUTION * (again[0] - values[0]).norm(),
            Tolerance::CAUTION * (again[1] - values[1]).norm(),
        )?;
        if (round(roots.product()) - self.modes.root_product(label, &chain)).norm() > MOMENTUM_ERROR {
            return Err(SolveError::OtherState);
        }
        let (weight, pairs) = (weight.value.norm(), self.modes.pairs(label));
        let (base, holes, is_read) =
            base::classify(&self.prepared, &chain, &roots.convert::<f64>().z, pairs, weight);
        Ok(Continued { energy: energy.value.re, weight, base, holes, is_read })
    }
}

/// The roots of a label in `chain`, followed from Δ = 0.
fn interacting(
    chain: TwistedChain,
    modes: Modes,
    label: Occupation,
) -> Result<TwistedRoots<DoubleDouble>, SolveError> {
    let path = Route::Interaction(chain);
    let mut tracker = Tracker::new(path, 0.0, modes.free_roots(label, &chain));
    if tracker.advance(1.0).is_ok() {
        return Ok(tracker.roots().convert());
    }
    let mut tracker = Tracker::<DoubleDouble>::new(path, tracker.time(), tracker.roots().convert());
    tracker.advance(1.0)?;
    Ok(tracker.roots().clone())
}
