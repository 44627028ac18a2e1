//! What a model keeps, and the hooks of its computations.

use std::cell::Cell;

use spinon::correlation::Component;
use spinon::fit::{Model, Query};
use spinon::{Channel, Error, Scan};

use super::*;

fn model() -> Model {
    Model::new(10, 1.0, Component::Xx).unwrap()
}

/// It needs two channels at four corners.
fn query(model: &Model) -> Query<'_> {
    model.at(&[0.5, 2.0, 3.0], &[1.0, 1.5, 0.3]).field(0.8).delta(0.9)
}

#[test]
fn values_do_not_depend_on_earlier_calls_other_points_or_threads() {
    let (used, expected) = (model(), query(&model()).values().unwrap());
    std::thread::scope(|scope| {
        for field in [0.1, 0.8] {
            let (used, expected) = (&used, &expected);
            scope.spawn(move || {
                query(used).field(field).fwhm(0.4).values().unwrap();
                query(used).field(field).lorentzian().values().unwrap();
                query(used).field(field).fwhm_with(|omega| 0.25 + 0.1 * omega).values().unwrap();
                assert_eq!(&query(used).values().unwrap(), expected);
            });
        }
    });
    assert_eq!(used.at(&[2.0], &[1.5]).field(0.8).delta(0.9).values().unwrap(), [expected[1]]);
    assert_eq!(query(&model().with_threads(1).unwrap()).values().unwrap(), expected);
}

#[test]
fn another_model_can_take_over_the_spectra() {
    let (first, second) = (model(), model());
    assert_eq!(
        (query(&first).missing_nodes().unwrap(), query(&first).missing_nodes_for_estimate().unwrap()),
        (8, 14)
    );
    let expected = query(&first).estimate().unwrap();
    first.spectra().into_iter().for_each(|spectrum| second.insert(spectrum).unwrap());
    assert_eq!(query(&second).missing_nodes_for_estimate().unwrap(), 0);
    assert_eq!(query(&second).on_progress(|_| panic!("a node was computed")).estimate().unwrap(), expected);
    assert!(second.with_accuracy(0.001).unwrap().spectra().is_empty());
}

#[test]
fn a_spectrum_that_is_no_node_is_refused() {
    let (good, zz) = (ground(10, 1.0, 1.0, 3), Channel::Zz);
    for (spectrum, word) in [
        (Scan::new(&ground(8, 1.0, 1.0, 3), zz).run(), "sites"),
        (Scan::new(&ground(10, 1.0, 2.0, 3), zz).run(), "coupling"),
        (Scan::new(&ground(10, 1.0, 1.0, 7), zz).run(), "down"),
        (Scan::new(&good, zz).momenta([2]).run(), "whole zone"),
        (Scan::new(&good, zz).keep_lines(false).run(), "no lines"),
        (Scan::new(&good, zz).cancel_when(|| true).run(), "cancelled"),
    ] {
        let message = model().insert(spectrum.unwrap()).unwrap_err().to_string();
        assert!(message.contains(word), "{message}");
    }
}

#[test]
fn a_cancelled_query_keeps_only_the_nodes_that_it_finished() {
    let (model, done) = (model(), Cell::new(0));
    let watched = query(&model).on_progress(|progress| {
        assert_eq!((progress.total, progress.setup.chain().sites()), (8, 10));
        done.set(progress.done);
    });
    assert!(matches!(watched.cancel_when(|| done.get() == 3).values(), Err(Error::Cancelled)));
    let kept = model.spectra();
    assert!((3..=4).contains(&kept.len()) && kept.iter().all(|spectrum| spectrum.saturation() > 1.0 - 1e-9));
    assert_eq!(query(&model).missing_nodes().unwrap(), 8 - kept.len());
    assert_eq!(query(&model).values().unwrap(), query(&self::model()).values().unwrap());
    assert!(query(&model).is_ready().unwrap());
}

#[test]
fn a_query_can_be_cancelled_while_it_looks_for_the_magnetisation_of_its_field() {
    let (model, asked) = (Model::new(10_000, -0.99, Channel::Pm).unwrap(), Cell::new(0));
    let query = || model.at(&[0.0], &[2.0]);
    assert!(!query().field(0.001).is_ready().unwrap());
    let at_third_step = || asked.replace(asked.get() + 1) >= 2;
    assert!(matches!(query().field(0.001).cancel_when(at_third_step).values(), Err(Error::Cancelled)));
    assert!(asked.get() == 3 && model.spectra().is_empty());
}

#[cfg(feature = "files")]
#[test]
fn a_folder_serves_other_models_and_a_damaged_file_is_computed_again() {
    use std::collections::BTreeSet;
    use std::fs;

    let directory = tempfile::tempdir().unwrap();
    let folder = directory.path().join("new/nodes");
    let run = |accuracy| {
        let model = model().with_accuracy(accuracy).unwrap().with_cache_folder(&folder);
        let mut computed = BTreeSet::new();
        let values =
            query(&model).on_progress(|progress| _ = computed.insert(progress.done)).values().unwrap();
        (computed.len(), values)
    };
    let (computed, expected) = run(0.01);
    let files: Vec<_> = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!((computed, files.len()), (8, 8));
    assert_eq!(run(0.01), (0, expected.clone()));

    // One is cut short, and one holds another node.
    fs::write(&files[0], &fs::read(&files[0]).unwrap()[..100]).unwrap();
    fs::copy(&files[2], &files[1]).unwrap();
    assert_eq!(run(0.01), (2, expected));
    assert!(files.iter().all(|file| spinon::Spectrum::load(file).is_ok()));
    assert_eq!(run(0.02).0, 8);

    let blocked = model().with_cache_folder(&files[0]);
    let result = query(&blocked).on_progress(|_| panic!("it computed what it cannot save")).values();
    assert!(matches!(result, Err(Error::Write { .. })));
}

#[test]
fn a_powder_can_be_cancelled_after_its_nodes_are_there() {
    let model = model();
    let expected = query(&model).powder().values().unwrap();
    assert!(matches!(query(&model).powder().cancel_when(|| true).values(), Err(Error::Cancelled)));
    assert_eq!(query(&model).powder().values().unwrap(), expected);
}
