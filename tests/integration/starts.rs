//! A start saves time, and never decides which state is found.

use proptest::prelude::*;
use proptest::test_runner::TestRng;
use spinon::strings::{Base, QuantumNumbers, StringType};
use spinon::{Chain, Channel, Eigenstate, Evaluator, GroundState, Magnetization};

use crate::random;

/// A label of `base`, anywhere in its slots or just beyond them. There may be none.
fn label(chain: &Chain, base: &Base, rng: &mut TestRng) -> Option<QuantumNumbers> {
    let mut draw = |(kind, count): (StringType, usize)| {
        let limit = base.limit(kind).unwrap_or(f64::from(rng.random_range(0..2)) / 2.0);
        let limit = limit + f64::from(rng.random_range(0..4) / 3);
        let mut slots: Vec<f64> = (0..=(2.0 * limit) as usize).map(|slot| slot as f64 - limit).collect();
        while slots.len() > count {
            slots.remove(rng.random_range(0..slots.len()));
        }
        (kind, slots)
    };
    let is_state = |numbers: &QuantumNumbers| {
        numbers.down_spins() == base.down_spins() && numbers.is_eigenstate(chain).unwrap_or(false)
    };
    (0..20).find_map(|_| QuantumNumbers::new(base.strings().map(&mut draw)).ok().filter(is_state))
}

/// Two labels of one base, with up to six complex roots. Half of the chains are dilute.
fn pairs() -> impl Strategy<Value = (Chain, [QuantumNumbers; 2])> {
    let pair = |chain: Chain, mut rng: TestRng| {
        let most = if rng.random() { chain.sites() / 2 } else { (chain.sites() / 2).min(5) };
        let bases =
            Base::all_of_eigenstates(&chain, rng.random_range(1..=most), rng.random_range(1..=6)).ok()?;
        let base = bases.get(rng.random_range(0..bases.len().max(1)))?;
        Some((chain, [label(&chain, base, &mut rng)?, label(&chain, base, &mut rng)?]))
    };
    random::chain(120).prop_perturb(pair).prop_filter_map("the base has no labels", |pair| pair)
}

proptest! {
    #![proptest_config(random::config(1500))]

    /// Two states of one momentum have energies this close only by a rare accident, and the roots of one in which two meet have eight digits.
    #[test]
    fn a_warm_start_from_any_other_state_equals_a_cold_one((chain, [other, numbers]) in pairs()) {
        let scale = chain.coupling().abs() * chain.delta().abs().max(1.0);
        if let (Ok(start), Ok(cold)) = (Eigenstate::solve(&chain, &other), Eigenstate::solve(&chain, &numbers)) {
            let warm = start.solve_nearby(&numbers).map(|state| state.energy());
            let is_same = warm.as_ref().is_ok_and(|energy| (energy - cold.energy()).abs() < 1e-7 * scale);
            prop_assert!(is_same, "{}: {} from {} has {:?}, not {}", chain, numbers, other, warm, cold.energy());
        }
        let Ok(ground) = GroundState::new(&chain, Magnetization::DownSpins(numbers.down_spins())) else { return Ok(()) };
        let mut evaluator = Evaluator::new(&ground, Channel::Zz).unwrap();
        if let (Ok(cold), Ok(_)) = (evaluator.line(&numbers), evaluator.line(&other)) {
            let warm = evaluator.line_from(&numbers, &evaluator.warm_start().clone());
            let is_same = warm.as_ref().is_ok_and(|line| {
                (line.omega - cold.omega).abs() < 1e-7 * scale && (line.weight - cold.weight).abs() < 1e-8
            });
            prop_assert!(is_same, "{}: {} from {} has {:?}, not {:?}", chain, numbers, other, warm, cold);
        }
    }
}

/// At the ends of their ranges, the equations of a label can have a second solution, which is the state of another.
#[test]
fn roots_that_fit_two_labels_go_to_their_own() {
    let one = |real: f64, pair: f64| {
        QuantumNumbers::new([(StringType::REAL, vec![real]), (StringType::PAIR, vec![pair])]).unwrap()
    };
    for (sites, delta) in [(34, 1.0), (94, 1.0), (42, 1.00001)] {
        let (chain, last) = (Chain::new(sites, delta).unwrap(), 2.0 - sites as f64 / 2.0);
        let cold = Eigenstate::solve(&chain, &one(last, last + 1.0)).unwrap();
        // The other solution, with the real root outside the pair, is a three-string's.
        assert!(cold.rapidities()[0].re > cold.rapidities()[1].re, "{chain}");
        for slots in 2..12 {
            let start = Eigenstate::solve(&chain, &one(last, last + f64::from(slots))).unwrap();
            assert!(
                (start.solve_nearby(cold.numbers()).unwrap().energy() - cold.energy()).abs() < 1e-10,
                "{chain}"
            );
        }
    }
    // A singular state has no momentum to check, but the state next to it has.
    let (chain, four) = (Chain::new(102, 1.0).unwrap(), "4+".parse().unwrap());
    let solve = |number: f64| {
        Eigenstate::solve(&chain, &QuantumNumbers::new([(four, vec![number])]).unwrap()).unwrap()
    };
    for number in -47..=47 {
        let warm = solve(number.into()).solve_nearby(solve(0.0).numbers()).unwrap();
        assert!(warm.rapidities()[0].re.abs() < 1e-9, "from {number}");
    }
}

#[test]
fn a_release_from_a_far_start_does_not_end_one_slot_away() {
    let chain = Chain::new(100, -0.7).unwrap();
    let [far, numbers] =
        [-24.0, 19.0].map(|number| QuantumNumbers::new([(StringType::PAIR, vec![number])]).unwrap());
    let state = Eigenstate::solve(&chain, &far).unwrap().solve_nearby(&numbers).unwrap();
    assert!((state.energy() - 0.248660).abs() < 1e-6, "{}", state.energy());
}
