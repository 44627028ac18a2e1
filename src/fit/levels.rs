//! Spreading each level of a finite chain over the part of the continuum that it stands for.
//!
//! At one momentum the heavy levels form a comb, whose teeth are up to 8π|J|/N apart. A resolution narrower than that shows
//! ripples which the infinite chain does not have, and they bias a fit. Each tooth lies at the centre of weight of its own part of
//! the continuum, so a box as wide as the spacing restores that part. A true sharp mode must stay sharp, however. So a level is
//! cut into horizontal slices, and each slice spreads only if a neighbour is as high as it, and by the distance to that neighbour.
//! Every level keeps its weight and its mean energy.

use std::f64::consts::TAU;

/// Lines within this many times 2π|J|/N of each other count as one level. It is a tenth of a usual spacing.
const LEVEL_RADIUS: f64 = 0.15;

/// Lines within this fraction of that radius are merged first, which bounds the work.
const MERGED: f64 = 0.25;

/// Levels up to this many times 2π|J|/N apart are neighbours. A particle and a hole with opposite velocities 2J give 4.
const WIDEST_SPACING: f64 = 4.5;

/// A slice with a neighbour on one side only is at the edge of a continuum, and leans toward it by this fraction of the spacing.
/// The first level of a threshold (ω − ω₀)^(α − 1) then gets the variance of its part to within a fifth, for α from 0.2 to 1.
const LEAN: f64 = 0.2;

/// The position and weight of a line.
type Line = (f64, f64);

/// A share of a level, and the box that it fills, relative to the level.
struct Slice {
    share: f64,
    center: f64,
    width: f64,
}

/// The `lines` of one momentum, each replaced by a fine row of lines. Positions are in units of `bin`, which is in units of |J|.
pub(super) fn spread(mut lines: Vec<Line>, sites: usize, bin: f64) -> Vec<Line> {
    let unit = TAU / sites as f64 / bin;
    let (radius, reach) = (LEVEL_RADIUS * unit, WIDEST_SPACING * unit);
    lines.retain(|&(_, weight)| weight > 0.0);
    lines.sort_unstable_by(|left, right| left.0.total_cmp(&right.0));
    let group = |line: &Line| (line.0 / (MERGED * radius)) as i64;
    let lines: Vec<Line> = lines.chunk_by(|left, right| group(left) == group(right)).map(merged).collect();
    let count_below = |position: f64| lines.partition_point(|line| line.0 < position);
    let level_at = |&(position, _): &Line| {
        merged(&lines[count_below(position - radius)..count_below(position + radius)])
    };
    let levels: Vec<Line> = lines.iter().map(level_at).collect();

    let mut spread = Vec::new();
    for (&(position, weight), &level) in lines.iter().zip(&levels) {
        // The levels of the lines within two radii overlap this one.
        let below = &levels[count_below(position - reach)..count_below(position - 2.0 * radius)];
        let above = &levels[count_below(position + 2.0 * radius)..count_below(position + reach)];
        let slices = slices(records(level, below.iter().rev()), records(level, above.iter()));
        let mean: f64 = slices.iter().map(|slice| slice.share * slice.center).sum();
        for Slice { share, center, width } in slices {
            let count = (2.0 * width).ceil().max(1.0);
            let place =
                |index: u32| position - mean + center + width * ((f64::from(index) + 0.5) / count - 0.5);
            spread.extend((0..count as u32).map(|index| (place(index), weight * share / count)));
        }
    }
    spread
}

/// One line with the weight and the mean position of several.
fn merged(lines: &[Line]) -> Line {
    let weight: f64 = lines.iter().map(|line| line.1).sum();
    (lines.iter().map(|line| line.0 * (line.1 / weight)).sum(), weight)
}

/// The distance and height of each of the `neighbours` that is higher than all before it. Heights are fractions of the level's
/// own, and at most 1.
fn records<'a>((position, weight): Line, neighbours: impl Iterator<Item = &'a Line>) -> Vec<(f64, f64)> {
    let (mut records, mut highest) = (Vec::new(), 0.0);
    for neighbour in neighbours {
        let height = (neighbour.1 / weight).min(1.0);
        if height > highest {
            records.push(((neighbour.0 - position).abs(), height));
            highest = height;
        }
    }
    records
}

/// The slices of a level from the bottom up, from the [`records`] on its two sides. The last is what no neighbour reaches.
fn slices(below: Vec<(f64, f64)>, above: Vec<(f64, f64)>) -> Vec<Slice> {
    let [top_below, top_above] = [&below, &above].map(|side| side.last().map_or(0.0, |&(_, height)| height));
    let (two_sided, lean) = (top_below.min(top_above), LEAN.copysign(top_above - top_below));
    let mut neighbours = [below, above].concat();
    neighbours.sort_unstable_by(|left, right| left.0.total_cmp(&right.0));
    let (mut slices, mut bottom) = (Vec::new(), 0.0);
    for (width, top) in neighbours {
        if top > bottom {
            let one_sided = (top - two_sided.max(bottom)).max(0.0) / (top - bottom);
            slices.push(Slice { share: top - bottom, center: lean * one_sided * width, width });
            bottom = top;
        }
    }
    slices.push(Slice { share: 1.0 - bottom, center: 0.0, width: 0.0 });
    slices
}
