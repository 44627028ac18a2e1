use super::{Desk, SMALL};

#[test]
fn bad_input_is_refused_before_any_long_work() {
    let desk = Desk::new();
    let chains = [
        ("--sites 7 --down 2 --delta 0.5 --channel zz", "sites = 7"),
        ("--sites 0 --down 0 --delta 0.5 --channel zz", "sites = 0"),
        ("--sites 1000000000 --down 2 --delta 0.5 --channel zz", "sites"),
        ("--sites 8 --down 9 --delta 0.5 --channel zz", "down = 9"),
        ("--sites 8 --down -1 --delta 0.5 --channel zz", "--down"),
        ("--sites 8 --down 2 --delta -1 --channel zz", "delta = -1"),
        ("--sites 8 --down 2 --delta nan --channel zz", "delta = NaN"),
        ("--sites 8 --down 2 --delta 0.5 --channel xy", "channel = xy"),
        ("--sites 8 --delta 0.5 --channel zz", "--down"),
        ("--sites 8 --down 2 --field 1 --delta 0.5 --channel zz", "--field"),
        ("--sites 8 --tesla 1 --delta 0.5 --channel zz", "--g-factor"),
        ("--sites 60 --down 30 --delta 0.5 --channel zz --exhaustive", "--force"),
    ];
    chains.iter().for_each(|(chain, words)| desk.refuses(&format!("scan {chain}"), words));

    // This scan would never end.
    let endless = "scan --sites 60 --down 15 --delta 0.5 --channel mp --target 1";
    let flags = [
        ("--lines missing/lines.csv", "missing/lines.csv"),
        ("--summary .", "directory"),
        ("--checkpoint missing/run", "missing/run"),
        ("--checkpoint run --save ./run", "twice"),
        ("--plot map.txt", "map.txt"),
        ("--static s.pdf", "s.pdf"),
        ("--plot map.png --fwhm -1", "-1"),
        ("--plot map.png --quantile 7", "quantile"),
        ("--cut cut.csv --at-omega 99", "99"),
        ("--momenta 3 --equal-time c.csv", "whole zone"),
        ("--momenta 60", "k = 60"),
        ("--q inf", "finite"),
        ("--moments m.csv", "both mp and pm"),
        ("--threads 0", "threads = 0"),
        ("--max-seconds -1", "max_seconds"),
        ("--shard 4/4 --save s", "0/4"),
        ("--shard 0/4 --save s --lines l.csv", "spinon merge"),
    ];
    flags.iter().for_each(|(flags, words)| desk.refuses(&format!("{endless} {flags}"), words));
    desk.refuses("show nothing.spinon", "nothing.spinon");
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 0);
}

#[test]
fn signs_spellings_and_units_are_understood() {
    let desk = Desk::new();
    desk.run("scan --sites 8 --field -0.3 --delta -0.4 --channel -+ --max-states 1e1 --summary a.json");
    let summary = desk.json("a.json");
    assert_eq!((&summary["setup"]["channel"], &summary["states"]), (&"mp".into(), &10.into()));
    assert!(summary["setup"]["down"].as_u64().unwrap() > 4 && summary["stop_reason"] == "max_states");

    let laboratory = "--coupling 10 --energy-unit K --tesla 5 --g-factor 2 --q-unit rlu --q 0.25";
    desk.run(&format!("scan --sites 8 --delta 1 --channel ZZ {laboratory} --summary b.json"));
    let summary = desk.json("b.json");
    assert!((summary["setup"]["field"].as_f64().unwrap() - 6.717).abs() < 1e-3);
    assert_eq!(summary["window"], serde_json::json!([2, 6]));
}

#[test]
fn a_damaged_or_foreign_checkpoint_is_left_alone() {
    let desk = Desk::new();
    desk.run(&format!("scan {SMALL} --target 0.9 --checkpoint run"));
    let mut bytes = desk.bytes("run");
    desk.refuses("scan --sites 10 --down 3 --delta 0.7 --channel zz --checkpoint run", "another run");
    assert_eq!(desk.bytes("run"), bytes);
    bytes[100] ^= 1;
    for (content, words) in [(&bytes[..], "damaged"), (&bytes[..90], "cut short"), (b"k,omega", "not a file")]
    {
        std::fs::write(desk.path("run"), content).unwrap();
        desk.refuses(&format!("scan {SMALL} --checkpoint run"), words);
        assert_eq!(desk.bytes("run"), content);
    }
}
