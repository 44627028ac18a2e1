//! The model has no jump for a finite difference to trip over, and least squares finds its parameters.

use spinon::correlation::Component;
use spinon::fit::Model;

use super::*;

/// J, the field, Δ and the FWHM.
type Parameters = [f64; 4];

fn values(model: &Model, [coupling, field, delta, fwhm]: Parameters) -> Vec<f64> {
    let (q, omega) = grid(&middles(0.0, PI, 25), &middles(-0.3, 4.5, 60));
    model.at(&q, &omega).coupling(coupling).field(field).delta(delta).fwhm(fwhm).values().unwrap()
}

fn slope(model: &Model, at: Parameters, which: usize, step: f64) -> Vec<f64> {
    let mut moved = at;
    moved[which] += step;
    values(model, moved).iter().zip(values(model, at)).map(|(there, here)| (there - here) / step).collect()
}

#[test]
fn differences_of_one_part_in_1e8_give_the_slope_at_nodes_knots_and_between() {
    let model = Model::new(8, 1.0, Component::Trace).unwrap();
    let knot = ground(8, 1.0, 1.0, 3).field();
    // In general, at a node, at zero field, at saturation, and where the bins are halved.
    let places = [
        [0.9, 0.7, 0.93, 0.2],
        [1.0, knot, 1.0, 0.2],
        [1.0, 0.0, 1.0, 0.2],
        [1.0, 2.0, 1.0, 0.2],
        [1.0, 0.7, 0.8, 0.0625],
    ];
    for at in places {
        let height = values(&model, at).into_iter().fold(0.0, f64::max);
        for (which, sign) in (0..4).flat_map(|which| [(which, 1.0), (which, -1.0)]) {
            // A jump of 10⁻⁹ of the height would set the two apart.
            let (fine, coarse) =
                (slope(&model, at, which, sign * 1e-8), slope(&model, at, which, sign * 2e-8));
            let worst = fine.iter().zip(&coarse).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(worst < 0.02 * height, "{worst} against {height} for parameter {which} at {at:?}");
        }
    }
}

/// Bisection that follows the larger change closes in on a jump, if there is one.
#[test]
fn it_is_continuous_across_the_gap_and_toward_the_ferromagnet() {
    let model = Model::new(8, 1.0, Component::Trace).unwrap();
    let in_field: fn(f64) -> Parameters = |field| [1.0, field, 3.0, 1.0];
    for (path, start, end) in [(in_field, -0.2, 4.2), (|delta| [1.0, 0.1, delta, 1.0], -1.2, -0.6)] {
        let point = |x| (x, values(&model, path(x)));
        for pair in middles(start, end, 9).windows(2) {
            let (mut low, mut high) = (point(pair[0]), point(pair[1]));
            for _ in 0..14 {
                let middle = point(0.5 * (low.0 + high.0));
                match worst_difference(&low.1, &middle.1) > worst_difference(&high.1, &middle.1) {
                    true => high = middle,
                    false => low = middle,
                }
            }
            assert!(worst_difference(&low.1, &high.1) < 1e-3, "it jumps at {:?}", path(low.0));
        }
    }
}

#[test]
fn least_squares_recovers_the_parameters_of_a_longer_chain() {
    use spinon::correlation::{Axis, Broadening, MapOptions};
    use spinon::{Channel, Scan};

    let (coupling, delta) = (0.9, 0.75);
    let ground = ground(64, delta, coupling, 13);
    let options =
        MapOptions::new(Axis::points(0.0, 3.0, 40).unwrap(), Broadening::gaussian_fwhm(0.3).unwrap());
    let data =
        Scan::new(&ground, Channel::Zz).target(0.999).run().unwrap().map(&options.point_values()).unwrap();
    let (q, omega) = grid(&data.momenta(), &data.energies().values());
    let model = Model::new(32, 0.8, Channel::Zz).unwrap().with_level_spreading(true);
    let values = |[coupling, field, delta]: [f64; 3]| {
        model.at(&q, &omega).coupling(coupling).field(field).delta(delta).fwhm(0.3).values().unwrap()
    };
    let dot = |left: &[f64], right: &[f64]| left.iter().zip(right).map(|(a, b)| a * b).sum::<f64>();

    // Gauss–Newton steps, whose normal equations are solved by relaxation.
    let mut fit = [1.1 * coupling, 1.1 * ground.field(), 1.1 * delta];
    for _ in 0..8 {
        let here = values(fit);
        let less_here =
            |values: &[f64]| -> Vec<f64> { values.iter().zip(&here).map(|(a, b)| a - b).collect() };
        let changes = [0, 1, 2].map(|which| {
            less_here(&values(std::array::from_fn(|i| fit[i] + if i == which { 1e-8 } else { 0.0 })))
        });
        let normal = changes.each_ref().map(|row| changes.each_ref().map(|column| dot(row, column)));
        let wanted = changes.each_ref().map(|row| dot(row, &less_here(data.values())));
        let mut steps = [0.0; 3];
        for which in (0..3).cycle().take(30_000) {
            steps[which] += (wanted[which] - dot(&normal[which], &steps)) / normal[which][which];
        }
        fit = std::array::from_fn(|which| fit[which] + 1e-8 * steps[which]);
    }
    assert!((fit[0] / coupling - 1.0).abs() < 0.005, "{fit:?}");
    assert!((fit[1] / ground.field() - 1.0).abs() < 0.02 && (fit[2] - delta).abs() < 0.02, "{fit:?}");
}
