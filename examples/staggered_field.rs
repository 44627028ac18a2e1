//! The gap that a staggered field opens, from its matrix between Bethe eigenstates. The argument is Δ.
//!
//!     cargo run --release --example staggered_field -- 0.5
//!
//! The field V = g Σⱼ (−1)ʲ Sᶻⱼ = g √N Sᶻ_π keeps the magnetisation and changes the momentum by π. So the lowest
//! state of each magnetisation mixes only with the states of momentum 0 and π. On a short chain these are few
//! enough to take them all. On a longer one, keep those of low energy, as the example `impurity_quench` does.

use faer::{Mat, Side};
use spinon::{Chain, Eigenstate, Operator, Reference};

/// The length N of the ring.
pub const SITES: usize = 8;
/// The anisotropy Δ, unless it is given.
const DELTA: f64 = 0.75;
/// The strength g, in the unit of J.
pub const FIELD: f64 = 0.2;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The lowest eigenvalue of H + V among the states with `down` down spins.
fn lowest_energy(chain: &Chain, down: usize, field: f64) -> Result<f64> {
    // A state that could not be solved would end the program here, with its quantum numbers.
    let states =
        Eigenstate::all(chain, down)?.momenta([0, chain.sites() / 2]).collect::<spinon::Result<Vec<_>>>()?;
    let mut matrix = Mat::<f64>::zeros(states.len(), states.len());
    for (column, from) in states.iter().enumerate() {
        matrix[(column, column)] = from.energy();
        let mut reference = Reference::new(from, Operator::Sz);
        for (row, to) in states.iter().enumerate().filter(|(_, to)| to.momentum() != from.momentum()) {
            let amplitude = reference.form_factor_to(to)?.amplitude().re;
            matrix[(row, column)] = field * (chain.sites() as f64).sqrt() * amplitude;
        }
    }
    Ok(matrix.self_adjoint_eigenvalues(Side::Lower).map_err(|_| "the eigenvalues did not converge")?[0])
}

/// The energy that it costs to flip one spin in the ground state.
pub fn gap(chain: &Chain, field: f64) -> Result<f64> {
    let half = chain.sites() / 2;
    Ok(lowest_energy(chain, half - 1, field)? - lowest_energy(chain, half, field)?)
}

fn main() -> Result<()> {
    let given = std::env::args().nth(1).map_or(Ok(DELTA), |text| text.parse());
    let chain = Chain::new(SITES, given.map_err(|_| format!("the argument is Δ, by default {DELTA}"))?)?;
    println!("{chain}");
    println!("The gap of the finite ring is {:.9} J.", gap(&chain, 0.0)?);
    println!("A staggered field of {FIELD} J opens it to {:.9} J.", gap(&chain, FIELD)?);
    Ok(())
}
