//! Builds −M, and takes its determinant in low rank.

use num_complex::Complex64;

use super::diagonal::{at_shared_root, find_shared, from_products};
use super::ratio::Ratio;
use super::tails::Tails;
use crate::bethe::border::{Column, StringRows};
use crate::bethe::point::Kernel;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::roots::Relation;
use crate::bethe::rows::kernel_column;
use crate::chain::regime::Regime;
use crate::numeric::bordered::Bordered;
use crate::numeric::chebyshev::{FULL_DIGITS, Table};
use crate::numeric::lanes::{
    Block, Float, add_scaled, blocks, blocks_mut, dot, gaps, total_magnitude, vectorized,
};
use crate::numeric::padded::Padded;
use crate::numeric::scaled::Scaled;

/// A sum dⱼ this far below the size of its terms is computed from products instead.
const CANCELLED: f64 = 1e-4;
/// A diagonal entry this far below the kernel is no safe pivot, and its row joins the border.
const SMALL_PIVOT: f64 = 0.02;
/// The error of the kernel from cutting the series of its eigenfunctions short.
const BASIS_TOLERANCE: f64 = 1e-14;

/// K(0), the size of the kernel.
pub(super) fn own_term(regime: &Regime, kernel: Kernel) -> f64 {
    2.0 / regime.sigma * if kernel == Kernel::Periodic { regime.delta } else { 1.0 }
}

fn absorbed_by(tails: Option<&dyn Tails>) -> impl Iterator<Item = usize> {
    tails.map_or([None; 2], Tails::absorbed).into_iter().flatten()
}

/// The matrix −M = K − diag(d/r) of one pair of states.
#[derive(Clone, Debug, Default)]
pub(super) struct Matrix {
    /// The error that the low rank may cause in the determinant.
    pub tolerance: f64,
    /// The real roots of `a` that `table` belongs to, and the kernel and rank of the basis on them.
    tabulated: Padded,
    basis: Option<(Kernel, usize)>,
    table: Table,
    pub residues: Padded,
    pub member_residues: Vec<Complex64>,
    /// The residues that enter the sums as sources, on the inner roots.
    sources: Padded,
    inner: Padded,
    /// 1 for the inner roots whose diagonal entries need no special care.
    ordinary: Padded,
    diagonal: Padded,
    /// The real columns behind `columns`.
    member_entries: Padded,
    pub columns: Vec<Column>,
    shared: Vec<(usize, usize)>,
    /// By how much roots that nearly touch, but are not shared, magnify rounding.
    pub touching: f64,
    /// The argument of the factors that were taken out of the determinant, of which only the modulus is returned.
    pub argument: f64,
    scratch: Padded,
    pub bordered: Bordered,
    pub system: StringRows,
}

impl Matrix {
    pub fn find_residues(&mut self, ratio: &Ratio<'_>) {
        let a = ratio.a;
        self.residues.resize(a.sea.x.len());
        ratio.sea_residues(&mut self.residues);
        self.member_residues.clear();
        let residue = |(c, member)| ratio.at(member, Some(a.sea.count + c), None);
        self.member_residues.extend(a.members.iter().enumerate().map(residue));
    }

    /// The real root with the largest |residue|, and that size.
    pub fn largest_residue(&self) -> (usize, f64) {
        let sizes = self.residues.iter().map(|residue| residue.abs()).enumerate();
        sizes.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
    }

    /// Computes all entries but those of the links. Row `removed` is left out of the sea, and `system`
    /// must have been reset.
    pub fn fill(
        &mut self,
        prepared: &PreparedChain,
        ratio: &Ratio<'_>,
        kernel: Kernel,
        tails: Option<&dyn Tails>,
        removed: usize,
    ) {
        let (regime, sea) = (ratio.regime, &ratio.a.sea);
        self.argument = 0.0;
        self.touching = find_shared(ratio, prepared.sites, &mut self.shared);
        self.sum_sea(prepared, ratio, kernel, tails);
        self.sum_members(ratio, kernel, tails);
        let own_term = own_term(regime, kernel);
        let cancelled = CANCELLED * own_term.abs() * total_magnitude(&self.residues);
        let absorbed = |index: usize| absorbed_by(tails).any(|far| far == index);
        let mut exact =
            |index: usize, residue: Complex64| match self.shared.iter().find(|pair| pair.0 == index) {
                Some(&pair) => at_shared_root(ratio, prepared.sites, pair, &mut self.scratch),
                None => from_products(ratio, index, residue),
            };
        let special = self.shared.iter().map(|pair| pair.0).chain(absorbed_by(tails));
        special.filter(|&j| j < sea.count).for_each(|j| self.diagonal[j] = 0.0);
        self.bordered.reset(sea.x.len());
        self.ordinary.resize(sea.x.len());
        let limits = [cancelled, SMALL_PIVOT * own_term.abs()];
        divide_ordinary(&mut self.diagonal, (&self.residues, &self.inner), limits, &mut self.ordinary);
        if let Some(entry) = self.inner[..sea.count].get_mut(removed) {
            *entry = 0.0;
        }
        for j in gaps(&self.ordinary, sea.count) {
            let (sum, residue) = (self.diagonal[j], self.residues[j]);
            self.diagonal[j] = -if sum.abs() > cancelled || j == removed {
                sum / residue
            } else {
                exact(j, residue.into()).re
            };
            if j != removed && (self.inner[j] == 0.0 || self.diagonal[j].abs() <= limits[1]) {
                self.inner[j] = 0.0;
                self.diagonal[j] += own_term;
                kernel_column(regime, kernel, &sea.point(j), sea, self.bordered.add_outer(j), &mut []);
            }
        }
        for (c, &residue) in self.member_residues.iter().enumerate() {
            let index = sea.count + c;
            if absorbed(index) || self.shared.iter().any(|pair| pair.0 == index) {
                self.system.scale(c, c, Complex64::ZERO);
                self.system.add(c, c, own_term - exact(index, residue));
            }
        }
        self.bordered.add_columns(self.columns.len()).copy_from_slice(&self.member_entries);
    }

    /// Sets `diagonal` to the terms of dⱼ from the real roots and the tails.
    fn sum_sea(
        &mut self,
        prepared: &PreparedChain,
        ratio: &Ratio<'_>,
        kernel: Kernel,
        tails: Option<&dyn Tails>,
    ) {
        let sea = &ratio.a.sea;
        let half_width = prepared.low_rank.as_ref().map_or(0.0, |low_rank| low_rank.interval.half_width);
        self.inner.clone_from(&sea.live);
        for (inner, x) in self.inner.iter_mut().zip(&*sea.x) {
            *inner = if x.abs() < half_width { *inner } else { 0.0 };
        }
        self.sources.clone_from(&self.residues);
        absorbed_by(tails).filter(|&j| j < sea.count).for_each(|j| self.sources[j] = 0.0);
        self.diagonal.zero(sea.x.len());
        self.scratch.clone_from(&self.sources);
        self.scratch.iter_mut().zip(&*self.inner).for_each(|(source, inner)| *source *= inner);
        if let Some(low_rank) = &prepared.low_rank {
            let terms = low_rank.interval.terms(FULL_DIGITS);
            // A table that was never filled has no roots either, and no terms.
            if self.tabulated == sea.x && !sea.x.is_empty() {
                self.table.weigh(&self.scratch);
            } else {
                self.table.fill(&low_rank.interval, terms, &sea.x, &self.scratch);
                self.tabulated.clone_from(&sea.x);
                self.basis = None;
            }
            self.table.add_sums(&low_rank.kernel(kernel).0, &self.inner, &mut self.diagonal);
        }
        self.member_entries.resize(sea.x.len());
        for j in gaps(&self.inner, sea.count) {
            let column = &mut self.member_entries;
            kernel_column(ratio.regime, kernel, &sea.point(j), sea, column, &mut []);
            add_scaled(&mut self.diagonal, self.sources[j], column);
            self.diagonal[j] += dot(column, &self.scratch);
        }
        if let Some(tails) = tails {
            tails.add_to_sea(&mut self.diagonal);
        }
    }

    /// Computes the columns of the members, adds their terms to `diagonal`, and fills `system` among them.
    fn sum_members(&mut self, ratio: &Ratio<'_>, kernel: Kernel, tails: Option<&dyn Tails>) {
        let (regime, a, length) = (ratio.regime, ratio.a, ratio.a.sea.x.len());
        let source = |c: usize| {
            let absorbed = absorbed_by(tails).any(|far| far == a.sea.count + c);
            if absorbed { Complex64::ZERO } else { self.member_residues[c] }
        };
        self.member_entries.resize(a.members.len() * length);
        self.columns.clear();
        let mut index = 0;
        for c in 0..a.members.len() {
            let (point, partner) = (&a.members[c], a.partners[c]);
            // The antiperiodic kernel changes its sign over iπ, and is imaginary half way.
            let turned = kernel == Kernel::Antiperiodic
                && (point.quarters != 0 || partner == c && point.angle(regime, 0).turn.cos < 0.5);
            let column = if partner < c {
                self.columns[partner].conjugate(if turned { -1.0 } else { 1.0 })
            } else {
                let (first, second) = self.member_entries[index * length..].split_at_mut(length);
                let (column, real, imaginary): (_, &mut [f64], &mut [f64]) = match (partner == c, turned) {
                    (true, false) => (Column::single(index, Complex64::ONE), first, &mut []),
                    (true, true) => (Column::single(index, Complex64::I), &mut [], first),
                    (false, _) => (Column::complex(index), first, &mut second[..length]),
                };
                kernel_column(regime, kernel, point, &a.sea, real, imaginary);
                index += 1 + usize::from(partner != c);
                column
            };
            self.system.add(c, c, tails.map_or(Complex64::ZERO, |tails| tails.at(point)));
            for (index, factor) in column.0.into_iter().filter(|part| part.1 != Complex64::ZERO) {
                let entries = &self.member_entries[index * length..][..length];
                add_scaled(&mut self.diagonal, (factor * source(c)).re, entries);
                self.system.add(c, c, factor * dot(entries, &self.sources));
            }
            self.columns.push(column);
        }
        for (c, d, _) in a.member_pairs().filter(|pair| pair.2 != Relation::Linked) {
            let entry = a.members[c].minus(&a.members[d], regime).kernel(kernel);
            for (own, other) in [(c, d), (d, c)] {
                self.system.add(own, other, entry);
                self.system.add(own, own, entry * source(other));
            }
        }
        self.member_residues
            .iter()
            .enumerate()
            .for_each(|(c, residue)| self.system.scale(c, c, -residue.inv()));
    }

    /// Returns the determinant on the real roots, and leaves its Schur complement among the members.
    pub fn eliminate_sea(&mut self, prepared: &PreparedChain, kernel: Kernel) -> Scaled {
        let mut rank = 0;
        if let Some(low_rank) = &prepared.low_rank {
            let functions = &low_rank.kernel(kernel).1;
            rank = functions.rank(self.tolerance / sum_of_inverses(&self.diagonal, &self.inner));
            if self.basis.is_none_or(|(known, columns)| known != kernel || columns < rank) {
                // A basis that is kept must not depend on the state that asked for it first.
                self.bordered.set_basis(functions, &self.table, BASIS_TOLERANCE, rank);
                self.basis = Some((kernel, rank));
            }
        }
        let determinant = self.bordered.factorize(&self.diagonal, &self.inner, rank);
        self.system.eliminate_sea(&self.columns, &self.bordered);
        determinant
    }

    /// Sums the strings of the Laplacian, adds the edges rₐ rₐ₊₁ K δ of their links, and returns the factor
    /// that takes the residues out of the determinant again.
    pub fn link_strings(&mut self, ratio: &Ratio<'_>, kernel: Kernel) -> Scaled {
        let (regime, a) = (ratio.regime, ratio.a);
        let share = |last: usize, c: usize| self.member_residues[c] / self.member_residues[last];
        for (last, c) in a.strings.iter().flat_map(|string| string.links().map(|c| (string.last(), c))) {
            for other in 0..self.system.order() {
                self.system.scale(c, other, share(last, c));
                self.system.scale(other, c, share(last, c));
            }
        }
        self.system.sum_strings(a);
        let mut factor = Scaled::ONE;
        for (last, c) in a.strings.iter().flat_map(|string| string.links().map(|c| (string.last(), c))) {
            let (z, link) = (a.members[c].minus(&a.members[c + 1], regime), &a.links[c]);
            let numerator = if kernel == Kernel::Periodic { regime.delta.into() } else { z.ch() };
            let edge = share(last, c) * share(last, c + 1) * numerator * 2.0 * regime.sigma / z.sh(2);
            self.system.add(c, c, -edge / link.sh_ratio(regime));
            factor *= 1.0 / share(last, c).norm_sqr();
            self.argument -= 2.0 * share(last, c).arg();
        }
        factor
    }
}

vectorized! {
    /// Turns the `sums` dⱼ into −dⱼ/rⱼ on the inner roots at which both are above their `limits`, and marks those as `ordinary`.
    fn divide_ordinary(isa: Q, sums: &mut [f64], given: (&[f64], &[f64]), limits: [f64; 2], ordinary: &mut [f64]) {
        let ((residues, inner), none) = (given, isa.wide(0.0));
        let rows = blocks_mut(sums).iter_mut().zip(blocks_mut(ordinary));
        for ((sums, ordinary), (residue, inner)) in rows.zip(blocks(residues).iter().zip(blocks(inner))) {
            let (sum, entry) = (isa.load(sums), -isa.load(sums) / isa.load(residue));
            let mask = isa.wide(limits[0]).if_below(sum.magnitude(), isa.load(inner), none);
            let mask = isa.wide(limits[1]).if_below(entry.magnitude(), mask, none);
            (*sums, *ordinary) = (none.if_below(mask, entry, sum).block(), mask.block());
        }
    }
}

vectorized! {
    /// Σ 1/|pivot| over the `inner` roots, by which the determinant magnifies an error of the kernel.
    fn sum_of_inverses(isa: Q, pivots: &[f64], inner: &[f64]) -> f64 {
        let (none, mut sum) = (isa.wide(0.0), isa.wide(0.0));
        for (pivot, inner) in blocks(pivots).iter().zip(blocks(inner)) {
            sum = sum + none.if_below(isa.load(inner), isa.wide(1.0) / isa.load(pivot).magnitude(), none);
        }
        sum.total()
    }
}
