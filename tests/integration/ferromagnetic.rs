//! Negative coupling, and the polarised ferromagnet.

use approx::assert_relative_eq;
use spinon::correlation::MapOptions;
use spinon::correlation::cft::Asymptotics;
use spinon::{Chain, Channel, GroundState, Line, Magnetization, Scan, exact, magnetization_curve};

fn chain(sites: usize, delta: f64, coupling: f64) -> Chain {
    Chain::new(sites, delta).unwrap().with_coupling(coupling).unwrap()
}

#[test]
fn negative_coupling_moves_the_transverse_lines_by_half_the_zone() {
    for (delta, down, channel) in
        [(0.6, 12, Channel::Mp), (1.0, 17, Channel::Pm), (2.5, 20, Channel::Zz), (-0.4, 9, Channel::Pm)]
    {
        let [plain, turned] = [1.0, -1.0].map(|sign| {
            let ground =
                GroundState::new(&chain(40, sign * delta, sign * 0.7), Magnetization::DownSpins(down))
                    .unwrap();
            Scan::new(&ground, channel).max_states(2000).run().unwrap()
        });
        let shift = if channel == Channel::Zz { 0 } else { 20 };
        let moved =
            plain.lines().unwrap().map(|line| Line::new((line.k + shift) % 40, line.omega, line.weight));
        let comparison = exact::compare(turned.lines().unwrap(), moved, 1e-9).unwrap();
        assert!(comparison.missing() < 1e-10 && comparison.surplus() < 1e-10, "{turned}");
        assert!(turned.faults().is_empty() && turned.saturation() > 0.9, "{turned}");
        assert!(turned.map(&MapOptions::suggested(turned.setup()).unwrap()).unwrap().weight_above() < 0.05);
    }
}

#[test]
fn a_ferromagnet_has_one_magnon_at_each_momentum() {
    for (delta, coupling, field) in [(-1.0, 1.0, 0.0), (-2.5, 0.5, 0.3), (1.0, -1.0, 0.0), (3.0, -2.0, -0.4)]
    {
        let chain = chain(100, delta, coupling);
        let ground = GroundState::new(&chain, Magnetization::Field(field)).unwrap();
        let channel = if field < 0.0 { Channel::Mp } else { Channel::Pm };
        let spectrum = Scan::new(&ground, channel).target(1.0).run().unwrap();
        assert_eq!(spectrum.lines().unwrap().count(), 100);
        for line in spectrum.lines().unwrap() {
            assert_relative_eq!(
                line.omega,
                coupling * (chain.momentum(line.k).cos() - delta) + field.abs(),
                epsilon = 1e-12
            );
            assert_relative_eq!(line.weight, 1.0, epsilon = 1e-12);
        }
        let at_zero = Scan::new(&ground, channel).momenta([0]).run().unwrap();
        assert_relative_eq!(at_zero.weight_by_momentum()[0], 1.0, epsilon = 1e-12);
        assert!(
            spectrum.map(&MapOptions::suggested(spectrum.setup()).unwrap()).unwrap().weight_outside() < 1e-6
        );
        assert_eq!(magnetization_curve(&chain).unwrap().len(), 1);
        let refusal = GroundState::new(&chain, Magnetization::DownSpins(30)).unwrap_err().to_string();
        assert!(refusal.contains("0 or 100") && refusal.contains("ferromagnet"), "{refusal}");
    }
}

#[test]
fn the_asymptotics_of_negative_coupling_are_those_of_its_scan() {
    let chain = chain(24, -0.25, -1.0);
    let ground = GroundState::new(&chain, Magnetization::DownSpins(12)).unwrap();
    for channel in [Channel::Zz, Channel::Mp] {
        let scanned = Scan::new(&ground, channel).target(0.9999).run().unwrap().equal_time().unwrap();
        for distance in [7, 8] {
            let expected =
                Asymptotics::finite(&chain).at(channel, distance as i64, 0.0).unwrap().sum().unwrap();
            // The terms beyond the expansion are a few per cent at this distance.
            assert_relative_eq!(scanned.at(distance), expected.re, max_relative = 0.05);
        }
    }
}
