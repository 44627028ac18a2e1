//! Every eigenstate of a sector, and the form factors from any of them.

use proptest::prelude::*;
use spinon::strings::{QuantumNumbers, StringType};
use spinon::{Chain, Eigenstate, FormFactor, Operator, Reference, exact};

use crate::random;

/// Each operator, with the down spins that it adds.
const OPERATORS: [(Operator, isize); 3] = [(Operator::Sz, 0), (Operator::Minus, 1), (Operator::Plus, -1)];

fn solve(chain: &Chain, numbers: &str) -> Eigenstate {
    Eigenstate::solve(chain, &numbers.parse().unwrap()).unwrap()
}

/// A limit in Δ is extrapolated from three values, which costs three digits.
fn tolerance<'a>(mut states: impl Iterator<Item = &'a Eigenstate>) -> f64 {
    if states.any(Eigenstate::is_limit) { 1e-6 } else { 1e-9 }
}

/// The states of a sector, which must have the levels of diagonalisation at each momentum.
fn checked_sector(chain: &Chain, down: usize) -> Vec<Eigenstate> {
    let all = Eigenstate::all(chain, down).unwrap().collect::<spinon::Result<Vec<_>>>();
    let states = all.unwrap_or_else(|error| panic!("{chain}: {error}"));
    for (k, levels) in exact::levels(chain, down).unwrap().iter().enumerate() {
        let mut own: Vec<_> = states.iter().filter(|state| state.momentum() == k).collect();
        own.sort_by(|a, b| a.energy().total_cmp(&b.energy()));
        assert_eq!(own.len(), levels.len(), "{chain}, M = {down}, k = {k}");
        for (state, level) in own.into_iter().zip(levels) {
            assert_eq!(state.down_spins(), down);
            let is_right = (state.energy() - level).abs() < tolerance([state].into_iter());
            assert!(is_right, "{chain}: {} has {}, not {level}", state.numbers(), state.energy());
        }
    }
    states
}

/// ⟨b|S₀|from⟩ for each b of `states`. If they are `solved_anew`, the reference is given only their numbers.
fn on_site(from: &Eigenstate, operator: Operator, states: &[Eigenstate], solved_anew: bool) -> Vec<f64> {
    let (chain, mut reference) = (from.chain(), Reference::new(from, operator));
    let element = |to: &Eigenstate| {
        let is_reached = reference.root_counts().any(|roots| roots == to.numbers().down_spins());
        let found = if solved_anew && is_reached {
            reference.form_factor(to.numbers())
        } else {
            reference.form_factor_to(to)
        };
        let found =
            found.unwrap_or_else(|error| panic!("{chain}: {} to {}: {error}", from.numbers(), to.numbers()));
        assert_eq!((from.momentum() + found.momentum()) % chain.sites(), to.momentum());
        assert!((from.energy() + found.energy() - to.energy()).abs() < 1e-8);
        found.amplitude().re / (chain.sites() as f64).sqrt()
    };
    states.iter().map(element).collect()
}

/// Checks (Sᶻ₀)² = 1/4 and S⁺₀S⁻₀ = 1/2 + Sᶻ₀ = 1 − S⁻₀S⁺₀ among two states of the `sectors`. On the diagonal these are the sum rules, and
/// off it they test every sign.
fn assert_spin_algebra(sectors: &[Vec<Eigenstate>], down: usize, places: [usize; 2], solved_anew: bool) {
    let pair = places.map(|place| &sectors[down][place]);
    let rows = OPERATORS.map(|(operator, added)| {
        let states =
            down.checked_add_signed(added).and_then(|down| sectors.get(down)).map_or(&[][..], Vec::as_slice);
        pair.map(|from| on_site(from, operator, states, solved_anew))
    });
    for ((_, added), own) in OPERATORS.into_iter().zip(&rows) {
        for (i, j) in [(0, 0), (0, 1), (1, 1)] {
            let sum: f64 = own[i].iter().zip(&own[j]).map(|(a, b)| a * b).sum();
            let unit = f64::from(places[i] == places[j]) * if added == 0 { 0.25 } else { 0.5 };
            let (error, chain) = (sum - unit - added as f64 * rows[0][i][places[j]], pair[0].chain());
            let (a, b) = (pair[i].numbers(), pair[j].numbers());
            assert!(
                error.abs() < tolerance(sectors.iter().flatten()),
                "{chain}, M = {down} {added:+}: {error:e} for {a} and {b}"
            );
        }
    }
}

/// Δ from −3 to 10, and in half of the draws at or near a special value.
fn delta() -> impl Strategy<Value = f64> {
    let special = prop::sample::select(vec![1.0, 0.0, 0.5, -0.5, 0.5f64.sqrt()]);
    let near = (special, -1..=1, 1.0..12.0)
        .prop_map(|(delta, side, digits): (f64, i32, f64)| delta + f64::from(side) * 10f64.powf(-digits));
    prop_oneof![2 => near, 1 => -1.0..1.5, 1 => -3.0..10.0]
}

proptest! {
    #![proptest_config(random::config(14))]

    #[test]
    fn every_sector_is_complete_and_carries_the_spin_algebra(
        sites in random::sites(12),
        delta in delta(),
        coupling in prop::sample::select(vec![1.0, 1.0, -1.0]),
        picks in any::<[prop::sample::Index; 5]>(),
    ) {
        let chain = Chain::new(sites, delta).unwrap().with_coupling(coupling).unwrap();
        let sectors: Vec<_> = (0..=sites).map(|down| checked_sector(&chain, down)).collect();
        // The sectors beside N/2 have the flipped states on one side.
        for (down, solved_anew) in [(picks[0].index(sites + 1), false), (sites / 2 - 1 + picks[1].index(3), picks[2].index(2) == 0)] {
            assert_spin_algebra(&sectors, down, [3, 4].map(|i| picks[i].index(sectors[down].len())), solved_anew);
        }
    }
}

/// A release loses some of these states, and gives others the roots of another label.
#[test]
fn strings_that_fall_apart_or_nearly_complete_keep_their_labels() {
    for (sites, down, delta) in [
        (12, 6, 1.07),
        (12, 6, 1.158),
        (10, 5, 1.3),
        (10, 5, 1.01),
        (10, 4, 1.0001),
        (12, 6, -1e-4),
        (10, 3, -0.9999999),
    ] {
        checked_sector(&Chain::new(sites, delta).unwrap(), down);
    }
}

#[test]
fn singular_and_nearly_degenerate_states_have_one_sign_and_true_weights() {
    let cases = [
        // A twist of about Δ² takes a nearly complete pair through ±iζ/2, where its wave function changes sign.
        (8, 3e-3, 3, ["1- [0] 2+ [0]", "1+ [1.5, 2.5] 1- [-1]"]),
        (8, 2.57e-4, 5, ["1- [0] 2+ [0]", "1+ [1.5, 2.5] 1- [-1]"]),
        // Three roots near infinity and a singular pair leave no digits in place.
        (10, 0.9999991736731919, 4, ["1+ [-1, 1, 2] 1- [0]", "1+ [1] 1- [0] 2+ [-1]"]),
        // The three-string holds a complete pair.
        (8, 0.0, 4, ["1+ [0] 3+ [0]", "1+ [-0.5, 0.5] 2+ [0]"]),
        // Both states of a form factor have a root at infinity.
        (6, 0.0, 2, ["1+ [2] 1- [0]", "1+ [2] 1- [-1]"]),
        (8, 1e-12, 3, ["1+ [-2.5, -0.5] 1- [0]", "1+ [0] 1- [-0.5, 0.5]"]),
    ];
    for (sites, delta, down, labels) in cases {
        let chain = Chain::new(sites, delta).unwrap();
        let sectors: Vec<_> = (0..=down + 1)
            .map(|own| if own + 1 < down { Vec::new() } else { checked_sector(&chain, own) })
            .collect();
        let places = labels.map(|label| {
            sectors[down].iter().position(|state| state.numbers().to_string() == label).unwrap()
        });
        [false, true]
            .into_iter()
            .for_each(|solved_anew| assert_spin_algebra(&sectors, down, places, solved_anew));
    }
    // A far root of one state and a soft string of the other multiply their losses. The fast formula alone gives −0.0265843.
    let chain = Chain::new(10, 0.5000547728180662).unwrap();
    let mut reference =
        Reference::new(&solve(&chain, "1+ [0] 2+ [-1]").with_down_spins(7).unwrap(), Operator::Plus);
    let found = reference.form_factor(&"1+ [-1] 3+ [0]".parse().unwrap()).unwrap();
    assert!((found.amplitude().re + 0.0265784477).abs() < 1e-8, "{found:?}");
}

#[test]
fn a_state_with_two_singular_strings_at_a_fraction_is_a_limit() {
    let chain = Chain::new(12, 0.5).unwrap();
    let (state, levels) = (solve(&chain, "2+ [0] 4+ [0]"), exact::levels(&chain, 6).unwrap());
    assert!(
        state.is_limit()
            && levels[state.momentum()].iter().any(|level| (level - state.energy()).abs() < 1e-8)
    );
}

#[test]
fn a_singular_state_beside_a_fraction_has_its_weight() {
    let chain = Chain::new(12, 0.501).unwrap();
    let (ground, state) = (Eigenstate::lowest(&chain, 6).unwrap(), solve(&chain, "1+ [0] 2+ [0] 3+ [0]"));
    let found = FormFactor::new(Operator::Sz, &ground, &state).unwrap();
    let lines = exact::lines(&chain, spinon::Magnetization::DownSpins(6), spinon::Channel::Zz).unwrap();
    let own =
        lines.iter().filter(|line| line.k == found.momentum() && (line.omega - found.energy()).abs() < 1e-8);
    assert!((found.weight() - own.map(|line| line.weight).sum::<f64>()).abs() < 1e-14, "{found:?}");
}

#[test]
fn the_multiplets_of_the_isotropic_chain_have_their_spins() {
    let chain = Chain::new(12, 1.0).unwrap();
    let states = checked_sector(&chain, 6);
    let count = |spin: i32| states.iter().filter(|state| state.total_spin() == Some(spin.into())).count();
    assert_eq!([0, 1, 2, 3, 4, 5, 6].map(count), [132, 297, 275, 154, 54, 11, 1]);
    let triplet = Eigenstate::lowest(&chain, 5).unwrap();
    assert_eq!(
        triplet.with_down_spins(8).unwrap_err().to_string(),
        "down = 8 is not allowed: it must be from 5 to 7, for a state of 5 roots"
    );
    assert_eq!(Eigenstate::lowest(&Chain::new(12, 0.9).unwrap(), 5).unwrap().total_spin(), None);
}

#[test]
fn a_long_chain_lists_its_states_lazily_and_by_the_options() {
    let chain = Chain::new(400, 1.0).unwrap();
    let first = Eigenstate::all(&chain, 300).unwrap().next().unwrap().unwrap();
    assert!((first.energy() - Eigenstate::lowest(&chain, 100).unwrap().energy()).abs() < 1e-10);
    let chain = Chain::new(10, 1.0).unwrap();
    let is_wanted = |state: &Eigenstate| {
        let real = state.strings().filter(|string| string.kind == StringType::REAL).count();
        real >= 2 && state.numbers().holes() <= 1 && state.momentum() == 3
    };
    let chosen = Eigenstate::all(&chain, 6).unwrap().max_complex(2).max_holes(1).momenta([13]);
    let numbers = |state: Eigenstate| state.numbers().clone();
    let expected: Vec<_> = checked_sector(&chain, 6).into_iter().filter(is_wanted).map(numbers).collect();
    assert!(expected.len() > 3);
    assert_eq!(chosen.map(|state| numbers(state.unwrap())).collect::<Vec<_>>(), expected);
}

/// Deviations are exponentially small in N, and a sector of two or three roots is still small enough to sum.
#[test]
fn the_spin_algebra_holds_for_strings_on_a_long_ring() {
    for delta in [0.75, -0.3, 1.0, 2.0] {
        let chain = Chain::new(30, delta).unwrap();
        let all = |down| Eigenstate::all(&chain, down).unwrap().collect::<spinon::Result<Vec<_>>>().unwrap();
        let sectors = [Vec::new(), all(1), all(2), all(3)];
        let last = sectors[2].iter().rposition(|state| state.numbers().down_spins() == 2).unwrap();
        assert_spin_algebra(&sectors, 2, [last - 3, 100], true);
    }
}

#[test]
fn a_reference_with_strings_allocates_nothing_and_agrees_with_the_papers_determinant() {
    let (chain, holes) = (Chain::new(64, 1.0).unwrap(), [-13, -8, -2, 3, 9, 14]);
    let real = (-16..=16).filter(|slot| !holes.contains(slot)).map(f64::from).collect();
    let mut numbers =
        QuantumNumbers::new([(StringType::REAL, real), (StringType::PAIR, vec![-0.5, 1.5])]).unwrap();
    let state = Eigenstate::solve(&chain, &numbers).unwrap();
    let mut reference = Reference::new(&state, Operator::Sz);
    numbers.replace(StringType::REAL, 5.0, 3.0).unwrap();
    let first = reference.form_factor(&numbers).unwrap();
    let allocations =
        allocation_counter::measure(|| assert_eq!(reference.form_factor(&numbers).unwrap(), first));
    assert_eq!(allocations.count_total, 0);
    let other = Eigenstate::solve(&chain, &numbers).unwrap();
    let back = FormFactor::new(Operator::Sz, &other, &state).unwrap();
    assert!((first.amplitude() / back.amplitude() - 1.0).norm() < 1e-8, "{first:?} and {back:?}");
    let printed =
        spinon::determinants::longitudinal_weight(&state.roots().unwrap(), &other.roots().unwrap()).unwrap();
    // The paper's formula loses the digits of the strings' deviations.
    assert!((first.weight() / printed - 1.0).abs() < 1e-5, "{first:?} against {printed}");
}

#[test]
fn quantum_numbers_are_read_as_they_are_shown() {
    for text in ["1+ [-0.5, 0.5] 1- [3] 2+ [-2]", ""] {
        assert_eq!(text.parse::<QuantumNumbers>().unwrap().to_string(), text);
    }
    assert_eq!(
        " 2+[−2]  1+ [0.5 -0.5]".parse::<QuantumNumbers>().unwrap().to_string(),
        "1+ [-0.5, 0.5] 2+ [-2]"
    );
    for text in ["1+ [0.5]", "1+ [0", "[0]", "1+ [x]", "0, 1"] {
        assert!(text.parse::<QuantumNumbers>().is_err(), "{text}");
    }
}

#[cfg(feature = "cli")]
#[test]
fn a_stored_state_is_solved_again() {
    let stored = r#"{"format_version":1,"sites":12,"delta":1.0,"coupling":2.0,"down":7,"numbers":"1+ [-0.5, 2.5] 2+ [1]","ideal_strings":false}"#;
    let state: Eigenstate = serde_json::from_str(stored).unwrap();
    assert_eq!(state.energy(), 2.0 * solve(&Chain::new(12, 1.0).unwrap(), "1+ [-0.5, 2.5] 2+ [1]").energy());
    assert_eq!(serde_json::to_string(&state).unwrap(), stored);
    let bytes = postcard::to_stdvec(&state).unwrap();
    assert_eq!(postcard::from_bytes::<Eigenstate>(&bytes).unwrap().numbers(), state.numbers());
    for (old, new) in
        [("\"format_version\":1", "\"format_version\":2"), ("\"down\":7", "\"down\":9"), ("2.5", "20.5")]
    {
        assert!(serde_json::from_str::<Eigenstate>(&stored.replace(old, new)).is_err(), "{new}");
    }
}
