//! The Russian roulette of the pilots of shards: which nodes a pilot visits, and what each then counts for.
//!
//! Every node has a score s: the expected weight of its subtree, but no more than its parent's score.
//! With a threshold θ, the nodes with s ≥ θ are visited with certainty. Each of R independent replicas
//! reaches any other node with the probability P/R, where P = 8s/θ, and its line gets the weight w/P.
//! The sum over all lines is then unbiased, however wrong the scores are; good scores make it precise.

use super::frontier::Stage;
use crate::enumeration::tree::Child;

/// The number R of replicas, one for each bit of [`Tags::replicas`](super::frontier::Tags::replicas).
pub(crate) const REPLICAS: usize = u32::BITS as usize;

/// P just below the threshold, at most R. A large value keeps a few lucky draws from deciding an estimate.
const LARGEST_CHANCE: f64 = 8.0;

/// Each of n children has at least this fraction, over n, of its parent's score. That bounds the harm of
/// an estimate that is far too low, and adds at most this fraction of visits in each generation.
const SURVIVAL_FLOOR: f64 = 0.05;

/// What the score of a node is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Score {
    /// The expected weight of its whole subtree, which suits an estimate of sums.
    Mass,
    /// The expected weight of the heaviest state in its subtree. The stages are then those of a scan.
    Peak,
}

/// The parameters that fix which nodes a pilot draws.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Roulette {
    pub score: Score,
    pub threshold: f64,
    pub seed: u64,
}

/// P, the expected number of times that a node of this stage is drawn. `None` is a certain visit.
pub(crate) fn chance(stage: Stage, threshold: f64) -> Option<f64> {
    let score = stage.weight();
    (score < threshold).then(|| LARGEST_CHANCE * score / threshold)
}

impl Roulette {
    /// The draws among the children of one node. `key` identifies it, and `replicas` are those that drew it.
    /// The roots have no parent.
    pub fn sibling_draws(
        self,
        parent: Option<Stage>,
        replicas: u32,
        key: u64,
        children: usize,
    ) -> SiblingDraws {
        let floor = |parent: Stage| Stage::of(parent.weight() * SURVIVAL_FLOOR / children as f64);
        let (earliest, latest) = parent.map_or((Stage::FIRST, Stage::LAST), |parent| (parent, floor(parent)));
        let (replicas_at_parent, parent_chance) = match chance(earliest, self.threshold) {
            Some(chance) if replicas != 0 => (replicas, chance),
            _ => (u32::MAX, REPLICAS as f64),
        };
        let mut distances = [0.0; REPLICAS];
        let key = mix(key ^ mix(self.seed));
        bits(replicas_at_parent).for_each(|replica| distances[replica] = uniform(key, replica));
        SiblingDraws { roulette: self, earliest, latest, replicas_at_parent, parent_chance, distances }
    }
}

/// Systematic sampling among siblings: each replica lays their probabilities end to end, and takes those
/// under a comb with a random offset and teeth one apart. So its number of walkers hardly fluctuates.
pub(crate) struct SiblingDraws {
    roulette: Roulette,
    earliest: Stage,
    latest: Stage,
    /// The replicas that reached the parent.
    replicas_at_parent: u32,
    /// R times the probability with which a replica reaches the parent.
    parent_chance: f64,
    /// For each replica, the distance to the next tooth.
    distances: [f64; REPLICAS],
}

impl SiblingDraws {
    /// The stage and the replicas of the next child, or `None` if no replica draws it.
    pub fn draw(&mut self, child: &Child<'_>) -> Option<(Stage, u32)> {
        let stage = match self.roulette.score {
            Score::Mass => Stage::of(child.mass).min(self.latest),
            Score::Peak => child.priority.into(),
        };
        let stage = stage.max(self.earliest);
        let Some(chance) = chance(stage, self.roulette.threshold) else { return Some((stage, 0)) };
        let mut drawn = 0;
        for replica in bits(self.replicas_at_parent) {
            let distance = &mut self.distances[replica];
            *distance -= chance / self.parent_chance;
            if *distance < 0.0 {
                *distance += 1.0;
                drawn |= 1 << replica;
            }
        }
        (drawn != 0).then_some((stage, drawn))
    }
}

/// The positions of the bits that are set.
pub(crate) fn bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        position
    })
}

const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// One step of the generator SplitMix64. It is written out because saved runs depend on its every bit.
pub(crate) fn mix(state: u64) -> u64 {
    let x = state.wrapping_add(GOLDEN_RATIO);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// A hash of some bytes that is the same on every machine.
pub(crate) fn hash(start: u64, bytes: &[u8]) -> u64 {
    bytes.chunks(8).fold(mix(mix(start) ^ bytes.len() as u64), |state, word| {
        mix(state ^ word.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)))
    })
}

/// The number at `index` in the stream of `key`, uniform in [0, 1).
pub(crate) fn uniform(key: u64, index: usize) -> f64 {
    (mix(key.wrapping_add(GOLDEN_RATIO.wrapping_mul(index as u64))) >> 11) as f64 / (1u64 << 53) as f64
}
