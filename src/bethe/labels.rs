//! From the roots of an eigenstate back to its base and its holes.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::checks::loosest;
use super::confinement::Confinement;
use super::equations::Equations;
use super::prepared::PreparedChain;
use super::release::Release;
use super::roots::{ComplexString, RootSet};
use crate::numeric::padded::Padded;
use crate::strings::{QuantumNumbers, StringType, labelling_types};

/// The first confinement changes no phase by more than this, so the given roots still solve the equations roughly.
const FIRST_PHASE: f64 = 1e-3;
/// The centres that are tried, over the width of the kernel. They are off the origin, where symmetric states have
/// several strings.
const CENTERS: [f64; 2] = [0.13, -0.29];
/// Strings this tight stay as they are under any stronger confinement.
const TIGHT: f64 = 0.03;
/// A quantum number needs only the first few digits of the counting function.
const DIGITS: f64 = 4.0;

/// What is reported of a state's quantum numbers.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pattern {
    /// The type of each string, real roots included.
    pub kinds: Vec<StringType>,
    pub holes: usize,
}

impl Pattern {
    /// Confines the finite `rapidities` u of an eigenstate until its strings are ideal, and reads them off.
    /// It is `None` if the path is lost, as it is for degenerate states where ζ/π is a fraction.
    pub fn read(prepared: &PreparedChain, rapidities: &[Complex64]) -> Option<Self> {
        let (regime, mut release, mut roots) = (&prepared.regime, Release::default(), RootSet::default());
        let types = labelling_types(regime, rapidities.len());
        let is_ideal = |roots: &RootSet| {
            let is_label = |string: &ComplexString| {
                roots.partners[string.first] == string.last() && types.contains(&string.kind)
            };
            roots.strings.iter().all(is_label) && loosest(regime, roots).is_none_or(|ratio| ratio < TIGHT)
        };
        let confinement = CENTERS.into_iter().find_map(|aside| {
            let center = aside * regime.pole_distance();
            let largest = rapidities.iter().map(|u| regime.sh(2.0 * (u - center)).norm()).fold(1.0, f64::max);
            let weak = Confinement { strength: FIRST_PHASE / largest, center };
            let is_counted = |roots: &RootSet, confinement| {
                is_ideal(roots)
                    && real_numbers(prepared, confinement, &mut roots.clone()).is_sorted_by(|a, b| a < b)
            };
            release.reverse(prepared, weak, rapidities, &mut roots, is_counted).ok()
        })?;
        let real = real_numbers(prepared, confinement, &mut roots);
        let kinds =
            real.iter().map(|_| StringType::REAL).chain(roots.strings.iter().map(|string| string.kind));
        Some(Self { kinds: kinds.collect(), holes: QuantumNumbers { real, others: Vec::new() }.holes() })
    }
}

/// Twice the quantum numbers Z/2π of the real roots.
fn real_numbers(prepared: &PreparedChain, confinement: Confinement, roots: &mut RootSet) -> Vec<i32> {
    let (mut equations, count) = (Equations::default(), roots.sea.count);
    equations.evaluate(prepared, Some(&vec![0; count]), roots, DIGITS);
    confinement.add_to(&prepared.regime, roots, &mut equations, &mut Padded::default(), &mut Vec::new());
    equations.sea.residual[..count].iter().map(|phase| (phase / PI).round() as i32).collect()
}
