use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Child;
use std::thread::sleep;
use std::time::Duration;

use super::{BINARY, Desk};

/// A scan that only a budget ends.
const ENDLESS: &str = "scan --sites 48 --down 12 --delta 0.6 --channel zz --target 1 --threads 1";

/// Starts a scan, and returns once it has saved its checkpoint anew.
fn start_and_await_save(desk: &Desk, flags: &str) -> Child {
    let size = || fs::metadata(desk.path("run")).map(|file| file.len()).ok();
    let before = size();
    let mut child = desk.command(BINARY, &format!("{ENDLESS} --checkpoint run {flags}")).spawn().unwrap();
    while size() == before {
        assert_eq!(child.try_wait().unwrap(), None);
        sleep(Duration::from_millis(2));
    }
    child
}

/// Checks some lines against those of an unbroken scan of as many states.
fn assert_unbroken(desk: &Desk, lines: &str, summary: &str) {
    let states = &desk.json(summary)["states"];
    desk.run(&format!("{ENDLESS} --max-states {states} --lines unbroken.csv"));
    desk.assert_same(lines, "unbroken.csv");
}

#[test]
fn a_scan_that_is_killed_many_times_loses_and_repeats_no_line() {
    let desk = Desk::new();
    for round in 0..8u64 {
        // Every other kill falls while the checkpoint is being read, or before the next save.
        let mut child = match round % 2 {
            0 => start_and_await_save(&desk, "--lines l.csv"),
            _ => desk.command(BINARY, &format!("{ENDLESS} --checkpoint run")).spawn().unwrap(),
        };
        sleep(Duration::from_millis(round * round * 37 % 101));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    assert!(!desk.path("l.csv").exists());
    desk.run(&format!("{ENDLESS} --checkpoint run --max-seconds 0.3 --lines l.csv --summary s.json"));
    assert_eq!(desk.json("s.json")["stop_reason"], "max_seconds");
    assert_unbroken(&desk, "l.csv", "s.json");
}

#[test]
fn a_signal_saves_and_writes_the_partial_results() {
    let desk = Desk::new();
    for (signal, code) in [("INT", 130), ("TERM", 143)] {
        let mut child = start_and_await_save(&desk, "--lines l.csv --summary s.json");
        let kill = format!("kill -{signal} {}", child.id());
        assert!(desk.command("sh", "-c").arg(kill).status().unwrap().success());
        assert_eq!(child.wait().unwrap().code(), Some(code));
        assert_eq!(desk.json("s.json")["stop_reason"], "cancelled");
    }
    desk.run(&format!("{ENDLESS} --checkpoint run --max-states 1 --summary saved.json"));
    assert_eq!(desk.json("saved.json")["states"], desk.json("s.json")["states"]);
    assert_unbroken(&desk, "l.csv", "s.json");
}

#[test]
fn a_save_that_fails_keeps_the_last_one() {
    let desk = Desk::new();
    desk.run(&format!("{ENDLESS} --checkpoint run --max-states 20"));
    let saved = desk.bytes("run");
    // A limit on the size of files stands in for a full disk.
    let limited =
        format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {ENDLESS} --checkpoint run --max-states 40");
    let output = desk.shell(&limited);
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write run"), "{output:?}");
    assert_eq!(desk.bytes("run"), saved);
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 1);
}

#[test]
fn the_checkpoint_of_another_method_is_kept_until_it_is_passed() {
    let desk = Desk::new();
    let notes =
        |flags: &str| desk.notes(&format!("scan --sites 16 --down 4 --delta 0.6 --channel zz {flags}"));
    let resumed = |flags: &str| notes(&format!("--checkpoint run --lines l.csv {flags}"));
    assert_eq!(notes("--method strings --target 0.99 --checkpoint run --lines old.csv"), "");
    assert!(resumed("--target 0.99").contains("already meets the goal"));
    desk.assert_same("l.csv", "old.csv");
    assert!(resumed("--target 0.9999 --max-seconds 1e-9").contains("still the result"));
    desk.assert_same("l.csv", "old.csv");
    assert_eq!(resumed("--target 0.9999").matches("The work is redone").count(), 1);
    notes("--target 0.9999 --lines new.csv");
    desk.assert_same("l.csv", "new.csv");
}

#[test]
fn a_checkpoint_takes_one_run_at_a_time_and_shows_what_it_holds() {
    let desk = Desk::new();
    let mut child = start_and_await_save(&desk, "");
    let second = format!("{ENDLESS} --checkpoint ./run --max-states 1");
    desk.refuses(&second, "still going");
    desk.run("show run --summary s.json --lines l.csv");
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(desk.json("s.json")["stop_reason"], "checkpoint");
    assert_unbroken(&desk, "l.csv", "s.json");
    desk.run(&second);
    assert!(!desk.path(".run.lock").exists());
}

/// Starts a command, and gives it once it has printed a line with each of `words` to the standard error.
fn start_and_await(desk: &Desk, args: &str, mut words: Vec<&str>) -> Child {
    let mut child = desk.command(BINARY, args).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    while !words.is_empty() {
        let line = lines.next().expect("the command has ended").unwrap();
        words.retain(|word| !line.contains(word));
    }
    child
}

#[test]
fn a_long_wait_is_never_silent_and_a_signal_ends_it() {
    let desk = Desk::new();
    let cases = [
        (
            "scan --sites 400 --down 100 --delta 0.75 --channel zz --target 0.99999",
            vec!["out of reach", "progress"],
        ),
        ("magnetization --sites 10000 --delta 1", vec!["of the plateaus"]),
    ];
    for (args, words) in cases {
        let mut child = start_and_await(&desk, &format!("{args} --threads 1"), words);
        assert!(desk.shell(&format!("kill -TERM {}", child.id())).status.success());
        assert!(!child.wait().unwrap().success());
    }
}

/// The process has its own thread, that of the progress, and one that works while the first waits.
#[cfg(target_os = "linux")]
#[test]
fn one_thread_makes_the_map_too() {
    let desk = Desk::new();
    let mut child = start_and_await_save(&desk, "--map m.csv");
    let threads = fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(threads, 3);
}

#[test]
fn the_time_limit_holds_while_the_ground_state_is_solved() {
    let desk = Desk::new();
    for command in ["scan", "sample"] {
        let long = "--sites 10000 --down 4999 --delta=-0.99 --channel pm";
        desk.refuses(&format!("{command} {long} --max-seconds 1e-3 --summary s.json"), "the ground state");
        assert!(!desk.path("s.json").exists());
    }
}
