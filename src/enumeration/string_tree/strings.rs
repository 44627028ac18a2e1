//! The middle level of the tree: the places of the strings of a base, over a packed sea.
//!
//! Only one of two mirror images is a node.

use arrayvec::ArrayVec;

use super::label::{LabelledString, MAX_STRINGS};
use super::layout::Layout;

type Strings = ArrayVec<LabelledString, MAX_STRINGS>;

/// Calls `add` for each child of `strings` in which one string has moved one slot further from home.
pub(super) fn moves(layout: &Layout, strings: &Strings, mut add: impl FnMut(&Strings)) {
    let canonical = |strings: Strings| {
        let mirror = mirrored(&strings);
        if shifts(&mirror).gt(shifts(&strings)) { mirror } else { strings }
    };
    let mut added: ArrayVec<ArrayVec<i32, MAX_STRINGS>, { 2 * MAX_STRINGS }> = ArrayVec::new();
    for (index, string) in strings.iter().enumerate() {
        for step in [1, -1].into_iter().filter(|step| step * string.shift >= 0) {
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

/// The state in which the string that is furthest from home, of those that can move, is one slot nearer.
fn parent(layout: &Layout, strings: &Strings) -> Option<Strings> {
    let mut order: ArrayVec<usize, MAX_STRINGS> =
        (0..strings.len()).filter(|&i| strings[i].shift != 0).collect();
    order.sort_unstable_by_key(|&i| (-strings[i].shift.abs(), i));
    order.into_iter().find_map(|i| moved(layout, strings, i, -strings[i].shift.signum()))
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
