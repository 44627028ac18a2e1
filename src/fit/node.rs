//! A node: the spectrum of one channel at one Δ and magnetisation, and its lines in bins.

use std::fmt;
use std::sync::{Arc, Mutex};

use super::levels::spread;
use super::store::lock;
use super::transport::Row;
use crate::form_factor::Operator;
use crate::{Chain, Channel, Error, Line, Result, Spectrum, StopReason};

/// The width of the coarsest bins, in units of |J|. Each refinement halves it.
const WIDEST_BIN: f64 = 0.0125;

/// The replicas of a sample fall into this many groups for the jackknife, which gives an error to about a quarter of itself.
pub(super) const GROUPS: usize = 8;

/// Just above Δ = 1 the Bragg line is only the lowest level of the continuum, a little over this many times |J|/N high. It counts
/// as elastic to the extent that it has come down from there, so that the model does not change abruptly at Δ = 1.
const GAPLESS_SPLITTING: f64 = 4.0;

/// The width of a bin after this many refinements, in units of |J|.
pub(super) fn bin_width(refinement: usize) -> f64 {
    WIDEST_BIN / f64::from(1 << refinement)
}

/// The factor of the field h in the energy of a line: −1 for `mp`, 1 for `pm` and 0 for `zz`.
pub(super) fn zeeman_sign(channel: Channel) -> f64 {
    Operator::of_channel(channel).added_down_spins() as f64
}

/// Which spectrum a node is. Its chain has |J| = 1, and at most half of its spins are down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Key {
    pub chain: Chain,
    pub down: usize,
    pub channel: Channel,
}

impl Key {
    /// The node that gives a channel, and the factor that it needs. A polarised state has weight only in `pm`.
    ///
    /// At M = N/2 `pm` equals `mp`, and if also Δ = 1 and J > 0 both are twice `zz`.
    pub fn giving(chain: Chain, down: usize, channel: Channel) -> Option<(Self, f64)> {
        let (channel, factor) = match channel {
            Channel::Zz | Channel::Mp if down == 0 => return None,
            Channel::Zz => (channel, 1.0),
            _ if 2 * down < chain.sites() => (channel, 1.0),
            _ if chain.delta() == 1.0 && chain.coupling() > 0.0 => (Channel::Zz, 2.0),
            _ => (Channel::Mp, 1.0),
        };
        Some((Self { chain, down, channel }, factor))
    }

    pub fn of(spectrum: &Spectrum) -> Self {
        let setup = spectrum.setup();
        Self { chain: *setup.chain(), down: setup.down_spins(), channel: setup.channel() }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}, M = {}", self.channel, self.chain, self.down)
    }
}

/// The lines of a node in bins, without their Zeeman shift.
///
/// It has a row for each k from 0 to N/2, and then one for the elastic Bragg line, which must not be matched with the continuum.
pub(super) type Rows = Vec<Row>;

/// How lines become [`Rows`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Binning {
    pub refinement: usize,
    pub spreads_levels: bool,
    pub has_bragg_line: bool,
    /// The one of the [`GROUPS`] of replicas that the jackknife leaves out.
    pub omitted_group: Option<usize>,
}

impl Binning {
    pub fn width(self) -> f64 {
        bin_width(self.refinement)
    }
}

pub(super) struct Node {
    pub spectrum: Arc<Spectrum>,
    /// Which node this is and its verdict, if that is doubtful.
    pub warning: Option<String>,
    bragg_line: Option<Line>,
    rows: Mutex<Vec<(Binning, Arc<Rows>)>>,
}

impl Node {
    /// Refuses a spectrum that cannot serve as a node.
    pub fn new(spectrum: Arc<Spectrum>) -> Result<Self> {
        let key @ Key { chain, down, .. } = Key::of(&spectrum);
        if chain.coupling().abs() != 1.0 {
            return Err(Error::parameter("coupling", chain.coupling(), "1 or -1 in a spectrum for a model"));
        }
        if 2 * down > chain.sites() {
            let allowed = format!("at most {} in a spectrum for a model", chain.sites() / 2);
            return Err(Error::parameter("down", down, allowed));
        }
        if !spectrum.covers_zone() {
            let (covered, sites) = (spectrum.momenta().len(), chain.sites());
            return Err(Error::PartialZone { quantity: "a model", covered, sites });
        }
        if spectrum.stop_reason() == StopReason::Cancelled {
            return Err(Error::parameter("stop_reason", "cancelled", "that of a finished run, for a model"));
        }
        // No excitation energy exceeds the width of the whole spectrum of H.
        let widest = chain.sites() as f64 * (2.0 + chain.delta().abs());
        let shift = zeeman_sign(spectrum.setup().channel()) * spectrum.setup().field();
        if let Some(line) = spectrum.lines()?.find(|line| (line.omega - shift).abs() > widest) {
            return Err(Error::parameter("omega", line.omega, "an excitation energy of the chain"));
        }
        let verdict = spectrum.verdict();
        if let Some(fault) = verdict.faults().first() {
            return Err(Error::parameter("node", format!("({key})"), format!("free of faults, but {fault}")));
        }
        // A part of a run, or a run of chosen bases, can be sound and still lack weight that a model needs.
        let is_doubtful = verdict.is_doubtful() || verdict.saturation() < crate::correlation::Verdict::ENOUGH;
        let warning = is_doubtful.then(|| format!("the model's node ({key}) is doubtful: {verdict}"));
        Ok(Self { warning, bragg_line: spectrum.setup().bragg_line()?, spectrum, rows: Default::default() })
    }

    /// Its lines in bins. The rows are kept, unless they are those of a jackknife.
    pub fn rows(&self, binning: Binning) -> Arc<Rows> {
        if binning.omitted_group.is_some() && self.is_sampled() {
            return Arc::new(self.binned(binning));
        }
        let (binning, mut kept) = (Binning { omitted_group: None, ..binning }, lock(&self.rows));
        if let Some((_, rows)) = kept.iter().find(|(known, _)| *known == binning) {
            return rows.clone();
        }
        let rows = Arc::new(self.binned(binning));
        kept.push((binning, rows.clone()));
        rows
    }

    pub fn is_sampled(&self) -> bool {
        self.spectrum.sampled_states() > 0
    }

    /// The fraction of the sum rule that the spectrum lacks: that of the states which were left out, or its shortfall
    /// beyond two standard errors if that is larger.
    pub fn missing_fraction(&self) -> f64 {
        let spectrum = &self.spectrum;
        let left_out: f64 = spectrum.left_out().iter().map(|states| states.estimated_fraction).sum();
        left_out.max(1.0 - spectrum.saturation() - 2.0 * spectrum.saturation_error().unwrap_or(0.0))
    }

    fn binned(&self, binning: Binning) -> Rows {
        let setup = self.spectrum.setup();
        let (sites, shift) = (setup.chain().sites(), zeeman_sign(setup.channel()) * setup.field());
        let mut rows = vec![Vec::new(); sites / 2 + 2];
        for line in self.spectrum.lines().into_iter().flatten() {
            let jackknife = match (line.replica, binning.omitted_group) {
                (Some(replica), Some(group)) if usize::from(replica) % GROUPS == group => continue,
                (Some(_), Some(_)) => GROUPS as f64 / (GROUPS - 1) as f64,
                _ => 1.0,
            };
            // The momenta k and N − k have the same lines, and share a row.
            let k = line.k.min(sites - line.k);
            let mirror = if k == 0 || 2 * k == sites { 1.0 } else { 0.5 };

            let position = (line.omega - shift) / binning.width();
            let weight = jackknife * mirror * line.weight;
            if !self.bragg_line.is_some_and(|bragg| setup.is_same_line(&bragg, &line)) {
                rows[k].push((position, weight));
            } else if binning.has_bragg_line {
                let inelastic = (line.omega * sites as f64 / GAPLESS_SPLITTING).clamp(0.0, 1.0);
                rows[k].push((position, inelastic * weight));
                rows[k + 1].push((position, (1.0 - inelastic) * weight));
            }
        }
        let prepared =
            |lines| if binning.spreads_levels { spread(lines, sites, binning.width()) } else { lines };
        rows.into_iter().map(|lines| Row::of_lines(&prepared(lines))).collect()
    }
}
