//! Newton's method on the Bethe equations, with the Gaudin matrix in low rank.

use num_complex::Complex64;

use super::SolveError;
use super::border::{Column, sum_strings};
use super::equations::Equations;
use super::links::{self, LinkEquation};
use super::point::{Kernel, Point};
use super::prepared::PreparedChain;
use super::roots::{ComplexString, RootSet};
use super::steps::{Trust, capped, center_scale, step_gently, stretch, unstretch};
use crate::chain::regime::Regime;
use crate::numeric::chebyshev::FULL_DIGITS;
use crate::numeric::lanes::{Block, Float, blocks, vectorized, zero};
use crate::numeric::padded::Padded;
use crate::numeric::scaled::Scaled;

/// The residual, over N, that rounding leaves.
const NOISE: f64 = 2e-14;
/// The roots have converged when a step moves them by less than this in all. The Gaudin determinant is
/// taken before that step, so this is also its relative error.
const LAST_STEP: f64 = 1e-10;
/// The determinant depends this much more on a link of a string of three or more roots than on a root.
const LINK_LEVER: f64 = 100.0;
/// The error of the low-rank kernel in a determinant.
pub(crate) const DETERMINANT_TOLERANCE: f64 = 3e-11;
/// Beyond this |λ| a root is at infinity to rounding.
const INFINITE_RAPIDITY: f64 = 20.0;

/// A string whose equation has a smaller slope, once all other roots have followed it, magnifies every error
/// in the determinant. Its state is solved with all the digits that there are.
const SOFT: f64 = 0.2;
/// Where ζ/π is nearly a fraction, a slope under this is only the distance from it.
const ADRIFT: f64 = 0.01;
/// The longest step of a string at [`Pace::Linear`].
const LINEAR_STEP: f64 = 0.25;
/// Roots that rounding moves by more than this have no sharp place, which is right only near infinity.
/// Near Δ = 0 the limit shrinks with the width of the kernel.
const BLURRED: f64 = 1e-6;
const NEAR_INFINITY: f64 = 5.0;

/// How Newton's method proceeds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pace {
    /// All roots move at once.
    Quick,
    /// The same, but the strings keep the proportions of their steps, so that two can move as one.
    Linear,
    /// Steps that turn back are cut short, and the strings wait for the sea to settle.
    Patient,
}

/// The scratch memory of Newton's method.
#[derive(Clone, Debug, Default)]
pub(super) struct Newton {
    pub equations: Equations,
    /// The steps taken since the start of the present state.
    pub steps: usize,
    totals: Vec<f64>,
    links: Vec<LinkEquation>,
    link_steps: Vec<Complex64>,
    shifts: Vec<f64>,
    pub sea_step: Padded,
    sea_trust: Vec<Trust>,
    string_trust: Vec<[Trust; 2]>,
}

impl Newton {
    /// Moves `roots` to a solution and returns |det Φ| · Π |δ|, and the tolerance that it took.
    /// With `ideal`, every δ is held at 0.
    pub fn run(
        &mut self,
        prepared: &PreparedChain,
        numbers: &[i32],
        roots: &mut RootSet,
        ideal: bool,
        pace: Pace,
    ) -> Result<(Scaled, f64), SolveError> {
        self.reset_trust(roots, pace);
        let mut digits = if pace == Pace::Quick { 4.0 } else { FULL_DIGITS };
        let nearly_solved = 2.0 * LAST_STEP / (roots.count() + 10) as f64;
        // The smallest slope of a string's equation in the step before, and the steps that polished its roots.
        let (mut slope, mut polished) = (1.0f64, 0);
        for iteration in 0..if pace == Pace::Patient { 120 } else { 30 } {
            let was_soft = slope < SOFT;
            self.equations.evaluate(prepared, numbers, roots, digits);
            let sea_error = largest(&self.equations.sea.residual, &roots.sea.live) / prepared.sites as f64;
            let error = self.evaluate_strings(prepared, roots, ideal, sea_error);
            if !error.is_finite() {
                return Err(SolveError::NoConvergence);
            }
            let last = digits >= FULL_DIGITS && error < nearly_solved.max(NOISE);
            let tolerance = match pace {
                _ if last && was_soft => f64::EPSILON,
                _ if last => DETERMINANT_TOLERANCE,
                // A step needs the Jacobian to the size of the error, or to what makes it the last.
                Pace::Quick => slope * error.max(0.1 * nearly_solved / error).min(0.01),
                _ => slope * 1e-8,
            };
            let gaudin = self.factorize(prepared, roots, tolerance);
            let waiting = pace == Pace::Patient && sea_error * prepared.sites as f64 > 0.01;
            let moved = self.find_step(&prepared.regime, roots, pace, waiting, iteration);
            slope = self.equations.system.softest.sqrt().min(1.0);
            polished += usize::from(last);
            let is_sharp = if slope < SOFT {
                was_soft && (error < NOISE / 4.0 || polished > 3)
            } else {
                moved < LAST_STEP || error < NOISE || polished > 3
            };
            if last && is_sharp {
                // A root near infinity has no sharp place, and must stay where the determinant was taken.
                if moved < 100.0 * LAST_STEP {
                    self.take_step(&prepared.regime, roots, ideal, iteration);
                }
                if moved > BLURRED * (100.0 * prepared.regime.delta.abs()).clamp(1e-3, 1.0)
                    && !roots
                        .points()
                        .any(|point| point.x.abs() * prepared.regime.zeta.max(1e-3) > NEAR_INFINITY)
                {
                    return Err(SolveError::Imprecise);
                }
                self.record_deviations(&prepared.regime, roots);
                return Ok((gaudin, tolerance));
            }
            self.take_step(
                &prepared.regime,
                roots,
                ideal || waiting && roots.links.iter().all(|link| link.is_closed()),
                iteration,
            );
            self.steps += 1;
            let reach = roots.strings.iter().fold(largest(&roots.sea.x, &roots.sea.live), |reach, string| {
                reach.larger(string.center.abs())
            });
            if reach * prepared.regime.zeta.max(1e-9) > INFINITE_RAPIDITY {
                return Err(SolveError::Runaway);
            }
            if digits < FULL_DIGITS {
                digits = (2.0 - 4.0 * error.log10()).max(digits);
            }
        }
        Err(SolveError::NoConvergence)
    }

    /// After a run: whether a string that is not near infinity has almost no force on it, as in a complete string.
    pub fn is_adrift(&self, regime: &Regime, roots: &RootSet) -> bool {
        let is_near = |point: &Point| point.x.abs() * regime.zeta < NEAR_INFINITY;
        self.equations.system.softest < ADRIFT * ADRIFT && roots.members.iter().all(is_near)
    }

    pub fn reset_trust(&mut self, roots: &RootSet, pace: Pace) {
        self.string_trust.clear();
        self.string_trust.resize(roots.strings.len(), [Trust::FULL; 2]);
        self.sea_trust.clear();
        self.sea_trust.resize(if pace == Pace::Patient { roots.sea.count } else { 0 }, Trust::FULL);
    }

    /// Prepares a step in which the centres of the `held` strings stay, and returns the error of the sea.
    pub fn linearize(
        &mut self,
        prepared: &PreparedChain,
        numbers: &[i32],
        roots: &mut RootSet,
        digits: f64,
        held: &[usize],
    ) -> f64 {
        /// The stiffness of the spring that holds a centre.
        const SPRING: f64 = 1e11;
        self.equations.evaluate(prepared, numbers, roots, digits);
        let sea_error = largest(&self.equations.sea.residual, &roots.sea.live) / prepared.sites as f64;
        self.evaluate_strings(prepared, roots, false, sea_error);
        for string in held.iter().map(|&index| &roots.strings[index]) {
            let middle = (string.first + string.last()) / 2..=(string.first + string.last()).div_ceil(2);
            middle
                .clone()
                .for_each(|a| middle.clone().for_each(|b| *self.equations.system.at(a, b) += SPRING));
        }
        self.factorize(prepared, roots, 10f64.powf(-digits / 2.0));
        self.steps += 1;
        sea_error
    }

    /// The linear steps of the centres of some strings, if all roots move.
    pub fn free_steps(
        &mut self,
        prepared: &PreparedChain,
        numbers: &[i32],
        roots: &mut RootSet,
        strings: &[usize],
    ) -> Vec<f64> {
        self.linearize(prepared, numbers, roots, FULL_DIGITS, &[]);
        let system = &self.equations.system;
        let step = |string: &ComplexString| {
            let below = (string.first + string.last()) / 2..string.last();
            system.unknown(string.last()).re
                + below.map(|c| (roots.links[c].value * system.unknown(c)).re).sum::<f64>()
        };
        strings.iter().map(|&index| step(&roots.strings[index])).collect()
    }

    /// Evaluates the equations of the strings, and returns the largest error, `sea_error` included.
    fn evaluate_strings(
        &mut self,
        prepared: &PreparedChain,
        roots: &RootSet,
        ideal: bool,
        sea_error: f64,
    ) -> f64 {
        self.totals.clear();
        self.links.clear();
        self.links.resize(roots.members.len(), LinkEquation::default());
        let (mut error, mut sum) = (sea_error, sea_error);
        for (index, string) in roots.strings.iter().enumerate() {
            let total = self.equations.center_residual(roots, index);
            self.totals.push(total);
            links::evaluate(&prepared.regime, &self.equations, roots, string, total, &mut self.links);
            let links = self.links[string.links()]
                .iter()
                .filter(|_| !ideal)
                .map(|link| link.error / prepared.sites as f64);
            for part in links.chain([total.abs() / (prepared.sites * string.kind.length()) as f64]) {
                (error, sum) = (error.max(part), sum + part);
            }
        }
        if sum.is_nan() { sum } else { error }
    }

    /// Factorises the Gaudin matrix with the residuals as its right-hand side, and returns its determinant.
    fn factorize(&mut self, prepared: &PreparedChain, roots: &RootSet, tolerance: f64) -> Scaled {
        let Equations { sea, inner, table, columns, matrix, system, .. } = &mut self.equations;
        let mut rank = 0;
        if let Some(low_rank) = &prepared.low_rank {
            let functions = &low_rank.kernel(Kernel::Periodic).1;
            // Σ 1/Z′ over the roots is about the length of the sea over 2π.
            let allowed = 3.0 * tolerance / low_rank.interval.half_width;
            rank = functions.rank(allowed);
            matrix.set_basis(functions, table, allowed, rank);
        }
        let residuals = Column::single(matrix.extras(), Complex64::ONE);
        matrix.add_columns(1).copy_from_slice(&sea.residual);
        let determinant = matrix.factorize(&sea.slope, inner, rank);
        for (a, column) in columns.iter().enumerate() {
            columns.iter().enumerate().for_each(|(b, other)| *system.at(a, b) += column.schur(other, matrix));
            *system.right(a) = -column.schur(&residuals, matrix);
        }
        sum_strings(system, roots, |_, _| Complex64::ONE);
        for (string, &total) in roots.strings.iter().zip(&self.totals) {
            system.at(string.last(), string.last()).im = 0.0;
            *system.right(string.last()) -= total;
            for c in string.links() {
                *system.at(c, c) += self.links[c].slope + self.links[c].deflation;
                if !roots.links[c].is_closed() {
                    *system.right(c) -= self.links[c].residual;
                }
            }
        }
        determinant * system.solve()
    }

    /// Limits the steps of the strings, finds the step of the sea that goes with them, and returns the
    /// distance that all roots move. While the strings are `waiting`, only the sea moves.
    pub fn find_step(
        &mut self,
        regime: &Regime,
        roots: &RootSet,
        pace: Pace,
        waiting: bool,
        iteration: usize,
    ) -> f64 {
        let Equations { columns, matrix, system, .. } = &mut self.equations;
        zero(&mut self.shifts, columns.len());
        self.shifts.push(1.0);
        self.link_steps.clear();
        self.link_steps.resize(columns.len(), Complex64::ZERO);
        let mut moved = 0.0;
        let longest = roots
            .strings
            .iter()
            .fold(0.0, |longest: f64, string| longest.max(system.unknown(string.last()).re.abs()));
        for (string, trust) in roots.strings.iter().zip(&mut self.string_trust).filter(|_| !waiting) {
            let lever = |c: usize| (c + 1 - string.first) as f64 / string.kind.length() as f64;
            let mut center = system.unknown(string.last()).re;
            let mut shift = Complex64::ZERO;
            for c in string.links().filter(|&c| !roots.links[c].is_closed()) {
                let (link, step) = (&roots.links[c], system.unknown(c));
                center += (link.value * step).re * lever(c);
                self.link_steps[c] = links::limit_step(regime, string, link, step, &mut trust[1]);
                shift -= link.value * self.link_steps[c] * lever(c);
                moved +=
                    (link.value * step).l1_norm() * if string.kind.length() > 2 { LINK_LEVER } else { 1.0 };
            }
            let (unit, curvature) = center_scale(regime, string);
            let stretched = stretch(center, curvature, iteration);
            let step = if pace == Pace::Linear {
                center / (longest / LINEAR_STEP).max(1.0)
            } else {
                trust[0].limit(stretched, unit)
            };
            self.link_steps[string.last()] = step.into();
            moved += center.abs();
            // The sea responds to the linear step that the limited one stands for.
            shift += match pace {
                Pace::Linear => step,
                _ if step == stretched && curvature * center < 0.8 => center,
                _ => unstretch(step, curvature),
            };
            for c in string.members().rev() {
                if c < string.last() {
                    shift += roots.links[c].value * self.link_steps[c];
                }
                columns[c].0.iter().for_each(|&(index, factor)| self.shifts[index] += (factor * shift).re);
            }
        }
        matrix.solve(&self.shifts, &mut self.sea_step);
        moved + total_magnitude(&self.sea_step)
    }

    /// For a state of real roots that was just solved: the linear step for residuals that were put in place.
    pub fn respond(&mut self, prepared: &PreparedChain, roots: &RootSet, tolerance: f64) -> &[f64] {
        self.equations.matrix.drop_extras();
        self.factorize(prepared, roots, tolerance);
        self.find_step(&prepared.regime, roots, Pace::Quick, false, 0);
        &self.sea_step
    }

    pub fn move_sea(&mut self, roots: &mut RootSet, iteration: usize) {
        let curvature = &self.equations.curvature;
        if self.sea_trust.is_empty() && step_gently(&mut roots.sea.x, &mut self.sea_step, curvature) {
            // Every step was short.
        } else {
            for (j, x) in roots.sea.x.iter_mut().enumerate().filter(|&(j, _)| self.sea_step[j] != 0.0) {
                let (step, unit) = (stretch(self.sea_step[j], curvature[j], iteration), 0.5 + 0.7 * x.abs());
                *x += self.sea_trust.get_mut(j).map_or(capped(step, unit), |trust| trust.limit(step, unit));
            }
        }
    }

    pub fn take_step(&mut self, regime: &Regime, roots: &mut RootSet, ideal: bool, iteration: usize) {
        self.move_sea(roots, iteration);
        for string in &mut roots.strings {
            string.center += self.link_steps[string.last()].re;
            links::advance(regime, string, &mut roots.links, &self.links, &self.link_steps, ideal);
        }
    }

    /// Gives the closed links the size that their equations ask for, and brings the coordinates up to date.
    fn record_deviations(&self, regime: &Regime, roots: &mut RootSet) {
        for (link, equation) in roots.links.iter_mut().zip(&self.links).filter(|(link, _)| link.is_closed()) {
            link.log = equation.target;
        }
        roots.sea.place(regime);
        roots.place_members(regime);
    }
}

vectorized! {
    /// The largest modulus where `live` is 1, or NaN if there is one.
    fn largest(isa: Q, values: &[f64], live: &[f64]) -> f64 {
        let (mut most, mut check) = (isa.wide(0.0), isa.wide(0.0));
        for (value, live) in blocks(values).iter().zip(blocks(live)) {
            let size = isa.load(value).magnitude() * isa.load(live);
            (most, check) = (most.larger(size), size.fma(isa.wide(0.0), check));
        }
        let [low, high] = most.halves();
        let [a, b, c, d] = low.larger(high).array();
        a.larger(b).larger(c.larger(d)) + check.total()
    }
}

vectorized! {
    fn total_magnitude(isa: Q, values: &[f64]) -> f64 {
        let mut sum = isa.wide(0.0);
        for value in blocks(values) {
            sum = sum + isa.load(value).magnitude();
        }
        sum.total()
    }
}
