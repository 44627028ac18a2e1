//! Scans of two or three down spins on 40 to 100 sites, line by line against diagonalisation.
//!
//! Deviations of strings are exponentially small in N, so these chains test what no chain of 16 sites can.

mod oracle;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use spinon::scan::Method;
use spinon::strings::{QuantumNumbers, StringType};
use spinon::{Chain, Channel, Evaluator, GroundState, Line, Magnetization, Scan, exact};

use crate::random;

/// Lines of one momentum that are this close in ω are compared as one, and a line that is further from its level is false.
const SAME_ENERGY: f64 = 1e-7;

/// The relative error of a weight. Rounding mixes levels that are just told apart by 10⁻¹⁵/[`SAME_ENERGY`], a hundredth of this.
const RELATIVE: f64 = 1e-6;

/// The absolute error of a weight, where S(q) is of order 1. It is what that mixing does to a line of 10⁻⁴ beside a heavy one.
const ABSOLUTE: f64 = 1e-10;

/// Each case diagonalises further blocks while the cubes of their sizes add up to less than this, which takes half a second.
const WORK: f64 = 1e9;

/// One channel of one ground state, by both methods.
struct Case {
    ground: GroundState,
    oracle: oracle::Ground,
    channel: Channel,
}

impl Case {
    fn new(sites: usize, down: usize, delta: f64, channel: Channel) -> Self {
        let ground =
            GroundState::new(&Chain::new(sites, delta).unwrap(), Magnetization::DownSpins(down)).unwrap();
        let oracle = oracle::Ground::new(sites, delta, down, ground.field());
        // An eigenvalue is rounded by some tens of roundings of the largest.
        assert!((ground.exchange_energy() - oracle.energy).abs() < 1e-12 * delta.max(1.0));
        Self { ground, oracle, channel }
    }

    fn scan(&self) -> Scan<'_> {
        Scan::new(&self.ground, self.channel).method(Method::Strings)
    }

    /// What is wrong with an exhaustive scan.
    ///
    /// S(q) is compared at every momentum. Single lines are compared at the `chosen` momenta, or else where S(q) is furthest off, and
    /// then at as many others as [`WORK`] allows, in that order.
    fn faults(&self, chosen: &[usize]) -> Vec<String> {
        let lines: Vec<Line> = self.scan().exhaustive().run().unwrap().lines().unwrap().collect();
        let (sites, mut faults) = (self.ground.chain().sites(), Vec::new());
        let mut check = |what: String, found: f64, expected: f64| {
            if (found - expected).abs() > RELATIVE * expected + ABSOLUTE {
                faults.push(format!("{what}: {found:.9e} for {expected:.9e}"));
            }
        };
        let mut momenta = Vec::new();
        for k in 0..=sites / 2 {
            let excitation = self.oracle.excite(self.channel, k);
            let [own, mirrored] =
                [k, (sites - k) % sites].map(|k| at(&lines, k).iter().map(|line| line.weight).sum());
            check(format!("S(q) at k = -{k}"), mirrored, own);
            check(format!("S(q) at k = {k}"), own, excitation.weight());
            let urgency = if chosen.contains(&k) { f64::INFINITY } else { (own - excitation.weight()).abs() };
            momenta.push((urgency, k, excitation));
        }
        momenta.sort_by(|a, b| b.0.total_cmp(&a.0));
        let affordable = (WORK / (momenta[0].2.size() as f64).powi(3)) as usize;
        for (_, k, excitation) in momenta.iter().take(affordable.max(chosen.len()).max(1)) {
            for cluster in exact::compare(at(&lines, *k), excitation.lines(), SAME_ENERGY).unwrap().clusters()
            {
                check(
                    format!("the line at k = {k}, ω = {:.9}", cluster.omega),
                    cluster.found,
                    cluster.expected,
                );
            }
        }
        let name = format!("{}, M = {}, {}", self.ground.chain(), self.ground.down_spins(), self.channel);
        faults.into_iter().map(|fault| format!("{name}: {fault}")).collect()
    }
}

fn at(lines: &[Line], k: usize) -> Vec<Line> {
    lines.iter().copied().filter(|line| line.k == k).collect()
}

fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "{} faults, found for expected:\n{}", faults.len(), faults.join("\n"));
}

/// Compares one seeded chain of up to `longest` sites from each range of Δ.
fn assert_true_in_every_regime(down: usize, channel: Channel, longest: usize) {
    let ranges = [-0.99..-0.5, -0.5..0.0, 0.0..0.5, 0.5..1.0, 1.0..1.5, 1.5..6.0];
    let (mut runner, mut faults) = (TestRunner::new(random::config(1)), Vec::new());
    for range in ranges.iter().cycle().take(random::setting("SPINON_CASES", ranges.len())) {
        let (half, delta): (usize, f64) =
            (20..=longest / 2, range.clone()).new_tree(&mut runner).unwrap().current();
        faults.extend(Case::new(2 * half, down, delta, channel).faults(&[]));
    }
    assert_none(&faults);
}

#[test]
fn the_oracle_equals_the_diagonalisation_of_a_short_chain() {
    // Twelve sites have configurations that repeat after a half, a third and a quarter of the ring.
    for (down, delta) in [(2, -0.6), (3, 0.4), (3, 1.0), (2, 2.5)] {
        for channel in [Channel::Zz, Channel::Mp, Channel::Pm] {
            let Case { ground, oracle, .. } = Case::new(12, down, delta, channel);
            let expected = exact::lines(ground.chain(), Magnetization::DownSpins(down), channel).unwrap();
            let found = (0..12).flat_map(|k| oracle.excite(channel, k).lines());
            let comparison = exact::compare(found, expected, SAME_ENERGY).unwrap();
            assert!(comparison.missing() + comparison.surplus() < ABSOLUTE, "{channel}: {comparison}");
        }
    }
}

#[test]
fn moments_pass_true_lines_and_find_a_false_one() {
    let excitation = Case::new(20, 3, 0.7, Channel::Pm).oracle.excite(Channel::Pm, 4);
    let mut lines = excitation.lines();
    assert!(excitation.surplus(&lines[..lines.len() / 2], 300) < ABSOLUTE);
    lines.push(Line::new(4, lines[7].omega + 1e-3, 1e-6));
    // Half of the kernel lies at −φ.
    assert!((excitation.surplus(&lines, 300) / 0.5e-6 - 1.0).abs() < 0.01);
}

#[test]
fn two_down_spins_have_their_true_zz_lines() {
    assert_true_in_every_regime(2, Channel::Zz, 100);
}

#[test]
fn two_down_spins_have_their_true_mp_lines() {
    assert_true_in_every_regime(2, Channel::Mp, 100);
}

#[test]
fn two_down_spins_have_their_true_pm_lines() {
    assert_true_in_every_regime(2, Channel::Pm, 100);
}

#[test]
fn three_down_spins_have_their_true_zz_lines() {
    assert_true_in_every_regime(3, Channel::Zz, 80);
}

#[test]
fn three_down_spins_have_their_true_mp_lines() {
    assert_true_in_every_regime(3, Channel::Mp, 100);
}

#[test]
fn a_real_root_at_the_centre_of_a_three_string_has_its_true_weight() {
    let case = Case::new(40, 3, 0.4, Channel::Pm);
    let numbers =
        QuantumNumbers::new([(StringType::REAL, vec![0.0]), ("3+".parse().unwrap(), vec![0.0])]).unwrap();
    let line = Evaluator::new(&case.ground, Channel::Pm).unwrap().line(&numbers).unwrap();
    let mut faults = case.faults(&[line.k]);
    // The value has five digits.
    if (line.weight - 1.6623e-5).abs() > 1e-9 {
        faults.push(format!("{numbers}: {line:?}"));
    }
    assert_none(&faults);
}

#[test]
fn the_heisenberg_chain_of_seventy_sites_is_complete() {
    assert_none(&Case::new(70, 2, 1.0, Channel::Pm).faults(&[]));
}

#[test]
fn a_pair_that_is_bound_near_free_fermions_keeps_its_slot() {
    // A real root and one of negative parity move as one here, so both can slip by a turn and keep the momentum.
    for delta in [-1e-3, -1.640937e-6] {
        let ground = GroundState::new(&Chain::new(44, delta).unwrap(), Magnetization::DownSpins(2)).unwrap();
        let spectrum = Scan::new(&ground, Channel::Pm).method(Method::Strings).exhaustive().run().unwrap();
        // One line in the place of another was 10⁻⁸ of the sum rule.
        assert!((spectrum.saturation() - 1.0).abs() < 1e-9, "Δ = {delta}: {}", spectrum.saturation());
    }
}

#[test]
fn a_default_scan_of_a_hundred_sites_has_no_line_twice() {
    let case = Case::new(100, 3, -0.191, Channel::Pm);
    let mut lines: Vec<Line> =
        case.scan().run().unwrap().lines().unwrap().filter(|line| line.k <= 50).collect();
    lines.sort_by(|a, b| a.omega.total_cmp(&b.omega));
    // One state that is solved twice has the same energy to rounding. At k = 0 and N/2, a state and its mirror image do too.
    let is_twice = |a: &Line, b: &Line| {
        b.omega - a.omega < 1e-11
            && (a.weight / b.weight - 1.0).abs() < RELATIVE
            && (a.k != b.k || !a.k.is_multiple_of(50))
    };
    let twice = lines.windows(2).filter(|pair| is_twice(&pair[0], &pair[1]));
    let mut faults: Vec<String> = twice.map(|pair| format!("twice: {pair:?}")).collect();
    // The line at k = 6 and ω = 1.603057 has neighbours in its labels at k = 8. Their block has 39,000 states.
    let surplus = case.oracle.excite(Channel::Pm, 8).surplus(&at(&lines, 8), 1000);
    if surplus > ABSOLUTE {
        faults.push(format!("a false weight of {surplus:e} or more at k = 8"));
    }
    assert_none(&faults);
}
