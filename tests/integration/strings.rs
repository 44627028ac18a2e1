//! String types, bases and quantum numbers.

use std::collections::HashSet;
use std::f64::consts::PI;

use proptest::prelude::*;
use spinon::Chain;
use spinon::strings::{Base, Parity, QuantumNumbers, StringType, string_types};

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
    assert!(message("1x3+").contains("the shortest are 1+, 1-, 2+"));
    assert!(message("7x1+").contains("at most N/2 = 6"));
    assert!(message("1x1+ 2x1+").contains("listed once"));
    assert!(message("two strings").contains("like"));
    assert!(message("99999999999999999x64+").contains("string type"));
    assert!(StringType::new(0, Parity::Positive).is_err());
}
