//! One command for all channels of a component.

use spinon::{Chain, Channel, Magnetization, exact};

use super::{Desk, assert_close};

#[test]
fn the_neutron_component_equals_that_of_diagonalisation_and_is_shown_again() {
    let desk = Desk::new();
    let outputs = |n: u8| format!("--static s{n}.csv --lines l{n}.csv --map m{n}.csv --moments f{n}.csv");
    let scan = "scan --sites 8 --down 3 --delta 0.6 --component neutron --angle 60 --exhaustive";
    desk.run(&format!("{scan} --save x --checkpoint run {}", outputs(0)));
    let mut expected = [0.0; 8];
    for (channel, factor) in [(Channel::Zz, 0.75), (Channel::Mp, 1.25 / 4.0), (Channel::Pm, 1.25 / 4.0)] {
        let lines = exact::lines(&Chain::new(8, 0.6).unwrap(), Magnetization::DownSpins(3), channel).unwrap();
        lines.iter().for_each(|line| expected[line.k] += factor * line.weight);
    }
    assert_close(&desk.column("s0.csv", "value"), &expected, 1e-8);
    assert_close(&[desk.column("l0.csv", "weight").iter().sum()], &[expected.iter().sum()], 1e-8);
    assert_close(&desk.column("f0.csv", "fraction"), &[1.0; 8], 1e-7);
    for file in ["x", "run"] {
        desk.run(&format!("show {file} {}", outputs(1)));
        ["s", "l", "m", "f"]
            .iter()
            .for_each(|name| desk.assert_same(&format!("{name}0.csv"), &format!("{name}1.csv")));
    }
    desk.run("show x --component trace --full --equal-time c.csv");
    assert!((desk.column("c.csv", "value")[0] - 0.75).abs() < 1e-8);
    desk.run("show x --component pm --summary pm.json");
    assert_eq!(desk.json("pm.json")["setup"]["channel"], "pm");
    desk.refuses(&format!("{scan} --shard 0/2 --save s"), "one channel");
}

#[test]
fn channels_share_a_budget_by_their_weight_and_symmetry_saves_runs() {
    let desk = Desk::new();
    let states = |flags: &str| -> Vec<u64> {
        desk.run(&format!(
            "scan --sites 40 --delta 1 --component trace --max-states 275 --summary s.json {flags}"
        ));
        let summary = desk.json("s.json");
        assert_eq!(summary["states"], 275);
        summary["channels"].as_array().unwrap().iter().map(|own| own["states"].as_u64().unwrap()).collect()
    };
    // At m = 1/4 the trace has 3/16 from zz, 1/8 from mp and 3/8 from pm.
    assert_eq!(states("--down 10"), [75, 50, 150]);
    assert_eq!(states("--down 20"), [275]);
    // With one down spin, mp has one state, and what it does not need goes to the others.
    assert_eq!(states("--down 1")[1], 1);
}

#[test]
fn the_checkpoint_of_a_component_resumes_to_the_result_of_an_unbroken_run() {
    let desk = Desk::new();
    let chain = "--sites 30 --down 8 --delta 0.7 --component xx";
    for (verb, first, goal) in
        [("scan", "--target 0.9", "--target 0.99"), ("sample", "--max-seconds 1e-9", "--max-states 2000")]
    {
        desk.run(&format!("{verb} {chain} {first} --checkpoint {verb}"));
        desk.run(&format!("{verb} {chain} {goal} --checkpoint {verb} --lines resumed.csv"));
        desk.run(&format!("{verb} {chain} {goal} --lines unbroken.csv"));
        desk.assert_same("resumed.csv", "unbroken.csv");
    }
    desk.run(
        "scan --sites 30 --down 8 --delta 0.7 --component neutron --angle 0 --target 0.99 --checkpoint scan",
    );
    let before = desk.bytes("scan");
    for other in ["--down 8 --component trace", "--down 9 --component xx", "--down 15 --component xx"] {
        desk.refuses(&format!("scan --sites 30 --delta 0.7 {other} --checkpoint scan"), "another run");
    }
    desk.refuses("scan --sites 30 --delta 0.7 --down 8 --channel mp --checkpoint scan", "of a component");
    assert_eq!(desk.bytes("scan"), before);
}

#[test]
fn channels_take_turns_so_that_a_cancelled_run_has_some_of_each() {
    use spinon::{Component, GroundState, Scan, StopReason};
    let ground = GroundState::new(&Chain::new(100, 0.75).unwrap(), Magnetization::DownSpins(25)).unwrap();
    let (turns, last) = (std::cell::Cell::new(0), std::cell::Cell::new(None));
    let scan = Scan::of_component(&ground, Component::Trace).target(1.0).cancel_when(|| turns.get() > 4);
    let count = |channel| turns.set(turns.get() + u32::from(last.replace(Some(channel)) != Some(channel)));
    for spectrum in scan.on_progress(|progress| count(progress.channel)).run_all().unwrap().channels() {
        let unbroken =
            Scan::new(&ground, spectrum.setup().channel()).max_states(spectrum.states()).run().unwrap();
        assert!(spectrum.stop_reason() == StopReason::Cancelled);
        assert!(spectrum.lines().unwrap().eq(unbroken.lines().unwrap()));
    }
}

#[test]
fn a_channel_that_equals_another_by_symmetry_has_its_own_map() {
    let desk = Desk::new();
    for channel in ["zz", "mp", "pm"] {
        desk.run(&format!(
            "scan --sites 8 --field 0 --delta 1 --exhaustive --channel {channel} --map {channel}.csv"
        ));
    }
    let twice: Vec<f64> = desk.column("zz.csv", "value").iter().map(|value| 2.0 * value).collect();
    ["mp.csv", "pm.csv"].iter().for_each(|name| assert_close(&desk.column(name, "value"), &twice, 1e-7));
}
