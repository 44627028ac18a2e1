//! S(q, ω) on a grid.

use std::f64::consts::{PI, TAU};

use spinon::Line;
use spinon::correlation::{Axis, Broadening, CutAt, MapAccumulator, MapOptions, Normalization};
use spinon::units::{MomentumUnit, Units};

use super::{assert_close, free_fermions, spectrum_of};

fn options(low: f64, high: f64, count: usize, broadening: &Broadening) -> MapOptions {
    MapOptions::new(Axis::bins(low, high, count).unwrap(), broadening.clone())
}

fn gaussian(fwhm: f64) -> Broadening {
    Broadening::gaussian_fwhm(fwhm).unwrap()
}

fn lorentzian(fwhm: f64) -> Broadening {
    Broadening::lorentzian_fwhm(fwhm).unwrap()
}

#[test]
fn integral_equals_the_weight_of_the_lines_on_any_grid_and_for_any_width() {
    let spectrum = free_fermions(60, 20);
    let weight = 2.0 / 9.0;
    let widening = Broadening::gaussian_fwhm_with(|omega| 0.02 + 0.05 * omega);
    for count in [137, 1137] {
        for broadening in [gaussian(0.1), gaussian(1e-9), widening.clone()] {
            let map = spectrum.map(&options(-1.0, 3.0, count, &broadening)).unwrap();
            let by_hand = map.values().iter().sum::<f64>() * (4.0 / count as f64) / (TAU * 60.0);
            assert_close(&[by_hand, map.integral(), map.weight_outside()], &[weight, weight, 0.0], 1e-12);
            assert!(map.values().iter().all(|&value| value >= 0.0));
        }
        for broadening in [lorentzian(0.1), lorentzian(1e-9), gaussian(0.1)] {
            let map = spectrum.map(&options(0.5, 1.5, count, &broadening).momentum_fwhm(0.4)).unwrap();
            assert!(map.weight_below() > 0.01 && map.weight_above() > 0.01);
            assert_close(&[map.integral() + map.weight_outside()], &[weight], 1e-12);
        }
    }
}

#[test]
fn a_narrow_line_on_the_edge_of_a_bin_is_shared() {
    for broadening in [gaussian(1e-30), lorentzian(1e-30)] {
        let options = options(0.0, 2.0, 4, &broadening).normalization(Normalization::Neutron);
        let map = spectrum_of([Line::new(0, 1.0, 1.0), Line::new(0, 0.0, 4.0)]).map(&options).unwrap();
        assert_close(&map.values()[..4], &[4.0, 1.0, 1.0, 0.0], 1e-14);
        assert_close(&[map.weight_below()], &[0.25], 1e-15);
    }
}

#[test]
fn shapes_have_their_named_widths_and_heights() {
    let spectrum = spectrum_of([Line::new(0, 1.0, 0.5)]);
    let values = |broadening| {
        let options = MapOptions::new(Axis::points(0.9, 1.1, 3).unwrap(), broadening).point_values();
        spectrum.map(&options).unwrap().values()[..3].to_vec()
    };
    let peak = PI * 2.0 * (2f64.ln() / PI).sqrt() / 0.2;
    assert_close(&values(gaussian(0.2)), &[peak / 2.0, peak, peak / 2.0], 1e-12);
    assert_close(&values(lorentzian(0.2)), &[5.0, 10.0, 5.0], 1e-12);
    assert_close(&values(Broadening::lorentzian_fwhm_with(|omega| 0.2 * omega)), &[5.0, 10.0, 5.0], 1e-12);
    let (peak, wing) = (PI.sqrt() / 0.1, (-1f64).exp());
    assert_close(
        &values(Broadening::gaussian_epsilon(0.1).unwrap()),
        &[peak * wing, peak, peak * wing],
        1e-12,
    );
}

#[test]
fn bin_averages_are_the_means_of_point_values() {
    let spectrum = free_fermions(16, 8);
    for broadening in [gaussian(0.2), lorentzian(0.2)] {
        let coarse = spectrum.map(&options(0.0, 3.0, 10, &broadening)).unwrap();
        let fine = spectrum.map(&options(0.0, 3.0, 10_000, &broadening).point_values()).unwrap();
        let means: Vec<f64> =
            fine.values().chunks(1000).map(|bin| bin.iter().sum::<f64>() / 1000.0).collect();
        // The error of the midpoint rule.
        assert_close(coarse.values(), &means, 1e-6);
    }
}

#[test]
fn the_density_moves_smoothly_with_a_line() {
    let options = options(0.0, 2.0, 20, &gaussian(0.05));
    let values = |omega| spectrum_of([Line::new(0, omega, 1.0)]).map(&options).unwrap().values().to_vec();
    // Across the edge of a bin, 2π w δω times the peak of the Gaussian moves from one bin to the next.
    // At the bins' other edges, two FWHM away, 2⁻¹⁶ as much moves the same way.
    let moved = TAU * 2e-7 * 2.0 * (2f64.ln() / PI).sqrt() / 0.05 / 0.1 * (1.0 - 2f64.powi(-16));
    let (before, after) = (values(1.0 - 1e-7), values(1.0 + 1e-7));
    assert_close(&[after[9] - before[9], after[10] - before[10]], &[-moved, moved], 1e-11);
}

#[test]
fn resolution_in_momentum_wraps_round_the_zone() {
    let spectrum = spectrum_of([Line::new(0, 1.0, 1.0)]);
    let along_q = |fwhm| {
        let map = spectrum.map(&options(0.0, 2.0, 1, &gaussian(0.01)).momentum_fwhm(fwhm)).unwrap();
        map.cut_at_energy(1.0).unwrap().values().to_vec()
    };
    let values = along_q(2.0 * TAU / 8.0);
    assert_close(&[values[1], values[7]], &[values[0] / 2.0; 2], 1e-12);
    assert_close(&along_q(1e6), &[PI / 8.0; 8], 1e-14);
}

#[test]
fn cuts_are_the_nearest_row_and_column() {
    let options = options(0.0, 2.0, 4, &gaussian(0.01)).normalization(Normalization::Neutron);
    let map = spectrum_of([Line::new(6, 1.25, 1.0)]).map(&options).unwrap();
    let map = map.with_units(Units::new().momentum(MomentumUnit::ReciprocalLattice));
    let cut = map.cut_at_momentum(-0.27).unwrap();
    assert_eq!((cut.at(), cut.values()), (CutAt::Momentum(0.75), &[0.0, 0.0, 2.0, 0.0][..]));
    let cut = map.cut_at_energy(1.4).unwrap();
    assert_eq!((cut.at(), cut.coordinates()[6], cut.values()[6]), (CutAt::Energy(1.25), 0.75, 2.0));
    assert_eq!(map.cut_at_energy(2.0).unwrap().at(), CutAt::Energy(1.75));
    assert_eq!(map.cut_at_energy(0.0).unwrap().at(), CutAt::Energy(0.25));
    for bad in [-0.1, 2.1, f64::NAN, f64::INFINITY] {
        assert!(map.cut_at_energy(bad).is_err());
    }
    assert!(map.cut_at_momentum(f64::NAN).is_err());
}

#[test]
fn millions_of_streamed_lines_give_the_map_of_their_sum() {
    let spectrum = free_fermions(40, 20);
    let options = options(0.0, 2.5, 100, &lorentzian(0.1));
    let mut accumulator = MapAccumulator::new(spectrum.setup(), &options).unwrap();
    let copies = 5500;
    for _ in 0..copies {
        for line in spectrum.lines().unwrap() {
            accumulator.add(&Line::new(line.k, line.omega, line.weight / f64::from(copies)));
        }
    }
    assert_close(accumulator.finish().unwrap().values(), spectrum.map(&options).unwrap().values(), 1e-10);
}

#[test]
fn bad_options_are_refused_by_name() {
    let spectrum = free_fermions(16, 8);
    let message = |options: MapOptions| spectrum.map(&options).unwrap_err().to_string();
    assert!(
        message(options(0.0, 1.0, 9, &Broadening::gaussian_fwhm_with(|omega| 1.0 - omega))).contains("fwhm")
    );
    assert!(message(options(0.0, 1.0, 9, &gaussian(0.1)).momentum_fwhm(f64::NAN)).contains("momentum fwhm"));
    assert!(message(options(0.0, 1.0, Axis::MAX_COUNT, &gaussian(0.1))).contains("number of energies"));
    for width in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(Broadening::gaussian_fwhm(width).is_err() && Broadening::lorentzian_fwhm(width).is_err());
    }
    for (low, high, count) in
        [(0.0, 1.0, 0), (1.0, 1.0, 5), (1.0, 0.0, 5), (0.0, f64::NAN, 5), (0.0, 1.0, usize::MAX)]
    {
        assert!(Axis::bins(low, high, count).is_err() && Axis::points(low, high, count).is_err());
    }
}

#[test]
fn the_suggested_energies_hold_99_percent_of_the_weight_in_every_regime() {
    use spinon::{Chain, Channel, GroundState, Magnetization, Setup, Spectrum, exact};
    let deltas = [-100.0, -3.0, -1.0, -0.99, -0.9, -0.5, 0.0, 0.5, 1.0, 1.5, 2.5, 4.0, 9.9, 10.0, 100.0];
    for (delta, coupling) in deltas.into_iter().flat_map(|delta| [(delta, 1.0), (-delta, -0.3)]) {
        let chain = Chain::new(8, delta).unwrap().with_coupling(coupling).unwrap();
        let states =
            (0..=5).map(Magnetization::DownSpins).chain([0.01, -0.4, 300.0].map(Magnetization::Field));
        for (state, channel) in
            states.flat_map(|state| [Channel::Zz, Channel::Mp, Channel::Pm].map(|own| (state, own)))
        {
            let Ok(ground) = GroundState::new(&chain, state) else { continue };
            let setup = Setup::new(&ground, channel);
            let spectrum =
                Spectrum::from_lines(setup, exact::lines(&chain, state, channel).unwrap()).unwrap();
            let map = spectrum.map(&MapOptions::suggested(&setup).unwrap().without_bragg_line()).unwrap();
            let wanted = setup.sum_rule() - map.weight_omitted();
            assert!(map.integral() >= 0.99 * wanted - 1e-12, "{} of {wanted} for {setup:?}", map.integral());
        }
    }
}
