//! Masked points, absurd points, and parameters that are refused.

use spinon::Channel;
use spinon::correlation::Component;
use spinon::fit::{Model, Query};

use super::*;

#[test]
fn a_masked_point_gives_nan_and_harms_no_other() {
    let (model, nan) = (Model::new(8, 0.5, Channel::Zz).unwrap(), f64::NAN);
    let (q, omega) = ([2.0, nan, 2.0, f64::INFINITY, 2.0, 2.0], [1.0, 1.0, -f64::INFINITY, 1.0, 1.0, 1.0]);
    let (widths, fwhm) = ([0.1, -1.0, 0.1, 0.1, nan, 0.1], [0.3, 0.0, 0.3, 0.3, 0.3, nan]);
    let all = model.at(&q, &omega).energy_widths(&widths).fwhm_at_points(&fwhm).estimate().unwrap();
    let alone = model.at(&[2.0], &[1.0]).energy_widths(&[0.1]).fwhm_at_points(&[0.3]).estimate().unwrap();
    assert!(alone.values()[0] > 0.0);
    assert_eq!((all.values()[0], all.errors()[0]), (alone.values()[0], alone.errors()[0]));
    assert!(all.values()[1..].iter().chain(&all.sampling_errors()[1..]).all(|value| value.is_nan()));

    assert!(model.at(&[], &[]).values().unwrap().is_empty());
    assert!(model.at(&[1.0], &[]).powder().estimate().unwrap().errors().is_empty());
}

#[test]
fn absurd_points_and_widths_give_finite_values() {
    let model = Model::new(8, 0.5, Component::Neutron { angle: 1.0 }).unwrap();
    let sizes = [0.0, 1e-300, 1e-9, 1.0, 1e9, 1e18, f64::MAX];
    let signed: Vec<f64> = sizes.iter().flat_map(|&size| [size, -size]).collect();
    let (q, omega) = grid(&signed, &signed);
    for (coupling, field, fwhm) in [(1.0, 0.3, 0.2), (1e-90, 1e-84, 1e-91), (-1e90, 0.0, 9e95)] {
        for shape in [|query| query, Query::lorentzian] {
            let query = || shape(model.at(&q, &omega)).coupling(coupling).field(field).fwhm(fwhm);
            let mut queries = vec![query(), query().powder(), query().momentum_fwhm(f64::MAX)];
            queries.extend(sizes.chunks(1).map(|width| query().momentum_widths(width).energy_widths(width)));
            for query in queries {
                assert!(query.values().unwrap().iter().all(|value| value.is_finite() && *value >= 0.0));
            }
        }
    }
    let wide = model.at(&[f64::MAX], &[1.0]).momentum_widths(&[f64::MAX]).powder().values().unwrap();
    assert_near(&wide, &model.at(&[1e9], &[1.0]).powder().values().unwrap(), 1e-6);
}

#[test]
fn the_largest_anisotropy_has_its_far_band() {
    let model = Model::new(8, 95.0, Channel::Mp).unwrap();
    let weight = |omega| {
        model
            .at(&[0.0], &[omega])
            .delta(100.0)
            .momentum_widths(&[TAU])
            .energy_widths(&[10.0])
            .integrated()
            .values()
    };
    assert_near(&weight(100.0).unwrap(), &[0.5 * TAU * TAU], 1e-3);
    assert_eq!(weight(50.0).unwrap(), [0.0]);
}

#[test]
fn a_bad_parameter_is_named_before_anything_is_computed() {
    let model = Model::new(100, 1.0, Channel::Zz).unwrap();
    let query = || model.at(&[1.0, 2.0], &[1.0]);
    for (query, start) in [
        (query().coupling(0.0), "coupling = 0"),
        (query().coupling(f64::NAN), "coupling = NaN"),
        (query().field(f64::NAN), "field = NaN"),
        (query().field(1e300), "field = 1e300"),
        (query().delta(f64::NAN), "delta = NaN"),
        (query().delta(101.0), "delta = 101"),
        (query().fwhm(0.004), "fwhm = 0.004"),
        (query().fwhm(0.009).lorentzian(), "fwhm = 0.009"),
        (query().fwhm(f64::INFINITY), "fwhm = inf"),
        (query().fwhm_with(|omega| if omega < 1.0 { 0.1 } else { f64::NAN }), "fwhm = NaN at omega = 1.0"),
        (query().fwhm_at_points(&[0.1, -0.1]), "fwhm = -0.1"),
        (query().fwhm_at_points(&[0.1; 3]), "the length of fwhm = 3"),
        (query().momentum_fwhm(-1.0), "momentum fwhm = -1"),
        (query().momentum_widths(&[-1.0]), "momentum width = -1"),
        (query().energy_widths(&[]), "the number of energy widths = 0"),
        (model.at(&[1.0, 2.0], &[1.0; 3]), "the length of omega = 3"),
    ] {
        let message = query.values().unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
    assert!(model.spectra().is_empty());

    let model = || Model::new(8, 1.0, Channel::Zz).unwrap();
    for (result, start) in [
        (Model::new(2, 1.0, Channel::Zz), "sites = 2"),
        (Model::new(9, 1.0, Channel::Zz), "sites = 9"),
        (Model::new(8, f64::NAN, Channel::Zz), "delta = NaN"),
        (Model::new(8, 1.0, Component::Neutron { angle: f64::NAN }), "angle = NaN"),
        (model().with_accuracy(0.0), "accuracy = 0"),
        (model().with_threads(0), "threads = 0"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}
