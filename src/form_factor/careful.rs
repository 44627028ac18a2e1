//! The careful way to a matrix element: polished roots, dense determinants, and an estimate of the error.
//!
//! It tries `f64`, then double-double, and then the limit of a small real twist, which parts the roots that two
//! states share and makes singular ones finite. Each step is taken only if the one before is not precise enough.
//! The cost grows as the cube of the number of roots.

use std::sync::OnceLock;

use num_complex::Complex64;
use qd::Quad;

use super::Operator;
use crate::Chain;
use crate::bethe::SolveError;
use crate::bethe::twisted::ladder::{DEGENERATE, distance_to_degeneracy, richardson};
use crate::bethe::twisted::polish::polish;
use crate::bethe::twisted::roots::{Roots, TwistedChain};
use crate::determinants::amplitude::{BetheVector, amplitude, deformation, free_fermions};
use crate::determinants::laplacian::Weight;
use crate::numeric::precision::Real;

/// The first twist of a limit. Newton's method reaches it in one go, and double-double can lose its fourth power.
const FIRST_TWIST: f64 = 1e-5;
/// Near a root of unity, a twist mixes the states that are degenerate there unless it is far below the distance in Δ.
const TWIST_PER_DISTANCE: f64 = 1e-2;
/// Below this twist even double-double keeps too few digits.
const LEAST_TWIST: f64 = 1e-11;
/// Longer complete strings are so many that they would make every twist tiny, and they carry no weight.
const LONGEST_COMPLETE_STRING: usize = 16;
/// The number of twists, each half of the one before. Three or four are the rule.
const RUNGS: usize = 6;
/// Two roundings can be closer to each other than to the truth, so their difference counts this many times.
const CAUTION: f64 = 5.0;
/// The accepted error of an energy at J = 1, for each root.
const ENERGY_ERROR: f64 = 1e-11;
/// The roots of two different states, and their products e^{iP}, differ by far more than this.
const SAME: f64 = 1e-5;

/// The error that a caller accepts in an amplitude: `absolute` plus `relative` times its size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
}

impl Tolerance {
    /// Ten digits, unless the weight is too small to add to any sum.
    pub const FULL: Self = Self { absolute: 1e-12, relative: 1e-10 };
    /// What a scan asks of a line that it computes this way.
    pub const LINE: Self = Self { absolute: 3e-11, relative: 1e-9 };

    fn admits(self, amplitude: f64, error: f64) -> bool {
        error < self.absolute + self.relative * amplitude.abs()
    }

    /// Whether a weight of the fast formula is good enough. It must have five digits, unless it is too small to add to
    /// any sum, and its error must be negligible in the first moment at one momentum, which is of the order 1.
    pub fn trusts(weight: Weight) -> bool {
        const FIVE_DIGITS: f64 = 5e-6;
        const NEGLIGIBLE: f64 = 3e-10;
        /// The weight of a smaller amplitude is under the rounding of any sum rule.
        const UNSEEN: f64 = 1e-8;
        let relative = (NEGLIGIBLE / weight.value).clamp(Self::LINE.relative, FIVE_DIGITS);
        let (amplitude, error) = (weight.value.sqrt(), weight.amplitude_error);
        amplitude + error < UNSEEN || Self { relative, ..Self::LINE }.admits(amplitude, error)
    }
}

/// What an operator does between two states.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Element {
    /// The energy that the state gains, at J = 1 and h = 0.
    pub energy: f64,
    /// ⟨to|S_q|from⟩, which is real in the convention of [`FormFactor::amplitude`](super::FormFactor::amplitude).
    pub amplitude: f64,
    /// An estimate of the error of the amplitude.
    pub error: f64,
}

/// One solution with two independent sets of rounding errors, made when it is first needed.
type Polished<T> = OnceLock<Result<[BetheVector<T>; 2], SolveError>>;

/// The roots of a state, and all the work that depends on them alone. Keep it to use a reference state again;
/// threads can share it.
#[derive(Clone, Debug)]
pub(crate) struct CarefulState {
    chain: TwistedChain,
    start: Roots<f64>,
    plain: Polished<f64>,
    precise: Polished<Quad>,
    twisted: [Polished<Quad>; RUNGS],
}

impl CarefulState {
    /// A state whose roots nearly solve the Bethe equations. Strings can be ideal.
    pub fn new(chain: &Chain, mut start: Roots<f64>) -> Self {
        let chain = TwistedChain::new(chain.sites(), chain.bethe_delta(), 0.0);
        if !is_free(chain) {
            start.relink(&chain);
            start.align(&chain);
        }
        Self { chain, start, plain: OnceLock::new(), precise: OnceLock::new(), twisted: Default::default() }
    }

    fn plain(&self) -> Result<&[BetheVector<f64>; 2], SolveError> {
        polished(&self.plain, self.chain, || self.start.clone())
    }

    fn precise(&self) -> Result<&[BetheVector<Quad>; 2], SolveError> {
        polished(&self.precise, self.chain, || self.start.convert())
    }

    /// The state on a rung of the ladder of twists, followed from the rung before.
    fn twisted(&self, rung: usize) -> Result<&[BetheVector<Quad>; 2], SolveError> {
        let before = rung.checked_sub(1).map(|before| self.twisted(before)).transpose()?;
        polished(&self.twisted[rung], self.chain_on(rung), || {
            before.map_or_else(|| self.start.convert(), |vectors| vectors[0].roots.clone())
        })
    }

    /// The twists depend on the chain alone, so that a singular state has the same sign beside every other.
    fn chain_on(&self, rung: usize) -> TwistedChain {
        let TwistedChain { sites, delta, .. } = self.chain;
        let distance = distance_to_degeneracy(delta, LONGEST_COMPLETE_STRING.min(sites / 2));
        let first = if distance < DEGENERATE {
            FIRST_TWIST
        } else {
            (TWIST_PER_DISTANCE * distance).clamp(LEAST_TWIST, FIRST_TWIST)
        };
        TwistedChain::new(sites, delta, first / f64::from(1 << rung))
    }

    fn count(&self) -> usize {
        self.start.z.len()
    }

    fn has_roots_of(&self, other: &Self) -> bool {
        other.start.z.iter().all(|x| self.start.z.iter().any(|y| (x - y).norm() < SAME * x.norm()))
    }

    /// The energy of the roots as they were given.
    fn energy(&self) -> f64 {
        self.start.convert::<Quad>().energy(&self.chain).re
    }
}

fn polished<T: Real>(
    cell: &Polished<T>,
    chain: TwistedChain,
    start: impl FnOnce() -> Roots<T>,
) -> Result<&[BetheVector<T>; 2], SolveError> {
    let make = || Ok(polish(chain, &start())?.map(|roots| BetheVector::new(chain, roots)));
    cell.get_or_init(make).as_ref().map_err(|&cause| cause)
}

/// Whether Δ is zero, as far as an `f64` energy can tell.
pub(super) fn is_free(chain: TwistedChain) -> bool {
    chain.delta.abs() < DEGENERATE
}

/// The matrix element of `operator` between two states of one chain, to the given tolerance.
///
/// It is zero if the operator does not connect their numbers of roots.
pub(crate) fn element(
    operator: Operator,
    from: &CarefulState,
    to: &CarefulState,
    tolerance: Tolerance,
) -> Result<Element, SolveError> {
    let exactly = |amplitude| Ok(Element { energy: to.energy() - from.energy(), amplitude, error: 0.0 });
    if from.count().checked_add_signed(operator.added_down_spins()) != Some(to.count()) {
        return exactly(0.0);
    }
    let sites = from.chain.sites;
    if operator == Operator::Sz && (from.start.product() - to.start.product()).norm() < SAME {
        return exactly(if from.has_roots_of(to) { total_spin(sites, from.count()) } else { 0.0 });
    }
    // The formula is built on the state with fewer roots or fewer links. A real amplitude is the same both ways.
    let size = |state: &CarefulState| (state.count(), state.start.links.len());
    let (a, b, sign) = if size(to) < size(from) { (to, from, -1.0) } else { (from, to, 1.0) };
    if is_free(a.chain) {
        return exactly(free_fermions::amplitude(sites, &a.start.z, &b.start.z).re);
    }
    let regular = if a.start.is_singular() || b.start.is_singular() {
        Err(SolveError::Singular)
    } else {
        regular(a, b, tolerance)
    };
    let element = regular.or_else(|_| limit(a, b, tolerance))?;
    Ok(Element { energy: sign * element.energy, ..element })
}

/// The amplitude of Sᶻ between a state and itself: at q = 0 the operator is the total spin over √N.
pub(super) fn total_spin(sites: usize, down: usize) -> f64 {
    (sites as f64 / 2.0 - down as f64) / (sites as f64).sqrt()
}

/// The element without twist.
fn regular(a: &CarefulState, b: &CarefulState, tolerance: Tolerance) -> Result<Element, SolveError> {
    let plain = || Values::new(a.chain, a.plain()?, b.plain()?).accept(a.count(), tolerance);
    plain().or_else(|_| Values::new(a.chain, a.precise()?, b.precise()?).accept(a.count(), tolerance))
}

/// The element as the limit of a vanishing twist, in which the normalised states are smooth.
fn limit(a: &CarefulState, b: &CarefulState, tolerance: Tolerance) -> Result<Element, SolveError> {
    let mut ladder = Vec::new();
    for rung in 0..RUNGS {
        ladder.push(Values::new(a.chain_on(rung), a.twisted(rung)?, b.twisted(rung)?));
        if let Some(Ok(element)) =
            Values::extrapolate(&ladder).map(|values| values.accept(a.count(), tolerance))
        {
            return Ok(element);
        }
    }
    Err(SolveError::Imprecise)
}

/// A quantity with two sets of rounding errors, and the error of the limit that it came from.
#[derive(Clone, Copy)]
struct Twice {
    values: [Complex64; 2],
    truncation: f64,
}

impl Twice {
    /// Its real value and the error of that.
    fn estimate(self) -> (f64, f64) {
        let [first, second] = self.values;
        (first.re, CAUTION * (first - second).norm() + first.im.abs() + self.truncation)
    }

    fn extrapolate(ladder: impl Iterator<Item = Self> + Clone) -> Option<Self> {
        let limit =
            |i: usize| richardson(&ladder.clone().map(|rung| rung.values[i]).collect::<Vec<_>>()).pop();
        let (first, second) = (limit(0)?, limit(1)?);
        Some(Self { values: [first.value, second.value], truncation: first.error })
    }
}

/// The energy of b above a, and the amplitude between them.
struct Values {
    energy: Twice,
    amplitude: Twice,
}

impl Values {
    fn new<T: Real>(chain: TwistedChain, a: &[BetheVector<T>; 2], b: &[BetheVector<T>; 2]) -> Self {
        let q = deformation::<T>(chain.delta);
        let qs = [q, q + q.scale((2.0 * T::ROUNDING).into())];
        let twice = |values| Twice { values, truncation: 0.0 };
        Self {
            energy: twice([0, 1].map(|i| b[i].roots.energy(&chain) - a[i].roots.energy(&chain))),
            amplitude: twice([0, 1].map(|i| amplitude(chain, qs[i], &a[i], &b[i]))),
        }
    }

    fn extrapolate(ladder: &[Self]) -> Option<Self> {
        Some(Self {
            energy: Twice::extrapolate(ladder.iter().map(|rung| rung.energy))?,
            amplitude: Twice::extrapolate(ladder.iter().map(|rung| rung.amplitude))?,
        })
    }

    fn accept(&self, roots: usize, tolerance: Tolerance) -> Result<Element, SolveError> {
        let ((energy, energy_error), (amplitude, error)) =
            (self.energy.estimate(), self.amplitude.estimate());
        let precise = energy_error < ENERGY_ERROR * (roots + 1) as f64 && tolerance.admits(amplitude, error);
        precise.then_some(Element { energy, amplitude, error }).ok_or(SolveError::Imprecise)
    }
}
