use super::Desk;

const RUN: &str = "--sites 16 --down 4 --delta 0.6 --channel pm --target 0.995";

#[test]
fn four_shards_give_the_lines_of_one_process() {
    let desk = Desk::new();
    desk.run(&format!("scan {RUN} --lines whole.csv"));
    (0..4).for_each(|index| drop(desk.run(&format!("scan {RUN} --shard {index}/4 --save {index}"))));
    desk.run("merge 2 0 3 1 --lines merged.csv");
    desk.assert_same("whole.csv", "merged.csv");

    desk.run(&format!("scan {RUN} --coupling 2 --shard 3/4 --save other"));
    desk.refuses("merge 0 1 3", "missing");
    desk.refuses("merge 0 1 2 3 1", "repeated");
    desk.refuses("merge 0 1 2 other", "another run");
    desk.refuses("show 0", "is a shard");
}

/// The ranks talk through shared memory only.
#[cfg(feature = "mpi")]
#[test]
fn two_ranks_give_the_lines_of_one_process() {
    let desk = Desk::new();
    let launch = "--allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader -n 2";
    let mpirun = |args: &str| {
        let args = format!("{args} --mpi --threads 2");
        desk.command("mpirun", launch).arg(super::BINARY).args(args.split_whitespace()).output().unwrap()
    };
    let sample = "sample --sites 16 --down 4 --delta 0.6 --channel zz --max-states 150 --seed 3";
    for (run, checkpoint) in [(&*format!("scan {RUN}"), "scan"), (sample, "sample")] {
        desk.run(&format!("{run} --lines one.csv"));
        let output = mpirun(&format!("{run} --lines two.csv --checkpoint {checkpoint}"));
        assert!(output.status.success(), "{output:?}");
        desk.assert_same("one.csv", "two.csv");
    }
    // Errors that only rank 0 meets must not leave the other rank waiting.
    for (flags, words) in [("--checkpoint sample", "another run"), ("--lines missing/l.csv", "missing")] {
        let output = mpirun(&format!("scan {RUN} {flags}"));
        assert!(
            !output.status.success() && String::from_utf8_lossy(&output.stderr).contains(words),
            "{output:?}"
        );
    }
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_says_so() {
    Desk::new().refuses(&format!("scan {RUN} --mpi"), "without MPI");
}
