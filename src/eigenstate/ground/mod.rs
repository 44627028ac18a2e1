//! The ground state, by its magnetisation or by the field.

mod field;
mod guess;
mod lowest;
mod magnon;
mod sea;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

pub(crate) use self::lowest::lowest_energy;
use self::lowest::{lowest_state, lowest_with_slope};
use crate::{Chain, Eigenstate, Error, Magnetization, Result};

/// The largest |h|. Like the range of J, it keeps the squares of energies finite.
const MAX_FIELD: f64 = 1e99;

/// What is asked before each step of a solution. An error from it ends the work.
pub(crate) type Proceed<'a> = dyn FnMut() -> Result<()> + 'a;

/// The [`Proceed`] that gives [`Error::Cancelled`] once the answer of `proceed` is no.
pub(crate) fn while_true(mut proceed: impl FnMut() -> bool) -> impl FnMut() -> Result<()> {
    move || if proceed() { Ok(()) } else { Err(Error::Cancelled) }
}

impl Eigenstate {
    /// The state of lowest energy with `down` ≤ N/2 down spins. A ferromagnet has only that of none.
    pub fn lowest(chain: &Chain, down: usize) -> Result<Self> {
        Self::lowest_while(chain, down, || true)
    }

    /// [`Self::lowest`], which can be stopped as [`GroundState::new_while`] can.
    pub fn lowest_while(chain: &Chain, down: usize, proceed: impl FnMut() -> bool) -> Result<Self> {
        crate::strings::check_roots(chain, down)?;
        chain.check_ground_state(down)?;
        lowest_state(chain, down, &mut while_true(proceed))
    }
}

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
    tie: Option<usize>,
}

impl GroundState {
    /// Solves the ground state with a given number of down spins, or in a given field.
    ///
    /// With E₀(M) the lowest energy at h = 0, the field of a given M is (E₀(M − 1) − E₀(M + 1))/2, and that of
    /// M = 0 is |J| + JΔ. A field exactly between two plateaus gives the more polarised one.
    ///
    /// A [ferromagnet](Chain::is_ferromagnet) has only M = 0 and M = N, whose field is 0.
    pub fn new(chain: &Chain, magnetization: Magnetization) -> Result<Self> {
        Self::new_while(chain, magnetization, || true)
    }

    /// [`Self::new`] for a long chain, which can take a few seconds. It asks `proceed` before each step, and gives
    /// [`Error::Cancelled`] once the answer is no. A step takes a fraction of a second.
    ///
    /// ```
    /// use spinon::{Chain, Error, GroundState, Magnetization};
    ///
    /// let stopped = GroundState::new_while(&Chain::new(10_000, -0.99)?, Magnetization::Field(0.0), || false);
    /// assert!(matches!(stopped, Err(Error::Cancelled)));
    /// # Ok::<(), spinon::Error>(())
    /// ```
    pub fn new_while(
        chain: &Chain,
        magnetization: Magnetization,
        proceed: impl FnMut() -> bool,
    ) -> Result<Self> {
        let (sites, proceed) = (chain.sites(), &mut while_true(proceed));
        let mut energy = |down: usize| lowest_energy(chain, down.min(sites - down), proceed);
        let (down, field, tie) = match magnetization {
            Magnetization::DownSpins(down) => {
                chain.check_ground_state(down)?;
                let saturation = chain.saturation_field();
                let field = match down {
                    0 => saturation,
                    _ if down == sites => 0.0 - saturation,
                    _ if 2 * down == sites => 0.0,
                    _ => (energy(down - 1)? - energy(down + 1)?) / 2.0,
                };
                (down, field, None)
            }
            Magnetization::Field(field) => {
                if field.is_nan() || field.abs() > MAX_FIELD {
                    return Err(Error::parameter(
                        "field",
                        field,
                        format!("finite and within ±{MAX_FIELD:e}"),
                    ));
                }
                let (low, other) = field::down_spins_in(chain, field.abs(), proceed)?;
                let other = other.or((chain.is_ferromagnet() && field == 0.0).then_some(sites));
                let with_sign = |down: usize| if field < 0.0 { sites - down } else { down };
                (with_sign(low), field, other.map(with_sign))
            }
        };
        let (state, slope) = lowest_with_slope(chain, down.min(sites - down), proceed)?;
        Ok(Self { state, down, field, bond_zz: slope / sites as f64 + 0.25, tie })
    }

    /// The chain.
    pub fn chain(&self) -> &Chain {
        self.state.chain()
    }

    /// Its roots. With more than N/2 down spins, they are those of the state with all spins flipped.
    ///
    /// So the ground state itself, for a form factor, is this state [`with_down_spins`](Eigenstate::with_down_spins) of the ground state.
    pub fn state(&self) -> &Eigenstate {
        &self.state
    }

    /// The number M of down spins.
    pub fn down_spins(&self) -> usize {
        self.down
    }

    /// Another M whose lowest state has the same energy, if the field that was asked for lies on the edge of a plateau.
    pub fn tied_down_spins(&self) -> Option<usize> {
        self.tie
    }

    /// The field h itself, not h/J.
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
    magnetization_curve_while(chain, |_| true).map(Option::unwrap_or_default)
}

/// [`magnetization_curve`] for a long chain. Before each step it asks `proceed`, with the fraction of the plateaus that are
/// done, and gives `None` once the answer is no.
pub fn magnetization_curve_while(
    chain: &Chain,
    proceed: impl Fn(f64) -> bool + Sync,
) -> Result<Option<Vec<Plateau>>> {
    let (half, done) = (most_down(chain), AtomicUsize::new(0));
    let energy = |down| {
        let mut proceed = while_true(|| proceed(done.load(Ordering::Relaxed) as f64 / (half + 1) as f64));
        let energy = lowest_energy(chain, down, &mut proceed)?;
        done.fetch_add(1, Ordering::Relaxed);
        Ok(energy)
    };
    let energies: Vec<f64> = match (0..=half).into_par_iter().map(energy).collect() {
        Err(Error::Cancelled) => return Ok(None),
        energies => energies?,
    };
    let plateau = |down: usize| Plateau {
        down_spins: down,
        magnetization: 0.5 - down as f64 / chain.sites() as f64,
        lower_field: energies[down] - energies[if down == half { half.saturating_sub(1) } else { down + 1 }],
        upper_field: if down == 0 { f64::INFINITY } else { energies[down - 1] - energies[down] },
        energy: energies[down],
    };
    Ok(Some((0..=half).rev().map(plateau).collect()))
}
