//! Every output says how far it can be trusted, and no input is misread in silence.

use super::{Desk, SMALL, assert_close};

/// The colour of a verdict that warns.
const RED: &str = "#c80000";

#[test]
fn an_incomplete_scan_says_so_everywhere() {
    let desk = Desk::new();
    let outputs = "--plot p.svg --static s.csv --static s.svg --equal-time e.npy --summary s.json";
    let notes =
        desk.notes(&format!("scan --sites 40 --down 10 --delta 0.75 --channel zz --max-states 20 {outputs}"));
    let share =
        format!("only {:.1}% of the sum rule", 100.0 * desk.json("s.json")["saturation"].as_f64().unwrap());
    assert!([notes, desk.text("s.csv"), desk.text("e.npy")].iter().all(|text| text.contains(&share)));
    assert!(desk.text("p.svg").contains(RED) && desk.text("s.svg").contains(RED));

    assert_eq!(desk.notes(&format!("scan {SMALL} {outputs}")), "");
    assert!(!desk.text("p.svg").contains(RED) && desk.text("s.csv").contains("# saturation: 0.999"));
}

#[test]
fn a_sample_that_is_stopped_early_is_unfinished_and_has_no_errors() {
    let desk = Desk::new();
    let sample = "sample --sites 60 --down 15 --delta 0.75 --channel zz --max-seconds 1e-9";
    let tables = "--static s.csv --lines l.csv --moments m.csv --correlator c.csv --times 1 --map m.npy";
    for command in [format!("{sample} --save x {tables}"), format!("show x {tables}")] {
        desk.remarks(&format!("{command} --summary s.json"), "unfinished");
        for name in ["s.csv", "l.csv", "m.csv", "c.csv", "m.npy"] {
            assert!(desk.text(name).contains("unfinished"), "{name}");
        }
        let errors = [("s.csv", "error"), ("m.csv", "error"), ("c.csv", "im_error")];
        assert!(errors.iter().flat_map(|(name, column)| desk.column(name, column)).all(f64::is_nan));
        let summary = desk.json("s.json");
        assert!(summary["unfinished"] == true && summary["saturation_error"].is_null());
    }
}

#[test]
fn an_accuracy_that_was_not_reached_is_a_warning_and_a_map_states_its_noise() {
    let desk = Desk::new();
    let sample = "sample --sites 60 --down 15 --delta 0.75 --channel zz --accuracy 0.01% --max-states 5000";
    desk.remarks(&format!("{sample} --map m.csv"), "the accuracy 0.0001 was not reached");
    assert!(desk.text("m.csv").contains("% of noise"));
}

#[test]
fn only_lines_outside_a_map_get_a_note() {
    let desk = Desk::new();
    let run = "scan --sites 8 --delta 0.5 --field 0 --channel mp --map m.csv";
    assert_eq!(desk.notes(&format!("{run} --fwhm 1 --energies 0:6")), "");
    let notes = desk.notes(&format!("{run} --energies 1:6"));
    assert!(notes.contains("below the map") && !notes.contains("above"), "{notes}");
    desk.remarks(&format!("{run} --energies 0:1"), "above the map");
}

#[test]
fn input_with_two_readings_and_flags_without_effect_are_noted() {
    let desk = Desk::new();
    let cases = [
        ("--q 0,5 --q-unit rlu --static s.csv", "0.5 was meant"),
        ("--cut c.csv --at-omega 1,2", "1.2 was meant"),
        ("--times 0:0.1:10 --correlator c.csv", "0:10:101"),
        ("--energies 0:0.1:5 --map m.csv", "0:5:51"),
        ("--full --static s.csv", "--full has no effect"),
        ("--q-fwhm 0.1 --static s.csv", "--q-fwhm has no effect"),
        ("--log 3 --map m.csv", "--log has no effect"),
        ("--times 1", "--times has no effect"),
        ("--without-bragg", "--without-bragg has no effect"),
        ("--map m.npz", "unknown extension"),
        ("--lines l.h5", "unknown extension"),
        ("--save x.csv", "own format"),
    ];
    cases.iter().for_each(|(flags, words)| desk.remarks(&format!("scan {SMALL} {flags}"), words));
    desk.remarks("scan --sites 6 --down 2 --delta 1 --component neutron --angle 1.57", "1.57rad");
}

#[test]
fn a_result_keeps_its_units_and_another_unit_converts() {
    let desk = Desk::new();
    let scan = "scan --sites 8 --delta 1 --channel zz --tesla 3 --g-factor 2 --q-unit rlu --coupling 0.9meV";
    desk.run(&format!("{scan} --save x --checkpoint run --shard 0/1"));
    desk.run("merge x --save merged");
    std::fs::remove_file(desk.path("run")).unwrap();
    desk.run(&format!("{scan} --checkpoint run --map own.csv"));
    for name in ["merged", "run"] {
        desk.run(&format!("show {name} --map m.csv"));
        desk.assert_same("own.csv", "m.csv");
    }
    desk.run("scan --sites 8 --delta 1 --channel zz --down 2 --coupling 1meV --checkpoint other");
    desk.refuses(
        "scan --sites 8 --delta 1 --channel zz --down 2 --coupling 1K --checkpoint other",
        "meV against K",
    );
    desk.remarks("show merged --cut c.csv --at-q 0.5", "r.l.u.");
    desk.run("show merged --energy-unit K --map converted.csv --moments moments.csv");
    desk.run(&format!("{scan} --energy-unit K --map direct.csv"));
    for column in ["q", "omega", "value"] {
        assert_close(&desk.column("converted.csv", column), &desk.column("direct.csv", column), 1e-9);
    }
    assert!(
        (desk.column("converted.csv", "omega")[9] / desk.column("own.csv", "omega")[9] - 11.604_518).abs()
            < 1e-6
    );
    assert!(
        desk.column("moments.csv", "fraction").iter().all(|fraction| (0.9..1.000_001).contains(fraction))
    );
}

#[test]
fn every_table_has_a_npy_form() {
    let desk = Desk::new();
    for end in ["csv", "npy"] {
        desk.run(&format!("scan {SMALL} --lines l.{end} --moments m.{end} --discard-lines --save x"));
        desk.run(&format!("magnetization --sites 8 --delta 1 --output p.{end}"));
    }
    for (name, columns, second) in [("l", 4, "omega"), ("m", 5, "q"), ("p", 5, "magnetization")] {
        let bytes = desk.bytes(&format!("{name}.npy"));
        let data = &bytes[10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]))..];
        let found: Vec<f64> =
            data.chunks(8 * columns).map(|row| f64::from_le_bytes(row[8..16].try_into().unwrap())).collect();
        assert!(bytes.starts_with(b"\x93NUMPY"));
        assert_eq!(found, desk.column(&format!("{name}.csv"), second));
    }
    desk.refuses("show x --lines l.csv", "kept no lines");
}

#[test]
fn ties_polarised_states_and_the_shift_of_the_energy_are_named() {
    let desk = Desk::new();
    desk.remarks("scan --sites 4 --delta 1 --field 1 --channel zz", "M = 2");
    desk.remarks("scan --sites 4 --delta 1 --field -2 --channel zz", "M = 3");
    assert_eq!(desk.notes("scan --sites 4 --delta 1 --field 1.000001 --channel zz"), "");

    let polarised = "scan --sites 8 --delta 1 --field 3";
    desk.remarks(&format!("{polarised} --channel mp --plot e.svg"), "polarised, so mp is empty");
    desk.run(&format!("{polarised} --channel pm --save pm"));
    desk.run("show pm --component trace --static s.csv");
    assert_close(&desk.column("s.csv", "value"), &[0.5; 8], 1e-12);
    desk.remarks("show pm --component zz --static s.csv", "zz is empty");
    assert!(desk.run("magnetization --sites 8 --delta 1").contains("shift -N J delta/4 = -2.0"));
}
