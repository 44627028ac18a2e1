//! What a pass teaches about the score that a node should have.
//!
//! A node of the score s is drawn with a chance in proportion to s. It then adds V/s to the variance and C s to the cost,
//! where V is the mean square of what its subtree adds to the estimate, and C the mean cost of that subtree. The best
//! score is √(V/C), as in the roulette of Rath et al., ACM Trans. Graph. 41, 81 (2022). Each visit gives one value of
//! V and of C, and the [model](super::model) averages them over similar nodes.

use super::model::{Candidate, Lesson};
use super::pass::{Draw, Pass};
use crate::enumeration::tree::{Outcome, Priority, State};
use crate::scan::goal::SumRule;

/// The cost of a subtree counts with this power. It grows less than in proportion to the score of its root, since a
/// higher score draws no more of the descendants whose own scores are lower.
const COST_POWER: f64 = 0.7;

/// How much the first moments matter beside the weight.
const MOMENT_SHARE: f64 = 0.5;

/// No momentum counts more than this many times the mean. Those that lack still less have a negligible error.
const MOST_FAVOURED: f64 = 1e6;

/// What a node and its drawn descendants add, given that the node is drawn.
#[derive(Clone, Copy, Default)]
struct Subtree {
    sum: f64,
    squares: f64,
    cost: f64,
}

/// The lessons of a `pass` after the `earlier` ones, whose visits were these `candidates`, at these costs.
///
/// They include the level that the pass did not complete. A node whose subtree was too large to finish has most to teach.
pub(super) fn lessons(
    earlier: &[Pass],
    pass: &Pass,
    candidates: &[(Candidate, f32)],
    sum_rule: &SumRule,
) -> Vec<Lesson> {
    let (level, importance) = (pass.level() + 1, Importance::new(earlier, sum_rule));
    let draws: Vec<(&Draw, f64)> = pass.chances(level).collect();
    let threshold = Priority(level.max(0) as u16).weight();
    let mut subtrees = vec![Subtree::default(); draws.len()];
    let mut lessons = Vec::new();
    for (index, (&(draw, chance), &(candidate, cost))) in draws.iter().zip(candidates).enumerate().rev() {
        let (value, below, cost) = (importance.of(draw), subtrees[index], f64::from(cost));
        let own = Subtree {
            sum: below.sum + value,
            squares: below.squares + value * value,
            cost: below.cost + cost,
        };
        if let Some(parent) = draw.parent(index) {
            let (above, factor) = (&mut subtrees[parent], draws[parent].1 / chance);
            above.sum += factor * own.sum;
            above.squares += factor * factor * own.squares;
            above.cost += own.cost;
        }
        // A draw stands for 1/score nodes. One far above the threshold says little about the nodes that still wait.
        let score = draw.score.weight();
        let share = (threshold / score).min(1.0) / score;
        // The lines of a subtree add up in the total, and mostly fall on different parts of a map.
        let variance = own.sum * own.sum + own.squares;
        lessons.push(Lesson {
            candidate,
            variance: share * variance,
            cost: share * cost * (own.cost / cost).powf(COST_POWER),
        });
    }
    lessons
}

/// How much a line matters: its weight, and its share of the first moment that is still missing at its momentum.
///
/// An error means something only where there are many draws. So a momentum gets its part of them however little it lacks.
struct Importance<'a> {
    sum_rule: &'a SumRule,
    /// For each k, what turns the energy of a line into the importance that it adds for each unit of weight.
    per_energy: Vec<f64>,
}

impl<'a> Importance<'a> {
    fn new(earlier: &[Pass], sum_rule: &'a SumRule) -> Self {
        let (setup, sites) = (&sum_rule.setup, sum_rule.sites());
        let (mut weight, mut moments) =
            (setup.total_weight(), (0..sites).map(|k| setup.first_moment(k)).collect::<Vec<_>>());
        for draw in earlier.iter().flat_map(|pass| &pass.draws) {
            let Outcome::Solved(State { k, omega, weight: own, mirrored, .. }) = draw.outcome else {
                continue;
            };
            for k in [k as usize, (sites - k as usize) % sites].into_iter().take(1 + usize::from(mirrored)) {
                weight -= if draw.companion { 0.0 } else { own };
                moments[k] -= setup.moment_multiplicity().unwrap_or(1.0) * omega * own;
            }
        }
        let mean =
            (moments.iter().map(|moment| moment.abs()).sum::<f64>() / sites as f64).max(f64::MIN_POSITIVE);
        let per_energy =
            |moment: f64| MOMENT_SHARE * weight.abs() / sites as f64 / moment.max(mean / MOST_FAVOURED);
        Self { sum_rule, per_energy: moments.into_iter().map(per_energy).collect() }
    }

    fn of(&self, draw: &Draw) -> f64 {
        match draw.outcome {
            Outcome::Solved(state) if self.sum_rule.covers(state.k as usize) => {
                let weight = state.weight * if state.mirrored { 2.0 } else { 1.0 };
                weight * (1.0 + state.omega.abs() * self.per_energy[state.k as usize])
            }
            _ => 0.0,
        }
    }
}
