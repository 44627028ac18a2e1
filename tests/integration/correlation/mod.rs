//! Maps, correlators, exports and figures.

mod components;
mod evolution;
#[cfg(feature = "files")]
mod exports;
#[cfg(feature = "plot")]
mod figures;
mod maps;
mod runs;
mod sampled;

use std::f64::consts::{PI, TAU};

use spinon::{Chain, Channel, GroundState, Line, Magnetization, Setup, Spectrum, exact};

const CHANNELS: [Channel; 3] = [Channel::Zz, Channel::Mp, Channel::Pm];

fn ground(sites: usize, delta: f64, down: usize) -> GroundState {
    GroundState::new(&Chain::new(sites, delta).unwrap(), Magnetization::DownSpins(down)).unwrap()
}

fn diagonalized(ground: &GroundState, channel: Channel) -> Spectrum {
    let lines = exact::lines(ground.chain(), Magnetization::Field(ground.field()), channel).unwrap();
    Spectrum::from_lines(Setup::new(ground, channel), lines).unwrap()
}

/// `zz` at Δ = 0: each pair of a particle and a hole is a line of weight 1/N.
fn free_fermions(sites: usize, down: usize) -> Spectrum {
    let energy = |n: usize| (PI + TAU * (n as f64 - (down - 1) as f64 / 2.0) / sites as f64).cos();
    let pair =
        move |hole, particle| Line::new(particle - hole, energy(particle) - energy(hole), 1.0 / sites as f64);
    let lines = (0..down).flat_map(|hole| (down..sites).map(move |particle| pair(hole, particle)));
    Spectrum::from_lines(Setup::new(&ground(sites, 0.0, down), Channel::Zz), lines).unwrap()
}

/// A `zz` spectrum of eight sites with the given lines.
fn spectrum_of(lines: impl IntoIterator<Item = Line>) -> Spectrum {
    Spectrum::from_lines(Setup::new(&ground(8, 0.5, 4), Channel::Zz), lines).unwrap()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance, "{a} against {b} at index {index}");
    }
}
