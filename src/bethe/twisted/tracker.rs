//! Follows one solution of the Bethe equations along a path of Δ or of the twist.

use std::f64::consts::LN_2;
use std::mem::swap;

use num_complex::Complex64;

use super::equations::Equations;
use super::polish::last_correction;
use super::roots::{Motion, Roots, TwistedChain};
use crate::bethe::SolveError;
use crate::bethe::corrector::Corrector;
use crate::numeric::precision::{Real, size};

/// A prediction that misses by more than this could have landed near another solution.
const LARGEST_MISS: f64 = 0.15;
/// Steps are sized to miss by this much, which two or three iterations repair.
const INTENDED_MISS: f64 = 0.04;
/// No step moves further than this, so that a prediction cannot be good by chance.
const LARGEST_MOVE: f64 = 2.5;
/// A correction this small leaves an error of about its square, which is enough on the way.
const ON_PATH: f64 = 2e-3;
/// The same beside a complete string, whose centre magnifies that square by the inverse of its deviation.
const ON_SOFT_PATH: f64 = 1e-6;
/// Near a simple solution each correction is less than this fraction of the one before.
const CONTRACTION: f64 = 0.25;
/// The rest of the twist is dropped in one step once that moves the roots by less than this.
const NEARLY_UNTWISTED: f64 = 0.12;
/// So many refusals in a row mean that rounding, not curvature, is in the way.
const MOST_REFUSALS: usize = 10;
/// Far more steps than any path has been seen to need.
const MOST_STEPS: usize = 3000;

/// A path through the parameters, along which a time t runs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Path {
    /// Δ(t) = tΔ at a fixed twist, from free fermions at t = 0 to the chain at t = 1.
    Interaction(TwistedChain),
    /// ε(t) = 2⁻ᵗ ε at a fixed Δ.
    Untwisting(TwistedChain),
}

impl Path {
    pub fn at(self, time: f64) -> TwistedChain {
        match self {
            Self::Interaction(chain) => TwistedChain { delta: time * chain.delta, ..chain },
            Self::Untwisting(chain) => TwistedChain { twist: (-time).exp2() * chain.twist, ..chain },
        }
    }

    /// dΔ/dt and dε/dt.
    fn rates(self, time: f64) -> (f64, Complex64) {
        match self {
            Self::Interaction(chain) => (chain.delta, Complex64::ZERO),
            Self::Untwisting(_) => (0.0, -LN_2 * self.at(time).twist),
        }
    }

    /// The change of a logarithm over the next `step`, from its rate `now` and its rate `gap` earlier.
    ///
    /// The rate is taken as linear in Δ. As the twist vanishes it is taken as a power of the twist,
    /// which is exact to leading order for finite roots, singular ones and those that go to infinity.
    fn predict(self, [now, earlier]: [Complex64; 2], gap: f64, step: f64) -> Complex64 {
        match self {
            Self::Interaction(_) if gap == 0.0 => now * step,
            Self::Interaction(_) => (now + (now - earlier) * (0.5 * step / gap)) * step,
            Self::Untwisting(_) => {
                let measured = (now / earlier).ln() / gap;
                let growth = step * if size(measured) < 3.0 { measured } else { Complex64::from(-LN_2) };
                now * step
                    * if size(growth) < 1e-6 { 1.0 + 0.5 * growth } else { (growth.exp() - 1.0) / growth }
            }
        }
    }
}

/// A predictor–corrector with an adaptive step.
#[derive(Clone, Debug)]
pub(crate) struct Tracker<T> {
    path: Path,
    time: f64,
    roots: Roots<T>,
    velocity: Motion,
    earlier_velocity: Motion,
    /// The length of the last step, and zero before the first.
    gap: f64,
    step: f64,
    steps_taken: usize,
    trial: Roots<T>,
    correction: Motion,
    equations: Equations<T>,
}

impl<T: Real> Tracker<T> {
    /// Starts from roots that solve the equations at `time`.
    pub fn new(path: Path, time: f64, mut roots: Roots<T>) -> Self {
        roots.relink(&path.at(time));
        let mut equations = Equations::new(path.at(time), &roots);
        let (mut velocity, (delta_rate, twist_rate)) = (Motion::default(), path.rates(time));
        equations.velocity(delta_rate, twist_rate, &mut velocity);
        Self {
            path,
            time,
            trial: roots.clone(),
            roots,
            step: (0.3 / velocity.length).min(1.0),
            earlier_velocity: velocity.clone(),
            velocity,
            gap: 0.0,
            steps_taken: 0,
            correction: Motion::default(),
            equations,
        }
    }

    pub fn time(&self) -> f64 {
        self.time
    }

    pub fn chain(&self) -> TwistedChain {
        self.path.at(self.time)
    }

    pub fn roots(&self) -> &Roots<T> {
        &self.roots
    }

    /// Follows the path up to `end`. After an error the tracker is still at its last good point.
    pub fn advance(&mut self, end: f64) -> Result<(), SolveError> {
        while self.time < end {
            self.step_toward(end)?;
        }
        Ok(())
    }

    /// Takes one step, which does not pass `end`.
    pub fn step_toward(&mut self, end: f64) -> Result<(), SolveError> {
        self.steps_taken += 1;
        if self.steps_taken > MOST_STEPS {
            return Err(SolveError::NoConvergence);
        }
        for _ in 0..MOST_REFUSALS {
            let wanted = self.step.min(LARGEST_MOVE / self.velocity.length);
            let time = if self.time + 1.1 * wanted >= end { end } else { self.time + wanted };
            let (path, gap, step) = (self.path, self.gap, time - self.time);
            self.trial.copy_from(&self.roots);
            self.trial.displace(&path.at(time), [&self.velocity, &self.earlier_velocity], |rates| {
                path.predict(rates, gap, step)
            });
            if let Some(miss) = self.correct(path.at(time)) {
                self.accept(time, miss);
                return Ok(());
            }
            self.step = 0.45 * step;
        }
        Err(SolveError::NoConvergence)
    }

    fn accept(&mut self, time: f64, miss: f64) {
        (self.gap, self.time) = (time - self.time, time);
        let suggested = self.gap * (INTENDED_MISS / miss).cbrt();
        self.step = suggested.min(2.0 * self.gap.max(self.step));
        swap(&mut self.roots, &mut self.trial);
        swap(&mut self.velocity, &mut self.earlier_velocity);
        let (delta_rate, twist_rate) = self.path.rates(time);
        self.equations.velocity(delta_rate, twist_rate, &mut self.velocity);
        let singular = self.roots.singular;
        self.roots.relink(&self.chain());
        if self.roots.singular != singular {
            // The rates so far are those of other variables.
            *self = Self { steps_taken: self.steps_taken, ..Self::new(self.path, time, self.roots.clone()) };
        }
    }

    /// Brings the trial roots back to the path and returns by how much they missed it, unless
    /// there is any doubt that it is the same path.
    fn correct(&mut self, chain: TwistedChain) -> Option<f64> {
        let is_soft = self.trial.links.iter().any(|link| link.closing);
        if is_soft { self.converge(chain, ON_SOFT_PATH, 2) } else { self.converge(chain, ON_PATH, 1) }
    }

    /// Iterates until a correction is below `wanted`, and returns the longest one. The centre of a complete string is a
    /// soft mode, which one correction can throw off and the next bring back, so it needs a `patience` of two.
    fn converge(&mut self, chain: TwistedChain, wanted: f64, patience: usize) -> Option<f64> {
        let corrector = Corrector { wanted, largest: LARGEST_MISS, contraction: CONTRACTION, patience };
        self.equations.correct(corrector, chain, &mut self.trial, &mut self.correction).ok()
    }

    /// Iterates on the trial roots until the next correction would be below rounding.
    fn polish(&mut self, chain: TwistedChain) -> Option<Roots<T>> {
        self.converge(chain, last_correction::<T>(), 2).map(|_| self.trial.clone())
    }

    /// The roots at the present time, to full precision.
    pub fn polished(&mut self) -> Option<Roots<T>> {
        self.trial.copy_from(&self.roots);
        self.polish(self.chain())
    }

    /// The roots with no twist, to full precision, if they are a simple solution close to this one.
    pub fn untwisted(&mut self) -> Option<Roots<T>> {
        if self.velocity.length / LN_2 > NEARLY_UNTWISTED {
            return None;
        }
        self.trial.copy_from(&self.roots);
        let chain = TwistedChain { twist: Complex64::ZERO, ..self.chain() };
        self.trial.displace(&chain, [&self.velocity], |[rate]| rate / LN_2);
        self.polish(chain)
    }

    /// The same solution as `roots`, with other rounding errors.
    pub fn rounded_differently(&mut self, chain: TwistedChain, roots: &Roots<T>) -> Roots<T> {
        self.equations.rounded_differently(chain, roots)
    }
}
