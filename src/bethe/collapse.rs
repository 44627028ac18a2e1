//! A two-string of a gapped chain that has fallen apart into two real roots.
//!
//! At Δ = 1, lowering a multiplet adds a root at infinity. Just above, that root is at half the period. If the outermost slot of
//! the other roots is taken too, the two have the same quantum number, and they join into a two-string as Δ grows. Its label then
//! has that string one slot beyond its middle Λ. Newton's method finds such a state far sooner as real roots.

use num_complex::Complex64;

use super::solution::Solution;
use crate::chain::regime::Regime;
use crate::strings::periodic::Excess;
use crate::strings::{QuantumNumbers, StringType};

/// The two-string of a label that can collapse.
#[derive(Clone, Copy, Debug)]
pub(super) struct Collapse {
    /// Its place among the strings other than real roots.
    pub index: usize,
    /// 1 if it is on the right, and −1 on the left.
    side: i32,
    /// The number of two-strings.
    pairs: usize,
}

impl Collapse {
    pub fn of(regime: &Regime, sites: usize, numbers: &QuantumNumbers) -> Option<Self> {
        let pairs = numbers.others.iter().take_while(|own| own.0 == StringType::PAIR).count();
        if !regime.is_gapped() || pairs == 0 {
            return None;
        }
        let excess =
            |length| Excess::all(sites, numbers).find(|own| own.length == length).unwrap_or_default();
        match (excess(1), excess(2)) {
            (Excess { right: ..=0, .. }, Excess { right: 1, .. }) => {
                Some(Self { index: pairs - 1, side: 1, pairs })
            }
            (Excess { left: ..=0, .. }, Excess { left: 1, .. }) => Some(Self { index: 0, side: -1, pairs }),
            _ => None,
        }
    }

    /// Writes the numbers of the equations in which its two roots are real. Against an ideal string, their phases have lost a step
    /// of π for each site and gained one for each other two-string.
    pub fn write(self, sites: usize, numbers: &QuantumNumbers, collapsed: &mut QuantumNumbers) {
        collapsed.real.clone_from(&numbers.real);
        collapsed.others.clone_from(&numbers.others);
        let (_, number) = collapsed.others.remove(self.index);
        collapsed.others[..self.pairs - 1].iter_mut().for_each(|own| own.1 += self.side);
        let shared = (number + self.side * (sites + 1 - self.pairs) as i32) / 2;
        let at = if self.side > 0 { numbers.real.len() } else { 0 };
        collapsed.real.splice(at..at, [shared; 2]);
    }

    /// Lists the roots of a `solution` of those equations in the order of the label.
    pub fn relabel(self, regime: &Regime, solution: &mut Solution) {
        let Solution { roots, rearranged, .. } = solution;
        let (sea, root) = (roots.sea.roots(), |&x: &f64| (Complex64::from(x), f64::NEG_INFINITY));
        let (real, pair) = if self.side > 0 { sea.split_at(sea.len() - 2) } else { (&sea[2..], &sea[..2]) };
        let members =
            roots.members.iter().zip(&roots.links).map(|(point, link)| (point.value(regime), link.log.re));
        let upper = (pair[1].into(), (pair[1] - pair[0]).hypot(1.0).ln());
        rearranged.clear();
        rearranged.extend(real.iter().map(root).chain(members.clone().take(2 * self.index)));
        rearranged.extend([upper, root(&pair[0])].into_iter().chain(members.skip(2 * self.index)));
    }
}
