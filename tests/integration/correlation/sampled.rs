//! Standard errors of the results of sampled lines.

use spinon::correlation::MapOptions;
use spinon::{Line, Spectrum};

use super::{assert_close, free_fermions};

const REPLICAS: u16 = 5;

/// Checks a result against the textbook standard error of the mean of the replicas' own results.
fn assert_errors_carry_through(result: impl Fn(&Spectrum) -> (Vec<f64>, Option<Vec<f64>>)) {
    let source = free_fermions(24, 10);
    let mut lines: Vec<Line> = source.lines().unwrap().collect();
    for (line, n) in lines.iter_mut().zip(0u16..) {
        line.replica = (n % 3 > 0).then_some(n % REPLICAS);
    }
    let spectrum = |lines: Vec<Line>| Spectrum::from_lines(*source.setup(), lines).unwrap();
    let count = f64::from(REPLICAS);
    let estimate_of = |replica| {
        let own = lines.iter().filter(|line| line.replica == Some(replica));
        result(&spectrum(own.map(|line| Line::new(line.k, line.omega, count * line.weight)).collect())).0
    };
    let estimates: Vec<Vec<f64>> = (0..REPLICAS).map(estimate_of).collect();
    let error_at = |index: usize| {
        let mean = estimates.iter().map(|values| values[index]).sum::<f64>() / count;
        let squares: f64 = estimates.iter().map(|values| (values[index] - mean).powi(2)).sum();
        (squares / (count - 1.0) / count).sqrt()
    };

    let (expected, no_errors) = result(&source);
    let (values, errors) = result(&spectrum(lines.clone()));
    assert!(no_errors.is_none());
    assert_close(&values, &expected, 1e-12);
    assert_close(&errors.unwrap(), &(0..values.len()).map(error_at).collect::<Vec<_>>(), 1e-12);
}

fn owned(values: &[f64], errors: Option<&[f64]>) -> (Vec<f64>, Option<Vec<f64>>) {
    (values.to_vec(), errors.map(<[f64]>::to_vec))
}

#[test]
fn errors_carry_through_to_equal_times() {
    assert_errors_carry_through(|spectrum| {
        let factor = spectrum.static_factor().unwrap();
        assert!(spectrum.replicas() == 0 || factor.error_bound().is_none());
        owned(factor.values(), factor.standard_errors())
    });
    assert_errors_carry_through(|spectrum| {
        let correlator = spectrum.equal_time().unwrap();
        owned(correlator.values(), correlator.standard_errors())
    });
}

#[test]
fn errors_carry_through_to_maps_and_cuts() {
    let map = |spectrum: &Spectrum| {
        spectrum.map(&MapOptions::suggested(spectrum.setup()).unwrap().momentum_fwhm(0.5)).unwrap()
    };
    assert_errors_carry_through(|spectrum| {
        let map = map(spectrum);
        owned(map.values(), map.standard_errors())
    });
    assert_errors_carry_through(|spectrum| {
        let cut = map(spectrum).cut_at_energy(1.0).unwrap();
        owned(cut.values(), cut.standard_errors())
    });
}

#[test]
fn errors_carry_through_to_space_and_time() {
    let parts = |values: &[num_complex::Complex64]| values.iter().flat_map(|z| [z.re, z.im]).collect();
    assert_errors_carry_through(|spectrum| {
        let correlator = spectrum.correlator(&[0.0, 0.7, 5.0]).unwrap();
        (parts(correlator.values()), correlator.standard_errors().map(parts))
    });
}
