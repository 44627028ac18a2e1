//! Eigenvectors and spin operators in the basis of spin configurations, without the Bethe Ansatz.

use faer::{Mat, Side};
use spinon::{Chain, Complex64, Operator, exact};

/// An eigenvector is known to rounding over its distance from the next level of its momentum.
const LEAST_GAP: f64 = 1e-4;

/// The amplitude of each configuration. Bit j of the index is set when spin j is down.
pub type Vector = Vec<Complex64>;

/// The configurations with `down` down spins.
pub fn configurations(sites: usize, down: usize) -> Vec<usize> {
    (0..1usize << sites).filter(|spins| spins.count_ones() as usize == down).collect()
}

/// The Hamiltonian on these configurations, plus the field Σ (−1)ʲ `staggered` Sᶻⱼ.
pub fn hamiltonian(chain: &Chain, basis: &[usize], staggered: f64) -> Mat<f64> {
    let (sites, mut matrix) = (chain.sites(), Mat::zeros(basis.len(), basis.len()));
    for (column, &spins) in basis.iter().enumerate() {
        for j in 0..sites {
            matrix[(column, column)] += staggered * if (spins >> j ^ j) & 1 == 0 { 0.5 } else { -0.5 };
            let bond = 1 << j | 1 << ((j + 1) % sites);
            if (spins & bond).count_ones() == 1 {
                matrix[(column, column)] -= chain.delta() / 2.0;
                matrix[(basis.binary_search(&(spins ^ bond)).unwrap(), column)] += 0.5;
            }
        }
    }
    matrix
}

/// All eigenvectors with one number of down spins.
pub struct Sector {
    chain: Chain,
    basis: Vec<usize>,
    levels: Vec<Vec<f64>>,
    energies: Vec<f64>,
    vectors: Mat<f64>,
}

impl Sector {
    pub fn new(chain: &Chain, down: usize) -> Self {
        let basis = configurations(chain.sites(), down);
        let eigen = hamiltonian(chain, &basis, 0.0).self_adjoint_eigen(Side::Lower).unwrap();
        let energies = eigen.S().column_vector().iter().copied().collect();
        Self {
            chain: *chain,
            basis,
            levels: exact::levels(chain, down).unwrap(),
            energies,
            vectors: eigen.U().to_owned(),
        }
    }

    /// The eigenvector of this energy with ψ(x + 1) = e^{2πik/N} ψ(x), unless another is degenerate with it.
    pub fn vector(&self, k: usize, energy: f64) -> Option<Vector> {
        let near = |level: f64, distance: f64| (level - energy).abs() < distance;
        assert!(
            self.levels[k].iter().any(|&level| near(level, 1e-8)),
            "{}: no level {energy} at k = {k}",
            self.chain
        );
        if self.levels[k].iter().filter(|&&level| near(level, LEAST_GAP)).count() > 1 {
            return None;
        }
        let columns = (0..self.basis.len()).filter(|&column| near(self.energies[column], 1e-8));
        let projected = columns.map(|column| self.project(column, k));
        projected.max_by(|a, b| norm(a).total_cmp(&norm(b))).map(normalized)
    }

    fn project(&self, column: usize, k: usize) -> Vector {
        let (sites, mut vector) = (self.chain.sites(), vec![Complex64::ZERO; 1 << self.chain.sites()]);
        for (row, &spins) in self.basis.iter().enumerate() {
            for shift in 0..sites {
                let moved = (spins << shift | spins >> (sites - shift)) & ((1 << sites) - 1);
                vector[moved] += self.vectors[(row, column)] * Complex64::cis(self.chain.momentum(k * shift));
            }
        }
        vector
    }
}

fn norm(vector: &Vector) -> f64 {
    vector.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}

pub fn normalized(vector: Vector) -> Vector {
    let norm = norm(&vector);
    vector.into_iter().map(|entry| entry / norm).collect()
}

/// ⟨to|S_q|from⟩ with S_q = N^(−1/2) Σⱼ e^{iqj} Sⱼ and q = 2πk/N.
pub fn element(chain: &Chain, operator: Operator, k: usize, from: &Vector, to: &Vector) -> Complex64 {
    let on_site = |j: usize| -> Complex64 {
        let term = |(spins, &amplitude): (usize, &Complex64)| match (operator, spins >> j & 1 == 1) {
            (Operator::Sz, is_down) => to[spins].conj() * amplitude * if is_down { -0.5 } else { 0.5 },
            (Operator::Minus, false) | (Operator::Plus, true) => to[spins ^ 1 << j].conj() * amplitude,
            _ => Complex64::ZERO,
        };
        from.iter().enumerate().map(term).sum()
    };
    let sum: Complex64 = (0..chain.sites()).map(|j| Complex64::cis(chain.momentum(k * j)) * on_site(j)).sum();
    sum / (chain.sites() as f64).sqrt()
}
