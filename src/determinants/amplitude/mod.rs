//! The matrix element of a spin between two Bethe vectors, as a rational function of their roots z = e^{ik}.
//!
//! On the sites 0 to N − 1, the Bethe vector with down spins at x₁ < … < x_M has the wave function
//!
//! ψ(x) = Σ_P Πⱼ (−z_Pj)^xⱼ Π_{j<k} s(z_Pj, z_Pk)/(z_Pj − z_Pk),    s(x, y) = 1 + xy + 2Δx.
//!
//! Its squared norm is |G/W|, with the Gaudin determinant G and W = Π_{j≠k} (zⱼ − zₖ)/s(zⱼ, zₖ).
//! Let a have M roots, and b as many for Sᶻ, or one more for S⁻. Then
//!
//! ⟨b|S₀|a⟩ = (−1)ᴹ (Π bₖ) F/(W(a) Π ρⱼ²),    ρⱼ = Πₖ (aⱼ − bₖ)/Π_{l≠j} (aⱼ − aₗ).
//!
//! F is the determinant of Caux, Hagemans and Maillet with a Cauchy determinant taken out, which leaves a
//! graph Laplacian. No modulus is taken, so the formula holds at any twist that both states share, and is
//! analytic in it. The factors of the links cancel between W, G and F, and are left out of all three.
//!
//! Reflection in site 0 turns ψ into its complex conjugate and leaves S₀ alone. So without twist the
//! matrix element is real, and its imaginary part shows the error.

pub(crate) mod free_fermions;
mod graph;
mod residues;

use num_complex::{Complex, Complex64};

use crate::bethe::twisted::equations::TwistedEquations;
use crate::bethe::twisted::roots::{TwistedChain, TwistedRoots};
use crate::numeric::double_double::DoubleDouble;
use crate::numeric::precision::{Real, convert, round};
use crate::numeric::scaled::Scaled;
use residues::Residues;

/// Polished roots that are closer than this many roundings are the same root.
const SHARED_ROUNDINGS: f64 = 256.0;

/// Roots that solve the Bethe equations, with what their amplitudes need of them alone.
#[derive(Clone, Debug)]
pub(crate) struct BetheVector<T> {
    pub roots: TwistedRoots<T>,
    /// W.
    pairs: Scaled<Complex<T>>,
    /// G/W.
    norm_squared: Scaled<Complex<T>>,
}

impl<T: Real> BetheVector<T> {
    pub fn new(chain: TwistedChain, roots: TwistedRoots<T>) -> Self {
        let pairs = pair_product(chain, &roots);
        Self { norm_squared: TwistedEquations::new(chain, &roots).gaudin() / pairs, pairs, roots }
    }
}

/// √N ⟨b|S₀|a⟩ between normalised vectors, at a real twist. `q` is the [`deformation`] of the chain.
///
/// The operator is Sᶻ if the two have equally many roots, and S⁻ if `b` has one more. For Sᶻ their momenta
/// must differ.
pub(crate) fn amplitude<T: Real>(
    chain: TwistedChain,
    q: Complex<T>,
    a: &BetheVector<T>,
    b: &BetheVector<T>,
) -> Complex64 {
    let residues = Residues::new(chain, &a.roots, &b.roots, SHARED_ROUNDINGS * T::ROUNDING);
    let element = (residues.element(q) / a.pairs).convert::<f64>();
    (element / (a.norm_squared * b.norm_squared).sqrt_abs()).value() * (chain.sites as f64).sqrt()
}

/// A function that is analytic in a complex twist. Without twist its modulus is the square of the [`amplitude`]
/// between two solutions whose numbers of roots differ by at most one.
pub(crate) fn weight<T: Real>(
    chain: TwistedChain,
    q: Complex<T>,
    ground: &TwistedRoots<T>,
    excited: &TwistedRoots<T>,
) -> Complex64 {
    let (a, b) = if excited.z.len() < ground.z.len() { (excited, ground) } else { (ground, excited) };
    let (a, b) = (BetheVector::new(chain, a.clone()), BetheVector::new(chain, b.clone()));
    let element = Residues::new(chain, &a.roots, &b.roots, 0.0).element(q) / a.pairs;
    round((element * element / (a.norm_squared * b.norm_squared)).value()) * chain.sites as f64
}

/// W without the factors of the links.
fn pair_product<T: Real>(chain: TwistedChain, roots: &TwistedRoots<T>) -> Scaled<Complex<T>> {
    let (z, mut differences, mut factors) = (&roots.z, Scaled::ONE, Scaled::ONE);
    for j in 0..z.len() {
        for k in 0..j {
            differences *= (z[j] - z[k]) * (z[k] - z[j]);
            for (from, to) in
                [(j, k), (k, j)].into_iter().filter(|&(from, to)| roots.link(from, to).is_none())
            {
                factors *= chain.factor(z[from], z[to]);
            }
        }
    }
    differences / factors
}

/// q = Δ + √(Δ² − 1). The formulas need no more of it than q + 1/q = 2Δ.
pub(crate) fn deformation<T: Real>(delta: f64) -> Complex<T> {
    let cosine = DoubleDouble::from(delta);
    if delta > 1.0 {
        return convert(Complex::new(
            cosine + ((cosine - DoubleDouble::ONE) * (cosine + DoubleDouble::ONE)).sqrt(),
            DoubleDouble::ZERO,
        ));
    }
    let sine = if delta < 1.0 {
        ((DoubleDouble::ONE - cosine) * (DoubleDouble::ONE + cosine)).sqrt()
    } else {
        DoubleDouble::ZERO
    };
    convert(Complex::new(cosine, sine))
}
