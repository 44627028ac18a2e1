//! The whole tree against exact diagonalisation and the sum rules.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::{FRAC_1_SQRT_2, PI};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::{Chain, Magnetization, Setup, exact};

const CHANNELS: [Channel; 3] = [Channel::Zz, Channel::Mp, Channel::Pm];
/// Levels closer than this, in the unit of J, are compared as one line.
const RESOLUTION: f64 = 1e-7;
/// The weight that may be missing or misplaced, as a fraction of the sum rule.
const TOLERANCE: f64 = 1e-9;

/// The states in order of priority, mirror images included. None may be left out.
fn states(tree: &ModeTree, sites: usize) -> impl Iterator<Item = State> {
    let (mut walker, mut children, mut queue) = (tree.walker(), Children::default(), BinaryHeap::new());
    tree.roots(&mut children);
    std::iter::from_fn(move || {
        queue.extend(children.iter().map(|child| (Reverse(child.priority), child.node.to_vec())));
        children.clear();
        let (Reverse(priority), node) = queue.pop()?;
        match walker.visit(&node, priority, &mut children) {
            Outcome::Solved(state) => Some(state),
            other => panic!("node {node:?} gave {other:?}"),
        }
    })
    .flat_map(move |state| {
        std::iter::once(state).chain(state.mirrored.then_some(State { k: sites as u32 - state.k, ..state }))
    })
}

fn all_states(ground: &GroundState, channel: Channel) -> Vec<State> {
    states(&ModeTree::new(ground, channel).unwrap(), ground.chain().sites()).collect()
}

fn ground(sites: usize, down: usize, delta: f64) -> GroundState {
    GroundState::new(&Chain::new(sites, delta).unwrap(), Magnetization::DownSpins(down)).unwrap()
}

/// Σ |difference of weights| over the lines, as a fraction of the sum rule.
fn misplaced_weight(chain: &Chain, magnetization: Magnetization, channel: Channel) -> f64 {
    let ground = GroundState::new(chain, magnetization).unwrap();
    let exact = exact::lines(chain, magnetization, channel).unwrap();
    let mut lines: Vec<_> = exact.iter().map(|line| (line.k, line.omega, -line.weight)).collect();
    lines.extend(
        all_states(&ground, channel).iter().map(|state| (state.k as usize, state.omega, state.weight)),
    );
    lines.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let levels = lines.chunk_by(|a, b| a.0 == b.0 && b.1 - a.1 < RESOLUTION * chain.coupling());
    let misplaced: f64 = levels.map(|level| level.iter().map(|line| line.2).sum::<f64>().abs()).sum();
    misplaced / (chain.sites() as f64 * Setup::new(&ground, channel).sum_rule()).max(f64::MIN_POSITIVE)
}

fn awkward_anisotropies() -> impl Iterator<Item = f64> {
    let special = [1.0, 0.0, 0.5, -0.5, FRAC_1_SQRT_2, (PI / 5.0).cos()];
    let nearly = [0.999, 0.9999999, 0.001, 0.5000001, 2e-8, 1e-11, 1e-16, -0.500000001, -0.95, -0.9999];
    special.into_iter().chain(nearly)
}

#[test]
fn lines_are_exact_at_and_near_roots_of_unity() {
    for delta in awkward_anisotropies() {
        for (sites, down) in [(6, 3), (8, 4), (10, 4)] {
            for channel in CHANNELS {
                let chain = Chain::new(sites, delta).unwrap();
                let error = misplaced_weight(&chain, Magnetization::DownSpins(down), channel);
                assert!(error < TOLERANCE, "{chain}, M = {down}, {channel}: {error:e}");
            }
        }
    }
}

#[test]
fn every_level_is_found_once_even_without_weight() {
    for delta in awkward_anisotropies().chain([0.3]) {
        let (sites, down) = (10, 5);
        let ground = ground(sites, down, delta);
        let (found, levels) =
            (all_states(&ground, Channel::Zz), exact::levels(ground.chain(), down).unwrap());
        for k in 0..sites {
            let at_k = found.iter().filter(|state| state.k as usize == k);
            let mut energies: Vec<f64> = at_k.map(|state| state.omega + ground.exchange_energy()).collect();
            energies.sort_by(f64::total_cmp);
            let exact = &levels[(k + down * sites / 2) % sites];
            assert_eq!(energies.len(), exact.len(), "Δ = {delta}, k = {k}");
            assert!(energies.iter().zip(exact).all(|(a, b)| (a - b).abs() < 1e-8), "Δ = {delta}, k = {k}");
        }
    }
}

#[test]
fn a_singular_four_string_keeps_the_digits_of_its_energy() {
    let ground = ground(16, 8, 0.93);
    let sector = ModeTree::new(&ground, Channel::Zz).unwrap().sector.unwrap();
    let energy = sector.solver.solve(0b0100_0101_1011_1010).unwrap().energy + ground.exchange_energy();
    // The nearest entry of `exact::levels` at k = 8.
    assert!((energy + 6.891687187796699).abs() < 1e-10, "{energy}");
}

#[test]
fn every_magnetisation_of_the_shortest_chains_is_exact() {
    for (sites, delta) in [2, 4, 6].into_iter().flat_map(|sites| [1.0, 0.0, -0.6].map(|delta| (sites, delta)))
    {
        let chain = Chain::new(sites, delta).unwrap();
        for (down, channel) in (0..=sites).flat_map(|down| CHANNELS.map(|channel| (down, channel))) {
            let error = misplaced_weight(&chain, Magnetization::DownSpins(down), channel);
            assert!(error < TOLERANCE, "{chain}, M = {down}, {channel}: {error:e}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn lines_are_exact_in_any_field(
        cells in 2..=5usize,
        delta in -0.99..1.0f64,
        coupling in 0.1..10.0f64,
        polarization in -1.05..1.05f64,
        channel in 0..3usize,
    ) {
        let chain = Chain::new(2 * cells, delta).unwrap().with_coupling(coupling).unwrap();
        let field = Magnetization::Field(polarization * coupling * (1.0 + delta));
        prop_assert!(misplaced_weight(&chain, field, CHANNELS[channel]) < TOLERANCE);
    }
}

#[test]
fn the_heavy_states_come_first() {
    // There are 48 620 and 43 758 states.
    for (delta, channel) in [(1.0, Channel::Zz), (-0.4, Channel::Mp)] {
        let ground = ground(18, 9, delta);
        let tree = ModeTree::new(&ground, channel).unwrap();
        let weight: f64 = states(&tree, 18).take(2000).map(|state| state.weight).sum();
        let saturation = weight / (18.0 * Setup::new(&ground, channel).sum_rule());
        assert!((0.9999..1.0).contains(&saturation), "Δ = {delta}: {saturation}");
    }
}

#[test]
fn the_longest_chain_meets_its_sum_rule_and_a_longer_one_is_refused() {
    let longest = ground(ModeTree::MAX_SITES, 1, 0.9);
    let weight: f64 = all_states(&longest, Channel::Pm).iter().map(|state| state.weight).sum();
    assert!((weight / 63.0 - 1.0).abs() < TOLERANCE, "{weight}");
    let longer = ground(ModeTree::MAX_SITES + 2, 1, 0.9);
    assert!(matches!(ModeTree::new(&longer, Channel::Pm), Err(Error::Parameter { .. })));
}
