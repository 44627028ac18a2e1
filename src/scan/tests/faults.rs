//! Runs whose solver gives false lines.

use std::fs;

use super::assert_same;
use super::files::scratch;
use super::outdated::streamed;
use super::toy::{build_false_energies, build_false_weight, ground, sample, scan};
use crate::scan::Shard;
use crate::spectrum::OutdatedCheckpoint::Faulty;
use crate::{GroundState, Sample, Scan, Spectra, Spectrum, StopReason};

fn false_scan(ground: &GroundState) -> Scan<'_> {
    let mut scan = scan(ground);
    scan.options.build_tree = build_false_weight::<1>;
    scan
}

fn false_sample(ground: &GroundState) -> Sample<'_> {
    let mut sample = sample(ground);
    sample.options.build_tree = build_false_weight::<1>;
    sample
}

#[test]
fn false_weight_meets_no_goal() {
    let ground = ground(10, 0.5);
    let mut below_the_total = scan(&ground).target(0.9);
    below_the_total.options.build_tree = build_false_energies;
    let shards = (0..2).map(|index| false_scan(&ground).run_shard(index, 2).unwrap());
    let results = [
        false_scan(&ground).target(0.99).run(),
        false_scan(&ground).exhaustive().run(),
        false_scan(&ground).max_states(100).run(),
        false_sample(&ground).max_states(300).run(),
        Shard::merge(shards),
        below_the_total.run(),
    ];
    for result in results.map(Result::unwrap) {
        assert_eq!(result.stop_reason(), StopReason::Fault, "{result}");
        let saved = Spectra::from_bytes(Spectra::from(result).to_bytes()).unwrap();
        assert_eq!(saved.single().map(Spectrum::stop_reason), Some(StopReason::Fault));
    }
}

#[test]
fn the_faulty_checkpoint_of_another_release_is_redone_though_its_tree_is_the_same() {
    let ((_directory, path), ground) = (scratch(), ground(20, 0.5));
    let mut old = false_scan(&ground).checkpoint(&path);
    old.options.recipe.version = "earlier".into();
    old.run().unwrap();
    let redone = streamed(scan(&ground).checkpoint(&path));
    assert_eq!((redone.outdated_checkpoint(), redone.stop_reason()), (Some(Faulty), StopReason::Target));
    assert_same(&redone, &scan(&ground).run().unwrap());
    assert_eq!(scan(&ground).checkpoint(&path).run().unwrap().outdated_checkpoint(), None);

    fs::remove_file(&path).unwrap();
    let mut old = false_sample(&ground).max_states(2000).checkpoint(&path);
    old.options.recipe.version = "earlier".into();
    old.run().unwrap();
    let redone = sample(&ground).max_states(2000).checkpoint(&path).run().unwrap();
    assert_eq!(redone.outdated_checkpoint(), Some(Faulty));
    assert_same(&redone, &sample(&ground).max_states(2000).run().unwrap());
}

#[test]
fn a_release_goes_on_from_its_own_faulty_checkpoint_and_still_tells_of_the_fault() {
    let ((_directory, path), ground) = (scratch(), ground(20, 0.5));
    false_scan(&ground).max_states(100).checkpoint(&path).run().unwrap();
    let resumed = false_scan(&ground).max_states(1).checkpoint(&path).run().unwrap();
    assert_eq!((resumed.states(), resumed.stop_reason()), (100, StopReason::Fault));
}

#[test]
fn false_weight_does_not_replace_the_sound_contents_of_an_outdated_checkpoint() {
    let ((_directory, path), ground) = (scratch(), ground(20, 0.5));
    let old = scan(&ground).target(0.97).checkpoint(&path).run().unwrap();
    let mut newer = scan(&ground).target(0.99).checkpoint(&path);
    newer.options.build_tree = build_false_weight::<2>;
    assert_eq!(streamed(newer).stop_reason(), StopReason::Fault);
    let kept = Spectra::load(&path).unwrap();
    assert!(kept.single().unwrap().lines().unwrap().eq(old.lines().unwrap()));
}
