//! The Bethe equations of a ground state, solved directly at any Δ.
//!
//! Its M roots are real, ascending and symmetric about u = 0, and their quantum numbers are consecutive. For roots in that order,
//! θ₂(u) = ±π sgn u − 2 atan(σ ch u/Δ sh u), with the sign of Δ. The terms in π then sum to ±2π Iⱼ, and the equations become
//!
//! N θ₁(uⱼ) + 2 Σₖ atan[σ ch(uⱼ − uₖ)/Δ sh(uⱼ − uₖ)] = 4π Iⱼ for Δ ≥ 0, and 0 for Δ < 0,
//!
//! with k ≠ j. This form has no branch cut within a real period. It keeps its digits as Δ → −1, where θ₂ becomes a step and all
//! terms vanish together. The Gaudin matrix Φ is positive definite, and by the symmetry it splits into two blocks of half its size.

use std::f64::consts::{PI, SQRT_2};

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::{factor, solve};
use faer::{Mat, MatMut, Par};

use super::Proceed;
use super::magnon::Magnon;
use crate::Result;
use crate::bethe::SolveError;
use crate::bethe::roots::Sea;
use crate::chain::regime::Regime;
use crate::numeric::elementary::atan_ratio;
use crate::numeric::lanes::{Block, Float, blocks, blocks_mut, vectorized};
use crate::numeric::padded::Padded;
use crate::numeric::scaled::Scaled;

/// The roots have converged when none moves by N times this share of the distance to its neighbour. The terms of an equation add
/// up to N, and 2π in it moves a root by that distance, so this is some fifty roundings.
const LAST_STEP: f64 = 1e-14;
/// The factors of Φ cost ten evaluations of the equations on a long chain. They are kept while each step is this much shorter
/// than the one before.
const CONTRACTION: f64 = 0.05;
/// No step changes the distance of two neighbours by more than this share, so the roots stay in their order.
const LARGEST_STRAIN: f64 = 0.6;
/// No sea in the tests needs half as many steps.
const MOST_STEPS: usize = 100;

/// How a displacement of the roots behaves under u → −u.
#[derive(Clone, Copy, PartialEq)]
enum Parity {
    Even,
    Odd,
}

/// The roots of a ground state. A *half* is the values at the positive roots of something that is odd in u.
pub(super) struct FermiSea<'a> {
    pub regime: &'a Regime,
    /// N. It need not be whole.
    sites: f64,
    sea: Sea,
    /// Cholesky's factor of the block of Φ that was factorised last.
    factor: Mat<f64>,
}

impl<'a> FermiSea<'a> {
    /// The sea of `count` roots, of which these ascending ones are the `positive` ones.
    pub fn new(regime: &'a Regime, sites: f64, count: usize, positive: &[f64]) -> Self {
        let mut sea = Self { regime, sites, sea: Sea::default(), factor: Mat::new() };
        sea.sea.reset(count);
        sea.shift(positive, 1.0);
        sea
    }

    pub fn roots(&self) -> &[f64] {
        self.sea.roots()
    }

    /// The index of the first positive root.
    fn first_positive(&self) -> usize {
        self.sea.count.div_ceil(2)
    }

    pub fn positive_roots(&self) -> &[f64] {
        &self.roots()[self.first_positive()..]
    }

    /// Moves the roots by `share` of the half `steps`.
    fn shift(&mut self, steps: &[f64], share: f64) {
        for (j, step) in (self.first_positive()..).zip(steps) {
            self.sea.x[j] += share * step;
            self.sea.x[self.sea.count - 1 - j] = -self.sea.x[j];
        }
        self.sea.place(self.regime);
    }

    /// Moves the roots to the solution by Newton's method.
    pub fn solve(&mut self, proceed: &mut Proceed<'_>) -> Result<()> {
        let (mut before, mut is_stale) = (f64::INFINITY, true);
        for _ in 0..MOST_STEPS {
            proceed()?;
            let residuals = if is_stale { self.factorize(Parity::Odd)?.0 } else { self.evaluate(None) };
            let steps = self.response(residuals);
            let (distance, strain) = self.measure(&steps);
            self.shift(&steps, (LARGEST_STRAIN / strain).min(1.0));
            if distance < LAST_STEP * self.sites {
                return Ok(());
            }
            (is_stale, before) = (strain > LARGEST_STRAIN || distance > CONTRACTION * before, distance);
        }
        Err(SolveError::NoConvergence.into())
    }

    /// The largest of the half `steps`, and the largest change that they make between neighbours, each over the distance of those.
    fn measure(&self, steps: &[f64]) -> (f64, f64) {
        let (roots, first) = (self.roots(), self.first_positive());
        let (mut distance, mut strain) = (0.0f64, 0.0f64);
        let mut inner_step = if self.sea.count.is_multiple_of(2) { -steps[0] } else { 0.0 };
        for (j, &step) in (first..).zip(steps) {
            let spacing = roots[j] - roots[j - 1];
            distance = distance.max(step.abs() / spacing);
            strain = strain.max((step - inner_step).abs() / spacing);
            inner_step = step;
        }
        // Over a real period, the last root is a neighbour of the first.
        (distance, strain.max(inner_step / (self.regime.real_period() / 2.0 - roots[roots.len() - 1])))
    }

    /// det Φ, and by how much it magnifies a relative error of the entries. It leaves the factors for [`Self::response`].
    pub fn determinant(&mut self, proceed: &mut Proceed<'_>) -> Result<(Scaled, f64)> {
        let (mut determinant, mut magnification) = (Scaled::ONE, 0.0);
        for parity in [Parity::Even, Parity::Odd] {
            proceed()?;
            for (i, entry) in self.factorize(parity)?.1.into_iter().enumerate() {
                let pivot = self.factor[(i, i)].powi(2);
                determinant *= pivot;
                magnification += entry / pivot;
            }
        }
        Ok((determinant, magnification))
    }

    /// The half by which the roots move if the half `change` is added to their equations.
    pub fn response(&self, mut change: Vec<f64>) -> Vec<f64> {
        let count = change.len();
        let column = MatMut::from_column_major_slice_mut(&mut change, count, 1);
        solve::solve_in_place(self.factor.as_ref(), column, Par::Seq, MemStack::new(&mut []));
        change.into_iter().map(|step| -step).collect()
    }

    /// Factorises one block of Φ, and returns the residuals and the diagonal of the block.
    fn factorize(&mut self, parity: Parity) -> Result<(Vec<f64>, Vec<f64>), SolveError> {
        let residuals = self.evaluate(Some(parity));
        let diagonal = (0..residuals.len()).map(|i| self.factor[(i, i)]).collect();
        let room = factor::cholesky_in_place_scratch::<f64>(residuals.len(), Par::Seq, Default::default());
        let mut memory = MemBuffer::new(room);
        let (matrix, stack) = (self.factor.as_mut(), MemStack::new(&mut memory));
        factor::cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default())
            .map_err(|_| SolveError::NoConvergence)?;
        Ok((residuals, diagonal))
    }

    /// The residuals at the positive roots. With a `block`, it also writes the lower triangle of
    ///
    /// Φ±ⱼₖ = Φ(uⱼ, uₖ) ± Φ(uⱼ, −uₖ), where Φⱼₖ = θ₂′(uⱼ − uₖ) and Φⱼⱼ = N θ₁′(uⱼ) − Σₖ Φⱼₖ.
    ///
    /// A root at u = 0 belongs to the even block, as its first row.
    fn evaluate(&mut self, block: Option<Parity>) -> Vec<f64> {
        let (count, regime) = (self.sea.count, self.regime);
        let (first, sign) =
            if block == Some(Parity::Even) { (count / 2, 1.0) } else { (self.first_positive(), -1.0) };
        if block.is_some() {
            self.factor.resize_with(count - first, count - first, |_, _| 0.0);
        }
        let (mut others, mut kernel) = (self.sea.live.clone(), Padded::default());
        kernel.resize(count);
        let residual = |j: usize| {
            others[j] = 0.0;
            let (phases, slopes) = scatter(regime, &self.sea, j, &others, &mut kernel);
            others[j] = 1.0;
            let magnon = Magnon::new(regime, self.sea.x[j]);
            if block.is_some() {
                let column = &mut self.factor.col_as_slice_mut(j - first)[j - first..];
                let scale = if 2 * j + 1 == count { 1.0 / SQRT_2 } else { 1.0 };
                for (k, entry) in (j..).zip(column.iter_mut()) {
                    *entry = scale * (kernel[k] + sign * kernel[count - 1 - k]);
                }
                column[0] += self.sites * magnon.slope - slopes;
            }
            let twice_number = (2 * j + 1) as f64 - count as f64;
            let level = if regime.delta.is_sign_positive() { 2.0 * PI * twice_number } else { 0.0 };
            self.sites * magnon.momentum() + 2.0 * phases - level
        };
        (first..count).map(residual).collect()
    }
}

vectorized! {
    /// Writes θ₂′ between root `j` and the `others`, and returns the sums over them of atan(σ ch/Δ sh) and of θ₂′.
    fn scatter(isa: Q, regime: &Regime, sea: &Sea, j: usize, others: &[f64], kernel: &mut [f64]) -> (f64, f64) {
        let (delta, sigma) = (isa.wide(regime.delta), isa.wide(regime.sigma));
        let (own, mut phases, mut slopes) = ((sea.exp[j], sea.y[j]), isa.wide(0.0), isa.wide(0.0));
        let roots = blocks(&sea.exp).iter().zip(blocks(&sea.y)).zip(blocks(others));
        for (((exp, y), is_other), kernel) in roots.zip(blocks_mut(kernel)) {
            let (exp, y, is_other) = (isa.load(exp), isa.load(y), isa.load(is_other));
            // These are sh, ch and 1, each times the scales of the two roots.
            let (sh, ch, one) = (isa.wide(own.1) - y, regime.mean(own, exp, y), exp * isa.wide(own.0));
            let (rise, run) = (sigma * ch, delta * sh);
            let slope = (delta + delta) * sigma * one * one * is_other / rise.fma(rise, run * run);
            (phases, slopes, *kernel) = (atan_ratio(rise, run).fma(is_other, phases), slopes + slope, slope.block());
        }
        (phases.total(), slopes.total())
    }
}
