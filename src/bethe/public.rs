//! The solvers and residuals in the paper's rapidities, for one state at a time.

use num_complex::Complex64;

use super::guess::Start;
use super::phases::Phases;
use super::prepared::PreparedChain;
use super::solution::Solution;
use super::solver::Solver;
use crate::chain::regime::Regime;
use crate::numeric::elementary::principal;
use crate::strings::{QuantumNumbers, StringType};
use crate::{Chain, Error, Result};

/// Solves the logarithmic equations of real roots, N θ₁(λⱼ) − Σₖ θ₂(λⱼ − λₖ) = 2π Iⱼ.
///
/// The roots come in the order of `numbers`, and so must those of the `start`.
pub fn solve_logarithmic(chain: &Chain, numbers: &[f64], start: Option<&[f64]>) -> Result<Vec<f64>> {
    let mut order: Vec<usize> = (0..numbers.len()).collect();
    order.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
    start.map(|start| check_length("rapidities", start.len(), numbers.len())).transpose()?;
    let start: Option<Vec<f64>> = start.map(|start| order.iter().map(|&j| start[j]).collect());
    let ascending =
        solve_takahashi(chain, &QuantumNumbers::real(numbers.iter().copied())?, start.as_deref())?;
    let mut roots = vec![0.0; numbers.len()];
    order.into_iter().zip(ascending).for_each(|(j, root)| roots[j] = root);
    Ok(roots)
}

/// Solves the Bethe–Takahashi equations of ideal strings, N θⱼ(λʲ_α) − Σ Θⱼₖ(λʲ_α − λᵏ_β) = 2π Iʲ_α.
///
/// The centres come in the order of [`QuantumNumbers::iter`], and so must those of the `start`. A solution need not
/// be near an eigenstate: [`solve_full`] tells.
pub fn solve_takahashi(chain: &Chain, numbers: &QuantumNumbers, start: Option<&[f64]>) -> Result<Vec<f64>> {
    numbers.check(chain)?;
    let places = start
        .map(|centers| places_of(chain, numbers, &ideal_rapidities(chain, numbers, centers)?))
        .transpose()?;
    let (prepared, mut solution) = (PreparedChain::cold(chain, numbers), Solution::default());
    let start = places.as_deref().map_or(Start::GUESS, Start::Roots);
    Solver::default().solve_ideal(&prepared, numbers, start, f64::INFINITY, &mut solution)?;
    let (roots, unit) = (&solution.roots, prepared.regime.rapidity_unit());
    let centers = roots.sea.roots().iter().copied().chain(roots.strings.iter().map(|string| string.center));
    Ok(centers.map(|center| center * unit).collect())
}

/// The roots λ + iζ(n + 1 − 2a)/2 + iπ(1 − v)/4 of ideal strings with these `centers`, each string from the top down.
pub fn ideal_rapidities(chain: &Chain, numbers: &QuantumNumbers, centers: &[f64]) -> Result<Vec<Complex64>> {
    let regime = Regime::of(chain);
    let string = |(kind, center): (StringType, f64)| {
        let axis = f64::from(kind.quarters()) * regime.imaginary_period();
        let unit = regime.rapidity_unit();
        kind.half_steps()
            .map(move |half_steps| Complex64::new(center, (f64::from(half_steps) + axis) / 2.0 * unit))
    };
    Ok(strings_at(chain, numbers, centers)?.into_iter().flat_map(string).collect())
}

/// Solves the full Bethe equations, and so refines ideal strings to the roots of their eigenstate.
///
/// The roots come as in [`ideal_rapidities`], which makes a `start` from centres. The start saves time, and never
/// decides which state is found. A deviation below rounding is lost in the plain numbers that this returns; an
/// [`Eigenstate`](crate::Eigenstate) keeps it, and also takes the limit that some states need at a rational ζ/π.
pub fn solve_full(
    chain: &Chain,
    numbers: &QuantumNumbers,
    start: Option<&[Complex64]>,
) -> Result<Vec<Complex64>> {
    numbers.check(chain)?;
    let places = start.map(|start| places_of(chain, numbers, start)).transpose()?;
    let (prepared, mut solution) = (PreparedChain::cold(chain, numbers), Solution::default());
    Solver::default().solve(
        &prepared,
        numbers,
        places.as_deref().map_or(Start::GUESS, Start::Roots),
        &mut solution,
    )?;
    let rapidity =
        |index| solution.labelled_root(&prepared.regime, index).0 * prepared.regime.rapidity_unit();
    Ok((0..numbers.down_spins()).map(rapidity).collect())
}

/// For each string, its [`counting_function`](super::counting_function) less its quantum number.
pub fn takahashi_residuals(chain: &Chain, numbers: &QuantumNumbers, centers: &[f64]) -> Result<Vec<f64>> {
    let phases = Phases::new(chain, [])?;
    let strings = strings_at(chain, numbers, centers)?
        .into_iter()
        .map(|(kind, center)| Ok((kind, phases.checked(center)?)));
    let strings = strings.collect::<Result<Vec<_>>>()?;
    Ok(numbers
        .iter()
        .zip(&strings)
        .map(|((kind, number), &(_, x))| phases.counting(kind, x, &strings) - number)
        .collect())
}

/// For each root, the logarithm of the left side of its Bethe equation over the right side:
///
/// \[sinh(λⱼ + iζ/2)/sinh(λⱼ − iζ/2)\]ᴺ = Π_{k≠j} sinh(λⱼ − λₖ + iζ)/sinh(λⱼ − λₖ − iζ).
///
/// In a string of the deviation δ, the rounding of the roots alone leaves a residual of 10⁻¹⁶/δ. It is not finite
/// for an ideal string.
pub fn residuals(chain: &Chain, rapidities: &[Complex64]) -> Result<Vec<Complex64>> {
    let regime = Regime::of(chain);
    let roots = finite_places(&regime, rapidities)?;
    let log_ratio = |z: Complex64, height: f64| {
        (regime.sh(z + Complex64::I * height) / regime.sh(z - Complex64::I * height)).ln()
    };
    let residual = |(j, &u): (usize, &Complex64)| {
        let others = roots.iter().enumerate().filter(|&(k, _)| k != j);
        let sum = chain.sites() as f64 * log_ratio(u, 0.5)
            - others.map(|(_, &v)| log_ratio(u - v, 1.0)).sum::<Complex64>();
        Complex64::new(sum.re, principal(sum.im))
    };
    Ok(roots.iter().enumerate().map(residual).collect())
}

/// The roots u of `rapidities`, which must be as many as `numbers` have.
pub(crate) fn places_of(
    chain: &Chain,
    numbers: &QuantumNumbers,
    rapidities: &[Complex64],
) -> Result<Vec<Complex64>> {
    check_length("rapidities", rapidities.len(), numbers.down_spins())?;
    finite_places(&Regime::of(chain), rapidities)
}

fn finite_places(regime: &Regime, rapidities: &[Complex64]) -> Result<Vec<Complex64>> {
    let place = |&rapidity: &Complex64| {
        let u = rapidity / regime.rapidity_unit();
        let allowed = || {
            format!("finite, with a real part of at most {:.0e}", regime.infinity() * regime.rapidity_unit())
        };
        if u.is_finite() && u.re.abs() <= regime.infinity() {
            Ok(u)
        } else {
            Err(Error::parameter("rapidity", rapidity, allowed()))
        }
    };
    rapidities.iter().map(place).collect()
}

/// The type of each string of `numbers`, with its centre.
fn strings_at(chain: &Chain, numbers: &QuantumNumbers, centers: &[f64]) -> Result<Vec<(StringType, f64)>> {
    numbers.check(chain)?;
    check_length("centres", centers.len(), numbers.iter().count())?;
    Ok(numbers.iter().zip(centers).map(|((kind, _), &center)| (kind, center)).collect())
}

fn check_length(what: &str, given: usize, wanted: usize) -> Result<()> {
    if given == wanted {
        return Ok(());
    }
    Err(Error::parameter(
        "the length of the list",
        given,
        format!("{wanted}, the number of {what} that the quantum numbers have"),
    ))
}
