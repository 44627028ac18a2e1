//! The stored files of every format, which must not change once that format is released.

use std::fs;
use std::path::{Path, PathBuf};

use super::assert_same;
use super::files::scratch;
use super::toy::{FAILING, build_false_energies, ground, sample, scan};
use crate::scan::Shard;
use crate::spectrum::{Labels, PackedLine};
use crate::storage::FORMAT_VERSION;
use crate::units::{EnergyUnit, MomentumUnit, Units};
use crate::{Chain, Channel, Component, GroundState, Magnetization, Result, Sample, Scan, Spectra, Spectrum};

/// The stored toys have false energies, so only a run of the `release` that saved them goes on from their checkpoints.
fn stored_scan<'a>(ground: &'a GroundState, release: &str) -> Scan<'a> {
    let mut scan = scan(ground);
    (scan.options.build_tree, scan.options.recipe.version) = (build_false_energies, release.into());
    scan
}

fn stored_sample(ground: &GroundState) -> Sample<'_> {
    let mut sample = sample(ground);
    (sample.options.build_tree, sample.options.recipe.version) = (build_false_energies, "0.2.0".into());
    sample
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1").join(name)
}

#[test]
fn files_of_format_1_still_load() {
    let ((_directory, path), ground) = (scratch(), ground(6, FAILING));
    let whole = stored_scan(&ground, "0.1.0").max_states(40).run().unwrap();
    fs::copy(fixture("toy.checkpoint"), &path).unwrap();
    let shards = ["toy-0.shard", "toy-1.shard"].map(|name| Shard::load(fixture(name)).unwrap());
    let loaded = [
        Spectrum::load(fixture("toy.spinon")),
        stored_scan(&ground, "0.1.0").max_states(40).checkpoint(&path).run(),
        Shard::merge(shards),
    ];
    for spectrum in loaded.map(Result::unwrap) {
        assert!(spectrum.lines().unwrap().eq(whole.lines().unwrap()));
        assert_eq!((spectrum.weight_by_base(), spectrum.states()), (whole.weight_by_base(), 40));
        assert_eq!((spectrum.left_out().len(), spectrum.outdated_checkpoint()), (2, None));
    }
}

fn format_2(name: &str) -> PathBuf {
    fixture("../format-2").join(name)
}

/// The spectrum as format 2 holds it, whose lines do not know their bases.
fn without_bases(mut spectrum: Spectrum) -> Spectrum {
    spectrum.lines.iter_mut().flatten().for_each(|line| line.base = PackedLine::UNKNOWN_BASE);
    Spectrum { labels: Labels::default(), ..spectrum }
}

/// The toy that the samples of the files of format 2 are of, and their budget.
const STORED_SAMPLE: (usize, u64) = (12, 200);

#[test]
fn files_of_format_2_still_load() {
    let ((_directory, path), (modes, budget)) = (scratch(), STORED_SAMPLE);
    let (scanned, sampled) = (ground(6, FAILING), ground(modes, 0.5));
    fs::copy(format_2("toy.checkpoint"), &path).unwrap();
    let resumed = stored_scan(&scanned, "0.2.0").max_states(40).checkpoint(&path).run().unwrap();
    assert_eq!(resumed.outdated_checkpoint(), None);
    let unbroken = stored_scan(&scanned, "0.2.0").max_states(40).run().unwrap();
    assert_same(&without_bases(resumed), &without_bases(unbroken));

    let saved = Spectrum::load(format_2("sample.spinon")).unwrap();
    assert!(
        saved.sampled_states() > 0
            && (saved.saturation() - 1.0).abs() < 4.0 * saved.saturation_error().unwrap()
    );
    let shards = ["sample-0.shard", "sample-1.shard"].map(|name| Shard::load(format_2(name)).unwrap());
    super::assert_same_lines(&Shard::merge(shards).unwrap(), &saved);
    fs::copy(format_2("sample.checkpoint"), &path).unwrap();
    let resumed = stored_sample(&sampled).max_states(budget).checkpoint(&path).run().unwrap();
    assert_same(&without_bases(resumed), &saved);
    let whole = stored_sample(&sampled).checkpoint(&path).run().unwrap();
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

/// A scan whose files have all that format 3 adds.
fn numbered_scan(ground: &GroundState) -> Scan<'_> {
    Scan::new(ground, Channel::Pm).bases(["3x1+", "1x1+ 1x2+"]).keep_quantum_numbers().max_states(12)
}

fn two_magnons() -> GroundState {
    GroundState::new(&Chain::new(8, 0.8).unwrap(), Magnetization::DownSpins(2)).unwrap()
}

#[test]
fn files_of_format_3_still_load_with_their_strings_and_quantum_numbers() {
    let ((_directory, path), ground) = (scratch(), two_magnons());
    let file = |name: &str| fixture("../format-3").join(name);
    let numbers =
        |part: &Spectrum| part.quantum_numbers().unwrap().map(|(_, numbers)| numbers).collect::<Vec<_>>();
    let part = Spectrum::load(file("part.spinon")).unwrap();
    assert_eq!((part.strings().unwrap(), part.whole().unwrap().states()), (&["2+".to_owned()][..], 12));
    assert!(!numbers(&part).is_empty() && numbers(&part).iter().all(|own| own.others.len() == 1));
    let shards = ["numbered-0.shard", "numbered-1.shard"].map(|name| Shard::load(file(name)).unwrap());
    fs::copy(file("numbered.checkpoint"), &path).unwrap();
    for whole in [Shard::merge(shards), numbered_scan(&ground).checkpoint(&path).run()] {
        assert_eq!(numbers(&whole.unwrap().with_strings(["2+"]).unwrap()), numbers(&part));
    }

    let saved = Spectrum::load(file("sample.spinon")).unwrap();
    let shards = ["sample-0.shard", "sample-1.shard"].map(|name| Shard::load(file(name)).unwrap());
    super::assert_same_lines(&Shard::merge(shards).unwrap(), &saved);
    for (name, states) in [("sample.checkpoint", saved.states()), ("toy.checkpoint", 15)] {
        assert_eq!(Spectra::load(file(name)).unwrap().channels()[0].states(), states);
    }
    for name in ["component.spinon", "component.checkpoint"] {
        let part = Spectra::load(file(name)).unwrap().with_strings(["real"]).unwrap();
        assert!(part.channels().iter().all(|own| own.saturation() > 0.1));
    }
}

/// Writes a small file of every kind, in the present format.
fn write_every_kind(folder: &Path) -> Result<()> {
    let ((modes, budget), scanned, magnon) = (STORED_SAMPLE, ground(6, FAILING), one_magnon());
    let sampled = ground(modes, 0.5);
    scan(&scanned).max_states(15).checkpoint(folder.join("toy.checkpoint")).run()?;
    let sample = || sample(&sampled).max_states(budget);
    sample().checkpoint(folder.join("sample.checkpoint")).run()?.save(folder.join("sample.spinon"))?;
    let component = stored_component(&magnon).max_states(6).checkpoint(folder.join("component.checkpoint"));
    component.run_all()?.save(folder.join("component.spinon"))?;
    let ground = two_magnons();
    let numbered = numbered_scan(&ground).checkpoint(folder.join("numbered.checkpoint")).run()?;
    numbered.with_strings(["2+"])?.save(folder.join("part.spinon"))?;
    (0..2).try_for_each(|index| {
        numbered_scan(&ground).run_shard(index, 2)?.save(folder.join(format!("numbered-{index}.shard")))?;
        sample().run_shard(index, 2)?.save(folder.join(format!("sample-{index}.shard")))
    })
}

/// With a new format this fails, and leaves the files that `tests/data` then needs.
#[test]
fn a_file_of_every_kind_is_stored_in_the_present_format() {
    /// The mark of spinon, the kind and the format version.
    const HEADER_BYTES: usize = 13;
    let headers = |folder: &Path| {
        let files = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap());
        let files = files.filter(|file| !file.file_name().to_string_lossy().starts_with('.'));
        let mut headers: Vec<_> = files
            .map(|file| (file.file_name(), fs::read(file.path()).unwrap()[..HEADER_BYTES].to_vec()))
            .collect();
        headers.sort();
        headers
    };
    let (written, stored) =
        (tempfile::tempdir().unwrap().keep(), fixture(&format!("../format-{FORMAT_VERSION}")));
    write_every_kind(&written).unwrap();
    assert_eq!(headers(&stored), headers(&written), "copy the files in {written:?} to {stored:?}");
    fs::remove_dir_all(written).unwrap();
}
