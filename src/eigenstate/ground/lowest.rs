//! The lowest state with a given number of roots, by the cheaper of two methods.
//!
//! Where the scattering kernel is smooth across the sea it has a low rank, and the solver of all other states costs O(M) for each
//! step. Toward Δ = −1 the kernel narrows to a spike, and that rank grows without bound. The [direct solution](FermiSea) costs
//! M³/24 at any Δ.

use super::guess::{COARSE_ROOTS, guess};
use super::sea::FermiSea;
use super::{Proceed, magnon};
use crate::bethe::prepared::PreparedChain;
use crate::bethe::solution::Solution;
use crate::bethe::solver::Solver;
use crate::chain::regime::Regime;
use crate::strings::QuantumNumbers;
use crate::{Chain, Eigenstate, Result};

/// A kernel of n terms costs about 20 n³ to set up. With this many roots for each term, that is less than the direct solution.
const ROOTS_PER_TERM: usize = 6;

/// A solved sea, with the factors of its Gaudin matrix.
enum Solved<'a> {
    LowRank(Box<(PreparedChain, Solver, Solution)>),
    Direct(FermiSea<'a>),
}

fn solve<'a>(
    chain: &Chain,
    regime: &'a Regime,
    down: usize,
    proceed: &mut Proceed<'_>,
) -> Result<Solved<'a>> {
    let mut sea = guess(regime, chain.sites(), down, proceed)?;
    proceed()?;
    if down > COARSE_ROOTS {
        let prepared = PreparedChain::near(regime, chain.sites(), sea.roots(), down / ROOTS_PER_TERM);
        if prepared.low_rank.is_some() {
            proceed()?;
            let mut solver = Solver::default();
            // The direct solution also stands in if this one does not converge.
            if let Ok(solution) = solver.solve_sea(&prepared, sea.roots()) {
                return Ok(Solved::LowRank(Box::new((prepared, solver, solution))));
            }
        }
    }
    // A single root is at u = 0.
    if down > 1 {
        sea.solve(proceed)?;
    }
    Ok(Solved::Direct(sea))
}

/// The lowest energy E₀ with `down` ≤ N/2 down spins, without the Zeeman term.
pub(crate) fn lowest_energy(chain: &Chain, down: usize, proceed: &mut Proceed<'_>) -> Result<f64> {
    let regime = Regime::of(chain);
    let energy = match solve(chain, &regime, down, proceed)? {
        Solved::LowRank(parts) => parts.2.energy,
        Solved::Direct(sea) => magnon::energy(&regime, sea.roots()),
    };
    Ok(chain.bethe_coupling() * energy + 0.0)
}

/// The state of that energy.
pub(super) fn lowest_state(chain: &Chain, down: usize, proceed: &mut Proceed<'_>) -> Result<Eigenstate> {
    let solution = match solve(chain, &Regime::of(chain), down, proceed)? {
        Solved::LowRank(parts) => parts.2,
        Solved::Direct(mut sea) => complete(chain, &mut sea, proceed)?,
    };
    Ok(Eigenstate::from_parts(chain, &QuantumNumbers::packed(down), solution))
}

/// Adds the norm to the roots.
fn complete(chain: &Chain, sea: &mut FermiSea<'_>, proceed: &mut Proceed<'_>) -> Result<Solution> {
    let determinant = sea.determinant(proceed)?;
    Ok(Solution::of_sea(&PreparedChain::near(sea.regime, chain.sites(), &[], 0), sea.roots(), determinant)?)
}

/// The same state, and ∂E/∂Δ at J = 1.
pub(super) fn lowest_with_slope(
    chain: &Chain,
    down: usize,
    proceed: &mut Proceed<'_>,
) -> Result<(Eigenstate, f64)> {
    let regime = Regime::of(chain);
    let (slope, solution) = match solve(chain, &regime, down, proceed)? {
        Solved::LowRank(parts) => {
            let (prepared, mut solver, solution) = *parts;
            let response = |change: Vec<f64>| {
                let mut whole: Vec<f64> = change.iter().rev().map(|term| -term).collect();
                whole.resize(down - change.len(), 0.0);
                whole.extend(&change);
                solver.response(&prepared, &solution.roots, &whole)[down - change.len()..down].to_vec()
            };
            (magnon::energy_slope(&regime, solution.roots.sea.roots(), response), solution)
        }
        Solved::Direct(mut sea) => {
            let solution = complete(chain, &mut sea, proceed)?;
            (magnon::energy_slope(&regime, sea.roots(), |change| sea.response(change)), solution)
        }
    };
    Ok((Eigenstate::from_parts(chain, &QuantumNumbers::packed(down), solution), slope))
}

/// Whether the kernel of low rank solves this sea.
#[cfg(test)]
pub(super) fn has_low_rank(chain: &Chain, down: usize) -> bool {
    matches!(solve(chain, &Regime::of(chain), down, &mut || Ok(())), Ok(Solved::LowRank(_)))
}
