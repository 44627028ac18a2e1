//! A state from ideal strings under a confinement: released to the full equations, or kept ideal.

use super::Solver;
use crate::bethe::checks::loosest;
use crate::bethe::collapse::Collapse;
use crate::bethe::confinement::Confinement;
use crate::bethe::guess::{Start, StringHint};
use crate::bethe::newton::{Converged, System};
use crate::bethe::prepared::PreparedChain;
use crate::bethe::release::Care;
use crate::bethe::roots::{ComplexString, RootSet};
use crate::bethe::solution::Solution;
use crate::bethe::{SolveError, Stage};
use crate::strings::QuantumNumbers;
use crate::strings::periodic::has_string_beyond;

/// The first confinement that is tried, over the width of the kernel. It shrinks the δ of a three-string about fifty times.
const FIRST_STRENGTH: f64 = 2.0;
/// Each further one is this many times as strong, up to one that squeezes all roots into rounding.
const STRENGTHENING: f64 = 3.0;
const STRONGEST: f64 = 1e11;

impl Solver {
    /// Confines the state until its strings are ideal, and releases it along one path.
    pub(super) fn release(
        &mut self,
        (aside, care): (f64, Care),
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        solution: &mut Solution,
    ) -> Result<Converged, SolveError> {
        if !numbers.exist(&prepared.regime, prepared.sites) {
            return Err(SolveError::Runaway);
        }
        // The confinement is not periodic, so strings must not be near the ends of the period.
        let needs_cut = prepared.regime.is_gapped() && {
            prepared.place(numbers, Start::GUESS, &mut self.confined);
            let is_far = |string: &ComplexString| string.center.abs() > prepared.regime.real_period() / 4.0;
            has_string_beyond(prepared.sites, numbers) || self.confined.strings.iter().any(is_far)
        };
        let is_tight =
            |roots: &RootSet| loosest(&prepared.regime, roots).is_none_or(|ratio| ratio < care.nearly_ideal);
        let cut = needs_cut.then(|| numbers.cut_between_strings(prepared.sites, 0.5 + aside / 2.0));
        let converged = if let Some((moved, moves)) = cut.flatten() {
            let confinement = self.confine(prepared, &moved, Start::GUESS, aside, is_tight)?;
            self.release.run_moved(
                prepared,
                confinement,
                (&self.confined, &moves),
                care,
                &mut solution.roots,
            )?
        } else {
            let confinement = self.confine(prepared, numbers, start, aside, is_tight)?;
            self.release.run(prepared, confinement, &self.confined, care, &mut solution.roots)?
        };
        solution.rearranged.clear();
        solution.rearranged.extend(self.release.in_first_order(prepared));
        Ok(converged)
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
        // A string that has shed a root has an ideal solution too, which is no eigenstate.
        let has_shed = Collapse::of(regime, prepared.sites, numbers).is_some_and(|collapse| {
            let found =
                self.newton_from(System::Ideal, Some(collapse), prepared, numbers, Start::GUESS, solution);
            self.conclude((Stage::Shedding, true), found, prepared, numbers, solution).is_ok()
        });
        if !has_shed {
            let found =
                self.newton_from(System::Ideal, None, prepared, numbers, start, solution).or_else(|cause| {
                    let mut confinement =
                        self.confine(prepared, numbers, start, 0.0, |_| true).map_err(|_| cause)?;
                    solution.roots.clone_from(&self.confined);
                    solution.rearranged.clear();
                    while confinement.strength > WEAKEST {
                        confinement.strength /= 2.0;
                        let system = System::Confined(confinement);
                        self.newton.run(prepared, numbers, system, &mut solution.roots).map_err(|_| cause)?;
                    }
                    self.newton.run(prepared, numbers, System::Ideal, &mut solution.roots)
                });
            self.conclude((Stage::Newton, true), found, prepared, numbers, solution)?;
        }
        let is_tight = solution.roots.linked_members().all(|c| solution.roots.links[c].log.re <= largest);
        if is_tight { Ok(()) } else { Err(SolveError::Deviated) }
    }
}
