//! A state from ideal strings under a confinement: released to the full equations, or kept ideal.

use super::{Solver, Way};
use crate::bethe::SolveError;
use crate::bethe::checks::{has_equal_roots, has_momentum_of, has_triple_root, loosest};
use crate::bethe::collapse::Collapse;
use crate::bethe::confinement::Confinement;
use crate::bethe::guess::{Hints, Start, StringHint};
use crate::bethe::newton::System;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::release::Care;
use crate::bethe::roots::{ComplexString, RootSet};
use crate::bethe::solution::Solution;
use crate::strings::QuantumNumbers;
use crate::strings::periodic::has_string_beyond;

/// The first confinement that is tried, over the width of the kernel. It shrinks the δ of a three-string about fifty times.
const FIRST_STRENGTH: f64 = 2.0;
/// Each further one is this many times as strong, up to one that squeezes all roots into rounding.
const STRENGTHENING: f64 = 3.0;
const STRONGEST: f64 = 1e11;

impl Solver {
    /// Confines the state until its strings are ideal, and releases it along the first of `paths` that is not lost.
    pub(super) fn solve_by_release(
        &mut self,
        paths: &[(f64, Care)],
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        if !numbers.exist(&prepared.regime, prepared.sites) {
            return Err(SolveError::Runaway);
        }
        // The confinement is not periodic, so strings must not be near the ends of the period.
        let needs_cut = prepared.regime.is_gapped() && {
            prepared.place(numbers, Start::GUESS, &mut self.confined);
            let is_far = |string: &ComplexString| string.center.abs() > prepared.regime.real_period() / 4.0;
            has_string_beyond(prepared.sites, numbers) || self.confined.strings.iter().any(is_far)
        };
        let attempt = |&(aside, care): &(f64, Care)| {
            let is_tight = |roots: &RootSet| {
                loosest(&prepared.regime, roots).is_none_or(|ratio| ratio < care.nearly_ideal)
            };
            let cut = needs_cut.then(|| numbers.cut_between_strings(prepared.sites, 0.5 + aside / 2.0));
            let Some((moved, moves)) = cut.flatten() else {
                let confinement = self.confine(prepared, numbers, start, aside, is_tight)?;
                return self.release.run(prepared, confinement, &self.confined, care, &mut solution.roots);
            };
            let confinement = self.confine(prepared, &moved, Start::GUESS, aside, is_tight)?;
            let confined = (&self.confined, &moves[..]);
            let converged =
                self.release.run_moved(prepared, confinement, confined, care, &mut solution.roots)?;
            has_momentum_of(prepared, numbers, &solution.roots)
                .then_some(converged)
                .ok_or(SolveError::OtherState)
        };
        let converged = paths.iter().map(attempt).find_map(Result::ok).ok_or(SolveError::NoConvergence)?;
        if has_triple_root(prepared, &solution.roots) {
            return Err(SolveError::EqualRoots);
        }
        self.way = Way::Released;
        solution.rearranged.clear();
        solution.rearranged.extend(self.release.in_first_order(prepared));
        solution.complete(prepared, converged);
        Ok(())
    }

    /// Solves for ideal strings under ever stronger confinements, until there is a solution that `is_enough`.
    fn confine(
        &mut self,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        aside: f64,
        is_enough: impl Fn(&RootSet) -> bool,
    ) -> Result<Confinement, SolveError> {
        let (regime, roots, width) = (&prepared.regime, &mut self.confined, prepared.regime.kernel_width());
        prepared.place(numbers, start, roots);
        let center = roots
            .strings
            .last()
            .map_or(0.0, |string| f64::from(StringHint::ideal(regime, string.center).center));
        let mut confinement =
            Confinement { strength: FIRST_STRENGTH / width, center: center + aside * width };
        let mut is_solved = false;
        while confinement.strength < STRONGEST {
            if !is_solved {
                prepared.place(numbers, start, roots);
                let squeeze = |x: &mut f64| *x = confinement.squeezed(prepared, *x);
                roots.sea.x[..roots.sea.count].iter_mut().for_each(squeeze);
                roots.strings.iter_mut().for_each(|string| squeeze(&mut string.center));
                roots.close_links();
            }
            is_solved = self.newton.run(prepared, numbers, System::Confined(confinement), roots).is_ok();
            if is_solved && is_enough(roots) {
                return Ok(confinement);
            }
            confinement.strength *= STRENGTHENING;
        }
        Err(SolveError::NoConvergence)
    }

    /// Solves the Bethe–Takahashi equations of `numbers` into `solution`, and refuses strings whose deviations
    /// in λ would be above `threshold`.
    ///
    /// If Newton's method fails from the start, it is led in from a confinement that is halved step by step.
    pub fn solve_ideal(
        &mut self,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        threshold: f64,
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        /// A weaker confinement moves no root that is short of infinity.
        const WEAKEST: f64 = 1e-6;
        let (regime, largest) = (&prepared.regime, (threshold / prepared.regime.rapidity_unit()).ln());
        let check_deviations = |roots: &RootSet| {
            roots
                .linked_members()
                .all(|c| roots.links[c].log.re <= largest)
                .then_some(())
                .ok_or(SolveError::Deviated)
        };
        // A string that has shed a root has an ideal solution too, which is no eigenstate.
        if let Some(collapse) = Collapse::of(regime, prepared.sites, numbers)
            && self
                .solve_collapsed((collapse, System::Ideal), prepared, numbers, Hints::default(), solution)
                .is_ok()
        {
            return check_deviations(&solution.roots);
        }
        let roots = &mut solution.roots;
        prepared.place(numbers, start, roots);
        roots.close_links();
        let converged = self.newton.run(prepared, numbers, System::Ideal, roots).or_else(|cause| {
            let mut confinement = self.confine(prepared, numbers, start, 0.0, |_| true).map_err(|_| cause)?;
            roots.clone_from(&self.confined);
            while confinement.strength > WEAKEST {
                confinement.strength /= 2.0;
                self.newton
                    .run(prepared, numbers, System::Confined(confinement), roots)
                    .map_err(|_| cause)?;
            }
            self.newton.run(prepared, numbers, System::Ideal, roots)
        })?;
        if has_equal_roots(regime, roots) {
            return Err(SolveError::EqualRoots);
        }
        check_deviations(roots)?;
        self.way = Way::AsLabelled;
        solution.rearranged.clear();
        solution.complete(prepared, converged);
        Ok(())
    }
}
