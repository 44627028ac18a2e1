//! The ground state, by its magnetisation or by the field.

use rayon::prelude::*;

use crate::{Chain, Eigenstate, Error, Magnetization, Result};

/// The ground state of a chain in a field.
///
/// ```
/// use spinon::{Chain, GroundState, Magnetization};
///
/// let chain = Chain::new(200, 0.75)?;
/// let field = GroundState::new(&chain, Magnetization::DownSpins(50))?.field();
/// assert_eq!(GroundState::new(&chain, Magnetization::Field(field))?.down_spins(), 50);
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GroundState {
    state: Eigenstate,
    down: usize,
    field: f64,
    bond_zz: f64,
}

impl GroundState {
    /// Solves the ground state with a given number of down spins, or in a given field.
    ///
    /// With E₀(M) the lowest energy at h = 0, the field of a given M is (E₀(M − 1) − E₀(M + 1))/2, and that of
    /// M = 0 is |J| + JΔ. A field exactly between two plateaus gives the more polarised one.
    ///
    /// A [ferromagnet](Chain::is_ferromagnet) has only M = 0 and M = N, whose field is 0.
    pub fn new(chain: &Chain, magnetization: Magnetization) -> Result<Self> {
        let sites = chain.sites();
        let energy =
            |down: usize| Eigenstate::lowest(chain, down.min(sites - down)).map(|state| state.energy());
        let (down, field) = match magnetization {
            Magnetization::DownSpins(down) => {
                chain.check_ground_state(down)?;
                let saturation = chain.saturation_field();
                let field = match down {
                    0 => saturation,
                    _ if down == sites => 0.0 - saturation,
                    _ => (energy(down - 1)? - energy(down + 1)?) / 2.0,
                };
                (down, field)
            }
            Magnetization::Field(field) => {
                if !field.is_finite() {
                    return Err(Error::parameter("field", field, "finite"));
                }
                let (mut low, mut high) = (0, most_down(chain));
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
        let (state, slope) = Eigenstate::lowest_with_slope(chain, down.min(sites - down))?;
        Ok(Self { state, down, field, bond_zz: slope / sites as f64 + 0.25 })
    }

    /// The chain.
    pub fn chain(&self) -> &Chain {
        self.state.chain()
    }

    /// Its roots. With more than N/2 down spins, they are those of the state with all spins flipped.
    pub fn state(&self) -> &Eigenstate {
        &self.state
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
        self.state.energy()
    }

    /// ⟨SᶻⱼSᶻⱼ₊₁⟩ = 1/4 + (∂E₀/∂Δ)/(NJ), not connected.
    pub fn bond_zz(&self) -> f64 {
        self.bond_zz
    }

    /// ⟨SˣⱼSˣⱼ₊₁ + SʸⱼSʸⱼ₊₁⟩.
    pub fn bond_xy(&self) -> f64 {
        let per_bond = self.exchange_energy() / (self.chain().sites() as f64 * self.chain().coupling());
        per_bond - self.chain().delta() * (self.bond_zz - 0.25)
    }
}

/// The range of fields in which one magnetisation is that of the ground state.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plateau {
    /// The number M of down spins.
    pub down_spins: usize,
    /// The magnetisation per site, m = 1/2 − M/N.
    pub magnetization: f64,
    /// The field at which the plateau begins, E₀(M) − E₀(M + 1).
    pub lower_field: f64,
    /// The field at which it ends, E₀(M − 1) − E₀(M). It is infinite for M = 0.
    pub upper_field: f64,
    /// The energy E₀(M) without the Zeeman term.
    pub energy: f64,
}

/// The down spins of the ground state in a weak field.
fn most_down(chain: &Chain) -> usize {
    if chain.is_ferromagnet() { 0 } else { chain.sites() / 2 }
}

/// The plateaus of the magnetisation, from m = 0 up to saturation. A ferromagnet has only the last, from h = 0 on.
pub fn magnetization_curve(chain: &Chain) -> Result<Vec<Plateau>> {
    let half = most_down(chain);
    let energy = |down| Eigenstate::lowest(chain, down).map(|state| state.energy());
    let energies = (0..=half).into_par_iter().map(energy).collect::<Result<Vec<f64>>>()?;
    let plateau = |down: usize| Plateau {
        down_spins: down,
        magnetization: 0.5 - down as f64 / chain.sites() as f64,
        lower_field: energies[down] - energies[if down == half { half.saturating_sub(1) } else { down + 1 }],
        upper_field: if down == 0 { f64::INFINITY } else { energies[down - 1] - energies[down] },
        energy: energies[down],
    };
    Ok((0..=half).rev().map(plateau).collect())
}
