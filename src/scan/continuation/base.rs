//! Sorts solved roots into approximate strings, to tell users which kind of state carries the weight.

use num_complex::Complex64;

use super::roots::Model;

/// Two roots are neighbours in a string if |sinh(λ − μ + iζ)| is less than this times sin ζ.
const LARGEST_DEVIATION: f64 = 0.5;
/// Without twist, a root with |z| this close to 1 is real or of negative parity.
const ON_CIRCLE: f64 = 1e-6;

/// The length of a string, and whether its parity is negative.
type StringType = (u32, bool);

/// The code of the base. Each string takes a bit for its parity, and then its length in unary.
pub(super) fn classify(model: &Model, roots: &[Complex64]) -> u64 {
    let mut strings = strings(model, roots);
    strings.sort_unstable();
    strings.iter().rev().fold(0, |code, &(length, negative)| (code << 1 | 1) << length | u64::from(negative))
}

/// A name such as `4×1+ 1×1- 1×2+`.
pub(super) fn name(mut code: u64) -> String {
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
fn strings(model: &Model, roots: &[Complex64]) -> Vec<StringType> {
    let blur = ON_CIRCLE + model.twist.norm();
    let finite: Vec<Complex64> =
        roots.iter().copied().filter(|&z| model.factor(z, z).norm() > blur).collect();
    let mut strings = vec![(1, true); roots.len() - finite.len()];
    let on_circle = |z: Complex64| (z.norm() - 1.0).abs() < blur;
    let q = Complex64::from_polar(1.0, model.delta.acos());
    // A string whose lowest root is z has e^{2λ} = qⁿ (z + 1/q)/(z + q) at its centre λ.
    let negative = |z: Complex64, length: u32| (q.powu(length) * (z + q.conj()) / (z + q)).re < 0.0;
    let mut strays = Vec::new();
    for chain in chains(model, &finite, on_circle) {
        match chain[..] {
            [z] if !on_circle(z) => strays.push(negative(z, 1) != (model.delta < 0.0)),
            _ => strings.push((chain.len() as u32, negative(chain[0], chain.len() as u32))),
        }
    }
    strays.sort_unstable();
    strings.extend(strays.chunks(2).map(|pair| (pair.len() as u32, pair[0])));
    strings
}

/// Joins neighbours into chains, the closest first.
fn chains(model: &Model, roots: &[Complex64], on_circle: impl Fn(Complex64) -> bool) -> Vec<Vec<Complex64>> {
    let mut neighbours = Vec::new();
    for &x in roots {
        for &y in roots.iter().filter(|&&y| y != x && !(on_circle(x) && on_circle(y))) {
            let deviation =
                model.factor(x, y).norm() / (model.factor(x, x) * model.factor(y, y)).norm().sqrt();
            if deviation < LARGEST_DEVIATION {
                neighbours.push((deviation, x, y));
            }
        }
    }
    neighbours.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut chains: Vec<Vec<Complex64>> = roots.iter().map(|&z| vec![z]).collect();
    for (_, x, y) in neighbours {
        let lower = chains.iter().position(|chain| chain.last() == Some(&x));
        let upper = chains.iter().position(|chain| chain.first() == Some(&y));
        if let (Some(lower), Some(upper)) = (lower, upper)
            && lower != upper
        {
            let tail = std::mem::take(&mut chains[upper]);
            chains[lower].extend(tail);
        }
    }
    chains.retain(|chain| !chain.is_empty());
    chains
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use super::*;

    #[test]
    fn ideal_strings_are_recognised() {
        let zeta: f64 = 1.2;
        let model = Model { sites: 20, delta: zeta.cos(), twist: Complex64::ZERO };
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
        assert_eq!(name(classify(&model, &roots)), "2×1+ 1×1- 1×2+ 1×3+");
        assert_eq!(name(classify(&model, &[])), "vacuum");
    }
}
