//! Exact diagonalisation against an independent code and against closed forms.

use std::f64::consts::PI;

use approx::assert_abs_diff_eq;
use spinon::Magnetization::{DownSpins, Field};
use spinon::exact::{self, Ground};
use spinon::{Chain, Channel, Line};

use crate::reference;

fn assert_same(found: Vec<Line>, expected: Vec<Line>) {
    let comparison = exact::compare(found, expected, 1e-9).unwrap();
    assert!(comparison.missing() + comparison.surplus() < 1e-10, "{comparison}");
}

#[test]
fn reproduces_the_reference_lines() {
    let cases = reference::cases();
    let mut worst: f64 = 0.0;
    for case in &cases {
        let ground = Ground::new(&case.chain, DownSpins(case.down)).unwrap();
        assert_abs_diff_eq!(ground.field(), case.field, epsilon = 1e-12);
        let comparison =
            exact::compare(ground.lines(case.channel).unwrap(), case.lines.clone(), 1e-10).unwrap();
        let error = (comparison.missing() + comparison.surplus()) / comparison.expected();
        assert!(error < 1e-10, "{case}: {comparison}");
        worst = worst.max(error);
    }
    println!("{} cases, largest error {worst:.1e} of the sum rule", cases.len());
}

#[test]
fn the_longest_chain_has_the_lines_of_free_fermions() {
    let (sites, down) = (exact::MAX_SITES, 5);
    let chain = Chain::new(sites, 0.0).unwrap();
    let filled = |k: &usize| k.abs_diff(sites / 2) <= down / 2;
    let energy = |k: usize| chain.momentum(k).cos();
    let pair =
        |from, to| Line::new((to + sites - from) % sites, energy(to) - energy(from), 1.0 / sites as f64);
    let empty = || (0..sites).filter(|k| !filled(k));
    let pairs = (0..sites).filter(filled).flat_map(|from| empty().map(move |to| pair(from, to)));
    assert_same(exact::lines(&chain, DownSpins(down), Channel::Zz).unwrap(), pairs.collect());
}

#[test]
fn a_polarised_chain_has_one_magnon_branch() {
    for sites in [2, 6] {
        let chain = Chain::new(sites, 0.3).unwrap().with_coupling(2.0).unwrap();
        let magnon = |k| Line::new(k, 5.0 + 2.0 * (chain.momentum(k).cos() - 0.3), 1.0);
        for (field, open, closed) in [(5.0, Channel::Pm, Channel::Mp), (-5.0, Channel::Mp, Channel::Pm)] {
            let ground = Ground::new(&chain, Field(field)).unwrap();
            assert_same(ground.lines(open).unwrap(), (0..sites).map(magnon).collect());
            assert_eq!(ground.lines(closed).unwrap(), []);
            assert_eq!(ground.lines(Channel::Zz).unwrap(), []);
        }
    }
}

#[test]
fn flipping_every_spin_exchanges_the_transverse_channels() {
    let chain = Chain::new(8, -0.4).unwrap();
    for down in 0..=8 {
        let lines = |down, channel| exact::lines(&chain, DownSpins(down), channel).unwrap();
        assert_same(lines(down, Channel::Mp), lines(8 - down, Channel::Pm));
    }
}

#[test]
fn the_default_field_selects_its_magnetisation() {
    let chain = Chain::new(8, 0.6).unwrap().with_coupling(3.0).unwrap();
    for down in 1..8 {
        let field = Ground::new(&chain, DownSpins(down)).unwrap().field();
        assert_eq!(Ground::new(&chain, Field(field)).unwrap().down_spins(), down);
    }
}

#[test]
fn levels_are_those_of_free_fermions_at_each_momentum() {
    let chain = Chain::new(8, 0.0).unwrap().with_coupling(2.0).unwrap();
    let mut expected = vec![Vec::new(); 8];
    // An even number of fermions has the momenta (2j + 1)π/N.
    for modes in (0..256u32).filter(|modes| modes.count_ones() == 4) {
        let odd = (0..8).filter(|j| modes >> j & 1 == 1).map(|j| 2 * j + 1);
        let energy: f64 = odd.clone().map(|n| 2.0 * (n as f64 * PI / 8.0).cos()).sum();
        expected[odd.sum::<usize>() / 2 % 8].push(energy);
    }
    for (found, mut expected) in exact::levels(&chain, 4).unwrap().into_iter().zip(expected) {
        expected.sort_by(f64::total_cmp);
        assert_abs_diff_eq!(found[..], expected[..], epsilon = 1e-12);
    }
}

#[test]
fn refuses_what_it_cannot_diagonalise() {
    let (short, long) = (Chain::new(4, 0.5).unwrap(), Chain::new(18, 0.5).unwrap());
    let message = exact::lines(&long, DownSpins(1), Channel::Zz).unwrap_err().to_string();
    assert!(message.contains("sites = 18") && message.contains("at most 16"), "{message}");
    assert!(exact::levels(&long, 1).is_err());
    assert!(exact::levels(&short, 5).is_err());
    assert!(Ground::new(&short, DownSpins(5)).is_err());
    assert!(Ground::new(&short, Field(f64::NAN)).is_err());
}
