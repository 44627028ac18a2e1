//! The exit code and the warnings of a faulty result.

use std::fs;

use super::Desk;
use crate::faults::fixture;

const FALSE: &str = "--sites 40 --down 3 --delta 0.4 --channel pm";

fn desk() -> Desk {
    let desk = Desk::new();
    for name in ["false.spinon", "false.checkpoint", "false.shard"] {
        fs::copy(fixture(name), desk.path(name)).unwrap();
    }
    desk
}

#[track_caller]
fn assert_faulty(desk: &Desk, args: &str) {
    let output = desk.output(args);
    let notes = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(3) && notes.contains("the result is faulty"), "{args}: {notes}");
}

#[test]
fn a_faulty_result_is_written_and_then_has_its_own_exit_code() {
    let desk = desk();
    desk.run("scan --sites 40 --down 3 --delta 0.4 --channel zz --target 0.9 --save zz");
    for (number, command) in
        ["show false.spinon", "show false.checkpoint", "merge false.shard"].iter().enumerate()
    {
        assert_faulty(&desk, &format!("{command} --summary {number}.json --static {number}.csv"));
        assert_eq!(desk.json(&format!("{number}.json"))["stop_reason"], "fault");
        assert!(desk.text(&format!("{number}.csv")).contains("FAULT"));
    }
    assert_faulty(&desk, "show zz false.spinon --quiet");
}

#[test]
fn one_faulty_channel_makes_its_component_faulty() {
    let desk = desk();
    desk.run("scan --sites 40 --down 3 --delta 0.4 --channel mp --max-states 20 --save mp");
    assert_faulty(&desk, "show mp false.spinon --component xx --summary s.json");
    assert_eq!(desk.json("s.json")["stop_reason"], "fault");
}

/// Ideal strings have approximate weights, which exceed a sum rule once all states are summed.
#[test]
fn a_scan_that_exceeds_a_sum_rule_has_that_exit_code_too() {
    let scan = "scan --sites 12 --down 6 --delta 0.75 --channel mp --exhaustive --ideal-strings 0.5";
    assert_faulty(&Desk::new(), scan);
}

#[test]
fn resuming_a_faulty_checkpoint_says_so_and_redoes_the_work() {
    let desk = desk();
    desk.remarks(&format!("scan {FALSE} --target 0.9 --checkpoint false.checkpoint"), "checkpoint is faulty");
    desk.run("show false.checkpoint");
}
