//! A small Newton solver that shares no code with the crate's.

use std::f64::consts::TAU;

use num_complex::Complex64;
use spinon::Chain;
use spinon::determinants::{IdealString, Roots};

/// A string, with a first guess of its centre, and its quantum number.
pub type Label = (IdealString, f64);

/// Real roots with the quantum numbers −(M − 1)/2 … (M − 1)/2.
pub fn packed(count: usize) -> Vec<Label> {
    (0..count).map(|j| (IdealString::new(0.0, 1, 1), j as f64 - (count as f64 - 1.0) / 2.0)).collect()
}

pub fn ground(chain: &Chain, down: usize) -> Roots {
    solve(chain, &packed(down)).unwrap()
}

/// Solves the logarithmic Bethe–Takahashi equations.
pub fn solve(chain: &Chain, labels: &[Label]) -> Option<Roots> {
    let sites = chain.sites() as f64;
    let start = labels.iter().map(|label| label.0.center.into()).collect();
    let centers = newton(start, |x, a| {
        let (own, number) = labels[a];
        let (phase, slope) = theta(chain, own.length, own.parity, x[a].re);
        let (mut value, mut row) = (sites * phase - TAU * number, vec![Complex64::ZERO; x.len()]);
        row[a] += sites * slope;
        for (b, (other, _)) in labels.iter().enumerate().filter(|&(b, _)| b != a) {
            let (first, last) = (own.length.abs_diff(other.length), own.length + other.length);
            for n in (first..last).step_by(2).flat_map(|n| [n, n + 2]).filter(|&n| n > 0) {
                let (phase, slope) = theta(chain, n, own.parity * other.parity, (x[a] - x[b]).re);
                value -= phase;
                row[a] -= slope;
                row[b] += slope;
            }
        }
        (value.into(), row)
    })?;
    let strings =
        labels.iter().zip(centers).map(|((old, _), x)| IdealString::new(x.re, old.length, old.parity));
    Roots::from_strings(chain, strings).ok()
}

/// Solves the full Bethe equations from ideal strings that are stretched a little.
pub fn deviate(ideal: &Roots) -> Option<Roots> {
    let chain = ideal.chain();
    let start = ideal.rapidities().iter().map(|x| Complex64::new(x.re, (1.0 + 1e-7) * x.im)).collect();
    let roots = newton(start, |x, a| {
        let (factor, slope) = phase_factor(chain, 1.0, x[a]);
        let (mut ratio, mut row) = (factor.powi(chain.sites() as i32), vec![Complex64::ZERO; x.len()]);
        row[a] += chain.sites() as f64 * slope;
        for b in (0..x.len()).filter(|&b| b != a) {
            let (factor, slope) = phase_factor(chain, 2.0, x[a] - x[b]);
            ratio /= factor;
            row[a] -= slope;
            row[b] += slope;
        }
        (ratio.ln(), row)
    })?;
    Roots::from_rapidities(chain, roots).ok()
}

/// The momentum index and the energy at J = 1, from the magnons' e^{ip} and cos p − Δ.
pub fn momentum_and_energy(roots: &Roots) -> (usize, f64) {
    let (chain, sites) = (roots.chain(), roots.chain().sites() as f64);
    let waves: Vec<Complex64> = roots.rapidities().iter().map(|&x| phase_factor(chain, 1.0, x).0).collect();
    let k = (waves.iter().product::<Complex64>().arg() * sites / TAU).round().rem_euclid(sites);
    (k as usize, waves.iter().map(|wave| (wave + wave.inv()).re / 2.0 - chain.delta()).sum())
}

/// θₙ of parity v, and its derivative.
fn theta(chain: &Chain, n: usize, parity: i8, x: f64) -> (f64, f64) {
    let (n, v) = (n as f64, f64::from(parity));
    if chain.delta() == 1.0 {
        return (2.0 * (2.0 * x / n).atan(), n / (x * x + n * n / 4.0));
    }
    let angle = n * chain.delta().acos();
    let phase = 2.0 * v * ((angle / 2.0).tan().powf(-v) * x.tanh()).atan();
    (phase, 2.0 * angle.sin() / (v * (2.0 * x).cosh() - angle.cos()))
}

/// sinh(x + inζ/2)/sinh(x − inζ/2), and its logarithmic derivative.
fn phase_factor(chain: &Chain, n: f64, x: Complex64) -> (Complex64, Complex64) {
    if chain.delta() == 1.0 {
        let (up, down) = (x + Complex64::I * n / 2.0, x - Complex64::I * n / 2.0);
        return (up / down, up.inv() - down.inv());
    }
    let shift = Complex64::I * n * chain.delta().acos() / 2.0;
    ((x + shift).sinh() / (x - shift).sinh(), (x + shift).tanh().inv() - (x - shift).tanh().inv())
}

/// `equation(x, a)` gives the value and the gradient of equation a.
fn newton(
    mut x: Vec<Complex64>,
    equation: impl Fn(&[Complex64], usize) -> (Complex64, Vec<Complex64>),
) -> Option<Vec<Complex64>> {
    for _ in 0..50 {
        let (values, rows) = (0..x.len()).map(|a| equation(&x, a)).unzip();
        let step = eliminate(rows, values);
        let size = step.iter().map(|step| step.norm_sqr()).sum::<f64>().sqrt();
        x.iter_mut().zip(step).for_each(|(x, step)| *x -= step / size.max(1.0));
        if size < 1e-11 {
            return Some(x);
        }
    }
    None
}

/// Gaussian elimination without pivoting, which these nearly diagonal systems allow.
fn eliminate(mut rows: Vec<Vec<Complex64>>, mut values: Vec<Complex64>) -> Vec<Complex64> {
    for k in 0..rows.len() {
        let pivot = rows[k].clone();
        for a in k + 1..rows.len() {
            let (factor, value) = (rows[a][k] / pivot[k], values[k]);
            rows[a][k..].iter_mut().zip(&pivot[k..]).for_each(|(entry, above)| *entry -= factor * above);
            values[a] -= factor * value;
        }
    }
    for k in (0..rows.len()).rev() {
        let known: Complex64 = (k + 1..rows.len()).map(|b| rows[k][b] * values[b]).sum();
        values[k] = (values[k] - known) / rows[k][k];
    }
    values
}
