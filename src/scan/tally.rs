//! The lines, sums and counts that the visits of a search have added up to.

use std::collections::BTreeMap;

use super::frontier::Stage;
use super::goal::SumRule;
use super::growth::Growth;
use super::visit::Visit;
use crate::bethe::SolveError;
use crate::enumeration::tree::{Outcome, State};
use crate::spectrum::{BaseWeight, Labels, LeftOut, PackedLine, Recipe, Record, Sum, Sums};
use crate::{Error, LineSink, Result, Spectrum, StopReason};

/// The number of replicas of a sample, one for each bit of [`Tags::replicas`](super::frontier::Tags::replicas).
pub(crate) const REPLICAS: usize = u32::BITS as usize;

/// A weight below this is the rounding of an amplitude that vanishes, and its line is not stored.
const ZERO_WEIGHT: f64 = 1e-25;

/// A number of states and their weight, mirror images included in the weight only.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
struct Share {
    states: u64,
    weight: Sum,
}

impl Share {
    fn absorb(&mut self, other: Self) {
        self.states += other.states;
        self.weight += other.weight;
    }
}

/// A cause as the key of a stored map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
struct Cause(#[cfg_attr(feature = "files", serde(with = "crate::storage::enums::Cause"))] SolveError);

/// The lines and sums so far.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Tally {
    pub states: u64,
    pub sampled_states: u64,
    /// The number of states that the solved ones stand for, which exceeds `states` in a sample.
    pub represented: f64,
    /// The part of the [`SumRule`] that has been found.
    pub found: Sum,
    pub sums: Sums,
    /// By the code of the base and the number of holes.
    bases: BTreeMap<(u64, u16), Share>,
    left_out: BTreeMap<Cause, Share>,
    /// A file has these three in a section of their own.
    #[cfg_attr(feature = "files", serde(skip))]
    pub lines: Option<Vec<PackedLine>>,
    #[cfg_attr(feature = "files", serde(skip))]
    pub labels: Labels<u64>,
    #[cfg_attr(feature = "files", serde(skip))]
    pub growth: Growth,
}

/// Where the lines of a run go besides its tally.
pub(crate) type Sink<'a> = Option<&'a mut dyn LineSink>;

/// Gives a line and its mirror image to the sink.
pub(crate) fn emit(sink: &mut Sink<'_>, line: PackedLine, sites: usize) -> Result<()> {
    let Some(sink) = sink else { return Ok(()) };
    line.unpack(sites).try_for_each(|line| sink.accept(line)).map_err(Error::Sink)
}

impl Tally {
    pub fn new(sites: usize, replicas: usize, keep_lines: bool) -> Self {
        Self {
            states: 0,
            sampled_states: 0,
            represented: 0.0,
            found: Sum::default(),
            sums: Sums::new(sites, replicas),
            bases: BTreeMap::new(),
            left_out: BTreeMap::new(),
            lines: keep_lines.then(Vec::new),
            labels: Labels::default(),
            growth: Growth::default(),
        }
    }

    /// Adds a visit that a scan made in this `stage`, with the packed quantum `numbers` of its state.
    pub fn add_scanned(
        &mut self,
        stage: Stage,
        visit: &Visit,
        numbers: &[i16],
        sum_rule: &SumRule,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let lines_before = self.lines.as_ref().map(Vec::len);
        self.add(visit, 1.0, sum_rule, sink)?;
        if let Some(kept) = &mut self.labels.numbers
            && self.lines.as_ref().map(Vec::len) > lines_before
        {
            kept.extend_from_slice(numbers);
        }
        self.growth.mark(stage, self.states, self.found.value());
        Ok(())
    }

    /// Adds a visit. It counts `factor` times.
    pub fn add(&mut self, visit: &Visit, factor: f64, sum_rule: &SumRule, sink: &mut Sink<'_>) -> Result<()> {
        match visit.outcome {
            Outcome::Solved(state) => {
                self.states += 1;
                self.sampled_states += u64::from(visit.tags.replicas != 0);
                self.represented += factor;
                if sum_rule.covers(state.k as usize) && !visit.tags.companion {
                    self.bases.entry((state.base, state.holes)).or_default().states += 1;
                }
            }
            Outcome::LeftOut { cause, .. } => self.left_out.entry(Cause(cause)).or_default().states += 1,
            Outcome::Passed => {}
        }
        self.add_weight(visit, factor, sum_rule, sink)
    }

    /// Adds the weight of a visit, without counting it as a state.
    pub fn add_weight(
        &mut self,
        visit: &Visit,
        factor: f64,
        sum_rule: &SumRule,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        match visit.outcome {
            Outcome::Solved(state) if sum_rule.covers(state.k as usize) => {
                let share = State { weight: factor * state.weight, ..state };
                self.add_sums(visit, &share, sum_rule);
                self.add_lines(visit, &share, state.weight >= ZERO_WEIGHT, sum_rule, sink)?;
            }
            Outcome::LeftOut { cause, estimate } if !visit.tags.companion => {
                self.left_out.entry(Cause(cause)).or_default().weight += factor * estimate;
            }
            _ => {}
        }
        Ok(())
    }

    fn add_sums(&mut self, visit: &Visit, state: &State, sum_rule: &SumRule) {
        let weight = state.weight * if state.mirrored { 2.0 } else { 1.0 };
        self.found += sum_rule.term(state.omega, weight);
        if !visit.tags.companion {
            self.bases.entry((state.base, state.holes)).or_default().weight += weight;
        }
    }

    fn add_lines(
        &mut self,
        visit: &Visit,
        state: &State,
        store: bool,
        sum_rule: &SumRule,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let State { k, omega, weight, mirrored, .. } = *state;
        let part = visit.tags.replicas.checked_ilog2().map_or(0, |replica| replica as u16 + 1);
        let line = PackedLine { omega, weight, k: k as u16, part, mirrored, base: PackedLine::UNKNOWN_BASE };
        if visit.tags.companion {
            self.sums.add_companion(line);
            return Ok(());
        }
        self.sums.add(line);
        if store {
            if let Some(lines) = &mut self.lines {
                lines.push(PackedLine { base: self.labels.place(state.base), ..line });
            }
            emit(sink, line, sum_rule.sites())?;
        }
        Ok(())
    }

    /// Adds the tally of another shard.
    pub fn absorb(&mut self, mut other: Self) {
        self.states += other.states;
        self.sampled_states += other.sampled_states;
        self.represented += other.represented;
        self.found += other.found;
        self.sums.absorb(&other.sums);
        other.bases.into_iter().for_each(|(key, share)| self.bases.entry(key).or_default().absorb(share));
        other
            .left_out
            .into_iter()
            .for_each(|(key, share)| self.left_out.entry(key).or_default().absorb(share));
        self.growth.absorb(other.growth);
        self.labels.absorb(other.labels, other.lines.as_deref_mut().unwrap_or_default());
        self.lines = self.lines.take().zip(other.lines).map(|(mut lines, more)| {
            lines.extend(more);
            lines
        });
    }

    /// The codes of the bases that were met, some of them more than once.
    pub fn base_codes(&self) -> impl Iterator<Item = u64> {
        self.bases.keys().map(|&(code, _)| code)
    }

    /// Whether a result with these sums would have a [fault](Spectrum::faults).
    #[cfg(feature = "files")]
    pub fn is_faulty(&self, sum_rule: &SumRule) -> bool {
        let sums = Self { sums: self.sums.clone(), ..Self::new(0, 0, false) };
        let ending = Ending { recipe: Recipe::default(), stop_reason: StopReason::Given, seconds: 0.0 };
        !sums.into_spectrum(sum_rule, ending, &BTreeMap::new()).faults().is_empty()
    }

    /// The result of a run.
    pub fn into_spectrum(
        self,
        sum_rule: &SumRule,
        ending: Ending,
        base_names: &BTreeMap<u64, String>,
    ) -> Spectrum {
        let total = sum_rule.setup.total_weight();
        let fraction = |share: &Share| if total > 0.0 { share.weight.value() / total } else { 0.0 };
        let name = |code: &u64| base_names.get(code).cloned().unwrap_or_default();
        let by_base = self.bases.iter().map(|(&(code, holes), share)| BaseWeight {
            base: name(&code),
            holes: holes.into(),
            states: share.states,
            fraction: fraction(share),
        });
        let mut bases: Vec<BaseWeight> = by_base.collect();
        bases.sort_by(|a, b| b.fraction.total_cmp(&a.fraction));
        let left_out = self.left_out.iter().map(|(&Cause(cause), share)| LeftOut {
            cause,
            states: share.states,
            estimated_fraction: fraction(share),
        });
        let record = Record {
            unvisited: ending.recipe.bases.as_ref().and_then(|_| self.growth.unvisited()),
            recipe: ending.recipe,
            stop_reason: ending.stop_reason,
            states: self.states,
            sampled_states: self.sampled_states,
            seconds: ending.seconds,
            bases,
            left_out: left_out.collect(),
            companion: sum_rule.companion,
            noise: None,
        };
        let mut spectrum = Spectrum {
            setup: sum_rule.setup,
            momenta: sum_rule.momenta(),
            lines: self.lines,
            labels: Labels {
                bases: self.labels.bases.iter().map(name).collect(),
                numbers: self.labels.numbers,
            },
            sums: self.sums,
            record,
            part: None,
            outdated_checkpoint: None,
        };
        // The estimate for a state that failed is a forecast, which can be far too high if its ancestors
        // failed too. The weight that was left out cannot exceed the weight that is missing.
        let missing = (1.0 - spectrum.exact_saturation()).max(0.0);
        for part in &mut spectrum.record.left_out {
            part.estimated_fraction = part.estimated_fraction.min(missing);
        }
        spectrum
    }
}

/// What a run was asked for, and how it ended.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Ending {
    #[cfg_attr(feature = "files", serde(with = "crate::spectrum::stored::Recipe"))]
    pub recipe: Recipe,
    #[cfg_attr(feature = "files", serde(with = "crate::storage::enums::StopReason"))]
    pub stop_reason: StopReason,
    pub seconds: f64,
}
