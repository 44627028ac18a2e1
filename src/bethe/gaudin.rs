//! The Gaudin matrix Φⱼₖ = ∂Z(uⱼ)/∂uₖ: its determinant, and the linear steps that it gives.
//!
//! On the sea it is a diagonal plus the kernel θ₂′, which has a low rank. The strings form a
//! [border](super::border). A string's unknowns are ln δ of each link, and the rapidity of its last member.

use num_complex::Complex64;

use super::border::{Column, StringRows};
use super::point::Kernel;
use super::prepared::PreparedChain;
use super::roots::RootSet;
use crate::numeric::bordered::Bordered;
use crate::numeric::chebyshev::Table;
use crate::numeric::lanes::zero;
use crate::numeric::padded::Padded;
use crate::numeric::scaled::Scaled;

/// The Gaudin matrix at one set of roots, and then its factors.
#[derive(Clone, Debug, Default)]
pub(super) struct Gaudin {
    /// 1 for the real roots that the low-rank kernel covers, and the Chebyshev polynomials there.
    pub inner: Padded,
    pub table: Table,
    /// The matrix among the real roots.
    pub sea: Bordered,
    /// Each member's column on the sea.
    pub columns: Vec<Column>,
    /// The matrix among the members.
    pub strings: StringRows,
    /// The factor of each real column of `sea` in the step that is being put together.
    factors: Vec<f64>,
}

impl Gaudin {
    pub fn reset(&mut self, roots: &RootSet) {
        self.sea.reset(roots.sea.x.len());
        self.columns.clear();
        self.strings.reset(roots.members.len());
    }

    /// Adds a *source*: the part on the sea of a vector F, for which Φ · step = −F will be solved.
    /// Sources are numbered as they come.
    pub fn add_source(&mut self, values: &[f64]) {
        self.sea.add_columns(1).copy_from_slice(values);
    }

    /// Factorises, and returns |det Φ| · Π |δ| to the relative error `tolerance`.
    ///
    /// `slopes` are Z′ at the real roots, and `link_slope` gives a link's own term in its row.
    pub fn factorize(
        &mut self,
        prepared: &PreparedChain,
        roots: &RootSet,
        slopes: &[f64],
        link_slope: impl Fn(usize) -> Complex64,
        tolerance: f64,
    ) -> Scaled {
        let mut rank = 0;
        if let Some(low_rank) = &prepared.low_rank {
            // An error e of the kernel changes ln det by e Σ 1/Z′, and that sum is the length of the sea over 2π.
            let allowed = tolerance * std::f64::consts::PI / low_rank.interval.half_width;
            let functions = &low_rank.kernel(Kernel::Periodic).1;
            rank = functions.rank(allowed);
            self.sea.set_basis(functions, &self.table, allowed, rank);
        }
        let determinant = self.sea.factorize(slopes, &self.inner, rank);
        self.strings.eliminate_sea(&self.columns, &self.sea);
        self.strings.sum_strings(roots);
        for string in &roots.strings {
            if roots.partners[string.first] == string.last() {
                self.strings.make_real(string.last());
            }
            string.links().for_each(|c| self.strings.add(c, c, link_slope(c)));
        }
        determinant * self.strings.factorize()
    }

    /// Solves for the unknowns of the strings. On entry `unknowns` holds the source's part on the members, summed
    /// from the top of each string down. A closed link gets the step 0.
    pub fn solve_strings(&self, roots: &RootSet, source: usize, unknowns: &mut [Complex64]) {
        let source = Column::single(self.columns.len() + source, Complex64::ONE);
        for string in &roots.strings {
            let mut through_sea = Complex64::ZERO;
            for c in string.members() {
                through_sea += self.columns[c].schur(&source, &self.sea);
                let is_closed = c < string.last() && roots.links[c].is_closed();
                unknowns[c] = if is_closed { Complex64::ZERO } else { -unknowns[c] - through_sea };
            }
        }
        self.strings.solve(unknowns);
    }

    /// Writes the step of the real roots that goes with these `shifts` of the members.
    pub fn solve_sea(&mut self, source: usize, shifts: &[Complex64], step: &mut Padded) {
        zero(&mut self.factors, self.sea.extras());
        self.factors[self.columns.len() + source] = 1.0;
        for (column, shift) in self.columns.iter().zip(shifts) {
            column.0.iter().for_each(|&(index, factor)| self.factors[index] += (factor * shift).re);
        }
        self.sea.solve(&self.factors, step);
    }

    /// By how much the determinant magnifies a relative error of the entries.
    pub fn magnification(&mut self) -> f64 {
        self.sea.magnification(0.0) + self.strings.magnification()
    }
}
