//! The determinant of a graph Laplacian on the roots of one state, with one more row and column.

use num_complex::Complex;

use crate::bethe::twisted::roots::{TwistedChain, TwistedRoots};
use crate::numeric::elimination::{Matrix, Pivoting};
use crate::numeric::low_rank::{Term, decompose};
use crate::numeric::precision::{Real, real, reciprocal, size};
use crate::numeric::scaled::Scaled;

/// The low-rank form is taken to this many roundings of s(z, z), below which its terms would only fit noise.
const KERNEL_ROUNDINGS: f64 = 200.0;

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
    ///
    /// The first `inner` roots must be real. Among them the matrix is D − V d⁻¹ Vᵀ, with diagonal D and d and
    /// few columns in V. The rows and columns of the other roots and of the border add R, C and O, and
    ///
    /// ```text
    ///           [ D   V  C ]
    /// det = det [ Vᵀ  d  0 ] / det d.
    ///           [ R   0  O ]
    /// ```
    ///
    /// Eliminating D leaves a small matrix. With no inner roots this is plain elimination of O.
    pub fn determinant(&self, inner: usize) -> Scaled<Complex<T>> {
        let z = &self.roots.z;
        let tolerance =
            |&x: &Complex<T>| KERNEL_ROUNDINGS * T::ROUNDING / size(self.chain.factor(x, x)).min(1.0);
        let terms =
            decompose(&z[..inner].iter().map(tolerance).collect::<Vec<_>>(), |j, k| self.kernel(j, k));
        let mut matrix = self.outer_matrix(inner, terms.len());
        let pivots: Scaled<Complex<T>> = terms.iter().map(|term| term.pivot).product();
        let eliminated =
            if inner == 0 { Scaled::ONE } else { self.eliminate_inner(inner, terms, &mut matrix) };
        matrix.factorize(Pivoting::LargestInItsRow);
        eliminated * matrix.determinant() / pivots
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

    /// O, after `rank` empty rows and columns.
    ///
    /// A link adds a border instead of its huge edge, which multiplies the determinant by its factor.
    fn outer_matrix(&self, inner: usize, rank: usize) -> Matrix<T> {
        let count = self.roots.z.len();
        let place = |j: usize| rank + j - inner;
        let last = place(count);
        let mut matrix = Matrix::zeros(last + 1 + self.roots.links.len());
        for j in inner..count {
            matrix.add(place(j), place(j), self.diagonal[j]);
            (matrix[(place(j), last)], matrix[(last, place(j))]) = (self.column[j], self.row[j]);
            for k in 0..j {
                let edge = self.edge(j, k);
                matrix.add(place(j), place(j), edge);
                if k >= inner {
                    matrix.add(place(k), place(k), edge);
                    (matrix[(place(j), place(k))], matrix[(place(k), place(j))]) = (-edge, -edge);
                }
            }
        }
        matrix[(last, last)] = self.corner;
        for &(j, sum) in self.known_sums.iter().filter(|known| known.0 >= inner) {
            matrix[(place(j), place(j))] = self.weights[j] * sum - self.edge(j, j);
        }
        for (border, link) in (last + 1..).zip(&self.roots.links) {
            let strength =
                self.weights[link.from] * self.weights[link.to] * self.numerator(link.from, link.to);
            matrix[(place(link.from), border)] = strength;
            matrix[(place(link.to), border)] = -strength;
            matrix[(border, place(link.from))] = real(-1.0);
            matrix[(border, place(link.to))] = real(1.0);
            matrix[(border, border)] = link.factor.value();
        }
        matrix
    }

    /// Adds d to `matrix`, subtracts [Vᵀ; R] D⁻¹ [V C] from it, and returns det D.
    fn eliminate_inner(
        &self,
        inner: usize,
        terms: Vec<Term<T>>,
        matrix: &mut Matrix<T>,
    ) -> Scaled<Complex<T>> {
        let (mut diagonal, mut columns) = (self.diagonal[..inner].to_vec(), Vec::new());
        for (index, Term { vector, pivot }) in terms.into_iter().enumerate() {
            let column = entrywise(&vector, self.weights);
            let total = column.iter().sum::<Complex<T>>() * reciprocal(pivot);
            diagonal.iter_mut().zip(&column).for_each(|(sum, &entry)| *sum = *sum + entry * total);
            matrix[(index, index)] = pivot;
            columns.push(column);
        }
        for k in inner..self.roots.z.len() {
            let column: Vec<Complex<T>> = (0..inner).map(|j| -self.edge(j, k)).collect();
            diagonal.iter_mut().zip(&column).for_each(|(sum, &entry)| *sum = *sum - entry);
            columns.push(column);
        }
        for &(j, sum) in self.known_sums.iter().filter(|known| known.0 < inner) {
            diagonal[j] = self.weights[j] * sum;
        }
        let inverses: Vec<Complex<T>> = diagonal.iter().map(|&entry| reciprocal(entry)).collect();
        let (last, last_column) = (columns.len(), entrywise(&inverses, &self.column));
        for (c, column) in columns.iter().enumerate() {
            let divided = entrywise(&inverses, column);
            for (r, row) in columns[..=c].iter().enumerate() {
                matrix.add(r, c, -dot(row, &divided));
                matrix[(c, r)] = matrix[(r, c)];
            }
            matrix.add(last, c, -dot(&self.row, &divided));
            matrix.add(c, last, -dot(column, &last_column));
        }
        matrix.add(last, last, -dot(&self.row, &last_column));
        diagonal.into_iter().product()
    }
}

fn entrywise<T: Real>(a: &[Complex<T>], b: &[Complex<T>]) -> Vec<Complex<T>> {
    a.iter().zip(b).map(|(&a, &b)| a * b).collect()
}

fn dot<T: Real>(a: &[Complex<T>], b: &[Complex<T>]) -> Complex<T> {
    a.iter().zip(b).map(|(&a, &b)| a * b).sum()
}
