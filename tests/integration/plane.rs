//! Long chains anywhere in the plane of Δ and magnetisation: no run may invent weight.

use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::sample::select;
use spinon::scan::Method;
use spinon::{Chain, Channel, GroundState, Magnetization, Sample, Scan, Spectrum};

use crate::random;

fn ground(sites: usize, delta: f64, down: usize) -> GroundState {
    GroundState::new(&Chain::new(sites, delta).unwrap(), Magnetization::DownSpins(down)).unwrap()
}

fn scan(ground: &GroundState, channel: Channel, states: u64) -> Spectrum {
    Scan::new(ground, channel).method(Method::Strings).target(1.0).max_states(states).run().unwrap()
}

/// Whether a scan has found weight, and exceeds no sum rule.
fn is_sound(spectrum: &Spectrum) -> bool {
    spectrum.faults().is_empty() && spectrum.saturation() > 0.0 && spectrum.saturation() <= 1.0 + 1e-8
}

/// The sites and the down spins. Half of the chains have no field, and a quarter a weak one.
fn size() -> impl Strategy<Value = (usize, usize)> {
    (13..=50usize).prop_flat_map(|half| {
        (Just(2 * half), prop_oneof![2 => Just(half), 1 => half - 4..half, 1 => 1..=half])
    })
}

/// Half of the anisotropies are at a rational ζ/π, or from 10⁻⁷ to 10⁻¹ away from one.
fn delta() -> impl Strategy<Value = f64> {
    let fraction = (1..=4, 5..=9).prop_map(|(p, q)| (PI * f64::from(p) / f64::from(q)).cos());
    let special = prop_oneof![6 => select(vec![-1.0, -1.0, 0.0, 1.0, 0.5, -0.5]), 1 => fraction];
    let near = (special, -1..=1, 1.0..7.0)
        .prop_map(|(special, side, digits): (f64, i32, f64)| special + f64::from(side) * 10f64.powf(-digits));
    prop_oneof![2 => near, 1 => -1.0..1.0, 1 => 1.0..6.0]
        .prop_filter("a ferromagnet is polarised", |&delta| delta > -1.0)
}

proptest! {
    #![proptest_config(random::config(20))]

    #[test]
    fn random_long_chains_exceed_no_sum_rule((sites, down) in size(), delta in delta(), channel in random::channel()) {
        let spectrum = scan(&ground(sites, delta, down), channel, random::setting("SPINON_STATES", 500) as u64);
        prop_assert!(is_sound(&spectrum), "{}", spectrum);
    }
}

#[test]
fn a_scan_next_to_the_ferromagnet_exceeds_no_sum_rule() {
    let spectrum = scan(&ground(26, -0.999, 13), Channel::Mp, 3000);
    assert!(is_sound(&spectrum), "{spectrum}");
}

#[test]
fn a_sample_next_to_the_ferromagnet_meets_its_sum_rule() {
    let spectrum = Sample::new(&ground(40, -0.95, 20), Channel::Mp)
        .method(Method::Strings)
        .max_states(1000)
        .run()
        .unwrap();
    let error = spectrum.saturation_error().unwrap();
    assert!(spectrum.faults().is_empty() && spectrum.exact_saturation() <= 1.0 + 1e-8, "{spectrum}");
    // The error is bounded too, since one false line would raise it along with the estimate.
    assert!(error < 0.05 && (spectrum.saturation() - 1.0).abs() <= 4.0 * error + 1e-3, "{spectrum}");
}

/// At the first, soft strings once passed with errors of 10⁻⁶. At the second, the exact first moments lost eight digits.
#[test]
fn first_moments_that_are_met_to_the_last_digits_are_not_exceeded() {
    for (sites, delta, channel, states) in
        [(80, -0.000354848535, Channel::Zz, 1500), (46, -0.999999818298, Channel::Pm, 60)]
    {
        let spectrum = scan(&ground(sites, delta, sites / 2), channel, states);
        let moments = spectrum.first_moments().unwrap();
        assert!(
            is_sound(&spectrum) && moments.iter().any(|moment| moment.k > 2 && moment.fraction > 0.99999),
            "{spectrum}"
        );
    }
}
