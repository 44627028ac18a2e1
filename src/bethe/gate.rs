//! The gate for states. Whatever method has found a set of roots, they become the state of a label only here.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::checks::{CROWDED, EQUAL, closest, has_flat_rival, is_ambiguous, is_beyond_doubt};
use super::equations::{Equations, momentum};
use super::point::Point;
use super::prepared::PreparedChain;
use super::roots::RootSet;
use super::{SolveError, Stage};
use crate::numeric::elementary::principal;
use crate::strings::{QuantumNumbers, Symmetry};

/// The share of a slot by which the momentum may miss that of the label. A release can end with residuals of 10⁻⁵ in
/// each of its equations, and any other state misses by a whole slot.
const MOMENTUM_MISS: f64 = 0.01;
/// A root whose phases are this close to their limits, in radians, can be at infinity. There the labels of no
/// eigenstate solve the equations too.
const FAR: f64 = 1e-4;

/// Checks `roots` against their label. The `equations` are those that Newton's method has left, and `are_ideal` says that
/// they were those of ideal strings. It returns the [least distance](closest) between two roots.
pub(super) fn admit(
    prepared: &PreparedChain,
    numbers: &QuantumNumbers,
    roots: &RootSet,
    (stage, equations, are_ideal): (Stage, &Equations, bool),
) -> Result<f64, SolveError> {
    let (regime, sites, closest) = (&prepared.regime, prepared.sites, closest(&prepared.regime, roots));
    let require = |holds: bool, cause| if holds { Ok(()) } else { Err(cause) };
    // The phases of the roots ±iζ/2 have no value.
    let is_at_pole =
        |point: &Point| regime.reduced(point.value(regime) - Complex64::I / 2.0).l1_norm() < EQUAL;
    let is_singular = || {
        equations.twist == 0.0
            && roots.members.iter().any(is_at_pole)
            && Symmetry::of_singular(regime, sites, numbers).is_some()
    };
    let signs_hold = || are_ideal || equations.signs_hold(roots);
    let is_plain =
        || closest >= EQUAL && is_beyond_doubt(prepared, roots) && !has_flat_rival(regime, roots, equations);
    match stage {
        // A release is the definition of the label, if it has kept to its path.
        _ if stage.is_path() => require(!has_triple_root(prepared, roots), SolveError::EqualRoots)?,
        Stage::Shedding => require(is_plain() && signs_hold(), SolveError::OtherState)?,
        _ if are_ideal => require(closest >= EQUAL, SolveError::EqualRoots)?,
        _ => {
            let is_own = is_plain() && !is_ambiguous(prepared, numbers, roots);
            require(is_own && (signs_hold() || is_singular()), SolveError::OtherState)?;
            let is_far = regime.sh(roots.reach().into()).norm_sqr() * FAR > regime.kernel_width().powi(2);
            require(!(is_far || regime.is_gapped()) || numbers.exist(regime, sites), SolveError::Runaway)?;
        }
    }
    // The sum of all equations is N Σ θ₁ = 2π Σ I + Mφ. The branches of the θ₁ leave it defined modulo Nπ.
    let twice: i64 = numbers.twice().map(|own| i64::from(own.1)).sum();
    let wanted = (TAU / 2.0 * twice as f64 + roots.count() as f64 * equations.twist) / sites as f64;
    let miss = principal(2.0 * (momentum(prepared, roots) - wanted)) / 2.0 * sites as f64 / TAU;
    require(miss.abs() < MOMENTUM_MISS || is_singular(), SolveError::OtherState).map(|()| closest)
}

/// Whether three roots of a gapped chain are about to meet at half the period, where the Bethe vector vanishes.
fn has_triple_root(prepared: &PreparedChain, roots: &RootSet) -> bool {
    let regime = &prepared.regime;
    let least = CROWDED * regime.kernel_width() / prepared.sites as f64;
    let is_there = |&a: &usize| {
        regime.reduced(roots.point(a).value(regime) - regime.real_period() / 2.0).l1_norm() < least
    };
    regime.is_gapped() && (0..roots.count()).filter(is_there).count() > 2
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::strings::StringType;
    use crate::{Chain, Eigenstate};

    #[test]
    fn a_wrong_root_is_refused_whatever_found_it() {
        for delta in [-0.7, 0.75, 1.0, 2.0] {
            let chain = Chain::new(100, delta).unwrap();
            let label = |real: f64, pair: f64| {
                QuantumNumbers::new([(StringType::REAL, vec![-2.5, real]), (StringType::PAIR, vec![pair])])
                    .unwrap()
            };
            let roots = |numbers| Eigenstate::solve(&chain, &numbers).unwrap().solution.roots;
            let (numbers, own) = (label(4.5, 3.0), roots(label(4.5, 3.0)));
            let prepared = PreparedChain::cold(&chain, &numbers);
            // One root is a tenth of the way to its next slot.
            let (next, mut moved) = (roots(label(5.5, 3.0)), own.clone());
            moved.sea.x[1] += (next.sea.x[1] - own.sea.x[1]) / 10.0;
            moved.sea.place(&prepared.regime);
            for (stage, are_ideal) in [(Stage::Newton, true), (Stage::Release(0), false)] {
                let admit =
                    |roots| admit(&prepared, &numbers, roots, (stage, &Equations::default(), are_ideal));
                assert!(admit(&own).is_ok());
                let other_pair = roots(label(4.5, 2.0));
                assert_eq!(
                    [&next, &moved, &other_pair].map(admit),
                    [Err(SolveError::OtherState); 3],
                    "Δ = {delta}"
                );
            }
        }
    }
}
