//! The public phases, solvers and residuals, against the printed formulas, closed forms and diagonalisation.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use approx::assert_abs_diff_eq;
use spinon::bethe::{
    bare_phase, counting_function, ideal_rapidities, residuals, scattering_phase, solve_full,
    solve_logarithmic, solve_takahashi, takahashi_residuals,
};
use spinon::strings::{Parity, QuantumNumbers, StringType, string_types};
use spinon::{Chain, Complex64, Error, exact};

const DELTAS: [f64; 5] = [1.0, 0.9, 0.6, 0.2, -0.4];

fn sign(kind: StringType) -> f64 {
    if kind.parity() == Parity::Positive { 1.0 } else { -1.0 }
}

/// θₙ,ᵥ(λ) = 2v atan[tanh λ / tan^v(nζ/2)], and 2 atan(2λ/n) at Δ = 1.
fn theta(delta: f64, n: usize, v: f64, x: f64) -> f64 {
    if delta == 1.0 {
        return 2.0 * (2.0 * x / n as f64).atan();
    }
    2.0 * v * (x.tanh() / (n as f64 * delta.acos() / 2.0).tan().powf(v)).atan()
}

/// Θ = (1 − δₙₘ) θ_|n−m| + 2θ_|n−m|₊₂ + … + 2θₙ₊ₘ₋₂ + θₙ₊ₘ.
fn big_theta(delta: f64, a: StringType, b: StringType, x: f64) -> f64 {
    let (least, most) = (a.length().abs_diff(b.length()), a.length() + b.length());
    let term = |n| theta(delta, n, sign(a) * sign(b), x) * if n == least || n == most { 1.0 } else { 2.0 };
    (least..=most).step_by(2).filter(|&n| n > 0).map(term).sum()
}

/// z(λ) = [N θ(λ) − Σ Θ(λ − λ_β)]/2π.
fn counting(chain: &Chain, kind: StringType, x: f64, strings: &[(StringType, f64)]) -> f64 {
    let scattering = strings.iter().map(|&(other, center)| big_theta(chain.delta(), kind, other, x - center));
    (chain.sites() as f64 * theta(chain.delta(), kind.length(), sign(kind), x) - scattering.sum::<f64>())
        / TAU
}

/// E = −Σ sin²ζ/(cosh 2λ − cos ζ), and −Σ 2/(4λ² + 1) at Δ = 1.
fn energy(delta: f64, roots: &[Complex64]) -> Complex64 {
    let one = |&x: &Complex64| {
        if delta == 1.0 {
            -2.0 / (4.0 * x * x + 1.0)
        } else {
            (delta * delta - 1.0) / ((2.0 * x).cosh() - delta)
        }
    };
    roots.iter().map(one).sum()
}

fn with_a_pair() -> QuantumNumbers {
    QuantumNumbers::new([(StringType::REAL, vec![-1.5, 0.5]), (StringType::PAIR, vec![1.0])]).unwrap()
}

#[test]
fn the_phases_and_the_counting_function_are_the_printed_ones() {
    for delta in DELTAS {
        let chain = Chain::new(20, delta).unwrap();
        let kinds = string_types(&chain, 4);
        let strings: Vec<_> =
            kinds.iter().zip(0..).map(|(&kind, j)| (kind, 0.3 * f64::from(j) - 0.5)).collect();
        for (&kind, x) in
            kinds.iter().flat_map(|kind| [-2.3, -0.2, 0.0, 0.7, f64::INFINITY].map(|x| (kind, x)))
        {
            let check = |what: &str, found: spinon::Result<f64>, expected: f64| {
                let found = found.unwrap();
                assert!(
                    (found - expected).abs() < 1e-12,
                    "{chain}: {what} of {kind} at {x} is {found}, not {expected}"
                );
            };
            check("θ", bare_phase(&chain, kind, x), theta(delta, kind.length(), sign(kind), x));
            for &other in &kinds {
                check("Θ", scattering_phase(&chain, kind, other, x), big_theta(delta, kind, other, x));
            }
            check("z", counting_function(&chain, kind, x, &strings), counting(&chain, kind, x, &strings));
        }
    }
}

#[test]
fn real_roots_have_their_closed_forms() {
    // Free fermions have tanh λ = tan(πI/N).
    let numbers = [2.0, -3.0, 0.0];
    let roots = solve_logarithmic(&Chain::new(16, 0.0).unwrap(), &numbers, None).unwrap();
    for (root, number) in roots.iter().zip(numbers) {
        assert_abs_diff_eq!(root.tanh(), (PI * number / 16.0).tan(), epsilon = 1e-13);
    }
    // Two opposite roots at Δ = 1 have 2λ = tan(πI/(N − 1)).
    let roots = solve_logarithmic(&Chain::new(12, 1.0).unwrap(), &[2.5, -2.5], None).unwrap();
    assert_abs_diff_eq!(2.0 * roots[0], (PI * 2.5 / 11.0).tan(), epsilon = 1e-13);
    assert_abs_diff_eq!(roots[1], -roots[0], epsilon = 1e-13);
}

#[test]
fn real_roots_solve_the_printed_equations_from_any_start() {
    let numbers = [1.5, -3.5, 0.5, -0.5];
    for delta in DELTAS {
        let chain = Chain::new(30, delta).unwrap();
        for start in [None, Some(&[0.1, -0.3, 0.03, -0.02][..]), Some(&[-2.0, 3.0, 0.0, 0.0][..])] {
            let roots = solve_logarithmic(&chain, &numbers, start).unwrap();
            let strings: Vec<_> = roots.iter().map(|&root| (StringType::REAL, root)).collect();
            for (&root, number) in roots.iter().zip(numbers) {
                assert_abs_diff_eq!(
                    counting(&chain, StringType::REAL, root, &strings),
                    number,
                    epsilon = 1e-11
                );
            }
        }
    }
}

#[test]
fn ideal_strings_solve_the_printed_equations_from_any_start() {
    let negative =
        QuantumNumbers::new([(StringType::REAL, vec![-1.5, 0.5]), (StringType::NEGATIVE, vec![1.0])])
            .unwrap();
    for (delta, numbers) in
        [(1.0, with_a_pair()), (0.6, with_a_pair()), (0.2, negative.clone()), (-0.4, negative)]
    {
        let chain = Chain::new(24, delta).unwrap();
        let expected_residuals = |centers: &[f64]| -> Vec<f64> {
            let strings: Vec<_> = numbers.iter().zip(centers).map(|((kind, _), &x)| (kind, x)).collect();
            numbers
                .iter()
                .zip(centers)
                .map(|((kind, number), &x)| counting(&chain, kind, x, &strings) - number)
                .collect()
        };
        let rough = [-0.4, 0.2, 0.5];
        for start in [None, Some(&rough[..])] {
            let centers = solve_takahashi(&chain, &numbers, start).unwrap();
            assert_abs_diff_eq!(expected_residuals(&centers)[..], [0.0; 3][..], epsilon = 1e-11);
        }
        let found = takahashi_residuals(&chain, &numbers, &rough).unwrap();
        assert_abs_diff_eq!(found[..], expected_residuals(&rough)[..], epsilon = 1e-12);
    }
}

#[test]
fn ideal_rapidities_follow_the_string_pattern() {
    let (chain, zeta) = (Chain::new(12, 0.6).unwrap(), 0.6f64.acos());
    let numbers = QuantumNumbers::new(
        [StringType::REAL, StringType::NEGATIVE, StringType::PAIR].map(|kind| (kind, [0.0])),
    )
    .unwrap();
    let roots = ideal_rapidities(&chain, &numbers, &[0.1, 0.2, 0.3]).unwrap();
    let expected = [(0.1, 0.0), (0.2, FRAC_PI_2), (0.3, zeta / 2.0), (0.3, -zeta / 2.0)];
    assert_eq!(roots.len(), 4);
    for (root, (re, im)) in roots.iter().zip(expected) {
        assert!((root - Complex64::new(re, im)).norm() < 1e-14, "{root}");
    }
}

#[test]
fn refined_strings_are_levels_of_diagonalisation() {
    for delta in [1.0, 0.9, 0.6] {
        let (chain, numbers) = (Chain::new(12, delta).unwrap(), with_a_pair());
        let levels = &exact::levels(&chain, 4).unwrap()[numbers.momentum(&chain)];
        let miss = |roots: &[Complex64]| {
            levels.iter().map(|level| (energy(delta, roots) - level).norm()).fold(f64::INFINITY, f64::min)
        };
        let ideal =
            ideal_rapidities(&chain, &numbers, &solve_takahashi(&chain, &numbers, None).unwrap()).unwrap();
        let rough = ideal_rapidities(&chain, &numbers, &[-0.6, 0.0, 1.0]).unwrap();
        let roots = solve_full(&chain, &numbers, None).unwrap();
        assert!(miss(&roots) < 1e-11 && miss(&ideal) > 1e-9, "{chain}: {roots:?}");
        assert!(residuals(&chain, &roots).unwrap().iter().all(|residual| residual.norm() < 1e-8), "{chain}");
        for start in [&ideal, &rough, &roots] {
            let again = solve_full(&chain, &numbers, Some(start)).unwrap();
            assert!(again.iter().zip(&roots).all(|(a, b)| (a - b).norm() < 1e-10), "{chain}: {again:?}");
        }
    }
}

#[test]
fn residuals_are_the_logarithms_of_the_printed_equations() {
    let roots = [Complex64::new(0.3, 0.0), Complex64::new(-0.2, 0.4), Complex64::new(0.9, -1.1)];
    for delta in DELTAS {
        let ratio = |x: Complex64, height: f64| {
            let shift = Complex64::I * height * if delta == 1.0 { 1.0 } else { delta.acos() };
            if delta == 1.0 { (x + shift) / (x - shift) } else { (x + shift).sinh() / (x - shift).sinh() }
        };
        let found = residuals(&Chain::new(10, delta).unwrap(), &roots).unwrap();
        assert_eq!(found.len(), 3);
        for (&root, residual) in roots.iter().zip(found) {
            let right: Complex64 =
                roots.iter().filter(|&&other| other != root).map(|other| ratio(root - other, 1.0)).product();
            assert!(
                (residual - (ratio(root, 0.5).powi(10) / right).ln()).norm() < 1e-12,
                "Δ = {delta}, {root}"
            );
        }
    }
}

#[test]
fn bad_roots_and_types_are_refused() {
    let (chain, numbers) = (Chain::new(12, 1.0).unwrap(), with_a_pair());
    let errors = [
        bare_phase(&chain, StringType::NEGATIVE, 0.0).err(),
        scattering_phase(&chain, StringType::REAL, StringType::PAIR, f64::NAN).err(),
        counting_function(&chain, StringType::REAL, 0.0, &[(StringType::NEGATIVE, 0.0)]).err(),
        solve_logarithmic(&chain, &[0.5, 0.5], None).err(),
        solve_logarithmic(&chain, &[-0.5, 0.5], Some(&[0.0])).err(),
        solve_takahashi(&chain, &numbers, Some(&[0.0, f64::NAN, 0.0])).err(),
        solve_full(&chain, &numbers, Some(&[Complex64::ZERO; 3])).err(),
        takahashi_residuals(&chain, &numbers, &[0.0; 4]).err(),
        residuals(&chain, &[Complex64::new(f64::INFINITY, 0.0)]).err(),
    ];
    for (index, error) in errors.iter().enumerate() {
        assert!(matches!(error, Some(Error::Parameter { .. })), "case {index}: {error:?}");
    }
}
