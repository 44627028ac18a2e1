//! Where Newton's method starts.

use num_complex::Complex64;

use super::links::{from_log, from_spread};
use super::roots::{ComplexString, Link, RootSet};
use crate::chain::regime::Regime;
use crate::strings::QuantumNumbers;

/// Where Newton's method starts.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Start<'a> {
    /// From the counting function of the prepared Fermi sea, with what a similar state tells.
    Hinted(Hints<'a>),
    /// From these roots u, in the order of the quantum numbers: the real ones, and each string from the top down.
    Roots(&'a [Complex64]),
}

impl<'a> Start<'a> {
    /// From the counting function alone.
    pub const GUESS: Self = Self::Hinted(Hints { edges: None, strings: &[], has_shed: false });

    pub(super) fn is_guess(self) -> bool {
        matches!(self, Self::Hinted(Hints { edges: None, strings: [], .. }))
    }

    pub(super) fn hints(self) -> Hints<'a> {
        if let Self::Hinted(hints) = self { hints } else { Hints::default() }
    }
}

/// What a similar state tells about the roots.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints<'a> {
    /// The quantum numbers that real roots would have at the two edges of the guide's sea.
    pub edges: Option<[f64; 2]>,
    /// One for each string other than a real root, or none.
    pub strings: &'a [StringHint],
    /// Whether the root at half the period is one that a string has [shed](super::collapse), so that no string is there.
    pub has_shed: bool,
}

/// The place and the shape of a string in a similar state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StringHint {
    /// NaN if it is not known.
    pub center: f32,
    /// The spread of a string of two roots, or δ of the upper link of three. Zero is an ideal string.
    pub shape: [f32; 2],
}

impl StringHint {
    pub const UNKNOWN: Self = Self { center: f32::NAN, shape: [0.0; 2] };
    /// A smaller deviation is found in one step anyway.
    const TIGHT: f64 = 1e-5;

    /// The hint that a solved string gives.
    pub fn of(regime: &Regime, roots: &RootSet, string: &ComplexString) -> Self {
        let link = roots.links[string.first].value;
        let shape = match string.kind.length() {
            2 if link.l1_norm() > Self::TIGHT => [string.spread as f32, 0.0],
            3 if link.l1_norm() > Self::TIGHT => [link.re as f32, link.im as f32],
            _ => [0.0; 2],
        };
        Self { shape, ..Self::ideal(regime, string.center) }
    }

    /// The hint of an ideal string at `center`.
    pub fn ideal(regime: &Regime, center: f64) -> Self {
        /// A string more decay lengths out than this is no guide to its place in the next state.
        const FARTHEST: f64 = 4.0;
        Self {
            center: (center / (regime.decay_lengths(center.abs()) / FARTHEST).max(1.0)) as f32,
            shape: [0.0; 2],
        }
    }

    /// The hint of a string of these two roots.
    pub fn of_pair(regime: &Regime, upper: Complex64, lower: Complex64) -> Self {
        Self {
            shape: [spread(regime, upper - lower) as f32, 0.0],
            ..Self::ideal(regime, (upper + lower).re / 2.0)
        }
    }

    /// The hint of a string that has [shed a root](super::collapse), from that of the rest.
    pub fn collapsed(self) -> Self {
        Self { shape: [self.shape[0], f32::INFINITY], ..self }
    }

    pub fn is_collapsed(self) -> bool {
        self.shape[1] == f32::INFINITY
    }

    /// The inverse of [`Self::collapsed`].
    pub fn of_rest(self) -> Self {
        if self.is_collapsed() { Self { shape: [self.shape[0], 0.0], ..self } } else { Self::UNKNOWN }
    }

    /// Gives `string` its shape.
    pub(super) fn deform(self, regime: &Regime, string: &mut ComplexString, links: &mut [Link]) {
        let [re, im] = self.shape.map(f64::from);
        match links {
            _ if self.shape == [0.0; 2] || self.is_collapsed() => {}
            [link] => *link = from_spread(regime, string, re),
            [upper, lower] => {
                *upper = from_log(regime, string, Complex64::new(re, im).ln(), false);
                *lower = upper.mirrored();
            }
            _ => {}
        }
    }

    /// The hint for the mirror image of the state.
    pub fn mirrored(self) -> Self {
        let [re, im] = self.shape;
        Self {
            center: -self.center,
            shape: if im == 0.0 || self.is_collapsed() { self.shape } else { [-re, im] },
        }
    }
}

/// The [spread](ComplexString::spread) of two roots at this `distance`.
fn spread(regime: &Regime, distance: Complex64) -> f64 {
    regime.sh(distance / 2.0).powi(2).re + regime.ideal(1, 0).turn.sin.powi(2)
}

/// Lays out `roots` for `numbers` at the given `places`. Deviations that rounding has destroyed are left closed.
pub(super) fn place_at(regime: &Regime, numbers: &QuantumNumbers, places: &[Complex64], roots: &mut RootSet) {
    roots.reset(numbers);
    let (real, members) = places.split_at(roots.sea.count);
    roots.sea.x.iter_mut().zip(real).for_each(|(x, place)| *x = place.re);
    for string in &mut roots.strings {
        let own = &members[string.members()];
        string.center = own.iter().map(|place| place.re).sum::<f64>() / own.len() as f64;
        for (c, pair) in string.links().zip(own.windows(2)) {
            let deviation = regime.reduced(pair[0] - pair[1] - Complex64::I);
            if deviation.norm() > StringHint::TIGHT {
                roots.links[c] = if own.len() == 2 {
                    from_spread(regime, string, spread(regime, pair[0] - pair[1]))
                } else {
                    from_log(regime, string, deviation.ln(), 2 * c + 1 == string.first + string.last())
                };
            }
        }
    }
}
