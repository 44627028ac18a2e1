//! The shape that takes the place of a line's delta function.

use std::f64::consts::LN_2;
use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::names::Number;
use crate::{Error, Result};

/// The widths whose squares and products stay far from overflow and underflow.
const WIDTHS: RangeInclusive<f64> = 1e-100..=1e100;

/// A line shape of unit area, with its full width at half maximum (FWHM) in the unit in which J was given.
///
/// A width that depends on energy is taken at the energy of each line, so every line keeps its weight.
///
/// ```
/// use spinon::correlation::Broadening;
///
/// let constant = Broadening::lorentzian_fwhm(0.05)?;
/// let instrument = Broadening::gaussian_fwhm_with(|omega| 0.1 - 0.02 * omega.min(4.0));
/// # Ok::<(), spinon::Error>(())
/// ```
#[derive(Clone)]
pub struct Broadening {
    pub(super) shape: Shape,
    width: Width,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Gaussian,
    Lorentzian,
}

#[derive(Clone)]
enum Width {
    Constant(f64),
    /// Energies in ascending order, each with its width.
    Through(Arc<[(f64, f64)]>),
    Varying(Arc<dyn Fn(f64) -> f64 + Send + Sync>),
}

/// The ε of a Gaussian exp(−x²/ε²) whose FWHM is 1.
pub(super) fn epsilon_per_fwhm() -> f64 {
    0.5 / LN_2.sqrt()
}

impl Broadening {
    /// A Gaussian of the given FWHM.
    pub fn gaussian_fwhm(fwhm: f64) -> Result<Self> {
        Ok(Self { shape: Shape::Gaussian, width: Width::Constant(check_width("fwhm", fwhm)?) })
    }

    /// The Gaussian exp(−x²/ε²)/(√π ε) of Caux, Hagemans and Maillet. Its FWHM is 2 √(ln 2) ε.
    pub fn gaussian_epsilon(epsilon: f64) -> Result<Self> {
        Self::gaussian_fwhm(check_width("epsilon", epsilon)? / epsilon_per_fwhm())
    }

    /// A Lorentzian γ/(π (x² + γ²)) of the given FWHM, 2γ.
    pub fn lorentzian_fwhm(fwhm: f64) -> Result<Self> {
        Ok(Self { shape: Shape::Lorentzian, width: Width::Constant(check_width("fwhm", fwhm)?) })
    }

    /// A Gaussian whose FWHM is a function of energy. It must be positive at every line.
    pub fn gaussian_fwhm_with(fwhm: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { shape: Shape::Gaussian, width: Width::Varying(Arc::new(fwhm)) }
    }

    /// A Lorentzian whose FWHM is a function of energy. It must be positive at every line.
    pub fn lorentzian_fwhm_with(fwhm: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { shape: Shape::Lorentzian, width: Width::Varying(Arc::new(fwhm)) }
    }

    /// A Gaussian whose FWHM is known at some energies, as an instrument's is. The `points` are pairs of an energy and its
    /// FWHM, in any order. The width is linear between them, and constant beyond the first and the last.
    pub fn gaussian_fwhm_through(points: &[(f64, f64)]) -> Result<Self> {
        let mut points = points.to_vec();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.iter().try_for_each(|&(_, fwhm)| check_width("fwhm", fwhm).map(drop))?;
        let energies: Vec<f64> = points.iter().map(|&(omega, _)| omega).collect();
        if energies.is_empty()
            || !energies.is_sorted_by(|a, b| a < b)
            || !energies.iter().all(|x| x.is_finite())
        {
            let allowed = "at least one, finite and distinct";
            return Err(Error::parameter("the energies of the widths", format!("{energies:?}"), allowed));
        }
        Ok(Self { shape: Shape::Gaussian, width: Width::Through(points.into()) })
    }

    /// The FWHM of a line at the energy `omega`.
    pub fn fwhm(&self, omega: f64) -> f64 {
        match &self.width {
            Width::Constant(fwhm) => *fwhm,
            Width::Through(points) => {
                let next = points.partition_point(|&(energy, _)| energy <= omega);
                let (left, right) = (points[next.saturating_sub(1)], points[next.min(points.len() - 1)]);
                let share = if left.0 < right.0 { (omega - left.0) / (right.0 - left.0) } else { 0.0 };
                left.1 + share * (right.1 - left.1)
            }
            Width::Varying(fwhm) => fwhm(omega),
        }
    }

    pub(super) fn checked_fwhm(&self, omega: f64) -> Result<f64> {
        let fwhm = self.fwhm(omega);
        if !WIDTHS.contains(&fwhm) {
            return Err(width_error("fwhm", format!("{fwhm} at omega = {omega}")));
        }
        Ok(fwhm)
    }
}

pub(super) fn check_width(name: &'static str, width: f64) -> Result<f64> {
    if WIDTHS.contains(&width) { Ok(width) } else { Err(width_error(name, width)) }
}

fn width_error(name: &'static str, value: impl fmt::Display) -> Error {
    Error::parameter(name, value, format!("positive, from {:e} to {:e}", WIDTHS.start(), WIDTHS.end()))
}

impl fmt::Display for Broadening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.width {
            Width::Constant(fwhm) => write!(f, "{:?} of FWHM {}", self.shape, Number(*fwhm)),
            Width::Through(points) => write!(f, "{:?} through the (energy, FWHM) {points:?}", self.shape),
            Width::Varying(_) => write!(f, "{:?} whose FWHM depends on energy", self.shape),
        }
    }
}

impl fmt::Debug for Broadening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
