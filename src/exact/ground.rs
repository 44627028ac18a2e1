//! The ground state from diagonalisation.

use num_complex::Complex64;

use super::block::Block;
use super::{DEGENERACY, check_size};
use crate::{Chain, Error, Magnetization, Result};

/// The ground state of a short chain in a field, found without the Bethe Ansatz.
#[derive(Clone, Debug)]
pub struct Ground {
    chain: Chain,
    down: usize,
    field: f64,
    exchange_energy: f64,
    amplitudes: Vec<(usize, Complex64)>,
}

impl Ground {
    /// The ground state with a given number of down spins, or in a given field.
    ///
    /// It fails for more than [`MAX_SITES`](super::MAX_SITES) sites. At a field where two magnetisations
    /// are degenerate, rounding decides between them.
    pub fn new(chain: &Chain, magnetization: Magnetization) -> Result<Self> {
        check_size(chain)?;
        let (down, field) = match magnetization {
            Magnetization::DownSpins(down) => (down, plateau_middle(chain, down)?),
            Magnetization::Field(field) => (down_spins_in(chain, field)?, field),
        };
        let exchange_energy = lowest_energy(chain, down)?;
        let amplitudes = lowest_block(chain, down).lowest_state()?;
        Ok(Self { chain: *chain, down, field, exchange_energy, amplitudes })
    }

    /// The chain.
    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    /// The number M of down spins.
    pub fn down_spins(&self) -> usize {
        self.down
    }

    /// The field h itself, not h/J.
    pub fn field(&self) -> f64 {
        self.field
    }

    /// The energy E₀ without the Zeeman term.
    pub fn exchange_energy(&self) -> f64 {
        self.exchange_energy
    }

    pub(super) fn momentum_index(&self) -> usize {
        lowest_momentum_index(&self.chain, self.down)
    }

    pub(super) fn amplitudes(&self) -> &[(usize, Complex64)] {
        &self.amplitudes
    }
}

/// The lowest state of a sector is unique and has the momentum πM: turning every other spin about z
/// makes all hopping amplitudes negative, and the Perron–Frobenius theorem applies. For J < 0 they are
/// negative already, and the momentum is 0.
fn lowest_momentum_index(chain: &Chain, down: usize) -> usize {
    if chain.coupling() > 0.0 { down % 2 * chain.sites() / 2 } else { 0 }
}

fn lowest_block(chain: &Chain, down: usize) -> Block {
    Block::new(chain, down, lowest_momentum_index(chain, down))
}

fn lowest_energy(chain: &Chain, down: usize) -> Result<f64> {
    Ok(chain.coupling().abs() * lowest_block(chain, down).energies()?[0])
}

/// h = (E₀(M − 1) − E₀(M + 1))/2, and the saturation field for a polarised chain.
fn plateau_middle(chain: &Chain, down: usize) -> Result<f64> {
    chain.check_ground_state(down)?;
    let saturation = chain.saturation_field();
    Ok(match down {
        0 => saturation,
        _ if down == chain.sites() => -saturation,
        _ if 2 * down == chain.sites() => 0.0,
        _ => (lowest_energy(chain, down - 1)? - lowest_energy(chain, down + 1)?) / 2.0,
    })
}

/// The M that minimises E₀(M) + hM.
fn down_spins_in(chain: &Chain, field: f64) -> Result<usize> {
    if !field.is_finite() {
        return Err(Error::parameter("field", field, "finite"));
    }
    // The polarised state wins a tie, such as that of the isotropic ferromagnet with its whole multiplet.
    let (mut best, mut least) = (0, -DEGENERACY * chain.coupling().abs());
    for minority in 1..=chain.sites() / 2 {
        let energy = lowest_energy(chain, minority)? + field.abs() * minority as f64;
        if energy < least {
            (best, least) = (minority, energy);
        }
    }
    Ok(if field < 0.0 { chain.sites() - best } else { best })
}
