//! The spinon continuum of KCuF₃ as neutrons see it, in meV and reciprocal lattice units.
//!
//!     cargo run --release --features plot --example kcuf3 -- [SITES [STATES]]
//!
//! KCuF₃ is close to the Heisenberg chain, Δ = 1. Its weak coupling between chains matters below
//! about 11 meV, and is left out. J and that scale are those of Lake, Tennant and Nagler
//! (arXiv:cond-mat/0503128), as quoted in `examples/tb2j-kcuf3-model` of
//! <https://github.com/mailhexu/unfolding>.

mod arguments;

use std::error::Error;
use std::f64::consts::PI;

use spinon::correlation::{Axis, Broadening, Combination, Component, MapOptions, Normalization};
use spinon::units::{EnergyUnit, MomentumUnit, Units};
use spinon::{Chain, Channel, GroundState, Magnetization, Scan};

/// The exchange along the chains, in meV.
const COUPLING: f64 = 34.0;

fn main() -> Result<(), Box<dyn Error>> {
    let (sites, states) = arguments::sites_and_states(200, 2_000_000)?;
    let chain = Chain::new(sites, 1.0)?.with_coupling(COUPLING)?;
    let ground = GroundState::new(&chain, Magnetization::Field(0.0))?;
    let zz = Scan::new(&ground, Channel::Zz).target(0.99).max_states(states).run()?;
    println!("{zz}");

    // The chain is isotropic, so one channel gives all components, and the angle does not matter.
    let neutron = Combination::new(Component::Neutron { angle: 0.0 }, [&zz])?;
    // The resolution is wide enough to hide the spacing of the ring's levels, which is at most π²J/N.
    let resolution = Broadening::gaussian_fwhm(2.0 * PI * PI * COUPLING / sites as f64)?;
    let options =
        MapOptions::new(Axis::bins(0.0, 120.0, 480)?, resolution).normalization(Normalization::Neutron);
    let units = Units::new().energy(EnergyUnit::MilliElectronVolt).momentum(MomentumUnit::ReciprocalLattice);
    let map = neutron.map(&options)?.with_units(units);

    map.figure()
        .title(format!("KCuF_{{3}}:  $J$ = {COUPLING} meV,  $N$ = {sites}"))
        .quantile(0.97)
        .save("kcuf3.png")?;
    map.write_npy("kcuf3.npy")?;
    map.cut_at_momentum(0.25)?.plot("kcuf3-cut.svg")?;
    println!("Two spinons start at πJ/2 = {:.1} meV at 0.25 r.l.u.,", PI * COUPLING / 2.0);
    println!("and reach πJ = {:.1} meV at 0.5 r.l.u.", PI * COUPLING);
    println!("Wrote kcuf3.png, kcuf3.npy and kcuf3-cut.svg");
    Ok(())
}
