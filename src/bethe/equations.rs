//! The residuals of the Bethe equations, and their Jacobian, the Gaudin matrix.
//!
//! A real root has the equation N θ₁(uⱼ) − Σ θ₂(uⱼ − uₖ) = 2π Iⱼ. A string of n roots has n equations: the
//! sum of those of its roots, which is the Bethe–Takahashi equation with the deviations left in, and one
//! for each link, from the sum over the roots above it.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::border::Column;
use super::point::{Kernel, Phase, Point};
use super::prepared::PreparedChain;
use super::roots::{Relation, RootSet, Sea};
use super::rows::{SeaEquations, Sums, scatter_on_axis, scatter_pair};
use crate::chain::regime::Regime;
use crate::numeric::bordered::Bordered;
use crate::numeric::chebyshev::Table;
use crate::numeric::complex_system::ComplexSystem;
use crate::numeric::elementary::atan_ratio;
use crate::numeric::lanes::{Block, Float, blocks, blocks_mut, vectorized};
use crate::numeric::padded::Padded;

/// The counting function N θ₁ − Σ θ₂ at a member of a string, without the terms of its links.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counting {
    /// The sum of the principal arctangents.
    pub principal: f64,
    /// What turns `principal` into the real part, modulo 2π.
    pub offset: f64,
    /// What turns `principal` into the member's share of the Bethe–Takahashi equation.
    pub wrap: f64,
    pub imaginary: f64,
    pub slope: Complex64,
}

impl Counting {
    fn subtract(&mut self, sums: Sums) {
        self.principal -= sums.principal;
        self.offset -= sums.offset;
        self.wrap -= sums.wrap;
        self.imaginary -= sums.imaginary;
        self.slope -= sums.slope;
    }
}

/// `factor` times a phase, whose slope has the factor's modulus. The phase is odd and its slope even.
fn scaled(phase: Phase, factor: f64) -> Sums {
    Sums {
        principal: factor * phase.principal,
        offset: if factor.abs() == 1.0 { phase.offset } else { 0.0 },
        wrap: factor * phase.wrap,
        imaginary: if phase.growth == 1.0 { 0.0 } else { factor * phase.growth.ln() / 2.0 },
        slope: factor.abs() * phase.slope,
    }
}

/// The equations at one set of roots.
#[derive(Clone, Debug, Default)]
pub(super) struct Equations {
    pub sea: SeaEquations,
    /// −θ₁″/θ₁′ at each real root.
    pub curvature: Padded,
    /// 1 for the real roots that the low-rank kernels cover.
    pub inner: Padded,
    pub table: Table,
    pub members: Vec<Counting>,
    /// Each member's column of the Gaudin matrix on the sea.
    pub columns: Vec<Column>,
    /// The Gaudin matrix on the sea.
    pub matrix: Bordered,
    /// The Gaudin matrix among the members, without the links.
    pub system: ComplexSystem,
}

impl Equations {
    /// Evaluates the equations at `roots`, the smooth sums in the residuals and the slopes to `digits`.
    /// `numbers` are twice the quantum numbers of the real roots.
    pub fn evaluate(&mut self, prepared: &PreparedChain, numbers: &[i32], roots: &mut RootSet, digits: f64) {
        let length = roots.sea.x.len();
        for array in [&mut self.sea.residual, &mut self.sea.slope, &mut self.curvature, &mut self.inner] {
            array.resize(length);
        }
        self.sea
            .residual
            .iter_mut()
            .zip(numbers)
            .for_each(|(residual, &number)| *residual = -PI * f64::from(number));
        self.sea.residual[numbers.len()..].fill(0.0);
        drive(prepared, &mut roots.sea, &mut self.sea, &mut self.curvature, &mut self.inner);
        roots.place_members(&prepared.regime);
        self.matrix.reset(length);
        self.scatter_sea(prepared, &roots.sea, digits);
        self.scatter_members(prepared, roots);
    }

    fn scatter_sea(&mut self, prepared: &PreparedChain, sea: &Sea, digits: f64) {
        if let Some(low_rank) = &prepared.low_rank {
            let (interval, kernel) = (&low_rank.interval, &low_rank.kernel(Kernel::Periodic).0);
            self.table.fill(interval, interval.terms(digits), &sea.x, &self.inner);
            let sums: [&mut [f64]; 2] = [&mut self.sea.residual, &mut self.sea.slope];
            self.table.subtract_sums([&low_rank.phase, kernel], &self.inner, sums);
        }
        for j in (0..sea.count).filter(|&j| self.inner[j] == 0.0) {
            let column = self.matrix.add_outer(j);
            let sums = scatter_on_axis(
                &prepared.regime,
                &sea.point(j),
                Some(j),
                (sea, &self.inner),
                &mut self.sea,
                column,
            );
            self.sea.residual[j] -= sums.principal;
            self.sea.slope[j] -= sums.slope.re;
        }
    }

    fn scatter_members(&mut self, prepared: &PreparedChain, roots: &RootSet) {
        let (regime, sea) = (&prepared.regime, &roots.sea);
        let origin = Point::new(regime, 0.0, 0, 0, 0.0);
        self.members.clear();
        self.columns.clear();
        for (string, c) in roots.strings.iter().flat_map(|string| string.members().map(move |c| (string, c)))
        {
            let (point, partner, index) = (&roots.members[c], string.partner(c), self.matrix.extras());
            if partner < c {
                let upper = self.members[partner];
                self.members.push(Counting {
                    imaginary: -upper.imaginary,
                    slope: upper.slope.conj(),
                    ..upper
                });
                self.columns.push(self.columns[partner].conjugate(1.0));
                continue;
            }
            let (sums, column) = if partner == c {
                let column = self.matrix.add_columns(1);
                (
                    scatter_on_axis(regime, point, None, (sea, &sea.live), &mut self.sea, column),
                    Column::single(index, Complex64::ONE),
                )
            } else {
                (
                    scatter_pair(regime, point, sea, &mut self.sea, self.matrix.add_columns(2)),
                    Column::complex(index),
                )
            };
            let driving = scaled(point.minus(&origin, regime).phase(1), prepared.sites as f64);
            let Sums { principal, offset, wrap, imaginary, slope } = driving;
            let mut counting = Counting { principal, offset, wrap, imaginary, slope };
            counting.subtract(sums);
            self.members.push(counting);
            self.columns.push(column);
        }
        self.system.reset(roots.members.len());
        for (a, b, relation) in roots.member_pairs().filter(|pair| pair.2 != Relation::Linked) {
            let mut phase = roots.members[a].minus(&roots.members[b], regime).phase(2);
            if relation == Relation::Siblings {
                phase.wrap = 0.0;
            }
            let sums = scaled(phase, 1.0);
            self.members[a].subtract(sums);
            self.members[b].subtract(Sums {
                principal: -sums.principal,
                wrap: -sums.wrap,
                imaginary: -sums.imaginary,
                ..sums
            });
            (*self.system.at(a, b), *self.system.at(b, a)) = (phase.slope, phase.slope);
        }
        self.members.iter().enumerate().for_each(|(c, counting)| *self.system.at(c, c) = counting.slope);
    }

    /// Whether the product of the Bethe equations of each string holds. The label form continues the phases of
    /// ideal strings, and among collapsed ones it can hold where that product has the wrong sign.
    pub fn signs_hold(&self, roots: &RootSet) -> bool {
        let parity = PI * ((roots.count() + 1) % 2) as f64;
        roots.strings.iter().all(|string| {
            let phases = self.members[string.members()].iter().map(|own| own.principal + own.offset - parity);
            phases.sum::<f64>().cos() > 0.0
        })
    }

    /// The residual of the Bethe–Takahashi equation of string `index`.
    pub fn center_residual(&self, roots: &RootSet, index: usize) -> f64 {
        let string = &roots.strings[index];
        let phases = self.members[string.members()].iter().map(|counting| counting.principal + counting.wrap);
        phases.sum::<f64>() - TAU * f64::from(string.number) / 2.0
    }
}

vectorized! {
    /// Places the real roots, adds the driving term N θ₁ and its slope, and marks the inner roots.
    fn drive(isa: Q, prepared: &PreparedChain, sea: &mut Sea, equations: &mut SeaEquations, curvature: &mut [f64], inner: &mut [f64]) {
        let (regime, sites) = (&prepared.regime, prepared.sites as f64);
        let turn = regime.ideal(1, 0).turn;
        let half_width = isa.wide(prepared.low_rank.as_ref().map_or(0.0, |low_rank| low_rank.interval.half_width));
        let (exps, ys) = (blocks_mut(&mut sea.exp), blocks_mut(&mut sea.y));
        let (residuals, slopes) = (blocks_mut(&mut equations.residual), blocks_mut(&mut equations.slope));
        let (curvatures, inners) = (blocks_mut(curvature), blocks_mut(inner));
        for (b, (x, live)) in blocks(&sea.x).iter().zip(blocks(&sea.live)).enumerate() {
            let x = isa.load(x);
            let chart = regime.chart(x);
            let square = chart.exp * chart.exp;
            let sum = square + isa.wide(1.0);
            let (re, im) = (chart.centered * isa.wide(turn.cos), sum * isa.wide(turn.sin / 2.0));
            let inverse = isa.wide(1.0) / re.fma(re, im * im);
            (exps[b], ys[b]) = (chart.exp.block(), chart.y.block());
            residuals[b] = atan_ratio(re, im).fma(isa.wide(2.0 * sites), isa.load(&residuals[b])).block();
            slopes[b] = (square * inverse * isa.wide(sites * regime.sigma)).block();
            curvatures[b] = (chart.centered * sum * inverse).block();
            inners[b] = x.magnitude().if_below(half_width, isa.load(live), isa.wide(0.0)).block();
        }
    }
}

/// The energy −(σ/2) Σ θ₁′(uⱼ) at J = 1 and h = 0.
pub(crate) fn energy(regime: &Regime, roots: &RootSet) -> f64 {
    let origin = Point::new(regime, 0.0, 0, 0, 0.0);
    let slope = |point: &Point| {
        let z = point.minus(&origin, regime);
        (z.sh(1) * z.sh(-1)).inv().re
    };
    -regime.sigma * regime.sigma / 2.0
        * (sea_slopes(regime, &origin, &roots.sea) + roots.members.iter().map(slope).sum::<f64>())
}

vectorized! {
    /// Σ 1/|sh(uⱼ + i/2)|² over the sea.
    fn sea_slopes(isa: Q, regime: &Regime, origin: &Point, sea: &Sea) -> f64 {
        let turn = regime.ideal(1, 0).turn;
        let mut sum = isa.wide(0.0);
        for ((exp, y), live) in blocks(&sea.exp).iter().zip(blocks(&sea.y)).zip(blocks(&sea.live)) {
            let z = super::rows::Differences::new(isa, origin, exp, y);
            sum = (z.scale * z.scale / z.raw_norm(turn)).fma(isa.load(live), sum);
        }
        sum.total()
    }
}
