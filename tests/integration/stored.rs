//! Files that the command line wrote in format 1. They must open in every release.

use std::fs;
use std::path::{Path, PathBuf};

use spinon::scan::{Method, Shard};
use spinon::spectrum::OutdatedCheckpoint;
use spinon::{Chain, Channel, GroundState, Magnetization, Sample, Scan, Spectrum, exact};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1").join(name)
}

/// Each file holds the first 30 states of an exhaustive scan, and the labels of those that wait.
#[test]
fn checkpoints_of_every_method_resume_to_the_lines_of_an_unbroken_scan() {
    for (name, delta, method) in [
        ("strings.checkpoint", 0.75, Method::Strings),
        ("free-fermions.checkpoint", 0.0, Method::Strings),
        ("continuation.checkpoint", 0.75, Method::Continuation),
    ] {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join(name);
        fs::copy(fixture(name), &path).unwrap();
        let ground = GroundState::new(&Chain::new(10, delta).unwrap(), Magnetization::DownSpins(3)).unwrap();
        let scan = || Scan::new(&ground, Channel::Pm).method(method).exhaustive().checkpoint(&path);
        assert_eq!(scan().max_states(1).run().unwrap().states(), 30, "{name}");

        let unbroken = Scan::new(&ground, Channel::Pm).method(method).exhaustive().run().unwrap();
        let resumed = scan().run().unwrap();
        let found = exact::compare(resumed.lines().unwrap(), unbroken.lines().unwrap(), 1e-7).unwrap();
        assert!(found.missing() < 1e-9 && found.surplus() < 1e-9 && resumed.saturation() > 0.99, "{name}");
    }
}

/// Asking for the other method makes a checkpoint outdated, as a new version of its own method does.
#[test]
fn a_checkpoint_of_another_method_opens_with_its_lines_and_reaches_the_goal() {
    for (name, delta, method) in [
        ("strings.checkpoint", 0.75, Method::Continuation),
        ("free-fermions.checkpoint", 0.0, Method::Continuation),
        ("continuation.checkpoint", 0.75, Method::Strings),
    ] {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join(name);
        fs::copy(fixture(name), &path).unwrap();
        let ground = GroundState::new(&Chain::new(10, delta).unwrap(), Magnetization::DownSpins(3)).unwrap();
        let scan = || Scan::new(&ground, Channel::Pm).method(method).exhaustive();
        let old = scan().checkpoint(&path).max_states(1).run().unwrap();
        assert_eq!((old.states(), old.outdated_checkpoint()), (30, Some(OutdatedCheckpoint::Sufficient)));
        let weight: f64 = old.lines().unwrap().map(|line| line.weight).sum();
        approx::assert_relative_eq!(
            weight / 10.0,
            old.saturation() * old.setup().sum_rule(),
            max_relative = 1e-12
        );

        let redone = scan().checkpoint(&path).run().unwrap();
        assert_eq!(redone.outdated_checkpoint(), Some(OutdatedCheckpoint::Passed), "{name}");
        assert!(redone.lines().unwrap().eq(scan().run().unwrap().lines().unwrap()), "{name}");
    }
}

/// The names are those that spinon 0.1.0 gave, the heaviest first. At ζ = π/3 the string tree used string
/// types that the chain has only as a limit.
#[test]
fn the_bases_of_a_checkpoint_have_their_names_without_its_tree() {
    let cases: [(_, _, &[&str]); 2] = [
        (
            "rational-strings.checkpoint",
            Method::Continuation,
            &[
                "5×1+",
                "4×1+ 1×1-",
                "3×1+ 1×2+",
                "2×1+ 1×1- 1×2+",
                "3×1+ 2×1-",
                "1×1+ 2×2+",
                "2×1+ 1×3+",
                "2×1+ 3×1-",
                "1×1+ 1×1- 1×3+",
                "1×1+ 2×1- 1×2+",
                "1×1- 2×2+",
                "1×2+ 1×3+",
                "3×1- 1×2+",
                "1×1+ 4×1-",
                "2×1- 1×3+",
                "5×1-",
                "1×1+ 1×4+",
            ],
        ),
        (
            "rational-continuation.checkpoint",
            Method::Strings,
            &[
                "4×1+ 1×1-",
                "5×1+",
                "3×1+ 1×2+",
                "2×1+ 1×1- 1×2+",
                "2×1+ 1×3+",
                "3×1+ 2×1-",
                "2×1+ 3×1-",
                "1×1+ 1×1- 1×3+",
                "1×1+ 2×2+",
                "1×1+ 2×1- 1×2+",
                "1×2+ 1×3+",
            ],
        ),
    ];
    for (name, method, expected) in cases {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join(name);
        fs::copy(fixture(name), &path).unwrap();
        let ground = GroundState::new(&Chain::new(12, 0.5).unwrap(), Magnetization::DownSpins(5)).unwrap();
        let scan = Scan::new(&ground, Channel::Zz).method(method).max_states(1).keep_lines(false);
        let (old, mut names) = (scan.checkpoint(&path).run().unwrap(), Vec::new());
        for share in old.weight_by_base() {
            if !names.contains(&share.base) {
                names.push(share.base.clone());
            }
        }
        assert_eq!(names, expected);
    }
}

#[test]
fn a_checkpoint_opens_as_a_result() {
    for (name, states) in
        [("strings.checkpoint", 30), ("continuation.checkpoint", 30), ("sample.checkpoint", 28)]
    {
        assert_eq!(spinon::Spectra::load(fixture(name)).unwrap().single().unwrap().states(), states);
    }
}

#[test]
fn shards_merge() {
    let shards = ["strings-0.shard", "strings-1.shard"].map(|name| Shard::load(fixture(name)).unwrap());
    let merged = Shard::merge(shards).unwrap();
    assert_eq!((merged.states(), merged.weight_by_base()[0].base.as_str()), (30, "4×1+"));
    approx::assert_relative_eq!(merged.saturation(), 0.9499756344692852, max_relative = 1e-12);
}

#[test]
fn a_saved_sample_has_its_estimate_and_its_error() {
    let sample = Spectrum::load(fixture("sample.spinon")).unwrap();
    assert_eq!((sample.states(), sample.replicas()), (17, 32));
    approx::assert_relative_eq!(sample.saturation(), 0.9833443090337831, max_relative = 1e-12);
    approx::assert_relative_eq!(
        sample.saturation_error().unwrap(),
        0.03724692575756609,
        max_relative = 1e-12
    );
    let weight: f64 = sample.lines().unwrap().map(|line| line.weight).sum();
    approx::assert_relative_eq!(
        weight / 10.0,
        sample.saturation() * sample.setup().sum_rule(),
        max_relative = 1e-12
    );
}

/// The three files are of one sample, which drew its states in another way than samples do now.
#[test]
fn an_old_sample_merges_and_its_checkpoint_opens_whole_and_reaches_a_larger_budget() {
    let shards = || ["sample-0.shard", "sample-1.shard"].map(|name| Shard::load(fixture(name)).unwrap());
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("sample.checkpoint");
    fs::copy(fixture("sample.checkpoint"), &path).unwrap();
    let ground = GroundState::new(&Chain::new(10, 0.75).unwrap(), Magnetization::DownSpins(3)).unwrap();
    let sample = || Sample::new(&ground, Channel::Pm).method(Method::Strings).seed(3).max_states(40);
    let larger = || sample().max_states(1000).checkpoint(&path);
    let old = [Shard::merge(shards()), sample().checkpoint(&path).run(), larger().cancel_when(|| true).run()];
    for old in old.map(Result::unwrap) {
        assert_eq!(old.states(), 28);
        approx::assert_relative_eq!(old.saturation(), 0.9431065212081838, max_relative = 1e-12);
    }
    let redone = larger().run().unwrap();
    assert_eq!(redone.outdated_checkpoint(), Some(OutdatedCheckpoint::Passed));
    approx::assert_relative_eq!(redone.exact_saturation(), 1.0, max_relative = 1e-9);

    let [old_shard, _] = shards();
    assert!(Shard::merge([old_shard, sample().run_shard(1, 2).unwrap()]).is_err());
}
