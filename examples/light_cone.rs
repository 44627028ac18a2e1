//! The light cone of ⟨Sᶻⱼ(t) Sᶻ₀⟩ at zero field.
//!
//!     cargo run --release --features plot --example light_cone -- [SITES [STATES]]
//!
//! The ground state is correlated at all distances, so the real part is there from the start. The
//! imaginary part is the commutator, which stays inside the cone |j| = vt of the spinon velocity.

mod arguments;

use std::error::Error;

use spinon::correlation::Axis;
use spinon::correlation::cft::Asymptotics;
use spinon::plot::Part;
use spinon::{Chain, Channel, GroundState, Magnetization, Scan};

fn main() -> Result<(), Box<dyn Error>> {
    let (sites, states) = arguments::sites_and_states(200, 2_000_000)?;
    let chain = Chain::new(sites, 0.75)?;
    let ground = GroundState::new(&chain, Magnetization::Field(0.0))?;
    let spectrum = Scan::new(&ground, Channel::Zz).target(0.997).max_states(states).run()?;

    // The two fronts meet on the far side of the ring at t = N/2v.
    let velocity = Asymptotics::finite(&chain).velocity();
    let times = Axis::points(0.0, sites as f64 / (2.0 * velocity), 1000)?.values();
    let correlator = spectrum.correlator(&times)?;
    if let Some(bound) = correlator.error_bound() {
        println!("Saturation {:.5}: every value is right to {bound:.1e}", spectrum.saturation());
    }

    println!("The front arrives when |Im C| first reaches half of its largest value.");
    println!("{:>5} {:>9} {:>9}", "j", "arrival", "j/v");
    // The front is strongest at odd distances.
    for distance in (1..=3).map(|eighths| 2 * (eighths * sites as isize / 16) + 1) {
        let signal: Vec<f64> = correlator.at(distance).iter().map(|value| value.im.abs()).collect();
        let largest = signal.iter().copied().fold(0.0, f64::max);
        let arrival = signal.iter().position(|&value| value >= largest / 2.0).unwrap_or(0);
        println!("{distance:>5} {:>9.2} {:>9.2}", times[arrival], distance as f64 / velocity);
    }

    correlator.figure(Part::Imaginary).quantile(0.95).save("light-cone.png")?;
    correlator.write_npy("light-cone.npy")?;
    println!("Wrote light-cone.png and light-cone.npy");
    Ok(())
}
