//! The gapped chain, Δ > 1, against counting, diagonalisation and the exact results for the infinite chain.

use approx::assert_relative_eq;
use spinon::correlation::cft::{Amplitude, Amplitudes, Asymptotics, Breakdown};
use spinon::correlation::{Combination, Component, MapAccumulator, MapOptions};
use spinon::strings::{Base, QuantumNumbers};
use spinon::{
    Chain, Channel, Eigenstate, FormFactor, GroundState, Magnetization, Operator, Sample, Scan, Setup, bethe,
    determinants, exact, magnetization_curve,
};

fn ground(sites: usize, delta: f64, down: usize) -> GroundState {
    GroundState::new(&Chain::new(sites, delta).unwrap(), Magnetization::DownSpins(down)).unwrap()
}

fn all_numbers(chain: &Chain, down: usize) -> Vec<QuantumNumbers> {
    Base::all_of_eigenstates(chain, down, down)
        .unwrap()
        .iter()
        .flat_map(|base| base.eigenstates(chain).unwrap())
        .collect()
}

fn binomial(n: usize, k: usize) -> usize {
    (0..k).fold(1, |product, i| product * (n - i) / (i + 1))
}

#[test]
fn there_is_one_label_for_each_state() {
    for (sites, down) in [(4, 2), (8, 3), (10, 5), (12, 4), (14, 7), (16, 6)] {
        let all = all_numbers(&Chain::new(sites, 2.0).unwrap(), down);
        let real = all.iter().filter(|numbers| numbers.iter().count() == down).count();
        assert_eq!(all.len(), binomial(sites, down));
        assert_eq!(real * (sites - down), sites * binomial(sites - down, down));
    }
}

#[test]
fn the_labels_give_every_level() {
    for delta in [1.6, 3.0, 30.0] {
        let chain = Chain::new(10, delta).unwrap();
        let mut levels = vec![Vec::new(); 10];
        for numbers in all_numbers(&chain, 4) {
            let state = Eigenstate::solve(&chain, &numbers)
                .unwrap_or_else(|error| panic!("{chain}: {numbers}: {error}"));
            levels[state.momentum()].push(state.energy());
        }
        for (found, expected) in levels.iter_mut().zip(exact::levels(&chain, 4).unwrap()) {
            found.sort_by(f64::total_cmp);
            assert_relative_eq!(found[..], expected[..], epsilon = 1e-9 * delta);
        }
    }
}

#[test]
fn the_public_solvers_meet_the_equations_as_they_are_printed() {
    let (chain, numbers) = (Chain::new(20, 2.0).unwrap(), [-4.0, -1.0, 0.0, 2.0, 6.0]);
    let theta = |n: f64, x: f64| {
        2.0 * x + 2.0 * ((2.0 * x).sin() / ((n * 2f64.acosh()).exp() - (2.0 * x).cos())).atan()
    };
    let roots = bethe::solve_logarithmic(&chain, &numbers, None).unwrap();
    for (x, number) in roots.iter().zip(numbers) {
        let counting = 20.0 * theta(1.0, *x) - roots.iter().map(|y| theta(2.0, x - y)).sum::<f64>();
        assert_relative_eq!(counting, std::f64::consts::TAU * number, epsilon = 1e-11);
    }
    let state = Eigenstate::solve(&chain, &QuantumNumbers::real(numbers).unwrap()).unwrap();
    assert_relative_eq!(
        state.energy(),
        roots.iter().map(|x| -3.0 / (2.0 - (2.0 * x).cos())).sum::<f64>(),
        epsilon = 1e-12
    );

    let numbers = Base::parse(&chain, "3x1+ 1x2+").unwrap().eigenstates(&chain).unwrap().nth(100).unwrap();
    let centers = bethe::solve_takahashi(&chain, &numbers, None).unwrap();
    assert!(
        bethe::takahashi_residuals(&chain, &numbers, &centers)
            .unwrap()
            .iter()
            .all(|residual| residual.abs() < 1e-10)
    );
}

#[test]
fn the_published_determinants_give_the_weights_of_the_fast_path() {
    for delta in [1.01, 2.0, 9.0] {
        let (ground, mut checked) = (ground(14, delta, 4), 0);
        let (chain, from) = (ground.chain(), ground.state());
        for (operator, base) in [
            (Operator::Sz, "4x1+"),
            (Operator::Sz, "2x1+ 1x2+"),
            (Operator::Minus, "5x1+"),
            (Operator::Minus, "3x1+ 1x2+"),
        ] {
            for numbers in Base::parse(chain, base).unwrap().eigenstates(chain).unwrap().step_by(7) {
                let to = Eigenstate::solve(chain, &numbers).unwrap();
                let fast = FormFactor::new(operator, from, &to).unwrap();
                // The printed formulas are 0/0 for symmetric states, and lose the digits of a small deviation.
                if (2 * to.momentum()).is_multiple_of(14)
                    || to.strings().any(|string| string.kind.length() > 1 && string.deviation() < 1e-6)
                {
                    continue;
                }
                let (a, b) = (from.roots().unwrap(), to.roots().unwrap());
                let printed = match operator {
                    Operator::Sz => determinants::longitudinal_weight(&a, &b),
                    _ => determinants::transverse_weight(&b, &a),
                };
                assert_relative_eq!(printed.unwrap(), fast.weight(), max_relative = 1e-7, epsilon = 1e-14);
                checked += 1;
            }
        }
        assert!(checked > 30);
    }
}

/// The energy per site, Baxter's staggered magnetisation, and the gap of two spinons.
fn infinite_chain(delta: f64) -> [f64; 3] {
    let (eta, terms) = (delta.acosh(), || (1..200).map(f64::from));
    let power = |exponent: f64| (-eta * exponent).exp();
    [
        -eta.sinh() * (0.5 + terms().map(|n| 2.0 / (1.0 + power(-2.0 * n))).sum::<f64>()),
        0.5 * terms().map(|n| (n * eta).tanh().powi(2)).product::<f64>(),
        eta.sinh() * (1.0 + terms().map(|n| 2.0 * (-1f64).powf(n) * power(n * n)).sum::<f64>()).powi(2),
    ]
}

#[test]
fn long_rings_approach_the_infinite_chain() {
    for delta in [2.0, 4.0, 100.0] {
        let ([energy, staggered, gap], ring) = (infinite_chain(delta), ground(200, delta, 100));
        let bragg = Setup::new(&ring, Channel::Zz).bragg_line().unwrap().unwrap();
        // These two converge exponentially, over a length of 5 sites at Δ = 2.
        assert_relative_eq!(ring.exchange_energy() / 200.0, energy, max_relative = 1e-11);
        assert_relative_eq!(bragg.weight / 200.0, staggered * staggered, max_relative = 1e-8);
        assert!(bragg.k == 100 && (0.0..1e-9).contains(&bragg.omega));
        // The two spinons have momenta of the order 1/N, so the plateau ends above the gap by a term in 1/N².
        let excess =
            |sites| magnetization_curve(&Chain::new(sites, delta).unwrap()).unwrap()[0].upper_field - gap;
        assert!(
            (3.5..4.5).contains(&(excess(100) / excess(200))),
            "Δ = {delta}: {} and {}",
            excess(100),
            excess(200)
        );
    }
}

/// The shares are those of Caux, Mossel and Pérez Castillo, arXiv:0806.3069, as the tests of Uni20-dev/bethe have them.
#[test]
fn two_spinons_carry_their_share() {
    let spectrum = Scan::new(&ground(100, 4.0, 50), Channel::Mp).bases(["49x1+"]).target(1.0).run().unwrap();
    assert_relative_eq!(spectrum.saturation(), 0.999496, epsilon = 1e-6);
}

#[test]
fn the_spectrum_is_continuous_through_the_isotropic_point() {
    for (down, channel) in [(15, Channel::Zz), (15, Channel::Mp), (13, Channel::Pm), (6, Channel::Zz)] {
        let [below, at, above] = [0.999999, 1.0, 1.000001].map(|delta| {
            let spectrum =
                Scan::new(&ground(30, delta, down), channel).target(0.999).max_states(12_000).run().unwrap();
            assert!(spectrum.saturation() >= 0.999 && spectrum.faults().is_empty(), "{spectrum}");
            spectrum.correlator(&[0.0, 2.0]).unwrap()
        });
        for other in [below, above] {
            // Each lacks up to 10⁻³ of a sum rule that is under 1.
            assert!(other.values().iter().zip(at.values()).all(|(a, b)| (a - b).norm() < 2e-3));
        }
    }
}

#[test]
fn a_target_and_a_map_can_leave_out_the_bragg_line() {
    let ground = ground(40, 20.0, 20);
    let scan = || Scan::new(&ground, Channel::Zz).target(0.99);
    let (whole, continuum) = (scan().run().unwrap(), scan().without_bragg_line().run().unwrap());
    assert!(whole.continuum_saturation().unwrap() < 0.5 && continuum.continuum_saturation().unwrap() >= 0.99);
    assert!(continuum.to_string().contains("Bragg line"));

    let (bragg, options) =
        (continuum.bragg_line().unwrap(), MapOptions::suggested(continuum.setup()).unwrap());
    let (with, options) = (continuum.map(&options).unwrap(), options.without_bragg_line());
    let without = continuum.map(&options).unwrap();
    assert!(with.weight_outside() < 1e-5 && with.weight_omitted() == 0.0);
    assert_relative_eq!(without.weight_omitted(), bragg.weight / 40.0, max_relative = 1e-9);
    assert_relative_eq!(
        without.integral() + without.weight_outside() + without.weight_omitted(),
        without.origin().weight(),
        epsilon = 1e-12
    );

    let mut streamed = MapAccumulator::new(continuum.setup(), &options).unwrap();
    let again = scan().without_bragg_line().run_into(&mut streamed).unwrap();
    assert_relative_eq!(streamed.finish_for(&again).unwrap().values(), without.values(), epsilon = 1e-12);
}

/// Just above Δ = 1 the lowest transverse line has the momentum of the Bragg line, and nearly its energy.
#[test]
fn a_sum_of_channels_loses_only_the_bragg_line() {
    let ground = ground(10, 1.00000001, 5);
    let [mp, zz] =
        [Channel::Mp, Channel::Zz].map(|channel| Scan::new(&ground, channel).exhaustive().run().unwrap());
    let options = MapOptions::suggested(mp.setup()).unwrap().without_bragg_line();
    let map = Combination::new(Component::Trace, [&mp, &zz]).unwrap().map(&options).unwrap();
    assert_relative_eq!(map.weight_omitted(), zz.bragg_line().unwrap().weight / 10.0, max_relative = 1e-7);
    assert_eq!(mp.bragg_line(), None);
}

/// Strings of 13 roots once overflowed, and gave an infinite estimate.
#[test]
fn samples_meet_their_sum_rules() {
    for (down, delta, channel) in [(40, 2.0, Channel::Mp), (34, 2.0, Channel::Pm), (40, 20.0, Channel::Mp)] {
        let spectrum = Sample::new(&ground(80, delta, down), channel).max_states(80_000).run().unwrap();
        let error = spectrum.saturation_error().unwrap();
        assert!(
            spectrum.faults().is_empty()
                && error < 0.01
                && (spectrum.saturation() - 1.0).abs() <= 4.0 * error + 1e-6,
            "{spectrum}"
        );
    }
}

#[test]
fn ideal_strings_have_the_slots_of_the_gapped_chain() {
    for (delta, down, channel) in
        [(4.0, 20, Channel::Zz), (4.0, 20, Channel::Mp), (4.0, 10, Channel::Pm), (1.000001, 20, Channel::Zz)]
    {
        let scan = Scan::new(&ground(40, delta, down), channel)
            .ideal_strings(0.01)
            .target(0.98)
            .max_states(30_000)
            .run()
            .unwrap();
        assert!((0.98..1.001).contains(&scan.saturation()), "{scan}");
    }
}

#[test]
fn the_continuum_is_judged_only_where_that_means_something() {
    let ground = ground(40, 4.0, 20);
    let scan = || Scan::new(&ground, Channel::Zz).without_bragg_line().target(0.9);
    let (window, strings) =
        (scan().momenta([20]).run().unwrap(), scan().bases(["18x1+ 1x2+"]).run().unwrap());
    assert!(window.bragg_line().is_some() && window.continuum_saturation().is_none());
    assert!(strings.bragg_line().is_none() && strings.stop_reason() == spinon::StopReason::Target);
}

#[test]
fn the_suggested_energies_hold_the_weight() {
    for (down, delta) in [(6, 1.5), (6, 30.0), (5, 3.0), (4, 10.0), (8, 50.0)] {
        for channel in [Channel::Zz, Channel::Mp, Channel::Pm] {
            let spectrum = Scan::new(&ground(12, delta, down), channel).exhaustive().run().unwrap();
            let map = spectrum.map(&MapOptions::suggested(spectrum.setup()).unwrap()).unwrap();
            assert!(map.weight_above() < 0.01 * map.origin().weight(), "{spectrum}");
        }
    }
}

#[test]
fn conformal_field_theory_is_refused() {
    let ring = Asymptotics::finite(&Chain::new(20, 2.0).unwrap());
    assert!(ring.at(Channel::Zz, 5, 0.0).unwrap_err().to_string().contains("gapless"));
    assert_eq!(ring.amplitudes().get(Amplitude::A), Err(Breakdown::NotGapless));
    assert!(
        Amplitudes::new(1.5).is_err()
            && Amplitudes::new(-1.0).is_err()
            && Asymptotics::infinite(1.0, -1.0).is_err()
    );
}

/// One light state of this chain has phases that round to no label.
#[test]
fn continuation_ends_just_above_the_isotropic_point() {
    let ground = GroundState::new(&Chain::new(16, 1.000001).unwrap(), Magnetization::Field(0.0)).unwrap();
    let spectrum = spinon::Sample::new(&ground, Channel::Zz).accuracy(0.02).max_states(1500).run().unwrap();
    assert!(spectrum.exact_saturation() > 0.9999 && !spectrum.verdict().is_doubtful());
}
