//! The steps along one path: predict, correct, and retreat where that fails.

use std::f64::consts::PI;
use std::mem::swap;
use std::rc::Rc;

use super::deformation::{Chains, Stop};
use super::linear::Linearizer;
use super::motion::{VERY_SOFT, Waypoint};
use super::{Care, Release};
use crate::bethe::SolveError;
use crate::bethe::corrector::{Correction, Corrector};
use crate::bethe::newton::Converged;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::roots::RootSet;
use crate::chain::regime::Regime;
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
    /// The stop of the last waypoint.
    pub last: Stop,
    /// On a way in Δ: the chains of the last waypoint, and those of the trial roots.
    chains: [Option<Rc<Chains>>; 2],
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
        start: Stop,
        care: Care,
    ) -> Result<Self, SolveError> {
        let steps_left = care.steps_per_root * (memory.trial.roots.all.len() + OWN_STEPS);
        (memory.here.softest, memory.here.stiffness) = (1.0, f64::NAN);
        let chains = [None, start.chains(prepared).map(Rc::new)];
        let mut path =
            Self { memory, prepared, roots, care, last: start, chains, step: FIRST_STEP, steps_left };
        if path.chains[1].is_some() {
            // Every phase changes with Δ, and a prediction misses by about N times the square of its step.
            path.step /= (prepared.sites as f64).sqrt();
            path.adapt_trial();
        }
        path.settle(start, care.on_path)?;
        path.keep_trial();
        Ok(path)
    }

    /// Prepares the trial roots for their chain, on a way in Δ.
    fn adapt_trial(&mut self) {
        let (regime, roots) = (regime_of(self.prepared, &self.chains[1]), &mut self.memory.trial.roots);
        roots.adapt(regime);
        if regime.is_gapped() {
            roots.cut_at_widest_gap(regime);
        }
    }

    /// Makes the trial roots the last waypoint.
    fn keep_trial(&mut self) {
        swap(&mut self.memory.here, &mut self.memory.trial);
        self.chains[0] = self.chains[1].clone();
    }

    /// Tries one step toward no deformation, and returns the result if that is the end.
    pub fn weaken(&mut self) -> Result<Option<Converged>, SolveError> {
        let ahead = self.predict(-1.0)?;
        if ahead.strength > 0.0 {
            self.arrive(ahead)?;
        } else if let Some(converged) = self.polish(ahead) {
            return Ok(Some(converged));
        } else if self.last.strength < NO_CONFINEMENT {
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

    /// Moves the trial roots one step along the tangent, and returns the stop there.
    fn predict(&mut self, direction: f64) -> Result<Stop, SolveError> {
        self.steps_left = self
            .steps_left
            .checked_sub(1)
            .filter(|_| self.step > SHORTEST_STEP)
            .ok_or(SolveError::NoConvergence)?;
        let (regime, strength, Release { here, trial, .. }) =
            (regime_of(self.prepared, &self.chains[0]), self.last.strength, &mut *self.memory);
        let crossover = self.prepared.density();
        let v = strength / (strength + crossover);
        let room = if direction > 0.0 { LAST_SHARE / v } else { 1.0 / (1.0 - v) };
        self.step = self.step.min(self.care.largest_move / (strength * here.tangent_length)).min(room);
        let is_last = direction < 0.0 && self.step > LAST_SHARE * room;
        let change = direction * if is_last { room } else { self.step };
        let next = if is_last { 0.0 } else { v + change * v * (1.0 - v) };
        here.predict(regime, strength * change, &mut trial.roots);
        let ahead = self.last.deformation.at(crossover * next / (1.0 - next));
        if self.chains[0].is_some() {
            self.chains[1] = ahead.chains(self.prepared).map(Rc::new);
            self.adapt_trial();
        } else if self.could_slip((ahead.strength, strength * change)) {
            self.step *= RETREAT;
            return self.predict(direction);
        }
        Ok(ahead)
    }

    /// Whether the trial roots could miss by a whole turn, which the equations modulo 2π would not show. Far from its centre the confinement
    /// is hundreds of radians, and it bends most at the outermost roots. Two roots that slip in opposite directions even keep the momentum.
    fn could_slip(&self, strengths: (f64, f64)) -> bool {
        let (Release { here, trial, .. }, confinement) = (&*self.memory, self.last.confinement());
        let moves =
            here.roots.all.iter().zip(&trial.roots.all).map(|(from, to)| (from.u.re, to.u.re - from.u.re));
        let by_place = |a: &(f64, f64), b: &(f64, f64)| a.0.total_cmp(&b.0);
        let outermost = moves.clone().min_by(by_place).into_iter().chain(moves.max_by(by_place));
        outermost
            .map(|own| confinement.bend(&self.prepared.regime, own, strengths))
            .any(|bend| bend.abs() > PI)
    }

    /// Makes the predicted roots the next waypoint if they are on the path, and says whether they are.
    fn arrive(&mut self, ahead: Stop) -> Result<bool, SolveError> {
        let Ok(miss) = self.settle(ahead, self.care.on_path) else {
            return self.retreat().map(|()| false);
        };
        if self.prepared.regime.decay_lengths(self.roots.reach()) > ESCAPED {
            return Err(SolveError::Runaway);
        }
        self.keep_trial();
        // The miss grows as the square of the step.
        let growth = (self.last.strength / ahead.strength).min(1.0);
        self.step *= growth * (self.care.on_path / miss).sqrt().min(2.0);
        self.last = ahead;
        Ok(true)
    }

    /// Shortens the step after a refusal, and makes sure that the last waypoint is not to blame.
    fn retreat(&mut self) -> Result<(), SolveError> {
        self.step *= RETREAT;
        let (wanted, Release { here, trial, .. }) =
            (Care::AFTER_REFUSAL * self.care.on_path, &mut *self.memory);
        if here.error > wanted {
            self.chains[1] = self.chains[0].clone();
            here.predict(regime_of(self.prepared, &self.chains[0]), 0.0, &mut trial.roots);
            self.settle(self.last, wanted)?;
            self.keep_trial();
        }
        Ok(())
    }

    /// Linearises the equations at the trial roots, and compares their `stiffness` with an earlier one. It returns
    /// |det Φ| · Π |δ| and their present error.
    fn evaluate(&mut self, stop: Stop, accuracy: (f64, f64), stiffness: f64) -> (Scaled, Correction) {
        let Release { linearizer, trial, steps, .. } = &mut *self.memory;
        // A step on a way in Δ evaluates the equations twice, by dense algebra.
        *steps += self.chains[1].as_ref().map_or(1, |_| 2 + trial.roots.all.len() / 20);
        let determinant = linearizer.linearize(
            (self.prepared, self.chains[1].as_deref()),
            stop.confinement(),
            accuracy,
            stiffness,
            trial,
            self.roots,
        );
        (
            determinant,
            if trial.is_held { Correction::Held(trial.error) } else { Correction::Moved(trial.error) },
        )
    }

    fn correct(&mut self) {
        let Release { trial, corrected, .. } = &mut *self.memory;
        trial.predict(regime_of(self.prepared, &self.chains[1]), 0.0, corrected);
        swap(&mut trial.roots, corrected);
    }

    /// Corrects the trial roots until their error is under `wanted`, and returns their largest error.
    fn settle(&mut self, stop: Stop, wanted: f64) -> Result<f64, SolveError> {
        let mut softest = self.memory.here.softest.min(1.0);
        let mut stiffness = if softest < VERY_SOFT { f64::NAN } else { self.memory.here.stiffness };
        Corrector { wanted, largest: self.care.largest_miss, ..Corrector::halving(1) }.run(|step| {
            if step > 0 {
                (softest, stiffness) = (softest.min(self.memory.trial.softest), self.memory.trial.stiffness);
                self.correct();
            }
            let accuracy = (ROUGH_DIGITS - 2.0 * softest.log10(), ROUGH_TOLERANCE * softest);
            Ok(self.evaluate(stop, accuracy, stiffness).1)
        })
    }

    /// The same at the `end` of the path, and down to rounding.
    fn polish(&mut self, end: Stop) -> Option<Converged> {
        self.settle(end, NEARLY_POLISHED).ok()?;
        let (regime, mut gaudin) = (&self.prepared.regime, None);
        // The last error decides, whether the steps have arrived or have stalled at rounding.
        let _ = Corrector { largest: NEARLY_POLISHED, ..Corrector::halving(1) }.run(|_| {
            self.correct();
            let is_resolved = !self.memory.trial.roots.has_unresolved_pair(regime);
            let found =
                is_resolved.then(|| self.evaluate(end, Linearizer::EXACT, self.memory.trial.stiffness));
            gaudin = found.map(|found| found.0);
            let wanted = POLISHED * self.memory.trial.softest.min(1.0).powi(2);
            let goes_on =
                |progress: &Correction| !matches!(*progress, Correction::Moved(error) if error <= wanted);
            Ok(found.map(|found| found.1).filter(goes_on).unwrap_or(Correction::Arrived))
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

/// The regime of a waypoint that has these `chains`, on a path to the chain `end`.
fn regime_of<'a>(end: &'a PreparedChain, chains: &'a Option<Rc<Chains>>) -> &'a Regime {
    &chains.as_ref().map_or(end, |chains| &chains.own.0).regime
}
