//! The errors that a model reports, against those that it has.

use spinon::fit::Model;
use spinon::{Channel, Sample, Scan};

use super::*;

fn points() -> (Vec<f64>, Vec<f64>) {
    grid(&middles(0.0, PI, 20), &middles(0.0, 3.5, 40))
}

#[test]
fn the_error_of_the_finite_size_covers_the_distance_to_a_long_chain() {
    let (q, omega) = points();
    let estimate = |sites| {
        Model::new(sites, 0.0, Channel::Zz).unwrap().at(&q, &omega).field(0.4).fwhm(0.4).estimate().unwrap()
    };
    let (short, long) = (estimate(24), estimate(72));
    let actual = mean_difference(short.values(), long.values()) * mean(long.values());
    let reported = mean(short.finite_size_errors());
    // An error that falls as 1/N² is reported three times too large, and the ripples of single levels fall faster.
    assert!((1.0..8.0).contains(&(reported / actual)), "{reported} against {actual}");
    assert!(mean(&long.errors()) < 0.3 * mean(&short.errors()));
}

#[test]
fn the_sampling_error_is_the_spread_of_seeds() {
    let ((q, omega), ground) = (points(), ground(40, 0.8, 1.0, 12));
    let model = Model::new(40, 0.8, Channel::Zz).unwrap().with_accuracy(0.5).unwrap();
    let [first, second] = [1, 2].map(|seed| {
        model.insert(Sample::new(&ground, Channel::Zz).seed(seed).max_states(2000).run().unwrap()).unwrap();
        model.at(&q, &omega).field(ground.field()).fwhm(0.2).estimate().unwrap()
    });
    let actual = mean_difference(first.values(), second.values()) * mean(second.values());
    // The mean size of the difference of two normal values is 2/√π of the standard error.
    let reported = (mean(first.sampling_errors()) + mean(second.sampling_errors())) / PI.sqrt();
    assert!((0.6..1.7).contains(&(reported / actual)), "{reported} against {actual}");
}

#[test]
fn missing_weight_is_reported_and_not_made_up() {
    let spectrum = Scan::new(&ground(12, 1.0, 1.0, 6), Channel::Zz).target(0.8).run().unwrap();
    let (saturation, model) = (spectrum.saturation(), Model::new(12, 1.0, Channel::Zz).unwrap());
    let total = || {
        model
            .at(&[0.0], &[0.0])
            .momentum_widths(&[TAU])
            .energy_widths(&[40.0])
            .integrated()
            .estimate()
            .unwrap()
    };
    let whole = total();
    assert!(whole.missing_weight_errors()[0] < 1e-9 && whole.sampling_errors()[0] == 0.0);

    assert!(model.warnings().is_empty());

    model.insert(spectrum).unwrap();
    assert!(matches!(&model.warnings()[..], [text] if text.contains("M = 6") && text.contains("only")));
    let part = total();
    assert!(saturation < 0.95);
    assert_near(part.values(), &[saturation * whole.values()[0]], 1e-6);
    assert_near(part.missing_weight_errors(), &[(1.0 - saturation) * part.values()[0]], 1e-9);
    assert_near(&part.errors(), &[part.missing_weight_errors()[0] + part.finite_size_errors()[0]], 1e-12);
}
