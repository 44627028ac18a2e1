//! The middle level of the tree: the places of the strings of a base, over a packed sea.
//!
//! A string moves away from its home one slot at a time. The outermost slot is the exception: a string there is half
//! a part of the sea's edge, and can be heavy where the slots before it are not. So it is reached in one jump.
//!
//! Only one of two mirror images is a node.

use arrayvec::ArrayVec;

use super::label::{LabelledString, MAX_STRINGS};
use super::layout::Layout;

type Strings = ArrayVec<LabelledString, MAX_STRINGS>;

/// Calls `add` for each child of `strings` in which one string has moved further from home.
pub(super) fn moves(layout: &Layout, strings: &Strings, mut add: impl FnMut(&Strings)) {
    let canonical = |strings: Strings| {
        let mirror = mirrored(&strings);
        if shifts(&mirror).gt(shifts(&strings)) { mirror } else { strings }
    };
    let mut added: ArrayVec<ArrayVec<i32, MAX_STRINGS>, { 4 * MAX_STRINGS }> = ArrayVec::new();
    for (index, string) in strings.iter().enumerate() {
        let outward = [1, -1].into_iter().filter(|sign| sign * string.shift >= 0);
        let jump =
            |sign: i32| Some(sign * to_limit(layout, strings, index, sign)?).filter(|jump| sign * jump > 1);
        for step in outward.flat_map(|sign| [Some(sign), jump(sign)]).flatten() {
            let Some(child) = moved(layout, strings, index, step).map(canonical) else { continue };
            let is_ours =
                parent(layout, &child).is_some_and(|parent| shifts(&canonical(parent)).eq(shifts(strings)));
            if is_ours && !added.iter().any(|known| known.iter().copied().eq(shifts(&child))) {
                added.push(shifts(&child).collect());
                add(&child);
            }
        }
    }
}

fn shifts(strings: &[LabelledString]) -> impl ExactSizeIterator<Item = i32> + '_ {
    strings.iter().map(|string| string.shift)
}

/// `strings` with one of them moved by `step`, if that slot is there and empty.
fn moved(layout: &Layout, strings: &Strings, index: usize, step: i32) -> Option<Strings> {
    let mut moved = strings.clone();
    moved[index].shift += step;
    let same = moved.chunk_by(|a, b| a.kind == b.kind).find(|same| same[0].kind == strings[index].kind)?;
    layout.ranges.iter().find(|range| range.kind == same[0].kind)?.allows(shifts(same)).then_some(moved)
}

/// The slots from a string to the limit of its type on the side of `sign`, if it is the last one on that side.
fn to_limit(layout: &Layout, strings: &Strings, index: usize, sign: i32) -> Option<i32> {
    let kind = strings[index].kind;
    let (first, end) =
        (strings.partition_point(|s| s.kind < kind), strings.partition_point(|s| s.kind <= kind));
    let range = layout.ranges.iter().find(|range| range.kind == kind)?;
    let number = range.home(index - first, end - first) + 2 * strings[index].shift;
    (index == if sign > 0 { end - 1 } else { first }).then_some((range.twice_limit - sign * number) / 2)
}

/// The state in which one string is nearer to its home: of those that can move, the one that is furthest from it.
/// Strings at or beyond their limit come last, and from the limit they jump as far as they can.
fn parent(layout: &Layout, strings: &Strings) -> Option<Strings> {
    let ahead = |i: usize| to_limit(layout, strings, i, strings[i].shift.signum());
    let mut order: ArrayVec<usize, MAX_STRINGS> =
        (0..strings.len()).filter(|&i| strings[i].shift != 0).collect();
    order.sort_unstable_by_key(|&i| (ahead(i).is_some_and(|slots| slots <= 0), -strings[i].shift.abs(), i));
    order.into_iter().find_map(|i| {
        let (shift, at_limit) = (strings[i].shift, ahead(i) == Some(0));
        let longest = if at_limit { shift.abs() } else { 1 };
        (1..=longest).rev().find_map(|length| moved(layout, strings, i, -length * shift.signum()))
    })
}

fn mirrored(strings: &Strings) -> Strings {
    let mut mirror = strings.clone();
    for same in mirror.chunk_by_mut(|a, b| a.kind == b.kind) {
        same.reverse();
        same.iter_mut()
            .for_each(|string| (string.shift, string.hint) = (-string.shift, string.hint.mirrored()));
    }
    mirror
}
