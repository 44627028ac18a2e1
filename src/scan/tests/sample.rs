use std::cell::Cell;

use super::toy::{FAILING, ground, sample, scan};
use super::{assert_same, assert_same_lines};
use crate::correlation::{Axis, Broadening, MapOptions};
use crate::spectrum::ErrorWarning;
use crate::{Sample, Spectrum, StopReason};

/// Checks the saturations of independent `runs` against 1.
fn assert_unbiased_and_honest(runs: &[Spectrum]) {
    let count = runs.len() as f64;
    let mean = |value: &dyn Fn(&Spectrum) -> f64| runs.iter().map(value).sum::<f64>() / count;
    let (deviation, error) =
        (|run: &Spectrum| run.saturation() - 1.0, |run: &Spectrum| run.saturation_error().unwrap());
    let (bias, spread) = (mean(&deviation), mean(&|run| deviation(run).powi(2)).sqrt());
    let (claimed, covered) = (
        mean(&|run| error(run).powi(2)).sqrt(),
        mean(&|run| f64::from(deviation(run).abs() < 2.0 * error(run))),
    );
    let resolution = 3.5 * spread / count.sqrt();
    assert!(
        resolution < 0.1 * (1.0 - mean(&Spectrum::exact_saturation)),
        "a bias of a tenth of the sampled part must show"
    );
    assert!(bias.abs() < resolution, "the bias is {bias} and the spread {spread}");
    assert!(
        (claimed / spread - 1.0).abs() < 0.2 && covered > 0.88,
        "{claimed} claimed, {spread} found, {covered} covered"
    );
}

/// A sample that is cancelled once it has solved more than this many `states`.
fn run_until(sample: Sample<'_>, states: u64) -> Spectrum {
    let solved = std::rc::Rc::new(Cell::new(0));
    let seen = solved.clone();
    sample
        .on_progress(move |progress| solved.set(progress.states))
        .cancel_when(move || seen.get() > states)
        .run()
        .unwrap()
}

#[test]
fn estimates_are_unbiased_and_their_errors_honest() {
    let ground = ground(60, 0.5);
    let run = |seed| sample(&ground).max_states(1500).seed(seed).threads(1).run().unwrap();
    let runs: Vec<_> = (0..300).map(run).collect();
    assert_unbiased_and_honest(&runs);
    assert!(runs.iter().all(|run| (750..=1500).contains(&run.states())));
}

#[test]
fn a_sample_that_is_cancelled_anywhere_is_a_smaller_one() {
    let ground = ground(60, 0.5);
    let run = |seed| run_until(sample(&ground).seed(seed).threads(1), 2000 + 7 * seed);
    let mut runs: Vec<_> = (0..400).map(run).collect();
    assert!(runs.iter().all(|run| run.stop_reason() == StopReason::Cancelled));
    // Those with few draws, and a few that are low by chance, withhold their errors. They are judged here with all others.
    let valid = runs.iter().filter(|run| run.sampled_states() >= 1000);
    assert!(20 * valid.clone().filter(|run| run.is_unfinished()).count() < valid.count());
    runs.iter_mut().for_each(|run| run.record.stop_reason = StopReason::Sampled);
    assert_unbiased_and_honest(&runs);
}

#[test]
fn a_sample_is_close_to_its_budget_and_beats_a_scan() {
    let ground = ground(60, 0.5);
    let scanned = scan(&ground).max_states(100_000).run().unwrap();
    for seed in 0..2 {
        let solved = Cell::new(0);
        let run = sample(&ground)
            .max_states(100_000)
            .seed(seed)
            .on_progress(|progress| solved.set(progress.states));
        let run = run.run().unwrap();
        assert!((90_000..=100_000).contains(&run.states()) && solved.get() == 100_001);
        assert_eq!(run.stop_reason(), StopReason::Sampled);
        // This tree gives no clues to learn from, so the earlier passes and the draws that explore gain nothing here.
        assert!(run.saturation_error().unwrap() < (1.0 - scanned.saturation()) / 3.0, "{run}\n{scanned}");
    }
}

#[test]
fn the_seed_fixes_the_result_and_threads_do_not() {
    let ground = ground(60, 0.5);
    let run = |seed, threads| sample(&ground).max_states(20_000).seed(seed).threads(threads).run().unwrap();
    assert_same(&run(1, 1), &run(1, 3));
    assert_ne!(run(1, 1).saturation(), run(2, 1).saturation());
}

#[test]
fn a_budget_beyond_the_tree_gives_the_exact_result() {
    let ground = ground(10, 0.5);
    let run = sample(&ground).run().unwrap();
    assert_same_lines(&run, &scan(&ground).exhaustive().run().unwrap());
    assert_eq!((run.saturation_error(), run.sampled_states()), (Some(0.0), 0));
    assert_eq!(run.error_warnings(), []);
}

#[test]
fn the_smallest_budget_and_a_sample_that_never_began_give_results_that_warn() {
    let ground = ground(60, 0.5);
    let (smallest, cancelled) = (sample(&ground).max_states(1), sample(&ground).cancel_when(|| true));
    let [smallest, cancelled] = [smallest, cancelled].map(|sample| sample.run().unwrap());
    assert!(smallest.states() <= 1);
    assert_eq!((cancelled.states(), cancelled.stop_reason()), (0, StopReason::Cancelled));
    assert!(cancelled.is_unfinished() && cancelled.saturation_error().is_none());
    for run in [smallest, cancelled] {
        assert!(matches!(run.error_warnings()[..], [ErrorWarning::FewDraws { .. }]));
    }
}

#[test]
fn a_smooth_map_that_lacks_weight_ends_with_a_reason_that_says_so() {
    // This toy leaves out a fifth of its weight. Its energies lie from −63 to 0.
    let ground = ground(60, FAILING);
    let map =
        MapOptions::new(Axis::bins(-100.0, 40.0, 14).unwrap(), Broadening::gaussian_fwhm(20.0).unwrap());
    // This channel has no first moments to search for.
    let mut sample = sample(&ground).accuracy(0.05).for_map(map).max_states(5_000_000);
    sample.options.component = crate::Channel::Pm.into();
    let run = sample.run().unwrap();
    assert!(run.noise().unwrap() < 0.05 && run.saturation() < 0.95, "{run}");
    assert_eq!(run.stop_reason(), StopReason::MissingWeight);
    assert!(run.verdict().to_string().contains("was not reached"));
    #[cfg(feature = "files")]
    {
        let (_directory, path) = super::files::scratch();
        run.save(&path).unwrap();
        assert_eq!(Spectrum::load(&path).unwrap().stop_reason(), StopReason::MissingWeight);
    }
}
