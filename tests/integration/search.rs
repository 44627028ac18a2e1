//! Scans and samples of real chains, against diagonalisation.

use std::time::{Duration, Instant};

use spinon::spectrum::Fault;
use spinon::{
    Chain, Channel, Component, GroundState, Line, Magnetization, Sample, Scan, Setup, Spectrum, StopReason,
    exact,
};

const CHANNELS: [Channel; 3] = [Channel::Zz, Channel::Mp, Channel::Pm];

fn ground(sites: usize, delta: f64, down: usize) -> GroundState {
    GroundState::new(&Chain::new(sites, delta).unwrap(), Magnetization::DownSpins(down)).unwrap()
}

fn diagonalised(ground: &GroundState, channel: Channel) -> Spectrum {
    let lines = exact::lines(ground.chain(), Magnetization::DownSpins(ground.down_spins()), channel).unwrap();
    Spectrum::from_lines(Setup::new(ground, channel), lines).unwrap()
}

#[test]
fn a_window_has_the_weight_of_its_momenta_and_no_other() {
    for (down, channel) in [3, 5].into_iter().flat_map(|down| CHANNELS.map(|channel| (down, channel))) {
        let ground = ground(10, 0.6, down);
        let window = Scan::new(&ground, channel).momenta([0, 2]).target(0.999_999).run().unwrap();
        assert_eq!((window.momenta(), window.stop_reason()), (&[0, 2, 8][..], StopReason::Target));
        assert!(window.completeness() >= 0.999_999 && window.faults().is_empty(), "{window}");
        assert!(window.first_moments().unwrap().iter().all(|moment| (moment.fraction - 1.0).abs() < 1e-4));
        let expected = diagonalised(&ground, channel).weight_by_momentum();
        for (k, weight) in window.weight_by_momentum().into_iter().enumerate() {
            let expected = if window.momenta().contains(&k) { expected[k] } else { 0.0 };
            assert!((weight - expected).abs() < 1e-5, "{channel}, M = {down}, k = {k}");
        }
    }
}

#[test]
fn where_there_is_no_weight_a_run_ends_at_once() {
    let (polarised, long) = (ground(8, 0.5, 0), ground(60, 0.5, 20));
    let runs = [
        Scan::new(&polarised, Channel::Zz).run(),
        Scan::new(&polarised, Channel::Mp).exhaustive().run(),
        Sample::new(&polarised, Channel::Mp).run(),
        Scan::new(&long, Channel::Zz).momenta([0]).run(),
    ];
    for spectrum in runs.map(Result::unwrap) {
        assert_eq!(
            (spectrum.states(), spectrum.completeness(), spectrum.stop_reason()),
            (0, 1.0, StopReason::Target)
        );
    }
    // At the saturation field the line at q = π has ω = 0, so its first moment is no guide.
    let soft = Scan::new(&polarised, Channel::Pm).momenta([4]).run().unwrap();
    assert!((soft.weight_by_momentum()[4] - 1.0).abs() < 1e-10);
}

#[test]
fn transverse_first_moments_need_both_channels_in_a_field() {
    let ground = ground(8, -0.4, 3);
    let [zz, mp, pm] = CHANNELS.map(|channel| diagonalised(&ground, channel));
    assert!(
        mp.first_moments().is_err()
            && mp.first_moments_with(&mp).is_err()
            && zz.first_moments_with(&zz).is_err()
    );
    assert!(mp.first_moments_with(&pm).unwrap().iter().all(|moment| (moment.fraction - 1.0).abs() < 1e-9));
}

#[test]
fn too_much_weight_is_a_fault_even_if_the_total_hides_it() {
    let sound = diagonalised(&ground(8, 0.5, 4), Channel::Zz);
    let scaled = |factor: fn(usize) -> f64| {
        let lines =
            sound.lines().unwrap().map(|line| Line::new(line.k, line.omega, factor(line.k) * line.weight));
        Spectrum::from_lines(*sound.setup(), lines).unwrap().faults()
    };
    assert!(matches!(scaled(|_| 1.000_001)[0], Fault::Saturation { .. }));
    assert!(matches!(scaled(|k| if k == 3 { 1.001 } else { 0.9 })[..], [Fault::FirstMoment { k: 3, .. }]));
}

#[test]
fn lines_that_make_no_sense_are_refused() {
    let setup = Setup::new(&ground(8, 0.5, 4), Channel::Zz);
    for line in [Line::new(8, 1.0, 1.0), Line::new(0, f64::NAN, 1.0), Line::new(0, 1.0, -1.0)] {
        assert!(Spectrum::from_lines(setup, [line]).is_err());
    }
}

#[test]
fn sampled_static_factors_are_unbiased() {
    const SEEDS: u64 = 100;
    let ground = ground(12, 0.6, 3);
    let expected = diagonalised(&ground, Channel::Pm).weight_by_momentum();
    let sample = |seed| Sample::new(&ground, Channel::Pm).max_states(150).seed(seed).run().unwrap();
    let runs: Vec<Vec<f64>> = (0..SEEDS).map(|seed| sample(seed).weight_by_momentum()).collect();
    for (k, expected) in expected.into_iter().enumerate() {
        let deviations = || runs.iter().map(|run| run[k] - expected);
        let error = deviations().map(|x| x * x).sum::<f64>().sqrt();
        assert!(deviations().sum::<f64>().abs() < 4.0 * error + 1e-8, "k = {k}");
    }
}

#[test]
fn a_time_limit_can_count_from_before_the_ground_state() {
    let earlier = Instant::now().checked_sub(Duration::from_secs(10)).unwrap();
    let ground = ground(40, 0.5, 10);
    for component in [Channel::Zz.into(), Component::Xx] {
        let scan = Scan::of_component(&ground, component).max_seconds(9.0).counting_from(earlier);
        for spectrum in scan.run_all().unwrap().channels() {
            assert_eq!((spectrum.states(), spectrum.stop_reason()), (0, StopReason::MaxSeconds));
        }
    }
}
