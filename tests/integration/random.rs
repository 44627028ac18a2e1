//! Seeded random chains for the property tests.

use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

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

pub fn channel() -> impl Strategy<Value = spinon::Channel> {
    proptest::sample::select(vec![spinon::Channel::Zz, spinon::Channel::Mp, spinon::Channel::Pm])
}
