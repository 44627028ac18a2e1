//! A low-rank form of a symmetric kernel, from a few of its columns.

use num_complex::Complex;

use super::precision::{Real, reciprocal, size};

/// One term uuᵀ/d of a kernel.
pub(crate) struct Term<T> {
    pub vector: Vec<Complex<T>>,
    pub pivot: Complex<T>,
}

/// Writes the kernel as Kⱼₖ = Σ uⱼuₖ/d, by Cholesky's elimination with the largest pivot first.
///
/// K must be a definite matrix whose rows and columns have been multiplied by the same complex factors.
/// It stops once every diagonal entry is reproduced to its own relative tolerance, which bounds the others too.
pub(crate) fn decompose<T: Real>(
    tolerances: &[f64],
    kernel: impl Fn(usize, usize) -> Complex<T>,
) -> Vec<Term<T>> {
    let count = tolerances.len();
    let mut rest: Vec<Complex<T>> = (0..count).map(|j| kernel(j, j)).collect();
    let sizes: Vec<f64> = rest.iter().map(|&entry| size(entry)).collect();
    let mut terms: Vec<Term<T>> = Vec::new();
    while terms.len() < count {
        let errors = (0..count).map(|j| (j, size(rest[j]) / sizes[j]));
        let worst = errors.filter(|&(j, error)| error > tolerances[j]).max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((k, _)) = worst else { break };
        let mut vector: Vec<Complex<T>> = (0..count).map(|j| kernel(j, k)).collect();
        for term in &terms {
            let factor = term.vector[k] * reciprocal(term.pivot);
            vector.iter_mut().zip(&term.vector).for_each(|(entry, &known)| *entry = *entry - factor * known);
        }
        let inverse = reciprocal(vector[k]);
        rest.iter_mut().zip(&vector).for_each(|(entry, &new)| *entry = *entry - new * new * inverse);
        terms.push(Term { pivot: vector[k], vector });
    }
    terms
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    #[test]
    fn a_smooth_kernel_needs_few_terms() {
        let kernel = |j: usize, k: usize| {
            Complex64::cis((j + k) as f64) / (1.0 + ((j as f64 - k as f64) / 200.0).powi(2))
        };
        let terms = decompose(&[1e-13; 200], kernel);
        assert!(terms.len() < 20, "{}", terms.len());
        for (j, k) in [(0, 199), (17, 60), (101, 100)] {
            let sum: Complex64 = terms.iter().map(|term| term.vector[j] * term.vector[k] / term.pivot).sum();
            assert!((sum - kernel(j, k)).norm() < 1e-12);
        }
    }
}
