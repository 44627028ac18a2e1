//! What a pass teaches about the score that a node should have.
//!
//! A line of the weight w and the cost c is best drawn in proportion to w/√c. The *worth* S of a node gathers that over its subtree:
//!
//! Sᵖ = (w/√c)ᵖ + Σ Sᵖ of its children.
//!
//! A child that was visited has its worth by the same formula, and one that still waits has what the [model](super::model)
//! expects. So every visit is a lesson, and none carries the luck of a draw. With each pass, what is known
//! of the leaves spreads further toward the root, as in learning by temporal differences (Sutton, Mach. Learn. 3, 9 (1988)).

use super::model::{Candidate, Lesson, Model};
use super::pass::{Draw, Pass};
use super::waiting::Waiting;
use crate::enumeration::tree::{Outcome, Priority, State};
use crate::scan::goal::SumRule;

/// The power p. At 1 the total has the least variance, since all lines add up in it. At 2 a map has, on which they fall apart.
const POWER: f64 = 1.25;

/// The waiting nodes are taken to be worth at most this share of all that is unsolved. It is under 1, since p is above 1 and lines cost.
const MOST_EXPECTED: f64 = 0.5;

/// How much the first moments matter beside the weight.
const MOMENT_SHARE: f64 = 0.5;

/// No momentum counts more than this many times the mean. Those that lack still less have a negligible error.
const MOST_FAVOURED: f64 = 1e3;

/// Lets `model` learn from a `pass` after the `earlier` ones. Its visits were these `candidates` at these costs, and left these nodes `waiting`.
pub(super) fn teach(
    model: &mut Model,
    (earlier, pass): (&[Pass], &Pass),
    candidates: &[(Candidate, f32)],
    waiting: &Waiting,
    sum_rule: &SumRule,
    key: u64,
) {
    let importance = Importance::new(earlier, pass, sum_rule);
    let worths: Vec<(f64, f64)> = (0..Priority::LEVELS as u16)
        .map(|level| Priority(level).weight())
        .map(|worth| (worth, worth.powf(POWER)))
        .collect();
    let (mut sums, mut expected) = (vec![0.0; candidates.len()], 0.0);
    for (_, ticket, candidate) in waiting.nodes() {
        let (worth, power) =
            candidate.map_or((0.0, 0.0), |candidate| worths[usize::from(model.learnt(candidate).0)]);
        if let Some(sum) = ticket.parent.and_then(|parent| sums.get_mut(parent as usize)) {
            (*sum, expected) = (*sum + power, expected + worth);
        }
    }
    // Hopes that rest on other hopes could grow for ever. The sum rule bounds them.
    let trust = (MOST_EXPECTED * importance.unsolved / expected).min(1.0).powf(POWER);
    sums.iter_mut().for_each(|sum| *sum *= trust);
    let threshold = Priority((pass.level() + 1).max(0) as u16).weight();
    let mut lessons = Vec::with_capacity(sums.len());
    for (index, (draw, &(candidate, cost))) in pass.draws.iter().zip(candidates).enumerate().rev() {
        sums[index] += (importance.of(draw) / f64::from(cost).sqrt()).powf(POWER);
        if let Some(parent) = draw.parent(index) {
            sums[parent] += sums[index];
        }
        // A draw stands for 1/score nodes. One far above the threshold says little about the nodes that still wait.
        let score = draw.score.weight();
        let count = (threshold / score).min(1.0) / score;
        lessons.push(Lesson { candidate, variance: count * sums[index].powf(2.0 / POWER), cost: count });
    }
    model.learn(lessons, key);
}

/// How much a line matters: its weight, and its share of the first moment that is still missing at its momentum.
///
/// An error means something only where there are many draws. So a momentum gets its part of them however little it lacks.
struct Importance<'a> {
    sum_rule: &'a SumRule,
    /// For each k, what turns the energy of a line into the importance that it adds for each unit of weight.
    per_energy: Vec<f64>,
    /// The importance of all lines that are not solved yet.
    unsolved: f64,
}

impl<'a> Importance<'a> {
    fn new(earlier: &[Pass], last: &Pass, sum_rule: &'a SumRule) -> Self {
        let (setup, sites) = (&sum_rule.setup, sum_rule.sites());
        let mut moments: Vec<f64> = (0..sites).map(|k| setup.first_moment(k)).collect();
        let (mut weight, mut found) = (0.0, 0.0);
        for draw in earlier.iter().chain([last]).flat_map(|pass| &pass.draws) {
            let Outcome::Solved(State { k, omega, weight: own, mirrored, .. }) = draw.outcome else {
                continue;
            };
            found += draw.term(sum_rule);
            for k in [k as usize, (sites - k as usize) % sites].into_iter().take(1 + usize::from(mirrored)) {
                weight += if sum_rule.covers(k) { own } else { 0.0 };
                moments[k] -= setup.moment_multiplicity().unwrap_or(1.0) * omega * own;
            }
        }
        // A window has only the sum rule of its first moments, so its unsolved lines are taken to be like the solved ones.
        let unsolved = (sum_rule.total - found).abs() * if found > 0.0 { weight / found } else { 1.0 };
        let momenta = sum_rule.momenta();
        let mean = (momenta.iter().map(|&k| moments[k].abs()).sum::<f64>() / momenta.len() as f64)
            .max(f64::MIN_POSITIVE);
        let per_energy =
            |moment: f64| MOMENT_SHARE * unsolved / momenta.len() as f64 / moment.max(mean / MOST_FAVOURED);
        Self {
            sum_rule,
            per_energy: moments.into_iter().map(per_energy).collect(),
            unsolved: (1.0 + MOMENT_SHARE) * unsolved,
        }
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
