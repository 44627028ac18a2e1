//! What a ground state needs of the solver. Its real roots have consecutive quantum numbers, and are symmetric about u = 0.

use super::convergence::DETERMINANT_TOLERANCE;
use super::gate::admit;
use super::guess::Start;
use super::newton::Converged;
use super::prepared::PreparedChain;
use super::roots::RootSet;
use super::solution::Solution;
use super::solver::{Effort, Solver};
use super::{SolveError, Stage};
use crate::numeric::scaled::Scaled;
use crate::strings::QuantumNumbers;

impl Solver {
    /// The ground state, by Newton's method alone from the roots `start`.
    pub fn solve_sea(&mut self, prepared: &PreparedChain, start: &[f64]) -> Result<Solution, SolveError> {
        let (numbers, mut solution) = (QuantumNumbers::packed(start.len()), Solution::default());
        let places: Vec<_> = start.iter().map(Into::into).collect();
        self.solve_with(Effort::Newton, prepared, &numbers, Start::Roots(&places), &mut solution)?;
        Ok(solution)
    }

    /// After that: how the roots move if `change` is added to their equations.
    pub fn response(&mut self, prepared: &PreparedChain, roots: &RootSet, change: &[f64]) -> &[f64] {
        self.newton.response(prepared, roots, |j| change[j])
    }
}

impl Solution {
    /// The ground state with these solved `roots`, from det Φ and its [magnification](Self::magnification).
    pub fn of_sea(
        prepared: &PreparedChain,
        roots: &[f64],
        (gaudin, magnification): (Scaled, f64),
    ) -> Result<Self, SolveError> {
        let (numbers, mut solution) = (QuantumNumbers::packed(roots.len()), Self::default());
        solution.roots.reset(&numbers);
        solution.roots.sea.x[..roots.len()].copy_from_slice(roots);
        solution.roots.sea.place(&prepared.regime);
        let closest =
            admit(prepared, &numbers, &solution.roots, (Stage::Newton, &Default::default(), false))?;
        solution.complete(
            prepared,
            Converged { gaudin, tolerance: DETERMINANT_TOLERANCE, magnification },
            closest,
        );
        Ok(solution)
    }
}
