//! Cargo gives a program one copy of each crate, with every feature that any dependency asks for.
//! The features that spinon asks for must not break the other users of those crates.

use faer::{Mat, c64, mat};

/// With pulp's feature `x86-v4`, on a processor with AVX-512, the determinant is NaN.
#[test]
fn the_full_pivot_lu_of_faer_gives_the_determinant() {
    let matrix: Mat<f64> = mat![[0.0, 1.0, 2.0], [3.0, 1.0, 0.5], [1.0, 9.0, 1.0]];
    let lu = matrix.full_piv_lu();
    let pivots: f64 = (0..3).map(|i| lu.U()[(i, i)]).product();
    let determinant = sign(lu.P().arrays().0) * sign(lu.Q().arrays().0) * pivots;
    approx::assert_relative_eq!(determinant, 49.5, max_relative = 1e-14);
}

/// With the same feature, the first pivot of a complex matrix is not its largest entry.
#[test]
fn the_full_pivot_lu_of_faer_starts_from_the_largest_complex_entry() {
    for size in 2..24 {
        let entry = |a: usize, b: usize| f64::from(a == b) + 1e-9 * c64::cis((a + b) as f64);
        let lu = Mat::from_fn(size, size, entry).full_piv_lu();
        assert!((0..size).all(|i| lu.U()[(i, i)].norm() > 0.5), "{size}");
    }
}

/// The sign of a permutation, from its number of inversions.
fn sign(permutation: &[usize]) -> f64 {
    let inversions = |i: usize| permutation[..i].iter().filter(|&&earlier| earlier > permutation[i]).count();
    if (0..permutation.len()).map(inversions).sum::<usize>() % 2 == 0 { 1.0 } else { -1.0 }
}
