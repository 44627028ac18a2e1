//! The exponent of a threshold, from how one form factor scales with the length of the chain.
//!
//!     cargo run --release --example threshold_exponent
//!
//! In a Luttinger liquid of the parameter K, S⁺ has the scaling dimension x = 1/4K. So at q = π its structure factor diverges
//! toward ω = 0 as ω^μ, with μ = 2x − 2. The same dimension governs the weight of the lowest line, which joins the ground states
//! of two neighbouring magnetisations: w ∝ N^(1 − 2x). Two lengths therefore give μ, with no spectrum and no fit.

use spinon::infinite::Luttinger;
use spinon::{Chain, Eigenstate, FormFactor, Operator};

/// The anisotropy Δ.
pub const DELTA: f64 = 0.75;

/// The weight of the lowest line of S⁺. With N = 4M + 2 its two states have magnetisations on either side of m = 1/4, so that
/// their K is that of m = 1/4 up to 1/N².
fn lowest_weight(sites: usize) -> spinon::Result<f64> {
    let chain = Chain::new(sites, DELTA)?;
    let (from, to) = (Eigenstate::lowest(&chain, sites / 4 + 1)?, Eigenstate::lowest(&chain, sites / 4)?);
    Ok(FormFactor::new(Operator::Plus, &from, &to)?.weight())
}

/// μ from the chains of `sites` and three times as many sites.
pub fn exponent(sites: usize) -> spinon::Result<f64> {
    Ok(-1.0 - (lowest_weight(3 * sites)? / lowest_weight(sites)?).log(3.0))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("    N   μ from N and 3N");
    for sites in [10, 30, 90, 270, 810] {
        println!("{sites:>5}   {:>15.6}", exponent(sites)?);
    }
    let parameter =
        Luttinger::at_magnetization(DELTA, 1.0, 0.25)?.parameter().ok_or("the chain has a gap")?;
    println!(
        "The infinite chain has K = {parameter:.6}, and so μ = 1/2K − 2 = {:.6}.",
        0.5 / parameter - 2.0
    );
    Ok(())
}
