//! The base and the holes of a continued state, to tell users which kind of state carries the weight.

use num_complex::Complex64;

use crate::bethe::labels::Pattern;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::twisted::roots::TwistedChain;
use crate::strings::{Base, Parity, StringType};

/// Two roots are neighbours in a string if |sinh(λ − μ + iζ)| is less than this times sin ζ.
const LARGEST_DEVIATION: f64 = 0.5;
/// Without twist, a root with |z| this close to 1 is real or of negative parity.
const ON_CIRCLE: f64 = 1e-6;
/// At Δ = 1, N |1 + z| is about 2π or more for a finite root, and of the order of the twist for one at infinity.
const AT_INFINITY: f64 = 0.5;

/// A lighter state is sorted by the look of its roots, which is far quicker than finding its quantum numbers.
pub(super) const LIGHT: f64 = 1e-12;
/// From Δ = 1 to here, a root that has left its string can be read as a real one.
const TIGHT_STRINGS: f64 = 1.5;

/// The code of the base and the holes, as the method of strings has them, and whether they come from the quantum numbers.
///
/// For a [`LIGHT`] state, or where the quantum numbers cannot be read off, the roots are sorted into the nearest strings, and the holes are
/// the particle–hole `pairs` of the free fermions that the state came from.
pub(crate) fn classify(
    prepared: &PreparedChain,
    chain: &TwistedChain,
    roots: &[Complex64],
    pairs: u16,
    weight: f64,
) -> (u64, u16, bool) {
    let regime = &prepared.regime;
    if chain.delta == 0.0 {
        return (code(vec![StringType::REAL; roots.len()]), pairs, true);
    }
    // At Δ = 1 the roots at infinity only lower the state within its multiplet.
    let is_finite =
        |z: &Complex64| !regime.is_isotropic() || (1.0 + z).norm() * (chain.sites as f64) > AT_INFINITY;
    let roots: Vec<_> = roots.iter().copied().filter(is_finite).collect();
    let read = || Pattern::read(prepared, &roots.iter().map(|&z| regime.rapidity_of(z)).collect::<Vec<_>>());
    let can_mislead = regime.is_gapped() && chain.delta < TIGHT_STRINGS;
    match (weight > LIGHT && !can_mislead).then(read).flatten() {
        Some(Pattern { kinds, holes }) => (code(kinds), holes as u16, true),
        None => (code(nearest_strings(chain, &roots)), pairs, false),
    }
}

/// Each string takes a bit for its parity, and then its length in unary.
fn code(mut kinds: Vec<StringType>) -> u64 {
    kinds.sort_unstable();
    let push = |code: u64, kind: &StringType| {
        (code << 1 | 1) << kind.length() | u64::from(kind.parity() == Parity::Negative)
    };
    kinds.iter().rev().fold(0, push)
}

/// A name such as `4×1+ 1×1- 1×2+`.
pub(crate) fn name(mut code: u64) -> String {
    let mut kinds = Vec::new();
    while code > 1 {
        let length = (code >> 1).trailing_zeros() + 1;
        kinds.push(StringType::of(length as usize, code & 1 == 1));
        code = code >> length >> 1;
    }
    Base::name(kinds.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())))
}

/// Roots at infinity count as 1⁻, and a conjugate pair that fits no string as a 2-string.
fn nearest_strings(chain: &TwistedChain, roots: &[Complex64]) -> Vec<StringType> {
    let blur = ON_CIRCLE + chain.twist.norm();
    let finite: Vec<Complex64> =
        roots.iter().copied().filter(|&z| chain.factor(z, z).norm() > blur).collect();
    let mut strings = vec![StringType::of(1, true); roots.len() - finite.len()];
    let on_circle = |z: Complex64| (z.norm() - 1.0).abs() < blur;
    let q = Complex64::new(chain.delta, (1.0 - chain.delta * chain.delta).sqrt());
    // A string whose lowest root is z has e^{2λ} = qⁿ (z + 1/q)/(z + q) at its centre λ.
    let negative =
        |z: Complex64, length: u32| chain.delta < 1.0 && (q.powu(length) * (z + q.conj()) / (z + q)).re < 0.0;
    let mut strays = Vec::new();
    for run in runs(chain, &finite, on_circle) {
        match run[..] {
            [z] if !on_circle(z) => strays.push(negative(z, 1) != (chain.delta < 0.0)),
            _ => strings.push(StringType::of(run.len(), negative(run[0], run.len() as u32))),
        }
    }
    strays.sort_unstable();
    strings.extend(strays.chunks(2).map(|pair| StringType::of(pair.len(), pair[0])));
    strings
}

/// Joins neighbours into runs, the closest first.
fn runs(
    chain: &TwistedChain,
    roots: &[Complex64],
    on_circle: impl Fn(Complex64) -> bool,
) -> Vec<Vec<Complex64>> {
    let mut neighbours = Vec::new();
    for &x in roots {
        for &y in roots.iter().filter(|&&y| y != x && !(on_circle(x) && on_circle(y))) {
            let deviation =
                chain.factor(x, y).norm() / (chain.factor(x, x) * chain.factor(y, y)).norm().sqrt();
            if deviation < LARGEST_DEVIATION {
                neighbours.push((deviation, x, y));
            }
        }
    }
    neighbours.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut runs: Vec<Vec<Complex64>> = roots.iter().map(|&z| vec![z]).collect();
    for (_, x, y) in neighbours {
        let lower = runs.iter().position(|run| run.last() == Some(&x));
        let upper = runs.iter().position(|run| run.first() == Some(&y));
        if let (Some(lower), Some(upper)) = (lower, upper)
            && lower != upper
        {
            let tail = std::mem::take(&mut runs[upper]);
            runs[lower].extend(tail);
        }
    }
    runs.retain(|run| !run.is_empty());
    runs
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    #[test]
    fn ideal_strings_are_recognised() {
        let zeta: f64 = 1.2;
        let chain = TwistedChain { sites: 20, delta: zeta.cos(), twist: Complex64::ZERO };
        let half = Complex64::new(0.0, zeta / 2.0);
        let string = |length: u32, center: Complex64| {
            (0..length).map(move |j| center + half * (f64::from(2 * j + 1) - f64::from(length)))
        };
        let strings = [
            (1, 0.1.into()),
            (2, 0.7.into()),
            (1, Complex64::new(0.3, FRAC_PI_2)),
            (3, (-0.6).into()),
            (1, (-1.5).into()),
        ];
        let roots: Vec<Complex64> = (strings.into_iter().flat_map(|(length, center)| string(length, center)))
            .map(|rapidity| (half + rapidity).sinh() / (half - rapidity).sinh())
            .collect();
        assert_eq!(name(code(nearest_strings(&chain, &roots))), "2×1+ 1×1- 1×2+ 1×3+");
        assert_eq!(name(code(Vec::new())), "0×1+");
    }
}
