//! The states of a long chain as a tree of string labels.
//!
//! From the top down, a node chooses a base, the slots of its strings ([`strings`]), how the outermost slots of
//! its sea are filled ([`layout`]), and the particle–hole pairs of its sea ([`pairs`]). Each child is queued by a [`forecast`] from its solved parent, so few states
//! are solved that turn out light.
//!
//! A scan takes these choices one slot at a time ([`walker`]). A sample halves their ranges ([`sampler`]).

mod clues;
mod delay;
mod forecast;
mod free_fermions;
mod halving;
mod label;
mod layout;
mod pairs;
mod prospects;
mod regions;
mod sampler;
mod state;
mod strings;
#[cfg(test)]
mod tests;
mod walker;
mod window;

use free_fermions::FreeFermions;
use label::{LabelledString, StringLabel};
use layout::{Rules, Slots};
use window::Window;

use super::Selection;
use super::tree::{Children, StateTree, Walker};
use crate::bethe::guess::StringHint;
use crate::bethe::twisted::ladder::DEGENERATE;
use crate::chain::regime::Regime;
use crate::form_factor::Means;
use crate::strings::{Base, StringType};
use crate::{Channel, Error, Evaluator, GroundState, Result};

/// The most string types that a scan uses, besides real roots. A base's code has a bit for each.
const MAX_KINDS: usize = 34;
/// The bits of a base's code that count its real roots.
const REAL_BITS: u32 = 14;
/// The node that stands for all children which a limit of the labels excludes.
const UNTRIED: &[u8] = &[];
/// The priority of the first state of a sector, above the weight of any line.
const FIRST: f64 = 1e3;

/// The tree of one channel.
pub(crate) struct StringTree {
    rules: Rules,
    evaluator: Evaluator,
    /// The closed forms that stand in for the evaluator at Δ = 0.
    free: Option<FreeFermions>,
    /// The first states of the chosen bases, if only those are wanted.
    chosen: Option<Vec<StringLabel>>,
    max_holes: usize,
    sampled: bool,
    by_weight: bool,
    /// Whether strings are taken as ideal.
    is_ideal: bool,
    /// The wanted momenta, if not all are.
    window: Option<Window>,
}

impl StringTree {
    pub fn new(ground: &GroundState, channel: Channel, selection: &Selection) -> Result<Self> {
        let chain = ground.chain();
        let mut evaluator = Evaluator::new(ground, channel)?;
        if let Some(threshold) = selection.ideal_strings {
            evaluator = evaluator.ideal_strings(threshold)?;
        }
        let by_strings = selection.bases.is_some() || selection.ideal_strings.is_some() || selection.numbered;
        let roots = evaluator.root_counts().max();
        let free = roots.filter(|_| chain.bethe_delta().abs() < DEGENERATE && !by_strings);
        let free = free.map(|roots| FreeFermions::new(chain.sites(), ground.state().down_spins(), roots));
        let longest = if free.is_some() { 0 } else { roots.unwrap_or(0) };
        let is_wanted = |kind: &StringType| *kind != StringType::REAL && kind.length() <= longest;
        let rules = Rules {
            sites: chain.sites(),
            regime: Regime::of(chain),
            kinds: evaluator.reference.types.iter().copied().filter(is_wanted).collect(),
            slots: match selection.ideal_strings {
                _ if free.is_some() => Slots::FreeFermions,
                _ if Regime::of(chain).is_gapped() => Slots::Periodic,
                Some(_) => Slots::WithinLimits,
                None => Slots::Eigenstates,
            },
            needs_odd_parity: channel == Channel::Zz
                && 2 * ground.down_spins() == chain.sites()
                && chain.bethe_delta() < 1.0
                && !(by_strings || free.is_some()),
        };
        let mut tree = Self {
            max_holes: selection
                .max_holes
                .unwrap_or(usize::MAX)
                .min(free.as_ref().map_or(usize::MAX, FreeFermions::max_pairs)),
            window: selection.momenta.as_deref().map(Window::new),
            sampled: selection.sampled,
            by_weight: selection.by_weight,
            is_ideal: selection.ideal_strings.is_some(),
            rules,
            evaluator,
            free,
            chosen: None,
        };
        if let Some(names) = &selection.bases {
            let mut chosen = Vec::new();
            for name in names {
                let label = tree.first_state(&Base::parse(chain, name)?)?;
                let bytes = |label: &StringLabel| {
                    (label.sector, label.strings.iter().map(|string| string.kind).collect::<Vec<_>>())
                };
                if !chosen.iter().any(|known| bytes(known) == bytes(&label)) {
                    chosen.push(label);
                }
            }
            tree.chosen = Some(chosen);
        }
        Ok(tree)
    }

    /// The factor by which a visit with these `means` is [delayed](delay).
    fn delay(&self, means: Means, roots: usize) -> f64 {
        if self.by_weight { 1.0 } else { delay::cost(means, roots) }
    }

    /// Calls `add` with the first state of each base that has one more string than `label`, and with the length of that
    /// string. Strings are added in the order of their types, so each base has one parent. A last call with no label
    /// stands for the bases that the labels cannot hold.
    fn larger_bases(
        &self,
        label: &StringLabel,
        roots: usize,
        mut add: impl FnMut(Option<&mut StringLabel>, usize),
    ) {
        let mut child = label.clone();
        child.strings.iter_mut().for_each(|string| string.hint = StringHint::UNKNOWN);
        let spare = if self.chosen.is_some() { 0 } else { roots - self.rules.bound_roots(label) };
        let last = label.strings.last().map_or(0, |string| string.kind);
        let kinds = self.rules.kinds.iter().enumerate().skip(last.into());
        let squares: usize = label.strings.iter().map(|string| self.rules.kind(string).length().pow(2)).sum();
        for (index, kind) in kinds.filter(|(_, kind)| kind.length() <= spare) {
            let height = (squares + kind.length().pow(2)) as f64 / 4.0;
            if index >= MAX_KINDS || child.strings.is_full() || self.rules.regime.overflows(height) {
                return add(None, kind.length());
            }
            child.strings.push(LabelledString { kind: index as u8, shift: 0, hint: StringHint::UNKNOWN });
            add(Some(&mut child), kind.length());
            child.strings.pop();
        }
    }

    fn first_state(&self, base: &Base) -> Result<StringLabel> {
        let sector =
            self.evaluator.root_counts().position(|roots| roots == base.down_spins()).ok_or_else(|| {
                let counts: Vec<_> = self.evaluator.root_counts().map(|roots| roots.to_string()).collect();
                Error::parameter(
                    "base",
                    base,
                    format!("one of {} roots in this channel", counts.join(" or ")),
                )
            })?;
        let mut label = StringLabel { sector: sector as u8, ..StringLabel::default() };
        let too_large = || {
            let allowed = format!(
                "one of at most {} complex strings, of the {MAX_KINDS} shortest types",
                label::MAX_STRINGS
            );
            Error::parameter("base", base, allowed)
        };
        for (kind, count) in base.strings().filter(|&(kind, _)| kind != StringType::REAL) {
            let kind = self
                .rules
                .kinds
                .iter()
                .take(MAX_KINDS)
                .position(|&known| known == kind)
                .ok_or_else(too_large)? as u8;
            for _ in 0..count {
                label
                    .strings
                    .try_push(LabelledString { kind, shift: 0, hint: StringHint::UNKNOWN })
                    .map_err(|_| too_large())?;
            }
        }
        Ok(label)
    }

    /// The number of real roots in the lowest bits. Above them each other string sets one bit, whose place is that
    /// of its type in the tree's list plus the number of strings before it.
    fn base_code(label: &StringLabel, real: usize) -> u64 {
        let bit = |(before, string): (usize, &LabelledString)| {
            1 << (REAL_BITS + u32::from(string.kind) + before as u32)
        };
        real as u64 + label.strings.iter().enumerate().map(bit).sum::<u64>()
    }
}

impl StateTree for StringTree {
    fn roots(&self, children: &mut Children) {
        let sectors = (0..self.evaluator.root_counts().count() as u8)
            .map(|sector| StringLabel { sector, ..StringLabel::default() });
        let mut bytes = Vec::new();
        for mut label in self.chosen.clone().unwrap_or_else(|| sectors.collect()) {
            label.forecast.weight = FIRST * self.rules.sites as f64;
            if self.sampled {
                label.forecast.weight = 1.0;
                label.filling = if label.strings.is_empty() { 0 } else { sampler::UNPLACED };
            }
            label.encode(&mut bytes);
            children.push(&bytes, FIRST, FIRST);
        }
    }

    fn walker(&self) -> Box<dyn Walker + '_> {
        if self.sampled {
            Box::new(sampler::SampleWalker::new(self))
        } else {
            Box::new(walker::StringWalker::new(self))
        }
    }

    fn method(&self) -> &'static str {
        if self.free.is_some() { "free fermions" } else { "strings" }
    }

    fn version(&self) -> u32 {
        4
    }

    fn base_name(&self, base: u64) -> String {
        let places = (0..u64::BITS - REAL_BITS).filter(|place| base >> REAL_BITS >> place & 1 == 1);
        let kinds: Vec<_> = places
            .enumerate()
            .filter_map(|(before, place)| self.rules.kinds.get(place as usize - before))
            .collect();
        let others = kinds.chunk_by(|a, b| a == b).map(|same| (*same[0], same.len()));
        Base::name(std::iter::once((StringType::REAL, (base % (1 << REAL_BITS)) as usize)).chain(others))
    }
}
