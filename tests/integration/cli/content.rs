//! `--strings`, `--quantum-numbers`, a chosen `--base`, and `spinon luttinger`.

use super::{Desk, assert_close};

const CHAIN: &str = "--sites 12 --down 3 --delta 2 --channel pm --method strings";

#[test]
fn a_run_saves_the_whole_and_any_command_gives_a_part_without_a_warning() {
    let desk = Desk::new();
    desk.remarks(&format!("scan {CHAIN} --strings 2+ --save all.spinon --static scan.csv"), "--save keeps");
    assert_eq!(
        desk.notes("show all.spinon --strings 2+ --static two.csv --save two.spinon --summary two.json"),
        ""
    );
    desk.run("show two.spinon --static again.csv");
    (0..2).for_each(|index| drop(desk.run(&format!("scan {CHAIN} --shard {index}/2 --save {index}.shard"))));
    desk.run("merge 0.shard 1.shard --strings 2+ --static merged.csv");
    ["scan.csv", "again.csv", "merged.csv"].into_iter().for_each(|name| desk.assert_same(name, "two.csv"));
    assert!(desk.text("two.csv").contains("# verdict: strings 2+: "));
    let summary = desk.json("two.json");
    assert_eq!(
        (&summary["strings"][0], &summary["completeness"]),
        (&"2+".into(), &summary["whole"]["saturation"])
    );

    desk.run("show all.spinon --strings real --strings 3+ --strings 4+ --strings 2x2+ --static rest.csv");
    desk.run("show all.spinon --static all.csv");
    let [two, rest, all] = ["two.csv", "rest.csv", "all.csv"].map(|name| desk.column(name, "value"));
    assert_close(&two.iter().zip(rest).map(|(two, rest)| two + rest).collect::<Vec<_>>(), &all, 1e-14);

    assert!(
        desk.run(&format!("sample {CHAIN} --max-states 100 --strings real --map real.csv"))
            .contains("a part of")
    );
    desk.remarks("show all.spinon --strings 9+", "no state with the strings 9+");
    desk.refuses(&format!("scan {CHAIN} --strings two --save never.spinon"), "like \"2+\"");
    desk.refuses(&format!("scan {CHAIN} --strings 2+ --shard 0/2 --save never.spinon"), "spinon merge");
    assert!(!desk.path("never.spinon").exists());
}

#[test]
fn the_table_of_quantum_numbers_has_the_lines_in_their_order() {
    let desk = Desk::new();
    desk.run(&format!("scan {CHAIN} --quantum-numbers numbers.csv --lines lines.csv"));
    assert_eq!(desk.column("numbers.csv", "weight"), desk.column("lines.csv", "weight"));
    assert!(desk.text("numbers.csv").contains(",\"1+ [-1.5, -0.5, 0.5, 1.5]\"\n"));
    desk.run(&format!("scan {CHAIN} --keep-quantum-numbers --save kept.spinon"));
    desk.run("show kept.spinon --quantum-numbers shown.csv");
    desk.assert_same("numbers.csv", "shown.csv");
    desk.run(&format!("scan {CHAIN} --save plain.spinon"));
    desk.refuses("show plain.spinon --quantum-numbers none.csv", "--keep-quantum-numbers");
    desk.refuses(&format!("sample {CHAIN} --quantum-numbers none.csv"), "a sample has no quantum numbers");
}

#[test]
fn a_base_in_a_window_ends_by_itself_and_is_judged_by_its_own_convergence() {
    let desk = Desk::new();
    let scan = "scan --sites 40 --delta 2.04 --down 15 --channel pm --q pi/2 --max-states 1e6 --target 0.99";
    let mut command = desk.command(super::BINARY, &format!("{scan} --summary base.json --quiet"));
    let output = command.args(["--base", "14x1+ 1x2+"]).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    let summary = desk.json("base.json");
    assert_eq!(summary["stop_reason"], "target");
    assert!(summary["verdict"].as_str().unwrap().contains("by an estimate 99."), "{}", summary["verdict"]);
}

#[test]
fn luttinger_lists_the_infinite_chain() {
    let desk = Desk::new();
    desk.run("luttinger --delta 0.75 --magnetization -1/4,0 --output liquid.csv");
    assert_close(&desk.column("liquid.csv", "field"), &[-1.3568248, 0.0], 1e-7);
    desk.run("luttinger --delta 2 --coupling 2meV --field 0.5,2.527432J --output gapped.csv");
    assert_close(&desk.column("gapped.csv", "magnetization"), &[0.0, 0.25], 1e-7);
    assert!(
        desk.column("gapped.csv", "parameter")[0].is_nan() && desk.text("gapped.csv").contains("plateau")
    );
    desk.refuses("luttinger --delta -2 --magnetization 0", "ferromagnet");
}
