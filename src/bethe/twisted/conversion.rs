//! From the rapidities of the string solver to roots z and their links.

use num_complex::Complex64;

use super::roots::{Link, Roots};
use crate::bethe::roots::RootSet;
use crate::chain::regime::Regime;
use crate::numeric::scaled::Scaled;

/// Roots whose deviation is above e to this power resolve it well enough without a link.
const LOG_LOOSE: f64 = -2.0;

impl Roots<f64> {
    /// The roots z = sh(i/2 − u)/sh(i/2 + u) of the string solver, in the same order: the real ones come first.
    ///
    /// The deviation δ = uⱼ − uⱼ₊₁ − i gives the link s(zⱼ, zⱼ₊₁) = −sh i · sh δ/(sh(i/2 + uⱼ) sh(i/2 + uⱼ₊₁)).
    pub fn from_root_set(regime: &Regime, roots: &RootSet) -> Self {
        let sh = |j: usize, sign: f64| regime.sh(Complex64::I / 2.0 + sign * roots.point(j).value(regime));
        let link = |c: usize| {
            let (j, log) = (roots.sea.count + c, roots.links[c].log);
            let ratio = roots.links[c].sh_ratio(regime) / (sh(j, 1.0) * sh(j + 1, 1.0));
            let factor = Scaled::new(-regime.sh(Complex64::I) * ratio).times_exp(log);
            Link { from: j, to: j + 1, factor, closing: false }
        };
        let links = roots.linked_members().filter(|&c| roots.links[c].log.re < LOG_LOOSE).map(link).collect();
        Self { z: (0..roots.count()).map(|j| sh(j, -1.0).fdiv(sh(j, 1.0))).collect(), links, singular: None }
    }
}
