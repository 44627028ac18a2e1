//! The model against exact diagonalisation, free fermions, single magnons and sum rules.

use spinon::correlation::{Axis, Broadening, Combination, Component, MapOptions, Normalization};
use spinon::fit::Model;
use spinon::units::MomentumUnit;
use spinon::{Channel, Setup, Spectrum, exact};

use super::*;

/// Bins and splines change a line shape by less than this fraction of its height.
const SHAPE_ERROR: f64 = 5e-3;

/// The points and values of the map of a component, from exact diagonalisation.
fn exact_map(
    ground: &GroundState,
    component: Component,
    options: &MapOptions,
) -> (Vec<f64>, Vec<f64>, Vec<f64>) {
    let spectra = [Channel::Zz, Channel::Mp, Channel::Pm].map(|channel| {
        let lines = exact::lines(ground.chain(), Magnetization::Field(ground.field()), channel).unwrap();
        Spectrum::from_lines(Setup::new(ground, channel), lines).unwrap()
    });
    let map = Combination::new(component, &spectra).unwrap().map(options).unwrap();
    let (q, omega) = grid(&map.momenta(), &map.energies().values());
    (q, omega, map.values().to_vec())
}

fn point_values(broadening: Broadening) -> MapOptions {
    MapOptions::new(Axis::points(-1.0, 9.0, 401).unwrap(), broadening).point_values()
}

#[test]
fn at_a_node_every_component_is_the_broadened_exact_spectrum() {
    let channels = [Channel::Zz, Channel::Mp, Channel::Pm].map(Component::from);
    let sums = [Component::Xx, Component::Trace, Component::Neutron { angle: 0.6 }];
    // In a field, in a negative one, with J < 0, at the isotropic point, and with a gap and a Bragg line.
    for (delta, coupling, down) in
        [(0.6, 1.3, 3), (0.6, 0.8, 7), (0.4, -1.0, 2), (1.0, 1.0, 5), (2.0, 0.9, 5)]
    {
        let ground = ground(10, delta, coupling, down);
        for component in channels.into_iter().chain(sums) {
            let (q, omega, expected) =
                exact_map(&ground, component, &point_values(Broadening::gaussian_fwhm(0.2).unwrap()));
            let model = Model::new(10, delta, component).unwrap();
            let found =
                model.at(&q, &omega).coupling(coupling).field(ground.field()).fwhm(0.2).values().unwrap();
            assert_near(&found, &expected, SHAPE_ERROR);
        }
    }
}

#[test]
fn resolutions_are_those_of_a_map() {
    let (ground, component) = (ground(10, 0.6, 1.3, 3), Component::Trace);
    let model = Model::new(10, 0.6, component).unwrap();
    let varying = |omega: f64| 0.3 - 0.04 * omega.min(5.0);
    for (broadening, is_lorentzian) in [
        (Broadening::gaussian_fwhm(0.085).unwrap(), false),
        (Broadening::gaussian_fwhm(0.03).unwrap(), false),
        (Broadening::gaussian_fwhm_with(varying), false),
        (Broadening::lorentzian_fwhm(0.18).unwrap(), true),
        (Broadening::lorentzian_fwhm_with(varying), true),
    ] {
        let (q, omega, expected) = exact_map(&ground, component, &point_values(broadening.clone()));
        let query = model
            .at(&q, &omega)
            .coupling(1.3)
            .field(ground.field())
            .fwhm_with(|omega| broadening.fwhm(omega));
        let found = if is_lorentzian { query.lorentzian() } else { query }.values().unwrap();
        assert_near(&found, &expected, SHAPE_ERROR);
    }
}

#[test]
fn the_bragg_line_can_be_left_out_and_stays_at_its_momentum() {
    let options = point_values(Broadening::gaussian_fwhm(0.2).unwrap()).without_bragg_line();
    let (q, omega, expected) = exact_map(&ground(10, 4.0, 1.0, 5), Channel::Zz.into(), &options);
    let model = Model::new(10, 4.0, Channel::Zz).unwrap();
    let between = model.at(&[0.9 * PI, PI], &[0.0]).fwhm(1.0).values().unwrap();
    assert!((between[0] / between[1] - 0.5).abs() < 0.01, "{between:?}");
    assert_near(
        &model.without_bragg_line().at(&q, &omega).fwhm(0.2).values().unwrap(),
        &expected,
        SHAPE_ERROR,
    );
}

/// A magnon has ω = J (cos q − Δ) + |h| and w = 1.
#[test]
fn a_polarised_chain_has_one_magnon_at_any_momentum_coupling_and_anisotropy() {
    let (q, omega) = grid(&middles(-9.0, 14.0, 61), &middles(-1.0, 7.0, 300));
    for (coupling, delta, field) in [(0.9, 0.73, 2.5), (1.2, 1.0, -2.4), (-1.1, 1.37, 0.3), (1.0, -1.02, 0.0)]
    {
        let distances =
            || q.iter().zip(&omega).map(|(q, omega)| omega - coupling * (q.cos() - delta) - f64::abs(field));
        let (full, empty) = if field < 0.0 { (Channel::Mp, Channel::Pm) } else { (Channel::Pm, Channel::Mp) };
        let model = Model::new(200, 1.0, full).unwrap();
        let query = || model.at(&q, &omega).coupling(coupling).delta(delta).field(field);
        let expected: Vec<f64> = distances().map(|x| gaussian(x, 0.15)).collect();
        assert_near(&query().fwhm(0.15).values().unwrap(), &expected, 2.0 * SHAPE_ERROR);
        let expected: Vec<f64> = distances().map(|x| lorentzian(x, 0.15)).collect();
        assert_near(&query().fwhm(0.15).lorentzian().values().unwrap(), &expected, 2.0 * SHAPE_ERROR);

        let widths: Vec<f64> = q.iter().map(|q| 0.2 + 0.01 * q).collect();
        let expected: Vec<f64> = distances().zip(&widths).map(|(x, &fwhm)| gaussian(x, fwhm)).collect();
        assert_near(&query().fwhm_at_points(&widths).values().unwrap(), &expected, 2.0 * SHAPE_ERROR);

        for channel in [empty, Channel::Zz] {
            let model = Model::new(200, 1.0, channel).unwrap();
            let values = model.at(&q, &omega).coupling(coupling).delta(delta).field(field).values().unwrap();
            assert!(values.iter().all(|&value| value == 0.0) && model.spectra().is_empty());
        }
    }
}

#[test]
fn the_tails_of_a_lorentzian_go_on_beyond_any_table() {
    let model = Model::new(40, 0.5, Channel::Pm).unwrap();
    let omega = [-1e9, -300.0, -4.0, 0.0, 5.0, 8.0, 1e4];
    let found = model.at(&[PI], &omega).field(3.0).fwhm(0.1).lorentzian().values().unwrap();
    for (value, omega) in found.iter().zip(omega) {
        assert!((value / lorentzian(omega - 1.5, 0.1) - 1.0).abs() < 1e-5, "{value} at {omega}");
    }
}

/// At Δ = 0 the infinite chain has a line for each fermion at p that can go to p + q, with ε(p) = −J cos p and cos k_F = h/J.
#[test]
fn between_plateaus_and_momenta_it_follows_the_infinite_chain_of_free_fermions() {
    let (q, omega) = grid(&middles(0.0, PI, 23), &middles(0.0, 2.4, 40));
    let model = Model::new(60, 0.0, Channel::Zz).unwrap();
    // The levels are up to 0.2 J apart, and would show at the narrower width if they were not spread.
    let spread = Model::new(60, 0.0, Channel::Zz).unwrap().with_level_spreading(true);
    for (field, fwhm, model) in [(0.31, 0.25, &model), (0.6, 0.12, &spread), (0.31, 0.12, &spread)] {
        let fermi = f64::acos(field);
        let sea = middles(-fermi, fermi, 2000);
        let infinite = |(&q, &omega): (&f64, &f64)| {
            let can_go = sea.iter().filter(|&p| (p + q).cos() < field);
            can_go.map(|p| gaussian(omega + (p + q).cos() - p.cos(), fwhm)).sum::<f64>() * fermi / PI / 2000.0
        };
        let expected: Vec<f64> = q.iter().zip(&omega).map(infinite).collect();
        let difference =
            mean_difference(&model.at(&q, &omega).field(field).fwhm(fwhm).values().unwrap(), &expected);
        assert!(difference < 0.015, "{difference} at h = {field}");
    }
}

#[test]
fn spreading_the_levels_keeps_the_weight_and_the_first_moment_at_each_momentum() {
    let (omega, field) = (middles(-3.0, 9.0, 600), ground(16, 0.7, 1.0, 4).field());
    let [plain, spread] =
        [false, true].map(|spreads| Model::new(16, 0.7, Channel::Zz).unwrap().with_level_spreading(spreads));
    for k in [3.0, 4.0, 6.0] {
        let [plain, spread] = [&plain, &spread]
            .map(|model| model.at(&[TAU * k / 16.0], &omega).field(field).fwhm(0.1).values().unwrap());
        let moments = |values: &[f64]| {
            [0, 1].map(|power| {
                values.iter().zip(&omega).map(|(value, omega)| value * omega.powi(power)).sum::<f64>()
            })
        };
        assert_near(&moments(&spread), &moments(&plain), 1e-6);
        assert!(mean_difference(&spread, &plain) > 0.1);
    }
}

#[test]
fn interpolation_keeps_the_sum_rules() {
    let (q, omega) = grid(&middles(0.0, PI, 150), &middles(-1.0, 9.0, 200));
    let weight = |channel, field| {
        let model = Model::new(8, 1.0, channel).unwrap().with_normalization(Normalization::Neutron);
        10.0 * mean(&model.at(&q, &omega).field(field).delta(0.87).fwhm(0.2).values().unwrap())
    };
    // The rules 1/2 ∓ m add up to 1. That of `zz` is 1/4 − m², less at most (1/2N)² between two plateaus.
    for field in [0.1, 0.77, 1.8] {
        let [zz, mp, pm] = [Channel::Zz, Channel::Mp, Channel::Pm].map(|channel| weight(channel, field));
        assert!((mp + pm - 1.0).abs() < 1e-3, "{mp} + {pm}");
        assert!((-1e-4..4e-3).contains(&(mp * pm - zz)), "{zz} against {}", mp * pm);
    }
}

/// At Δ = 1 the whole weight of `pm` at q = 0 is at the Larmor frequency ω = h, and is 2m.
#[test]
fn the_zeeman_shift_is_exact_between_plateaus() {
    let model = Model::new(8, 1.0, Channel::Pm).unwrap();
    for field in [0.4, 0.77, 1.9] {
        let omega = middles(field - 0.5, field + 0.5, 100);
        let values = model.at(&[0.0], &omega).field(field).fwhm(0.1).values().unwrap();
        let center = values.iter().zip(&omega).map(|(value, omega)| value * omega).sum::<f64>()
            / values.iter().sum::<f64>();
        assert!((center - field).abs() < 1e-6, "{center} against {field}");
    }
}

#[test]
fn between_nodes_in_delta_it_is_near_a_model_with_a_node_there() {
    let (q, omega) = grid(&middles(0.0, PI, 20), &middles(0.0, 5.0, 60));
    for (delta, field) in [(0.9, 0.8), (1.1, 0.0), (-0.9, 0.05)] {
        let values = |anchor| {
            Model::new(10, anchor, Component::Trace)
                .unwrap()
                .at(&q, &omega)
                .delta(delta)
                .field(field)
                .fwhm(0.3)
                .values()
        };
        let difference = mean_difference(&values(1.0).unwrap(), &values(delta).unwrap());
        // So short a chain has its nodes 0.2 apart.
        assert!(difference < 0.04, "{difference} at Δ = {delta}");
    }
}

#[test]
fn units_only_relabel() {
    let model = || Model::new(8, 0.5, Channel::Zz).unwrap();
    let radians = model()
        .at(&[0.3 * TAU], &[1.2])
        .momentum_fwhm(0.05 * TAU)
        .momentum_widths(&[0.1 * TAU])
        .values()
        .unwrap();
    let other = model()
        .with_momentum_unit(MomentumUnit::ReciprocalLattice)
        .with_normalization(Normalization::Neutron);
    let found = other
        .at(&[-1.3], &[12.0])
        .coupling(10.0)
        .momentum_fwhm(0.05)
        .momentum_widths(&[0.1])
        .values()
        .unwrap();
    assert_near(&[10.0 * TAU * found[0]], &radians, 1e-12);
}
