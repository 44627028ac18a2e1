//! A visit to one node of a sample: solve it, and queue the [regions](super::regions) below it.
//!
//! The forecast for a region is the weight of the parent, carried over and summed by the formula of a Luttinger liquid.
//! The priority of a node says only how near it is to the root. A sample spends a part of its draws by that alone, which
//! finds the heavy regions below light ones.

use super::clues::{Descent, Facts, clues};
use super::label::{LabelledString, ParticleHole, StringLabel};
use super::layout::Layout;
use super::pairs::births;
use super::regions::{PairRegion, StringRegion};
use super::state::{Found, StateSolver};
use super::{StringTree, UNTRIED, delay};
use crate::bethe::SolveError;
use crate::bethe::guess::StringHint;
use crate::bethe::solver::Effort;
use crate::enumeration::tree::{Children, Outcome, Priority, Walker};
use crate::form_factor::Means;

/// The filling of a label whose strings are not placed yet. No state has it.
pub(super) const UNPLACED: u8 = u8::MAX;
/// The share of its forecast that a state hands on if it has no weight, as by a selection rule, or was not solved.
const KEPT_WITHOUT_WEIGHT: f64 = 0.5;

fn knob(name: &str, default: f64) -> f64 { std::env::var(name).ok().map_or(default, |text| text.parse().unwrap()) }
pub(super) static K: std::sync::LazyLock<[f64; 7]> = std::sync::LazyLock::new(|| [knob("HALF", 1.0), knob("BIRTH", 0.3), knob("BASE", 0.5), knob("MID", 1.0), knob("KEPT", 1e-2), knob("CM", 0.3), knob("BM", 0.3)]);

pub(super) struct SampleWalker<'a> {
    tree: &'a StringTree,
    solver: StateSolver<'a>,
    bytes: Vec<u8>,
    times: std::collections::HashMap<String, (u64, f64)>, //DBG
}

/// A node that is being visited.
///
/// The forecast in a label is the weight of its state. But while the pairs are not placed it is the sum over all their
/// places, and while the strings are not placed either it is the sum over their places too.
struct Node<'a> {
    label: StringLabel,
    layout: &'a Layout,
    strings: StringRegion,
    /// `None` if the pairs do not fit, or the strings have no state.
    pairs: Option<PairRegion>,
    priority: f64,
    /// The weight of all places of the pairs, over that of the state.
    pair_volume: f64,
    /// Its weight over the forecast of that.
    surprise: f64,
    k: usize,
}

/// A node that is being queued.
struct Child<'a> {
    label: &'a StringLabel,
    descent: Descent,
    /// Twice the numbers of its strings.
    numbers: &'a [i32],
    pairs: Option<&'a PairRegion>,
    priority: f64,
    /// The weight of its region, over the forecast in its label.
    volume: f64,
    k: usize,
}

impl Walker for SampleWalker<'_> {
    fn visit(&mut self, node: &[u8], priority: Priority, children: &mut Children) -> Outcome {
        if node == UNTRIED {
            return Outcome::LeftOut { cause: SolveError::Untried, estimate: priority.weight() };
        }
        let (means, bytes) = delay::split(node);
        let Some(mut label) = StringLabel::decode(bytes) else { return Outcome::Passed };
        let priority = priority.weight() * delay::cost(means, self.solver.roots(&label));
        if label.filling == UNPLACED && !self.place_strings(&mut label) {
            self.add_bases(&label, priority, label.forecast.weight, children);
            return Outcome::Passed;
        }
        let layout = self.solver.layout(&label);
        let strings = StringRegion::new(&layout, &label, &layout.numbers, usize::MAX);
        let is_placed = label.pairs.iter().all(|pair| pair.particle > 0);
        let has_states = layout.fillings > 0 && strings.is_canonical(&label);
        let kept = if is_placed { label.pairs.len() } else { 0 };
        let pairs = has_states.then(|| PairRegion::new(&layout, &mut label, kept)).flatten();
        let pair_volume = pairs.as_ref().map_or(1.0, |pairs| pairs.volume(&label));
        if !is_placed {
            label.forecast.weight /= pair_volume;
        }
        let mut node = Node { label, layout: &layout, strings, pairs, priority, pair_volume, surprise: 1.0, k: 0 };
        let mut outcome = Outcome::Passed;
        if node.pairs.is_some() {
            let Some(found) = self.solve(&mut node, means, children) else { return outcome };
            if means.careful {
                return found;
            }
            outcome = found;
        }
        self.add_halves(&node, children);
        outcome
    }
}

impl<'a> SampleWalker<'a> {
    pub fn new(tree: &'a StringTree) -> Self {
        Self { tree, solver: StateSolver::new(tree), bytes: Vec::new(),
            times: Default::default(), //DBG
        }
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
        let expected = node.label.forecast.weight;
        let found;
        let t0 = std::time::Instant::now(); //DBG
        (found, node.k) = self.solver.solve(&mut node.label, node.layout, means);
        if *TIMES { let e = self.times.entry(format!("{:?} {:?} {} {}", node.label.strings.iter().map(|s| self.tree.rules.kind(s).to_string()).collect::<Vec<_>>(), means.effort, means.careful, matches!(found, Found::Retry(_) | Found::Failed(_)))).or_default(); e.0 += 1; e.1 += t0.elapsed().as_secs_f64(); } //DBG
        children.spent = delay::cost(means, self.solver.roots(&node.label));
        let outcome = match found {
            // A node that waits hides its whole region, so the first path of a release is tried at once.
            Found::Retry(next) if next.effort == Effort::FirstPath => return self.solve(node, next, children),
            Found::Retry(next) => {
                self.push_again(node, next, children);
                return None;
            }
            Found::Rough => {
                self.push_again(node, Means::ALL, children);
                Outcome::Passed
            }
            Found::Skipped => Outcome::Passed,
            Found::Failed(outcome) | Found::Weighed(outcome) => outcome,
        };
        let weight = &mut node.label.forecast.weight;
        node.surprise = *weight / expected;
        *weight = if *weight > 0.0 { weight.max(K[4] * expected) } else { KEPT_WITHOUT_WEIGHT * expected };
        node.priority /= children.spent.sqrt();
        Some(outcome)
    }

    /// Queues the regions into which that of `node` falls. They share its priority.
    fn add_halves(&mut self, node: &Node<'_>, children: &mut Children) {
        let (label, layout) = (&node.label, node.layout);
        let is_first = node.pairs.as_ref().is_none_or(PairRegion::is_whole);
        let has_strings = is_first && label.filling == 0;
        let pairs: Vec<_> = node.pairs.iter().flat_map(|pairs| pairs.halves(layout, label)).collect();
        let strings: Vec<_> = node.strings.halves(layout, label).filter(|_| has_strings).collect();
        let fillings = 1..if has_strings && node.strings.is_canonical(label) { layout.fillings } else { 0 };
        let priority = node.priority * K[0] / ((pairs.len() + strings.len() + fillings.len()) as f64).max(2.0);

        let per_factor = node.pairs.as_ref().map_or(0.0, |pairs| label.forecast.weight / pairs.factor(label));
        for (mut child, region) in pairs {
            child.forecast.weight = per_factor * region.factor(&child);
            let k = node.k as i32 + (pair_momentum(layout, &child) - pair_momentum(layout, label)) / 2;
            let (k, volume) = (k.rem_euclid(self.tree.rules.sites as i32) as usize, region.volume(&child));
            let child = Child { descent: Descent::PairMove, pairs: Some(&region), volume, k, ..node.child(&child, priority) };
            self.push(node, &child, children);
        }
        if !has_strings {
            return;
        }
        let mut unplaced = label.clone();
        unplaced.pairs.iter_mut().for_each(|pair| (pair.particle, pair.hole) = (0, 0));
        unplaced.forecast.weight *= node.pair_volume;
        for filling in fillings {
            let child = StringLabel { filling, ..unplaced.clone() };
            self.push(node, &Child { descent: Descent::Filling, ..node.child(&child, priority) }, children);
        }
        for region in strings {
            let mut child = unplaced.clone();
            move_strings(&mut child, layout, &region);
            let (numbers, volume) = (&region.numbers[..], region.volume());
            self.push(node, &Child { descent: Descent::StringMove, numbers, volume, ..node.child(&child, priority) }, children);
        }
        if node.strings.is_whole() {
            self.add_classes(node, unplaced, children);
        }
    }

    /// Queues the classes with one more pair or one more string than that of `node`, which is its first.
    fn add_classes(&mut self, node: &Node<'_>, mut unplaced: StringLabel, children: &mut Children) {
        let (weight, pairs) = (unplaced.forecast.weight, unplaced.pairs.len());
        let priority = node.priority * K[1];
        for (particle_side, hole_side) in births(&node.label).filter(|_| pairs < node.layout.most_pairs.min(self.tree.max_holes)) {
            unplaced.forecast.weight = weight * K[5];
            if unplaced.pairs.try_push(ParticleHole { particle: 0, particle_side, hole: 0, hole_side }).is_err() {
                return children.push(UNTRIED, unplaced.forecast.weight, unplaced.forecast.weight);
            }
            let volume = node.strings.volume();
            self.push(node, &Child { descent: Descent::NewPair, volume, ..node.child(&unplaced, priority) }, children);
            unplaced.pairs.pop();
        }
        if pairs == 0 {
            self.add_bases(&node.label, node.priority, weight * node.strings.volume(), children);
        }
    }

    /// Queues the bases with one more string than `label`, whose states without pairs should have this `weight`.
    fn add_bases(&mut self, label: &StringLabel, priority: f64, weight: f64, children: &mut Children) {
        let mut home = label.clone();
        home.strings.iter_mut().for_each(|string| string.shift = 0);
        self.tree.larger_bases(&home, self.solver.roots(label), |child, length| {
            let rarity = (1 + length + label.strings.len()) as i32;
            let (priority, weight) = (priority * K[2].powi(rarity), weight * K[6].powi(rarity));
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
        let is_first = node.pairs.as_ref().is_some_and(PairRegion::is_whole) && node.label.filling == 0;
        let (descent, volume) = match (means.careful, is_first) {
            (true, _) => (Descent::Careful, 1.0),
            (_, true) => (Descent::Retry, node.pair_volume * node.strings.volume()),
            _ => (Descent::Retry, node.pair_volume),
        };
        let child = Child { descent, volume, pairs: node.pairs.as_ref(), ..node.child(&node.label, node.priority) };
        self.queue(node, &child, delay::cost(means, self.solver.roots(&node.label)), children);
    }

    /// Queues the node in `self.bytes`, whose visit has this `cost`.
    fn queue(&self, parent: &Node<'_>, child: &Child<'_>, cost: f64, children: &mut Children) {
        let (label, sites, k) = (child.label, self.tree.rules.sites, child.k);
        // The states of a region have many momenta, so it gets the factor of a typical one. The variance of a sample is
        // least, for its cost, if it draws in proportion to weight over root cost.
        let weight = label.forecast.weight * self.solver.factor(label, sites / 4);
        children.push(&self.bytes, child.priority / cost, weight * child.volume / cost.sqrt());
        let from_wanted = self.tree.distances.as_ref().map_or(k.min(sites - k), |steps| steps[k][0].min(steps[k][1]) as usize);
        let facts = Facts {
            descent: child.descent,
            strings: Some((parent.layout, child.numbers)),
            pairs: child.pairs,
            volume: child.volume,
            step: label.forecast.weight / parent.label.forecast.weight,
            surprise: parent.surprise,
            momentum: (2.0 * from_wanted as f64 / sites as f64).sqrt(),
        };
        children.describe(clues(label, &facts));
    }
}

impl Node<'_> {
    /// A child that is like this node in all but its `label` and its `priority`.
    fn child<'a>(&'a self, label: &'a StringLabel, priority: f64) -> Child<'a> {
        let numbers = &self.layout.numbers;
        Child { label, descent: Descent::Filling, numbers, pairs: None, priority, volume: 1.0, k: self.k }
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

/// Twice the momentum index that the pairs add.
fn pair_momentum(layout: &Layout, label: &StringLabel) -> i32 {
    label.pairs.iter().map(|pair| layout.particle(pair) - layout.hole(pair)).sum()
}
//DBG{
static TIMES: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| knob("TIMES", 0.0) > 0.0);
impl Drop for SampleWalker<'_> { fn drop(&mut self) { if knob("TIMES", 0.0) > 0.0 { let mut v: Vec<_> = self.times.iter().collect(); v.sort_by(|a, b| b.1.1.total_cmp(&a.1.1)); eprintln!("total {:.2}", v.iter().map(|v| v.1.1).sum::<f64>()); for (k, (n, t)) in v.into_iter().take(10) { eprintln!("  {k}: {n} {t:.2}s {:.0}us", 1e6 * t / *n as f64); } } } }
//DBG}
