//! What a sample is told about a node, so that it can learn which regions are heavier or lighter than forecast.
//!
//! No reported weight depends on these clues, and any choice of them leaves a sample unbiased.

use super::label::{Side, StringLabel};
use super::layout::Layout;
use super::regions::PairRegion;
use crate::enumeration::tree::{Clues, clue_of_size};

/// How a node came from its parent.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Descent {
    #[default]
    PairMove,
    Filling,
    StringMove,
    NewPair,
    NewString,
    /// It is the parent again, for a greater effort of the solver.
    Retry,
    /// It is the parent alone, for the careful way to its weight.
    Careful,
}

/// A count of up to a few thousand, in steps of a third of an octave.
fn count(number: f64) -> u8 {
    clue_of_size(3.0 * number.max(1.0).log2())
}

/// A ratio of weights, in octaves about 1.
fn ratio(value: f64) -> u8 {
    clue_of_size(value.log2() + 16.5)
}

/// What is known of a node besides its label.
#[derive(Default)]
pub(super) struct Facts<'a> {
    pub descent: Descent,
    /// A layout of its base, and twice the numbers of its strings, if they are placed.
    pub strings: Option<(&'a Layout, &'a [i32])>,
    pub pairs: Option<&'a PairRegion>,
    /// The forecast for its region, over that in its label.
    pub volume: f64,
    /// The forecast in its label over its parent's weight.
    pub step: f64,
    /// Its parent's weight over the forecast of that.
    pub surprise: f64,
    /// A number from 0 to 1 for its momentum.
    pub momentum: f64,
}

pub(super) fn clues(label: &StringLabel, facts: &Facts<'_>) -> Clues {
    let mut clues = Clues::default();
    clues[0] = facts.descent as u8;
    clues[1] = label.sector;
    clues[2] = label.strings.len() as u8;
    clues[3] = label.strings.last().map_or(0, |string| clue_of_size(f64::from(string.kind) + 1.0));
    clues[4] = label.pairs.iter().filter(|pair| pair.crosses()).count() as u8;
    clues[5] = label.pairs.iter().filter(|pair| pair.hole_side == Side::Left).count() as u8;
    clues[6] = label.pairs.len() as u8;
    (clues[7], clues[8]) = (ratio(facts.surprise), ratio(facts.step));
    clues[9] = clue_of_size(-label.forecast.weight.log2() / 2.0);
    clues[10] = clue_of_size(1.5 * facts.volume.log2());
    let Some((layout, numbers)) = facts.strings else { return clues };
    // The slots between the outermost string and the end of its range.
    let ends = label.strings.iter().zip(numbers).map(|(string, number)| {
        count((f64::from(layout.slots(string.kind)) + 1.0 - f64::from(number.abs())) / 2.0 + 1.0)
    });
    clues[11] = ends.min().unwrap_or(0);
    let Some(region) = facts.pairs.filter(|_| !label.pairs.is_empty()) else { return clues };
    let free = region.first_free();
    let (first, pair, spans) = (label.pairs[0], label.pairs[free], region.pairs[free]);
    (clues[12], clues[13]) = (count(pair.particle.into()), count(pair.hole.into()));
    // How far the region reaches, as a factor of the distances.
    for (axis, span) in spans.spans.into_iter().enumerate().filter(|&(axis, _)| spans.extend()[axis]) {
        clues[14 + axis] = 1 + count(f64::from(span.high) / f64::from(span.low)).min(30);
    }
    let shift = |side: Side| clue_of_size(16.0 + 8.0 * label.forecast.shifts[side as usize]);
    (clues[16], clues[17]) = (shift(pair.particle_side), (label.pairs.len() - free) as u8);
    clues[18] = count(f64::from(layout.room[first.particle_side as usize]) + 1.0 - f64::from(first.particle));
    clues[19] = count(first.hole.into());
    clues[20] = count(first.particle.into());
    clues[21] = clue_of_size(31.0 * facts.momentum);
    clues
}
