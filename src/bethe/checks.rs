//! Whether the strings of a solution are tight enough for its quantum numbers to be beyond doubt.
//!
//! The quantum numbers of a state are those that it has under a strong [confinement](super::confinement). If its
//! strings are tight already, confining it changes nothing in their pattern, and the labelled equations hold all
//! the way. A solution of those equations with loose strings can be the state of other quantum numbers.

use num_complex::Complex64;

use super::collapse::SHEDDING;
use super::equations::Equations;
use super::prepared::PreparedChain;
use super::roots::{ComplexString, RootSet};
use crate::chain::regime::Regime;
use crate::strings::QuantumNumbers;
use crate::strings::periodic::Excess;

/// Two roots this close are equal. Newton's method brings equal roots far closer.
pub(super) const EQUAL: f64 = 1e-6;
/// The two roots of a pair that are this close, over the width of the kernel, may be on their way to being equal.
const COLLAPSING: f64 = 1e-3;
/// A string is beyond doubt if no rival is nearer to a link than δ over this.
const BEYOND_DOUBT: f64 = 0.2;
/// A two-string is its own conjugate however it deforms, so its roots stay together, and a δ of more than this
/// share of the kernel's width counts as no more.
const PAIR_DEVIATION: f64 = 0.1;
/// No two real roots of an eigenstate are closer than about 1/N widths of the kernel, unless they are about to meet. Roots at
/// this share of that can be on their way to a triple root, which Newton's method nears too slowly to tell.
pub(super) const CROWDED: f64 = 1e-2;
/// A pair is wide if its δ is above this. At δ = i its roots are where the ends of a three-string would be.
const WIDE: f64 = 0.6;

/// The distance from `place` to the nearest root, other than two members.
fn clearance(regime: &Regime, roots: &RootSet, place: Complex64, except: [usize; 2]) -> f64 {
    let sea = roots.sea.roots();
    // Over a real period, the first and the last root are neighbours too.
    let ends = sea.first().into_iter().chain(sea.last()).filter(|_| regime.is_gapped());
    let middle = ends.clone().sum::<f64>() / 2.0;
    let within = middle + regime.reduced_real(place.re - middle);
    let next = sea.partition_point(|&x| x < within);
    let real = sea[next.saturating_sub(1)..sea.len().min(next + 1)].iter().chain(ends).map(Complex64::from);
    let members = roots.members.iter().enumerate().filter(|(c, _)| !except.contains(c));
    let squares = real
        .chain(members.map(|(_, point)| point.value(regime)))
        .map(|u| regime.reduced(u - place).norm_sqr());
    squares.fold(f64::INFINITY, f64::min).sqrt()
}

/// The largest ratio, in one string, of a deviation to the distance of the nearest rival for either end of its link.
/// A δ counts as at most `largest` times the width of the kernel.
fn looseness(regime: &Regime, roots: &RootSet, string: &ComplexString, largest: f64) -> f64 {
    let (width, at) = (regime.kernel_width(), |c: usize| roots.members[c].value(regime));
    let ratio = |c: usize| {
        let images = [at(c) - Complex64::I, at(c + 1) + Complex64::I];
        let rival =
            images.map(|image| clearance(regime, roots, image, [c, c + 1])).into_iter().fold(width, f64::min);
        roots.links[c].log.re.exp().min(largest * width) / rival
    };
    string.links().map(ratio).fold(0.0, |worst, ratio| if ratio <= worst { worst } else { ratio })
}

/// The largest deviation of a string, over the distance by which its ends miss closing a ring round the period.
fn ring_looseness(regime: &Regime, roots: &RootSet, string: &ComplexString) -> f64 {
    let ends = roots.members[string.first].value(regime) - roots.members[string.last()].value(regime);
    let largest = string.links().map(|c| roots.links[c].log.re).fold(f64::NEG_INFINITY, f64::max);
    largest.exp() / regime.reduced(ends + Complex64::I).norm_sqr().sqrt()
}

/// The [`looseness`] of the loosest string, if any has links.
pub(super) fn loosest(regime: &Regime, roots: &RootSet) -> Option<f64> {
    let measure =
        |string| looseness(regime, roots, string, f64::INFINITY).max(ring_looseness(regime, roots, string));
    roots.strings.iter().filter(|string| string.kind.length() > 1).map(measure).max_by(f64::total_cmp)
}

/// Whether a solution of the labelled equations can be taken for the eigenstate of its quantum numbers, unless it
/// [is ambiguous](is_ambiguous) or has equal roots.
pub(super) fn is_beyond_doubt(prepared: &PreparedChain, roots: &RootSet) -> bool {
    let regime = &prepared.regime;
    let is_tight = |string: &ComplexString| match string.kind.length() {
        1 => true,
        2 => {
            let distance = regime.reduced(roots.links[string.first].value + Complex64::I).l1_norm();
            distance > COLLAPSING * regime.kernel_width()
                && looseness(regime, roots, string, PAIR_DEVIATION) < BEYOND_DOUBT
        }
        _ => {
            looseness(regime, roots, string, f64::INFINITY).max(ring_looseness(regime, roots, string))
                < BEYOND_DOUBT
        }
    };
    roots.strings.iter().all(is_tight) && (!regime.is_gapped() || is_in_order(prepared, roots))
}

/// Whether the real roots of a gapped chain are apart and in their order. Near Δ = 1 the counting function falls at each root
/// near half the period, so two can change places.
fn is_in_order(prepared: &PreparedChain, roots: &RootSet) -> bool {
    let (regime, sea) = (&prepared.regime, roots.sea.roots());
    let least = CROWDED * regime.kernel_width() / prepared.sites as f64;
    let ends = sea.first().zip(sea.last());
    ends.is_none_or(|(first, last)| first + regime.real_period() - last > least)
        && sea.windows(2).all(|pair| pair[1] - pair[0] > least)
}

/// Whether a solution for a gapped chain can be the state of another label, which has a string beyond its last slot of Δ = 1.
///
/// Toward Δ = 1 such a string [sheds a root](super::collapse), and what is left can be a wide pair with that root between its two.
/// A string that is two slots beyond its last belongs at half the period. Anywhere else, its equations are those of a tight string
/// with a real root that has been shed.
pub(super) fn is_ambiguous(prepared: &PreparedChain, numbers: &QuantumNumbers, roots: &RootSet) -> bool {
    let (regime, sea) = (&prepared.regime, roots.sea.roots());
    if !regime.is_gapped() || numbers.others.is_empty() {
        return false;
    }
    let of_length = |length: usize| roots.strings.iter().filter(move |string| string.kind.length() == length);
    let is_astray = |own: Excess| {
        let is_at_end = |side: f64| {
            of_length(own.length)
                .any(|string| (side * string.center / regime.real_period() - 0.5).abs() < 0.125)
        };
        own.length > 1 && (own.left > 1 && !is_at_end(-1.0) || own.right > 1 && !is_at_end(1.0))
    };
    let holds_root = |pair: &ComplexString| {
        let opening = roots.links[pair.first].value.im;
        let is_held = |x: &f64| regime.reduced_real(x - pair.center).abs() < 1.0 + opening;
        // Past δ = i a pair adds no turn to the phase of a real root, which can make up for that by going round the period.
        let is_round = |x: &f64| opening > 1.0 && x.abs() > regime.real_period() / 2.0;
        opening > WIDE && sea.iter().any(|x| is_held(x) || is_round(x))
    };
    regime.sharpness() > SHEDDING && Excess::all(prepared.sites, numbers).any(is_astray)
        || of_length(2).any(holds_root)
}

/// Whether a pair has opened while another string, or an end of the sea, is where the counting function is flat. The equations
/// are not convex there, and the same roots can solve those of two labels.
pub(super) fn has_flat_rival(regime: &Regime, roots: &RootSet, equations: &Equations) -> bool {
    /// The slope that a pair can take off the counting function, times the width of the kernel.
    const FLAT: f64 = 5.0;
    let width = regime.kernel_width();
    let of_string = |string: &ComplexString| {
        equations.members[string.members()].iter().map(|own| own.slope.re).sum::<f64>().abs()
            / string.kind.length() as f64
    };
    // For Δ < 0 a pair lies about the other axis, and opens the other way.
    let is_opened = |pair: &&ComplexString| {
        pair.kind.length() == 2
            && roots.links[pair.first].value.im * regime.delta.signum() > PAIR_DEVIATION * width
    };
    roots.strings.iter().filter(is_opened).any(|pair| {
        let slopes = &equations.sea.slope[..roots.sea.count];
        let others = roots.strings.iter().filter(|other| other.first != pair.first).map(of_string);
        slopes
            .first()
            .into_iter()
            .chain(slopes.last())
            .copied()
            .chain(others)
            .any(|slope| slope * width < FLAT)
    })
}

/// The least distance between two roots, in widths of the kernel. Where two are equal, the wave function vanishes.
pub(super) fn closest(regime: &Regime, roots: &RootSet) -> f64 {
    let real = roots.sea.roots().windows(2).map(|pair| (pair[1] - pair[0]).abs());
    let to_member = |c: usize| clearance(regime, roots, roots.members[c].value(regime), [c; 2]);
    let least = |least: f64, distance: f64| if distance < least { distance } else { least };
    real.chain(roots.distinct_members().map(to_member)).fold(f64::INFINITY, least) / regime.kernel_width()
}
