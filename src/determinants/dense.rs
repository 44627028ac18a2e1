//! The weight of a line, as a rational function of the roots of its two states.
//!
//! These are the determinant formulas of Caux, Hagemans and Maillet with a Cauchy determinant taken
//! out, which leaves a graph Laplacian, and written in z. They hold at any twist that both states share.
//! No modulus is taken, so the result is analytic in the twist; without twist its modulus is the weight.
//!
//! The state a has fewer roots than b, or as many. With Z = Π bₖ/Π aⱼ and gⱼ = s(aⱼ, aⱼ),
//!
//! ρⱼ = Πₖ (aⱼ − bₖ) / Π_{l≠j} (aⱼ − aₗ),    C = W(b) / (W(a) G(a) G(b) Π ρⱼ⁴).
//!
//! The factors of the links cancel between W, G and the Laplacian, and are left out of all three.

use num_complex::{Complex, Complex64};
use qd::Quad;

use crate::bethe::twisted::equations::Equations;
use crate::bethe::twisted::roots::{Roots, TwistedChain};
use crate::numeric::elimination::{Matrix, Pivoting};
use crate::numeric::precision::{Real, convert, real, reciprocal, round};
use crate::numeric::scaled::Scaled;

/// The weight between two solutions whose numbers of roots differ by at most one.
///
/// `q` is the [`deformation`] of the chain.
pub(crate) fn weight<T: Real>(
    chain: TwistedChain,
    q: Complex<T>,
    ground: &Roots<T>,
    excited: &Roots<T>,
) -> Complex64 {
    let (a, b) = if excited.z.len() < ground.z.len() { (excited, ground) } else { (ground, excited) };
    let residues = Residues::new(chain, a, b);
    let amplitude = if a.z.len() == b.z.len() { residues.longitudinal() } else { residues.transverse(q) };
    round((amplitude * amplitude * residues.normalization()).value()) * chain.sites as f64
}

struct Residues<'a, T> {
    chain: TwistedChain,
    a: &'a Roots<T>,
    b: &'a Roots<T>,
    /// ρⱼ.
    residues: Vec<Complex<T>>,
    /// τⱼ = ρⱼ/gⱼ.
    reduced_residues: Vec<Complex<T>>,
    /// Π gⱼ.
    self_factors: Scaled<Complex<T>>,
    /// 1/Z.
    translation: Complex<T>,
}

impl<'a, T: Real> Residues<'a, T> {
    fn new(chain: TwistedChain, a: &'a Roots<T>, b: &'a Roots<T>) -> Self {
        let (mut residues, mut reduced_residues, mut self_factors) = (Vec::new(), Vec::new(), Scaled::ONE);
        for (j, &x) in a.z.iter().enumerate() {
            let others = distances(x, &a.z[..j]) * distances(x, &a.z[j + 1..]);
            let residue = (distances(x, &b.z) * others.reciprocal()).value();
            residues.push(residue);
            reduced_residues.push(residue * reciprocal(chain.factor(x, x)));
            self_factors *= chain.factor(x, x);
        }
        let translation = a.product() * reciprocal(b.product());
        Self { chain, a, b, residues, reduced_residues, self_factors, translation }
    }

    /// C.
    fn normalization(&self) -> Scaled<Complex<T>> {
        let (a, b) = (Equations::new(self.chain, self.a), Equations::new(self.chain, self.b));
        let mut residues = Scaled::ONE;
        self.residues.iter().for_each(|&residue| residues *= residue);
        b.pair_product() * (a.pair_product() * a.gaudin() * b.gaudin() * residues.pow(4)).reciprocal()
    }

    /// The Laplacian in which each ordered pair adds an edge of strength `numerator(j, k)`/s(aⱼ, aₖ),
    /// followed by `spare` empty rows and columns.
    ///
    /// A link adds a border instead of its huge edge, which multiplies the determinant by its factor.
    fn laplacian(&self, spare: usize, numerator: impl Fn(usize, usize) -> Complex<T>) -> Matrix<T> {
        let (z, count) = (&self.a.z, self.a.z.len());
        let mut matrix = Matrix::zeros(count + spare + self.a.links.len());
        for j in 0..count {
            for k in (0..count).filter(|&k| k != j && self.a.link(j, k).is_none()) {
                let edge = numerator(j, k) * reciprocal(self.chain.factor(z[j], z[k]));
                matrix.add(j, j, edge);
                matrix.add(k, k, edge);
                matrix.add(j, k, -edge);
                matrix.add(k, j, -edge);
            }
        }
        for (border, link) in (count + spare..).zip(&self.a.links) {
            matrix[(link.from, border)] = numerator(link.from, link.to);
            matrix[(link.to, border)] = -numerator(link.from, link.to);
            matrix[(border, link.from)] = real(-1.0);
            matrix[(border, link.to)] = real(1.0);
            matrix[(border, border)] = link.factor.value();
        }
        matrix
    }

    /// The amplitude F in w = N C F² for Sᶻ: F = (1 − 1/Z) (Π gⱼ) (Σ τⱼ) det L′.
    ///
    /// L has the edges 2Δ ρⱼρₖ/(s(aⱼ, aₖ) s(aₖ, aⱼ)), and L′ lacks one of its rows and columns.
    fn longitudinal(&self) -> Scaled<Complex<T>> {
        let (z, residues) = (&self.a.z, &self.residues);
        let mut matrix = self.laplacian(1, |j, k| {
            (residues[j] * residues[k] * reciprocal(self.chain.factor(z[k], z[j])))
                .scale(self.chain.delta.into())
        });
        // A border with a single entry strikes out the first row and column.
        matrix[(0, z.len())] = real(1.0);
        matrix[(z.len(), 0)] = real(1.0);
        matrix.factorize(Pivoting::LargestInItsRow);
        let mut amplitude = matrix.determinant() * self.self_factors;
        amplitude *= self.reduced_residues.iter().fold(real(0.0), |sum, &term| sum + term);
        amplitude *= real::<T>(1.0) - self.translation;
        amplitude
    }

    /// The amplitude F in w = N C F² for S⁺ and S⁻: F = (Π gⱼ)² det B/α(1/q), with q = e^{iζ},
    /// α(x) = Π (bₖ + x)/Π (aⱼ + x) and
    ///
    /// ```text
    /// B = [ L + diag(τⱼ α(q)/(aⱼ + q) + τⱼ α(1/q)/(aⱼ + 1/q))   −2i sin ζ τⱼ/(aⱼ + q) ]
    ///     [ τⱼ (1 − 1/(Z aⱼ))                                    1 + 1/(qZ)           ]
    /// ```
    ///
    /// L has the edges τⱼτₖ (1/s(aⱼ, aₖ) + 1/s(aₖ, aⱼ)).
    fn transverse(&self, q: Complex<T>) -> Scaled<Complex<T>> {
        let (z, tau, last) = (&self.a.z, &self.reduced_residues, self.a.z.len());
        let alpha = |x: Complex<T>| -(distances(-x, &self.b.z) * distances(-x, z).reciprocal()).value();
        let (alpha_q, alpha_inverse_q) = (alpha(q), alpha(q.conj()));
        let mut matrix = self.laplacian(1, |j, k| tau[j] * tau[k]);
        for j in 0..last {
            let (near, far) = (tau[j] * reciprocal(z[j] + q), tau[j] * reciprocal(z[j] + q.conj()));
            matrix.add(j, j, near * alpha_q + far * alpha_inverse_q);
            matrix[(j, last)] = near * Complex::new(T::zero(), -q.im - q.im);
            matrix[(last, j)] = tau[j] - tau[j] * self.translation * reciprocal(z[j]);
        }
        matrix[(last, last)] = q.conj() * self.translation + T::one();
        matrix.factorize(Pivoting::LargestInItsRow);
        matrix.determinant() * self.self_factors.pow(2) * Scaled::new(alpha_inverse_q).reciprocal()
    }
}

/// Π (x − zₖ).
fn distances<T: Real>(x: Complex<T>, roots: &[Complex<T>]) -> Scaled<Complex<T>> {
    let mut product = Scaled::ONE;
    roots.iter().for_each(|&z| product *= x - z);
    product
}

/// q = e^{iζ} = Δ + i √(1 − Δ²).
pub(crate) fn deformation<T: Real>(delta: f64) -> Complex<T> {
    let cosine = Quad::from(delta);
    let sine = if delta < 1.0 { ((Quad::ONE - cosine) * (Quad::ONE + cosine)).sqrt() } else { Quad::ZERO };
    convert(Complex::new(cosine, sine))
}
