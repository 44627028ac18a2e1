//! A visit to one node of a sample: solve it, and queue the [regions](super::regions) below it.

use super::clues::{Descent, Facts, clues};
use super::forecast::{PairFactors, birth_ratio, with_further_pairs};
use super::label::{LabelledString, StringLabel};
use super::layout::Layout;
use super::pairs::{Mirror, Step, mirror, steps};
use super::prospects::{
    BASE_SHARE, BASE_WEIGHT, BIRTH_SHARE, PAIR_SHARE, STRING_SHARES, gain_by_pairs, handed_on, least_birth,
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
const STEPS_PER_STATE: f64 = 3.0;
/// What a visit costs that solves nothing, over one that does.
const COST_OF_PASSING: f64 = 0.05;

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
    region: Region<'a>,
    priority: f64,
    k: usize,
}

impl Walker for SampleWalker<'_> {
    fn visit(&mut self, node: &[u8], priority: Priority, children: &mut Children) -> Outcome {
        if node == UNTRIED {
            return Outcome::LeftOut { cause: SolveError::Untried, estimate: priority.weight() };
        }
        children.spent = COST_OF_PASSING;
        let (means, bytes) = delay::split(node);
        let Some(mut label) = StringLabel::decode(bytes) else { return Outcome::Passed };
        let priority = priority.weight() * delay::cost(means, self.solver.roots(&label));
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
            let Some(found) = self.solve(&mut node, means, children) else { return outcome };
            if means.careful {
                return found;
            }
            outcome = found;
            self.add_births(&node, children);
            for filling in (1..layout.fillings).filter(|_| is_packed) {
                let (label, priority) =
                    (&StringLabel { filling, ..node.label.clone() }, node.priority * PAIR_SHARE);
                self.push(
                    &node,
                    &Child { label, descent: Descent::Filling, region: Region::One, priority, k: node.k },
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
    fn solve(&mut self, node: &mut Node<'_>, means: Means, children: &mut Children) -> Option<Outcome> {
        let (expected, steps) = (node.label.forecast.weight, self.solver.evaluator.steps());
        let found;
        (found, node.k) = self.solver.solve(&mut node.label, node.layout, means);
        children.spent += (self.solver.evaluator.steps() - steps) as f64 / STEPS_PER_STATE;
        if means.careful {
            children.spent += delay::cost(means, self.solver.roots(&node.label));
        }
        let outcome = match found {
            // A node that waits hides its whole region, so the first path of a release is tried at once.
            Found::Retry(next) if next.effort == Effort::FirstPath => {
                return self.solve(node, next, children);
            }
            Found::Retry(next) => {
                self.push_again(node, next, children);
                return None;
            }
            Found::Rough | Found::Unsolved => {
                self.push_again(node, Means::ALL, children);
                Outcome::Passed
            }
            Found::Skipped => Outcome::Passed,
            Found::Failed(outcome) | Found::Weighed(outcome) => outcome,
        };
        let weight = &mut node.label.forecast.weight;
        node.surprise = *weight / expected;
        *weight = handed_on(*weight, expected, node.label.pairs.len());
        // The neighbours of a costly state are costly too.
        node.priority /= children.spent.max(1.0).sqrt();
        Some(outcome)
    }

    /// Queues the states with one more pair, at an edge.
    fn add_births(&mut self, node: &Node<'_>, children: &mut Children) {
        let (label, layout, mut child) = (&node.label, node.layout, node.label.clone());
        for step in steps(layout, label, self.tree.max_holes) {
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
                self.push_pair(node, &child, Descent::Birth, region, BIRTH_SHARE, children);
            }
            step.undo(&mut child);
        }
    }

    fn halve_pair(&mut self, node: &Node<'_>, region: PairRegion, children: &mut Children) {
        let Some(factors) = PairFactors::new(&node.label) else { return };
        let (mut child, per_factor) =
            (node.label.clone(), node.label.forecast.weight / factors.at(region.place()));
        for half in region.halves() {
            // Mirror images take over from some distance on, so the nearest corner tells whether any state is ours.
            move_last_pair(&mut child, half.bounds().map(|(nearest, _)| nearest));
            if mirror(node.layout, &child) != Mirror::Other {
                move_last_pair(&mut child, half.place());
                child.forecast.weight = per_factor * factors.at(half.place());
                self.push_pair(node, &child, Descent::PairMove, half, PAIR_SHARE, children);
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
        self.push(node, &Child { label, descent, region: Region::Pair(region), priority, k }, children);
    }

    fn halve_strings(&mut self, node: &Node<'_>, region: &StringRegion, children: &mut Children) {
        let halves: Vec<StringRegion> = region.halves(node.layout, &node.label).collect();
        let priority = node.priority * STRING_SHARES / (halves.len() as f64).max(2.0);
        for half in &halves {
            let mut label = node.label.clone();
            move_strings(&mut label, node.layout, half);
            let region = Region::Strings(half);
            self.push(
                node,
                &Child { label: &label, descent: Descent::StringMove, region, priority, k: node.k },
                children,
            );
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
            children.describe(clues(child, &Facts { descent: Descent::NewString, ..Facts::default() }));
        });
    }

    fn push(&mut self, parent: &Node<'_>, child: &Child<'_>, children: &mut Children) {
        child.label.encode(&mut self.bytes);
        self.queue(parent, child, 1.0, children);
    }

    /// Queues the state that was just tried again, for greater `means`.
    fn push_again(&mut self, node: &Node<'_>, means: Means, children: &mut Children) {
        node.label.encode(&mut self.bytes);
        delay::mark(means, &mut self.bytes);
        let (descent, region) =
            if means.careful { (Descent::Careful, Region::One) } else { (Descent::Retry, node.region) };
        let child = Child { label: &node.label, descent, region, priority: node.priority, k: node.k };
        self.queue(node, &child, delay::cost(means, self.solver.roots(&node.label)), children);
    }

    /// Queues the node in `self.bytes`, whose visit has this `cost`.
    fn queue(&self, parent: &Node<'_>, child: &Child<'_>, cost: f64, children: &mut Children) {
        let (label, sites, k) = (child.label, self.tree.rules.sites, child.k);
        let (volume, further) = (child.region.volume(label), with_further_pairs(parent.layout, label));
        let gain = if matches!(child.descent, Descent::Careful) { 1.0 } else { gain_by_pairs(label) };
        // The states of a region have many momenta, so it gets the factor of a typical one. The variance of a sample is
        // least, for its cost, if it draws in proportion to weight over root cost.
        let weight = label.forecast.weight * self.solver.factor(label, sites / 4);
        children.push(&self.bytes, child.priority / cost, weight * volume * gain / cost.sqrt());
        let from_wanted = self
            .tree
            .distances
            .as_ref()
            .map_or(k.min(sites - k), |steps| steps[k][0].min(steps[k][1]) as usize);
        let facts = Facts {
            descent: child.descent,
            layout: Some(parent.layout),
            region: child.region,
            volume,
            further,
            step: label.forecast.weight / parent.label.forecast.weight,
            surprise: parent.surprise,
            momentum: (2.0 * from_wanted as f64 / sites as f64).sqrt(),
        };
        children.describe(clues(label, &facts));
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
