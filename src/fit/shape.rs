//! Line shapes, narrowed by the variance that binning and splines add to them.

use std::f64::consts::{PI, SQRT_2, TAU};

use num_complex::Complex64;

/// The standard deviation of a Gaussian whose FWHM is 1, which is 1/(2 √(2 ln 2)).
pub(super) const SIGMA_PER_FWHM: f64 = 0.424_660_900_144_009_5;

/// A Gaussian is cut off at this many widths from its centre, where it is under 10⁻¹³ of its height.
const GAUSSIAN_REACH: f64 = 3.3;

/// At this many widths from its centre a Lorentzian is so smooth that a table agrees with it to 10⁻¹⁰ of its height.
const LORENTZIAN_CORE: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Shape {
    Gaussian,
    Lorentzian,
}

impl Shape {
    /// The fewest bins, and the number of columns of a table, in one FWHM. They keep the error under 0.5% of the height.
    pub fn steps_per_fwhm(self) -> f64 {
        match self {
            Self::Gaussian => 5.0,
            Self::Lorentzian => 10.0,
        }
    }

    /// The distance beyond which a line adds nothing.
    pub fn reach(self, fwhm: f64) -> f64 {
        match self {
            Self::Gaussian => GAUSSIAN_REACH * fwhm,
            Self::Lorentzian => f64::INFINITY,
        }
    }

    /// The distance from the outermost lines up to which a table is used.
    pub fn margin(self, fwhm: f64) -> f64 {
        self.reach(fwhm).min(LORENTZIAN_CORE * fwhm)
    }

    /// The density at the distance `x` from a line, such that smoothing with the variance V gives the wanted shape.
    ///
    /// A Gaussian has the variance σ² − V. A Lorentzian g = Im z/π, with z = 1/(x − iγ), becomes
    /// g − V g″/2 + V² g⁗/8 = Im (z − V z³ + 3V² z⁵)/π.
    #[inline]
    pub fn density(self, x: f64, fwhm: f64, variance: f64) -> f64 {
        match self {
            Self::Gaussian if x.abs() > self.reach(fwhm) => 0.0,
            Self::Gaussian => {
                let variance = (SIGMA_PER_FWHM * fwhm).powi(2) - variance;
                (-0.5 * x * x / variance).exp() / (TAU * variance).sqrt()
            }
            Self::Lorentzian => {
                let z = Complex64::new(x, -0.5 * fwhm).inv();
                let small = variance * z * z;
                (z * (1.0 - small + 3.0 * small * small)).im / PI
            }
        }
    }

    /// The integral of the [`density`](Self::density) from `low` to `high`, for a Lorentzian to first order in V.
    pub fn area(self, low: f64, high: f64, fwhm: f64, variance: f64) -> f64 {
        match self {
            Self::Gaussian => {
                let scale = SQRT_2 * ((SIGMA_PER_FWHM * fwhm).powi(2) - variance).sqrt();
                0.5 * (libm::erf(high / scale) - libm::erf(low / scale))
            }
            Self::Lorentzian => {
                let gamma = 0.5 * fwhm;
                let correction = |x| 0.5 * variance * Complex64::new(x, -gamma).inv().powi(2).im;
                ((gamma * (high - low)).atan2(gamma * gamma + low * high) + correction(high)
                    - correction(low))
                    / PI
            }
        }
    }
}
