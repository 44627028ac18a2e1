//! When the roots of a label are as precise as they get, and how accurate each step toward them needs to be.

use super::corrector::Correction;
use crate::numeric::chebyshev::FULL_DIGITS;

/// The error of the low-rank kernel in a determinant.
pub(crate) const DETERMINANT_TOLERANCE: f64 = 1e-11;
/// The error that rounding leaves. An error is the largest residual over N.
const NOISE: f64 = 2e-14;
/// The roots have converged when a step moves them by less than this in all, over the distance on which the equations change. The Gaudin determinant is
/// taken before that step, so this is also its relative error.
pub(super) const LAST_STEP: f64 = 1e-10;
/// A string whose equation has a smaller slope, once all other roots have followed it, magnifies every error
/// in the determinant. Its state is solved with all the digits that there are.
const SOFT: f64 = 0.2;
/// After this many steps at the level of rounding, more of them gain nothing.
const POLISHING_STEPS: usize = 3;
/// The digits of the first step, which only has to improve on a guess.
const FIRST_DIGITS: f64 = 4.0;
/// The Jacobian is never rougher than this, so that every step gains at least two digits.
const ROUGHEST_JACOBIAN: f64 = 0.01;

/// The course of one run of Newton's method.
#[derive(Clone, Copy, Debug)]
pub(super) struct Convergence {
    /// The error at which one more step is expected to be the last.
    nearly_solved: f64,
    /// The digits that the sums over the sea should keep in the next step.
    pub digits: f64,
    /// The smallest slope of a string's equation in the step before, and at most 1.
    slope: f64,
    polishing_steps: usize,
}

impl Convergence {
    pub fn new(roots: usize) -> Self {
        /// A few roots at the edges move as much as this many in the bulk.
        const EDGE_ROOTS: usize = 10;
        Self {
            nearly_solved: (2.0 * LAST_STEP / (roots + EDGE_ROOTS) as f64).max(NOISE),
            digits: FIRST_DIGITS,
            slope: 1.0,
            polishing_steps: 0,
        }
    }

    /// The course from a start that a rough first step would spoil.
    pub fn from_near(roots: usize) -> Self {
        Self { digits: FULL_DIGITS, ..Self::new(roots) }
    }

    fn is_last(&self, error: f64) -> bool {
        self.digits >= FULL_DIGITS && error < self.nearly_solved
    }

    /// The relative accuracy that the Gaudin matrix needs at this `error`.
    pub fn tolerance(&self, error: f64) -> f64 {
        match self.is_last(error) {
            true if self.slope < SOFT => f64::EPSILON,
            true => DETERMINANT_TOLERANCE,
            // A step squares the error if the Jacobian is good to the size of the error. It need not leave less
            // than a tenth of `nearly_solved`.
            false => self.slope * error.max(0.1 * self.nearly_solved / error).min(ROUGHEST_JACOBIAN),
        }
    }

    /// Judges a step that would move the roots by `distance` in all. `slope` is the smallest pivot of the strings.
    pub fn judge(&mut self, error: f64, distance: f64, slope: f64) -> Correction {
        let (is_last, was_soft) = (self.is_last(error), self.slope < SOFT);
        self.slope = slope.min(1.0);
        self.polishing_steps += usize::from(is_last);
        let is_polished = self.polishing_steps > POLISHING_STEPS;
        let is_sharp = if self.slope < SOFT {
            was_soft && (error < NOISE / 4.0 && distance < LAST_STEP || is_polished)
        } else {
            distance < LAST_STEP || error < NOISE || is_polished
        };
        if is_last && is_sharp {
            return Correction::Arrived;
        }
        // The next error is the square of this one, and the step from there should square it again.
        self.digits = (2.0 - 4.0 * error.log10()).max(self.digits);
        Correction::Moved(error)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The step at which a run with these errors arrives.
    fn ending(errors: impl IntoIterator<Item = f64>, slope: f64) -> Option<usize> {
        let mut course = Convergence::new(50);
        errors.into_iter().position(|error| course.judge(error, 10.0 * error, slope) == Correction::Arrived)
    }

    #[test]
    fn quadratic_convergence_ends_at_the_first_error_near_rounding() {
        assert_eq!(ending([1e-3, 1e-6, 1e-12, 1e-15], 1.0), Some(2));
    }

    #[test]
    fn a_start_that_is_already_exact_is_evaluated_with_all_digits_first() {
        assert_eq!(ending([0.0; 3], 1.0), Some(1));
    }

    #[test]
    fn a_soft_string_is_solved_down_to_rounding() {
        assert_eq!(ending([1e-3, 1e-6, 1e-12, 1e-15], 0.01), Some(3));
        let mut course = Convergence::new(50);
        course.judge(1e-6, 1e-5, 0.01);
        assert_eq!(course.tolerance(1e-12), f64::EPSILON);
    }
}
