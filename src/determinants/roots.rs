//! The Bethe roots of one state.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use super::point::{INFINITESIMAL, Rapidity, Trigonometry};
use crate::bethe::SolveError;
use crate::numeric::scaled::Scaled;
use crate::{Chain, Error, Result};

/// The formulas hold only for eigenstates. Roots with a larger residual are not one, or are a string
/// so tight that rounding has destroyed its deviation.
const MAX_RESIDUAL: f64 = 1e-6;

/// A sinh below this is zero but for the rounding of its argument.
const VANISHING: f64 = 1e-14;

/// A root whose sinh exceeds this is at infinity. Eight such factors still fit an `f64`.
const INFINITE: f64 = 1e18;

/// The n roots λₐ = λ + iζ(n + 1 − 2a)/2 + iπ(1 − v)/4 of a string with no deviation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct IdealString {
    /// The real centre λ.
    pub center: f64,
    /// The number of roots n.
    pub length: usize,
    /// The parity v: +1 for a string about the real axis, −1 for one about Im λ = π/2.
    pub parity: i8,
}

impl IdealString {
    /// A string by its centre, length and parity. [`Roots`] checks them.
    pub fn new(center: f64, length: usize, parity: i8) -> Self {
        Self { center, length, parity }
    }
}

/// An ideal string about a complex centre. A single root is one of length 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Group {
    pub center: Rapidity,
    pub length: i64,
}

impl Group {
    /// λₐ, from the top down. The members are a = 1 … n.
    pub fn point(self, a: i64) -> Rapidity {
        self.center.up(self.length + 1 - 2 * a)
    }

    pub fn points(self) -> impl Iterator<Item = Rapidity> + Clone {
        (1..=self.length).map(move |a| self.point(a))
    }
}

/// The Bethe roots of a state of a chain: single complex rapidities, ideal strings, or both.
///
/// Rapidities are those of the paper, where a root of negative parity has Im λ = π/2.
/// At Δ = 1 they stand for λ/ζ, so that the members of a string are i apart. For Δ = cosh η > 1 they stand for
/// −iλ, which has the period π, and the members of a string are iη apart.
#[derive(Clone, Debug, PartialEq)]
pub struct Roots {
    chain: Chain,
    regime: Trigonometry,
    groups: Vec<Group>,
}

impl Roots {
    /// Single rapidities, followed by ideal strings.
    ///
    /// It fails for a number that is not finite, a string that is empty or has no valid parity, and more
    /// roots than sites.
    pub fn new(chain: &Chain, rapidities: &[Complex64], strings: &[IdealString]) -> Result<Self> {
        let regime = Trigonometry::of(chain);
        let count =
            strings.iter().fold(rapidities.len(), |count, string| count.saturating_add(string.length));
        if count > chain.sites() {
            let allowed = format!("at most the number of sites, {}", chain.sites());
            return Err(Error::parameter("the number of roots", count, allowed));
        }
        let singles = rapidities.iter().map(|&rapidity| group(rapidity, 1));
        let strings = strings.iter().map(|string| {
            let height = match (string.parity, regime) {
                (1, _) => 0.0,
                (-1, Trigonometry::Trigonometric { .. }) => FRAC_PI_2,
                _ => return Err(Error::parameter("parity", string.parity, "1, or -1 when delta < 1")),
            };
            group(Complex64::new(string.center, height), string.length)
        });
        Ok(Self { chain: *chain, regime, groups: singles.chain(strings).collect::<Result<_>>()? })
    }

    /// Real or complex rapidities, each taken as it is.
    pub fn from_rapidities(
        chain: &Chain,
        rapidities: impl IntoIterator<Item: Into<Complex64>>,
    ) -> Result<Self> {
        Self::new(chain, &rapidities.into_iter().map(Into::into).collect::<Vec<_>>(), &[])
    }

    /// Ideal strings, among which a real root is one of length 1.
    pub fn from_strings(chain: &Chain, strings: impl IntoIterator<Item = IdealString>) -> Result<Self> {
        Self::new(chain, &[], &strings.into_iter().collect::<Vec<_>>())
    }

    /// The chain.
    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    /// The number M of roots, which is the number of down spins.
    pub fn len(&self) -> usize {
        self.groups.iter().map(|group| group.length as usize).sum()
    }

    /// Whether this is the state with all spins up.
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// All M rapidities in the order given, each string from the top down.
    pub fn rapidities(&self) -> Vec<Complex64> {
        self.points().map(|point| self.regime.value(point)).collect()
    }

    /// The largest |left/right − 1| among the Bethe equations, and ∞ where one of them is singular.
    ///
    /// [sinh(λⱼ + iζ/2)/sinh(λⱼ − iζ/2)]ᴺ = Π_{k≠j} sinh(λⱼ − λₖ + iζ)/sinh(λⱼ − λₖ − iζ).
    ///
    /// The equations of an ideal string are multiplied together, which gives that of Bethe and Takahashi.
    pub fn residual(&self) -> f64 {
        let residuals = self.groups.iter().enumerate().map(|(index, group)| {
            let left =
                Scaled::new(self.regime.phase_factor(group.length, group.center)).pow(self.chain.sites());
            let others = self.groups_except(index).flat_map(Group::points);
            let differences = others.flat_map(|other| group.points().map(move |own| own - other));
            let right: Scaled<Complex64> = differences.map(|x| self.regime.phase_factor(2, x)).product();
            ((left / right).value() - 1.0).norm()
        });
        residuals.map(|residual| if residual.is_nan() { f64::INFINITY } else { residual }).fold(0.0, f64::max)
    }

    pub(super) fn regime(&self) -> Trigonometry {
        self.regime
    }

    pub(super) fn groups(&self) -> &[Group] {
        &self.groups
    }

    pub(super) fn groups_except(&self, index: usize) -> impl Iterator<Item = Group> {
        self.groups[..index].iter().chain(&self.groups[index + 1..]).copied()
    }

    pub(super) fn points(&self) -> impl Iterator<Item = Rapidity> + Clone {
        self.groups.iter().copied().flat_map(Group::points)
    }

    /// λⱼ − λₖ + iζ for all j ≠ k, but for the neighbours in an ideal string, where it is zero.
    pub(super) fn shifted_differences(&self) -> impl Iterator<Item = Rapidity> {
        let members = self.groups.iter().enumerate();
        let members =
            members.flat_map(|(index, group)| (1..=group.length).map(move |a| (index, a, group.point(a))));
        members.clone().flat_map(move |(own, a, x)| {
            let partners =
                members.clone().filter(move |&(other, b, _)| own != other || (b != a && b != a - 1));
            partners.map(move |(_, _, y)| (x - y).up(2))
        })
    }

    /// Checks that no factor of the formulas is zero or infinite. Only in an ideal string of even
    /// length may roots lie at ±iζ/2.
    pub(super) fn check_regular(&self) -> Result<(), SolveError> {
        let size = |x: Rapidity| self.regime.sinh(x).l1_norm();
        if !self.points().all(|x| size(x) < INFINITE) {
            return Err(SolveError::Runaway);
        }
        if self.points().enumerate().any(|(j, x)| self.points().take(j).any(|y| size(x - y) < VANISHING)) {
            return Err(SolveError::EqualRoots);
        }
        let from_poles = self.points().flat_map(|x| [x.up(1), x.up(-1)]).filter(|x| !x.is_exact());
        if from_poles.chain(self.shifted_differences()).any(|x| size(x) < VANISHING) {
            return Err(SolveError::Singular);
        }
        Ok(())
    }

    pub(super) fn check_eigenstate(&self) -> Result<()> {
        self.check_regular()?;
        let residual = self.residual();
        if residual > MAX_RESIDUAL {
            let (value, allowed) = (format!("{residual:.1e}"), format!("at most {MAX_RESIDUAL:e}"));
            return Err(Error::parameter("the residual of the Bethe equations", value, allowed));
        }
        Ok(())
    }
}

fn group(center: Complex64, length: usize) -> Result<Group> {
    if !center.is_finite() {
        return Err(Error::parameter("rapidity", center, "finite"));
    }
    if length == 0 {
        return Err(Error::parameter("length", length, "at least 1"));
    }
    let singular = length.is_multiple_of(2) && center.norm() < INFINITESIMAL;
    let center = if singular { INFINITESIMAL.into() } else { center };
    Ok(Group { center: Rapidity::new(center), length: length as i64 })
}
