//! The residues ρⱼ of A(x) = Π (x − bₖ)/Π (x − aⱼ), and the determinants F that are built on them.

use num_complex::Complex;

use super::graph::{Graph, Kernel};
use crate::bethe::twisted::roots::{TwistedChain, TwistedRoots};
use crate::numeric::precision::{Real, real, reciprocal, size};
use crate::numeric::scaled::Scaled;

/// Two sets of roots, with gⱼ = s(aⱼ, aⱼ) and Z = Π bₖ/Π aⱼ.
pub(super) struct Residues<'a, T> {
    chain: TwistedChain,
    a: &'a TwistedRoots<T>,
    b: &'a TwistedRoots<T>,
    /// ρⱼ.
    residues: Vec<Complex<T>>,
    /// τⱼ = ρⱼ/gⱼ.
    reduced_residues: Vec<Complex<T>>,
    /// For each shared root, its index in a and the limit of its [row sum](Graph::known_sums).
    shared: Vec<(usize, Complex<T>)>,
    /// Π gⱼ.
    self_factors: Scaled<Complex<T>>,
    /// 1/Z.
    translation: Complex<T>,
}

impl<'a, T: Real> Residues<'a, T> {
    /// A root of `a` that is closer than `sharing` to one of `b` is taken as shared, unless it has a link.
    pub fn new(chain: TwistedChain, a: &'a TwistedRoots<T>, b: &'a TwistedRoots<T>, sharing: f64) -> Self {
        let (mut residues, mut reduced_residues, mut shared) = (Vec::new(), Vec::new(), Vec::new());
        let (mut self_factors, neighbours) = (Scaled::ONE, Neighbours::new(&b.z));
        for (j, &x) in a.z.iter().enumerate() {
            let is_single = a.links.iter().all(|link| link.from != j && link.to != j);
            let numerator = match neighbours.within(x, sharing).filter(|_| is_single) {
                None => distances(x, &b.z),
                Some(k) => {
                    // The gap cancels from the result, so any tiny one can stand for zero.
                    let gap = if size(x - b.z[k]) < T::ROUNDING { real(T::ROUNDING) } else { x - b.z[k] };
                    shared.push((j, gap * row_sum_slope(chain, a, b, k)));
                    distances_to_others(x, &b.z, k) * Scaled::new(gap)
                }
            };
            let residue = (numerator * distances_to_others(x, &a.z, j).reciprocal()).value();
            residues.push(residue);
            reduced_residues.push(residue * reciprocal(chain.factor(x, x)));
            self_factors *= chain.factor(x, x);
        }
        let translation = a.product() * reciprocal(b.product());
        Self { chain, a, b, residues, reduced_residues, shared, self_factors, translation }
    }

    /// (−1)ᴹ (Π bₖ) F/Π ρⱼ².
    pub fn element(&self, q: Complex<T>) -> Scaled<Complex<T>> {
        let count = self.a.z.len();
        let mut element = if self.b.z.len() == count { self.longitudinal() } else { self.transverse(q) };
        element *= if count.is_multiple_of(2) { self.b.product() } else { -self.b.product() };
        element / self.residues.iter().copied().product::<Scaled<_>>().pow(2)
    }

    /// For Sᶻ, F = (1/Z − 1) (Π gⱼ) (Σ τⱼ) det L′.
    ///
    /// L has the edges 2Δ ρⱼρₖ/(s(aⱼ, aₖ) s(aₖ, aⱼ)), and L′ lacks any one of its rows and the same column.
    fn longitudinal(&self) -> Scaled<Complex<T>> {
        let mut graph = Graph::new(self.chain, self.a, Kernel::Longitudinal, &self.residues, &self.shared);
        // A border with a single entry gives −det L′. Without the heaviest root, L′ is furthest from singular.
        let heaviness = |j: &usize| size(self.reduced_residues[*j]);
        if let Some(j) = (0..self.a.z.len()).max_by(|j, k| heaviness(j).total_cmp(&heaviness(k))) {
            (graph.column[j], graph.row[j]) = (real(1.0), real(1.0));
        }
        let mut determinant = graph.determinant() * self.self_factors;
        determinant *= self.reduced_residues.iter().sum();
        determinant *= real::<T>(1.0) - self.translation;
        determinant
    }

    /// For S⁻, F = (Π gⱼ)² det B/α(1/q), with α(x) = Π (bₖ + x)/Π (aⱼ + x) and
    ///
    /// ```text
    /// B = [ L + diag(τⱼ α(q)/(aⱼ + q) + τⱼ α(1/q)/(aⱼ + 1/q))   (1/q − q) τⱼ/(aⱼ + q) ]
    ///     [ τⱼ (1 − 1/(Z aⱼ))                                    1 + 1/(qZ)           ]
    /// ```
    ///
    /// L has the edges τⱼτₖ (1/s(aⱼ, aₖ) + 1/s(aₖ, aⱼ)).
    fn transverse(&self, q: Complex<T>) -> Scaled<Complex<T>> {
        let (z, tau, inverse_q) = (&self.a.z, &self.reduced_residues, reciprocal(q));
        let alpha = |x: Complex<T>| -(distances(-x, &self.b.z) * distances(-x, z).reciprocal()).value();
        let (alpha_q, alpha_inverse_q) = (alpha(q), alpha(inverse_q));
        let mut graph = Graph::new(self.chain, self.a, Kernel::Transverse, tau, &self.shared);
        for j in 0..z.len() {
            let (near, far) = (tau[j] * reciprocal(z[j] + q), tau[j] * reciprocal(z[j] + inverse_q));
            graph.diagonal[j] = near * alpha_q + far * alpha_inverse_q;
            graph.column[j] = near * (inverse_q - q);
            graph.row[j] = tau[j] - tau[j] * self.translation * reciprocal(z[j]);
        }
        graph.corner = inverse_q * self.translation + T::one();
        graph.determinant() * self.self_factors.pow(2) / Scaled::new(alpha_inverse_q)
    }
}

/// The slope of a row sum in the gap aⱼ − bₖ, where that vanishes.
///
/// By the residue theorem the row sum at x = aⱼ is P (1 − 1/Y)/s(x, x) for either operator, with
/// P = Π s(x, bₗ)/Π s(x, aₗ). The Bethe equation of aⱼ turns Y into ±x⁻ᴺ Π s(x, bₗ)/s(bₗ, x), and that of bₖ
/// says that Y(bₖ) = 1. So the slope is P (ln Y)′/s(x, x).
fn row_sum_slope<T: Real>(
    chain: TwistedChain,
    a: &TwistedRoots<T>,
    b: &TwistedRoots<T>,
    k: usize,
) -> Complex<T> {
    let x = b.z[k];
    let mut product: Scaled<Complex<T>> =
        a.z.iter().map(|&y| chain.factor(x, y)).product::<Scaled<_>>().reciprocal();
    let mut slope = -reciprocal(x).scale((chain.sites as f64).into());
    for (l, &y) in b.z.iter().enumerate() {
        let (forward, backward) = (b.factor(&chain, k, l), b.factor(&chain, l, k));
        product *= forward;
        slope = slope + (y + T::from(2.0 * chain.delta)) * reciprocal(forward) - y * reciprocal(backward);
    }
    product *= slope * reciprocal(chain.factor(x, x));
    product.value()
}

/// Roots in the order of their real parts, to find one that is near a point.
struct Neighbours<'a, T> {
    roots: &'a [Complex<T>],
    order: Vec<(f64, usize)>,
}

impl<'a, T: Real> Neighbours<'a, T> {
    fn new(roots: &'a [Complex<T>]) -> Self {
        let mut order: Vec<(f64, usize)> = roots.iter().map(|z| z.re.rounded()).zip(0..).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { roots, order }
    }

    fn within(&self, x: Complex<T>, distance: f64) -> Option<usize> {
        let (center, reach) = (x.re.rounded(), distance + f64::EPSILON * size(x));
        let first = self.order.partition_point(|entry| entry.0 < center - reach);
        let candidates = self.order[first..].iter().take_while(|entry| entry.0 <= center + reach);
        candidates.map(|entry| entry.1).find(|&k| size(x - self.roots[k]) < distance)
    }
}

/// Π (x − zₖ). Eight factors at a time stay in range, and multiply without waiting for each other.
fn distances<T: Real>(x: Complex<T>, roots: &[Complex<T>]) -> Scaled<Complex<T>> {
    let (eights, rest) = roots.as_chunks::<8>();
    let four = |z: &[Complex<T>]| ((x - z[0]) * (x - z[1])) * ((x - z[2]) * (x - z[3]));
    eights.iter().map(|z| four(&z[..4]) * four(&z[4..])).chain(rest.iter().map(|&z| x - z)).product()
}

/// The same without the root `skipped`.
fn distances_to_others<T: Real>(x: Complex<T>, roots: &[Complex<T>], skipped: usize) -> Scaled<Complex<T>> {
    distances(x, &roots[..skipped]) * distances(x, &roots[skipped + 1..])
}
