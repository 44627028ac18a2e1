//! The lower levels of the tree: particle–hole pairs in the sea.
//!
//! A state lists its pairs from the hardest to the softest: those that cross the sea, then those on the
//! right, then those on the left. Only the last pair moves. It is born at the edge, and walks out along the
//! diagonal of its two distances and from there along either one. So a parent is the state whose softest
//! excitation is one step softer, and nearly always the heavier one.

use std::cmp::Ordering;

use super::label::{ParticleHole, Side, StringLabel};
use super::layout::Layout;

/// One step from a state to a child.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    /// The last particle moves out.
    Particle,
    /// The last hole moves in.
    Hole,
    /// A pair is born, with its particle and its hole on these sides.
    Birth(Side, Side),
}

/// The largest distances of a particle and a hole on these sides, inside the `earlier` pairs.
pub(super) fn reach(
    layout: &Layout,
    earlier: &[ParticleHole],
    particle_side: Side,
    hole_side: Side,
) -> (u32, u32) {
    let particle =
        earlier.iter().rfind(|pair| pair.particle_side == particle_side).map(|pair| pair.particle - 1);
    let hole = earlier.iter().rfind(|pair| pair.hole_side == hole_side).map(|pair| pair.hole - 1);
    (particle.unwrap_or(layout.room[particle_side as usize]), hole.unwrap_or(layout.depth(hole_side)))
}

/// The sides of the particle and the hole of each pair that can come after those of `label`.
fn births(label: &StringLabel) -> impl Iterator<Item = (Side, Side)> + use<> {
    use Side::{Left, Right};
    let last = label.pairs.last().copied();
    let is_in_order = move |&(particle_side, hole_side): &(Side, Side)| match last {
        None => true,
        Some(last) if particle_side != hole_side => last.crosses() && last.particle_side == particle_side,
        Some(last) => last.crosses() || last.particle_side >= particle_side,
    };
    [(Left, Right), (Right, Left), (Right, Right), (Left, Left)].into_iter().filter(is_in_order)
}

/// The steps that lead from `label` to its children and their mirror images.
pub(super) fn steps<'a>(
    layout: &'a Layout,
    label: &'a StringLabel,
    max_pairs: usize,
) -> impl Iterator<Item = Step> + 'a {
    let last = label.pairs.split_last();
    let births = births(label).map(|(particle_side, hole_side)| Step::Birth(particle_side, hole_side));
    [Step::Particle, Step::Hole].into_iter().chain(births).filter(move |&step| match (step, last) {
        (Step::Birth(particle_side, hole_side), _) => {
            let (particles, holes) = reach(layout, &label.pairs, particle_side, hole_side);
            let is_mirrored =
                layout.symmetric && last.is_none() && (particle_side, hole_side) == (Side::Right, Side::Left);
            !is_mirrored && particles > 0 && holes > 0 && label.pairs.len() < max_pairs
        }
        (_, None) => false,
        (_, Some((pair, earlier))) => {
            let (particles, holes) = reach(layout, earlier, pair.particle_side, pair.hole_side);
            if step == Step::Particle {
                pair.particle < particles && pair.particle + 1 >= pair.hole
            } else {
                pair.hole < holes && pair.hole >= pair.particle
            }
        }
    })
}

impl Step {
    /// Takes the step.
    pub fn apply(self, label: &mut StringLabel) {
        match (self, label.pairs.last_mut()) {
            (Self::Birth(particle_side, hole_side), _) => {
                label.pairs.push(ParticleHole { particle: 1, particle_side, hole: 1, hole_side })
            }
            (Self::Particle, Some(pair)) => pair.particle += 1,
            (Self::Hole, Some(pair)) => pair.hole += 1,
            (_, None) => {}
        }
    }

    /// Takes the step back.
    pub fn undo(self, label: &mut StringLabel) {
        match (self, label.pairs.last_mut()) {
            (Self::Birth(..), _) => drop(label.pairs.pop()),
            (Self::Particle, Some(pair)) => pair.particle -= 1,
            (Self::Hole, Some(pair)) => pair.hole -= 1,
            (_, None) => {}
        }
    }

    /// The momentum index that the step adds, where `pair` is the last pair after it.
    pub fn momentum(self, layout: &Layout, pair: &ParticleHole) -> i32 {
        match self {
            Self::Particle => pair.particle_side.sign(),
            Self::Hole => pair.hole_side.sign(),
            Self::Birth(side, _) => side.sign() * if pair.crosses() { layout.block.1 as i32 } else { 1 },
        }
    }
}

/// How a node stands to its mirror image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mirror {
    /// It is its own, or the tree holds both.
    Own,
    /// It stands for both.
    Both,
    /// The other stands for both, but this one leads to further nodes.
    Guide,
    /// The other stands for both, and for all its descendants.
    Other,
}

/// How `label` stands to its mirror image, in a tree that holds only one of each two.
pub(super) fn mirror(layout: &Layout, label: &StringLabel) -> Mirror {
    if !layout.symmetric {
        return Mirror::Both;
    }
    let tower = |side: Side| {
        label.pairs.iter().filter(move |pair| pair.hole_side == side).map(|pair| (pair.hole, pair.particle))
    };
    match label.pairs.iter().filter(|pair| pair.crosses()).count() {
        0 => match tower(Side::Left).cmp(tower(Side::Right)) {
            Ordering::Less => Mirror::Both,
            Ordering::Equal => Mirror::Own,
            Ordering::Greater => Mirror::Other,
        },
        // The middle slot counts as on the right, so with a hole there the mirror image has no crossing pair.
        1 if label.pairs[0].hole > layout.depth(Side::Left) => Mirror::Guide,
        _ => Mirror::Both,
    }
}
