//! A few down spins on a long ring with J = 1, from the Hamiltonian matrix of one momentum. Nothing here uses the Bethe Ansatz.

use std::collections::HashMap;
use std::f64::consts::PI;

use faer::{Col, Mat, Side};
use spinon::{Channel, Complex64, Line};

/// The sites of the down spins, ascending.
type Spins = Vec<usize>;

/// The image of `spins` under a map of the sites.
fn moved(spins: &[usize], map: impl Fn(usize) -> usize) -> Spins {
    let mut moved: Spins = spins.iter().map(|&site| map(site)).collect();
    moved.sort_unstable();
    moved
}

/// The states of momentum K = 2πk/N with a given number of down spins.
///
/// Each basis state is a plane wave over the translations of one configuration a. If the mirror image of a is another such
/// configuration ā moved by s sites, the wave has the phase −Ks/2 at a. Reflection with complex conjugation then swaps the basis
/// states a and ā.
pub struct Block {
    sites: usize,
    delta: f64,
    k: usize,
    /// Each configuration a, with the value of its basis state there.
    basis: Vec<(Spins, Complex64)>,
    indices: HashMap<Spins, usize>,
}

impl Block {
    fn new(sites: usize, delta: f64, down: usize, k: usize) -> Self {
        let mut block = Self { sites, delta, k: k % sites, basis: Vec::new(), indices: HashMap::new() };
        let mut configurations = vec![vec![0]];
        for _ in 1..down {
            let longer = |spins: Spins| {
                (spins[spins.len() - 1] + 1..sites).map(move |site| [&spins[..], &[site]].concat())
            };
            configurations = configurations.into_iter().flat_map(longer).collect();
        }
        for spins in configurations {
            if block.first_translate(&spins).0 != spins {
                continue;
            }
            let is_period = |&shift: &usize| moved(&spins, |site| (site + shift) % sites) == spins;
            let period = spins[1..].iter().copied().find(is_period).unwrap_or(sites);
            if (k * period).is_multiple_of(sites) {
                let shift = block.first_translate(&block.mirrored(&spins)).1;
                let value = block.wave(-0.5 * shift as f64) / (period as f64).sqrt();
                block.indices.insert(spins.clone(), block.basis.len());
                block.basis.push((spins, value));
            }
        }
        block
    }

    fn wave(&self, distance: f64) -> Complex64 {
        Complex64::cis(2.0 * PI * self.k as f64 * distance / self.sites as f64)
    }

    fn mirrored(&self, spins: &[usize]) -> Spins {
        moved(spins, |site| (self.sites - site) % self.sites)
    }

    /// The translate of `spins` that comes first in a dictionary, and the least shift that leads back from it.
    fn first_translate(&self, spins: &[usize]) -> (Spins, usize) {
        let from = |&shift: &usize| (moved(spins, |site| (site + self.sites - shift) % self.sites), shift);
        spins.iter().map(from).min().unwrap()
    }

    /// The one basis state that does not vanish at `spins`, and its value there.
    fn state_at(&self, spins: &[usize]) -> Option<(usize, Complex64)> {
        let (first, shift) = self.first_translate(spins);
        self.indices.get(&first).map(|&index| (index, self.basis[index].1 * self.wave(shift as f64)))
    }

    /// The entries (row, column, value) of H = Σ [(S⁺S⁻ + S⁻S⁺)/2 + Δ (SᶻSᶻ − 1/4)]. Some must be added up.
    fn hamiltonian(&self) -> Vec<(usize, usize, Complex64)> {
        let mut entries = Vec::new();
        for (row, (spins, own)) in self.basis.iter().enumerate() {
            let hops = spins
                .iter()
                .flat_map(|&from| [1, self.sites - 1].map(|step| (from, (from + step) % self.sites)));
            // Each bond between opposite spins allows one hop, and costs −Δ/2.
            let hops: Vec<_> = hops.filter(|(_, to)| !spins.contains(to)).collect();
            entries.push((row, row, (-self.delta / 2.0 * hops.len() as f64).into()));
            for (from, to) in hops {
                let target = self.state_at(&moved(spins, |site| if site == from { to } else { site }));
                entries.extend(target.map(|(column, value)| (row, column, 0.5 * value / own)));
            }
        }
        entries
    }

    /// The index of ā for each a.
    fn mirror(&self) -> Vec<usize> {
        self.basis.iter().map(|(spins, _)| self.state_at(&self.mirrored(spins)).unwrap().0).collect()
    }

    /// The energies, ascending, and the eigenvectors of U†HU. With the swap P of a and ā, and U = (1 + iP)/√2, that is the real
    /// matrix Re H − (Im H) P, which takes a quarter of the work.
    fn diagonalize(&self) -> (Vec<f64>, Mat<f64>) {
        let (mirror, mut matrix) = (self.mirror(), Mat::<f64>::zeros(self.basis.len(), self.basis.len()));
        for (row, column, value) in self.hamiltonian() {
            matrix[(row, column)] += value.re;
            matrix[(row, mirror[column])] -= value.im;
        }
        let eigen = matrix.self_adjoint_eigen(Side::Lower).unwrap();
        (eigen.S().column_vector().iter().copied().collect(), eigen.U().to_owned())
    }

    /// (1 + `sign` · iP)/√2 times a vector.
    fn rotate(&self, sign: f64, vector: &[Complex64]) -> Vec<Complex64> {
        let rotated =
            |(own, image): (&Complex64, usize)| (own + sign * Complex64::I * vector[image]) / 2f64.sqrt();
        vector.iter().zip(self.mirror()).map(rotated).collect()
    }
}

/// The lowest state with two or more down spins.
pub struct Ground {
    block: Block,
    down: usize,
    field: f64,
    pub energy: f64,
    vector: Vec<Complex64>,
}

impl Ground {
    /// By the theorem of Perron and Frobenius its momentum is πM. The `field` only shifts the lines.
    pub fn new(sites: usize, delta: f64, down: usize, field: f64) -> Self {
        let block = Block::new(sites, delta, down, down * sites / 2);
        let (energies, vectors) = block.diagonalize();
        let vector = block.rotate(1.0, &vectors.col(0).iter().map(Into::into).collect::<Vec<_>>());
        Self { block, down, field, energy: energies[0], vector }
    }

    fn amplitude(&self, spins: &[usize]) -> Complex64 {
        self.block.state_at(spins).map_or(Complex64::ZERO, |(index, value)| value * self.vector[index])
    }

    /// N^(−1/2) Σⱼ e^{iqj} Sⱼ |ground⟩ at q = 2πk/N, without the constant part of Sᶻ.
    pub fn excite(&self, channel: Channel, k: usize) -> Excitation {
        let Block { sites, delta, .. } = self.block;
        let down = self.down + usize::from(channel == Channel::Pm) - usize::from(channel == Channel::Mp);
        let block = Block::new(sites, delta, down, self.block.k + k);
        let wave = |site: usize| Complex64::cis(2.0 * PI * (k * site % sites) as f64 / sites as f64);
        let image = |spins: &Spins| -> Complex64 {
            let flipped = |site: usize| {
                let mut other: Spins = spins.iter().copied().filter(|&own| own != site).collect();
                other.extend((other.len() == spins.len()).then_some(site));
                wave(site) * self.amplitude(&other)
            };
            match channel {
                Channel::Zz if k == 0 => Complex64::ZERO,
                Channel::Zz => {
                    -spins.iter().map(|&site| wave(site)).sum::<Complex64>() * self.amplitude(spins)
                }
                Channel::Mp => (0..sites).filter(|site| !spins.contains(site)).map(flipped).sum(),
                Channel::Pm => spins.iter().copied().map(flipped).sum(),
                _ => unimplemented!("{channel}"),
            }
        };
        let vector =
            block.basis.iter().map(|(spins, own)| image(spins) / own / (sites as f64).sqrt()).collect();
        let offset = self.field * (down as f64 - self.down as f64) - self.energy;
        Excitation { block, down, k, offset, vector }
    }
}

/// What a spin operator of one momentum makes of the ground state.
pub struct Excitation {
    block: Block,
    down: usize,
    k: usize,
    /// ω less the energy of a state.
    offset: f64,
    vector: Vec<Complex64>,
}

impl Excitation {
    /// The number of states in its block.
    pub fn size(&self) -> usize {
        self.vector.len()
    }

    /// The total weight S(q) of its lines.
    pub fn weight(&self) -> f64 {
        self.vector.iter().map(Complex64::norm_sqr).sum()
    }

    /// One line for each state of its block.
    pub fn lines(&self) -> Vec<Line> {
        let ((energies, vectors), rotated) =
            (self.block.diagonalize(), self.block.rotate(-1.0, &self.vector));
        let overlaps = |part: fn(&Complex64) -> f64| {
            vectors.transpose() * Col::from_fn(self.size(), |a| part(&rotated[a]))
        };
        let (re, im) = (overlaps(|z| z.re), overlaps(|z| z.im));
        (0..self.size())
            .map(|i| Line::new(self.k, energies[i] + self.offset, re[i] * re[i] + im[i] * im[i]))
            .collect()
    }

    /// For a block that is too large to diagonalise: a lower bound on the false weight in some of its `lines`.
    ///
    /// With E = ‖H‖ cos φ, the Chebyshev moments Σ w cos nφ up to an `order` follow from as many products with H. They give the
    /// weight under Fejér's kernel, which is positive, at most 1, and 2π/`order` wide in φ. True lines leave a positive rest there.
    pub fn surplus(&self, lines: &[Line], order: usize) -> f64 {
        let (entries, norm) = (self.block.hamiltonian(), self.down as f64 * (1.0 + self.block.delta.abs()));
        let angles: Vec<f64> = lines.iter().map(|line| ((line.omega - self.offset) / norm).acos()).collect();
        let (mut current, mut next) = (self.vector.clone(), vec![Complex64::ZERO; self.size()]);
        let mut surpluses = vec![0.0; lines.len()];
        for n in 0..order {
            let cosines: Vec<f64> = angles.iter().map(|angle| (n as f64 * angle).cos()).collect();
            let found: f64 = lines.iter().zip(&cosines).map(|(line, cosine)| line.weight * cosine).sum();
            let exact: f64 = self.vector.iter().zip(&current).map(|(a, b)| a.re * b.re + a.im * b.im).sum();
            let twice = if n == 0 { 1.0 } else { 2.0 };
            let factor = twice * (1.0 - n as f64 / order as f64) / order as f64;
            surpluses
                .iter_mut()
                .zip(cosines)
                .for_each(|(sum, cosine)| *sum += factor * cosine * (found - exact));
            // Tₙ₊₁ = 2x Tₙ − Tₙ₋₁.
            next.iter_mut().for_each(|value| *value = -*value);
            entries
                .iter()
                .for_each(|&(row, column, value)| next[row] += twice / norm * value * current[column]);
            std::mem::swap(&mut current, &mut next);
        }
        assert!(surpluses.iter().all(|surplus| surplus.is_finite()), "a line lies outside the spectrum");
        surpluses.into_iter().fold(0.0, f64::max)
    }
}
