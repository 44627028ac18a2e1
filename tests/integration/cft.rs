//! The zero-field asymptotics against the paper's tables, closed forms and diagonalisation.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use num_complex::Complex64;
use spinon::correlation::cft::{Amplitude, Amplitudes, Asymptotics, Breakdown, Term};
use spinon::{Chain, Channel, Line, Magnetization, exact};

use crate::reference;

fn correlator(chain: &Chain, lines: &[Line], distance: i64, time: f64) -> Complex64 {
    let phase = |line: &Line| -chain.momentum(line.k) * distance as f64 - line.omega * time;
    lines.iter().map(|line| Complex64::from_polar(line.weight / chain.sites() as f64, phase(line))).sum()
}

/// The paper's transverse values have an Ã that is four times too large.
#[test]
fn gives_the_tables_of_the_paper() {
    let mut rows = reference::table("paper-correlators.csv");
    rows.retain(|row| row.get::<String>("kind") == "cft");
    assert_eq!(rows.len(), 28);
    let mut worst: f64 = 0.0;
    for row in rows {
        let (ring, channel) =
            (Asymptotics::finite(&Chain::new(200, row.get("delta")).unwrap()), row.get("channel"));
        let expansion = ring.at(channel, row.get("distance"), 0.0).unwrap();
        let mut value = expansion.sum().unwrap();
        if channel == Channel::Mp {
            value += 3.0
                * (expansion.term(Term::Uniform).unwrap() + expansion.term(Term::UniformCorrection).unwrap());
        }
        worst = worst.max((value / row.get::<f64>("reference") - 1.0).norm());
    }
    println!("largest relative difference {worst:.1e}");
    assert!(worst < 1e-5);
}

#[test]
fn free_fermion_amplitudes_have_their_closed_forms() {
    let amplitudes = Amplitudes::new(0.0).unwrap();
    let get = |amplitude| amplitudes.get(amplitude).unwrap();
    let glaisher: f64 = 1.282_427_129_100_622_6;
    let a = 0.5f64.exp() * 2f64.powf(2.0 / 3.0) / glaisher.powi(6);
    assert_relative_eq!(get(Amplitude::A), a, max_relative = 1e-9);
    assert_relative_eq!(get(Amplitude::ATilde), a / 8.0, max_relative = 1e-9);
    assert_relative_eq!(get(Amplitude::Az), 2.0 / (PI * PI), max_relative = 1e-9);
}

#[test]
fn a_long_ring_is_the_infinite_chain_on_both_sides_of_the_light_cone() {
    let ring = Asymptotics::finite(&Chain::new(10_000, 0.3).unwrap().with_coupling(2.0).unwrap());
    let infinite = Asymptotics::infinite(0.3, 1.0).unwrap();
    for channel in [Channel::Zz, Channel::Pm] {
        for (distance, time) in [(21, 0.0), (-20, 3.0), (5, 9.0), (-6, -9.0)] {
            let value = ring.at(channel, distance, time).unwrap().sum().unwrap();
            let limit = infinite.at(channel, distance, 2.0 * time).unwrap().sum().unwrap();
            assert!((value / limit - 1.0).norm() < 1e-3, "{channel} {distance} {time}");
            assert_eq!(ring.at(channel, distance, -time).unwrap().sum().unwrap(), value.conj());
        }
    }
}

/// The top of the band adds oscillations that the field theory lacks, so both sides are averaged over a
/// few periods. The opposite branch would be off by more than 100% inside the cones.
#[test]
fn follows_time_evolution_through_the_light_cones_of_a_ring() {
    let chain = Chain::new(16, 0.25).unwrap().with_coupling(2.0).unwrap();
    let lines = exact::lines(&chain, Magnetization::Field(0.0), Channel::Mp).unwrap();
    let ring = Asymptotics::finite(&chain);
    // Outside the cone, inside it, before time zero, and after light has gone round the ring.
    for (distance, travel) in [(8, 0.0), (0, 8.0), (0, -8.0), (8, 16.0), (0, 24.0)] {
        let (mut found, mut expected) = (Complex64::ZERO, Complex64::ZERO);
        for offset in (-6..=6).map(f64::from) {
            let (time, window) = ((travel + offset) / ring.velocity(), (PI * offset / 14.0).cos().powi(2));
            found += window * ring.at(Channel::Mp, distance, time).unwrap().sum().unwrap();
            expected += window * correlator(&chain, &lines, distance, time);
        }
        let error = (found / expected - 1.0).norm();
        println!("j = {distance}, vt = {travel}: {error:.3}");
        assert!(error < 0.15);
    }
}

#[test]
fn says_which_terms_break_down() {
    let omitted = |delta, channel, distance, time| {
        Asymptotics::infinite(delta, 1.0)
            .unwrap()
            .at(channel, distance, time)
            .unwrap()
            .omitted()
            .collect::<Vec<_>>()
    };
    for delta in [0.5, 0.5000001, 0.48, -(0.4 * PI).cos()] {
        assert_eq!(omitted(delta, Channel::Mp, 1000, 0.0), [(Term::StaggeredCorrection, Breakdown::Pole)]);
        assert_eq!(omitted(delta, Channel::Zz, 1000, 0.0), []);
    }
    assert!(omitted(0.999, Channel::Zz, 20, 0.0).contains(&(Term::StaggeredCorrection, Breakdown::NotSmall)));
    assert!(omitted(1.0 - 1e-12, Channel::Zz, 20, 0.0).contains(&(Term::Staggered, Breakdown::TooLarge)));

    let ring = Asymptotics::finite(&Chain::new(40, 0.0).unwrap());
    for (distance, time) in [(0, 0.0), (40, 0.0), (10, 10.0), (10, -10.5), (10, 30.0)] {
        let expansion = ring.at(Channel::Zz, distance, time).unwrap();
        assert_eq!((expansion.sum(), expansion.partial_sum()), (Err(Breakdown::LightCone), None));
    }
}

#[test]
fn the_isotropic_chain_keeps_its_uniform_terms() {
    let at = |channel| Asymptotics::infinite(1.0, 1.0).unwrap().at(channel, 10, 0.0).unwrap();
    assert_eq!(at(Channel::Zz).sum(), Err(Breakdown::Logarithmic));
    assert_relative_eq!(
        at(Channel::Zz).partial_sum().unwrap().re,
        -0.01 / (4.0 * PI * PI),
        max_relative = 1e-14
    );
    assert_relative_eq!(
        at(Channel::Mp).partial_sum().unwrap().re,
        -0.02 / (4.0 * PI * PI),
        max_relative = 1e-14
    );
    let near = Amplitudes::new(1.0 - 1e-10).unwrap().get(Amplitude::ATilde).unwrap();
    assert_relative_eq!(near, 1.0 / (PI * PI), max_relative = 1e-4);
}

#[test]
fn no_value_is_huge_or_undefined() {
    let grid = (-99..=100).map(|step| f64::from(step) / 100.0);
    for delta in grid.chain([-1.0 + f64::EPSILON, -0.9999, 1.0 - f64::EPSILON]) {
        let ring = Asymptotics::finite(&Chain::new(100, delta).unwrap());
        for asymptotics in [ring, Asymptotics::infinite(delta, 1.0).unwrap()] {
            for (distance, time) in [(1, 0.0), (2, 0.7), (7, 4.5), (0, 30.0), (i64::MIN, 1e14)] {
                for channel in [Channel::Zz, Channel::Mp] {
                    let value = asymptotics.at(channel, distance, time).unwrap().partial_sum();
                    assert!(value.is_none_or(|value| value.norm() < 1.0), "{delta} {distance} {time}");
                }
            }
        }
    }
}

#[test]
fn refuses_bad_parameters() {
    assert!(Amplitudes::new(f64::NAN).is_err());
    assert!(Asymptotics::infinite(1.5, 1.0).is_err() && Asymptotics::infinite(0.5, 0.0).is_err());
    let infinite = Asymptotics::infinite(0.5, 1.0).unwrap();
    assert!([f64::NAN, f64::INFINITY].iter().all(|&time| infinite.at(Channel::Zz, 3, time).is_err()));
}
