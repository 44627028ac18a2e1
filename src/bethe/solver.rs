//! From quantum numbers to checked roots: the starts that are tried, and the scratch memory they share.

use std::f64::consts::PI;

use super::SolveError;
use super::checks::check;
use super::equations::energy;
use super::guess::Hints;
use super::links::from_spread;
use super::narrow;
use super::newton::{DETERMINANT_TOLERANCE, Newton, Pace};
use super::norm::pair_product;
use super::prepared::PreparedChain;
use super::roots::{ComplexString, RootSet};
use crate::numeric::scaled::Scaled;
use crate::strings::{QuantumNumbers, StringType};

/// The roots of an eigenstate, with what they give by themselves.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub roots: RootSet,
    /// The energy at J = 1 and h = 0.
    pub energy: f64,
    /// |det Φ| · Π |δ|.
    pub gaudin: Scaled,
    /// W · Π |δ|; see [`pair_product`].
    pub pairs: Scaled,
    /// The error of the low-rank kernels that its determinants can bear.
    pub tolerance: f64,
}

impl Default for Solution {
    fn default() -> Self {
        Self {
            roots: RootSet::default(),
            energy: 0.0,
            gaudin: Scaled::ONE,
            pairs: Scaled::ONE,
            tolerance: DETERMINANT_TOLERANCE,
        }
    }
}

/// Where the first attempt starts.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Start<'a> {
    /// From the counting function of the model's sea.
    Guess,
    /// The same, with what a similar state tells.
    Hinted(Hints<'a>),
    /// From the roots of a state of the same base.
    Roots(&'a RootSet),
}

/// How strings are treated, and how hard a solution is sought.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    /// Keep the strings ideal, and refuse those whose deviation in λ exceeds this.
    pub ideal_below: Option<f64>,
    /// Make only the first attempt.
    pub hasty: bool,
    /// Whether ζ/π is a fraction, or nearly one.
    pub rational: bool,
}

impl Options {
    /// Ideal strings up to a deviation of `threshold`.
    pub fn ideal(threshold: f64) -> crate::Result<Self> {
        if threshold.is_nan() || threshold <= 0.0 {
            return Err(crate::Error::parameter("the deviation threshold", threshold, "positive"));
        }
        Ok(Self { ideal_below: Some(threshold), ..Self::default() })
    }
}

/// The solver's scratch memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Solver {
    newton: Newton,
}

impl Solver {
    /// Solves the Bethe equations of `numbers` into `solution`.
    ///
    /// Newton's method runs first. If that fails, it runs again with cautious steps, and then from other
    /// shapes of the two-strings. The error is that of the first cautious run.
    pub fn solve(
        &mut self,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        options: Options,
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        self.newton.steps = 0;
        let place = |start: Start<'_>, roots: &mut RootSet| place(prepared, numbers, start, roots);
        place(start, &mut solution.roots);
        let first = self.attempt(prepared, numbers, Pace::Quick, options, solution);
        if matches!(first, Ok(()) | Err(SolveError::Deviated)) {
            return first;
        }
        if options.ideal_below.is_none()
            && !options.rational
            && self.solve_narrow(prepared, numbers, start, options, solution)
        {
            return Ok(());
        }
        if options.hasty || first == Err(SolveError::Imprecise) {
            return first;
        }
        for (leader, follower) in junctions(prepared, numbers) {
            place(start, &mut solution.roots);
            solution.roots.strings[follower].center = solution.roots.strings[leader].center;
            if self.attempt(prepared, numbers, Pace::Linear, options, solution).is_ok() {
                return Ok(());
            }
        }
        place(Start::Guess, &mut solution.roots);
        let Err(cause) = self.attempt(prepared, numbers, Pace::Patient, options, solution) else {
            return Ok(());
        };
        let pairs = (0..numbers.others.len()).filter(|&i| numbers.others[i].0 == StringType::PAIR);
        for (index, shape) in pairs
            .flat_map(|index| SHAPES.map(|shape| (index, shape)))
            .filter(|_| options.ideal_below.is_none())
        {
            let roots = &mut solution.roots;
            place(start, roots);
            let string = &mut roots.strings[index];
            roots.links[string.first] = from_spread(&prepared.regime, string, spread(prepared, shape));
            if self.attempt(prepared, numbers, Pace::Quick, options, solution).is_ok() {
                return Ok(());
            }
        }
        Err(cause)
    }

    /// The nested iteration for strings with narrow steps, from their given places and then from between the holes.
    fn solve_narrow(
        &mut self,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        start: Start<'_>,
        options: Options,
        solution: &mut Solution,
    ) -> bool {
        place(prepared, numbers, start, &mut solution.roots);
        solution.roots.place_members(&prepared.regime);
        let strings: Vec<_> =
            narrow::steps(&prepared.regime, &solution.roots).map(|step| step.string).collect();
        if strings.is_empty() {
            return false;
        }
        let places = narrow::between_holes(&numbers.real, &solution.roots.sea.x);
        let moves =
            places.iter().flat_map(|&center| strings.iter().map(move |&string| Some((string, center))));
        std::iter::once(None).chain(moves).take(NARROW_STARTS[usize::from(options.hasty)]).any(|moved| {
            place(prepared, numbers, start, &mut solution.roots);
            moved.inspect(|&(string, center)| solution.roots.strings[string].center = center);
            solution.roots.place_members(&prepared.regime);
            // Rounding can keep the nested iteration from ending when it is already near enough.
            let _ = self.newton.tether(prepared, &numbers.real, &mut solution.roots);
            self.attempt(prepared, numbers, Pace::Linear, options, solution).is_ok()
        })
    }

    fn attempt(
        &mut self,
        prepared: &PreparedChain,
        numbers: &QuantumNumbers,
        pace: Pace,
        options: Options,
        solution: &mut Solution,
    ) -> Result<(), SolveError> {
        let roots = &mut solution.roots;
        (solution.gaudin, solution.tolerance) =
            self.newton.run(prepared, &numbers.real, roots, options.ideal_below.is_some(), pace)?;
        check(&prepared.regime, roots, options)?;
        if !self.newton.equations.signs_hold(roots) && !numbers.is_singular() {
            return Err(SolveError::OtherState);
        }
        if options.rational && self.newton.is_adrift(&prepared.regime, roots) {
            return Err(SolveError::Imprecise);
        }
        solution.energy = energy(&prepared.regime, roots);
        solution.pairs = pair_product(&prepared.regime, roots);
        Ok(())
    }

    /// The Newton steps of the last solve, over all its attempts.
    #[cfg(test)]
    pub fn steps(&self) -> usize {
        self.newton.steps
    }

    /// After a solve: the slope Z′ of the counting function at each real root.
    pub fn slopes(&self) -> &[f64] {
        &self.newton.equations.sea.slope
    }

    /// ∂E/∂Δ at J = 1 of a state of real roots that was just solved.
    ///
    /// In the momenta k = θ₁ the energy is −Σ (Δ + cos k), and Δ enters the equations only through
    /// θ₂ = 2 atan[Δ sin k₋/(cos k₊ + Δ cos k₋)], with k± = (k ± k′)/2. That form is regular at Δ = 1.
    pub fn energy_slope(&mut self, prepared: &PreparedChain, roots: &RootSet) -> f64 {
        let (regime, turn) = (&prepared.regime, prepared.regime.ideal(1, 0).turn);
        // The sine and cosine of k/2, and θ₁′.
        let magnon = |&x: &f64| {
            let (sin, cos) = (regime.sh(x.into()).re * turn.cos, (regime.zeta * x).cosh() * turn.sin);
            let size = sin.hypot(cos);
            (sin / size, cos / size, regime.sigma / (size * size))
        };
        let magnons: Vec<_> = roots.sea.x[..roots.sea.count].iter().map(magnon).collect();
        for (residual, &(s, c, _)) in self.newton.equations.sea.residual.iter_mut().zip(&magnons) {
            let drift = |&(t, d, _): &(f64, f64, f64)| {
                let (sin, cos_plus, cos_minus) = (s * d - c * t, c * d - s * t, c * d + s * t);
                2.0 * sin * cos_plus
                    / ((regime.delta * sin).powi(2) + (cos_plus + regime.delta * cos_minus).powi(2))
            };
            *residual = -magnons.iter().map(drift).sum::<f64>();
        }
        let response = self.newton.respond(prepared, roots, DETERMINANT_TOLERANCE);
        magnons.iter().zip(response).map(|(&(s, c, slope), step)| 2.0 * s * c * slope * step - 1.0).sum()
    }
}

/// The pairs of strings that nearly form a complete string when their centres meet. Their phase then has a
/// narrow step, and a solution inside it is found only from there.
fn junctions<'a>(
    prepared: &'a PreparedChain,
    numbers: &'a QuantumNumbers,
) -> impl Iterator<Item = (usize, usize)> + 'a {
    /// The width in λ up to which a step counts as narrow.
    const NARROW: f64 = 0.05;
    let count = numbers.others.len();
    (0..count).flat_map(move |i| (0..i).map(move |j| (i, j))).filter(move |&(i, j)| {
        let (a, b) = (numbers.others[i].0, numbers.others[j].0);
        let joined = prepared.regime.ideal((a.length() + b.length()) as i32, a.quarters() - b.quarters());
        prepared.regime.zeta > NARROW && (prepared.regime.zeta * joined.turn.sin).abs() < NARROW
    })
}

/// The most starts of the nested iteration for one state, and the same in haste.
const NARROW_STARTS: [usize; 2] = [6, 2];

/// Shapes to start a two-string from, as its height over the ideal one. A negative height stands for two
/// real roots, and an infinite one for two roots on the line Im λ = π/2.
const SHAPES: [f64; 5] = [0.5, -0.7, 1.5, 2.6, f64::INFINITY];

fn spread(prepared: &PreparedChain, shape: f64) -> f64 {
    let regime = &prepared.regime;
    let sine = |height: f64| regime.turn(height / 2.0).sin.powi(2);
    let widest = (PI / regime.zeta).min(8.0);
    match shape {
        _ if shape < 0.0 => sine(1.0) * (1.0 + shape * shape),
        f64::INFINITY => sine(1.0) - 1.3 * sine(widest),
        _ => sine(1.0) - sine(shape.min(1.0 + 0.3 * shape * (widest - 1.0))),
    }
}

fn place(prepared: &PreparedChain, numbers: &QuantumNumbers, start: Start<'_>, roots: &mut RootSet) {
    prepared.guess(numbers, if let Start::Hinted(hints) = start { hints } else { Hints::default() }, roots);
    if let Start::Roots(nearby) = start {
        roots.sea.x.copy_from_slice(&nearby.sea.x);
        for (string, near) in roots.strings.iter_mut().zip(&nearby.strings) {
            string.center = near.center;
            if string.kind == near.kind {
                *string = ComplexString { number: string.number, first: string.first, ..*near };
                roots.links[string.links()].copy_from_slice(&nearby.links[near.links()]);
            }
        }
    }
}
