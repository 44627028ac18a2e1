//! Cuts, the resolution in q, and powders.

use spinon::Channel;
use spinon::correlation::Component;
use spinon::fit::{Model, Query};

use super::*;

/// The magnon of J = 1 and Δ = 1/2 in this field has ω = 2 + cos q.
const FIELD: f64 = 2.5;

fn magnon(q: f64, omega: f64) -> f64 {
    gaussian(omega - 2.0 - q.cos(), 0.2)
}

fn in_field<'a>(model: &'a Model, q: &'a [f64], omega: &'a [f64]) -> Query<'a> {
    model.at(q, omega).field(0.7).fwhm(0.3)
}

#[test]
fn a_cut_is_the_mean_of_the_points_in_its_range() {
    let model = Model::new(8, 0.8, Component::Xx).unwrap();
    // Within a zone, across its edges, over several zones, and along one axis only.
    for (q, q_width, omega, omega_width) in
        [(2.0, 0.5, 1.5, 0.4), (-0.1, 1.0, 0.8, 0.0), (3.0, 20.0, 1.0, 0.1), (3.3, 0.0, 1.0, 30.0)]
    {
        let range = |center: f64, width: f64| {
            middles(center - width / 2.0, center + width / 2.0, 100 + 50 * width as usize)
        };
        let (fine_q, fine_omega) = grid(&range(q, q_width), &range(omega, omega_width));
        let (q, omega, q_width, omega_width) = ([q], [omega], [q_width], [omega_width]);
        for shape in [|query| query, Query::lorentzian] {
            let expected = mean(&shape(in_field(&model, &fine_q, &fine_omega)).values().unwrap());
            let cut =
                shape(in_field(&model, &q, &omega)).momentum_widths(&q_width).energy_widths(&omega_width);
            // The midpoint rule of the check is the less exact of the two.
            assert_near(&cut.values().unwrap(), &[expected], 3e-4);
        }
    }
}

#[test]
fn the_integral_over_everything_is_the_sum_rule() {
    let model = Model::new(12, 1.0, Component::Trace).unwrap();
    for shape in [|query| query, Query::lorentzian] {
        let query =
            shape(model.at(&[1.0], &[0.0])).coupling(3.0).momentum_widths(&[TAU]).energy_widths(&[1e12]);
        assert_near(&query.integrated().values().unwrap(), &[0.75 * TAU * TAU], 1e-6);
    }
}

#[test]
fn the_resolution_in_q_is_a_gaussian() {
    let model = Model::new(200, 0.5, Channel::Pm).unwrap();
    let (q, omega) = grid(&middles(-0.5, 4.0, 19), &middles(0.5, 3.5, 50));
    let offsets = middles(-1.5, 1.5, 600);
    let blurred = |(&q, &omega): (&f64, &f64)| {
        offsets.iter().map(|offset| magnon(q + offset, omega) * gaussian(*offset, 0.4)).sum::<f64>() * 0.005
            / TAU
    };
    let expected: Vec<f64> = q.iter().zip(&omega).map(blurred).collect();
    assert_near(
        &model.at(&q, &omega).field(FIELD).fwhm(0.2).momentum_fwhm(0.4).values().unwrap(),
        &expected,
        3e-3,
    );
}

#[test]
fn a_powder_of_polarised_chains_is_the_average_of_the_magnon_over_directions() {
    let model = Model::new(200, 0.5, Component::Neutron { angle: 1.0 }).unwrap();
    let (modulus, omega) = grid(&[0.0, 0.4, 2.0, 5.0, 9.0, 31.0], &middles(0.5, 3.5, 30));
    let cosines = middles(0.0, 1.0, 4000);
    // Only Sˣˣ has weight, and it is a quarter of the magnon.
    let average = |factor: &dyn Fn(f64) -> f64| -> Vec<f64> {
        let sum = |q: f64, omega| cosines.iter().map(|&mu| factor(mu) * magnon(mu * q, omega)).sum::<f64>();
        modulus.iter().zip(&omega).map(|(&q, &omega)| sum(q, omega) / 4000.0 / 4.0).collect()
    };
    let query = || model.at(&modulus, &omega).field(FIELD).fwhm(0.2);
    assert_near(&query().powder().values().unwrap(), &average(&|mu| 1.0 + mu * mu), 3e-3);
    assert_near(
        &query().powder_at_fixed_angle().values().unwrap(),
        &average(&|_| 1.0 + f64::cos(1.0).powi(2)),
        3e-3,
    );
}

/// A powder of whole zones has the density of states of the band, 2/√(1 − (ω − 2)²).
#[test]
fn a_powder_at_the_zone_boundary_has_the_density_of_states() {
    let model = Model::new(200, 0.5, Channel::Pm).unwrap();
    let (modulus, omega) = grid(&[PI, 1e7], &middles(1.3, 2.7, 15));
    let expected: Vec<f64> = omega.iter().map(|omega| 2.0 / (1.0 - (omega - 2.0).powi(2)).sqrt()).collect();
    assert_near(
        &model.at(&modulus, &omega).field(FIELD).fwhm(0.04).powder().values().unwrap(),
        &expected,
        3e-3,
    );
}

/// With Sˣˣ = Sᶻᶻ the polarisation factors add up to 2 in every direction.
#[test]
fn an_isotropic_powder_has_twice_zz_and_a_range_of_moduli_is_their_mean() {
    let (neutron, zz) = (
        Model::new(12, 1.0, Component::Neutron { angle: 0.0 }).unwrap(),
        Model::new(12, 1.0, Channel::Zz).unwrap(),
    );
    let expected = 2.0 * mean(&zz.at(&middles(2.0, 4.0, 400), &[1.0]).powder().values().unwrap());
    assert_near(
        &neutron.at(&[3.0], &[1.0]).momentum_widths(&[2.0]).powder().values().unwrap(),
        &[expected],
        1e-5,
    );
}
