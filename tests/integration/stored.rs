//! Files that the command line wrote in format 1. They must open in every release.

use std::fs;
use std::path::{Path, PathBuf};

use spinon::scan::Method;
use spinon::{Chain, Channel, GroundState, Magnetization, Scan, Spectrum, exact};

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
