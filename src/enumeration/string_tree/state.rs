//! From a label to its state, with the means that its visit allows.

use std::sync::Arc;

use arrayvec::ArrayVec;

use super::label::{Forecast, MAX_STRINGS, Side, StringLabel};
use super::layout::{Layout, Layouts, Rules, Slots};
use super::pairs::{Mirror, mirror};
use super::{StringTree, delay};
use crate::Evaluator;
use crate::bethe::SolveError;
use crate::bethe::guess::{Hints, Start};
use crate::bethe::solver::Effort;
use crate::enumeration::tree::{Outcome, State};
use crate::form_factor::{Demand, Excitation, Means};
use crate::strings::periodic::has_string_beyond;
use crate::strings::{QuantumNumbers, Symmetry};

/// The largest shift of an edge that is believed.
const MAX_SHIFT: f64 = 3.0;
/// This many states in a row are forecast and not solved outside a window of momenta.
const MAX_AGE: u8 = 3;

/// What became of a state. If it was weighed, even roughly, its label has its weight in place of the forecast.
pub(super) enum Found {
    /// It is outside the window of momenta, and was not tried.
    Skipped,
    /// It was not solved, and should be [tried again](delay) with these means before its descendants are queued.
    Retry(Means),
    /// It was not solved. Its descendants are queued, and it comes back alone for the careful way, which can solve it at a twist.
    Unsolved,
    /// It was not solved with any means.
    Failed(Outcome),
    /// Its weight needs the careful way.
    Rough,
    /// It has its line, or was solved only to guide the way to others.
    Weighed(Outcome),
}

/// Solves the labels of one tree, on one thread.
pub(super) struct StateSolver<'a> {
    tree: &'a StringTree,
    pub evaluator: Evaluator,
    /// The factor of the momentum in each sector, raised near its zero.
    factors: Vec<Vec<f64>>,
    pub numbers: QuantumNumbers,
    /// For each string of `numbers`, its place in the label.
    order: ArrayVec<usize, MAX_STRINGS>,
    layouts: Layouts,
}

impl<'a> StateSolver<'a> {
    pub fn new(tree: &'a StringTree) -> Self {
        let (evaluator, sites) = (tree.evaluator.clone(), tree.rules.sites);
        let factor = |sector, k: usize| {
            if tree.free.is_some() {
                1.0
            } else {
                let (transition, k) = (evaluator.transition(), evaluator.transition().unturned(k));
                evaluator.momentum_factor(sector, transition.unturned(k.min(sites - k).max(3).min(sites / 2)))
            }
        };
        let factors = (0..evaluator.root_counts().count())
            .map(|sector| (0..sites).map(|k| factor(sector, k)).collect())
            .collect();
        Self {
            tree,
            evaluator,
            factors,
            numbers: QuantumNumbers::default(),
            order: ArrayVec::new(),
            layouts: Layouts::default(),
        }
    }

    /// The number of roots of `label`.
    pub fn roots(&self, label: &StringLabel) -> usize {
        self.evaluator.transition().sectors[usize::from(label.sector)].roots
    }

    pub fn layout(&mut self, label: &StringLabel) -> Arc<Layout> {
        let roots = self.roots(label);
        self.layouts.get(&self.tree.rules, label, roots)
    }

    /// What turns a forecast for the sector of `label` into a weight at the momentum index `k`.
    pub fn factor(&self, label: &StringLabel, k: usize) -> f64 {
        self.factors[usize::from(label.sector)][k]
    }

    /// How much longer than others the state that was just tried should wait for greater means. Near Δ = 1, a string beyond its slots
    /// has roots at half the period. Its release is long, and SU(2) nearly forbids its line. Both grow with the period.
    pub fn detour(&self) -> f64 {
        let Rules { regime, sites, .. } = &self.tree.rules;
        let is_far = regime.is_gapped() && !self.tree.by_weight && has_string_beyond(*sites, &self.numbers);
        if is_far { (regime.real_period() / 4.0).max(1.0) } else { 1.0 }
    }

    /// Writes the quantum numbers of `label`, and returns their momentum index.
    pub fn place(&mut self, label: &StringLabel, layout: &Layout) -> usize {
        layout.write(&self.tree.rules, label, &mut self.numbers, &mut self.order);
        self.evaluator.transition().momentum(&self.numbers)
    }

    /// Whether the state of `label`, at the momentum index `k`, is solved for its own sake and not only to guide the way.
    pub fn has_line(&self, label: &StringLabel, layout: &Layout, k: usize) -> bool {
        let is_ours = self.tree.free.is_some() || matches!(mirror(layout, label), Mirror::Own | Mirror::Both);
        is_ours && self.tree.window.as_ref().is_none_or(|window| window.has(k))
    }

    /// Tries the state of `label`, and returns its momentum index too.
    pub fn solve(&mut self, label: &mut StringLabel, layout: &Layout, mut means: Means) -> (Found, usize) {
        if self.tree.is_ideal {
            // Ideal strings have one solver.
            means.effort = Effort::AllPaths;
        }
        let k = self.place(label, layout);
        (self.find(label, layout, k, means), k)
    }

    fn find(&mut self, label: &mut StringLabel, layout: &Layout, k: usize, means: Means) -> Found {
        let tree = self.tree;
        let unwanted = tree.window.as_ref().is_some_and(|window| !window.has(k));
        if unwanted && !means.careful && !label.pairs.is_empty() && label.forecast.age < MAX_AGE {
            label.forecast.age += 1;
            return Found::Skipped;
        }
        let role = if tree.free.is_some() { Mirror::Own } else { mirror(layout, label) };
        let only_guides = matches!(role, Mirror::Guide | Mirror::Other);
        let Excitation { energy, weight, is_rough, .. } = match self.line(label, layout, k, means) {
            Ok(line) => line,
            Err(cause) => {
                if let Some(next) = delay::next(means) {
                    return Found::Retry(next);
                }
                label.forecast.age = 0;
                // A state that reflection forbids has no weight to miss.
                let symmetry = Symmetry::of(&tree.rules.regime, tree.rules.sites, &self.numbers);
                if only_guides || unwanted || symmetry.and_then(Symmetry::is_odd) == Some(true) {
                    return Found::Failed(Outcome::Passed);
                }
                if !means.careful && !tree.is_ideal {
                    return Found::Unsolved;
                }
                let copies = if role == Mirror::Both { 2.0 } else { 1.0 };
                let estimate = label.forecast.weight * self.factor(label, k) * copies;
                return Found::Failed(Outcome::LeftOut { cause, estimate });
            }
        };
        let holes =
            if tree.rules.slots == Slots::Periodic { label.pairs.len() } else { self.numbers.holes() };
        if only_guides || holes > tree.max_holes || is_rough && unwanted {
            return Found::Weighed(Outcome::Passed);
        }
        if is_rough {
            return Found::Rough;
        }
        let transition = self.evaluator.transition();
        Found::Weighed(Outcome::Solved(State {
            k: k as u32,
            omega: transition.omega(energy),
            weight: self.evaluator.reference.own_amplitude(&self.numbers).map_or(weight, |own| own * own),
            mirrored: role == Mirror::Both,
            base: StringTree::base_code(label, self.numbers.real.len()),
            holes: holes as u16,
        }))
    }

    /// The state with its whole weight.
    fn line(
        &mut self,
        label: &mut StringLabel,
        layout: &Layout,
        k: usize,
        means: Means,
    ) -> Result<Excitation, SolveError> {
        let transition = self.evaluator.transition();
        let sector = usize::from(label.sector);
        if let Some(free) = &self.tree.free {
            let changes =
                label.pairs.iter().flat_map(|pair| [(layout.particle(pair), 1.0), (layout.hole(pair), -1.0)]);
            let (energy, weight) = free.line(changes);
            (label.forecast.weight, label.forecast.age) = (weight, 0);
            label.forecast.shifts =
                [(transition.sectors[sector].roots as f64 - transition.reference_roots as f64) / 2.0; 2];
            return Ok(Excitation { energy, weight, ..Excitation::default() });
        }
        let strings: ArrayVec<_, MAX_STRINGS> = self.order.iter().map(|&i| label.strings[i].hint).collect();
        let edge = |side: Side| {
            f64::from(layout.end(side)) / 2.0 - f64::from(side.sign()) * label.forecast.shifts[side as usize]
        };
        let hints = Hints {
            edges: (!label.pairs.is_empty()).then(|| Side::BOTH.map(edge)),
            strings: &strings,
            has_shed: false,
        };
        let (numbers, start, forecast) = (&self.numbers, Start::Hinted(hints), label.forecast.weight);
        let reduced = self.evaluator.reference.evaluate(Demand {
            means,
            forecast,
            ..Demand::new(sector, numbers, start)
        })?;
        let found = self.evaluator.warm_start();
        self.order.iter().zip(&found.strings).for_each(|(&i, &hint)| label.strings[i].hint = hint);
        // How many slots each end of the packed block is outside the ground state's last root.
        let shift = |side: Side| {
            let beyond =
                found.edges.map_or(0.0, |edges| f64::from(layout.end(side)) / 2.0 - edges[side as usize]);
            (f64::from(side.sign()) * beyond).clamp(-MAX_SHIFT, MAX_SHIFT)
        };
        label.forecast = Forecast { weight: reduced.weight, shifts: Side::BOTH.map(shift), age: 0 };
        Ok(Excitation { weight: reduced.weight * self.evaluator.momentum_factor(sector, k), ..reduced })
    }
}
