//! The results of scans of a window, of runs that keep no lines, and of samples.

use spinon::correlation::{MapAccumulator, MapOptions};
use spinon::{Channel, Error, Sample, Scan, Setup};

use super::{assert_close, diagonalized, ground};

#[test]
fn a_window_gives_its_own_momenta_and_refuses_the_rest() {
    let ground = ground(10, 0.75, 3);
    let window = Scan::new(&ground, Channel::Zz).momenta([1, 2]).exhaustive().run().unwrap();
    let whole = diagonalized(&ground, Channel::Zz);
    let options = MapOptions::suggested(whole.setup()).unwrap();
    let (map, whole_map) = (window.map(&options).unwrap(), whole.map(&options).unwrap());
    assert_eq!(map.momentum_indices(), [1, 2, 8, 9]);
    for q in map.momenta() {
        assert_close(
            map.cut_at_momentum(q).unwrap().values(),
            whole_map.cut_at_momentum(q).unwrap().values(),
            1e-7,
        );
    }
    let (factor, whole_factor) = (window.static_factor().unwrap(), whole.static_factor().unwrap());
    assert_close(factor.values(), &[1, 2, 8, 9].map(|k| whole_factor.values()[k]), 1e-8);
    assert_eq!(factor.error_bound(), None);

    assert!(map.cut_at_momentum(3.0).is_err());
    assert!(matches!(window.equal_time(), Err(Error::PartialZone { covered: 4, .. })));
    assert!(matches!(window.correlator(&[0.0]), Err(Error::PartialZone { .. })));
    assert!(matches!(window.map(&options.momentum_fwhm(0.1)), Err(Error::PartialZone { .. })));
    #[cfg(feature = "plot")]
    for figure in [map.figure(), factor.figure()] {
        assert!(figure.render(spinon::plot::Format::Svg).is_ok());
    }
}

#[test]
fn a_streamed_sample_equals_a_stored_one() {
    let ground = ground(14, 0.75, 4);
    let sample = || Sample::new(&ground, Channel::Zz).max_states(150).seed(3);
    let setup = Setup::new(&ground, Channel::Zz);
    let options = MapOptions::suggested(&setup).unwrap();
    let mut accumulator = MapAccumulator::new(&setup, &options).unwrap();
    let (streamed, stored) = (sample().run_into(&mut accumulator).unwrap(), sample().run().unwrap());

    let (found, expected) = (accumulator.finish_for(&streamed).unwrap(), stored.map(&options).unwrap());
    assert_close(found.values(), expected.values(), 1e-12);
    assert_close(found.standard_errors().unwrap(), expected.standard_errors().unwrap(), 1e-12);
    assert!(found.standard_errors().unwrap().iter().any(|&error| error > 0.0));
    let unfilled = MapAccumulator::new(&setup, &options).unwrap();
    assert!(matches!(unfilled.finish_for(&streamed), Err(Error::Mismatch { .. })));
    assert_eq!(streamed.equal_time().unwrap(), stored.equal_time().unwrap());
    assert!(matches!(streamed.map(&options), Err(Error::LinesNotKept)));
    assert!(matches!(streamed.correlator(&[0.0]), Err(Error::LinesNotKept)));
}
