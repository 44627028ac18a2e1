//! The Bethe equations at a set of roots, and their Jacobian, the Gaudin matrix.
//!
//! The equation of a root is Z(uⱼ) = 2π Iⱼ, with the counting function Z(u) = N θ₁(u) − Σₖ θ₂(u − uₖ).
//! Between the neighbours in a string θ₂ is nearly singular. Those terms are left out here, and
//! [`links`](super::links) adds them.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::border::Column;
use super::gaudin::Gaudin;
use super::point::{Branch, Kernel, PhaseSum, Point};
use super::prepared::PreparedChain;
use super::roots::{ComplexString, Relation, RootSet, Sea};
use super::rows::{Differences, SeaEquations, scatter_dense, scatter_on_axis, scatter_pair};
use crate::chain::regime::Regime;
use crate::numeric::elementary::atan_ratio;
use crate::numeric::lanes::{Block, Float, blocks, blocks_mut, gaps, vectorized};
use crate::numeric::padded::Padded;
use crate::numeric::product::ComplexLaneProduct;

/// The equations at one set of roots.
#[derive(Clone, Debug, Default)]
pub(super) struct Equations {
    /// The twist φ of the boundary condition, which is taken off Z.
    pub twist: f64,
    /// Z(uⱼ) − 2π Iⱼ and Z′(uⱼ) at the real roots.
    pub sea: SeaEquations,
    /// −Z″/Z′ at each real root, roughly.
    pub bending: Padded,
    /// Z at each member of a string, without the terms of its links.
    pub members: Vec<PhaseSum>,
    pub gaudin: Gaudin,
    /// The real roots, modulo any real period.
    reduced: Padded,
}

impl Equations {
    /// Evaluates the equations at `roots`, whose members must have been placed. The smooth sums over the sea
    /// keep `digits` digits.
    ///
    /// `numbers` are twice the quantum numbers of the real roots. Without them the equations hold modulo 2π.
    pub fn evaluate(
        &mut self,
        prepared: &PreparedChain,
        numbers: Option<&[i32]>,
        roots: &mut RootSet,
        digits: f64,
    ) {
        let (length, count) = (roots.sea.x.len(), roots.sea.count);
        for array in [&mut self.sea.residual, &mut self.sea.slope, &mut self.bending, &mut self.gaudin.inner]
        {
            array.resize(length);
        }
        let (residuals, padding) = self.sea.residual.split_at_mut(count);
        match numbers {
            Some(numbers) => residuals
                .iter_mut()
                .zip(numbers)
                .for_each(|(own, &twice)| *own = -PI * f64::from(twice) - self.twist),
            None => residuals.fill(-parity(roots) - self.twist),
        }
        padding.fill(0.0);
        self.reduced.resize(length);
        let marks = (&mut self.reduced[..], &mut self.gaudin.inner[..]);
        drive(prepared, &mut roots.sea, &mut self.sea, &mut self.bending, marks);
        self.gaudin.reset(roots);
        self.scatter_sea(prepared, &roots.sea, digits);
        self.scatter_members(prepared, roots, if numbers.is_some() { Branch::Labelled } else { Branch::Any });
        self.scatter_among_members(&prepared.regime, roots);
    }

    /// Subtracts the phases between real roots: as a Chebyshev series among the inner ones, and term by term for the rest.
    fn scatter_sea(&mut self, prepared: &PreparedChain, sea: &Sea, digits: f64) {
        let Gaudin { inner, table, sea: matrix, .. } = &mut self.gaudin;
        let Some(low_rank) = &prepared.low_rank else {
            return scatter_dense(&prepared.regime, sea, &mut self.sea, matrix.add_all_outer(sea.count));
        };
        let (interval, kernel) = (&low_rank.interval, &low_rank.kernel(Kernel::Periodic).0);
        table.fill(interval, interval.terms(digits), &self.reduced, inner);
        let sums: [&mut [f64]; 2] = [&mut self.sea.residual, &mut self.sea.slope];
        table.subtract_sums([&low_rank.phase, kernel], inner, sums);
        if prepared.regime.is_gapped() && self.reduced != sea.x {
            // The series has seen each root in the first period, and θ₂ gains 2π in every further one.
            let periods = |j: usize| prepared.regime.periods(sea.x[j]);
            let inner_roots = || (0..sea.count).filter(|&j| inner[j] != 0.0);
            let (count, total) = (inner_roots().count() as f64, inner_roots().map(periods).sum::<f64>());
            inner_roots().for_each(|j| self.sea.residual[j] -= TAU * (count * periods(j) - total));
        }
        gaps(inner, sea.count).for_each(|j| {
            let (point, column) = ((&sea.point(j), Branch::Labelled), matrix.add_outer(j));
            let sums = scatter_on_axis(&prepared.regime, point, Some(j), (sea, inner), &mut self.sea, column);
            self.sea.residual[j] -= sums.principal;
            self.sea.slope[j] -= sums.slope.re;
        });
    }

    /// Gives each member its driving term N θ₁, and subtracts the phases between it and the real roots.
    fn scatter_members(&mut self, prepared: &PreparedChain, roots: &RootSet, branch: Branch) {
        let (regime, sea, Gaudin { columns, sea: matrix, .. }) =
            (&prepared.regime, &roots.sea, &mut self.gaudin);
        self.members.clear();
        for (c, (point, &partner)) in roots.members.iter().zip(&roots.partners).enumerate() {
            if partner < c {
                self.members.push(self.members[partner].conjugate());
                columns.push(columns[partner].conjugate(1.0));
                continue;
            }
            let mut counting = point.minus(&prepared.origin, regime).phase(1).times_sites(prepared.sites);
            counting.principal -= self.twist;
            if partner == c {
                columns.push(Column::single(matrix.extras(), Complex64::ONE));
                let column = matrix.add_columns(1);
                counting -=
                    scatter_on_axis(regime, (point, branch), None, (sea, &sea.live), &mut self.sea, column);
            } else {
                columns.push(Column::complex(matrix.extras()));
                counting -= scatter_pair(regime, point, branch, sea, &mut self.sea, matrix.add_columns(2));
            }
            self.members.push(counting);
        }
    }

    /// Subtracts the phases between members that are not linked.
    fn scatter_among_members(&mut self, regime: &Regime, roots: &RootSet) {
        let rows = &mut self.gaudin.strings;
        self.members.iter().enumerate().for_each(|(c, counting)| rows.add(c, c, counting.slope));
        for (a, b, relation) in roots.member_pairs().filter(|pair| pair.2 != Relation::Linked) {
            let mut phase = roots.members[a].minus(&roots.members[b], regime).phase(2);
            if relation == Relation::Siblings {
                phase.wrap = 0.0;
                rows.add_inner_edge(a.min(b), a.max(b), -phase.slope);
            } else {
                rows.add_edge(a, b, -phase.slope);
            }
            self.members[a] -= phase;
            self.members[b] -= phase.reversed();
        }
    }

    /// The residual Σₐ Z(uₐ) − 2π I of a string's Bethe–Takahashi equation, with the deviations left in.
    /// `number` is twice I.
    pub fn center_residual(&self, string: &ComplexString, number: i32) -> f64 {
        self.members[string.members()].iter().map(PhaseSum::labelled).sum::<f64>() - PI * f64::from(number)
    }

    /// Whether the product of the Bethe equations of each string holds. The labelled branch continues the phases
    /// of ideal strings, and among collapsed ones it can hold where that product has the wrong sign.
    pub fn signs_hold(&self, roots: &RootSet) -> bool {
        roots.strings.iter().all(|string| {
            let phases = self.members[string.members()].iter().map(|own| own.value().re - parity(roots));
            phases.sum::<f64>().cos() > 0.0
        })
    }
}

/// The value of Z at every root modulo 2π, which is π (M − 1).
pub(super) fn parity(roots: &RootSet) -> f64 {
    PI * ((roots.count() + 1) % 2) as f64
}

vectorized! {
    /// Places the real roots, adds the driving term N θ₁ and its slope, and writes the reduced roots and which of them are inner.
    fn drive(isa: Q, prepared: &PreparedChain, sea: &mut Sea, equations: &mut SeaEquations, bending: &mut [f64], marks: (&mut [f64], &mut [f64])) {
        let (regime, sites) = (&prepared.regime, prepared.sites as f64);
        let turn = regime.ideal(1, 0).turn;
        let half_width = isa.wide(prepared.low_rank.as_ref().map_or(0.0, |low_rank| low_rank.interval.half_width));
        let (exps, ys) = (blocks_mut(&mut sea.exp), blocks_mut(&mut sea.y));
        let (residuals, slopes) = (blocks_mut(&mut equations.residual), blocks_mut(&mut equations.slope));
        let (bendings, reduced, inners) = (blocks_mut(bending), blocks_mut(marks.0), blocks_mut(marks.1));
        for (b, (x, live)) in blocks(&sea.x).iter().zip(blocks(&sea.live)).enumerate() {
            let x = isa.load(x);
            let chart = regime.chart(x);
            let square = chart.exp * chart.exp;
            let sum = regime.mean_from_origin(&chart) * isa.wide(2.0);
            let (re, im) = (chart.centered * isa.wide(turn.cos), sum * isa.wide(turn.sin / 2.0));
            let inverse = isa.wide(1.0) / re.fma(re, im * im);
            (exps[b], ys[b]) = (chart.exp.block(), chart.y.block());
            let winding = regime.winding(x, isa.wide(1.0).flip_by(re).flip_by(im));
            residuals[b] = winding.fma(isa.wide(PI), atan_ratio(re, im)).fma(isa.wide(2.0 * sites), isa.load(&residuals[b])).block();
            slopes[b] = (square * inverse * isa.wide(sites * regime.sigma)).block();
            bendings[b] = (chart.centered * sum * inverse).block();
            let x = regime.reduced_real(x);
            reduced[b] = x.block();
            inners[b] = x.magnitude().if_below(half_width, isa.load(live), isa.wide(0.0)).block();
        }
    }
}

/// Σ θ₁(uⱼ) modulo π.
pub(super) fn momentum(prepared: &PreparedChain, roots: &RootSet) -> f64 {
    let (regime, origin) = (&prepared.regime, &prepared.origin);
    let members: f64 = roots.members.iter().map(|point| point.minus(origin, regime).phase(1).principal).sum();
    members - sea_momentum(regime, origin, &roots.sea)
}

vectorized! {
    /// Σ θ₁(−uⱼ) over the sea, modulo 2π.
    fn sea_momentum(isa: Q, regime: &Regime, origin: &Point, sea: &Sea) -> f64 {
        let mut product = ComplexLaneProduct::new(isa);
        for ((exp, y), live) in blocks(&sea.exp).iter().zip(blocks(&sea.y)).zip(blocks(&sea.live)) {
            let (re, im) = Differences::new(isa, regime, origin, exp, y).raw_sh(regime.ideal(1, 0).turn);
            product.times(im, re * isa.load(live));
        }
        2.0 * product.finish().arg()
    }
}

/// The energy −(σ²/2) Σ 1/[sh(uⱼ + i/2) sh(uⱼ − i/2)] at J = 1 and h = 0.
///
/// Each term is [coth(u − i/2) − coth(u + i/2)]/sh i, so the sum over a string telescopes to its ends and a term in δ
/// for each link. That form stays finite for roots at ±i/2.
pub(super) fn energy(prepared: &PreparedChain, roots: &RootSet) -> f64 {
    let (regime, origin, half) = (&prepared.regime, &prepared.origin, Complex64::I / 2.0);
    let between = |upper: Complex64, distance: Complex64| {
        (regime.sh(distance) / (regime.sh(upper) * regime.sh(upper - distance))).im / regime.sigma
    };
    let of_string = |string: &ComplexString| {
        if string.kind.length() == 1 {
            let z = roots.members[string.first].minus(origin, regime);
            return (z.sh(1) * z.sh(-1)).inv().re;
        }
        let top = roots.members[string.first].value(regime) + half;
        let (mut place, mut sum) = (top - Complex64::I, 0.0);
        for link in &roots.links[string.links()] {
            if !link.is_closed() {
                sum -= between(place, link.value);
            }
            place -= Complex64::I + link.value;
        }
        sum + between(top, top - place)
    };
    let sum = sea_energy(regime, origin, &roots.sea) + roots.strings.iter().map(of_string).sum::<f64>();
    -regime.sigma * regime.sigma / 2.0 * sum
}

vectorized! {
    /// Σ 1/|sh(uⱼ + i/2)|² over the sea.
    fn sea_energy(isa: Q, regime: &Regime, origin: &Point, sea: &Sea) -> f64 {
        let turn = regime.ideal(1, 0).turn;
        let mut sum = isa.wide(0.0);
        for ((exp, y), live) in blocks(&sea.exp).iter().zip(blocks(&sea.y)).zip(blocks(&sea.live)) {
            let z = Differences::new(isa, regime, origin, exp, y);
            sum = (z.scale * z.scale / z.raw_norm(turn)).fma(isa.load(live), sum);
        }
        sum.total()
    }
}
