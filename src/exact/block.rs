//! The Hamiltonian at fixed magnetisation and momentum, as a real symmetric matrix.
//!
//! A configuration is an integer whose bit j is set when spin j is down. The translation T moves
//! every spin one site up. Energies are in units of |J|, without the Zeeman term.

use std::f64::consts::FRAC_1_SQRT_2;

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{Mat, Par};
use num_complex::Complex64;

use crate::{Chain, Error, Result};

/// The amplitude of one configuration in one basis vector.
#[derive(Clone, Copy)]
struct Component {
    spins: usize,
    vector: usize,
    amplitude: Complex64,
}

/// The states with M down spins on which T = e^{iq}.
///
/// Reflection times complex conjugation keeps q and commutes with H, so H is real in a basis that it
/// leaves fixed. Let |a⟩ ∝ Σᵣ e^{−iqr} Tʳ a be the plane wave on the configuration a, and ā the mirror
/// image of a. The basis has (|a⟩ + |ā⟩)/√2 and i(|a⟩ − |ā⟩)/√2, or only e^{iqm/2} |a⟩ if ā = Tᵐ a.
pub(super) struct Block {
    chain: Chain,
    k: usize,
    dimension: usize,
    /// Sorted by configuration.
    components: Vec<Component>,
}

impl Block {
    pub fn new(chain: &Chain, down: usize, k: usize) -> Self {
        let sites = chain.sites();
        let mut block = Self { chain: *chain, k, dimension: 0, components: Vec::new() };
        let mut seen = vec![false; 1 << sites];
        for spins in (0..1usize << sites).filter(|spins| spins.count_ones() as usize == down) {
            if seen[spins] {
                continue;
            }
            let direct = translations(spins, sites);
            let mirrored = translations(spins.reverse_bits() >> (usize::BITS as usize - sites), sites);
            direct.iter().chain(&mirrored).for_each(|&other| seen[other] = true);
            if !(k * direct.len()).is_multiple_of(sites) {
                continue;
            }
            if let Some(shift) = direct.iter().position(|&other| other == mirrored[0]) {
                block.push_vector(&[(&direct, Complex64::cis(chain.momentum(k * shift) / 2.0))]);
            } else {
                let even = Complex64::from(FRAC_1_SQRT_2);
                let odd = Complex64::I * even;
                block.push_vector(&[(&direct, even), (&mirrored, even)]);
                block.push_vector(&[(&direct, odd), (&mirrored, -odd)]);
            }
        }
        block.components.sort_by_key(|component| component.spins);
        block
    }

    /// Adds a basis vector: a sum of plane waves, each given by its translations and its coefficient.
    fn push_vector(&mut self, waves: &[(&[usize], Complex64)]) {
        for &(orbit, coefficient) in waves {
            for (shift, &spins) in orbit.iter().enumerate() {
                let phase = Complex64::cis(-self.chain.momentum(self.k * shift % self.chain.sites()));
                let amplitude = coefficient * phase / (orbit.len() as f64).sqrt();
                self.components.push(Component { spins, vector: self.dimension, amplitude });
            }
        }
        self.dimension += 1;
    }

    /// The eigenvalues, ascending.
    pub fn energies(&self) -> Result<Vec<f64>> {
        self.diagonalize(None)
    }

    /// The lowest eigenvector, as configurations with their amplitudes.
    pub fn lowest_state(&self) -> Result<Vec<(usize, Complex64)>> {
        let mut vectors = Mat::zeros(self.dimension, self.dimension);
        self.diagonalize(Some(&mut vectors))?;
        let by_configuration = self.components.chunk_by(|a, b| a.spins == b.spins);
        let amplitude =
            |parts: &[Component]| parts.iter().map(|c| c.amplitude * vectors[(c.vector, 0)]).sum();
        Ok(by_configuration.map(|parts| (parts[0].spins, amplitude(parts))).collect())
    }

    /// The energy and |⟨α|state⟩|² of each eigenvector α, by ascending energy.
    pub fn resolve(&self, state: &[Complex64]) -> Result<Vec<(f64, f64)>> {
        let mut coordinates = vec![Complex64::ZERO; self.dimension];
        for component in &self.components {
            coordinates[component.vector] += component.amplitude.conj() * state[component.spins];
        }
        let mut vectors = Mat::zeros(self.dimension, self.dimension);
        let energies = self.diagonalize(Some(&mut vectors))?;
        let overlap = |level: usize| -> Complex64 {
            vectors.col_as_slice(level).iter().zip(&coordinates).map(|(entry, x)| x * entry).sum()
        };
        Ok(energies.iter().enumerate().map(|(level, &energy)| (energy, overlap(level).norm_sqr())).collect())
    }

    /// A bond of opposite spins has the energy −JΔ/2, and exchanges them with the amplitude J/2.
    fn hamiltonian(&self) -> Mat<f64> {
        let (sites, half) = (self.chain.sites(), 0.5f64.copysign(self.chain.coupling()));
        let mut matrix = Mat::zeros(self.dimension, self.dimension);
        for ket in &self.components {
            let bonds = (0..sites).map(|site| 1 << site | 1 << ((site + 1) % sites));
            for bond in bonds.filter(|bond| (ket.spins & bond).count_ones() == 1) {
                matrix[(ket.vector, ket.vector)] -= half * self.chain.delta() * ket.amplitude.norm_sqr();
                for bra in self.components_of(ket.spins ^ bond) {
                    matrix[(bra.vector, ket.vector)] += half * (bra.amplitude.conj() * ket.amplitude).re;
                }
            }
        }
        matrix
    }

    fn components_of(&self, spins: usize) -> impl Iterator<Item = &Component> {
        let first = self.components.partition_point(|component| component.spins < spins);
        self.components[first..].iter().take_while(move |component| component.spins == spins)
    }

    fn diagonalize(&self, vectors: Option<&mut Mat<f64>>) -> Result<Vec<f64>> {
        if self.dimension == 0 {
            return Ok(Vec::new());
        }
        let wanted = if vectors.is_some() { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No };
        let scratch = self_adjoint_evd_scratch::<f64>(self.dimension, wanted, Par::Seq, Default::default());
        let mut energies = Diag::<f64>::zeros(self.dimension);
        self_adjoint_evd(
            self.hamiltonian().as_ref(),
            energies.as_mut(),
            vectors.map(Mat::as_mut),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        )
        .map_err(|_| Error::Diagonalization { dimension: self.dimension })?;
        Ok(energies.column_vector().iter().copied().collect())
    }
}

/// The distinct configurations a, Ta, T²a, …
fn translations(spins: usize, sites: usize) -> Vec<usize> {
    let translate = |spins: usize| (spins << 1 | spins >> (sites - 1)) & ((1 << sites) - 1);
    std::iter::successors(Some(spins), |&last| Some(translate(last)).filter(|&next| next != spins)).collect()
}
