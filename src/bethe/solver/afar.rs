//! A state from its roots at another Δ, which are followed along a [way](crate::chain::way) to the chain's own.
//!
//! The transfer matrices are normal at every Δ, so no two solutions meet on the way, and none turns back. The confinement of a
//! gapped chain has no such guarantee, since it is not periodic. It goes astray where a string falls apart across the ends of the period.

use super::Solver;
use crate::bethe::collapse::falls_apart;
use crate::bethe::guess::Start;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::release::Care;
use crate::bethe::solution::Solution;
use crate::bethe::{SolveError, Stage};
use crate::chain::way::Way;
use crate::strings::QuantumNumbers;

/// The ways that are tried, each with the [share](Way::to) that fixes its start, and with a twist for each unit of distance from its end.
/// A twist parts the three roots that meet in a symmetric state. Roots would go through infinity if it were as large as 2.
const WAYS: [(f64, f64, Care); 4] =
    [(1.0, 0.3, Care::CLOSE), (0.9, -0.4, Care::CLOSE), (0.8, 0.8, Care::UTMOST), (0.6, -0.7, Care::UTMOST)];

/// Whether a release cannot be trusted with `numbers`, so that only a way in Δ can tell their state.
///
/// Beside Δ = −1 the roots have two scales, and it takes steps that are too long for the smaller one.
pub(super) fn needs_way(prepared: &PreparedChain, numbers: &QuantumNumbers) -> bool {
    falls_apart(&prepared.regime, prepared.sites, numbers)
        || Way::is_beside_ferromagnet(&prepared.regime, prepared.sites)
}

impl Solver {
    /// Solves a state along the first of the [`WAYS`], or along each in turn if it `insists`.
    pub(super) fn solve_from_afar(
        &mut self,
        insists: bool,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        if !numbers.exist(&prepared.regime, prepared.sites) {
            return Err(SolveError::Runaway);
        }
        let mut outcome = Err(SolveError::NoConvergence);
        for (share, tilt, care) in WAYS.into_iter().take(if insists { WAYS.len() } else { 1 }) {
            let Some(way) = Way::to(&prepared.regime, prepared.sites, share).filter(|_| !self.is_afar) else {
                break;
            };
            let start =
                PreparedChain::cold_in(way.before(&prepared.regime, way.length), prepared.sites, numbers);
            let twist = self.newton.equations.twist;
            self.set_twist(twist + tilt * way.length);
            self.is_afar = true;
            outcome = self.solve(&start, numbers, Start::GUESS, solution);
            self.is_afar = false;
            self.set_twist(twist);
            if outcome.is_ok() {
                if !solution.was_released() {
                    self.release.take(&start, &solution.roots);
                }
                let found = self.release.follow_way(prepared, (way, tilt), care, &mut solution.roots);
                solution.rearranged.clear();
                solution.rearranged.extend(self.release.in_first_order(prepared));
                outcome = self.conclude((Stage::FromAfar, false), found, prepared, numbers, solution);
            }
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }
}
