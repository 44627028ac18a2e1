//! The steps along one path: predict, correct, and retreat where that fails.

use std::mem::swap;

use super::linear::Linearizer;
use super::motion::{VERY_SOFT, Waypoint};
use super::{Care, Release};
use crate::bethe::SolveError;
use crate::bethe::confinement::Confinement;
use crate::bethe::corrector::{Corrector, Progress};
use crate::bethe::newton::Converged;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::roots::RootSet;
use crate::numeric::scaled::Scaled;

/// The first step, as a change of ln r.
pub(super) const FIRST_STEP: f64 = 0.4;
/// A step that would remove more than this share of the confinement removes all of it.
const LAST_SHARE: f64 = 0.85;
/// A refused step is tried again at this share of its length. It is not a half, so that it does not land on the
/// same singular point from the next waypoint.
const RETREAT: f64 = 0.4;
/// A step this short means that rounding, not curvature, is in the way.
const SHORTEST_STEP: f64 = 1e-9;
/// A weaker confinement is below the rounding of every phase that has not escaped.
const NO_CONFINEMENT: f64 = 1e-22;
/// A root this many decay lengths out has escaped: its phases are within 10⁻¹¹ of their limits.
const ESCAPED: f64 = 13.0;
/// Removing the confinement takes as many steps as passing this many roots.
const OWN_STEPS: usize = 10;
/// The digits of the sums over the sea on the way, and the accuracy of the Gaudin matrix, if no string is soft.
const ROUGH_DIGITS: f64 = 7.0;
const ROUGH_TOLERANCE: f64 = 1e-3;
/// From an error under this, rough steps gain no more, and exact ones take over.
const NEARLY_POLISHED: f64 = 1e-2;
/// An error under this leaves a determinant all the digits that its other parts have. A soft string spoils them
/// twice, through its place and through its pivot.
const POLISHED: f64 = 1e-11;
/// Below this error Newton's method gains many digits in a step. If it then gains none, rounding is all that is left.
const QUADRATIC: f64 = 1e-5;

/// One path, on its way.
///
/// It is smoothest in the variable v = r/(r + r₁), where r₁ is the slope of the counting function without
/// confinement: roots move as r while it is weak, and as 1/r once it is strong.
pub(super) struct Path<'a> {
    memory: &'a mut Release,
    prepared: &'a PreparedChain,
    /// The roots that were evaluated last.
    pub roots: &'a mut RootSet,
    care: Care,
    /// The confinement at the last waypoint.
    pub confinement: Confinement,
    /// The length of the next step, as a change of ln r to first order.
    pub step: f64,
    steps_left: usize,
}

impl<'a> Path<'a> {
    /// Starts from the trial roots of `memory`.
    pub fn start(
        memory: &'a mut Release,
        prepared: &'a PreparedChain,
        roots: &'a mut RootSet,
        confinement: Confinement,
        care: Care,
    ) -> Result<Self, SolveError> {
        let steps_left = care.steps_per_root * (memory.trial.roots.all.len() + OWN_STEPS);
        (memory.here.softest, memory.here.stiffness) = (1.0, f64::NAN);
        let mut path = Self { memory, prepared, roots, care, confinement, step: FIRST_STEP, steps_left };
        path.settle(confinement, care.on_path)?;
        swap(&mut path.memory.here, &mut path.memory.trial);
        Ok(path)
    }

    /// Tries one step toward no confinement, and returns the result if that is the end.
    pub fn weaken(&mut self) -> Result<Option<Converged>, SolveError> {
        let ahead = self.predict(-1.0)?;
        if ahead.strength > 0.0 {
            self.arrive(ahead)?;
        } else if let Some(converged) = self.polish(ahead) {
            return Ok(Some(converged));
        } else if self.confinement.strength < NO_CONFINEMENT {
            return Err(SolveError::NoConvergence);
        } else {
            self.retreat()?;
        }
        Ok(None)
    }

    /// Takes one step toward a stronger confinement.
    pub fn strengthen(&mut self) -> Result<(), SolveError> {
        loop {
            let ahead = self.predict(1.0)?;
            if self.arrive(ahead)? {
                return Ok(());
            }
        }
    }

    /// Moves the trial roots one step along the tangent, and returns the confinement there.
    fn predict(&mut self, direction: f64) -> Result<Confinement, SolveError> {
        self.steps_left = self
            .steps_left
            .checked_sub(1)
            .filter(|_| self.step > SHORTEST_STEP)
            .ok_or(SolveError::NoConvergence)?;
        let (regime, strength, Release { here, trial, .. }) =
            (&self.prepared.regime, self.confinement.strength, &mut *self.memory);
        let crossover = self.prepared.density();
        let v = strength / (strength + crossover);
        let room = if direction > 0.0 { LAST_SHARE / v } else { 1.0 / (1.0 - v) };
        self.step = self.step.min(self.care.largest_move / (strength * here.tangent_length)).min(room);
        let is_last = direction < 0.0 && self.step > LAST_SHARE * room;
        let change = direction * if is_last { room } else { self.step };
        let next = if is_last { 0.0 } else { v + change * v * (1.0 - v) };
        here.predict(regime, strength * change, &mut trial.roots);
        Ok(Confinement { strength: crossover * next / (1.0 - next), ..self.confinement })
    }

    /// Makes the predicted roots the next waypoint if they are on the path, and says whether they are.
    fn arrive(&mut self, ahead: Confinement) -> Result<bool, SolveError> {
        let Ok(miss) = self.settle(ahead, self.care.on_path) else {
            return self.retreat().map(|()| false);
        };
        if self.prepared.regime.decay_lengths(self.roots.reach()) > ESCAPED {
            return Err(SolveError::Runaway);
        }
        swap(&mut self.memory.here, &mut self.memory.trial);
        // The miss grows as the square of the step.
        let growth = (self.confinement.strength / ahead.strength).min(1.0);
        self.step *= growth * (self.care.on_path / miss).sqrt().min(2.0);
        self.confinement = ahead;
        Ok(true)
    }

    /// Shortens the step after a refusal, and makes sure that the last waypoint is not to blame.
    fn retreat(&mut self) -> Result<(), SolveError> {
        self.step *= RETREAT;
        let (wanted, Release { here, trial, .. }) =
            (Care::AFTER_REFUSAL * self.care.on_path, &mut *self.memory);
        if here.error > wanted {
            here.predict(&self.prepared.regime, 0.0, &mut trial.roots);
            self.settle(self.confinement, wanted)?;
            swap(&mut self.memory.here, &mut self.memory.trial);
        }
        Ok(())
    }

    /// Linearises the equations at the trial roots, and compares their `stiffness` with an earlier one. It returns
    /// |det Φ| · Π |δ| and their present error.
    fn evaluate(
        &mut self,
        confinement: Confinement,
        accuracy: (f64, f64),
        stiffness: f64,
    ) -> (Scaled, Progress) {
        let Release { linearizer, trial, steps, .. } = &mut *self.memory;
        *steps += 1;
        let determinant =
            linearizer.linearize(self.prepared, confinement, accuracy, stiffness, trial, self.roots);
        (determinant, if trial.is_held { Progress::Held(trial.error) } else { Progress::Moved(trial.error) })
    }

    fn correct(&mut self) {
        let Release { trial, corrected, .. } = &mut *self.memory;
        trial.predict(&self.prepared.regime, 0.0, corrected);
        swap(&mut trial.roots, corrected);
    }

    /// Corrects the trial roots until their error is under `wanted`, and returns their largest error.
    fn settle(&mut self, confinement: Confinement, wanted: f64) -> Result<f64, SolveError> {
        let mut softest = self.memory.here.softest.min(1.0);
        let mut stiffness = if softest < VERY_SOFT { f64::NAN } else { self.memory.here.stiffness };
        Corrector { wanted, largest: self.care.largest_miss, ..Corrector::halving(1) }.run(|step| {
            if step > 0 {
                (softest, stiffness) = (softest.min(self.memory.trial.softest), self.memory.trial.stiffness);
                self.correct();
            }
            let accuracy = (ROUGH_DIGITS - 2.0 * softest.log10(), ROUGH_TOLERANCE * softest);
            Ok(self.evaluate(confinement, accuracy, stiffness).1)
        })
    }

    /// The same at the end of the path, where there is `no_confinement`, and down to rounding.
    fn polish(&mut self, no_confinement: Confinement) -> Option<Converged> {
        self.settle(no_confinement, NEARLY_POLISHED).ok()?;
        let (regime, mut gaudin) = (&self.prepared.regime, None);
        // The last error decides, whether the steps have arrived or have stalled at rounding.
        let _ = Corrector { largest: NEARLY_POLISHED, ..Corrector::halving(1) }.run(|_| {
            self.correct();
            let is_resolved = !self.memory.trial.roots.has_unresolved_pair(regime);
            let found = is_resolved
                .then(|| self.evaluate(no_confinement, Linearizer::EXACT, self.memory.trial.stiffness));
            gaudin = found.map(|found| found.0);
            let wanted = POLISHED * self.memory.trial.softest.min(1.0).powi(2);
            let goes_on =
                |progress: &Progress| !matches!(*progress, Progress::Moved(error) if error <= wanted);
            Ok(found.map(|found| found.1).filter(goes_on).unwrap_or(Progress::Arrived))
        });
        let Some(gaudin) = gaudin else { return Some(self.finish(Scaled::ONE, f64::INFINITY)) };
        let Waypoint { is_held, roots, error, softest, .. } = &self.memory.trial;
        if error.is_nan() || *error > QUADRATIC || *is_held || roots.has_equal_roots(regime) {
            return None;
        }
        // Rounding moves a soft string by a few roundings over its pivot. Its image is about as near to the real roots as
        // that pivot is small, so the determinants change by that once more.
        let by_place = (8.0 / softest).powi(2);
        if *error < POLISHED {
            // A longer step would be rounding, and would take the roots away from their determinant.
            self.correct();
        }
        let magnification = self.memory.linearizer.equations.gaudin.magnification();
        Some(self.finish(gaudin, magnification + by_place))
    }

    /// Makes the trial roots the result.
    fn finish(&mut self, gaudin: Scaled, magnification: f64) -> Converged {
        let Release { linearizer, trial, .. } = &mut *self.memory;
        linearizer.arrange(&self.prepared.regime, &trial.roots, self.roots);
        self.roots.sea.place(&self.prepared.regime);
        Converged { gaudin, tolerance: f64::EPSILON, magnification }
    }
}
