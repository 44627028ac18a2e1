//! The determinant formulas for norms and form factors.
//!
//! They follow Caux, Hagemans and Maillet, *Computation of dynamical correlation functions of Heisenberg
//! chains: the gapless anisotropic regime* (2005), called the paper below.
//!
//! This is the reference path: dense, complex, O(M³) for each state, and written to be laid beside
//! the paper. Scans use a faster formula, which is tested against this one.
//!
//! | Function | In the paper |
//! |---|---|
//! | [`gaudin`] | det Φ, and det Φ⁽ʳ⁾ with strings |
//! | [`scalar_product`] | det H, and det H⁽ʳ⁾ |
//! | [`longitudinal`] | det(H − 2P), and det(H⁽ʳ⁾ − 2P⁽ʳ⁾) |
//! | [`transverse`] | det H⁻, and det H⁻⁽ʳ⁾ |
//! | [`longitudinal_weight`] | \|⟨μ\|Sᶻ_q\|λ⟩\|² |
//! | [`transverse_weight`] | \|⟨μ\|S⁻_q\|λ⟩\|² |
//!
//! Here Δ = cos ζ. At Δ = 1 every formula holds in the rational limit: rapidities stand for λ/ζ,
//! sinh x and sin x become x, and ζ becomes 1. For Δ = cosh η > 1 rapidities are the x = −iλ of period π: sinh and sin
//! change places, and ζ becomes η.
//!
//! Either state may hold ideal strings, and the two may share a root. An ideal string of even length may
//! be centred at zero: that is a singular state, with roots at ±iζ/2, and its limit is taken.
//!
//! With ideal strings, √w is off by the order of their true deviation δ, which can be much of a small
//! weight. A deviated string can be given by its complex rapidities instead, at the cost of a
//! rounding error that grows as 1/δ.
//!
//! ```
//! use spinon::Chain;
//! use spinon::determinants::{Roots, transverse_weight};
//!
//! // Four Heisenberg spins: the singlet ground state, and the triplet at q = π.
//! let chain = Chain::new(4, 1.0)?;
//! let root = 1.0 / 12f64.sqrt();
//! let singlet = Roots::from_rapidities(&chain, [-root, root])?;
//! let triplet = Roots::from_rapidities(&chain, [0.0])?;
//! assert!((transverse_weight(&singlet, &triplet)? - 4.0 / 3.0).abs() < 1e-14);
//! # Ok::<(), spinon::Error>(())
//! ```

pub(crate) mod amplitude;
mod columns;
mod gaudin;
pub(crate) mod laplacian;
mod log_determinant;
mod point;
mod roots;

use faer::Mat;
use num_complex::Complex64;

pub use gaudin::gaudin;
pub use log_determinant::LogDeterminant;
pub use roots::{IdealString, Roots};

use crate::bethe::SolveError;
use crate::numeric::scaled::Scaled;
use crate::{Error, Result};
use columns::Columns;

/// det H of two states with M roots each. It vanishes, up to rounding, unless they are the same state.
///
/// H_ab = [Π_{j≠a} sinh(μⱼ − λ_b − iζ) − e(λ_b)ᴺ Π_{j≠a} sinh(μⱼ − λ_b + iζ)] / sinh(μₐ − λ_b),
/// with e(λ) = sinh(λ + iζ/2)/sinh(λ − iζ/2).
///
/// An ideal string λ₁ … λₙ in `lambda`, continued by λ₀ = λ₁ + iζ and λₙ₊₁ = λₙ − iζ, has the reduced columns
///
/// - H⁽ʳ⁾_ab = K_ab for b < n,
/// - H⁽ʳ⁾_an = 𝒩 [g₀ g₁ K_a0 + gₙ gₙ₊₁ K_an − Σ_{0<j<n} gⱼ gⱼ₊₁ ∂K_aj/∂λⱼ],
///
/// with K_aj = 1/[sinh(μₐ − λⱼ) sinh(μₐ − λⱼ + iζ)], gⱼ = Gⱼ/Fⱼ, Gⱼ = Πₐ sinh(μₐ − λⱼ),
/// Fⱼ = Π_{k≠j} sinh(λₖ − λⱼ) and 𝒩 = F₀ F₁ G₂ ⋯ Gₙ₋₁. These are right as the paper prints them, provided
/// that k runs over all roots of the state, and not only over the string. They give det H up to a sign.
///
/// The paper leaves out strings in `mu`. They need no reduction: H is regular in their deviations.
///
/// # Errors
/// The states must be of one chain, have the stated numbers of roots, and solve their Bethe
/// equations to a [`residual`](Roots::residual) of 10⁻⁶. Equal roots in one state, single roots at ±iζ/2 or
/// at infinity, and a root that strings of both states share give an [`Error::Solve`].
pub fn scalar_product(mu: &Roots, lambda: &Roots) -> Result<LogDeterminant> {
    check_pair(mu, lambda, 0)?;
    let columns = Columns::new(mu, lambda)?;
    LogDeterminant::of(Mat::from_fn(mu.len(), mu.len(), |a, b| columns.h(a, b)), columns.scale())
}

/// det(H − 2P) of two states with M roots each. [`scalar_product`] defines H and lists the errors.
///
/// P_ab = Πₖ sinh(λₖ − λ_b − iζ) / (sinh²μₐ + sin²(ζ/2)).
///
/// For an ideal string in `lambda`, P⁽ʳ⁾_ab = 0 for b < n, and the product in P_an becomes 𝒩 Σⱼ gⱼ, as
/// the paper has it. P has rank one, so it enters as a border of H, where its size cannot swamp H.
pub fn longitudinal(mu: &Roots, lambda: &Roots) -> Result<LogDeterminant> {
    check_pair(mu, lambda, 0)?;
    let (mut columns, size) = (Columns::new(mu, lambda)?, mu.len());
    // The corner multiplies det H, which is zero for two different states. Without it, the border can be
    // subtracted from a column of H.
    let corner = if columns.subtract_p_at_singular_string() { Complex64::ZERO } else { Complex64::ONE };
    let bordered = Mat::from_fn(size + 1, size + 1, |a, b| match (a < size, b < size) {
        (true, true) => columns.h(a, b),
        (true, false) => 2.0 * columns.p_row_factor(a),
        (false, true) => columns.p_column_factor(b),
        (false, false) => corner,
    });
    LogDeterminant::of(bordered, columns.scale())
}

/// det H⁻ of a state `mu` with M roots and a state `lambda` with M − 1.
///
/// The first M − 1 columns are those of H, and H⁻_aM = 1/(sinh²μₐ + sin²(ζ/2)).
/// [`scalar_product`] defines H and lists the errors.
pub fn transverse(mu: &Roots, lambda: &Roots) -> Result<LogDeterminant> {
    check_pair(mu, lambda, 1)?;
    let mut columns = Columns::new(mu, lambda)?;
    columns.subtract_p_at_singular_string();
    let entry = |a, b| if b < lambda.len() { columns.h(a, b) } else { columns.p_row_factor(a) };
    LogDeterminant::of(Mat::from_fn(mu.len(), mu.len(), entry), columns.scale())
}

/// |⟨μ|Sᶻ_q|λ⟩|² of two normalised states with M roots each, at the q that momentum conservation allows.
///
/// w = (N/4) |det(H − 2P)|² Πⱼ|sinh(μⱼ − iζ/2)|² / (Πⱼ|sinh(λⱼ − iζ/2)|² n(μ) n(λ)),
/// with n(λ) = |det Φ(λ)| Π_{j≠k} |sinh(λⱼ − λₖ + iζ)|.
///
/// With ideal strings, n has Φ⁽ʳ⁾ and lacks the factors that vanish. [`scalar_product`] lists the errors.
pub fn longitudinal_weight(mu: &Roots, lambda: &Roots) -> Result<f64> {
    weight(0.25, longitudinal(mu, lambda)?, mu, lambda)
}

/// |⟨μ|S⁻_q|λ⟩|² of normalised states with M and M − 1 roots, at the q that momentum conservation allows.
///
/// w = N sin ζ |det H⁻|² Πⱼ|sinh(μⱼ − iζ/2)|² / (Πⱼ|sinh(λⱼ − iζ/2)|² n(μ) n(λ)),
/// with n as in [`longitudinal_weight`].
///
/// The ground state is `mu` in the channel `mp`, and `lambda` in `pm`. [`scalar_product`] lists the errors.
pub fn transverse_weight(mu: &Roots, lambda: &Roots) -> Result<f64> {
    weight(mu.regime().sin(2), transverse(mu, lambda)?, mu, lambda)
}

fn weight(prefactor: f64, determinant: LogDeterminant, mu: &Roots, lambda: &Roots) -> Result<f64> {
    let vacuum = |roots: &Roots| -> Scaled<Complex64> {
        roots.points().map(|x| roots.regime().sinh(x.up(-1))).product()
    };
    let amplitude = determinant.value * vacuum(mu) / vacuum(lambda);
    let ratio = amplitude * amplitude / (gaudin::norm(mu)? * gaudin::norm(lambda)?);
    let weight = prefactor * mu.chain().sites() as f64 * ratio.value().norm();
    if weight.is_finite() { Ok(weight) } else { Err(SolveError::Singular.into()) }
}

/// Checks that both are regular eigenstates of one chain, and that `mu` has `excess` more roots.
fn check_pair(mu: &Roots, lambda: &Roots, excess: usize) -> Result<()> {
    if mu.chain() != lambda.chain() {
        return Err(Error::mismatch("the chain", mu.chain(), lambda.chain()));
    }
    if mu.len() != lambda.len() + excess {
        let allowed = format!("{} when lambda has {}", lambda.len() + excess, lambda.len());
        return Err(Error::parameter("the number of roots in mu", mu.len(), allowed));
    }
    mu.check_eigenstate()?;
    lambda.check_eigenstate()
}
