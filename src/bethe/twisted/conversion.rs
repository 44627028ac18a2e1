//! From the rapidities of the string solver to roots z and their links.

use num_complex::Complex64;

use super::roots::{Link, Roots, TwistedChain};
use crate::bethe::roots::RootSet;
use crate::chain::regime::Regime;
use crate::numeric::scaled::Scaled;

/// A rapidity this close to i/2 is the upper root of a singular pair. No other state has one within about 1/N.
const SINGULAR: f64 = 1e-8;
/// A singular pair is moved aside until its small root has this size. Its equations are linear in that root.
const ASIDE: f64 = 1e-7;
/// A root below this size has been moved [`ASIDE`]: no other is smaller than about 1/N.
const SINGULAR_ROOT: f64 = 1e-6;
/// Roots whose deviation is above e to this power resolve it well enough without a link.
const LOG_LOOSE: f64 = -2.0;

impl Roots<f64> {
    /// The roots of the string solver, in the same order: the real ones come first.
    pub fn from_root_set(regime: &Regime, sites: usize, roots: &RootSet) -> Self {
        let unit = regime.rapidity_unit();
        let rapidities = roots.points().map(|point| point.rapidity(regime) / unit).collect();
        let upper = roots.strings.iter().flat_map(|string| string.links());
        Self::from_rapidities(
            regime,
            sites,
            rapidities,
            upper.map(|c| (roots.sea.count + c, roots.links[c].log)),
        )
    }

    /// The roots z = sh(i/2 − u)/sh(i/2 + u) of the rapidities u = λ/ζ.
    ///
    /// Each of the `deviations` is an index j and ln δ, with δ = uⱼ − uⱼ₊₁ − i. It gives the link
    ///
    /// s(zⱼ, zⱼ₊₁) = −sh i · sh δ/(sh(i/2 + uⱼ) sh(i/2 + uⱼ₊₁)).
    pub fn from_rapidities(
        regime: &Regime,
        sites: usize,
        mut rapidities: Vec<Complex64>,
        deviations: impl Iterator<Item = (usize, Complex64)>,
    ) -> Self {
        let half = Complex64::I / 2.0;
        let singular = rapidities.windows(2).position(|pair| {
            regime.reduced(pair[0] - half).norm() + regime.reduced(pair[1] + half).norm() < SINGULAR
        });
        if let Some(j) = singular {
            let aside = ASIDE * regime.sh(Complex64::I).norm();
            (rapidities[j], rapidities[j + 1]) = (aside + half, aside - half);
        }
        let deviations: Vec<_> = deviations.collect();
        part_equal_roots(regime, &mut rapidities, |j| deviations.iter().any(|link| link.0 == j));
        let below = |j: usize| regime.sh(half + rapidities[j]);
        let z: Vec<Complex64> =
            (0..rapidities.len()).map(|j| regime.sh(half - rapidities[j]).fdiv(below(j))).collect();
        let link = |(j, log): (usize, Complex64)| {
            let factor = if singular == Some(j) {
                Scaled::ONE
            } else if log.re < LOG_LOOSE {
                let deviation = log.exp();
                let ratio = if deviation.norm() < f64::EPSILON {
                    Complex64::ONE
                } else {
                    regime.sh(deviation) / deviation
                };
                Scaled::new(-regime.sh(Complex64::I) * ratio / (below(j) * below(j + 1))).times_exp(log)
            } else {
                return None;
            };
            Some(Link { from: j, to: j + 1, factor, closing: false })
        };
        let links = deviations.into_iter().filter_map(link).collect();
        let mut roots = Self { z, links, singular: None };
        if let Some(small) = singular {
            roots.fit_singular_link(&TwistedChain::new(sites, regime.delta, 0.0), small);
        }
        roots
    }

    /// Takes the link of a singular pair from the Bethe equation zᴺ = Πₖ [−s(z, zₖ)/s(zₖ, z)] of its small root z.
    /// A guess of the wrong sign would put the logarithms of Newton's method on their branch cut.
    fn fit_singular_link(&mut self, chain: &TwistedChain, small: usize) {
        let mut factor = Scaled::new(self.z[small]).pow(chain.sites);
        for k in (0..self.z.len()).filter(|&k| k != small) {
            let inward = self
                .link(k, small)
                .map_or(Scaled::new(chain.factor(self.z[k], self.z[small])), |link| link.factor);
            factor = factor * inward;
            factor *= if k == small + 1 { -Complex64::ONE } else { -self.factor(chain, small, k).inv() };
        }
        self.links.iter_mut().filter(|link| link.from == small).for_each(|link| link.factor = factor);
    }

    /// Whether two roots are at ±iζ/2, where the Bethe equations hold only as a limit of the twist.
    pub fn is_singular(&self) -> bool {
        self.links.iter().any(|link| self.z[link.from].norm() < SINGULAR_ROOT)
    }
}

/// Moves each string [`ASIDE`] that has a root on top of an earlier one, as a twist does. `is_linked` says whether a
/// root is linked to the next.
fn part_equal_roots(regime: &Regime, rapidities: &mut [Complex64], is_linked: impl Fn(usize) -> bool) {
    let mut first = 0;
    for last in (0..rapidities.len()).filter(|&j| !is_linked(j)) {
        let (earlier, string) = rapidities[..=last].split_at_mut(first);
        if string.iter().any(|a| earlier.iter().any(|b| regime.reduced(a - b).l1_norm() < SINGULAR)) {
            string.iter_mut().for_each(|root| *root += ASIDE * (first + 1) as f64);
        }
        first = last + 1;
    }
}
