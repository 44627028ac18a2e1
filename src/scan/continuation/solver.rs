//! From a label to its energy and weight: turn on Δ at a generic twist, then remove the twist.

use std::f64::consts::PI;

use num_complex::Complex64;
use qd::Quad;

use super::arithmetic::{Real, round};
use super::base;
use super::label::{Label, Modes};
use super::limit::Limit;
use super::roots::{Model, Roots};
use super::tracker::{Path, Tracker};
use super::weight::weight;
use crate::bethe::SolveError;

/// The twist φ at which Δ is turned on. Its imaginary part keeps the path away from the collisions of
/// roots and their passages through infinity, which happen at real φ.
const GENERIC_TWIST: Complex64 = Complex64::new(0.6, -0.3);
/// The twist is dropped in one step once that moves the roots by less than this.
const NEARLY_UNTWISTED: f64 = 0.12;
/// Limits start at this twist or below, well inside the range where weights are analytic in it.
const LARGEST_LIMIT_TWIST: f64 = 0.03;
/// A Δ this close to a root of unity has its degeneracies, as far as an `f64` energy can tell.
const DEGENERATE: f64 = 1e-14;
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

/// Solves the states of one sector against one ground state.
#[derive(Clone, Debug)]
pub(super) struct Solver {
    /// The model at the generic twist.
    model: Model,
    modes: Modes,
    ground: Roots<Quad>,
    /// The time on the untwisting path at which limits start.
    ladder_start: usize,
    /// The ground state at each whole time from there on.
    twisted_grounds: Vec<Roots<Quad>>,
}

impl Solver {
    /// A solver for the states of `modes`, against the ground state with `down` roots.
    pub fn new(delta: f64, down: usize, modes: Modes) -> Result<Self, SolveError> {
        let twist = (Complex64::I * GENERIC_TWIST).exp() - 1.0;
        let model = Model { sites: modes.sites, delta, twist };
        let sea = Modes { fermions: down, ..modes };
        let ladder_start = (twist.norm() / limit_twist(delta, modes.fermions)).log2().ceil() as usize;
        let mut tracker = Tracker::new(Path::Untwisting(model), 0.0, interacting(model, sea, sea.sea())?);
        let mut twisted_grounds = Vec::new();
        for time in ladder_start..ladder_start + LONG_LADDER {
            tracker.advance(time as f64)?;
            twisted_grounds.push(tracker.polished().ok_or(SolveError::NoConvergence)?);
        }
        let ground = tracker.untwisted().ok_or(SolveError::NoConvergence)?;
        Ok(Self { model, modes, ground, ladder_start, twisted_grounds })
    }

    /// Solves in `f64`, and again in double-double from where that was not enough.
    pub fn solve(&self, label: Label) -> Result<Solution, SolveError> {
        let mut waypoint = Waypoint { time: 0.0, roots: interacting(self.model, self.modes, label)? };
        self.untwist::<f64>(label, &mut waypoint, SHORT_LADDER)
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
        let mut tracker =
            Tracker::<T>::new(Path::Untwisting(self.model), waypoint.time, waypoint.roots.convert());
        let (mut energies, mut weights) = (Limit::default(), Limit::default());
        let (mut rung, mut arrived) = (0, false);
        while rung < rungs {
            if !arrived && rung == 0 && tracker.time() > waypoint.time {
                *waypoint = Waypoint { time: tracker.time(), roots: tracker.roots().convert() };
            }
            if !arrived
                && tracker.remaining_move() < NEARLY_UNTWISTED
                && let Some(roots) = tracker.untwisted()
            {
                arrived = true;
                if let Ok(solution) = self.regular(label, &mut tracker, &roots) {
                    return Ok(solution);
                }
            }
            let rung_time = (self.ladder_start + rung) as f64;
            if tracker.time() < rung_time {
                tracker.step_toward(rung_time)?;
                continue;
            }
            let roots = tracker.polished().ok_or(SolveError::Imprecise)?;
            let (energy, weight) = self.measure(label, tracker.model(), &self.twisted_grounds[rung], &roots);
            if let Ok(solution) =
                self.accept(label, tracker.model(), &roots, energies.push(energy), weights.push(weight))
            {
                return Ok(solution);
            }
            rung += 1;
        }
        Err(SolveError::Imprecise)
    }

    /// The solution from untwisted roots, if it does not depend on how they are rounded.
    fn regular<T: Real>(
        &self,
        label: Label,
        tracker: &mut Tracker<T>,
        roots: &Roots<T>,
    ) -> Result<Solution, SolveError> {
        let model = Model { twist: Complex64::ZERO, ..self.model };
        let (energy, weight) = self.measure(label, model, &self.ground, roots);
        let again = self.measure(label, model, &self.ground, &tracker.rounded_differently(model, roots));
        // Two samples can be closer to each other than to the truth.
        let error = |a: Complex64, b: Complex64| 10.0 * (a - b).norm();
        self.accept(label, model, roots, (energy, error(energy, again.0)), (weight, error(weight, again.1)))
    }

    /// The excitation energy and the weight at the twist of `model`.
    fn measure<T: Real>(
        &self,
        label: Label,
        model: Model,
        ground: &Roots<Quad>,
        roots: &Roots<T>,
    ) -> (Complex64, Complex64) {
        let ground = ground.convert::<T>();
        let weight = self.known_weight(label).map_or_else(|| weight(model, &ground, roots), Complex64::from);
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

    /// Checks an energy and a weight, each with its error, and the momentum of the roots.
    fn accept<T: Real>(
        &self,
        label: Label,
        model: Model,
        roots: &Roots<T>,
        (energy, energy_error): (Complex64, f64),
        (weight, weight_error): (Complex64, f64),
    ) -> Result<Solution, SolveError> {
        let weight = weight.norm();
        let precise = energy_error + energy.im.abs() < ENERGY_ERROR
            && weight_error < ABSOLUTE_ERROR + RELATIVE_ERROR * weight;
        if !precise {
            return Err(SolveError::Imprecise);
        }
        if (round(roots.product()) - self.modes.root_product(label, &model)).norm() > MOMENTUM_ERROR {
            return Err(SolveError::OtherState);
        }
        Ok(Solution { energy: energy.re, weight, base: base::classify(&model, &roots.convert::<f64>().z) })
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

/// The twist at which limits start.
///
/// At Δ = cos(πj/p) with p ≤ M, states that differ by a complete p-string are degenerate. Nearby they are
/// split, and a twist larger than the distance from that Δ would mix them.
fn limit_twist(delta: f64, roots: usize) -> f64 {
    let special = (2..=roots).flat_map(|p| (1..p).map(move |j| (PI * j as f64 / p as f64).cos()));
    special
        .map(|value| (delta - value).abs())
        .filter(|&gap| gap >= DEGENERATE)
        .fold(LARGEST_LIMIT_TWIST, f64::min)
}
