//! A visit to one node of a sample: solve it, and queue the [regions](super::regions) below it.

use arrayvec::ArrayVec;

use super::clues::{Descent, Facts, clues};
use super::delay::{Errand, Scope};
use super::forecast::{PairFactors, birth_ratio};
use super::label::{Forecast, LabelledString, Side, StringLabel};
use super::layout::Layout;
use super::pairs::{Mirror, Step, mirror, steps};
use super::prospects::{
    BASE_SHARE, BASE_WEIGHT, BIRTH_SHARES, FILLING_SHARE, PAIR_SHARES, STRING_SHARES, UNSOLVED,
    gain_by_pairs, handed_on, least_birth,
};
use super::regions::{PairRegion, Region, StringRegion};
use super::state::{Found, StateSolver};
use super::{StringTree, UNTRIED, delay};
use crate::bethe::SolveError;
use crate::bethe::guess::StringHint;
use crate::bethe::solver::Effort;
use crate::enumeration::tree::{Children, Outcome, Priority, Walker};
use crate::form_factor::Means;

/// The filling of a label whose strings are not placed yet. No state has it.
pub(super) const UNPLACED: u8 = u8::MAX;
/// The evaluations of the Bethe equations that an ordinary state takes.
const STEPS_PER_STATE: f64 = 3.5;
/// An evaluation with this many roots in strings costs twice as much as one with none.
const COSTLY_BOUND_ROOTS: f64 = 8.0;
/// What a visit costs that solves nothing, over one that does.
const COST_OF_PASSING: f64 = 0.1;

pub(super) struct SampleWalker<'a> {
    tree: &'a StringTree,
    solver: StateSolver<'a>,
    bytes: Vec<u8>,
}

/// A node that is being visited.
struct Node<'a> {
    label: StringLabel,
    layout: &'a Layout,
    region: Region<'a>,
    priority: f64,
    /// Its weight over the forecast of that.
    surprise: f64,
    k: usize,
}

/// A node that is being queued.
struct Child<'a> {
    label: &'a StringLabel,
    descent: Descent,
    errand: Errand,
    region: Region<'a>,
    priority: f64,
    k: usize,
}

impl Node<'_> {
    /// A child of one state, with the priority and the momentum of this node.
    fn child<'c>(&self, label: &'c StringLabel, descent: Descent) -> Child<'c> {
        Child {
            label,
            descent,
            errand: Errand::default(),
            region: Region::One,
            priority: self.priority,
            k: self.k,
        }
    }
}

impl Walker for SampleWalker<'_> {
    fn visit(&mut self, node: &[u8], priority: Priority, children: &mut Children) -> Outcome {
        if node == UNTRIED {
            return Outcome::LeftOut { cause: SolveError::Untried, estimate: priority.weight() };
        }
        children.spent = COST_OF_PASSING;
        let (errand, bytes) = Errand::split(node);
        let Some(mut label) = StringLabel::decode(bytes) else { return Outcome::Passed };
        let priority = priority.weight() * delay(errand, self.solver.roots(&label));
        if label.filling == UNPLACED && !self.place_strings(&mut label) {
            self.add_bases(&label, priority, label.forecast.weight, children);
            return Outcome::Passed;
        }
        let layout = self.solver.layout(&label);
        let is_packed = label.pairs.is_empty() && label.filling == 0;
        let strings = is_packed.then(|| StringRegion::new(&layout, &label, &layout.numbers, usize::MAX));
        let region = match &strings {
            Some(strings) => Region::Strings(strings),
            None => PairRegion::new(&layout, &label).map_or(Region::One, Region::Pair),
        };
        let mut node = Node { label, layout: &layout, region, priority, surprise: 1.0, k: 0 };
        let mut outcome = Outcome::Passed;
        if layout.fillings > 0
            && strings.as_ref().is_none_or(|strings| strings.is_canonical(&layout, &node.label))
        {
            let Some(found) = self.solve(&mut node, errand, children) else { return outcome };
            if errand.scope == Scope::Line {
                return found;
            }
            outcome = found;
            self.add_births(&node, children);
            for filling in (1..layout.fillings).filter(|_| is_packed) {
                let label = &StringLabel { filling, ..node.label.clone() };
                self.push(
                    &node,
                    &Child { priority: node.priority * FILLING_SHARE, ..node.child(label, Descent::Filling) },
                    children,
                );
            }
        }
        match region {
            Region::Pair(region) => self.halve_pair(&node, region, children),
            Region::Strings(region) => self.halve_strings(&node, region, children),
            Region::One => {}
        }
        outcome
    }
}

impl<'a> SampleWalker<'a> {
    pub fn new(tree: &'a StringTree) -> Self {
        Self { tree, solver: StateSolver::new(tree), bytes: Vec::new() }
    }

    /// Puts the strings of a new base in the middle of their ranges, if they fit.
    fn place_strings(&mut self, label: &mut StringLabel) -> bool {
        label.filling = 0;
        let layout = self.solver.layout(label);
        if layout.strings_fit {
            let first = StringRegion::new(&layout, label, &layout.numbers, 0);
            move_strings(label, &layout, &first);
            label.forecast.weight /= first.volume();
        }
        layout.strings_fit
    }

    /// Solves the state of `node`. It returns `None` if the node has been queued again, with its whole region.
    fn solve(&mut self, node: &mut Node<'_>, errand: Errand, children: &mut Children) -> Option<Outcome> {
        let (expected, steps) = (node.label.forecast.weight, self.solver.evaluator.reference.steps());
        let found;
        (found, node.k) = self.solver.solve(&mut node.label, node.layout, errand.means);
        let per_step = 1.0 + self.tree.rules.bound_roots(&node.label) as f64 / COSTLY_BOUND_ROOTS;
        children.spent +=
            (self.solver.evaluator.reference.steps() - steps) as f64 * per_step / STEPS_PER_STATE;
        if errand.means.careful {
            children.spent += delay::cost(errand.means, self.solver.roots(&node.label));
        }
        let (line, forecast) = (|means| Errand { scope: Scope::Line, means }, node.label.forecast);
        match found {
            // Where Newton's method fails twice in a row, the forecasts need a release, and the region waits for it.
            Found::Retry(means) if means.effort == Effort::FirstPath && forecast.age > 0 => {
                self.push_again(node, Errand { means, ..errand }, children);
                return None;
            }
            Found::Retry(means) if self.solver.has_line(&node.label, node.layout, node.k) => {
                self.push_again(node, line(means), children)
            }
            _ => {}
        }
        node.label.forecast = match found {
            Found::Skipped => forecast,
            Found::Weighed(_) | Found::Rough => {
                let is_symmetric = mirror(node.layout, &node.label) == Mirror::Own;
                Forecast { weight: handed_on(&node.label, expected, is_symmetric), ..forecast }
            }
            _ => Forecast { weight: UNSOLVED * expected, age: forecast.age + 1, ..forecast },
        };
        if matches!(found, Found::Rough | Found::Unsolved) {
            self.push_again(node, line(Means::ALL), children);
        }
        node.surprise = forecast.weight / expected;
        // The neighbours of a costly state are costly too.
        node.priority /= children.spent.max(1.0).sqrt();
        Some(if let Found::Failed(outcome) | Found::Weighed(outcome) = found {
            outcome
        } else {
            Outcome::Passed
        })
    }

    /// Queues the states with one more pair, at an edge.
    fn add_births(&mut self, node: &Node<'_>, children: &mut Children) {
        let (label, layout, mut child) = (&node.label, node.layout, node.label.clone());
        let births: ArrayVec<Step, 4> = steps(layout, label, self.tree.max_holes)
            .filter(|step| matches!(step, Step::Birth(..)))
            .collect();
        let share = if label.pairs.is_empty() { 1.0 } else { BIRTH_SHARES } / births.len() as f64;
        for step in births {
            let Step::Birth(particle_side, hole_side) = step else { continue };
            child.forecast.weight =
                label.forecast.weight * birth_ratio(layout, label, [particle_side, hole_side], true);
            if label.pairs.is_full() {
                return children.push(UNTRIED, child.forecast.weight, child.forecast.weight);
            }
            step.apply(&mut child);
            if let Some(region) =
                PairRegion::new(layout, &child).filter(|_| mirror(layout, &child) != Mirror::Other)
            {
                let least = label.forecast.weight * least_birth(label);
                child.forecast.weight =
                    child.forecast.weight.max(least / Region::Pair(region).volume(&child));
                self.push_pair(node, &child, Descent::Birth, region, share, children);
            }
            step.undo(&mut child);
        }
    }

    fn halve_pair(&mut self, node: &Node<'_>, region: PairRegion, children: &mut Children) {
        let Some(factors) = PairFactors::new(&node.label) else { return };
        let (mut child, per_factor) =
            (node.label.clone(), node.label.forecast.weight / factors.at(region.place()));
        let share = PAIR_SHARES / region.halves().count().max(2) as f64;
        for half in region.halves() {
            // Mirror images take over from some distance on, so the nearest corner tells whether any state is ours.
            move_last_pair(&mut child, half.bounds().map(|(nearest, _)| nearest));
            if mirror(node.layout, &child) != Mirror::Other {
                move_last_pair(&mut child, half.place());
                child.forecast.weight = per_factor * factors.at(half.place());
                self.push_pair(node, &child, Descent::PairMove, half, share, children);
            }
        }
    }

    /// Queues a child that differs from `node` in its last pair, with this `share` of its priority.
    fn push_pair(
        &mut self,
        node: &Node<'_>,
        label: &StringLabel,
        descent: Descent,
        region: PairRegion,
        share: f64,
        children: &mut Children,
    ) {
        let twice_momentum = |label: &StringLabel| -> i32 {
            label.pairs.iter().map(|pair| node.layout.particle(pair) - node.layout.hole(pair)).sum()
        };
        let k = node.k as i32 + (twice_momentum(label) - twice_momentum(&node.label)) / 2;
        let (k, priority) = (k.rem_euclid(self.tree.rules.sites as i32) as usize, node.priority * share);
        self.push(
            node,
            &Child { region: Region::Pair(region), priority, k, ..node.child(label, descent) },
            children,
        );
    }

    fn halve_strings(&mut self, node: &Node<'_>, region: &StringRegion, children: &mut Children) {
        let halves: Vec<StringRegion> = region.halves(node.layout, &node.label).collect();
        for half in &halves {
            let share = STRING_SHARES[usize::from(half.reaches_end())];
            let priority = node.priority * share * (2.0 / halves.len() as f64).min(1.0).sqrt();
            let mut label = node.label.clone();
            move_strings(&mut label, node.layout, half);
            let region = Region::Strings(half);
            self.push(node, &Child { region, priority, ..node.child(&label, Descent::StringMove) }, children);
        }
        if region.is_whole() {
            self.add_bases(
                &node.label,
                node.priority,
                node.label.forecast.weight * region.volume(),
                children,
            );
        }
    }

    /// Queues the bases with one more string than `label`, whose states without pairs should have this `weight`.
    fn add_bases(&mut self, label: &StringLabel, priority: f64, weight: f64, children: &mut Children) {
        let mut home = label.clone();
        home.strings.iter_mut().for_each(|string| string.shift = 0);
        self.tree.larger_bases(&home, self.solver.roots(label), |child, length| {
            let rarity = (1 + length + label.strings.len()) as i32;
            let (priority, weight) = (priority * BASE_SHARE.powi(rarity), weight * BASE_WEIGHT.powi(rarity));
            let Some(child) = child else { return children.push(UNTRIED, weight, weight) };
            (child.filling, child.forecast.weight) = (UNPLACED, weight);
            child.encode(&mut self.bytes);
            children.push(&self.bytes, priority, weight);
            let bound_roots = self.tree.rules.bound_roots(child);
            children.describe(clues(
                child,
                &Facts { descent: Descent::NewString, bound_roots, ..Facts::default() },
            ));
        });
    }

    /// Queues the state of `node` again.
    fn push_again(&mut self, node: &Node<'_>, errand: Errand, children: &mut Children) {
        let descent = match errand.scope {
            Scope::Line if errand.means.careful => Descent::Careful,
            Scope::Line => Descent::Line,
            Scope::Whole => Descent::Retry,
        };
        let region = if errand.scope == Scope::Whole { node.region } else { Region::One };
        self.push(node, &Child { errand, region, ..node.child(&node.label, descent) }, children);
    }

    fn push(&mut self, parent: &Node<'_>, child: &Child<'_>, children: &mut Children) {
        let (label, sites, k) = (child.label, self.tree.rules.sites, child.k);
        let (volume, is_line) = (child.region.volume(label), child.errand.scope == Scope::Line);
        let further = if is_line { 1.0 } else { gain_by_pairs(label) };
        let in_window = match (&self.tree.window, label.pairs.last(), child.region) {
            (Some(window), Some(pair), region) => {
                let span = if let Region::Pair(region) = region { region.momenta(pair) } else { [0; 2] };
                // Only softer pairs can follow one on the left. Any other leaves room for a pair across half of the sea.
                let reach = match (pair.particle_side, pair.hole_side) {
                    _ if is_line => 0,
                    (Side::Left, Side::Left) => pair.particle + pair.hole,
                    _ => parent.layout.depth(Side::Left) + parent.layout.room[0],
                };
                window.share_of_weight(span.map(|end| k as i32 + end), reach as i32)
            }
            (Some(window), None, _) => window.share(1, sites as i32),
            (None, ..) => 1.0,
        };
        // The states of a region have many momenta, so it gets the factor of a typical one.
        let weight = label.forecast.weight * self.solver.factor(label, if is_line { k } else { sites / 4 });
        // The variance of a sample is least, for its cost, if it draws in proportion to weight over root cost.
        let cost = delay::cost(child.errand.means, self.solver.roots(label));
        label.encode(&mut self.bytes);
        child.errand.mark(&mut self.bytes);
        let priority = child.priority / delay(child.errand, self.solver.roots(label));
        children.push(&self.bytes, priority, weight * volume * further * in_window / cost.sqrt());
        let from_wanted = self.tree.window.as_ref().map_or(k.min(sites - k), |window| {
            let [up, down] = window.steps(k);
            up.min(down) as usize
        });
        let facts = Facts {
            descent: child.descent,
            bound_roots: self.tree.rules.bound_roots(label),
            layout: Some(parent.layout),
            region: child.region,
            volume,
            step: label.forecast.weight / parent.label.forecast.weight,
            surprise: parent.surprise,
            momentum: (2.0 * from_wanted as f64 / sites as f64).sqrt(),
        };
        children.describe(clues(label, &facts));
    }
}

/// By how much the priority of a node is lowered for its `errand`. A line alone can lead to no new kind of state, and waits longer.
/// The careful way is hardly ever taken by priority, since it can take seconds for a state that has no weight.
fn delay(errand: Errand, roots: usize) -> f64 {
    let cost = delay::cost(errand.means, roots);
    match errand.scope {
        Scope::Whole => cost.sqrt(),
        Scope::Line if errand.means.careful => cost * cost,
        Scope::Line => cost,
    }
}

fn move_last_pair(label: &mut StringLabel, [particle, hole]: [i32; 2]) {
    if let Some(pair) = label.pairs.last_mut() {
        (pair.particle, pair.hole) = (particle as u32, hole as u32);
    }
}

/// Moves the strings of `label`, whose layout is `layout`, to their places in `region`.
fn move_strings(label: &mut StringLabel, layout: &Layout, region: &StringRegion) {
    for ((string, new), old) in label.strings.iter_mut().zip(&region.numbers).zip(&layout.numbers) {
        let jump = (new - old) / 2;
        let hint = if jump.abs() > 1 { StringHint::UNKNOWN } else { string.hint };
        *string = LabelledString { shift: string.shift + jump, hint, ..*string };
    }
}
