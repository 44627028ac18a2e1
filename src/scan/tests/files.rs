use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};

use super::assert_same;
use super::toy::{FAILING, ground, sample, scan};
use crate::files::Defect;
use crate::scan::{Phase, Shard};
use crate::units::{EnergyUnit, MomentumUnit, Units};
use crate::{
    Chain, Component, Error, GroundState, Magnetization, Result, Scan, Spectra, Spectrum, StopReason,
};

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

pub(super) fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1").join(name)
}

#[test]
fn files_of_format_1_still_load() {
    let ((_directory, path), ground) = (scratch(), ground(6, FAILING));
    let whole = scan(&ground).max_states(40).run().unwrap();
    fs::copy(fixture("toy.checkpoint"), &path).unwrap();
    let shards = ["toy-0.shard", "toy-1.shard"].map(|name| Shard::load(fixture(name)).unwrap());
    let loaded = [
        Spectrum::load(fixture("toy.spinon")),
        scan(&ground).max_states(40).checkpoint(&path).run(),
        Shard::merge(shards),
    ];
    for spectrum in loaded.map(Result::unwrap) {
        assert!(spectrum.lines().unwrap().eq(whole.lines().unwrap()));
        assert_eq!((spectrum.weight_by_base(), spectrum.states()), (whole.weight_by_base(), 40));
        assert_eq!(spectrum.left_out().len(), 2);
    }
}

fn format_2(name: &str) -> PathBuf {
    fixture("../format-2").join(name)
}

/// The toy that the samples of the files of format 2 are of, and their budget.
const STORED_SAMPLE: (usize, u64) = (12, 200);

#[test]
fn files_of_format_2_still_load() {
    let ((_directory, path), (modes, budget)) = (scratch(), STORED_SAMPLE);
    let (scanned, sampled) = (ground(6, FAILING), ground(modes, 0.5));
    fs::copy(format_2("toy.checkpoint"), &path).unwrap();
    let resumed = scan(&scanned).max_states(40).checkpoint(&path).run().unwrap();
    assert_same(&resumed, &scan(&scanned).max_states(40).run().unwrap());

    let saved = Spectrum::load(format_2("sample.spinon")).unwrap();
    assert!(
        saved.sampled_states() > 0
            && (saved.saturation() - 1.0).abs() < 4.0 * saved.saturation_error().unwrap()
    );
    let shards = ["sample-0.shard", "sample-1.shard"].map(|name| Shard::load(format_2(name)).unwrap());
    super::assert_same_lines(&Shard::merge(shards).unwrap(), &saved);
    fs::copy(format_2("sample.checkpoint"), &path).unwrap();
    assert_same(&sample(&sampled).max_states(budget).checkpoint(&path).run().unwrap(), &saved);
    let whole = sample(&sampled).checkpoint(&path).run().unwrap();
    assert!(whole.states() == 1 << modes && (whole.saturation() - 1.0).abs() < 1e-14);
}

/// The run of the stored component, whose channels have 1 and 5 states.
fn stored_component(ground: &GroundState) -> Scan<'_> {
    let units = Units::new().energy(EnergyUnit::Kelvin).momentum(MomentumUnit::ReciprocalLattice);
    Scan::of_component(ground, Component::Neutron { angle: 0.0 }).units(units)
}

fn one_magnon() -> GroundState {
    GroundState::new(&Chain::new(6, 0.5).unwrap(), Magnetization::DownSpins(1)).unwrap()
}

#[test]
fn a_component_of_format_2_still_loads_with_its_units_and_resumes() {
    let ((_directory, path), ground) = (scratch(), one_magnon());
    for name in ["component.spinon", "component.checkpoint"] {
        let saved = Spectra::load(format_2(name)).unwrap();
        let (units, states) = (saved.units(), saved.channels().iter().map(Spectrum::states));
        assert_eq!(
            (units.energy, units.momentum),
            (Some(EnergyUnit::Kelvin), MomentumUnit::ReciprocalLattice)
        );
        assert!(saved.component() == Component::Neutron { angle: 0.0 } && states.eq([1, 5]));
        assert_eq!(Spectra::from_bytes(saved.to_bytes()).unwrap(), saved);
    }
    fs::copy(format_2("component.checkpoint"), &path).unwrap();
    let resumed = stored_component(&ground).target(1.0).checkpoint(&path).run_all().unwrap();
    assert!((resumed.verdict().saturation() - 1.0).abs() < 1e-9);
}

#[test]
#[ignore = "writes the fixtures of the current format, which must not change once that is released"]
fn write_fixtures() {
    let ((modes, budget), scanned) = (STORED_SAMPLE, ground(6, FAILING));
    let sampled = ground(modes, 0.5);
    let _ = fs::remove_dir_all(format_2(""));
    fs::create_dir_all(format_2("")).unwrap();
    scan(&scanned).max_states(15).checkpoint(format_2("toy.checkpoint")).run().unwrap();
    let sample = || sample(&sampled).max_states(budget);
    sample()
        .checkpoint(format_2("sample.checkpoint"))
        .run()
        .unwrap()
        .save(format_2("sample.spinon"))
        .unwrap();
    let ground = one_magnon();
    let component = stored_component(&ground).max_states(6).checkpoint(format_2("component.checkpoint"));
    component.run_all().unwrap().save(format_2("component.spinon")).unwrap();
    for index in 0..2 {
        sample().run_shard(index, 2).unwrap().save(format_2(&format!("sample-{index}.shard"))).unwrap();
    }
}
