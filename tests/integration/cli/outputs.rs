use spinon::{Chain, Channel, Magnetization, exact};

use super::{BINARY, Desk, SMALL};

#[test]
fn lines_static_factor_and_summary_agree_with_diagonalisation() {
    let desk = Desk::new();
    let printed =
        desk.run(&format!("scan {SMALL} --exhaustive --lines l.csv --static s.csv --summary s.json"));
    assert!(printed.contains("saturation"), "{printed}");
    let summary = desk.json("s.json");
    assert!((summary["saturation"].as_f64().unwrap() - 1.0).abs() < 1e-8);
    assert!(summary["stop_reason"] == "exhausted" && summary["seconds"].is_f64());

    let expected =
        exact::lines(&Chain::new(10, 0.6).unwrap(), Magnetization::DownSpins(3), Channel::Zz).unwrap();
    let [momenta, omegas, weights] = ["k", "omega", "weight"].map(|name| desk.column("l.csv", name));
    for (k, value) in desk.column("s.csv", "value").into_iter().enumerate() {
        let own = || (0..momenta.len()).filter(|&row| momenta[row] == k as f64);
        let exact = || expected.iter().filter(|line| line.k == k);
        assert!((value - exact().map(|line| line.weight).sum::<f64>()).abs() < 1e-8);
        let moment: f64 = own().map(|row| omegas[row] * weights[row]).sum();
        assert!((moment - exact().map(|line| line.omega * line.weight).sum::<f64>()).abs() < 1e-8);
    }
}

#[test]
fn a_saved_result_gives_the_same_outputs_without_a_scan() {
    let desk = Desk::new();
    let outputs = |n: u8| {
        format!(
            "--lines l{n}.csv --map m{n}.npy --plot p{n}.svg --cut c{n}.csv --at-q 1.2 --equal-time e{n}.csv \
             --correlator t{n}.csv --times 0:2:5 --moments f{n}.csv --summary s{n}.json --fwhm 0.2"
        )
    };
    desk.run(&format!("scan {SMALL} --save zz.spinon {}", outputs(1)));
    desk.run(&format!("show zz.spinon {}", outputs(2)));
    for name in ["l?.csv", "m?.npy", "p?.svg", "e?.csv", "t?.csv", "f?.csv", "s?.json"] {
        desk.assert_same(&name.replace('?', "1"), &name.replace('?', "2"));
    }
    assert_eq!(desk.column("c1.csv", "value"), desk.column("c2.csv", "value"));
}

#[test]
fn channels_combine_into_components_and_first_moments() {
    let desk = Desk::new();
    for channel in ["zz", "mp", "pm"] {
        desk.run(&format!(
            "scan --sites 8 --down 3 --delta 0.6 --channel {channel} --exhaustive --save {channel}"
        ));
    }
    desk.run("show zz mp pm --component trace --full --equal-time c.csv");
    assert!((desk.column("c.csv", "value")[0] - 0.75).abs() < 1e-8);
    desk.run("show mp pm --moments m.csv");
    assert!(desk.column("m.csv", "fraction").iter().all(|fraction| (fraction - 1.0).abs() < 1e-7));
    desk.refuses("show zz mp --component xx --static s.csv", "pm");
}

#[test]
fn a_sample_has_errors_and_depends_on_its_seed_alone() {
    let desk = Desk::new();
    let sample = "sample --sites 14 --down 4 --delta 0.6 --channel zz --max-states 100";
    desk.run(&format!("{sample} --seed 1 --threads 1 --lines a.csv --static s.csv --summary s.json"));
    desk.run(&format!("{sample} --seed 1 --threads 3 --lines b.csv"));
    desk.run(&format!("{sample} --seed 2 --lines c.csv"));
    desk.assert_same("a.csv", "b.csv");
    assert_ne!(desk.bytes("a.csv"), desk.bytes("c.csv"));
    assert!(desk.column("s.csv", "error").iter().any(|&error| error > 0.0));
    let summary = desk.json("s.json");
    assert!(summary["exact_saturation"].as_f64() < summary["saturation"].as_f64());
}

#[cfg(unix)]
#[test]
fn the_standard_output_takes_data_and_may_be_closed() {
    let desk = Desk::new();
    let piped = desk.run(&format!("scan {SMALL} --lines -"));
    desk.run(&format!("scan {SMALL} --lines l.csv"));
    assert_eq!(piped.as_bytes(), desk.bytes("l.csv"));
    for (flags, code) in [("--summary s.json", 0), ("--lines - --quiet", 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = desk.command(BINARY, &format!("scan {SMALL} {flags}")).stdout(writer).output().unwrap();
        assert!(
            output.stderr.is_empty() && output.status.code().is_some_and(|own| own <= code),
            "{output:?}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn one_full_disk_does_not_cost_the_other_outputs() {
    let desk = Desk::new();
    desk.refuses(&format!("scan {SMALL} --save /dev/full --summary s.json"), "/dev/full");
    assert_eq!(desk.json("s.json")["stop_reason"], "target");
}

#[test]
fn the_magnetisation_saturates_at_the_known_field() {
    let desk = Desk::new();
    desk.run("magnetization --sites 8 --delta -0.4 --coupling 2 --output m.csv");
    assert_eq!(desk.column("m.csv", "magnetization"), [0.0, 0.125, 0.25, 0.375, 0.5]);
    assert!((desk.column("m.csv", "lower_field")[4] - 2.0 * (1.0 - 0.4)).abs() < 1e-12);
}

#[test]
fn both_commands_run_to_an_accuracy_and_a_checkpoint_goes_on_to_a_finer_one() {
    let (desk, chain) = (Desk::new(), "--sites 40 --down 16 --delta 1 --channel pm --quiet");
    desk.run(&format!("scan {chain} --accuracy 0.03 --lines scan.csv --summary first.json --checkpoint run"));
    desk.run(&format!("sample {chain} --accuracy 0.03 --lines sample.csv"));
    desk.assert_same("scan.csv", "sample.csv");
    desk.run(&format!("scan {chain} --accuracy 0.004 --checkpoint run --save finer.spinon"));
    desk.run("show finer.spinon --summary finer.json");
    for (name, accuracy) in [("first.json", 0.03), ("finer.json", 0.004)] {
        let summary = desk.json(name);
        assert!(summary["stop_reason"] == "accuracy" && summary["recipe"]["accuracy"] == accuracy);
        assert!(summary["noise"].as_f64().unwrap() <= accuracy);
    }
    desk.refuses(&format!("sample {chain} --accuracy 2"), "accuracy");
}
