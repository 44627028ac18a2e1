use std::cell::Cell;
use std::io;

use super::assert_same;
use super::toy::{FAILING, SLOW, ground, scan};
use crate::bethe::SolveError;
use crate::{Error, Line, LineSink, StopReason};

#[test]
fn an_exhaustive_scan_meets_every_state_once() {
    let spectrum = scan(&ground(12, 0.5)).exhaustive().run().unwrap();
    assert_eq!((spectrum.states(), spectrum.stop_reason()), (4096, StopReason::Exhausted));
    assert_eq!(spectrum.lines().unwrap().count(), 4096 + 2048);
    assert!((spectrum.saturation() - 1.0).abs() < 1e-14);
    let odd = spectrum.weight_by_base().iter().filter(|share| share.base == "base 1");
    assert!((odd.map(|share| share.fraction).sum::<f64>() - 0.9 / 1.9).abs() < 1e-14);
}

#[test]
fn a_target_stops_at_the_first_state_that_reaches_it() {
    let ground = ground(40, 0.5);
    let reached = scan(&ground).target(0.97).run().unwrap();
    let short = scan(&ground).max_states(reached.states() - 1).run().unwrap();
    assert_eq!((reached.stop_reason(), short.stop_reason()), (StopReason::Target, StopReason::MaxStates));
    assert_eq!(short.states(), reached.states() - 1);
    assert!(short.saturation() < 0.97 && reached.saturation() >= 0.97);
}

#[test]
fn a_target_of_one_is_never_reached_and_the_default_is() {
    let ground = ground(10, 0.5);
    assert_eq!(scan(&ground).target(1.0).run().unwrap().states(), 1024);
    assert_eq!(scan(&ground).run().unwrap().recipe().target, Some(0.999));
}

#[test]
fn threads_change_no_bit() {
    let ground = ground(60, 0.5);
    let run = |threads| scan(&ground).max_states(50_000).threads(threads).run().unwrap();
    let one = run(1);
    [2, 5].into_iter().for_each(|threads| assert_same(&one, &run(threads)));
}

#[test]
fn a_sink_gets_the_lines_that_would_be_kept() {
    let (ground, mut lines) = (ground(20, 0.5), Vec::new());
    let streamed = scan(&ground).run_into(&mut |line| lines.push(line)).unwrap();
    let kept = scan(&ground).run().unwrap();
    assert!(kept.lines().unwrap().eq(lines));
    assert!(matches!(streamed.lines().map(drop), Err(Error::LinesNotKept)));
    assert_eq!(streamed.weight_by_momentum(), kept.weight_by_momentum());
}

#[test]
fn a_failing_sink_ends_the_run() {
    struct Full;
    impl LineSink for Full {
        fn accept(&mut self, _: Line) -> io::Result<()> {
            Err(io::ErrorKind::StorageFull.into())
        }
    }
    assert!(matches!(scan(&ground(60, 0.5)).target(1.0).run_into(&mut Full), Err(Error::Sink(_))));
}

#[test]
fn states_that_fail_are_counted_by_cause() {
    let spectrum = scan(&ground(8, FAILING)).exhaustive().run().unwrap();
    let counts: Vec<_> = spectrum.left_out().iter().map(|out| (out.cause, out.states)).collect();
    assert_eq!(counts, [(SolveError::Runaway, 16), (SolveError::Imprecise, 16)]);
    assert_eq!(spectrum.states(), 256 - 32);
    assert!(spectrum.saturation() + spectrum.left_out()[0].estimated_fraction < 1.0);
}

#[test]
fn slow_states_leave_the_hooks_responsive() {
    let (ground, states) = (ground(60, SLOW), Cell::new(0));
    let scan = || scan(&ground).target(1.0).threads(2);
    let hooked =
        scan().on_progress(|progress| states.set(progress.states)).cancel_when(|| states.get() >= 10);
    let cancelled = hooked.run().unwrap();
    assert_eq!((cancelled.stop_reason(), cancelled.states()), (StopReason::Cancelled, states.get()));
    assert!(cancelled.states() < 80);
    let timed = scan().max_seconds(0.1).run().unwrap();
    assert!(timed.stop_reason() == StopReason::MaxSeconds && timed.states() <= 14, "{timed}");
}

#[test]
fn bad_options_are_refused_by_name() {
    let ground = ground(60, 0.5);
    let scans = [
        ("target", scan(&ground).target(f64::NAN)),
        ("target", scan(&ground).target(99.0).exhaustive()),
        ("target", scan(&ground).target(0.0)),
        ("max_states", scan(&ground).max_states(0)),
        ("max_seconds", scan(&ground).max_seconds(-1.0)),
        ("cutoff", scan(&ground).cutoff(0.0)),
        ("threads", scan(&ground).threads(0)),
        ("threads", scan(&ground).threads(usize::MAX)),
        ("k", scan(&ground).momenta(0..)),
        ("the number of momenta", scan(&ground).momenta([])),
    ];
    for (expected, scan) in scans {
        assert!(matches!(scan.run(), Err(Error::Parameter { name, .. }) if name == expected), "{expected}");
    }
}
