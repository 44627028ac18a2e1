//! Seeded random chains for the property tests.

use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use spinon::{Chain, GroundState, Magnetization};

/// A number from the environment, so that a test can be run once at a larger size.
pub fn setting(name: &str, default: usize) -> usize {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

pub fn config(cases: usize) -> Config {
    Config {
        cases: setting("SPINON_CASES", cases) as u32,
        rng_seed: RngSeed::Fixed(setting("SPINON_SEED", 2005) as u64),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

/// An even number of sites, up to `most`.
pub fn sites(most: usize) -> impl Strategy<Value = usize> {
    (2..=setting("SPINON_SITES", most) / 2).prop_map(|half| 2 * half)
}

/// An anisotropy, which is a special value or close to one in a third of the cases.
pub fn delta() -> impl Strategy<Value = f64> {
    let special = [1.0, 0.999, 0.5, 0.5000001, 0.0, 0.001, -0.5, -0.95, 0.5f64.sqrt(), (PI / 5.0).cos()];
    prop_oneof![2 => -0.95..1.0, 1 => proptest::sample::select(special.to_vec())]
}

/// A chain anywhere in the phase diagram: Δ from −3 to 10 or just beyond ±1, with either sign of J.
pub fn chain(most: usize) -> impl Strategy<Value = Chain> {
    let beyond = (1.0..7.0, any::<bool>()).prop_map(|(digits, above): (f64, bool)| {
        (1.0 + 10f64.powf(-digits)) * if above { 1.0 } else { -1.0 }
    });
    let anisotropy = prop_oneof![4 => delta(), 3 => -3.0..10.0, 1 => 1.0..2.0, 1 => beyond];
    (sites(most), anisotropy, proptest::sample::select(vec![1.0, 1.0, 0.3, -1.0, -2.5])).prop_map(
        |(sites, delta, coupling)| Chain::new(sites, delta).unwrap().with_coupling(coupling).unwrap(),
    )
}

/// A ground state of such a chain, with any magnetisation that it can have.
pub fn ground(most: usize) -> impl Strategy<Value = GroundState> {
    (chain(most), 0.0..1.0).prop_map(|(chain, filling): (Chain, f64)| {
        let down = match chain.is_ferromagnet() {
            true => filling.round() as usize * chain.sites(),
            false => (filling * (chain.sites() + 1) as f64) as usize,
        };
        GroundState::new(&chain, Magnetization::DownSpins(down)).unwrap()
    })
}

pub fn channel() -> impl Strategy<Value = spinon::Channel> {
    proptest::sample::select(vec![spinon::Channel::Zz, spinon::Channel::Mp, spinon::Channel::Pm])
}
