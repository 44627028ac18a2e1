use super::toy::{ground, sample, scan};
use super::{assert_same, assert_same_lines};
use crate::StopReason;

#[test]
fn estimates_are_unbiased_and_their_errors_honest() {
    const SEEDS: u64 = 300;
    let ground = ground(60, 0.5);
    let runs: Vec<_> = (0..SEEDS)
        .map(|seed| sample(&ground).max_states(1500).seed(seed).threads(1).run().unwrap())
        .collect();
    let mean = |value: &dyn Fn(&crate::Spectrum) -> f64| runs.iter().map(value).sum::<f64>() / SEEDS as f64;
    let bias = mean(&|run| run.saturation() - 1.0);
    let spread = mean(&|run| (run.saturation() - 1.0).powi(2)).sqrt();
    let claimed = mean(&|run| run.saturation_error().unwrap().powi(2)).sqrt();
    let covered =
        mean(&|run| f64::from((run.saturation() - 1.0).abs() < 2.0 * run.saturation_error().unwrap()));
    let (states, exact) = (mean(&|run| run.states() as f64), mean(&|run| run.exact_saturation()));
    println!(
        "bias {bias}, spread {spread}, claimed {claimed}, covered {covered}, states {states}, exact {exact}"
    );
    let resolution = 3.5 * spread / (SEEDS as f64).sqrt();
    assert!(resolution < 0.1 * (1.0 - exact), "a bias of a tenth of the sampled part must show");
    assert!(bias.abs() < resolution);
    assert!((claimed / spread - 1.0).abs() < 0.2 && covered > 0.88);
    assert!((1100.0..1500.0).contains(&states));
}

#[test]
fn a_sample_is_close_to_its_budget_and_beats_a_scan() {
    let ground = ground(60, 0.5);
    let scanned = scan(&ground).max_states(100_000).run().unwrap();
    for seed in 0..4 {
        let run = sample(&ground).max_states(100_000).seed(seed).run().unwrap();
        println!(
            "{} states, {} ± {:?}, scan {}",
            run.states(),
            run.saturation(),
            run.saturation_error(),
            scanned.saturation()
        );
        assert!((85_000..103_000).contains(&run.states()));
        assert_eq!(run.stop_reason(), StopReason::Sampled);
        assert!(run.saturation_error().unwrap() < (1.0 - scanned.saturation()) / 10.0);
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
}

#[test]
fn the_smallest_budget_and_a_cancelled_pilot_give_results() {
    let ground = ground(60, 0.5);
    assert!(sample(&ground).max_states(1).run().unwrap().states() < 30);
    let cancelled = sample(&ground).cancel_when(|| true).run().unwrap();
    assert_eq!((cancelled.states(), cancelled.stop_reason()), (0, StopReason::Cancelled));
}
