//! Newton's method on the Bethe equations of given quantum numbers.
//!
//! A real root has the equation Z(uⱼ) = 2π Iⱼ. A string of n roots has n equations: the sum of those of its
//! roots, which is the Bethe–Takahashi equation with the deviations left in, and one for each [link](super::links).

use num_complex::Complex64;

use super::SolveError;
use super::confinement::Confinement;
use super::convergence::{Convergence, DETERMINANT_TOLERANCE, LAST_STEP};
use super::corrector::{Correction, Corrector};
use super::equations::Equations;
use super::links::{self, LinkEquation};
use super::narrow::{NarrowStep, fragility, shortest_length};
use super::prepared::PreparedChain;
use super::roots::RootSet;
use super::steps::{StringStep, Trust, move_sea};
use crate::chain::regime::Regime;
use crate::numeric::chebyshev::FULL_DIGITS;
use crate::numeric::lanes::{largest, total_magnitude};
use crate::numeric::padded::Padded;
use crate::numeric::scaled::Scaled;
use crate::strings::QuantumNumbers;

/// A root this many decay lengths out is at infinity to rounding. At Δ = 1 no root of any chain is as far as `FARTHEST`.
const AT_INFINITY: f64 = 20.0;
const FARTHEST: f64 = 1e10;
/// A start that is any good halves the error within seven steps, even while a deviation doubles in each.
const CORRECTOR: Corrector = Corrector::halving(7);

/// Which equations are solved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum System {
    /// The full Bethe equations.
    Full,
    /// The Bethe–Takahashi equations, in which every δ is 0.
    Ideal,
    /// The same under a confinement. They are solved only well enough to start a [release](super::release).
    Confined(Confinement),
}

/// What the last step of a solver leaves besides the roots.
#[derive(Clone, Copy, Debug)]
pub(super) struct Converged {
    /// |det Φ| · Π |δ|.
    pub gaudin: Scaled,
    /// The error of the low-rank kernel in it.
    pub tolerance: f64,
    /// By how much it magnifies a relative error of the entries of Φ.
    pub magnification: f64,
}

/// The scratch memory of Newton's method.
#[derive(Clone, Debug, Default)]
pub(super) struct Newton {
    pub equations: Equations,
    /// The steps taken so far, over all runs.
    pub steps: usize,
    links: Vec<LinkEquation>,
    /// For each member, the residual of its row and then the step of its unknown.
    unknowns: Vec<Complex64>,
    /// How far each member moves in the step.
    shifts: Vec<Complex64>,
    sea_step: Padded,
    trust: Vec<[Trust; 2]>,
    narrow: Vec<NarrowStep>,
}

impl Newton {
    /// Moves `roots` to a solution.
    pub fn run(
        &mut self,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        system: System,
        roots: &mut RootSet,
    ) -> Result<Converged, SolveError> {
        self.run_with(Convergence::new(roots.count()), prepared, numbers, system, roots)
    }

    /// The same on a given `course`.
    pub fn run_with(
        &mut self,
        mut course: Convergence,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        system: System,
        roots: &mut RootSet,
    ) -> Result<Converged, SolveError> {
        let regime = &prepared.regime;
        self.trust.clear();
        self.trust.resize(roots.strings.len(), [Trust::FULL; 2]);
        let density = if let System::Confined(confinement) = system {
            confinement.density(prepared)
        } else {
            prepared.density()
        };
        // The largest phase by which the last step changed an equation.
        let mut before = f64::INFINITY;
        let (mut gaudin, mut tolerance) = (Scaled::ONE, 0.0);
        CORRECTOR.run(|iteration| {
            let error = self.evaluate(prepared, numbers, system, roots, course.digits);
            tolerance = course.tolerance(error);
            gaudin = self.factorize(prepared, roots, tolerance);
            let residual = error * prepared.sites as f64;
            // What the other roots have yet to settle by is at most the residual, or the square of their last step.
            let fragility = fragility(regime, roots, density, |sigma, width| sigma * sigma * width);
            let softest = self.equations.gaudin.strings.softest();
            let is_held =
                self.equations.gaudin.strings.hold_soft(roots, residual.min(before * before) * fragility);
            let distance = self.find_step(regime, system, roots, iteration, is_held);
            before = if is_held { self.largest_phase_step(roots) } else { f64::INFINITY };
            let progress = match system {
                _ if is_held => {
                    course.digits = FULL_DIGITS;
                    Correction::Held(error)
                }
                System::Confined(_)
                    if fragility == 0.0
                        && Confinement::is_settled(
                            residual,
                            self.largest_phase_step(roots).max(distance),
                        ) =>
                {
                    Correction::Arrived
                }
                _ => course.judge(error, distance / shortest_length(regime, roots, density), softest),
            };
            // A longer last step is the rounding of a root with no sharp place, such as one near infinity. That must stay
            // where the determinant was taken.
            if progress != Correction::Arrived || distance < LAST_STEP {
                self.take_step(regime, system, roots, iteration);
            }
            if progress == Correction::Arrived {
                return Ok(progress);
            }
            self.steps += 1;
            if has_run_away(regime, roots) { Err(SolveError::Runaway) } else { Ok(progress) }
        })?;
        links::record_closed(roots, &self.links);
        roots.sea.place(regime);
        roots.place_members(regime);
        Ok(Converged { gaudin, tolerance, magnification: self.equations.gaudin.magnification() })
    }

    /// Evaluates all equations, and returns the error: the largest residual over N, or NaN if there is one.
    pub fn evaluate(
        &mut self,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        system: System,
        roots: &mut RootSet,
        digits: f64,
    ) -> f64 {
        roots.place_members(&prepared.regime);
        self.equations.evaluate(prepared, Some(&numbers.real), roots, digits);
        if let System::Confined(confinement) = system {
            confinement.add_to(
                &prepared.regime,
                roots,
                &mut self.equations,
                &mut self.sea_step,
                &mut self.shifts,
            );
        }
        self.links.resize(roots.members.len(), LinkEquation::default());
        self.unknowns.clear();
        let mut worst = largest(&self.equations.sea.residual, &roots.sea.live);
        let mut note =
            |residual: f64| worst = if worst.is_nan() || worst > residual { worst } else { residual };
        for (string, &(_, number)) in roots.strings.iter().zip(&numbers.others) {
            let total = self.equations.center_residual(string, number);
            links::evaluate(&prepared.regime, &self.equations, roots, string, total, &mut self.links);
            self.unknowns.extend(self.links[string.links()].iter().map(|link| link.residual));
            self.unknowns.push(total.into());
            note(total.abs() / string.kind.length() as f64);
            if system == System::Full {
                self.links[string.links()].iter().for_each(|link| note(link.error));
            }
        }
        worst / prepared.sites as f64
    }

    fn factorize(&mut self, prepared: &PreparedChain, roots: &RootSet, tolerance: f64) -> Scaled {
        let Equations { sea, gaudin, .. } = &mut self.equations;
        gaudin.add_source(&sea.residual);
        gaudin.factorize(prepared, roots, &sea.slope, |c| self.links[c].slope, tolerance)
    }

    /// Solves Φ · step = −residual. The steps of the strings are limited first, and the sea follows the limited
    /// ones. It returns the distance that all roots would move without limits.
    fn find_step(
        &mut self,
        regime: &Regime,
        system: System,
        roots: &RootSet,
        iteration: usize,
        is_held: bool,
    ) -> f64 {
        self.equations.gaudin.solve_strings(roots, 0, &mut self.unknowns);
        self.shifts.resize(roots.members.len(), Complex64::ZERO);
        let is_confined = matches!(system, System::Confined(_));
        let mut distance = 0.0;
        for (string, trust) in roots.strings.iter().zip(&mut self.trust) {
            let step = StringStep { regime, string, links: &roots.links, is_confined, iteration };
            // A step that only lets the other roots settle tells nothing about how far the string can be trusted.
            let trust = if is_held { &mut { *trust } } else { trust };
            distance += step.limit(trust, &mut self.unknowns, &mut self.shifts);
        }
        self.equations.gaudin.solve_sea(0, &self.shifts, &mut self.sea_step);
        distance + total_magnitude(&self.sea_step)
    }

    fn take_step(&mut self, regime: &Regime, system: System, roots: &mut RootSet, iteration: usize) {
        self.narrow.clear();
        self.narrow.extend(NarrowStep::all(regime, roots));
        for string in &mut roots.strings {
            string.center += self.unknowns[string.last()].re;
            if system == System::Full {
                links::advance(regime, string, &mut roots.links, &self.links, &self.unknowns);
            }
        }
        if !self.narrow.is_empty() {
            roots.place_members(regime);
        }
        for step in &self.narrow {
            step.carry_roots(regime, roots, &self.shifts, &self.equations.sea.slope, &mut self.sea_step);
        }
        move_sea(&mut roots.sea.x, &mut self.sea_step, &self.equations.bending, iteration);
    }

    /// The largest phase by which the step changes the equation of a real root or of a string's centre, through its own term.
    fn largest_phase_step(&self, roots: &RootSet) -> f64 {
        let sea =
            self.sea_step.iter().zip(&*self.equations.sea.slope).map(|(step, slope)| (step * slope).abs());
        let members = self
            .shifts
            .iter()
            .zip(&self.equations.members)
            .map(|(shift, own)| (shift.re * own.slope.re).abs());
        sea.take(roots.sea.count).chain(members).fold(0.0, f64::max)
    }

    /// For a state of real roots that was just solved: how its roots move if `change` is added to their equations.
    pub fn response(
        &mut self,
        prepared: &PreparedChain,
        roots: &RootSet,
        change: impl Fn(usize) -> f64,
    ) -> &[f64] {
        (0..roots.sea.count).for_each(|j| self.equations.sea.residual[j] = change(j));
        self.equations.gaudin.sea.drop_extras();
        self.factorize(prepared, roots, DETERMINANT_TOLERANCE);
        self.equations.gaudin.solve_sea(0, &[], &mut self.sea_step);
        &self.sea_step
    }
}

fn has_run_away(regime: &Regime, roots: &RootSet) -> bool {
    let reach = roots.reach();
    regime.decay_lengths(reach) > AT_INFINITY || reach > FARTHEST
}
