//! A set of Bethe roots that keeps the deviations of its strings to full relative precision.
//!
//! A root is z = e^{ik} = sinh(iζ/2 + λ)/sinh(iζ/2 − λ). In z every formula is rational and holds up
//! to Δ = 1. Roots scatter through the factor s(x, y) = 1 + xy + 2Δx, which is proportional to
//! sinh(λₓ − λᵧ + iζ) and so vanishes between neighbours in an ideal string.

use num_complex::{Complex, Complex64};

use super::arithmetic::{Real, Scaled, convert, real, round, size, times_exp};

/// A factor becomes a variable of its own when it is this small against its terms. Well before
/// rounding matters, its logarithm is already much easier to predict than the factor is.
const TIGHT: f64 = 0.03;

/// The parameters of the Bethe equations.
#[derive(Clone, Copy, Debug)]
pub(super) struct Model {
    pub sites: usize,
    pub delta: f64,
    /// ε = e^{iφ} − 1 for the twist φ of the boundary condition, which can be complex.
    pub twist: Complex64,
}

impl Model {
    /// s(x, y) = 1 + xy + 2Δx.
    #[inline(always)]
    pub fn factor<T: Real>(&self, x: Complex<T>, y: Complex<T>) -> Complex<T> {
        x * (y + T::from(2.0 * self.delta)) + T::one()
    }
}

/// Two neighbours in a string, and their factor s(z_from, z_to), which the roots alone do not resolve.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link<T> {
    pub from: usize,
    pub to: usize,
    pub factor: Scaled<T>,
}

/// The roots of one state. Its links never form a loop.
#[derive(Clone, Debug)]
pub(super) struct Roots<T> {
    pub z: Vec<Complex<T>>,
    pub links: Vec<Link<T>>,
}

/// A change of a set of roots, or its rate.
#[derive(Clone, Debug, Default)]
pub(super) struct Motion {
    /// The change of ln zⱼ.
    pub roots: Vec<Complex64>,
    /// The change of ln s(zⱼ, zₖ), at the index jM + k.
    pub factors: Vec<Complex64>,
    /// The largest relative change of anything that the equations depend on, distances between
    /// roots included. Two solutions are of order 1 apart in this measure.
    pub length: f64,
}

impl<T: Real> Roots<T> {
    pub fn convert<U: Real>(&self) -> Roots<U> {
        let link = |link: &Link<T>| Link { from: link.from, to: link.to, factor: link.factor.convert() };
        Roots {
            z: self.z.iter().map(|&z| convert(z)).collect(),
            links: self.links.iter().map(link).collect(),
        }
    }

    pub fn link(&self, from: usize, to: usize) -> Option<&Link<T>> {
        self.links.iter().find(|link| (link.from, link.to) == (from, to))
    }

    /// Moves the roots and links, by a function of the logarithmic changes that `motions` hold for each.
    pub fn displace<const K: usize>(
        &mut self,
        motions: [&Motion; K],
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
    }

    /// Moves every root by about one rounding error, in a pattern with no symmetry.
    pub fn jiggle(&mut self, pattern: f64) {
        for (j, z) in self.z.iter_mut().enumerate() {
            *z = times_exp(*z, Complex::from_polar(2.0 * T::ROUNDING, pattern * (j * j + 1) as f64));
        }
    }

    /// Chooses the links anew: the tight factors, smallest first, but none that would close a loop.
    pub fn relink(&mut self, model: &Model) {
        let count = self.z.len();
        let mut tight = Vec::new();
        for (from, &x) in self.z.iter().enumerate() {
            for (to, &y) in self.z.iter().enumerate().filter(|&(to, _)| to != from) {
                let terms = 1.0 + size(x) * size(y);
                if size(model.factor(round(x), round(y))) < TIGHT * terms {
                    let fresh = || Link { from, to, factor: Scaled::new(model.factor(x, y)) };
                    let link = self.link(from, to).copied().unwrap_or_else(fresh);
                    tight.push((size(link.factor.value()) / terms, link));
                }
            }
        }
        tight.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.links.clear();
        let mut string_of: Vec<usize> = (0..count).collect();
        for (_, link) in tight {
            let (kept, merged) = (string_of[link.from], string_of[link.to]);
            if kept != merged {
                string_of.iter_mut().filter(|string| **string == merged).for_each(|string| *string = kept);
                self.links.push(link);
            }
        }
    }

    /// E = −Σ (Δ + cos kⱼ), at J = 1 and h = 0.
    pub fn energy(&self, model: &Model) -> Complex64 {
        let cosines = self.z.iter().fold(real::<T>(0.0), |sum, &z| sum + z + z.inv());
        -0.5 * round(cosines) - model.delta * self.z.len() as f64
    }

    /// Π zⱼ = e^{iP}.
    pub fn product(&self) -> Complex<T> {
        self.z.iter().fold(real(1.0), |product, &z| product * z)
    }
}
