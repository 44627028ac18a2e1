//! The paper's determinants against diagonalisation, free fermions and another formula.

mod solver;

use approx::assert_relative_eq;
use num_complex::Complex64;
use spinon::bethe::SolveError;
use spinon::determinants::{self, IdealString, Roots, gaudin, longitudinal_weight, transverse_weight};
use spinon::{Chain, Channel, Error, Line, Magnetization, exact};

use crate::reference;
use solver::{Label, ground, packed, solve};

const CHANNELS: [Channel; 3] = [Channel::Zz, Channel::Mp, Channel::Pm];

fn excited_down(down: usize, channel: Channel) -> usize {
    down + usize::from(channel == Channel::Pm) - usize::from(channel == Channel::Mp)
}

fn weight(ground: &Roots, state: &Roots) -> spinon::Result<f64> {
    match state.len().cmp(&ground.len()) {
        std::cmp::Ordering::Equal => longitudinal_weight(ground, state),
        std::cmp::Ordering::Less => transverse_weight(ground, state),
        std::cmp::Ordering::Greater => transverse_weight(state, ground),
    }
}

/// One channel of a short chain, by both methods.
struct Small {
    ground: Roots,
    field: f64,
    down: usize,
    lines: Vec<Line>,
}

impl Small {
    fn new(sites: usize, down: usize, delta: f64, channel: Channel) -> Self {
        let chain = Chain::new(sites, delta).unwrap();
        let exact = exact::Ground::new(&chain, Magnetization::DownSpins(down)).unwrap();
        let lines = exact.lines(channel).unwrap();
        Self { ground: ground(&chain, down), field: exact.field(), down: excited_down(down, channel), lines }
    }

    /// The weight of the exact line nearest to a state, and its distance in energy.
    fn nearest(&self, state: &Roots) -> (f64, f64) {
        let sites = state.chain().sites();
        let (from, to) = (solver::momentum_and_energy(&self.ground), solver::momentum_and_energy(state));
        let omega = to.1 - from.1 + self.field * (state.len() as f64 - self.ground.len() as f64);
        let lines = self.lines.iter().filter(|line| (from.0 + line.k) % sites == to.0);
        // At q = 0 and π a state shares its line with its mirror image.
        let roots = state.rapidities();
        let symmetric = roots.iter().all(|x| roots.iter().any(|y| (x.conj() + y).norm() < 1e-7));
        let share = if (2 * to.0).is_multiple_of(sites) && !symmetric { 0.5 } else { 1.0 };
        let candidates = lines.map(|line| (share * line.weight, (line.omega - omega).abs()));
        candidates.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0.0, f64::INFINITY))
    }

    /// The weight of the line at the energy of an exact state, and zero if there is none.
    fn exact_weight(&self, state: &Roots) -> f64 {
        let (weight, distance) = self.nearest(state);
        if distance < 1e-10 { weight } else { 0.0 }
    }

    /// The regular states of one string beside a shifted sea of real roots.
    ///
    /// Left out are those with a root far away, and those of two magnons with momentum π, which are degenerate.
    fn states(&self, length: usize, parity: i8) -> Vec<Roots> {
        let chain = self.ground.chain();
        let reach = chain.sites() as i32 / 2;
        let shifts = if self.down == length { 0..=0 } else { -2..=2 };
        let choices = shifts.flat_map(|shift| (-reach..=reach).map(move |number| (shift, number)));
        let states = choices.filter_map(|(shift, number)| {
            let is_real = (length, parity) == (1, 1);
            let mut labels = packed(if is_real { self.down } else { self.down - length });
            labels.iter_mut().for_each(|label| label.1 += f64::from(shift));
            let replaced = if is_real { labels.pop().unwrap().1 } else { 0.0 };
            labels.push((IdealString::new(0.0, length, parity), replaced + f64::from(number)));
            solve(chain, &labels)
        });
        let momentum = |state: &Roots| solver::momentum_and_energy(state).0;
        let near = |state: &Roots| state.rapidities().iter().all(|x| x.re.abs() < 5.0);
        let degenerate = |state: &Roots| state.len() == 2 && 2 * momentum(state) == chain.sites();
        let elastic =
            |state: &Roots| state.len() == self.ground.len() && momentum(state) == momentum(&self.ground);
        states
            .filter(|state| gaudin(state).is_ok() && near(state) && !degenerate(state) && !elastic(state))
            .collect()
    }
}

#[test]
fn real_roots_and_negative_parity_match_diagonalisation() {
    for (down, delta) in [(3, 0.75), (4, 0.25), (5, 0.93), (3, -0.4), (2, -0.85), (3, 1.0), (3, 0.9999)] {
        for channel in CHANNELS {
            let small = Small::new(12, down, delta, channel);
            let states =
                [small.states(1, 1), if delta < 0.9 { small.states(1, -1) } else { Vec::new() }].concat();
            assert!(states.len() >= 2, "{down} {delta} {channel}");
            for state in states {
                let (found, expected) = (weight(&small.ground, &state).unwrap(), small.exact_weight(&state));
                assert_relative_eq!(found, expected, max_relative = 1e-9, epsilon = 1e-15);
            }
        }
    }
}

/// The error of an ideal string's energy measures its deviation, and so the order of the error of √w.
fn assert_within_deviation(small: &Small, state: &Roots) {
    let (expected, deviation) = small.nearest(state);
    let found = weight(&small.ground, state).unwrap();
    assert!(
        (found.sqrt() - expected.sqrt()).abs() < 10.0 * deviation + 1e-12,
        "{found} {expected} {deviation} {state:?}"
    );
}

#[test]
fn ideal_strings_match_diagonalisation_within_their_deviation() {
    for (length, down, delta) in [(2, 3, 0.75), (2, 3, 1.0), (3, 4, 0.75), (3, 4, 1.0)] {
        for channel in CHANNELS {
            let small = Small::new(16, down, delta, channel);
            let mut states = small.states(length, 1);
            let singular = |state: &Roots| state.rapidities().iter().any(|x| x.re.abs() < 1e-9 && x.im > 0.0);
            states.retain(|state| !singular(state) && small.nearest(state).1 < 1e-4);
            assert!(!states.is_empty(), "{length} {delta} {channel}");
            states.iter().for_each(|state| assert_within_deviation(&small, state));
        }
    }
}

/// They are odd under reflection in a site, and S_q|ground⟩ is even at q = 0 and π.
#[test]
fn singular_states_have_no_weight() {
    for (down, delta) in [(4, 0.3), (5, 0.75), (4, 1.0)] {
        for channel in CHANNELS {
            let small = Small::new(12, down, delta, channel);
            let labels = [packed(small.down - 2), vec![(IdealString::new(0.0, 2, 1), 0.0)]].concat();
            let state = solve(small.ground.chain(), &labels).unwrap();
            assert_eq!(small.exact_weight(&state), 0.0);
            assert!(weight(&small.ground, &state).unwrap() < 1e-25);
        }
    }
}

#[test]
fn deviated_strings_match_diagonalisation() {
    for (length, down, delta) in [(2, 4, 0.75), (2, 4, 1.0), (3, 5, 0.75)] {
        for channel in CHANNELS {
            let small = Small::new(12, down, delta, channel);
            let ideal = small.states(length, 1);
            let loose = ideal.iter().filter(|state| small.nearest(state).1 > 1e-4);
            let states: Vec<Roots> =
                loose.filter_map(solver::deviate).filter(|state| gaudin(state).is_ok()).collect();
            assert!(states.len() >= 2, "{length} {delta} {channel}");
            for state in states {
                let found = weight(&small.ground, &state).unwrap();
                assert_relative_eq!(found, small.exact_weight(&state), max_relative = 1e-8, epsilon = 1e-15);
            }
        }
    }
}

#[test]
fn the_full_gaudin_determinant_is_the_reduced_one_over_the_deviation() {
    let chain = Chain::new(40, 0.75).unwrap();
    let mut checked = 0;
    for number in 1..17 {
        let labels = [(IdealString::new(0.0, 1, 1), 1.0), (IdealString::new(0.5, 2, 1), f64::from(number))];
        let Some(ideal) = solve(&chain, &labels) else { continue };
        let Some(full) = solver::deviate(&ideal) else { continue };
        let pair = full.rapidities();
        let deviation = ((pair[1] - pair[2]).im - chain.delta().acos()).abs();
        if deviation < 1e-4 && (pair[1].re - ideal.rapidities()[1].re).abs() < 1e-3 {
            let ratio = (gaudin(&ideal).unwrap().ln_abs() - gaudin(&full).unwrap().ln_abs()).exp();
            assert_relative_eq!(ratio, deviation, max_relative = 0.01);
            checked += 1;
        }
    }
    assert!(checked > 0);
}

#[test]
fn a_root_of_both_states_has_a_finite_limit() {
    let centered = |length, parity| (IdealString::new(0.0, length, parity), 0.0);
    for channel in CHANNELS {
        let small = Small::new(14, 5, 0.3, channel);
        let state =
            solve(small.ground.chain(), &[packed(small.down - 1), vec![centered(1, -1)]].concat()).unwrap();
        assert_relative_eq!(
            weight(&small.ground, &state).unwrap(),
            small.exact_weight(&state),
            max_relative = 1e-9
        );
    }

    let string_state = |chain: &Chain| solve(chain, &[centered(3, 1), centered(1, -1)]).unwrap();
    let small = Small::new(16, 3, 0.75, Channel::Pm);
    let state = string_state(small.ground.chain());
    assert_relative_eq!(weight(&small.ground, &state).unwrap(), small.nearest(&state).0, max_relative = 0.01);

    // Too weak for diagonalisation. The value is the unreduced formula at the true roots, in 120 digits.
    // Their deviation of 2e-13 is larger than √w, so only the leading digits can agree.
    let chain = Chain::new(30, 0.75).unwrap();
    let found = transverse_weight(&ground(&chain, 5), &string_state(&chain)).unwrap();
    assert_relative_eq!(found, 2.84442521311803e-29, max_relative = 1e-4, epsilon = 0.0);
}

#[test]
fn a_state_with_itself_gives_its_magnetisation_and_its_norm() {
    for delta in [-0.4, 0.75, 1.0] {
        let state = ground(&Chain::new(40, delta).unwrap(), 10);
        assert_relative_eq!(longitudinal_weight(&state, &state).unwrap(), 40.0 / 16.0, max_relative = 1e-12);
        let mut labels = packed(10);
        labels[9].1 += 1.0;
        let other = solve(state.chain(), &labels).unwrap();
        let overlap = |a, b| determinants::scalar_product(a, b).unwrap().ln_abs();
        assert!(overlap(&state, &other) - overlap(&state, &state) < -25.0);
    }
}

#[test]
fn free_fermions_share_all_roots_but_one() {
    let chain = Chain::new(1000, 0.0).unwrap();
    let mut labels = packed(250);
    labels[100].1 = 180.5;
    let found = longitudinal_weight(&ground(&chain, 250), &solve(&chain, &labels).unwrap()).unwrap();
    assert_relative_eq!(found, 1e-3, max_relative = 1e-10);
}

/// The labels of a row of `laplacian-weights.csv`.
fn labels_of(row: &reference::Row, count: usize) -> Vec<Label> {
    let entries = |column| -> Vec<Vec<f64>> {
        let numbers = |entry: &str| entry.split('/').map(|number| number.parse().unwrap()).collect();
        row.get::<String>(column).split_whitespace().map(numbers).collect()
    };
    let label = |entry: &Vec<f64>| (IdealString::new(entry[3], entry[0] as usize, entry[1] as i8), entry[2]);
    let strings: Vec<Label> = entries("strings").iter().map(label).collect();
    let mut labels = packed(count - strings.iter().map(|label| label.0.length).sum::<usize>());
    entries("moves").iter().for_each(|entry| labels[entry[0] as usize].1 += entry[1]);
    [labels, strings].concat()
}

#[test]
fn long_chains_and_strings_match_the_laplacian_formula() {
    for row in reference::table("laplacian-weights.csv") {
        let chain = Chain::new(row.get("sites"), row.get("delta")).unwrap();
        let (down, channel) = (row.get("down"), row.get("channel"));
        let state = solve(&chain, &labels_of(&row, excited_down(down, channel))).unwrap();
        let found = weight(&ground(&chain, down), &state).unwrap();
        assert_relative_eq!(found, row.get("weight"), max_relative = 1e-10, epsilon = 0.0);
    }
}

#[test]
fn one_magnon_on_the_polarised_state_has_unit_weight() {
    let chain = Chain::new(8, 0.3).unwrap();
    let magnon = solve(&chain, &[(IdealString::new(0.0, 1, 1), 1.0)]).unwrap();
    assert_relative_eq!(transverse_weight(&magnon, &ground(&chain, 0)).unwrap(), 1.0, max_relative = 1e-14);
}

#[test]
fn refuses_what_is_not_a_pair_of_regular_eigenstates() {
    let chain = Chain::new(8, 0.3).unwrap();
    let string =
        |center, length, parity| Roots::from_strings(&chain, [IdealString::new(center, length, parity)]);
    for bad in [string(f64::NAN, 1, 1), string(0.0, 0, 1), string(0.0, usize::MAX, 1), string(0.0, 1, 0)] {
        assert!(matches!(bad, Err(Error::Parameter { .. })));
    }
    assert!(Roots::from_strings(&Chain::new(8, 1.0).unwrap(), [IdealString::new(0.0, 1, -1)]).is_err());

    let state = ground(&chain, 2);
    let against =
        |roots: [Complex64; 2]| longitudinal_weight(&state, &Roots::from_rapidities(&chain, roots)?);
    let pole = Complex64::I * 0.3f64.acos() / 2.0;
    let real = |roots: [f64; 2]| against(roots.map(Complex64::from));
    assert!(real([0.1, 0.2]).unwrap_err().to_string().contains("residual"));
    assert!(matches!(real([0.1, 0.1]), Err(Error::Solve(SolveError::EqualRoots))));
    assert!(matches!(real([0.1, 1e300]), Err(Error::Solve(SolveError::Runaway))));
    assert!(matches!(against([pole, -pole]), Err(Error::Solve(SolveError::Singular))));
    assert!(matches!(transverse_weight(&state, &state), Err(Error::Parameter { .. })));
    let elsewhere = ground(&Chain::new(10, 0.3).unwrap(), 2);
    assert!(matches!(longitudinal_weight(&state, &elsewhere), Err(Error::Mismatch { .. })));
}
