//! Whether converged roots are an eigenstate, and the one that their labels name.

use super::SolveError;
use super::narrow::pair_height;
use super::point::Point;
use super::roots::RootSet;
use super::solver::Options;
use super::tether::is_triple;
use crate::chain::regime::Regime;
use crate::strings::StringType;

/// Two roots this close are equal. Newton's method brings equal roots far closer.
const EQUAL: f64 = 1e-6;
/// The two roots of a pair that is about to collapse cost the square of their distance in digits.
const COLLAPSING: f64 = 1e-3;
/// The largest deviation of a string of three or more roots, as a share of the distance between its roots.
/// Beyond it, the roots count as shorter strings.
const STRING_RADIUS: f64 = 0.4;
/// The same for a `3-` whose outer roots are near the real axis.
const LOOSEST: f64 = 0.8;
/// Roots that are this far in λ from all others lose a factor e^{2λ} in the norm, which leaves seven digits.
const GAP: f64 = 10.0;
/// Where ζ/π is a fraction they lose a higher power, and are taken as a limit instead.
const RATIONAL_GAP: f64 = 2.5;

/// Refuses equal roots, and roots that read better as other strings, so that a solution has one label.
pub(super) fn check(regime: &Regime, roots: &RootSet, options: Options) -> Result<(), SolveError> {
    let radius = STRING_RADIUS * (2.0 * regime.delta.abs()).min(1.0);
    // Whether a root other than `own` and `except` is within `reach` of i · `half_steps`/2 from member `own`.
    let has_neighbour = |own: usize, except: usize, half_steps: i32, reach: f64| {
        let point = &roots.members[own];
        let near = |other: &Point| {
            (point.x - other.x).abs() < reach
                && point.minus(other, regime).sh(half_steps).norm() < reach * regime.sigma
        };
        let mut sea = (0..roots.sea.count).filter(|&j| (point.x - roots.sea.x[j]).abs() < reach);
        let mut members = roots.members.iter().enumerate().filter(|&(c, _)| c != own && c != except);
        sea.any(|j| near(&roots.sea.point(j))) || members.any(|(_, other)| near(other))
    };
    for string in &roots.strings {
        for c in string.members().filter(|&c| string.partner(c) >= c) {
            if has_neighbour(c, c, 0, EQUAL) {
                return Err(SolveError::EqualRoots);
            }
        }
        for c in string.links() {
            let link = &roots.links[c];
            if options.ideal_below.is_some_and(|threshold| {
                link.log.re.is_nan() || link.log.re > (threshold / regime.rapidity_unit()).ln()
            }) {
                return Err(SolveError::Deviated);
            }
            if options.rational && string.split && regime.zeta * link.value.re > RATIONAL_GAP {
                return Err(SolveError::Imprecise);
            }
            if link.value.l1_norm() < EQUAL {
                continue;
            }
            let deviation = regime.sh(link.value).norm() / regime.sigma;
            if let Some(height) = pair_height(regime) {
                // A pair near the real axis belongs to the nearest root on Im λ = π/2, however loosely.
                let (offset, middle) = (roots.members[string.first].deviation, (height + 0.5) / 2.0);
                if is_triple(regime, string) {
                    let is_own =
                        deviation < LOOSEST && !has_neighbour(string.first, string.first + 1, -2, deviation);
                    if !is_own || (height + offset).abs() > middle {
                        return Err(SolveError::OtherState);
                    }
                    continue;
                }
                let has_center = roots.strings.iter().any(|other| other.kind.quarters() == 1);
                if string.kind == StringType::PAIR && 0.5 + offset <= middle && has_center {
                    return Err(SolveError::OtherState);
                }
            }
            if string.kind.length() > 2 && deviation > radius
                || has_neighbour(c, c + 1, -2, deviation.min(radius))
            {
                return Err(SolveError::OtherState);
            }
            if roots.members[c].minus(&roots.members[c + 1], regime).sh(0).norm() < COLLAPSING * regime.sigma
            {
                return Err(SolveError::EqualRoots);
            }
        }
    }
    check_far_roots(regime, roots, options.rational)
}

/// Refuses roots that have gone to infinity together. A single root there has a regular limit, but several
/// solve the equations to rounding whatever their numbers are.
fn check_far_roots(regime: &Regime, roots: &RootSet, rational: bool) -> Result<(), SolveError> {
    let sea = &roots.sea.x[..roots.sea.count];
    let widest = if rational { RATIONAL_GAP } else { GAP };
    for side in [-1.0, 1.0] {
        let end = if side < 0.0 { &sea[..sea.len().min(4)] } else { &sea[sea.len().saturating_sub(4)..] };
        let reaches =
            end.iter().chain(roots.members.iter().map(|point| &point.x)).map(|x| side * regime.zeta * x);
        for reach in reaches.clone().filter(|&reach| reach > widest) {
            let next_inside = reaches.clone().filter(|&other| other < reach).fold(0.0, f64::max);
            if reach - next_inside > widest && reaches.clone().filter(|&other| other >= reach).count() > 1 {
                return Err(SolveError::Imprecise);
            }
        }
    }
    Ok(())
}
