//! Single states and form factors, against diagonalisation and the paper's determinants.

use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use spinon::bethe::SolveError;
use spinon::determinants::{gaudin, longitudinal_weight, transverse_weight};
use spinon::strings::{Base, QuantumNumbers, StringType};
use spinon::{
    Chain, Channel, Eigenstate, Error, Evaluator, FormFactor, GroundState, Magnetization, Operator, exact,
    magnetization_curve,
};

use crate::{random, reference};

/// The eigenstates with at most five roots in strings. With more, a few labels name no state.
fn all_numbers(chain: &Chain, down: usize) -> impl Iterator<Item = QuantumNumbers> {
    Base::all_of_eigenstates(chain, down, 5)
        .unwrap()
        .into_iter()
        .flat_map(|base| base.eigenstates(chain).unwrap())
}

/// The result for a state that must have one.
#[track_caller]
fn solved<T>(result: spinon::Result<T>, chain: &Chain, numbers: &QuantumNumbers) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{chain}, {numbers}: {error}"),
    }
}

fn operator_and_roots(channel: Channel, down: usize) -> (Operator, usize) {
    match channel {
        Channel::Zz => (Operator::Sz, down),
        Channel::Mp => (Operator::Plus, down - 1),
        _ => (Operator::Minus, down + 1),
    }
}

fn reference_weight(a: &Eigenstate, b: &Eigenstate) -> spinon::Result<f64> {
    let (small, large) =
        if a.down_spins() <= b.down_spins() { (a.roots()?, b.roots()?) } else { (b.roots()?, a.roots()?) };
    if a.down_spins() == b.down_spins() {
        longitudinal_weight(&small, &large)
    } else {
        transverse_weight(&large, &small)
    }
}

fn largest_deviation(state: &Eigenstate) -> f64 {
    state.strings().map(|string| string.deviation()).fold(0.0, f64::max)
}

/// A chain, and a ground state whose excited states in the channel have at most N/2 down spins.
fn problem() -> impl Strategy<Value = (Chain, usize, Channel)> {
    (random::sites(12), -0.95..1.0, random::channel(), 0.0..1.0).prop_map(
        |(sites, delta, channel, filling): (usize, f64, _, f64)| {
            let most = sites / 2 - usize::from(channel == Channel::Pm);
            (Chain::new(sites, delta).unwrap(), 1 + (filling * most as f64) as usize, channel)
        },
    )
}

proptest! {
    #![proptest_config(random::config(40))]

    #[test]
    fn every_state_is_a_line_of_diagonalisation((chain, down, channel) in problem()) {
        let magnetization = Magnetization::DownSpins(down);
        let (ground, lines) = (GroundState::new(&chain, magnetization).unwrap(), exact::lines(&chain, magnetization, channel).unwrap());
        let roots = operator_and_roots(channel, down).1;
        let levels = exact::levels(&chain, roots).unwrap();
        let mut evaluator = Evaluator::new(&ground, channel).unwrap();
        for numbers in all_numbers(&chain, roots) {
            let state = solved(evaluator.state(&numbers), &chain, &numbers);
            let line = solved(evaluator.line(&numbers), &chain, &numbers);
            prop_assert!(levels[state.momentum()].iter().any(|level| (level - state.energy()).abs() < 1e-9), "{}", numbers);
            // At q = 0 and π a state shares its line with its mirror image.
            let twins = if 2 * line.k % chain.sites() == 0 && numbers != numbers.mirrored() { 2.0 } else { 1.0 };
            let same = lines.iter().filter(|exact| exact.k == line.k && (exact.omega - line.omega).abs() < 1e-9);
            let expected: f64 = same.map(|exact| exact.weight).sum();
            // Other states of the same level can hold the rest of its weight.
            let level = levels[state.momentum()].iter().filter(|level| (*level - state.energy()).abs() < 1e-9);
            let least = if level.count() as f64 > twins { 0.0 } else { expected };
            prop_assert!((least - 1e-9..expected + 1e-9).contains(&(twins * line.weight)), "{}: {} against {}", numbers, line.weight, expected);
        }
    }

    #[test]
    fn the_fast_path_equals_the_papers_determinants((chain, down, channel) in problem()) {
        let (operator, roots) = operator_and_roots(channel, down);
        let ground = Eigenstate::lowest(&chain, down).unwrap();
        let (mut states, mut compared) = (0, 0);
        for numbers in all_numbers(&chain, roots).filter(|numbers| numbers != ground.numbers() && numbers.is_admissible()).step_by(3) {
            let state = solved(Eigenstate::solve(&chain, &numbers), &chain, &numbers);
            let fast = solved(FormFactor::new(operator, &ground, &state), &chain, &numbers);
            states += 1;
            // The reference takes rounded roots, which keep too few digits of a deviation in this range.
            if state.strings().any(|string| (1e-11..1e-5).contains(&string.deviation())) {
                continue;
            }
            let slow = reference_weight(&ground, &state);
            // In a longer string one link can be in that range while another is wide open.
            if slow.is_err() && state.strings().any(|string| string.kind.length() > 3) {
                continue;
            }
            let slow = slow.unwrap();
            prop_assert!((fast.weight() - slow).abs() < 1e-9, "{}: {} against {}", numbers, fast.weight(), slow);
            compared += 1;
        }
        prop_assert!(2 * compared >= states, "only {} of {} states were compared", compared, states);
    }

    #[test]
    fn ideal_strings_err_by_their_deviation((chain, down, channel) in problem()) {
        let (operator, roots) = operator_and_roots(channel, down);
        let ground = Eigenstate::lowest(&chain, down).unwrap();
        let within_limits = Base::all(&chain, roots, 4).unwrap().into_iter().flat_map(|base| base.configurations());
        for numbers in within_limits.filter(|numbers| numbers != ground.numbers() && numbers.is_admissible() && numbers.is_eigenstate(&chain).unwrap()) {
            let state = solved(Eigenstate::solve(&chain, &numbers), &chain, &numbers);
            let ideal = Eigenstate::solve_ideal(&chain, &numbers, 1e-3);
            // Only a state that is far from ideal may be refused.
            if ideal.is_err() && largest_deviation(&state) > 1e-4 {
                continue;
            }
            let ideal = solved(ideal, &chain, &numbers);
            let [rough, fine] = [&ideal, &state].map(|to| solved(FormFactor::new(operator, &ground, to), &chain, &numbers));
            // A deviation enters the N phases of a string of n roots, over the distances sin ζ to sin (n + 1)ζ.
            let longest = ideal.strings().map(|string| string.kind.length()).max().unwrap_or(1);
            let shortest = (1..=longest + 1).map(|n| (n as f64 * chain.delta().acos()).sin().abs()).fold(1.0, f64::min);
            let allowed = 1e-9 + 10.0 * chain.sites() as f64 * largest_deviation(&ideal) / shortest;
            prop_assert!((ideal.energy() - state.energy()).abs() < allowed, "{}", numbers);
            // The amplitude of a nearly complete string is a small difference, which costs that factor again.
            prop_assert!((rough.weight() - fine.weight()).abs() < allowed / shortest, "{}", numbers);
            let slow = reference_weight(&ground, &ideal).unwrap();
            // Where the formula for ideal strings is 0/0, the weight is that of the true state.
            prop_assert!([slow, fine.weight()].iter().any(|other| (rough.weight() - other).abs() < 1e-9), "{}: {} against {}", numbers, rough.weight(), slow);
        }
    }
}

#[test]
fn form_factors_from_an_excited_state_with_a_string_meet_the_sum_rules() {
    let chain = Chain::new(10, 0.8).unwrap();
    let numbers = QuantumNumbers::new([(StringType::PAIR, [1.0])]).unwrap();
    let from = Eigenstate::solve(&chain, &numbers).unwrap();
    let total = |operator, down| -> f64 {
        let states = all_numbers(&chain, down).map(|numbers| Eigenstate::solve(&chain, &numbers).unwrap());
        states.map(|to| FormFactor::new(operator, &from, &to).unwrap().weight()).sum()
    };
    assert_abs_diff_eq!(total(Operator::Plus, 1), 2.0, epsilon = 1e-9);
    // The singular state, with roots at ±iζ/2, holds 0.31 of this, and two states beyond I_∞ hold some too.
    assert_abs_diff_eq!(total(Operator::Sz, 2), 2.5, epsilon = 1e-9);
}

#[test]
fn lines_states_and_form_factors_succeed_together_and_agree() {
    assert_three_ways_agree([0.8, -0.3], false);
}

#[test]
fn lines_states_and_form_factors_agree_on_limits() {
    assert_three_ways_agree([0.5, -0.5], true);
}

fn assert_three_ways_agree(deltas: [f64; 2], has_limits: bool) {
    for delta in deltas {
        let (chain, mut limits, mut unsolved) = (Chain::new(10, delta).unwrap(), 0, Vec::new());
        for (down, channel) in [(5, Channel::Zz), (3, Channel::Zz), (5, Channel::Mp), (3, Channel::Pm)] {
            let ground = GroundState::new(&chain, Magnetization::DownSpins(down)).unwrap();
            let (operator, roots) = operator_and_roots(channel, down);
            let mut evaluator = Evaluator::new(&ground, channel).unwrap();
            let zeeman = ground.field() * (roots as f64 - down as f64);
            for numbers in all_numbers(&chain, roots).filter(|numbers| numbers != ground.state().numbers()) {
                let line = evaluator.line(&numbers);
                if evaluator.state(&numbers).is_err() {
                    solved(line, &chain, &numbers);
                    unsolved.push(numbers);
                    continue;
                }
                let line = solved(line, &chain, &numbers);
                let start = evaluator.warm_start().clone();
                let again = solved(evaluator.line_from(&numbers, &start), &chain, &numbers);
                let state = solved(evaluator.state(&numbers), &chain, &numbers);
                let alone = solved(Eigenstate::solve(&chain, &numbers), &chain, &numbers);
                let element = solved(FormFactor::new(operator, ground.state(), &state), &chain, &numbers);
                assert_eq!(line.k, element.momentum(), "{chain}, {channel}, {numbers}");
                for (what, a, b) in [
                    ("energy", state.energy(), alone.energy()),
                    ("ω", line.omega, element.energy() + zeeman),
                    ("weight", line.weight, element.weight()),
                    ("ω from a warm start", line.omega, again.omega),
                    ("weight from a warm start", line.weight, again.weight),
                ] {
                    assert!((a - b).abs() < 1e-9, "{chain}, {channel}, {numbers}: {what} {a} against {b}");
                }
                limits += usize::from(state.is_limit());
            }
        }
        assert_eq!(limits > 0, has_limits, "{chain}");
        // The one known exception has its line, but no roots: several meet at the origin, beside a complete string.
        let is_known =
            |numbers: &QuantumNumbers| delta.abs() == 0.5 && numbers.to_string() == "1- [0] 4+ [0]";
        assert!(unsolved.iter().all(is_known), "{chain}: {unsolved:?}");
    }
}

#[test]
fn the_state_that_a_naive_start_misses_is_found() {
    let chain = Chain::new(10, 0.25).unwrap();
    let numbers = QuantumNumbers::new([
        (StringType::REAL, vec![-2.5, -1.5, -0.5, 0.5]),
        (StringType::NEGATIVE, vec![0.0]),
    ])
    .unwrap();
    let state = Eigenstate::solve(&chain, &numbers).unwrap();
    assert_abs_diff_eq!(state.strings().last().unwrap().center.abs(), 0.844, epsilon = 1e-3);
    assert_abs_diff_eq!(
        state.log_gaudin(),
        gaudin(&state.roots().unwrap()).unwrap().ln_abs(),
        epsilon = 1e-9
    );
}

#[test]
fn a_deviation_keeps_its_digits_far_below_rounding() {
    // Two down spins at Δ = 1 have |δ| = 2 (x²/(x² + 1))^{N/2} to first order, for a string at x.
    let chain = Chain::new(400, 1.0).unwrap();
    for number in [1.0, 20.0, 100.0] {
        let state =
            Eigenstate::solve(&chain, &QuantumNumbers::new([(StringType::PAIR, [number])]).unwrap()).unwrap();
        let string = state.strings().next().unwrap();
        let expected = 2f64.ln() + 200.0 * (string.center.powi(2) / (string.center.powi(2) + 1.0)).ln();
        assert!(expected < -100.0);
        assert_abs_diff_eq!(string.log_deviation, expected, epsilon = 1e-8);
    }
}

#[test]
fn a_pair_collapses_into_two_real_roots() {
    // At Δ = 1 the last two-string of two down spins does so from N = 22 on (Essler, Korepin and Schoutens).
    let imaginary_part = |sites: usize| {
        let (chain, number) = (Chain::new(sites, 1.0).unwrap(), sites as f64 / 2.0 - 3.0);
        let heights = [number, number + 1.0].map(|number| {
            let numbers = QuantumNumbers::new([(StringType::PAIR, [number])]).unwrap();
            Eigenstate::solve(&chain, &numbers).unwrap().rapidities()[0].im
        });
        heights[0].min(heights[1])
    };
    assert!(imaginary_part(20) > 0.05);
    assert_eq!(imaginary_part(22), 0.0);
}

#[test]
fn a_warm_start_gives_the_same_state() {
    let chain = Chain::new(60, -0.3).unwrap();
    let ground = Eigenstate::lowest(&chain, 15).unwrap();
    let numbers = QuantumNumbers::real((-7..7).chain([11]).map(f64::from)).unwrap();
    assert_abs_diff_eq!(
        ground.solve_nearby(&numbers).unwrap().energy(),
        Eigenstate::solve(&chain, &numbers).unwrap().energy(),
        epsilon = 1e-12
    );
}

#[test]
fn ground_states_have_the_energies_and_bonds_of_lanczos() {
    for row in reference::table("equal-time.csv").iter().filter(|row| row.get::<usize>("distance") == 1) {
        let chain = Chain::new(row.get("sites"), row.get("delta")).unwrap();
        let ground = GroundState::new(&chain, Magnetization::DownSpins(row.get("down"))).unwrap();
        let magnetization = 0.5 - ground.down_spins() as f64 / chain.sites() as f64;
        assert_abs_diff_eq!(ground.exchange_energy(), row.get::<f64>("energy"), epsilon = 1e-10);
        assert_abs_diff_eq!(
            ground.bond_zz() - magnetization * magnetization,
            row.get::<f64>("zz"),
            epsilon = 1e-10
        );
        assert_abs_diff_eq!(ground.bond_xy(), row.get::<f64>("mp"), epsilon = 1e-10);
    }
}

#[test]
fn ground_states_exist_at_the_ends_of_every_range() {
    for delta in [-0.9999, -0.99, -1e-12, 1.0 - 1e-15, 1.0] {
        for (sites, down) in [(2, 0), (2, 1), (2, 2), (8, 4), (300, 1), (300, 40), (300, 149), (300, 150)] {
            let ground = GroundState::new(&Chain::new(sites, delta).unwrap(), Magnetization::DownSpins(down));
            let ground =
                ground.unwrap_or_else(|error| panic!("N = {sites}, M = {down}, Δ = {delta}: {error}"));
            assert!(
                (-0.25 - 1e-9..0.25 + 1e-9).contains(&ground.bond_zz()) && ground.exchange_energy() <= 0.0
            );
        }
    }
    // Hulthén's energy, with the leading finite-size term of a conformal field theory.
    let ground = GroundState::new(&Chain::new(2000, 1.0).unwrap(), Magnetization::Field(0.0)).unwrap();
    let expected = -2000.0 * 2f64.ln() - std::f64::consts::PI.powi(2) / (12.0 * 2000.0);
    assert_abs_diff_eq!(ground.exchange_energy(), expected, epsilon = 1e-6);
}

#[test]
fn the_magnetisation_curve_is_that_of_diagonalisation() {
    let chain = Chain::new(10, 0.6).unwrap().with_coupling(2.5).unwrap();
    let curve = magnetization_curve(&chain).unwrap();
    assert_abs_diff_eq!(curve[5].lower_field, 2.5 * 1.6, epsilon = 1e-12);
    for plateau in curve {
        for field in [plateau.lower_field + 1e-6, plateau.upper_field.min(9.0) - 1e-6] {
            assert_eq!(
                exact::Ground::new(&chain, Magnetization::Field(field)).unwrap().down_spins(),
                plateau.down_spins
            );
            assert_eq!(
                GroundState::new(&chain, Magnetization::Field(-field)).unwrap().down_spins(),
                10 - plateau.down_spins
            );
        }
    }
}

#[test]
fn what_is_no_eigenstate_is_a_typed_error() {
    let chain = Chain::new(12, 0.75).unwrap();
    let beyond = QuantumNumbers::real([40.0]).unwrap();
    assert!(matches!(Eigenstate::solve(&chain, &beyond), Err(Error::Solve(SolveError::Runaway))));
    let wide = QuantumNumbers::new([(StringType::PAIR, [2.0])]).unwrap();
    assert!(matches!(Eigenstate::solve_ideal(&chain, &wide, 1e-12), Err(Error::Solve(SolveError::Deviated))));
    assert!(Eigenstate::solve_ideal(&chain, &wide, f64::NAN).unwrap_err().to_string().contains("threshold"));
    assert!(Eigenstate::lowest(&chain, 7).unwrap_err().to_string().contains("at most N/2"));

    let (ground, other) = (
        Eigenstate::lowest(&chain, 3).unwrap(),
        Eigenstate::lowest(&Chain::new(12, 0.5).unwrap(), 3).unwrap(),
    );
    assert!(matches!(FormFactor::new(Operator::Sz, &ground, &other), Err(Error::Mismatch { .. })));
    assert!(
        FormFactor::new(Operator::Minus, &ground, &ground).unwrap_err().to_string().contains("it must be 4")
    );
    for (sites, delta) in [(7, 0.5), (0, 0.5), (10_002, 0.5), (8, -100.1), (8, 101.0), (8, f64::NAN)] {
        assert!(matches!(Chain::new(sites, delta), Err(Error::Parameter { .. })));
    }
    assert!(GroundState::new(&chain, Magnetization::DownSpins(13)).is_err());
    assert!(GroundState::new(&chain, Magnetization::Field(f64::NAN)).is_err());
}

#[test]
fn an_evaluator_allocates_nothing_for_a_state() {
    let ground = GroundState::new(&Chain::new(80, 0.75).unwrap(), Magnetization::DownSpins(20)).unwrap();
    for (channel, base) in
        [(Channel::Zz, "19x1+ 1x1-"), (Channel::Mp, "17x1+ 1x2+"), (Channel::Pm, "18x1+ 1x3+")]
    {
        let base = Base::parse(ground.chain(), base).unwrap();
        let states: Vec<_> = base.eigenstates(ground.chain()).unwrap().max_holes(1).step_by(61).collect();
        let mut evaluator = Evaluator::new(&ground, channel).unwrap();
        let mut pass = || states.iter().filter(|numbers| evaluator.line(numbers).is_ok()).count();
        let solved = pass();
        assert!(solved > 50 && solved == states.len(), "{channel}: {solved} of {}", states.len());
        assert_eq!(allocation_counter::measure(|| assert_eq!(pass(), solved)).count_total, 0);
    }
}
