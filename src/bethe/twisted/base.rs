//! Sorts solved roots into approximate strings, to tell users which kind of state carries the weight.

use num_complex::Complex64;

use super::roots::TwistedChain;

/// Two roots are neighbours in a string if |sinh(λ − μ + iζ)| is less than this times sin ζ.
const LARGEST_DEVIATION: f64 = 0.5;
/// Without twist, a root with |z| this close to 1 is real or of negative parity.
const ON_CIRCLE: f64 = 1e-6;

/// The length of a string, and whether its parity is negative.
type StringType = (u32, bool);

/// The code of the base. Each string takes a bit for its parity, and then its length in unary.
pub(crate) fn classify(chain: &TwistedChain, roots: &[Complex64]) -> u64 {
    let mut strings = strings(chain, roots);
    strings.sort_unstable();
    strings.iter().rev().fold(0, |code, &(length, negative)| (code << 1 | 1) << length | u64::from(negative))
}

/// A name such as `4×1+ 1×1- 1×2+`.
pub(crate) fn name(mut code: u64) -> String {
    let mut strings: Vec<StringType> = Vec::new();
    while code > 1 {
        let length = (code >> 1).trailing_zeros() + 1;
        strings.push((length, code & 1 == 1));
        code = code >> length >> 1;
    }
    let term = |run: &[StringType]| format!("{}×{}{}", run.len(), run[0].0, if run[0].1 { '-' } else { '+' });
    let terms: Vec<String> = strings.chunk_by(|a, b| a == b).map(term).collect();
    if terms.is_empty() { "vacuum".into() } else { terms.join(" ") }
}

/// Roots at infinity count as 1⁻, and a conjugate pair that fits no string as a 2-string.
fn strings(chain: &TwistedChain, roots: &[Complex64]) -> Vec<StringType> {
    let blur = ON_CIRCLE + chain.twist.norm();
    let finite: Vec<Complex64> =
        roots.iter().copied().filter(|&z| chain.factor(z, z).norm() > blur).collect();
    let mut strings = vec![(1, true); roots.len() - finite.len()];
    let on_circle = |z: Complex64| (z.norm() - 1.0).abs() < blur;
    let q = Complex64::from_polar(1.0, chain.delta.acos());
    // A string whose lowest root is z has e^{2λ} = qⁿ (z + 1/q)/(z + q) at its centre λ.
    let negative = |z: Complex64, length: u32| (q.powu(length) * (z + q.conj()) / (z + q)).re < 0.0;
    let mut strays = Vec::new();
    for run in runs(chain, &finite, on_circle) {
        match run[..] {
            [z] if !on_circle(z) => strays.push(negative(z, 1) != (chain.delta < 0.0)),
            _ => strings.push((run.len() as u32, negative(run[0], run.len() as u32))),
        }
    }
    strays.sort_unstable();
    strings.extend(strays.chunks(2).map(|pair| (pair.len() as u32, pair[0])));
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
        assert_eq!(name(classify(&chain, &roots)), "2×1+ 1×1- 1×2+ 1×3+");
        assert_eq!(name(classify(&chain, &[])), "vacuum");
    }
}
