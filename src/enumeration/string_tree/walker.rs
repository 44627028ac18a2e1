//! A visit to one node of a scan: solve it, and queue its children.

use arrayvec::ArrayVec;

use super::delay::{Errand, Scope};
use super::forecast::{
    Outlook, birth_ratio, first_birth, forecast_margin, mass, mass_margin, outlook, step_ratios,
};
use super::label::{LabelledString, Side, StringLabel};
use super::layout::Layout;
use super::pairs::{Mirror, Step, mirror, steps};
use super::state::{Found, StateSolver};
use super::{StringTree, UNTRIED, strings};
use crate::bethe::SolveError;
use crate::enumeration::tree::{Children, Outcome, Priority, Walker};
use crate::form_factor::Means;
use crate::strings::QuantumNumbers;

/// The share of its forecast that a state which was not solved hands on, so that a barren branch dies out.
const UNSOLVED: f64 = 0.5;
/// The least share of its forecast that a state hands on, so that a dip does not hide what lies behind it:
/// after a step of the only pair, after a step of a later one, and after a birth.
const KEPT: [f64; 3] = [0.85, 0.5, 1e-3];
/// Below this |Δ|, a selection rule of free fermions can empty a state with a packed sea and not its children, so it keeps as much too.
/// Elsewhere a light one has light children, which can be very costly.
const NEARLY_FREE: f64 = 0.2;
/// The least share of its priority that a string hands on when it moves, alone or among others.
const KEPT_BY_STRINGS: [f64; 2] = [0.85, 0.6];
/// The least factor by which pairs are taken to raise the weight of strings over a packed sea.
const PACKED_GAIN: f64 = 10.0;
/// A base is tried at a priority this much lower for each root of its last string, and once more.
const RARITY: f64 = 8.0;

pub(super) struct StringWalker<'a> {
    tree: &'a StringTree,
    pub solver: StateSolver<'a>,
    bytes: Vec<u8>,
}

impl Walker for StringWalker<'_> {
    fn visit(&mut self, node: &[u8], priority: Priority, children: &mut Children) -> Outcome {
        if node == UNTRIED {
            return Outcome::LeftOut { cause: SolveError::Untried, estimate: priority.weight() };
        }
        let (Errand { scope, means }, bytes) = Errand::split(node);
        let Some(mut label) = StringLabel::decode(bytes) else { return Outcome::Passed };
        let (layout, expected) = (self.solver.layout(&label), label.forecast.weight);
        let priority = priority.weight() * self.tree.delay(means, self.solver.roots(&label));
        let (mut outcome, mut below) = (Outcome::Passed, 0.0);
        if layout.fillings > 0 {
            let (found, k) = self.solver.solve(&mut label, &layout, means);
            label.forecast.weight = handed_on(&label, &found, expected, self.tree.rules.regime.delta);
            match found {
                Found::Retry(means) => {
                    self.push_delayed(&label, means, priority / self.solver.detour(), children);
                    return Outcome::Passed;
                }
                Found::Rough | Found::Unsolved => {
                    let estimate = label.forecast.weight * self.solver.factor(&label, k);
                    self.push_delayed(&label, Means::ALL, estimate / self.solver.detour(), children);
                }
                Found::Skipped => {}
                Found::Failed(own) | Found::Weighed(own) => outcome = own,
            }
            if scope == Scope::Line {
                return outcome;
            }
            let is_sound = !matches!(found, Found::Unsolved | Found::Failed(Outcome::LeftOut { .. }));
            below = self.add_pairs(&mut label, &layout, k, is_sound, children);
        }
        if label.pairs.is_empty() && label.filling == 0 {
            self.add_strings(&mut label, &layout, priority, below, children);
        }
        outcome
    }

    fn numbers(&self) -> Option<&QuantumNumbers> {
        Some(&self.solver.numbers)
    }
}

/// The weight from which the children of a state are forecast. `expected` was its own forecast.
fn handed_on(label: &StringLabel, found: &Found, expected: f64, delta: f64) -> f64 {
    let (weight, steps) =
        (label.forecast.weight, label.pairs.last().map_or(0, |pair| pair.particle + pair.hole));
    let kept = match (found, steps) {
        (Found::Skipped | Found::Retry(_), _) => 1.0,
        // The hardest states are at the start of a run, and can hide a heavy one for many steps.
        (Found::Failed(_) | Found::Unsolved, _) => {
            return expected * UNSOLVED.max(1.0 - 1.0 / f64::from(steps));
        }
        _ if weight == 0.0 => UNSOLVED,
        (_, 0) if delta.abs() > NEARLY_FREE => 0.0,
        (_, 2) => KEPT[2],
        _ => KEPT[usize::from(label.pairs.len() > 1)],
    };
    weight.max(expected * kept)
}

impl<'a> StringWalker<'a> {
    pub fn new(tree: &'a StringTree) -> Self {
        Self { tree, solver: StateSolver::new(tree), bytes: Vec::new() }
    }

    fn push(&mut self, label: &StringLabel, peak: f64, mass: f64, children: &mut Children) {
        label.encode(&mut self.bytes);
        children.push(&self.bytes, peak, mass);
    }

    /// Queues the state that was just tried again, for greater `means`.
    fn push_delayed(&mut self, label: &StringLabel, means: Means, weight: f64, children: &mut Children) {
        let cost = self.tree.delay(means, self.solver.roots(label));
        label.encode(&mut self.bytes);
        Errand { scope: if means.careful { Scope::Line } else { Scope::Whole }, means }.mark(&mut self.bytes);
        children.push(&self.bytes, weight / cost, weight / cost);
    }

    /// Adds the children with the same strings, and returns the weight to expect of all their subtrees.
    fn add_pairs(
        &mut self,
        label: &mut StringLabel,
        layout: &Layout,
        k: usize,
        is_sound: bool,
        children: &mut Children,
    ) -> f64 {
        let (tree, own, mut below) = (self.tree, label.forecast, 0.0);
        let (ratios, sites) = (step_ratios(label, own.tame_shifts()), tree.rules.sites as i32);
        let parent_margin =
            if label.pairs.is_empty() { forecast_margin(tree.rules.sites, layout, label) } else { 1.0 };
        let least =
            if is_sound && label.pairs.is_empty() { own.weight * first_birth(parent_margin) } else { 0.0 };
        let steps: ArrayVec<Step, 6> = steps(layout, label, tree.max_holes).collect();
        for step in steps {
            let ratio = match step {
                Step::Particle => ratios[0],
                Step::Hole => ratios[1],
                Step::Birth(particle, hole) => birth_ratio(layout, label, [particle, hole], is_sound),
            };
            if matches!(step, Step::Birth(..)) && label.pairs.is_full() {
                children.push(UNTRIED, own.weight * ratio, own.weight * ratio);
                continue;
            }
            step.apply(label);
            if mirror(layout, label) != Mirror::Other {
                let k = (k as i32 + step.momentum(layout, &label.pairs[label.pairs.len() - 1]))
                    .rem_euclid(sites) as usize;
                let margin = forecast_margin(tree.rules.sites, layout, label);
                let ahead = outlook(layout, label, if margin > 1.0 { own.shifts } else { own.tame_shifts() });
                label.forecast.weight = own.weight * ratio;
                let (factor, share) = (self.solver.factor(label, k), self.window_share(label, &ahead, k));
                let weight = label.forecast.weight * share;
                let peak = factor * (weight * ahead.peak * margin).max(least * share);
                let total =
                    if children.wants_mass { weight * factor * mass(layout, label, &ahead) } else { 0.0 };
                self.push(label, peak, total * mass_margin(layout, label, parent_margin), children);
                (label.forecast, below) = (own, below + total);
            }
            step.undo(label);
        }
        below
    }

    /// The share of a state's weight that its heaviest descendant of a wanted momentum should have.
    fn window_share(&self, label: &StringLabel, ahead: &Outlook, k: usize) -> f64 {
        let (Some(window), Some(pair)) = (&self.tree.window, label.pairs.last()) else { return 1.0 };
        let [up, down] = window.steps(k).map(f64::from);
        let along = |(left, power): (f64, f64), distance: u32, side: Side| {
            let steps = if side == Side::Right { up } else { down };
            if steps > left { 0.0 } else { (1.0 + steps / (f64::from(distance) + 0.5)).powf(power.min(0.0)) }
        };
        let by_birth = (1.0 + up.min(down)).powi(-2);
        along(ahead.runs[0], pair.particle, pair.particle_side)
            .max(along(ahead.runs[1], pair.hole, pair.hole_side))
            .max(by_birth)
    }

    fn add_strings(
        &mut self,
        label: &mut StringLabel,
        layout: &Layout,
        priority: f64,
        below: f64,
        children: &mut Children,
    ) {
        let tree = self.tree;
        let weight = label.forecast.weight * self.solver.factor(label, tree.rules.sites / 4);
        let can_move = |string: &&LabelledString| layout.slots(string.kind) > 1;
        let moving = label.strings.iter().filter(can_move).count();
        let places_ahead = |string: &LabelledString| {
            f64::from((layout.slots(string.kind) / 2).saturating_sub(string.shift.unsigned_abs()) + 1)
        };
        let peak = (weight * forecast_margin(tree.rules.sites, layout, label).max(PACKED_GAIN))
            .max(priority * KEPT_BY_STRINGS[usize::from(moving > 1)]);
        let mut child = label.clone();
        for filling in 1..layout.fillings {
            child.filling = filling;
            self.push(&child, peak, (PACKED_GAIN * (weight + below)).max(peak), children);
        }
        child.filling = 0;
        if layout.strings_fit {
            let places: f64 = label.strings.iter().filter(can_move).map(places_ahead).product();
            let total = PACKED_GAIN * places * (weight + below);
            strings::moves(layout, &label.strings, |strings| {
                child.strings.clone_from(strings);
                self.push(&child, peak, total.max(peak), children);
            });
        }
        if label.strings.iter().all(|string| string.shift == 0) {
            tree.larger_bases(label, self.solver.roots(label), |child, length| {
                let expected = priority * RARITY.powi(-1 - length as i32);
                let Some(child) = child else { return children.push(UNTRIED, expected, expected) };
                child.forecast.weight = expected / (tree.rules.sites as f64).powi(3);
                self.push(child, expected, expected, children);
            });
        }
    }
}
