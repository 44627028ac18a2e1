use std::cell::Cell;

use super::toy::{ground, sample, scan};
use super::{assert_same, assert_same_lines};
use crate::scan::{MergeError, Phase, Shard};
use crate::{Error, Scan, StopReason};

fn shards<'a>(count: usize, scan: impl Fn() -> Scan<'a>) -> Vec<Shard> {
    (0..count).rev().map(|index| scan().threads(1).run_shard(index, count).unwrap()).collect()
}

#[test]
fn shards_with_a_target_or_a_budget_stop_where_one_process_stops() {
    let ground = ground(60, 0.5);
    let goals: [fn(Scan<'_>) -> Scan<'_>; 5] = [
        |scan| scan.target(0.5),
        |scan| scan.target(0.99),
        |scan| scan.max_states(77_777),
        |scan| scan.target(0.999).max_states(3000),
        |scan| scan.target(0.999).cutoff(1e-5),
    ];
    for goal in goals {
        let shards = shards(4, || goal(scan(&ground)));
        let work: u64 = shards.iter().map(Shard::states).sum();
        let whole = goal(scan(&ground)).run().unwrap();
        println!("{work} states in shards for {}", whole.states());
        assert_same(&Shard::merge(shards).unwrap(), &whole);
    }
}

#[test]
fn shards_with_a_common_end_add_up() {
    let (small, large) = (ground(12, 0.5), ground(60, 0.5));
    let exhaustive = Shard::merge(shards(3, || scan(&small).exhaustive())).unwrap();
    assert_same_lines(&exhaustive, &scan(&small).exhaustive().run().unwrap());
    let cut = Shard::merge(shards(5, || scan(&large).cutoff(1e-6))).unwrap();
    assert_same_lines(&cut, &scan(&large).cutoff(1e-6).run().unwrap());
    let sample = || sample(&large).max_states(20_000).seed(5);
    let sampled = Shard::merge((0..4).map(|index| sample().run_shard(index, 4).unwrap())).unwrap();
    assert_same_lines(&sampled, &sample().run().unwrap());
}

#[test]
fn sixty_four_shards_are_balanced() {
    let ground = ground(60, 0.5);
    let shards = shards(64, || scan(&ground).cutoff(2e-10).keep_lines(false));
    let largest = shards.iter().map(Shard::states).max().unwrap() as f64;
    let mean = shards.iter().map(Shard::states).sum::<u64>() as f64 / 64.0;
    let even = Shard::merge(shards).unwrap().states() as f64 / 64.0;
    println!("an even share is {even} states, the mean shard has {mean} and the largest {largest}");
    assert!(largest < 1.5 * mean && mean < 1.4 * even);
}

#[test]
fn interrupted_shards_give_the_start_of_the_search_or_are_refused() {
    let ground = ground(60, 0.5);
    let interrupted = |goal: fn(Scan<'_>) -> Scan<'_>, index: usize| {
        let states = Cell::new(0);
        goal(scan(&ground))
            .on_progress(|progress| {
                states.set(if progress.phase == Phase::Search { progress.states } else { 0 })
            })
            .cancel_when(|| states.get() > 2000 * (index as u64 + 1))
            .run_shard(index, 3)
            .unwrap()
    };
    let merged = Shard::merge((0..3).map(|index| interrupted(|scan| scan.target(1.0), index))).unwrap();
    assert_eq!(merged.stop_reason(), StopReason::Cancelled);
    assert!(
        merged.lines().unwrap().eq(scan(&ground).max_states(merged.states()).run().unwrap().lines().unwrap())
    );
    let refused = Shard::merge((0..3).map(|index| interrupted(|scan| scan.cutoff(1e-8), index)));
    assert!(matches!(refused, Err(Error::Merge(MergeError::Unfinished { index: 0, .. }))));
}

#[test]
fn a_merge_refuses_what_is_not_one_run() {
    let (ground, other) = (ground(20, 0.5), ground(20, 0.6));
    let shard = |index, count| scan(&ground).run_shard(index, count).unwrap();
    let refusal = |shards: Vec<Shard>| match Shard::merge(shards) {
        Err(Error::Merge(error)) => error,
        other => panic!("{other:?}"),
    };
    assert!(matches!(refusal(vec![]), MergeError::Empty));
    assert!(matches!(refusal(vec![shard(1, 3)]), MergeError::Missing { indices, .. } if indices == [0, 2]));
    assert!(matches!(
        refusal(vec![shard(0, 2), shard(1, 2), shard(1, 2)]),
        MergeError::Repeated { index: 1 }
    ));
    let strangers =
        [scan(&other).run_shard(1, 2), scan(&ground).target(0.9).run_shard(1, 2), Ok(shard(2, 3))];
    for stranger in strangers {
        assert!(matches!(refusal(vec![shard(0, 2), stranger.unwrap()]), MergeError::Mismatched { .. }));
    }
    let mut diverged = shard(1, 2);
    diverged.split.digests.values_mut().for_each(|digest| *digest ^= 1);
    assert!(matches!(refusal(vec![shard(0, 2), diverged]), MergeError::Diverged));
    assert!(scan(&ground).run_shard(2, 2).is_err() && scan(&ground).run_shard(0, 0).is_err());
}
