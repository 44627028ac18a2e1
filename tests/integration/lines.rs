//! Whole scans, line by line, against diagonalisation and closed forms.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use proptest::prelude::*;
use spinon::scan::Method;
use spinon::{Chain, Channel, GroundState, Line, Magnetization, Scan, Spectrum, exact};

use crate::{random, reference};

/// Lines of one momentum that are this close in ω are compared as one.
const SAME_ENERGY: f64 = 1e-7;

fn ground(sites: usize, delta: f64, down: usize) -> GroundState {
    GroundState::new(&Chain::new(sites, delta).unwrap(), Magnetization::DownSpins(down)).unwrap()
}

/// The missing and the surplus weight, as fractions of the sum rule.
fn errors(spectrum: &Spectrum, expected: impl IntoIterator<Item = Line>) -> (f64, f64) {
    let comparison = exact::compare(spectrum.lines().unwrap(), expected, SAME_ENERGY).unwrap();
    let total = comparison.expected().max(1.0);
    (comparison.missing() / total, comparison.surplus() / total)
}

fn errors_against_exact(ground: &GroundState, channel: Channel, method: Method) -> (f64, f64) {
    let spectrum = Scan::new(ground, channel).method(method).exhaustive().run().unwrap();
    errors(
        &spectrum,
        exact::lines(ground.chain(), Magnetization::DownSpins(ground.down_spins()), channel).unwrap(),
    )
}

#[test]
fn exhaustive_scans_give_the_reference_lines() {
    for case in reference::cases() {
        let ground = GroundState::new(&case.chain, Magnetization::DownSpins(case.down)).unwrap();
        let spectrum = Scan::new(&ground, case.channel).exhaustive().run().unwrap();
        let (missing, surplus) = errors(&spectrum, case.lines.iter().copied());
        assert!((ground.field() - case.field).abs() < 1e-10, "{case}");
        assert!(missing < 1e-9 && surplus < 1e-9, "{case}: {missing:e} missing, {surplus:e} surplus");
    }
}

proptest! {
    #![proptest_config(random::config(120))]

    #[test]
    fn exhaustive_scans_equal_diagonalisation(ground in random::ground(10), channel in random::channel()) {
        let (missing, surplus) = errors_against_exact(&ground, channel, Method::Continuation);
        prop_assert!(missing < 1e-9 && surplus < 1e-9, "{}, M = {}: {:e} missing, {:e} surplus", ground.chain(), ground.down_spins(), missing, surplus);
    }

    #[test]
    fn string_labels_give_every_line_and_no_false_one(ground in random::ground(12), channel in random::channel()) {
        let (missing, surplus) = errors_against_exact(&ground, channel, Method::Strings);
        prop_assert!(missing < 1e-8 && surplus < 1e-8, "{}, M = {}: {:e} missing, {:e} surplus", ground.chain(), ground.down_spins(), missing, surplus);
    }
}

#[test]
fn string_labels_give_the_reference_lines() {
    for case in reference::cases() {
        let ground = GroundState::new(&case.chain, Magnetization::DownSpins(case.down)).unwrap();
        let spectrum = Scan::new(&ground, case.channel).method(Method::Strings).exhaustive().run().unwrap();
        let (missing, surplus) = errors(&spectrum, case.lines.iter().copied());
        assert!(missing < 1e-8 && surplus < 1e-8, "{case}: {missing:e} missing, {surplus:e} surplus");
    }
}

#[test]
fn both_methods_give_each_base_and_number_of_holes_the_same_weight() {
    for (sites, down, delta, channel) in [
        (12, 4, 0.8, Channel::Zz),
        (10, 5, 0.6, Channel::Zz),
        (12, 6, 0.3, Channel::Mp),
        (10, 3, -0.35, Channel::Pm),
        (10, 5, -0.75, Channel::Mp),
        (12, 6, 1.0, Channel::Zz),
        (10, 3, 1.0, Channel::Pm),
        (10, 3, 3.0, Channel::Pm),
        (10, 5, 1.1, Channel::Zz),
    ] {
        let (ground, mut parts) = (ground(sites, delta, down), BTreeMap::<_, [f64; 2]>::new());
        for (index, method) in [Method::Strings, Method::Continuation].into_iter().enumerate() {
            let spectrum = Scan::new(&ground, channel).method(method).exhaustive().run().unwrap();
            assert!((spectrum.saturation() - 1.0).abs() < 1e-8, "{spectrum}");
            for part in spectrum.weight_by_base() {
                parts.entry((part.base.clone(), part.holes)).or_default()[index] += part.fraction;
            }
        }
        assert!(parts.len() > 3);
        parts.retain(|_, [strings, continuation]| (*strings - *continuation).abs() > 1e-9);
        assert!(parts.is_empty(), "{}, M = {down}, {channel}: {parts:?}", ground.chain());
    }
}

#[test]
fn string_labels_reach_the_states_that_the_paper_leaves_out() {
    for (sites, down, delta, channel, what) in [
        (14, 4, 0.75, Channel::Pm, "pairs far from the string pattern"),
        (14, 7, 0.75, Channel::Zz, "strings whose ideal form invents weight"),
        (14, 7, 0.25, Channel::Mp, "a shared root, and a 1- beyond its limit"),
        (14, 7, -0.4, Channel::Mp, "real roots beyond their limit"),
        (14, 7, -0.4, Channel::Zz, "three-strings"),
        (14, 7, 0.5, Channel::Mp, "pairs at infinity"),
        (14, 7, 0.5, Channel::Zz, "complete strings"),
        (14, 7, 0.5f64.sqrt(), Channel::Mp, "three roots at infinity"),
        (12, 3, -0.5, Channel::Pm, "a root at infinity in the larger set"),
        (8, 3, 0.5000001, Channel::Mp, "a collapsed pair with one root near infinity"),
        (10, 3, 1.3e-7, Channel::Zz, "a 1- that rounding leaves no sharp place"),
        (8, 3, -0.72, Channel::Pm, "a three-string with a single slot"),
        (14, 4, 1.0, Channel::Pm, "SU(2) descendants"),
        (14, 5, 0.0, Channel::Mp, "free fermions"),
        (14, 7, 0.001, Channel::Zz, "a real root inside the narrow step of a 1-"),
        (14, 7, -0.001, Channel::Zz, "three-strings that collapse"),
        (6, 3, 2.0, Channel::Zz, "three roots that meet at half the period"),
        (6, 3, 2.001, Channel::Zz, "three that nearly meet"),
        (6, 3, 1.999999999, Channel::Zz, "three that leave the norm no digit"),
        (6, 3, 2.0000001, Channel::Zz, "three that the release cannot part"),
        (10, 3, 100.0, Channel::Pm, "a real root beside the middle of a three-string"),
        (12, 5, 1.05, Channel::Pm, "four-strings that shed a root"),
        (10, 5, 1.2, Channel::Mp, "a three-string that looks like a wide pair"),
        (8, 3, 1.001, Channel::Pm, "roots that come in from far outside the sea"),
        (6, 2, 1.001791133, Channel::Pm, "a root that can slip by a slot"),
    ] {
        let (missing, surplus) = errors_against_exact(&ground(sites, delta, down), channel, Method::Strings);
        assert!(missing < 1e-8 && surplus < 1e-8, "{what}: {missing:e} missing, {surplus:e} surplus");
    }
}

#[test]
fn deformed_strings_give_no_false_state() {
    for (sites, down, delta, channel, what) in [
        (12, 5, -0.016, Channel::Pm, "a three-string that collapses across a 1-"),
        (10, 5, -0.8107662553963697, Channel::Pm, "a link whose phase runs away"),
        (12, 5, -0.50000001, Channel::Mp, "a merged pair with one root near infinity"),
    ] {
        let (_, surplus) = errors_against_exact(&ground(sites, delta, down), channel, Method::Strings);
        assert!(surplus < 1e-8, "{what}: {surplus:e} surplus");
    }
}

#[test]
fn correlators_at_24_sites_are_within_their_missing_weight() {
    let rows: Vec<_> =
        ["equal-time.csv", "equal-time-gapped.csv"].into_iter().flat_map(reference::table).collect();
    let key = |row: &reference::Row| (row.get::<usize>("down"), row.get::<f64>("delta"));
    for chain in rows.chunk_by(|a, b| key(a) == key(b)) {
        let (down, delta) = key(&chain[0]);
        for channel in [Channel::Zz, Channel::Mp] {
            let spectrum = Scan::new(&ground(24, delta, down), channel).target(0.9999).run().unwrap();
            let (correlator, missing) = (spectrum.equal_time().unwrap(), 1.0 - spectrum.saturation());
            assert!((-1e-10..=1e-4).contains(&missing));
            for row in chain {
                let error = correlator.at(row.get("distance")) - row.get::<f64>(&channel.to_string());
                assert!(
                    error.abs() <= missing * spectrum.setup().sum_rule() + 1e-10,
                    "Δ = {delta}, M = {down}, {channel}"
                );
            }
        }
    }
}

#[test]
fn free_fermions_move_one_particle() {
    for down in [50, 75, 100] {
        let spectrum = Scan::new(&ground(200, 0.0, down), Channel::Zz).target(1.0).run().unwrap();
        let energy = |slot: usize| -(TAU * (slot as f64 - (down - 1) as f64 / 2.0) / 200.0).cos();
        let moves = (0..down).flat_map(|hole| (down..200).map(move |particle| (hole, particle)));
        let (missing, surplus) =
            errors(&spectrum, moves.map(|(h, p)| Line::new(p - h, energy(p) - energy(h), 1.0 / 200.0)));
        assert!(missing < 1e-9 && surplus < 1e-9);
    }
}

#[test]
fn isotropy_makes_mp_twice_zz() {
    for (sites, method) in [(12, Method::Continuation), (16, Method::Strings)] {
        let ground = ground(sites, 1.0, sites / 2);
        let [zz, mp] = [Channel::Zz, Channel::Mp]
            .map(|channel| Scan::new(&ground, channel).method(method).exhaustive().run().unwrap());
        let (missing, surplus) =
            errors(&mp, zz.lines().unwrap().map(|line| Line::new(line.k, line.omega, 2.0 * line.weight)));
        assert!(missing < 1e-10 && surplus < 1e-10 && zz.saturation() > 0.9999);
    }
}

#[test]
fn long_chains_approach_their_sum_rules_from_below() {
    for (down, delta, channel) in [
        (15, 0.75, Channel::Zz),
        (15, 1.0, Channel::Pm),
        (30, 0.25, Channel::Mp),
        (45, -0.4, Channel::Pm),
        (15, 0.5, Channel::Zz),
        (30, 1.0, Channel::Zz),
    ] {
        let spectrum =
            Scan::new(&ground(60, delta, down), channel).target(0.99).max_states(200_000).run().unwrap();
        assert!(spectrum.saturation() >= 0.99 && spectrum.faults().is_empty(), "{spectrum}");
    }
}

#[test]
fn heavy_states_behind_a_light_birth_come_early() {
    for (sites, down, delta, channel, states, least) in [
        (100, 50, -0.4, Channel::Mp, 100_000, 0.98),
        (100, 50, 0.25, Channel::Mp, 100_000, 0.995),
        (200, 100, 0.75, Channel::Mp, 250_000, 0.995),
        (200, 50, 0.75, Channel::Pm, 200_000, 0.9),
    ] {
        let spectrum =
            Scan::new(&ground(sites, delta, down), channel).target(least).max_states(states).run().unwrap();
        assert!(spectrum.saturation() >= least, "{spectrum}");
    }
}

#[test]
fn a_slot_without_states_does_not_flood_the_search() {
    let spectrum = Scan::new(&ground(200, 0.75, 100), Channel::Zz).max_states(20_000).run().unwrap();
    assert!(spectrum.left_out().iter().map(|part| part.states).sum::<u64>() < 2000, "{spectrum}");
}

#[test]
fn nearly_free_fermions_saturate_in_a_few_thousand_states() {
    for delta in [0.001, -0.001] {
        let spectrum =
            Scan::new(&ground(60, delta, 30), Channel::Zz).target(0.9999).max_states(5000).run().unwrap();
        assert!((0.9999..1.0 + 1e-6).contains(&spectrum.saturation()), "{spectrum}");
    }
}

#[test]
fn the_papers_mode_keeps_to_its_bases_and_holes() {
    let ground = ground(40, 0.75, 10);
    let bases = ["10×1+", "8×1+ 1×2+"];
    let spectrum = Scan::new(&ground, Channel::Zz)
        .bases(bases)
        .max_holes(1)
        .ideal_strings(1e-4)
        .target(1.0)
        .run()
        .unwrap();
    assert!(
        spectrum.weight_by_base().iter().all(|part| bases.contains(&part.base.as_str()) && part.holes <= 1)
    );
    assert!(spectrum.left_out().iter().any(|part| part.cause == spinon::bethe::SolveError::Deviated));
    assert!(spectrum.left_out().iter().all(|part| part.estimated_fraction <= 1.0 - spectrum.saturation()));
    // Each state of real roots with a hole is there, once for itself and its mirror image.
    let configurations =
        spinon::strings::Base::parse(ground.chain(), bases[0]).unwrap().configurations().max_holes(1).count()
            as u64;
    let found =
        spectrum.weight_by_base().iter().find(|part| part.base == bases[0] && part.holes == 1).unwrap();
    assert_eq!(2 * found.states + 1, configurations);
}
