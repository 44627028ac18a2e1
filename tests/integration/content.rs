//! Where the weight comes from: parts by string content, the quantum numbers of lines, and runs of chosen bases.

use std::collections::HashSet;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use spinon::scan::{Method, Shard};
use spinon::spectrum::ErrorWarning;
use spinon::{
    Chain, Channel, Component, Evaluator, GroundState, Magnetization, Sample, Scan, Spectra, Spectrum,
    StopReason, exact,
};

fn ground(sites: usize, delta: f64, down: usize) -> GroundState {
    GroundState::new(&Chain::new(sites, delta).unwrap(), Magnetization::DownSpins(down)).unwrap()
}

fn parts(whole: &Spectrum) -> Vec<Spectrum> {
    whole.weight_by_strings().iter().map(|(strings, _)| whole.with_strings([strings]).unwrap()).collect()
}

#[track_caller]
fn assert_refused<T>(result: spinon::Result<T>, words: &str) {
    let message = result.err().expect("it is refused").to_string();
    assert!(message.contains(words), "{message}");
}

/// At Δ = 1 one content has bases with three numbers of real roots, and just above it strings fall apart into real roots.
#[test]
fn the_parts_add_up_to_the_whole_and_each_equals_a_run_of_its_own_bases() {
    for (delta, channel) in [(0.6, Channel::Zz), (1.0, Channel::Pm), (1.2, Channel::Pm), (-0.4, Channel::Zz)]
    {
        let ground = ground(10, delta, 3);
        let scan = || Scan::new(&ground, channel).exhaustive();
        for method in [Method::Strings, Method::Continuation] {
            let whole = scan().method(method).run().unwrap();
            let parts = parts(&whole);
            assert!(parts.len() >= 3 && parts.iter().map(Spectrum::states).sum::<u64>() == whole.states());
            let mut sum = [0.0; 10];
            for part in &parts {
                // Continuation also visits multiplets that the operator cannot reach, whose weight is rounding.
                let bases = part.weight_by_base().iter().filter(|share| share.fraction > 1e-14);
                let alone = scan().bases(bases.map(|share| &share.base)).run().unwrap();
                let found = exact::compare(part.lines().unwrap(), alone.lines().unwrap(), 1e-7).unwrap();
                assert!(found.missing() < 1e-9 && found.surplus() < 1e-9, "{method}: {part}\n{alone}");
                assert!(!part.verdict().is_doubtful() && !alone.verdict().is_doubtful(), "{part}\n{alone}");
                let own = part.equal_time().unwrap().full();
                sum.iter_mut().zip(own.values()).for_each(|(sum, value)| *sum += value);
            }
            assert_abs_diff_eq!(sum[..], whole.equal_time().unwrap().full().values(), epsilon = 1e-14);
        }
    }
}

/// Without complete strings the two methods have the same lines, although roots are at infinity or far out.
#[test]
fn continuation_knows_the_strings_at_and_near_a_fraction_and_says_where_levels_are_shared() {
    for (sites, delta, down) in [(12, 0.502, 4), (10, -0.5, 2)] {
        let ground = ground(sites, delta, down);
        let [continued, labelled] = [Method::Continuation, Method::Strings]
            .map(|method| Scan::new(&ground, Channel::Zz).method(method).exhaustive().run().unwrap());
        let [continued, labelled] = [continued, labelled].map(|whole| whole.with_strings(["real"]).unwrap());
        assert_abs_diff_eq!(continued.saturation(), labelled.saturation(), epsilon = 1e-9);
        assert_eq!(continued.verdict().to_string().contains("degenerate levels"), delta == -0.5);
    }
}

#[test]
fn a_part_says_what_it_is_and_is_judged_by_its_run() {
    let ground = ground(28, 2.0, 8);
    let [short, whole] =
        [0.8, 0.99].map(|target| Scan::new(&ground, Channel::Pm).target(target).run().unwrap());
    let part = whole.with_strings(["3+", "1x2+"]).unwrap();
    let (verdict, share) = (part.verdict(), 100.0 * part.saturation());
    let expected =
        format!("strings 2+ or 3+: {share:.2}% of the sum rule, from a run with {}", whole.verdict());
    assert_eq!(verdict.to_string(), expected);
    assert!(
        share < 60.0 && !verdict.is_doubtful() && short.with_strings(["2+"]).unwrap().verdict().is_doubtful()
    );
    assert_eq!((part.completeness(), part.whole()), (whole.completeness(), Some(&whole.without_lines())));
    assert_eq!(part.equal_time().unwrap().error_bound(), whole.equal_time().unwrap().error_bound());
    assert_eq!(part.with_strings(["2+"]).unwrap(), whole.with_strings(["2+"]).unwrap());

    assert_refused(part.with_strings(["real"]), "restricted to: 2+, 3+");
    assert_refused(whole.with_strings(["1-"]), "a string type of Δ = 2");
    assert_refused(whole.without_lines().with_strings(["2+"]), "kept no lines");
    assert_refused(whole.quantum_numbers(), "no quantum numbers");
    let given = Spectrum::from_lines(*whole.setup(), whole.lines().unwrap()).unwrap();
    assert_refused(given.with_strings(["2+"]), "they were given");
    let other = Scan::new(&ground, Channel::Mp).run().unwrap();
    assert_refused(Spectra::new(Component::Xx, vec![part, other]), "the choice of strings");
    let free = self::ground(8, 0.0, 3);
    assert_refused(Scan::new(&free, Channel::Zz).run().unwrap().with_strings(["1-"]), "free fermions");
}

#[test]
fn the_parts_of_a_component_add_up() {
    let trace =
        Scan::of_component(&ground(10, 0.7, 3), Component::Trace).method(Method::Strings).run_all().unwrap();
    let shares = trace.weight_by_strings();
    for (strings, share) in &shares {
        assert_abs_diff_eq!(
            trace.with_strings([strings]).unwrap().verdict().saturation(),
            share,
            epsilon = 1e-14
        );
    }
    let sum: f64 = shares.iter().map(|(_, share)| share).sum();
    assert_abs_diff_eq!(sum, trace.verdict().saturation(), epsilon = 1e-14);
}

/// With 16 seeds the root mean square of the deviations over their errors is 1 to within about 0.2.
#[test]
fn the_errors_of_a_part_of_a_sample_are_those_of_its_scatter() {
    let ground = ground(22, 2.0, 6);
    let truth = Scan::new(&ground, Channel::Pm).bases(["5x1+ 1x2+"]).target(1.0).run().unwrap().saturation();
    let squares = (0..16).map(|seed| {
        let sample = Sample::new(&ground, Channel::Pm).method(Method::Strings).max_states(2000).seed(seed);
        let whole = sample.run().unwrap();
        let parts = parts(&whole);
        assert_abs_diff_eq!(
            parts.iter().map(Spectrum::saturation).sum::<f64>(),
            whole.saturation(),
            epsilon = 1e-13
        );
        assert!(
            matches!(parts[parts.len() - 1].error_warnings()[..], [ErrorWarning::FewDraws { .. }, ..])
                || !whole.error_warnings().is_empty()
        );
        let part = whole.with_strings(["2+"]).unwrap();
        ((part.saturation() - truth) / part.saturation_error().unwrap()).powi(2)
    });
    let deviation = (squares.sum::<f64>() / 16.0).sqrt();
    assert!((0.5..1.6).contains(&deviation), "{deviation}");
}

#[test]
fn every_line_comes_from_its_quantum_numbers_and_a_mirror_image_from_the_mirrored_ones() {
    for (delta, down, channel) in [
        (0.6, 3, Channel::Pm),
        (0.0, 3, Channel::Zz),
        (1.0, 3, Channel::Pm),
        (2.0, 4, Channel::Zz),
        (-0.7, 7, Channel::Mp),
    ] {
        let ground = ground(10, delta, down);
        let whole = Scan::new(&ground, channel).exhaustive().keep_quantum_numbers().run().unwrap();
        assert!(whole.quantum_numbers().unwrap().map(|(line, _)| line).eq(whole.lines().unwrap()));
        let (mut evaluator, mut seen) = (Evaluator::new(&ground, channel).unwrap(), HashSet::new());
        for part in parts(&whole) {
            for (line, numbers) in part.quantum_numbers().unwrap() {
                let own = evaluator.line(&numbers).unwrap();
                assert_eq!(own.k, line.k, "{numbers}");
                assert_abs_diff_eq!(
                    [own.omega, own.weight][..],
                    [line.omega, line.weight][..],
                    epsilon = 1e-7
                );
                assert!(seen.insert(numbers));
            }
        }
        assert_eq!(seen.len(), whole.lines().unwrap().count());
    }
    let ground = ground(10, 0.6, 3);
    let scan = || Scan::new(&ground, Channel::Zz).keep_quantum_numbers();
    assert_refused(scan().method(Method::Continuation).run(), "quantum numbers");
    assert_refused(scan().accuracy(0.1).run(), "quantum numbers");
}

/// Shards with a target are replayed by the merge, and those with a cutoff are added up.
#[test]
fn shards_keep_the_strings_and_the_quantum_numbers() {
    let ground = ground(16, 0.8, 4);
    let scan = || Scan::new(&ground, Channel::Pm).momenta([3, 8]).keep_quantum_numbers();
    let rows = |whole: Spectrum| {
        let part = whole.with_strings(["2+"]).unwrap();
        let rows = part.quantum_numbers().unwrap().map(|(line, numbers)| (line.weight.to_bits(), numbers));
        rows.collect::<HashSet<_>>()
    };
    for goal in [|scan| Scan::target(scan, 0.9999), |scan| Scan::cutoff(scan, 1e-7)] {
        let merged = Shard::merge((0..3).map(|index| goal(scan()).run_shard(index, 3).unwrap())).unwrap();
        let expected = rows(goal(scan()).run().unwrap());
        assert!(expected.len() > 10 && rows(merged) == expected);
    }
}

fn two_string(ground: &GroundState) -> Scan<'_> {
    Scan::new(ground, Channel::Pm).bases([format!("{}x1+ 1x2+", ground.down_spins() - 1)])
}

#[test]
fn a_chosen_base_ends_when_it_has_converged_and_says_how_that_is_known() {
    let ground = ground(24, 2.04, 7);
    let [all, converged, short] = [
        two_string(&ground).target(1.0),
        two_string(&ground).target(0.99),
        two_string(&ground).max_states(50),
    ]
    .map(|scan| scan.run().unwrap());
    assert!(
        converged.stop_reason() == StopReason::Target && 4 * converged.states() < all.states(),
        "{converged}\n{all}"
    );
    assert!(
        (0.99..=converged.saturation() / all.saturation()).contains(&converged.completeness()),
        "{converged}"
    );
    assert_relative_eq!(all.completeness(), 1.0);
    assert_eq!(short.completeness(), short.saturation());
    for (run, words, is_doubtful) in [
        (&all, "which is all that", false),
        (&converged, "by an estimate 99.", false),
        (&short, "at least", true),
    ] {
        assert!(
            run.verdict().to_string().contains(words) && run.verdict().is_doubtful() == is_doubtful,
            "{run}"
        );
    }
    assert_refused(converged.with_strings(["3+"]), "restricted to");

    let shards = (0..2).map(|index| two_string(&ground).target(0.99).run_shard(index, 2).unwrap());
    for same in [Shard::merge(shards), two_string(&ground).target(0.99).threads(3).run()] {
        let same = same.unwrap();
        assert_eq!((same.states(), same.completeness()), (converged.states(), converged.completeness()));
    }
}

#[cfg(feature = "files")]
#[test]
fn a_checkpoint_and_a_saved_file_keep_strings_quantum_numbers_and_convergence() {
    let (directory, ground) = (tempfile::tempdir().unwrap(), ground(24, 2.04, 7));
    let path = directory.path().join("run");
    let scan = || two_string(&ground).target(0.99).keep_quantum_numbers();
    scan().max_states(700).checkpoint(&path).run().unwrap();
    assert_refused(two_string(&ground).checkpoint(&path).run(), "whether quantum numbers are kept");
    let (resumed, unbroken) = (scan().checkpoint(&path).run().unwrap(), scan().run().unwrap());
    assert!(resumed.quantum_numbers().unwrap().eq(unbroken.quantum_numbers().unwrap()));
    assert_eq!(Spectra::load(&path).unwrap().verdict(), unbroken.verdict());
    let part = Spectra::from(resumed).with_strings(["2+"]).unwrap();
    assert_eq!(Spectra::from_bytes(part.to_bytes()).unwrap(), part);
}

#[cfg(feature = "files")]
#[test]
fn the_lines_of_an_old_file_are_not_split_even_after_its_run_has_gone_on() {
    let data = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data");
    for name in ["format-1/sample.spinon", "format-1/strings.checkpoint", "format-2/component.spinon"] {
        let old = Spectra::load(data.join(name)).unwrap();
        assert_eq!(old.weight_by_strings()[0].0, "real");
        assert_refused(
            Spectra::from_bytes(old.to_bytes()).unwrap().with_strings(["real"]),
            "without their bases",
        );
    }
    let (directory, ground) = (tempfile::tempdir().unwrap(), ground(10, 0.75, 3));
    let path = directory.path().join("run");
    std::fs::copy(data.join("format-1/continuation.checkpoint"), &path).unwrap();
    let resumed =
        Scan::new(&ground, Channel::Pm).exhaustive().max_states(40).checkpoint(&path).run().unwrap();
    assert_refused(resumed.with_strings(["2+"]), "without their bases");
}
