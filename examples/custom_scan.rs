//! A scan of your own, on the public API alone: chosen bases, up to two holes, on all cores.
//!
//!     cargo run --release --example custom_scan

use rayon::iter::{ParallelBridge, ParallelIterator};
use spinon::strings::Base;
use spinon::{Chain, Channel, Evaluator, GroundState, Magnetization, Setup, Spectrum};

fn main() -> spinon::Result<()> {
    let chain = Chain::new(64, 0.75)?;
    let ground = GroundState::new(&chain, Magnetization::DownSpins(16))?;
    let (setup, evaluator) = (Setup::new(&ground, Channel::Zz), Evaluator::new(&ground, Channel::Zz)?);

    let mut lines = Vec::new();
    // The bases of 16 roots of which at most two are not real.
    for base in Base::all(&chain, 16, 2)? {
        let configurations = base.configurations().max_holes(2).filter(|numbers| numbers.is_admissible());
        let results: Vec<_> = configurations
            .par_bridge()
            .map_init(|| evaluator.clone(), |evaluator, numbers| evaluator.line(&numbers))
            .collect();

        let (tried, found) = (results.len(), results.into_iter().flatten().collect::<Vec<_>>());
        let share = Spectrum::from_lines(setup, found.iter().copied())?.saturation();
        println!(
            "{base:<12} {tried:>8} states, {:>4} left out, {share:.6} of the sum rule",
            tried - found.len()
        );
        lines.extend(found);
    }

    let spectrum = Spectrum::from_lines(setup, lines)?;
    println!("Saturation {:.6}, S(q = π) = {:.6}", spectrum.saturation(), spectrum.weight_by_momentum()[32]);
    Ok(())
}
