//! Ground states of long chains, by the steps that they take and against what is known of them.

use std::f64::consts::{LN_2, PI};

use super::*;
use crate::bethe::takahashi_residuals;
use crate::strings::QuantumNumbers;

/// Every regime, and both sides of each border between two.
const ANISOTROPIES: [f64; 14] = [
    -1.0 + 2e-16,
    -0.9999,
    -0.99,
    -0.6,
    -1e-9,
    0.0,
    0.3,
    0.999_999_755_826,
    1.0,
    1.0 + 1e-9,
    1.02,
    1.3,
    4.0,
    100.0,
];

/// A ground state, and how often it asked whether to proceed.
fn counted(sites: usize, delta: f64, magnetization: Magnetization) -> (GroundState, usize) {
    let mut steps = 0;
    let count = || {
        steps += 1;
        true
    };
    (GroundState::new_while(&Chain::new(sites, delta).unwrap(), magnetization, count).unwrap(), steps)
}

#[test]
fn every_sea_is_solved_in_a_few_dozen_steps() {
    for (sites, delta) in
        [4, 6, 64, 66, 130, 1000].into_iter().flat_map(|sites| ANISOTROPIES.map(|delta| (sites, delta)))
    {
        let chain = Chain::new(sites, delta).unwrap();
        for down in [1, 2, sites / 5, sites / 2 - 1, sites / 2] {
            let mut steps = 0;
            let within_budget = || {
                steps += 1;
                steps <= 50
            };
            let state = Eigenstate::lowest_while(&chain, down, within_budget);
            let roots: Vec<f64> = state.unwrap().rapidities().iter().map(|root| root.re).collect();
            let residuals = takahashi_residuals(&chain, &QuantumNumbers::packed(down), &roots).unwrap();
            // The terms of an equation add up to Nπ.
            assert!(residuals.iter().all(|own| own.abs() < 1e-13 * sites as f64), "{chain}, M = {down}");
        }
    }
}

#[test]
fn the_direct_solution_has_the_energy_and_the_norm_of_the_general_one() {
    for (delta, down) in [-0.99, -0.6, 0.3, 1.0, 1.3, 100.0]
        .into_iter()
        .flat_map(|delta| [0, 1, 2, 13, 20].map(|down| (delta, down)))
    {
        let chain = Chain::new(40, delta).unwrap();
        let direct = Eigenstate::lowest(&chain, down).unwrap();
        let general = Eigenstate::solve(&chain, &QuantumNumbers::packed(down)).unwrap();
        assert!(
            (direct.energy() - general.energy()).abs() <= 1e-12 * general.energy().abs(),
            "{chain}, M = {down}"
        );
        // The general solver takes its determinant before a last step of 10⁻¹⁰.
        assert!((direct.log_gaudin() - general.log_gaudin()).abs() < 1e-9, "{chain}, M = {down}");
    }
}

#[test]
fn the_slope_is_that_of_the_energy_by_either_method() {
    for (sites, down) in [(74, 37), (74, 20), (2000, 301), (2000, 1000)] {
        for delta in [-0.99, 0.3, 0.999_999_755_826, 2.0] {
            let at = |delta: f64| {
                lowest_with_slope(&Chain::new(sites, delta).unwrap(), down, &mut || Ok(())).unwrap()
            };
            // A central difference errs by the square of its step times a third derivative of up to 10³ N.
            let difference = (at(delta + 1e-5).0.energy() - at(delta - 1e-5).0.energy()) / 2e-5;
            assert!(
                (at(delta).1 - difference).abs() < 1e-7 * sites as f64,
                "N = {sites}, M = {down}, Δ = {delta}"
            );
        }
    }
}

#[test]
fn the_longest_heisenberg_chain_has_hulthens_energy_after_a_few_steps_of_low_rank() {
    let (ground, steps) = counted(Chain::MAX_SITES, 1.0, Magnetization::Field(0.0));
    // E₀ = −N ln 2 − π²/12N, with a relative correction of 3/(8 ln³N) to the second term.
    let correction = (ground.exchange_energy() + 1e4 * LN_2) / (-PI * PI / 12e4);
    assert!(ground.down_spins() == 5000 && (1.0..1.001).contains(&correction), "{correction}");
    // Only at zero field is the state isotropic.
    assert!((ground.bond_xy() - 2.0 * ground.bond_zz()).abs() < 1e-10);
    assert!(steps < 400, "{steps}");
    assert!(lowest::has_low_rank(ground.chain(), 5000));
}

#[test]
fn the_longest_chain_near_the_ferromagnet_is_solved_in_a_few_dozen_steps() {
    let (ground, steps) = counted(Chain::MAX_SITES, -0.99, Magnetization::DownSpins(4999));
    // One step of magnetisation costs the field 2 (π − ζ) v/N, with the velocity v = (π/2) sin ζ/ζ. The next order is 1/N².
    let zeta = f64::acos(-0.99);
    let field = (PI - zeta) * PI * zeta.sin() / zeta / 1e4;
    assert!((ground.field() / field - 1.0).abs() < 1e-3, "{} against {field}", ground.field());
    assert!(steps < 150, "{steps}");
}

#[test]
fn a_ground_state_stops_at_whichever_step_it_is_told_to() {
    for (delta, magnetization) in [(-0.99, Magnetization::DownSpins(99)), (1.0, Magnetization::Field(1.2))] {
        let (chain, (_, steps)) = (Chain::new(200, delta).unwrap(), counted(200, delta, magnetization));
        for last in (1..=steps).rev().step_by(7) {
            let mut asked = 0;
            let stopped = GroundState::new_while(&chain, magnetization, || {
                asked += 1;
                asked < last
            });
            assert!(matches!(stopped, Err(Error::Cancelled)) && asked == last);
        }
    }
}

#[test]
fn every_field_finds_its_plateau() {
    for delta in [-0.99, 0.5, 1.0, 3.0] {
        let chain = Chain::new(70, delta).unwrap();
        for Plateau { down_spins, lower_field, upper_field, .. } in magnetization_curve(&chain).unwrap() {
            let found = |field: f64| {
                let ground = GroundState::new(&chain, Magnetization::Field(field)).unwrap();
                (ground.down_spins(), ground.tied_down_spins())
            };
            assert_eq!(found((lower_field + upper_field.min(9.0)) / 2.0), (down_spins, None));
            if down_spins > 0 {
                assert_eq!(found(upper_field), (down_spins - 1, Some(down_spins)));
            }
        }
    }
}
