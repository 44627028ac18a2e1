//! A scan of your own, on the public API alone: chosen bases, up to two holes, on all cores.
//! Then one branch of the spectrum, from quantum numbers that change in place.
//!
//!     cargo run --release --example custom_scan

use rayon::iter::{ParallelBridge, ParallelIterator};
use spinon::strings::{Base, StringType};
use spinon::{Chain, Channel, Evaluator, GroundState, Magnetization, Setup, Spectrum};

fn main() -> spinon::Result<()> {
    let chain = Chain::new(64, 0.75)?;
    let ground = GroundState::new(&chain, Magnetization::DownSpins(16))?;
    let (setup, mut evaluator) = (Setup::new(&ground, Channel::Zz), Evaluator::new(&ground, Channel::Zz)?);

    let mut lines = Vec::new();
    // The bases of 16 roots of which at most two are not real.
    for base in Base::all_of_eigenstates(&chain, 16, 2)? {
        let configurations = base.eigenstates(&chain)?.max_holes(2);
        let results: Vec<_> = configurations
            .par_bridge()
            .map_init(
                || evaluator.clone(),
                |evaluator, numbers| {
                    // The state that this thread solved last is a near neighbour.
                    let start = evaluator.warm_start().clone();
                    evaluator.line_from(&numbers, &start)
                },
            )
            .collect();

        let (tried, mut found) = (results.len(), Vec::new());
        for result in results {
            match result {
                Ok(line) => found.push(line),
                Err(error) => eprintln!("A state of {base} is left out: {error}"),
            }
        }
        let share = Spectrum::from_lines(setup, found.iter().copied())?.saturation();
        println!(
            "{base:<12} {tried:>8} states, {:>4} left out, {share:.6} of the sum rule",
            tried - found.len()
        );
        lines.extend(found);
    }

    let spectrum = Spectrum::from_lines(setup, lines)?;
    println!("Saturation {:.6}, S(q = π) = {:.6}", spectrum.saturation(), spectrum.weight_by_momentum()[32]);

    // The last root leaves the Fermi sea, one slot at a time, for as long as there is such a state.
    let (mut numbers, mut slot) = (ground.state().numbers().clone(), 7.5);
    loop {
        numbers.replace(StringType::REAL, slot, slot + 1.0)?;
        slot += 1.0;
        if !numbers.is_eigenstate(&chain)? {
            return Ok(());
        }
        let start = evaluator.warm_start().clone();
        let line = evaluator.line_from(&numbers, &start)?;
        println!("I = {slot:>4}: k = {:>2}, ω = {:.6}, w = {:.3e}", line.k, line.omega, line.weight);
    }
}
