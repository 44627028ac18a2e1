//! What one solved state tells about the roots of its neighbours.

use arrayvec::ArrayVec;

use super::excitation::Exciter;
use crate::bethe::guess::{Hints, Start, StringHint};
use crate::bethe::prepared::PreparedChain;
use crate::bethe::solver::Solver;
use crate::strings::{QuantumNumbers, StringType};

/// A [`WarmStart`] remembers this many strings besides the real roots. Any others start from their quantum numbers.
const HINTED_STRINGS: usize = 16;

/// What a solved state tells about the roots of its neighbours: where the Fermi sea ends, and where its strings are.
///
/// It only saves time. A line does not depend on its start, but for rounding.
#[derive(Clone, Debug, Default)]
pub struct WarmStart {
    /// Z/2π at the edges of the reference state's sea.
    pub(crate) edges: Option<[f64; 2]>,
    pub(crate) strings: ArrayVec<StringHint, HINTED_STRINGS>,
    /// The base that it belongs to.
    real_roots: usize,
    kinds: ArrayVec<StringType, HINTED_STRINGS>,
}

impl WarmStart {
    /// The start for `numbers`, which uses nothing if they have another base.
    pub(super) fn start(&self, numbers: &QuantumNumbers) -> Start<'_> {
        let kinds = numbers.others.iter().take(HINTED_STRINGS).map(|(kind, _)| kind);
        if numbers.real.len() == self.real_roots && kinds.eq(&self.kinds) {
            Start::Hinted(Hints { edges: self.edges, strings: &self.strings, has_shed: false })
        } else {
            Start::GUESS
        }
    }

    /// Becomes the start that `numbers` give, which the `exciter` has just tried.
    pub(super) fn learn(&mut self, prepared: &PreparedChain, exciter: &Exciter, numbers: &QuantumNumbers) {
        let Some((solver, solution)) = exciter.solved() else { return *self = Self::default() };
        (self.edges, self.real_roots) =
            (solver.edge_numbers(prepared, numbers, solution), numbers.real.len());
        self.strings.clear();
        self.strings.extend(Solver::string_hints(prepared, numbers, solution).take(HINTED_STRINGS));
        self.kinds.clear();
        self.kinds.extend(numbers.others.iter().take(HINTED_STRINGS).map(|&(kind, _)| kind));
    }
}
