//! A quench in a truncated basis: a field on one site is switched on, in a chain of 60 sites.
//!
//!     cargo run --release --example impurity_quench
//!
//! The chain starts in its ground state at m = 1/4, and evolves under H − g Sᶻ₀. That mixes all momenta. A weak field keeps
//! the state at low energies, though, where the 5 · 10¹³ states of the sector are only a few hundred. So the program lists the
//! eigenstates below a cutoff, fills the matrix of Sᶻ₀ between them, and diagonalises it.
//!
//! It prints the spin on that site for two cutoffs. Their difference shows the share of the states above the cutoff, which
//! respond within a time of about 1/cutoff. At t = N/v, near 68/J, the wave that has left the site comes back round the ring.

use faer::{Mat, Side};
use spinon::{Chain, Complex64, Eigenstate, Operator, Reference};

/// The strength g, in the unit of J.
pub const FIELD: f64 = 0.1;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The states up to `cutoff` above the ground state, in the order of their energies.
///
/// Complex roots cost more than J here, and a third particle–hole pair more than the highest cutoff.
fn low_states(chain: &Chain, down: usize, cutoff: f64) -> Result<Vec<Eigenstate>> {
    let (ground, mut states) = (Eigenstate::lowest(chain, down)?, Vec::new());
    for state in Eigenstate::all(chain, down)?.max_complex(0).max_holes(2) {
        states.extend(Some(state?).filter(|state| state.energy() < ground.energy() + cutoff));
    }
    states.sort_by(|a, b| a.energy().total_cmp(&b.energy()));
    Ok(states)
}

/// ⟨Sᶻ₀⟩ at these `times`, if the first of the `states` evolves among them.
pub fn spin_on_site(states: &[Eigenstate], times: &[f64]) -> Result<Vec<f64>> {
    let (count, sites) = (states.len(), states[0].chain().sites() as f64);
    let mut spin = Mat::<f64>::zeros(count, count);
    for (column, from) in states.iter().enumerate() {
        let mut reference = Reference::new(from, Operator::Sz);
        for (row, to) in states.iter().enumerate().skip(column) {
            // Every amplitude is real, and that of site 0 has no phase.
            spin[(row, column)] = reference.form_factor_to(to)?.amplitude().re / sites.sqrt();
            spin[(column, row)] = spin[(row, column)];
        }
    }
    let entry = |i: usize, j: usize| if i == j { states[i].energy() } else { 0.0 } - FIELD * spin[(i, j)];
    let eigen = Mat::from_fn(count, count, entry)
        .self_adjoint_eigen(Side::Lower)
        .map_err(|_| "the eigenvalues did not converge")?;
    let (vectors, energies) = (eigen.U(), eigen.S());
    let turned = vectors.transpose() * &spin * vectors;
    let at = |&time: &f64| {
        let state: Vec<_> =
            (0..count).map(|n| vectors[(0, n)] * Complex64::cis(-energies[n] * time)).collect();
        let row =
            |m: usize| state[m].conj() * (0..count).map(|n| turned[(m, n)] * state[n]).sum::<Complex64>();
        (0..count).map(row).sum::<Complex64>().re
    };
    Ok(times.iter().map(at).collect())
}

fn main() -> Result<()> {
    let (chain, cutoffs) = (Chain::new(60, 0.75)?, [0.45, 0.65]);
    let times: Vec<f64> = (0..=20).map(|step| 4.0 * f64::from(step)).collect();
    let all = low_states(&chain, 15, cutoffs[1])?;
    let few = &all[..all.partition_point(|state| state.energy() < all[0].energy() + cutoffs[0])];
    println!(
        "{chain}: {} states below {} J, and {} below {} J",
        few.len(),
        cutoffs[0],
        all.len(),
        cutoffs[1]
    );
    println!("  tJ   ⟨Sᶻ₀⟩ in the smaller basis   in the larger");
    for ((time, small), large) in
        times.iter().zip(spin_on_site(few, &times)?).zip(spin_on_site(&all, &times)?)
    {
        println!("{time:>4}   {small:>26.6}   {large:>13.6}");
    }
    Ok(())
}
