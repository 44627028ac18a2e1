//! States that are their own mirror image, and what their strings at the fixed points of the mirror imply.

use super::periodic::{Sliding, first_label};
use super::{Parity, QuantumNumbers, StringType};
use crate::chain::regime::Regime;

/// The strings of a symmetric state that the mirror leaves in place. They are at λ = 0 or at λ = iπ/2, which is half the
/// real period of a gapped chain.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Symmetry {
    even_at_origin: usize,
    odd_at_origin: usize,
    odd_opposite: usize,
}

impl Symmetry {
    /// `None` unless the state of `numbers` is its own mirror image.
    pub fn of(regime: &Regime, sites: usize, numbers: &QuantumNumbers) -> Option<Self> {
        let mut symmetry = Self::default();
        if !regime.is_gapped() {
            let central = numbers.is_symmetric().then_some(numbers)?.twice().filter(|own| own.1 == 0);
            central.for_each(|(kind, _)| symmetry.add(kind, kind.parity() == Parity::Positive));
            return Some(symmetry);
        }
        // The momentum is 0 or π.
        if numbers.twice().map(|own| i64::from(own.1)).sum::<i64>() % sites as i64 != 0 {
            return None;
        }
        let first = first_label(sites, numbers)?;
        let mirror = Sliding::new(sites, &first.mirrored())?.first();
        for (kind, count, slides) in mirror.slides() {
            let is_opposite = slides % 2 != 0;
            if is_opposite {
                symmetry.add(kind, false);
            }
            if (count % 2 == 1) != is_opposite {
                symmetry.add(kind, true);
            }
        }
        (mirror.numbers() == first).then_some(symmetry)
    }

    /// The same, and `None` too unless the state has roots at ±iζ/2.
    pub fn of_singular(regime: &Regime, sites: usize, numbers: &QuantumNumbers) -> Option<Self> {
        let has_even = numbers.others.iter().any(|(kind, _)| kind.length() % 2 == 0);
        has_even.then(|| Self::of(regime, sites, numbers)).flatten().filter(|own| own.is_singular())
    }

    /// Whether the state has roots at ±iζ/2.
    pub fn is_singular(self) -> bool {
        self.even_at_origin > 0
    }

    fn add(&mut self, kind: StringType, is_at_origin: bool) {
        match (kind.length() % 2, is_at_origin) {
            (0, true) => self.even_at_origin += 1,
            (0, false) => {}
            (_, true) => self.odd_at_origin += 1,
            (_, false) => self.odd_opposite += 1,
        }
    }

    /// Whether reflection in a site gives the state the opposite sign to a Fermi sea, if its labels tell.
    /// The roots ±iζ/2 change the sign, unless there are roots at both 0 and iπ/2 as well.
    pub fn is_odd(self) -> Option<bool> {
        let counts = [self.even_at_origin, self.odd_at_origin, self.odd_opposite];
        let [singular, real, opposite] = counts.map(|count| count == 1);
        counts.iter().all(|&count| count <= 1).then_some(singular && !(real && opposite))
    }
}
