//! States of long chains at the ends of their ranges, where the fast formula is at its worst.

use proptest::prelude::*;
use spinon::bethe::SolveError;
use spinon::determinants::transverse_weight;
use spinon::scan::Method;
use spinon::strings::{Base, QuantumNumbers, StringType, string_types};
use spinon::{Chain, Channel, Error, Evaluator, GroundState, Magnetization, Scan};

use crate::random;

fn ground(sites: usize, delta: f64, down: usize) -> GroundState {
    GroundState::new(&Chain::new(sites, delta).unwrap(), Magnetization::DownSpins(down)).unwrap()
}

/// One string, over a packed sea whose first root has moved two slots out.
fn one_string(chain: &Chain, roots: usize, length: usize, number: f64) -> QuantumNumbers {
    let kind = string_types(chain, length).into_iter().find(|kind| kind.length() == length).unwrap();
    let first = -((roots - length - 1) as f64) / 2.0;
    let sea = (0..roots - length).map(|j| first + if j == 0 { -2.0 } else { j as f64 });
    QuantumNumbers::new([(StringType::REAL, sea.collect()), (kind, vec![number])]).unwrap()
}

#[test]
fn the_first_state_of_an_evaluator_may_have_no_real_root() {
    let ground = ground(32, 1.0, 11);
    let base = Base::new(ground.chain(), [(StringType::PAIR, 5)]).unwrap();
    let pairs = base.eigenstates(ground.chain()).unwrap().next().unwrap();
    let [mut fresh, mut used] = [(); 2].map(|()| Evaluator::new(&ground, Channel::Mp).unwrap());
    used.line(&QuantumNumbers::real((0..10).map(|j| f64::from(j) - 4.5)).unwrap()).unwrap();
    assert_eq!(fresh.line(&pairs).unwrap(), used.line(&pairs).unwrap());
}

#[test]
fn a_string_beyond_the_left_end_of_the_sea_keeps_its_weight() {
    let ground = ground(400, -0.9, 180);
    let (numbers, mut evaluator) =
        (one_string(ground.chain(), 181, 6, 2.0), Evaluator::new(&ground, Channel::Pm).unwrap());
    let roots = evaluator.state(&numbers).unwrap().roots().unwrap();
    let reference = transverse_weight(&roots, &ground.state().roots().unwrap()).unwrap();
    assert!(reference < 1e-13 && (evaluator.line(&numbers).unwrap().weight - reference).abs() < 1e-14);
}

#[test]
fn a_weight_that_is_all_rounding_is_recomputed() {
    let ground = ground(1000, 0.75, 250);
    let line = Evaluator::new(&ground, Channel::Zz).unwrap().line(&one_string(ground.chain(), 250, 22, 0.0));
    // A string of 22 roots, at ω = 30 J, has no weight that a sum could show.
    assert!(line.unwrap().weight < 1e-20);
}

#[test]
fn lines_that_fill_their_first_moments_near_the_ferromagnet_do_not_exceed_them() {
    let ground = ground(26, -0.999999516698, 13);
    let scan = Scan::new(&ground, Channel::Pm).method(Method::Strings);
    let spectrum = scan.target(0.99999999).run().unwrap();
    assert!(spectrum.faults().is_empty() && spectrum.saturation() > 1.0 - 1e-8, "{spectrum}");
}

/// The down spins and Δ of the two known states here that every release loses, and says so: `8+ [-1]`, and `3- [-4] 7- [-2]`.
const UNSOLVED: [(usize, f64); 2] = [(53, 0.4168801034666717), (54, -0.11745337946766082)];

proptest! {
    #![proptest_config(random::config(150))]

    /// The formulas treat the two ends of the sea differently, so a loss of digits breaks this symmetry.
    #[test]
    fn mirror_images_have_one_line(
        down in 50..=60usize,
        delta in -0.95..1.0,
        channel in random::channel(),
        strings in prop::collection::vec((0..5usize, 0..4usize, any::<bool>()), 1..3),
        shift in -1..=1,
    ) {
        let ground = ground(120, delta, down);
        let mut evaluator = Evaluator::new(&ground, channel).unwrap();
        let kinds = &string_types(ground.chain(), 8)[1..];
        let kind = |index: usize| kinds[index % kinds.len()];
        let bound: usize = strings.iter().map(|string| kind(string.0).length()).sum();
        let real = evaluator.root_counts().next().unwrap() - bound;
        let count = |wanted| strings.iter().filter(|string| kind(string.0) == wanted).count();
        let counts = kinds.iter().map(|&kind| (kind, count(kind))).chain([(StringType::REAL, real)]);
        let base = Base::new(ground.chain(), counts).unwrap();
        let sea = (0..real).map(|j| j as f64 - (real - 1) as f64 / 2.0 + f64::from(shift));
        let near_limits = strings.iter().map(|&(index, inset, left)| {
            let number = base.limit(kind(index)).unwrap_or(0.0) - inset as f64;
            (kind(index), vec![if left { -number } else { number }])
        });
        let numbers = QuantumNumbers::new(near_limits.chain([(StringType::REAL, sea.collect())]));
        // A rejected case is drawn again, and does not count.
        prop_assume!(numbers.as_ref().is_ok_and(|numbers| numbers.is_eigenstate(ground.chain()).unwrap()));
        let numbers = numbers.unwrap();
        let (line, mirror) = (evaluator.line(&numbers), evaluator.line(&numbers.mirrored()));
        let is_lost = |line: &Result<_, Error>| matches!(line, Err(Error::Solve(SolveError::NoConvergence)));
        prop_assume!(!(UNSOLVED.contains(&(down, delta)) && is_lost(&line) && is_lost(&mirror)));
        prop_assert!(line.is_ok() && mirror.is_ok(), "{}: {:?} and {:?}", numbers, line, mirror);
        let (line, mirror) = (line.unwrap(), mirror.unwrap());
        prop_assert_eq!((line.k + mirror.k) % 120, 0);
        prop_assert!((line.omega - mirror.omega).abs() < 1e-9, "{}", numbers);
        prop_assert!((line.weight - mirror.weight).abs() < 1e-9, "{}: {} and {}", numbers, line.weight, mirror.weight);
    }
}
