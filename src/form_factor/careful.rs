//! The careful way to a matrix element: polished roots, dense determinants, and an estimate of the error.
//!
//! It tries `f64`, then double-double, and then the limit of a small real twist. A twist parts the roots that meet in one state
//! or that two states share, and it makes singular ones finite. The normalised states are analytic in it, however close those
//! roots are without it. Each step is taken only if the one before is not precise enough, at a cost that grows as the cube of
//! the number of roots.

use std::sync::OnceLock;

use num_complex::Complex64;

use crate::Chain;
use crate::bethe::guess::Start;
use crate::bethe::prepared::PreparedChain;
use crate::bethe::solution::Solution;
use crate::bethe::solver::Solver;
use crate::bethe::trace::Trace;
use crate::bethe::twisted::ladder::{DEGENERATE, RUNGS, passes_degeneracy, real_twists, richardson};
use crate::bethe::twisted::polish::polish;
use crate::bethe::twisted::roots::{TwistedChain, TwistedRoots};
use crate::bethe::{SolveError, Stage};
use crate::chain::regime::Regime;
use crate::determinants::amplitude::{BetheVector, amplitude, deformation, free_fermions};
use crate::determinants::laplacian::Weight;
use crate::numeric::double_double::DoubleDouble;
use crate::numeric::precision::{Real, round};
use crate::strings::{QuantumNumbers, Symmetry};

/// The accepted error of an energy at J = 1, for each root.
const ENERGY_ERROR: f64 = 1e-11;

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
    /// Two roundings can be closer to each other than to the truth, so their difference counts this many times.
    pub const CAUTION: f64 = 5.0;

    /// The tolerance for an error that will be magnified by `gain`. It is never tighter than [`Self::FULL`].
    pub fn over(self, gain: f64) -> Self {
        Self { relative: (self.relative / gain).max(Self::FULL.relative), ..self }
    }

    fn admits(self, amplitude: f64, error: f64) -> bool {
        error < self.absolute + self.relative * amplitude.abs()
    }

    /// Whether a weight of the fast formula is good enough. It must have five digits, unless it is too small to add to
    /// any sum, and its error must be negligible in the first moment at one momentum, which is of the order 1. Where the
    /// error itself `is_unsure`, the weight must be as good as a [line](Self::LINE) of the careful way.
    pub fn trusts(weight: Weight, is_unsure: bool) -> bool {
        const FIVE_DIGITS: f64 = 5e-6;
        const NEGLIGIBLE: f64 = 3e-10;
        /// The weight of a smaller amplitude is under the rounding of any sum rule.
        const UNSEEN: f64 = 1e-8;
        let relative =
            if is_unsure { 0.0 } else { NEGLIGIBLE / weight.value }.clamp(Self::LINE.relative, FIVE_DIGITS);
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
}

/// One solution with two independent sets of rounding errors, made when it is first needed.
type Polished<T> = OnceLock<Result<[BetheVector<T>; 2], SolveError>>;

/// A state, and all the work that depends on it alone. Keep it to use a reference state again; threads can share it.
#[derive(Clone, Debug)]
pub(crate) struct CarefulState {
    chain: Chain,
    numbers: QuantumNumbers,
    /// Its roots without twist, unless they are not known or not regular.
    start: Option<TwistedRoots<f64>>,
    /// Whether roots meet in it, or may.
    is_crowded: bool,
    plain: Polished<f64>,
    precise: Polished<DoubleDouble>,
    prepared: OnceLock<PreparedChain>,
    /// The rungs of the fine ladder, and those of the coarse one.
    twisted: Box<[[Polished<DoubleDouble>; RUNGS]; 2]>,
}

impl CarefulState {
    /// The state of `numbers`, with the `solution` that was found for them, if any. Its strings can be ideal.
    pub fn new(chain: &Chain, numbers: &QuantumNumbers, solution: Option<&Solution>) -> Self {
        let (regime, untwisted) = (Regime::of(chain), twisted(chain, 0.0));
        let is_singular = Symmetry::of_singular(&regime, chain.sites(), numbers).is_some();
        let regular = solution.filter(|solution| !is_singular && solution.magnification.is_finite());
        Self {
            chain: *chain,
            numbers: numbers.clone(),
            start: regular.map(|solution| linked(&regime, untwisted, solution)),
            is_crowded: solution.is_none_or(|solution| solution.is_crowded(chain.sites())),
            plain: OnceLock::new(),
            precise: OnceLock::new(),
            prepared: OnceLock::new(),
            twisted: Box::default(),
        }
    }

    fn start(&self) -> Result<&TwistedRoots<f64>, SolveError> {
        self.start.as_ref().ok_or(SolveError::Singular)
    }

    fn untwisted<'a, T: Real>(&self, cell: &'a Polished<T>) -> Result<&'a [BetheVector<T>; 2], SolveError> {
        polished(cell, twisted(&self.chain, 0.0), || Ok(self.start()?.convert()))
    }

    /// The state on a `rung` of a ladder, where the `chain` is twisted. Its label is solved there afresh.
    fn twisted(
        &self,
        is_coarse: bool,
        rung: usize,
        twist: f64,
    ) -> Result<&[BetheVector<DoubleDouble>; 2], SolveError> {
        let chain = twisted(&self.chain, twist);
        polished(&self.twisted[usize::from(is_coarse)][rung], chain, || {
            let prepared = self.prepared.get_or_init(|| PreparedChain::cold(&self.chain, &self.numbers));
            let (mut solver, mut solution) = (Solver::default(), Solution::default());
            solver.set_twist(twist);
            solver.solve(prepared, &self.numbers, Start::GUESS, &mut solution)?;
            Ok(linked(&prepared.regime, chain, &solution).convert())
        })
    }

    /// −1 if a twist has taken a string through ±iζ/2 on the way to these `twisted` roots, which changes the sign of the wave function.
    /// Its root near z = 0 is then on the other side of that point.
    fn sign_at(&self, twisted: &TwistedRoots<DoubleDouble>) -> f64 {
        let own = self.start.as_ref().and_then(|start| Some(start.z[start.singular?.small]));
        let moved = twisted.z.iter().map(|&z| round(z)).min_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()));
        own.zip(moved).map_or(1.0, |(own, moved)| (moved * own.conj()).re.signum())
    }
}

fn twisted(chain: &Chain, twist: f64) -> TwistedChain {
    TwistedChain::new(chain.sites(), chain.bethe_delta(), twist)
}

/// The roots z of a `solution`, with the links that suit them.
fn linked(regime: &Regime, chain: TwistedChain, solution: &Solution) -> TwistedRoots<f64> {
    let mut roots = TwistedRoots::from_root_set(regime, &solution.roots);
    if !is_free(chain) {
        roots.relink(&chain);
        roots.align(&chain);
    }
    roots
}

fn polished<T: Real>(
    cell: &Polished<T>,
    chain: TwistedChain,
    start: impl FnOnce() -> Result<TwistedRoots<T>, SolveError>,
) -> Result<&[BetheVector<T>; 2], SolveError> {
    let make = || Ok(polish(chain, &start()?)?.map(|roots| BetheVector::new(chain, roots)));
    cell.get_or_init(make).as_ref().map_err(|&cause| cause)
}

/// Whether Δ is zero, as far as an `f64` energy can tell.
fn is_free(chain: TwistedChain) -> bool {
    chain.delta.abs() < DEGENERATE
}

/// The matrix element between two states of one chain, to the given tolerance. It is that of Sᶻ if they have equally many
/// roots, and their momenta must then differ. Otherwise it is that of S⁺ or S⁻. Its sign is arbitrary unless it `is_signed`.
pub(crate) fn element(
    from: &CarefulState,
    to: &CarefulState,
    (tolerance, is_signed): (Tolerance, bool),
    trace: &mut Trace,
) -> Result<Element, SolveError> {
    // The formula is built on the state with fewer roots or fewer complex ones. A real amplitude is the same both ways.
    let size = |state: &CarefulState| (state.numbers.down_spins(), usize::MAX - state.numbers.real.len());
    let (a, b, sign) = if size(to) < size(from) { (to, from, -1.0) } else { (from, to, 1.0) };
    let (delta, is_crowded) = (a.chain.bethe_delta(), a.is_crowded || b.is_crowded);
    let element = trace.note(Stage::Polishing, delta, regular(a, b, tolerance)).or_else(|_| {
        let mut ladder = |is_coarse| {
            let found = limit(a, b, is_coarse, tolerance);
            let is_in_doubt = is_signed && is_coarse && passes_degeneracy(&a.chain);
            trace.note(
                Stage::TwistLimit,
                delta,
                if is_in_doubt { found.and_then(|found| with_fine_sign(a, b, found)) } else { found },
            )
        };
        ladder(is_crowded).or_else(|_| ladder(!is_crowded))
    })?;
    Ok(Element { energy: sign * element.energy, ..element })
}

/// The element without twist.
fn regular(a: &CarefulState, b: &CarefulState, tolerance: Tolerance) -> Result<Element, SolveError> {
    let (chain, starts) = (twisted(&a.chain, 0.0), [a.start()?, b.start()?]);
    if is_free(chain) {
        let [from, to] = starts.map(|roots| roots.convert::<DoubleDouble>().energy(&chain).re);
        let amplitude = free_fermions::amplitude(chain.sites, &starts[0].z, &starts[1].z).re;
        return Ok(Element { energy: to - from, amplitude });
    }
    // Most states come here because `f64` was barely too little, and two roundings of that size agree by luck every so often.
    const LUCK: f64 = 10.0;
    // Near Δ = 0 an amplitude of Sᶻ is Δ over the distance of two roots. If rounding sets that, a large one would pass for negligible.
    const NEARLY_FREE: f64 = 1e-8;
    let count = starts[0].z.len();
    let plain = || {
        if chain.delta.abs() < NEARLY_FREE {
            return Err(SolveError::Imprecise);
        }
        Values::new(chain, a.untwisted(&a.plain)?, b.untwisted(&b.plain)?).accept(count, tolerance.over(LUCK))
    };
    plain().or_else(|_| {
        Values::new(chain, a.untwisted(&a.precise)?, b.untwisted(&b.precise)?).accept(count, tolerance)
    })
}

/// The element as the limit of a vanishing twist. The twists are positive, which gives a singular state one sign beside every other.
fn limit(
    a: &CarefulState,
    b: &CarefulState,
    is_coarse: bool,
    tolerance: Tolerance,
) -> Result<Element, SolveError> {
    let mut ladder = Vec::new();
    for rung in 0..RUNGS {
        ladder.push(Values::twisted(a, b, is_coarse, rung)?);
        let accept = |values: Values| values.accept(a.numbers.down_spins(), tolerance).ok();
        if let Some(element) = Values::extrapolate(&ladder).and_then(accept) {
            return Ok(element);
        }
    }
    Err(SolveError::Imprecise)
}

/// A limit from the `coarse` twists, with the sign that it has at a fine one. Beside a fraction ζ/π, a wave function can vanish at a twist between the two.
fn with_fine_sign(a: &CarefulState, b: &CarefulState, coarse: Element) -> Result<Element, SolveError> {
    /// A sign needs one digit, and none if the amplitude is as small as the error of any other.
    const ONE_DIGIT: Tolerance = Tolerance { relative: 0.1, ..Tolerance::LINE };
    let size = coarse.amplitude.abs();
    if size < ONE_DIGIT.absolute {
        return Ok(coarse);
    }
    let (value, error) = Values::twisted(a, b, false, 0)?.amplitude.estimate();
    let agrees = ONE_DIGIT.admits(size, error + (value.abs() - size).abs());
    agrees.then_some(Element { amplitude: size.copysign(value), ..coarse }).ok_or(SolveError::Imprecise)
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
        (first.re, Tolerance::CAUTION * (first - second).norm() + first.im.abs() + self.truncation)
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

    /// Those on a `rung` of a ladder of twists.
    fn twisted(a: &CarefulState, b: &CarefulState, is_coarse: bool, rung: usize) -> Result<Self, SolveError> {
        let twist = real_twists(&a.chain, is_coarse)[rung];
        let (from, to) = (a.twisted(is_coarse, rung, twist)?, b.twisted(is_coarse, rung, twist)?);
        let (mut values, sign) = (
            Self::new(twisted(&a.chain, twist), from, to),
            a.sign_at(&from[0].roots) * b.sign_at(&to[0].roots),
        );
        values.amplitude.values.iter_mut().for_each(|value| *value *= sign);
        Ok(values)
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
        precise.then_some(Element { energy, amplitude }).ok_or(SolveError::Imprecise)
    }
}
