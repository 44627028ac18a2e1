//! Which formula gives the form factor between two eigenstates.
//!
//! States of few roots take the [careful way](super::careful). With many roots, the weight comes from the
//! fast Laplacian and the sign from a low-rank determinant, and the careful way is left for where these fail.

use super::careful::{self, CarefulState, Element, Tolerance};
use super::gate::{Claim, Gate, ROUNDING_TWIST};
use super::{Excitation, Operator, Transition};
use crate::Eigenstate;
use crate::bethe::SolveError;
use crate::bethe::guess::Start;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::solution::Solution;
use crate::bethe::solver::Solver;
use crate::bethe::trace::Trace;
use crate::bethe::twisted::roots::{TwistedChain, TwistedRoots};
use crate::chain::rational::Approach;
use crate::chain::regime::Regime;
use crate::determinants::amplitude::phase;
use crate::determinants::laplacian::Laplacian;
use crate::strings::Symmetry;

/// Up to this many roots, the careful way costs about as much as preparing the fast one.
const FEW_ROOTS: usize = 12;
/// An amplitude is real. Rounding has no preferred phase, so a value this close to the real axis has the right sign.
const OFF_AXIS: f64 = 1e-4;
/// The same with ideal strings, which miss the Bethe equations by their deviation.
const OFF_AXIS_IF_IDEAL: f64 = 0.3;
/// The amplitude of a smaller weight is under 10⁻¹⁰, and no slow work is spent on its sign.
const NEGLIGIBLE: f64 = 1e-20;
/// A sign needs one digit.
const SIGN_ONLY: Tolerance = Tolerance { absolute: Tolerance::FULL.absolute, relative: 0.1 };

/// The weight and the real amplitude between two states in the sectors that the transition connects.
pub(super) fn weight_and_amplitude(
    transition: &Transition,
    from: &Eigenstate,
    to: &Eigenstate,
) -> Result<(f64, f64), SolveError> {
    let approach = Approach::new(&Regime::of(from.chain()), from.chain().sites());
    let directly =
        (!from.has_neighbours() && !to.has_neighbours()).then(|| at_one_anisotropy(transition, from, to));
    match (directly, approach) {
        (Some(Ok(found)), _) if !found.1.is_nan() => Ok(found),
        (directly, Some(approach)) => {
            limit(approach, transition, from, to).or_else(|cause| directly.unwrap_or(Err(cause)))
        }
        (directly, None) => directly.unwrap_or(Err(SolveError::Singular)),
    }
}

/// The same as a limit in Δ, where ζ/π is a fraction.
fn limit(
    approach: Approach,
    transition: &Transition,
    from: &Eigenstate,
    to: &Eigenstate,
) -> Result<(f64, f64), SolveError> {
    let mut sign = None;
    let Excitation { weight, .. } = Excitation::limit(approach, |index| {
        let (from, to) = (from.at_neighbour(approach, index)?, to.at_neighbour(approach, index)?);
        let (weight, amplitude) = at_one_anisotropy(transition, &from, &to)?;
        sign.get_or_insert(amplitude.signum());
        Ok(Excitation { weight, ..Excitation::default() })
    })?;
    Ok((weight, weight.sqrt() * sign.unwrap_or(f64::NAN)))
}

fn at_one_anisotropy(
    transition: &Transition,
    from: &Eigenstate,
    to: &Eigenstate,
) -> Result<(f64, f64), SolveError> {
    let momentum = transition.momentum(to.numbers());
    let (regime, sites) = (&Regime::of(from.chain()), from.chain().sites());
    let symmetries = [from, to].map(|state| Symmetry::of(regime, sites, state.numbers()));
    let singular = [from, to].map(|state| Symmetry::of_singular(regime, sites, state.numbers()).is_some());
    if from.numbers().is_same_state(to.numbers(), regime, sites) {
        // At q = 0 the operator is the total spin over √N.
        let amplitude = (sites as f64 / 2.0 - from.down_spins() as f64) / (sites as f64).sqrt();
        return Ok((amplitude * amplitude, amplitude));
    }
    if transition.operator == Operator::Sz && momentum == 0
        || singular[0] != singular[1] && is_forbidden(symmetries)
    {
        return Ok((0.0, 0.0));
    }
    let (states, gate) = (States::new(from, to), Gate::new(transition));
    let factor = transition.momentum_factor(to.down_spins(), momentum);
    let is_crowded = [from, to].iter().any(|state| state.solution.is_crowded(sites));
    let line = Claim { is_crowded, ..Claim::new(momentum, 0.0, factor) };
    let careful = |tolerance| {
        let Element { amplitude, .. } = states.careful(tolerance)?;
        gate.admit(line, amplitude * amplitude / factor).map(|_| (amplitude * amplitude, amplitude))
    };
    if singular.contains(&true) {
        return careful(Tolerance::FULL)
            .or_else(|_| careful(Tolerance::LINE))
            .map_err(|_| SolveError::Singular);
    }
    let is_short = states.b.down_spins() <= FEW_ROOTS && !states.are_ideal();
    if is_short && let Ok(found) = careful(Tolerance::FULL) {
        return Ok(found);
    }
    let weight = match states.reduced_weight(&gate, line) {
        Ok(reduced) => reduced * factor,
        Err(cause) => return careful(Tolerance::LINE).map_err(|_| cause),
    };
    let sign = states.sign().or((weight < NEGLIGIBLE).then_some(1.0));
    let sign = sign.or_else(|| states.careful_sign()).unwrap_or(f64::NAN);
    Ok((weight, sign * weight.sqrt()))
}

/// Whether reflection forbids the matrix element between a regular state and a singular one, with roots at ±iζ/2.
/// Between two singular states the labels do not settle it.
fn is_forbidden(symmetries: [Option<Symmetry>; 2]) -> bool {
    let [a, b] = symmetries.map(|symmetry| symmetry.and_then(Symmetry::is_odd));
    a.zip(b).is_some_and(|(a, b)| a != b)
}

/// Two states in the order of the formulas: `a` has fewer roots, or else fewer complex ones. A real amplitude
/// is the same both ways.
struct States<'a> {
    a: &'a Eigenstate,
    b: &'a Eigenstate,
}

impl<'a> States<'a> {
    fn new(from: &'a Eigenstate, to: &'a Eigenstate) -> Self {
        let size = |state: &Eigenstate| (state.down_spins(), state.solution.roots.members.len());
        let (a, b) = if size(to) < size(from) { (to, from) } else { (from, to) };
        Self { a, b }
    }

    /// Whether a string was kept ideal although rounding would resolve its deviation.
    fn are_ideal(&self) -> bool {
        [self.a, self.b].iter().any(|state| {
            let roots = &state.solution.roots;
            let mut links = roots.strings.iter().flat_map(|string| &roots.links[string.links()]);
            links.any(|link| link.is_closed() && link.log.re > f64::EPSILON.ln())
        })
    }

    fn careful(&self, tolerance: Tolerance) -> Result<Element, SolveError> {
        let [a, b] =
            [self.a, self.b].map(|own| CarefulState::new(own.chain(), own.numbers(), Some(&own.solution)));
        careful::element(&a, &b, tolerance, &mut Trace::default())
    }

    fn careful_sign(&self) -> Option<f64> {
        let Element { amplitude, error, .. } = self.careful(SIGN_ONLY).ok()?;
        (error <= amplitude.abs()).then_some(amplitude.signum())
    }

    /// The weight over [`Transition::momentum_factor`], from the fast Laplacian.
    fn reduced_weight(&self, gate: &Gate, line: Claim) -> Result<f64, SolveError> {
        let (prepared, mut laplacian) =
            (PreparedChain::cold(self.a.chain(), self.a.numbers()), Laplacian::default());
        let first = laplacian.weight(&prepared, &self.a.solution, &self.b.solution)?;
        if self.are_ideal() {
            // Its error is that of the strings, which the caller has accepted.
            return gate.admit(line, first.value);
        }
        gate.admit_fast(line, first, || {
            let [a, b] = [self.a, self.b].map(|state| {
                let (mut solver, mut solution) = (Solver::default(), Solution::default());
                solver.set_twist(ROUNDING_TWIST * prepared.sites as f64);
                solver.solve(&prepared, state.numbers(), Start::GUESS, &mut solution).map(|()| solution)
            });
            laplacian.weight(&prepared, &a?, &b?)
        })
    }

    /// The sign of the amplitude, if the roots as they are leave no doubt of it.
    fn sign(&self) -> Option<f64> {
        let chain = TwistedChain::new(self.a.chain().sites(), self.a.chain().bethe_delta(), 0.0);
        if careful::is_free(chain) {
            return self.careful_sign();
        }
        let [a, b] = &[self.a, self.b]
            .map(|own| TwistedRoots::from_root_set(&Regime::of(own.chain()), &own.solution.roots));
        let (sin, cos) = phase(chain, a, self.a.solution.roots.sea.count, b).sin_cos();
        (sin.abs() < if self.are_ideal() { OFF_AXIS_IF_IDEAL } else { OFF_AXIS }).then_some(cos.signum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Chain;
    use crate::strings::{Base, QuantumNumbers};

    /// In each base with up to three complex roots, the first symmetric state and two others.
    fn states(chain: &Chain, down: usize) -> Vec<Eigenstate> {
        let few = |base: Base| {
            let numbers =
                || base.configurations().max_holes(1).take(5000).filter(QuantumNumbers::is_admissible);
            let chosen = numbers()
                .find(QuantumNumbers::is_symmetric)
                .into_iter()
                .chain(numbers().skip(2).step_by(101).take(2));
            chosen.filter_map(|numbers| Eigenstate::solve(chain, &numbers).ok()).collect::<Vec<_>>()
        };
        Base::all(chain, down, 3).unwrap().into_iter().flat_map(few).collect()
    }

    #[test]
    fn the_fast_weight_and_sign_are_the_careful_ones() {
        for (sites, down, delta) in [(60, 15, 0.8), (32, 15, 1.0), (40, 14, -0.3)] {
            let chain = Chain::new(sites, delta).unwrap();
            let (same, larger) = (states(&chain, down), states(&chain, down + 1));
            let (mut signs, mut doubts) = (0, 0);
            for from in &same {
                for to in same
                    .iter()
                    .chain(&larger)
                    .filter(|to| to.momentum() != from.momentum() || to.down_spins() > down)
                {
                    let (states, name) =
                        (States::new(from, to), format!("{chain}: {} to {}", from.numbers(), to.numbers()));
                    let careful = states.careful(Tolerance::FULL).expect(&name);
                    assert!(
                        (careful.energy - (states.b.energy() - states.a.energy())).abs() < 1e-9,
                        "{name}"
                    );
                    let operator = if to.down_spins() == down { Operator::Sz } else { Operator::Minus };
                    let (_, fast) =
                        weight_and_amplitude(&Transition::new(from, operator), from, to).expect(&name);
                    assert!((fast - careful.amplitude).abs() < 1e-9, "{name}: {fast} against {careful:?}");
                    if careful.amplitude.powi(2) > NEGLIGIBLE {
                        *if states.sign().is_some() { &mut signs } else { &mut doubts } += 1;
                    }
                }
            }
            assert!(signs > 50 && 20 * doubts < signs, "{chain}: {signs} signs, and {doubts} in doubt");
        }
    }

    #[test]
    fn a_string_after_a_hundred_real_roots_is_polished() {
        let chain = Chain::new(400, 0.75).unwrap();
        let numbers = Base::parse(&chain, "100x1+ 1x2+").unwrap().configurations().nth(7).unwrap();
        let (from, to) =
            (Eigenstate::lowest(&chain, 101).unwrap(), Eigenstate::solve(&chain, &numbers).unwrap());
        let careful = States::new(&from, &to).careful(Tolerance::FULL).unwrap().amplitude;
        let (_, fast) = weight_and_amplitude(&Transition::new(&from, Operator::Minus), &from, &to).unwrap();
        assert!((fast / careful - 1.0).abs() < 1e-8, "{fast} against {careful}");
    }
}
