//! The equations and the steps of the string deviations.
//!
//! The Bethe equations of the roots above a link multiply to sh δ = F, where F stays finite as δ → 0.
//! Newton's method runs in ln δ, so a deviation keeps its digits at any size. A string of two roots
//! runs in sh²(z/2) of their distance z, which stays regular where they meet and move apart along an axis.

use std::f64::consts::{FRAC_PI_2, LN_2, PI, TAU};

use num_complex::Complex64;

use super::equations::Equations;
use super::roots::{ComplexString, Link, RootSet};
use super::steps::Trust;
use crate::chain::regime::Regime;

/// ln of the δ below which a string is ideal to rounding, even on the longest chain.
const CLOSED: f64 = -43.0;
/// ln of the δ up to which one step can open a link. From there it can only double.
const LOOSE: f64 = -2.5;

/// The equation of one link at the present roots.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LinkEquation {
    pub residual: Complex64,
    /// The slope of the residual in ln δ, from the link's own term.
    pub slope: Complex64,
    /// The slope that divides out the false solution in which the two roots of a pair are equal.
    pub deflation: Complex64,
    /// ln F.
    pub target: Complex64,
    /// Whether δ of a middle link has the wrong sign, which no step can change.
    pub reversed: bool,
    /// The error of δ.
    pub error: f64,
}

/// The phase in (−π, π].
fn principal(phase: f64) -> f64 {
    phase - TAU * (phase / TAU).round()
}

/// The equations of the links of one string, whose own equation has the residual `total`.
pub(super) fn evaluate(
    regime: &Regime,
    equations: &Equations,
    roots: &RootSet,
    string: &ComplexString,
    total: f64,
    results: &mut [LinkEquation],
) {
    let (length, strength) = (string.kind.length(), 2.0 * regime.delta * regime.sigma);
    let mut above = Complex64::from(-PI);
    for c in string.links() {
        let mirror = string.first + string.last() - 1 - c;
        let link = &roots.links[c];
        let (near, far) = (regime.sh(link.value), regime.sh(link.value + 2.0 * Complex64::I));
        let ratio = if link.is_closed() { Complex64::ONE } else { near / link.value };
        let slope = -strength / (ratio * far);
        if mirror < c {
            let upper = results[mirror];
            results[c] = LinkEquation { residual: total - upper.residual.conj(), slope, ..upper };
            continue;
        }
        let member = &equations.members[c];
        let parity = PI * ((roots.count() - 1) % 2) as f64;
        above += Complex64::new(
            member.principal + member.offset - parity - total / length as f64,
            member.imaginary,
        );
        let target = ln(far) + Complex64::I * above;
        let mut mismatch = if link.is_closed() { Complex64::ZERO } else { link.log + ln(ratio) - target };
        mismatch.im = principal(mismatch.im);
        let mut reversed = false;
        if string.split {
            // Both roots are on an axis, and they have equal Bethe numbers.
            let mutual = roots.members[c].minus(&roots.members[c + 1], regime).phase(2).principal;
            let half_difference = (member.principal - equations.members[c + 1].principal) / 2.0 - mutual;
            reversed = (mismatch.im + half_difference).cos() < 0.0;
            mismatch = Complex64::new(0.0, -half_difference);
        } else if mirror == c {
            reversed = mismatch.im.abs() > FRAC_PI_2;
            mismatch.im = 0.0;
        }
        let own = Complex64::I * mismatch;
        let deflation = if length == 2 && !link.is_closed() {
            -own * link.value * separation_slope(regime, link)
        } else {
            Complex64::ZERO
        };
        let size =
            if link.is_closed() { target.re } else { link.log.re - mismatch.re.min(0.0) }.min(0.0).exp();
        let error = if link.is_closed() || reversed { size } else { size * mismatch.l1_norm().min(1.0) };
        let residual = own + total * (c + 1 - string.first) as f64 / length as f64;
        results[c] = LinkEquation { residual, slope, deflation, target, reversed, error };
    }
}

/// The logarithm, quickly for the imaginary numbers that a middle link gives.
fn ln(z: Complex64) -> Complex64 {
    match (z.re == 0.0, z.im == 0.0 && z.re > 0.0) {
        (true, _) => Complex64::new(z.im.abs().ln(), FRAC_PI_2.copysign(z.im)),
        (_, true) => z.re.ln().into(),
        _ => z.ln(),
    }
}

/// The logarithmic slope in z of sh z/√(1 + |sh z/σ|²), which vanishes where two roots z apart are equal.
fn separation_slope(regime: &Regime, link: &Link) -> Complex64 {
    let z = link.value + Complex64::I;
    let sh = regime.sh(z);
    let cosh = 1.0 + 2.0 * (regime.zeta * regime.sh(z / 2.0)).powi(2);
    cosh / (sh * (1.0 + sh.norm_sqr() / (regime.sigma * regime.sigma)))
}

/// The change of ln |spread| of a two-string for a unit change of ln δ.
fn spread_slope(regime: &Regime, string: &ComplexString, link: &Link) -> Complex64 {
    regime.sh(link.value + Complex64::I) * link.value / (2.0 * string.spread)
}

/// Limits a step in ln δ of an open link. A tight link can shrink freely and open up to a loose one.
pub(super) fn limit_step(
    regime: &Regime,
    string: &ComplexString,
    link: &Link,
    step: Complex64,
    trust: &mut Trust,
) -> Complex64 {
    if link.log.re < LOOSE {
        return Complex64::new(step.re.min(LOOSE + LN_2 - link.log.re), step.im);
    }
    if string.kind.length() > 2 {
        return step / (step.norm() / LN_2).max(1.0);
    }
    let change = (spread_slope(regime, string, link) * step).re;
    if change == 0.0 { step } else { step * (trust.limit(change, 1.0) / change) }
}

/// Moves the links of a string by `steps` in ln δ. With `ideal`, they stay closed.
pub(super) fn advance(
    regime: &Regime,
    string: &mut ComplexString,
    links: &mut [Link],
    equations: &[LinkEquation],
    steps: &[Complex64],
    ideal: bool,
) {
    for c in string.links() {
        let mirror = string.first + string.last() - 1 - c;
        let (link, equation) = (links[c], &equations[c]);
        links[c] = if mirror < c {
            links[mirror].mirrored()
        } else if ideal {
            Link { value: Complex64::ZERO, log: equation.target }
        } else if link.is_closed() || equation.reversed {
            let sign =
                if equation.reversed && link.log.re > LOOSE { -string.spread * regime.sigma } else { 0.0 };
            let phase = if sign != 0.0 && string.kind.length() == 2 {
                -FRAC_PI_2.copysign(sign)
            } else {
                equation.target.im
            };
            from_log(regime, string, Complex64::new(equation.target.re.min(LOOSE), phase), mirror == c)
        } else if string.kind.length() == 2 && link.log.re > LOOSE - 10.0 {
            let change = (spread_slope(regime, string, &link) * steps[c]).re;
            from_spread(regime, string, string.spread * change.exp())
        } else {
            from_log(regime, string, link.log + steps[c], mirror == c)
        };
    }
}

/// The link with this ln δ. A middle link is imaginary, as its string is its own conjugate.
pub(super) fn from_log(
    regime: &Regime,
    string: &mut ComplexString,
    mut log: Complex64,
    middle: bool,
) -> Link {
    // A wild step can leave a phase so large that it has no digits to match δ.
    log.im = principal(log.im);
    if middle {
        log.im = FRAC_PI_2.copysign(log.im);
    }
    let value = match log.re {
        size if size < CLOSED => Complex64::ZERO,
        size if middle => Complex64::new(0.0, size.exp().copysign(log.im)),
        _ => log.exp(),
    };
    if string.kind.length() == 2 {
        string.spread = -regime.turn(value.im / 2.0).sin * regime.turn(1.0 + value.im / 2.0).sin;
        string.split = false;
    }
    Link { value, log }
}

/// The link of two roots z apart with sh²(z/2) = sh²(i/2) + `spread`.
pub(super) fn from_spread(regime: &Regime, string: &mut ComplexString, spread: f64) -> Link {
    let ideal = regime.ideal(1, 0).turn;
    let sine_squared = ideal.sin * ideal.sin - spread;
    let cosine_squared = 1.0 - regime.zeta * regime.zeta * sine_squared;
    let value = if sine_squared < 0.0 {
        Complex64::new(2.0 * regime.inverse_sh((-sine_squared).sqrt()), -1.0)
    } else if cosine_squared < 0.0 {
        Complex64::new(2.0 * (-cosine_squared).sqrt().asinh() / regime.zeta, PI / regime.zeta - 1.0)
    } else {
        // sin(a − b) = (sin²a − sin²b)/sin(a + b) keeps the digits of a small deviation.
        let sum = sine_squared.sqrt() * ideal.cos + cosine_squared.sqrt() * ideal.sin;
        Complex64::new(0.0, 2.0 * regime.inverse_sin(-spread / sum))
    };
    (string.spread, string.split) = (spread, value.re != 0.0);
    Link { value, log: ln(value) }
}
