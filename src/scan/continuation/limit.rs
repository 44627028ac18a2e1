//! The limit of a function at zero, from its values at arguments that halve.

use num_complex::Complex64;

/// Polynomials of a higher degree would lean on values too far from zero.
const HIGHEST_DEGREE: usize = 7;
/// Fewer values than this could agree by chance.
const FEWEST_VALUES: usize = 4;

/// Richardson's extrapolation.
#[derive(Clone, Debug, Default)]
pub(super) struct Limit {
    /// The values at zero of the polynomials through the last 1, 2, … points.
    estimates: Vec<Complex64>,
}

impl Limit {
    /// Adds the value at half the last argument. Returns the best estimate and its error.
    pub fn push(&mut self, value: Complex64) -> (Complex64, f64) {
        let earlier = std::mem::replace(&mut self.estimates, vec![value]);
        let mut best = (value, f64::INFINITY);
        for (degree, &old) in earlier.iter().enumerate().take(HIGHEST_DEGREE) {
            let change = self.estimates[degree] - old;
            let improved = self.estimates[degree] + change / f64::from((2 << degree) - 1);
            self.estimates.push(improved);
            if degree + 2 >= FEWEST_VALUES && change.norm() < best.1 {
                best = (improved, change.norm());
            }
        }
        best
    }
}
