//! From a label to its energy and weight: turn on Δ at a generic twist, then remove the twist.

use num_complex::{Complex, Complex64};
use qd::Quad;

use super::arithmetic::{Real, round};
use super::base;
use super::label::{Label, Modes};
use super::limit::{DEGENERATE, Estimate, Ladder};
use super::roots::{Model, Roots};
use super::tracker::{Path, Tracker};
use super::weight::{deformation, weight};
use crate::bethe::SolveError;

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
/// Two roundings can be closer to each other than to the truth, so their difference counts this many times.
const CAUTION: f64 = 10.0;
/// Π z differs by 2π/N between momenta, so this is a loose test that is enough to tell them apart.
const MOMENTUM_ERROR: f64 = 1e-4;

/// A solved state, at J = 1 and h = 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Solution {
    /// The energy above the ground state.
    pub energy: f64,
    pub weight: f64,
    pub base: u64,
}

/// A point on the way to zero twist.
struct Waypoint {
    time: f64,
    roots: Roots<Quad>,
}

/// The energies and weights on the rungs so far.
#[derive(Default)]
struct Samples {
    energies: Vec<Complex64>,
    weights: Vec<Complex64>,
}

/// Solves the states of one sector against one ground state.
#[derive(Clone, Debug)]
pub(super) struct Solver {
    /// The model at the generic twist.
    model: Model,
    modes: Modes,
    ground: Roots<Quad>,
    ladder: Ladder,
    /// The ground state on each rung of the ladder.
    twisted_grounds: Vec<Roots<Quad>>,
}

impl Solver {
    /// A solver for the states of `modes`, against the ground state with `down` roots.
    pub fn new(delta: f64, down: usize, modes: Modes) -> Result<Self, SolveError> {
        let twist = (Complex64::I * GENERIC_TWIST).exp() - 1.0;
        let model = Model { sites: modes.sites, delta, twist };
        let sea = Modes { fermions: down, ..modes };
        let ladder = Ladder::new(delta, modes.fermions, twist.norm());
        let mut tracker = Tracker::new(Path::Untwisting(model), 0.0, interacting(model, sea, sea.sea())?);
        let mut twisted_grounds = Vec::new();
        for time in ladder.start..ladder.start + LONG_LADDER {
            tracker.advance(time as f64)?;
            twisted_grounds.push(tracker.polished().ok_or(SolveError::NoConvergence)?);
        }
        let ground = tracker.untwisted().ok_or(SolveError::NoConvergence)?;
        Ok(Self { model, modes, ground, ladder, twisted_grounds })
    }

    /// Solves in `f64`, and again in double-double from where that was not enough.
    pub fn solve(&self, label: Label) -> Result<Solution, SolveError> {
        let mut waypoint = Waypoint { time: 0.0, roots: interacting(self.model, self.modes, label)? };
        let short = if self.ladder.delicate { 1 } else { SHORT_LADDER };
        self.untwist::<f64>(label, &mut waypoint, short)
            .or_else(|_| self.untwist::<Quad>(label, &mut waypoint, LONG_LADDER))
    }

    /// Lowers the twist until the roots arrive at a regular solution, or the energy and weight have
    /// a limit. Moves `waypoint` to where another attempt should start.
    fn untwist<T: Real>(
        &self,
        label: Label,
        waypoint: &mut Waypoint,
        rungs: usize,
    ) -> Result<Solution, SolveError> {
        let path = Path::Untwisting(self.model);
        let mut tracker = Tracker::<T>::new(path, waypoint.time, waypoint.roots.convert());
        let (mut samples, mut arrived) = (Samples::default(), false);
        while samples.weights.len() < rungs {
            if !arrived && samples.weights.is_empty() {
                *waypoint = Waypoint { time: tracker.time(), roots: tracker.roots().convert() };
            }
            if !arrived && let Some(roots) = tracker.untwisted() {
                arrived = true;
                if let Ok(solution) = self.regular(label, &mut tracker, &roots) {
                    return Ok(solution);
                }
            }
            let rung_time = (self.ladder.start + samples.weights.len()) as f64;
            if tracker.time() < rung_time {
                tracker.step_toward(rung_time)?;
            } else {
                let roots = tracker.polished().ok_or(SolveError::Imprecise)?;
                if let Ok(solution) = self.limit(label, tracker.model(), &roots, &mut samples) {
                    return Ok(solution);
                }
            }
        }
        Err(SolveError::Imprecise)
    }

    /// The solution from untwisted roots, if it does not depend on how they, Δ or q are rounded.
    fn regular<T: Real>(
        &self,
        label: Label,
        tracker: &mut Tracker<T>,
        roots: &Roots<T>,
    ) -> Result<Solution, SolveError> {
        let model = Model { twist: Complex64::ZERO, ..self.model };
        let (mut ground, q) = (self.ground.convert(), deformation(model.delta));
        let (energy, weight) = self.measure(label, model, q, &ground, roots);
        ground.jiggle(3.0);
        let q = q + q.scale((2.0 * T::ROUNDING).into());
        let nudged = Model { delta: model.delta - T::ROUNDING, ..model };
        let again = self.measure(label, nudged, q, &ground, &tracker.rounded_differently(nudged, roots));
        let estimate =
            |value: Complex64, other: Complex64| Estimate { value, error: CAUTION * (value - other).norm() };
        self.accept(label, model, roots, estimate(energy, again.0), estimate(weight, again.1))
    }

    /// Adds the roots of the next rung to the samples, and gives the solution if these have converged.
    fn limit<T: Real>(
        &self,
        label: Label,
        model: Model,
        roots: &Roots<T>,
        samples: &mut Samples,
    ) -> Result<Solution, SolveError> {
        let ground = self.twisted_grounds[samples.weights.len()].convert();
        let (energy, weight) = self.measure(label, model, deformation(model.delta), &ground, roots);
        samples.energies.push(energy);
        samples.weights.push(weight);
        let limit = |values| self.ladder.limit(values).ok_or(SolveError::Imprecise);
        self.accept(label, model, roots, limit(&samples.energies)?, limit(&samples.weights)?)
    }

    /// The excitation energy and the weight at the twist of `model`.
    fn measure<T: Real>(
        &self,
        label: Label,
        model: Model,
        q: Complex<T>,
        ground: &Roots<T>,
        roots: &Roots<T>,
    ) -> (Complex64, Complex64) {
        let weight =
            self.known_weight(label).map_or_else(|| weight(model, q, ground, roots), Complex64::from);
        (roots.energy(&model) - ground.energy(&model), weight)
    }

    /// The Sᶻ weights for which the determinant formula is 0/0 at every twist: the total Sᶻ is
    /// conserved, and among free fermions Sᶻ makes one particle–hole pair, with the weight 1/N.
    fn known_weight(&self, label: Label) -> Option<f64> {
        if self.modes.fermions != self.ground.z.len() {
            None
        } else if self.modes.momentum(label) == 0 {
            Some(0.0)
        } else if self.model.delta.abs() < DEGENERATE {
            Some(if self.modes.pairs(label) == 1 { 1.0 / self.modes.sites as f64 } else { 0.0 })
        } else {
            None
        }
    }

    /// Checks the errors of an energy and a weight, and the momentum of the roots.
    fn accept<T: Real>(
        &self,
        label: Label,
        model: Model,
        roots: &Roots<T>,
        energy: Estimate,
        weight: Estimate,
    ) -> Result<Solution, SolveError> {
        let (weight, weight_error) = (weight.value.norm(), weight.error);
        let precise = energy.error + energy.value.im.abs() < ENERGY_ERROR
            && weight_error < ABSOLUTE_ERROR + RELATIVE_ERROR * weight;
        if !precise {
            return Err(SolveError::Imprecise);
        }
        if (round(roots.product()) - self.modes.root_product(label, &model)).norm() > MOMENTUM_ERROR {
            return Err(SolveError::OtherState);
        }
        Ok(Solution {
            energy: energy.value.re,
            weight,
            base: base::classify(&model, &roots.convert::<f64>().z),
        })
    }
}

/// The roots of a label in `model`, followed from Δ = 0.
fn interacting(model: Model, modes: Modes, label: Label) -> Result<Roots<Quad>, SolveError> {
    let path = Path::Interaction(model);
    let mut tracker = Tracker::new(path, 0.0, modes.free_roots(label, &model));
    if tracker.advance(1.0).is_ok() {
        return Ok(tracker.roots().convert());
    }
    let mut tracker = Tracker::<Quad>::new(path, tracker.time(), tracker.roots().convert());
    tracker.advance(1.0)?;
    Ok(tracker.roots().clone())
}
