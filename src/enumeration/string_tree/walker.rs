//! A visit to one node: solve it, and queue its children.

use arrayvec::ArrayVec;

use super::forecast::{
    Outlook, birth_ratio, first_birth, forecast_margin, mass, outlook, sampling_margin, step_ratios,
};
use super::label::{Forecast, LabelledString, MAX_STRINGS, Side, StringLabel};
use super::layout::{Layout, Layouts};
use super::pairs::{Mirror, Step, mirror, steps};
use super::{MAX_KINDS, StringTree, UNTRIED, delay, strings};
use crate::Evaluator;
use crate::bethe::SolveError;
use crate::bethe::guess::{Hints, Start, StringHint};
use crate::bethe::solver::Effort;
use crate::enumeration::tree::{Children, Outcome, Priority, State, Walker};
use crate::form_factor::{Excitation, Means};
use crate::strings::QuantumNumbers;

/// The share of its forecast that a state which was not solved hands on, so that a barren branch dies out.
const UNSOLVED: f64 = 0.5;
/// The least share of its forecast that a state hands on, so that a dip does not hide what lies behind it:
/// after a step of the only pair, after a step of a later one, and after a birth.
const KEPT: [f64; 3] = [0.85, 0.5, 1e-3];
/// The least share of its priority that a string hands on when it moves, alone or among others.
const KEPT_BY_STRINGS: [f64; 2] = [0.85, 0.6];
/// The least factor by which pairs are taken to raise the weight of strings over a packed sea.
const PACKED_GAIN: f64 = 10.0;
/// A base is tried at a priority this much lower for each root of its last string, and once more.
const RARITY: f64 = 8.0;
/// The largest shift of an edge that is believed.
const MAX_SHIFT: f64 = 3.0;
/// This many states in a row are forecast and not solved outside a window of momenta.
const MAX_AGE: u8 = 3;

pub(super) struct StringWalker<'a> {
    tree: &'a StringTree,
    pub evaluator: Evaluator,
    /// The factor of the momentum in each sector, raised near its zero.
    factors: Vec<Vec<f64>>,
    pub numbers: QuantumNumbers,
    /// For each string of `numbers`, its place in the label.
    order: ArrayVec<usize, MAX_STRINGS>,
    layouts: Layouts,
    bytes: Vec<u8>,
}

impl Walker for StringWalker<'_> {
    fn visit(&mut self, node: &[u8], priority: Priority, children: &mut Children) -> Outcome {
        let tree = self.tree;
        if node == UNTRIED {
            return Outcome::LeftOut { cause: SolveError::Untried, estimate: priority.weight() };
        }
        let (mut means, bytes) = delay::split(node);
        let Some(mut label) = StringLabel::decode(bytes) else { return Outcome::Passed };
        let roots = self.evaluator.transition().sectors[usize::from(label.sector)].roots;
        let layout = self.layouts.get(&tree.rules, &label, roots);
        let priority = priority.weight() * tree.delay(means, roots);
        if tree.is_ideal() {
            // Ideal strings have one solver.
            means.effort = Effort::AllPaths;
        }
        let (mut outcome, mut below) = (Outcome::Passed, 0.0);
        if layout.fillings > 0 {
            layout.write(&tree.rules, &label, &mut self.numbers, &mut self.order);
            let k = self.evaluator.transition().momentum(&self.numbers);
            let Some(found) = self.solve(&mut label, &layout, k, means, priority, children) else {
                return Outcome::Passed;
            };
            if means.careful {
                return found;
            }
            outcome = found;
            let is_sound = !matches!(outcome, Outcome::LeftOut { .. });
            below = self.add_pairs(&mut label, &layout, k, is_sound, children);
        }
        if label.pairs.is_empty() && label.filling == 0 {
            self.add_strings(&mut label, &layout, roots, priority, below, children);
        }
        outcome
    }
}

impl<'a> StringWalker<'a> {
    pub fn new(tree: &'a StringTree) -> Self {
        let (evaluator, sites) = (tree.evaluator.clone(), tree.rules.sites);
        let factor = |sector, k: usize| {
            if tree.free.is_some() {
                1.0
            } else {
                evaluator.momentum_factor(sector, k.min(sites - k).max(3).min(sites / 2))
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
            bytes: Vec::new(),
        }
    }

    /// Solves the state, and puts what it found in place of the label's forecast. It returns `None` if the state has
    /// been [delayed](delay) with all its descendants.
    fn solve(
        &mut self,
        label: &mut StringLabel,
        layout: &Layout,
        k: usize,
        means: Means,
        priority: f64,
        children: &mut Children,
    ) -> Option<Outcome> {
        let (tree, sector, expected) = (self.tree, usize::from(label.sector), label.forecast.weight);
        let unwanted = tree.distances.as_ref().is_some_and(|distances| distances[k][0] > 0);
        if unwanted && !means.careful && !label.pairs.is_empty() && label.forecast.age < MAX_AGE {
            label.forecast.age += 1;
            return Some(Outcome::Passed);
        }
        let role = if tree.free.is_some() { Mirror::Own } else { mirror(layout, label) };
        let Excitation { energy, weight, is_rough } = match self.line_or_retry(label, layout, k, means) {
            Ok(line) => line,
            Err(cause) => {
                if let Some(next) = delay::next(means).filter(|_| !tree.sampled) {
                    self.push_delayed(label, next, priority, children);
                    return None;
                }
                label.forecast.age = 0;
                // The hardest states are at the start of a run, and can hide a heavy one for many steps.
                let steps = label.pairs.last().map_or(0, |pair| pair.particle + pair.hole);
                label.forecast.weight *= UNSOLVED.max(1.0 - 1.0 / f64::from(steps));
                if role == Mirror::Guide || self.numbers.is_odd() == Some(true) {
                    return Some(Outcome::Passed);
                }
                let estimate =
                    expected * self.factors[sector][k] * if role == Mirror::Both { 2.0 } else { 1.0 };
                return Some(Outcome::LeftOut { cause, estimate });
            }
        };
        let kept = match label.pairs.last() {
            _ if weight == 0.0 => UNSOLVED,
            Some(pair) if pair.particle + pair.hole > 2 => KEPT[usize::from(label.pairs.len() > 1)],
            Some(_) => KEPT[2],
            None => 0.0,
        };
        label.forecast.weight = label.forecast.weight.max(expected * kept);
        let holes = self.numbers.holes();
        if role == Mirror::Guide || holes > tree.max_holes || is_rough && unwanted {
            return Some(Outcome::Passed);
        }
        if is_rough {
            let (estimate, is_singular) =
                (label.forecast.weight * self.factors[sector][k], self.numbers.is_singular());
            if tree.sampled && !delay::is_worth_sampling(estimate, self.numbers.down_spins(), is_singular) {
                let cause = if is_singular { SolveError::Singular } else { SolveError::Imprecise };
                return Some(Outcome::LeftOut { cause, estimate });
            }
            self.push_delayed(label, Means::ALL, estimate, children);
            return Some(Outcome::Passed);
        }
        let weight = self.evaluator.transition().lowered_ground(&self.numbers).unwrap_or(weight);
        let base = StringTree::base_code(label, self.numbers.real.len());
        Some(Outcome::Solved(State {
            k: k as u32,
            omega: self.evaluator.transition().omega(energy),
            weight,
            mirrored: role == Mirror::Both,
            base,
            holes: holes as u16,
        }))
    }

    /// A sample decides on each state once, so it goes on at once to the greater means that the state is worth.
    fn line_or_retry(
        &mut self,
        label: &mut StringLabel,
        layout: &Layout,
        k: usize,
        means: Means,
    ) -> Result<Excitation, SolveError> {
        let (expected, line) = (label.forecast.weight, self.line(label, layout, k, means));
        let is_worth =
            |next: &Means| line.is_err() && self.tree.sampled && delay::is_worth_releasing(*next, expected);
        match delay::next(means).filter(is_worth) {
            Some(next) => self.line_or_retry(label, layout, k, next),
            None => line,
        }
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
            return Ok(Excitation { energy, weight, is_rough: false });
        }
        let strings: ArrayVec<_, MAX_STRINGS> = self.order.iter().map(|&i| label.strings[i].hint).collect();
        let edge = |side: Side| {
            f64::from(layout.end(side)) / 2.0 - f64::from(side.sign()) * label.forecast.shifts[side as usize]
        };
        let hints =
            Hints { edges: (!label.pairs.is_empty()).then(|| Side::BOTH.map(edge)), strings: &strings };
        let reduced = self.evaluator.evaluate(means, sector, &self.numbers, Start::Hinted(hints))?;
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

    fn push(&mut self, label: &StringLabel, peak: f64, mass: f64, children: &mut Children) {
        label.encode(&mut self.bytes);
        children.push(&self.bytes, peak, mass);
    }

    /// Queues the state that was just tried again, for greater `means`.
    fn push_delayed(&mut self, label: &StringLabel, means: Means, weight: f64, children: &mut Children) {
        let cost = self.tree.delay(means, self.numbers.down_spins());
        label.encode(&mut self.bytes);
        delay::mark(means, &mut self.bytes);
        // The variance of a sample is least, for its cost, if it draws in proportion to weight over root cost.
        children.push(&self.bytes, weight / cost, weight / cost.sqrt());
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
                let (factors, share) =
                    (&self.factors[usize::from(label.sector)], self.window_share(label, &ahead, k));
                let weight = label.forecast.weight * share;
                let peak = factors[k] * (weight * ahead.peak * margin).max(least * share);
                // A sample draws as if all momenta had the largest factor. Otherwise it would never see the
                // states of high energy at small q, and the first moments there would be short of their errors.
                let factor = factors[if tree.sampled { tree.rules.sites / 2 } else { k }];
                let total =
                    if children.wants_mass { weight * factor * mass(layout, label, &ahead) } else { 0.0 };
                self.push(label, peak, total * sampling_margin(layout, label, parent_margin), children);
                (label.forecast, below) = (own, below + total);
            }
            step.undo(label);
        }
        below
    }

    /// The share of a state's weight that its heaviest descendant of a wanted momentum should have.
    fn window_share(&self, label: &StringLabel, ahead: &Outlook, k: usize) -> f64 {
        let (Some(distances), Some(pair)) = (&self.tree.distances, label.pairs.last()) else { return 1.0 };
        let [up, down] = distances[k].map(f64::from);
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
        roots: usize,
        priority: f64,
        below: f64,
        children: &mut Children,
    ) {
        let tree = self.tree;
        let weight = label.forecast.weight * self.factors[usize::from(label.sector)][tree.rules.sites / 4];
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
        if tree.chosen.is_none() && label.strings.iter().all(|string| string.shift == 0) {
            self.add_bases(label, roots, priority, children);
        }
    }

    /// Adds the bases with one more string than `label`, which is the first state of its own base. Strings are added
    /// in the order of their types, so each base has one parent.
    fn add_bases(&mut self, label: &StringLabel, roots: usize, priority: f64, children: &mut Children) {
        let (rules, mut child) = (&self.tree.rules, label.clone());
        child.strings.iter_mut().for_each(|string| string.hint = StringHint::UNKNOWN);
        let (spare, last) =
            (roots - rules.bound_roots(label), label.strings.last().map_or(0, |string| string.kind));
        for (index, kind) in
            rules.kinds.iter().enumerate().skip(last.into()).filter(|(_, kind)| kind.length() <= spare)
        {
            let expected = priority * RARITY.powi(-1 - kind.length() as i32);
            if index >= MAX_KINDS || child.strings.is_full() {
                return children.push(UNTRIED, expected, expected);
            }
            child.strings.push(LabelledString { kind: index as u8, shift: 0, hint: StringHint::UNKNOWN });
            child.forecast.weight = expected / (rules.sites as f64).powi(3);
            self.push(&child, expected, expected, children);
            child.strings.pop();
        }
    }
}
