//! String types, bases and quantum numbers.

use std::collections::HashSet;
use std::f64::consts::PI;

use proptest::prelude::*;
use spinon::strings::{Base, Parity, QuantumNumbers, StringType, string_types};
use spinon::{Chain, Eigenstate, exact};

use crate::random;

fn names(delta: f64, max_length: usize) -> String {
    let types = string_types(&Chain::new(2, delta).unwrap(), max_length);
    types.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

fn binomial(n: usize, k: usize) -> f64 {
    (0..k).map(|i| (n - i) as f64 / (i + 1) as f64).product::<f64>().round()
}

proptest! {
    #![proptest_config(random::config(500))]

    #[test]
    fn the_continued_fraction_equals_the_sine_criterion(delta in -0.9999..0.9999f64) {
        let zeta = delta.acos();
        let mut expected = Vec::new();
        for n in 1..=64 {
            for (v, parity) in [(1.0, Parity::Positive), (-1.0, Parity::Negative)] {
                if (1..n).all(|k| v * (k as f64 * zeta).sin() * ((n - k) as f64 * zeta).sin() > 0.0) {
                    expected.push(StringType::new(n, parity).unwrap());
                }
            }
        }
        prop_assert_eq!(string_types(&Chain::new(2, delta).unwrap(), 64), expected);
    }
}

#[test]
fn a_fraction_ends_before_its_complete_string() {
    assert_eq!(names(0.0, 64), "1+ 1-");
    assert_eq!(names(0.5, 64), "1+ 1- 2+");
    assert_eq!(names(-0.5, 64), "1+ 1- 2+");
    assert_eq!(names(0.5f64.sqrt(), 64), "1+ 1- 2+ 3+");
    assert_eq!(names((2.0 * PI / 5.0).cos(), 64), "1+ 1- 2+ 3+");
    assert_eq!(names(1.0, 4), "1+ 2+ 3+ 4+");
    assert_eq!(names(1.0 - f64::EPSILON, 3), "1+ 1- 2+ 3+");
}

#[test]
fn the_bases_of_the_isotropic_chain_count_its_multiplets() {
    let chain = Chain::new(20, 1.0).unwrap();
    for down in 1..=10 {
        let total: f64 = Base::all(&chain, down, down).unwrap().iter().map(Base::count).sum();
        assert_eq!(total, binomial(20, down) - binomial(20, down - 1), "M = {down}");
    }
}

#[test]
fn configurations_are_distinct_within_their_limits_and_come_by_holes() {
    let chain = Chain::new(16, 0.6).unwrap();
    for base in Base::all(&chain, 5, 5).unwrap() {
        let all: Vec<_> = base.configurations().collect();
        assert_eq!(all.iter().collect::<HashSet<_>>().len() as f64, base.count(), "{base}");
        assert!(all.is_sorted_by_key(QuantumNumbers::holes));
        assert!(
            all.iter()
                .flat_map(QuantumNumbers::iter)
                .all(|(kind, number)| number.abs() <= base.limit(kind).unwrap())
        );
        assert!(all.iter().all(|numbers| numbers.base(&chain).unwrap() == base));
        assert_eq!(
            base.configurations().max_holes(1).count(),
            all.iter().filter(|numbers| numbers.holes() <= 1).count()
        );
        assert_eq!(Base::parse(&chain, &base.to_string()).unwrap(), base);
    }
}

/// Compares the energies of all labels of a sector with those of diagonalisation, at each momentum.
fn compare_levels(chain: &Chain, down: usize, may_lose_one: bool) -> Result<(), String> {
    let mut lost = None;
    let mut found = vec![Vec::new(); chain.sites()];
    // At Δ = 1 a state with fewer roots stands for its descendant, which has the same energy and momentum.
    for roots in if chain.delta() == 1.0 { 0..=down } else { down..=down } {
        for base in Base::all_of_eigenstates(chain, roots, roots).unwrap() {
            for numbers in base.eigenstates(chain).unwrap() {
                match Eigenstate::solve(chain, &numbers) {
                    Ok(state) => found[state.momentum()].push(state.energy()),
                    Err(_) if may_lose_one && lost.is_none() && numbers.mirrored() == numbers => {
                        lost = Some(numbers.momentum(chain));
                    }
                    Err(error) => return Err(format!("{numbers}: {error}")),
                }
            }
        }
    }
    for (k, (mut found, mut levels)) in found.into_iter().zip(exact::levels(chain, down).unwrap()).enumerate()
    {
        found.sort_by(f64::total_cmp);
        if lost == Some(k) {
            let unmatched =
                found.iter().zip(&levels).position(|(energy, level)| (energy - level).abs() > 1e-9);
            levels.remove(unmatched.unwrap_or(levels.len() - 1));
        }
        if found.len() != levels.len() {
            return Err(format!("k = {k} has {} states for {} levels", found.len(), levels.len()));
        }
        let is_close = |(energy, level): &(f64, f64)| (energy - level).abs() < 1e-9;
        if let Some((energy, level)) = found.into_iter().zip(levels).find(|pair| !is_close(pair)) {
            return Err(format!("k = {k} has the energy {energy} for the level {level}"));
        }
    }
    Ok(())
}

fn assert_levels(deltas: &[f64], sectors: &[(usize, usize)], may_lose_one: bool) {
    let mut failures = Vec::new();
    for (&delta, &(sites, down)) in
        deltas.iter().flat_map(|delta| sectors.iter().map(move |sector| (delta, sector)))
    {
        let chain = Chain::new(sites, delta).unwrap();
        failures.extend(
            compare_levels(&chain, down, may_lose_one)
                .map_err(|cause| format!("{chain}, M = {down}: {cause}"))
                .err(),
        );
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

const SECTORS: [(usize, usize); 6] = [(2, 1), (6, 0), (8, 4), (10, 3), (10, 5), (12, 4)];

#[test]
fn the_eigenstates_of_all_bases_are_the_levels_of_diagonalisation() {
    assert_levels(&[1.0, 0.93, 0.6, 0.2, -0.3, -0.75, -0.95], &SECTORS, false);
}

#[test]
fn states_that_are_limits_are_levels_of_diagonalisation() {
    // The release can lose a limit in which several roots meet at the origin.
    assert_levels(&[0.5, 0.0, -0.5], &SECTORS, true);
}

#[test]
fn states_with_several_strings_at_the_origin_are_levels_of_diagonalisation() {
    assert_levels(&[1.0, 0.6, -0.3], &[(12, 6)], false);
}

#[test]
fn the_eigenstates_of_a_base_are_distinct_and_come_by_holes() {
    let mut beyond = 0;
    for delta in [0.9, 0.6, 0.5, 0.1, -0.4, -0.85] {
        let (chain, mut total) = (Chain::new(12, delta).unwrap(), 0);
        for base in Base::all_of_eigenstates(&chain, 5, 5).unwrap() {
            let states = || base.eigenstates(&chain).unwrap();
            let all: Vec<_> = states().collect();
            let distinct: HashSet<_> = all.iter().collect();
            assert!(distinct.len() == all.len() && all.is_sorted_by_key(QuantumNumbers::holes), "{base}");
            for numbers in &all {
                assert!(numbers.is_eigenstate(&chain).unwrap() && numbers.base(&chain).unwrap() == base);
                beyond += usize::from(
                    numbers.iter().any(|(kind, number)| number.abs() > base.limit(kind).unwrap()),
                );
            }
            for numbers in base.configurations() {
                assert_eq!(distinct.contains(&numbers), numbers.is_eigenstate(&chain).unwrap(), "{numbers}");
            }
            assert!(states().max_holes(1).eq(all.iter().filter(|numbers| numbers.holes() <= 1).cloned()));
            total += all.len();
        }
        assert_eq!(total as f64, binomial(12, 5), "Δ = {delta}");
    }
    assert!(beyond > 0);

    let base = Base::parse(&Chain::new(16, 0.6).unwrap(), "4x1+ 1x1-").unwrap();
    assert!(base.eigenstates(&Chain::new(8, 0.6).unwrap()).is_err());
    assert!(base.eigenstates(&Chain::new(16, 1.0).unwrap()).is_err());
}

#[test]
fn configurations_come_in_place_without_allocating() {
    let chain = Chain::new(24, 0.75).unwrap();
    let base = Base::parse(&chain, "5x1+ 1x2+").unwrap();
    for make in
        [Base::configurations, |base: &Base| base.eigenstates(&Chain::new(24, 0.75).unwrap()).unwrap()]
    {
        let (expected, mut configurations): (Vec<_>, _) = (make(&base).collect(), make(&base));
        let mut numbers = expected[0].clone();
        let allocations = allocation_counter::measure(|| {
            for expected in &expected {
                assert!(configurations.next_into(&mut numbers) && numbers == *expected);
            }
            assert!(!configurations.next_into(&mut numbers) && !configurations.next_into(&mut numbers));
        });
        assert!(expected.len() > 1000 && allocations.count_total == 0);
    }
}

#[test]
fn symmetric_states_with_strings_at_the_origin_are_inadmissible() {
    let triple = StringType::new(3, Parity::Positive).unwrap();
    let admissible = |real: &[f64], kind| {
        QuantumNumbers::new([(StringType::REAL, real.to_vec()), (kind, vec![0.0])]).unwrap().is_admissible()
    };
    assert!(!admissible(&[-0.5, 0.5], StringType::PAIR));
    assert!(admissible(&[-0.5, 1.5], StringType::PAIR));
    assert!(!admissible(&[-1.0, 0.0, 1.0], triple));
    assert!(admissible(&[-0.5, 0.5], triple));
    assert!(admissible(&[0.0], StringType::NEGATIVE));
}

#[test]
fn bad_labels_are_refused_by_name() {
    let message = |numbers: &[f64]| QuantumNumbers::real(numbers.to_vec()).unwrap_err().to_string();
    assert!(message(&[0.5, 0.5]).contains("0.5 is not allowed: it must be given once"));
    assert!(message(&[0.0, -0.0, 1.0]).contains("given once"));
    assert!(message(&[0.0, 1.0]).contains("a half-integer"));
    assert!(message(&[0.3]).contains("an integer"));
    assert!(message(&[f64::NAN]).contains("NaN"));
    assert!(message(&[1e300]).contains("from -10000 to 10000"));

    let chain = Chain::new(12, 0.5).unwrap();
    let message = |name: &str| Base::parse(&chain, name).unwrap_err().to_string();
    assert!(message("1x2-").contains("the shortest are 1+, 1-, 2+"));
    // The complete string labels states too, although it is none of the paper's types.
    assert!(Base::parse(&chain, "1x3+").is_ok());
    assert!(message("7x1+").contains("at most N/2 = 6"));
    assert!(message("1x1+ 2x1+").contains("listed once"));
    assert!(message("two strings").contains("like"));
    assert!(message("99999999999999999x63+").contains("string type"));
    assert!(message("9999999999999999999x2+").contains("at most N/2"));
    assert!(StringType::new(0, Parity::Positive).is_err());
}
