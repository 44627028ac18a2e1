//! No command loses saved work, or one output for the sake of another.

use std::fs;

use super::{Desk, SMALL};

#[test]
fn no_output_replaces_a_result_a_checkpoint_or_a_shard() {
    let desk = Desk::new();
    desk.run(&format!("scan {SMALL} --save a.spinon --checkpoint run"));
    desk.run(&format!("scan {SMALL} --shard 0/1 --save shard"));
    desk.run(&format!("scan {SMALL} --coupling 2 --save b.spinon"));
    fs::copy(desk.path("a.spinon"), desk.path("a.png")).unwrap();
    std::os::unix::fs::symlink("a.spinon", desk.path("link")).unwrap();
    for name in ["a.spinon", "run", "shard", "a.png", "link"] {
        let before = desk.bytes(name);
        for flag in ["--static", "--map", "--lines", "--summary", "--moments", "--equal-time", "--save"] {
            desk.refuses(&format!("show {flag} {name} b.spinon"), "would destroy");
        }
        desk.refuses(&format!("magnetization --sites 4 --delta 1 --output {name}"), "would destroy");
        assert_eq!(desk.bytes(name), before);
    }
    desk.refuses(&format!("scan {SMALL} --save run"), "would destroy");
    desk.refuses(&format!("scan {SMALL} --shard 0/1 --save a.spinon"), "would destroy");
    desk.run(&format!("scan {SMALL} --target 0.96 --save rough.spinon"));
    desk.refuses("show --save a.spinon rough.spinon", "would destroy");
    desk.run(&format!("scan {SMALL} --target 0.96 --save a.spinon"));

    let spectrum = spinon::Spectrum::load(desk.path("a.spinon")).unwrap();
    assert!(spectrum.write_csv(desk.path("run")).is_err());
    assert!(spectrum.static_factor().unwrap().plot(desk.path("a.png")).is_err());
}

#[test]
fn the_standard_output_shares_a_file_with_the_standard_error() {
    let desk = Desk::new();
    desk.run(&format!("scan {SMALL} --lines l.csv --static s.csv"));
    for (flag, alone) in [("--lines", "l.csv"), ("--static", "s.csv")] {
        assert!(desk.shell(&format!("$0 scan {SMALL} {flag} - > both 2>&1")).status.success());
        let both = desk.text("both");
        assert!(
            both.strip_prefix(&desk.text(alone)).is_some_and(|rest| rest.contains("saturation")),
            "{both}"
        );
    }
}

#[test]
fn a_failed_output_costs_no_other() {
    let desk = Desk::new();
    // The lines of this run overflow the buffer of their file, and that of a pipe.
    let run = "scan --sites 40 --down 10 --delta 0.75 --channel zz --max-states 5000";
    for flag in ["--static", "--lines", "--map", "--equal-time"] {
        let output = desk.output(&format!("{run} {flag} /dev/full --static s.csv --plot a.svg --save x"));
        assert_eq!(output.status.code(), Some(1));
        ["s.csv", "a.svg", "x"].iter().for_each(|name| fs::remove_file(desk.path(name)).unwrap());
    }
    desk.shell(&format!("$0 {run} --lines - --save x | head -2"));
    assert_eq!(spinon::Spectrum::load(desk.path("x")).unwrap().states(), 5000);
}

#[test]
fn a_link_to_a_checkpoint_that_does_not_exist_yet_is_followed() {
    let desk = Desk::new();
    fs::create_dir(desk.path("scratch")).unwrap();
    std::os::unix::fs::symlink("scratch/run", desk.path("link")).unwrap();
    desk.refuses(&format!("scan {SMALL} --checkpoint link --save scratch/run"), "twice");
    desk.run(&format!("scan {SMALL} --checkpoint link"));
    assert!(desk.path("link").is_symlink() && desk.path("scratch/run").is_file());
}

#[test]
fn a_result_and_a_checkpoint_open_from_a_pipe() {
    let desk = Desk::new();
    desk.run(&format!("scan {SMALL} --save x --checkpoint run --lines l.csv"));
    for name in ["x", "run"] {
        assert!(desk.shell(&format!("cat {name} | $0 show /dev/stdin --lines piped.csv")).status.success());
        desk.assert_same("l.csv", "piped.csv");
    }
    desk.refuses("show /dev/zero", "not a file that spinon saved");
}

#[test]
fn grids_and_budgets_that_do_not_fit_in_4_gib_are_refused() {
    let desk = Desk::new();
    let cases = [
        ("scan --map m.npy --energies 0:4:1000000", "from 1 to 100000"),
        ("scan --map m.npy --energies 0:4:1e12", "from 1 to 10000000"),
        ("scan --correlator c.npy --times 0:4:1e7", "from 1 to 100000"),
        ("sample --correlator c.npy --times 0:4:1e5", "GB of memory"),
        ("sample --max-states 1e12", "at most 1e9"),
        ("sample --max-states 1e8", "GB of memory"),
    ];
    for (command, words) in cases {
        let chain = "--sites 1000 --down 10 --delta 0.75 --channel zz";
        let output = desk.shell(&format!("ulimit -v 4194304; exec $0 {command} {chain}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(words), "{command}: {message}");
    }
}
