//! The exponential, the sine, the cosine and the arctangent in every lane, good to about one unit in the last place.

use std::f64::consts::{FRAC_1_PI, FRAC_PI_2, FRAC_PI_4, LOG2_E, SQRT_2, TAU};

use super::lanes::Float;

/// (eʳ − 1 − r)/r² for |r| ≤ (ln 2)/2, in ascending powers of r: a Chebyshev fit.
const EXP_SERIES: [f64; 11] = [
    0.5,
    0.1666666666666667,
    0.04166666666666667,
    0.008333333333326136,
    0.001388888888888375,
    0.00019841269874815834,
    2.480158732554432e-05,
    2.7557255406285044e-06,
    2.7557273647451087e-07,
    2.5105214474751413e-08,
    2.0914685161418067e-09,
];

/// (atan z − z)/z³ for |z| ≤ tan(π/8), in ascending powers of z²: a Chebyshev fit.
const ATAN_SERIES: [f64; 11] = [
    -0.3333333333333333,
    0.19999999999995516,
    -0.14285714284665682,
    0.11111111015187018,
    -0.0909090457530649,
    0.07692183125376892,
    -0.06664510525508936,
    0.05858140904866328,
    -0.050854078345894844,
    0.03923044778479309,
    -0.019175404711104935,
];

/// (sin r − r)/r³ and (cos r − 1)/r², in ascending powers of r². Their Taylor series reach rounding at |r| = π/2.
const SIN_SERIES: [f64; 11] = taylor_series(3.0);
const COS_SERIES: [f64; 11] = taylor_series(2.0);

/// −1/n!, 1/(n + 2)!, … for n = 2 or 3.
const fn taylor_series(mut n: f64) -> [f64; 11] {
    let (mut series, mut factorial, mut index) = ([0.0; 11], -n * (n - 1.0), 0);
    while index < series.len() {
        series[index] = 1.0 / factorial;
        (factorial, n, index) = (-factorial * (n + 1.0) * (n + 2.0), n + 2.0, index + 1);
    }
    series
}

/// π in two parts, the first of which times a small whole number is exact.
const PI_PARTS: [f64; 2] = [3.0 + 0.14159265346825123, 1.2154201013012384e-10];
/// ln 2 in two parts, the first of which times a small whole number is exact.
const LN_2_PARTS: [f64; 2] = [0.6931471803691238, 1.9082149292705877e-10];
/// Adding and subtracting this rounds to a whole number.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// The whole number nearest to `x`, for |x| < 2⁵¹. Unlike `f64::round` it is no library call.
#[inline(always)]
pub(crate) fn nearest<F: Float>(x: F) -> F {
    x + x.splat(ROUNDER) - x.splat(ROUNDER)
}

/// The angle modulo 2π, from −π to π.
#[inline(always)]
pub(crate) fn principal<F: Float>(angle: F) -> F {
    angle - nearest(angle * angle.splat(1.0 / TAU)) * angle.splat(TAU)
}

/// A polynomial by two interleaved Horner chains, which halves the latency.
#[inline(always)]
fn polynomial<F: Float>(x: F, c: &[f64; 11]) -> F {
    let square = x * x;
    let mut even = square.fma(x.splat(c[10]), x.splat(c[8]));
    let mut odd = square.fma(x.splat(c[9]), x.splat(c[7]));
    even = even.fma(square, x.splat(c[6]));
    odd = odd.fma(square, x.splat(c[5]));
    even = even.fma(square, x.splat(c[4]));
    odd = odd.fma(square, x.splat(c[3]));
    even = even.fma(square, x.splat(c[2]));
    odd = odd.fma(square, x.splat(c[1]));
    odd.fma(x, even.fma(square, x.splat(c[0])))
}

/// eˣ and eˣ − 1, for |x| < 700.
#[inline(always)]
pub(crate) fn exp_and_expm1<F: Float>(x: F) -> (F, F) {
    let doublings = x.fma(x.splat(LOG2_E), x.splat(ROUNDER)) - x.splat(ROUNDER);
    let rest = doublings.fma(x.splat(-LN_2_PARTS[1]), doublings.fma(x.splat(-LN_2_PARTS[0]), x));
    let growth = (rest * rest).fma(polynomial(rest, &EXP_SERIES), rest);
    let scale = doublings.power_of_two();
    (scale.fma(growth, scale), scale.fma(growth, scale - x.splat(1.0)))
}

/// sin x and cos x. Near its zeros the cosine errs by a rounding of 1.
#[inline(always)]
pub(crate) fn sin_and_cos<F: Float>(x: F) -> (F, F) {
    let half_turns = nearest(x * x.splat(FRAC_1_PI));
    let rest = half_turns.fma(x.splat(-PI_PARTS[1]), half_turns.fma(x.splat(-PI_PARTS[0]), x));
    let odd = nearest(half_turns * x.splat(0.5)).fma(x.splat(-2.0), half_turns).magnitude();
    let (sign, square) = (x.splat(0.5) - odd, rest * rest);
    let sin = (rest * square).fma(polynomial(square, &SIN_SERIES), rest);
    (sin.flip_by(sign), square.fma(polynomial(square, &COS_SERIES), x.splat(1.0)).flip_by(sign))
}

/// atan(p/q) in [−π/2, π/2]. The sign is that of the sign bits, so q = ±0 is allowed.
#[inline(always)]
pub(crate) fn atan_ratio<F: Float>(p: F, q: F) -> F {
    let (rise, run) = (p.magnitude(), q.magnitude());
    let (low, high) = (rise.smaller(run), rise.larger(run).larger(p.splat(f64::MIN_POSITIVE)));
    let octant = high * p.splat(SQRT_2 - 1.0);
    let z = low.if_below(octant, low, low - high) / low.if_below(octant, high, low + high);
    let square = z * z;
    let angle = (z * square).fma(polynomial(square, &ATAN_SERIES), z)
        + low.if_below(octant, p.splat(0.0), p.splat(FRAC_PI_4));
    run.if_below(rise, p.splat(FRAC_PI_2) - angle, angle).flip_by(p).flip_by(q)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::numeric::lanes::{Block, PORTABLE, Quad, vectorized};

    #[inline(always)]
    fn all<Q: Quad>(isa: Q, x: f64) -> [f64; 3] {
        let (exp, expm1) = exp_and_expm1(isa.wide(x));
        [exp.block()[0], expm1.block()[5], atan_ratio(isa.wide(x), isa.wide(-0.7)).block()[7]]
    }

    vectorized! {
        fn dispatched(isa: Q, x: f64) -> [f64; 3] { all(isa, x) }
    }

    #[test]
    fn the_sine_and_the_cosine_match_the_standard_library() {
        for x in (-400..400).map(|i| f64::from(i).powi(3) * 3.1e-7) {
            let (sin, cos) = sin_and_cos(x);
            assert_relative_eq!(sin, x.sin(), epsilon = 0.0, max_relative = 7e-16);
            assert_relative_eq!(cos, x.cos(), epsilon = 4e-16);
        }
    }

    #[test]
    fn every_instruction_set_matches_the_standard_library() {
        for x in (-400..400).map(|i| f64::from(i).powi(5) * 3.1e-12) {
            for values in [dispatched(x), all(PORTABLE, x)] {
                for (ours, theirs) in values.into_iter().zip([x.exp(), x.exp_m1(), (x / -0.7).atan()]) {
                    assert_relative_eq!(ours, theirs, epsilon = 0.0, max_relative = 7e-16);
                }
            }
        }
    }
}
