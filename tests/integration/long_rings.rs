//! Rings long enough to show what is exponentially small in their length: no line is false, and none is lost.

use proptest::prelude::*;
use spinon::bethe::Stage;
use spinon::scan::Method;
use spinon::spectrum::StopReason;
use spinon::strings::{QuantumNumbers, StringType};
use spinon::{
    Chain, Channel, Eigenstate, Evaluator, FormFactor, GroundState, Magnetization, Operator, Scan, Spectrum,
};

use crate::random;

fn ground(sites: usize, down: usize, delta: f64) -> GroundState {
    GroundState::new(&Chain::new(sites, delta).unwrap(), Magnetization::DownSpins(down)).unwrap()
}

/// The sum rules themselves are checked to 1e-8.
fn is_true(spectrum: &Spectrum) -> bool {
    spectrum.faults().is_empty() && spectrum.saturation() < 1.0 + 1e-8
}

/// A packed sea of an odd number of roots, and a three-string at the origin.
fn sea_and_three_string(real: usize) -> QuantumNumbers {
    let sea = (0..real).map(|j| j as f64 - (real - 1) as f64 / 2.0).collect();
    QuantumNumbers::new([(StringType::REAL, sea), ("3+".parse().unwrap(), vec![0.0])]).unwrap()
}

#[test]
fn a_real_root_beside_the_middle_of_a_three_string_has_its_true_weight() {
    let weight = |sites| {
        let mut evaluator = Evaluator::new(&ground(sites, 3, 0.4), Channel::Pm).unwrap();
        evaluator.line(&sea_and_three_string(1)).unwrap().weight
    };
    // From the diagonalisation of one momentum block.
    assert!((weight(40) - 1.6623e-5).abs() < 1e-9);
    // The two roots close in from 1e-4 to far below rounding, and each method has its turn. Throughout, the weight is N⁻⁴ times a
    // smooth function of 1/N, whose fourth differences are a few times 1e-6 of it at the start, and fall.
    let scaled: Vec<f64> =
        (30..=200).step_by(2).map(|sites| weight(sites) * (sites as f64).powi(4)).collect();
    for (index, w) in scaled.windows(5).enumerate() {
        let fourth = w[0] - 4.0 * w[1] + 6.0 * w[2] - 4.0 * w[3] + w[4];
        assert!(
            fourth.abs() < 2e-4 * w[2] / (1.0 + index as f64 / 15.0).powi(5),
            "N = {}: {fourth:e}",
            34 + 2 * index
        );
    }
}

#[test]
fn a_form_factor_has_the_weight_of_the_line_where_roots_meet() {
    for (sites, down, delta) in
        [(40, 3, 0.4), (60, 15, 0.45), (100, 21, 0.45), (100, 25, 0.48), (200, 25, 0.7)]
    {
        let (ground, numbers) = (ground(sites, down, delta), sea_and_three_string(down - 2));
        let line = Evaluator::new(&ground, Channel::Pm).unwrap().line(&numbers).unwrap();
        let state = Eigenstate::solve(ground.chain(), &numbers).unwrap();
        let element = FormFactor::new(Operator::Minus, ground.state(), &state).unwrap();
        assert!(
            line.weight < 1e-3 && (element.weight() / line.weight - 1.0).abs() < 1e-6,
            "N = {sites}: {line:?}, {element:?}"
        );
    }
}

#[test]
fn a_loose_pair_near_infinity_has_its_true_weight() {
    let numbers = QuantumNumbers::new([(StringType::PAIR, vec![-1.5, 1.5])]).unwrap();
    for delta in [0.5, 0.50002, 0.50004, 0.50008] {
        let line = Evaluator::new(&ground(10, 5, delta), Channel::Mp).unwrap().line(&numbers).unwrap();
        // The weight changes by 7e-14 over this range.
        assert!((line.weight - 2.8964e-10).abs() < 1e-13, "Δ = {delta}: {line:?}");
    }
}

#[test]
fn a_scan_near_free_fermions_needs_few_states() {
    for delta in [1e-5, std::f64::consts::FRAC_PI_2.cos()] {
        let spectrum =
            Scan::new(&ground(40, 20, delta), Channel::Zz).target(0.999).max_states(500).run().unwrap();
        assert!(is_true(&spectrum) && spectrum.saturation() > 0.999, "{spectrum}");
    }
    // All twenty lines at q = π have a root inside the width of the kernel.
    let spectrum = Scan::new(&ground(82, 41, 0.000132344222), Channel::Zz)
        .momenta([41])
        .target(0.9999)
        .max_states(400)
        .run()
        .unwrap();
    assert!(
        is_true(&spectrum) && spectrum.lines().unwrap().filter(|line| line.weight > 0.01).count() > 20,
        "{spectrum}"
    );
    // The packed states of this base are a million times lighter than those with a hole. It holds 0.0372 in all.
    let ground = ground(40, 18, -0.01);
    let scan = Scan::new(&ground, Channel::Pm).bases(["16x1+ 1x1- 1x2+"]).target(1.0).max_states(1600);
    assert!(scan.run().unwrap().saturation() > 0.0365);
}

#[test]
fn scans_that_meet_such_states_are_true_and_reach_their_target() {
    for (sites, down, delta) in [(100, 25, 0.48), (100, 21, 0.45), (40, 3, 0.4)] {
        let spectrum = Scan::new(&ground(sites, down, delta), Channel::Pm).target(0.99).run().unwrap();
        assert!(is_true(&spectrum) && spectrum.stop_reason() == StopReason::Target, "{spectrum}");
    }
    let ground = ground(52, 5, 0.428443320484);
    let spectrum =
        Scan::new(&ground, Channel::Mp).momenta([0, 26]).target(1.0).max_states(4000).run().unwrap();
    assert!(is_true(&spectrum), "{spectrum}");
}

#[test]
fn exhaustive_scans_are_complete() {
    for (sites, down, delta, channel, what) in [
        (24, 5, 0.701986103214, Channel::Zz, "roots that nearly meet, on a chain of the reference's length"),
        (12, 6, -0.087245838132, Channel::Zz, "heavy states in which three roots meet"),
        (10, 5, -0.000000378066, Channel::Zz, "the same, as a limit in Δ"),
        (70, 2, 1.0, Channel::Pm, "wide pairs, whose release can slip by a slot"),
        (36, 3, 0.63182164719, Channel::Pm, "a state that no release reaches"),
    ] {
        let spectrum = Scan::new(&ground(sites, down, delta), channel)
            .method(Method::Strings)
            .exhaustive()
            .run()
            .unwrap();
        assert!(is_true(&spectrum) && spectrum.saturation() > 1.0 - 1e-8, "{what}: {spectrum}");
    }
}

#[test]
fn a_sample_near_the_ferromagnet_leaves_no_heavy_state_out() {
    let sample = spinon::Sample::new(&ground(200, 100, -0.9), Channel::Mp).max_states(3000).run().unwrap();
    assert!(sample.left_out().iter().map(|part| part.estimated_fraction).sum::<f64>() < 1e-4, "{sample}");
}

#[test]
fn the_heavy_lines_near_the_ferromagnet_are_true_and_come_first() {
    for (sites, down, delta) in
        [(400, 200, -0.999), (100, 30, -0.99999999), (10, 4, -0.99999999), (10, 4, -0.99999999999)]
    {
        let ground = ground(sites, down, delta);
        let spectrum = Scan::new(&ground, Channel::Zz)
            .method(Method::Strings)
            .target(0.99)
            .max_states(1500)
            .run()
            .unwrap();
        assert!(is_true(&spectrum) && spectrum.saturation() >= 0.99, "{spectrum}");
    }
}

#[test]
fn a_trace_keeps_the_cause_of_each_failure() {
    let evaluator = Evaluator::new(&ground(50, 3, 0.4), Channel::Pm).unwrap();
    let trace = evaluator.trace(&sea_and_three_string(1)).unwrap();
    let (last, earlier) = trace.split_last().unwrap();
    assert_eq!((earlier[0].stage, earlier[1].stage), (Stage::Newton, Stage::Release(1)));
    assert!(earlier.iter().all(|attempt| attempt.outcome.is_err()), "{trace:?}");
    assert_eq!(last.to_string(), "TwistLimit at Δ = 0.4: passed");
}

fn anisotropy() -> impl Strategy<Value = f64> {
    prop_oneof![2 => random::delta(), 1 => 1.0..6.0]
}

proptest! {
    #![proptest_config(random::config(60))]

    /// Symmetric states, in which roots meet, are all at q = 0 and π.
    #[test]
    fn short_scans_anywhere_have_no_false_weight(
        half in 13..=80usize, filling in 0.0..1.0, delta in anisotropy(), channel in random::channel(), is_narrow: bool,
    ) {
        let ground = ground(2 * half, 1 + (filling * half as f64) as usize, delta);
        let scan = Scan::new(&ground, channel).method(Method::Strings).target(1.0).max_states(500);
        let spectrum = if is_narrow { scan.momenta([0, half]) } else { scan }.run().unwrap();
        prop_assert!(is_true(&spectrum), "{}", spectrum);
    }
}

proptest! {
    #![proptest_config(random::config(16))]

    #[test]
    fn a_few_down_spins_on_a_long_ring_are_complete(half in 10..=80usize, delta in anisotropy(), channel in random::channel()) {
        let states = |roots: usize| (0..roots).map(|j| (2 * half - j) as f64 / (j + 1) as f64).product::<f64>();
        let roots = (2..=5).take_while(|&roots| states(roots) < 30_000.0).last().unwrap();
        let down = roots + usize::from(channel == Channel::Mp) - usize::from(channel == Channel::Pm);
        let spectrum = Scan::new(&ground(2 * half, down, delta), channel).method(Method::Strings).exhaustive().run().unwrap();
        prop_assert!(is_true(&spectrum) && spectrum.saturation() > 1.0 - 1e-8, "{}", spectrum);
    }
}

/// Near Δ = 0 these states have two nearly complete strings, and every release loses them.
#[test]
fn states_just_beside_a_fraction_are_followed_in_from_further_away() {
    for delta in [1.27502e-7, 2e-4, -1.097719e-6] {
        let ground = ground(20, 4, delta);
        let scan = Scan::new(&ground, Channel::Pm).method(Method::Strings).exhaustive().run().unwrap();
        assert!((scan.saturation() - 1.0).abs() < 1e-8 && scan.faults().is_empty(), "{scan}");
    }
}
