//! The states of a gapped chain in families that a search can walk: fixed strings, over real roots that are free in a range of slots.
//!
//! A state and its mirror image have labels that are each other's negatives only up to slides. Those slides depend on whether the
//! outermost slots of the real roots are taken. So the states with a root there are families of their own, and then the mirror
//! image of a family is a family.

use super::{Excess, first_label, most_excess, slots, wanted_move};
use crate::strings::edges::SeaSlots;
use crate::strings::{QuantumNumbers, StringType};

/// The real roots of the states of one family.
#[derive(Clone, Debug)]
pub(crate) struct Family {
    pub sea: SeaSlots,
    /// Whether it is its own mirror image. That then reflects the free slots.
    pub is_symmetric: bool,
}

impl SeaSlots {
    /// The free slots to the left of a packed block in their middle. An odd one goes to the side that keeps the block nearer to 0.
    pub fn room_before_middle(&self) -> usize {
        (self.slots - self.roots + usize::from(self.first + self.last() < 0)) / 2
    }

    fn last(&self) -> i32 {
        self.first + 2 * (self.slots as i32 - 1)
    }

    fn block(&self) -> impl Iterator<Item = i32> {
        let start = self.first + 2 * self.room_before_middle() as i32;
        (0..self.roots as i32).map(move |j| start + 2 * j)
    }

    fn packed(&self) -> Vec<i32> {
        self.pinned[0].iter().copied().chain(self.block()).chain(self.pinned[1].iter().copied()).collect()
    }

    fn holds(&self, real: &[i32]) -> bool {
        let free =
            real.strip_prefix(&self.pinned[0][..]).and_then(|rest| rest.strip_suffix(&self.pinned[1][..]));
        free.is_some_and(|free| free.iter().all(|number| (self.first..=self.last()).contains(number)))
    }

    fn negated(&self) -> Self {
        let negated = |side: &[i32]| side.iter().rev().map(|number| -number).collect();
        Self { pinned: [negated(&self.pinned[1]), negated(&self.pinned[0])], first: -self.last(), ..*self }
    }
}

/// The families of first labels that have `real` real roots and these `others`.
fn first_families(sites: usize, real: usize, others: &[(StringType, i32)]) -> Vec<SeaSlots> {
    let numbers = QuantumNumbers { real: vec![0; real], others: others.to_vec() };
    let strings = Excess::all(sites, &numbers).filter(|excess| excess.length > 1);
    if wanted_move(strings.clone()).is_some() {
        return Vec::new();
    }
    if real == 0 {
        return vec![SeaSlots::default()];
    }
    let limit = slots(sites, StringType::REAL, numbers.counts()) - 1;
    let right = strings.clone().map(|own| most_excess(1, own.length) - own.left).fold(1, i32::min);
    let left = strings.map(|own| most_excess(own.length, 1) - own.right).fold(1, i32::min);
    let family = |left: i32, right: i32, pinned: [Vec<i32>; 2]| {
        let (slots, roots) = (limit + 1 + left + right, real - pinned.concat().len());
        let slots = usize::try_from(slots).ok().filter(|&slots| slots >= roots)?;
        Some(SeaSlots { pinned, first: -limit - 2 * left, slots, roots })
    };
    if left < 0 {
        return family(left, right, Default::default()).into_iter().collect();
    }
    let candidates = [
        family(left - 1, right.min(0), Default::default()),
        family(-1, 0, [vec![], vec![limit + 2]]).filter(|_| right == 1),
        family(-1, right.min(0), [vec![-limit], vec![]]).filter(|_| left == 0),
    ];
    candidates.into_iter().flatten().collect()
}

/// What tells the families of one base apart: the strings, and the place in their list.
type Key = (Vec<(StringType, i32)>, usize);

/// The family of the state that `numbers` name, and its first label.
fn locate(sites: usize, numbers: &QuantumNumbers) -> Option<(Key, SeaSlots, QuantumNumbers)> {
    let first = first_label(sites, numbers)?;
    let mut all = first_families(sites, first.real.len(), &first.others).into_iter().enumerate();
    let (index, sea) = all.find(|(_, sea)| sea.holds(&first.real))?;
    Some(((first.others.clone(), index), sea, first))
}

/// Of the families with these `others` or their negatives, one of each two mirror images, all labelled with `others`.
pub(crate) fn families(sites: usize, real: usize, others: &[(StringType, i32)]) -> Vec<Family> {
    let kept = |others: Vec<(StringType, i32)>| {
        first_families(sites, real, &others).into_iter().enumerate().filter_map(move |(index, sea)| {
            let packed = QuantumNumbers { real: sea.packed(), others: others.clone() };
            let (mirror, ..) = locate(sites, &packed.mirrored())?;
            let order = (packed.others, index).cmp(&mirror);
            order.is_ge().then_some(Family { sea, is_symmetric: order.is_eq() })
        })
    };
    let negatives = QuantumNumbers { real: Vec::new(), others: others.to_vec() }.mirrored().others;
    let mut all: Vec<Family> = kept(others.to_vec()).collect();
    if negatives != others {
        all.extend(kept(negatives).map(|family| Family { sea: family.sea.negated(), ..family }));
    }
    all
}

/// The holes that a search reports for the state of `numbers`: the free roots outside the packed block of its family.
pub(crate) fn holes(sites: usize, numbers: &QuantumNumbers) -> Option<usize> {
    let (own, mirror) = (locate(sites, numbers)?, locate(sites, &numbers.mirrored())?);
    let (_, sea, first) = if own.0 >= mirror.0 { own } else { mirror };
    Some(sea.block().filter(|number| first.real.binary_search(number).is_err()).count())
}
