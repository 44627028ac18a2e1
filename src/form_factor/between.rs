//! Which formula gives the form factor between two eigenstates.
//!
//! States of few roots take the [careful way](super::careful). With many roots, the weight comes from the
//! fast Laplacian and the sign from a low-rank determinant, and the careful way is left for where these fail.

use super::careful::{self, CarefulState, Element, Tolerance};
use super::{Operator, Transition};
use crate::Eigenstate;
use crate::bethe::SolveError;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::twisted::roots::{Roots, TwistedChain};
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
    let directly = (!from.is_limit() && !to.is_limit()).then(|| at_one_anisotropy(transition, from, to));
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
    let (from, to) = (from.at_neighbours(approach)?, to.at_neighbours(approach)?);
    let [near, middle, far] = [0, 1, 2].map(|i| at_one_anisotropy(transition, &from[i], &to[i]));
    let all = [near?, middle?, far?];
    let size = approach.limit(all.map(|found| found.0.sqrt())).ok_or(SolveError::Imprecise)?;
    Ok((size * size, size * all[0].1.signum()))
}

fn at_one_anisotropy(
    transition: &Transition,
    from: &Eigenstate,
    to: &Eigenstate,
) -> Result<(f64, f64), SolveError> {
    let with_weight = |amplitude: f64| (amplitude * amplitude, amplitude);
    let momentum = transition.momentum(to.numbers());
    let (regime, sites) = (&Regime::of(from.chain()), from.chain().sites());
    let symmetries = [from, to].map(|state| Symmetry::of(regime, sites, state.numbers()));
    let singular = [from, to].map(|state| Symmetry::of_singular(regime, sites, state.numbers()).is_some());
    if from.numbers().is_same_state(to.numbers(), regime, sites) {
        return Ok(with_weight(careful::total_spin(from.chain().sites(), from.down_spins())));
    }
    if transition.operator == Operator::Sz && momentum == 0
        || singular[0] != singular[1] && is_forbidden(symmetries)
    {
        return Ok((0.0, 0.0));
    }
    let states = States::new(from, to);
    let careful = |tolerance| states.careful(tolerance).map(|element| with_weight(element.amplitude));
    if singular.contains(&true) {
        return careful(Tolerance::FULL)
            .or_else(|_| careful(Tolerance::LINE))
            .map_err(|_| SolveError::Singular);
    }
    let is_short = states.b.down_spins() <= FEW_ROOTS && !states.are_ideal();
    if is_short && let Ok(found) = careful(Tolerance::FULL) {
        return Ok(found);
    }
    let weight = match states.reduced_weight() {
        Ok(reduced) => reduced * transition.momentum_factor(to.down_spins(), momentum),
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
    /// The roots z of the two.
    roots: [Roots<f64>; 2],
}

impl<'a> States<'a> {
    fn new(from: &'a Eigenstate, to: &'a Eigenstate) -> Self {
        let size = |state: &Eigenstate| (state.down_spins(), state.solution.roots.members.len());
        let (a, b) = if size(to) < size(from) { (to, from) } else { (from, to) };
        let (regime, sites) = (Regime::of(a.chain()), a.chain().sites());
        Self { a, b, roots: [a, b].map(|state| Roots::from_root_set(&regime, sites, &state.solution.roots)) }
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
        let operator =
            if self.a.down_spins() == self.b.down_spins() { Operator::Sz } else { Operator::Minus };
        let [a, b] = self.roots.clone().map(|roots| CarefulState::new(self.a.chain(), roots));
        careful::element(operator, &a, &b, tolerance)
    }

    fn careful_sign(&self) -> Option<f64> {
        let Element { amplitude, error, .. } = self.careful(SIGN_ONLY).ok()?;
        (error <= amplitude.abs()).then_some(amplitude.signum())
    }

    /// The weight over [`Transition::momentum_factor`], from the fast Laplacian.
    fn reduced_weight(&self) -> Result<f64, SolveError> {
        let prepared = PreparedChain::cold(self.a.chain(), self.a.numbers());
        let weight = Laplacian::default().weight(&prepared, &self.a.solution, &self.b.solution)?;
        if self.are_ideal() || Tolerance::trusts(weight) {
            Ok(weight.value)
        } else {
            Err(SolveError::Imprecise)
        }
    }

    /// The sign of the amplitude, if the roots as they are leave no doubt of it.
    fn sign(&self) -> Option<f64> {
        let chain = TwistedChain::new(self.a.chain().sites(), self.a.chain().bethe_delta(), 0.0);
        if careful::is_free(chain) {
            return self.careful_sign();
        }
        let [a, b] = &self.roots;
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
