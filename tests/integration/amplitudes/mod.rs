//! Amplitudes with their phases, against diagonalisation and the Bethe wave function.

pub mod vectors;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use spinon::strings::{Base, Parity, QuantumNumbers, StringType};
use spinon::{Chain, Complex64, Eigenstate, FormFactor, Operator};

use crate::random;
use vectors::{Sector, Vector, element, normalized};

const TOLERANCE: f64 = 1e-9;

fn all_numbers(chain: &Chain, down: usize) -> Vec<QuantumNumbers> {
    Base::all(chain, down, down).unwrap().iter().flat_map(Base::configurations).collect()
}

fn operator(from: &Eigenstate, to: &Eigenstate) -> Option<Operator> {
    match to.down_spins() as i64 - from.down_spins() as i64 {
        0 => Some(Operator::Sz),
        1 => Some(Operator::Minus),
        -1 => Some(Operator::Plus),
        _ => None,
    }
}

fn form_factor(from: &Eigenstate, to: &Eigenstate) -> Option<FormFactor> {
    let result = FormFactor::new(operator(from, to)?, from, to);
    Some(
        result.unwrap_or_else(|error| {
            panic!("{}: {} to {}: {error}", from.chain(), from.numbers(), to.numbers())
        }),
    )
}

fn has_string(state: &Eigenstate) -> bool {
    state.strings().any(|string| string.kind.length() > 1)
}

fn is_singular(state: &Eigenstate) -> bool {
    let is_central = |(kind, number): (StringType, f64)| {
        number == 0.0 && kind.length() % 2 == 0 && kind.parity() == Parity::Positive
    };
    !state.numbers().is_admissible() && state.numbers().iter().any(is_central)
}

/// Where ζ/π is a fraction, several roots can be at infinity together. Their state is a limit in Δ.
fn has_roots_at_infinity(state: &Eigenstate) -> bool {
    state.rapidities().iter().filter(|root| root.re.abs() > 6.0).count() > 1 && state.chain().delta() < 1.0
}

/// One matrix element, from the Bethe Ansatz and from diagonalisation.
struct Edge {
    from: usize,
    to: usize,
    found: Complex64,
    exact: Complex64,
}

fn edges(chain: &Chain, states: &[(Eigenstate, Vector)]) -> Vec<Edge> {
    let edge = |(from, to): (usize, usize)| {
        let ((a, ket), (b, bra)) = (&states[from], &states[to]);
        let found = form_factor(a, b)?;
        let exact = element(chain, operator(a, b)?, found.momentum(), ket, bra);
        Some(Edge { from, to, found: found.amplitude(), exact })
    };
    (0..states.len()).flat_map(|from| (0..states.len()).map(move |to| (from, to))).filter_map(edge).collect()
}

/// The phase of each state against its exact vector, read along a tree of the heaviest edges. Every other edge
/// closes a loop with that tree, and agrees with these phases only if the product round the loop is right.
fn phases(count: usize, edges: &[Edge]) -> Vec<Complex64> {
    let mut phases: Vec<Option<Complex64>> = vec![None; count];
    while let Some(unknown) = phases.iter().position(Option::is_none) {
        let outward = edges
            .iter()
            .filter_map(|edge| Some((edge, phases[edge.from].filter(|_| phases[edge.to].is_none())?)));
        match outward.max_by(|a, b| a.0.exact.norm().total_cmp(&b.0.exact.norm())) {
            Some((edge, phase)) if edge.exact.norm() > TOLERANCE => {
                phases[edge.to] = Some(phase * Complex64::cis(edge.exact.arg() - edge.found.arg()));
            }
            _ => phases[unknown] = Some(Complex64::ONE),
        }
    }
    phases.into_iter().flatten().collect()
}

#[test]
fn products_round_closed_loops_are_those_of_diagonalisation() {
    const STATES_IN_A_SECTOR: usize = 9;
    let mut runner = TestRunner::new(random::config(40));
    // The amplitudes above 10⁻⁴ that were checked, of each kind.
    let names = ["Sz", "Minus", "Plus", "two strings", "singular", "Δ = 1", "Δ = 0"];
    let mut counts = [0; 7];
    for case in 0..runner.config().cases as usize {
        let (sites, delta) = (random::sites(10), random::delta()).new_tree(&mut runner).unwrap().current();
        let chain = match [1.0, 0.0, 0.5, -0.5, 1.3, 2.5, 8.0].get(case) {
            Some(&special) => Chain::new(10, special),
            None => Chain::new(sites, delta),
        }
        .unwrap();
        let most = (2..=chain.sites() / 2)
            .new_tree(&mut runner)
            .unwrap()
            .current()
            .max(chain.sites() / 2 - 1 - case % 2);
        let mut states = Vec::new();
        for down in most - 2..=most {
            let sector = Sector::new(&chain, down);
            let mut numbers =
                Just(all_numbers(&chain, down)).prop_shuffle().new_tree(&mut runner).unwrap().current();
            // The few symmetric states are the hard ones: they share roots, or are singular.
            if case % 2 == 0 {
                numbers.sort_by_key(|numbers| *numbers != numbers.mirrored());
            }
            let solved = numbers.iter().filter_map(|numbers| Eigenstate::solve(&chain, numbers).ok());
            let paired = solved.filter(|state| !has_roots_at_infinity(state)).filter_map(|state| {
                sector.vector(state.momentum(), state.energy()).map(|vector| (state, vector))
            });
            states.extend(paired.take(STATES_IN_A_SECTOR));
        }
        let edges = edges(&chain, &states);
        let phases = phases(states.len(), &edges);
        for Edge { from, to, found, exact } in edges {
            let (a, b, expected) = (&states[from].0, &states[to].0, phases[to].conj() * exact * phases[from]);
            assert!(
                (found - expected).norm() < TOLERANCE,
                "{chain}: {} to {}: {found} against {expected}",
                a.numbers(),
                b.numbers()
            );
            let kinds = [
                operator(a, b) == Some(Operator::Sz),
                operator(a, b) == Some(Operator::Minus),
                operator(a, b) == Some(Operator::Plus),
                has_string(a) && has_string(b),
                is_singular(a) || is_singular(b),
                chain.delta() == 1.0,
                chain.delta() == 0.0,
            ];
            counts
                .iter_mut()
                .zip(kinds)
                .for_each(|(count, is)| *count += usize::from(is && exact.norm() > 1e-4));
        }
    }
    for ((name, count), least) in names.iter().zip(counts).zip([2000, 2000, 2000, 500, 500, 200, 100]) {
        assert!(count >= least, "only {count} amplitudes of the kind {name}: {counts:?}");
    }
}

/// The wave function that the documentation of `FormFactor::amplitude` gives, as a sum over the orders of `z`.
fn wave_function(delta: f64, z: &[Complex64], places: &[i32]) -> Complex64 {
    let Some((&x, later)) = places.split_first() else { return Complex64::ONE };
    let first = |j: usize| {
        let rest = [&z[..j], &z[j + 1..]].concat();
        let scattering: Complex64 =
            rest.iter().map(|y| (1.0 + z[j] * y + 2.0 * delta * z[j]) / (z[j] - y)).product();
        (-z[j]).powi(x) * scattering * wave_function(delta, &rest, later)
    };
    (0..z.len()).map(first).sum()
}

#[test]
fn the_phase_of_a_state_is_the_documented_one() {
    for delta in [0.8, -0.35, 0.0] {
        let (chain, half) = (Chain::new(8, delta).unwrap(), Complex64::new(0.0, f64::acos(delta) / 2.0));
        let vector = |state: &Eigenstate| {
            let z: Vec<_> =
                state.rapidities().iter().map(|root| (half - root).sinh() / (half + root).sinh()).collect();
            let entry = |spins: usize| {
                let places: Vec<i32> = (0..8).filter(|j| spins >> j & 1 == 1).collect();
                if places.len() == z.len() { wave_function(delta, &z, &places) } else { Complex64::ZERO }
            };
            let vector: Vector = (0..1 << 8).map(entry).collect();
            // At Δ = 0 some wave functions vanish, and are defined as a limit. Their roots are then of another Δ.
            (!state.is_limit() && vector.iter().any(|entry| entry.norm() > 1e-6)).then(|| normalized(vector))
        };
        let numbers = (0..=4).flat_map(|down| all_numbers(&chain, down).into_iter().step_by(down.max(1)));
        let solved = numbers
            .filter(QuantumNumbers::is_admissible)
            .filter_map(|numbers| Eigenstate::solve(&chain, &numbers).ok());
        let states: Vec<_> =
            solved.filter_map(|state| vector(&state).map(|vector| (state, vector))).collect();
        assert!(states.len() > 25, "{chain}: {}", states.len());
        for Edge { from, to, found, exact } in edges(&chain, &states) {
            let (a, b) = (states[from].0.numbers(), states[to].0.numbers());
            // A wave function from rounded rapidities keeps few digits of a tight string.
            assert!((found - exact).norm() < 1e-6, "{chain}: {a} to {b}: {found} against {exact}");
        }
    }
}

#[test]
fn ideal_strings_have_the_signs_of_true_ones() {
    let chain = Chain::new(24, 0.8).unwrap();
    let solve = |numbers: &QuantumNumbers| {
        Eigenstate::solve_ideal(&chain, numbers, 1e-4).ok().zip(Eigenstate::solve(&chain, numbers).ok())
    };
    let numbers =
        [3, 4].into_iter().flat_map(|down| all_numbers(&chain, down).into_iter().step_by(down.pow(4) / 4));
    let states: Vec<_> =
        numbers.filter_map(|numbers| solve(&numbers)).filter(|pair| has_string(&pair.0)).collect();
    assert!(states.len() > 20, "{}", states.len());
    let mut compared = 0;
    for ((ideal_from, from), (ideal_to, to)) in states.iter().flat_map(|a| states.iter().map(move |b| (a, b)))
    {
        let (rough, fine) = (form_factor(ideal_from, ideal_to).unwrap(), form_factor(from, to).unwrap());
        assert!((rough.amplitude().norm_sqr() - rough.weight()).abs() < TOLERANCE, "{rough:?}");
        // The deviations can outweigh a small amplitude, and then its sign as well.
        if (rough.weight() / fine.weight() - 1.0).abs() < 0.1 && fine.weight() > 1e-12 {
            assert!(
                rough.amplitude().re * fine.amplitude().re > 0.0,
                "{} to {}",
                from.numbers(),
                to.numbers()
            );
            compared += 1;
        }
    }
    assert!(3 * compared > 2 * states.len().pow(2), "{compared} of {}²", states.len());
}
