//! From quantum numbers to the roots of their eigenstate.

mod confined;
mod direct;

use super::SolveError;
use super::collapse::hint_of_shed;
use super::guess::{Start, StringHint};
use super::newton::Newton;
use super::prepared::PreparedChain;
use super::release::{Care, Release};
use super::roots::RootSet;
use super::solution::Solution;
use crate::strings::{QuantumNumbers, Symmetry};

/// The paths that are tried, each with the distance of the confinement's centre from the longest string, over the
/// width of the kernel. All lead to the same state. The first is the shortest, since a confinement shifts nothing
/// at its centre. The others go round the points where it is lost, such as a collision of three roots.
/// They come in mirror images, so that a state is solved if its mirror image is.
const PATHS: [(f64, Care); 7] = [
    (0.0, Care::QUICK),
    (0.13, Care::QUICK),
    (-0.13, Care::QUICK),
    (0.07, Care::CLOSE),
    (-0.07, Care::CLOSE),
    (0.29, Care::UTMOST),
    (-0.29, Care::UTMOST),
];
/// How far the solver goes before it gives up. Each costs about ten times the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// Newton's method alone.
    #[default]
    Newton,
    /// The first of the [`PATHS`] alone.
    FirstPath,
    /// Newton's method, and then all of them.
    AllPaths,
}

/// Refuses a threshold on the deviations of ideal strings that is not positive.
pub(crate) fn check_threshold(threshold: f64) -> crate::Result<()> {
    if threshold > 0.0 {
        Ok(())
    } else {
        Err(crate::Error::parameter("the deviation threshold", threshold, "positive"))
    }
}

/// The solver's scratch memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Solver {
    pub(super) newton: Newton,
    pub(super) release: Release,
    /// The confined ideal strings that the last release started from.
    confined: RootSet,
    /// The numbers that the last state was solved with, if a string had [shed a root](super::collapse).
    collapsed: QuantumNumbers,
    way: Way,
}

/// How the last state was solved.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Way {
    #[default]
    AsLabelled,
    /// With this much added to twice the numbers of its real roots.
    Collapsed {
        shift: i32,
    },
    Released,
}

impl Solver {
    /// Solves the full Bethe equations of `numbers` into `solution`.
    ///
    /// Newton's method runs first, and nearly always finds strings so tight that they can only be this state's.
    /// Otherwise the state is found from its definition: as ideal strings under a confinement, which is then released.
    pub fn solve(
        &mut self,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        self.solve_with(Effort::AllPaths, prepared, numbers, start, solution)
    }

    /// The same, with no more than this `effort`.
    pub fn solve_with(
        &mut self,
        effort: Effort,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        // Strings that share their centre by symmetry never become ideal unless the confinement breaks it.
        let paths =
            || &PATHS[usize::from(Symmetry::of(&prepared.regime, prepared.sites, numbers).is_some())..];
        match effort {
            Effort::Newton => self.solve_directly(prepared, numbers, start, solution),
            Effort::FirstPath => self.solve_by_release(&paths()[..1], prepared, numbers, start, solution),
            Effort::AllPaths => self
                .solve_directly(prepared, numbers, start, solution)
                .or_else(|_| self.solve_by_release(paths(), prepared, numbers, start, solution)),
        }
    }

    /// The evaluations of the equations so far.
    pub fn steps(&self) -> usize {
        self.newton.steps + self.release.steps
    }

    /// After a solve: the values of Z/2π at the two edges of the prepared Fermi sea, from the nearest real roots.
    pub fn edge_numbers(
        &self,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        solution: &Solution,
    ) -> Option<[f64; 2]> {
        let sea = solution.roots.sea.roots();
        let (numbers, shift) =
            if let Way::Collapsed { shift } = self.way { (&self.collapsed, shift) } else { (numbers, 0) };
        let root = |j: usize| {
            let (index, slope) = if self.way == Way::Released {
                self.release.sea_root(j)
            } else {
                (j, self.newton.equations.sea.slope[j])
            };
            Some((sea[j], f64::from(numbers.real.get(index)? - shift) / 2.0, slope))
        };
        let at = |edge: f64| {
            let next = sea.partition_point(|&x| x < edge);
            let near = (next.saturating_sub(2)..sea.len().min(next + 2)).filter_map(root);
            let (x, number, slope) = near.min_by(|a, b| (a.0 - edge).abs().total_cmp(&(b.0 - edge).abs()))?;
            Some(number + slope * (edge - x) / std::f64::consts::TAU)
        };
        let edge = prepared.edge?;
        Some([at(-edge)?, at(edge)?])
    }

    /// After a solve: the hint that each string other than a real root gives to a similar state.
    pub fn string_hints<'a>(
        prepared: &'a PreparedChain,
        numbers: &'a QuantumNumbers,
        solution: &'a Solution,
    ) -> impl Iterator<Item = StringHint> + 'a {
        let (regime, roots, mut first) = (&prepared.regime, &solution.roots, numbers.real.len());
        numbers.others.iter().enumerate().map(move |(index, (kind, _))| {
            let members = first..first + kind.length();
            first = members.end;
            let root = |a: usize| solution.labelled_root(regime, members.start + a).0;
            if let Some(hint) = hint_of_shed(regime, (0..kind.length()).map(root)) {
                hint
            } else if regime.is_gapped() && kind.length() == 2 && solution.was_released() {
                StringHint::of_pair(regime, root(0), root(1))
            } else if solution.was_released() {
                let total: f64 = members.map(|a| solution.rearranged[a].0.re).sum();
                StringHint::ideal(regime, total / kind.length() as f64)
            } else {
                StringHint::of(regime, roots, &roots.strings[index])
            }
        })
    }
}
