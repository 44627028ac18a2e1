//! Files that spinon 0.2.0 saved with false lines, or with lines that may be false.

use std::fs;
use std::path::{Path, PathBuf};

use spinon::fit::Model;
use spinon::scan::{Method, Shard};
use spinon::spectrum::OutdatedCheckpoint::{Ahead, Faulty, Passed};
use spinon::{
    Chain, Channel, Error, GroundState, Magnetization, Sample, Scan, Spectra, Spectrum, StopReason,
};

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/release-0.2.0").join(name)
}

fn copy(name: &str) -> (tempfile::TempDir, PathBuf) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join(name);
    fs::copy(fixture(name), &path).unwrap();
    (directory, path)
}

fn ground(sites: usize, delta: f64, down: usize) -> GroundState {
    GroundState::new(&Chain::new(sites, delta).unwrap(), Magnetization::DownSpins(down)).unwrap()
}

fn open(path: &Path) -> Spectrum {
    Spectra::load(path).unwrap().into_channels().remove(0)
}

fn have_same_lines(left: &Spectrum, right: &Spectrum) -> bool {
    left.lines().unwrap().eq(right.lines().unwrap())
}

#[test]
fn files_with_a_false_line_open_whole_and_say_that_they_are_faulty() {
    let merged = Shard::merge([Shard::load(fixture("false.shard")).unwrap()]).unwrap();
    let [result, checkpoint] = ["false.spinon", "false.checkpoint"].map(|name| open(&fixture(name)));
    for (spectrum, states) in [(result, 510), (checkpoint, 510), (merged, 520)] {
        assert_eq!((spectrum.states(), spectrum.stop_reason()), (states, StopReason::Fault));
        assert!(spectrum.lines().unwrap().any(|line| line.weight > 270.0));
        assert!(spectrum.verdict().to_string().contains("FAULT"));
    }
}

#[test]
fn a_faulty_checkpoint_is_redone_though_it_holds_more() {
    let ((_directory, path), ground) = (copy("false.checkpoint"), ground(40, 0.4, 3));
    let scan = || Scan::new(&ground, Channel::Pm).target(0.9);
    let redone = scan().checkpoint(&path).run().unwrap();
    assert_eq!((redone.outdated_checkpoint(), redone.stop_reason()), (Some(Faulty), StopReason::Target));
    assert!(have_same_lines(&redone, &scan().run().unwrap()) && have_same_lines(&redone, &open(&path)));
}

#[test]
fn a_scan_that_may_hold_a_line_twice_is_redone_though_it_meets_the_goal() {
    let ((_directory, path), ground) = (copy("clean.checkpoint"), ground(20, 0.5, 4));
    let scan = || Scan::new(&ground, Channel::Zz).method(Method::Strings);
    let old = scan().max_states(1).checkpoint(&path).run().unwrap();
    assert_eq!((old.outdated_checkpoint(), old.states()), (Some(Ahead), 77));
    let redone = scan().target(0.99).checkpoint(&path).run().unwrap();
    assert_eq!(redone.outdated_checkpoint(), Some(Passed));
    assert!(have_same_lines(&redone, &scan().target(0.99).run().unwrap()));
}

#[test]
fn a_sample_that_may_hold_a_line_twice_is_redone_though_it_is_finished() {
    let ((_directory, path), ground) = (copy("clean-sample.checkpoint"), ground(20, 0.5, 4));
    let sample = |states| Sample::new(&ground, Channel::Zz).method(Method::Strings).max_states(states);
    let old = sample(10).checkpoint(&path).run().unwrap();
    assert_eq!((old.outdated_checkpoint(), old.states()), (Some(Ahead), 55));
    let redone = sample(60).checkpoint(&path).run().unwrap();
    assert_eq!(redone.outdated_checkpoint(), Some(Passed));
    assert!(redone.states() > 40 && redone.faults().is_empty());
}

#[test]
fn a_model_refuses_a_faulty_node() {
    let model = Model::new(40, 0.4, Channel::Pm).unwrap();
    let message = model.insert(open(&fixture("false-node.spinon"))).unwrap_err().to_string();
    assert!(message.contains("M = 3") && message.contains("exceeds the sum rule"), "{message}");
    assert!(model.spectra().is_empty());
}

#[test]
fn a_model_removes_a_faulty_node_from_its_folder_and_computes_it_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("N40_J1_delta0.4_M3_pm_accuracy0.1.spinon");
    fs::copy(fixture("false-node.spinon"), &path).unwrap();
    let model = Model::new(40, 0.4, Channel::Pm).unwrap().with_accuracy(0.1).unwrap();
    let (model, down) = (model.with_cache_folder(folder.path()), std::cell::Cell::new(0));
    let query = model.at(&[], &[]).field(1.37).on_progress(|node| down.set(node.setup.down_spins()));
    assert!(matches!(query.cancel_when(|| down.get() == 3).values(), Err(Error::Cancelled)));
    assert!(!path.exists() && model.spectra().iter().all(|node| node.setup().down_spins() != 3));
}
