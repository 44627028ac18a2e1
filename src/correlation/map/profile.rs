//! One broadened line on a grid of energies.

use std::f64::consts::{FRAC_1_PI, PI};
use std::ops::Range;

use super::MapOptions;
use crate::correlation::Axis;
use crate::correlation::broadening::{Shape, epsilon_per_fwhm};

/// Beyond this many ε a Gaussian is under 3e-16 of its peak, and is dropped.
const GAUSSIAN_REACH: f64 = 6.0;
/// Below this, four terms of the series of arctan are exact to rounding.
const SMALL_TANGENT: f64 = 0.01;

/// A line with its width.
#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    pub omega: f64,
    pub weight: f64,
    pub fwhm: f64,
}

impl Peak {
    /// How far from its centre the peak is drawn.
    pub fn reach(&self, shape: Shape) -> f64 {
        match shape {
            Shape::Gaussian => GAUSSIAN_REACH * self.epsilon(),
            Shape::Lorentzian => f64::INFINITY,
        }
    }

    /// The weight that lies more than `distance` to one side of the centre.
    pub fn weight_beyond(&self, shape: Shape, distance: f64) -> f64 {
        match shape {
            Shape::Gaussian if distance > self.reach(shape) => 0.0,
            Shape::Gaussian => self.weight * libm::erfc(distance / self.epsilon()) / 2.0,
            Shape::Lorentzian => self.weight * (self.fwhm / 2.0).atan2(distance) * FRAC_1_PI,
        }
    }

    /// Adds the peak's density to some bins of a row.
    pub fn draw(&self, options: &MapOptions, bins: Range<usize>, row: &mut [f64]) {
        let axis = &options.energies;
        let cells = bins.clone().zip(&mut row[bins]);
        match (options.broadening.shape, options.point_values) {
            (Shape::Gaussian, true) => self.gaussian_points(axis, cells),
            (Shape::Gaussian, false) => self.gaussian_averages(axis, cells),
            (Shape::Lorentzian, true) => self.lorentzian_points(axis, cells),
            (Shape::Lorentzian, false) => self.lorentzian_averages(axis, cells),
        }
    }

    fn epsilon(&self) -> f64 {
        self.fwhm * epsilon_per_fwhm()
    }

    fn gaussian_points<'a>(&self, axis: &Axis, cells: impl Iterator<Item = (usize, &'a mut f64)>) {
        let epsilon = self.epsilon();
        let height = self.weight / (PI.sqrt() * epsilon);
        for (bin, cell) in cells {
            *cell += height * (-((axis.value(bin) - self.omega) / epsilon).powi(2)).exp();
        }
    }

    /// The area from a to b is (erf(b/ε) − erf(a/ε))/2, taken from erfc so that the tails keep their digits.
    fn gaussian_averages<'a>(&self, axis: &Axis, cells: impl Iterator<Item = (usize, &'a mut f64)>) {
        let epsilon = self.epsilon();
        let height = self.weight / (2.0 * axis.step());
        let sign_and_tail = |edge: usize| {
            let x = (axis.edge(edge) - self.omega) / epsilon;
            (x.signum(), libm::erfc(x.abs()).copysign(x))
        };
        let mut previous = None;
        for (bin, cell) in cells {
            let (lower, upper) = (previous.unwrap_or_else(|| sign_and_tail(bin)), sign_and_tail(bin + 1));
            *cell += height * ((upper.0 - lower.0) + (lower.1 - upper.1));
            previous = Some(upper);
        }
    }

    fn lorentzian_points<'a>(&self, axis: &Axis, cells: impl Iterator<Item = (usize, &'a mut f64)>) {
        let gamma = self.fwhm / 2.0;
        let strength = self.weight * gamma * FRAC_1_PI;
        for (bin, cell) in cells {
            *cell += strength / ((axis.value(bin) - self.omega).powi(2) + gamma * gamma);
        }
    }

    /// The area from a to b is arg(γ² + ab + iγ(b − a))/π.
    fn lorentzian_averages<'a>(&self, axis: &Axis, cells: impl Iterator<Item = (usize, &'a mut f64)>) {
        let gamma = self.fwhm / 2.0;
        let height = self.weight * FRAC_1_PI / axis.step();
        let opposite = gamma * axis.step();
        for (bin, cell) in cells {
            let adjacent = gamma * gamma + (axis.edge(bin) - self.omega) * (axis.edge(bin + 1) - self.omega);
            let angle = if opposite < SMALL_TANGENT * adjacent {
                let tangent = opposite / adjacent;
                let square = tangent * tangent;
                tangent * (1.0 - square * (1.0 / 3.0 - square * (0.2 - square * (1.0 / 7.0))))
            } else {
                opposite.atan2(adjacent)
            };
            *cell += height * angle;
        }
    }
}
