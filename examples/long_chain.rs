//! Smooth maps of a chain that is too long for a scan to saturate, by sampling.
//!
//!     cargo run --release --features plot --example long_chain -- [SITES [STATES]]
//!
//! The lines go into the map, and the result does not keep them. Nothing is normalised, so a saturation
//! that agrees with 1 within its error is a real check.

mod arguments;

use std::error::Error;
use std::f64::consts::PI;

use spinon::correlation::{Axis, Broadening, MapAccumulator, MapOptions};
use spinon::{Chain, Channel, GroundState, Magnetization, Sample, Setup};

fn main() -> Result<(), Box<dyn Error>> {
    let (sites, states) = arguments::sites_and_states(1000, 3_000_000)?;
    let ground = GroundState::new(&Chain::new(sites, 0.75)?, Magnetization::DownSpins(sites / 4))?;

    // A resolution of a few level spacings in ω and in q averages out the noise of the sample.
    let width = 25.0 / sites as f64;

    for (channel, top) in [(Channel::Zz, 3.0), (Channel::Mp, 2.0)] {
        let options = MapOptions::new(Axis::bins(0.0, top, 500)?, Broadening::gaussian_fwhm(width)?)
            .momentum_fwhm(width);
        let mut accumulator = MapAccumulator::new(&Setup::new(&ground, channel), &options)?;
        let spectrum = Sample::new(&ground, channel).max_states(states).seed(1).run_into(&mut accumulator)?;
        let map = accumulator.finish_for(&spectrum)?;
        println!("{spectrum}");

        let (picture, cut) = (format!("long-chain-{channel}.png"), format!("long-chain-{channel}-cut.png"));
        map.plot(&picture)?;
        map.cut_at_momentum(0.75 * PI)?.plot(&cut)?;
        println!("Wrote {picture} and {cut}\n");
    }
    Ok(())
}
