//! The fast formula against the careful way, between excited states of many roots.

use super::careful::{CarefulState, Element, Tolerance, element};
use super::{FormFactor, Operator};
use crate::strings::{Base, QuantumNumbers};
use crate::{Chain, Eigenstate};

/// In each base with up to three complex roots, the first symmetric state and two others.
fn states(chain: &Chain, down: usize) -> Vec<Eigenstate> {
    let few = |base: Base| {
        let numbers =
            || base.eigenstates(chain).unwrap().max_holes(1).take(5000).filter(QuantumNumbers::is_admissible);
        let chosen = numbers()
            .find(QuantumNumbers::is_symmetric)
            .into_iter()
            .chain(numbers().skip(2).step_by(101).take(2));
        chosen.map(|numbers| Eigenstate::solve(chain, &numbers).unwrap()).collect::<Vec<_>>()
    };
    Base::all(chain, down, 3).unwrap().into_iter().flat_map(few).collect()
}

fn careful(from: &Eigenstate, to: &Eigenstate) -> Element {
    let [a, b] = [from, to].map(|own| CarefulState::new(own.chain(), own.numbers(), Some(&own.solution)));
    element(&a, &b, (Tolerance::FULL, true), &mut Default::default()).unwrap()
}

#[test]
fn the_fast_weight_and_sign_are_the_careful_ones() {
    for (sites, down, delta) in [(60, 15, 0.8), (32, 14, 1.0), (40, 14, -0.3), (40, 14, 2.0)] {
        let chain = Chain::new(sites, delta).unwrap();
        let (same, larger) = (states(&chain, down), states(&chain, down + 1));
        assert!(same.len() > 3 && larger.len() > 3, "{chain}: {} and {} states", same.len(), larger.len());
        for from in &same {
            for to in same.iter().filter(|to| to.momentum() != from.momentum()).chain(&larger) {
                let operator = if to.down_spins() == down { Operator::Sz } else { Operator::Minus };
                let (fast, careful) = (FormFactor::new(operator, from, to).unwrap(), careful(from, to));
                let name =
                    format!("{chain}: {} to {}: {fast:?} against {careful:?}", from.numbers(), to.numbers());
                assert!((fast.energy - careful.energy).abs() < 1e-9, "{name}");
                assert!((fast.amplitude - careful.amplitude).abs() < 1e-9, "{name}");
            }
        }
    }
}

#[test]
fn a_string_after_a_hundred_real_roots_is_polished() {
    let chain = Chain::new(400, 0.75).unwrap();
    let numbers = Base::parse(&chain, "100x1+ 1x2+").unwrap().configurations().nth(7).unwrap();
    let (from, to) = (Eigenstate::lowest(&chain, 101).unwrap(), Eigenstate::solve(&chain, &numbers).unwrap());
    let (fast, careful) =
        (FormFactor::new(Operator::Minus, &from, &to).unwrap().amplitude, careful(&from, &to).amplitude);
    assert!((fast / careful - 1.0).abs() < 1e-8, "{fast} against {careful}");
}
