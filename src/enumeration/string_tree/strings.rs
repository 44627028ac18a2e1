//! The upper levels of the tree: bases, and the places of their strings over a packed sea.
//!
//! Only one of two mirror images is a node.

use arrayvec::ArrayVec;

use super::label::{LabelledString, MAX_STRINGS, Side, StringLabel};
use super::layout::{Layout, Rules};
use crate::bethe::guess::StringHint;

type Strings = ArrayVec<LabelledString, MAX_STRINGS>;

/// The bases with one more string than `label`, which must be the first state of its own base.
/// Strings are added in a fixed order of their species, so each base has one parent.
pub(super) fn larger_bases<'a>(
    rules: &'a Rules,
    pinnable: &'a [bool],
    label: &'a StringLabel,
    roots: usize,
) -> impl Iterator<Item = LabelledString> + 'a {
    let spare = if label.strings.is_full() { 0 } else { roots - rules.bound_roots(label) };
    let last = label.strings.last().map_or((0, None), |string| (string.kind, string.pinned));
    let pins_balance = pins_balance(&label.strings);
    let kinds =
        (0..rules.kinds.len() as u8).filter(move |&kind| rules.kinds[usize::from(kind)].length() <= spare);
    kinds
        .flat_map(|kind| [None, Some(Side::Left), Some(Side::Right)].map(|pinned| (kind, pinned)))
        .filter(move |&(kind, pinned)| match pinned {
            None => (kind, pinned) >= last,
            // The first pin without a partner is on the left.
            Some(side) => {
                pinnable[usize::from(kind)] && (kind, pinned) > last && (side == Side::Left || !pins_balance)
            }
        })
        .map(|(kind, pinned)| LabelledString { kind, pinned, shift: 0, hint: StringHint::UNKNOWN })
}

fn pins_balance(strings: &[LabelledString]) -> bool {
    let side = |string: &LabelledString| string.pinned.map_or(0, Side::sign);
    strings.chunk_by(|a, b| a.kind == b.kind).all(|same| same.iter().map(side).sum::<i32>() == 0)
}

/// Calls `add` for each child of `strings` in which one string has moved one slot further from home.
pub(super) fn moves(layout: &Layout, strings: &Strings, mut add: impl FnMut(&Strings)) {
    let folded = pins_balance(strings);
    let canonical = |strings: Strings| {
        let mirror = mirrored(&strings);
        if folded && shifts(&mirror).gt(shifts(&strings)) { mirror } else { strings }
    };
    let mut added: ArrayVec<ArrayVec<i32, MAX_STRINGS>, { 2 * MAX_STRINGS }> = ArrayVec::new();
    for (index, string) in strings.iter().enumerate().filter(|(_, string)| string.pinned.is_none()) {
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
    let same = moved
        .chunk_by(|a, b| (a.kind, a.pinned) == (b.kind, b.pinned))
        .find(|same| same[0].kind == strings[index].kind)?;
    layout.ranges.iter().find(|range| range.kind == same[0].kind)?.allows(shifts(same)).then_some(moved)
}

/// The state in which the string that is furthest from home, of those that can move, is one slot nearer.
fn parent(layout: &Layout, strings: &Strings) -> Option<Strings> {
    let mut order: ArrayVec<usize, MAX_STRINGS> =
        (0..strings.len()).filter(|&i| strings[i].shift != 0).collect();
    order.sort_unstable_by_key(|&i| (-strings[i].shift.abs(), i));
    order.into_iter().find_map(|i| moved(layout, strings, i, -strings[i].shift.signum()))
}

/// The mirror image of strings whose pins balance.
fn mirrored(strings: &Strings) -> Strings {
    let mut mirror = strings.clone();
    for same in mirror.chunk_by_mut(|a, b| a.kind == b.kind && a.pinned.is_some() == b.pinned.is_some()) {
        same.reverse();
        for string in same {
            *string = LabelledString {
                pinned: string.pinned.map(Side::opposite),
                shift: -string.shift,
                hint: string.hint.mirrored(),
                ..*string
            };
        }
    }
    mirror
}
