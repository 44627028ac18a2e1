//! A nested iteration for strings with [narrow steps](super::narrow).
//!
//! A string and the real root inside its step have almost no energy or momentum together, so the force on the
//! string is a small difference of large terms, and means something only once all other roots have settled.
//! Each round therefore holds those strings, solves for the rest, and then moves them by one Newton step.
//!
//! Just below Δ = 0 the outer roots of a `3-` can collapse onto the real axis. They then become two strings
//! `1+` of equal quantum number, at the end of the list, and leave a `1-` behind.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::SolveError;
use super::links::from_log;
use super::narrow::{OuterRoots, Step, pair_height, steps};
use super::newton::{Newton, Pace};
use super::point::Point;
use super::prepared::PreparedChain;
use super::roots::{ComplexString, Link, RootSet};
use super::steps::{Trust, capped, center_scale};
use crate::chain::regime::Regime;
use crate::strings::StringType;

const ROUNDS: usize = 25;
const ITERATIONS: usize = 25;
/// The residual of a real root, in radians, at which pairs can be placed around it.
const ROUGHLY: f64 = 1e-3;
/// The other roots have settled when they move by less than this in all.
const SETTLED: f64 = 1e-7;
/// Plain Newton steps can finish once the held strings would move by less than this over N.
const RELEASED: f64 = 1e-3;
/// A string this near to its ideal form, over its height, is left for Newton's method to open.
const TIGHT: f64 = 0.02;

impl Newton {
    /// Brings `roots` so near a solution that [`Newton::run`] finds it.
    pub fn tether(
        &mut self,
        prepared: &PreparedChain,
        numbers: &[i32],
        roots: &mut RootSet,
    ) -> Result<(), SolveError> {
        let (regime, mut labelled) = (&prepared.regime, roots.clone());
        let mut held: Vec<_> = steps(regime, roots).map(|step| (step.string, Trust::FULL)).collect();
        held.dedup_by_key(|held| held.0);
        let strings: Vec<_> = held.iter().map(|held| held.0).collect();
        for _ in 0..ROUNDS {
            self.settle_sea(prepared, numbers, &mut labelled)?;
            *roots = self.with_pairs(prepared, numbers, &labelled)?;
            self.settle_rest(prepared, numbers, roots, &strings)?;
            let forces = self.free_steps(prepared, numbers, roots, &strings);
            if forces.iter().all(|force| force.abs() * (prepared.sites as f64) < RELEASED) {
                return Ok(());
            }
            labelled.sea.clone_from(&roots.sea);
            for (own, solved) in labelled.strings.iter_mut().zip(&roots.strings) {
                if !is_triple(regime, own) {
                    *own = ComplexString { first: own.first, number: own.number, ..*solved };
                    labelled.links[own.links()].copy_from_slice(&roots.links[solved.links()]);
                }
            }
            for ((index, trust), force) in held.iter_mut().zip(forces) {
                let string = &mut labelled.strings[*index];
                string.center += trust.limit(force, center_scale(regime, string).0 / 2.0);
            }
        }
        Err(SolveError::NoConvergence)
    }

    /// Solves roughly for the real roots, while all strings stand still and each `3-` is ideal.
    fn settle_sea(
        &mut self,
        prepared: &PreparedChain,
        numbers: &[i32],
        roots: &mut RootSet,
    ) -> Result<(), SolveError> {
        for string in roots.strings.iter().filter(|string| is_triple(&prepared.regime, string)) {
            roots.links[string.links()].fill(Link::default());
        }
        self.reset_trust(roots, Pace::Linear);
        for iteration in 0..ITERATIONS {
            let error = self.linearize(prepared, numbers, roots, 7.0, &[]) * prepared.sites as f64;
            if error < ROUGHLY && iteration > 0 {
                return Ok(());
            }
            self.find_step(&prepared.regime, roots, Pace::Linear, true, iteration);
            self.cross_steps(&prepared.regime, roots, |_| true);
            self.move_sea(roots, iteration);
        }
        Err(SolveError::NoConvergence)
    }

    /// Solves for all roots but the centres of the `held` strings.
    fn settle_rest(
        &mut self,
        prepared: &PreparedChain,
        numbers: &[i32],
        roots: &mut RootSet,
        held: &[usize],
    ) -> Result<(), SolveError> {
        self.reset_trust(roots, Pace::Linear);
        for iteration in 0..ITERATIONS {
            self.linearize(prepared, numbers, roots, 12.0, held);
            let moved = self.find_step(&prepared.regime, roots, Pace::Linear, false, iteration);
            if !moved.is_finite() {
                break;
            }
            self.cross_steps(&prepared.regime, roots, |step| step.width > 0.0 && moved > 1e3 * SETTLED);
            self.take_step(&prepared.regime, roots, false, iteration);
            if moved < SETTLED && iteration > 0 {
                return Ok(());
            }
        }
        Err(SolveError::NoConvergence)
    }

    /// Moves the real roots that are near a narrow step, and takes them out of the linear step.
    fn cross_steps(&mut self, regime: &Regime, roots: &mut RootSet, wanted: impl Fn(&Step) -> bool) {
        let steps: Vec<_> = steps(regime, roots).filter(wanted).collect();
        for (j, x) in roots.sea.x[..roots.sea.count].iter_mut().enumerate() {
            let Some(step) = steps.iter().min_by(|a, b| (*x - a.x).abs().total_cmp(&(*x - b.x).abs())) else {
                return;
            };
            let (d, slope) = (*x - step.x, self.equations.sea.slope[j]);
            let (sigma, change) = (slope - step.slope(d), slope * self.sea_step[j]);
            if sigma > 0.0 && sigma * d.abs() < 4.0 * PI + change.abs() {
                let (target, unit) = (
                    step.x + step.place_root(sigma, sigma * d + step.phase(d) + change),
                    0.3 + 0.3 * x.abs(),
                );
                (*x, self.sea_step[j]) = (*x + capped(target - *x, unit), 0.0);
            }
        }
    }

    /// The value and the slope of the counting function without `step`, at that step. From the nearest real
    /// root on, all but its driving term is taken as linear.
    fn background(
        &self,
        prepared: &PreparedChain,
        numbers: &[i32],
        roots: &RootSet,
        step: &Step,
    ) -> Option<(f64, f64)> {
        let (regime, equations, sites) = (&prepared.regime, &self.equations.sea, prepared.sites as f64);
        let distance = |j: usize| roots.sea.x[j] - step.x;
        let j = (0..roots.sea.count).min_by(|&i, &j| distance(i).abs().total_cmp(&distance(j).abs()))?;
        let at = |x: f64| Point::new(regime, x, 0, 0, 0.0);
        let [root, own] = [roots.sea.x[j], step.x].map(|x| at(x).minus(&at(0.0), regime).phase(1));
        let rest = equations.slope[j] - step.slope(distance(j)) - sites * root.slope.re;
        let value = equations.residual[j] + PI * f64::from(numbers[j]) - step.phase(distance(j));
        Some((
            value + sites * (own.principal - root.principal) - rest * distance(j),
            rest + sites * own.slope.re,
        ))
    }

    /// `labelled`, with the outer roots of each `3-` where the counting function puts them.
    fn with_pairs(
        &self,
        prepared: &PreparedChain,
        numbers: &[i32],
        labelled: &RootSet,
    ) -> Result<RootSet, SolveError> {
        let (regime, mut roots, mut collapsed) = (&prepared.regime, labelled.clone(), Vec::new());
        let Some(height) = pair_height(regime) else { return Ok(roots) };
        for step in steps(regime, labelled).filter(|step| is_triple(regime, &labelled.strings[step.string])) {
            let (value, sigma) =
                self.background(prepared, numbers, labelled, &step).ok_or(SolveError::NoConvergence)?;
            let number =
                numbers[0] + 2 * ((value / PI - f64::from(numbers[0])) / 2.0).round().clamp(-1e6, 1e6) as i32;
            let level = PI * f64::from(number) - value;
            let side = numbers.binary_search(&number).map_or(level, |j| labelled.sea.x[j] - step.x).signum();
            let string = &mut roots.strings[step.string];
            match step.place_pair(sigma, level, side).ok_or(SolveError::NoConvergence)? {
                OuterRoots::Real(pair) => collapsed.push((step.string, number, pair.map(|d| step.x + d))),
                OuterRoots::Complex(upper) => {
                    let deviation = (upper / -step.width - Complex64::I) * height;
                    if deviation.norm() > TIGHT * height {
                        string.center += 2.0 / 3.0 * deviation.re;
                        let link = from_log(regime, string, deviation.ln(), false);
                        roots.links[string.links()].copy_from_slice(&[link, link.mirrored()]);
                    }
                }
            }
        }
        roots.place_members(regime);
        let members = roots.members.clone();
        for &(index, number, pair) in &collapsed {
            // The phases of the label form continue those of an ideal string, and differ by whole turns.
            let outer = [(pair[0], 1), (pair[1], -1)]
                .map(|(x, side)| Point::new(regime, x, 2 * side, 1, -f64::from(side) * height));
            for other in (0..labelled.strings.len()).filter(|&other| other != index) {
                let wraps = members[labelled.strings[other].members()]
                    .iter()
                    .flat_map(|member| outer.map(|point| point.minus(member, regime).phase(2).wrap));
                let shift = (wraps.sum::<f64>() / PI).round() as i32;
                roots.strings[index].number -= shift;
                roots.strings[other].number += shift;
            }
            roots.collapse(index, number, pair);
        }
        roots.place_members(regime);
        Ok(roots)
    }
}

/// Whether `string` is a `3-` whose outer roots are near the real axis.
pub(super) fn is_triple(regime: &Regime, string: &ComplexString) -> bool {
    string.kind.length() == 3 && string.kind.quarters() == 1 && pair_height(regime).is_some()
}

impl RootSet {
    /// Turns the `3-` at `index` into a `1-`, and two real roots with twice the quantum number `number`.
    fn collapse(&mut self, index: usize, number: i32, pair: [f64; 2]) {
        let string = &mut self.strings[index];
        self.links[string.first..].rotate_left(2);
        (string.kind, string.number) = (StringType::NEGATIVE, string.number - 2 * number);
        let single = ComplexString { kind: StringType::REAL, number, ..*string };
        self.strings[index + 1..].iter_mut().for_each(|later| later.first -= 2);
        let end = self.members.len() - 2;
        self.strings.extend([0, 1].map(|i| ComplexString { center: pair[i], first: end + i, ..single }));
    }
}
