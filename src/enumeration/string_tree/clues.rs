//! What a sample is told about a node, so that it can learn which regions are heavier or lighter than forecast.
//!
//! No reported weight depends on these clues, and any choice of them leaves a sample unbiased.

use super::label::{Side, StringLabel};
use super::layout::Layout;
use super::regions::Region;
use crate::enumeration::tree::{Clues, clue_of_size};

/// How a node came from its parent.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Descent {
    #[default]
    PairMove,
    Filling,
    StringMove,
    Birth,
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
    /// The layout of its parent, if that has the same base.
    pub layout: Option<&'a Layout>,
    pub region: Region<'a>,
    /// The forecast for its region, over that in its label.
    pub volume: f64,
    /// What further pairs should multiply that by.
    pub further: f64,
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
    clues[6] = label.pairs.len() as u8;
    (clues[7], clues[8]) = (ratio(facts.surprise), ratio(facts.step));
    clues[9] = clue_of_size(-label.forecast.weight.log2() / 2.0);
    clues[10] = clue_of_size(1.5 * facts.volume.log2());
    clues[20] = clue_of_size(facts.further.log2());
    let Some(layout) = facts.layout else { return clues };
    let (numbers, sides) = match facts.region {
        Region::Strings(strings) => (&strings.numbers, [strings.volume(), 1.0]),
        Region::Pair(pair) => {
            (&layout.numbers, pair.bounds().map(|(first, last)| f64::from(last - first + 1)))
        }
        Region::One => (&layout.numbers, [1.0; 2]),
    };
    // The slots between the outermost string and the end of its range.
    let ends = label.strings.iter().zip(numbers).map(|(string, number)| {
        count((f64::from(layout.slots(string.kind)) + 1.0 - f64::from(number.abs())) / 2.0 + 1.0)
    });
    clues[11] = ends.clone().min().unwrap_or(0);
    (clues[14], clues[15]) = (count(sides[0]), count(sides[1]));
    let (Some(first), Some(last)) = (label.pairs.first(), label.pairs.last()) else {
        // A state with no pair has room for more about its strings.
        (clues[12], clues[13]) = (ends.max().unwrap_or(0), label.filling);
        clues[18] = label.strings.first().map_or(0, |string| clue_of_size(string.kind.into()));
        return clues;
    };
    clues[5] = if last.crosses() { 0 } else { 1 + u8::from(last.hole_side != first.hole_side) };
    (clues[12], clues[13]) = (count(last.particle.into()), count(last.hole.into()));
    let shift = |side: Side| clue_of_size(16.0 + 8.0 * label.forecast.shifts[side as usize]);
    (clues[16], clues[17]) = (shift(last.particle_side), shift(Side::BOTH[1 - last.particle_side as usize]));
    clues[18] = count(f64::from(layout.room[first.particle_side as usize]) + 1.0 - f64::from(first.particle));
    clues[19] = count(first.hole.into());
    clues[21] = clue_of_size(31.0 * facts.momentum);
    clues
}
