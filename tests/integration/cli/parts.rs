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
const LAUNCH: &str =
    "--allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader -n 2";

/// The test starts itself on two ranks, of which one panics in its hook while the other waits for work.
#[cfg(feature = "mpi")]
#[test]
fn two_ranks_abort_when_one_panics_and_the_checkpoint_stays() {
    use spinon::{Chain, Channel, GroundState, Magnetization, Scan, mpi};
    if std::env::var_os("OMPI_COMM_WORLD_SIZE").is_some() {
        let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).unwrap();
        let ground = GroundState::new(&Chain::new(16, 0.6).unwrap(), Magnetization::DownSpins(4)).unwrap();
        let scan = Scan::new(&ground, Channel::Pm).checkpoint("run").on_progress(|_| panic!("on purpose"));
        scan.run_mpi(&universe.world(), None).unwrap();
        return;
    }
    let desk = Desk::new();
    desk.run(&format!("scan {RUN} --max-states 5 --checkpoint run"));
    let (saved, mut command) = (desk.bytes("run"), desk.command("mpirun", LAUNCH));
    let output = command.arg(std::env::current_exe().unwrap()).arg("two_ranks_abort").output().unwrap();
    assert_eq!((output.status.code(), desk.bytes("run")), (Some(101), saved), "{output:?}");
    // After an abort, neither rank returns to its test harness. Open MPI's own notice of it can be lost in a race.
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(printed.contains("running 1 test") && !printed.contains("test result"), "{output:?}");
}

#[test]
fn a_forgotten_mpi_flag_is_noticed_under_every_launcher() {
    let desk = Desk::new();
    for (name, value, warns) in [("PMIX_RANK", "1", true), ("PMI_SIZE", "2", true), ("PMIX_RANK", "0", false)]
    {
        let output = desk.command(super::BINARY, &format!("scan {RUN}")).env(name, value).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains("without --mpi"), warns);
    }
}

#[cfg(feature = "mpi")]
#[test]
fn two_ranks_give_the_lines_of_one_process() {
    let desk = Desk::new();
    let mpirun = |args: &str| {
        let args = format!("{args} --mpi --threads 2");
        desk.command("mpirun", LAUNCH).arg(super::BINARY).args(args.split_whitespace()).output().unwrap()
    };
    let sample = "sample --sites 16 --down 4 --delta 0.6 --channel zz --max-states 150 --seed 3";
    let component = "scan --sites 12 --down 4 --delta 0.6 --component xx --max-states 200";
    for (run, checkpoint) in [(&*format!("scan {RUN}"), "scan"), (sample, "sample"), (component, "xx")] {
        desk.run(&format!("{run} --lines one.csv"));
        let output = mpirun(&format!("{run} --lines two.csv --checkpoint {checkpoint}"));
        assert!(output.status.success(), "{output:?}");
        desk.assert_same("one.csv", "two.csv");
    }
    // Errors that only rank 0 meets must not leave the other rank waiting.
    let failures = [
        (format!("scan {RUN} --checkpoint sample"), "another run"),
        (format!("scan {RUN} --lines missing/l.csv"), "missing"),
        (format!("{component} --checkpoint scan"), "of a component"),
        (format!("{component} --checkpoint xx --coupling 2"), "another run"),
    ];
    for (args, words) in failures {
        let output = mpirun(&args);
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
