//! What a sample is told about a node, so that it can learn which regions are heavier or lighter than forecast.
//!
//! No reported weight depends on these clues, and any choice of them leaves a sample unbiased.

use super::label::StringLabel;
use super::layout::Layout;
use super::regions::{FEW_SLOTS, Region};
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
    /// It is only the line of the parent, for a greater effort.
    Line,
    /// It is that line, for the careful way to its weight.
    Careful,
}

/// The places of the clues. One that does not apply to a node is 0.
#[derive(Clone, Copy)]
enum Clue {
    Descent,
    Sector,
    /// The roots that are in strings, and the type of the last string.
    BoundRoots,
    LastKind,
    /// The slots between the outermost string and the end of its range, among the strings that have more than a few.
    StringRoom,
    /// The number of pairs, and of those that cross the sea.
    Pairs,
    Crossings,
    /// Whether the last pair crosses the sea, has its hole on the side of the first, or has it on the other.
    Sides,
    /// The free slots beyond the first particle, and the distance of the first hole from its edge.
    FirstRoom,
    FirstHole,
    /// The distances of the last particle and the last hole.
    Particle,
    Hole,
    /// The extent of its region along the particle or the strings, and along the hole.
    Length,
    Depth,
    /// The shifts of the edge of the last particle and of the other edge. Without a pair, the lower shift counts as near.
    NearShift,
    FarShift,
    /// The weight that is forecast for its own state.
    Weight,
    /// These are [facts](Facts).
    Volume,
    Step,
    Surprise,
    Momentum,
    /// How many ancestors in a row were not solved.
    Age,
}

/// A count of up to a few thousand, in steps of a third of an octave.
fn count(number: f64) -> u8 {
    clue_of_size(3.0 * octaves(number.max(1.0)))
}

/// A ratio of weights, in octaves about 1.
fn ratio(value: f64) -> u8 {
    clue_of_size(octaves(value) + 16.5)
}

/// The binary logarithm to within 0.09, from the bits of a positive number.
fn octaves(value: f64) -> f64 {
    value.to_bits() as f64 / (1u64 << 52) as f64 - 1023.0
}

/// What is known of a node besides its label.
#[derive(Default)]
pub(super) struct Facts<'a> {
    pub descent: Descent,
    pub bound_roots: usize,
    /// The layout of its parent, if that has the same base.
    pub layout: Option<&'a Layout>,
    pub region: Region<'a>,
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
    let mut set = |clue: Clue, value: u8| clues[clue as usize] = value;
    set(Clue::Descent, facts.descent as u8);
    set(Clue::Sector, label.sector);
    set(Clue::BoundRoots, clue_of_size(facts.bound_roots as f64));
    set(Clue::LastKind, label.strings.last().map_or(0, |string| clue_of_size(f64::from(string.kind) + 1.0)));
    set(Clue::Pairs, label.pairs.len() as u8);
    set(Clue::Crossings, label.pairs.iter().filter(|pair| pair.crosses()).count() as u8);
    set(Clue::Weight, clue_of_size(-octaves(label.forecast.weight) / 2.0));
    set(Clue::Volume, clue_of_size(1.5 * octaves(facts.volume)));
    set(Clue::Step, ratio(facts.step));
    set(Clue::Surprise, ratio(facts.surprise));
    set(Clue::Age, label.forecast.age);
    let Some(layout) = facts.layout else { return clues };
    let own_room = || {
        let wide = label
            .strings
            .iter()
            .zip(&layout.numbers)
            .filter(|(string, _)| layout.slots(string.kind) > FEW_SLOTS);
        wide.map(|(string, number)| (layout.slots(string.kind) as i32 - 1 - number.abs()) / 2).min()
    };
    let (room, [length, depth]) = match facts.region {
        Region::Strings(strings) => (strings.room(), [strings.volume(), 1.0]),
        Region::Pair(pair) => (own_room(), pair.bounds().map(|(first, last)| f64::from(last - first + 1))),
        Region::One => (own_room(), [1.0; 2]),
    };
    set(Clue::StringRoom, room.map_or(0, |room| count(f64::from(room + 2))));
    set(Clue::Length, count(length));
    set(Clue::Depth, count(depth));
    let shifts = label.forecast.shifts;
    let near =
        label.pairs.last().map_or(usize::from(shifts[1] < shifts[0]), |pair| pair.particle_side as usize);
    set(Clue::NearShift, clue_of_size(19.0 + 6.0 * shifts[near]));
    set(Clue::FarShift, clue_of_size(19.0 + 6.0 * shifts[1 - near]));
    if let (Some(first), Some(last)) = (label.pairs.first(), label.pairs.last()) {
        let room = f64::from(layout.room[first.particle_side as usize]) + 1.0 - f64::from(first.particle);
        set(Clue::Sides, if last.crosses() { 0 } else { 1 + u8::from(last.hole_side != first.hole_side) });
        set(Clue::FirstRoom, count(room));
        set(Clue::FirstHole, count(first.hole.into()));
        set(Clue::Particle, count(last.particle.into()));
        set(Clue::Hole, count(last.hole.into()));
        set(Clue::Momentum, clue_of_size(31.0 * facts.momentum));
    }
    clues
}
