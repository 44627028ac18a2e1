//! A set of Bethe roots that keeps the deviations of its strings to full relative precision.
//!
//! A root is z = e^{ik} = sinh(iζ/2 − λ)/sinh(iζ/2 + λ). In z every formula is rational and holds up
//! to Δ = 1. Roots scatter through the factor s(x, y) = 1 + xy + 2Δx, which is proportional to
//! sinh(λₓ − λᵧ − iζ) and so vanishes between neighbours in an ideal string.

use num_complex::{Complex, Complex64};

use crate::numeric::precision::{Real, convert, lift, real, reciprocal, round, size, times_exp};
use crate::numeric::scaled::Scaled;

/// A factor becomes a variable of its own when it is this small against its terms. Well before
/// rounding matters, its logarithm is already much easier to predict than the factor is.
const TIGHT: f64 = 0.03;
/// A link from a root this close to zero is a [`SingularPair`].
const NEARLY_SINGULAR: f64 = 0.02;

/// The closest that a root is taken to z = 0, where the equations lose digits as 1/z.
fn smallest_root<T: Real>() -> f64 {
    if T::ROUNDING < f64::EPSILON { 1e-18 } else { 1e-11 }
}

/// The parameters of the Bethe equations.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TwistedChain {
    pub sites: usize,
    pub delta: f64,
    /// ε = e^{iφ} − 1 for the twist φ of the boundary condition, which can be complex.
    pub twist: Complex64,
}

impl TwistedChain {
    /// The chain with the real twist φ, which can be zero.
    pub fn new(sites: usize, delta: f64, angle: f64) -> Self {
        Self { sites, delta, twist: Complex64::new(-2.0 * (angle / 2.0).sin().powi(2), angle.sin()) }
    }

    /// s(x, y) = 1 + xy + 2Δx.
    #[inline(always)]
    pub fn factor<T: Real>(&self, x: Complex<T>, y: Complex<T>) -> Complex<T> {
        x * (y + T::from(2.0 * self.delta)) + T::one()
    }
}

/// Two neighbours in a string, and their factor s(z_from, z_to), which the roots alone do not resolve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TwistedLink<T> {
    pub from: usize,
    pub to: usize,
    pub factor: Scaled<Complex<T>>,
    /// Whether the other links already join its ends, and so fix its factor.
    pub closing: bool,
}

/// Two linked roots near z = 0 and z = ∞, that is λ = ±iζ/2.
///
/// The equations of the other roots are regular in the small root, which can vanish as a high power
/// of the twist. So it moves linearly, and its power is divided out of everything that scales with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SingularPair {
    pub small: usize,
    pub large: usize,
}

impl SingularPair {
    /// The power of the small root with which a link's factor scales.
    pub fn power<T>(self, link: &TwistedLink<T>, sites: usize) -> f64 {
        if (link.from, link.to) == (self.small, self.large) {
            sites as f64 - 1.0
        } else if link.from == self.large || link.to == self.large {
            -1.0
        } else {
            0.0
        }
    }
}

/// The roots of one state.
#[derive(Clone, Debug)]
pub(crate) struct TwistedRoots<T> {
    pub z: Vec<Complex<T>>,
    pub links: Vec<TwistedLink<T>>,
    pub singular: Option<SingularPair>,
}

/// A change of a set of roots, or its rate.
#[derive(Clone, Debug, Default)]
pub(crate) struct TwistedMotion {
    /// The change of ln zⱼ.
    pub roots: Vec<Complex64>,
    /// The change of ln s(zⱼ, zₖ), at the index jM + k.
    pub factors: Vec<Complex64>,
    /// The change of the small root of a singular pair. The other changes leave out its powers.
    pub small_root: Complex64,
    /// The largest relative change of anything that the equations depend on, distances between
    /// roots included. Two solutions are of order 1 apart in this measure.
    pub length: f64,
}

impl<T: Real> TwistedRoots<T> {
    pub fn convert<U: Real>(&self) -> TwistedRoots<U> {
        let link = |&TwistedLink { from, to, factor, closing }: &TwistedLink<T>| TwistedLink {
            from,
            to,
            factor: factor.convert(),
            closing,
        };
        TwistedRoots {
            z: self.z.iter().map(|&z| convert(z)).collect(),
            links: self.links.iter().map(link).collect(),
            singular: self.singular,
        }
    }

    /// Becomes equal to `other` without allocating.
    pub fn copy_from(&mut self, other: &Self) {
        self.z.clone_from(&other.z);
        self.links.clone_from(&other.links);
        self.singular = other.singular;
    }

    pub fn link(&self, from: usize, to: usize) -> Option<&TwistedLink<T>> {
        self.links.iter().find(|link| (link.from, link.to) == (from, to))
    }

    /// s(z_from, z_to), from the link if there is one.
    pub fn factor(&self, chain: &TwistedChain, from: usize, to: usize) -> Complex<T> {
        self.link(from, to).map_or_else(|| chain.factor(self.z[from], self.z[to]), |link| link.factor.value())
    }

    /// Moves the roots and links, by a function of the logarithmic changes that `motions` hold for each.
    pub fn displace<const K: usize>(
        &mut self,
        chain: &TwistedChain,
        motions: [&TwistedMotion; K],
        change: impl Fn([Complex64; K]) -> Complex64,
    ) {
        let count = self.z.len();
        for (j, z) in self.z.iter_mut().enumerate() {
            *z = times_exp(*z, change(motions.map(|motion| motion.roots[j])));
        }
        for link in &mut self.links {
            let index = link.from * count + link.to;
            link.factor = link.factor.times_exp(change(motions.map(|motion| motion.factors[index])));
        }
        if let Some(pair) = self.singular {
            self.shift_small_root(chain, pair, change(motions.map(|motion| motion.small_root)));
        }
        self.align(chain);
    }

    fn shift_small_root(&mut self, chain: &TwistedChain, pair: SingularPair, shift: Complex64) {
        let old = self.z[pair.small];
        let mut new = old + lift(shift);
        if size(new) < smallest_root::<T>() {
            new = lift(Complex::from_polar(smallest_root::<T>(), round(new).arg()));
        }
        let growth = Scaled::new(new * reciprocal(old));
        self.z[pair.small] = new;
        self.z[pair.large] = self.z[pair.large] * growth.reciprocal().value();
        for link in &mut self.links {
            let power = pair.power(link, chain.sites);
            link.factor =
                link.factor * if power < 0.0 { growth.reciprocal() } else { growth.pow(power as usize) };
        }
    }

    /// Moves every root by a few rounding errors, in a pattern with no symmetry.
    pub fn jiggle(&mut self, pattern: f64) {
        for (j, z) in self.z.iter_mut().enumerate() {
            *z = times_exp(*z, Complex::from_polar(6.0 * T::ROUNDING, pattern * (j * j + 1) as f64));
        }
    }

    /// Chooses the links anew among the tight factors, smallest first. A link may close a loop only
    /// if the loop is a simple ring, which is a complete string.
    pub fn relink(&mut self, chain: &TwistedChain) {
        let mut tight = Vec::new();
        for (from, &x) in self.z.iter().enumerate() {
            for (to, &y) in self.z.iter().enumerate().filter(|&(to, _)| to != from) {
                let terms = 1.0 + size(x) * size(y);
                if size(chain.factor(round(x), round(y))) < TIGHT * terms {
                    let fresh =
                        || TwistedLink { from, to, factor: Scaled::new(chain.factor(x, y)), closing: false };
                    let link = self.link(from, to).copied().unwrap_or_else(fresh);
                    tight.push((size(link.factor.value()) / terms, link));
                }
            }
        }
        tight.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.links.clear();
        let mut string_of: Vec<usize> = (0..self.z.len()).collect();
        for (_, link) in tight {
            let (kept, merged) = (string_of[link.from], string_of[link.to]);
            string_of.iter_mut().filter(|string| **string == merged).for_each(|string| *string = kept);
            let closing = kept == merged;
            if !closing || self.links.iter().all(|other| other.from != link.from && other.to != link.to) {
                self.links.push(TwistedLink { closing, ..link });
            }
        }
        let smallness = |link: &TwistedLink<T>| size(self.z[link.from]);
        self.singular = (self.links.iter().filter(|link| !link.closing && smallness(link) < NEARLY_SINGULAR))
            .min_by(|a, b| smallness(a).total_cmp(&smallness(b)))
            .map(|link| SingularPair { small: link.from, large: link.to });
    }

    /// Makes the roots agree with the links, and then each closing link with the roots.
    ///
    /// A string grows outward from its root nearest to 0 or ∞, the direction in which nothing cancels.
    pub fn align(&mut self, chain: &TwistedChain) {
        let (z, shift) = (&mut self.z, T::from(2.0 * chain.delta));
        let mut loose: Vec<usize> = self.links.iter().flat_map(|link| [link.from, link.to]).collect();
        while !loose.is_empty() {
            let is_loose = |j: usize| loose.contains(&j);
            let next =
                self.links.iter().find(|link| !link.closing && is_loose(link.from) != is_loose(link.to));
            let placed = match next {
                Some(link) if is_loose(link.to) => {
                    z[link.to] = (link.factor.value() - T::one()) * reciprocal(z[link.from]) - shift;
                    link.to
                }
                Some(link) => {
                    z[link.from] = (link.factor.value() - T::one()) * reciprocal(z[link.to] + shift);
                    link.from
                }
                None => {
                    let extremity = |j: usize| size(z[j]).max(1.0 / size(z[j]));
                    let anchors = loose.iter().copied();
                    anchors
                        .max_by(|&a, &b| extremity(a).total_cmp(&extremity(b)).then(a.cmp(&b)))
                        .unwrap_or_default()
                }
            };
            loose.retain(|&j| j != placed);
        }
        for link in self.links.iter_mut().filter(|link| link.closing) {
            link.factor = Scaled::new(chain.factor(z[link.from], z[link.to]));
        }
    }

    /// E = −Σ (Δ + cos kⱼ), at J = 1 and h = 0.
    pub fn energy(&self, chain: &TwistedChain) -> Complex64 {
        let cosines = self.z.iter().fold(real::<T>(0.0), |sum, &z| sum + z + z.inv());
        -0.5 * round(cosines) - chain.delta * self.z.len() as f64
    }

    /// Π zⱼ = e^{iP}.
    pub fn product(&self) -> Complex<T> {
        self.z.iter().fold(real(1.0), |product, &z| product * z)
    }
}
