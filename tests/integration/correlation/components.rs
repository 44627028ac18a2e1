//! Sums of channels.

use std::f64::consts::FRAC_PI_2;

use spinon::correlation::{Combination, Component, MapOptions};
use spinon::{Channel, Error};

use super::{CHANNELS, assert_close, diagonalized, ground};

#[test]
fn components_give_the_bond_energy_and_the_spin_length() {
    let ground = ground(10, 0.4, 3);
    let spectra = CHANNELS.map(|channel| diagonalized(&ground, channel));
    let full = |component| Combination::new(component, &spectra).unwrap().equal_time().unwrap().full();
    let (xx, zz) = (ground.bond_xy() / 2.0, ground.bond_zz());
    assert_close(&full(Component::Xx).values()[..2], &[0.25, xx], 1e-10);
    assert_close(&full(Component::Trace).values()[..2], &[0.75, 2.0 * xx + zz], 1e-10);
    // Neutrons see the two components across Q.
    assert_close(&full(Component::Neutron { angle: 0.0 }).values()[..2], &[0.5, 2.0 * xx], 1e-10);
    assert_close(&full(Component::Neutron { angle: FRAC_PI_2 }).values()[..2], &[0.5, xx + zz], 1e-10);
}

#[test]
fn symmetry_supplies_channels_at_zero_field() {
    for (delta, needed) in [(0.4, &[Channel::Zz, Channel::Mp][..]), (1.0, &[Channel::Zz])] {
        let ground = ground(8, delta, 4);
        let component = Component::Neutron { angle: 0.7 };
        assert_eq!(component.channels(&ground).unwrap(), needed);
        let map = |channels: &[Channel]| {
            let spectra: Vec<_> = channels.iter().map(|&channel| diagonalized(&ground, channel)).collect();
            let options = MapOptions::suggested(spectra[0].setup()).unwrap();
            Combination::new(component, &spectra).unwrap().map(&options).unwrap()
        };
        assert_close(map(needed).values(), map(&CHANNELS).values(), 1e-9);
        if delta == 1.0 {
            assert_close(map(&[Channel::Pm]).values(), map(&CHANNELS).values(), 1e-9);
        }
    }
}

#[test]
fn spectra_that_do_not_add_up_are_refused() {
    let [zz, mp, _] = CHANNELS.map(|channel| diagonalized(&ground(8, 1.0, 3), channel));
    let other = diagonalized(&ground(8, 1.0, 2), Channel::Pm);
    let error = |spectra: &[_]| Combination::new(Component::Trace, spectra.iter().copied()).unwrap_err();
    assert!(matches!(error(&[&zz, &mp]), Error::MissingChannel { channel: Channel::Pm, .. }));
    assert!(matches!(error(&[&zz, &mp, &other]), Error::Mismatch { .. }));
    assert!(matches!(error(&[&zz, &zz]), Error::Parameter { .. }));
    assert!(matches!(error(&[]), Error::Parameter { .. }));
    assert!(Combination::new(Component::Neutron { angle: f64::NAN }, [&zz]).is_err());
}
