//! What a result was made from.

use super::estimate::Estimate;
use super::{Component, Verdict};
use crate::units::Units;
use crate::{Chain, Channel, Error, Result, Setup};

/// The most values in one result: 800 MB of real numbers.
const MAX_VALUES: usize = 100_000_000;

/// The chain, ground state and component of a result, and how complete its lines were.
#[derive(Clone, Debug, PartialEq)]
pub struct Origin {
    pub(super) setup: Setup,
    pub(super) component: Component,
    /// The momentum indices that the lines cover.
    pub(super) momenta: Vec<usize>,
    pub(super) replicas: usize,
    /// (1/N) Σ w over the lines.
    pub(super) weight: f64,
    /// How far each channel's weight is from its sum rule, summed with the channels' factors.
    /// It is `None` if some weights may be too large.
    pub(super) shortfall: Option<f64>,
    /// Whether the ground state's own line belongs to it, as it does unless it is a part without the states of real roots.
    pub(super) has_ground: bool,
    pub(super) units: Units,
    pub(super) verdict: Verdict,
}

impl Origin {
    /// The chain.
    pub fn chain(&self) -> &Chain {
        self.setup.chain()
    }

    /// The number M of down spins in the ground state.
    pub fn down_spins(&self) -> usize {
        self.setup.down_spins()
    }

    /// The field h itself, not h/J.
    pub fn field(&self) -> f64 {
        self.setup.field()
    }

    /// The channel, or the sum of channels.
    pub fn component(&self) -> Component {
        self.component
    }

    /// The units of the result's axes.
    pub fn units(&self) -> Units {
        self.units
    }

    /// How far the result can be trusted.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// Whether part of the result is an estimate from sampling.
    pub fn is_sampled(&self) -> bool {
        self.replicas > 0
    }

    /// (1/N) Σ w over the lines.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// What [`weight`](Self::weight) lacks of the sum rule. A [part](crate::Spectrum::with_strings) has what its whole run lacks,
    /// which is at least what it lacks itself.
    ///
    /// It is `None` where the sum rule bounds nothing: for sampled lines, for part of the zone, for the
    /// approximate weights of ideal strings, and for a spectrum with [faults](crate::Spectrum::faults).
    pub fn missing_weight(&self) -> Option<f64> {
        self.shortfall.filter(|_| !self.is_sampled() && self.covers_zone())
    }

    /// Adds up a quantity over the exact lines and the replicas. An unfinished sample gets no errors.
    pub(super) fn estimate(&self, values_of: impl FnMut(usize) -> Vec<f64>) -> Estimate {
        let Estimate { values, errors } = Estimate::from_parts(self.replicas, values_of);
        Estimate { values, errors: errors.filter(|_| !self.verdict.is_unfinished()) }
    }

    pub(crate) fn momentum_indices(&self) -> &[usize] {
        &self.momenta
    }

    pub(crate) fn covers_zone(&self) -> bool {
        self.momenta.len() == self.chain().sites()
    }

    pub(super) fn require_zone(&self, quantity: &'static str) -> Result<()> {
        if self.covers_zone() {
            return Ok(());
        }
        Err(Error::PartialZone { quantity, covered: self.momenta.len(), sites: self.chain().sites() })
    }

    /// The covered momenta, in the result's unit.
    pub(crate) fn momentum_values(&self) -> Vec<f64> {
        self.momenta.iter().map(|&k| k as f64 * self.momentum_step()).collect()
    }

    pub(crate) fn momentum_step(&self) -> f64 {
        self.units.momentum.zone() / self.chain().sites() as f64
    }

    /// The name of the unit of energy, if it has one.
    #[cfg(feature = "files")]
    pub(crate) fn energy_unit(&self) -> Option<String> {
        let named = self.units.energy.map(|unit| unit.to_string());
        named.or_else(|| (self.chain().coupling() == 1.0).then(|| "J".to_owned()))
    }

    /// The full correlator less the connected one: m² times the factor of `zz`.
    pub(super) fn disconnected(&self) -> f64 {
        let factors = self.component.factors().into_iter();
        let zz: f64 = factors.filter(|&(channel, _)| channel == Channel::Zz).map(|(_, factor)| factor).sum();
        if self.has_ground { zz * self.setup.magnetization().powi(2) } else { 0.0 }
    }
}

/// Refuses a grid of `count` points at every site or momentum that would not fit in memory, at `bytes` for each value.
pub(super) fn check_grid_size(name: &'static str, count: usize, chain: &Chain, bytes: usize) -> Result<()> {
    let most = MAX_VALUES / chain.sites();
    if !(1..=most).contains(&count) {
        return Err(Error::parameter(name, count, format!("from 1 to {most} on {} sites", chain.sites())));
    }
    Error::check_memory(name, count, (count * chain.sites()) as f64 * bytes as f64)
}
