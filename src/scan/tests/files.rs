use std::cell::Cell;
use std::fs;
use std::path::PathBuf;

use super::assert_same;
use super::toy::{FAILING, ground, sample, scan};
use crate::files::Defect;
use crate::scan::{Phase, Shard};
use crate::{Error, Result, Spectrum, StopReason};

pub(super) fn scratch() -> (tempfile::TempDir, PathBuf) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("run");
    (directory, path)
}

#[track_caller]
fn defect<T: std::fmt::Debug>(result: Result<T>) -> Defect {
    match result {
        Err(Error::File { defect, .. }) => defect,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_finished_scan_goes_on_to_a_higher_target() {
    let ((_directory, path), ground) = (scratch(), ground(40, FAILING));
    scan(&ground).target(0.7).checkpoint(&path).run().unwrap();
    scan(&ground).max_states(5000).checkpoint(&path).run().unwrap();
    let mut lines = Vec::new();
    let resumed =
        scan(&ground).max_states(30_000).checkpoint(&path).run_into(&mut |line| lines.push(line)).unwrap();
    assert_same(&resumed, &scan(&ground).max_states(30_000).run().unwrap());
    assert!(resumed.lines().unwrap().eq(lines));
}

#[test]
fn a_sample_survives_its_interruptions() {
    let ((_directory, path), ground) = (scratch(), ground(60, 0.5));
    let sample = || sample(&ground).max_states(20_000).seed(3);
    for stop in [100, 9000, 15_000] {
        let states = Cell::new(0);
        let run = sample()
            .checkpoint(&path)
            .on_progress(|progress| {
                states.set(if progress.phase == Phase::Search { progress.states } else { 0 })
            })
            .cancel_when(|| states.get() > stop);
        assert_eq!(run.run().unwrap().stop_reason(), StopReason::Cancelled);
    }
    assert_same(&sample().checkpoint(&path).run().unwrap(), &sample().run().unwrap());
}

#[test]
fn a_finished_sample_goes_on_to_a_smaller_error() {
    let ((_directory, path), ground) = (scratch(), ground(60, 0.5));
    let run = |states| sample(&ground).max_states(states).checkpoint(&path).run().unwrap();
    let runs = [2000, 4000, 40_000].map(run);
    for (run, budget) in runs.iter().zip([2000, 4000, 40_000]) {
        assert!((budget * 3 / 4..=budget).contains(&run.states()));
        assert!((run.saturation() - 1.0).abs() < 4.0 * run.saturation_error().unwrap());
    }
    assert!(runs[2].saturation_error().unwrap() < runs[0].saturation_error().unwrap() / 4.0);
    assert_same(&run(100), &runs[2]);
}

#[test]
fn shards_of_a_sample_go_on_from_their_checkpoints_and_merge_from_files() {
    let ((_directory, path), ground) = (scratch(), ground(60, 0.5));
    let sample = || sample(&ground).max_states(100_000).seed(2);
    let shards = (0..3).map(|index| {
        let (states, checkpoint) = (Cell::new(0), path.with_extension(index.to_string()));
        let stopped = sample().checkpoint(&checkpoint).on_progress(|progress| states.set(progress.states));
        assert!(
            !stopped
                .cancel_when(|| states.get() > 15_000 * index as u64)
                .run_shard(index, 3)
                .unwrap()
                .is_finished()
        );
        let shard = sample().checkpoint(&checkpoint).run_shard(index, 3).unwrap();
        assert!(shard.states() < 70_000);
        shard.save(&path).unwrap();
        Shard::load(&path).unwrap()
    });
    super::assert_same_lines(&Shard::merge(shards).unwrap(), &sample().run().unwrap());
}

#[test]
fn shards_go_on_from_their_checkpoints_and_merge_from_files() {
    let ((_directory, path), ground) = (scratch(), ground(40, 0.5));
    let shards = (0..3).map(|index| {
        let checkpoint = path.with_extension(index.to_string());
        let run = |target| scan(&ground).target(target).checkpoint(&checkpoint).run_shard(index, 3).unwrap();
        run(0.95);
        run(0.99).save(&path).unwrap();
        Shard::load(&path).unwrap()
    });
    assert_same(&Shard::merge(shards).unwrap(), &scan(&ground).target(0.99).run().unwrap());
    let stranger = scan(&ground).checkpoint(path.with_extension("0")).run_shard(1, 3);
    assert!(matches!(defect(stranger), Defect::OtherRun { .. }));
}

#[test]
fn the_checkpoint_of_another_run_is_refused_and_left_alone() {
    let ((_directory, path), other, ground) = (scratch(), ground(20, 0.6), ground(20, 0.5));
    let own = || scan(&ground).keep_lines(false).checkpoint(&path);
    own().run().unwrap();
    let bytes = fs::read(&path).unwrap();
    let runs = [
        scan(&other).keep_lines(false).checkpoint(&path).run(),
        sample(&ground).keep_lines(false).checkpoint(&path).run(),
        own().momenta([3]).run(),
        own().max_holes(2).run(),
        own().keep_lines(true).run(),
    ];
    runs.into_iter().for_each(|run| assert!(matches!(defect(run), Defect::OtherRun { .. })));
    assert!(matches!(defect(Spectrum::load(&path)), Defect::OtherKind { .. }));
    assert_eq!(fs::read(&path).unwrap(), bytes);
}

#[test]
fn every_cut_and_every_changed_byte_is_noticed() {
    let (_directory, path) = scratch();
    let spectrum = scan(&ground(4, FAILING)).exhaustive().run().unwrap();
    spectrum.save(&path).unwrap();
    assert_eq!(Spectrum::load(&path).unwrap(), spectrum);
    let bytes = fs::read(&path).unwrap();
    let load = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        defect(Spectrum::load(&path))
    };
    for position in 0..bytes.len() {
        assert_eq!(load(&bytes[..position]), Defect::Cut);
        let mut changed = bytes.clone();
        changed[position] ^= 0x10;
        match (position, load(&changed)) {
            (0..=7, Defect::Foreign)
            | (9..=12, Defect::Newer { .. })
            | (_, Defect::Damaged | Defect::Cut) => {}
            unexpected => panic!("{unexpected:?}"),
        }
    }
}
