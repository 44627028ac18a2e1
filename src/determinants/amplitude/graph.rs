//! The determinant of a graph Laplacian on the roots of one state, with one more row and column.

use num_complex::Complex;

use crate::bethe::twisted::roots::{TwistedChain, TwistedRoots};
use crate::numeric::elimination::{Matrix, Pivoting};
use crate::numeric::precision::{Real, real, reciprocal};
use crate::numeric::scaled::Scaled;

/// K(x, y) = n(x, y)/s(x, y) + n(y, x)/s(y, x).
#[derive(Clone, Copy, Debug)]
pub(super) enum Kernel {
    /// n(x, y) = 1/(y − x), which makes K = 2Δ/(s(x, y) s(y, x)).
    Longitudinal,
    /// n = 1.
    Transverse,
}

/// The matrix
///
/// ```text
/// [ L + diag(diagonal)   column ]
/// [ row                  corner ]
/// ```
///
/// where the Laplacian L has the edges tⱼtₖ K(zⱼ, zₖ).
pub(super) struct Graph<'a, T> {
    chain: TwistedChain,
    roots: &'a TwistedRoots<T>,
    kernel: Kernel,
    /// tⱼ.
    weights: &'a [Complex<T>],
    /// The row sums Σₖ tₖ K(zⱼ, zₖ) + diagonalⱼ/tⱼ, with k = j included, that are too small to be added up.
    known_sums: &'a [(usize, Complex<T>)],
    pub diagonal: Vec<Complex<T>>,
    pub column: Vec<Complex<T>>,
    pub row: Vec<Complex<T>>,
    pub corner: Complex<T>,
}

impl<'a, T: Real> Graph<'a, T> {
    /// The Laplacian, with zeros in the other parts.
    pub fn new(
        chain: TwistedChain,
        roots: &'a TwistedRoots<T>,
        kernel: Kernel,
        weights: &'a [Complex<T>],
        known_sums: &'a [(usize, Complex<T>)],
    ) -> Self {
        let zeros = || vec![real(0.0); roots.z.len()];
        Self {
            chain,
            roots,
            kernel,
            weights,
            known_sums,
            diagonal: zeros(),
            column: zeros(),
            row: zeros(),
            corner: real(0.0),
        }
    }

    /// The determinant times the factors of the links.
    pub fn determinant(&self) -> Scaled<Complex<T>> {
        let mut matrix = self.matrix();
        matrix.factorize(Pivoting::LargestInItsRow);
        matrix.determinant()
    }

    /// n(zⱼ, zₖ).
    fn numerator(&self, j: usize, k: usize) -> Complex<T> {
        match self.kernel {
            Kernel::Longitudinal => reciprocal(self.roots.z[k] - self.roots.z[j]),
            Kernel::Transverse => real(1.0),
        }
    }

    /// K(zⱼ, zₖ) of two roots with no link.
    fn kernel(&self, j: usize, k: usize) -> Complex<T> {
        let (x, y) = (self.roots.z[j], self.roots.z[k]);
        let (forward, backward) = (self.chain.factor(x, y), self.chain.factor(y, x));
        let numerator = match self.kernel {
            Kernel::Longitudinal => real(2.0 * self.chain.delta),
            Kernel::Transverse => forward + backward,
        };
        numerator * reciprocal(forward * backward)
    }

    /// The edge between two roots, without the half of it that is a link.
    fn edge(&self, j: usize, k: usize) -> Complex<T> {
        let half =
            |j, k| self.numerator(j, k) * reciprocal(self.chain.factor(self.roots.z[j], self.roots.z[k]));
        let kernel = match (self.roots.link(j, k), self.roots.link(k, j)) {
            (None, None) => self.kernel(j, k),
            (None, Some(_)) => half(j, k),
            (Some(_), None) => half(k, j),
            (Some(_), Some(_)) => real(0.0),
        };
        self.weights[j] * self.weights[k] * kernel
    }

    /// The matrix. A link adds a border instead of its huge edge, which multiplies the determinant by its factor.
    fn matrix(&self) -> Matrix<T> {
        let last = self.roots.z.len();
        let mut matrix = Matrix::zeros(last + 1 + self.roots.links.len());
        for j in 0..last {
            matrix.add(j, j, self.diagonal[j]);
            (matrix[(j, last)], matrix[(last, j)]) = (self.column[j], self.row[j]);
            for k in 0..j {
                let edge = self.edge(j, k);
                matrix.add(j, j, edge);
                matrix.add(k, k, edge);
                (matrix[(j, k)], matrix[(k, j)]) = (-edge, -edge);
            }
        }
        matrix[(last, last)] = self.corner;
        for &(j, sum) in self.known_sums {
            matrix[(j, j)] = self.weights[j] * sum - self.edge(j, j);
        }
        for (border, link) in (last + 1..).zip(&self.roots.links) {
            let strength =
                self.weights[link.from] * self.weights[link.to] * self.numerator(link.from, link.to);
            matrix[(link.from, border)] = strength;
            matrix[(link.to, border)] = -strength;
            matrix[(border, link.from)] = real(-1.0);
            matrix[(border, link.to)] = real(1.0);
            matrix[(border, border)] = link.factor.value();
        }
        matrix
    }
}
