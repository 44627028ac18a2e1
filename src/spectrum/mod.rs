//! Spectral lines, and the evidence of how complete they are.

mod bragg;
mod content;
mod convergence;
mod display;
mod evidence;
mod labels;
mod line;
mod part;
mod record;
mod setup;
#[cfg(feature = "files")]
pub(crate) mod stored;
mod sums;
mod units;
mod warnings;

use std::fmt;

pub(crate) use convergence::{Convergence, Evidence};
pub(crate) use evidence::fraction;
pub use evidence::{Fault, FirstMoment};
pub(crate) use labels::{Labels, pack_numbers, take_numbers};
pub use line::LineSink;
pub(crate) use line::PackedLine;
pub(crate) use part::{Part, summed_by_name};
pub(crate) use record::Record;
pub use record::{BaseWeight, LeftOut, OutdatedCheckpoint, Recipe};
pub use setup::Setup;
pub(crate) use sums::{ByPart, Sum, Sums};
pub use warnings::ErrorWarning;

pub use crate::form_factor::Line;
pub use crate::names::StopReason;
use crate::{Error, Result};

/// The lines of one channel, with the evidence of how complete they are.
///
/// The sums of w and of ω w at each momentum are there even if the lines themselves were not kept.
/// Printing a spectrum gives a summary.
///
/// ```
/// use spinon::{Chain, Channel, GroundState, Magnetization, Setup, Spectrum, exact};
///
/// let (chain, down) = (Chain::new(8, 0.5)?, Magnetization::DownSpins(3));
/// let setup = Setup::new(&GroundState::new(&chain, down)?, Channel::Zz);
/// let spectrum = Spectrum::from_lines(setup, exact::lines(&chain, down, Channel::Zz)?)?;
///
/// assert!((spectrum.saturation() - 1.0).abs() < 1e-10);
/// assert!(spectrum.first_moments()?.iter().all(|moment| (moment.fraction - 1.0).abs() < 1e-9));
/// assert!(spectrum.faults().is_empty());
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone)]
pub struct Spectrum {
    pub(crate) setup: Setup,
    pub(crate) momenta: Vec<usize>,
    pub(crate) lines: Option<Vec<PackedLine>>,
    pub(crate) labels: Labels<String>,
    pub(crate) sums: Sums,
    pub(crate) record: Record,
    /// `None` for a whole run.
    pub(crate) part: Option<Box<Part>>,
    pub(crate) outdated_checkpoint: Option<OutdatedCheckpoint>,
}

impl Spectrum {
    /// The most replicas that a spectrum can have.
    pub const MAX_REPLICAS: usize = 256;

    /// A spectrum from lines of your own, over the whole zone.
    pub fn from_lines(setup: Setup, lines: impl IntoIterator<Item = Line>) -> Result<Self> {
        let sites = setup.chain.sites();
        let lines = lines.into_iter().map(|line| pack(line, sites)).collect::<Result<Vec<_>>>()?;
        let mut sums = Sums::new(sites, lines.iter().map(|line| usize::from(line.part)).max().unwrap_or(0));
        lines.iter().for_each(|&line| sums.add(line));
        let record = Record {
            recipe: Recipe::new("given lines"),
            stop_reason: StopReason::Given,
            states: lines.len() as u64,
            sampled_states: lines.iter().filter(|line| line.part > 0).count() as u64,
            seconds: 0.0,
            bases: Vec::new(),
            left_out: Vec::new(),
            companion: false,
            noise: None,
            unvisited: None,
        };
        Ok(Self {
            setup,
            momenta: (0..sites).collect(),
            lines: Some(lines),
            labels: Labels::default(),
            part: None,
            sums,
            record,
            outdated_checkpoint: None,
        })
    }

    /// The chain, ground state and channel.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// Every line at the covered momenta, mirror images included. It fails if the run kept no lines.
    ///
    /// A run does not store the lines that vanish by a selection rule, whose weight is below 1e-25.
    pub fn lines(&self) -> Result<impl Iterator<Item = Line> + Clone + Send + '_> {
        let sites = self.setup.chain.sites();
        Ok(self.lines.as_ref().ok_or(Error::LinesNotKept)?.iter().flat_map(move |line| line.unpack(sites)))
    }

    /// A copy that has only the sums at each momentum, as if the run had not [kept its lines](crate::Scan::keep_lines).
    pub fn without_lines(&self) -> Self {
        let (momenta, sums, record) = (self.momenta.clone(), self.sums.clone(), self.record.clone());
        Self {
            momenta,
            lines: None,
            labels: Labels::default(),
            sums,
            record,
            part: self.part.clone(),
            ..*self
        }
    }

    /// The momentum indices that are covered, in ascending order: 0 to N − 1 unless a window was set.
    pub fn momenta(&self) -> &[usize] {
        &self.momenta
    }

    /// Whether every momentum is covered.
    pub fn covers_zone(&self) -> bool {
        self.momenta.len() == self.setup.chain.sites()
    }

    /// Σ w at each k from 0 to N − 1. It is zero outside a window.
    pub fn weight_by_momentum(&self) -> Vec<f64> {
        let weight = |k: usize| self.sums.parts.iter().map(|cells| cells[k].weight.value()).sum();
        (0..self.setup.chain.sites()).map(weight).collect()
    }

    /// Σ w at each k from 0 to N − 1, for the exact lines and then for each replica.
    pub(crate) fn weights_by_part(&self) -> Vec<Vec<f64>> {
        self.sums.parts.iter().map(|cells| cells.iter().map(|cell| cell.weight.value()).collect()).collect()
    }

    /// The number R of replicas of a sampled spectrum, and 0 for a scan.
    ///
    /// The sum of a quantity over all lines is its estimate. With xᵣ its sum over the lines of
    /// replica r, the variance of that estimate is R/(R − 1) Σ (xᵣ − x̄)².
    pub fn replicas(&self) -> usize {
        self.sums.replicas()
    }

    /// The weight by base and number of holes, the heaviest first.
    pub fn weight_by_base(&self) -> &[BaseWeight] {
        &self.record.bases
    }

    /// The states that were visited but gave no line, by cause.
    pub fn left_out(&self) -> &[LeftOut] {
        &self.record.left_out
    }

    /// The number of distinct states that were solved, mirror images not counted.
    pub fn states(&self) -> u64 {
        self.record.states
    }

    /// How many of the [`states`](Self::states) were drawn at random.
    pub fn sampled_states(&self) -> u64 {
        self.record.sampled_states
    }

    /// For a run with an [`accuracy`](crate::Sample::accuracy): the [noise](crate::correlation::Map::noise) that its
    /// map has reached. It is `None` if the run ended before it had drawn enough to tell.
    pub fn noise(&self) -> Option<f64> {
        self.record.noise.filter(|_| !self.is_unfinished())
    }

    /// The wall-clock time of the run, summed over its resumptions and its shards.
    pub fn seconds(&self) -> f64 {
        self.record.seconds
    }

    /// Why the run ended. It is [`StopReason::Fault`] for every run whose result has [`faults`](Self::faults), whichever
    /// release saved it.
    pub fn stop_reason(&self) -> StopReason {
        match self.record.stop_reason {
            reason if reason == StopReason::Given || self.faults().is_empty() => reason,
            _ => StopReason::Fault,
        }
    }

    /// The options with which it was made.
    pub fn recipe(&self) -> &Recipe {
        &self.record.recipe
    }

    /// What became of the run's checkpoint, if another method or version had written it.
    /// This describes the run and not its result, so it is neither saved nor compared.
    pub fn outdated_checkpoint(&self) -> Option<OutdatedCheckpoint> {
        self.outdated_checkpoint
    }
}

impl PartialEq for Spectrum {
    fn eq(&self, other: &Self) -> bool {
        let Self { setup, momenta, lines, labels, sums, record, part, outdated_checkpoint: _ } = self;
        (setup, momenta, lines, labels) == (&other.setup, &other.momenta, &other.lines, &other.labels)
            && (sums, record, part) == (&other.sums, &other.record, &other.part)
    }
}

impl fmt::Debug for Spectrum {
    /// Leaves out the lines, of which there can be millions.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spectrum")
            .field("setup", &self.setup)
            .field("strings", &self.strings())
            .field("saturation", &self.saturation())
            .field("record", &self.record)
            .finish_non_exhaustive()
    }
}

pub(crate) fn pack(Line { k, omega, weight, replica }: Line, sites: usize) -> Result<PackedLine> {
    if k >= sites {
        return Err(Error::parameter("k", k, format!("less than the number of sites, {sites}")));
    }
    if !omega.is_finite() {
        return Err(Error::parameter("omega", omega, "finite"));
    }
    if !(weight >= 0.0 && weight.is_finite()) {
        return Err(Error::parameter("weight", weight, "finite and not negative"));
    }
    if let Some(replica) = replica.filter(|&replica| usize::from(replica) >= Spectrum::MAX_REPLICAS) {
        return Err(Error::parameter("replica", replica, format!("less than {}", Spectrum::MAX_REPLICAS)));
    }
    let part = replica.map_or(0, |r| r + 1);
    Ok(PackedLine { omega, weight, k: k as u16, part, mirrored: false, base: PackedLine::UNKNOWN_BASE })
}
