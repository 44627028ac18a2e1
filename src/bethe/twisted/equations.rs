//! The twisted Bethe equations, linearised about a set of roots.

use num_complex::{Complex, Complex64};

use super::roots::{TwistedChain, TwistedMotion, TwistedRoots};
use crate::numeric::elimination::{Matrix, Pivoting};
use crate::numeric::precision::{Real, lift, real, reciprocal, round, size, worst};
use crate::numeric::scaled::Scaled;

/// The equations are nearly linear in the logarithm of a link, so its change counts for less.
const LINK_LENGTH: f64 = 0.25;
/// Free momenta are 2π/N apart, so a change of ln z counts N times this much.
const ROOT_LENGTH: f64 = 0.2;

/// The equations zⱼᴺ = (1 + ε) Πₖ [−s(zⱼ, zₖ)/s(zₖ, zⱼ)] in logarithmic form, and for each link the
/// equation that its factor equals s(z_from, z_to).
///
/// The unknowns are ln zⱼ and the logarithms of the links. The Jacobian is then the Gaudin matrix with
/// one border for each link, and has no large entry however tight a string is.
#[derive(Clone, Debug)]
pub(crate) struct TwistedEquations<T> {
    chain: TwistedChain,
    roots: TwistedRoots<T>,
    /// 1/s(zⱼ, zₖ) at the index jM + k. It is zero on the diagonal and for links.
    inverses: Vec<Complex<T>>,
    /// s(zⱼ, zₖ), with 1 in place of a link.
    factors: Vec<Complex<T>>,
    jacobian: Matrix<T>,
    column: Vec<Complex<T>>,
}

impl<T: Real> TwistedEquations<T> {
    pub fn new(chain: TwistedChain, roots: &TwistedRoots<T>) -> Self {
        let mut equations = Self::empty(chain);
        equations.linearize(chain, roots);
        equations
    }

    /// The equations of no roots.
    pub fn empty(chain: TwistedChain) -> Self {
        let roots = TwistedRoots { z: Vec::new(), links: Vec::new(), singular: None };
        let (inverses, factors, column) = (Vec::new(), Vec::new(), Vec::new());
        Self { chain, roots, inverses, factors, jacobian: Matrix::zeros(0), column }
    }

    /// Linearises about other roots.
    pub fn linearize(&mut self, chain: TwistedChain, roots: &TwistedRoots<T>) {
        self.chain = chain;
        self.roots.copy_from(roots);
        self.tabulate_factors();
        self.fill_jacobian();
        self.jacobian.factorize(Pivoting::LargestInItsRow);
    }

    fn tabulate_factors(&mut self) {
        let (z, count) = (&self.roots.z, self.roots.z.len());
        self.factors.clear();
        for &x in z {
            self.factors.extend(z.iter().map(|&y| self.chain.factor(x, y)));
        }
        self.inverses.clear();
        self.inverses.extend(self.factors.iter().map(|&factor| reciprocal(factor)));
        let links = self.roots.links.iter().map(|link| link.from * count + link.to);
        for index in links.chain((0..count).map(|j| j * count + j)) {
            (self.factors[index], self.inverses[index]) = (real(1.0), real(0.0));
        }
    }

    /// Uses ∂s(x, y)/∂ln x = s − 1 and ∂s(x, y)/∂ln y = xy.
    fn fill_jacobian(&mut self) {
        let (z, count) = (&self.roots.z, self.roots.z.len());
        let jacobian = &mut self.jacobian;
        jacobian.reset(count + self.roots.links.len());
        for j in 0..count {
            jacobian.add(j, j, real(self.chain.sites as f64));
            for k in 0..j {
                let (forward, backward) = (j * count + k, k * count + j);
                let by_first = |index: usize| {
                    let inverse = self.inverses[index];
                    if size(inverse) == 0.0 { inverse } else { real::<T>(1.0) - inverse }
                };
                let product = z[j] * z[k];
                let by_j = by_first(forward) - product * self.inverses[backward];
                let by_k = by_first(backward) - product * self.inverses[forward];
                jacobian.add(j, j, -by_j);
                jacobian.add(k, k, -by_k);
                jacobian[(k, j)] = by_j;
                jacobian[(j, k)] = by_k;
            }
        }
        for (border, link) in (count..).zip(&self.roots.links) {
            let (x, y) = (z[link.from], z[link.to]);
            jacobian[(link.from, border)] = real(-1.0);
            jacobian[(link.to, border)] = real(1.0);
            jacobian[(border, link.from)] = -x * (y + T::from(2.0 * self.chain.delta));
            jacobian[(border, link.to)] = -x * y;
            jacobian[(border, border)] = link.factor.value();
        }
    }

    /// One step of Newton's method.
    pub fn correction(&mut self, motion: &mut TwistedMotion) {
        let (z, count) = (&self.roots.z, self.roots.z.len());
        let sign = if count % 2 == 1 { 1.0 } else { -1.0 };
        let boundary = lift::<T>(self.chain.twist * sign) + T::from(sign);
        self.column.clear();
        for (j, &root) in z.iter().enumerate() {
            let mut phase = boundary;
            for k in 0..count {
                let inverse = self.inverses[k * count + j];
                phase = phase * self.factors[j * count + k];
                if size(inverse) != 0.0 {
                    phase = phase * inverse;
                }
            }
            let mut ratio = Scaled::new(reciprocal(root)).pow(self.chain.sites) * Scaled::new(phase);
            for link in &self.roots.links {
                if link.from == j {
                    ratio = ratio * link.factor;
                } else if link.to == j {
                    ratio = ratio * link.factor.reciprocal();
                }
            }
            self.column.push(lift(ratio.ln()));
        }
        for link in &self.roots.links {
            self.column.push(self.chain.factor(z[link.from], z[link.to]) - link.factor.value());
        }
        self.solve(0.0, motion);
    }

    /// The rate at which the solution moves when Δ and ε change at the given rates.
    pub fn velocity(&mut self, delta_rate: f64, twist_rate: Complex64, motion: &mut TwistedMotion) {
        let (z, count) = (&self.roots.z, self.roots.z.len());
        let drift = |j: usize| z[j].scale(T::from(2.0 * delta_rate));
        self.column.clear();
        self.column.resize(count, lift(twist_rate / (1.0 + self.chain.twist)));
        if delta_rate != 0.0 {
            for j in 0..count {
                for k in 0..count {
                    let term = drift(j) * self.inverses[j * count + k];
                    self.column[j] = self.column[j] + term;
                    self.column[k] = self.column[k] - term;
                }
            }
        }
        self.column.extend(self.roots.links.iter().map(|link| drift(link.from)));
        self.solve(delta_rate, motion);
    }

    /// Solves for the right-hand side in `column`, and works out what that does to every factor.
    fn solve(&mut self, delta_change: f64, motion: &mut TwistedMotion) {
        self.jacobian.solve(&mut self.column);
        motion.small_root = self.separate_small_root();
        let (z, count) = (&self.roots.z, self.roots.z.len());
        motion.roots.clear();
        motion.roots.extend(self.column[..count].iter().map(|&change| round(change)));
        motion.factors.clear();
        let root_length = ROOT_LENGTH * self.chain.sites as f64;
        let mut length = root_length * size(motion.small_root);
        for (j, &change) in motion.roots.iter().enumerate() {
            let x = round(z[j]);
            let (shift, drift) = (x * change, 2.0 * delta_change * x);
            length = worst(length, root_length * size(change));
            for (k, &other_change) in motion.roots.iter().enumerate() {
                let y = round(z[k]);
                let factor_shift = shift * (y + 2.0 * self.chain.delta) + x * y * other_change + drift;
                let factor_change = factor_shift * round(self.inverses[j * count + k]);
                motion.factors.push(factor_change);
                length = worst(length, size(factor_change));
                if k < j {
                    length = worst(length, size(shift - y * other_change) / size(z[j] - z[k]));
                }
            }
        }
        for (link, &change) in self.roots.links.iter().zip(&self.column[count..]) {
            motion.factors[link.from * count + link.to] = round(change);
            length = worst(length, LINK_LENGTH * size(change));
        }
        motion.length = length;
    }

    /// Takes the powers of a singular pair's small root out of the solution, and returns that root's change.
    fn separate_small_root(&mut self) -> Complex64 {
        let Some(pair) = self.roots.singular else { return Complex64::ZERO };
        let change = std::mem::replace(&mut self.column[pair.small], real(0.0));
        self.column[pair.large] = self.column[pair.large] + change;
        for (link, entry) in self.roots.links.iter().zip(&mut self.column[self.roots.z.len()..]) {
            *entry = *entry - change.scale(pair.power(link, self.chain.sites).into());
        }
        round(change * self.roots.z[pair.small])
    }

    /// G, the determinant of the Jacobian of the Bethe equations in z, times the factors of the links.
    pub fn gaudin(&self) -> Scaled<Complex<T>> {
        self.jacobian.determinant() * Scaled::new(reciprocal(self.roots.product()))
    }
}
