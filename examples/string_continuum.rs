//! The continuum of bound states in S⁺⁻(q, ω) in a field.
//!
//!     cargo run --release --features plot --example string_continuum -- [SITES [STATES]]
//!
//! S⁻ adds a down spin, which can bind to one of the ground state's. The states with such a 2-string
//! form a continuum of their own, above that of the unbound ones.

mod arguments;

use std::collections::BTreeMap;
use std::error::Error;

use spinon::correlation::{Axis, MapOptions};
use spinon::{Chain, Channel, GroundState, Magnetization, Scan};

/// Bases with less of the sum rule than this are not listed.
const SMALLEST_SHARE: f64 = 1e-4;

fn main() -> Result<(), Box<dyn Error>> {
    let (sites, states) = arguments::sites_and_states(200, 2_000_000)?;
    let ground = GroundState::new(&Chain::new(sites, 0.75)?, Magnetization::DownSpins(sites / 4))?;
    let spectrum = Scan::new(&ground, Channel::Pm).target(0.995).max_states(states).run()?;
    println!("Saturation {:.4} from {} states, by base:", spectrum.saturation(), spectrum.states());

    let mut shares = BTreeMap::new();
    for entry in spectrum.weight_by_base() {
        *shares.entry(&entry.base).or_insert(0.0) += entry.fraction;
    }
    for (base, share) in shares.into_iter().filter(|&(_, share)| share > SMALLEST_SHARE) {
        println!("{:>8.2}%  {base}", 100.0 * share);
    }

    let map = spectrum.map(&MapOptions::suggested(spectrum.setup())?.energies(Axis::bins(0.0, 5.0, 500)?))?;
    map.figure().logarithmic(3.0).save("string-continuum.png")?;
    map.cut_at_momentum(std::f64::consts::PI)?.plot("string-continuum-cut.png")?;
    println!("Wrote string-continuum.png and string-continuum-cut.png");
    Ok(())
}
