//! Exact diagonalisation of short chains, to test Bethe Ansatz results against.
//!
//! Nothing here uses the Bethe Ansatz: the ground state, its field and every line come from the
//! Hamiltonian matrix, in blocks of fixed magnetisation and momentum. It runs on one thread.
//!
//! ```
//! use spinon::{Chain, Channel, Line, Magnetization, exact};
//!
//! let chain = Chain::new(4, 1.0)?;
//! let lines = exact::lines(&chain, Magnetization::Field(0.0), Channel::Zz)?;
//!
//! // The triplet at q = π alone misses a third of the weight.
//! let comparison = exact::compare([Line::new(2, 1.0, 2.0 / 3.0)], lines, 1e-9)?;
//! assert!((comparison.missing() / comparison.expected() - 1.0 / 3.0).abs() < 1e-12);
//! assert!(comparison.surplus() < 1e-12);
//! # Ok::<(), spinon::Error>(())
//! ```

mod block;
mod compare;
mod ground;

use num_complex::Complex64;

pub use compare::{Cluster, Comparison, compare};
pub use ground::Ground;

use crate::{Chain, Channel, Error, Line, Magnetization, Result};
use block::Block;

/// The longest chain that is diagonalised. Its largest block has 810 rows.
pub const MAX_SITES: usize = 16;

/// Levels closer than this, in units of J, are one level: far above the rounding of an eigenvalue.
const DEGENERACY: f64 = 1e-10;

/// A smaller weight is taken for the rounding error of a line that a selection rule forbids.
const WEIGHT_FLOOR: f64 = 1e-18;

/// Every line of a channel over the whole zone, sorted by k and then by ω.
///
/// Levels of one k within 10⁻¹⁰ J are one line, and weights under 10⁻¹⁸ are left out.
/// It fails for more than [`MAX_SITES`] sites.
pub fn lines(chain: &Chain, magnetization: Magnetization, channel: Channel) -> Result<Vec<Line>> {
    Ground::new(chain, magnetization)?.lines(channel)
}

/// The energies of all states with `down` down spins, without the Zeeman term.
///
/// Entry k holds those of total momentum 2πk/N, ascending, each as often as it is degenerate.
/// This is the momentum of the state itself; that of the ground state is πM for J > 0, and 0 for J < 0.
pub fn levels(chain: &Chain, down: usize) -> Result<Vec<Vec<f64>>> {
    check_size(chain)?;
    chain.check_down_spins(down)?;
    let sites = chain.sites();
    let mut levels = Vec::with_capacity(sites);
    for k in 0..=sites / 2 {
        let energies = Block::new(chain, down, k).energies()?;
        levels.push(energies.iter().map(|energy| chain.coupling().abs() * energy).collect::<Vec<_>>());
    }
    for k in sites / 2 + 1..sites {
        levels.push(levels[sites - k].clone());
    }
    Ok(levels)
}

impl Ground {
    /// Every line of a channel on this ground state, as [`lines`] gives them.
    pub fn lines(&self, channel: Channel) -> Result<Vec<Line>> {
        let sites = self.chain().sites();
        let mut lines = Vec::new();
        for k in 0..=sites / 2 {
            for line in self.lines_at(channel, k)? {
                lines.push(line);
                if k != 0 && k != sites / 2 {
                    lines.push(Line::new(sites - k, line.omega, line.weight));
                }
            }
        }
        lines.sort_by_key(|line| line.k);
        Ok(lines)
    }

    /// The lines of one momentum: w = |⟨α|S_q|ground⟩|² and ω = E_α − E₀ + h (M_α − M).
    fn lines_at(&self, channel: Channel, k: usize) -> Result<Vec<Line>> {
        let (chain, down) = (self.chain(), self.down_spins());
        let excited_down = match channel {
            // Sᶻ at q = 0 is conserved, so the connected correlator has nothing there.
            Channel::Zz if k != 0 => down,
            Channel::Mp if down > 0 => down - 1,
            Channel::Pm if down < chain.sites() => down + 1,
            _ => return Ok(Vec::new()),
        };
        let block = Block::new(chain, excited_down, (self.momentum_index() + k) % chain.sites());
        let weights = block.resolve(&self.apply(channel, k))?;
        let offset = self.field() * (excited_down as f64 - down as f64) - self.exchange_energy();
        let merged = weights.chunk_by(|low, high| high.0 - low.0 < DEGENERACY).map(|level| {
            let energy = level.iter().map(|state| state.0).sum::<f64>() / level.len() as f64;
            Line::new(k, chain.coupling().abs() * energy + offset, level.iter().map(|state| state.1).sum())
        });
        Ok(merged.filter(|line| line.weight > WEIGHT_FLOOR).collect())
    }

    /// N^(−1/2) Σⱼ e^{−iqj} Sⱼ |ground⟩, by configuration. It adds q to the momentum of a [`Block`].
    fn apply(&self, channel: Channel, k: usize) -> Vec<Complex64> {
        let sites = self.chain().sites();
        let mut image = vec![Complex64::ZERO; 1 << sites];
        for site in 0..sites {
            let phase = Complex64::cis(-self.chain().momentum(k * site % sites)) / (sites as f64).sqrt();
            for &(spins, amplitude) in self.amplitudes() {
                let is_down = spins >> site & 1 == 1;
                match (channel, is_down) {
                    (Channel::Zz, _) => image[spins] += phase * amplitude * if is_down { -0.5 } else { 0.5 },
                    (Channel::Mp, true) | (Channel::Pm, false) => {
                        image[spins ^ 1 << site] += phase * amplitude
                    }
                    _ => {}
                }
            }
        }
        image
    }
}

fn check_size(chain: &Chain) -> Result<()> {
    if chain.sites() > MAX_SITES {
        let allowed = format!("at most {MAX_SITES} for exact diagonalisation");
        return Err(Error::parameter("sites", chain.sites(), allowed));
    }
    Ok(())
}
