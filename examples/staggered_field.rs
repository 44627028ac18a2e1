//! The gap that a staggered field opens, from its matrix between Bethe eigenstates.
//!
//!     cargo run --release --example staggered_field
//!
//! The field V = g Σⱼ (−1)ʲ Sᶻⱼ = g √N Sᶻ_π keeps the magnetisation and changes the momentum by π. So the lowest
//! state of each magnetisation mixes only with the states of momentum 0 and π. On a short chain these are few
//! enough to take them all. On a longer one, keep those of low energy.

use faer::{Mat, Side};
use spinon::strings::Base;
use spinon::{Chain, Complex64, Eigenstate, FormFactor, Operator};

/// The length N of the ring.
pub const SITES: usize = 8;
/// The anisotropy Δ.
pub const DELTA: f64 = 0.75;
/// The strength g, in the unit of J.
pub const FIELD: f64 = 0.2;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The eigenstates with `down` down spins and the momentum 0 or π.
fn basis(chain: &Chain, down: usize) -> Result<Vec<Eigenstate>> {
    let numbers = Base::all(chain, down, down)?.into_iter().flat_map(|base| base.configurations());
    let on_axis = numbers.filter(|numbers| numbers.momentum(chain) % (chain.sites() / 2) == 0);
    // Some quantum numbers name no state. On this chain the others give every state that `spinon::exact::levels` has.
    Ok(on_axis.filter_map(|numbers| Eigenstate::solve(chain, &numbers).ok()).collect())
}

/// The lowest eigenvalue of H + V among the states with `down` down spins.
fn lowest_energy(chain: &Chain, down: usize, field: f64) -> Result<f64> {
    let states = basis(chain, down)?;
    let mut matrix = Mat::<Complex64>::zeros(states.len(), states.len());
    for (column, from) in states.iter().enumerate() {
        matrix[(column, column)] = from.energy().into();
        for (row, to) in states.iter().enumerate().filter(|(_, to)| to.momentum() != from.momentum()) {
            let amplitude = FormFactor::new(Operator::Sz, from, to)?.amplitude();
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
    let chain = Chain::new(SITES, DELTA)?;
    println!("{chain}");
    println!("The gap of the finite ring is {:.9} J.", gap(&chain, 0.0)?);
    println!("A staggered field of {FIELD} J opens it to {:.9} J.", gap(&chain, FIELD)?);
    Ok(())
}
