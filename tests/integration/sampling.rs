//! Samples of real chains: every state is reached, errors cover, and an accuracy is delivered.

use rayon::prelude::*;
use spinon::correlation::{Broadening, MapOptions};
use spinon::scan::Method;
use spinon::{Chain, Channel, GroundState, Magnetization, Sample, Scan, Setup, Spectrum, StopReason, exact};

fn ground(sites: usize, delta: f64, down: usize) -> GroundState {
    GroundState::new(&Chain::new(sites, delta).unwrap(), Magnetization::DownSpins(down)).unwrap()
}

/// The noise of one map, from the difference of two with independent errors.
fn noise_between(spectra: &[Spectrum; 2], options: &MapOptions) -> f64 {
    let [left, right] = spectra.each_ref().map(|spectrum| spectrum.map(options).unwrap());
    let pairs = || left.values().iter().zip(right.values());
    2f64.sqrt() * pairs().map(|(a, b)| (a - b).abs()).sum::<f64>() / pairs().map(|(a, b)| a + b).sum::<f64>()
}

#[test]
fn a_sample_with_budget_to_spare_has_the_lines_of_diagonalisation() {
    let cases = [
        (4, 0.7, Channel::Pm),
        (6, 1.0, Channel::Zz),
        (5, 1.0, Channel::Pm),
        (5, -0.35, Channel::Mp),
        (4, 0.0, Channel::Mp),
    ];
    cases.into_par_iter().for_each(|(down, delta, channel)| {
        let ground = ground(12, delta, down);
        let sample = Sample::new(&ground, channel).method(Method::Strings).run().unwrap();
        let expected = exact::lines(ground.chain(), Magnetization::DownSpins(down), channel).unwrap();
        let found = exact::compare(sample.lines().unwrap(), expected, 1e-7).unwrap();
        assert!(found.missing() < 1e-6 && found.surplus() < 1e-8, "{sample}");
        assert_eq!((sample.stop_reason(), sample.saturation_error()), (StopReason::Exhausted, Some(0.0)));
    });
}

#[test]
fn errors_cover_the_total_and_the_first_moments() {
    let ground = ground(48, 1.0, 18);
    let run =
        |seed| Sample::new(&ground, Channel::Zz).max_states(100_000).seed(seed).threads(1).run().unwrap();
    let runs: Vec<Spectrum> = (0..24).into_par_iter().map(run).collect();
    let deviation = |run: &Spectrum| (run.saturation() - 1.0).abs() / run.saturation_error().unwrap();
    assert!(runs.iter().filter(|run| deviation(run) < 2.0).count() >= 20);
    let moments: Vec<_> = runs.iter().flat_map(|run| run.first_moments().unwrap()).collect();
    let covered = moments
        .iter()
        .filter(|moment| (moment.found - moment.expected).abs() < 2.0 * moment.error.unwrap() + 1e-12);
    let share = covered.count() as f64 / moments.len() as f64;
    assert!(share > 0.85, "{share}");
}

#[test]
fn an_accuracy_is_delivered_at_the_chosen_resolution() {
    // On a shorter chain the noise falls so fast that the least work of a run passes the goal by far.
    const GOAL: f64 = 0.02;
    let ground = ground(110, 1.0, 46);
    let suggested = MapOptions::suggested(&Setup::new(&ground, Channel::Pm)).unwrap();
    let fine = suggested.clone().broadening(Broadening::gaussian_fwhm(0.03).unwrap());
    let states = [suggested, fine].map(|options| {
        let sample =
            |seed| Sample::new(&ground, Channel::Pm).accuracy(GOAL).for_map(options.clone()).seed(seed);
        let runs = [1, 2].map(|seed| sample(seed).run().unwrap());
        assert!(
            runs.iter().all(|run| run.stop_reason() == StopReason::Accuracy && run.noise().unwrap() <= GOAL)
        );
        let noise = noise_between(&runs, &options);
        assert!((GOAL / 1.5..GOAL * 1.5).contains(&noise), "{noise}");
        runs[0].states() + runs[1].states()
    });
    assert!(states[1] > states[0]);
}

#[test]
fn an_accuracy_is_refused_on_a_map_without_lines() {
    let ground = ground(60, 1.0, 25);
    let options = MapOptions::suggested(&Setup::new(&ground, Channel::Pm)).unwrap();
    let options = options.energies(spinon::correlation::Axis::bins(50.0, 60.0, 100).unwrap());
    let refusal = Sample::new(&ground, Channel::Pm).accuracy(0.01).for_map(options).run().unwrap_err();
    assert!(refusal.to_string().contains("holds some of the lines"), "{refusal}");
}

#[test]
fn a_scan_with_an_accuracy_is_a_sample_and_sums_a_short_chain_exactly() {
    let ground = ground(10, 0.6, 3);
    let scan = || Scan::new(&ground, Channel::Mp).accuracy(0.01);
    let spectrum = scan().run().unwrap();
    assert_eq!((spectrum.stop_reason(), spectrum.noise()), (StopReason::Exhausted, Some(0.0)));
    assert!((spectrum.exact_saturation() - 1.0).abs() < 1e-9);
    assert!(spectrum.lines().unwrap().eq(Sample::new(&ground, Channel::Mp).run().unwrap().lines().unwrap()));
    let refusals = [
        scan().accuracy(0.0).run().err(),
        scan().accuracy(f64::NAN).run().err(),
        scan().target(0.9).run().err(),
        scan().run_shard(0, 2).err(),
    ];
    assert!(refusals.iter().all(|error| error.as_ref().unwrap().to_string().contains("accuracy")));
}

#[test]
fn a_window_of_momenta_meets_its_first_moments() {
    let ground = ground(60, 0.75, 20);
    let spectrum = Sample::new(&ground, Channel::Mp).momenta(18..=20).max_states(20_000).run().unwrap();
    for moment in spectrum.first_moments().unwrap() {
        let error = moment.error.unwrap();
        assert!(
            (moment.found - moment.expected).abs() < 4.0 * error && error < 0.05 * moment.expected,
            "{moment:?}"
        );
    }
}

/// Each of these chains has a heavy kind of state that the first passes miss, while their map is already smooth.
#[test]
fn an_accuracy_is_claimed_only_with_a_true_total() {
    let cases = [
        (100, 45, -0.3, Channel::Pm, 0.02, 0),
        (146, 73, -0.311868, Channel::Zz, 0.01, 0),
        (100, 50, 3.0, Channel::Mp, 0.05, 17),
        (100, 50, 0.5, Channel::Zz, 0.01, 0),
    ];
    cases.into_par_iter().for_each(|(sites, down, delta, channel, goal, seed)| {
        let ground = ground(sites, delta, down);
        let spectrum = Sample::new(&ground, channel).accuracy(goal).seed(seed).threads(1).run().unwrap();
        let (distance, error) = ((spectrum.saturation() - 1.0).abs(), spectrum.saturation_error().unwrap());
        assert_eq!(spectrum.stop_reason(), StopReason::Accuracy);
        assert!(distance <= goal && distance < 4.0 * error.hypot(1e-4), "{spectrum}");
    });
}

#[test]
fn one_momentum_of_a_long_chain_costs_few_states() {
    let spectrum =
        Sample::new(&ground(256, 1.0, 128), Channel::Zz).momenta([64]).accuracy(0.01).run().unwrap();
    let moment = spectrum.first_moments().unwrap()[0];
    assert!((moment.fraction - 1.0).abs() <= 0.01 && spectrum.states() < 100_000, "{spectrum}");
}

/// The first moment of one momentum is far noisier than its map, and comes out too high as often as too low.
#[test]
fn a_total_that_is_off_by_chance_does_not_end_a_run() {
    let ground = ground(80, -0.8, 40);
    let spectrum = Sample::new(&ground, Channel::Mp).momenta([40]).accuracy(0.01).run().unwrap();
    assert_eq!(spectrum.stop_reason(), StopReason::Accuracy);
    assert!((spectrum.completeness() - 1.0).abs() <= 0.01, "{spectrum}");
}

#[test]
fn continuation_does_not_solve_many_costly_states_for_a_coarse_goal() {
    let spectrum = Sample::new(&ground(18, 2.0, 9), Channel::Zz).accuracy(0.1).run().unwrap();
    assert!(spectrum.stop_reason() == StopReason::Accuracy && spectrum.states() < 3000, "{spectrum}");
}
