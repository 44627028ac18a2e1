//! The ground state, by its magnetisation or by the field.

use crate::bethe::ground::lowest;
use crate::{Chain, Error, Magnetization, Result};

/// The ground state of a chain in a field.
#[derive(Clone, Debug)]
pub struct GroundState {
    chain: Chain,
    down: usize,
    field: f64,
    exchange_energy: f64,
    bond_zz: f64,
}

impl GroundState {
    /// Solves the ground state with a given number of down spins, or in a given field.
    pub fn new(chain: &Chain, magnetization: Magnetization) -> Result<Self> {
        let sites = chain.sites();
        let solve = |down: usize| lowest(sites, chain.delta(), down.min(sites - down));
        let energy = |down: usize| solve(down).map(|state| chain.coupling() * state.energy);
        let (down, field) = match magnetization {
            Magnetization::DownSpins(down) => {
                chain.check_down_spins(down)?;
                let saturation = chain.coupling() * (1.0 + chain.delta());
                let field = match down {
                    0 => saturation,
                    _ if down == sites => -saturation,
                    _ => (energy(down - 1)? - energy(down + 1)?) / 2.0,
                };
                (down, field)
            }
            Magnetization::Field(field) => {
                if !field.is_finite() {
                    return Err(Error::parameter("field", field, "finite"));
                }
                let (mut low, mut high) = (0, sites / 2);
                while low < high {
                    let middle = (low + high) / 2;
                    if energy(middle)? - energy(middle + 1)? > field.abs() {
                        low = middle + 1;
                    } else {
                        high = middle;
                    }
                }
                (if field < 0.0 { sites - low } else { low }, field)
            }
        };
        let state = solve(down)?;
        Ok(Self {
            chain: *chain,
            down,
            field,
            exchange_energy: chain.coupling() * state.energy,
            bond_zz: state.slope / sites as f64 + 0.25,
        })
    }

    /// The chain.
    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    /// The number M of down spins.
    pub fn down_spins(&self) -> usize {
        self.down
    }

    /// The field h, in the unit of J.
    pub fn field(&self) -> f64 {
        self.field
    }

    /// The energy E₀ without the Zeeman term.
    pub fn exchange_energy(&self) -> f64 {
        self.exchange_energy
    }

    /// ⟨SᶻⱼSᶻⱼ₊₁⟩ = 1/4 + (∂E₀/∂Δ)/(NJ), not connected.
    pub fn bond_zz(&self) -> f64 {
        self.bond_zz
    }

    /// ⟨SˣⱼSˣⱼ₊₁ + SʸⱼSʸⱼ₊₁⟩.
    pub fn bond_xy(&self) -> f64 {
        let per_bond = self.exchange_energy / (self.chain.sites() as f64 * self.chain.coupling());
        per_bond - self.chain.delta() * (self.bond_zz - 0.25)
    }
}
