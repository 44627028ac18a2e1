//! The equations and the steps of the string deviations.
//!
//! The Bethe equations of the roots above a link multiply to sh δ = F, where
//!
//! F = −sh(δ + 2i) · exp\[i Σ (Z(uₐ) − π(M − 1))\]
//!
//! stays finite as δ → 0, since Z lacks the terms of the links. Newton's method runs in ln δ, so a deviation keeps
//! its digits at any size. A string of two roots runs in sh²(z/2) of their distance z, which stays regular where
//! they meet and move apart along an axis.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use num_complex::Complex64;

use super::equations::{Equations, parity};
use super::roots::{ComplexString, Link, RootSet};
use super::steps::Trust;
use crate::chain::regime::Regime;
use crate::numeric::elementary::principal;

/// ln of the δ up to which its equation is linear in ln δ, so that one step can open a link this far.
/// From there it can only double.
const LOOSE: f64 = -2.5;
/// ln of the δ down to which a two-string moves in its spread. A step in ln δ is the same to this accuracy.
const SPREAD_MATTERS: f64 = -12.5;

/// What the equation of a link makes of its present δ.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LinkTerms {
    /// ln F.
    pub target: Complex64,
    /// ln(sh δ/F), with its phase from −π to π.
    pub mismatch: Complex64,
    /// The derivative in ln δ of the link's own phase, −θ₂(i + δ).
    pub slope: Complex64,
}

impl LinkTerms {
    /// `above` is the sum of Z − π(M − 1) over the members above the link.
    pub fn new(regime: &Regime, link: &Link, above: Complex64) -> Self {
        let (ratio, far) = (link.sh_ratio(regime), regime.sh(link.value + 2.0 * Complex64::I));
        let target = ln(far) + Complex64::I * (above - PI);
        let mismatch = link.log + ln(ratio) - target;
        Self {
            target,
            mismatch: Complex64::new(mismatch.re, principal(mismatch.im)),
            slope: -2.0 * regime.delta * regime.sigma / (ratio * far),
        }
    }
}

/// The equation of one link of a labelled string, at the present roots.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LinkEquation {
    pub residual: Complex64,
    /// The slope of the residual in ln δ, from the link's own term.
    pub slope: Complex64,
    /// ln F.
    pub target: Complex64,
    /// Whether δ of a middle link has the wrong sign, which no step can change.
    pub reversed: bool,
    /// The error of δ.
    pub error: f64,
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
    // F is taken as it will be once the string has moved, which removes an equal share of `total` from each member.
    let share = total / string.kind.length() as f64;
    let mut above = Complex64::ZERO;
    for c in string.links() {
        let (link, mirror) = (&roots.links[c], mirror_of(string, c));
        if mirror < c {
            let upper = results[mirror];
            results[c] =
                LinkEquation { residual: total - upper.residual.conj(), slope: -upper.slope.conj(), ..upper };
            continue;
        }
        above += equations.members[c].value() - parity(roots) - share;
        let LinkTerms { target, mut mismatch, mut slope } = LinkTerms::new(regime, link, above);
        let mut reversed = false;
        if link.is_closed() {
            mismatch = Complex64::ZERO;
        } else if string.split {
            // Both roots are on an axis, and their equation is that they have equal Bethe numbers.
            let mutual = roots.members[c].minus(&roots.members[c + 1], regime).phase(2).principal;
            let half_difference =
                (equations.members[c].principal - equations.members[c + 1].principal) / 2.0 - mutual;
            reversed = (mismatch.im + half_difference).cos() < 0.0;
            mismatch = Complex64::new(0.0, -half_difference);
        } else if mirror == c {
            reversed = mismatch.im.abs() > FRAC_PI_2;
            mismatch.im = 0.0;
        }
        let own = Complex64::I * mismatch;
        if string.kind.length() == 2 && !link.is_closed() {
            slope -= own * link.value * deflation(regime, link);
        }
        let larger_log = if link.is_closed() { target.re } else { link.log.re - mismatch.re.min(0.0) };
        let size = larger_log.min(0.0).exp();
        let error = if link.is_closed() || reversed { size } else { size * mismatch.l1_norm().min(1.0) };
        let residual = own + share * (c + 1 - string.first) as f64;
        results[c] = LinkEquation { residual, slope, target, reversed, error };
    }
}

/// The link that is as far below the centre of its string as `link` is above it.
fn mirror_of(string: &ComplexString, link: usize) -> usize {
    string.first + string.last() - 1 - link
}

/// The logarithm, quickly for the imaginary numbers that a middle link gives.
fn ln(z: Complex64) -> Complex64 {
    match (z.re == 0.0, z.im == 0.0 && z.re > 0.0) {
        (true, _) => Complex64::new(z.im.abs().ln(), FRAC_PI_2.copysign(z.im)),
        (_, true) => z.re.ln().into(),
        _ => z.ln(),
    }
}

/// Two equal roots always solve the equation of a two-string. To remove that false solution, the equation is
/// divided by sh z/√(1 + |sh z/σ|²) of their distance z. This is the logarithmic slope of that divisor.
fn deflation(regime: &Regime, link: &Link) -> Complex64 {
    let z = link.value + Complex64::I;
    let sh = regime.sh(z);
    regime.ch(z) / (sh * (1.0 + sh.norm_sqr() / (regime.sigma * regime.sigma)))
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

/// Moves the links of a string by `steps` in ln δ. A link that is closed or reversed takes its value from F instead.
pub(super) fn advance(
    regime: &Regime,
    string: &mut ComplexString,
    links: &mut [Link],
    equations: &[LinkEquation],
    steps: &[Complex64],
) {
    for c in string.links() {
        let (link, equation, mirror) = (links[c], &equations[c], mirror_of(string, c));
        let is_pair = string.kind.length() == 2;
        links[c] = if mirror < c {
            links[mirror].mirrored()
        } else if link.is_closed() || equation.reversed {
            // Far from the ideal string F says little, so a loose pair tries the other side of it.
            let turns_over = is_pair && equation.reversed && link.log.re > LOOSE;
            let phase = if turns_over { FRAC_PI_2.copysign(string.spread) } else { equation.target.im };
            from_log(regime, string, Complex64::new(equation.target.re.min(LOOSE), phase), mirror == c)
        } else if is_pair && link.log.re > SPREAD_MATTERS {
            let change = (spread_slope(regime, string, &link) * steps[c]).re;
            from_spread(regime, string, string.spread * change.exp())
        } else {
            from_log(regime, string, link.log + steps[c], mirror == c)
        };
    }
}

/// Gives the closed links the ln δ that their equations ask for. They stay closed.
pub(super) fn record_closed(roots: &mut RootSet, equations: &[LinkEquation]) {
    for string in &roots.strings {
        for c in string.links() {
            if roots.links[c].is_closed() {
                let link = Link { value: Complex64::ZERO, log: equations[c].target };
                roots.links[c] = if mirror_of(string, c) < c { link.mirrored() } else { link };
            }
        }
    }
}

/// The link of `string` with this ln δ.
pub(super) fn from_log(regime: &Regime, string: &mut ComplexString, log: Complex64, middle: bool) -> Link {
    let link = Link::from_log(log, middle);
    if string.kind.length() == 2 {
        string.spread = -regime.turn(link.value.im / 2.0).sin * regime.turn(1.0 + link.value.im / 2.0).sin;
        string.split = false;
    }
    link
}

/// The link of two roots z apart with sh²(z/2) = sh²(i/2) + `spread`.
pub(super) fn from_spread(regime: &Regime, string: &mut ComplexString, spread: f64) -> Link {
    let ideal = regime.ideal(1, 0).turn;
    let sine_squared = ideal.sin * ideal.sin - spread;
    let cosine_squared = 1.0 - regime.curvature * sine_squared;
    let value = if sine_squared < 0.0 {
        // The roots have met on the real axis.
        Complex64::new(2.0 * regime.inverse_sh((-sine_squared).sqrt()), -1.0)
    } else if cosine_squared < 0.0 {
        // They have met on the line of negative parity.
        let half_distance = regime.inverse_sh((-cosine_squared / regime.curvature).sqrt());
        Complex64::new(2.0 * half_distance, regime.imaginary_period() - 1.0)
    } else {
        // sin(a − b) = (sin²a − sin²b)/sin(a + b) keeps the digits of a small deviation.
        let sum = sine_squared.sqrt() * ideal.cos + cosine_squared.sqrt() * ideal.sin;
        Complex64::new(0.0, 2.0 * regime.inverse_sin(-spread / sum))
    };
    (string.spread, string.split) = (spread, value.re != 0.0);
    Link { value, log: ln(value) }
}
