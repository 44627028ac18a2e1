//! From the roots of an eigenstate back to its base and its holes.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::checks::loosest;
use super::confinement::Confinement;
use super::equations::Equations;
use super::point::Point;
use super::prepared::PreparedChain;
use super::release::Release;
use super::roots::{ComplexString, RootSet};
use crate::chain::regime::Regime;
use crate::numeric::padded::Padded;
use crate::strings::{QuantumNumbers, StringType, labelling_types, periodic};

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
        let rapidities = &in_one_period(regime, rapidities);
        let middle = if regime.is_gapped() {
            rapidities.iter().sum::<Complex64>().re / rapidities.len() as f64
        } else {
            0.0
        };
        let confinement = CENTERS.into_iter().find_map(|aside| {
            let center = middle + aside * regime.kernel_width();
            let size = |u: &Complex64| match regime.is_gapped() {
                // A root at half the period is held only as firmly as the period is short.
                true => (2.0 * (u - center).norm()).max(regime.real_period()).powi(2),
                false => regime.sh(2.0 * (u - center)).norm(),
            };
            let weak = Confinement {
                strength: FIRST_PHASE / rapidities.iter().map(size).fold(1.0, f64::max),
                center,
            };
            let is_counted = |roots: &RootSet, confinement| {
                is_ideal(roots)
                    && numbers_of(prepared, confinement, &mut roots.clone()).real.is_sorted_by(|a, b| a < b)
            };
            release.reverse(prepared, weak, rapidities, &mut roots, is_counted).ok()
        })?;
        let numbers = numbers_of(prepared, confinement, &mut roots);
        let holes = match regime.is_gapped() {
            // Numbers that are no label have no first one, and the slides toward it would never end.
            true => {
                periodic::holes(prepared.sites, Some(&numbers).filter(|numbers| numbers.is_well_formed())?)?
            }
            false => numbers.holes(),
        };
        Some(Self { kinds: numbers.iter().map(|(kind, _)| kind).collect(), holes })
    }
}

/// The `rapidities` of a gapped chain, in a period that ends far from the complex ones. Near Δ = 1 it also ends far from half the
/// period, where strings have collapsed.
fn in_one_period(regime: &Regime, rapidities: &[Complex64]) -> Vec<Complex64> {
    if !regime.is_gapped() {
        return rapidities.to_vec();
    }
    // Distances are measured by the phase θ₂, in which the roots are spread evenly enough.
    let origin = Point::on_axis(regime, 0.0);
    let phase = |u: &Complex64| Point::on_axis(regime, u.re).minus(&origin, regime).phase(2).principal;
    let complex = rapidities.iter().filter(|u| u.im.abs() > TIGHT * regime.kernel_width()).map(phase);
    let half_period = (regime.sharpness() > 0.1 || complex.clone().next().is_none()).then_some(PI);
    let mut taken: Vec<f64> = complex.chain(half_period).map(|phase| phase.rem_euclid(TAU)).collect();
    taken.sort_by(f64::total_cmp);
    taken.push(taken[0] + TAU);
    let widest = taken.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    let end = widest.map_or(PI, |gap| (gap[0] + gap[1]) / 2.0);
    rapidities.iter().map(|u| u + ((end - phase(u)) / TAU).floor() * regime.real_period()).collect()
}

/// The quantum numbers Z/2π of `roots`, whose strings must be nearly ideal.
fn numbers_of(prepared: &PreparedChain, confinement: Confinement, roots: &mut RootSet) -> QuantumNumbers {
    let (mut equations, count) = (Equations::default(), roots.sea.count);
    equations.evaluate(prepared, Some(&vec![0; count]), roots, DIGITS);
    confinement.add_to(&prepared.regime, roots, &mut equations, &mut Padded::default(), &mut Vec::new());
    let twice = |phase: f64| (phase / PI).round() as i32;
    let mut others: Vec<_> = roots
        .strings
        .iter()
        .map(|string| (string.kind, twice(equations.center_residual(string, 0))))
        .collect();
    others.sort_unstable();
    QuantumNumbers { real: equations.sea.residual[..count].iter().copied().map(twice).collect(), others }
}
