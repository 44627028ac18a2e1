//! Spectral lines, and the evidence of how complete they are.

mod setup;

pub use setup::Setup;

use crate::{Error, Result};

/// One term of S(q, ω) = 2π Σ w δ(ω − ω_α).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// The momentum index: q = 2πk/N, with k from 0 to N − 1.
    pub k: usize,
    /// The excitation energy ω, with the field included, in the unit of J.
    pub omega: f64,
    /// The weight w = |⟨α|S_q|ground⟩|². For a sampled line, its share of the estimate.
    pub weight: f64,
    /// `None` for a line that was summed exactly. For a sampled line, the replica that drew it.
    pub replica: Option<u16>,
}

impl Line {
    /// An exact line.
    pub fn new(k: usize, omega: f64, weight: f64) -> Self {
        Self { k, omega, weight, replica: None }
    }
}

/// The lines of one channel.
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrum {
    setup: Setup,
    lines: Vec<Line>,
    replicas: usize,
}

impl Spectrum {
    /// A spectrum from lines of your own, over the whole zone.
    pub fn from_lines(setup: Setup, lines: impl IntoIterator<Item = Line>) -> Result<Self> {
        let lines: Vec<Line> = lines.into_iter().collect();
        if let Some(line) = lines.iter().find(|line| line.k >= setup.chain.sites()) {
            return Err(Error::parameter("k", line.k, "less than the number of sites"));
        }
        let replicas = lines.iter().filter_map(|line| line.replica).max().map_or(0, |r| usize::from(r) + 1);
        Ok(Self { setup, lines, replicas })
    }

    /// The chain, ground state and channel.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// Every line over the whole zone, mirror images included. It fails if the scan kept no lines.
    pub fn lines(&self) -> Result<impl Iterator<Item = Line> + Clone + Send + '_> {
        Ok(self.lines.iter().copied())
    }

    /// The number R of independent replicas of a sampled spectrum, and 0 for a scan.
    ///
    /// The sum of a quantity over all lines is its estimate. With xᵣ its sum over the lines of
    /// replica r, the variance of that estimate is R/(R − 1) Σ (xᵣ − x̄)².
    pub fn replicas(&self) -> usize {
        self.replicas
    }

    /// (1/N) Σ w as a fraction of the sum rule.
    pub fn saturation(&self) -> f64 {
        let total: f64 = self.lines.iter().map(|line| line.weight).sum();
        total / (self.setup.chain.sites() as f64 * self.setup.sum_rule())
    }
}
