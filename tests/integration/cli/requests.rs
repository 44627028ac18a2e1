//! Numbers, ranges and units as physicists type them.

use std::f64::consts::{PI, TAU};

use super::{Desk, SMALL, assert_close};

#[test]
fn expressions_units_and_negative_numbers_mean_what_plain_numbers_do() {
    let desk = Desk::new();
    let chain = "scan --sites 8 --channel pm --g-factor 2.1 --cut";
    desk.run(&format!(
        "{chain} a.csv --delta 1/2 --coupling 0.9meV --tesla -4T --fwhm 200ueV --at-q -pi/2 --target 99%"
    ));
    let plain = "--delta 0.5 --coupling 0.9 --energy-unit meV --tesla=-4 --fwhm 0.2 --at-q 4.7 --target 0.99";
    desk.run(&format!("{chain} b.csv {plain}"));
    desk.assert_same("a.csv", "b.csv");
    for number in ["-1e-3", "-.001", "-1E-3", "−0.001", "-1/1000"] {
        desk.run(&format!(
            "scan {SMALL} --coupling {number} --cut c.csv --at-omega {number} --energies -2e-3:1"
        ));
    }
    let refusals = [
        ("--fwhm wide", "such as 0.5"),
        ("--fwhm 0,1", "0.1"),
        ("--fwhm --plot p.png", "a value is required"),
        ("--fwhm 0.1meV --map m.csv", "--coupling 0.9meV"),
        ("--fwhm 1e300 --map m.csv", "fwhm = 1e300 "),
        ("--coupling 1e308", "1e-90 to 1e90"),
        ("--coupling 1e-320", "coupling = 1e-320 "),
        ("--times 0:0.5:2.5 --correlator c.csv", "0:2.5:6"),
    ];
    refusals.iter().for_each(|(flags, words)| desk.refuses(&format!("scan {SMALL} {flags}"), words));
    desk.refuses("scan --sites 8 --down 2 --delta 1 --channel neutron", "--component neutron");
}

#[test]
fn a_range_integrates_and_cuts_repeat() {
    let desk = Desk::new();
    desk.run(&format!("scan {SMALL} --exhaustive --save x --static s.csv"));
    let show = "show x --energies -1:7:80 --fwhm 0.2";
    desk.run(&format!(
        "{show} --at-omega -1:7 --cut all.csv --at-q -pi:pi --cut zone.csv --at-q 0:pi --cut half.csv"
    ));
    let factor: Vec<f64> = desk.column("s.csv", "value").iter().map(|value| TAU * value).collect();
    assert_close(&desk.column("all.csv", "value"), &factor, 1e-9);
    let zone = desk.column("zone.csv", "value");
    // ∫ dq dω S is (2π)² times the sum rule, 1/4 − m².
    assert!((0.1 * zone.iter().sum::<f64>() - 4.0 * PI * PI * 0.21).abs() < 1e-7);
    let halves: Vec<f64> = desk.column("half.csv", "value").iter().map(|value| 2.0 * value).collect();
    assert_close(&halves, &zone, 1e-9);

    desk.run(&format!("{show} --at-q pi/5,pi --cut both.csv --cut both.svg"));
    desk.run(&format!("{show} --at-q pi/5 --at-q pi --cut first.csv --cut second.csv"));
    let apart = ["first.csv", "second.csv"].map(|name| desk.column(name, "value"));
    assert_eq!(desk.column("both.csv", "value"), apart.concat());
    desk.refuses(&format!("{show} --at-q 1 --at-omega 1 --cut c.png"), "of one kind");
    desk.run(&format!("{show} --at-q 1 --at-omega 1 --cut q.png --cut w.svg --cut q.csv --cut w.csv"));
    assert_eq!(["q.csv", "w.csv"].map(|name| desk.column(name, "value").len()), [80, 10]);
    desk.refuses(&format!("{show} --at-omega 2:1 --cut c.csv"), "increasing");
}

#[test]
fn a_width_can_depend_on_energy() {
    // The polarised chain has one line of weight 1 at each q, at ω = h − J + J cos q.
    let desk = Desk::new();
    let flags =
        "--fwhm-at 5:0.5,1:0.1 --normalization neutron --point-values --energies -0.5:5.5:6 --map m.csv";
    desk.run(&format!("scan --sites 4 --delta 1 --field 4 --channel pm {flags}"));
    let values = desk.column("m.csv", "value");
    let peak = |fwhm: f64| 2.0 * (2f64.ln() / PI).sqrt() / fwhm;
    assert_close(&[values[4], values[6 + 3], values[12 + 2]], &[0.4, 0.3, 0.2].map(peak), 1e-9);
}

#[test]
fn a_correlator_has_single_times_distances_and_parts() {
    let desk = Desk::new();
    desk.run(&format!("scan {SMALL} --save x --correlator all.csv --times 0:5:2"));
    desk.run("show x --correlator one.csv --correlator one.svg --times 5 --at-j -1,2");
    let all = desk.column("all.csv", "im");
    assert_close(&desk.column("one.csv", "im"), &[all[19], all[12]], 1e-12);
    let flags = ["", "--part re", "--part im", "--at-j 1", "--at-j 1 --part im"];
    let mut figures = flags.map(|flags| {
        desk.run(&format!("show x --correlator c.svg --times 0:5:20 {flags}"));
        desk.bytes("c.svg")
    });
    figures.sort();
    assert!(figures.windows(2).all(|pair| pair[0] != pair[1]));
}

#[test]
fn the_magnetisation_comes_in_tesla() {
    let desk = Desk::new();
    let curve = "magnetization --sites 8 --delta 1 --coupling 0.9meV --g-factor 2.1 --output m.csv";
    desk.run(curve);
    // The chain saturates at 2J, and μ_B is 0.0578838 meV/T.
    assert!((desk.column("m.csv", "lower_tesla")[4] - 1.8 / (2.1 * 0.057_883_8)).abs() < 1e-4);
    desk.run(&format!("{curve} --tesla 20T"));
    assert_eq!(desk.column("m.csv", "down"), [0.0]);
    desk.refuses("magnetization --sites 8 --delta 1 --g-factor 2", "--energy-unit");
}
