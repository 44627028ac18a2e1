//! The examples that build on the basis of eigenstates, against diagonalisation and the infinite chain.

#[path = "../../examples/impurity_quench.rs"]
#[allow(dead_code)]
mod impurity_quench;
#[path = "../../examples/staggered_field.rs"]
#[allow(dead_code)]
mod staggered_field;
#[path = "../../examples/threshold_exponent.rs"]
#[allow(dead_code)]
mod threshold_exponent;

use faer::Side;
use spinon::infinite::Luttinger;
use spinon::{Chain, Complex64, Eigenstate};

use crate::amplitudes::vectors::{configurations, hamiltonian};

#[test]
fn the_gap_of_a_staggered_field_is_that_of_diagonalisation() {
    use staggered_field::{FIELD, SITES};
    for delta in [2.0, 1.0, 0.75, 0.5, 0.3, 0.0] {
        let chain = Chain::new(SITES, delta).unwrap();
        let lowest = |down| {
            hamiltonian(&chain, &configurations(SITES, down), FIELD)
                .self_adjoint_eigenvalues(Side::Lower)
                .unwrap()[0]
        };
        let (found, exact) =
            (staggered_field::gap(&chain, FIELD).unwrap(), lowest(SITES / 2 - 1) - lowest(SITES / 2));
        assert!((found - exact).abs() < 1e-9, "Δ = {delta}: {found} against {exact}");
    }
}

#[test]
fn the_lowest_weight_scales_with_the_luttinger_parameter() {
    let parameter =
        Luttinger::at_magnetization(threshold_exponent::DELTA, 1.0, 0.25).unwrap().parameter().unwrap();
    let found = threshold_exponent::exponent(270).unwrap();
    // Its error is of the order 1/N².
    assert!((found - (0.5 / parameter - 2.0)).abs() < 2e-5, "{found} against K = {parameter}");
}

#[test]
fn a_quench_in_a_whole_basis_is_the_direct_evolution() {
    let (chain, basis, time) = (Chain::new(8, 0.75).unwrap(), configurations(8, 3), 7.0);
    let states = Eigenstate::all(&chain, 3).unwrap().collect::<spinon::Result<Vec<_>>>().unwrap();
    let found = impurity_quench::spin_on_site(&states, &[time]).unwrap()[0];

    let (spin, all) = (|i: usize| 0.5 - (basis[i] & 1) as f64, 0..basis.len());
    let mut matrix = hamiltonian(&chain, &basis, 0.0);
    let before = matrix.self_adjoint_eigen(Side::Lower).unwrap();
    all.clone().for_each(|i| matrix[(i, i)] -= impurity_quench::FIELD * spin(i));
    let after = matrix.self_adjoint_eigen(Side::Lower).unwrap();
    let overlaps = after.U().transpose() * before.U().col(0);
    let evolved = |i: usize| -> Complex64 {
        all.clone().map(|n| after.U()[(i, n)] * overlaps[n] * Complex64::cis(-after.S()[n] * time)).sum()
    };
    let exact: f64 = all.clone().map(|i| spin(i) * evolved(i).norm_sqr()).sum();
    assert!((found - exact).abs() < 1e-10, "{found} against {exact}");
}
