//! A state by Newton's method alone.

use super::{Solver, Way};
use crate::bethe::SolveError;
use crate::bethe::checks::{is_ambiguous, is_beyond_doubt};
use crate::bethe::collapse::Collapse;
use crate::bethe::guess::{Hints, Start};
use crate::bethe::newton::System;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::solution::Solution;
use crate::strings::{QuantumNumbers, Symmetry};

/// A root whose phases are this close to their limits, in radians, can be at infinity. There the labels of no
/// eigenstate solve the equations too.
const FAR: f64 = 1e-4;

impl Solver {
    /// Newton's method alone. A string that can shed a root is tried both ways, first as the `start` has it.
    pub(super) fn solve_directly(
        &mut self,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        /// Most such strings of a long chain have collapsed above this sharpness, that is, below Δ = 1.25.
        const COLLAPSED: f64 = 0.25;
        let Some(collapse) = Collapse::of(&prepared.regime, prepared.sites, numbers) else {
            return self.solve_as_labelled(prepared, numbers, start, solution);
        };
        let hints = if let Start::Hinted(hints) = start { hints } else { Hints::default() };
        let is_collapsed = match hints.strings.get(collapse.index) {
            Some(hint) if hint.is_collapsed() || hint.center.is_finite() => hint.is_collapsed(),
            _ => prepared.regime.sharpness() > COLLAPSED,
        };
        if is_collapsed {
            self.solve_collapsed((collapse, System::Full), prepared, numbers, hints, solution)
                .or_else(|_| self.solve_as_labelled(prepared, numbers, start, solution))
        } else {
            self.solve_as_labelled(prepared, numbers, start, solution).or_else(|_| {
                self.solve_collapsed((collapse, System::Full), prepared, numbers, hints, solution)
            })
        }
    }

    /// The state in which the string of `collapse` has shed a root.
    pub(super) fn solve_collapsed(
        &mut self,
        (collapse, system): (Collapse, System),
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        hints: Hints<'_>,
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        if !numbers.exist(&prepared.regime, prepared.sites) {
            return Err(SolveError::Runaway);
        }
        let strings = collapse.hints(hints.strings);
        let edges = hints.edges.map(|edges| edges.map(|edge| edge + f64::from(collapse.shift(1)) / 2.0));
        collapse.write(prepared.sites, numbers, &mut self.collapsed);
        prepared.place(
            &self.collapsed,
            Start::Hinted(Hints { edges, strings: &strings, has_shed: true }),
            &mut solution.roots,
        );
        if system == System::Ideal {
            solution.roots.close_links();
        }
        let converged = self.newton.run(prepared, &self.collapsed, system, &mut solution.roots)?;
        if !(is_beyond_doubt(prepared, &solution.roots)
            && collapse.is_apart(&prepared.regime, &solution.roots)
            && (system == System::Ideal || self.newton.equations.signs_hold(&solution.roots)))
        {
            return Err(SolveError::OtherState);
        }
        self.way = Way::Collapsed { shift: collapse.shift(1) };
        collapse.relabel(&prepared.regime, numbers, solution);
        solution.complete(prepared, converged);
        Ok(())
    }

    fn solve_as_labelled(
        &mut self,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        let (regime, roots) = (&prepared.regime, &mut solution.roots);
        prepared.place(numbers, start, roots);
        let converged = self.newton.run(prepared, numbers, System::Full, roots)?;
        if !(is_beyond_doubt(prepared, roots)
            && !is_ambiguous(prepared, numbers, roots)
            && (self.newton.equations.signs_hold(roots)
                || Symmetry::of_singular(regime, prepared.sites, numbers).is_some()))
        {
            return Err(SolveError::OtherState);
        }
        let is_far = regime.sh(roots.reach().into()).norm_sqr() * FAR > regime.kernel_width().powi(2);
        if (is_far || regime.is_gapped()) && !numbers.exist(regime, prepared.sites) {
            return Err(SolveError::Runaway);
        }
        self.way = Way::AsLabelled;
        solution.rearranged.clear();
        solution.complete(prepared, converged);
        Ok(())
    }
}
