//! From quantum numbers to the roots of their eigenstate.

mod afar;
mod confined;

use self::afar::needs_way;
use super::collapse::{Collapse, falls_apart, hint_of_shed};
use super::convergence::Convergence;
use super::gate::admit;
use super::guess::{Hints, Start, StringHint};
use super::newton::{Converged, Newton, System};
use super::prepared::PreparedChain;
use super::release::{Care, Release};
use super::roots::RootSet;
use super::solution::Solution;
use super::trace::Trace;
use super::{SolveError, Stage};
use crate::chain::rational::Approach;
use crate::strings::periodic::has_string_left_behind;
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
/// How far the solver goes before it gives up. Each of the first four costs about ten times the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effort {
    /// Newton's method alone.
    #[default]
    Newton,
    /// The first of the [`PATHS`] alone, from a start that must be that of a neighbour.
    FirstPath,
    /// Newton's method, and then all of them.
    AllPaths,
    /// After those, the ways [from afar](afar) too.
    AllWays,
    /// The same from a start that can be far away. That would make a long path, on which two roots can slip by a slot each. So
    /// unless Newton's method alone succeeds, the state is solved cold.
    AnyStart,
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
    /// What was added to twice the numbers of its real roots then.
    shift: i32,
    /// How the last state was found.
    stage: Option<Stage>,
    /// Whether it is solving the start of a way in Δ, from which no further way leads.
    is_afar: bool,
    pub trace: Trace,
}

impl Solver {
    /// Twists the boundary condition of all later states by this angle.
    pub fn set_twist(&mut self, twist: f64) {
        self.newton.equations.twist = twist;
        self.release.set_twist(twist);
    }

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
        self.solve_with(Effort::AnyStart, prepared, numbers, start, solution)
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
        match effort {
            Effort::Newton => self.solve_directly(prepared, numbers, start, solution),
            Effort::FirstPath => self.solve_by_release(1, prepared, numbers, start, solution),
            Effort::AnyStart if !start.is_guess() => self
                .solve_directly(prepared, numbers, start, solution)
                .or_else(|_| self.solve(prepared, numbers, Start::GUESS, solution)),
            Effort::AllPaths => self
                .solve_directly(prepared, numbers, start, solution)
                .or_else(|_| self.solve_by_release(PATHS.len(), prepared, numbers, start, solution)),
            Effort::AllWays | Effort::AnyStart => {
                self.solve_with(Effort::AllPaths, prepared, numbers, start, solution).or_else(|cause| {
                    let is_untried = !needs_way(prepared, numbers);
                    let found = is_untried && self.solve_from_afar(true, prepared, numbers, solution).is_ok();
                    if found { Ok(()) } else { Err(cause) }
                })
            }
        }
    }

    /// Solves the full equations from the `known` solution that `guide` has just found for the same `numbers`, at a slightly
    /// different Δ or twist. That takes a few steps, however many the guide needed.
    pub fn follow(
        &mut self,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        (guide, known): (&Self, &Solution),
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        let stage = guide.stage.filter(|&stage| stage != Stage::Shedding).ok_or(SolveError::NoConvergence)?;
        solution.rearranged.clear();
        let found = if stage == Stage::Newton {
            solution.roots.copy_from(&known.roots);
            let course = Convergence::from_near(known.roots.count());
            self.newton.run_with(course, prepared, numbers, System::Full, &mut solution.roots)
        } else {
            let found = self.release.follow(prepared, &guide.release, &mut solution.roots);
            found.inspect(|_| solution.rearranged.extend(self.release.in_first_order(prepared)))
        };
        self.conclude((stage, false), found, prepared, numbers, solution)
    }

    /// Newton's method alone. A string that can shed a root is tried both ways, first as the `start` has it.
    fn solve_directly(
        &mut self,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        // A way must start from roots in the order of the label.
        let collapse = Collapse::of(&prepared.regime, prepared.sites, numbers).filter(|_| !self.is_afar);
        let first = collapse.filter(|collapse| collapse.is_expected(&prepared.regime, start.hints()));
        let mut attempt = |shed: Option<Collapse>| {
            let found = self.newton_from(System::Full, shed, prepared, numbers, start, solution);
            let stage = if shed.is_some() { Stage::Shedding } else { Stage::Newton };
            self.conclude((stage, false), found, prepared, numbers, solution)
        };
        if falls_apart(&prepared.regime, prepared.sites, numbers)
            && has_string_left_behind(prepared.sites, numbers)
        {
            // Its equations have a solution with tight strings, which is the state of another label.
            return Err(SolveError::OtherState);
        }
        attempt(first)
            .or_else(|cause| if collapse.is_some() { attempt(collapse.xor(first)) } else { Err(cause) })
    }

    /// The release along the first of `count` [`PATHS`] that passes the gate. A failure has the last cause that says more than that a
    /// path was lost.
    fn solve_by_release(
        &mut self,
        count: usize,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        if needs_way(prepared, numbers) {
            return self.solve_from_afar(count > 1, prepared, numbers, solution);
        }
        // Strings that share their centre by symmetry never become ideal unless the confinement breaks it.
        let first = usize::from(Symmetry::of(&prepared.regime, prepared.sites, numbers).is_some());
        let mut cause = SolveError::NoConvergence;
        for (path, course) in PATHS.into_iter().enumerate().skip(first).take(count) {
            let found = self.release(course, prepared, numbers, start, solution);
            match self.conclude((Stage::Release(path), false), found, prepared, numbers, solution) {
                Err(SolveError::NoConvergence) => {}
                Err(own) if own != SolveError::EqualRoots => cause = own,
                // If three roots meet, every path would end there.
                outcome => return outcome,
            }
        }
        Err(cause)
    }

    /// Solves a state at the fraction ζ/π that `approach` leads away from, and says so, unless it must be taken as a limit.
    /// There the equations do not fix the roots of a complete string, or those of several roots at infinity.
    pub fn solve_isolated(
        &mut self,
        approach: Approach,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        solution: &mut Solution,
    ) -> bool {
        /// Away from such a state the magnification is below the number of roots. At the distance d in ζ from one it
        /// is above 1/d.
        const DEGENERATE: f64 = 1e4;
        !numbers.others.iter().any(|(kind, _)| approach.is_complete(kind.length()))
            && self.solve_with(Effort::Newton, prepared, numbers, start, solution).is_ok()
            && solution.magnification < DEGENERATE
    }

    /// Newton's method on the equations of `numbers`, or on those in which a string has `shed` a root.
    fn newton_from(
        &mut self,
        system: System,
        shed: Option<Collapse>,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        solution: &mut Solution,
    ) -> Result<Converged, SolveError> {
        let (regime, roots) = (&prepared.regime, &mut solution.roots);
        if let Some(collapse) = shed {
            if !numbers.exist(regime, prepared.sites) {
                return Err(SolveError::Runaway);
            }
            self.shift = collapse.shift(1);
            let strings = collapse.hints(start.hints().strings);
            let edges = start.hints().edges.map(|edges| edges.map(|edge| edge + f64::from(self.shift) / 2.0));
            collapse.write(prepared.sites, numbers, &mut self.collapsed);
            let hints = Hints { edges, strings: &strings, has_shed: true };
            prepared.place(&self.collapsed, Start::Hinted(hints), roots);
        } else {
            prepared.place(numbers, start, roots);
        }
        if system == System::Ideal {
            roots.close_links();
        }
        let converged =
            self.newton.run(prepared, shed.map_or(numbers, |_| &self.collapsed), system, roots)?;
        match shed {
            None => solution.rearranged.clear(),
            Some(collapse) if collapse.is_apart(regime, roots) => collapse.relabel(regime, numbers, solution),
            Some(_) => return Err(SolveError::OtherState),
        }
        Ok(converged)
    }

    /// The one end of every `method`: what it has `found` passes the [gate](super::gate), and completes the `solution`.
    fn conclude(
        &mut self,
        (stage, are_ideal): (Stage, bool),
        found: Result<Converged, SolveError>,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        self.stage = Some(stage);
        let outcome = found.and_then(|converged| {
            let closest =
                admit(prepared, numbers, &solution.roots, (stage, &self.newton.equations, are_ideal))?;
            solution.complete(prepared, converged, closest);
            Ok(())
        });
        self.trace.note(stage, prepared.regime.delta, outcome)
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
            if self.stage == Some(Stage::Shedding) { (&self.collapsed, self.shift) } else { (numbers, 0) };
        let root = |j: usize| {
            let (index, slope) = if self.stage.is_some_and(Stage::is_path) {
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
