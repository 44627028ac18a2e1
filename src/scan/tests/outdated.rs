//! Checkpoints that another version of the tree wrote.

use std::cell::Cell;
use std::fs;
use std::path::Path;

use super::files::scratch;
use super::toy::{FAILING, build_version, ground, sample, scan};
use super::{assert_same, assert_same_lines};
use crate::scan::{MergeError, Phase, Progress, Shard, checkpoint};
use crate::spectrum::OutdatedCheckpoint::{Ahead, Passed, Sufficient};
use crate::{Error, GroundState, Sample, Scan, Spectrum, StopReason};

fn newer(ground: &GroundState) -> Scan<'_> {
    let mut scan = scan(ground);
    scan.options.build_tree = build_version::<2>;
    scan
}

fn newer_sample(ground: &GroundState) -> Sample<'_> {
    let mut sample = sample(ground);
    sample.options.build_tree = build_version::<2>;
    sample
}

/// Cancels a scan or a sample once `$states`, a cell, has reached `$limit` in the search proper.
macro_rules! cancelled_at {
    ($run:expr, $states:expr, $limit:expr) => {{
        $states.set(0);
        let count =
            |progress: &Progress| $states.set(progress.states * u64::from(progress.phase == Phase::Search));
        $run.on_progress(count).cancel_when(|| $states.get() >= $limit)
    }};
}

/// Runs into a sink, and checks that it gets exactly the lines of the result.
#[track_caller]
pub(super) fn streamed(scan: Scan<'_>) -> Spectrum {
    let mut lines = Vec::new();
    let spectrum = scan.run_into(&mut |line| lines.push(line)).unwrap();
    assert!(spectrum.lines().unwrap().eq(lines));
    spectrum
}

#[track_caller]
fn assert_same_contents(left: &Spectrum, right: &Spectrum) {
    let mut right = right.clone();
    right.record.stop_reason = left.record.stop_reason;
    assert_same(left, &right);
}

/// The version of the tree and the number of states, for each search in a file.
fn searches(path: &Path) -> Vec<(u32, u64)> {
    let saved = checkpoint::read(crate::storage::Reader::open(path).unwrap())
        .unwrap()
        .into_iter()
        .map(|saved| saved.into_snapshot().unwrap());
    saved.map(|saved| (saved.identity.tree().1, saved.search.tally.states)).collect()
}

#[test]
fn a_checkpoint_that_meets_the_goal_is_the_result_and_stays_as_it_is() {
    let ((_directory, path), ground) = (scratch(), ground(40, 0.5));
    let old = scan(&ground).target(0.97).checkpoint(&path).run().unwrap();
    let bytes = fs::read(&path).unwrap();
    for (run, reason) in [
        (newer(&ground).target(0.97), StopReason::Target),
        (newer(&ground).max_states(10), StopReason::MaxStates),
        (newer(&ground).cutoff(0.1), StopReason::Cutoff),
    ] {
        let result = streamed(run.checkpoint(&path));
        assert_eq!((result.outdated_checkpoint(), result.stop_reason()), (Some(Sufficient), reason));
        assert_same_contents(&result, &old);
    }
    assert_eq!(fs::read(&path).unwrap(), bytes);
}

#[test]
fn a_higher_target_redoes_the_work_and_says_so() {
    let ((_directory, path), ground, mut told) = (scratch(), ground(40, 0.5), Vec::new());
    scan(&ground).target(0.97).checkpoint(&path).run().unwrap();
    let run = || newer(&ground).target(0.999);
    let result =
        streamed(run().checkpoint(&path).on_progress(|progress| told.push(progress.outdated_checkpoint)));
    told.dedup();
    assert_eq!((told, result.outdated_checkpoint()), (vec![Some(Ahead), Some(Passed)], Some(Passed)));
    assert_same(&result, &run().run().unwrap());
    assert_eq!(searches(&path), [(2, result.states())]);
    assert_eq!(run().checkpoint(&path).run().unwrap().outdated_checkpoint(), None);
}

#[test]
fn stopped_runs_keep_the_old_contents_and_add_up_until_they_pass_them() {
    let ((directory, path), ground, states) = (scratch(), ground(60, 0.5), Cell::new(0));
    let old = scan(&ground).max_states(30_000).checkpoint(&path).run().unwrap();
    let run = || newer(&ground).max_states(60_000).threads(1);
    for limit in [0, 100, 10_000] {
        let result = streamed(cancelled_at!(run().checkpoint(&path), states, limit));
        assert_eq!(
            (result.outdated_checkpoint(), result.stop_reason()),
            (Some(Ahead), StopReason::Cancelled)
        );
        assert_same_contents(&result, &old);
        assert_eq!(searches(&path), [(1, 30_000), (2, states.get())]);
    }
    // The old version can still go on from the file, and a third version still has the old contents.
    let copy = directory.path().join("copy");
    fs::copy(&path, &copy).unwrap();
    let mut third = run().checkpoint(&copy).cancel_when(|| true);
    third.options.build_tree = build_version::<3>;
    assert_same_contents(&third.run().unwrap(), &old);
    let older = || scan(&ground).max_states(31_000);
    assert_same(&older().checkpoint(&copy).run().unwrap(), &older().run().unwrap());

    let redone = states.get();
    let result = streamed(run().checkpoint(&path).on_progress(|progress| assert!(progress.states >= redone)));
    assert_same(&result, &run().run().unwrap());
}

#[test]
fn a_budget_that_ends_behind_the_old_contents_gives_those() {
    let ((_directory, path), ground) = (scratch(), ground(40, 0.5));
    let weight = |scan: Scan<'_>, states| scan.max_states(states).run().unwrap().saturation();
    let states = (20..500).find(|&states| weight(newer(&ground), states + 1) < weight(scan(&ground), states));
    let old = scan(&ground).max_states(states.unwrap()).checkpoint(&path).run().unwrap();
    let result = streamed(newer(&ground).max_states(old.states() + 1).checkpoint(&path));
    assert_eq!(result.outdated_checkpoint(), Some(Ahead));
    assert_same(&result, &old);
}

#[test]
fn an_exhausted_tree_is_searched_again_only_for_a_goal_that_it_missed() {
    let ((_directory, path), ground) = (scratch(), ground(8, FAILING));
    scan(&ground).exhaustive().checkpoint(&path).run().unwrap();
    assert_eq!(
        streamed(newer(&ground).exhaustive().checkpoint(&path)).outdated_checkpoint(),
        Some(Sufficient)
    );
    fs::remove_file(&path).unwrap();
    assert_eq!(scan(&ground).checkpoint(&path).run().unwrap().stop_reason(), StopReason::Exhausted);
    assert_eq!(streamed(newer(&ground).checkpoint(&path)).outdated_checkpoint(), Some(Passed));
}

#[test]
fn lines_and_names_survive_whichever_version_wrote_them() {
    let ((_directory, path), ground) = (scratch(), ground(6, FAILING));
    scan(&ground).max_states(15).checkpoint(&path).run().unwrap();
    let new = newer(&ground).max_states(40).keep_lines(false).checkpoint(&path).run().unwrap();
    assert_same(&new, &newer(&ground).max_states(40).run().unwrap());
    assert_same(&scan(&ground).max_states(40).checkpoint(&path).run().unwrap(), &new);
}

#[test]
fn an_unfinished_sample_is_redone_and_a_finished_one_is_the_result() {
    let ((_directory, path), ground, states) = (scratch(), ground(60, 0.5), Cell::new(0));
    let older = || sample(&ground).max_states(30_000).threads(1).checkpoint(&path);
    let run = || newer_sample(&ground).max_states(30_000).threads(1);
    let old = cancelled_at!(older(), states, 15_000).run().unwrap();
    for limit in [0, 100] {
        assert_same(&cancelled_at!(run().checkpoint(&path), states, limit).run().unwrap(), &old);
    }
    let mut lines = Vec::new();
    let new = run().checkpoint(&path).run_into(&mut |line| lines.push(line)).unwrap();
    assert_same(&new, &run().run().unwrap());
    assert!(new.lines().unwrap().eq(lines));
    let reopened = older().run().unwrap();
    assert_eq!(reopened.outdated_checkpoint(), Some(Sufficient));
    assert_same(&reopened, &new);
}

#[test]
fn shards_are_redone_until_all_have_the_new_tree() {
    let ((_directory, path), ground, states) = (scratch(), ground(60, 0.5), Cell::new(0));
    let goals: [fn(Scan<'_>) -> Scan<'_>; 2] = [|scan| scan.cutoff(1e-6), |scan| scan.target(0.99)];
    for (number, goal) in goals.into_iter().enumerate() {
        let file = |index: usize| path.with_extension(format!("{number}-{index}"));
        let old =
            [0, 1].map(|index| goal(scan(&ground)).checkpoint(file(index)).run_shard(index, 2).unwrap());
        let whole = Shard::merge(old.clone()).unwrap();
        let run = |index| goal(newer(&ground)).checkpoint(file(index));

        // Stopped in its pilots or in its search, a shard is the old one, and merges with the old others.
        for limit in [0, 50] {
            let stopped = cancelled_at!(run(0), states, limit).run_shard(0, 2).unwrap();
            assert_eq!((stopped.outdated_checkpoint(), stopped.states()), (Some(Ahead), old[0].states()));
            assert_same(&Shard::merge([stopped, old[1].clone()]).unwrap(), &whole);
        }
        let new = [0, 1].map(|index| run(index).run_shard(index, 2).unwrap());
        assert_eq!(new[0].outdated_checkpoint(), Some(Passed));
        match Shard::merge([new[0].clone(), old[1].clone()]) {
            Err(Error::Merge(MergeError::Mismatched { index: 1, difference })) => {
                assert!(difference.contains("toy (version 1) against toy (version 2)"), "{difference}");
            }
            other => panic!("{other:?}"),
        }
        assert_eq!(run(0).cancel_when(|| true).run_shard(0, 2).unwrap().states(), new[0].states());
        assert_same_lines(&Shard::merge(new).unwrap(), &goal(newer(&ground)).run().unwrap());
    }
}
