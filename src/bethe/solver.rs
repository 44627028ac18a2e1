//! From quantum numbers to the roots of their eigenstate.

use super::SolveError;
use super::checks::{
    has_equal_roots, has_momentum_of, has_triple_root, is_ambiguous, is_beyond_doubt, loosest,
};
use super::collapse::{Collapse, hint_of_shed};
use super::confinement::Confinement;
use super::guess::{Hints, Start, StringHint};
use super::newton::{Newton, System};
use super::prepared::PreparedChain;
use super::release::{Care, Release};
use super::roots::{ComplexString, RootSet};
use super::solution::Solution;
use crate::strings::periodic::has_string_beyond;
use crate::strings::{QuantumNumbers, Symmetry};

/// The first confinement that is tried, over the width of the kernel. It shrinks the δ of a three-string about fifty times.
const FIRST_STRENGTH: f64 = 2.0;
/// Each further one is this many times as strong, up to one that squeezes all roots into rounding.
const STRENGTHENING: f64 = 3.0;
const STRONGEST: f64 = 1e11;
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
/// A root whose phases are this close to their limits, in radians, can be at infinity. There the labels of no
/// eigenstate solve the equations too.
const FAR: f64 = 1e-4;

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

    /// Newton's method alone. A string that can shed a root is tried both ways, first as the `start` has it.
    fn solve_directly(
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

    fn solve_collapsed(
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

    /// Confines the state until its strings are ideal, and releases it along the first of `paths` that is not lost.
    fn solve_by_release(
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
