//! A second way to the base of a state whose roots do not show it: follow the state to a Δ at which they do.
//!
//! The method of strings keeps the label of a state while one of its strings falls apart into real roots. That happens just above
//! Δ = 1, and near a fraction ζ/π, where roots go to infinity.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::Chain;
use crate::bethe::SolveError;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::twisted::roots::{TwistedChain, TwistedRoots};
use crate::bethe::twisted::tracker::{Route, Tracker};
use crate::chain::regime::Regime;
use crate::numeric::precision::Real;
use crate::strings::QuantumNumbers;

/// A gapped chain keeps its labels at any Δ, and this much further on its strings are tight.
const DEEPER: f64 = 3.0;
/// A state that has no simple solution without twist is read off after this many halvings of that.
const HALVINGS: u32 = 6;

/// A chain in which every state has the same label as in the chain of a run.
#[derive(Debug)]
pub(super) struct Relabelling {
    delta: f64,
    pub prepared: PreparedChain,
}

impl Relabelling {
    /// `None` at Δ = 1, whose labels no other chain has.
    ///
    /// Those of a gapless chain change where ζ/π is a fraction with a denominator up to N, so it goes to the middle between two of
    /// them. A fraction itself has the labels of the side below.
    pub fn new(chain: &Chain, down: usize) -> Option<Self> {
        let regime = Some(Regime::of(chain)).filter(|regime| !regime.is_isotropic())?;
        let narrow = |(low, high): (f64, f64), denominator: f64| {
            let below = regime.half_turns(denominator).floor();
            (low.max(below / denominator), high.min((below + 1.0) / denominator))
        };
        let (low, high) = (1..=chain.sites()).map(|denominator| denominator as f64).fold((0.0, 1.0), narrow);
        let delta = if regime.is_gapped() { regime.delta + DEEPER } else { (PI * (low + high) / 2.0).cos() };
        let prepared = PreparedChain::cold(&chain.with_bethe_delta(delta), &QuantumNumbers::packed(down));
        Some(Self { delta, prepared })
    }

    /// The roots in this chain of the state that `start` is at, and the twist that they still have.
    ///
    /// The twist of `start` must be small enough to keep the state what it is, while it leads the roots past their collisions.
    pub fn follow<T: Real>(&self, start: &Tracker<T>) -> Result<(TwistedChain, Vec<Complex64>), SolveError> {
        // On this route the time is Δ itself, or −Δ if that must fall.
        let sign = (self.delta - start.chain().delta).signum();
        let route = Route::Interaction(TwistedChain { delta: sign, ..start.chain() });
        let mut tracker = Tracker::new(route, sign * start.chain().delta, start.roots().clone());
        tracker.advance(sign * self.delta)?;
        let mut tracker = Tracker::new(Route::Untwisting(tracker.chain()), 0.0, tracker.roots().clone());
        let rounded = |roots: &TwistedRoots<T>| roots.convert::<f64>().z;
        for halvings in 1..=HALVINGS {
            if let Some(roots) = tracker.untwisted() {
                return Ok((TwistedChain { twist: Complex64::ZERO, ..tracker.chain() }, rounded(&roots)));
            }
            tracker.advance(halvings.into())?;
        }
        Ok((tracker.chain(), rounded(tracker.roots())))
    }
}
