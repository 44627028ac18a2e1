//! The columns of H and P, each divided by a scale that brings it to order one.
//!
//! The formulas and their symbols are those of [`scalar_product`](super::scalar_product).

use num_complex::Complex64;

use super::Roots;
use super::point::{INFINITESIMAL, Rapidity, Trigonometry};
use super::roots::Group;
use crate::bethe::SolveError;
use crate::numeric::scaled::Scaled;

/// At a distance below this times sin ζ, two terms cancel to three digits and are subtracted analytically.
const NEARBY: f64 = 1e-3;

/// Below this sinh(μ − λ)/sin ζ between two ideal strings, their poles cancel and leave too few digits.
const STRINGS_TOUCH: f64 = 1e-6;

/// The matrix H, and the two vectors whose outer product is P.
pub(super) struct Columns<'a> {
    mu: &'a Roots,
    lambda: &'a Roots,
    regime: Trigonometry,
    rows: Vec<Rapidity>,
    h: Vec<Vec<Complex64>>,
    p: Vec<Complex64>,
    scale: Scaled<Complex64>,
}

impl<'a> Columns<'a> {
    pub fn new(mu: &'a Roots, lambda: &'a Roots) -> Result<Self, SolveError> {
        let (regime, rows) = (mu.regime(), mu.points().collect());
        let mut columns = Self { mu, lambda, regime, rows, h: Vec::new(), p: Vec::new(), scale: Scaled::ONE };
        for (index, group) in lambda.groups().iter().enumerate() {
            if group.length == 1 {
                columns.push_root(group.center);
            } else {
                columns.check_apart(*group)?;
                columns.push_string(index);
            }
        }
        Ok(columns)
    }

    pub fn h(&self, a: usize, b: usize) -> Complex64 {
        self.h[b][a]
    }

    /// 1/(sinh²μₐ + sin²(ζ/2)).
    pub fn p_row_factor(&self, a: usize) -> Complex64 {
        self.regime.denominator(1, self.rows[a]).inv()
    }

    pub fn p_column_factor(&self, b: usize) -> Complex64 {
        self.p[b]
    }

    /// The product of the scales of all columns.
    pub fn scale(&self) -> Scaled<Complex64> {
        self.scale
    }

    /// Subtracts the row factor p of P from a column that nearly equals it, and tells whether one does.
    ///
    /// An even string with its centre c near zero has a root at c + iζ/2. Its reduced column obeys
    /// Kₐ − pₐ = Kₐ pₐ sinh c sinh(2μₐ − c), and sinh c cancels against the prefactor of the weight.
    pub fn subtract_p_at_singular_string(&mut self) -> bool {
        let mut first = 0;
        for string in self.lambda.groups() {
            let (length, offset) = (string.length as usize, self.regime.sinh(string.center));
            if length.is_multiple_of(2) && offset.l1_norm() < NEARBY * self.regime.sin(2) {
                for (a, &mu) in self.rows.iter().enumerate() {
                    let factor = self.p_row_factor(a) * self.regime.sinh(mu + mu - string.center);
                    self.h[first + length / 2 - 1][a] *= factor;
                }
                self.scale *= offset;
                return true;
            }
            first += length;
        }
        false
    }

    fn push(&mut self, h: Vec<Complex64>, p: Complex64, scale: Scaled<Complex64>) {
        self.h.push(h);
        self.p.push(p);
        self.scale = self.scale * scale;
    }

    /// The column of a single root λ.
    fn push_root(&mut self, root: Rapidity) {
        let [above, level, below] = [2, 0, -2].map(|steps| self.distances(root.up(steps)));
        let plane_wave = Scaled::new(self.regime.phase_factor(1, root)).pow(self.mu.chain().sites());
        let first: Scaled<Complex64> = above.iter().copied().product();
        let second = plane_wave * below.iter().copied().product();
        let scale = first.larger(second);
        let (first, second) = ((first / scale).value(), (second / scale).value());
        let nearby = NEARBY * self.regime.sin(2);
        let mut h = Vec::with_capacity(self.rows.len());
        for (index, group) in self.mu.groups().iter().enumerate() {
            for a in h.len()..h.len() + group.length as usize {
                let bracket = if group.length == 1 && level[a].l1_norm() < nearby {
                    -first / above[a] * self.bethe_mismatch(index, root)
                } else {
                    first / above[a] - second / below[a]
                };
                h.push(bracket / level[a]);
            }
        }
        let p: Scaled<Complex64> =
            self.lambda.points().map(|other| self.regime.sinh(other - root.up(2))).product();
        self.push(h, (p / scale).value(), scale);
    }

    /// φ(λ) − 1 for λ near the single root μₐ, with φ(λ) = e(λ)ᴺ Π_{j≠a} e₂(μⱼ − λ).
    ///
    /// The Bethe equation of μₐ is φ(μₐ) = 1. So φ(λ) is a product of ratios near 1, and
    /// eₙ(x)/eₙ(y) − 1 = i sin(nζ) sinh(y − x) / [sinh(x − inζ/2) sinh(y + inζ/2)] has no cancellation.
    fn bethe_mismatch(&self, group_index: usize, root: Rapidity) -> Complex64 {
        let own = self.mu.groups()[group_index].center;
        let gap = Complex64::I * self.distance(own, root);
        let excess = |n: i64, x: Rapidity, y: Rapidity| {
            gap * self.regime.sin(2 * n) / (self.regime.sinh(x.up(-n)) * self.regime.sinh(y.up(n)))
        };
        let plane_wave = std::iter::repeat_n(excess(1, root, own), self.mu.chain().sites());
        let others = self.mu.groups_except(group_index).flat_map(Group::points);
        let scattering = others.map(|other| -excess(2, other - root, other - own));
        plane_wave.chain(scattering).fold(Complex64::ZERO, |total, next| total + next + total * next)
    }

    /// The n reduced columns of an ideal string.
    fn push_string(&mut self, index: usize) {
        let string = self.lambda.groups()[index];
        let n = string.length as usize;
        let points: Vec<Rapidity> = (0..=string.length + 1).map(|j| string.point(j)).collect();
        let distances: Vec<Vec<Complex64>> = points.iter().map(|&point| self.distances(point)).collect();
        let big_g: Vec<Scaled<Complex64>> =
            distances.iter().map(|factors| factors.iter().copied().product()).collect();
        let big_f: Vec<Scaled<Complex64>> =
            points.iter().map(|&point| self.distance_from_own_roots(point)).collect();
        let normalization = big_g[2..n].iter().fold(big_f[0] * big_f[1], |product, &g| product * g);

        let ratios = big_g.iter().zip(&big_f).map(|(&g, &f)| g / f);
        let largest = ratios.clone().fold(big_g[0] / big_f[0], Scaled::larger);
        let g: Vec<Complex64> = ratios.map(|ratio| (ratio / largest).value()).collect();

        let k = |a: usize, j: usize| (distances[j][a] * distances[j + 1][a]).inv();
        for j in 1..n {
            self.push((0..self.rows.len()).map(|a| k(a, j)).collect(), Complex64::ZERO, Scaled::ONE);
        }
        let last = self.rows.iter().enumerate().map(|(a, &mu)| {
            let slope =
                |j: usize| k(a, j).powi(2) * self.regime.sinh((mu - points[j]) + (mu - points[j + 1]));
            let inside: Complex64 = (1..n).map(|j| g[j] * g[j + 1] * slope(j)).sum();
            g[0] * g[1] * k(a, 0) + g[n] * g[n + 1] * k(a, n) - inside
        });
        let p = Scaled::new(g[1..=n].iter().sum::<Complex64>()) / largest;
        self.push(last.collect(), p.value(), normalization * largest * largest);
    }

    fn check_apart(&self, string: Group) -> Result<(), SolveError> {
        let members =
            self.mu.groups().iter().filter(|group| group.length > 1).flat_map(|group| group.points());
        let mut distances = members.flat_map(|mu| string.points().map(move |root| self.distance(mu, root)));
        let touch = distances.any(|distance| distance.l1_norm() < STRINGS_TOUCH * self.regime.sin(2));
        if touch { Err(SolveError::Imprecise) } else { Ok(()) }
    }

    /// F = Π sinh(λₖ − x) over the roots λₖ other than x itself.
    fn distance_from_own_roots(&self, x: Rapidity) -> Scaled<Complex64> {
        self.lambda.points().filter(|&root| root != x).map(|root| self.regime.sinh(root - x)).product()
    }

    /// sinh(μₐ − x) for every row a.
    fn distances(&self, x: Rapidity) -> Vec<Complex64> {
        self.rows.iter().map(|&mu| self.distance(mu, x)).collect()
    }

    fn distance(&self, mu: Rapidity, x: Rapidity) -> Complex64 {
        let distance = self.regime.sinh(mu - x);
        if distance.l1_norm() < INFINITESIMAL { INFINITESIMAL.into() } else { distance }
    }
}
